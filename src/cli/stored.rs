//! Narrows a command to what a run holds, where nothing more can be computed.

use super::arguments::Transient;
use super::console::Console;
use crate::study::transient::TransientJob;
use crate::study::{Job, Study};

/// If the run holds none of the jobs, all stay, and the first of them will say so.
pub(super) fn available<J: Job>(study: &Study, jobs: Vec<J>, console: &Console) -> Vec<J> {
    if study.can_compute() {
        return jobs;
    }
    let held: Vec<J> = jobs.iter().filter(|job| study.known(*job).is_some()).cloned().collect();
    if held.is_empty() {
        return jobs;
    }
    if held.len() < jobs.len() {
        let text = format!("the run holds {} of the {} results asked for", held.len(), jobs.len());
        console.note("warning", &text);
    }
    held
}

/// A run chooses its time integration by other defaults than the command, so a flag that is left
/// out stands for the run's choice.
pub(super) fn transient(study: &Study, asked: TransientJob, flags: &Transient) -> TransientJob {
    if study.can_compute_nonlinear() || study.holds(&asked) {
        return asked;
    }
    let completed = |held: &TransientJob| TransientJob {
        level: if flags.case.level.is_some() { asked.level } else { held.level },
        mode: if flags.case.mode.is_some() { asked.mode } else { held.mode },
        start: if flags.start.is_some() { asked.start } else { held.start },
        ..asked.clone()
    };
    let mut held = study.held::<TransientJob>().into_iter().map(|(job, _)| job);
    held.find(|held| *held == completed(held)).unwrap_or(asked)
}
