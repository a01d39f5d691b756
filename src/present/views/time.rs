//! A time integration, beside the harmonic balance where there is one.

use crate::analysis::reduction::Method;
use crate::numerics::{Complex, vector};
use crate::present::export::{self, Attachment};
use crate::present::json::{self, magnitudes};
use crate::present::number;
use crate::present::panel::{Axis, Cell, Facts, Panel, Series, Stroke, Table};
use crate::present::report::{Report, Reported};
use crate::session::schema::LoadKind;
use crate::study::extraction::SYNTHETIC;
use crate::study::transient::{Destination, INTEGRATIONS, LAST_PERIODS, Transient, TransientJob};
use crate::system::Kinematic;
use serde_json::{Value, json};
use std::f64::consts::TAU;
use std::sync::Arc;

/// The harmonic balance is marked at this many instants of a period, both ends included.
const BALANCE_MARKS: usize = 17;
/// A section spans this much more than its points, and at least the share below of the amplitude.
const SECTION_MARGIN: f64 = 1.1;
const LEAST_SECTION: f64 = 0.2;

fn titled(result: &Transient, what: &str) -> String {
    let method = if result.job.method == Method::Residual { ", reduced" } else { "" };
    let job = &result.job;
    let level = number::level(job.level, job.control.or(result.base));
    let load = match job.load {
        LoadKind::History => "history".to_owned(),
        _ if job.control.is_some() => format!("{level} held"),
        _ => level,
    };
    format!("{what}, {}, {load}{method}", job.law)
}

/// The record under its sensor's name, as a test would give it.
pub(crate) fn attachments(result: &Arc<Transient>) -> Vec<Attachment> {
    let result = result.clone();
    let has_record = !result.history.record.is_empty();
    let write = move || {
        let rows = result
            .history
            .record
            .iter()
            .map(|own| [own.time, own.displacement].map(Cell::exact).into());
        export::to_csv(&Table::new(
            &["time (s)", &format!("{SYNTHETIC}{} (m)", result.sensors[result.sensor])],
            rows,
        ))
    };
    Vec::from_iter(has_record.then(|| ("record.csv", Box::new(write) as _)))
}

/// Of a ring-down, an impact or a history: the whole response.
pub(crate) fn record(result: &Transient) -> Panel {
    let spots = result.history.record.iter().map(|sample| [sample.time, sample.displacement]);
    let title = titled(result, &format!("Response at sensor {}", result.sensors[result.sensor]));
    Panel::plot(
        title,
        Axis::linear("s"),
        Axis::linear("m"),
        vec![Series::new("displacement", Stroke::Line(0), spots)],
    )
}

/// Of the same: the load as the time steps took it, for as long as it acts.
pub(crate) fn applied_load(result: &Transient) -> Panel {
    let record = &result.history.record;
    let end = record.iter().rposition(|sample| sample.load != 0.0).map_or(0, |last| last + 2);
    let spots = record.iter().take(end).map(|sample| [sample.time, sample.load]);
    let up = Axis::linear(Kinematic::unit(result.base));
    Panel::plot(
        titled(result, "Load"),
        Axis::linear("s"),
        up,
        vec![Series::new("load", Stroke::Line(0), spots)],
    )
}

pub(crate) fn waveform(result: &Transient) -> Panel {
    let period = &result.history.period;
    let spots =
        period.phases.iter().zip(&period.waveform).map(|(phase, &value)| [phase / TAU, value]);
    let mut series = vec![Series::new("Newmark", Stroke::Line(0), spots)];
    if let Some(balance) = &result.balance {
        // x(t) = Re Σ X_h exp(i h ω t)
        let displacement = |periods: f64| {
            let terms = result.harmonics.iter().zip(&balance.harmonics);
            terms.map(|(&h, value)| (value * Complex::cis(TAU * periods * h as f64)).re).sum()
        };
        let spots = vector::evenly(0.0, 1.0, BALANCE_MARKS).map(|time| [time, displacement(time)]);
        series.push(Series::new("harmonic balance", Stroke::Marks('+'), spots));
    }
    let title = titled(result, &format!("Waveform at sensor {}", result.sensors[result.sensor]));
    Panel::plot(title, Axis::linear("periods"), Axis::linear("m"), series)
}

/// Of a sine: the motion once a period, when the load is greatest.
pub(crate) fn section(result: &Transient) -> Panel {
    let section = &result.history.section;
    let (way, end) = section.split_at(section.len().saturating_sub(LAST_PERIODS));
    let series = vec![
        Series::new("on the way", Stroke::Marks('.'), way.iter().copied()),
        Series::new("first", Stroke::Marks('1'), way.first().copied()),
        Series::new(format!("last {}", end.len()), Stroke::Marks('@'), end.iter().copied()),
    ];
    // Were it fitted to the points, a motion that holds would look like one that scatters.
    let least_width =
        LEAST_SECTION * result.history.period.harmonics.get(1).map_or(0.0, |first| first.norm());
    let axis = |part: usize, label: &str, least_width: f64| {
        let [low, high] = vector::span(section.iter().map(|point| point[part]));
        let half_width = SECTION_MARGIN * (high - low).max(least_width) / 2.0;
        let range = [-half_width, half_width].map(|offset| low.midpoint(high) + offset);
        Axis { range: Some(range), ..Axis::linear(label) }
    };
    let title =
        titled(result, &format!("Poincaré section at sensor {}", result.sensors[result.sensor]));
    Panel::plot(
        title,
        axis(0, "m", least_width),
        axis(1, "m/s", least_width * TAU * result.frequency_hz),
        series,
    )
}

/// Whether a sine has gone elsewhere than the point that it started on.
pub(crate) fn has_left(result: &Transient) -> bool {
    result.decided() == Some(false)
        || result.destination.is_some_and(|own| own != Destination::Periodic)
}

pub(crate) fn envelope(result: &Transient) -> Panel {
    let is_sweep = result.job.load == LoadKind::Sweep;
    let spots = result
        .history
        .cycles
        .iter()
        .map(|cycle| [if is_sweep { cycle.frequency_hz } else { cycle.time }, cycle.amplitude]);
    let y = Axis { is_logarithmic: result.job.load.is_free(), ..Axis::linear("m") };
    let title = titled(result, &format!("Envelope at sensor {}", result.sensors[result.sensor]));
    Panel::plot(
        title,
        Axis::linear(if is_sweep { "Hz" } else { "s" }),
        y,
        vec![Series::new("amplitude", Stroke::Line(0), spots)],
    )
}

/// Of a ring-down: the frequency of each cycle against its amplitude.
pub(crate) fn free_frequency(result: &Transient) -> Panel {
    let spots = result.history.cycles.iter().map(|cycle| [cycle.amplitude, cycle.frequency_hz]);
    Panel::plot(
        titled(result, "Frequency of each cycle"),
        Axis::logarithmic("m"),
        Axis::linear("Hz"),
        vec![Series::new("from crest to crest", Stroke::Line(0), spots)],
    )
}

pub(crate) fn harmonics(result: &Transient) -> Panel {
    let own = &result.history.period.harmonics;
    let rows = own.iter().enumerate().map(|(harmonic, value)| {
        let slot = result.harmonics.iter().position(|&balanced| balanced == harmonic);
        let balanced =
            result.balance.as_ref().zip(slot).map(|(balance, slot)| balance.harmonics[slot].norm());
        vec![
            Cell::count(harmonic),
            Cell::significant(value.norm(), 5),
            Cell::significant(balanced, 5),
            Cell::fixed(100.0 * value.norm() / own[1].norm(), 3),
        ]
    });
    Panel::table(
        titled(result, "Harmonics"),
        &["harmonic", "Newmark, m", "balance, m", "% of first"],
        rows,
    )
}

/// The element that is deformed most.
pub(crate) fn busiest_element(result: &Transient) -> usize {
    let samples = &result.history.period.deformations;
    let greatest = result.joints.elements.iter().map(|element| {
        let values = samples.iter().flat_map(|sample| &sample[element.rows.clone()]);
        vector::maximum(values.map(|value| f64::from(value.abs())))
    });
    vector::argmax(greatest)
}

pub(crate) fn hysteresis(result: &Transient, index: usize) -> Panel {
    let element = &result.joints.elements[index];
    let period = &result.history.period;
    // A steady loop closes on its first sample.
    let count = period.forces.len() + usize::from(result.job.load == LoadKind::Sine);
    let mut series = Vec::new();
    for (component, row) in element.rows.clone().enumerate() {
        let samples = period.deformations.iter().zip(&period.forces).cycle().take(count);
        let spots =
            samples.map(|(deformation, force)| [deformation[row].into(), force[row].into()]);
        let name = format!("component {}", component + 1);
        series.push(Series::new(name, Stroke::Line(component), spots));
    }
    let title = format!("Loop of element {}: {} {}", index + 1, element.group, element.kind);
    Panel::plot(title, Axis::linear("knees"), Axis::linear("force / (k knee)"), series)
}

pub(crate) fn energy(result: &Transient) -> Panel {
    let cycle = result.history.period.energy;
    let run = result.history.energy;
    let balance = result.balance.as_ref();
    let input = balance.map(|point| point.input_energy);
    let across = result.balance_across_joints;
    let structure =
        balance.map(|point| point.input_energy - point.dissipated_energy - across.unwrap_or(0.0));
    let joints = balance.map(|point| point.dissipated_energy);
    let [cycle_stored, run_stored] =
        [cycle, run].map(|energy| energy.input - energy.viscous - energy.friction());
    let row = |name: &str, cycle: f64, balance: Option<f64>, run: f64| {
        vec![
            Cell::text(name),
            Cell::significant(cycle, 5),
            Cell::significant(balance, 5),
            Cell::significant(run, 4),
        ]
    };
    let rows = [
        row("work in", cycle.input, input, run.input),
        row("friction", cycle.friction(), joints, run.friction()),
        row("across joints", cycle.across_joints, across, run.across_joints),
        row(
            "structure",
            cycle.viscous - cycle.across_joints,
            structure,
            run.viscous - run.across_joints,
        ),
        row("into store", cycle_stored, None, run_stored),
    ];
    Panel::table(titled(result, "Energy in joules"), &["", "a cycle", "balance", "whole run"], rows)
}

pub(crate) fn facts(result: &Transient) -> Facts {
    let history = &result.history;
    let state = match (history.is_complete, result.job.load) {
        (true, LoadKind::Sine) => "steady",
        (true, _) => "finished",
        (false, _) => "unsettled",
    };
    let mut facts = vec![
        ("at", format!("{} Hz", number::significant(result.frequency_hz, 5))),
        ("state", state.into()),
    ];
    facts.extend(
        result.force.map(|force| ("load", number::prefixed(force, Kinematic::unit(result.base)))),
    );
    if result.job.load.is_aperiodic() {
        facts[0].0 = "mode at";
        let largest =
            vector::maximum(history.record.iter().map(|sample| sample.displacement.abs()));
        facts.push(("largest", number::prefixed(largest, "m")));
    } else if let Some(value) = history.period.first_harmonic.get(result.sensor) {
        facts.push(("amplitude", number::prefixed(value.norm(), "m")));
    }
    facts.extend(result.verdict().map(|verdict| ("the point", verdict.into())));
    facts.extend(
        result.destination.filter(|_| has_left(result)).map(|own| ("it ends", own.to_string())),
    );
    if let Some([amplitude, energy]) = result.disagreement() {
        facts.extend([
            ("vs balance", format!("{amplitude:.1e}")),
            ("in energy", format!("{energy:.1e}")),
        ]);
    }
    facts.extend([
        ("energy error", format!("{:.1e}", history.energy_error)),
        ("steps", number::count(history.steps)),
    ]);
    facts
}

pub(crate) fn to_json(result: &Transient) -> Value {
    let history = &result.history;
    let period = &result.history.period;
    let balance = result.balance.as_ref().zip(result.disagreement());
    let balance = balance.map(|(point, [amplitude, energy])| {
        let deviations = json!({ "amplitude_deviation": amplitude, "energy_deviation": energy });
        json::merged([json::point(point, result.sensor), deviations])
    });
    json!({
        "law": result.job.law,
        "level": result.job.level,
        "frequency_hz": result.frequency_hz,
        "load": result.job.load,
        "method": result.job.method,
        "first_harmonic": magnitudes(&period.first_harmonic),
        "first_harmonic_complex": period.first_harmonic,
        "energy_error": history.energy_error,
        "complete": history.is_complete,
        "holds": result.decided(),
        "verdict": result.verdict(),
        "destination": result.destination.map(|own| own.to_string()),
        "poincare_section": history.section,
        "warnings": history.warnings,
        "sensor": result.sensor + 1,
        "harmonics": magnitudes(&period.harmonics),
        "energy_per_cycle": period.energy,
        "energy": history.energy,
        "harmonic_balance": balance,
        "steps": history.steps,
        "newton_iterations": history.newton_iterations,
        "seconds_per_step": result.seconds_per_step,
        "seconds_per_solve": result.seconds_per_solve,
        "cycles": history.cycles,
        "record": history.record,
        "force": result.force,
    })
}

impl Reported for TransientJob {
    fn report(report: &mut Report<'_>) {
        let results = report.stored(&INTEGRATIONS);
        for result in &results {
            let mut panels = vec![
                if result.job.load.is_aperiodic() { record(result) } else { waveform(result) },
                hysteresis(result, busiest_element(result)),
                envelope(result),
                harmonics(result),
                energy(result),
                Panel::facts("The two solutions", facts(result)),
            ];
            panels.extend(has_left(result).then(|| section(result)));
            report.note_completeness(result.history.is_complete);
            report.add_section("Time integration", panels, result.history.warnings.clone());
        }
        report.set_list("transients", &results, to_json);
    }
}
