//! What the FRF tab finds out behind its curves: their stability, and the branches beside them.

use crate::analysis::reduction::Method;
use crate::present::number;
use crate::present::panel::Panel;
use crate::present::views::frf::stability::{self, stability_facts, verdict_name};
use crate::study::Job;
use crate::study::frf::Response;
use crate::study::stability::{Findings, SearchJob, Sought, StabilityJob};
use crate::system::joint;
use crate::tui::builder::Builder;
use crate::tui::page::{Cursor, Page};
use crate::tui::scheduler::Launch;
use std::sync::Arc;

pub(super) const VIEWS: [&str; 4] = ["folds", "bifurcations", "margin", "multipliers"];
/// With more joint rows a point takes seconds, so the stability waits for one of its views.
const MOST_ROWS_UNASKED: usize = 800;

/// Those of the `shown` responses, once they are whole. Further branches are sought beside the
/// `chosen` one.
pub(super) fn want(
    builder: &mut Builder<'_>,
    shown: &[Arc<Response>],
    chosen: Option<&Response>,
    main_view: &str,
) -> Findings {
    let study = builder.study;
    let table = &study.session.data.frf;
    let mut searches = Vec::new();
    if let Some(Response { job, .. }) = chosen {
        let by_key = builder.selection.seeks_branches;
        let wishes = [
            (Sought::Offshoots, by_key || table.follow),
            (
                Sought::Isolas,
                ((by_key || table.isolas) && job.control.is_none()) || main_view == "folds",
            ),
        ];
        let wanted = wishes.into_iter().filter(|&(_, is_wanted)| is_wanted);
        searches.extend(wanted.map(|(sought, _)| SearchJob { response: job.clone(), sought }));
    }
    let is_asked = table.wants_stability() || VIEWS.contains(&main_view) || !searches.is_empty();
    let is_quick = |response: &Response| {
        let rows = joint::row_count(&response.reference.joints.elements);
        table.stability.is_none()
            && rows <= MOST_ROWS_UNASKED
            && response.job.method != Method::Taylor
    };
    let assessed = shown.iter().filter(|response| is_asked || is_quick(response));
    let assessments = assessed.map(|response| StabilityJob(response.job.clone())).collect();
    Findings {
        assessments: after_the_rest(builder, "stability", assessments),
        searches: after_the_rest(builder, "further branches", searches),
        faults: Vec::new(),
    }
}

/// Nothing is built on a result that is still growing or that an older solver stored. Asking for no
/// jobs stops those of the last curve.
fn after_the_rest<J: Job>(
    builder: &mut Builder<'_>,
    name: &'static str,
    mut jobs: Vec<J>,
) -> Vec<Arc<J::Output>> {
    let study = builder.study;
    let is_ready = builder.scheduler.is_done();
    let is_current = builder.scheduler.caveats().is_empty() && study.can_compute_nonlinear();
    jobs.retain(|job| is_ready && (is_current || study.holds(job)));
    builder.want_all(name, jobs, Launch::Behind)
}

/// One of the [`VIEWS`].
pub(super) fn panel(
    view: &str,
    shown: &[Arc<Response>],
    cursor: &Cursor,
    findings: &Findings,
) -> Option<Panel> {
    let survey = findings.survey_of(&cursor.response)?;
    Some(match view {
        "multipliers" => stability::multipliers(&cursor.response, survey, cursor.index),
        "margin" => {
            let largest = survey.at(cursor.index).and_then(|own| own.multipliers.first());
            let spot = largest.map(|own| [cursor.point().frequency_hz, own.value.norm()]);
            stability::largest_multiplier(shown, findings).with_cursor(spot)
        }
        "bifurcations" => stability::bifurcations(shown, findings),
        _ => {
            let search =
                findings.searches.iter().find(|search| search.job.sought == Sought::Isolas)?;
            stability::folds(&cursor.response, search)
        }
    })
}

/// The verdict at the cursor, and in the [`VIEWS`] the facts that go before the others.
pub(super) fn describe(page: &mut Page, cursor: &Cursor, findings: &Findings, main_view: &str) {
    let Some(survey) = findings.survey_of(&cursor.response) else { return };
    if !page.readout.is_empty() {
        page.tag = verdict_name(survey, cursor.index).map(|verdict| format!("+ {verdict}"));
    }
    let place = if VIEWS.contains(&main_view) { 0 } else { page.facts.len() };
    page.facts.insert(place, ("Stability", stability_facts(survey, cursor.index)));
    let meetings = findings.searches.iter().flat_map(|search| stability::meetings(search));
    let quantity = cursor.response.level_quantity();
    let levels = meetings.map(|(meeting, fold)| {
        let rounded = number::significant(fold.level, 3).parse().unwrap_or(fold.level);
        (meeting.name(), number::level(rounded, quantity))
    });
    let place = if main_view == "folds" { 0 } else { page.facts.len() };
    page.facts.insert(place, ("As the level rises", levels.collect()));
}
