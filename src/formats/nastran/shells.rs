//! CQUAD4, CQUADR, CQUAD8, CTRIA3, CTRIAR, CTRIA6, and CSHEAR with PSHEAR.

use super::layout::{G1, pshear, pshell, shell::Layout};
use super::reader::Reader;
use super::shell_properties;
use super::support::is_set;
use super::table::Entry;
use crate::error::Result;
use crate::fe::cell::Topology;
use crate::fe::geometry::{self, Point};
use crate::fe::isoparametric::{self, Interpolation};
use crate::fe::shell::{
    CurvedShell, DRILLING_PENALTY, MaterialAxis, Membrane, Placement, Section, ShearPanel, Shell,
};
use crate::formats::bulk::Card;
use std::sync::Arc;

/// Up to this, a PSHEAR's effectiveness factor is a share of the panel's width; beyond, a number of
/// thicknesses.
const LARGEST_SHARE_OF_WIDTH: f64 = 1.01;

struct ShellProperty {
    place: usize,
    section: Section,
    /// Otherwise each element gives its own.
    has_thickness: bool,
}

pub(super) fn read(reader: &mut Reader) -> Result<()> {
    let elements = reader.table(&["CQUAD4", "CQUADR", "CQUAD8", "CTRIA3", "CTRIAR", "CTRIA6"])?;
    let properties = reader.table(&shell_properties::NAMES)?.used_by(&elements, |entry| {
        let section = shell_properties::section(reader, entry.card)?;
        let has_thickness = entry.name != "PSHELL" || is_set(entry.card, pshell::T);
        let loss_factor = shell_properties::loss_factor(reader, entry.card)?;
        let thickness = has_thickness.then_some(section.thickness);
        let place = reader.add_property(entry.group_name(), thickness, loss_factor);
        Ok(ShellProperty { place, section, has_thickness })
    })?;
    for &entry in &elements.entries {
        let property_id = entry.property_id()?;
        let place = reader.model.elements.len();
        add_shell(reader, entry.card, &properties[&property_id])?;
        reader.shell_places.insert(entry.id, place);
        reader.shell_of_property.insert(property_id, place);
    }
    read_shear_panels(reader)
}

/// The corners, and then those nodes on edges that the card gives.
pub(super) fn nodes(
    reader: &Reader,
    card: &Card,
    topology: Topology,
) -> Result<(Vec<usize>, Arc<Interpolation>)> {
    let mut nodes = corners(reader, card, topology)?;
    let first_edge = G1 + nodes.len();
    let mut has_node = Vec::new();
    for field in first_edge..first_edge + isoparametric::edge_count(topology) {
        let node = reader.geometry.optional_grid(card, field)?;
        has_node.push(node.is_some());
        nodes.extend(node);
    }
    Ok((nodes, Interpolation::shared(topology, &has_node)))
}

fn corners(reader: &Reader, card: &Card, topology: Topology) -> Result<Vec<usize>> {
    (G1..G1 + topology.corner_count()).map(|field| reader.geometry.grid(card, field)).collect()
}

fn add_shell(reader: &mut Reader, card: &Card, property: &ShellProperty) -> Result<()> {
    let topology =
        if card.name.starts_with("CQUAD") { Topology::Quadrilateral } else { Topology::Triangle };
    let corners = corners(reader, card, topology)?;
    let positions = geometry::gather(&corners, &reader.model.nodes);
    let placement = placement(reader, card, property, &positions)?;
    let section = property.section;
    let shear = section.mean_membrane_shear();
    let section = if matches!(card.name, "CQUADR" | "CTRIAR") {
        Section { membrane_kind: Membrane::Allman, drilling: DRILLING_PENALTY * shear, ..section }
    } else {
        // K6ROT does not act on a membrane.
        let penalty = if section.bends() { reader.parameters.drilling_penalty } else { 0.0 };
        Section { membrane_kind: Membrane::IncompatibleModes, drilling: penalty * shear, ..section }
    };
    let property = property.place;
    if matches!(card.name, "CQUAD8" | "CTRIA6") {
        let (nodes, interpolation) = nodes(reader, card, topology)?;
        if !interpolation.is_linear() {
            return reader.add_element(
                card,
                CurvedShell { nodes, interpolation, property, section, placement },
            );
        }
    }
    if corners.len() == 4 && corners[2] == corners[3] {
        return Err(card.error("it lists a grid twice; give each corner its own"));
    }
    // A triangle repeats its last corner.
    let nodes = [0, 1, 2, 3].map(|corner| corners[corner.min(corners.len() - 1)]);
    reader.add_element(card, Shell { nodes, property, section, placement })
}

/// How the property's section lies on the element's `corners`.
fn placement(
    reader: &Reader,
    card: &Card,
    property: &ShellProperty,
    corners: &[Point],
) -> Result<Placement> {
    let layout = Layout::of(card.name);
    let mut placement =
        Placement { offset: card.real_or_zero(layout.zoffs)?, ..Placement::default() };
    placement.material_axis = if card.is_blank(layout.theta) || card.is_real(layout.theta) {
        MaterialAxis::Angle(card.real_or_zero(layout.theta)?.to_radians())
    } else {
        let share = 1.0 / corners.len() as f64;
        let centre = geometry::weighted_sum(corners.iter().map(|&corner| (corner, share)));
        MaterialAxis::Towards(reader.geometry.frame(card, layout.theta)?.axes_at(centre)[0])
    };
    let is_relative = is_set(card, layout.tflag);
    for corner in 0..corners.len() {
        let given = card.real(layout.t1 + corner)?.filter(|&thickness| thickness != 0.0);
        placement.thickness_ratios[corner] = match given {
            Some(thickness) if thickness < 0.0 => {
                return Err(card.error("a corner's thickness is negative; correct it"));
            }
            Some(thickness) if !is_relative => thickness / property.section.thickness,
            _ if !property.has_thickness => {
                return Err(
                    card.error("neither it nor its PSHELL gives a thickness; give T on the PSHELL")
                );
            }
            ratio => ratio.unwrap_or(1.0),
        };
    }
    if corners.len() == 3 {
        placement.thickness_ratios[3] = placement.thickness_ratios[2];
    }
    Ok(placement)
}

fn read_shear_panels(reader: &mut Reader) -> Result<()> {
    let elements = reader.table(&["CSHEAR"])?;
    let properties =
        reader.table(&["PSHEAR"])?.used_by(&elements, |entry @ Entry { card, .. }| {
            let thickness = card.required_real(pshear::T)?;
            let effectiveness: [f64; 2] = card.reals(pshear::F1)?;
            if thickness <= 0.0 || effectiveness.iter().any(|&factor| factor < 0.0) {
                return Err(
                    card.error("T must be positive, and F1 and F2 not negative; correct them")
                );
            }
            let loss_factor = reader.material_loss_factor(card, pshear::MID)?;
            let panel = ShearPanel {
                nodes: [0; 4],
                material: reader.isotropic_material(card, pshear::MID)?,
                property: reader.add_property(entry.group_name(), Some(thickness), loss_factor),
                thickness,
                nonstructural_mass: card.real_or_zero(pshear::NSM)?,
                edge_areas: [0.0; 2],
            };
            Ok((panel, effectiveness))
        })?;
    for entry in &elements.entries {
        let (panel, effectiveness) = properties[&entry.property_id()?];
        let nodes = corners(reader, entry.card, Topology::Quadrilateral)?;
        let nodes: [usize; 4] = std::array::from_fn(|corner| nodes[corner]);
        let [a, b, c, d] = nodes.map(|node| reader.model.nodes[node]);
        let area = geometry::length(geometry::cross_of_diagonals(&[a, b, c, d])) / 2.0;
        let lengths = [[a, b, c, d], [b, c, d, a]]
            .map(|[p, q, r, s]| geometry::distance(p, q) + geometry::distance(r, s));
        let edge_areas = [0, 1].map(|pair| {
            let is_share = effectiveness[pair] <= LARGEST_SHARE_OF_WIDTH;
            let half_width = if is_share { area / lengths[pair] } else { panel.thickness / 2.0 };
            effectiveness[pair] * panel.thickness * half_width
        });
        reader.add_element(entry.card, ShearPanel { nodes, edge_areas, ..panel })?;
    }
    Ok(())
}
