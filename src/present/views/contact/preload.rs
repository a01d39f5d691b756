//! The preloaded state.

use super::chart::{Chart, Class};
use super::{groups, in_group};
use crate::present::json::each;
use crate::present::number;
use crate::present::panel::{Cell, Facts, Panel};
use crate::present::report::{Report, Reported};
use crate::study::preload::{PRELOAD, PreloadJob, Preloaded, TightenedBolt, TightenedFastener};
use crate::system::{Contact, ContactState, JointElement};
use serde_json::{Value, json};

/// By [`ContactState`].
const STATES: [Class; 3] =
    [("stuck", '#', Some(0)), ("slipping", '=', Some(2)), ("open", '.', None)];
/// The first of the modes, in the table of the state.
const LISTED_MODES: usize = 3;

fn chart<'a>(preloaded: &'a Preloaded, group: &str) -> Chart<'a> {
    let points = (1..).zip(&preloaded.points).filter(|(_, point)| point.group == group);
    Chart { points: points.collect(), chosen: None }
}

fn contacts<'a>(chart: &Chart<'a>) -> impl Iterator<Item = &'a Contact> {
    chart.points.iter().filter_map(|(_, point)| point.contact.as_ref())
}

pub(crate) fn pressure(preloaded: &Preloaded, group: &str) -> Panel {
    let chart = chart(preloaded, group);
    let forces: Vec<f64> = contacts(&chart).map(|point| point.static_force()[0]).collect();
    let name = if contacts(&chart).all(|point| point.area.is_some()) {
        "Pressure"
    } else {
        "Normal force"
    };
    let title = format!("{name}{} after preload", in_group(group, &groups(&preloaded.points)));
    chart.amounts(title, &forces, ["N", "Pa"])
}

pub(crate) fn states(preloaded: &Preloaded, group: &str) -> Panel {
    let chart = chart(preloaded, group);
    let kinds: Vec<usize> = contacts(&chart).map(|point| point.static_state() as usize).collect();
    let title = format!("Points{} after preload", in_group(group, &groups(&preloaded.points)));
    chart.kinds(title, &kinds, &STATES)
}

/// The normal force, and the number of points in each state.
fn totals(preloaded: &Preloaded, group: &str) -> (f64, [usize; 3]) {
    let chart = chart(preloaded, group);
    let count = |state| contacts(&chart).filter(|point| point.static_state() == state).count();
    (contacts(&chart).map(|point| point.static_force()[0]).sum(), ContactState::ALL.map(count))
}

pub(crate) fn facts(preloaded: &Preloaded, group: &str) -> Facts {
    let (force, counts) = totals(preloaded, group);
    let mut facts = vec![("normal force", number::prefixed(force, "N"))];
    facts.extend(
        ContactState::ALL
            .into_iter()
            .zip(counts)
            .map(|(state, own)| (state.name(), own.to_string())),
    );
    facts.push(("imbalance", format!("{:.0e}", preloaded.imbalance)));
    facts
}

fn summary(preloaded: &Preloaded) -> Panel {
    let row = |group: &str| {
        let (force, counts) = totals(preloaded, group);
        [Cell::text(group), Cell::significant(force, 6)]
            .into_iter()
            .chain(counts.map(Cell::count))
            .collect()
    };
    let rows = groups(&preloaded.points).into_iter().map(row);
    let title = format!("Contacts, in equilibrium to {:.0e}", preloaded.imbalance);
    Panel::table(title, &["contact", "normal force N", "stuck", "slipping", "open"], rows)
}

pub(crate) fn bolts(preloaded: &Preloaded) -> Panel {
    let row = |bolt: &TightenedBolt| {
        let mut cells = vec![Cell::text(&bolt.group), Cell::count(bolt.number as usize)];
        cells.extend(bolt.position.map(|metres| Cell::fixed(1e3 * metres, 1)));
        cells.extend([bolt.preload, bolt.force].map(|force| Cell::significant(force, 5)));
        cells
    };
    let columns = ["group", "bolt", "x mm", "y mm", "z mm", "preload N", "force N"];
    Panel::table("Bolts", &columns, preloaded.bolts.iter().map(row))
}

/// Neighbours that are alike share a row.
pub(crate) fn fasteners(preloaded: &Preloaded) -> Panel {
    let scales = |own: &TightenedFastener| (own.preload, own.slip_knee, own.rotation_knee);
    let row = |alike: &[TightenedFastener]| {
        let first = &alike[0];
        let numbers = match alike {
            [_, .., last] => format!("{} to {}", first.number, last.number),
            _ => first.number.to_string(),
        };
        vec![
            Cell::text(&first.group),
            Cell::text(numbers),
            Cell::significant(first.preload, 5),
            Cell::significant(first.slip_knee.map(|metres| 1e6 * metres), 4),
            Cell::significant(first.rotation_knee.map(|radians| 1e3 * radians), 4),
        ]
    };
    let runs = preloaded
        .fasteners
        .chunk_by(|a, b| a.group == b.group && a.number + 1 == b.number && scales(a) == scales(b));
    let columns = ["group", "fastener", "preload N", "slip knee µm", "turn knee mrad"];
    Panel::table("Knees from the preload", &columns, runs.map(row))
}

fn modes(preloaded: &Preloaded) -> Panel {
    let first = (1..).zip(&preloaded.frequencies_hz).take(LISTED_MODES);
    let rows = first.map(|(mode, &hz)| vec![Cell::count(mode), Cell::significant(hz, 6)]);
    Panel::table("First modes of the preloaded structure", &["mode", "Hz"], rows)
}

pub(crate) fn panels(preloaded: &Preloaded) -> Vec<Panel> {
    let of_group = |group| [pressure(preloaded, group), states(preloaded, group)];
    let mut panels: Vec<Panel> = groups(&preloaded.points).into_iter().flat_map(of_group).collect();
    panels.extend((!preloaded.points.is_empty()).then(|| summary(preloaded)));
    panels.extend((!preloaded.bolts.is_empty()).then(|| bolts(preloaded)));
    panels.extend((!preloaded.fasteners.is_empty()).then(|| fasteners(preloaded)));
    panels.push(modes(preloaded));
    panels
}

fn point_json(point: &JointElement) -> Value {
    let Some(contact @ Contact { preload: Some(preload), .. }) = &point.contact else {
        return Value::Null;
    };
    json!({
        "group": point.group,
        "normal_force": preload.force[0],
        "state": contact.static_state(),
        "tangential_force": preload.force[1..],
        "penetration": preload.deformation[0] - contact.gap,
        "slide": preload.deformation[1..],
        "pressure": contact.area.map(|area| preload.force[0] / area),
        "area": contact.area,
        "position": point.position,
        "normal": contact.normal,
    })
}

pub(crate) fn to_json(preloaded: &Preloaded) -> Value {
    json!({
        "contacts": each(&preloaded.points, point_json),
        "bolts": preloaded.bolts,
        "fasteners": preloaded.fasteners,
        "sensors": preloaded.sensors,
        "equilibrium_error": preloaded.imbalance,
        "frequencies_hz": preloaded.frequencies_hz,
        "warnings": preloaded.warnings,
    })
}

impl Reported for PreloadJob {
    fn report(report: &mut Report<'_>) {
        for preloaded in report.stored(&PRELOAD) {
            report.set("preload", to_json(&preloaded));
            report.add_section("Preload", panels(&preloaded), preloaded.warnings.clone());
        }
    }
}
