//! What has been found out about some responses, after they were traced.

use super::{Assessment, Search, SideBranch, StabilityJob};
use crate::analysis::stability::{Jump, Survey, jumps};
use crate::error::{ErrorKind, Result};
use crate::progress::Progress;
use crate::study::frf::Response;
use crate::study::{Job, Study};
use std::sync::Arc;

#[derive(Clone, Default)]
pub(crate) struct Findings {
    pub assessments: Vec<Arc<Assessment>>,
    pub searches: Vec<Arc<Search>>,
    /// Why some are missing.
    pub faults: Vec<String>,
}

impl Findings {
    pub fn assessment_of(&self, response: &Response) -> Option<&Assessment> {
        self.assessments.iter().map(Arc::as_ref).find(|own| own.is_of(response))
    }

    /// Of a response, or of a branch beside one.
    pub fn survey_of(&self, response: &Response) -> Option<&Survey> {
        let mut beside = self.searches.iter().flat_map(|search| &search.branches);
        match beside.find(|branch| std::ptr::eq(branch.response.as_ref(), response)) {
            Some(branch) => Some(&branch.survey),
            None => self.assessment_of(response).map(|own| &own.survey),
        }
    }

    /// A held response does not jump at the folds of a constant force.
    pub fn jumps_of(&self, response: &Response) -> Vec<Jump> {
        let survey = self.survey_of(response).filter(|_| response.job.control.is_none());
        survey
            .map_or(Vec::new(), |survey| jumps(&response.branch.points, survey, response.sensor()))
    }

    pub fn searches_beside(&self, response: &Response) -> Vec<&Search> {
        let is_own = |search: &&Search| search.job.response == response.job;
        let is_current = self.assessment_of(response).is_some();
        self.searches
            .iter()
            .map(Arc::as_ref)
            .filter(|search| is_current && is_own(search))
            .collect()
    }

    pub fn branches_beside(&self, response: &Response) -> Vec<&SideBranch> {
        self.searches_beside(response).into_iter().flat_map(|search| &search.branches).collect()
    }

    pub fn warnings_of(&self, response: &Response) -> Vec<String> {
        let Some(assessment) = self.assessment_of(response) else {
            let is_of_another_tracing = self.assessments.iter().any(|own| own.job == response.job);
            let warning = "its stability is not shown, since an older solver traced the branch; compute it again";
            return is_of_another_tracing.then(|| warning.to_owned()).into_iter().collect();
        };
        let of_searches =
            self.searches_beside(response).into_iter().flat_map(|search| &search.warnings);
        assessment.survey.warnings.iter().chain(of_searches).cloned().collect()
    }

    /// Whether nothing failed, and no branch was lost.
    pub fn is_complete(&self) -> bool {
        let mut beside = self.searches.iter().flat_map(|search| &search.branches);
        self.faults.is_empty()
            && self.assessments.iter().all(|own| own.survey.is_complete)
            && beside.all(|own| own.survey.is_complete && own.response.branch.is_complete)
    }
}

impl Study {
    /// As far as the session asks for them.
    pub fn findings(&self, responses: &[Arc<Response>], progress: &Progress) -> Result<Findings> {
        let mut findings = Findings::default();
        if self.session.data.frf.wants_stability() {
            let jobs = responses.iter().map(|response| &response.job);
            let searches: Vec<_> = jobs.clone().flat_map(|job| self.search_jobs(job)).collect();
            let assessments: Vec<_> = jobs.cloned().map(StabilityJob).collect();
            findings.assessments =
                self.successes(&assessments, "stability", &mut findings.faults, progress)?;
            findings.searches =
                self.successes(&searches, "further branches", &mut findings.faults, progress)?;
        }
        Ok(findings)
    }

    /// A job that fails in its analysis is only added to `faults`.
    fn successes<J: Job>(
        &self,
        jobs: &[J],
        stage: &str,
        faults: &mut Vec<String>,
        progress: &Progress,
    ) -> Result<Vec<Arc<J::Output>>> {
        let mut outputs = Vec::new();
        for result in self.run_all(jobs, stage, progress, &|_, _, _| {}) {
            match result {
                Ok(output) => outputs.push(output),
                Err(fault) if fault.kind() == ErrorKind::Analysis => faults.push(fault.to_string()),
                Err(fault) => return Err(fault),
            }
        }
        Ok(outputs)
    }
}
