//! Nonlinear frequency responses: what the command and the report show of them.

mod branches;
mod document;
mod names;
mod resonances;
pub(crate) mod slip;
pub(crate) mod stability;
mod verdicts;

pub(crate) use branches::{
    Overlay, curves, energy, forces, harmonic_content, loss_facts, point_facts,
};
pub(super) use document::plain as to_json;
pub(crate) use names::level_name;
pub(super) use names::{case_name, method_name};
pub(crate) use resonances::{Measure, against_level, peak_facts, peak_row, peaks};

use super::contact::cycle::{self, CycleViews};
use super::projection::Camera;
use super::{MOST_MAPS, Ordinate, joints, those};
use crate::analysis::harmonic::ContactCycle;
use crate::error::Result;
use crate::present::export::{data, to_csv};
use crate::present::outcome::{Outcome, Traced, Wanted};
use crate::present::panel::Panel;
use crate::present::report::{Report, Reported};
use crate::present::{files, json};
use crate::progress::Progress;
use crate::study::Study;
use crate::study::frf::{BRANCHES, FrfJob, Response};
use crate::study::outline::Outline;
use crate::study::stability::{ASSESSMENTS, Findings, SEARCHES};
use serde_json::{Value, json};
use std::sync::Arc;

/// More branches than this are drawn as shifts against level.
const MOST_CURVES: usize = 4;

impl Traced for FrfJob {
    fn cases(study: &Study) -> Vec<Self> {
        study.frf_jobs()
    }

    fn is_complete(response: &Response) -> bool {
        response.branch.is_complete
    }

    /// Those of the linear model, once, and then each branch's own.
    fn warnings(responses: &[Arc<Response>]) -> Vec<String> {
        let mut all =
            responses.first().map_or(Vec::new(), |first| first.reference.warnings.clone());
        for response in responses {
            let case = case_name(response);
            all.extend(response.branch.warnings.iter().map(|warning| format!("{case}: {warning}")));
        }
        all
    }

    fn show(
        study: &Study,
        responses: &[Arc<Response>],
        wanted: Wanted,
        progress: &Progress,
    ) -> Result<Outcome> {
        let findings = study.findings(responses, progress)?;
        let mut outcome = Outcome {
            warnings: stability_warnings(responses, &findings),
            is_incomplete: !findings.is_complete(),
            ..Outcome::default()
        };
        if wanted.document {
            let branches =
                json::each(responses, |response| with_contact(study, response, &findings));
            outcome.document = json!({ "branches": branches });
        }
        if !wanted.panels {
            return Ok(outcome);
        }
        let outline = study.outline(progress)?;
        let (measured, warnings) = study.measured_curves(&outline);
        let ordinate = Ordinate::of(&study.session.data);
        outcome.warnings.extend(warnings);
        let overlay =
            Overlay { ordinate, measured: &measured, findings: Some(&findings), ..Overlay::PLAIN };
        let mut panels = Vec::new();
        for &mode in &study.session.data.frf.modes {
            let own = those(responses, |response| response.job.mode == mode);
            match own.len() {
                0 => {}
                1..=MOST_CURVES => panels.push(curves(&own, overlay)),
                _ => panels.push(against_level(&own, Measure::Shift)),
            }
            panels.extend(held_forces(&own).filter(|_| own.len() <= MOST_CURVES));
        }
        panels.extend([peaks(responses), resonances::losses(responses)]);
        panels.extend(responses.last().into_iter().flat_map(|last| contact_at_peak(study, last)));
        panels.extend(stability_tables(responses, &findings));
        let mapped = responses.first().and_then(|first| Some((first.clone(), first.branch.peak?)));
        let mut attachments = files::of_responses(outline, responses.to_vec(), mapped);
        attachments.extend(stability::attachment(responses, &findings));
        Ok(Outcome { panels, exported: Some(curves(responses, overlay)), attachments, ..outcome })
    }
}

impl Reported for FrfJob {
    fn report(report: &mut Report<'_>) {
        let responses = report.stored(&BRANCHES);
        let Some(first) = responses.first() else { return };
        let mut laws = joints::overview(report.study, &first.reference.joints);
        laws.push(resonances::references(&responses));
        report.add_section("Joint laws", laws, Vec::new());

        let findings = Findings {
            assessments: report.stored(&ASSESSMENTS),
            searches: report.stored(&SEARCHES),
            faults: Vec::new(),
        };
        let panels = report_panels(report.study, &report.outline, &responses, &findings);
        report.note_completeness(responses.iter().all(|response| response.branch.is_complete));
        report.add_section("Frequency responses", panels, Self::warnings(&responses));
        report.add_file("peaks.csv", to_csv(&data(&peaks(&responses))));
        let study = report.study;
        report
            .set_list("branches", &responses, |response| with_contact(study, response, &findings));

        report.note_completeness(findings.is_complete());

        let panels = stability_section(report.study, &responses, &findings);
        report.add_section("Stability", panels, stability_warnings(&responses, &findings));
    }
}

/// None without contact, or without the plugin that a stored response had for it.
fn cycles_at_peak(study: &Study, response: &Response) -> Option<(Vec<ContactCycle>, f64)> {
    let point = response.peak().filter(|_| study.has_contact())?.point;
    Some((study.contact_cycles(response, point).ok()?, point.frequency_hz))
}

fn contact_at_peak(study: &Study, response: &Response) -> Vec<Panel> {
    let Some((cycles, frequency_hz)) = cycles_at_peak(study, response) else { return Vec::new() };
    let views = CycleViews::new(&cycles, frequency_hz);
    let name_case = |panel: Panel| Panel {
        title: format!("{}, {}", panel.title, level_name(response)),
        ..panel
    };
    views.iter().flat_map(CycleViews::all).map(name_case).collect()
}

fn with_contact(study: &Study, response: &Response, findings: &Findings) -> Value {
    let mut branch = document::of(response, findings);
    if let Some((cycles, _)) = cycles_at_peak(study, response) {
        branch["peak"]["contacts"] = cycle::to_json(&cycles);
    }
    branch
}

pub(crate) fn stability_warnings(responses: &[Arc<Response>], findings: &Findings) -> Vec<String> {
    let mut all = findings.faults.clone();
    for response in responses {
        let case = case_name(response);
        all.extend(
            findings.warnings_of(response).iter().map(|warning| format!("{case}: {warning}")),
        );
    }
    all
}

/// With the folds of each response that they were tracked from.
fn stability_tables(responses: &[Arc<Response>], findings: &Findings) -> Vec<Panel> {
    if findings.assessments.is_empty() {
        return Vec::new();
    }
    let mut panels = vec![
        stability::verdicts(responses, findings),
        stability::bifurcations(responses, findings),
    ];
    for response in responses {
        for search in findings.searches_beside(response) {
            panels.extend(
                (!search.fold_curves.is_empty()).then(|| stability::folds(response, search)),
            );
            panels.extend(stability::levels(response, search));
        }
    }
    panels
}

/// Each response that is not stable throughout gets plots of its own.
fn stability_section(
    study: &Study,
    responses: &[Arc<Response>],
    findings: &Findings,
) -> Vec<Panel> {
    let ordinate = Ordinate::of(&study.session.data);
    let overlay = Overlay { ordinate, findings: Some(findings), ..Overlay::PLAIN };
    let mut panels = stability_tables(responses, findings);
    for response in responses {
        let Some(survey) = findings.survey_of(response) else { continue };
        let is_stable = (0..survey.points.len()).all(|point| survey.verdict(point) == Some(true));
        if !is_stable || !findings.branches_beside(response).is_empty() {
            let alone = std::slice::from_ref(response);
            panels.extend([curves(alone, overlay), stability::largest_multiplier(alone, findings)]);
        }
    }
    panels
}

/// `None` unless a response is held.
fn held_forces(responses: &[Arc<Response>]) -> Option<Panel> {
    responses.first()?.job.control.map(|_| forces(responses))
}

fn report_panels(
    study: &Study,
    outline: &Outline,
    responses: &[Arc<Response>],
    findings: &Findings,
) -> Vec<Panel> {
    let table = &study.session.data.frf;
    let (featured_mode, featured_level) = study.featured();
    let (measured, _) = study.measured_curves(outline);
    let of_jobs =
        |is_kept: &dyn Fn(&FrfJob) -> bool| those(responses, |response| is_kept(&response.job));

    let mut panels = Vec::new();
    for &mode in &table.modes {
        let own = of_jobs(&|job| job.mode == mode && job.level == featured_level);
        let ordinate = Ordinate::of(&study.session.data);
        panels.push(curves(
            &own,
            Overlay { ordinate, measured: &measured, findings: Some(findings), ..Overlay::PLAIN },
        ));
        panels.extend(held_forces(&own));
    }
    panels.push(resonances::shifts(&of_jobs(&|job| job.level == study.top_level())));
    for &mode in &table.modes {
        let own = of_jobs(&|job| job.mode == mode);
        panels.push(against_level(&own, Measure::Shift));
        panels.push(against_level(&own, Measure::Ratio));
    }
    let levels = of_jobs(&|job| job.law == table.laws[0] && job.mode == featured_mode);
    for response in &levels[levels.len().saturating_sub(MOST_MAPS)..] {
        if let Some(peak) = response.peak().filter(|_| !study.session.data.joints.is_empty()) {
            panels.push(slip::map(outline, Camera::best(outline), response, peak.point));
        }
    }
    panels.extend(levels.last().into_iter().flat_map(|last| contact_at_peak(study, last)));
    panels.extend([peaks(responses), resonances::losses(responses)]);
    panels
}
