//! Small linear least squares, by the normal equations on columns of unit length.

use super::dense::{self, Lu};
use faer::Mat;
use faer::linalg::matmul::matmul;
use faer::traits::ComplexField;
use faer::{Accum, Par};

/// (AᴴA)⁻¹ Aᴴ, which takes the data to the coefficients of the columns of `design`. `None` if those
/// depend on each other.
pub(crate) fn estimator<T: ComplexField<Real = f64>>(design: &Mat<T>) -> Option<Mat<T>> {
    let lengths: Vec<f64> = design.col_iter().map(|column| column.norm_l2()).collect();
    let shrunk = |value: &T, column: usize| T::mul_real_impl(value, &lengths[column].recip());
    let scaled = Mat::from_fn(design.nrows(), design.ncols(), |i, j| shrunk(&design[(i, j)], j));
    let adjoint =
        Mat::from_fn(design.ncols(), design.nrows(), |j, i| T::conj_impl(&scaled[(i, j)]));
    let normal = dense::product(adjoint.as_ref(), scaled.as_ref());
    let solved = Lu::new(normal).solve(adjoint);
    let estimator = Mat::from_fn(solved.nrows(), solved.ncols(), |j, i| shrunk(&solved[(j, i)], j));
    (design.nrows() >= design.ncols() && estimator.is_all_finite()).then_some(estimator)
}

pub(crate) struct Regression<T> {
    /// A column for each column of the data.
    pub coefficients: Mat<T>,
    /// The data less the fit.
    pub residuals: Mat<T>,
    /// For each coefficient: its standard error, for data with independent errors of size one.
    pub error_gains: Vec<f64>,
}

impl<T: ComplexField<Real = f64>> Regression<T> {
    pub fn new(design: &Mat<T>, data: &Mat<T>) -> Option<Self> {
        let estimator = estimator(design)?;
        let coefficients = dense::product(estimator.as_ref(), data.as_ref());
        let mut residuals = data.clone();
        matmul(
            residuals.as_mut(),
            Accum::Add,
            design,
            &coefficients,
            T::from_f64_impl(-1.0),
            Par::Seq,
        );
        let error_gains = estimator.row_iter().map(|row| row.norm_l2()).collect();
        Some(Self { coefficients, residuals, error_gains })
    }

    /// Of the data about the fit, allowing for the coefficients that were fitted.
    pub fn scatter(&self) -> f64 {
        let freedom =
            (self.residuals.nrows() - self.coefficients.nrows()).max(1) * self.residuals.ncols();
        self.residuals.norm_l2() / (freedom as f64).sqrt()
    }
}

#[test]
fn a_straight_line_has_the_textbook_slope_and_error() {
    let design = Mat::from_fn(5, 2, |i, j| (1e6 * (i as f64 - 2.0)).powi(j as i32));
    let line = Regression::new(&design, &faer::mat![[1.0], [3.0], [2.0], [5.0], [4.0]]).unwrap();
    assert!((line.coefficients[(1, 0)] - 0.8e-6).abs() < 1e-18);
    assert!((line.scatter() * line.error_gains[1] - 0.12_f64.sqrt() * 1e-6).abs() < 1e-18);
}
