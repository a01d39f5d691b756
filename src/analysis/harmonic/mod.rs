//! Harmonic balance, condensed onto the joints: d = e F - R Q(d) at each harmonic.
//!
//! d is the joint deformation, and Q the laws' departure from their linear springs. R is the linear
//! structure's receptance between the joints, and e that from the force F to them.
//!
//! The unknowns x are d in knees, as `[joint row][harmonic][real, imaginary]`.

mod alternating;
pub(crate) mod backbone;
mod balance;
pub(crate) mod branch;
mod contact_cycle;
mod coupled_points;
pub(crate) mod energy_balance;
mod fold;
pub(crate) mod fold_tracking;
mod forced;
mod fourier;
mod free_vibration;
mod jacobian;
pub(crate) mod neighbours;
mod nonlinearity;
mod phase_resonance;
mod piece;
mod point;
mod sampling;
pub(crate) mod side_branch;
mod summits;
mod truncation;

pub(crate) use alternating::Alternating;
pub(crate) use balance::Problem;
pub(crate) use contact_cycle::{ContactCycle, contact_cycles};
pub(crate) use forced::Forced;
pub(crate) use fourier::Fourier;
pub(crate) use free_vibration::FreeVibration;
pub(crate) use nonlinearity::{Layout, Nonlinearity, Springs, Tangent};
pub(crate) use phase_resonance::PhaseResonance;
pub(crate) use point::{Point, element_amplitudes};
pub(crate) use truncation::warning as truncation_warning;
