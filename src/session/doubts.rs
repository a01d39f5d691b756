//! What can be solved but is seldom meant: a value in the wrong unit, or a part left loose.

use super::Session;
use crate::fe::model::{Model, are_alike};
use crate::fe::{dof, geometry};
use std::collections::BTreeSet;
use std::ops::Range;

/// Wider than all solids, from rubber and foam to diamond and osmium.
const MODULI: Range<f64> = 5e5..2e12;
const DENSITIES: Range<f64> = 20.0..3e4;
/// In radians. A joint slips long before it has turned this far.
const ROTATION_KNEES: Range<f64> = 0.0..0.5;
/// The model's diagonal is at least this many thicknesses, washer radii, slip knees or gaps.
const FEWEST_THICKNESSES: f64 = 4.0;
const FEWEST_WASHER_RADII: f64 = 4.0;
const FEWEST_SLIP_KNEES: f64 = 50.0;
const FEWEST_GAPS: f64 = 20.0;
/// A relative difference between two stiffnesses that changes no result.
const UNREMARKABLE: f64 = 1e-4;

pub(crate) fn doubts(session: &Session, model: &Model) -> Vec<String> {
    let mut doubts = odd_values(session, model);
    let loose = loose_parts(model);
    if !loose.is_empty() {
        doubts.push(format!("nothing joins {} to the rest, so its own modes are among the structure's; add fasteners, or give it the same `part` and let it touch", loose.join(", ")));
    }
    let repeated = repeated_joints(model);
    if repeated > 0 && session.data.deck.is_none() {
        doubts.push(format!("{repeated} fasteners lie on top of others; check for a repeated row"));
    }
    doubts.extend(uneven_joints(model));
    doubts
}

/// How many joints have the same two nodes as an earlier one.
fn repeated_joints(model: &Model) -> usize {
    let joints = || model.connectors.iter().filter(|connector| connector.is_joint);
    let distinct: BTreeSet<_> = joints().map(|joint| (joint.node, joint.other)).collect();
    joints().count() - distinct.len()
}

/// Says how a joint is modelled whose two directions differ in stiffness.
fn uneven_joints(model: &Model) -> BTreeSet<String> {
    let mut notes = BTreeSet::new();
    for joint in model.connectors.iter().filter(|connector| connector.is_joint) {
        for (motion, component) in [("slip", 0), ("bending", dof::TRANSLATIONS)] {
            let first = joint.stiffness[component];
            let second = joint.stiffness[component + 1];
            if first.min(second) <= 0.0 || (first - second).abs() <= UNREMARKABLE * first {
                continue;
            }
            let treatment = if are_alike(first, second) {
                "by 1 % or less, so they act as one element with the lesser stiffness"
            } else {
                "so each direction follows the law on its own; make them equal for friction in the plane"
            };
            notes.insert(format!(
                "the two {motion} stiffnesses of `{}` differ, {treatment}",
                joint.group
            ));
        }
    }
    notes
}

fn odd_values(session: &Session, model: &Model) -> Vec<String> {
    let data = &session.data;
    let [low, high] = geometry::bounds(model.nodes.iter().copied());
    let diagonal = geometry::distance(low, high);
    let mut doubts = Vec::new();
    let mut check = |what: &str, value: f64, unit: &str, usual: Range<f64>| {
        if value != 0.0 && !usual.contains(&value) {
            doubts.push(format!(
                "{what} is {value} {unit}, which is unlikely here; a number with no unit is SI"
            ));
        }
    };
    if let Some(size) = data.model.mesh_size {
        check("the mesh size", size.0, "m", 0.0..diagonal);
    }
    for property in &model.properties {
        if let Some(thickness) = property.thickness {
            let what = format!("the thickness of `{}`", property.part);
            check(&what, thickness, "m", 0.0..diagonal / FEWEST_THICKNESSES);
        }
    }
    for (name, material) in &data.materials {
        check(&format!("the modulus of `{name}`"), material.modulus.0, "Pa", MODULI);
        check(&format!("the density of `{name}`"), material.density.0, "kg/m3", DENSITIES);
    }
    for (name, group) in &data.joints {
        if let Some(radius) = group.washer_radius {
            let usual = 0.0..diagonal / FEWEST_WASHER_RADII;
            check(&format!("the washer radius of `{name}`"), radius.0, "m", usual);
        }
        if let Some(knee) = group.slip_knee {
            let usual = 0.0..diagonal / FEWEST_SLIP_KNEES;
            check(&format!("the slip knee of `{name}`"), knee.0, "m", usual);
        }
        if let Some(knee) = group.rotation_knee {
            check(&format!("the rotation knee of `{name}`"), knee.0, "rad", ROTATION_KNEES);
        }
    }
    for (name, contact) in &data.contacts {
        if let Some(gap) = contact.gap.filter(|_| contact.between.is_some()) {
            let widest = diagonal / FEWEST_GAPS;
            check(&format!("the gap of `{name}`"), gap.0, "m", -widest..widest);
        }
    }
    for (index, row) in data.bolts.iter().enumerate() {
        check(&format!("the modulus of `bolts.{index}`"), row.modulus.0, "Pa", MODULI);
    }
    doubts.dedup();
    doubts
}

/// The parts with elements outside the largest connected piece. The ground connects too.
fn loose_parts(model: &Model) -> Vec<String> {
    let mut parents = connect_nodes(model);
    let pieces: Vec<usize> =
        model.elements.iter().map(|element| root(&mut parents, element.nodes()[0])).collect();
    let mut sizes = vec![0_usize; parents.len()];
    for &piece in &pieces {
        sizes[piece] += 1;
    }
    let largest = (0..sizes.len()).max_by_key(|&piece| sizes[piece]);
    let outside = model.elements.iter().zip(&pieces).filter(|(_, piece)| Some(**piece) != largest);
    let parts: BTreeSet<&String> =
        outside.map(|(element, _)| &model.property_of(element.as_ref()).part).collect();
    parts.into_iter().map(|part| format!("`{part}`")).collect()
}

/// A union-find forest with a tree for each connected piece: the parent of each node, and then
/// that of the ground.
fn connect_nodes(model: &Model) -> Vec<usize> {
    let ground = dof::node(model.dofs());
    let mut parents: Vec<usize> = (0..=ground).collect();
    let mut join = |node: usize, other: usize| {
        let own_root = root(&mut parents, node);
        let other_root = root(&mut parents, other);
        parents[own_root] = other_root;
    };
    for element in &model.elements {
        for &node in element.nodes() {
            join(node, element.nodes()[0]);
        }
    }
    for connector in &model.connectors {
        join(connector.node, connector.other.unwrap_or(ground));
    }
    for point in &model.contacts {
        let nodes: BTreeSet<usize> = dof::nodes_of(&point.rows[0]).collect();
        let anchor = nodes.last().copied().filter(|_| nodes.len() > 1).unwrap_or(ground);
        nodes.into_iter().for_each(|node| join(node, anchor));
    }
    for &(row, column, _) in &model.direct.stiffness {
        join(dof::node(row), dof::node(column));
    }
    for row in &model.constraints {
        let nodes = || row.iter().map(|&(index, _)| dof::node(index));
        let anchor = match (nodes().min(), nodes().max()) {
            (Some(first), Some(last)) if first != last => last,
            // A row on one node alone ties it to the ground.
            _ => ground,
        };
        for node in nodes() {
            join(node, anchor);
        }
    }
    parents
}

/// Halves the path on the way.
fn root(parents: &mut [usize], mut node: usize) -> usize {
    while parents[node] != node {
        parents[node] = parents[parents[node]];
        node = parents[node];
    }
    node
}
