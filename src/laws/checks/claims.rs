//! The properties that a law declares, and on which solvers take short cuts.

use super::{ELEMENT, max_norm, maximum_over, random_history, relative_difference};
use crate::error::Result;
use crate::laws::history::History;
use crate::laws::{BoundLaw, Seeds};

/// In knees: below the knee, past it, and far past it.
const AMPLITUDES: [f64; 3] = [0.3, 2.0, 30.0];
/// In knees; stands for a linear range that has no end.
const LONGEST_RANGE: f64 = 1e6;
/// Keeps rounding from carrying a point past the edge of the linear range.
const RANGE_MARGIN: f64 = 1e-9;
/// In knees: the step of the differences that give the curvature on each side of rest.
const CURVATURE_STEP: f64 = 1e-6;
/// In knees: the width of the intervals in each of which one kink is sought.
const INTERVAL: f64 = 0.1;
/// On each side of rest, which makes ten knees.
const INTERVALS: i32 = 100;
/// Narrow an interval a millionfold, so that a smooth tangent hardly changes over what is left.
const BISECTIONS: usize = 20;

pub(super) fn oddness(law: &BoundLaw) -> Result<f64> {
    maximum_over(&AMPLITUDES, |amplitude| {
        let reversed = random_history(law, -amplitude, 6).force(law)?;
        let expected: Vec<f64> = reversed.iter().map(|force| -force).collect();
        let forward = random_history(law, amplitude, 6).force(law)?;
        Ok(relative_difference(&forward, &expected))
    })
}

/// A law that is not declared rate-dependent may be given any velocity and time step.
pub(super) fn rate_dependence(law: &BoundLaw) -> Result<f64> {
    maximum_over(&AMPLITUDES, |amplitude| {
        let moving = random_history(law, amplitude, 7);
        let still = History {
            contact: moving.contact,
            ..History::at_rest(ELEMENT, moving.deformation.clone(), 1.0)
        };
        Ok(relative_difference(&moving.force(law)?, &still.force(law)?))
    })
}

pub(super) fn linear_range(law: &BoundLaw) -> Result<f64> {
    let range = law.linear_range.min(LONGEST_RANGE) * (1.0 - RANGE_MARGIN);
    let mut history = random_history(law, range, 8);
    // The last step touches the edge of the range.
    let last = history.deformation.len() - law.components;
    history.deformation[last..].fill(range * ELEMENT.knee / (law.components as f64).sqrt());
    let spring: Vec<f64> = history.deformation.iter().map(|d| d * ELEMENT.stiffness).collect();
    Ok(relative_difference(&history.force(law)?, &spring))
}

/// The largest jump of the curvature at rest, or of the tangent within ten knees.
pub(super) fn smoothness(law: &BoundLaw) -> Result<f64> {
    let tangent = |knees: f64| relative_tangent(law, knees);
    let near = CURVATURE_STEP;
    let far = 2.0 * CURVATURE_STEP;
    let curvature_jump = (tangent(far)? - tangent(near)? - tangent(-near)? + tangent(-far)?) / near;
    let mut jumps = vec![curvature_jump];
    for interval in -INTERVALS..INTERVALS {
        let low = INTERVAL * f64::from(interval);
        let high = INTERVAL * f64::from(interval + 1);
        jumps.push(tangent_jump(law, low, high)?);
    }
    Ok(max_norm(jumps))
}

/// Bisection towards the greater change closes in on a kink, if there is one.
fn tangent_jump(law: &BoundLaw, mut low: f64, mut high: f64) -> Result<f64> {
    let mut at_low = relative_tangent(law, low)?;
    let mut at_high = relative_tangent(law, high)?;
    for _ in 0..BISECTIONS {
        let middle = 0.5 * (low + high);
        let at_middle = relative_tangent(law, middle)?;
        if (at_middle - at_low).abs() > (at_high - at_middle).abs() {
            high = middle;
            at_high = at_middle;
        } else {
            low = middle;
            at_low = at_middle;
        }
    }
    Ok((at_high - at_low) / max_norm([1.0, at_low, at_high]))
}

/// The tangent stiffness over k, along the first component and on first loading.
fn relative_tangent(law: &BoundLaw, knees: f64) -> Result<f64> {
    let direction = &[1.0, 0.0, 0.0][..law.components];
    let deformation = direction.iter().map(|unit| unit * knees * ELEMENT.knee).collect();
    let seeds = Seeds { directions: 1, deformation: direction, ..Seeds::default() };
    let response = History::at_rest(ELEMENT, deformation, 1.0).respond(law, seeds)?;
    Ok(response.force_tangents[0] / ELEMENT.stiffness)
}
