//! Nonlinear frequency responses: what the command and the report show of them.

mod branches;
mod document;
mod names;
mod resonances;
pub(crate) mod slip;

pub(crate) use branches::{
    Overlay, curves, energy, forces, harmonic_content, loss_facts, point_facts,
};
pub(crate) use names::level_name;
pub(super) use names::{case_name, method_name};
pub(crate) use resonances::{Measure, against_level, peak_facts, peak_row, peaks};

use super::projection::Camera;
use super::{MOST_MAPS, Ordinate, joints, those};
use crate::error::Result;
use crate::present::export::{data, to_csv};
use crate::present::files;
use crate::present::outcome::{Outcome, Traced};
use crate::present::panel::Panel;
use crate::present::report::{Report, Reported};
use crate::progress::Progress;
use crate::study::Study;
use crate::study::frf::{BRANCHES, FrfJob, Response};
use crate::study::outline::Outline;
use serde_json::Value;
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

    fn to_json(response: &Response) -> Value {
        document::of(response)
    }

    fn show(study: &Study, responses: &[Arc<Response>], progress: &Progress) -> Result<Outcome> {
        let outline = study.outline(progress)?;
        let (measured, warnings) = study.measured_curves(&outline);
        let ordinate = Ordinate::of(&study.session.data);
        let overlay = Overlay { ordinate, measured: &measured, ..Overlay::PLAIN };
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
        let mapped = responses.first().and_then(|first| Some((first.clone(), first.branch.peak?)));
        Ok(Outcome {
            panels,
            exported: Some(curves(responses, overlay)),
            attachments: files::of_responses(outline, responses.to_vec(), mapped),
            warnings,
            ..Outcome::default()
        })
    }
}

impl Reported for FrfJob {
    fn report(report: &mut Report<'_>) {
        let responses = report.stored(&BRANCHES);
        let Some(first) = responses.first() else { return };
        let mut laws = joints::overview(report.study, &first.reference.joints);
        laws.push(resonances::references(&responses));
        report.add_section("Joint laws", laws, Vec::new());

        let panels = report_panels(report.study, &report.outline, &responses);
        report.note_completeness(responses.iter().all(|response| response.branch.is_complete));
        report.add_section("Frequency responses", panels, Self::warnings(&responses));
        report.add_file("peaks.csv", to_csv(&data(&peaks(&responses))));
        report.set_list("branches", &responses, Self::to_json);
    }
}

/// `None` unless a response is held.
fn held_forces(responses: &[Arc<Response>]) -> Option<Panel> {
    responses.first()?.job.control.map(|_| forces(responses))
}

fn report_panels(study: &Study, outline: &Outline, responses: &[Arc<Response>]) -> Vec<Panel> {
    let table = &study.session.data.frf;
    let (featured_mode, featured_level) = study.featured();
    let (measured, _) = study.measured_curves(outline);
    let of_jobs =
        |is_kept: &dyn Fn(&FrfJob) -> bool| those(responses, |response| is_kept(&response.job));

    let mut panels = Vec::new();
    for &mode in &table.modes {
        let own = of_jobs(&|job| job.mode == mode && job.level == featured_level);
        let ordinate = Ordinate::of(&study.session.data);
        panels.push(curves(&own, Overlay { ordinate, measured: &measured, ..Overlay::PLAIN }));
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
        if let Some(peak) = response.peak() {
            panels.push(slip::map(outline, Camera::best(outline), response, peak.point));
        }
    }
    panels.extend([peaks(responses), resonances::losses(responses)]);
    panels
}
