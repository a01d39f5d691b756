//! The damping of single modes in Newmark's effective stiffness, where it is dense but of low rank.
//!
//! With L Lᵀ the sparse part and U the modes' ports, the whole is L (I + Y Δ Yᵀ) Lᵀ, where Y = L⁻¹ U
//! and Δ holds 2c/Δt of each mode. By the identity of Woodbury (1950) the middle factor has the
//! inverse I - Y (I + Δ YᵀY)⁻¹ Δ Yᵀ, which goes between the two triangular solves.

use crate::numerics::cholesky::Cholesky;
use crate::numerics::{dense, vector};
use crate::system::ModalTerm;
use faer::Mat;

pub(super) struct ModalTerms {
    /// Y, by columns.
    half_solved: Vec<Vec<f64>>,
    /// (I + Δ YᵀY)⁻¹ Δ
    middle: Mat<f64>,
}

impl ModalTerms {
    pub fn new(terms: &[ModalTerm], factor: &Cholesky, time_step: f64) -> Self {
        let forward =
            |term: &ModalTerm| factor.forward::<1>(term.port.as_chunks().0).into_flattened();
        let half_solved: Vec<Vec<f64>> = terms.iter().map(forward).collect();
        let count = terms.len();
        let rate = |mode: usize| 2.0 * terms[mode].correction.viscous / time_step;
        let matrix = Mat::from_fn(count, count, |i, j| {
            f64::from(i == j) + rate(i) * vector::dot(&half_solved[i], &half_solved[j])
        });
        let rates = Mat::from_fn(count, count, |i, j| if i == j { rate(i) } else { 0.0 });
        Self { half_solved, middle: dense::solve_columns(matrix, rates) }
    }

    /// Applies the inverse of the middle factor.
    pub fn apply<const W: usize>(&self, mut lanes: Vec<[f64; W]>) -> Vec<[f64; W]> {
        let overlaps_of = |column: &Vec<f64>| {
            let mut sums = [0.0; W];
            for (weight, row) in column.iter().zip(&lanes) {
                sums.iter_mut().zip(row).for_each(|(sum, value)| *sum += weight * value);
            }
            sums
        };
        let overlaps: Vec<[f64; W]> = self.half_solved.iter().map(overlaps_of).collect();
        for (mode, column) in self.half_solved.iter().enumerate() {
            let of_lane = |lane: usize| {
                (0..overlaps.len())
                    .map(|other| self.middle[(mode, other)] * overlaps[other][lane])
                    .sum()
            };
            let amounts: [f64; W] = std::array::from_fn(of_lane);
            for (weight, row) in column.iter().zip(&mut lanes) {
                row.iter_mut().zip(amounts).for_each(|(value, amount)| *value -= weight * amount);
            }
        }
        lanes
    }
}
