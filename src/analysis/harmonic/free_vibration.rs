//! Damped nonlinear modes by the extended periodic motion concept (Krack, 2015).
//!
//! M ü + (C - ξM) u̇ + K u + Bᵀ s = 0 has a periodic solution when the negative damping ξ makes
//! up for the losses, and the damping ratio is then ξ / 2ω. The unknowns are x, ω, ξ and the
//! logarithm of the linear mode's coordinate a, which is held real. Where the amplitude A at the sensor
//! is given instead, ln A follows them, with the equation ln |y| = ln A for the sensor's first harmonic y.

use super::backbone::{AmplitudeSweep, BackboneCurve, BackbonePoint, FREQUENCY_SCALE};
use super::balance::{Balance, Excitation, Linearise, Problem, joint_scales};
use super::jacobian::{Border, Effort};
use super::point::Point;
use crate::analysis::receptance::FreeMode;
use crate::error::Result;
use crate::numerics::continuation::parameter;
use crate::numerics::failure::{Attempt, Failure};
use crate::numerics::newton::{Curve, Residual};
use crate::numerics::{Complex, vector};
use std::fmt;

/// The added impedance κ of [`FreeMode`], over the mode's ω². Any κ gives the same solutions, and
/// this one keeps the equations well scaled.
const KAPPA_SHARE: f64 = 0.3;
/// No linear solve is coarser than this.
const COARSEST_FORCING: f64 = 1e-3;
/// The arclength scale of ξ, as a share of ω.
const DAMPING_SCALE: f64 = 0.2;

/// A point of the curve, by name.
struct Unknowns<'a> {
    x: &'a [f64],
    omega: f64,
    xi: f64,
    coordinate: f64,
}

pub(crate) struct FreeVibration<'a> {
    problem: Problem<'a>,
    sweep: AmplitudeSweep<'a>,
    /// At the point last evaluated.
    balance: Option<Balance<'a>>,
    coordinate: f64,
    holds_sensor: bool,
}

impl<'a> FreeVibration<'a> {
    pub fn new(problem: Problem<'a>, sweep: AmplitudeSweep<'a>) -> Self {
        Self { problem, sweep, balance: None, coordinate: 0.0, holds_sensor: false }
    }

    /// With the logarithm of the sensor's amplitude as its parameter.
    pub fn holding_the_sensor(problem: Problem<'a>, sweep: AmplitudeSweep<'a>) -> Self {
        Self { holds_sensor: true, ..Self::new(problem, sweep) }
    }

    fn unknowns<'p>(&self, point: &'p [f64]) -> Unknowns<'p> {
        let (x, rest) = point.split_at(self.problem.nonlinearity.layout().unknowns());
        Unknowns { x, omega: rest[0], xi: rest[1], coordinate: rest[2].exp() }
    }

    /// ω and ζ of a solution.
    pub fn frequency_and_damping(&self, solution: &[f64]) -> (f64, f64) {
        let Unknowns { omega, xi, .. } = self.unknowns(solution);
        (omega, xi / (2.0 * omega))
    }

    fn kappa(&self) -> f64 {
        KAPPA_SHARE * self.sweep.omega.powi(2)
    }

    /// iκ a, which cancels the added impedance.
    fn cancelling_force(&self) -> Complex {
        Complex::new(0.0, self.kappa() * self.coordinate)
    }
}

impl BackboneCurve for FreeVibration<'_> {
    fn linear_guess(&mut self) -> Result<Vec<f64>> {
        let AmplitudeSweep { omega, damping, coordinates: [first, _], .. } = self.sweep;
        let joint_unknowns = self.problem.nonlinearity.layout().unknowns();
        let mut guess = vec![0.0; joint_unknowns];
        guess.extend([omega, damping, first.ln()]);
        guess.extend(self.holds_sensor.then_some(0.0));
        // With x = 0 the residual is minus the linear deformation.
        let at_rest = self.residual(&guess)?;
        vector::add_scaled(&mut guess[..joint_unknowns], -1.0, &at_rest.values);
        if self.holds_sensor {
            guess[joint_unknowns + 3] = at_rest.values[joint_unknowns + 2];
        }
        Ok(guess)
    }

    fn observe(&self, solution: &[f64]) -> Option<BackbonePoint> {
        let Unknowns { omega, xi, coordinate, .. } = self.unknowns(solution);
        let point = Point::new(self.balance.as_ref()?, self.sweep.sensor, self.sweep.elements);
        let motion = Point { input_energy: 0.0, force: None, ..point };
        Some(BackbonePoint { motion, damping_ratio: xi / (2.0 * omega), coordinate })
    }
}

impl Curve for FreeVibration<'_> {
    /// The balance, and then the real and imaginary parts of the mode's coordinate less a.
    fn residual(&mut self, point: &[f64]) -> Result<Residual> {
        let Unknowns { x, omega, xi, coordinate } = self.unknowns(point);
        if omega <= 0.0 || omega.is_nan() {
            return Ok(Residual::undefined(point.len() - 1));
        }
        self.coordinate = coordinate;
        let free_mode = Some(FreeMode { mode: self.sweep.mode, xi, kappa: self.kappa() });
        let excitation = Excitation { omega, force: self.cancelling_force(), free_mode };
        let balance = Balance::new(self.problem, x, excitation, Linearise::OnDemand)?;
        let mut residual = balance.residual();
        let mismatch = balance.at_load(&balance.response) - coordinate;
        residual.values.extend([mismatch.re, mismatch.im]);
        residual.size = residual.size.hypot(mismatch.norm() / coordinate);
        if self.holds_sensor {
            let excess = balance.at_sensor(self.sweep.sensor).norm().ln() - parameter(point);
            residual.values.push(excess);
            residual.size = residual.size.hypot(excess);
        }
        self.balance = Some(balance);
        Ok(residual)
    }

    fn solve(&mut self, normal: &[f64], load: &[f64], forcing: f64) -> Attempt<Vec<f64>> {
        let force = self.cancelling_force();
        let balance = self.balance.as_mut().ok_or(Failure::Diverged)?;
        // Of the response, by ω, ξ and ln a.
        let slopes = [balance.by_frequency()?, balance.by_damping(), balance.by_force(force)];
        let mut mismatch_slopes = slopes.each_ref().map(|slope| balance.at_load(slope));
        mismatch_slopes[2] -= self.coordinate;
        let [mut real, mut imaginary] = balance.load_port_gradients()?;
        real.extend(mismatch_slopes.map(|slope| slope.re));
        imaginary.extend(mismatch_slopes.map(|slope| slope.im));
        let mut border = Border {
            columns: slopes.iter().map(|slope| balance.jacobian_column(slope)).collect(),
            rows: vec![real, imaginary],
        };
        if self.holds_sensor {
            let mut row = balance.log_amplitude_gradient(self.sweep.sensor, &slopes)?;
            row.push(-1.0);
            border.rows.iter_mut().for_each(|row| row.push(0.0));
            border.rows.push(row);
            border.columns.push(vec![0.0; balance.x.len()]);
        }
        border.rows.push(normal.to_vec());
        balance.solve(border, load, forcing.min(COARSEST_FORCING), &mut Effort::default())
    }

    fn scales(&self, point: &[f64]) -> Vec<f64> {
        let Unknowns { x, omega, .. } = self.unknowns(point);
        let mut scales = joint_scales(self.problem.nonlinearity.layout(), x);
        scales.extend([FREQUENCY_SCALE * omega, DAMPING_SCALE * omega, 1.0]);
        scales.extend(self.holds_sensor.then_some(1.0));
        scales
    }

    fn log(&self, line: fmt::Arguments<'_>) {
        self.problem.progress.log(line);
    }
}
