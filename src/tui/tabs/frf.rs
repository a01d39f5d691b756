//! The FRF tab: forced responses by harmonic balance, and their backbones.

use super::contact::{self, CYCLE_VIEWS};
use super::{AUTOMATIC, stability};
use crate::analysis::reduction::Method;
use crate::present::outcome::Traced;
use crate::present::panel::{Content, Panel};
use crate::present::views::Ordinate;
use crate::present::views::backbone::{self, Quantity};
use crate::present::views::frf::{self, Measure, Overlay, slip};
use crate::present::views::model;
use crate::present::views::projection::Projection;
use crate::present::{files, number};
use crate::session::schema::{BackboneKind, Scale};
use crate::study::backbone::BackboneJob;
use crate::study::frf::{FrfJob, Response};
use crate::study::measured_frfs::MeasuredCurve;
use crate::study::outline::Outline;
use crate::study::stability::{Findings, SideKind};
use crate::system::Kinematic;
use crate::tui::builder::Builder;
use crate::tui::keys::Action;
use crate::tui::page::{Cursor, HARMONICS_KEY, Page, Pick};
use crate::tui::scheduler::Launch;
use std::cell::OnceCell;
use std::sync::Arc;

const VIEWS: [&str; 11] = [
    "curves",
    "slip map",
    "peaks",
    "shift",
    "ratio",
    "harmonics",
    "energy",
    "force",
    "with backbone",
    "backbone",
    "damping",
];
const METHODS: [Method; 5] =
    [Method::Condensed, Method::Residual, Method::Enriched, Method::Modal, Method::Taylor];
const BACKBONE_KINDS: [(&str, BackboneKind); 3] = [
    ("periodic", BackboneKind::Periodic),
    ("phase-locked", BackboneKind::PhaseResonance),
    ("quasi-static", BackboneKind::QuasiStatic),
];
const VIEWS_WITH_BACKBONE: [&str; 3] = ["with backbone", "backbone", "damping"];
/// The views that mark the cursor, and how many of its facts are read out under them.
const VIEWS_WITH_CURSOR: [&str; 5] =
    ["curves", "slip map", "with backbone", "margin", "multipliers"];
const READOUT_FACTS: usize = 4;
/// In per cent. A smaller one is shown as 0.00.
const LEAST_SEEN_SHIFT: f64 = 0.005;
const IDLE_JOINTS: &str = "even fully slipped, the joints hardly move this peak; the Spectra tab gives their share of each mode's strain energy";
const CONSTANT_LOAD: &str =
    "the load is constant; choose another \"control\" to see the load that holds the response";

/// Which of the session's branches go with the chosen one.
#[derive(Clone, Copy, PartialEq)]
enum Family {
    Alone,
    Laws,
    Levels,
    LawsAndLevels,
}

/// What the fields say.
struct Choices {
    job: FrfJob,
    overlay: Family,
    ordinate: Ordinate,
    /// `None` for the session's.
    backbone_kind: Option<BackboneKind>,
    /// By default each branch's own.
    sensor: Option<usize>,
}

/// The branches that have come back so far.
struct Branches {
    shown: Vec<Arc<Response>>,
    /// The one that the fields describe.
    chosen: Option<Arc<Response>>,
    findings: Findings,
    cursor: Option<Cursor>,
}

pub(super) fn build(builder: &mut Builder<'_>) {
    let study = builder.study;
    let mut names = [&VIEWS[..], &stability::VIEWS].concat();
    let mut companions = vec!["curves", "slip map", "shift", "peaks"];
    if study.has_contact() {
        names.splice(1..1, CYCLE_VIEWS);
        companions.splice(1..1, ["points", "loop", "dissipation"]);
        if study.session.data.joints.is_empty() {
            names.retain(|&name| name != "slip map");
        }
    }
    let views = builder.views(&names, &companions);
    let outline = builder.outline().unwrap_or_default();
    let choices = Choices::add_fields(builder, &outline, views[0]);
    let harmonics_field = builder.page.fields.len();
    builder.list_key("harmonics", HARMONICS_KEY, ["1, 3"]);
    builder.law_parameters(&choices.job.law, 1);
    if views[0] == "energy" {
        builder.key("damp joints", "damping.across_joints", true, &["true", "false"]);
    }

    let branches = Branches::want(builder, &choices, views[0]);
    if study.session.data.frf.harmonics.is_none()
        && let Some(response) = &branches.chosen
    {
        let harmonics: Vec<String> = response.harmonics.iter().map(usize::to_string).collect();
        builder.page.fields[harmonics_field].value = harmonics.join(", ");
    }
    let (measured, measurement_notes) = study.measured_curves(&outline);
    let mut warnings = FrfJob::warnings(&branches.shown);
    warnings.extend(frf::stability_warnings(&branches.shown, &branches.findings));
    let mut exported = branches.shown.clone();
    let cycles = OnceCell::new();
    builder.show(&views, |builder, view| match view {
        "slip map" => {
            let cursor = branches.cursor.as_ref()?;
            let camera = builder.camera(&outline, Projection::best(&outline));
            Some(slip::map(&outline, camera, &cursor.response, cursor.point()))
        }
        _ if CYCLE_VIEWS.contains(&view) => {
            let cursor = branches.cursor.as_ref()?;
            let cycles =
                cycles.get_or_init(|| study.contact_cycles(&cursor.response, cursor.point()));
            contact::cycle_panel(builder, view, cursor, cycles, view == views[0])
        }
        "harmonics" => branches.chosen.as_deref().map(frf::harmonic_content),
        "energy" => branches.chosen.as_deref().map(frf::energy),
        "force" => (!branches.shown.is_empty()).then(|| frf::forces(&branches.shown)),
        "peaks" | "shift" | "ratio" => {
            let jobs = Family::LawsAndLevels.jobs(builder, &choices.job);
            let responses = non_empty(builder.want_all("peaks", jobs, Launch::Now))?;
            if view == views[0] {
                warnings = FrfJob::warnings(&responses);
                exported = responses.clone();
            }
            Some(peak_panel(view, &responses, &choices.job))
        }
        "backbone" | "damping" => {
            let jobs = BackboneJob::with_companions(study, backbone_jobs(builder, &choices));
            let modes = non_empty(builder.want_all("backbones", jobs, Launch::Now))?;
            warnings = BackboneJob::warnings(&modes);
            if view == views[0] {
                builder.page.attachments.push(backbone::attachment(modes.clone()));
            }
            let quantity =
                if view == "backbone" { Quantity::Frequency } else { Quantity::DampingRatio };
            Some(backbone::plot(&modes, quantity))
        }
        _ if stability::VIEWS.contains(&view) => {
            stability::panel(view, &branches.shown, branches.cursor.as_ref()?, &branches.findings)
        }
        _ => curves_panel(builder, view, &choices, &branches, &measured),
    });

    let page = &mut builder.page;
    page.notes = [warnings, measurement_notes].concat();
    page.notes.extend(branches.chosen.iter().flat_map(|response| remarks(response, &outline)));
    if views[0] == "force" && choices.job.control.is_none() {
        page.notes.push(CONSTANT_LOAD.into());
    }
    if let Some(cursor) = &branches.cursor {
        describe_cursor(page, &branches, choices.sensor, views[0]);
        stability::describe(page, cursor, &branches.findings, views[0]);
    }
    let mapped = branches.cursor.as_ref().map(|cursor| (cursor.response.clone(), cursor.index));
    page.attachments.extend(files::of_responses(outline, exported, mapped));
    page.attachments.extend(frf::stability::attachment(&branches.shown, &branches.findings));
    page.assessments = branches.findings.assessments;
    page.cursor = branches.cursor;
}

/// What may surprise one who has only just set the model up.
fn remarks(response: &Response, outline: &Outline) -> Vec<String> {
    let motions = response.branch.points.iter().flat_map(|point| &point.sensors);
    let amplitude = motions.map(|motion| motion.norm()).fold(0.0, f64::max);
    let mut remarks = Vec::from_iter(model::large_motion(outline, amplitude));
    if response.reference.saturated_shift.is_some_and(|shift| shift.abs() < LEAST_SEEN_SHIFT) {
        remarks.push(IDLE_JOINTS.into());
    }
    remarks
}

impl Choices {
    /// How a curve is drawn, and which backbone, are offered only with the views that they change.
    fn add_fields(builder: &mut Builder<'_>, outline: &Outline, main_view: &str) -> Self {
        let study = builder.study;
        let case = builder.case();
        let overlay = builder.choose("overlay", Pick::Overlay, ["none", "laws", "levels"]);
        let overlay = [Family::Alone, Family::Laws, Family::Levels][overlay];
        let before_ordinate = builder.page.fields.len();
        let ordinate = builder.ordinate();
        if !matches!(main_view, "curves" | "with backbone") {
            builder.page.fields.truncate(before_ordinate);
        }
        let own_kind = study.session.data.backbone.kind;
        let kind = VIEWS_WITH_BACKBONE
            .contains(&main_view)
            .then(|| builder.choose_value("kind", Pick::BackboneKind, BACKBONE_KINDS, own_kind));
        let backbone_kind = kind.filter(|&kind| kind != own_kind);
        let mut sensors = vec![AUTOMATIC];
        sensors.extend(outline.sensors.iter().map(|sensor| sensor.name.as_str()));
        let sensor = builder.choose("sensor", Pick::Sensor, sensors).checked_sub(1);
        // The session's own method comes first.
        let mut methods = METHODS;
        methods.sort_by_key(|method| *method != study.session.data.frf.method);
        let method = methods[builder.choose("method", Pick::Method, methods)];
        let job = FrfJob { method, ..case.frf_job(study) };
        Self { job, overlay, ordinate, backbone_kind, sensor }
    }
}

impl Family {
    /// The chosen job is always among them.
    fn jobs(self, builder: &Builder<'_>, chosen: &FrfJob) -> Vec<FrfJob> {
        let table = &builder.study.session.data.frf;
        let mut laws = Vec::new();
        if matches!(self, Self::Laws | Self::LawsAndLevels) {
            laws.clone_from(&table.laws);
        }
        if !laws.contains(&chosen.law) {
            laws.push(chosen.law.clone());
        }
        let mut levels = Vec::new();
        // The session's levels are of its own control.
        if matches!(self, Self::Levels | Self::LawsAndLevels)
            && chosen.control == table.control.motion()
        {
            levels.extend(table.levels.iter().map(|level| level.value));
        }
        if !levels.contains(&chosen.level) {
            levels.push(chosen.level);
        }
        let mut jobs = Vec::new();
        for law in &laws {
            for &level in &levels {
                jobs.push(FrfJob { law: law.clone(), level, ..chosen.clone() });
            }
        }
        jobs
    }
}

impl Branches {
    fn want(builder: &mut Builder<'_>, choices: &Choices, main_view: &str) -> Self {
        let jobs = choices.overlay.jobs(builder, &choices.job);
        let shown = builder.want_all("curves", jobs, Launch::Now);
        let mut chosen = shown.iter().find(|response| response.job == choices.job).cloned();
        if chosen.is_none() && builder.scheduler.shows_stale {
            chosen = shown.first().cloned();
        }
        let findings = stability::want(builder, &shown, chosen.as_deref(), main_view);
        let picked = builder.selection.cursor;
        let cursor = chosen.as_ref().and_then(|response| cursor_on(response, &findings, picked));
        Self { shown, chosen, findings, cursor }
    }
}

/// Where the user put it, or else at the peak, or else at the end of a branch that has none yet.
fn cursor_on(main: &Arc<Response>, findings: &Findings, picked: Option<usize>) -> Option<Cursor> {
    let mut responses = vec![main];
    responses.extend(findings.branches_beside(main).into_iter().map(|side| &side.response));
    let total: usize = responses.iter().map(|response| response.branch.points.len()).sum();
    let last = total.checked_sub(1)?;
    let place = picked.or(main.branch.peak).unwrap_or(last).min(last);
    let mut offset = 0;
    for response in responses {
        let index = place - offset;
        if index < response.branch.points.len() {
            let is_stable = findings.survey_of(response).and_then(|survey| survey.verdict(index));
            return Some(Cursor { response: response.clone(), index, offset, total, is_stable });
        }
        offset += response.branch.points.len();
    }
    None
}

fn non_empty<T>(items: Vec<T>) -> Option<Vec<T>> {
    if items.is_empty() { None } else { Some(items) }
}

/// A backbone has no level, so only an overlay of laws gives several.
fn backbone_jobs(builder: &Builder<'_>, choices: &Choices) -> Vec<BackboneJob> {
    let family = if choices.overlay == Family::Laws { Family::Laws } else { Family::Alone };
    let jobs = family.jobs(builder, &choices.job);
    jobs.into_iter()
        .map(|job| BackboneJob { law: job.law, mode: job.mode, kind: choices.backbone_kind })
        .collect()
}

fn peak_panel(view: &str, responses: &[Arc<Response>], chosen: &FrfJob) -> Panel {
    match view {
        "shift" => frf::against_level(responses, Measure::Shift),
        "ratio" => frf::against_level(responses, Measure::Ratio),
        _ => {
            let row = responses.iter().position(|response| response.job == *chosen);
            frf::peaks(responses)
                .with_selected_row(row.map(|index| frf::peak_row(responses, index)))
        }
    }
}

fn curves_panel(
    builder: &mut Builder<'_>,
    view: &str,
    choices: &Choices,
    branches: &Branches,
    measured: &[MeasuredCurve],
) -> Option<Panel> {
    let backbone = if view == "with backbone" {
        let job = BackboneJob {
            law: choices.job.law.clone(),
            mode: choices.job.mode,
            kind: choices.backbone_kind,
        };
        builder.want("backbones", job)
    } else {
        None
    };
    if branches.shown.is_empty() {
        return None;
    }
    let mut pinned = builder.selection.pinned.clone();
    pinned.retain(|pinned| !branches.shown.iter().any(|shown| is_same(pinned, shown)));
    let mut findings = branches.findings.clone();
    findings.assessments.extend(builder.selection.pinned_stability.iter().cloned());
    let overlay = Overlay {
        ordinate: choices.ordinate,
        sensor: choices.sensor,
        pinned: &pinned,
        measured,
        backbone: backbone.as_deref(),
        findings: Some(&findings),
    };
    let mut panel = frf::curves(&branches.shown, overlay);
    if let Some(cursor) = &branches.cursor {
        mark_cursor(&mut panel, overlay, cursor, builder.selection.zoom);
    }
    Some(panel)
}

/// The time that it took tells one computation of a job from another.
fn is_same(a: &Response, b: &Response) -> bool {
    a.job == b.job && a.trace_seconds == b.trace_seconds
}

/// A zoom centres the range on the cursor.
fn mark_cursor(panel: &mut Panel, overlay: Overlay<'_>, cursor: &Cursor, zoom: i32) {
    let Content::Plot(plot) = &mut panel.content else { return };
    let response = &cursor.response;
    let sensor = overlay.sensor.unwrap_or(response.sensor());
    plot.cursor = overlay.spots(response, sensor).get(cursor.index).copied();
    if zoom > 0
        && overlay.ordinate.scale != Scale::Nyquist
        && let Some([frequency, _]) = plot.cursor
    {
        let [start, end] = response.reference.band;
        let half_width = (end - start).abs() * 0.5_f64.powi(zoom + 1);
        plot.x.range = Some([frequency - half_width, frequency + half_width]);
    }
}

/// The read-out, the facts, and the keys that act at the cursor.
fn describe_cursor(page: &mut Page, branches: &Branches, sensor: Option<usize>, main_view: &str) {
    let (Some(cursor), Some(chosen)) = (&branches.cursor, &branches.chosen) else { return };
    let response = &cursor.response;
    let mut facts = frf::point_facts(cursor.point(), sensor.unwrap_or(response.sensor()));
    if VIEWS_WITH_CURSOR.contains(&main_view) || CYCLE_VIEWS.contains(&main_view) {
        let base = response.reference.base;
        let load = match response.job.control {
            Some(_) => number::prefixed(response.load_at(cursor.point()), Kinematic::unit(base)),
            None => frf::level_name(response),
        };
        let values: Vec<&str> =
            facts[..READOUT_FACTS].iter().map(|(_, value)| value.as_str()).collect();
        page.readout = format!("+ {load}  {}", values.join("  "));
    }
    // A short side column then loses what the read-out shows anyway.
    facts.reverse();
    let mut of_branch = Vec::from_iter(
        response
            .reference
            .saturated_shift
            .map(|shift| ("bound", format!("{} %", number::signed(shift, 2)))),
    );
    of_branch
        .extend(response.harmonics.last().map(|highest| ("harmonics to", highest.to_string())));
    of_branch.extend(
        response.reference.basis_error.map(|error| ("basis error", format!("{error:.0e}"))),
    );
    page.facts.extend([
        ("Peak", frf::peak_facts(chosen)),
        ("Loss at the cursor", frf::loss_facts(response, cursor.point())),
        ("Cursor", facts),
        ("Branch", of_branch),
    ]);
    page.actions = vec![Action::Cursor(0), Action::Zoom(0), Action::SeekBranches];
    // Time integration starts from the main branch's harmonics, which an offshoot has outgrown.
    let mut beside = branches.findings.branches_beside(chosen).into_iter();
    if !beside.any(|side| side.kind != SideKind::Isolated && Arc::ptr_eq(&side.response, response))
    {
        page.actions.push(Action::CrossCheck);
    }
    if response.branch.peak.is_some() {
        page.actions.push(Action::Pin);
    }
}
