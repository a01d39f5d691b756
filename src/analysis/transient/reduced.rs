//! Newmark's step on a few modes and the residual flexibility R that they leave (MacNeal, 1971):
//!
//! q̈ + c q̇ + λ q = Vᵀ p,    w + β ẇ = p,    motion = V q + R w.
//!
//! p are the loads at the ports and V the modes there, each with its coordinate q, damping c and
//! eigenvalue λ. With stiffness-proportional damping βK the residual motion R w lags its loads,
//! and for slipped joints that lag is much of the damping.

use super::{PeriodicLoads, Structure};
use crate::analysis::receptance::{ModalData, Ritz};
use crate::error::Result;
use crate::numerics::sparse::{self, Sparse};
use crate::numerics::thin::{Double, Single};
use crate::numerics::{Complex, dense, vector};
use crate::system::{Damping, System};
use faer::Mat;

/// An entry of a coupled damping matrix is rounding when its square is below this share of C_ii C_jj.
const ROUNDING_SQUARED: f64 = 1e-20;

pub(crate) struct ReducedOrder<'a> {
    data: &'a ModalData,
    time_step: f64,
    flexibility: Mat<f64>,
    shapes: Double,
    residual: Single,
    /// For each mode: 1 / (4/Δt² + 2c/Δt + λ).
    compliance: Vec<f64>,
    /// 1 / (1 + 2β/Δt)
    lag: f64,
    /// q, q̇ and Vᵀ p.
    coordinates: Vec<f64>,
    rates: Vec<f64>,
    modal_loads: Vec<f64>,
    /// Now, and at the end of the coming step if its loads are zero.
    now: Lagged,
    coming: Lagged,
}

/// w and R w.
#[derive(Clone)]
struct Lagged {
    loads: Vec<f64>,
    motion: Vec<f64>,
}

/// A reduced model whose damping couples its vectors, as a small system that takes the full model's
/// time step. `data` is a viscous equivalent at `omega`, and `full` gives the joints and sensors.
pub(crate) fn as_system(data: &ModalData, ritz: &Ritz, omega: f64, full: &System) -> System {
    let size = ritz.size();
    let modes = data.eigenvalues.len();
    let diagonal = |value: &dyn Fn(usize) -> f64| {
        sparse::from_entries((size, size), (0..size).map(|i| (i, i, value(i))))
    };
    let mut rest = Mat::from_fn(size, size, |i, j| ritz.loss(omega, i, j) / omega);
    for correction in &data.corrections {
        rest[(correction.column, correction.column)] += correction.viscous;
    }
    let is_felt =
        |i, j, value: f64| value * value > ROUNDING_SQUARED * (rest[(i, i)] * rest[(j, j)]).abs();
    let general = Some(sparse::from_dense(rest.as_ref(), is_felt));
    System {
        statics: Default::default(),
        stiffness: diagonal(&|vector| data.eigenvalues.get(vector).copied().unwrap_or(1.0)),
        mass: diagonal(&|vector| f64::from(vector < modes)),
        rounding: full.rounding,
        rigid_body_modes: Some(data.zeros),
        damping: Damping { proportional: data.proportional, general, ..Damping::default() },
        joints: full.joints.clone(),
        ports: sparse::from_dense(
            faer::concat![[&data.shapes, &ritz.statics]].as_ref(),
            |_, _, _| true,
        ),
        sensors: full.sensors.clone(),
        base: full.base.clone(),
        expansion: Sparse::eye(size),
        warnings: Vec::new(),
    }
}

impl<'a> ReducedOrder<'a> {
    pub fn new(data: &'a ModalData, time_step: f64) -> Self {
        let rate = 2.0 / time_step;
        let joints = data.joints;
        let inputs = data.port_layout().inputs();
        let modes = data.eigenvalues.len();
        let [residual, _] = data.residual(modes, data.shift);
        let compliance: Vec<f64> = data
            .eigenvalues
            .iter()
            .zip(&data.damping)
            .map(|(eigenvalue, damping)| 1.0 / (rate * (rate + damping) + eigenvalue))
            .collect();
        let lag = 1.0 / (1.0 + rate * data.proportional.retardation_time());

        // lag R + V diag(compliance) Vᵀ
        let mut flexibility = lag * residual.subrows(0, joints);
        let weighted =
            Mat::from_fn(modes, inputs, |mode, port| compliance[mode] * data.shapes[(port, mode)]);
        dense::add_product(
            flexibility.as_mut(),
            1.0,
            data.shapes.subrows(0, joints),
            weighted.as_ref(),
        );
        let at_rest = Lagged { loads: vec![0.0; inputs], motion: vec![0.0; data.shapes.nrows()] };
        Self {
            data,
            time_step,
            flexibility,
            shapes: Double::new(data.shapes.as_ref()),
            residual: Single::new(residual.as_ref()),
            compliance,
            lag,
            coordinates: vec![0.0; modes],
            rates: vec![0.0; modes],
            modal_loads: vec![0.0; modes],
            now: at_rest.clone(),
            coming: at_rest,
        }
    }

    /// Δq over a step that ends under the modal `load`.
    fn modal_change(&self, mode: usize, load: f64) -> f64 {
        let carried = 4.0 * self.rates[mode] / self.time_step
            - 2.0 * self.data.eigenvalues[mode] * self.coordinates[mode];
        self.compliance[mode] * (carried + self.modal_loads[mode] + load)
    }

    /// Vᵀ `loads`
    fn project(&self, loads: &[f64]) -> Vec<f64> {
        (0..self.coordinates.len())
            .map(|mode| vector::dot(loads, self.data.shapes.col_as_slice(mode)))
            .collect()
    }

    fn lagged(&self, loads: Vec<f64>) -> Lagged {
        let mut motion = vec![0.0; self.data.shapes.nrows()];
        self.residual.add_product(&loads, 1, &mut motion);
        Lagged { loads, motion }
    }

    /// Ends the step of the modes under `loads`. Returns Σ c Δq².
    fn advance_modes(&mut self, loads: &[f64]) -> f64 {
        let modal_loads = self.project(loads);
        let mut loss = 0.0;
        for (mode, &load) in modal_loads.iter().enumerate() {
            let change = self.modal_change(mode, load);
            loss += self.data.damping[mode] * change * change;
            self.coordinates[mode] += change;
            self.rates[mode] = 2.0 * change / self.time_step - self.rates[mode];
        }
        self.modal_loads = modal_loads;
        loss
    }

    /// Ends the step of the residual motion under `loads`. Returns β Δwᵀ R Δw.
    fn advance_residual(&mut self, loads: &[f64]) -> f64 {
        let mut lagged_loads = self.coming.loads.clone();
        vector::add_scaled(&mut lagged_loads, self.lag, loads);
        let next = self.lagged(lagged_loads);
        let load_change = vector::difference(&next.loads, &self.now.loads);
        let motion_change = vector::difference(&next.motion, &self.now.motion);

        // The trapezoidal rule carries w + lag (p - 2w) forward, and lag p = w - coming.
        let carried = 2.0 * (1.0 - self.lag);
        for (coming, next) in self.coming.loads.iter_mut().zip(&next.loads) {
            *coming = carried * next - *coming;
        }
        for (coming, next) in self.coming.motion.iter_mut().zip(&next.motion) {
            *coming = carried * next - *coming;
        }
        self.now = next;
        self.data.proportional.retardation_time() * vector::dot(&load_change, &motion_change)
    }
}

impl Structure for ReducedOrder<'_> {
    fn flexibility(&self) -> &Mat<f64> {
        &self.flexibility
    }

    fn predict(&mut self) -> Vec<f64> {
        let coordinates: Vec<f64> = (0..self.coordinates.len())
            .map(|mode| self.coordinates[mode] + self.modal_change(mode, 0.0))
            .collect();
        let mut deformation = self.coming.motion[..self.data.joints].to_vec();
        self.shapes.add_product(&coordinates, 1, &mut deformation);
        deformation
    }

    fn commit(&mut self, loads: &[f64]) -> (Vec<f64>, f64) {
        let modal_loss = self.advance_modes(loads);
        let residual_loss = self.advance_residual(loads);
        let mut motion = self.now.motion.clone();
        self.shapes.add_product(&self.coordinates, 1, &mut motion);
        (motion, (modal_loss + residual_loss) / self.time_step)
    }

    fn energy(&mut self) -> f64 {
        let modes = self.coordinates.iter().zip(&self.data.eigenvalues);
        let twice_strain: f64 = modes.map(|(q, eigenvalue)| eigenvalue * q * q).sum();
        let twice_kinetic = vector::dot(&self.rates, &self.rates);
        let twice_residual_strain = vector::dot(&self.now.loads, &self.now.motion);
        (twice_strain + twice_kinetic + twice_residual_strain) / 2.0
    }

    fn start(&mut self, periodic: &PeriodicLoads) -> Result<Vec<Vec<Complex>>> {
        let mut lagged_loads = vec![0.0; self.data.port_layout().inputs()];
        let mut at_ports = Vec::new();
        for (harmonic, loads) in &periodic.harmonics {
            let omega = *harmonic as f64 * periodic.omega;
            let factors = self.data.proportional.dynamic_factors(omega);
            // w = p / (1 + iωβ). R takes real vectors, and Im w = Re(-i w).
            let [real, imaginary] = [Complex::ONE, -Complex::I].map(|turn| {
                self.lagged(loads.iter().map(|load| (turn * load / factors.stiffness).re).collect())
            });
            vector::add_scaled(&mut lagged_loads, 1.0, &real.loads);
            let parts = real.motion.iter().zip(&imaginary.motion);
            let mut motion: Vec<Complex> = parts.map(|(&re, &im)| Complex::new(re, im)).collect();
            for mode in self.data.modes_moved_by(*harmonic) {
                let shape = self.data.shapes.col_as_slice(mode);
                let modal_load: Complex =
                    loads.iter().zip(shape).map(|(load, shape)| load * shape).sum();
                let coordinate = modal_load / self.data.impedance(mode, omega);
                for (motion, shape) in motion.iter_mut().zip(shape) {
                    *motion += coordinate * shape;
                }
                self.coordinates[mode] += coordinate.re;
                self.rates[mode] -= omega * coordinate.im;
            }
            at_ports.push(motion);
        }
        let loads = periodic.at_start();
        self.modal_loads = self.project(&loads);
        let carried = lagged_loads.iter().zip(&loads).map(|(w, p)| w + self.lag * (p - 2.0 * w));
        self.coming = self.lagged(carried.collect());
        self.now = self.lagged(lagged_loads);
        Ok(at_ports)
    }
}
