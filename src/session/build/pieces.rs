//! Meshes a session's patches, beams and blocks, and adds its fasteners, supports and masses.

use super::{beams, blocks, fasteners, patches, tables};
use crate::error::Result;
use crate::fe::dof;
use crate::fe::geometry::{self, Point};
use crate::fe::mesher::{Anchor, Mesher, TOLERANCE};
use crate::fe::model::{Model, PointMass};
use crate::session::Session;
use crate::session::schema::SupportTable;
use crate::session::units::point;
use std::collections::BTreeSet;

/// A support's box is widened by this much, so that rounding loses no node on its faces.
const SUPPORT_MARGIN: f64 = 10.0 * TOLERANCE;

/// What the user should know of it is added to `notes`.
pub(super) fn model(session: &Session, mesh_size: f64, notes: &mut Vec<String>) -> Result<Model> {
    let data = &session.data;
    let pieces = [patches::all(session)?, beams::all(session)?, blocks::all(session)?].concat();
    let mut parts: Vec<String> = pieces.iter().map(|piece| piece.names.part.clone()).collect();
    parts.dedup();
    let mut mesher =
        Mesher::new(pieces).map_err(|misfit| session.fault(&misfit.key, misfit.message))?;
    let fasteners = fasteners::anchor(session, &mut mesher, &parts)?;
    let mass_anchors = anchor_masses(session, &mut mesher, &parts)?;
    for (index, support) in data.supports.iter().enumerate() {
        if let Some(part) = &support.part {
            tables::check_part(session, &format!("supports.{index}"), part, &parts)?;
        }
        mesher.anchor_box(extent(support), support.part.as_deref());
    }
    notes.extend_from_slice(mesher.doubts());
    notes.extend(fasteners::notes(session, &fasteners));

    let mut mesh =
        mesher.mesh(mesh_size).map_err(|error| session.blame("model.mesh_size", error))?;
    for fastener in &fasteners {
        let connector =
            fastener.connector(&mesh).map_err(|error| session.blame("fasteners", error))?;
        mesh.model.connectors.push(connector);
    }
    number_fasteners(session, &mut mesh.model);
    // The mesh keeps their lines.
    tables::leave_out(session, &mut mesh.model.connectors)?;
    for (table, anchor) in data.masses.iter().zip(mass_anchors) {
        let inertia = [0, 1, 2].map(|i| geometry::times(geometry::GLOBAL[i], table.inertia[i].0));
        let node = mesh.node_for_mass(&anchor)?;
        mesh.model.masses.push(PointMass {
            node,
            mass: table.mass.0,
            centre: point(table.at),
            inertia,
        });
    }
    for (index, support) in data.supports.iter().enumerate() {
        add_support(support, &mut mesh.model)
            .map_err(|cause| session.fault(&format!("supports.{index}"), cause))?;
    }
    Ok(mesh.model)
}

/// Counts each group's from 1.
fn number_fasteners(session: &Session, model: &mut Model) {
    for name in session.data.joints.keys() {
        let members = model.connectors.iter_mut().filter(|own| own.group == *name);
        for (number, connector) in (1..).zip(members) {
            connector.number = number;
        }
    }
}

fn anchor_masses(session: &Session, mesher: &mut Mesher, parts: &[String]) -> Result<Vec<Anchor>> {
    let mut anchors = Vec::new();
    for (index, mass) in session.data.masses.iter().enumerate() {
        let key = format!("masses.{index}");
        let part = mass.part.as_deref();
        if let Some(part) = part {
            tables::check_part(session, &key, part, parts)?;
        }
        let at = point(mass.at);
        let anchor = mesher.anchor(at, part);
        anchors.push(anchor.ok_or_else(|| session.fault(&key, tables::off_the_part(at, part)))?);
    }
    Ok(anchors)
}

fn extent(support: &SupportTable) -> [Point; 2] {
    geometry::bounds([support.from, support.to.unwrap_or(support.from)].map(point))
}

fn add_support(support: &SupportTable, model: &mut Model) -> Result<(), &'static str> {
    let components: Vec<usize> = match &support.fix {
        Some(fixed) => fixed.iter().map(|&component| component as usize).collect(),
        None => (0..dof::PER_NODE).collect(),
    };
    let mut nodes = BTreeSet::new();
    let mut has_rotations = false;
    for element in model.elements_of(support.part.as_deref()) {
        for &node in element.nodes() {
            if geometry::is_inside(extent(support), model.nodes[node], SUPPORT_MARGIN) {
                nodes.insert(node);
                has_rotations |= element.dofs_per_node() == dof::PER_NODE;
            }
        }
    }
    if nodes.is_empty() {
        return Err(
            "no mid-surface, beam or block lies in the box between `from` and `to`; widen it",
        );
    }
    let names_rotation =
        support.fix.is_some() && !components.iter().all(|&i| dof::is_translation(i));
    let is_clamp = (0..dof::TRANSLATIONS).all(|i| components.contains(&i));
    if names_rotation && !is_clamp && !has_rotations {
        return Err("a block's nodes have no rotations to fix; hold x, y or z over a face instead");
    }
    for node in nodes {
        for &component in &components {
            model.constraints.push(vec![(dof::index(node, component), 1.0)]);
        }
    }
    Ok(())
}
