//! Follows the branch from each period doubling and symmetry breaking, and from theirs in turn.

use super::StabilityJob;
use super::model::Model;
use super::search::{Search, SideKind};
use crate::analysis::harmonic::side_branch::{self, OFFSHOOT_TOLERANCE};
use crate::analysis::harmonic::{Fourier, Point, Problem};
use crate::analysis::stability::{Bifurcation, BifurcationKind};
use crate::error::Result;
use crate::limits::MOST_SAMPLES;
use crate::numerics::vector;
use crate::study::harmonics::fewest_samples;
use std::collections::VecDeque;

/// A cascade of doublings has no end, and each needs twice the harmonics.
const MOST_PERIODS: usize = 4;
const MOST_BRANCHES: usize = 12;
/// Of the longer period. The derivatives of a law take the square of this for each sample.
const HIGHEST_HARMONIC: usize = 64;
/// An offshoot that ends this near to a bifurcation, relatively, in frequency and in motion, is its
/// own.
const SAME_FREQUENCY: f64 = 0.02;
const SAME_MOTION: f64 = 0.1;

pub(super) fn follow(
    model: &Model<'_>,
    search: &mut Search,
    on_partial: &dyn Fn(&Search),
) -> Result<()> {
    let response = &model.response;
    let assessment = model.study.run(&StabilityJob(response.job.clone()), model.progress)?;
    let band = vector::span(response.branch.points.iter().map(|point| point.frequency_hz));
    let starts = |bifurcations: &[Bifurcation], fourier: &Fourier| -> Vec<(Bifurcation, Fourier)> {
        let with_offshoots = bifurcations.iter().filter(|own| own.kind.has_offshoot());
        with_offshoots.map(|own| (own.clone(), fourier.clone())).collect()
    };
    let mut waiting = VecDeque::from(starts(&assessment.survey.bifurcations, model.fourier()));
    while let Some((Bifurcation { kind, point, .. }, parent)) = waiting.pop_front() {
        let is_doubling = kind == BifurcationKind::PeriodDoubling;
        let periods = parent.periods * if is_doubling { 2 } else { 1 };
        let side = if is_doubling { SideKind::PeriodDoubled } else { SideKind::Asymmetric };
        let title = format!("the branch from the {} at {:.4} Hz", kind.name(), point.frequency_hz);
        let alike = search
            .branches
            .iter()
            .filter(|own| own.is_closed && own.kind == side && own.response.periods() == periods);
        if alike
            .filter_map(|own| own.response.branch.points.last())
            .any(|end| is_at(end, &point, response.sensor()))
        {
            continue;
        }
        let is_allowed = periods <= MOST_PERIODS && search.branches.len() < MOST_BRANCHES;
        let Some(fourier) = widened(&parent, periods).filter(|_| is_allowed) else {
            search.warnings.push(format!(
                "{title} is not followed: the limits are {MOST_PERIODS} periods, {MOST_BRANCHES} branches and harmonics up to number {HIGHEST_HARMONIC}"
            ));
            continue;
        };
        model.progress.report("following a new branch", 0.0)?;
        let laws = model.laws_on(fourier.clone())?;
        let problem = model.problem(&laws);
        let problem = Problem { tolerance: problem.tolerance.min(OFFSHOOT_TOLERANCE), ..problem };
        // A doubling adds the odd harmonics of the longer period.
        let is_new = |harmonic: usize| (harmonic % 2 == 1) == is_doubling;
        match side_branch::offshoot(problem, model.sweep(band), &parent, &point, is_new) {
            Ok(roamed) => {
                search.add(model, side, &laws, roamed)?;
                let added = &search.branches[search.branches.len() - 1];
                waiting.extend(starts(&added.survey.bifurcations, &fourier));
                on_partial(search);
            }
            Err(reason) => {
                model.progress.check()?;
                search.warnings.push(format!(
                    "{title} could not be started: {reason} (more harmonics may help)"
                ));
            }
        }
    }
    Ok(())
}

/// Over so many `periods`, with every harmonic up to the parent's highest frequency, and the next
/// if that one is odd. `None` if those are too many.
fn widened(parent: &Fourier, periods: usize) -> Option<Fourier> {
    let factor = periods / parent.periods;
    let highest = (factor * parent.harmonics[parent.harmonics.len() - 1]).next_multiple_of(2);
    let harmonics: Vec<usize> = (0..=highest).collect();
    let samples = (factor * parent.samples).min(MOST_SAMPLES);
    let samples = samples * fewest_samples(&harmonics).div_ceil(samples);
    (highest <= HIGHEST_HARMONIC).then(|| Fourier::new(&harmonics, samples).over_periods(periods))
}

fn is_at(end: &Point, bifurcation: &Point, sensor: usize) -> bool {
    (end.frequency_hz / bifurcation.frequency_hz - 1.0).abs() < SAME_FREQUENCY
        && (end.sensors[sensor] / bifurcation.sensors[sensor] - 1.0).norm() < SAME_MOTION
}
