//! The Reduce tab: reduced models against the full one.

use crate::analysis::reduction::{Method, Neighbours};
use crate::present::outcome::Traced;
use crate::present::panel::Facts;
use crate::present::views::reduce;
use crate::present::{files, number};
use crate::study::Study;
use crate::study::frf::{FrfJob, Response};
use crate::study::reduction::{BasisJob, ReducedModelJob};
use crate::tui::builder::{Builder, Case};
use crate::tui::scheduler::Launch;
use std::sync::Arc;

const VIEWS: [&str; 7] =
    ["convergence", "table", "curves", "neighbours", "participation", "eigenvalues", "step size"];

/// The models whose peak shifts the side column lists.
const SUMMARY: [(&str, Method, Neighbours); 6] = [
    ("full model", Method::Condensed, Neighbours::All),
    ("modal", Method::Modal, Neighbours::All),
    ("taylor", Method::Taylor, Neighbours::All),
    ("enriched", Method::Enriched, Neighbours::All),
    ("residual 0", Method::Residual, Neighbours::Nearest(0)),
    ("residual all", Method::Residual, Neighbours::All),
];

pub(super) fn build(builder: &mut Builder<'_>) {
    let views = builder.views(&VIEWS, &["curves", "table", "convergence", "neighbours"]);
    let study = builder.study;
    let case = builder.case_at(default_level(study));
    let Case { ref law, mode, .. } = case;
    add_fields(builder);

    let basis_job = if views[0] == "step size" {
        BasisJob { law: law.clone(), mode }
    } else {
        study.basis_job(law, mode)
    };
    let basis = builder.want("basis", basis_job);
    // The branches wait for the basis, so that nothing else runs while they are timed.
    let is_ready = builder.scheduler.is_done();
    let mut jobs = study.comparison_jobs(&case.frf_job(study));
    let is_smooth = jobs.iter().all(|job| study.is_expandable(job));
    jobs.retain(|job| study.is_expandable(job));
    let responses =
        if is_ready { builder.want_all("reductions", jobs, Launch::InTurn) } else { Vec::new() };
    // The matrices are no part of a run, and today's would not be those of an older solver's table.
    let can_export = study.can_compute_nonlinear() && builder.scheduler.caveats().is_empty();
    if views[0] == "table" && is_ready && can_export {
        let job = FrfJob { method: Method::Residual, ..case.frf_job(study) };
        let model = builder.want("model", ReducedModelJob(job));
        builder.page.attachments = model.map(files::of_reduced_model).unwrap_or_default();
    }

    let basis = basis.as_deref();
    let traced = if responses.is_empty() { None } else { Some(&responses[..]) };
    builder.show(&views, |_, view| match view {
        "convergence" => basis.map(reduce::convergence),
        "participation" => basis.map(reduce::participation),
        "eigenvalues" => basis.map(reduce::eigenvalues),
        "step size" => basis.map(reduce::step_study),
        "table" => traced.map(|responses| reduce::table(responses, basis)),
        "curves" => traced.map(|responses| reduce::curves(responses, basis)),
        _ => traced.map(reduce::neighbours),
    });
    builder.page.facts.push(("Peak shift", peak_shifts(&responses)));
    let notes = &mut builder.page.notes;
    notes.extend(basis.and_then(reduce::verdict));
    notes.extend(FrfJob::warnings(&responses));
    if !is_smooth {
        notes.push(format!("there is no Taylor model, because `{law}` has a state or a kink"));
    }
}

/// A run reduces at its highest level only.
fn default_level(study: &Study) -> f64 {
    let frf = &study.session.data.frf;
    let top_job = study.frf_job(&frf.laws[0], frf.modes[0], study.top_level());
    let in_run = FrfJob { method: Method::Modal, ..top_job };
    let (_, featured_level) = study.featured();
    if study.holds(&in_run) { in_run.level } else { featured_level }
}

fn add_fields(builder: &mut Builder<'_>) {
    let table = &builder.study.session.data.reduction;
    builder.key("modal modes", "reduction.modal_modes", table.modal_modes, &[]);
    builder.key("kept modes", "reduction.kept_modes", table.kept_modes, &[]);
    builder.key("attachments", "reduction.attachments", table.attachments, &[]);
    builder.list_key("neighbours", "reduction.neighbour_counts", &table.neighbour_counts);
}

fn peak_shifts(responses: &[Arc<Response>]) -> Facts {
    let mut facts = Facts::new();
    for (name, method, neighbours) in SUMMARY {
        let is_match = |job: &FrfJob| job.method == method && job.neighbours == neighbours;
        if let Some(response) = responses.iter().find(|response| is_match(&response.job)) {
            let text = match response.located_shift() {
                Some(shift) => format!("{} %", number::signed(shift, 2)),
                None => "-".into(),
            };
            facts.push((name, text));
        }
    }
    facts
}
