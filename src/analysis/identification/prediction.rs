//! What a model does at the very amplitudes and frequencies that were measured.
//!
//! The sensor's amplitude is held in both. A response is then single-valued, even where at constant
//! force it would jump.

use crate::analysis::extraction::stepped_sine::SinePoint;
use crate::analysis::harmonic::backbone::{AmplitudeSweep, Backbone, BackboneCurve};
use crate::analysis::harmonic::{Forced, FreeVibration, Problem};
use crate::analysis::receptance::ModalData;
use crate::error::Result;
use crate::numerics::failure::{Attempt, Unsolved};
use crate::numerics::newton::{Newton, Patience};
use crate::numerics::{Complex, hertz, radians, vector};
use crate::system::{Control, HarmonicLoad, Kinematic};

const PATIENCE: Patience = Patience { iterations: 12, halvings: 3 };
/// A backbone is entered where the linear mode deforms no joint by more than this many knees.
const FIRST_KNEES: f64 = 0.05;
/// Of the way from there, in ln A.
const LONGEST_STEP: f64 = 0.8;
const SHORTEST_STEP: f64 = 0.01;

/// A solution that another model's may start from.
#[derive(Clone)]
pub(crate) struct Solution {
    /// With the joints' deformations in metres and radians, since the knees may differ.
    unknowns: Vec<f64>,
}

/// `None` where no solution was found.
pub(crate) type Predicted<T> = Vec<Option<(T, Solution)>>;

/// Of one mode, seen at one sensor.
#[derive(Clone, Copy)]
pub(crate) struct Predictor<'a> {
    pub problem: Problem<'a>,
    pub data: &'a ModalData,
    pub column: usize,
    pub sensor: usize,
    pub has_contact: bool,
}

/// A fault ends the prediction, where a solver that gives up only leaves a gap.
fn solved<T>(attempt: Attempt<T>) -> Result<Option<T>> {
    match attempt {
        Err(Unsolved::Fault(fault)) => Err(fault),
        attempt => Ok(attempt.ok()),
    }
}

impl<'a> Predictor<'a> {
    fn scaled(&self, unknowns: &[f64], power: i32) -> Vec<f64> {
        let layout = self.problem.nonlinearity.layout();
        let mut scaled = unknowns.to_vec();
        for (row, knee) in
            scaled.chunks_exact_mut(layout.fourier.width()).zip(&layout.deformation_units)
        {
            vector::scale(row, knee.powi(power));
        }
        scaled
    }

    fn kept(&self, unknowns: &[f64]) -> Solution {
        Solution { unknowns: self.scaled(unknowns, 1) }
    }

    fn guess<T>(&self, near: &Predicted<T>, index: usize) -> Option<Vec<f64>> {
        let (_, solution) = near.get(index)?.as_ref()?;
        Some(self.scaled(&solution.unknowns, -1))
    }

    /// The sensor's displacement for a modal coordinate of one.
    pub fn shape_at_sensor(&self) -> f64 {
        self.data.shapes[(self.data.port_layout().sensor(self.sensor), self.column)].abs()
    }

    pub fn sweep(&self, coordinates: [f64; 2]) -> AmplitudeSweep<'a> {
        AmplitudeSweep {
            mode: self.column,
            omega: self.data.eigenvalues[self.column].sqrt(),
            damping: self.data.damping[self.column],
            coordinates,
            sensor: self.sensor,
            step: LONGEST_STEP,
            elements: &self.problem.nonlinearity.layout().blocks,
            has_contact: self.has_contact,
        }
    }

    /// The frequency in Hz and the damping ratio at each of these rising displacements.
    pub fn backbone(
        &self,
        displacements: &[f64],
        near: &Predicted<[f64; 2]>,
    ) -> Result<Predicted<[f64; 2]>> {
        let Some(&lowest) = displacements.first() else { return Ok(Vec::new()) };
        let layout = self.problem.nonlinearity.layout();
        let shape = self.data.shapes.col_as_slice(self.column);
        let in_knees =
            shape.iter().zip(&layout.deformation_units).map(|(own, knee)| own.abs() / knee);
        let first = (FIRST_KNEES / vector::maximum(in_knees)).min(lowest / self.shape_at_sensor());
        let mut curve = FreeVibration::holding_the_sensor(self.problem, self.sweep([first; 2]));
        let newton = Newton { tolerance: self.problem.tolerance, patience: PATIENCE };
        let mut below: Option<Vec<f64>> = None;
        let mut is_lost = false;
        let mut predicted = Vec::new();
        for (index, displacement) in displacements.iter().enumerate() {
            let mut solution = match self.guess(near, index) {
                Some(guess) => solved(newton.at_parameter(&mut curve, &guess))?,
                None => None,
            };
            if solution.is_none() && !is_lost {
                if below.is_none() {
                    let linear = curve.linear_guess()?;
                    below = solved(newton.at_parameter(&mut curve, &linear))?;
                }
                if let Some(start) = below.take() {
                    solution = self.climb(&mut curve, newton, start, displacement.ln())?;
                }
            }
            is_lost = solution.is_none();
            predicted.push(solution.as_ref().map(|unknowns| {
                let (omega, ratio) = curve.frequency_and_damping(unknowns);
                ([hertz(omega), ratio], self.kept(unknowns))
            }));
            below = solution;
        }
        Ok(predicted)
    }

    /// From one solution to that at another ln A, in steps that shorten where Newton fails.
    fn climb(
        &self,
        curve: &mut FreeVibration<'_>,
        newton: Newton,
        mut solution: Vec<f64>,
        goal: f64,
    ) -> Result<Option<Vec<f64>>> {
        let joint_unknowns = self.problem.nonlinearity.layout().unknowns();
        let last = solution.len() - 1;
        let mut longest = LONGEST_STEP;
        loop {
            let rest = goal - solution[last];
            let step = rest.clamp(-longest, longest);
            let mut guess = solution.clone();
            vector::scale(&mut guess[..joint_unknowns], step.exp());
            // The logarithms of the modal coordinate and of A.
            guess[last - 1..].iter_mut().for_each(|logarithm| *logarithm += step);
            match solved(newton.at_parameter(curve, &guess))? {
                Some(next) if step == rest => return Ok(Some(next)),
                Some(next) => solution = next,
                None if step.abs() < SHORTEST_STEP => return Ok(None),
                None => longest = step.abs() / 2.0,
            }
        }
    }

    /// The receptance at each point, whose amplitude is a displacement. At zero it is the linear one.
    pub fn receptances(
        &self,
        points: &[SinePoint],
        near: &Predicted<Complex>,
    ) -> Result<Predicted<Complex>> {
        let mut predicted = Vec::new();
        for (index, point) in points.iter().enumerate() {
            let omega = radians(point.frequency_hz);
            if point.amplitude == 0.0 {
                let linear = self.problem.receptance.forced(omega)?
                    [self.data.port_layout().sensor(self.sensor)];
                predicted.push(Some((linear, Solution { unknowns: Vec::new() })));
                continue;
            }
            let control = Control { quantity: Kinematic::Displacement, sensor: self.sensor };
            let load = HarmonicLoad::controlled(point.amplitude, Some(control));
            let mut forced = Forced::new(self.problem, load);
            let mut solution = match self.guess(near, index) {
                Some(guess) => solved(forced.solve_at_frequency(&guess, omega))?,
                None => None,
            };
            if solution.is_none() {
                solution = solved(forced.solve_from_rest(omega))?;
            }
            predicted.push(solution.and_then(|unknowns| {
                let found = forced.observe(self.sensor, &[])?;
                Some((
                    found.sensors[self.sensor] / found.force?,
                    self.kept(&unknowns[..unknowns.len() - 1]),
                ))
            }));
        }
        Ok(predicted)
    }
}

/// The same as [`Predictor::backbone`], between the points of one that has been traced.
pub(crate) fn interpolated(
    traced: &Backbone,
    sensor: usize,
    displacements: &[f64],
) -> Predicted<[f64; 2]> {
    let at = |displacement: &f64| {
        traced.points.windows(2).find_map(|pair| {
            let [low, high] = [0, 1].map(|end| pair[end].motion.sensors[sensor].norm().ln());
            let share = Some((displacement.ln() - low) / (high - low))
                .filter(|own| (0.0..=1.0).contains(own))?;
            let [first, second] =
                [0, 1].map(|end| [pair[end].motion.frequency_hz, pair[end].damping_ratio]);
            let between = [0, 1].map(|which| first[which] + share * (second[which] - first[which]));
            Some((between, Solution { unknowns: Vec::new() }))
        })
    };
    displacements.iter().map(at).collect()
}
