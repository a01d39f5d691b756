//! Floquet stability of periodic solutions, with the joints' states.
//!
//! A small perturbation δ of a motion with the period T obeys linear equations, so δ(T) = M δ(0).
//! The eigenvalues of the monodromy matrix M are the multipliers, and the motion is stable if all
//! lie inside the unit circle. See Nayfeh and Balachandran (1995), Applied Nonlinear Dynamics.
//!
//! Under odd laws a symmetric motion has the same linear equations in both halves of its period. M is
//! then the square of the matrix for one half, whose positive eigenvalues break the symmetry.

mod bifurcation;
mod floquet;
mod jumps;
mod linear;
mod monodromy;
mod multipliers;
mod orbit;
mod projection;
mod step;
mod survey;
mod tangents;

pub(crate) use bifurcation::{Bifurcation, BifurcationKind};
pub(crate) use floquet::{Floquet, Stability};
pub(crate) use jumps::{Jump, jumps};
pub(crate) use multipliers::Multiplier;
pub(crate) use survey::{Survey, survey};
