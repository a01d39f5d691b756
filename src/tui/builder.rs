//! The tools that a tab builds its page with. Each choice adds its field, and returns its value.

use super::keys::Action;
use super::page::{Field, Page, Pick, Selection, Target};
use super::scene::{Scene, first_cursor};
use super::scheduler::{Launch, Scheduler};
use super::{guide, tabs};
use crate::present::number;
use crate::present::panel::{Content, Panel};
use crate::present::views::Ordinate;
use crate::present::views::projection::{Camera, Projection};
use crate::session::document;
use crate::session::schema::{Form, Scale};
use crate::study::frf::FrfJob;
use crate::study::outline::{Outline, OutlineJob};
use crate::study::{Job, Study};
use crate::system::Kinematic;
use std::sync::Arc;

/// The outline counts as the Model tab's work, whichever tab asks for it.
const OUTLINE_TAB: usize = 0;

const CONTROLS: [(&str, Option<Kinematic>); 4] = [
    ("force", None),
    ("displacement", Some(Kinematic::Displacement)),
    ("velocity", Some(Kinematic::Velocity)),
    ("acceleration", Some(Kinematic::Acceleration)),
];
/// In SI, for a control that is picked with no curve to take its level from: 10 µm at about 100 Hz.
const FIRST_HELD_LEVELS: [f64; 3] = [1e-5, 6e-3, 4.0];
const FORMS: [(&str, Form); 3] = [
    ("receptance", Form::Receptance),
    ("mobility", Form::Mobility),
    ("accelerance", Form::Accelerance),
];
const SCALES: [(&str, Scale); 4] = [
    ("log", Scale::Log),
    ("linear", Scale::Linear),
    ("phase", Scale::Phase),
    ("Nyquist", Scale::Nyquist),
];

pub(super) struct Builder<'a> {
    pub study: &'a Study,
    /// With the formula that is being typed.
    pub preview: Option<&'a Study>,
    pub selection: &'a Selection,
    pub scheduler: &'a mut Scheduler,
    pub tab: usize,
    /// How many panels fit beside the main one.
    pub most_companions: usize,
    pub page: Page,
}

/// What a nonlinear response is computed for.
pub(super) struct Case {
    pub law: String,
    pub mode: usize,
    /// In newtons, or in the unit of the base's motion or of the held one.
    pub level: f64,
    pub control: Option<Kinematic>,
    /// Of a held response, where the user has picked one.
    pub sensor: Option<usize>,
}

impl Case {
    pub fn frf_job(&self, study: &Study) -> FrfJob {
        FrfJob {
            control: self.control,
            sensor: self.sensor,
            ..study.frf_job(&self.law, self.mode, self.level)
        }
    }
}

fn strings<S: ToString>(items: impl IntoIterator<Item = S>) -> Vec<String> {
    items.into_iter().map(|item| item.to_string()).collect()
}

impl Builder<'_> {
    pub fn want_all<J: Job>(
        &mut self,
        name: &'static str,
        jobs: Vec<J>,
        launch: Launch,
    ) -> Vec<Arc<J::Output>> {
        self.scheduler.want(self.study, name, self.tab, jobs, launch)
    }

    pub fn want<J: Job>(&mut self, name: &'static str, job: J) -> Option<Arc<J::Output>> {
        self.want_all(name, vec![job], Launch::Now).pop()
    }

    pub fn outline(&mut self) -> Option<Arc<Outline>> {
        if !self.study.can_compute() && !self.study.holds(&OutlineJob) {
            return Some(Arc::default());
        }
        self.scheduler.want(self.study, "outline", OUTLINE_TAB, vec![OutlineJob], Launch::Now).pop()
    }

    /// The views to show: the chosen one, then as many of `companions` as fit.
    pub fn views(
        &mut self,
        names: &[&'static str],
        companions: &[&'static str],
    ) -> Vec<&'static str> {
        let main = names[self.choose("view", Pick::View(self.tab), names)];
        let others = companions.iter().copied().filter(|name| *name != main);
        std::iter::once(main).chain(others.take(self.most_companions)).collect()
    }

    /// Companions are shown only with their main panel.
    pub fn show(
        &mut self,
        views: &[&'static str],
        mut panel: impl FnMut(&mut Self, &str) -> Option<Panel>,
    ) {
        let panels: Vec<Option<Panel>> = views.iter().map(|view| panel(self, view)).collect();
        if panels[0].is_some() {
            self.page.panels = panels.into_iter().flatten().collect();
        }
    }

    pub fn field(&mut self, label: &str, value: String, options: Vec<String>, target: Target) {
        self.page.fields.push(Field { label: label.to_owned(), value, options, target });
    }

    /// The position of the chosen option; by default the first.
    pub fn choose<S: ToString>(
        &mut self,
        label: &str,
        pick: Pick,
        options: impl IntoIterator<Item = S>,
    ) -> usize {
        let options = strings(options);
        let picked = self.selection.picks.get(&pick);
        let index = options.iter().position(|option| Some(option) == picked).unwrap_or(0);
        let value = options.get(index).cloned().unwrap_or_default();
        self.field(label, value, options, Target::Pick(pick));
        index
    }

    /// One of some named values. The session's own choice, `default`, comes first.
    pub fn choose_value<T: Copy + PartialEq, const N: usize>(
        &mut self,
        label: &str,
        pick: Pick,
        mut options: [(&str, T); N],
        default: T,
    ) -> T {
        options.sort_by_key(|&(_, value)| value != default);
        let (_, value) = options[self.choose(label, pick, options.map(|(name, _)| name))];
        value
    }

    /// A number that is typed, or chosen among `options`.
    pub fn number(&mut self, label: &str, pick: Pick, mut options: Vec<f64>, default: f64) -> f64 {
        let picked = self.selection.picks.get(&pick);
        let value = picked.and_then(|text| text.parse().ok()).unwrap_or(default);
        options.push(value);
        options.sort_by(f64::total_cmp);
        options.dedup();
        self.field(label, value.to_string(), strings(options), Target::NumberPick(pick));
        value
    }

    /// A session key, shown as it is written or else as `default`.
    pub fn key(&mut self, label: &str, key: &str, default: impl ToString, options: &[&str]) {
        let value = document::value_text(&self.study.session.text, key)
            .unwrap_or_else(|| default.to_string());
        self.field(label, value, strings(options), Target::Key(key.to_owned()));
    }

    pub fn list_key<S: ToString>(
        &mut self,
        label: &str,
        key: &str,
        default: impl IntoIterator<Item = S>,
    ) {
        let value = document::value_text(&self.study.session.text, key)
            .unwrap_or_else(|| strings(default).join(", "));
        self.field(label, value, Vec::new(), Target::ListKey(key.to_owned()));
    }

    /// The law of the fasteners; the session's come first. With contact alone it is that contact's.
    pub fn law(&mut self) -> String {
        let study = self.study;
        let listed = &study.session.data.frf.laws;
        if study.session.data.joints.is_empty()
            && let Some(contact) = tabs::contact::choose(self)
        {
            return study.contact_law(&contact).to_owned();
        }
        let mut names = listed.clone();
        let is_other = |name: &String| !listed.contains(name) && !study.is_contact_law(name);
        names.extend(study.law_names().into_iter().filter(is_other));
        let index = self.choose("law", Pick::Law, &names);
        names.swap_remove(index)
    }

    pub fn case(&mut self) -> Case {
        let (_, featured_level) = self.study.featured();
        self.case_at(featured_level)
    }

    /// At `default_level` until the user picks one.
    pub fn case_at(&mut self, default_level: f64) -> Case {
        let frf = &self.study.session.data.frf;
        let modes = frf.modes.iter().map(|&mode| mode as f64).collect();
        let (featured_mode, _) = self.study.featured();
        let law = self.law();
        let mode = self.number("mode", Pick::Mode, modes, featured_mode as f64) as usize;
        let mut controls = CONTROLS;
        if self.study.session.data.base.is_some() {
            controls[0].0 = "base";
        }
        let control = self.choose_value("control", Pick::Control, controls, frf.control.motion());
        // Elsewhere than in the FRF tab the field is only a reminder.
        if control.is_none() && self.tab != tabs::FRF {
            self.page.fields.pop();
        }
        let (levels, default_level) = if control == frf.control.motion() {
            (frf.levels.iter().map(|level| level.value).collect(), default_level)
        } else {
            (Vec::new(), control.map_or(1.0, |motion| FIRST_HELD_LEVELS[motion as usize]))
        };
        let unit = Kinematic::unit(control.or(self.study.session.data.base_quantity()));
        let level = self.number(&format!("level, {unit}"), Pick::Level, levels, default_level);
        let sensor = control.and_then(|_| self.picked_sensor());
        Case { law, mode, level, control, sensor }
    }

    fn picked_sensor(&mut self) -> Option<usize> {
        let name = self.selection.picks.get(&Pick::Sensor)?;
        self.outline()?.sensors.iter().position(|sensor| sensor.name == *name)
    }

    /// At most `most` of a law's parameters.
    pub fn law_parameters(&mut self, law: &str, most: usize) {
        let Ok(recipe) = self.study.recipe(law) else { return };
        let Some(entry) = recipe.entries.first() else { return };
        for parameter in entry.law.iter().flat_map(|law| &law.info.parameters).take(most) {
            let label = if parameter.unit.is_empty() {
                parameter.name.to_string()
            } else {
                format!("{}, {}", parameter.name, parameter.unit)
            };
            let key = format!("laws.{law}.parameters.{}", parameter.name);
            self.key(&label, &key, number::short(parameter.default), &[]);
        }
    }

    pub fn ordinate(&mut self) -> Ordinate {
        let mut ordinate = Ordinate::of(&self.study.session.data);
        if ordinate.base.is_none() {
            ordinate.form = self.choose_value("shown as", Pick::Form, FORMS, ordinate.form);
        }
        ordinate.scale = self.choose_value("scale", Pick::Scale, SCALES, ordinate.scale);
        ordinate
    }

    /// The force, or the base's level, that sets the knees which no joint group gives.
    pub fn knee_level(&mut self) {
        let has_base = self.study.session.data.base.is_some();
        let (label, default) =
            if has_base { ("knee level", tabs::AUTOMATIC) } else { ("knee force", "1") };
        self.key(label, "knees.force", default, &[]);
    }

    /// Offers to take the damping of the measured modes, where they have any.
    pub fn offer_measured_damping(&mut self) {
        if self.study.can_compute() && !self.study.measured_damping_ratios().is_empty() {
            self.page.actions.push(Action::TakeDamping);
        }
    }

    /// How the user looks at the model; the page then answers to the keys that change that.
    /// `usual` holds until the user turns it.
    pub fn camera(&mut self, outline: &Arc<Outline>, usual: Projection) -> Camera {
        let selection = self.selection;
        let projection = selection.projection.unwrap_or(usual);
        let mut camera = Camera { projection, zoom: selection.model_zoom, cursor: None };
        let picked = selection.node.filter(|&node| node < outline.nodes.len());
        camera.cursor = picked.or_else(|| first_cursor(outline));
        if camera.cursor.is_some() {
            self.page.scene = Some(Scene { outline: outline.clone(), camera });
        }
        camera
    }

    pub fn camera_with_field(&mut self, outline: &Arc<Outline>, usual: Projection) -> Camera {
        let camera = self.camera(outline, usual);
        if !outline.nodes.is_empty() {
            let names = Projection::all(outline).into_iter().map(Projection::name).collect();
            self.field("seen in", camera.projection.name(), names, Target::Projection);
        }
        camera
    }

    /// Once the page is built: the keys for a picture of the model, if it shows one.
    pub fn offer_scene(&mut self) {
        let page = &mut self.page;
        let is_map = |panel: &Panel| matches!(panel.content, Content::Map(_));
        let Some(scene) = &page.scene else { return };
        if page.panels.iter().any(is_map) {
            page.actions.extend([Action::Turn(0), Action::Tilt(0)]);
        }
        if page.panels.first().is_some_and(is_map) {
            page.actions.push(Action::ZoomModel(0));
            page.actions.extend((scene.camera.zoom > 0).then_some(Action::Move([0; 2])));
        }
    }

    /// Shows what a deck still needs, in place of an analysis.
    pub fn show_needs(&mut self) {
        self.page.panels = vec![guide::panel(self.study)];
        self.page.need = guide::missing(self.study).first().copied();
    }
}
