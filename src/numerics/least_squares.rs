//! Levenberg-Marquardt in a box. The caller owns the loop.
//!
//! To lower the cost |r|² of a residual r with the sensitivity S = ∂r/∂x, each step solves
//!
//! (SᵀS + λI) Δ = -Sᵀr
//!
//! on the unknowns that no bound holds, each in units of its side of the box, and projects x + Δ
//! onto the box. The damping λ falls after a step that lowers the cost, and rises after any other.
//! From Marquardt (1963), "An algorithm for least-squares estimation of nonlinear parameters".

use super::{dense, vector};
use crate::error::Result;
use faer::Mat;

/// The first λ, relative to the largest eigenvalue of SᵀS.
const INITIAL_DAMPING: f64 = 1e-2;
/// Keeps λ above the rounding of the eigenvalues, so that a singular SᵀS still gives a step.
const MIN_DAMPING: f64 = 1e-14;
/// λ is divided by this after a step that lowers the cost.
const DAMPING_DECREASE: f64 = 8.0;
/// λ is multiplied by this after a step that does not.
const DAMPING_INCREASE: f64 = 10.0;
/// A step is no step if it moves no unknown by more than this share of its side of the box.
const STEP_TOLERANCE: f64 = 1e-7;

pub(crate) struct LevenbergMarquardt {
    /// The lowest and highest value of each unknown.
    bounds: Vec<[f64; 2]>,
    /// λ, relative to the largest eigenvalue of SᵀS.
    damping: f64,
}

/// The eigenvalues of SᵀS, ascending, and their directions, with each unknown in units of `widths`.
pub(crate) fn principal_directions(
    sensitivity: &Mat<f64>,
    widths: &[f64],
) -> Result<(Vec<f64>, Mat<f64>)> {
    let scaled =
        Mat::from_fn(sensitivity.nrows(), widths.len(), |i, j| sensitivity[(i, j)] * widths[j]);
    let normal_matrix = dense::product(scaled.transpose(), scaled.as_ref());
    dense::symmetric_eigen(normal_matrix.as_ref())
}

impl LevenbergMarquardt {
    pub fn new(bounds: Vec<[f64; 2]>) -> Self {
        Self { bounds, damping: INITIAL_DAMPING }
    }

    /// With another first λ.
    pub fn with_damping(self, damping: f64) -> Self {
        Self { damping, ..self }
    }

    /// Tries ever shorter steps until `evaluate`, which returns a cost, finds one below |r|².
    /// `None` once no step of any size is left, which is convergence.
    pub fn step<T>(
        &mut self,
        point: &[f64],
        residual: &[f64],
        sensitivity: &Mat<f64>,
        mut evaluate: impl FnMut(&[f64]) -> Result<(f64, T)>,
    ) -> Result<Option<T>> {
        let gradient: Vec<f64> =
            (0..point.len()).map(|j| vector::dot(sensitivity.col_as_slice(j), residual)).collect();
        let widths = self.free_widths(point, &gradient);
        let (curvatures, directions) = principal_directions(sensitivity, &widths)?;
        let largest_curvature = match curvatures.last() {
            Some(&curvature) if curvature > 0.0 => curvature,
            _ => return Ok(None),
        };
        let scaled_gradient: Vec<f64> =
            gradient.iter().zip(&widths).map(|(slope, width)| slope * width).collect();
        let cost = vector::dot(residual, residual);
        loop {
            // SᵀS + λI is diagonal in the principal directions.
            let lambda = self.damping * largest_curvature;
            let mut step = vec![0.0; point.len()];
            for (k, curvature) in curvatures.iter().enumerate() {
                let direction = directions.col_as_slice(k);
                let slope = vector::dot(direction, &scaled_gradient);
                let distance = -slope / (curvature.max(0.0) + lambda);
                vector::add_scaled(&mut step, distance, direction);
            }
            let projected = |j: usize| {
                let [low, high] = self.bounds[j];
                (point[j] + step[j] * widths[j]).clamp(low, high)
            };
            let trial: Vec<f64> = (0..point.len()).map(projected).collect();
            let is_unmoved = |j: usize| (trial[j] - point[j]).abs() <= STEP_TOLERANCE * widths[j];
            if (0..point.len()).all(is_unmoved) {
                return Ok(None);
            }
            let (trial_cost, state) = evaluate(&trial)?;
            if trial_cost < cost {
                self.damping = (self.damping / DAMPING_DECREASE).max(MIN_DAMPING);
                return Ok(Some(state));
            }
            self.damping *= DAMPING_INCREASE;
        }
    }

    /// The sides of the box, with zero for an unknown that descent presses against its bound.
    fn free_widths(&self, point: &[f64], gradient: &[f64]) -> Vec<f64> {
        let mut widths = Vec::with_capacity(self.bounds.len());
        for (j, &[low, high]) in self.bounds.iter().enumerate() {
            let downhill_bound = if gradient[j] < 0.0 { high } else { low };
            let is_held = point[j] == downhill_bound;
            widths.push(if is_held { 0.0 } else { high - low });
        }
        widths
    }
}

#[test]
fn finds_the_constrained_minimum_of_rosenbrocks_valley() {
    let residual = |x: &[f64]| vec![10.0 * (x[1] - x[0] * x[0]), 1.0 - x[0]];
    let mut solver = LevenbergMarquardt::new(vec![[-2.0, 0.5], [-2.0, 2.0]]);
    let mut x = vec![-1.2, 1.0];
    let evaluate = |x: &[f64]| Ok((vector::norm(&residual(x)).powi(2), x.to_vec()));
    while let Some(next) = solver
        .step(&x, &residual(&x), &faer::mat![[-20.0 * x[0], 10.0], [-1.0, 0.0]], evaluate)
        .unwrap()
    {
        x = next;
    }
    assert!(x[0] == 0.5 && (x[1] - 0.25).abs() < 1e-6, "{x:?}");
}
