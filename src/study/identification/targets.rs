//! What each test asks of the model: which mode and sensor, and which points.

use super::comparison::{Comparison, Curves};
use crate::analysis::extraction::MeasuredPoint;
use crate::analysis::extraction::stepped_sine::SineRun;
use crate::analysis::receptance::ModalData;
use crate::error::{Error, Result, suggest};
use crate::formats::measurements::Quantity;
use crate::numerics::vector;
use crate::progress::Progress;
use crate::session::schema::{Compared, TestTable};
use crate::study::Study;
use crate::study::extraction::{Extraction, ExtractionJob, TestKind};
use crate::study::measured::sensor_named;

/// Stepped sines that give fewer points of a backbone are compared as responses.
const FEWEST_BACKBONE_POINTS: usize = 6;
/// Of a response, those points are compared that reach this share of its peak.
const NEAR_THE_PEAK: f64 = 0.25;
/// A run's points tell less each than a backbone's, so there may be this many times more.
const RESPONSES_PER_POINT: usize = 3;
const FEWEST_OF_A_RUN: usize = 3;
/// A model's mode that is further off the test's than this share is doubtful.
const DOUBTFUL_PAIR: f64 = 0.1;
/// A sensor that moves less than this share of the largest stands on a node of the mode.
const AT_A_NODE: f64 = 1e-4;

#[derive(Clone)]
pub(super) struct Target {
    /// With nothing of the model yet.
    pub comparison: Comparison,
    /// From 0.
    pub sensor: usize,
    /// Even where responses are compared.
    pub backbone: Vec<MeasuredPoint>,
    pub modal_mass: Option<f64>,
    /// At the lowest amplitude.
    pub frequency_hz: f64,
}

#[derive(Default)]
pub(super) struct Targets {
    pub all: Vec<Target>,
    pub is_synthetic: bool,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Target {
    /// With about `most` points at the most, evenly chosen.
    pub fn thinned(&self, most: usize) -> Self {
        let mut thinned = self.clone();
        match &mut thinned.comparison.curves {
            Curves::Backbone { points, .. } => *points = evenly(points, most),
            Curves::Responses { runs, .. } => {
                let most = (RESPONSES_PER_POINT * most / runs.len()).max(FEWEST_OF_A_RUN);
                runs.iter_mut().for_each(|run| run.points = evenly(&run.points, most));
            }
        }
        thinned
    }
}

fn evenly<T: Copy>(all: &[T], most: usize) -> Vec<T> {
    let places = vector::evenly(0.0, all.len() as f64 - 1.0, most.min(all.len()));
    places.map(|place| all[place.round() as usize]).collect()
}

pub(super) fn of(study: &Study, progress: &Progress) -> Result<Targets> {
    let mut targets = Targets::default();
    for (test, table) in study.session.data.tests.iter().enumerate() {
        let extraction = study.run(&ExtractionJob { test }, progress)?;
        let mut pairing =
            Pairing { study, test, table, extraction: &extraction, targets: &mut targets };
        let mut target = pairing.measured()?;
        if !study.fits_an_oscillator() {
            pairing.place(&mut target, progress)?;
        } else if extraction.quantity == Quantity::Unknown {
            pairing.warn(
                "the channel's unit is not known, so the knee is in the file's own unit".into(),
            );
        }
        targets.all.push(target);
        targets.is_synthetic |= extraction.is_synthetic;
    }
    if targets.all.iter().all(|own| own.comparison.is_prediction) {
        return Err(study.session.fault(
            "tests",
            "every test is only predicted, so there is nothing to fit; remove `predict` from one",
        ));
    }
    Ok(targets)
}

struct Pairing<'a> {
    study: &'a Study,
    test: usize,
    table: &'a TestTable,
    extraction: &'a Extraction,
    targets: &'a mut Targets,
}

impl Pairing<'_> {
    fn fault(&self, key: &str, message: impl AsRef<str>) -> Error {
        let session = &self.study.session;
        let file = &self.extraction.file;
        // A session that was made for one file has its name.
        let subject =
            if session.name.ends_with(file) { String::new() } else { format!("for {file}, ") };
        session.fault(&format!("tests.{}.{key}", self.test), subject + message.as_ref())
    }

    fn note(&mut self, text: String) {
        self.targets.notes.push(format!("{}: {text}", self.extraction.file));
    }

    fn warn(&mut self, text: String) {
        self.targets.warnings.push(format!("{}: {text}", self.extraction.file));
    }

    /// As an oscillator takes it.
    fn measured(&mut self) -> Result<Target> {
        let extraction = self.extraction;
        let first = extraction.backbones.first();
        let is_wanted = |amplitude: f64| {
            amplitude == 0.0
                || self
                    .table
                    .amplitudes
                    .is_none_or(|[low, high]| (low.0..=high.0).contains(&amplitude))
        };
        let mut backbone: Vec<MeasuredPoint> =
            first.iter().flat_map(|own| own.points.clone()).collect();
        backbone.retain(|point| is_wanted(point.amplitude));
        let has_few_points = !extraction.runs.is_empty() && backbone.len() < FEWEST_BACKBONE_POINTS;
        let compared = self.table.compare.unwrap_or(if has_few_points {
            Compared::Frf
        } else {
            Compared::Backbone
        });
        let mut runs: Vec<SineRun> = extraction.runs.clone();
        for run in &mut runs {
            let peak = vector::maximum(run.points.iter().map(|own| own.receptance.norm()));
            run.points.retain(|own| {
                own.receptance.norm() >= NEAR_THE_PEAK * peak && is_wanted(own.amplitude)
            });
        }
        runs.retain(|run| !run.points.is_empty());
        let at_peak = runs.first().and_then(|run| {
            run.points.iter().max_by(|a, b| a.receptance.norm().total_cmp(&b.receptance.norm()))
        });
        let lowest_hz =
            backbone.first().map(|own| own.frequency_hz).or(at_peak.map(|own| own.frequency_hz));
        let is_empty =
            if compared == Compared::Frf { runs.is_empty() } else { backbone.is_empty() };
        let Some(frequency_hz) = lowest_hz.filter(|_| !is_empty) else {
            return Err(self.nothing_to_compare(compared));
        };
        if extraction.kind == TestKind::Frf && extraction.modes.len() > 1 {
            return Err(self.fault(
                "band",
                format!("the FRF holds {} modes; give a `band` around one", extraction.modes.len()),
            ));
        }
        if extraction.backbones.len() > 1 {
            self.note(format!(
                "the strongest mode is used, at {frequency_hz:.2} Hz; `band` chooses another"
            ));
        }
        extraction.notes.iter().for_each(|note| self.note(note.clone()));
        extraction.warnings(1).for_each(|warning| self.warn(warning.clone()));
        let curves = match compared {
            Compared::Backbone => Curves::Backbone { points: backbone.clone(), model: Vec::new() },
            Compared::Frf => Curves::Responses {
                runs,
                has_phase: extraction.has_phase,
                model: Vec::new(),
                modal_mass: 1.0,
            },
        };
        let channel = extraction.channels[extraction.channel].clone();
        let comparison = Comparison {
            test: self.test,
            file: extraction.file.clone(),
            sensor: channel.clone(),
            channel,
            quantity: extraction.quantity,
            mode: 1,
            is_prediction: self.table.predict,
            curves,
        };
        Ok(Target {
            comparison,
            sensor: 0,
            backbone,
            modal_mass: first.and_then(|own| own.modal_mass),
            frequency_hz,
        })
    }

    fn nothing_to_compare(&self, compared: Compared) -> Error {
        let Extraction { failure, runs, backbones, file, .. } = self.extraction;
        match failure {
            Some(failure) => Error::analysis(failure).in_file(file),
            None if compared == Compared::Frf && runs.is_empty() => self.fault(
                "compare",
                "there is no response of a known quantity to compare; compare its `backbone`",
            ),
            None if compared == Compared::Backbone && backbones.is_empty() => self.fault(
                "compare",
                "there is no backbone to compare; give the FRF its unit, and its `force`",
            ),
            None => self.fault("amplitudes", "no point lies in this range; widen it"),
        }
    }

    /// Gives `target` its mode and its sensor in the model.
    fn place(&mut self, target: &mut Target, progress: &Progress) -> Result<()> {
        let study = self.study;
        if target.comparison.quantity == Quantity::Unknown {
            return Err(self.fault("columns", "the channel's unit is not known, so no model can be compared with it; give it one, as in `columns = { NAME = \"tip (g)\" }`"));
        }
        if matches!(target.comparison.curves, Curves::Responses { .. })
            && study.session.data.base.is_some()
        {
            return Err(self.fault(
                "compare",
                "the responses are to a force, and the model's base moves; compare the `backbone`",
            ));
        }
        let condensed = match self.table.mode {
            Some(mode) => study.condensed_for(mode, 0.0, 0, progress)?,
            None => study.condensed_for(1, target.frequency_hz, 0, progress)?,
        };
        let data = &condensed.data;
        let offset = |column: usize| data.frequency_hz(column) / target.frequency_hz - 1.0;
        let nearest = || {
            1 + vector::argmax((data.zeros..data.eigenvalues.len()).map(|own| -offset(own).abs()))
        };
        let mode = self.table.mode.unwrap_or_else(nearest);
        let column = data.column(mode).map_err(|error| self.fault("mode", error.message()))?;
        let pair = format!(
            "the mode at {:.2} Hz is taken for the model's mode {mode}, at {:.2} Hz",
            target.frequency_hz,
            data.frequency_hz(column)
        );
        if offset(column).abs() > DOUBTFUL_PAIR {
            self.warn(format!(
                "{pair}, which is far from it; calibrate the model, or check `mode`"
            ));
        } else if self.table.mode.is_none() {
            self.note(format!("{pair}; `mode` chooses another"));
        }
        target.sensor =
            self.sensor(&target.comparison.channel, &condensed.sensors, data, column)?;
        target.comparison.sensor.clone_from(&condensed.sensors[target.sensor]);
        target.comparison.mode = mode;
        Ok(())
    }

    fn sensor(
        &mut self,
        channel: &str,
        names: &[String],
        data: &ModalData,
        column: usize,
    ) -> Result<usize> {
        let motions: Vec<f64> = (0..names.len())
            .map(|own| data.shapes[(data.port_layout().sensor(own), column)].abs())
            .collect();
        let largest = vector::argmax(motions.iter().copied());
        // An exported backbone is called `jenkins, mode 2 at tip`.
        let is_named = |name: &String| {
            name.eq_ignore_ascii_case(channel) || channel.ends_with(&format!(" at {name}"))
        };
        let sensor = match (&self.table.sensor, names.iter().position(is_named)) {
            (Some(given), _) => sensor_named(&given.0, names.iter().map(String::as_str))
                .ok_or_else(|| {
                    self.fault(
                        "sensor",
                        format!("there is no sensor `{}`; {}", given.0, suggest(&given.0, names)),
                    )
                })?,
            (None, Some(named)) => named,
            (None, None) => {
                let assumed =
                    self.study.session.data.frf.sensor.map_or(largest, |number| number - 1);
                if names.len() > 1 {
                    self.warn(format!("`{channel}` is no sensor's name, so it is taken for sensor `{}`; the knees depend on that, so give `sensor`", names[assumed]));
                }
                assumed
            }
        };
        if motions[sensor] <= AT_A_NODE * motions[largest] {
            return Err(self.fault(
                "sensor",
                format!(
                    "the model's mode does not move sensor `{}`; check `sensor` and `mode`",
                    names[sensor]
                ),
            ));
        }
        Ok(sensor)
    }
}
