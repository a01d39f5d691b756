//! Reduced models: what the command and the report show of them.

mod basis;
mod comparison;

pub(crate) use basis::{convergence, eigenvalues, participation, step_study, verdict};
pub(crate) use comparison::{curves, neighbours, table};

use crate::present::json;
use crate::present::panel::Panel;
use crate::present::report::{Report, Reported};
use crate::study::frf::Response;
use crate::study::reduction::{BASES, BasisJob, BasisStudy, REDUCED_BRANCHES};
use serde_json::{Value, json};
use std::sync::Arc;

/// One case of `reduce`. The full model's branch comes first.
pub(crate) fn to_json(study: &BasisStudy, responses: &[Arc<Response>]) -> Value {
    let branches = json::each(responses, |response| {
        let error = json!({ "shift_error": comparison::shift_error(response, responses) });
        json::merged([super::frf::to_json(response), error])
    });
    json!({ "basis": basis::to_json(study), "verdict": verdict(study), "branches": branches })
}

impl Reported for BasisJob {
    fn report(report: &mut Report<'_>) {
        let bases = report.stored(&BASES);
        let responses = report.stored(&REDUCED_BRANCHES);
        let Some(first) = bases.first() else { return };
        let mut panels: Vec<Panel> = bases.iter().map(|basis| convergence(basis)).collect();
        panels.extend([eigenvalues(first), participation(first), step_study(first)]);
        panels.push(comparison::shifts(&responses));
        let first_mode = report.study.session.data.frf.modes[0];
        for case in comparison::by_case(&responses) {
            if case[0].job.mode == first_mode {
                panels.extend([
                    curves(case, Some(first)),
                    neighbours(case),
                    table(case, Some(first)),
                ]);
            }
        }
        let mut notes: Vec<String> = bases.iter().filter_map(|basis| verdict(basis)).collect();
        let warned =
            responses.iter().filter(|response| !response.branch.warnings.is_empty()).count();
        notes.push(format!(
            "{warned} of {} branches carry warnings, which results.json lists; the table of shifts marks them with *.",
            responses.len()
        ));
        report.add_section("Reduced models", panels, notes);
        report.set_list("bases", &bases, basis::to_json);
        report.set_list("reductions", &responses, super::frf::to_json);
    }
}
