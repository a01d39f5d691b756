//! The points of a branch at which a harmonic is larger than all around it.

use super::fourier::Fourier;
use super::point::Point;
use crate::numerics::vector;

/// A maximum counts if the curve falls to these shares of it on both sides, before it rises higher:
/// for the first harmonic, whose ripples are smaller, and for the others.
const FIRST_HARMONIC_DIP: f64 = 0.96;
const HIGHER_HARMONIC_DIP: f64 = 0.6;
/// A higher harmonic with a smaller share of the first is of no interest.
const LEAST_HARMONIC_SHARE: f64 = 0.02;
/// Where the sine of the first harmonic's phase is larger, that is in resonance itself and drives
/// the maxima of the others.
const RESONANT_PHASE: f64 = 0.7;

/// Of each summit between the ends: its place in `points`, and the slot of its harmonic. The largest
/// first harmonic is one, however flat.
pub(super) fn find(points: &[&Point], fourier: &Fourier, sensor: usize) -> Vec<(usize, usize)> {
    let fundamental = fourier.fundamental();
    let mut summits = Vec::new();
    for slot in fundamental..fourier.harmonics.len() {
        let heights: Vec<f64> = points.iter().map(|point| height(point, slot)).collect();
        let highest = vector::argmax(heights.iter().copied());
        let is_summit = |&index: &usize| {
            if slot == fundamental {
                return index == highest || stands_out(&heights, index, FIRST_HARMONIC_DIP);
            }
            let first = points[index].sensors[sensor];
            points[index].harmonics[slot].norm() >= LEAST_HARMONIC_SHARE * first.norm()
                && first.arg().sin().abs() < RESONANT_PHASE
                && stands_out(&heights, index, HIGHER_HARMONIC_DIP)
        };
        let between_ends = 1..points.len().saturating_sub(1);
        summits.extend(between_ends.filter(is_summit).map(|index| (index, slot)));
    }
    summits
}

/// The harmonic in `slot` at the branch's sensor, over the load.
pub(super) fn height(point: &Point, slot: usize) -> f64 {
    point.harmonics[slot].norm() / point.force.unwrap_or(1.0)
}

fn stands_out(heights: &[f64], index: usize, dip: f64) -> bool {
    let own = heights[index];
    let mut before = heights[..index].iter().rev().take_while(|&&height| height < own);
    let mut after = heights[index + 1..].iter().take_while(|&&height| height <= own);
    let is_low = |&height: &f64| height < dip * own;
    before.any(is_low) && after.any(is_low)
}

#[test]
fn a_ripple_is_no_summit_and_a_lesser_peak_is() {
    let heights = [1.0, 3.0, 2.97, 5.0, 1.0, 2.0, 1.0, 4.0];
    let summits: Vec<usize> =
        (0..heights.len()).filter(|&index| stands_out(&heights, index, 0.96)).collect();
    assert_eq!(summits, [3, 5]);
}
