//! Symmetric matrices of low rank, and solves with a diagonal matrix plus one of those.

use super::{Complex, dense, vector};
use faer::{Mat, MatRef};

/// What is left of a matrix is rounding below this, in the scales that are given for its rows.
const ROUNDING: f64 = 1e-12;
/// A pivot is at least this share of the largest entry that is left, as any semidefinite matrix's is.
const LEAST_PIVOT: f64 = 0.5;

/// The terms (p, l) of `matrix` = Σ p l lᵀ, by elimination with the largest diagonal entry first.
/// Entry (i, j) is measured against `scales[i] scales[j]`. `None` if `most` terms are not enough.
pub(crate) fn terms(
    matrix: &Mat<f64>,
    scales: &[f64],
    most: usize,
) -> Option<Vec<(f64, Vec<f64>)>> {
    let size = scales.len();
    let mut rest = Mat::from_fn(size, size, |i, j| matrix[(i, j)] / (scales[i] * scales[j]));
    let mut terms = Vec::new();
    loop {
        let largest = rest.norm_max();
        if largest <= ROUNDING {
            return Some(terms);
        }
        let place = vector::argmax((0..size).map(|i| rest[(i, i)].abs()));
        let pivot = rest[(place, place)];
        if terms.len() == most || pivot.abs() < LEAST_PIVOT * largest {
            return None;
        }
        let column = Mat::from_fn(size, 1, |i, _| rest[(i, place)] / pivot);
        dense::add_product(rest.as_mut(), -pivot, column.as_ref(), column.transpose());
        terms.push((pivot, (0..size).map(|i| scales[i] * column[(i, 0)]).collect()));
    }
}

/// The inverse of diag(d) + U S Uᵀ. With W = diag(1 / d) U, it is by Woodbury's identity
/// diag(1 / d) - W (I + S Uᵀ W)⁻¹ S Wᵀ.
pub(crate) struct Woodbury {
    inverse_diagonal: Vec<Complex>,
    /// W, and what stands between it and its transpose.
    scaled_columns: Mat<Complex>,
    middle: Mat<Complex>,
}

impl Woodbury {
    /// The identity fails where d nearly vanishes. So to each entry below `least`, twice that is added,
    /// and taken back by one more column of U.
    pub fn new(
        mut diagonal: Vec<Complex>,
        columns: MatRef<'_, f64>,
        core: &Mat<Complex>,
        least: f64,
    ) -> Self {
        let size = diagonal.len();
        let small: Vec<usize> = (0..size).filter(|&i| diagonal[i].norm() < least).collect();
        let addition = Complex::new(0.0, 2.0 * least);
        small.iter().for_each(|&i| diagonal[i] += addition);
        let given = columns.ncols();
        let rank = given + small.len();
        let columns = Mat::from_fn(size, rank, |i, j| match j.checked_sub(given) {
            Some(added) => Complex::from(f64::from(small[added] == i)),
            None => Complex::from(columns[(i, j)]),
        });
        let core = Mat::from_fn(rank, rank, |i, j| match i.max(j) < given {
            true => core[(i, j)],
            false => -addition * f64::from(i == j),
        });
        let inverse_diagonal: Vec<Complex> = diagonal.iter().map(Complex::inv).collect();
        let scaled_columns = Mat::from_fn(size, rank, |i, j| inverse_diagonal[i] * columns[(i, j)]);
        let projected = dense::product(columns.transpose(), scaled_columns.as_ref());
        let mut capacitance = dense::product(core.as_ref(), projected.as_ref());
        (0..rank).for_each(|i| capacitance[(i, i)] += 1.0);
        Self { inverse_diagonal, scaled_columns, middle: dense::solve_columns(capacitance, core) }
    }

    pub fn solve(&self, loads: &Mat<Complex>) -> Mat<Complex> {
        let projected = dense::product(self.scaled_columns.transpose(), loads.as_ref());
        let weights = dense::product(self.middle.as_ref(), projected.as_ref());
        let change = dense::product(self.scaled_columns.as_ref(), weights.as_ref());
        Mat::from_fn(loads.nrows(), loads.ncols(), |i, j| {
            self.inverse_diagonal[i] * loads[(i, j)] - change[(i, j)]
        })
    }
}

#[test]
fn a_low_rank_is_found_and_solved_with_as_a_dense_matrix_is() {
    const SIZE: usize = 12;
    for seed in 0..20 {
        let values = vector::random(5 * SIZE, seed);
        let (factor, others) = MatRef::from_column_major_slice(&values, SIZE, 5).split_at_col(3);
        let matrix = dense::product(factor, factor.transpose());
        assert!(terms(&matrix, &[1.0; SIZE], 2).is_none());
        let found = terms(&matrix, &[2.0; SIZE], 5).unwrap();
        assert_eq!(found.len(), 3);

        // One entry of the diagonal is zero, as at an undamped resonance.
        let mut diagonal: Vec<Complex> = others.col(0).iter().map(|&value| value.into()).collect();
        diagonal[4] = Complex::ZERO;
        let columns = Mat::from_fn(SIZE, 3, |i, j| found[j].1[i]);
        let core = Mat::from_fn(3, 3, |i, j| Complex::new(0.0, f64::from(i == j) * found[i].0));
        let whole = Mat::from_fn(SIZE, SIZE, |i, j| {
            diagonal[i] * f64::from(i == j) + Complex::I * matrix[(i, j)]
        });
        let loads = Mat::from_fn(SIZE, 1, |i, _| Complex::from(others[(i, 1)]));
        let solved = Woodbury::new(diagonal, columns.as_ref(), &core, 1e-4).solve(&loads);
        let exact = dense::solve_columns(whole, loads);
        assert!((solved - &exact).norm_max() < 1e-9 * exact.norm_max());
    }
}
