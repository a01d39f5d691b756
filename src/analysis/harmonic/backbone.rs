//! Follows one mode as its amplitude grows, whichever equations define it.

use super::balance::Problem;
use super::piece::MOST_POINTS;
use super::point::Point;
use super::truncation;
use crate::error::{Error, Result};
use crate::numerics::continuation::{Continuation, Step, parameter};
use crate::numerics::failure::{Attempt, Failure};
use crate::numerics::newton::{Curve, Newton, Patience};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// There is no shorter step to fall back on at a given amplitude.
const AT_FIXED_AMPLITUDE: Patience = Patience { iterations: 30, halvings: 6 };
/// The arclength scale of ω, as a share of it.
pub(super) const FREQUENCY_SCALE: f64 = 0.1;
/// Tells the last amplitude from the first, at which the continuation also stops.
const ARRIVAL_TOLERANCE: f64 = 1e-6;
/// A part that its contact lets go drifts, and the curve follows that drift at one amplitude. It has
/// stalled once this many points lie within one step of the last.
const POINTS_OF_A_STALL: usize = 80;

/// Which mode to follow, and how far.
#[derive(Clone, Copy)]
pub(crate) struct AmplitudeSweep<'a> {
    /// The linear mode: its column, circular frequency and 2ζω.
    pub mode: usize,
    pub omega: f64,
    pub damping: f64,
    /// The first and the last modal coordinate.
    pub coordinates: [f64; 2],
    pub sensor: usize,
    /// The longest arclength step.
    pub step: f64,
    /// The rows of each joint element.
    pub elements: &'a [Range<usize>],
    pub has_contact: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct BackbonePoint {
    pub motion: Point,
    /// Includes the viscous damping.
    pub damping_ratio: f64,
    /// The first harmonic of the mass-normalised mode.
    pub coordinate: f64,
}

#[derive(Clone, Default, Debug, Serialize, Deserialize)]
pub(crate) struct Backbone {
    pub points: Vec<BackbonePoint>,
    pub is_complete: bool,
    pub warnings: Vec<String>,
}

/// Its unknowns are x, two others, and the logarithm of a modal coordinate.
pub(crate) trait BackboneCurve: Curve {
    /// The linear mode at the first amplitude.
    fn linear_guess(&mut self) -> Result<Vec<f64>>;

    /// `solution` is the point last evaluated.
    fn observe(&self, solution: &[f64]) -> Option<BackbonePoint>;
}

/// The point at the amplitude of `guess`, and its unknowns.
pub(crate) fn solve(
    curve: &mut impl BackboneCurve,
    guess: &[f64],
    tolerance: f64,
) -> Attempt<(BackbonePoint, Vec<f64>)> {
    let solution = Newton { tolerance, patience: AT_FIXED_AMPLITUDE }.at_parameter(curve, guess)?;
    Ok((curve.observe(&solution).ok_or(Failure::Diverged)?, solution))
}

/// Whatever converged is returned, with a warning for the rest, and the unknowns at each point.
/// Only cancellation is an error.
pub(crate) fn trace(
    curve: &mut impl BackboneCurve,
    problem: Problem<'_>,
    sweep: AmplitudeSweep<'_>,
    on_point: &mut dyn FnMut(&BackbonePoint),
) -> Result<(Backbone, Vec<Vec<f64>>)> {
    let mut points = Vec::new();
    let mut solutions = Vec::new();
    let outcome = follow(curve, problem.tolerance, sweep, |point, solution| {
        on_point(&point);
        points.push(point);
        solutions.push(solution.to_vec());
    });
    problem.progress.check()?;
    let mut warnings = Vec::new();
    if let Err(fault) = &outcome {
        problem.progress.pass_over(fault);
        warnings.push(fault.to_string());
    }
    let motions = points.iter().map(|point| &point.motion);
    warnings.extend(truncation::warning(&problem.nonlinearity.layout().fourier, motions));
    Ok((Backbone { points, is_complete: outcome.is_ok(), warnings }, solutions))
}

fn follow(
    curve: &mut impl BackboneCurve,
    tolerance: f64,
    sweep: AmplitudeSweep<'_>,
    mut keep: impl FnMut(BackbonePoint, &[f64]),
) -> Result<()> {
    let guess = curve.linear_guess()?;
    let (_, start) = solve(curve, &guess, tolerance).map_err(|unsolved| {
        unsolved.into_error(|reason| {
            format!("the backbone has no solution at its first amplitude: {reason}; start it lower")
        })
    })?;
    let lost = |reason: Failure| {
        format!("the backbone was lost before its last amplitude: {reason}; what converged is kept")
    };
    let [_, last] = sweep.coordinates;
    let mut path = Continuation::new(start, last.ln(), sweep.step, tolerance);
    let mut step = Step::Advanced;
    while path.points.len() < MOST_POINTS {
        if let Some(point) = curve.observe(path.last()) {
            curve.log(format_args!(
                "point {}: {:.4} Hz, modal amplitude {:.4e}",
                path.points.len(),
                point.motion.frequency_hz,
                point.coordinate
            ));
            keep(point, path.last());
        }
        if step == Step::Finished {
            if (parameter(path.last()) - last.ln()).abs() < ARRIVAL_TOLERANCE {
                return Ok(());
            }
            return Err(Error::analysis("the backbone turned back to its first amplitude"));
        }
        if sweep.has_contact && has_stalled(&path.points, sweep.step) {
            return Err(Error::analysis(
                "the backbone stalls before its last amplitude; what converged is kept",
            ));
        }
        step = path.step(curve).map_err(|unsolved| unsolved.into_error(lost))?;
    }
    Err(Error::analysis(lost(Failure::PointLimit { points: MOST_POINTS })))
}

fn has_stalled(points: &[Vec<f64>], step: f64) -> bool {
    points.last_chunk::<POINTS_OF_A_STALL>().is_some_and(|recent| {
        let last = parameter(&recent[POINTS_OF_A_STALL - 1]);
        recent.iter().all(|point| (parameter(point) - last).abs() < step)
    })
}
