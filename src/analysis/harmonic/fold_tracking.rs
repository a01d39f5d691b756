//! Tracks folds as the level changes, and tells what happens where two of them meet.

use super::balance::Problem;
use super::fold::Folds;
use super::piece::Sweep;
use super::side_branch::{RoamingEnd, roam};
use crate::numerics::continuation::{self, Continuation, parameter};
use crate::numerics::failure::Attempt;
use crate::numerics::newton::{Curve, Newton, Patience};
use crate::numerics::{hertz, vector};
use serde::{Deserialize, Serialize};

/// From a fold of a branch, or from between two tracked ones.
const AT_FIXED_LEVEL: Patience = Patience { iterations: 15, halvings: 4 };
/// Of a curve, in units of the unknowns' scales.
const GREATEST_LENGTH: f64 = 75.0;
/// Under a law with kinks the slope g is too rough for a finer tolerance.
const FINEST_TOLERANCE: f64 = 1e-6;
/// A path has run onto itself if its last point lies on it more than so many points back.
const LATEST_POINTS: usize = 3;
/// The curve has no sharp peak, so its steps are longer than a response's.
const STEP_FACTOR: f64 = 2.0;
/// A turn of the level by less, in its logarithm, is a ripple that the time samples make.
const LEAST_TURN: f64 = 0.01;

#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) struct Fold {
    pub level: f64,
    pub frequency_hz: f64,
    /// The first harmonic at the branch's sensor.
    pub amplitude: f64,
}

/// What happens where two folds meet, as the level rises.
#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Meeting {
    JumpsBegin,
    JumpsEnd,
    IsolaAppears,
    IsolaVanishes,
    CurveSplits,
    CurvesJoin,
}

impl Meeting {
    pub const ALL: [Self; 6] = [
        Self::JumpsBegin,
        Self::JumpsEnd,
        Self::IsolaAppears,
        Self::IsolaVanishes,
        Self::CurveSplits,
        Self::CurvesJoin,
    ];

    pub fn name(self) -> &'static str {
        [
            "jumps begin",
            "jumps end",
            "isola appears",
            "isola vanishes",
            "curve splits",
            "curves join",
        ][self as usize]
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct FoldCurve {
    pub folds: Vec<Fold>,
    pub meetings: Vec<(Meeting, Fold)>,
}

pub(crate) struct Tracked {
    pub curve: FoldCurve,
    /// x and ω of each fold at the sweep's own level.
    pub at_own_level: Vec<Vec<f64>>,
    /// Why it ends early, if it does.
    pub warning: Option<String>,
}

pub(crate) struct FoldTracker<'a> {
    problem: Problem<'a>,
    sweep: Sweep<'a>,
    /// The lowest and the highest, in their logarithms.
    levels: [f64; 2],
    /// The unknowns along each curve so far.
    tracked: Vec<Vec<Vec<f64>>>,
}

impl<'a> FoldTracker<'a> {
    /// Between these `levels`, and within the sweep's band.
    pub fn new(problem: Problem<'a>, sweep: Sweep<'a>, levels: [f64; 2]) -> Self {
        Self { problem, sweep, levels: levels.map(f64::ln), tracked: Vec::new() }
    }

    /// Through the fold at `x`, `omega` and `level`. `None` if that lies on an earlier curve.
    pub fn track(&mut self, x: &[f64], omega: f64, level: f64) -> Attempt<Option<Tracked>> {
        let guess = [x, &[omega, level.ln()]].concat();
        let mut folds = Folds::new(self.problem, &guess);
        let is_known = |folds: &Folds<'_>, point: &[f64]| {
            self.tracked.iter().any(|points| continuation::passes(folds, points, point))
        };
        if is_known(&folds, &guess) {
            return Ok(None);
        }
        let tolerance = self.problem.tolerance.max(FINEST_TOLERANCE);
        let newton = Newton { tolerance, patience: AT_FIXED_LEVEL };
        let start = newton.at_parameter(&mut folds, &guess)?;
        if is_known(&folds, &start) {
            return Ok(None);
        }
        let [lowest, highest] = self.levels;
        let step = STEP_FACTOR * self.sweep.step;
        let most_points = (GREATEST_LENGTH / step) as usize;
        let mut path = Continuation::new(start, lowest, step, tolerance);
        path.allow_overhang(highest);
        let [low, high] = vector::span(self.sweep.band);
        let is_over = |folds: &Folds<'_>, path: &Continuation| {
            let earlier = &path.points[..path.points.len().saturating_sub(LATEST_POINTS)];
            let is_repeating =
                is_known(folds, path.last()) || continuation::passes(folds, earlier, path.last());
            is_repeating
                || path.has_closed(folds)
                || !(low..high).contains(&hertz(path.last()[x.len()]))
        };
        let mut warning = None;
        for is_second_way in [false, true] {
            if is_second_way {
                path.reverse();
                folds = Folds::new(self.problem, path.last());
                folds.residual(path.last())?;
            }
            if let RoamingEnd::Lost(reason) = roam(&mut folds, &mut path, most_points, is_over) {
                self.problem.progress.check()?;
                let last = path.last();
                warning = Some(format!(
                    "a fold was lost at {:.4} Hz and a level of {:.3e}: {reason} (more samples may help)",
                    hertz(last[x.len()]),
                    parameter(last).exp()
                ));
            }
            if path.has_closed(&folds) {
                break;
            }
        }
        let curve = self.describe(&path)?;
        let at_own_level = self.crossings(&path);
        self.tracked.push(path.points);
        Ok(Some(Tracked { curve, at_own_level, warning }))
    }

    fn observe(&self, folds: &mut Folds<'_>, point: &[f64]) -> Attempt<Fold> {
        folds.residual(point)?;
        Ok(Fold {
            level: parameter(point).exp(),
            frequency_hz: hertz(point[point.len() - 2]),
            amplitude: folds.amplitude(self.sweep.sensor),
        })
    }

    fn describe(&self, path: &Continuation) -> Attempt<FoldCurve> {
        let levels: Vec<f64> = path.points.iter().map(|point| parameter(point)).collect();
        let mut curve = FoldCurve { folds: Vec::new(), meetings: Vec::new() };
        let mut folds = Folds::new(self.problem, &path.points[0]);
        for (index, point) in path.points.iter().enumerate() {
            let own = self.observe(&mut folds, point)?;
            let Some(sense) = turn_at(&levels, index) else {
                curve.folds.push(own);
                continue;
            };
            let values = [index - 1, index, index + 1].map(|index| sense * levels[index]);
            let located =
                path.extremum(&mut folds, index, values, |_, point| sense * parameter(point));
            // The step itself stands for a turn that cannot be located.
            let turn = located.unwrap_or_else(|_| point.clone());
            let fold = self.observe(&mut folds, &turn)?;
            let is_after = path.is_after(&folds, index, &turn);
            curve.folds.extend(if is_after { [own, fold] } else { [fold, own] });
            // At a cusp the frequency turns back too.
            let [before, after] =
                [index - 1, index + 1].map(|index| hertz(path.points[index][point.len() - 2]));
            let is_cusp = (before - fold.frequency_hz) * (after - fold.frequency_hz) > 0.0;
            let meeting = match (sense < 0.0, is_cusp, folds.is_in_a_valley()?) {
                (true, true, _) => Meeting::JumpsBegin,
                (false, true, _) => Meeting::JumpsEnd,
                (true, false, true) => Meeting::IsolaAppears,
                (true, false, false) => Meeting::CurveSplits,
                (false, false, true) => Meeting::CurvesJoin,
                (false, false, false) => Meeting::IsolaVanishes,
            };
            curve.meetings.push((meeting, fold));
        }
        Ok(curve)
    }

    /// Interpolated between the steps.
    fn crossings(&self, path: &Continuation) -> Vec<Vec<f64>> {
        let own = self.sweep.load.level().ln();
        let crossing = |pair: &[Vec<f64>]| {
            let share = (own - parameter(&pair[0])) / (parameter(&pair[1]) - parameter(&pair[0]));
            let mut point = pair[0][..pair[0].len() - 1].to_vec();
            vector::add_scaled(&mut point, share, &vector::difference(&pair[1], &pair[0]));
            (0.0..1.0).contains(&share).then_some(point)
        };
        path.points.windows(2).filter_map(crossing).collect()
    }
}

/// 1 at a maximum of `levels` that stands clear on both sides, and -1 at such a minimum.
fn turn_at(levels: &[f64], index: usize) -> Option<f64> {
    [1.0, -1.0].into_iter().find(|sense| {
        let fall = |level: &f64| sense * (levels[index] - level);
        let before = levels[..index].iter().rev().map(fall).take_while(|&fall| fall > 0.0);
        let after = levels[index + 1..].iter().map(fall).take_while(|&fall| fall >= 0.0);
        vector::maximum(before) > LEAST_TURN && vector::maximum(after) > LEAST_TURN
    })
}
