//! Linear algebra, eigenvalues, Newton and continuation. Knows no mechanics.

pub(crate) mod arnoldi;
pub(crate) mod assignment;
pub(crate) mod banded;
mod block_diagonal;
pub(crate) mod cholesky;
pub(crate) mod complex_lu;
pub(crate) mod continuation;
mod deflation;
pub(crate) mod dense;
pub(crate) mod eigen;
pub(crate) mod failure;
pub(crate) mod gmres;
mod lanczos;
mod lanes;
pub(crate) mod least_squares;
pub(crate) mod low_rank;
pub(crate) mod maximise;
pub(crate) mod newton;
pub(crate) mod regression;
pub(crate) mod sparse;
mod supernode;
pub(crate) mod thin;
pub(crate) mod vector;
pub(crate) mod zeros;

pub(crate) use num_complex::Complex64 as Complex;

/// Keeps a divisor from being zero, and is far below any physical value.
pub(crate) const TINY: f64 = 1e-100;

/// Runs `kernel` compiled for the processor's vector units. It must be `#[inline(always)]`.
#[inline(always)]
pub(crate) fn vectorised<R>(kernel: impl FnOnce() -> R) -> R {
    pulp::Arch::new().dispatch(kernel)
}

pub(crate) fn hertz(omega: f64) -> f64 {
    omega / std::f64::consts::TAU
}

pub(crate) fn radians(hertz: f64) -> f64 {
    hertz * std::f64::consts::TAU
}
