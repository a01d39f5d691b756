//! The receptance R(ω) = P Z(ω)⁻¹ Pᵀ between the ports: joint rows, then the force, then sensors.
//!
//! Z = K - ω²M + iωC + iD is the dynamic stiffness, and P takes the degrees of freedom to the ports.
//! Loads and responses are row-major, with a real and an imaginary part for each harmonic.

mod base;
mod coupled;
mod data;
mod direct;
mod modal;
mod modal_block;
mod modified;
mod remainder;
mod ritz;

pub(crate) use data::{ModalData, Remainder};
pub(crate) use direct::{DirectReceptance, deviation_from_direct};
pub(crate) use modal::ModalReceptance;
pub(crate) use modified::modified_frequency;
pub(crate) use ritz::Ritz;

use crate::error::Result;
use crate::numerics::Complex;
use crate::system::{DynamicFactors, ProportionalDamping, System};
use base::BaseDriven;
use coupled::CoupledReceptance;
use faer::Mat;
use std::sync::Arc;

pub(crate) trait Receptance: Send + Sync {
    /// The response of every port to a level of one.
    fn forced(&self, omega: f64) -> Result<Vec<Complex>>;

    /// R at these multiples of `omega`.
    fn at(
        &self,
        harmonics: &[usize],
        omega: f64,
        free: Option<FreeMode>,
    ) -> Result<Box<dyn Operator + '_>>;

    /// R at these multiples of `omega` / `periods`, for a load at `omega`. Slopes are by the former.
    fn at_subharmonics(
        &self,
        harmonics: &[usize],
        omega: f64,
        periods: usize,
    ) -> Result<Box<dyn Operator + '_>> {
        self.at(harmonics, omega / periods as f64, None)
    }
}

/// Changes the receptance for free vibration. The damping becomes C - ξ M, and the force's port
/// becomes the coordinate of one mode, which gets an added impedance iκ at the first harmonic.
/// That keeps R finite at the linear limit; a load of iκ times the coordinate cancels it.
#[derive(Clone, Copy)]
pub(crate) struct FreeMode {
    pub mode: usize,
    pub xi: f64,
    pub kappa: f64,
}

/// Which matrix multiplies the loads, and where the response is wanted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Product {
    /// At every port.
    Exact,
    /// At the joints only, and good to about seven digits.
    Fast,
    /// With dR/dω and dR/dξ, at every port.
    FrequencySlope,
    DampingSlope,
}

impl Product {
    /// For a derivative, those of the dynamic stiffness's factors at harmonic `h`.
    fn factor_slopes(
        self,
        damping: ProportionalDamping,
        h: f64,
        omega: f64,
    ) -> Option<DynamicFactors> {
        match self {
            Self::Exact | Self::Fast => None,
            Self::FrequencySlope => Some(damping.dynamic_factor_slopes(h, omega)),
            Self::DampingSlope => Some(DynamicFactors {
                stiffness: Complex::ZERO,
                mass: Complex::new(0.0, h * omega),
            }),
        }
    }
}

/// R at each harmonic of one frequency. A slot is a harmonic's place in its list.
pub(crate) trait Operator {
    /// `loads` has the joint rows and perhaps the force's.
    fn apply(&self, product: Product, loads: &[f64]) -> Vec<f64>;

    /// The part of an entry between joint rows that is local, for preconditioners.
    fn local(&self, slot: usize, row: usize, column: usize) -> Complex;

    /// Between the joint rows.
    fn dense(&self, slot: usize) -> Mat<Complex>;

    /// From the joint rows to the port of a sensor.
    fn sensor_row(&self, slot: usize, port: usize) -> Vec<Complex>;
}

/// From the modes and what they leave out, whatever the damping and the load.
pub(crate) fn from_modes(data: Arc<ModalData>) -> Box<dyn Receptance> {
    BaseDriven::if_moving(on_fixed_base(data.clone()), data.base.as_ref(), data.port_layout())
}

fn on_fixed_base(data: Arc<ModalData>) -> Box<dyn Receptance> {
    match data.coupling.clone() {
        Some(ritz) => Box::new(CoupledReceptance::new(data, ritz)),
        None => Box::new(ModalReceptance::new(data)),
    }
}

/// By direct solves, whatever the load.
pub(crate) fn from_solves(direct: DirectReceptance) -> Box<dyn Receptance> {
    let system: Arc<System> = direct.system.clone();
    BaseDriven::if_moving(Box::new(direct), system.base.as_ref(), system.port_layout())
}

/// Multiplies each (real, imaginary) pair of `values` by the next of `weights`.
fn weighted(values: &[f64], weights: impl Iterator<Item = Complex>) -> Vec<f64> {
    let mut products = values.to_vec();
    for (pair, weight) in products.as_chunks_mut::<2>().0.iter_mut().zip(weights) {
        let product = Complex::new(pair[0], pair[1]) * weight;
        *pair = [product.re, product.im];
    }
    products
}

fn as_complex(pairs: &[f64]) -> Vec<Complex> {
    pairs.as_chunks::<2>().0.iter().map(|&[re, im]| Complex::new(re, im)).collect()
}
