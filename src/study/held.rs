//! A force or a sensor along a direction in which a support holds the model.

use crate::fe::dof;
use crate::fe::model::Model;
use crate::numerics::sparse::Row;
use crate::numerics::vector;
use crate::session::Session;
use crate::system::Instruments;

/// What is left of a motion beyond the held ones is rounding, below this share of its length.
const ROUNDING: f64 = 1e-9;

type NodeMotion = [f64; dof::PER_NODE];

/// A warning for each one that the session places so.
pub(super) fn doubts(session: &Session, model: &Model, instruments: &Instruments) -> Vec<String> {
    let mut doubts = Vec::new();
    for force in instruments.forces.iter().filter(|force| is_held(model, &force.row)) {
        doubts.push(match instruments.forces.len() {
            1 => "a support holds the model along the force, so nothing moves".into(),
            _ => format!(
                "force {} has no share, or a support holds the model along it, so it does nothing",
                force.name
            ),
        });
    }
    // There a sensor reads the base's own motion.
    if instruments.base.is_some() {
        return doubts;
    }
    for sensor in instruments.sensors.iter().take(session.data.sensors.len()) {
        if is_held(model, &sensor.row) {
            let name = &sensor.name;
            doubts.push(format!("a support holds the model along sensor {name}, so it reads zero"));
        }
    }
    doubts
}

fn is_held(model: &Model, probe: &Row) -> bool {
    let length = probe.iter().map(|(_, weight)| weight * weight).sum::<f64>().sqrt();
    probe.iter().all(|&(index, _)| {
        let node = dof::node(index);
        let free = without(at_node(probe, node), &held_motions(model, node));
        vector::norm(&free) <= ROUNDING * length
    })
}

/// An orthonormal basis of the constraints on this node alone, by Gram and Schmidt.
fn held_motions(model: &Model, node: usize) -> Vec<NodeMotion> {
    let is_own = |row: &&Row| row.iter().all(|&(index, _)| dof::node(index) == node);
    let mut basis = Vec::new();
    for row in model.constraints.iter().filter(is_own) {
        let motion = at_node(row, node);
        let rest = without(motion, &basis);
        let length = vector::norm(&rest);
        if length > ROUNDING * vector::norm(&motion) {
            basis.push(rest.map(|value| value / length));
        }
    }
    basis
}

fn at_node(row: &Row, node: usize) -> NodeMotion {
    let mut motion = [0.0; dof::PER_NODE];
    for &(index, weight) in row.iter().filter(|&&(index, _)| dof::node(index) == node) {
        motion[index % dof::PER_NODE] += weight;
    }
    motion
}

fn without(mut motion: NodeMotion, basis: &[NodeMotion]) -> NodeMotion {
    for held in basis {
        let share = vector::dot(&motion, held);
        motion = std::array::from_fn(|index| motion[index] - share * held[index]);
    }
    motion
}
