//! Bounded least squares from several starts, which advance in step while the worst are dropped.

use crate::error::{Error, Result};
use crate::numerics::least_squares::LevenbergMarquardt;
use crate::numerics::vector;
use crate::progress::Progress;
use faer::Mat;
use rayon::prelude::*;

/// For differences, in an unknown's own coordinate.
const DIFFERENCE_STEP: f64 = 1e-3;
/// A descent has converged once so many steps together gain less than this share of the cost.
const STEPS_JUDGED: usize = 3;
const LEAST_GAIN: f64 = 5e-3;
/// The mean square of residuals that are far below any test's accuracy.
const NEGLIGIBLE_COST: f64 = 1e-6;
/// The sensitivities differ by decades, so the first steps are hardly damped.
const FIRST_DAMPING: f64 = 1e-5;
/// After these rounds the worse half of the descents is dropped, down to the best two.
const CULLING_ROUNDS: [usize; 3] = [4, 8, 14];
const SEED: u64 = 1;

pub(crate) trait Objective: Sync {
    type State: Clone + Send + Sync;

    /// `near` is the state at a point nearby, to start from.
    fn evaluate(
        &self,
        point: &[f64],
        near: Option<&Self::State>,
    ) -> Result<(Vec<f64>, Self::State)>;
}

#[derive(Clone)]
pub(crate) struct Trial<S> {
    pub point: Vec<f64>,
    pub residuals: Vec<f64>,
    pub state: S,
}

impl<S> Trial<S> {
    /// The mean square of the residuals.
    pub fn cost(&self) -> f64 {
        vector::rms(&self.residuals).powi(2)
    }
}

pub(crate) struct Descent<S> {
    pub trial: Trial<S>,
    pub is_converged: bool,
    solver: LevenbergMarquardt,
    costs: Vec<f64>,
}

pub(crate) struct Search<'a, O> {
    pub objective: &'a O,
    /// An unknown whose two bounds are one is held.
    pub bounds: Vec<[f64; 2]>,
    pub progress: &'a Progress,
}

/// The `first` point, and others in which each unknown that has a `spread` covers that evenly (a
/// Latin hypercube).
pub(crate) fn starts(first: &[f64], spreads: &[Option<[f64; 2]>], count: usize) -> Vec<Vec<f64>> {
    let others = if spreads.iter().any(Option::is_some) { count - 1 } else { 0 };
    let mut starts = vec![first.to_vec(); 1 + others];
    let mut generator = fastrand::Rng::with_seed(SEED);
    for (unknown, spread) in spreads.iter().enumerate() {
        let Some([low, high]) = spread else { continue };
        let mut strata: Vec<usize> = (0..others).collect();
        generator.shuffle(&mut strata);
        for (start, stratum) in starts[1..].iter_mut().zip(strata) {
            start[unknown] = low + (high - low) * (stratum as f64 + 0.5) / others as f64;
        }
    }
    starts
}

impl<O: Objective> Search<'_, O> {
    pub fn trial(&self, point: &[f64], near: Option<&O::State>) -> Result<Trial<O::State>> {
        let (residuals, state) = self.objective.evaluate(point, near)?;
        if !vector::norm(&residuals).is_finite() {
            return Err(Error::analysis("the model's response is not finite; narrow the bounds"));
        }
        Ok(Trial { point: point.to_vec(), residuals, state })
    }

    /// A law may refuse some values, which only rules those out.
    pub fn possible_trial(
        &self,
        point: &[f64],
        near: &O::State,
    ) -> Result<Option<Trial<O::State>>> {
        let trial = self.trial(point, Some(near));
        self.progress.check()?;
        Ok(trial.inspect_err(|fault| self.progress.pass_over(fault)).ok())
    }

    /// By differences towards the inside of the box.
    pub fn sensitivity(&self, trial: &Trial<O::State>) -> Result<Mat<f64>> {
        let column = |(unknown, &[low, high]): (usize, &[f64; 2])| {
            let step = DIFFERENCE_STEP.min(DIFFERENCE_STEP * (high - low));
            let step = if trial.point[unknown] + step > high { -step } else { step };
            let mut point = trial.point.clone();
            point[unknown] += step;
            let moved = if low < high { self.possible_trial(&point, &trial.state)? } else { None };
            let mut slopes =
                vector::difference(&moved.as_ref().unwrap_or(trial).residuals, &trial.residuals);
            vector::scale(&mut slopes, if low < high { step.recip() } else { 0.0 });
            Ok(slopes)
        };
        let columns: Vec<Vec<f64>> = self
            .bounds
            .par_iter()
            .enumerate()
            .with_max_len(1)
            .map(column)
            .collect::<Result<_>>()?;
        Ok(Mat::from_fn(trial.residuals.len(), columns.len(), |row, unknown| columns[unknown][row]))
    }

    fn advance(&self, descent: &mut Descent<O::State>) -> Result<()> {
        let Descent { trial, solver, costs, .. } = descent;
        let sensitivity = self.sensitivity(trial)?;
        let better = solver.step(&trial.point, &trial.residuals, &sensitivity, |point| {
            let moved = self.possible_trial(point, &trial.state)?;
            Ok((
                moved.as_ref().map_or(f64::INFINITY, |own| vector::norm(&own.residuals).powi(2)),
                moved,
            ))
        })?;
        let Some(better) = better.flatten() else {
            descent.is_converged = true;
            return Ok(());
        };
        costs.push(trial.cost());
        let earlier = costs.iter().nth_back(STEPS_JUDGED - 1);
        let has_stalled =
            earlier.is_some_and(|earlier| earlier - better.cost() < LEAST_GAIN * earlier);
        descent.is_converged = has_stalled || better.cost() < NEGLIGIBLE_COST;
        descent.trial = better;
        Ok(())
    }

    /// The best first. `on_round` gets the best so far, and the share of the `rounds` that is done.
    pub fn descend(
        &self,
        starts: Vec<Trial<O::State>>,
        rounds: usize,
        on_round: &mut impl FnMut(&Trial<O::State>, f64) -> Result<()>,
    ) -> Result<Vec<Descent<O::State>>> {
        let descent = |trial| Descent {
            trial,
            is_converged: false,
            solver: LevenbergMarquardt::new(self.bounds.clone()).with_damping(FIRST_DAMPING),
            costs: Vec::new(),
        };
        let mut descents: Vec<_> = starts.into_iter().map(descent).collect();
        for round in 1..=rounds {
            let moving = descents.par_iter_mut().with_max_len(1).filter(|own| !own.is_converged);
            moving.try_for_each(|descent| self.advance(descent))?;
            descents.sort_by(|a, b| a.trial.cost().total_cmp(&b.trial.cost()));
            on_round(&descents[0].trial, round as f64 / rounds as f64)?;
            if CULLING_ROUNDS.contains(&round) {
                descents.truncate(descents.len().div_ceil(2).max(2));
            }
            if descents.iter().all(|own| own.is_converged) {
                break;
            }
        }
        Ok(descents)
    }
}

#[test]
fn several_starts_find_the_valley_that_one_misses() {
    /// The frequency of a sine, which has a false minimum for every cycle that is slipped.
    struct Sine;
    impl Objective for Sine {
        type State = ();
        fn evaluate(&self, point: &[f64], _: Option<&()>) -> Result<(Vec<f64>, ())> {
            Ok((
                vector::evenly(0.0, 3.0, 40)
                    .map(|t| (point[0] * t).sin() - (7.3 * t).sin())
                    .collect(),
                (),
            ))
        }
    }
    let search =
        Search { objective: &Sine, bounds: vec![[1.0, 10.0]], progress: &Progress::default() };
    let best_of = |count| {
        let trials = starts(&[2.0], &[Some([1.0, 10.0])], count)
            .into_iter()
            .map(|own| search.trial(&own, None).unwrap());
        search.descend(trials.collect(), 30, &mut |_, _| Ok(())).unwrap()[0].trial.point[0]
    };
    assert!((best_of(1) - 7.3).abs() > 1.0 && (best_of(8) - 7.3).abs() < 1e-3);
}
