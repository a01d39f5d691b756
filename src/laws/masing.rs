//! Whether a law follows Masing's rule, found by trying it.

use super::history::History;
use super::{BoundLaw, Element};
use crate::error::Result;
use crate::numerics::vector;

/// In knees: in microslip, and well past the knee.
const AMPLITUDES: [f64; 2] = [0.8, 4.0];
/// On the way out, and as many on the way back.
const STEPS: usize = 32;
/// Of the greatest force.
const TOLERANCE: f64 = 1e-3;

/// After a reversal at (A, g(A)), such a law has g(A - 2x) = g(A) - 2 b(x), where b is its first
/// loading.
pub(crate) fn follows_the_rule(law: &BoundLaw, element: Element) -> Result<bool> {
    for amplitude in AMPLITUDES {
        let stride = amplitude * element.knee / STEPS as f64;
        let out = (1..=STEPS).map(|step| step as f64);
        let back = out.clone().map(|step| STEPS as f64 - 2.0 * step);
        let mut deformation = vec![0.0; 2 * STEPS * law.components];
        for (first, strides) in deformation.iter_mut().step_by(law.components).zip(out.chain(back))
        {
            *first = strides * stride;
        }
        let force = History::at_rest(element, deformation, 1.0).force(law)?;
        let force: Vec<f64> = force.into_iter().step_by(law.components).collect();
        let (loading, unloading) = force.split_at(STEPS);
        let greatest = loading[STEPS - 1];
        let misses = loading.iter().zip(unloading).map(|(b, g)| (greatest - 2.0 * b - g).abs());
        if vector::maximum(misses) > TOLERANCE * greatest.abs() {
            return Ok(false);
        }
    }
    Ok(!law.law.is_rate_dependent())
}
