//! How well a least-squares fit fixes its unknowns (Bates and Watts, 1988, Nonlinear Regression Analysis).
//!
//! With the sensitivity S, the covariance is (SᵀS / s² + P)⁻¹. s² is the variance of the residuals, times
//! (1 + ρ) / (1 - ρ) for the correlation ρ between neighbours, since a smooth misfit is worth few
//! independent points. P is the precision of a value that could lie anywhere within its bounds.

use crate::error::Result;
use crate::numerics::{dense, vector};
use faer::Mat;

/// Of the residuals. No model is closer to a structure than this, however well it fits.
const LEAST_SCATTER: f64 = 0.02;
/// A direction is not fixed if the data leave it this share of the error that the bounds alone would.
const UNFIXED_SHARE: f64 = 0.4;
/// An unknown with a smaller share in such a direction is not named.
const LEAST_NAMED_SHARE: f64 = 0.25;

pub(crate) struct Uncertainty {
    pub standard_errors: Vec<f64>,
    pub correlations: Vec<Vec<f64>>,
    /// Sets of unknowns that can change together, and leave the fit much as it is.
    pub unfixed: Vec<Vec<usize>>,
}

/// `widths` are those of the bounds. The residuals of each curve follow each other.
pub(crate) fn of(sensitivity: &Mat<f64>, residuals: &[f64], widths: &[f64]) -> Result<Uncertainty> {
    let count = widths.len();
    let squares = vector::dot(residuals, residuals);
    let freedom = residuals.len().saturating_sub(count).max(1) as f64;
    let neighbours =
        residuals.get(1..).map_or(0.0, |later| vector::dot(later, residuals) / squares).max(0.0);
    let inflation = ((1.0 + neighbours) / (1.0 - neighbours)).min(freedom);
    let scatter = (inflation * squares / freedom).sqrt().max(LEAST_SCATTER);
    // In units of the standard deviation of a uniform distribution, so that P is the identity.
    let units: Vec<f64> = widths.iter().map(|width| width / 12_f64.sqrt()).collect();
    let scaled =
        Mat::from_fn(residuals.len(), count, |i, j| sensitivity[(i, j)] * units[j] / scatter);
    let (precisions, directions) =
        dense::symmetric_eigen(dense::product(scaled.transpose(), scaled.as_ref()).as_ref())?;
    let variances: Vec<f64> = precisions.iter().map(|own| 1.0 / (own.max(0.0) + 1.0)).collect();
    let covariance = |i: usize, j: usize| -> f64 {
        (0..count).map(|k| directions[(i, k)] * directions[(j, k)] * variances[k]).sum()
    };
    let errors: Vec<f64> = (0..count).map(|i| covariance(i, i).sqrt()).collect();
    let members =
        |k: usize| (0..count).filter(|&i| directions[(i, k)].abs() > LEAST_NAMED_SHARE).collect();
    let mut unfixed: Vec<Vec<usize>> =
        (0..count).filter(|&k| variances[k].sqrt() > UNFIXED_SHARE).map(members).collect();
    unfixed.dedup();
    Ok(Uncertainty {
        correlations: (0..count)
            .map(|i| (0..count).map(|j| covariance(i, j) / (errors[i] * errors[j])).collect())
            .collect(),
        standard_errors: errors.iter().zip(&units).map(|(error, unit)| error * unit).collect(),
        unfixed,
    })
}

#[test]
fn a_line_has_the_textbook_errors_and_a_repeated_column_is_not_fixed() {
    let residuals: Vec<f64> = (0..20).map(|i| [0.5, -0.5][i % 2]).collect();
    let sensitivity = Mat::from_fn(20, 3, |i, j| [1.0, i as f64, i as f64][j]);
    let line = of(&sensitivity.subcols(0, 2).to_owned(), &residuals, &[1e4; 2]).unwrap();
    // s² = 5 / 18, Σ(x - x̄)² = 665 and Σx² = 2470.
    assert!((line.standard_errors[1] / (5.0_f64 / 18.0 / 665.0).sqrt() - 1.0).abs() < 1e-6);
    assert!((line.correlations[0][1] + 9.5 / (2470.0_f64 / 20.0).sqrt()).abs() < 1e-6);
    assert!(line.unfixed.is_empty());
    assert_eq!(of(&sensitivity, &residuals, &[1e2; 3]).unwrap().unfixed, [[1, 2]]);
}
