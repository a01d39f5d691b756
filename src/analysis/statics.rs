//! Static equilibrium of the joint elements, condensed onto them and followed in load steps:
//!
//! r = d + G s(d) - d_linear = 0,    ∂r/∂d = I + G S'.
//!
//! d is the deformation, s the departure of the forces from the springs that K holds, G the
//! structure's static flexibility and d_linear what d would be with s = 0. Rows are scaled by the
//! roots of their stiffnesses, so that lengths are roots of energies.

use super::joints::{JointLaws, SLOW_TIME_STEP};
use super::stepper::JointStepper;
use crate::error::Result;
use crate::numerics::dense::{self, Lu};
use crate::numerics::failure::{Attempt, Failure, Unsolved};
use crate::numerics::gmres::{self, Preconditioned};
use crate::numerics::vector;
use crate::progress::Progress;
use faer::{Mat, MatMut, MatRef};

/// On the residual, relative to the linear deformation or to the share below of the true one.
const TOLERANCE: f64 = 1e-10;
const SHARE_OF_DEFORMATION: f64 = 1e-3;
const MOST_ITERATIONS: usize = 60;
/// Whole steps find which points touch, although the residual may rise on the way. After this many
/// without a new best residual they are going round in a circle, and are shortened from then on.
const WHOLE_STEPS_WITHOUT_GAIN: usize = 4;
/// The line search tries this many step lengths, each half the last.
const STEP_LENGTHS: i32 = 12;
/// A load step that fails is halved, up to this many times.
const MOST_HALVINGS: i32 = 5;
/// The tangent keeps this share of every stiffness, so that it has an inverse where a part is loose.
const REGULARISATION: f64 = 1e-9;
/// A factorisation costs as much as one Krylov iteration for this many rows. GMRES on an earlier
/// one is tried first where that allows the number below.
const ROWS_PER_KRYLOV_ITERATION: usize = 40;
const FEWEST_KRYLOV_ITERATIONS: usize = 10;
const KRYLOV_TOLERANCE: f64 = 1e-6;

pub(crate) struct Equilibrium<'a> {
    /// With the forces of the last attempt.
    pub joints: JointStepper<'a>,
    roots: Vec<f64>,
    /// G, scaled.
    flexibility: Mat<f64>,
    factors: Option<Lu<f64>>,
    /// d_linear of the last step that converged.
    linear: Vec<f64>,
    progress: &'a Progress,
}

/// I + G S', with an earlier factorisation as its preconditioner.
struct Tangent<'a> {
    equilibrium: &'a Equilibrium<'a>,
    factors: &'a Lu<f64>,
}

impl<'a> Equilibrium<'a> {
    /// At rest, in the state that each element starts from.
    pub fn new(
        laws: &'a JointLaws,
        flexibility: MatRef<'_, f64>,
        progress: &'a Progress,
    ) -> Result<Self> {
        let mut equilibrium = Self {
            joints: JointStepper::new(laws, SLOW_TIME_STEP)?,
            roots: laws.row_nominal_stiffnesses().into_iter().map(f64::sqrt).collect(),
            flexibility: Mat::new(),
            factors: None,
            linear: Vec::new(),
            progress,
        };
        equilibrium.restart(flexibility, vec![0.0; laws.rows()]);
        Ok(equilibrium)
    }

    /// Goes on with another structure, on which the present state answers to `linear`.
    pub fn restart(&mut self, flexibility: MatRef<'_, f64>, linear: Vec<f64>) {
        let roots = &self.roots;
        self.flexibility = Mat::from_fn(roots.len(), roots.len(), |i, j| {
            roots[i] * flexibility[(i, j)] * roots[j]
        });
        self.factors = None;
        self.linear = linear;
    }

    /// At the end of the last step.
    pub fn deformation(&self) -> &[f64] {
        &self.joints.past[0]
    }

    /// Takes one load step, in several parts if it must. `guess` is of the deformation at its end.
    pub fn advance(&mut self, linear: &[f64], guess: Vec<f64>) -> Attempt<()> {
        self.advance_within(linear, guess, MOST_HALVINGS)
    }

    fn advance_within(&mut self, linear: &[f64], guess: Vec<f64>, halvings: i32) -> Attempt<()> {
        match self.solve(linear, guess) {
            Ok(deformation) => {
                self.joints.commit(&deformation);
                self.linear = linear.to_vec();
                Ok(())
            }
            Err(Unsolved::GaveUp(reason)) if halvings > 0 => {
                self.progress.log(format_args!("the load step is halved: {reason}"));
                let halfway: Vec<f64> = linear
                    .iter()
                    .zip(&self.linear)
                    .map(|(end, start)| (start + end) / 2.0)
                    .collect();
                self.advance_within(&halfway, self.deformation().to_vec(), halvings - 1)?;
                self.advance_within(linear, self.deformation().to_vec(), halvings - 1)
            }
            Err(reason) => Err(reason),
        }
    }

    fn scaled_length(&self, deformation: &[f64]) -> f64 {
        deformation.iter().zip(&self.roots).map(|(d, root)| (d * root).powi(2)).sum::<f64>().sqrt()
    }

    fn times_flexibility(&self, forces: &[f64], sum: &mut [f64]) {
        let size = forces.len();
        dense::add_product(
            MatMut::from_column_major_slice_mut(sum, size, 1),
            1.0,
            self.flexibility.as_ref(),
            MatRef::from_column_major_slice(forces, size, 1),
        );
    }

    /// Scaled.
    fn residual(&mut self, deformation: &[f64], linear: &[f64]) -> Result<Vec<f64>> {
        self.joints.attempt(deformation)?;
        let rows = 0..linear.len();
        let forces: Vec<f64> =
            rows.clone().map(|i| self.joints.forces[i] / self.roots[i]).collect();
        let mut residual: Vec<f64> =
            rows.map(|i| self.roots[i] * (deformation[i] - linear[i])).collect();
        self.times_flexibility(&forces, &mut residual);
        Ok(residual)
    }

    fn solve(&mut self, linear: &[f64], mut deformation: Vec<f64>) -> Attempt<Vec<f64>> {
        let mut residual = self.residual(&deformation, linear)?;
        let first_size = vector::norm(&residual);
        let mut best = f64::INFINITY;
        let mut without_gain = 0;
        let mut relative = f64::INFINITY;
        for iteration in 0..MOST_ITERATIONS {
            self.progress.check()?;
            let size = vector::norm(&residual);
            let of_state = SHARE_OF_DEFORMATION * self.scaled_length(&deformation);
            let scale = self.scaled_length(linear).max(of_state).max(first_size);
            relative = if size == 0.0 { 0.0 } else { size / scale };
            self.progress.log(format_args!("  newton {iteration}: residual {relative:.2e}"));
            if relative <= TOLERANCE {
                return Ok(deformation);
            }
            if without_gain < WHOLE_STEPS_WITHOUT_GAIN {
                without_gain = if size < best { 0 } else { without_gain + 1 };
            }
            best = best.min(size);
            let step = self.newton_step(&residual)?;
            let start = deformation.clone();
            for halvings in 0..STEP_LENGTHS {
                let length = 0.5_f64.powi(halvings);
                for (row, value) in deformation.iter_mut().enumerate() {
                    *value = start[row] - length * step[row] / self.roots[row];
                }
                residual = self.residual(&deformation, linear)?;
                if without_gain < WHOLE_STEPS_WITHOUT_GAIN || vector::norm(&residual) < size {
                    break;
                }
            }
        }
        Err(Failure::IterationLimit { iterations: MOST_ITERATIONS, residual: relative }.into())
    }

    /// Calls `visit` with the row, the column and the scaled value of each entry of S'.
    fn for_each_slope(&self, mut visit: impl FnMut(usize, usize, f64)) {
        for (first, size, block) in self.joints.tangent.blocks() {
            for (index, slope) in block.iter().enumerate() {
                let row = first + index % size;
                let column = first + index / size;
                let added = if row == column { REGULARISATION } else { 0.0 };
                visit(row, column, slope / (self.roots[row] * self.roots[column]) + added);
            }
        }
    }

    /// Solves (I + G S') step = residual at the last attempt.
    fn newton_step(&mut self, residual: &[f64]) -> Result<Vec<f64>, Failure> {
        let size = residual.len();
        let most_iterations = size / ROWS_PER_KRYLOV_ITERATION;
        if let Some(factors) = &self.factors
            && most_iterations >= FEWEST_KRYLOV_ITERATIONS
        {
            let mut tangent = Tangent { equilibrium: self, factors };
            let outcome = gmres::solve(&mut tangent, residual, KRYLOV_TOLERANCE, most_iterations);
            if outcome.residual <= KRYLOV_TOLERANCE {
                return Ok(outcome.solution);
            }
        }
        let mut jacobian = Mat::identity(size, size);
        self.for_each_slope(|row, column, slope| {
            let response = self.flexibility.col_as_slice(row);
            vector::add_scaled(jacobian.col_as_slice_mut(column), slope, response);
        });
        let step = self.factors.insert(Lu::new(jacobian)).solve_one(residual);
        if vector::norm(&step).is_finite() { Ok(step) } else { Err(Failure::SingularJacobian) }
    }
}

impl Preconditioned for Tangent<'_> {
    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        let mut forces = vec![0.0; x.len()];
        self.equilibrium.for_each_slope(|row, column, slope| forces[row] += slope * x[column]);
        y.copy_from_slice(x);
        self.equilibrium.times_flexibility(&forces, y);
    }

    fn precondition(&mut self, x: &[f64], y: &mut [f64]) {
        y.copy_from_slice(&self.factors.solve_one(x));
    }
}
