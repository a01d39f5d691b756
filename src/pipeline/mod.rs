//! Every analysis of a session as a list of tasks, which can be shared out and resumed.

mod outputs;
mod work;

pub(crate) use work::{Share, Tally};

use crate::error::Result;
use crate::present::report::{Report, Reported};
use crate::progress::Progress;
use crate::study::outline::OutlineJob;
use crate::study::run::Entry;
use crate::study::stage::{AnyStep, Stage, Tasks, only_if};
use crate::study::{Job, Study};
use std::collections::HashSet;

/// All that a run needs to know of an analysis.
#[derive(Clone, Copy)]
pub(crate) struct Analysis {
    pub stage: Stage,
    report: fn(&mut Report<'_>),
}

impl Analysis {
    pub const fn of<J: Reported>() -> Self {
        Self { stage: J::STAGE, report: J::report }
    }
}

/// The tasks that apply to a session.
pub(crate) struct Plan {
    /// In the order of the report.
    analyses: Vec<Analysis>,
    /// In the order of computing.
    steps: Vec<PlannedStep>,
}

struct PlannedStep {
    stage: &'static str,
    step: &'static dyn AnyStep,
    tasks: Box<dyn Tasks>,
}

impl Plan {
    pub fn new(analyses: Vec<Analysis>, study: &Study, progress: &Progress) -> Result<Self> {
        // A fault in the structure or in a law shows before anything is written.
        if study.can_compute() && study.session.data.has_structure() {
            OutlineJob.compute(study, progress, &|_| {})?;
        }
        if study.has_every_law() {
            study.check_laws()?;
        }
        let mut stages: Vec<Stage> = analyses.iter().map(|analysis| analysis.stage).collect();
        stages.sort_by_key(|stage| stage.turn);
        let mut steps = Vec::new();
        for stage in stages {
            for &step in stage.steps {
                steps.push(PlannedStep { stage: stage.name, step, tasks: step.tasks(study) });
            }
        }
        Ok(Self { analyses, steps })
    }

    /// For the manifest: every task, and the results that the folder holds for the same settings.
    pub fn entries(&self, study: &Study) -> Vec<Entry> {
        let mut entries = only_if(study.session.data.has_structure(), [OutlineJob]).entries(study);
        for planned in &self.steps {
            entries.extend(planned.tasks.entries(study));
        }
        let mut seen = HashSet::new();
        entries.retain(|entry| seen.insert(entry.key));
        entries
    }
}
