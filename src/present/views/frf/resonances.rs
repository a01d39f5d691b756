//! The peaks of several branches, side by side.

use super::names::{bound_name, level_name, method_name};
use crate::present::number;
use crate::present::panel::{Axis, Cell, Facts, Panel, Series, Spot, Stroke};
use crate::present::views::level_line;
use crate::study::frf::{Peak, Response};
use crate::system::Kinematic;
use std::sync::Arc;

/// What a peak is measured by, against the linear one.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Measure {
    Shift,
    Ratio,
}

fn by_law(responses: &[Arc<Response>]) -> Vec<&[Arc<Response>]> {
    responses.chunk_by(|a, b| a.job.law == b.job.law).collect()
}

fn state(response: &Response) -> &'static str {
    let branch = &response.branch;
    if !branch.is_complete {
        if branch.peak.is_none() && branch.warnings.is_empty() { "tracing" } else { "lost" }
    } else if !branch.is_peak_located {
        "no peak"
    } else if !branch.warnings.is_empty() {
        "warned"
    } else {
        ""
    }
}

/// A branch has a row for each of its peaks, or one if it has none.
fn peak_rows(response: &Response) -> Vec<Option<Peak<'_>>> {
    let located = response.all_peaks().into_iter().filter(|peak| peak.is_located);
    let rows: Vec<_> = located.map(Some).collect();
    if rows.is_empty() { vec![None] } else { rows }
}

/// Of the main peak of `responses[index]`, in the table of [`peaks`].
pub(crate) fn peak_row(responses: &[Arc<Response>], index: usize) -> usize {
    let before: usize = responses[..index].iter().map(|response| peak_rows(response).len()).sum();
    let main = responses[index].peak().map(|peak| peak.point.frequency_hz);
    let is_main = |row: &Option<Peak<'_>>| row.map(|peak| peak.point.frequency_hz) == main;
    before + peak_rows(&responses[index]).iter().position(is_main).unwrap_or(0)
}

fn level_unit(responses: &[Arc<Response>]) -> &'static str {
    Kinematic::unit(responses.first().and_then(|first| first.level_quantity()))
}

pub(crate) fn peaks(responses: &[Arc<Response>]) -> Panel {
    // Under control, the load at the peak is a result too.
    let held = responses.first().filter(|first| first.job.control.is_some());
    let load_column = held.map(|first| format!("load, {}", Kinematic::unit(first.reference.base)));
    let row = |response: &Response, peak: Option<Peak<'_>>| {
        let mode = peak.map_or(response.job.mode, |peak| peak.mode);
        let harmonic = peak.map_or(1, |peak| peak.harmonic);
        let mut cells = vec![
            Cell::text(&response.job.law),
            Cell::count(mode),
            Cell::short(response.job.level),
            Cell::significant(peak.map(|peak| peak.point.frequency_hz), 5),
            Cell::signed(peak.map(|peak| peak.shift_percent), 3),
            Cell::fixed(peak.map(|peak| peak.ratio), 4),
            Cell::text(if harmonic > 1 {
                format!("superharmonic {harmonic}")
            } else {
                state(response).into()
            }),
            Cell::count(response.sensor() + 1),
            Cell::significant(peak.map(|peak| peak.point.largest_deformation), 3),
            Cell::fixed(peak.map(|peak| 100.0 * peak.point.share_past_knee), 0),
            Cell::signed(
                response
                    .reference
                    .saturated_shift
                    .filter(|_| mode == response.job.mode && harmonic == 1),
                3,
            ),
            Cell::fixed(
                response.truncation_error.filter(|_| harmonic == 1).map(|error| 100.0 * error),
                2,
            ),
        ];
        cells.extend(
            held.map(|_| Cell::significant(peak.map(|peak| response.load_at(peak.point)), 4)),
        );
        cells
    };
    let rows = responses
        .iter()
        .flat_map(|response| peak_rows(response).into_iter().map(move |peak| row(response, peak)));
    let method = responses
        .first()
        .filter(|first| first.vectors.is_some())
        .map_or(String::new(), |first| format!(", {}", method_name(&first.job)));
    let mut columns = vec![
        "law",
        "mode",
        level_unit(responses),
        "Hz",
        "shift %",
        "ratio",
        "state",
        "sensor",
        "knees",
        "past %",
        "bound %",
        "truncation %",
    ];
    columns.extend(load_column.as_deref());
    Panel::table(format!("Peaks{method}"), &columns, rows)
}

/// Where the work of a cycle goes at each branch's peak.
pub(super) fn losses(responses: &[Arc<Response>]) -> Panel {
    let rows = responses.iter().filter_map(|response| {
        let peak = response.located_peak()?;
        let work = peak.point.input_energy;
        let losses = response.losses(peak.point)?;
        let share = |energy: f64| Cell::fixed(100.0 * energy / work, 1);
        Some(vec![
            Cell::text(&response.job.law),
            Cell::count(peak.mode),
            Cell::short(response.job.level),
            Cell::significant(work, 4),
            share(losses.friction),
            share(losses.across_joints),
            share(losses.structure),
        ])
    });
    let columns =
        ["law", "mode", level_unit(responses), "J", "friction %", "across joints %", "structure %"];
    Panel::table("Where a cycle's work goes at the peak", &columns, rows)
}

/// The shifts at one level: a row for each law and a column for each mode.
pub(super) fn shifts(responses: &[Arc<Response>]) -> Panel {
    let laws = by_law(responses);
    let row = |name: &str, modes: &[Arc<Response>], shift: fn(&Response) -> Option<f64>| {
        let mut cells = vec![Cell::text(name)];
        cells.extend(modes.iter().map(|response| Cell::signed(shift(response), 2)));
        cells
    };
    let mut rows: Vec<_> =
        laws.iter().map(|modes| row(&modes[0].job.law, modes, Response::located_shift)).collect();
    if let Some(modes) = laws.iter().find(|modes| modes[0].reference.saturated_shift.is_some()) {
        rows.push(row(&bound_name(responses), modes, |response| {
            response.reference.saturated_shift
        }));
    }
    let first_law = laws.first().copied().unwrap_or_default();
    let modes: Vec<String> =
        first_law.iter().map(|response| format!("mode {}", response.job.mode)).collect();
    let mut columns = vec!["law"];
    columns.extend(modes.iter().map(String::as_str));
    let level = responses.first().map_or(String::new(), |first| level_name(first));
    Panel::table(format!("Peak shift at {level}, %"), &columns, rows)
}

/// The linear model at each mode.
pub(super) fn references(responses: &[Arc<Response>]) -> Panel {
    let first_law = by_law(responses).first().copied().unwrap_or_default();
    let rows = first_law.chunk_by(|a, b| a.job.mode == b.job.mode).map(|levels| {
        let reference = &levels[0].reference;
        vec![
            Cell::count(levels[0].job.mode),
            Cell::significant(reference.resonance.natural_hz, 6),
            Cell::fixed(reference.knees_per_newton, 2),
            Cell::fixed(100.0 * reference.joint_energy_share, 3),
            Cell::signed(reference.rigid_shift, 3),
        ]
    });
    let per_level = match responses.first().and_then(|first| first.reference.base) {
        None => "knees a newton".to_owned(),
        base => format!("knees a {}", Kinematic::unit(base)),
    };
    let columns = ["mode", "Hz", &per_level, "strain energy %", "rigid limit %"];
    Panel::table("The joints in the linear model", &columns, rows)
}

/// Of one mode's peak, with a curve for each law.
pub(crate) fn against_level(responses: &[Arc<Response>], measure: Measure) -> Panel {
    let (name, unit, linear_value) = match measure {
        Measure::Shift => ("Peak shift", "%", 0.0),
        Measure::Ratio => ("Peak ratio", "ratio", 1.0),
    };
    let spot = |response: &Arc<Response>| {
        let peak = response.own_peak()?;
        let value = if measure == Measure::Shift { peak.shift_percent } else { peak.ratio };
        Some([response.job.level, value])
    };
    let mut series = Vec::new();
    for (index, levels) in by_law(responses).into_iter().enumerate() {
        let mut spots: Vec<Spot> = levels.iter().filter_map(spot).collect();
        spots.sort_by(|a, b| a[0].total_cmp(&b[0]));
        series.push(Series::new(&levels[0].job.law, Stroke::Line(index), spots.clone()));
        series.push(Series::new("", Stroke::Dots(index), spots));
    }
    let line_at = |height| level_line(height, responses.iter().map(|response| response.job.level));
    series.push(Series::new("linear", Stroke::Dashed, line_at(linear_value)));
    if measure == Measure::Shift
        && let Some(bound) =
            responses.iter().find_map(|response| response.reference.saturated_shift)
    {
        series.push(Series::new(bound_name(responses), Stroke::Dotted, line_at(bound)));
    }
    let mode = responses.first().map_or(0, |first| first.job.mode);
    let title = format!("{name} against level, mode {mode}");
    Panel::plot(title, Axis::logarithmic(level_unit(responses)), Axis::linear(unit), series)
}

pub(crate) fn peak_facts(response: &Response) -> Facts {
    let Some(peak) = response.located_peak() else {
        return vec![("peak", state(response).into())];
    };
    let mut facts = vec![
        ("at", format!("{} Hz", number::significant(peak.point.frequency_hz, 5))),
        ("shift", format!("{} %", number::signed(peak.shift_percent, 2))),
        ("ratio", format!("{:.3}", peak.ratio)),
    ];
    if peak.harmonic > 1 {
        facts.insert(0, ("superharmonic", format!("{}, mode {}", peak.harmonic, peak.mode)));
    } else if peak.mode != response.job.mode {
        facts.insert(0, ("of mode", peak.mode.to_string()));
    }
    facts.extend(
        response.truncation_error.map(|error| ("truncation", format!("{:.2} %", 100.0 * error))),
    );
    if !response.branch.is_complete {
        facts.push(("branch", "lost".into()));
    }
    if let Some(conditioning) = response.conditioning {
        facts.push(("rho", number::significant(conditioning.spectral_radius, 3)));
    }
    facts
}
