//! Newmark's step on every degree of freedom of a system.
//!
//! The effective stiffness is factorised once as L Lᵀ. P takes the degrees of freedom to the ports,
//! and the damping is C = αM + βK + C_general, with any terms on single modes. A loss factor must
//! have been replaced by its viscous equivalent.

use super::modal_terms::ModalTerms;
use super::{PeriodicLoads, Structure};
use crate::analysis::{MEAN_REGULARISATION, port_flexibility};
use crate::error::{Error, Result};
use crate::limits;
use crate::numerics::cholesky::Cholesky;
use crate::numerics::sparse::{self, Sparse};
use crate::numerics::{Complex, complex_lu, vector};
use crate::progress::Progress;
use crate::system::{ModalTerm, System};
use faer::Mat;
use rayon::prelude::*;

/// The joint flexibility as computed, and as packed in two precisions.
const BYTES_PER_ENTRY: f64 = 20.0;

pub(crate) struct FullOrder<'a> {
    system: &'a System,
    time_step: f64,
    pub factor: Cholesky,
    modal_terms: ModalTerms,
    flexibility: Mat<f64>,
    displacement: Vec<f64>,
    velocity: Vec<f64>,
    /// K u and M v, carried from step to step.
    elastic_force: Vec<f64>,
    momentum: Vec<f64>,
    /// At the ports, at the end of the last step.
    loads: Vec<f64>,
    right_side: Vec<f64>,
    /// L⁻¹ of the right-hand side, before the loads at the step's end.
    half_solved: Vec<[f64; 1]>,
    /// The part of the factor that the ports depend on.
    reach: Vec<bool>,
}

/// 4M/Δt² + 2C/Δt + K
pub(crate) fn effective_stiffness(system: &System, time_step: f64) -> Sparse {
    let dynamic = sparse::combine(
        4.0 / (time_step * time_step),
        &system.mass,
        2.0 / time_step,
        &system.damping_matrix(),
    );
    sparse::combine(1.0, &system.stiffness, 1.0, &dynamic)
}

/// P (L Lᵀ)⁻¹ Pᵀ, from the ports that take loads to the joint rows.
fn joint_flexibility(
    system: &System,
    factor: &Cholesky,
    modal_terms: &ModalTerms,
    reach: &[bool],
    progress: &Progress,
) -> Result<Mat<f64>> {
    let shape = [system.joint_rows(), system.port_layout().inputs()];
    let solve =
        |loads: &[_]| factor.backward_within(modal_terms.apply(factor.forward(loads)), Some(reach));
    port_flexibility::between(&system.ports, shape, solve, progress)
}

/// The trapezoidal rule for a derivative: ẋ ← `rate` Δx - ẋ, where `rate` is 2/Δt.
fn advance_derivative(derivative: &mut [f64], rate: f64, change: &[f64]) {
    for (derivative, change) in derivative.iter_mut().zip(change) {
        *derivative = rate * change - *derivative;
    }
}

impl<'a> FullOrder<'a> {
    pub fn new(system: &'a System, time_step: f64, progress: &Progress) -> Result<Self> {
        let size = system.size();
        let joints = system.joint_rows();
        let inputs = system.port_layout().inputs();
        limits::check_memory(
            BYTES_PER_ENTRY * (joints * joints) as f64,
            "the joint flexibility",
            "make fewer joints nonlinear",
        )?;
        progress.report("factorising", 0.0)?;
        let Some(factor) = Cholesky::new(&effective_stiffness(system, time_step))? else {
            return Err(Error::input(
                "the model has a motion with neither stiffness nor mass, or negative damping; check its matrices",
            ));
        };
        let reach = factor.reach(system.ports.indices());
        let modal_terms = ModalTerms::new(&system.damping.modal, &factor, time_step);
        let flexibility = joint_flexibility(system, &factor, &modal_terms, &reach, progress)?;
        Ok(Self {
            system,
            time_step,
            factor,
            modal_terms,
            flexibility,
            displacement: vec![0.0; size],
            velocity: vec![0.0; size],
            elastic_force: vec![0.0; size],
            momentum: vec![0.0; size],
            loads: vec![0.0; inputs],
            right_side: vec![0.0; size],
            half_solved: Vec::new(),
            reach,
        })
    }

    /// What one sparse solve takes, as the yardstick for a step.
    pub fn time_a_solve(&self) -> f64 {
        const REPEATS: u32 = 10;
        let load = vector::random(self.right_side.len(), 1);
        let started = std::time::Instant::now();
        for _ in 0..REPEATS {
            std::hint::black_box(self.factor.solve(&load));
        }
        (started.elapsed() / REPEATS).as_secs_f64()
    }

    /// Δu, once the `loads` at the step's end complete the right-hand side.
    fn finish_solve(&mut self, loads: &[f64]) -> Vec<f64> {
        let mut applied = vec![0.0; self.right_side.len()];
        sparse::add_transposed(&mut applied, 1.0, &self.system.ports, loads);
        vector::add_scaled(&mut self.right_side, 1.0, &applied);
        let mut half_solved = self.factor.forward::<1>(applied.as_chunks().0);
        vector::add_scaled(half_solved.as_flattened_mut(), 1.0, self.half_solved.as_flattened());
        self.factor.backward(self.modal_terms.apply(half_solved)).into_flattened()
    }

    /// Solves Z(ω) u = Pᵀ `loads`, where ω is `harmonic` times `fundamental`.
    fn steady_response(
        &self,
        harmonic: usize,
        fundamental: f64,
        loads: &[Complex],
    ) -> Result<Mat<Complex>> {
        let system = self.system;
        let mut load = Mat::<Complex>::zeros(system.size(), 1);
        for (port, value) in loads.iter().enumerate() {
            for (dof, weight) in sparse::row(&system.ports, port) {
                load[(dof, 0)] += value * weight;
            }
        }
        let omega = harmonic as f64 * fundamental;
        let mut stiffness = system.dynamic_stiffness(omega, fundamental);
        if harmonic == 0 {
            stiffness
                .matrices
                .push((&system.mass, (MEAN_REGULARISATION * fundamental.powi(2)).into()));
        }
        stiffness.solve(&load)
    }
}

impl Structure for FullOrder<'_> {
    fn flexibility(&self) -> &Mat<f64> {
        &self.flexibility
    }

    fn predict(&mut self) -> Vec<f64> {
        let rate = 4.0 / self.time_step;
        let carried = self.momentum.iter().zip(&self.elastic_force);
        for (right_side, (momentum, elastic)) in self.right_side.iter_mut().zip(carried) {
            *right_side = rate * momentum - 2.0 * elastic;
        }
        sparse::add_transposed(&mut self.right_side, 1.0, &self.system.ports, &self.loads);
        self.half_solved = self.factor.forward(self.right_side.as_chunks().0);
        let change = self
            .factor
            .backward_within(self.modal_terms.apply(self.half_solved.clone()), Some(&self.reach))
            .into_flattened();
        let at_port = |port: usize| {
            sparse::row(&self.system.ports, port)
                .map(|(dof, weight)| weight * (self.displacement[dof] + change[dof]))
                .sum()
        };
        (0..self.flexibility.nrows()).map(at_port).collect()
    }

    fn commit(&mut self, loads: &[f64]) -> (Vec<f64>, f64) {
        let system = self.system;
        let rate = 2.0 / self.time_step;
        let alpha = system.damping.proportional.decay_rate();
        let beta = system.damping.proportional.retardation_time();
        self.loads.copy_from_slice(loads);
        let change = self.finish_solve(loads);

        // The loss is Δuᵀ C Δu / Δt. Taking the terms that are not in K off the right-hand side
        // leaves (1 + 2β/Δt) K Δu, which saves a product with K.
        let inertia = sparse::multiply(&system.mass, &change);
        let mut loss = alpha * vector::dot(&change, &inertia);
        if let Some(viscous) = &system.damping.general {
            let force = sparse::multiply(viscous, &change);
            loss += vector::dot(&change, &force);
            vector::add_scaled(&mut self.right_side, -rate, &force);
        }
        for ModalTerm { correction, port, .. } in &system.damping.modal {
            let of_mode = vector::dot(port, &change);
            loss += correction.viscous * of_mode * of_mode;
            vector::add_scaled(&mut self.right_side, -rate * correction.viscous * of_mode, port);
        }
        vector::add_scaled(&mut self.right_side, -rate * (rate + alpha), &inertia);
        let elastic_share = 1.0 / (1.0 + rate * beta);
        loss += beta * elastic_share * vector::dot(&change, &self.right_side);

        vector::add_scaled(&mut self.elastic_force, elastic_share, &self.right_side);
        vector::add_scaled(&mut self.displacement, 1.0, &change);
        advance_derivative(&mut self.velocity, rate, &change);
        advance_derivative(&mut self.momentum, rate, &inertia);
        (sparse::multiply(&system.ports, &self.displacement), loss / self.time_step)
    }

    fn energy(&mut self) -> f64 {
        self.elastic_force = sparse::multiply(&self.system.stiffness, &self.displacement);
        self.momentum = sparse::multiply(&self.system.mass, &self.velocity);
        let twice_strain = vector::dot(&self.displacement, &self.elastic_force);
        let twice_kinetic = vector::dot(&self.velocity, &self.momentum);
        (twice_strain + twice_kinetic) / 2.0
    }

    fn start(&mut self, periodic: &PeriodicLoads) -> Result<Vec<Vec<Complex>>> {
        let solve = |(harmonic, loads): &(usize, Vec<Complex>)| {
            self.steady_response(*harmonic, periodic.omega, loads)
        };
        let motions = periodic.harmonics.par_iter().map(solve).collect::<Result<Vec<_>>>()?;
        let mut at_ports = Vec::new();
        for ((harmonic, _), motion) in periodic.harmonics.iter().zip(motions) {
            let omega = *harmonic as f64 * periodic.omega;
            for (dof, value) in motion.col_as_slice(0).iter().enumerate() {
                self.displacement[dof] += value.re;
                self.velocity[dof] -= omega * value.im;
            }
            let port_motion = complex_lu::product(&self.system.ports, &motion);
            at_ports.push(port_motion.col_as_slice(0).to_vec());
        }
        self.loads = periodic.at_start();
        Ok(at_ports)
    }
}
