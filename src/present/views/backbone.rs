//! Frequency and damping against amplitude.

use super::{level_line, those};
use crate::analysis::harmonic::backbone::BackbonePoint;
use crate::error::Result;
use crate::present::export::{self, Attachment};
use crate::present::json;
use crate::present::outcome::{Outcome, Traced, Wanted};
use crate::present::panel::{Axis, Cell, Panel, Series, Stroke, Table};
use crate::present::report::{Report, Reported};
use crate::progress::Progress;
use crate::session::schema::BackboneKind;
use crate::study::Study;
use crate::study::backbone::{BACKBONES, BackboneJob, NonlinearMode};
use crate::study::extraction::SYNTHETIC;
use crate::system::Kinematic;
use serde_json::{Value, json};
use std::sync::Arc;

const TWO_APPROXIMATIONS: &str = "the quasi-static and the periodic backbone are different approximations, so a gap between them is no error of either: one keeps the linear mode's inertia and takes the secant stiffness, the other balances harmonics";

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Quantity {
    Frequency,
    DampingRatio,
    /// That holds a phase resonance.
    Force,
}

fn amplitude(mode: &NonlinearMode, point: &BackbonePoint) -> f64 {
    point.motion.sensors[mode.reference.resonance.sensor].norm()
}

/// Of one mode, with a curve for each law.
pub(crate) fn plot(modes: &[Arc<NonlinearMode>], quantity: Quantity) -> Panel {
    let Some(first) = modes.first() else {
        return Panel::text("Backbone", "There is no backbone to show.");
    };
    let linear = &first.reference.resonance;
    let (name, unit, linear_value) = match quantity {
        Quantity::Frequency => ("frequency", "Hz", linear.natural_hz),
        Quantity::DampingRatio => ("damping ratio", "%", 100.0 * linear.damping_ratio),
        Quantity::Force => return forces(modes),
    };
    let value = |point: &BackbonePoint| match quantity {
        Quantity::Frequency => point.motion.frequency_hz,
        _ => 100.0 * point.damping_ratio,
    };
    let mut series = Vec::new();
    for (index, mode) in modes.iter().enumerate() {
        let spots = mode.backbone.points.iter().map(|point| [amplitude(mode, point), value(point)]);
        series.push(Series::new(curve_name(mode, modes), Stroke::Line(index), spots));
    }
    let amplitudes: Vec<f64> =
        series.iter().flat_map(|curve| &curve.points).map(|&[across, _]| across).collect();
    series.push(Series::new(
        "linear",
        Stroke::Dashed,
        level_line(linear_value, amplitudes.clone()),
    ));
    if quantity == Quantity::Frequency
        && let Some(shift) = modes.iter().find_map(|mode| mode.reference.saturated_shift)
    {
        let line = level_line(shifted(linear.natural_hz, shift), amplitudes);
        series.push(Series::new("saturated", Stroke::Dotted, line));
    }
    let sensor = first.reference.sensor_name();
    let title = format!("{} {name}, mode {} at sensor {sensor}", kind_name(first), first.job.mode);
    Panel::plot(title, Axis::logarithmic("m"), Axis::linear(unit), series)
}

/// Its law. Beside a quasi-static backbone it is its kind, with the law only if they differ in that.
fn curve_name(mode: &NonlinearMode, all: &[Arc<NonlinearMode>]) -> String {
    let law = &mode.job.law;
    if !has_quasi_static(all) {
        return law.clone();
    }
    let kind = if mode.kind == BackboneKind::QuasiStatic { "quasi-static" } else { "periodic" };
    if all.iter().all(|other| other.job.law == *law) {
        kind.into()
    } else {
        format!("{law}, {kind}")
    }
}

fn has_quasi_static(modes: &[Arc<NonlinearMode>]) -> bool {
    modes.iter().any(|mode| mode.kind == BackboneKind::QuasiStatic)
}

fn kind_name(mode: &NonlinearMode) -> &'static str {
    match mode.kind {
        BackboneKind::Periodic | BackboneKind::QuasiStatic => "Backbone",
        BackboneKind::PhaseResonance => "Phase-resonance",
    }
}

/// Of one mode, under one law or more.
fn forces(modes: &[Arc<NonlinearMode>]) -> Panel {
    let of_law = |(index, mode): (usize, &Arc<NonlinearMode>)| {
        let spots = mode
            .backbone
            .points
            .iter()
            .filter_map(|point| Some([amplitude(mode, point), point.motion.force?]));
        Series::new(&mode.job.law, Stroke::Line(index), spots)
    };
    let NonlinearMode { job, reference, .. } = &*modes[0];
    let title =
        format!("Load at phase resonance, mode {} at sensor {}", job.mode, reference.sensor_name());
    let up = Axis::logarithmic(Kinematic::unit(reference.base));
    Panel::plot(title, Axis::logarithmic("m"), up, modes.iter().enumerate().map(of_law).collect())
}

fn shifted(frequency: f64, percent: f64) -> f64 {
    frequency * (1.0 + percent / 100.0)
}

fn plots(modes: &[Arc<NonlinearMode>]) -> Vec<Panel> {
    let is_forced = modes.first().is_some_and(|first| first.kind == BackboneKind::PhaseResonance);
    let quantities = [Quantity::Frequency, Quantity::DampingRatio]
        .into_iter()
        .chain(is_forced.then_some(Quantity::Force));
    quantities.map(|quantity| plot(modes, quantity)).collect()
}

fn table(modes: &[Arc<NonlinearMode>]) -> Panel {
    let rows = modes.iter().map(|mode| {
        let points = &mode.backbone.points;
        let frequency = |point: &BackbonePoint| point.motion.frequency_hz;
        let most_damped = points.iter().max_by(|a, b| a.damping_ratio.total_cmp(&b.damping_ratio));
        let natural_hz = mode.reference.resonance.natural_hz;
        let bound = mode.reference.saturated_shift.map(|shift| shifted(natural_hz, shift));
        vec![
            Cell::text(curve_name(mode, modes)),
            Cell::count(mode.job.mode),
            Cell::significant(points.first().map(frequency), 5),
            Cell::significant(points.last().map(frequency), 5),
            Cell::significant(bound, 5),
            Cell::fixed(most_damped.map(|point| 100.0 * point.damping_ratio), 3),
            Cell::significant(most_damped.map(|point| amplitude(mode, point)), 3),
        ]
    });
    let columns = ["law", "mode", "first Hz", "last Hz", "bound Hz", "most damping %", "at m"];
    Panel::table("Backbones", &columns, rows)
}

/// Frequency and damping in one table, as a test would give them.
pub(crate) fn attachment(modes: Vec<Arc<NonlinearMode>>) -> Attachment {
    let write = move || {
        let mut rows = Vec::new();
        for mode in &modes {
            let name = format!(
                "{SYNTHETIC}{}, mode {} at {}",
                curve_name(mode, &modes),
                mode.job.mode,
                mode.reference.sensor_name()
            );
            rows.extend(mode.backbone.points.iter().map(|point| {
                let values =
                    [amplitude(mode, point), point.motion.frequency_hz, point.damping_ratio];
                [Cell::text(&name)].into_iter().chain(values.map(Cell::exact)).collect()
            }));
        }
        export::to_csv(&Table::new(
            &["curve", "amplitude (m)", "frequency (Hz)", "damping ratio"],
            rows,
        ))
    };
    ("points.csv", Box::new(write))
}

fn to_json(mode: &NonlinearMode) -> Value {
    let reference = &mode.reference;
    let point = |point: &BackbonePoint| {
        let own =
            json!({ "damping_ratio": point.damping_ratio, "modal_amplitude": point.coordinate });
        let load = point.motion.force.map(|level| json::load(reference, &point.motion, level));
        json::merged([
            json::point(&point.motion, reference.resonance.sensor),
            load.unwrap_or_default(),
            own,
        ])
    };
    let own = json!({
        "kind": mode.kind,
        "harmonics": mode.harmonics,
        "truncation_error": mode.truncation_error,
        "complete": mode.backbone.is_complete,
        "warnings": json::warnings(reference, &mode.backbone.warnings),
        "points": json::each(&mode.backbone.points, point),
    });
    json::merged([json!(mode.job), json::reference(reference), own])
}

impl Traced for BackboneJob {
    fn cases(study: &Study) -> Vec<Self> {
        Self::all(study)
    }

    fn is_complete(mode: &NonlinearMode) -> bool {
        mode.backbone.is_complete
    }

    /// Those of the linear model, once, and then each backbone's own.
    fn warnings(modes: &[Arc<NonlinearMode>]) -> Vec<String> {
        let mut all = modes.first().map_or(Vec::new(), |first| first.reference.warnings.clone());
        for mode in modes {
            let case = format!("backbone of {}, mode {}", mode.job.law, mode.job.mode);
            all.extend(mode.backbone.warnings.iter().map(|warning| format!("{case}: {warning}")));
        }
        all.extend(has_quasi_static(modes).then(|| TWO_APPROXIMATIONS.to_owned()));
        all
    }

    fn show(
        study: &Study,
        modes: &[Arc<NonlinearMode>],
        wanted: Wanted,
        progress: &Progress,
    ) -> Result<Outcome> {
        let mut outcome = Outcome::default();
        if wanted.document {
            outcome.document = json!({ "branches": json::each(modes, |mode| to_json(mode)) });
        }
        if !wanted.panels {
            return Ok(outcome);
        }
        let mut shown = Vec::new();
        for mode in modes {
            shown.push(mode.clone());
            let Some(job) = mode.job.companion(study) else { continue };
            match study.run(&job, progress) {
                Ok(periodic) => {
                    let warnings = periodic.backbone.warnings.iter();
                    outcome
                        .warnings
                        .extend(warnings.map(|own| format!("the periodic backbone: {own}")));
                    shown.push(periodic);
                }
                Err(fault) => {
                    progress.check()?;
                    outcome
                        .warnings
                        .push(format!("there is no periodic backbone beside it: {fault}"));
                }
            }
        }
        for &number in &study.session.data.frf.modes {
            let own = those(&shown, |mode| mode.job.mode == number);
            if !own.is_empty() {
                outcome.panels.extend(plots(&own));
            }
        }
        outcome.panels.push(table(&shown));
        outcome.attachments.push(attachment(shown));
        Ok(outcome)
    }
}

impl Reported for BackboneJob {
    fn report(report: &mut Report<'_>) {
        let modes = report.stored(&BACKBONES);
        report.set_list("backbones", &modes, to_json);
        if modes.is_empty() {
            return;
        }
        let of_mode = |&number: &usize| plots(&those(&modes, |mode| mode.job.mode == number));
        let panels = report.study.session.data.frf.modes.iter().flat_map(of_mode).collect();
        report.note_completeness(modes.iter().all(|mode| mode.backbone.is_complete));
        report.add_section("Backbones", panels, Self::warnings(&modes));
    }
}
