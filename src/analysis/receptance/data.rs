//! Modes and the remainder that they leave, seen at the ports.
//!
//! P (K - μM)⁻¹ Pᵀ ≈ V diag(1 / (λ - μ)) Vᵀ + R0 + (μ - σ) R1, where R0 and R1 are the value and
//! the slope at the shift σ of what the modes leave out (MacNeal, 1971; Rubin, 1975). V holds the
//! modes at the ports, λ their eigenvalues, and μ is ω² in an undamped structure.

use super::remainder::Condensation;
use super::ritz::{self, Ritz};
use crate::analysis::modal;
use crate::error::{Error, Result};
use crate::limits::{self, MOST_JOINT_COMPONENTS};
use crate::numerics::dense::{self, stored};
use crate::numerics::eigen::Wanted;
use crate::numerics::{Complex, hertz, sparse, vector};
use crate::progress::Progress;
use crate::system::{ModalCorrection, MovingBase, PortLayout, ProportionalDamping, System};
use faer::Mat;
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::sync::Arc;

/// Takes in a mode whose eigenvalue is known from another solution.
const EIGENVALUE_MARGIN: f64 = 1.001;
/// Relative to the highest mode's frequency: a damping 2ζω less negative than this is rounding.
const ROUNDING_OF_DAMPING: f64 = 1e-9;
/// A base is loose if more than this share of the mass that it should drive is in rigid-body modes.
const LOOSE_SHARE: f64 = 1e-4;
/// Both remainders, as computed and as packed in two precisions.
const BYTES_PER_ENTRY: f64 = 40.0;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ModalData {
    /// The number of joint rows.
    pub joints: usize,
    #[serde(rename = "rayleigh")]
    pub proportional: ProportionalDamping,
    pub eigenvalues: Vec<f64>,
    /// How many of them are rigid-body modes.
    pub zeros: usize,
    pub has_every_mode: bool,
    /// 2ζω of each mode, with every kind of damping.
    pub damping: Vec<f64>,
    /// V = P Φ
    #[serde(with = "stored")]
    pub shapes: Mat<f64>,
    /// σ, R0 and R1.
    pub shift: f64,
    pub value: Option<Remainder>,
    pub slope: Option<Remainder>,
    /// About the linear model.
    #[serde(default)]
    pub warnings: Vec<String>,
    /// For the modes that have a damping ratio of their own.
    #[serde(default)]
    pub corrections: Vec<ModalCorrection>,
    /// The damping that is not proportional, if there is any.
    #[serde(default)]
    pub coupling: Option<Arc<Ritz>>,
    #[serde(default)]
    pub base: Option<MovingBase>,
}

/// Every port by the joint rows and the force.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Remainder(#[serde(with = "stored")] pub Mat<f64>);

impl ModalData {
    pub fn new(system: &System, wanted: Wanted, progress: &Progress) -> Result<Self> {
        let joints = system.joint_rows();
        if joints > MOST_JOINT_COMPONENTS {
            return Err(Error::input(format!(
                "the joints have {joints} components and the limit is {MOST_JOINT_COMPONENTS}; make fewer of them nonlinear"
            )));
        }
        limits::check_memory(
            BYTES_PER_ENTRY * (joints * system.ports.rows()) as f64,
            "the joint receptance",
            "make fewer joints nonlinear",
        )?;
        progress.report("factorising", 0.0)?;
        let pencil = modal::pencil(system)?;
        let highest_corrected =
            vector::maximum(system.damping.modal.iter().map(|term| term.eigenvalue));
        let below = wanted.below.max(EIGENVALUE_MARGIN * highest_corrected);
        let modes = pencil.lowest(Wanted { below, ..wanted }, progress)?;
        let mut data = Self {
            joints,
            proportional: system.damping.proportional,
            eigenvalues: modes.values.clone(),
            zeros: modes.zeros,
            has_every_mode: modes.is_complete,
            damping: modal::modal_damping(system, &modes),
            shapes: sparse::multiply_dense(&system.ports, &modes.vectors),
            shift: pencil.shift,
            value: None,
            slope: None,
            warnings: modal::warnings(system, &modes),
            corrections: system.damping.modal.iter().map(|term| term.correction).collect(),
            coupling: None,
            base: system.base.clone(),
        };
        data.refuse_negative_damping()?;
        let condensation = Condensation { system, pencil: &pencil, modes: &modes, progress };
        let remainders = if system.damping.is_proportional() {
            condensation.onto(&system.ports, data.port_layout().inputs(), &[])?
        } else {
            let (basis, remainders) = ritz::condense(&condensation)?;
            data.coupling = Some(Arc::new(basis));
            remainders
        };
        data.value = Some(Remainder(remainders.value));
        data.slope = Some(Remainder(remainders.slope));
        Ok(data)
    }

    fn refuse_negative_damping(&self) -> Result<()> {
        let least =
            -ROUNDING_OF_DAMPING * self.eigenvalues.last().map_or(0.0, |value| value.sqrt());
        let is_negative = |&column: &usize| self.damping[column] < least;
        let Some(column) = (self.zeros..self.eigenvalues.len()).find(is_negative) else {
            return Ok(());
        };
        Err(Error::input(format!(
            "mode {} has a damping ratio of {:.3} %, so it would grow by itself; correct the negative damping in the model's files",
            column - self.zeros + 1,
            100.0 * self.damping_ratio(column)
        )))
    }

    /// (φᵀ M r)² is a mode's share of the mass that the base drives.
    pub fn refuse_loose_base(&self) -> Result<()> {
        let participation = self.shapes.row(self.port_layout().load());
        let in_rigid_modes = participation.subcols(0, self.zeros).squared_norm_l2();
        if self.base.is_some() && in_rigid_modes > LOOSE_SHARE * participation.squared_norm_l2() {
            return Err(Error::input(
                "the structure is free in the direction of `[base]`, so the base cannot move it; support it there, or drive it with a `[force]`",
            ));
        }
        Ok(())
    }

    /// The shape at `sensor` times that at the load: over the impedance, the mode's receptance.
    pub fn residue(&self, column: usize, sensor: usize) -> f64 {
        let ports = self.port_layout();
        self.shapes[(ports.sensor(sensor), column)] * self.shapes[(ports.load(), column)]
    }

    /// φᵀ Z φ. It leaves out what couples the modes, and is exact at the mode's own frequency.
    pub fn impedance(&self, column: usize, omega: f64) -> Complex {
        Complex::new(self.eigenvalues[column] - omega * omega, omega * self.damping[column])
    }

    /// Between the modes, with the viscous damping that loses as much at their mean frequency in
    /// place of a loss factor.
    pub fn modal_damping_matrix(&self) -> Mat<f64> {
        let size = self.eigenvalues.len();
        Mat::from_fn(size, size, |i, j| match &self.coupling {
            _ if i == j => self.damping[i],
            None => 0.0,
            Some(ritz) => {
                // A loss factor does nothing to a rigid-body mode.
                let omega = (self.eigenvalues[i] * self.eigenvalues[j]).powf(0.25);
                if omega > 0.0 {
                    ritz.loss(omega, i, j) / omega
                } else {
                    ritz.loss(1.0, i, j) - ritz.loss(0.0, i, j)
                }
            }
        })
    }

    /// The same modes with their damping ratios, but nothing to couple them.
    pub fn uncoupled(&self) -> Self {
        let correction = |column: usize| ModalCorrection {
            column,
            viscous: self.damping[column] - self.proportional.of_mode(self.eigenvalues[column]),
            hysteretic: 0.0,
        };
        let corrections = match self.coupling {
            Some(_) => (0..self.eigenvalues.len()).map(correction).collect(),
            None => self.corrections.clone(),
        };
        Self { corrections, coupling: None, ..self.clone() }
    }

    /// Adds to the viscous damping ratio of one mode, and leaves all else as it is.
    pub fn add_damping(&mut self, column: usize, ratio: f64) {
        let viscous = 2.0 * ratio * self.eigenvalues[column].sqrt();
        self.damping[column] += viscous;
        match self.corrections.iter_mut().find(|own| own.column == column) {
            Some(correction) => correction.viscous += viscous,
            None => self.corrections.push(ModalCorrection { column, viscous, hysteretic: 0.0 }),
        }
    }

    /// With viscous damping that loses as much at `omega` as the loss factor, for time integration.
    /// The coupling is left as it is.
    pub fn viscous_equivalent(mut self, omega: f64) -> Self {
        self.proportional = self.proportional.viscous_equivalent(omega);
        self.damping =
            self.eigenvalues.iter().map(|&value| self.proportional.of_mode(value)).collect();
        for correction in &mut self.corrections {
            *correction = correction.viscous_equivalent(omega);
            self.damping[correction.column] += correction.viscous;
        }
        self
    }

    pub fn has_loss_factor(&self) -> bool {
        let is_uneven = self.coupling.as_ref().is_some_and(|basis| basis.hysteretic.is_some());
        self.proportional.loss_factor() != 0.0 || is_uneven
    }

    pub fn port_layout(&self) -> PortLayout {
        PortLayout::new(self.joints)
    }

    /// R0 and R1, where the model has them.
    pub fn remainders(&self) -> [Option<&Mat<f64>>; 2] {
        [&self.value, &self.slope]
            .map(|remainder| remainder.as_ref().map(|Remainder(matrix)| matrix))
    }

    /// A mean joint force is in equilibrium with itself, and moves no rigid-body mode.
    pub fn modes_moved_by(&self, harmonic: usize) -> Range<usize> {
        let first = if harmonic == 0 { self.zeros } else { 0 };
        first..self.eigenvalues.len()
    }

    /// Undamped.
    pub fn frequency_hz(&self, column: usize) -> f64 {
        hertz(self.eigenvalues[column].sqrt())
    }

    pub fn damping_ratio(&self, column: usize) -> f64 {
        self.damping[column] / (2.0 * self.eigenvalues[column].sqrt())
    }

    /// The column of elastic mode `mode`, which counts from 1.
    pub fn column(&self, mode: usize) -> Result<usize> {
        let elastic = self.eigenvalues.len() - self.zeros;
        if (1..=elastic).contains(&mode) {
            return Ok(self.zeros + mode - 1);
        }
        Err(Error::input(format!(
            "there is no mode {mode}; the model has {elastic} elastic modes, counted from 1"
        )))
    }

    /// From the joint rows and the force to every port, for loads that are in equilibrium.
    pub fn static_flexibility(&self) -> Mat<f64> {
        let [value, _] = self.residual(self.zeros, 0.0);
        value
    }

    /// The value and slope at μ of all that the first `kept` modes leave out.
    pub fn residual(&self, kept: usize, mu: f64) -> [Mat<f64>; 2] {
        let ports = self.shapes.nrows();
        let inputs = self.port_layout().inputs();
        let [mut value, mut slope] = self
            .remainders()
            .map(|remainder| remainder.cloned().unwrap_or_else(|| Mat::zeros(ports, inputs)));
        faer::zip!(&mut value, &slope)
            .for_each(|faer::unzip!(value, slope)| *value += (mu - self.shift) * *slope);
        // A dropped mode v adds v vᵀ / (λ - μ) to the value, and v vᵀ / (λ - μ)² to the slope.
        let dropped = self.shapes.subcols(kept, self.eigenvalues.len() - kept);
        for (target, power) in [(&mut value, 1), (&mut slope, 2)] {
            let weighted = Mat::from_fn(dropped.ncols(), inputs, |mode, port| {
                dropped[(port, mode)] / (self.eigenvalues[kept + mode] - mu).powi(power)
            });
            dense::add_product(target.as_mut(), 1.0, dropped, weighted.as_ref());
        }
        [value, slope]
    }
}
