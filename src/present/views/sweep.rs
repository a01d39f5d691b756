//! The modes against the mesh size, and against the fastener stiffness.

use crate::analysis::sweep::Station;
use crate::numerics::vector;
use crate::present::panel::{Axis, Cell, Panel, Series, Stroke};
use crate::present::report::{Report, Reported};
use crate::study::sweep::{SWEEPS, SweepJob, Swept};
use serde_json::{Value, json};

/// Below this MAC a tracked mode is no longer the one that it was.
const LOST_MAC: f64 = 0.5;
/// A mesh has not settled while its last refinement moves a mode by more than this.
const SETTLED_PERCENT: f64 = 0.5;

/// What is swept.
struct Variable {
    name: &'static str,
    unit: &'static str,
    /// From SI to that unit.
    factor: f64,
}

fn variable(swept: &Swept) -> Variable {
    let (name, unit, factor) = match swept.job {
        SweepJob::Mesh => ("mesh size", "size, mm", 1e3),
        SweepJob::Translational => ("translational fastener stiffness", "N/m", 1.0),
        SweepJob::Rotational => ("rotational fastener stiffness", "N m/rad", 1.0),
    };
    Variable { name, unit, factor }
}

fn mode_count(swept: &Swept) -> usize {
    swept.stations.first().map_or(0, |station| station.frequencies_hz.len())
}

/// `None` where the mode's shape is lost.
fn tracked_hz(station: &Station, mode: usize) -> Option<f64> {
    let frequency = *station.frequencies_hz.get(mode)?;
    (station.macs[mode] >= LOST_MAC).then_some(frequency)
}

/// For the mesh, the change from the finest one; for fasteners, the frequencies themselves.
fn plot(swept: &Swept) -> Panel {
    let Variable { name, unit, factor } = variable(swept);
    let finest = match swept.job {
        SweepJob::Mesh => swept.stations.iter().max_by_key(|station| station.dofs),
        _ => None,
    };
    let track = |mode: usize| {
        let limit = finest.and_then(|finest| finest.frequencies_hz.get(mode));
        let spot = |station: &Station| {
            let frequency = tracked_hz(station, mode).unwrap_or(f64::NAN);
            let height = limit.map_or(frequency, |limit| 100.0 * (frequency / limit - 1.0));
            [factor * station.value, height]
        };
        let spots = swept.stations.iter().map(spot);
        Series::new(format!("mode {}", mode + 1), Stroke::Line(mode), spots)
    };
    let mut series: Vec<Series> = (0..mode_count(swept)).map(track).collect();
    let title = format!("Modes against the {name}");
    if finest.is_some() {
        return Panel::plot(title, Axis::linear(unit), Axis::linear("% from the finest"), series);
    }
    let others = swept.stations.iter().flat_map(|station| {
        station.others_hz.iter().map(|&frequency| [factor * station.value, frequency])
    });
    series.push(Series::new("other modes", Stroke::Marks('.'), others));
    Panel::plot(title, Axis::logarithmic(unit), Axis::linear("Hz"), series)
}

fn table(swept: &Swept) -> Panel {
    let Variable { name, unit, factor } = variable(swept);
    let modes: Vec<String> = (1..=mode_count(swept)).map(|mode| format!("mode {mode}")).collect();
    let mut columns = vec![unit, "DOFs"];
    columns.extend(modes.iter().map(String::as_str));
    columns.push("least MAC");
    let rows = swept.stations.iter().map(|station| {
        let mut cells =
            vec![Cell::significant(factor * station.value, 3), Cell::count(station.dofs)];
        cells.extend((0..modes.len()).map(|mode| Cell::significant(tracked_hz(station, mode), 5)));
        cells.push(Cell::fixed(station.macs.iter().copied().reduce(f64::min), 2));
        cells
    });
    Panel::table(format!("Hz against the {name}, by shape; - is a lost shape"), &columns, rows)
}

pub(crate) fn panels(swept: &Swept) -> [Panel; 2] {
    [plot(swept), table(swept)]
}

/// The stations that failed or are in doubt, and a mesh that has not settled.
pub(crate) fn notes(swept: &Swept) -> Vec<String> {
    let mut notes = swept.warnings.clone();
    for station in &swept.stations {
        if let Some(doubt) = &station.doubt {
            notes.push(format!("at {:e}, {doubt}", station.value));
        }
    }
    if swept.job == SweepJob::Mesh {
        notes.extend(unsettled_mesh(&swept.stations));
    }
    notes
}

fn unsettled_mesh(stations: &[Station]) -> Option<String> {
    let mut by_size: Vec<&Station> = stations.iter().collect();
    by_size.sort_by_key(|station| station.dofs);
    let [coarser, finest] = by_size.last_chunk()?;
    let pairs = coarser.frequencies_hz.iter().zip(&finest.frequencies_hz);
    let change =
        vector::maximum(pairs.map(|(coarser, finest)| 100.0 * (coarser / finest - 1.0).abs()));
    (change > SETTLED_PERCENT).then(|| {
        format!("the last refinement still moves a mode by {change:.1} %; a shell keeps softening around a point fastener or mass, and a contact's points open and close, so calibrate on the mesh that you will use")
    })
}

pub(crate) fn to_json(swept: &Swept) -> Value {
    json!({ "kind": swept.job, "stations": swept.stations, "warnings": swept.warnings })
}

impl Reported for SweepJob {
    fn report(report: &mut Report<'_>) {
        let sweeps = report.stored(&SWEEPS);
        let panels = sweeps.iter().flat_map(|swept| panels(swept)).collect();
        let notes = sweeps.iter().flat_map(|swept| notes(swept)).collect();
        report.note_completeness(sweeps.iter().all(|swept| swept.warnings.is_empty()));
        report.add_section("Sweeps", panels, notes);
        report.set_list("sweeps", &sweeps, to_json);
    }
}
