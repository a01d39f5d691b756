//! The forced response as a curve, in the frequency or in the level.
//!
//! Under control the force F is unknown too, and one more equation holds the first harmonic y at a
//! sensor to the displacement A that the level stands for: |y| / A - 1 = 0. The unknowns are x, then
//! ln F under control, and then the parameter.

use super::balance::{Balance, Excitation, Linearise, Problem, joint_scales};
use super::jacobian::{Border, Effort};
use super::point::Point;
use crate::error::Result;
use crate::numerics::continuation::{self, Continuation, Step, parameter};
use crate::numerics::failure::{Attempt, Failure};
use crate::numerics::newton::{Curve, Newton, Patience, Residual};
use crate::numerics::{Complex, hertz, radians, vector};
use crate::system::{Control, HarmonicLoad};
use std::fmt;
use std::ops::Range;

/// From the linear response, or from a solution nearby.
const AT_FIXED_FREQUENCY: Patience = Patience { iterations: 15, halvings: 6 };
/// From the same solution, sampled more coarsely.
const AT_FIXED_PHASE: Patience = Patience { iterations: 8, halvings: 2 };
/// Where there is nothing else to try: at the foot of a force ramp, or on a predicted curve.
const AS_LAST_RESORT: Patience = Patience { iterations: 30, halvings: 8 };
/// A ramp starts where the linear model deforms no joint by more than this many knees, and at no
/// more than the share below of its final level.
const RAMP_FOOT_KNEES: f64 = 0.03;
const RAMP_FOOT_SHARE: f64 = 0.1;
/// Of that foot, for a second try: the least pressed points of a stiff contact open far below a knee.
const LOWER_RAMP_FOOT: f64 = 1e-2;
/// Long, since only the ramp's end is kept.
const RAMP_STEP: f64 = 0.7;
const MOST_RAMP_POINTS: usize = 2_000;
/// The arclength scale of ω is this share of it, or this many widths of the band if that is less.
const FREQUENCY_SCALE: f64 = 0.1;
const SCALE_IN_BANDS: f64 = 2.0;

/// What the last unknown is.
#[derive(Clone, Copy)]
enum Parameter {
    /// ω, in a band of this width in rad/s.
    Frequency { band_width: f64 },
    /// The logarithm of the level.
    Level { omega: f64 },
}

pub(crate) struct Forced<'a> {
    problem: Problem<'a>,
    load: HarmonicLoad,
    parameter: Parameter,
    /// At the point last evaluated.
    balance: Option<Balance<'a>>,
    residual_size: f64,
    /// |y| / A, under control.
    held_share: f64,
    /// The next residual is expected to meet the tolerance, and so to need no tangent.
    is_finishing: bool,
    pub(super) effort: Effort,
}

impl<'a> Forced<'a> {
    /// For tracing through a band of this width, in rad/s.
    pub fn in_band(problem: Problem<'a>, load: HarmonicLoad, band_width: f64) -> Self {
        Self {
            problem,
            load,
            parameter: Parameter::Frequency { band_width },
            balance: None,
            residual_size: 0.0,
            held_share: 1.0,
            is_finishing: false,
            effort: Effort::default(),
        }
    }

    /// For solving at single frequencies, where the band's width plays no part.
    pub fn new(problem: Problem<'a>, load: HarmonicLoad) -> Self {
        Self::in_band(problem, load, 1.0)
    }

    /// The point last evaluated.
    pub fn observe(&self, sensor: usize, elements: &[Range<usize>]) -> Option<Point> {
        self.balance.as_ref().map(|balance| Point::new(balance, sensor, elements))
    }

    /// The harmonic in `slot` at a sensor, over the load, at the point last evaluated.
    pub fn gain(&self, sensor: usize, slot: usize) -> f64 {
        self.balance.as_ref().map_or(0.0, |balance| {
            let layout = balance.layout();
            let harmonics =
                layout.fourier.row(&balance.response, layout.port_layout().sensor(sensor));
            harmonics[slot].norm() / balance.at_load(&balance.loads).norm()
        })
    }

    /// The harmonic in `slot` of the loads on the joint rows and at the load's port, at a solution.
    pub fn loads_at(&mut self, solution: &[f64], slot: usize) -> Result<Vec<Complex>> {
        self.is_finishing = true;
        self.residual(solution)?;
        let layout = self.problem.nonlinearity.layout();
        let of_port = |balance: &Balance<'_>, port| layout.fourier.row(&balance.loads, port)[slot];
        let ports = 0..layout.port_layout().inputs();
        Ok(self
            .balance
            .iter()
            .flat_map(|balance| ports.clone().map(move |port| of_port(balance, port)))
            .collect())
    }

    fn joint_unknowns(&self) -> usize {
        self.problem.nonlinearity.layout().unknowns()
    }

    fn newton(&self, patience: Patience) -> Newton {
        Newton { tolerance: self.problem.tolerance, patience }
    }

    /// Newton from `guess`, which lacks only ω. The solution ends in that.
    pub fn solve_at_frequency(&mut self, guess: &[f64], omega: f64) -> Attempt<Vec<f64>> {
        self.log(format_args!("solving at {:.4} Hz", hertz(omega)));
        self.newton(AT_FIXED_FREQUENCY).at_parameter(self, &[guess, &[omega]].concat())
    }

    /// Newton from `guess` with the phase of x held, which unlike a fixed frequency is well posed
    /// at a peak, even one beside a fold. The hyperplane's normal is i x.
    pub fn solve_at_phase(&mut self, guess: &[f64], omega: f64) -> Attempt<Vec<f64>> {
        self.hold_phase(guess, omega, AT_FIXED_PHASE)
    }

    /// The same from a mere prediction.
    pub fn search_at_phase(&mut self, guess: &[f64], omega: f64) -> Attempt<Vec<f64>> {
        self.hold_phase(guess, omega, AS_LAST_RESORT)
    }

    fn hold_phase(&mut self, guess: &[f64], omega: f64, patience: Patience) -> Attempt<Vec<f64>> {
        let x = &guess[..self.joint_unknowns()];
        let length_squared = vector::dot(x, x);
        let mut normal = Vec::with_capacity(guess.len() + 1);
        for &[re, im] in x.as_chunks::<2>().0 {
            normal.extend([-im / length_squared, re / length_squared]);
        }
        normal.resize(guess.len() + 1, 0.0);
        let start = [guess, &[omega]].concat();
        Ok(self.newton(patience).correct(self, &start, &normal)?.point)
    }

    /// Of `point`, with `x` for its joints.
    pub fn unknowns(&self, mut x: Vec<f64>, point: &Point) -> Vec<f64> {
        x.extend(self.load.control.and(point.force).map(f64::ln));
        x.push(radians(point.frequency_hz));
        x
    }

    /// The solution this share of the way between two neighbouring points of a branch.
    pub fn solve_between(&mut self, ends: [&Point; 2], share: f64) -> Attempt<Vec<f64>> {
        let ends = ends.map(|point| self.unknowns(point.joint_harmonics(), point));
        continuation::between(self, &ends, share, self.newton(AT_FIXED_FREQUENCY))
    }

    /// The response that is reached by raising the level from zero at `omega`.
    pub fn solve_from_rest(&mut self, omega: f64) -> Attempt<Vec<f64>> {
        let linear = self.linear_response(omega)?;
        // Inside a softened resonance Newton fails from there.
        self.solve_at_frequency(&linear, omega).or_else(|_| {
            let top = self.ramp(linear, omega)?;
            self.solve_at_frequency(&top[..top.len() - 1], omega)
        })
    }

    /// The unknowns but for ω, if the joints stayed linear.
    fn linear_response(&mut self, omega: f64) -> Attempt<Vec<f64>> {
        let size = self.joint_unknowns();
        let mut at_rest = vec![0.0; size + usize::from(self.load.control.is_some())];
        at_rest.push(omega);
        // With x = 0 the residual is minus the linear response. Under control that is to F = 1, and
        // the last equation tells how much of it is wanted.
        let mut linear = self.residual(&at_rest)?.values;
        vector::scale(&mut linear[..size], -1.0);
        if let (Some(control), Some(balance)) = (self.load.control, &self.balance) {
            let force = held_displacement(control, self.load.level(), omega)
                / balance.at_sensor(control.sensor).norm();
            vector::scale(&mut linear[..size], force);
            linear[size] = force.ln();
        }
        Ok(linear)
    }

    /// Follows the response from a level at which it is nearly `linear` up to the whole level.
    fn ramp(&self, linear: Vec<f64>, omega: f64) -> Attempt<Vec<f64>> {
        let level = self.load.level();
        let knees = vector::maximum(linear[..self.joint_unknowns()].iter().map(|own| own.abs()));
        let share = (RAMP_FOOT_KNEES / knees).min(RAMP_FOOT_SHARE);
        let mut ramp =
            Self { parameter: Parameter::Level { omega }, ..Self::new(self.problem, self.load) };
        let mut foot_at = |share: f64| {
            self.log(format_args!("raising the force from {share:.1e} of its level"));
            let mut guess = linear.clone();
            let (x, log_force) = guess.split_at_mut(self.joint_unknowns());
            vector::scale(x, share);
            log_force.iter_mut().for_each(|value| *value += share.ln());
            guess.push((share * level).ln());
            self.newton(AS_LAST_RESORT).at_parameter(&mut ramp, &guess)
        };
        let foot = foot_at(share).or_else(|_| foot_at(LOWER_RAMP_FOOT * share))?;
        let mut path = Continuation::new(foot, level.ln(), RAMP_STEP, self.problem.tolerance);
        while path.points.len() < MOST_RAMP_POINTS {
            if path.step(&mut ramp)? == Step::Finished {
                return Ok(path.last().to_vec());
            }
        }
        Err(Failure::PointLimit { points: MOST_RAMP_POINTS }.into())
    }
}

/// A
fn held_displacement(control: Control, level: f64, omega: f64) -> f64 {
    level * control.quantity.displacement(omega)
}

impl Curve for Forced<'_> {
    fn residual(&mut self, point: &[f64]) -> Result<Residual> {
        let (x, rest) = point.split_at(self.joint_unknowns());
        let (omega, level) = match self.parameter {
            Parameter::Frequency { .. } => (parameter(point), self.load.level()),
            Parameter::Level { omega } => (omega, parameter(point).exp()),
        };
        let force = if self.load.control.is_some() { rest[0].exp() } else { level };
        if !(omega > 0.0 && vector::norm(point).is_finite() && force.is_normal()) {
            return Ok(Residual::undefined(point.len() - 1));
        }
        self.effort.evaluations += 1;
        let is_finishing = std::mem::take(&mut self.is_finishing);
        let linearise = if is_finishing { Linearise::OnDemand } else { Linearise::Now };
        let excitation = Excitation { omega, force: force.into(), free_mode: None };
        let balance = self.balance.insert(Balance::new(self.problem, x, excitation, linearise)?);
        let mut residual = balance.residual();
        if let Some(control) = self.load.control {
            self.held_share =
                balance.at_sensor(control.sensor).norm() / held_displacement(control, level, omega);
            residual.values.push(self.held_share - 1.0);
            residual.size = residual.size.hypot(self.held_share - 1.0);
        }
        self.residual_size = residual.size;
        Ok(residual)
    }

    fn solve(&mut self, normal: &[f64], load: &[f64], forcing: f64) -> Attempt<Vec<f64>> {
        let balance = self.balance.as_mut().ok_or(Failure::Diverged)?;
        let control = self.load.control;
        let is_ramp = matches!(self.parameter, Parameter::Level { .. });
        // Of y, by the unknowns after x. ∂F / ∂ ln F = F.
        let mut slopes = Vec::new();
        if is_ramp || control.is_some() {
            slopes.push(balance.by_force(balance.at_load(&balance.loads)));
        }
        if !is_ramp {
            slopes.push(balance.by_frequency()?);
        } else if control.is_some() {
            slopes.push(vec![0.0; balance.response.len()]);
        }
        let columns = slopes.iter().map(|slope| balance.jacobian_column(slope)).collect();
        let mut rows = Vec::new();
        if let Some(Control { quantity, sensor }) = control {
            // d(|y| / A) = (|y| / A) (d ln |y| - d ln A)
            let mut row = balance.log_amplitude_gradient(sensor, &slopes)?;
            let of_target =
                if is_ramp { 1.0 } else { -f64::from(quantity.order()) / balance.omega };
            let last = row.len() - 1;
            row[last] -= of_target;
            vector::scale(&mut row, self.held_share);
            rows.push(row);
        }
        rows.push(normal.to_vec());
        // An inexact Newton step leaves η |r|, or |r|² if that is more.
        let expected_residual = self.residual_size * forcing.max(self.residual_size);
        self.is_finishing = expected_residual <= self.problem.tolerance;
        balance.solve(Border { columns, rows }, load, forcing, &mut self.effort)
    }

    fn scales(&self, point: &[f64]) -> Vec<f64> {
        let x = &point[..self.joint_unknowns()];
        let mut scales = joint_scales(self.problem.nonlinearity.layout(), x);
        scales.extend(self.load.control.map(|_| 1.0));
        scales.push(match self.parameter {
            Parameter::Frequency { band_width } => {
                (FREQUENCY_SCALE * parameter(point)).min(SCALE_IN_BANDS * band_width)
            }
            Parameter::Level { .. } => 1.0,
        });
        scales
    }

    fn log(&self, line: fmt::Arguments<'_>) {
        self.problem.progress.log(line);
    }
}
