//! The parts that several JSON documents share. Each analysis has its own with its views.
//!
//! Keys may be added, but never removed or changed.

use crate::analysis::harmonic::Point;
use crate::numerics::{Complex, radians};
use crate::study::reference::Reference;
use crate::system::JointKind;
use serde_json::{Map, Value, json};

pub(crate) fn each<T>(items: impl IntoIterator<Item = T>, to_json: impl Fn(T) -> Value) -> Value {
    items.into_iter().map(to_json).collect()
}

/// One object with the keys of all, in order.
pub(super) fn merged(objects: impl IntoIterator<Item = Value>) -> Value {
    let mut all = Map::new();
    for object in objects {
        if let Value::Object(fields) = object {
            all.extend(fields);
        }
    }
    all.into()
}

pub(super) fn magnitudes(values: &[Complex]) -> Value {
    each(values, |value| value.norm().into())
}

pub(super) fn point(point: &Point, sensor: usize) -> Value {
    json!({
        "frequency_hz": point.frequency_hz,
        "amplitude": point.sensors[sensor].norm(),
        "phase_deg": point.sensors[sensor].arg().to_degrees(),
        "fold": point.is_fold,
        "sensors": point.sensors,
        "harmonics": magnitudes(&point.harmonics),
        "largest_deformation_knees": point.largest_deformation,
        "share_past_knee": point.share_past_knee,
        "dissipated_energy": point.dissipated_energy,
        "input_energy": point.input_energy,
    })
}

/// The force at a point; on a moving base, its level and the transmissibility to the result's sensor.
pub(super) fn load(reference: &Reference, point: &Point, level: f64) -> Value {
    let Some(quantity) = reference.base else { return json!({ "force": level }) };
    let displacement = level * quantity.displacement(radians(point.frequency_hz));
    json!({
        "base_level": level,
        "base_displacement": displacement,
        "transmissibility": point.sensors[reference.resonance.sensor].norm() / displacement,
    })
}

/// The linear model that a nonlinear result is held against.
pub(super) fn reference(reference: &Reference) -> Value {
    let joints = &reference.joints;
    let knee = |kind: JointKind| {
        let first = joints.elements.iter().position(|element| element.kind == kind)?;
        Some(joints.knees[first])
    };
    json!({
        "sensor": reference.resonance.sensor + 1,
        "sensor_name": reference.sensor_name(),
        "natural_frequency_hz": reference.resonance.natural_hz,
        "saturated_shift_percent": reference.saturated_shift,
        "rigid_shift_percent": reference.rigid_shift,
        "joint_energy_share": reference.joint_energy_share,
        "knees_per_newton": reference.knees_per_newton,
        "damping_basis_error": reference.basis_error,
        "knees": { "slip": knee(JointKind::Slip), "rotation": knee(JointKind::Rotation), "contact": knee(JointKind::Contact) },
    })
}

/// Those of the linear model, and then a curve's own.
pub(super) fn warnings(reference: &Reference, own: &[String]) -> Value {
    reference.warnings.iter().chain(own).cloned().collect()
}
