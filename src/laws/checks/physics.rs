//! What holds for any passive joint of stiffness k.

use super::{
    ELEMENT, FREQUENCY_HZ, UNIT_FORCE, as_mounted, max_norm, maximum_over, random_history,
    relative_difference,
};
use crate::error::Result;
use crate::laws::history::History;
use crate::laws::{BoundLaw, Seeds};

/// In knees: the deformation at which the secant stands for the initial stiffness.
const SECANT_DEFORMATION: f64 = 1e-9;
/// In seconds: the time steps that stand for a viscous law's slow and fast limits.
const SLOW_TIME_STEP: f64 = 1e6;
const FAST_TIME_STEP: f64 = 1e-12;
/// The powers of ten, in knees, at which the output must be finite.
const DECADES: std::ops::RangeInclusive<i32> = -12..=6;
/// Unequal, so that a joint of several components is driven around an ellipse.
const AXES: [f64; 3] = [1.0, 0.6, 0.3];

pub(super) fn force_at_rest(law: &BoundLaw) -> Result<f64> {
    let force = random_history(law, 0.0, 1).force(law)?;
    Ok(max_norm(force) / UNIT_FORCE)
}

/// A viscous law may have k as its slow or its fast limit.
pub(super) fn initial_stiffness(law: &BoundLaw) -> Result<f64> {
    let slow = stiffness_deviation(law, SLOW_TIME_STEP)?;
    let fast = stiffness_deviation(law, FAST_TIME_STEP)?;
    Ok(slow.min(fast))
}

/// How far the tangent at rest, and the secant close by, are from k times the identity.
fn stiffness_deviation(law: &BoundLaw, time_step: f64) -> Result<f64> {
    let nudge = SECANT_DEFORMATION * ELEMENT.knee;
    let mut deviations = Vec::new();
    for axis in 0..law.components {
        let unit: Vec<f64> = (0..law.components).map(|i| f64::from(i == axis)).collect();
        let deformed_by = |length: f64| {
            let deformation = unit.iter().map(|entry| entry * length).collect();
            History::at_rest(ELEMENT, deformation, time_step)
        };
        let seeds = Seeds { directions: 1, deformation: &unit, ..Seeds::default() };
        let tangent = deformed_by(0.0).respond(law, seeds)?.force_tangents;
        let force = deformed_by(nudge).force(law)?;
        for (i, expected) in unit.iter().enumerate() {
            let secant = force[i] / nudge;
            deviations.push(tangent[i] / ELEMENT.stiffness - expected);
            deviations.push(secant / ELEMENT.stiffness - expected);
        }
    }
    Ok(max_norm(deviations))
}

/// The share of the [`DECADES`] in which a tangent or a state is not finite.
pub(super) fn share_not_finite(law: &BoundLaw) -> Result<f64> {
    let direction = random_history(law, 1.0, 2).deformation;
    let mut failures = 0;
    for decade in DECADES {
        let seeds = Seeds { directions: 1, deformation: &direction, ..Seeds::default() };
        let response = random_history(law, 10_f64.powi(decade), 3).respond(law, seeds)?;
        let outputs = [response.force_tangents, response.state, response.state_tangents];
        if outputs.iter().flatten().any(|value| !value.is_finite()) {
            failures += 1;
        }
    }
    Ok(f64::from(failures) / DECADES.count() as f64)
}

/// The energy that a settled cycle gives back, relative to peak force times amplitude.
pub(super) fn energy_yielded(law: &BoundLaw) -> Result<f64> {
    /// In knees: on both sides of the knee.
    const AMPLITUDES: [f64; 5] = [0.1, 0.7, 1.5, 4.0, 30.0];
    /// In a cycle, for the trapezoidal rule.
    const STEPS: usize = 256;
    /// The cycles driven; the last is measured.
    const PASSES: usize = 8;
    maximum_over(&AMPLITUDES, |amplitude| {
        let history = ellipse(law, amplitude, STEPS).repeated(PASSES);
        let force = history.force(law)?;
        let work = history.work(&force, law.components);
        Ok(if work >= 0.0 { 0.0 } else { -work / (max_norm(force) * amplitude * ELEMENT.knee) })
    })
}

/// How far one more cycle moves a settled loop.
pub(super) fn loop_gap(law: &BoundLaw) -> Result<f64> {
    /// In knees: all past the knee.
    const AMPLITUDES: [f64; 3] = [1.5, 4.0, 30.0];
    /// In a cycle.
    const STEPS: usize = 64;
    /// The cycles after which a loop must have settled.
    const PASSES: usize = 40;
    maximum_over(&AMPLITUDES, |amplitude| {
        let force_after = |passes| ellipse(law, amplitude, STEPS).repeated(passes).force(law);
        Ok(relative_difference(&force_after(PASSES)?, &force_after(PASSES + 1)?))
    })
}

/// A contact point slides at one pressure, unless it can only open and close.
fn ellipse(law: &BoundLaw, amplitude: f64, steps: usize) -> History {
    let mut axes = AXES.map(|share| share * amplitude);
    if law.law.is_of_contact() && law.components > 1 {
        axes = [0.0, axes[0], axes[1]];
    }
    as_mounted(law, History::harmonic(ELEMENT, &axes[..law.components], FREQUENCY_HZ, steps))
}
