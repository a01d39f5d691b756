//! Time integration by the average acceleration of Newmark (1959), in its trapezoidal form:
//!
//! (4M/Δt² + 2C/Δt + K) Δu = p_n + p_n+1 - 2K u_n + 4M v_n/Δt,  v_n+1 = 2Δu/Δt - v_n.
//!
//! u and v are the displacement and the velocity at step n, and Δu = u_n+1 - u_n. The loads p act
//! at the ports only, so by the Woodbury identity Newton runs on the joint deformations alone, and
//! one factorisation serves the whole run.

mod full;
mod load_case;
mod modal_terms;
mod newmark;
mod record;
mod reduced;
mod run;
mod settling;
mod slid_springs;

pub(crate) use full::{FullOrder, effective_stiffness};
pub(crate) use load_case::{LoadCase, LoadTable, Waveform};
pub(crate) use newmark::Newmark;
pub(crate) use record::{Energy, History, Period};
pub(crate) use reduced::{ReducedOrder, as_system};
pub(crate) use run::run;

use crate::error::Result;
use crate::numerics::Complex;
use faer::Mat;

/// Harmonic loads on the joint rows and the force, whose steady response is a starting state.
pub(crate) struct PeriodicLoads {
    pub omega: f64,
    /// Each harmonic's number, and its amplitude at every port that takes a load.
    pub harmonics: Vec<(usize, Vec<Complex>)>,
}

/// The linear structure that the joints act on. Loads span the joint rows and the force.
pub(crate) trait Structure {
    /// The joint deformation at the end of a step that a unit load at that instant causes.
    fn flexibility(&self) -> &Mat<f64>;

    /// The joint deformation at the end of the coming step, if the loads then are zero.
    fn predict(&mut self) -> Vec<f64>;

    /// Ends the step under `loads`. Returns the motion of every port and the viscous loss.
    fn commit(&mut self, loads: &[f64]) -> (Vec<f64>, f64);

    /// Kinetic and strain energy, computed afresh from the state.
    fn energy(&mut self) -> f64;

    /// Takes up the steady state at t = 0. Returns each harmonic of the motion of every port.
    fn start(&mut self, periodic: &PeriodicLoads) -> Result<Vec<Vec<Complex>>>;
}

impl PeriodicLoads {
    /// The loads at t = 0.
    fn at_start(&self) -> Vec<f64> {
        let ports = self.harmonics.first().map_or(0, |(_, loads)| loads.len());
        (0..ports)
            .map(|port| self.harmonics.iter().map(|(_, loads)| loads[port].re).sum())
            .collect()
    }
}
