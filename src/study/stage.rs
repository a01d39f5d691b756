//! How an analysis tells `run` which of its jobs apply to a session.

use super::run::Entry;
use super::{Job, Key, Study};
use crate::error::Result;
use crate::progress::Progress;

/// The principal job of an analysis that `run` does.
pub(crate) trait Planned: Job {
    const STAGE: Stage;
}

#[derive(Clone, Copy)]
pub(crate) struct Stage {
    /// As `--stages` takes it.
    pub name: &'static str,
    /// Stages are computed in rising turn, so that a run that is cut short has the modes and the
    /// responses: 0 is for the modes, 1 for traced curves, 2 for what builds on those, and 3 and 4
    /// for slow checks. Those of one turn go in the order of the report.
    pub turn: u8,
    pub steps: &'static [&'static dyn AnyStep],
}

/// The jobs of one kind in a stage. They run side by side.
pub(crate) struct Step<J> {
    /// What messages call them.
    pub name: &'static str,
    /// Empty if the analysis does not apply to the session.
    pub jobs: fn(&Study) -> Vec<J>,
}

/// A [`Step`], whatever its kind of job.
pub(crate) trait AnyStep {
    fn name(&self) -> &'static str;
    fn kind(&self) -> &'static str;
    fn solver_version(&self) -> u32;
    fn is_of_this_build(&self) -> bool;
    fn tasks(&self, study: &Study) -> Box<dyn Tasks>;
}

/// Jobs of one kind, known by their places in a list.
pub(crate) trait Tasks {
    fn count(&self) -> usize;
    fn key(&self, task: usize, study: &Study) -> Result<Key>;
    fn is_known(&self, task: usize, study: &Study) -> bool;
    /// For a manifest: each job, and the results of their kind that the run holds already.
    fn entries(&self, study: &Study) -> Vec<Entry>;
    /// Computes and stores them. `label` goes on the progress bar.
    fn run(
        &self,
        tasks: &[usize],
        study: &Study,
        label: &str,
        progress: &Progress,
    ) -> Vec<Result<()>>;
}

impl<J: Job> AnyStep for Step<J> {
    fn name(&self) -> &'static str {
        self.name
    }

    fn kind(&self) -> &'static str {
        J::KIND
    }

    fn solver_version(&self) -> u32 {
        J::VERSION
    }

    fn is_of_this_build(&self) -> bool {
        J::IS_OF_THIS_BUILD
    }

    fn tasks(&self, study: &Study) -> Box<dyn Tasks> {
        let applies = !J::NEEDS_MODEL || study.session.data.has_structure();
        Box::new(if applies { (self.jobs)(study) } else { Vec::new() })
    }
}

impl<J: Job> Tasks for Vec<J> {
    fn count(&self) -> usize {
        self.len()
    }

    fn key(&self, task: usize, study: &Study) -> Result<Key> {
        self[task].key(study)
    }

    fn is_known(&self, task: usize, study: &Study) -> bool {
        study.known(&self[task]).is_some()
    }

    fn entries(&self, study: &Study) -> Vec<Entry> {
        let mut entries = Vec::new();
        // Without its inputs a study has keys under which nothing will be stored.
        if study.imports.fault.is_none() {
            entries
                .extend(self.iter().filter_map(|job| Some(Entry::of(job, job.key(study).ok()?))));
        }
        entries.extend(study.held::<J>().into_iter().map(|(_, entry)| entry));
        entries
    }

    fn run(
        &self,
        tasks: &[usize],
        study: &Study,
        label: &str,
        progress: &Progress,
    ) -> Vec<Result<()>> {
        let jobs: Vec<J> = tasks.iter().map(|&task| self[task].clone()).collect();
        let results = study.run_all(&jobs, label, progress, &|_, _, _| {});
        results.into_iter().map(|result| result.map(drop)).collect()
    }
}

/// The jobs, or none where they do not apply.
pub(crate) fn only_if<J>(applies: bool, jobs: impl Into<Vec<J>>) -> Vec<J> {
    if applies { jobs.into() } else { Vec::new() }
}
