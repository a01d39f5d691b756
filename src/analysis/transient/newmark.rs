//! One time step: damped Newton on d + G s(d) = d_linear, and the energy that changes hands.
//!
//! d is the joint deformation at the end of the step, and s(d) the departure of the joint forces
//! from their linear springs. G is the structure's flexibility over one step, and d_linear what d
//! would be with s = 0. The Jacobian is I + G S', with S' = ∂s/∂d.

use super::slid_springs::SlidSprings;
use super::{Energy, PeriodicLoads, Structure};
use crate::analysis::joints::{JointLaws, norm_in_knees};
use crate::analysis::stepper::JointStepper;
use crate::error::{Error, Result};
use crate::numerics::dense::BlockDiagonal;
use crate::numerics::failure::Failure;
use crate::numerics::gmres::{self, Preconditioned};
use crate::numerics::thin::{Double, Single};
use crate::numerics::{Complex, vector};
use crate::system::PortLayout;
use std::f64::consts::TAU;

const MOST_ITERATIONS: usize = 60;
/// The line search tries this many step lengths, each half the last.
const STEP_LENGTHS: i32 = 8;
/// GMRES aims at this share of Newton's tolerance, within the two limits below.
const TOLERANCE_MARGIN: f64 = 0.5;
/// A finer solve is wasted on a tangent that the next iteration changes.
const FINEST_FORCING: f64 = 1e-3;
/// Each solve at least halves the linearised residual.
const COARSEST_FORCING: f64 = 0.5;
const MOST_KRYLOV_ITERATIONS: usize = 200;
/// Of the steady motion, for the joints' memory to reach its closed loop.
const WARM_UP_PERIODS: usize = 3;
/// In knees. A smaller motion of a contact drowns in the rounding of its preload.
const LEAST_SCALE_OF_CONTACT: f64 = 1e-4;
/// Down to this tolerance single precision serves the residual too.
const SINGLE_TOLERANCE: f64 = 1e-5;

pub(crate) struct Newmark<'a, S> {
    pub structure: S,
    pub joints: JointStepper<'a>,
    pub time_step: f64,
    tolerance: f64,
    knees: Vec<f64>,
    /// G in double precision, if the tolerance needs it, and in single.
    exact: Option<Double>,
    fast: Single,
    /// The blocks of G that couple an element to itself.
    local_flexibility: BlockDiagonal,
    /// At every port.
    pub motion: Vec<f64>,
    /// On the joint rows and the force.
    loads: Vec<f64>,
    /// The coefficient of the structure's damping across each joint row, for the account of energy.
    pub joint_dashpots: Vec<f64>,
    slid_springs: SlidSprings,
    /// Since the start.
    pub energy: Energy,
    pub iterations: usize,
}

/// I + G S', in knees.
struct Tangent<'a> {
    flexibility: &'a Single,
    stiffness: &'a BlockDiagonal,
    knees: &'a [f64],
    preconditioner: BlockDiagonal,
    /// Work space for S' x.
    forces: Vec<f64>,
}

impl<'a, S: Structure> Newmark<'a, S> {
    /// At rest. `tolerance` is on each step's residual, relative to the joint deformation.
    pub fn new(
        structure: S,
        joints: &'a JointLaws,
        ports: usize,
        time_step: f64,
        tolerance: f64,
    ) -> Result<Self> {
        let stepper = JointStepper::new(joints, time_step)?;
        let flexibility = structure.flexibility();
        let mut local_flexibility = stepper.tangent.clone();
        for (first, size, block) in local_flexibility.blocks_mut() {
            for (index, entry) in block.iter_mut().enumerate() {
                *entry = flexibility[(first + index / size, first + index % size)];
            }
        }
        Ok(Self {
            exact: (tolerance < SINGLE_TOLERANCE).then(|| Double::new(flexibility.as_ref())),
            fast: Single::new(flexibility.as_ref()),
            structure,
            joints: stepper,
            time_step,
            tolerance,
            knees: joints.row_knees(),
            local_flexibility,
            motion: vec![0.0; ports],
            loads: vec![0.0; PortLayout::new(joints.rows()).inputs()],
            joint_dashpots: Vec::new(),
            slid_springs: SlidSprings::new(joints),
            energy: Energy::default(),
            iterations: 0,
        })
    }

    /// Starts from the response to `periodic`, with the joints' memory run in on that motion.
    pub fn start(&mut self, periodic: &PeriodicLoads) -> Result<()> {
        let harmonics = self.structure.start(periodic)?;
        let steps = WARM_UP_PERIODS * (TAU / (periodic.omega * self.time_step)).round() as usize;
        for remaining in (0..=steps).rev() {
            self.motion.fill(0.0);
            for ((harmonic, _), amplitudes) in periodic.harmonics.iter().zip(&harmonics) {
                let phase = -((harmonic * remaining) as f64) * periodic.omega * self.time_step;
                let phasor = Complex::cis(phase);
                for (motion, amplitude) in self.motion.iter_mut().zip(amplitudes) {
                    *motion += (amplitude * phasor).re;
                }
            }
            self.joints.advance(&self.motion[..self.knees.len()])?;
        }
        self.loads = periodic.at_start();
        Ok(())
    }

    /// Advances to an instant at which the force is `force`.
    pub fn step(&mut self, force: f64) -> Result<()> {
        let linear = self.structure.predict();
        let mut deformation = self.extrapolated_deformation();
        let loads = self.solve(&mut deformation, &linear, force)?;
        self.joints.commit(&deformation);
        let (motion, viscous) = self.structure.commit(&loads);
        let ports = PortLayout::new(linear.len());
        let work = |port: usize| {
            (self.loads[port] + loads[port]) / 2.0 * (motion[port] - self.motion[port])
        };
        self.energy.input += work(ports.load());
        self.energy.joints -= ports.joints().map(work).sum::<f64>();
        self.energy.slid += self.slid_springs.loss(&motion, &loads)
            - self.slid_springs.loss(&self.motion, &self.loads);
        self.energy.viscous += viscous;
        for (row, coefficient) in self.joint_dashpots.iter().enumerate() {
            self.energy.across_joints +=
                coefficient * (motion[row] - self.motion[row]).powi(2) / self.time_step;
        }
        self.motion = motion;
        self.loads = loads;
        Ok(())
    }

    /// Newton's first guess: the parabola through the last three steps.
    fn extrapolated_deformation(&self) -> Vec<f64> {
        let [last, earlier, earliest] = &self.joints.past;
        (0..last.len()).map(|row| 3.0 * (last[row] - earlier[row]) + earliest[row]).collect()
    }

    /// The loads at `deformation`, and the residual there in knees.
    fn residual(
        &mut self,
        deformation: &[f64],
        linear: &[f64],
        force: f64,
    ) -> Result<(Vec<f64>, Vec<f64>)> {
        self.joints.attempt(deformation)?;
        let loads: Vec<f64> =
            self.joints.forces.iter().map(|force| -force).chain([force]).collect();
        let mut residual = linear.to_vec();
        match &self.exact {
            Some(exact) => exact.add_product(&loads, 1, &mut residual),
            None => self.fast.add_product(&loads, 1, &mut residual),
        }
        for (value, (trial, knee)) in residual.iter_mut().zip(deformation.iter().zip(&self.knees)) {
            *value = (trial - *value) / knee;
        }
        Ok((loads, residual))
    }

    /// Corrects `deformation`, and returns the loads there.
    fn solve(&mut self, deformation: &mut [f64], linear: &[f64], force: f64) -> Result<Vec<f64>> {
        let (mut loads, mut residual) = self.residual(deformation, linear, force)?;
        // The earlier steps count too, so that the scale does not vanish as the motion passes zero.
        let least = if self.joints.joints.have_contact() { LEAST_SCALE_OF_CONTACT } else { 0.0 };
        let earlier_size = norm_in_knees(&self.joints.past[2], &self.knees).max(least);
        let scale =
            norm_in_knees(deformation, &self.knees).max(earlier_size).max(vector::norm(&residual));
        for _ in 0..MOST_ITERATIONS {
            let size = vector::norm(&residual);
            if size <= self.tolerance * scale {
                return Ok(loads);
            }
            self.iterations += 1;
            let forcing = TOLERANCE_MARGIN * self.tolerance * scale / size;
            let step = self.newton_step(&residual, forcing.clamp(FINEST_FORCING, COARSEST_FORCING));
            let start = deformation.to_vec();
            for halvings in 0..STEP_LENGTHS {
                let length = 0.5_f64.powi(halvings);
                for (row, value) in deformation.iter_mut().enumerate() {
                    *value = start[row] - length * step[row] * self.knees[row];
                }
                (loads, residual) = self.residual(deformation, linear, force)?;
                if vector::norm(&residual) < size {
                    break;
                }
            }
        }
        let residual = vector::norm(&residual) / scale;
        let reason = if residual.is_finite() {
            Failure::IterationLimit { iterations: MOST_ITERATIONS, residual }
        } else {
            Failure::Diverged
        };
        Err(Error::analysis(format!(
            "a time step did not converge: {reason}; use more steps a period"
        )))
    }

    /// Solves (I + G S') step = residual, in knees, at the last attempt.
    pub fn newton_step(&self, residual: &[f64], forcing: f64) -> Vec<f64> {
        let mut tangent = Tangent {
            flexibility: &self.fast,
            stiffness: &self.joints.tangent,
            knees: &self.knees,
            preconditioner: self.preconditioner(),
            forces: residual.to_vec(),
        };
        gmres::solve(&mut tangent, residual, forcing, MOST_KRYLOV_ITERATIONS).solution
    }

    /// Block Jacobi: (I + G S')⁻¹ of each element by itself. Like S', it is stored transposed.
    fn preconditioner(&self) -> BlockDiagonal {
        let mut jacobian = self.local_flexibility.clone();
        let factors = self.local_flexibility.blocks().zip(self.joints.tangent.blocks());
        for ((_, size, block), ((_, _, flexibility), (_, _, stiffness))) in
            jacobian.blocks_mut().zip(factors)
        {
            for (j, column) in block.chunks_exact_mut(size).enumerate() {
                for (i, entry) in column.iter_mut().enumerate() {
                    let terms =
                        (0..size).map(|k| stiffness[j * size + k] * flexibility[i * size + k]);
                    *entry = f64::from(i == j) + terms.sum::<f64>();
                }
            }
        }
        jacobian.invert();
        jacobian
    }
}

impl Preconditioned for Tangent<'_> {
    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        self.stiffness.multiply_transposed(x, &mut self.forces);
        for (force, knee) in self.forces.iter_mut().zip(self.knees) {
            *force *= knee;
        }
        y.fill(0.0);
        self.flexibility.add_product(&self.forces, 1, y);
        for (y, (x, knee)) in y.iter_mut().zip(x.iter().zip(self.knees)) {
            *y = x + *y / knee;
        }
    }

    fn precondition(&mut self, x: &[f64], y: &mut [f64]) {
        self.preconditioner.multiply_transposed(x, y);
    }
}
