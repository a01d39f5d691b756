//! A preconditioner for contact, whose points are too stiff and too close to be taken one by one.
//!
//! It is I + G Q̄ at every harmonic, where G is the static flexibility between the points and Q̄ each
//! point's tangent, averaged over the period. One real factorisation serves all harmonics. A point
//! that stays stuck or open has no tangent, and is left out of it.

use super::nonlinearity::Layout;
use crate::numerics::dense::{BlockDiagonal, Lu};
use crate::numerics::vector;
use faer::Mat;

/// An element whose tangent departs by less than this share from its spring is linear.
const LEAST_DEPARTURE: f64 = 1e-9;

pub(super) struct CoupledPoints {
    /// Those of the elements that are not linear.
    rows: Vec<usize>,
    width: usize,
    factors: Lu<f64>,
}

impl CoupledPoints {
    /// Each block of `tangent` is transposed.
    pub fn new(layout: &Layout, flexibility: &Mat<f64>, tangent: &BlockDiagonal) -> Self {
        let width = layout.fourier.width();
        let is_active = |block: &[f64]| block.iter().any(|slope| slope.abs() > LEAST_DEPARTURE);
        let elements = layout.blocks.iter().zip(tangent.blocks());
        let active: Vec<_> = elements.filter(|(_, (_, _, block))| is_active(block)).collect();
        let rows: Vec<usize> = active.iter().flat_map(|(rows, _)| (*rows).clone()).collect();
        let mut matrix = Mat::identity(rows.len(), rows.len());
        let mut first = 0;
        for (own, (_, size, block)) in active {
            for (loaded, row) in own.clone().enumerate() {
                let at_row = |&other: &usize| {
                    flexibility[(other, row)] * layout.force_units[row]
                        / layout.deformation_units[other]
                };
                let response: Vec<f64> = rows.iter().map(at_row).collect();
                for moved in 0..own.len() {
                    let slope = |index: usize| {
                        block[(moved * width + index) * size + loaded * width + index]
                    };
                    // A ripple at the highest harmonic meets nearly the mean of the tangent.
                    let mean = (slope(width - 2) + slope(width - 1)) / 2.0;
                    vector::add_scaled(matrix.col_as_slice_mut(first + moved), mean, &response);
                }
            }
            first += own.len();
        }
        Self { rows, width, factors: Lu::new(matrix) }
    }

    pub fn solve(&self, load: &[f64], solution: &mut [f64]) {
        let Self { rows, width, factors } = self;
        solution.copy_from_slice(load);
        let loads = Mat::from_fn(rows.len(), *width, |i, column| load[rows[i] * width + column]);
        let solved = factors.solve(loads);
        for (i, row) in rows.iter().enumerate() {
            for column in 0..*width {
                solution[row * width + column] = solved[(i, column)];
            }
        }
    }
}
