//! Analyses of a [`System`](crate::system::System).

pub(crate) mod calibration;
pub(crate) mod extraction;
pub(crate) mod harmonic;
pub(crate) mod identification;
pub(crate) mod joints;
pub(crate) mod linear;
pub(crate) mod modal;
mod port_flexibility;
pub(crate) mod preload;
pub(crate) mod quasi_static;
pub(crate) mod receptance;
pub(crate) mod reduction;
pub(crate) mod stability;
pub(crate) mod statics;
pub(crate) mod stepper;
pub(crate) mod sweep;
pub(crate) mod transient;

/// A little inertia keeps the mean harmonic of a free structure solvable. It stands in for ω² there,
/// relative to the fundamental's.
const MEAN_REGULARISATION: f64 = 1e-7;
