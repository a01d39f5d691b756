//! The joint laws, linearised at each time step of an orbit:
//!
//! [δs; δz⁺] = J [δd; δḋ; δz].
//!
//! s is the departure of the force from the linear spring, z the state before the step and z⁺ that
//! after it. The law itself gives J, with dual numbers. J jumps where a joint sticks or slips, so
//! it is averaged over several grids of steps, each shifted by a part of a step. That places each
//! jump within its step.

use super::orbit::Orbit;
use super::step::Motions;
use crate::analysis::joints::{JointLaws, LawGroup, Member, Motion};
use crate::error::Result;
use crate::laws::{Response, Seeds};
use crate::limits;
use faer::Mat;

/// The grids times an element's states stay below this, since many sliders smooth J by themselves.
const GRIDS_TIMES_STATES: usize = 64;
const FEWEST_GRIDS: usize = 2;
/// A departure from the linear spring of less than this share of it is rounding.
const ROUNDING: f64 = 1e-12;
/// A state's derivatives, here and inside the law.
const BYTES_PER_DERIVATIVE: f64 = 24.0;

/// Of J.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub output: usize,
    pub input: usize,
    pub value: f64,
}

pub(super) struct Tangents {
    /// The joint rows, and as many again if any law depends on rates.
    pub rows: usize,
    pub rate_rows: usize,
    /// Of all elements.
    pub states: usize,
    /// The entries that are not zero, for each step.
    pub steps: Vec<Vec<Entry>>,
}

/// Which steps to take, and how.
#[derive(Clone, Copy)]
pub(super) struct Grid {
    /// In a period, and how many of those are wanted.
    pub steps: usize,
    pub span: usize,
    pub most_shifts: usize,
    pub warm_up_cycles: usize,
}

/// The elements of one law, each once on every shifted grid.
struct Sampled<'a> {
    group: &'a LawGroup,
    shifts: usize,
    time_step: f64,
    /// d and ḋ at `[step][shift][row]`.
    motion: [Vec<Vec<f64>>; 2],
}

impl Tangents {
    pub fn new(joints: &JointLaws, orbit: &Orbit, grid: Grid) -> Result<Self> {
        let rows = joints.rows();
        let has_rates = joints.groups.iter().any(|group| group.law.law.is_rate_dependent());
        let rate_rows = if has_rates { rows } else { 0 };
        let mut tangents = Self { rows, rate_rows, states: 0, steps: vec![Vec::new(); grid.span] };
        for group in &joints.groups {
            tangents.add(&Sampled::new(group, orbit, grid), grid)?;
        }
        Ok(tangents)
    }

    /// J `inputs` at one step.
    pub fn apply(&self, step: usize, inputs: &Motions) -> Motions {
        let mut outputs = Mat::zeros(inputs.nrows(), self.rows + self.states);
        for &Entry { output, input, value } in &self.steps[step] {
            for (sum, x) in
                outputs.col_as_slice_mut(output).iter_mut().zip(inputs.col_as_slice(input))
            {
                *sum += value * x;
            }
        }
        outputs
    }

    /// For each state, the factor that makes it the root of an energy: between how strongly it moves
    /// the force, and how weakly the deformation moves it.
    pub fn state_weights(&self, stiffnesses: &[f64], omega: f64) -> Vec<f64> {
        let mut effects = vec![0.0_f64; self.states];
        let mut causes = vec![0.0_f64; self.states];
        for &Entry { output, input, value } in self.steps.iter().flatten() {
            match (output.checked_sub(self.rows), input.checked_sub(self.rows + self.rate_rows)) {
                (None, Some(state)) => {
                    effects[state] = effects[state].max(value.abs() / stiffnesses[output].sqrt());
                }
                (Some(state), None) => {
                    let per_deformation = if input < self.rows { value } else { value * omega };
                    let cause = per_deformation.abs() / stiffnesses[input % self.rows].sqrt();
                    causes[state] = causes[state].max(cause);
                }
                _ => {}
            }
        }
        let weight = |(effect, cause): (f64, f64)| {
            let choices = [(effect / cause).sqrt(), effect, cause.recip()];
            choices.into_iter().find(|weight| weight.is_normal()).unwrap_or(1.0)
        };
        effects.into_iter().zip(causes).map(weight).collect()
    }

    fn add(&mut self, sampled: &Sampled<'_>, grid: Grid) -> Result<()> {
        let law = &sampled.group.law;
        let components = law.components;
        let size = law.state_size;
        let of_motion = if law.law.is_rate_dependent() { 2 * components } else { components };
        let directions = of_motion + size;
        let copies = sampled.group.members.len() * sampled.shifts;
        limits::check_memory(
            BYTES_PER_DERIVATIVE * (copies * size) as f64 * directions as f64,
            "the derivatives of the law's states",
            "give the law fewer states",
        )?;
        let unit_rows = |first: usize, count: usize| {
            let mut rows = vec![0.0; count * directions];
            rows.iter_mut().skip(first).step_by(directions + 1).for_each(|seed| *seed = 1.0);
            rows
        };
        let velocity = unit_rows(components, of_motion - components);
        let deformation = unit_rows(0, components);
        let seeds =
            Seeds { directions, deformation: &deformation, velocity: &velocity, speed: &[] };
        let state_seeds = unit_rows(of_motion, size).repeat(copies);

        let mut response = sampled.warmed_up(grid)?;
        for step in 0..grid.span {
            response.state_tangents.clone_from(&state_seeds);
            sampled.respond(step..step + 1, 1, seeds, &mut response)?;
            for (position, member) in sampled.group.members.iter().enumerate() {
                let mut block = sampled.mean(&response.force_tangents, position);
                for (component, stiffness) in member.element.stiffnesses().enumerate() {
                    let entry = &mut block[component * (directions + 1)];
                    let departure = *entry - stiffness;
                    *entry = if departure.abs() > ROUNDING * stiffness { departure } else { 0.0 };
                }
                block.extend(sampled.mean(&response.state_tangents, position));
                let rows = member.element.rows.clone();
                let first_state = self.rows + self.states + position * size;
                let states = first_state..first_state + size;
                let mut inputs: Vec<usize> = rows.clone().collect();
                inputs.extend(rows.clone().take(of_motion - components).map(|row| self.rows + row));
                inputs.extend(states.clone().map(|state| self.rate_rows + state));
                for (output, values) in rows.chain(states).zip(block.chunks_exact(directions)) {
                    let felt = inputs.iter().zip(values).filter(|(_, value)| **value != 0.0);
                    self.steps[step].extend(felt.map(|(&input, &value)| Entry {
                        output,
                        input,
                        value,
                    }));
                }
            }
        }
        self.states += sampled.group.members.len() * size;
        Ok(())
    }
}

impl<'a> Sampled<'a> {
    fn new(group: &'a LawGroup, orbit: &Orbit, grid: Grid) -> Self {
        let law = &group.law;
        let shifts =
            (GRIDS_TIMES_STATES / (law.state_size + 1)).clamp(FEWEST_GRIDS, grid.most_shifts);
        let time_step = orbit.period() / grid.steps as f64;
        let sample = |order: i32| -> Vec<Vec<f64>> {
            let time = |index: usize| time_step * (0.5 + (index as f64 + 0.5) / shifts as f64);
            (0..grid.steps * shifts).map(|index| orbit.deformation_at(time(index), order)).collect()
        };
        let motion = [sample(0), if law.law.is_rate_dependent() { sample(1) } else { Vec::new() }];
        Self { group, shifts, time_step, motion }
    }

    fn copies(&self) -> Vec<&Member> {
        self.group
            .members
            .iter()
            .flat_map(|member| std::iter::repeat_n(member, self.shifts))
            .collect()
    }

    /// With the states at the start of a period.
    fn warmed_up(&self, grid: Grid) -> Result<Response> {
        let state = self.group.initial_state(&self.copies())?;
        let mut response = Response { state, ..Response::default() };
        if !response.state.is_empty() {
            self.respond(0..grid.steps, grid.warm_up_cycles, Seeds::default(), &mut response)?;
        }
        Ok(response)
    }

    fn respond(
        &self,
        steps: std::ops::Range<usize>,
        passes: usize,
        seeds: Seeds<'_>,
        response: &mut Response,
    ) -> Result<()> {
        let [deformation, velocity] = self.motion.each_ref().map(|samples| {
            let mut histories = Vec::new();
            for member in self.group.members.iter().filter(|_| !samples.is_empty()) {
                for shift in 0..self.shifts {
                    for step in steps.clone() {
                        histories.extend(
                            &samples[step * self.shifts + shift][member.element.rows.clone()],
                        );
                    }
                }
            }
            histories
        });
        let motion = Motion {
            steps: steps.len(),
            passes,
            time_step: self.time_step,
            deformation: &deformation,
            velocity: &velocity,
        };
        self.group.respond(&self.copies(), motion, seeds, response)
    }

    /// Over the copies of the member at `position`, of `values` that every copy has as many of.
    fn mean(&self, values: &[f64], position: usize) -> Vec<f64> {
        let length = values.len() / (self.group.members.len() * self.shifts);
        let mut mean = vec![0.0; length];
        for copy in position * self.shifts..(position + 1) * self.shifts {
            for (sum, value) in mean.iter_mut().zip(&values[copy * length..]) {
                *sum += value / self.shifts as f64;
            }
        }
        mean
    }
}
