//! Takes every joint element through one time step at a time: try, then commit.

use super::joints::{JointLaws, LawGroup, Motion};
use crate::error::Result;
use crate::laws::{Response, Seeds};
use crate::numerics::dense::BlockDiagonal;

/// Δt v_n+1 = 3/2 d_n+1 - 2 d_n + 1/2 d_n-1: the second-order backward difference, which unlike
/// the trapezoidal rule does not ring at massless joints.
pub(super) const BACKWARD_DIFFERENCE: [f64; 3] = [1.5, -2.0, 0.5];

#[derive(Clone)]
pub(crate) struct JointStepper<'a> {
    pub joints: &'a JointLaws,
    time_step: f64,
    groups: Vec<GroupState>,
    /// Where each element's block starts in the tangent.
    block_starts: Vec<usize>,
    /// The deformation at the last three committed steps, the latest first.
    pub past: [Vec<f64>; 3],
    /// The deformation of the last trial.
    attempted: Vec<f64>,
    /// Of the last trial: s = g - k d, and ∂s/∂d with each block transposed.
    pub forces: Vec<f64>,
    pub tangent: BlockDiagonal,
}

#[derive(Clone)]
struct GroupState {
    /// The rows of B of every member.
    rows: Vec<usize>,
    /// ∂d/∂d and ∂v/∂d of one element. The second is empty if the law does not depend on rates.
    deformation_seeds: Vec<f64>,
    velocity_seeds: Vec<f64>,
    committed: Vec<f64>,
    trial: Response,
}

impl GroupState {
    fn new(group: &LawGroup, time_step: f64) -> Result<Self> {
        let size = group.law.components;
        let diagonal = |value: f64| {
            (0..size * size)
                .map(|entry| if entry % (size + 1) == 0 { value } else { 0.0 })
                .collect()
        };
        let has_rates = group.law.law.is_rate_dependent();
        Ok(Self {
            rows: group.members.iter().flat_map(|member| member.element.rows.clone()).collect(),
            deformation_seeds: diagonal(1.0),
            velocity_seeds: if has_rates {
                diagonal(BACKWARD_DIFFERENCE[0] / time_step)
            } else {
                Vec::new()
            },
            committed: group.initial_state(&group.members)?,
            trial: Response::default(),
        })
    }
}

impl<'a> JointStepper<'a> {
    /// At rest, in the state that each element starts from.
    pub fn new(joints: &'a JointLaws, time_step: f64) -> Result<Self> {
        let tangent =
            BlockDiagonal::zeros(joints.elements.iter().map(|element| element.rows.len()));
        let mut block_starts = Vec::new();
        let mut start = 0;
        for size in &tangent.sizes {
            block_starts.push(start);
            start += size * size;
        }
        let groups = joints.groups.iter().map(|group| GroupState::new(group, time_step));
        let rest = vec![0.0; joints.rows()];
        Ok(Self {
            joints,
            time_step,
            groups: groups.collect::<Result<_>>()?,
            block_starts,
            past: std::array::from_fn(|_| rest.clone()),
            attempted: rest.clone(),
            forces: rest,
            tangent,
        })
    }

    /// Finds the forces and the tangent for a step that ends at `deformation`.
    pub fn attempt(&mut self, deformation: &[f64]) -> Result<()> {
        self.attempted.copy_from_slice(deformation);
        for index in 0..self.groups.len() {
            self.try_group(index, deformation)?;
            self.subtract_linear_springs(index, deformation);
        }
        Ok(())
    }

    fn try_group(&mut self, index: usize, deformation: &[f64]) -> Result<()> {
        let group = &self.joints.groups[index];
        let state = &mut self.groups[index];
        let [of_next, of_last, of_earlier] = BACKWARD_DIFFERENCE;
        let [last, earlier, _] = &self.past;
        let rate = |&row: &usize| {
            (of_next * deformation[row] + of_last * last[row] + of_earlier * earlier[row])
                / self.time_step
        };
        let has_rates = !state.velocity_seeds.is_empty();
        let velocity: Vec<f64> =
            if has_rates { state.rows.iter().map(rate).collect() } else { Vec::new() };
        let deformation: Vec<f64> = state.rows.iter().map(|&row| deformation[row]).collect();
        let motion = Motion {
            steps: 1,
            passes: 1,
            time_step: self.time_step,
            deformation: &deformation,
            velocity: &velocity,
        };
        let seeds = Seeds {
            directions: group.law.components,
            deformation: &state.deformation_seeds,
            velocity: &state.velocity_seeds,
            speed: &[],
        };
        state.trial.state.clone_from(&state.committed);
        group.respond(&group.members, motion, seeds, &mut state.trial)
    }

    /// From a group's trial g and ∂g/∂d to s and ∂s/∂d.
    fn subtract_linear_springs(&mut self, index: usize, deformation: &[f64]) {
        let group = &self.joints.groups[index];
        let trial = &self.groups[index].trial;
        let size = group.law.components;
        let mut outputs = trial.force.iter().zip(trial.force_tangents.chunks_exact(size));
        for member in &group.members {
            let block = &mut self.tangent.values[self.block_starts[member.index]..];
            let rows = member.element.rows.clone().enumerate();
            for ((i, row), (force, gradient)) in rows.zip(&mut outputs) {
                let stiffness = member.element.stiffness.of(i);
                self.forces[row] = force - stiffness * deformation[row];
                for (j, slope) in gradient.iter().enumerate() {
                    block[j * size + i] = slope - if i == j { stiffness } else { 0.0 };
                }
            }
        }
    }

    /// Accepts the last attempt, which was at `deformation`.
    pub fn commit(&mut self, deformation: &[f64]) {
        for state in &mut self.groups {
            state.committed.clone_from(&state.trial.state);
        }
        self.past.rotate_right(1);
        self.past[0].copy_from_slice(deformation);
    }

    pub fn advance(&mut self, deformation: &[f64]) -> Result<()> {
        self.attempt(deformation)?;
        self.commit(deformation);
        Ok(())
    }

    /// g of the last trial.
    pub fn whole_forces(&self) -> Vec<f64> {
        let mut forces: Vec<f64> =
            self.joints.row_stiffnesses().iter().zip(&self.attempted).map(|(k, d)| k * d).collect();
        for state in &self.groups {
            for (&row, &force) in state.rows.iter().zip(&state.trial.force) {
                forces[row] = force;
            }
        }
        forces
    }

    /// What each element remembers.
    pub fn committed_states(&self) -> Vec<Vec<f64>> {
        let mut states = vec![Vec::new(); self.joints.elements.len()];
        for (group, state) in self.joints.groups.iter().zip(&self.groups) {
            let size = group.law.state_size;
            for (position, member) in group.members.iter().enumerate() {
                states[member.index] = state.committed[position * size..][..size].to_vec();
            }
        }
        states
    }
}
