//! CBUSH with PBUSH.

use super::deck::Grid;
use super::grids::Geometry;
use super::layout::{cbush, pbush};
use super::reader::Reader;
use super::table::Entry;
use crate::error::Result;
use crate::fe::model::{Connector, PointMass};
use crate::formats::bulk::{Card, FIELDS_PER_ROW};
use crate::formats::frame::{self, Axes, GLOBAL_AXES, Vector, add, subtract, to_global, triad};

/// Grids nearer than this, in the deck's units, give a bush no axis. The value is the manual's.
pub(super) const COINCIDENT: f64 = 1e-4;
/// The manual's default for S, which puts the spring midway between the grids.
const DEFAULT_SPRING_LOCATION: f64 = 0.5;
/// Along and about a bush's y and z axes.
const LATERAL_COMPONENTS: [usize; 4] = [1, 2, 4, 5];

#[derive(Clone, Copy, Default)]
struct BushProperty {
    stiffness: [f64; 6],
    damping: [f64; 6],
    loss_factors: Option<[f64; 6]>,
    mass: f64,
}

impl BushProperty {
    /// Whether it acts only along and about the bush's line.
    fn is_axial(&self) -> bool {
        LATERAL_COMPONENTS.iter().all(|&i| self.stiffness[i] == 0.0 && self.damping[i] == 0.0)
    }
}

pub(super) fn read(reader: &mut Reader) -> Result<()> {
    let elements = reader.table(&["CBUSH"])?;
    let properties = reader.table(&["PBUSH"])?.used_by(&elements, |entry| {
        Ok((entry.group_name(), bush_property(entry.card, reader.parameters.loss_factor)?))
    })?;
    for entry @ Entry { card, .. } in elements.entries {
        let geometry = &reader.geometry;
        let property_id = entry.property_id()?;
        let (group, property) = &properties[&property_id];
        let node = geometry.grid(card, cbush::GA)?;
        let other = geometry.optional_grid(card, cbush::GB)?;
        if other == Some(node) {
            return Err(card.error("GA and GB are the same grid; leave GB blank for ground"));
        }
        let start = &geometry.grids[node];
        let end = &geometry.grids[other.unwrap_or(node)];
        let span = subtract(end.position, start.position);
        let offset = spring_offset(card, geometry, start, span)?;
        let connector = Connector {
            group: group.clone(),
            node,
            other,
            point: add(start.position, offset),
            axes: bush_axes(card, geometry, start, span, property)?,
            stiffness: property.stiffness,
            damping: property.damping,
            loss_factors: property.loss_factors,
            rows: None,
            is_joint: false,
            preload: None,
            number: 0,
        };
        if property.mass != 0.0 {
            let at_end = share_at_end(card, offset, span)?;
            for (node, share) in [(Some(node), 1.0 - at_end), (other, at_end)] {
                let Some(node) = node else { continue };
                let centre = reader.model.nodes[node];
                reader.model.masses.push(PointMass {
                    node,
                    mass: share * property.mass,
                    centre,
                    inertia: [[0.0; 3]; 3],
                });
            }
        }
        reader.add_connector(entry, Some(property_id), connector);
    }
    Ok(())
}

/// The share of a bush's mass that lies at GB: the more, the nearer the spring is to it.
fn share_at_end(card: &Card, offset: Vector, span: Vector) -> Result<f64> {
    if matches!(card.integer(cbush::OCID)?, None | Some(-1)) {
        return Ok(card.real(cbush::S)?.unwrap_or(DEFAULT_SPRING_LOCATION));
    }
    let from_start = frame::length(offset);
    let share = from_start / (from_start + frame::length(subtract(span, offset)));
    Ok(if share.is_nan() { DEFAULT_SPRING_LOCATION } else { share })
}

/// `general_loss` is PARAM G, to which GE adds.
fn bush_property(card: &Card, general_loss: f64) -> Result<BushProperty> {
    let mut property = BushProperty::default();
    for row in (0..card.fields.len()).step_by(FIELDS_PER_ROW) {
        let values = || card.reals(row + pbush::VALUES);
        match card.text(row + pbush::FLAG) {
            "K" => property.stiffness = values()?,
            "B" => property.damping = values()?,
            "M" => property.mass = card.real_or_zero(row + pbush::VALUES)?,
            "GE" if values()? != [0.0; 6] => {
                // GE1 alone stands for all six.
                let given = values()?;
                let is_alone = (1..6).all(|i| card.is_blank(row + pbush::VALUES + i));
                let own = if is_alone { [given[0]; 6] } else { given };
                property.loss_factors = Some(own.map(|factor| factor + general_loss));
            }
            _ => {}
        }
    }
    Ok(property)
}

/// From GA, which is `start`, to the spring of a bush. `span` runs from GA to GB.
fn spring_offset(card: &Card, geometry: &Geometry, start: &Grid, span: Vector) -> Result<Vector> {
    if matches!(card.integer(cbush::OCID)?, None | Some(-1)) {
        let fraction = card.real(cbush::S)?.unwrap_or(DEFAULT_SPRING_LOCATION);
        return Ok(span.map(|component| fraction * component));
    }
    let axes = geometry.frame(card, cbush::OCID)?.axes_at(start.position);
    Ok(to_global(&axes, card.reals(cbush::S1)?))
}

fn bush_axes(
    card: &Card,
    geometry: &Geometry,
    start: &Grid,
    span: Vector,
    property: &BushProperty,
) -> Result<Axes> {
    if !card.is_blank(cbush::CID) {
        return Ok(geometry.frame(card, cbush::CID)?.axes_at(start.position));
    }
    if frame::length(span) < COINCIDENT {
        let cause = "a bush to ground or between coincident grids has no axis; give CID";
        return Err(card.error(cause));
    }
    let mut axes = triad(span, orientation_vector(card, geometry, start)?);
    if axes.is_none() && property.is_axial() {
        // Any lateral axes will do.
        axes = GLOBAL_AXES.into_iter().find_map(|axis| triad(span, axis));
    }
    axes.ok_or_else(|| {
        card.error("its lateral axes are undefined; give CID, or GO or X1 to X3 off the line from GA to GB")
    })
}

/// A vector in the xy plane of a bush; zero if the card gives none.
fn orientation_vector(card: &Card, geometry: &Geometry, start: &Grid) -> Result<Vector> {
    let names_grid = card.text(cbush::GO).parse::<u64>().is_ok()
        && card.is_blank(cbush::X2)
        && card.is_blank(cbush::X3);
    if !names_grid {
        return Ok(to_global(&start.axes, card.reals(cbush::X1)?));
    }
    Ok(match geometry.optional_grid(card, cbush::GO)? {
        Some(target) => subtract(geometry.grids[target].position, start.position),
        None => [0.0; 3],
    })
}
