//! The Joints tab: a law's loops, its parameters and its formulas, and the preloaded state.

use super::contact;
use crate::error::{Error, Result};
use crate::laws::contact_curves::ContactCurves;
use crate::laws::curves::Curves;
use crate::present::number;
use crate::present::panel::Panel;
use crate::present::views::contact::{law as contact_law, preload};
use crate::present::views::joints;
use crate::study::Study;
use crate::study::condensed::{JointScales, JointsJob};
use crate::study::preload::{PreloadJob, Preloaded};
use crate::tui::builder::Builder;
use crate::tui::page::{Page, Pick, Target};
use std::cell::OnceCell;
use std::sync::Arc;

const FASTENER_VIEWS: [&str; 2] = ["loop", "compare"];
const CONTACT_LAW_VIEWS: [&str; 2] = ["friction", "closing"];
/// Offered as the start of a new formula.
const TEMPLATE: &str = "k*knee*atan(r/knee)";
const CONTACT_TEMPLATE: &str = "k*d*(1 + k*d/(1e7*area))";
/// In knees.
const AMPLITUDES: [f64; 7] = [0.5, 1.0, 2.0, 4.0, 10.0, 30.0, 100.0];
const DEFAULT_AMPLITUDE: f64 = 4.0;
/// A loop's area reads as zero below this, times the amplitude to the fourth if that exceeds 1.
const NEGLIGIBLE_AREA: f64 = 1e-9;

pub(super) fn build(builder: &mut Builder<'_>) {
    let study = builder.study;
    let has_fasteners = !study.session.data.joints.is_empty() || !study.has_contact();
    let names = view_names(study, has_fasteners);
    let views = builder.views(&names, &names);
    let preloaded = if study.is_preloaded() { builder.want("preload", PreloadJob) } else { None };

    let shows_fasteners = FASTENER_VIEWS.contains(&views[0]) || views[0] == "knees";
    let is_of_contact = study.has_contact() && !(has_fasteners && shows_fasteners);
    let chosen_contact = if is_of_contact { contact::choose(builder) } else { None };
    let picked_law = match &chosen_contact {
        Some(name) => study.contact_law(name).to_owned(),
        None => builder.law(),
    };
    if let Some(name) = &chosen_contact {
        contact::value_fields(builder, name);
    }
    let mut amplitude = DEFAULT_AMPLITUDE;
    if !contact::PRELOAD_VIEWS.contains(&views[0]) {
        amplitude = builder.number("knees", Pick::Amplitude, AMPLITUDES.into(), amplitude);
    }
    builder.law_parameters(&picked_law, usize::MAX);
    formula_fields(builder, &picked_law, is_of_contact);
    let scales = if is_of_contact { None } else { fastener_scales(builder) };

    // While a formula is being typed, the plots are of that.
    let study = builder.preview.unwrap_or(builder.study);
    let law = changed_law(builder.study, study).unwrap_or(picked_law);
    let subject = Subject {
        study,
        law,
        amplitude,
        scales,
        preloaded,
        contact: chosen_contact,
        curves: OnceCell::new(),
    };
    builder.show(&views, |_, view| subject.panel(view));
    subject.describe(&mut builder.page, views[0]);
}

fn view_names(study: &Study, has_fasteners: bool) -> Vec<&'static str> {
    let data = &study.session.data;
    let mut names = Vec::new();
    if study.has_contact() {
        names.extend(contact::PRELOAD_VIEWS);
        names.extend(CONTACT_LAW_VIEWS);
    }
    if has_fasteners {
        names.extend(FASTENER_VIEWS);
    }
    names.push("laws");
    if !data.bolts.is_empty() {
        names.push("bolts");
    }
    if data.joints.values().any(|group| group.friction.is_some()) {
        names.push("knees");
    }
    names
}

/// What the tab shows: one law, on the model's fasteners or on one of its contacts.
struct Subject<'a> {
    study: &'a Study,
    law: String,
    amplitude: f64,
    scales: Option<Arc<JointScales>>,
    preloaded: Option<Arc<Preloaded>>,
    contact: Option<String>,
    curves: OnceCell<Result<Curves>>,
}

impl Subject<'_> {
    fn panel(&self, view: &str) -> Option<Panel> {
        let Self { study, law, amplitude, .. } = self;
        let explained = |fault: &Error| Panel::text(format!("The law {law}"), fault.to_string());
        Some(match (view, &self.contact) {
            ("laws", _) => {
                let row = study.law_names().iter().position(|name| name == law);
                joints::table(study).with_selected_row(row)
            }
            ("bolts", _) => preload::bolts(self.preloaded.as_ref()?),
            ("knees", _) => preload::fasteners(self.preloaded.as_ref()?),
            ("loop", None) => {
                self.curves().as_ref().map_or_else(explained, |own| joints::loops(law, own))
            }
            ("compare", None) => {
                let all = joints::curves_of(
                    study,
                    &study.law_names(),
                    self.scales.as_deref(),
                    *amplitude,
                );
                joints::first_loadings(&all, *amplitude)
            }
            ("friction", Some(_)) => self
                .contact_curves(law)
                .as_ref()
                .map_or_else(explained, |own| contact_law::loops(law, own)),
            ("closing", Some(_)) => {
                let laws = study.law_names().into_iter().filter(|name| study.is_contact_law(name));
                let traced = |name: String| self.contact_curves(&name).ok().map(|own| (name, own));
                contact_law::closing(&laws.filter_map(traced).collect::<Vec<_>>())
            }
            ("pressure" | "points", Some(name)) => {
                contact::preload_panel(view, self.preloaded.as_ref()?, name)?
            }
            _ => return None,
        })
    }

    fn curves(&self) -> &Result<Curves> {
        self.curves.get_or_init(|| {
            joints::curves(self.study, &self.law, self.scales.as_deref(), self.amplitude)
        })
    }

    fn contact_curves(&self, law: &str) -> Result<ContactCurves> {
        let points = self.preloaded.iter().flat_map(|preloaded| &preloaded.points);
        let own = points.filter(|point| Some(&point.group) == self.contact.as_ref());
        contact_law::curves(self.study, law, own, self.amplitude)
    }

    /// The read-out, the facts and the notes.
    fn describe(&self, page: &mut Page, main_view: &str) {
        if main_view == "loop"
            && let Ok(curves) = self.curves()
        {
            let is_negligible =
                curves.dissipation.abs() < NEGLIGIBLE_AREA * self.amplitude.powi(4).max(1.0);
            let area = if is_negligible { 0.0 } else { curves.dissipation };
            page.readout = format!("loop area {} k knee²", number::significant(area, 3));
        }
        if let Some(scales) = &self.scales {
            page.facts.push(("Joints", joints::facts(scales)));
        }
        if let (Some(preloaded), Some(name)) = (&self.preloaded, &self.contact) {
            page.facts.push(("After preload", preload::facts(preloaded, name)));
            page.notes.extend_from_slice(&preloaded.warnings);
        }
    }
}

/// With the field for the knees that the session leaves open.
fn fastener_scales(builder: &mut Builder<'_>) -> Option<Arc<JointScales>> {
    let data = &builder.study.session.data;
    let has_joints = !data.joints.is_empty() && data.is_excited();
    let scales = if has_joints { scales(builder) } else { None };
    if data.joints.values().any(|group| group.slip_knee.is_none() && group.friction.is_none()) {
        builder.knee_level();
    }
    scales
}

fn changed_law(before: &Study, after: &Study) -> Option<String> {
    let old_laws = &before.session.data.laws;
    let new_laws = &after.session.data.laws;
    let (name, _) = new_laws.iter().find(|(name, table)| old_laws.get(*name) != Some(table))?;
    Some(name.clone())
}

/// A run has them in each of its branches.
fn scales(builder: &mut Builder<'_>) -> Option<Arc<JointScales>> {
    let study = builder.study;
    let (mode, level) = study.featured();
    let branch = study.frf_job(&study.session.data.frf.laws[0], mode, level);
    if !study.holds(&branch) {
        return builder.want("joints", JointsJob);
    }
    let response = builder.want("joints of the run", branch)?;
    Some(Arc::new(response.reference.joints.clone()))
}

fn formula_fields(builder: &mut Builder<'_>, law: &str, is_of_contact: bool) {
    let study = builder.study;
    if let Some(table) = study.session.data.laws.get(law) {
        if let Some(normal) = &table.normal {
            formula_field(builder, "normal force", law, "normal", normal);
        }
        if let Some(force) = &table.force {
            formula_field(builder, "force", law, "force", force);
        }
        for (index, state) in table.states.iter().enumerate() {
            for (kind, rule) in [("update", &state.update), ("rate", &state.rate)] {
                let Some(rule) = rule else { continue };
                let label = format!("{} {kind}", state.name);
                formula_field(builder, &label, law, &format!("states.{index}.{kind}"), rule);
            }
        }
    }
    let taken = study.law_names();
    let mut candidates = (1..=taken.len() + 1).map(|number| format!("typed{number}"));
    let free_name = candidates.find(|name| !taken.contains(name)).unwrap_or_default();
    let (key, template) =
        if is_of_contact { ("normal", CONTACT_TEMPLATE) } else { ("force", TEMPLATE) };
    formula_field(builder, "new formula", &free_name, key, template);
}

/// `key` is within the law's table.
fn formula_field(builder: &mut Builder<'_>, label: &str, law: &str, key: &str, formula: &str) {
    let target = Target::Formula { law: law.to_owned(), key: format!("laws.{law}.{key}") };
    builder.field(label, formula.to_owned(), Vec::new(), target);
}
