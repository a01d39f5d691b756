//! The stability of a whole branch.

use super::bifurcation::{Bifurcation, Locator};
use super::floquet::{Aim, Floquet, Stability};
use crate::analysis::harmonic::branch::Sweep;
use crate::analysis::harmonic::{Point, Problem};
use crate::error::Result;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// The result is shown after each thread has had about this many points.
const POINTS_PER_THREAD: usize = 2;

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Survey {
    /// For each point so far. `None` where the multipliers could not be found.
    pub points: Vec<Option<Stability>>,
    /// In the order of the branch.
    pub bifurcations: Vec<Bifurcation>,
    pub is_complete: bool,
    pub warnings: Vec<String>,
}

impl Survey {
    pub fn at(&self, point: usize) -> Option<&Stability> {
        self.points.get(point)?.as_ref()
    }

    /// Whether a point is stable, if that is known.
    pub fn verdict(&self, point: usize) -> Option<bool> {
        self.at(point)?.verdict().filter(|_| !self.is_bifurcation(point))
    }

    pub fn is_bifurcation(&self, point: usize) -> bool {
        self.bifurcations.iter().any(|own| own.is_on_a_point && own.place == point)
    }

    /// The points without a verdict, but for those at a bifurcation, which can have none.
    pub fn undecided(&self) -> Vec<usize> {
        let is_undecided =
            |&index: &usize| self.verdict(index).is_none() && !self.is_bifurcation(index);
        (0..self.points.len()).filter(is_undecided).collect()
    }
}

/// Of `points`, which solve `problem`. Only cancellation is an error.
pub(crate) fn survey(
    floquet: &Floquet<'_>,
    problem: Problem<'_>,
    sweep: Sweep<'_>,
    points: &[Point],
    on_growth: &mut dyn FnMut(&Survey),
) -> Result<Survey> {
    let progress = problem.progress;
    let mut survey = Survey::default();
    let mut first_fault = None;
    for batch in points.chunks(POINTS_PER_THREAD * rayon::current_num_threads()) {
        progress.report("stability", survey.points.len() as f64 / points.len() as f64)?;
        let of_point = |point| floquet.stability(problem.nonlinearity, point, Aim::Verdict);
        let results: Vec<_> = batch.par_iter().with_max_len(1).map(of_point).collect();
        progress.check()?;
        for (point, result) in batch.iter().zip(results) {
            if let Err(fault) = &result {
                progress.pass_over(fault);
                first_fault.get_or_insert(format!(
                    "the first is at {:.4} Hz: {fault}",
                    point.frequency_hz
                ));
            }
            survey.points.push(result.ok());
        }
        on_growth(&survey);
    }
    progress.report("locating bifurcations", 1.0)?;
    let (bifurcations, warnings) =
        Locator { floquet, problem, sweep, points, found: &survey.points }.all()?;
    survey.bifurcations = bifurcations;
    survey.warnings = warnings;
    survey.is_complete = first_fault.is_none();
    let failures = survey.points.iter().filter(|own| own.is_none()).count();
    survey.warnings.extend(
        first_fault.map(|first| format!("points without multipliers: {failures}; {first}")),
    );
    Ok(survey)
}
