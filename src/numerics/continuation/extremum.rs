//! Locates a fold or a peak between the steps of a curve.
//!
//! The chord between a point's two neighbours gives a local coordinate s. Each trial is corrected
//! on a hyperplane of constant s, which cuts the curve cleanly even at a fold.

use super::{Continuation, chord};
use crate::numerics::failure::{Attempt, Failure, Unsolved};
use crate::numerics::maximise::maximise;
use crate::numerics::newton::{Curve, Newton};
use crate::numerics::vector::{difference, dot};

/// The extremum is located to this share of the chord at least.
const COARSEST_LOCATION: f64 = 0.05;
/// Trials are solved at least this well. Near a flat peak they differ by little, and the solver's
/// own error would otherwise decide between them.
const TRIAL_TOLERANCE: f64 = 3e-8;

/// The solutions found so far, and the s of each.
struct Samples {
    points: Vec<Vec<f64>>,
    positions: Vec<f64>,
}

impl Samples {
    /// By the parabola through the three nearest.
    fn predict(&self, position: f64) -> Vec<f64> {
        let distance = |sample: usize| (self.positions[sample] - position).abs();
        let mut nearest: Vec<usize> = (0..self.positions.len()).collect();
        nearest.sort_by(|&a, &b| distance(a).total_cmp(&distance(b)));
        nearest.truncate(3);
        let points: Vec<_> = nearest.iter().map(|&sample| self.points[sample].clone()).collect();
        let knots: Vec<_> = nearest.iter().map(|&sample| self.positions[sample]).collect();
        chord::interpolate(&points, &knots, position)
    }
}

impl Continuation {
    /// The point between the neighbours of point `index` where `measure` is largest. `values` are
    /// those at the three points. `measure` sees the curve just after it has evaluated the point.
    pub fn extremum<C: Curve>(
        &self,
        curve: &mut C,
        index: usize,
        values: [f64; 3],
        measure: impl Fn(&C, &[f64]) -> f64,
    ) -> Attempt<Vec<f64>> {
        let points = self.points[index - 1..=index + 1].to_vec();
        let normal = chord::normal(&points[0], &points[2], &curve.scales(&points[1]));
        let origin = dot(&normal, &points[1]);
        let positions: Vec<f64> = points.iter().map(|point| dot(&normal, point) - origin).collect();
        if !positions.is_sorted_by(|a, b| a < b) {
            return Err(Failure::SharpTurn.into());
        }
        let bracket = [0, 1, 2].map(|i| (positions[i], values[i]));
        // An error ε in s costs ε² in the extreme value.
        let span = positions[2] - positions[0];
        let tolerance = self.newton.tolerance.sqrt().min(COARSEST_LOCATION * span);

        let mut samples = Samples { points, positions };
        let mut reason = Unsolved::from(Failure::Diverged);
        let newton =
            Newton { tolerance: self.newton.tolerance.min(TRIAL_TOLERANCE), ..self.newton };
        let best = maximise(bracket, tolerance, |position| {
            let corrected = newton.correct(curve, &samples.predict(position), &normal);
            let point = corrected.map_err(|unsolved| reason = unsolved).ok()?.point;
            let value = measure(curve, &point);
            samples.points.push(point);
            samples.positions.push(position);
            Some(value)
        });
        let sample = best.and_then(|(best, _)| samples.positions.iter().position(|&s| s == best));
        let point = samples.points.swap_remove(sample.ok_or(reason)?);
        curve.residual(&point)?;
        Ok(point)
    }

    /// Whether `point`, which lies next to point `index`, comes after it along the curve.
    pub fn is_after(&self, curve: &impl Curve, index: usize, point: &[f64]) -> bool {
        let scales = curve.scales(point);
        let onwards = chord::normal(&self.points[index - 1], &self.points[index + 1], &scales);
        dot(&onwards, &difference(point, &self.points[index])) > 0.0
    }
}
