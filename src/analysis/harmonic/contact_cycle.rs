//! What each contact point goes through in one period of a balanced motion.

use super::fourier::Fourier;
use crate::analysis::joints::{JointLaws, LawGroup, Member, Motion};
use crate::error::Result;
use crate::laws::{Response, Seeds};
use crate::numerics::vector;
use crate::system::{ContactState, JointElement};
use faer::Mat;
use std::f64::consts::TAU;

pub(crate) struct ContactCycle {
    pub element: JointElement,
    /// As `[sample][component]`, with the preload in them.
    pub deformation: Vec<f64>,
    pub force: Vec<f64>,
    /// Of the period, by [`ContactState`].
    pub shares: [f64; 3],
    /// In joules a cycle, by friction.
    pub dissipation: f64,
}

/// For the elements that `joints` gives a law, in their order. `x` is in knees, and the motion
/// repeats at the circular frequency `omega`.
pub(crate) fn contact_cycles(
    joints: &JointLaws,
    fourier: &Fourier,
    x: &[f64],
    omega: f64,
    warm_up_cycles: usize,
) -> Result<Vec<ContactCycle>> {
    let period = Period { fourier, x, omega, warm_up_cycles };
    let mut cycles = Vec::new();
    for group in &joints.groups {
        for member in &group.members {
            cycles.extend(period.of(group, member)?);
        }
    }
    cycles.sort_by_key(|cycle| cycle.element.rows.start);
    Ok(cycles)
}

struct Period<'a> {
    fourier: &'a Fourier,
    x: &'a [f64],
    omega: f64,
    warm_up_cycles: usize,
}

impl Period<'_> {
    /// factor δ basis x, as `[sample][component]`.
    fn history(&self, member: &Member, basis: &Mat<f64>, factor: f64) -> Vec<f64> {
        let width = self.fourier.width();
        let at = |sample: usize, row: usize| -> f64 {
            (0..width)
                .map(|i| factor * member.knee * basis[(sample, i)] * self.x[row * width + i])
                .sum()
        };
        let of_sample = |sample| member.element.rows.clone().map(move |row| at(sample, row));
        (0..self.fourier.samples).flat_map(of_sample).collect()
    }

    /// `None` unless the member is a preloaded contact point.
    fn of(&self, group: &LawGroup, member: &Member) -> Result<Option<ContactCycle>> {
        let Some((contact, preload)) = member.element.contact.as_ref().zip(member.preload.as_ref())
        else {
            return Ok(None);
        };
        let samples = self.fourier.samples;
        let mut deformation = self.history(member, &self.fourier.synthesis, 1.0);
        let velocity = self.history(member, &self.fourier.rates, self.omega);
        let time_step = TAU / (self.omega * samples as f64);
        let passes = 1 + self.warm_up_cycles;
        let motion = Motion {
            steps: samples,
            passes,
            time_step,
            deformation: &deformation,
            velocity: &velocity,
        };
        let mut response = Response { state: preload.state.clone(), ..Response::default() };
        group.respond(&[member], motion, Seeds::default(), &mut response)?;

        let components = group.law.components;
        let mut force = response.force;
        let mut counts = [0; 3];
        let mut dissipation = 0.0;
        let motions =
            deformation.chunks_exact_mut(components).zip(velocity.chunks_exact(components));
        for (force, (deformation, velocity)) in force.chunks_exact_mut(components).zip(motions) {
            dissipation += time_step * vector::dot(&force[1..], &velocity[1..]);
            vector::add_scaled(force, 1.0, &preload.force);
            vector::add_scaled(deformation, 1.0, &preload.deformation);
            counts[contact.state_under(force) as usize] += 1;
        }
        // A point that has settled below its limit still touches that once a period.
        let [stuck, slipping] =
            [ContactState::Stuck, ContactState::Slipping].map(|own| own as usize);
        if counts[slipping] == 1 && counts[ContactState::Open as usize] == 0 {
            counts[stuck] += std::mem::take(&mut counts[slipping]);
        }
        Ok(Some(ContactCycle {
            element: member.element.clone(),
            deformation,
            force,
            shares: counts.map(|count| f64::from(count) / samples as f64),
            dissipation: if counts[slipping] > 0 { dissipation } else { 0.0 },
        }))
    }
}
