//! The load, the sensors and the dashpots.

use super::tables::millimetres;
use crate::error::{Result, suggest};
use crate::fe::dof;
use crate::fe::geometry::{self, GLOBAL, Point};
use crate::fe::locate::locate;
use crate::fe::model::Model;
use crate::numerics::sparse::{self, Row};
use crate::session::Session;
use crate::session::schema::{BaseTable, DamperTable, Place};
use crate::session::units::{Direction, point};
use crate::system::{Base, Instruments, Probe};

/// In metres. The ends of a dashpot that are closer than this give it no direction.
const SHORTEST_DAMPER: f64 = 1e-9;

/// `probe` finds a place on the model, and `influence` how the model moves with its base. A session
/// with no sensors reads at its first force.
pub(super) fn resolve(
    session: &Session,
    probe: impl Fn(&Place) -> Result<Probe, String>,
    influence: impl Fn(&BaseTable) -> Result<Vec<f64>, String>,
) -> Result<Instruments> {
    let data = &session.data;
    let placed = |key: &str, number: usize, place: &Place| {
        let name = place.name.clone().unwrap_or_else(|| number.to_string());
        probe(place).map(|probe| Probe { name, ..probe }).map_err(|cause| session.fault(key, cause))
    };
    let mut instruments = Instruments::default();
    for (index, place) in data.sensors.iter().enumerate() {
        instruments.sensors.push(placed(&format!("sensors.{index}"), index + 1, place)?);
    }
    for (index, place) in data.force.iter().chain(&data.forces).enumerate() {
        let key = if data.force.is_some() { "force".into() } else { format!("forces.{index}") };
        let mut force = placed(&key, index + 1, place)?;
        if instruments.sensors.is_empty() {
            instruments.sensors.push(force.clone());
        }
        let share = place.share.map_or(1.0, |share| share.0);
        force.row.iter_mut().for_each(|(_, weight)| *weight *= share);
        instruments.forces.push(force);
    }
    if let Some(table) = &data.base {
        let influence = influence(table).map_err(|cause| session.fault("base", cause))?;
        instruments.base = Some(Base { quantity: table.quantity, influence });
    }
    for (index, table) in data.dampers.iter().enumerate() {
        let row = stretch(table, &probe)
            .map_err(|cause| session.fault(&format!("dampers.{index}"), cause))?;
        instruments.dampers.push((row, table.coefficient.0));
    }
    Ok(instruments)
}

/// The motion of a dashpot's first end less that of its second.
fn stretch(
    table: &DamperTable,
    probe: impl Fn(&Place) -> Result<Probe, String>,
) -> Result<Row, String> {
    let (first, second) = table.ends(table.direction.or_else(|| line_between_ends(table, &probe)));
    let mut row = probe(&first)?.row;
    if let Some(second) = second {
        row.extend(probe(&second)?.row.into_iter().map(|(dof, weight)| (dof, -weight)));
    }
    let row = sparse::merged(row);
    if row.is_empty() {
        return Err("both ends of the dashpot are one point of one part; name a `to_part`, or leave `to` out for the ground".into());
    }
    Ok(row)
}

fn line_between_ends(
    table: &DamperTable,
    probe: impl Fn(&Place) -> Result<Probe, String>,
) -> Option<Direction> {
    let (first, second) = table.ends(None);
    let (start, _) = probe(&first).ok()?.place?;
    let (end, _) = probe(&second?).ok()?.place?;
    let line = geometry::minus(end, start);
    (geometry::length(line) > SHORTEST_DAMPER).then(|| Direction(geometry::unit(line)))
}

/// `grid_ids` are those of a deck's nodes, ascending.
pub(super) fn on_model(session: &Session, model: &Model, grid_ids: &[u64]) -> Result<Instruments> {
    let translation = |base: &BaseTable| {
        let direction = base.direction.map_or(GLOBAL[2], |direction| direction.0);
        let mut influence = vec![0.0; model.dofs()];
        for node in 0..model.nodes.len() {
            influence[dof::index(node, 0)..][..dof::TRANSLATIONS].copy_from_slice(&direction);
        }
        Ok(influence)
    };
    resolve(session, |place| probe(model, grid_ids, place), translation)
}

pub(super) fn probe(model: &Model, grid_ids: &[u64], place: &Place) -> Result<Probe, String> {
    let direction = place.direction.map_or(GLOBAL[2], |direction| direction.0);
    match (place.at.map(point), place.node, place.dof) {
        (Some(at), None, None) => probe_at_point(model, at, place.part.as_deref(), direction),
        (None, Some(id), None) if !grid_ids.is_empty() => {
            probe_at_grid(model, grid_ids, id, direction)
        }
        _ => Err("give a position with `at`, or in a deck a `grid`".into()),
    }
}

fn probe_at_point(
    model: &Model,
    at: Point,
    part: Option<&str>,
    direction: Point,
) -> Result<Probe, String> {
    let Some(found) = locate(model, at, part) else {
        let Some(name) = part else {
            return Err(
                "the model has no shells, beams or solids to place a point on; name a `grid`"
                    .into(),
            );
        };
        let parts = model.properties.iter().map(|property| &property.part);
        return Err(format!("there is no part `{name}` with elements; {}", suggest(name, parts)));
    };
    if !found.is_on_structure() {
        return Err(format!(
            "{} lies off the structure; the nearest point is {}",
            millimetres(at),
            millimetres(found.point())
        ));
    }
    let row = found.row(direction);
    Ok(Probe { name: String::new(), row, place: Some((found.point(), direction)) })
}

fn probe_at_grid(
    model: &Model,
    grid_ids: &[u64],
    id: i64,
    direction: Point,
) -> Result<Probe, String> {
    let node = u64::try_from(id).ok().and_then(|id| grid_ids.binary_search(&id).ok());
    let node = node.ok_or_else(|| format!("the deck has no grid {id}; name one that it has"))?;
    let row = (dof::index(node, 0)..).zip(direction).collect();
    Ok(Probe { name: String::new(), row, place: Some((model.nodes[node], direction)) })
}
