//! Tests that any law must pass for the solvers to be right about it.

mod claims;
mod contact;
mod derivatives;
mod physics;

use super::history::History;
use super::{BoundLaw, Element};
use crate::error::Result;

/// Typical of a fastener, and far from 1 so that a forgotten scale shows.
const ELEMENT: Element = Element { stiffness: 2e7, knee: 3e-6 };
const UNIT_FORCE: f64 = ELEMENT.stiffness * ELEMENT.knee;
/// Sets the time step of the histories.
const FREQUENCY_HZ: f64 = 100.0;

/// The tolerance of a force that should be zero but for rounding.
const ZERO_TOLERANCE: f64 = 1e-12;
/// Of two forces that should be equal but for rounding.
const EQUALITY_TOLERANCE: f64 = 1e-9;
/// Of a derivative against central differences.
const DERIVATIVE_TOLERANCE: f64 = 1e-5;
/// Of a loop that is sampled, and has settled for a finite number of cycles.
const LOOP_TOLERANCE: f64 = 1e-4;
/// Of a limit that is judged from points close by.
const LIMIT_TOLERANCE: f64 = 1e-3;

pub(crate) struct Check {
    pub name: &'static str,
    pub tolerance: f64,
    measure: fn(&BoundLaw) -> Result<f64>,
}

impl Check {
    /// A relative deviation, which passes if it is at most the tolerance.
    pub fn deviation(&self, law: &BoundLaw) -> Result<f64> {
        (self.measure)(law)
    }
}

/// The checks that apply to `law`, given what it declares.
pub(crate) fn applicable(law: &BoundLaw) -> Vec<Check> {
    let mut checks = Vec::new();
    let mut add = |name, tolerance, measure| checks.push(Check { name, tolerance, measure });
    if law.law.is_of_contact() {
        add("no force while open", ZERO_TOLERANCE, contact::force_while_open);
        add("no tension", ZERO_TOLERANCE, contact::tension);
        add("no jump at closing", LIMIT_TOLERANCE, contact::jump_at_closing);
    } else {
        add("zero force at rest", ZERO_TOLERANCE, physics::force_at_rest);
        add("initial stiffness", LIMIT_TOLERANCE, physics::initial_stiffness);
    }
    add("tangent", DERIVATIVE_TOLERANCE, derivatives::tangent);
    if law.state_size > 0 {
        add("state sensitivities", DERIVATIVE_TOLERANCE, derivatives::state);
    }
    add("finite output", 0.0, physics::share_not_finite);
    add("non-negative dissipation", LOOP_TOLERANCE, physics::energy_yielded);
    add("closed loop", LOOP_TOLERANCE, physics::loop_gap);
    if law.law.is_odd() {
        add("declared odd", EQUALITY_TOLERANCE, claims::oddness);
    }
    if law.law.is_smooth() {
        add("declared smooth", LIMIT_TOLERANCE, claims::smoothness);
    }
    if !law.law.is_rate_dependent() {
        add("rate independence", EQUALITY_TOLERANCE, claims::rate_dependence);
    }
    if law.linear_range > 0.0 {
        add("declared linear range", EQUALITY_TOLERANCE, claims::linear_range);
    }
    checks
}

/// A contact point moves about a closed state, and any other element about rest.
fn as_mounted(law: &BoundLaw, history: History) -> History {
    if law.law.is_of_contact() {
        history.of_contact(contact::POINT, law.components, contact::CLOSURE)
    } else {
        history
    }
}

/// Jumps between points within `amplitude` knees of that state, the same for the same `seed`.
fn random_history(law: &BoundLaw, amplitude: f64, seed: u64) -> History {
    const STEPS: usize = 24;
    let mut random = fastrand::Rng::with_seed(seed);
    let component_amplitude = amplitude * ELEMENT.knee / (law.components as f64).sqrt();
    let mut draw = |scale: f64| -> Vec<f64> {
        (0..STEPS * law.components).map(|_| scale * (2.0 * random.f64() - 1.0)).collect()
    };
    let time_step = 1.0 / (FREQUENCY_HZ * STEPS as f64);
    let deformation = draw(component_amplitude);
    let velocity = draw(component_amplitude / time_step);
    as_mounted(law, History { velocity, ..History::at_rest(ELEMENT, deformation, time_step) })
}

/// The greatest magnitude; infinite if any value is NaN.
fn max_norm(values: impl IntoIterator<Item = f64>) -> f64 {
    let magnitude = |value: f64| if value.is_nan() { f64::INFINITY } else { value.abs() };
    values.into_iter().map(magnitude).fold(0.0, f64::max)
}

fn maximum_over(amplitudes: &[f64], measure: impl Fn(f64) -> Result<f64>) -> Result<f64> {
    let mut maximum = 0.0;
    for &amplitude in amplitudes {
        maximum = max_norm([maximum, measure(amplitude)?]);
    }
    Ok(maximum)
}

/// The largest difference, relative to the largest value.
fn relative_difference(first: &[f64], second: &[f64]) -> f64 {
    let scale = max_norm(first.iter().chain(second).copied()).max(f64::MIN_POSITIVE);
    max_norm(first.iter().zip(second).map(|(a, b)| (a - b) / scale))
}
