//! What is left for the modes of a [`Ritz`] basis once its static vectors are eliminated:
//!
//! diag(z) + i N_qq + N_qw diag(g) N_wq,
//!
//! in the symbols of [`coupled`](super::coupled). A few dashpots give N = L diag(n) Lᵀ with few
//! columns in L, and then the work grows only in proportion to the modes.

use super::ritz::{Projected, Ritz};
use crate::numerics::dense::{self, Lu};
use crate::numerics::low_rank::{self, Woodbury};
use crate::numerics::{Complex, TINY, vector};
use faer::{Mat, MatRef};

/// A low rank pays while there are at least this many modes to each column of L.
const MODES_PER_COLUMN: usize = 4;
/// Relative to ω². A mode with a smaller impedance z is at an undamped resonance.
const LEAST_IMPEDANCE: f64 = 1e-4;

pub(super) struct LowRankDamping {
    /// L, on the modes and then the static vectors that are damped.
    columns: Mat<f64>,
    /// Of each column, its weight in C and in D.
    weights: Vec<[f64; 2]>,
}

pub(super) enum ModalBlock {
    Dense(Lu<Complex>),
    LowRank(Woodbury),
}

impl LowRankDamping {
    /// `None` if the rank is not low.
    pub fn of(ritz: &Ritz, modes: usize) -> Option<Self> {
        let size = modes + ritz.damped_statics;
        let mut columns = Vec::new();
        let mut weights = Vec::new();
        for (kind, matrix) in [&ritz.viscous, &ritz.hysteretic].into_iter().enumerate() {
            let Some(Projected(matrix)) = matrix else { continue };
            // The modes have unit mass and the static vectors unit stiffness, so each has its own scale.
            let mut scales = Vec::new();
            for vectors in [0..modes, modes..size] {
                let largest = vector::maximum(vectors.clone().map(|i| matrix[(i, i)].abs()));
                scales.resize(vectors.end, largest.max(TINY).sqrt());
            }
            for (weight, column) in
                low_rank::terms(matrix, &scales, modes / MODES_PER_COLUMN - weights.len())?
            {
                weights.push(if kind == 0 { [weight, 0.0] } else { [0.0, weight] });
                columns.push(column);
            }
        }
        (!columns.is_empty()).then(|| Self {
            columns: Mat::from_fn(size, columns.len(), |i, j| columns[j][i]),
            weights,
        })
    }
}

impl ModalBlock {
    /// At the frequency `omega` of a harmonic, with the z of `impedances` and the g of `compliances`.
    pub fn new(
        ritz: &Ritz,
        low_rank: Option<&LowRankDamping>,
        omega: f64,
        impedances: Vec<Complex>,
        compliances: &[Complex],
    ) -> Self {
        let modes = impedances.len();
        // Nothing damps the mean, so its block is diag(z) alone.
        if omega == 0.0 {
            return Self::LowRank(Woodbury::new(
                impedances,
                Mat::zeros(modes, 0).as_ref(),
                &Mat::new(),
                0.0,
            ));
        }
        let Some(LowRankDamping { columns, weights }) = low_rank else {
            let coupling = Mat::from_fn(ritz.damped_statics, modes, |vector, mode| {
                ritz.loss(omega, modes + vector, mode)
            });
            let mut matrix = through_statics(coupling.as_ref(), compliances);
            for (j, impedance) in impedances.iter().enumerate() {
                (0..modes).for_each(|i| matrix[(i, j)].im += ritz.loss(omega, i, j));
                matrix[(j, j)] += impedance;
            }
            return Self::Dense(Lu::new(matrix));
        };
        let losses: Vec<f64> =
            weights.iter().map(|[viscous, hysteretic]| omega * viscous + hysteretic).collect();
        let (on_modes, on_statics) = columns.split_at_row(modes);
        let coupling =
            Mat::from_fn(on_statics.nrows(), losses.len(), |i, j| on_statics[(i, j)] * losses[j]);
        let mut core = through_statics(coupling.as_ref(), compliances);
        losses.iter().enumerate().for_each(|(i, loss)| core[(i, i)].im += loss);
        Self::LowRank(Woodbury::new(impedances, on_modes, &core, LEAST_IMPEDANCE * omega * omega))
    }

    pub fn solve(&self, loads: Mat<Complex>) -> Mat<Complex> {
        match self {
            Self::Dense(factors) => factors.solve(loads),
            Self::LowRank(inverse) => inverse.solve(&loads),
        }
    }
}

/// Aᵀ diag(g) A, where A is `coupling`.
fn through_statics(coupling: MatRef<'_, f64>, compliances: &[Complex]) -> Mat<Complex> {
    let size = coupling.ncols();
    let of_part = |part: fn(Complex) -> f64| {
        let weighted =
            Mat::from_fn(coupling.nrows(), size, |i, j| part(compliances[i]) * coupling[(i, j)]);
        dense::product(coupling.transpose(), weighted.as_ref())
    };
    let real = of_part(|g| g.re);
    let imaginary = of_part(|g| g.im);
    Mat::from_fn(size, size, |i, j| Complex::new(real[(i, j)], imaginary[(i, j)]))
}
