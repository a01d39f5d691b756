//! The alternating frequency-time scheme (Cameron and Griffin, 1989), with its exact Jacobian:
//!
//! q(x) = A s(δ S x) / (k δ),    ∂q/∂x = A (∂s/∂d) S / k.
//!
//! x holds the Fourier coefficients of an element's deformation d, in units of its knee δ. S takes
//! coefficients to time samples and A takes samples back. s = g(d) - k d is the departure of the
//! law's force from the linear spring. The law itself carries the columns of S through its history
//! as dual numbers, so that a hysteretic state is differentiated too.

use super::fourier::Fourier;
use super::nonlinearity::{Layout, Nonlinearity, Tangent};
use super::sampling::{Coefficient, ProjectedTangent, Sampling};
use crate::analysis::joints::{JointLaws, Member, Motion};
use crate::error::Result;
use crate::laws::{Response, Seeds};
use crate::numerics::{dense, vector};
use faer::{Mat, MatMut, MatRef};
use std::f64::consts::TAU;
use std::ops::Range;

/// Elements a call, few enough that their histories stay in the cache.
const BATCH: usize = 8;

pub(crate) struct Alternating {
    layout: Layout,
    samplings: Vec<Sampling>,
}

/// Some elements of one group, and their departures s over the period.
struct Batch<'a> {
    sampling: &'a Sampling,
    members: &'a [&'a Member],
    response: &'a Response,
}

#[derive(Clone, Copy, PartialEq)]
enum Output {
    Forces,
    ForcesAndTangents,
}

impl Alternating {
    /// A law with state runs `warm_up_cycles` periods before the one that counts.
    pub fn new(joints: &JointLaws, fourier: Fourier, warm_up_cycles: usize) -> Self {
        let groups = joints.groups.iter();
        let samplings =
            groups.map(|group| Sampling::new(group, &fourier, warm_up_cycles)).collect();
        Self { layout: Layout::of_joints(joints, fourier), samplings }
    }

    /// An element's place in x and in q.
    fn unknowns_of(&self, member: &Member) -> Range<usize> {
        let width = self.layout.fourier.width();
        member.element.rows.start * width..member.element.rows.end * width
    }

    /// The members that may leave their linear range. For the others q is zero.
    fn active_members<'s>(&self, sampling: &'s Sampling, x: &[f64]) -> Vec<&'s Member> {
        let fourier = &self.layout.fourier;
        let is_active = |member: &&Member| {
            let linear_range = sampling.group.linear_range(member);
            linear_range == 0.0
                || fourier.amplitude_bound(&x[self.unknowns_of(member)]) > linear_range
        };
        sampling.group.members.iter().filter(is_active).collect()
    }

    /// factor δ basis x, as `[member][step][component]`.
    fn synthesise(
        &self,
        sampling: &Sampling,
        members: &[&Member],
        x: &[f64],
        basis: &Mat<f64>,
        factor: f64,
    ) -> Vec<f64> {
        let steps = sampling.steps;
        let components = sampling.group.law.components;
        let mut samples = vec![0.0; members.len() * steps * components];
        for (history, member) in samples.chunks_exact_mut(steps * components).zip(members) {
            let coefficients = &x[self.unknowns_of(member)];
            dense::add_product(
                MatMut::from_row_major_slice_mut(history, steps, components),
                factor * member.knee,
                basis.subrows(0, steps),
                MatRef::from_column_major_slice(coefficients, basis.ncols(), components),
            );
        }
        samples
    }

    /// Takes every active element through the period, and hands each batch to `consume`.
    fn evaluate_laws(
        &self,
        x: &[f64],
        omega: f64,
        output: Output,
        mut consume: impl FnMut(Batch<'_>),
    ) -> Result<()> {
        let omega = self.layout.fourier.repetition(omega);
        let mut response = Response::default();
        for sampling in &self.samplings {
            let velocity_seeds: Vec<f64> =
                sampling.velocity_seeds.iter().map(|seed| seed * omega).collect();
            let seeds = match output {
                Output::Forces => Seeds::default(),
                Output::ForcesAndTangents => Seeds {
                    directions: sampling.directions,
                    deformation: &sampling.deformation_seeds,
                    velocity: &velocity_seeds,
                    speed: &sampling.speed_seeds,
                },
            };
            for members in self.active_members(sampling, x).chunks(BATCH) {
                self.sample_departures(sampling, members, x, omega, seeds, &mut response)?;
                consume(Batch { sampling, members, response: &response });
            }
        }
        Ok(())
    }

    /// Leaves s in `response.force`. The tangents stay those of g.
    fn sample_departures(
        &self,
        sampling: &Sampling,
        members: &[&Member],
        x: &[f64],
        omega: f64,
        seeds: Seeds<'_>,
        response: &mut Response,
    ) -> Result<()> {
        let fourier = &self.layout.fourier;
        let deformation = self.synthesise(sampling, members, x, &fourier.synthesis, 1.0);
        let velocity = if sampling.has_rates() {
            self.synthesise(sampling, members, x, &fourier.rates, omega)
        } else {
            Vec::new()
        };
        let motion = Motion {
            steps: sampling.steps,
            passes: sampling.passes,
            time_step: TAU / (omega * fourier.samples as f64),
            deformation: &deformation,
            velocity: &velocity,
        };
        response.state = sampling.group.initial_state(members)?;
        sampling.group.respond(members, motion, seeds, response)?;
        let length = sampling.steps * sampling.group.law.components;
        let histories =
            response.force.chunks_exact_mut(length).zip(deformation.chunks_exact(length));
        for (member, (force, deformation)) in members.iter().zip(histories) {
            member.element.stiffness.subtract_linear_force(force, deformation);
        }
        Ok(())
    }

    /// q = A s / (k δ)
    fn project_forces(&self, batch: &Batch<'_>, forces: &mut [f64]) {
        let steps = batch.sampling.steps;
        let components = batch.sampling.group.law.components;
        let width = self.layout.fourier.width();
        let histories = batch.response.force.chunks_exact(steps * components);
        for (member, history) in batch.members.iter().zip(histories) {
            let coefficients = &mut forces[self.unknowns_of(member)];
            dense::add_product(
                MatMut::from_column_major_slice_mut(coefficients, width, components),
                1.0 / (member.element.nominal_stiffness(0) * member.knee),
                batch.sampling.analysis.as_ref(),
                MatRef::from_row_major_slice(history, steps, components),
            );
            self.to_units_of_each_component(member, coefficients);
        }
    }

    /// ∂q/∂x into each element's block, and ω ∂q/∂ω into `by_speed`.
    fn project_tangents(&self, batch: &Batch<'_>, blocks: &mut [&mut [f64]], by_speed: &mut [f64]) {
        let sampling = batch.sampling;
        let weights = sampling.tangent_weights();
        let columns = sampling.group.law.components * sampling.directions;
        let mut values = vec![0.0; weights.nrows() * columns];
        let histories = batch.response.force_tangents.chunks_exact(sampling.steps * columns);
        for (member, history) in batch.members.iter().zip(histories) {
            values.fill(0.0);
            dense::add_product(
                MatMut::from_row_major_slice_mut(&mut values, weights.nrows(), columns),
                1.0 / member.element.nominal_stiffness(0),
                weights.as_ref(),
                MatRef::from_row_major_slice(history, sampling.steps, columns),
            );
            let tangent = ProjectedTangent { sampling, values: &values };
            self.write_block(member, &tangent, blocks[member.index]);
            if sampling.has_rates() {
                let slopes = &mut by_speed[self.unknowns_of(member)];
                self.write_forces(member, slopes, |force| tangent.by_speed(force) / member.knee);
            }
        }
    }

    /// The block is transposed: each row is the derivative by one coefficient of the deformation.
    fn write_block(&self, member: &Member, tangent: &ProjectedTangent<'_>, block: &mut [f64]) {
        let fourier = &self.layout.fourier;
        let width = fourier.width();
        let size = self.unknowns_of(member).len();
        for (unknown, row) in block.chunks_exact_mut(size).enumerate() {
            let deformation = Coefficient { component: unknown / width, index: unknown % width };
            self.write_forces(member, row, |force| tangent.by_deformation(force, deformation));
            // Less the linear spring, which the mean's imaginary part never had.
            if !fourier.is_imaginary_part_of_mean(deformation.index) {
                let component = deformation.component;
                row[unknown] -= member.element.stiffness.of(component)
                    / member.element.nominal_stiffness(component);
            }
        }
    }

    fn write_forces(
        &self,
        member: &Member,
        target: &mut [f64],
        value: impl Fn(Coefficient) -> f64,
    ) {
        let width = self.layout.fourier.width();
        for (component, row) in target.chunks_exact_mut(width).enumerate() {
            for (index, entry) in row.iter_mut().enumerate() {
                *entry = value(Coefficient { component, index });
            }
        }
        self.to_units_of_each_component(member, target);
    }

    /// From forces over the element's reference stiffness to forces over each component's own.
    fn to_units_of_each_component(&self, member: &Member, forces: &mut [f64]) {
        let element = &member.element;
        if element.stiffness.is_isotropic() {
            return;
        }
        for (component, row) in forces.chunks_exact_mut(self.layout.fourier.width()).enumerate() {
            vector::scale(row, element.nominal_stiffness(0) / element.nominal_stiffness(component));
        }
    }
}

impl Nonlinearity for Alternating {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn forces(&self, x: &[f64], omega: f64) -> Result<Vec<f64>> {
        let mut forces = vec![0.0; x.len()];
        self.evaluate_laws(x, omega, Output::Forces, |batch| {
            self.project_forces(&batch, &mut forces)
        })?;
        Ok(forces)
    }

    fn linearise(&self, x: &[f64], omega: f64) -> Result<(Vec<f64>, Tangent)> {
        let mut forces = vec![0.0; x.len()];
        let mut by_speed = vec![0.0; x.len()];
        let mut blocks = self.layout.zero_blocks();
        let mut of_elements: Vec<&mut [f64]> =
            blocks.blocks_mut().map(|(_, _, block)| block).collect();
        self.evaluate_laws(x, omega, Output::ForcesAndTangents, |batch| {
            self.project_forces(&batch, &mut forces);
            self.project_tangents(&batch, &mut of_elements, &mut by_speed);
        })?;
        let has_rates = self.samplings.iter().any(Sampling::has_rates);
        Ok((forces, Tangent { blocks, by_speed: has_rates.then_some(by_speed) }))
    }
}
