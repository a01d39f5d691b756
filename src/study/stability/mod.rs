//! The stability of a frequency response, and the branches that lie beside it.

mod findings;
mod isolas;
mod model;
mod offshoots;
mod search;

pub(crate) use findings::Findings;
pub(crate) use search::{SEARCHES, Search, SearchJob, SideBranch, SideKind, Sought};

use super::frf::{FrfJob, Response};
use super::stage::{Step, only_if};
use super::{Job, Key, Study, key};
use crate::analysis::stability::Survey;
use crate::error::Result;
use crate::progress::Progress;
use model::Model;
use serde::{Deserialize, Serialize};
use std::time::Instant;

/// Relatively: tracing a branch again on another machine changes no more.
const SAME_FREQUENCY: f64 = 1e-7;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct StabilityJob(pub FrfJob);

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Assessment {
    pub job: FrfJob,
    /// Of the points that it was made for.
    frequencies_hz: Vec<f64>,
    pub survey: Survey,
    /// As measured when the result was computed.
    pub seconds: f64,
}

impl Assessment {
    /// The same job may have been traced in another session, or by another solver.
    pub fn is_of(&self, response: &Response) -> bool {
        let frequencies = response.branch.points.iter().map(|point| point.frequency_hz);
        let is_same = |(a, b): (f64, &f64)| (a / b - 1.0).abs() < SAME_FREQUENCY;
        self.job == response.job
            && self.frequencies_hz.len() == frequencies.len()
            && frequencies.zip(&self.frequencies_hz).all(is_same)
    }
}

pub(crate) const ASSESSMENTS: Step<StabilityJob> = Step {
    name: "stability",
    jobs: |study| {
        let data = &study.session.data;
        let jobs: Vec<_> = study.frf_jobs().into_iter().map(StabilityJob).collect();
        only_if(data.is_nonlinear() && data.frf.wants_stability(), jobs)
    },
};

impl Job for StabilityJob {
    type Output = Assessment;

    const KIND: &'static str = "stability";
    /// Raise it with that of a frequency response too, whose points it lists.
    const VERSION: u32 = 1;

    fn inputs(&self, study: &Study) -> Result<Key> {
        Ok(key!(response = self.0.key(study)?))
    }

    fn prepare(&self, study: &Study, progress: &Progress) -> Result<()> {
        self.0.prepare(study, progress)
    }

    fn compute(
        &self,
        study: &Study,
        progress: &Progress,
        on_partial: &dyn Fn(&Assessment),
    ) -> Result<Assessment> {
        let model = Model::new(study, &self.0, progress)?;
        let points = &model.response.branch.points;
        let started = Instant::now();
        let assessment = |survey: Survey| Assessment {
            job: self.0.clone(),
            frequencies_hz: points.iter().map(|point| point.frequency_hz).collect(),
            survey,
            seconds: started.elapsed().as_secs_f64(),
        };
        let mut survey = model
            .survey(&model.laws, points, &mut |so_far| on_partial(&assessment(so_far.clone())))?;
        survey.warnings.extend(model.assumptions());
        survey.warnings.extend(undecided_warning(&survey, &model.response));
        Ok(assessment(survey))
    }
}

/// A few points beside each bifurcation must be undecided. More than that is worth a warning.
fn undecided_warning(survey: &Survey, response: &Response) -> Option<String> {
    let is_beside_one =
        |index: &usize| survey.bifurcations.iter().any(|own| own.place.abs_diff(*index) <= 1);
    let undecided = survey.undecided();
    let first =
        undecided.iter().find(|&index| survey.at(*index).is_some() && !is_beside_one(index))?;
    Some(format!(
        "the stability of {} of {} points is undecided, as at {:.4} Hz: a multiplier is nearer to the unit circle than its error; more harmonics lessen that, unless a mode has no damping",
        undecided.len(),
        survey.points.len(),
        response.branch.points[*first].frequency_hz
    ))
}
