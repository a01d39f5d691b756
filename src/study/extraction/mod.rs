//! What one test gives without any model: its backbones, or its modes.

mod ring_downs;
mod sines;

use super::stage::{Planned, Stage, Step};
use super::{Job, Key, Study, key};
use crate::analysis::extraction::MeasuredPoint;
use crate::analysis::extraction::stepped_sine::SineRun;
use crate::error::{Error, ErrorKind, Result, suggest};
use crate::formats::measurements::{Measurements, Mode, Node, Quantity};
use crate::formats::signals::TabulatedBackbone;
use crate::numerics::vector;
use crate::progress::Progress;
use crate::session::schema::TestTable;
use serde::{Deserialize, Serialize};

/// Starts the name of a channel that was computed, as those of this program's own exports are.
pub(crate) const SYNTHETIC: &str = "synthetic ";
/// A curve that is kept only to be looked at has up to twice this many points.
const DRAWN_POINTS: usize = 1_500;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ExtractionJob {
    /// Among the session's, from 0.
    pub test: usize,
}

#[derive(Clone, Copy, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum TestKind {
    #[default]
    RingDown,
    SteppedSine,
    Backbone,
    Frf,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Extraction {
    pub file: String,
    pub kind: TestKind,
    pub is_synthetic: bool,
    pub channels: Vec<String>,
    /// Among those, from 0.
    pub channel: usize,
    pub quantity: Quantity,
    /// Time and value, and the times between which it rings.
    pub record: Vec<[f64; 2]>,
    pub ringing: Option<[f64; 2]>,
    /// Frequency and magnitude.
    pub spectrum: Vec<[f64; 2]>,
    pub peaks: Vec<FoundPeak>,
    /// Of a stepped sine; or the channel's FRF, with amplitudes of zero.
    pub runs: Vec<SineRun>,
    pub has_phase: bool,
    /// The strongest mode's first.
    pub backbones: Vec<MeasuredBackbone>,
    pub modes: Vec<Mode>,
    pub nodes: Vec<Node>,
    /// What the reader skipped or assumed.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
    /// Why there is no backbone and no mode. The record and its spectrum are still of use.
    pub failure: Option<String>,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct FoundPeak {
    pub frequency_hz: f64,
    pub height: f64,
    /// That would choose it.
    pub band: [f64; 2],
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct MeasuredBackbone {
    /// In rising amplitude. There is one at least.
    pub points: Vec<MeasuredPoint>,
    /// Of a ring-down: where its filter passes half, its envelope against time, and the noise in that.
    pub passband: Option<[f64; 2]>,
    pub envelope: Vec<[f64; 2]>,
    pub noise: Option<f64>,
    /// Of stepped sines, at the channel.
    pub modal_mass: Option<f64>,
    pub warnings: Vec<String>,
}

pub(crate) const EXTRACTIONS: Step<ExtractionJob> = Step {
    name: "tests",
    jobs: |study| (0..study.session.data.tests.len()).map(|test| ExtractionJob { test }).collect(),
};

impl Planned for ExtractionJob {
    const STAGE: Stage = Stage { name: "extraction", turn: 0, steps: &[&EXTRACTIONS] };
}

impl Extraction {
    /// Its own, and those of its first so many `backbones`. The gravest come first.
    pub fn warnings(&self, backbones: usize) -> impl Iterator<Item = &String> {
        let of_backbones = self.backbones.iter().take(backbones).flat_map(|own| &own.warnings);
        self.failure.iter().chain(of_backbones).chain(&self.warnings)
    }
}

impl ExtractionJob {
    fn table<'a>(&self, study: &'a Study) -> Result<&'a TestTable> {
        study.session.data.tests.get(self.test).ok_or_else(|| study.no_tests())
    }
}

impl Study {
    pub fn no_tests(&self) -> Error {
        let message = "the session has no test; add `[[tests]]` with the `file` of a ring-down, a stepped sine or a backbone";
        Error::input(message).in_file(&self.session.name)
    }
}

impl Job for ExtractionJob {
    type Output = Extraction;
    const KIND: &'static str = "extraction";
    const VERSION: u32 = 1;
    const NEEDS_MODEL: bool = false;

    fn inputs(&self, study: &Study) -> Result<Key> {
        let table = self.table(study)?;
        Ok(key!(
            name = table.name(),
            data = study.imports.digests.tests[self.test],
            channel = table.channel,
            band = table.band,
            window = table.window,
            force = table.force,
            synthetic = study.session.data.measured.synthetic,
        ))
    }

    fn compute(
        &self,
        study: &Study,
        progress: &Progress,
        _: &dyn Fn(&Extraction),
    ) -> Result<Extraction> {
        let table = self.table(study)?;
        let file = &study.imports.tests[self.test];
        let mut extraction = Extraction {
            file: table.name().to_owned(),
            is_synthetic: study.session.data.measured.synthetic,
            notes: file.notes.clone(),
            ..Extraction::default()
        };
        let test = Test { study, key: format!("tests.{}", self.test), table, file, progress };
        let outcome = if !file.records.is_empty() {
            ring_downs::extract(&test, &mut extraction)
        } else if !(file.sines.is_empty() && file.frfs.is_empty()) {
            sines::extract(&test, &mut extraction)
        } else if !file.backbones.is_empty() {
            tabulated(&test, &mut extraction)
        } else {
            let message = "this holds no record, stepped sine, backbone or FRF; modes go to `calibrate --measured`, or under `[measured]`";
            Err(Error::input(message).in_file(&table.file))
        };
        match outcome {
            Err(fault) if fault.kind() == ErrorKind::Analysis => {
                extraction.failure = Some(fault.message().to_owned())
            }
            outcome => outcome?,
        }
        Ok(extraction)
    }
}

/// One of the session's tests, with its data.
struct Test<'a> {
    study: &'a Study,
    key: String,
    table: &'a TestTable,
    file: &'a Measurements,
    progress: &'a Progress,
}

impl Test<'_> {
    fn fault(&self, key: &str, message: impl Into<String>) -> Error {
        self.study.session.fault(&format!("{}.{key}", self.key), message)
    }

    /// Lists the `channels` in `extraction`, and returns the one that the test names, or else `usual`.
    fn choose_channel(
        &self,
        channels: Vec<String>,
        usual: usize,
        extraction: &mut Extraction,
    ) -> Result<usize> {
        extraction.is_synthetic |= channels.iter().any(|name| name.starts_with(SYNTHETIC));
        let channels: Vec<String> =
            channels.iter().map(|name| name.trim_start_matches(SYNTHETIC).into()).collect();
        let chosen = match &self.table.channel {
            None => usual,
            Some(given) => {
                let by_number = given.0.parse::<usize>().ok().and_then(|own| own.checked_sub(1));
                let by_name =
                    || channels.iter().position(|name| name.eq_ignore_ascii_case(&given.0));
                by_number.filter(|&index| index < channels.len()).or_else(by_name).ok_or_else(|| {
                    let advice = suggest(&given.0, &channels);
                    let count = channels.len();
                    self.fault("channel", format!("there is no channel `{}`; give a number from 1 to {count}, or {advice}", given.0))
                })?
            }
        };
        extraction.channels = channels;
        extraction.channel = chosen;
        Ok(chosen)
    }

    fn is_in_band(&self, frequency_hz: f64) -> bool {
        self.table.band_hz().is_none_or(|[low, high]| (low..=high).contains(&frequency_hz))
    }
}

/// A backbone that the file gives as it is.
fn tabulated(test: &Test<'_>, extraction: &mut Extraction) -> Result<()> {
    let all = &test.file.backbones;
    let is_in_band =
        |own: &TabulatedBackbone| own.rows.iter().any(|row| test.is_in_band(row.frequency_hz));
    let usual = all.iter().position(is_in_band).unwrap_or(0);
    let chosen = &all[test.choose_channel(
        all.iter().map(|own| own.name.clone()).collect(),
        usual,
        extraction,
    )?];
    extraction.kind = TestKind::Backbone;
    extraction.quantity = chosen.quantity;
    let rows = chosen.rows.iter().filter(|row| test.is_in_band(row.frequency_hz));
    let mut points: Vec<MeasuredPoint> = rows
        .map(|row| MeasuredPoint {
            amplitude: row.amplitude,
            frequency_hz: row.frequency_hz,
            damping_ratio: row.damping_ratio,
            frequency_error: 0.0,
            damping_error: 0.0,
            time: None,
        })
        .collect();
    if points.is_empty() {
        let [low, high] = vector::span(chosen.rows.iter().map(|row| row.frequency_hz));
        return Err(test.fault(
            "band",
            format!("the backbone runs from {low:.2} to {high:.2} Hz; give a band that holds it"),
        ));
    }
    points.sort_by(|a, b| a.amplitude.total_cmp(&b.amplitude));
    extraction.backbones.push(MeasuredBackbone { points, ..MeasuredBackbone::default() });
    Ok(())
}

/// Of a curve of `count` points, the lowest and the highest of each stretch, in their order.
fn thinned(count: usize, point: impl Fn(usize) -> [f64; 2]) -> Vec<[f64; 2]> {
    let stretch = count.div_ceil(DRAWN_POINTS).max(1);
    let mut kept = Vec::new();
    for first in (0..count).step_by(stretch) {
        let heights = || (first..count.min(first + stretch)).map(|index| point(index)[1]);
        let mut ends = [vector::argmax(heights()), vector::argmax(heights().map(|own| -own))];
        ends.sort_unstable();
        kept.extend(ends.map(|offset| point(first + offset)));
    }
    kept.dedup();
    kept
}
