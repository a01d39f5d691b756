//! The balance equations at one point, and their derivatives there.
//!
//! The joints' loads -Q(x) and the force F make up p, and the linear structure answers with
//! y = R(ω) p at its ports. With δ the knees, the residual and its Jacobian are
//!
//! r = x - y_joints / δ,    ∂r/∂x = I + R Q' (in the units of x),    ∂r/∂a = -(∂y/∂a)_joints / δ,
//!
//! where a is any other unknown: ω, the force, or a backbone's damping. This is the dynamic
//! compliance form of Krack and Gross, Harmonic Balance for Nonlinear Vibration Problems (2019).

use super::fourier::Fourier;
use super::jacobian::{Border, Effort, Jacobian};
use super::neighbours::Neighbourhood;
use super::nonlinearity::{Layout, Nonlinearity, Tangent};
use crate::analysis::receptance::{FreeMode, Operator, Product, Receptance};
use crate::error::Result;
use crate::numerics::failure::Attempt;
use crate::numerics::newton::Residual;
use crate::numerics::{Complex, vector};
use crate::progress::Progress;

/// At rest there is no x to measure the residual against, so it is measured against this share of
/// itself, and is then far from any tolerance.
const SCALE_AT_REST: f64 = 1e-3;
/// A harmonic's arclength scale is this many times its own length, but no more than the length of
/// all of x, and no less than the share below of that.
const HARMONIC_SCALE: f64 = 4.0;
const LEAST_HARMONIC_SCALE: f64 = 0.1;
/// Keeps the scales of a motionless solution positive.
const LEAST_LENGTH: f64 = 1e-300;

#[derive(Clone, Copy)]
pub(crate) struct Problem<'a> {
    pub receptance: &'a dyn Receptance,
    pub nonlinearity: &'a dyn Nonlinearity,
    /// Where the local part of the receptance is banded, Newton factorises that band.
    pub neighbourhood: Option<&'a Neighbourhood>,
    /// On the residual, relative to the joint deformations.
    pub tolerance: f64,
    pub progress: &'a Progress,
}

/// What the structure is driven by.
#[derive(Clone, Copy)]
pub(super) struct Excitation {
    pub omega: f64,
    /// The first harmonic at the load's port.
    pub force: Complex,
    /// For a backbone.
    pub free_mode: Option<FreeMode>,
}

/// When Q' is found. With Q it costs little more, and later it costs a second pass of the laws.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Linearise {
    Now,
    OnDemand,
}

pub(super) struct Balance<'a> {
    pub problem: Problem<'a>,
    pub x: Vec<f64>,
    pub omega: f64,
    /// R(ω)
    operator: Box<dyn Operator + 'a>,
    /// p, in physical units.
    pub loads: Vec<f64>,
    /// y, in physical units.
    pub response: Vec<f64>,
    tangent: Option<Tangent>,
}

impl<'a> Balance<'a> {
    pub fn new(
        problem: Problem<'a>,
        x: &[f64],
        excitation: Excitation,
        linearise: Linearise,
    ) -> Result<Self> {
        problem.progress.check()?;
        let Excitation { omega, force, free_mode } = excitation;
        let layout = problem.nonlinearity.layout();
        let (forces, tangent) = if linearise == Linearise::Now {
            let (forces, tangent) = problem.nonlinearity.linearise(x, omega)?;
            (forces, Some(tangent))
        } else {
            (problem.nonlinearity.forces(x, omega)?, None)
        };
        let operator = match &layout.fourier {
            Fourier { harmonics, periods: 1, .. } => {
                problem.receptance.at(harmonics, omega, free_mode)
            }
            Fourier { harmonics, periods, .. } => {
                problem.receptance.at_subharmonics(harmonics, omega, *periods)
            }
        }?;
        let loads = with_force(layout, layout.loads(&forces), force);
        let response = operator.apply(Product::Exact, &loads);
        Ok(Self { problem, x: x.to_vec(), omega, operator, loads, response, tangent })
    }

    pub fn layout(&self) -> &'a Layout {
        self.problem.nonlinearity.layout()
    }

    /// r, and its size relative to x.
    pub fn residual(&self) -> Residual {
        let mut values = self.x.clone();
        self.layout().subtract_response(&mut values, &self.response);
        let length = vector::norm(&values);
        let motion = vector::norm(&self.x);
        let scale = if motion > 0.0 { motion } else { SCALE_AT_REST * length };
        let size = if length == 0.0 { 0.0 } else { length / scale };
        Residual { values, size }
    }

    /// The first harmonic at a sensor.
    pub fn at_sensor(&self, sensor: usize) -> Complex {
        self.reading(&self.response, sensor)
    }

    /// The first harmonic at a sensor, of y or of a derivative of y.
    pub fn reading(&self, values: &[f64], sensor: usize) -> Complex {
        self.first_harmonic(values, self.layout().port_layout().sensor(sensor))
    }

    /// The first harmonic at the load's port, of p, of y or of a derivative of y.
    pub fn at_load(&self, values: &[f64]) -> Complex {
        self.first_harmonic(values, self.layout().port_layout().load())
    }

    fn first_harmonic(&self, values: &[f64], port: usize) -> Complex {
        let fourier = &self.layout().fourier;
        fourier.row(values, port)[fourier.fundamental()]
    }

    /// ∂y/∂ω = (∂R/∂ω) p + R ∂p/∂ω, of which the second term is for laws that depend on rates.
    pub fn by_frequency(&mut self) -> Result<Vec<f64>> {
        let layout = self.layout();
        let mut slope = self.operator.apply(Product::FrequencySlope, &self.loads);
        vector::scale(&mut slope, layout.fourier.repetition(1.0));
        let tangent = tangent(&mut self.tangent, self.problem, &self.x, self.omega)?;
        if let Some(forces) = &tangent.by_speed {
            let response = self.operator.apply(Product::Exact, &layout.loads(forces));
            vector::add_scaled(&mut slope, 1.0 / self.omega, &response);
        }
        Ok(slope)
    }

    /// ∂y/∂ξ, for the damping C - ξ M.
    pub fn by_damping(&self) -> Vec<f64> {
        self.operator.apply(Product::DampingSlope, &self.loads)
    }

    /// √|uᵀ M u| of the first harmonic u, from pᵀ (∂R/∂ξ) p = iω uᵀ M u. Where the structure moves in
    /// one phase, as at a resonance, that is the coordinate of its mass-normalised shape.
    pub fn modal_amplitude(&self) -> f64 {
        let slope = self.by_damping();
        let ports = 0..self.layout().port_layout().inputs();
        let terms = ports
            .map(|port| self.first_harmonic(&self.loads, port) * self.first_harmonic(&slope, port));
        (terms.sum::<Complex>().norm() / self.omega).sqrt()
    }

    /// The change in y when the force grows by `force`.
    pub fn by_force(&self, force: Complex) -> Vec<f64> {
        let loads = with_force(self.layout(), vec![0.0; self.x.len()], force);
        self.operator.apply(Product::Exact, &loads)
    }

    /// The gradients by x of the real and of the imaginary first harmonic of y at the load's port.
    pub fn load_port_gradients(&mut self) -> Result<[Vec<f64>; 2]> {
        // R is symmetric, so the load's row is its column.
        let column = self.by_force(Complex::ONE);
        self.gradients(column[..self.x.len()].as_chunks().0)
    }

    /// Of ln |y| at a sensor: by x, and then by the unknowns that have these `slopes` of y.
    /// d ln |y| = Re(dy / y)
    pub fn log_amplitude_gradient(
        &mut self,
        sensor: usize,
        slopes: &[Vec<f64>],
    ) -> Result<Vec<f64>> {
        let weight = self.at_sensor(sensor).inv();
        let [mut row, imaginary] = self.sensor_gradients(sensor)?;
        vector::scale(&mut row, weight.re);
        vector::add_scaled(&mut row, -weight.im, &imaginary);
        row.extend(slopes.iter().map(|slope| (weight * self.reading(slope, sensor)).re));
        Ok(row)
    }

    /// By x, of the real and of the imaginary first harmonic of y at a sensor.
    pub fn sensor_gradients(&mut self, sensor: usize) -> Result<[Vec<f64>; 2]> {
        let layout = self.layout();
        let slot = layout.fourier.fundamental();
        let row = self.operator.sensor_row(slot, layout.port_layout().sensor(sensor));
        let mut entries = vec![[0.0; 2]; self.x.len() / 2];
        for (harmonics, value) in entries.chunks_exact_mut(layout.fourier.harmonics.len()).zip(row)
        {
            harmonics[slot] = [value.re, value.im];
        }
        self.gradients(&entries)
    }

    /// Of Re(e p) and Im(e p), for a row e of R with an entry for each joint row and harmonic.
    fn gradients(&mut self, entries: &[[f64; 2]]) -> Result<[Vec<f64>; 2]> {
        let layout = self.layout();
        // Re(e p) = Re e Re p - Im e Im p, and Im(e p) = Im e Re p + Re e Im p.
        let of_real_part: Vec<f64> = entries.iter().flat_map(|&[re, im]| [re, -im]).collect();
        let of_imaginary_part: Vec<f64> = entries.iter().flat_map(|&[re, im]| [im, re]).collect();
        let tangent = tangent(&mut self.tangent, self.problem, &self.x, self.omega)?;
        let gradient = |weights: Vec<f64>| {
            let weights = layout.loads(&weights);
            let mut gradient = Vec::with_capacity(weights.len());
            for (first, size, block) in tangent.blocks.blocks() {
                let by_unknown = block.chunks_exact(size);
                gradient.extend(by_unknown.map(|forces| vector::dot(forces, &weights[first..])));
            }
            gradient
        };
        Ok([gradient(of_real_part), gradient(of_imaginary_part)])
    }

    /// ∂r/∂a, from ∂y/∂a.
    pub fn jacobian_column(&self, response_slope: &[f64]) -> Vec<f64> {
        let mut column = vec![0.0; self.x.len()];
        self.layout().subtract_response(&mut column, response_slope);
        column
    }

    /// With ∂r/∂x inside `border`, to the relative tolerance `forcing`.
    pub fn solve(
        &mut self,
        border: Border,
        load: &[f64],
        forcing: f64,
        effort: &mut Effort,
    ) -> Attempt<Vec<f64>> {
        effort.newton_iterations += 1;
        let jacobian = Jacobian {
            layout: self.layout(),
            operator: self.operator.as_ref(),
            tangent: &tangent(&mut self.tangent, self.problem, &self.x, self.omega)?.blocks,
            neighbourhood: self.problem.neighbourhood,
            progress: self.problem.progress,
        };
        Ok(jacobian.solve(border, load.to_vec(), forcing, effort)?)
    }
}

/// Q' at x, which is found now unless it is `known`.
fn tangent<'t>(
    known: &'t mut Option<Tangent>,
    problem: Problem<'_>,
    x: &[f64],
    omega: f64,
) -> Result<&'t Tangent> {
    match known {
        Some(tangent) => Ok(tangent),
        None => {
            let (_, tangent) = problem.nonlinearity.linearise(x, omega)?;
            Ok(known.insert(tangent))
        }
    }
}

/// Appends the row of the load's port to the joints' loads.
fn with_force(layout: &Layout, mut loads: Vec<f64>, force: Complex) -> Vec<f64> {
    let first_harmonic = loads.len() + 2 * layout.fourier.fundamental();
    loads.resize(loads.len() + layout.fourier.width(), 0.0);
    loads[first_harmonic] = force.re;
    loads[first_harmonic + 1] = force.im;
    loads
}

/// Arclength scales for x. Each higher harmonic is measured against its own size, so that a
/// superharmonic resonance shortens the steps while it is still small.
pub(super) fn joint_scales(layout: &Layout, x: &[f64]) -> Vec<f64> {
    let whole = vector::norm(x).max(LEAST_LENGTH);
    let mut of_one_row = Vec::new();
    for slot in 0..layout.fourier.harmonics.len() {
        let scale = HARMONIC_SCALE * layout.fourier.norm_of_slot(x, slot);
        of_one_row.extend([scale.clamp(LEAST_HARMONIC_SCALE * whole, whole); 2]);
    }
    of_one_row.repeat(layout.rows())
}
