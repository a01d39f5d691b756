//! A backbone as a phase-locked loop measures it (Peter and Leine, 2017): the force F and its
//! frequency are such that the first harmonic y at a sensor lags the force by a quarter period.
//!
//! y = a y₁, where y₁ is imaginary, and as large as the linear mode's reading for a coordinate of one.
//! The unknowns are x, ω, ln F and ln a. The damping ratio is the one that would take the work W
//! of a cycle from a linear mode of the same frequency and modal amplitude q: W / (2π ω² q²).

use super::backbone::{AmplitudeSweep, BackboneCurve, BackbonePoint, FREQUENCY_SCALE};
use super::balance::{Balance, Excitation, Linearise, Problem, joint_scales};
use super::jacobian::{Border, Effort};
use super::point::Point;
use crate::error::Result;
use crate::numerics::failure::{Attempt, Failure};
use crate::numerics::newton::{Curve, Residual};
use crate::numerics::{Complex, radians, vector};
use std::f64::consts::TAU;
use std::fmt;

/// No linear solve is coarser than this.
const COARSEST_FORCING: f64 = 1e-3;

pub(crate) struct PhaseResonance<'a> {
    problem: Problem<'a>,
    sweep: AmplitudeSweep<'a>,
    /// y₁
    unit_reading: Complex,
    /// At the point last evaluated, with its a y₁.
    balance: Option<(Balance<'a>, Complex)>,
}

impl<'a> PhaseResonance<'a> {
    /// `reading` is that of the mass-normalised mode at the sensor, with the sign that makes the
    /// mode's value at the load positive.
    pub fn new(problem: Problem<'a>, sweep: AmplitudeSweep<'a>, reading: f64) -> Self {
        Self { problem, sweep, unit_reading: Complex::new(0.0, -reading), balance: None }
    }
}

impl BackboneCurve for PhaseResonance<'_> {
    fn linear_guess(&mut self) -> Result<Vec<f64>> {
        let AmplitudeSweep { omega, coordinates: [first, _], sensor, .. } = self.sweep;
        let size = self.problem.nonlinearity.layout().unknowns();
        let excitation = Excitation { omega, force: Complex::ONE, free_mode: None };
        let at_rest =
            Balance::new(self.problem, &vec![0.0; size], excitation, Linearise::OnDemand)?;
        let force = first * self.unit_reading.norm() / at_rest.at_sensor(sensor).norm();
        // With x = 0 the residual is minus the linear deformation.
        let mut guess = at_rest.residual().values;
        vector::scale(&mut guess, -force);
        guess.extend([omega, force.ln(), first.ln()]);
        Ok(guess)
    }

    fn observe(&self, _: &[f64]) -> Option<BackbonePoint> {
        let (balance, _) = self.balance.as_ref()?;
        let motion = Point::new(balance, self.sweep.sensor, self.sweep.elements);
        let coordinate = balance.modal_amplitude();
        let velocity = radians(motion.frequency_hz) * coordinate;
        let damping_ratio = motion.input_energy / (TAU * velocity * velocity);
        Some(BackbonePoint { motion, damping_ratio, coordinate })
    }
}

impl Curve for PhaseResonance<'_> {
    /// The balance, and then the real and imaginary parts of y - a y₁.
    fn residual(&mut self, point: &[f64]) -> Result<Residual> {
        let (x, rest) = point.split_at(point.len() - 3);
        let omega = rest[0];
        let force = rest[1].exp();
        if !(omega > 0.0 && force.is_normal()) {
            return Ok(Residual::undefined(point.len() - 1));
        }
        let target = self.unit_reading * rest[2].exp();
        let excitation = Excitation { omega, force: force.into(), free_mode: None };
        let balance = Balance::new(self.problem, x, excitation, Linearise::OnDemand)?;
        let mut residual = balance.residual();
        let mismatch = balance.at_sensor(self.sweep.sensor) - target;
        residual.values.extend([mismatch.re, mismatch.im]);
        residual.size = residual.size.hypot(mismatch.norm() / target.norm());
        self.balance = Some((balance, target));
        Ok(residual)
    }

    fn solve(&mut self, normal: &[f64], load: &[f64], forcing: f64) -> Attempt<Vec<f64>> {
        let (balance, target) = self.balance.as_mut().ok_or(Failure::Diverged)?;
        let sensor = self.sweep.sensor;
        // Of y, by ω and ln F.
        let slopes = [balance.by_frequency()?, balance.by_force(balance.at_load(&balance.loads))];
        let mismatch_slopes =
            [balance.reading(&slopes[0], sensor), balance.reading(&slopes[1], sensor), -*target];
        let [mut real, mut imaginary] = balance.sensor_gradients(sensor)?;
        real.extend(mismatch_slopes.map(|slope| slope.re));
        imaginary.extend(mismatch_slopes.map(|slope| slope.im));
        let mut columns: Vec<Vec<f64>> =
            slopes.iter().map(|slope| balance.jacobian_column(slope)).collect();
        columns.push(vec![0.0; balance.x.len()]);
        let border = Border { columns, rows: vec![real, imaginary, normal.to_vec()] };
        balance.solve(border, load, forcing.min(COARSEST_FORCING), &mut Effort::default())
    }

    fn scales(&self, point: &[f64]) -> Vec<f64> {
        let (x, rest) = point.split_at(point.len() - 3);
        let mut scales = joint_scales(self.problem.nonlinearity.layout(), x);
        scales.extend([FREQUENCY_SCALE * rest[0], 1.0, 1.0]);
        scales
    }

    fn log(&self, line: fmt::Arguments<'_>) {
        self.problem.progress.log(line);
    }
}
