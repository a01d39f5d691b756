//! The course of one fit: several starts on a few points, the best of them on more, and then its errors.

use super::model::{Linear, Model, State};
use super::oscillator::{self, Part};
use super::targets::{self, Target};
use super::unknown::{self, Setting, Unknown};
use super::{Estimate, Identified, unknowns, verdict};
use crate::analysis::identification::search::{self, Search, Trial};
use crate::analysis::identification::uncertainty;
use crate::error::Result;
use crate::numerics::vector;
use crate::progress::Progress;
use crate::session::Session;
use crate::study::Study;
use rayon::prelude::*;
use toml_edit::{Array, Value};

/// The most points of a test: for comparing starts, for the fit, and for the errors that are reported.
const FEW_POINTS: usize = 9;
const FITTED_POINTS: usize = 24;
const REPORTED_POINTS: usize = 100;
const ROUNDS_OF_STARTS: usize = 20;
const MOST_ROUNDS: usize = 60;
/// In unknowns. A larger model is not built again for each start, so its own values are brought near
/// first, in so many rounds.
const LARGEST_QUICK_MODEL: usize = 300;
const ROUNDS_OF_THE_STRUCTURE: usize = 3;
/// A value goes back to its start if that raises the cost by less than this share.
const IDLE_SHARE: f64 = 0.01;
/// A coordinate within this share of its range from a bound is on it.
const ON_BOUND: f64 = 1e-4;
/// The shares of the progress bar at which the starts and the fit end.
const PROGRESS_MARKS: [f64; 2] = [0.6, 0.95];

pub(super) fn run(
    user: &Study,
    law: &str,
    progress: &Progress,
    on_partial: &dyn Fn(&Identified),
) -> Result<Identified> {
    let is_oscillator = user.fits_an_oscillator();
    let targets = targets::of(user, progress)?;
    let mut unknowns = unknowns::of(user, law, &targets.all, progress)?;
    let is_mass_fitted =
        unknowns.fitted.iter().any(|own| own.setting == Setting::Oscillator(Part::Mass));
    let mass = oscillator::known_mass(&targets.all).filter(|_| is_oscillator && !is_mass_fitted);
    let given = Vec::from_iter(mass.map(|mass| (Setting::Oscillator(Part::Mass), mass)));
    if is_oscillator && !is_mass_fitted && mass.is_none() {
        unknowns.notes.push("the test gives no force, so the oscillator's mass is taken as 1 kg; its forces are for each kilogram of modal mass".into());
    }
    let study = user.revised(starting_session(user, law, &unknowns.fitted, &given)?)?;
    let quiet = progress.silent();
    let model = Model {
        study: &study,
        law,
        unknowns: &unknowns.fitted,
        given: &given,
        targets: targets.all.clone(),
        is_refined: false,
        progress: &quiet,
    };
    progress.report("preparing the model", 0.0)?;
    let linear = model.linear_at_start()?;
    let mut is_structural: Vec<bool> =
        (0..unknowns.fitted.len()).map(|own| model.changes_linear_model(own, &linear)).collect();
    let moves_frequencies = unknowns.fitted.iter().zip(&is_structural).any(|(own, &is_structural)| {
        is_structural && matches!(&own.setting, Setting::Key(key) if key.contains("stiffness") || !(key.contains("damp") || key.contains("friction")))
    });
    if !is_oscillator && user.session.data.identification.align.unwrap_or(!moves_frequencies) {
        unknowns.fitted.extend(unknowns::alignments(user, &targets.all, progress)?);
        is_structural.resize(unknowns.fitted.len(), false);
    }
    let is_quick = is_oscillator || user.outline(&quiet)?.dofs <= LARGEST_QUICK_MODEL;
    let mut fitting = Fitting {
        model: Model {
            study: &study,
            law,
            unknowns: &unknowns.fitted,
            given: &given,
            targets: targets.all,
            is_refined: false,
            progress: &quiet,
        },
        is_slow: is_structural.iter().map(|&own| own && !is_quick).collect(),
        result: Identified {
            law: law.to_owned(),
            is_oscillator,
            is_synthetic: targets.is_synthetic,
            held: unknowns.held,
            given: given.clone(),
            notes: [targets.notes, unknowns.notes].concat(),
            warnings: targets.warnings,
            ..Identified::default()
        },
        progress,
        on_partial,
    };
    let best = fitting.best_start(linear, user.session.data.identification.starts)?;
    let best = fitting.polish(best)?;
    fitting.conclude(best)
}

fn starting_session(
    user: &Study,
    law: &str,
    unknowns: &[Unknown],
    given: &[(Setting, f64)],
) -> Result<Session> {
    let starts = unknowns.iter().map(|own| (own.setting.clone(), own.start));
    let values: Vec<(Setting, f64)> = starts.chain(given.iter().cloned()).collect();
    let mut session = user.session.clone();
    if user.fits_an_oscillator() {
        session = oscillator::session(&session, &values)?;
    } else if user.is_contact_law(law) {
        // It shapes the preload, so the contacts must have it from the start.
        session =
            session.edited(&[("frf.laws".into(), Some(Value::from(Array::from_iter([law]))))])?;
    }
    unknown::applied(&session, &values)
}

struct Fitting<'a> {
    /// With every point of every test.
    model: Model<'a>,
    /// For each unknown: whether a change of it costs the building of a large model.
    is_slow: Vec<bool>,
    result: Identified,
    progress: &'a Progress,
    on_partial: &'a dyn Fn(&Identified),
}

impl<'a> Fitting<'a> {
    fn with_points(&self, most: usize, has_predictions: bool) -> Model<'a> {
        let is_kept = |own: &&Target| has_predictions || !own.comparison.is_prediction;
        let targets =
            self.model.targets.iter().filter(is_kept).map(|own| own.thinned(most)).collect();
        Model { targets, ..self.model.clone() }
    }

    fn search<'m>(&self, model: &'m Model<'a>) -> Search<'m, Model<'a>> {
        let bounds = model.unknowns.iter().map(Unknown::coordinate_bounds).collect();
        Search { objective: model, bounds, progress: model.progress }
    }

    fn first_point(&self) -> Vec<f64> {
        self.model.unknowns.iter().map(|own| own.coordinate(own.start)).collect()
    }

    /// Takes a trial into the result.
    fn record(&mut self, trial: &Trial<State>) {
        let estimate = |(unknown, &at): (&Unknown, &f64)| {
            let [low, high] = unknown.coordinate_bounds();
            Estimate {
                name: unknown.name.clone(),
                value: unknown.value(at),
                standard_error: None,
                start: unknown.start,
                bounds: unknown.bounds,
                is_on_bound: (at - low).min(high - at) < ON_BOUND * (high - low),
                setting: unknown.setting.clone(),
            }
        };
        self.result.parameters =
            self.model.unknowns.iter().zip(&trial.point).map(estimate).collect();
        self.result.comparisons.clone_from(&trial.state.comparisons);
        self.result.misfit = vector::rms(&trial.residuals);
        self.result.residual_count = trial.residuals.len();
    }

    /// `done` is the share of the whole fit.
    fn show(&mut self, trial: &Trial<State>, stage: &str, done: f64) -> Result<()> {
        self.record(trial);
        self.result.history.push(self.result.misfit);
        (self.on_partial)(&self.result);
        self.progress.report(stage, done)
    }

    fn best_start(&mut self, linear: Linear, count: usize) -> Result<Trial<State>> {
        let model = self.with_points(FEW_POINTS, false);
        let mut search = self.search(&model);
        let mut first = search.trial(&self.first_point(), Some(&State::of(linear)))?;
        self.show(&first, "trying the starts", 0.0)?;
        if self.is_slow.contains(&true) {
            let mut on_round =
                |best: &Trial<State>, _| self.show(best, "fitting the structure", 0.0);
            first = search
                .descend(vec![first], ROUNDS_OF_THE_STRUCTURE, &mut on_round)?
                .swap_remove(0)
                .trial;
        }
        let mut spreads = Vec::new();
        for (index, unknown) in model.unknowns.iter().enumerate() {
            if self.is_slow[index] {
                search.bounds[index] = [first.point[index]; 2];
            }
            let spread = unknown.spread.filter(|_| !self.is_slow[index]);
            spreads.push(spread.map(|ends| ends.map(|end| unknown.coordinate(end))));
        }
        let points = search::starts(&first.point, &spreads, count);
        let afresh = State::of(first.state.linear.clone());
        let others = points[1..].par_iter().map(|point| search.possible_trial(point, &afresh));
        let others: Vec<Option<Trial<State>>> = others.collect::<Result<_>>()?;
        let starts: Vec<Trial<State>> =
            [first].into_iter().chain(others.into_iter().flatten()).collect();
        self.result.starts = starts.len();
        let mut on_round = |best: &Trial<State>, done: f64| {
            self.show(best, "trying the starts", PROGRESS_MARKS[0] * done)
        };
        Ok(search.descend(starts, ROUNDS_OF_STARTS, &mut on_round)?.swap_remove(0).trial)
    }

    /// With the standard errors.
    fn polish(&mut self, start: Trial<State>) -> Result<Trial<State>> {
        let model = self.with_points(FITTED_POINTS, false);
        let search = self.search(&model);
        let start = search.trial(&start.point, Some(&State::of(start.state.linear)))?;
        let [from, to] = PROGRESS_MARKS;
        let mut on_round = |best: &Trial<State>, done: f64| {
            self.show(best, "fitting", from + (to - from) * done.sqrt())
        };
        let descent = search.descend(vec![start], MOST_ROUNDS, &mut on_round)?.swap_remove(0);
        let mut best = descent.trial;
        let widths: Vec<f64> = search.bounds.iter().map(|[low, high]| high - low).collect();
        let errors = uncertainty::of(&search.sensitivity(&best)?, &best.residuals, &widths)?;
        // What the data leave free has drifted with its start, and is better left as the user had it.
        for &index in errors.unfixed.iter().flatten() {
            let mut point = best.point.clone();
            point[index] = self.first_point()[index];
            let restored = search.possible_trial(&point, &best.state)?;
            best = restored
                .filter(|own| own.cost() < (1.0 + IDLE_SHARE) * best.cost())
                .unwrap_or(best);
        }
        self.record(&best);
        let names = |set: &Vec<usize>| {
            set.iter().map(|&index| model.unknowns[index].name.clone()).collect()
        };
        self.result.unfixed = errors.unfixed.iter().map(names).collect();
        self.result.correlations = errors.correlations;
        self.result.is_converged = descent.is_converged;
        for (index, estimate) in self.result.parameters.iter_mut().enumerate() {
            estimate.standard_error = Some(
                errors.standard_errors[index] * model.unknowns[index].slope(best.point[index]),
            );
        }
        Ok(best)
    }

    /// Compares every test, and judges the result.
    fn conclude(mut self, best: Trial<State>) -> Result<Identified> {
        self.progress.report("checking the fit", PROGRESS_MARKS[1])?;
        let afresh = State::of(best.state.linear);
        let whole = self.with_points(REPORTED_POINTS, true);
        let few = self.with_points(FEW_POINTS, false);
        let refined = Model { is_refined: true, ..few.clone() };
        let searches = [&whole, &few, &refined].map(|model| self.search(model));
        let mut trials: Vec<_> =
            searches.par_iter().map(|own| own.trial(&best.point, Some(&afresh))).collect();
        self.progress.check()?;
        self.result.comparisons = trials.remove(0)?.state.comparisons;
        let truncation = match &trials[..] {
            [Ok(usual), Ok(finer)] => {
                verdict::truncation(&usual.state.comparisons, &finer.state.comparisons)
            }
            _ => None,
        };
        verdict::judge(&mut self.result, truncation);
        Ok(self.result)
    }
}
