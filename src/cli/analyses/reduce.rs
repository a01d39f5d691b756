//! `reduce`: the reduced models against the full one.

use crate::analysis::reduction::Method;
use crate::cli::command::{Passed, Runnable};
use crate::cli::console::Console;
use crate::cli::flags::{Case, Common};
use crate::cli::opening;
use crate::error::Result;
use crate::present::outcome::{Outcome, Traced};
use crate::present::views::reduce::{convergence, curves, table, to_json, verdict};
use crate::study::Study;
use crate::study::frf::{FrfJob, Response};
use crate::study::reduction::{BasisJob, BasisStudy};
use serde_json::json;
use std::sync::Arc;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    case: Case,
}

impl Arguments {
    /// A flag that is left out stands for one value: the first law, the first mode, the top level.
    fn cases(&self, study: &Study) -> Vec<FrfJob> {
        let frf = &study.session.data.frf;
        let mut cases = study.frf_jobs();
        cases.retain(|job| {
            (self.case.law.is_some() || job.law == frf.laws[0])
                && (self.case.mode.is_some() || job.mode == frf.modes[0])
                && (self.case.level.is_some() || job.level == study.top_level())
        });
        cases
    }
}

impl Runnable for Arguments {
    fn run(&self, common: &Common) -> Result<Passed> {
        let study = opening::study(&self.case, common)?;
        let console = Console::new(common);
        let mut outcome = Outcome::default();
        let mut documents = Vec::new();
        let mut passed = true;
        for case in self.cases(&study) {
            let basis = study_basis(&study, &case, &console)?;
            let responses = trace_methods(&study, &case, &console, &mut outcome.warnings)?;
            passed &= responses[0].branch.is_complete;
            outcome.panels.extend([
                table(&responses, Some(&basis)),
                convergence(&basis),
                curves(&responses, Some(&basis)),
            ]);
            outcome.warnings.extend(verdict(&basis));
            outcome.warnings.extend(FrfJob::warnings(&responses));
            documents.push(to_json(&basis, &responses));
        }
        outcome.document = json!({ "cases": documents, "warnings": outcome.warnings });
        console.finish(&study, outcome)?;
        Ok(passed)
    }
}

fn study_basis(study: &Study, case: &FrfJob, console: &Console<'_>) -> Result<Arc<BasisStudy>> {
    let job = if study.can_compute_nonlinear() {
        BasisJob { law: case.law.clone(), mode: case.mode }
    } else {
        study.basis_job(&case.law, case.mode)
    };
    if job.law != case.law {
        let note = format!("the study of the step size is that of the law `{}`", job.law);
        console.note("note", &note);
    }
    study.run(&job, &console.progress)
}

/// The full model first, and one at a time, so that the costs compare. A reduction that fails
/// leaves a warning.
fn trace_methods(
    study: &Study,
    case: &FrfJob,
    console: &Console<'_>,
    warnings: &mut Vec<String>,
) -> Result<Vec<Arc<Response>>> {
    let mut jobs = study.comparison_jobs(case);
    if !study.can_compute_nonlinear() {
        jobs.retain(|job| study.is_expandable(job));
    }
    let mut responses = Vec::new();
    for job in jobs {
        match study.run(&job, &console.progress) {
            Ok(response) => responses.push(response),
            Err(fault) if job.method == Method::Condensed => return Err(fault),
            Err(fault) => warnings.push(format!("{}: {}", job.method, fault.message())),
        }
    }
    Ok(responses)
}
