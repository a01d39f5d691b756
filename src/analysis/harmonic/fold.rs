//! The folds of a frequency response as one curve, in the frequency and the level.
//!
//! At a fold the solution can change with neither: J v = 0. Let x change along v at a fixed
//! frequency, and the level by g in its logarithm to keep the balance r = 0:
//!
//! [J, ∂r/∂ln F; vᵀ, 0] [a; -g] = [|x| J v; 0].
//!
//! Then g = 0 is one more equation (Griewank and Reddien, 1984), and |x| v - a is a better v. The
//! unknowns are x, ω and ln F. No law gives second derivatives, so those of g are differences. So is
//! J v, which keeps g continuous where a law has kinks.

use super::balance::{Balance, Excitation, Linearise, Problem, joint_scales};
use super::jacobian::{Border, Effort};
use crate::error::Result;
use crate::numerics::continuation::parameter;
use crate::numerics::failure::{Attempt, Failure, Unsolved};
use crate::numerics::newton::{Curve, Residual};
use crate::numerics::vector;
use std::fmt;

/// Half the width of the difference for J v, relative to x.
const SECANT: f64 = 5e-3;
/// In arclength, for the derivatives of g.
const NUDGE: f64 = 1e-5;
/// Of g in the residual. It need not be as small as r, since its error moves a fold by its square.
const SLOPE_WEIGHT: f64 = 1e-3;
const FORCING: f64 = 1e-5;
/// A point that is further from balance is not trusted to improve v.
const NEARLY_BALANCED: f64 = 1e-2;
/// The arclength scale of ω, as a share of it.
const FREQUENCY_SCALE: f64 = 0.1;

pub(super) struct Folds<'a> {
    problem: Problem<'a>,
    /// v
    direction: Vec<f64>,
    /// The point last evaluated, its balance and its g.
    point: Vec<f64>,
    balance: Option<Balance<'a>>,
    slope: f64,
}

impl<'a> Folds<'a> {
    /// Near `start`. At a resonance v mostly turns the phase of x, so it starts as i x.
    pub fn new(problem: Problem<'a>, start: &[f64]) -> Self {
        let (pairs, _) = start[..start.len() - 2].as_chunks::<2>();
        let turned: Vec<f64> = pairs.iter().flat_map(|&[re, im]| [-im, re]).collect();
        let mut folds = Self {
            problem,
            direction: turned.clone(),
            point: Vec::new(),
            balance: None,
            slope: 0.0,
        };
        folds.turn_to(turned);
        folds
    }

    fn turn_to(&mut self, mut direction: Vec<f64>) {
        let length = vector::norm(&direction);
        vector::scale(&mut direction, length.recip());
        self.direction = direction;
    }

    /// The first harmonic's amplitude at the point last evaluated.
    pub fn amplitude(&self, sensor: usize) -> f64 {
        self.balance.as_ref().map_or(0.0, |balance| balance.at_sensor(sensor).norm())
    }

    /// Whether there it takes a higher level to move along v, in either sense.
    pub fn is_in_a_valley(&mut self) -> Attempt<bool> {
        let point = self.point.clone();
        let [mut bending, behind] = self.residuals_beside(&point)?;
        vector::add_scaled(&mut bending, 1.0, &behind);
        vector::add_scaled(
            &mut bending,
            -2.0,
            &self.balance_at(&point, Linearise::OnDemand)?.residual().values,
        );
        Ok(self.bordered(bending)?.1 < 0.0)
    }

    fn balance_at(&self, point: &[f64], linearise: Linearise) -> Result<Balance<'a>> {
        let (x, rest) = point.split_at(self.direction.len());
        let excitation =
            Excitation { omega: rest[0], force: rest[1].exp().into(), free_mode: None };
        Balance::new(self.problem, x, excitation, linearise)
    }

    /// |x| at the point last evaluated.
    fn length(&self) -> f64 {
        vector::norm(&self.point[..self.direction.len()])
    }

    /// r a little ahead of `point` along v, and as far behind.
    fn residuals_beside(&self, point: &[f64]) -> Result<[Vec<f64>; 2]> {
        let beside = |sense: f64| -> Result<Vec<f64>> {
            let mut moved = point.to_vec();
            vector::add_scaled(&mut moved, sense * SECANT * self.length(), &self.direction);
            Ok(self.balance_at(&moved, Linearise::OnDemand)?.residual().values)
        };
        Ok([beside(1.0)?, beside(-1.0)?])
    }

    /// |x| J v
    fn secant(&self, point: &[f64]) -> Result<Vec<f64>> {
        let [ahead, behind] = self.residuals_beside(point)?;
        Ok(ahead
            .iter()
            .zip(behind)
            .map(|(ahead, behind)| (ahead - behind) / (2.0 * SECANT))
            .collect())
    }

    /// The changes of x and of ln F that change r by `load`, with none along v.
    fn bordered(&mut self, mut load: Vec<f64>) -> Attempt<(Vec<f64>, f64)> {
        let balance = self.balance.as_mut().ok_or(Failure::Diverged)?;
        let by_level = balance.by_force(balance.at_load(&balance.loads));
        let border = Border {
            columns: vec![balance.jacobian_column(&by_level)],
            rows: vec![[&self.direction[..], &[0.0]].concat()],
        };
        load.push(0.0);
        let mut solution = balance.solve(border, &load, FORCING, &mut Effort::default())?;
        let of_level = solution.pop().unwrap_or_default();
        Ok((solution, of_level))
    }

    /// The derivative of g along `change`. `secant` is that of the point last evaluated.
    fn slope_along(&mut self, change: &[f64], secant: &[f64]) -> Attempt<f64> {
        let scales = self.scales(&self.point);
        let scaled: Vec<f64> =
            change.iter().zip(scales).map(|(value, scale)| value / scale).collect();
        let share = NUDGE / vector::norm(&scaled);
        if !share.is_finite() {
            return Ok(0.0);
        }
        let mut moved = self.point.clone();
        vector::add_scaled(&mut moved, share, change);
        let difference = vector::difference(&self.secant(&moved)?, secant);
        Ok(-self.bordered(difference)?.1 / share)
    }
}

impl Curve for Folds<'_> {
    /// r, and then g.
    fn residual(&mut self, point: &[f64]) -> Result<Residual> {
        let undefined = Residual::undefined(point.len() - 1);
        let omega = point[self.direction.len()];
        if !(omega > 0.0 && vector::norm(point).is_finite() && parameter(point).exp().is_normal()) {
            return Ok(undefined);
        }
        let mut residual = self.balance.insert(self.balance_at(point, Linearise::Now)?).residual();
        self.point = point.to_vec();
        let (excess, of_level) = match self.bordered(self.secant(point)?) {
            Ok(solution) => solution,
            Err(Unsolved::GaveUp(_)) => return Ok(undefined),
            Err(Unsolved::Fault(fault)) => return Err(fault),
        };
        self.slope = -of_level;
        if residual.size < NEARLY_BALANCED {
            let mut better = self.direction.clone();
            vector::add_scaled(&mut better, -1.0 / self.length(), &excess);
            self.slope /= vector::norm(&better);
            self.turn_to(better);
        }
        residual.values.push(self.slope);
        residual.size = residual.size.hypot(SLOPE_WEIGHT * self.slope);
        Ok(residual)
    }

    /// One step that restores the balance, plus the two that keep it: along v, and in the frequency.
    fn solve(&mut self, normal: &[f64], load: &[f64], _: f64) -> Attempt<Vec<f64>> {
        let size = self.direction.len();
        let balance = self.balance.as_mut().ok_or(Failure::Diverged)?;
        let by_frequency = balance.by_frequency()?;
        let against_frequency =
            balance.jacobian_column(&by_frequency).iter().map(|value| -value).collect();
        let joined =
            |(x, of_level): (Vec<f64>, f64), of_omega: f64| [x, vec![of_omega, of_level]].concat();
        let mut step = joined(self.bordered(load[..size].to_vec())?, 0.0);
        let in_frequency = joined(self.bordered(against_frequency)?, 1.0);
        let along = joined((self.direction.clone(), self.slope / self.length()), 0.0);

        let secant = self.secant(&self.point)?;
        let mut effects = Vec::new();
        for change in [&step, &along, &in_frequency] {
            effects.push([self.slope_along(change, &secant)?, vector::dot(normal, change)]);
        }
        let wanted = [load[size] - effects[0][0], load[size + 1] - effects[0][1]];
        let cross = |a: [f64; 2], b: [f64; 2]| a[0] * b[1] - a[1] * b[0];
        let determinant = cross(effects[1], effects[2]);
        if !determinant.is_normal() {
            return Err(Failure::SingularJacobian.into());
        }
        vector::add_scaled(&mut step, cross(wanted, effects[2]) / determinant, &along);
        vector::add_scaled(&mut step, cross(effects[1], wanted) / determinant, &in_frequency);
        Ok(step)
    }

    fn scales(&self, point: &[f64]) -> Vec<f64> {
        let (x, rest) = point.split_at(self.direction.len());
        let mut scales = joint_scales(self.problem.nonlinearity.layout(), x);
        scales.extend([FREQUENCY_SCALE * rest[0], 1.0]);
        scales
    }

    fn log(&self, line: fmt::Arguments<'_>) {
        self.problem.progress.log(line);
    }
}
