//! What a tab hands to the screen, and the tools that it builds that with.

use super::keys::Action;
use super::scheduler::{Launch, Scheduler};
use crate::present::export::Attachment;
use crate::present::number;
use crate::present::panel::{Facts, Panel};
use crate::present::views::Ordinate;
use crate::present::views::projection::Projection;
use crate::session::document;
use crate::study::calibration::Calibrated;
use crate::study::frf::Response;
use crate::study::outline::{Outline, OutlineJob};
use crate::study::{Job, Study};
use std::collections::HashMap;
use std::sync::Arc;

#[derive(Default)]
pub(super) struct Page {
    /// The main one first.
    pub panels: Vec<Panel>,
    pub fields: Vec<Field>,
    pub facts: Vec<(&'static str, Facts)>,
    /// Under the main panel.
    pub readout: String,
    pub notes: Vec<String>,
    pub attachments: Vec<Attachment>,
    /// The keys that only this page answers to.
    pub actions: Vec<Action>,
    /// The branch under the cursor, and the point.
    pub cursor: Option<(Arc<Response>, usize)>,
    pub calibrated: Option<Arc<Calibrated>>,
}

/// A choice of what to look at. Tabs share these, and none of them edits the session.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Pick {
    View(usize),
    Law,
    Mode,
    Level,
    Overlay,
    Scale,
    Sensor,
    Method,
    Projection,
    Lines,
    Shape,
    Sweep,
    Amplitude,
    Load,
    Start,
    Integrator,
    Frequency,
    Element,
}

#[derive(Clone)]
pub(super) struct Field {
    pub label: String,
    pub value: String,
    /// What left and right go through.
    pub options: Vec<String>,
    pub target: Target,
}

#[derive(Clone)]
pub(super) enum Target {
    Pick(Pick),
    /// Also takes any positive number, whole for a mode.
    NumberPick(Pick),
    Key(String),
    ListKey(String),
    /// A law's name, and the key of one of its expressions.
    Formula(String, String),
}

#[derive(Default)]
pub(super) struct Selection {
    pub picks: HashMap<Pick, String>,
    pub pinned: Vec<Arc<Response>>,
    /// A point of the branch; by default its peak.
    pub cursor: Option<usize>,
    /// Each step halves the frequency range.
    pub zoom: i32,
    /// The amplitude at the cursor that a cross-check starts from.
    pub start_amplitude: Option<f64>,
}

pub(super) struct Builder<'a> {
    pub study: &'a Study,
    /// With the formula that is being typed.
    pub preview: Option<&'a Study>,
    pub selection: &'a Selection,
    pub scheduler: &'a mut Scheduler,
    pub tab: usize,
    /// How many panels fit beside the main one.
    pub room: usize,
    pub page: Page,
}

fn owned<S: ToString>(items: impl IntoIterator<Item = S>) -> Vec<String> {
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
        self.scheduler.want(self.study, "outline", 0, vec![OutlineJob], Launch::Now).pop()
    }

    /// The views to show: the chosen one, then as many of `companions` as fit.
    pub fn views(
        &mut self,
        names: &[&'static str],
        companions: &[&'static str],
    ) -> Vec<&'static str> {
        let main = names[self.choose("view", Pick::View(self.tab), names)];
        std::iter::once(main)
            .chain(companions.iter().copied().filter(|name| *name != main).take(self.room))
            .collect()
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
        let options = owned(options);
        let index = self
            .selection
            .picks
            .get(&pick)
            .and_then(|value| options.iter().position(|option| option == value))
            .unwrap_or(0);
        self.field(
            label,
            options.get(index).cloned().unwrap_or_default(),
            options,
            Target::Pick(pick),
        );
        index
    }

    pub fn number(&mut self, label: &str, pick: Pick, options: Vec<f64>, default: f64) -> f64 {
        let value =
            self.selection.picks.get(&pick).and_then(|text| text.parse().ok()).unwrap_or(default);
        let mut options = [options, vec![value]].concat();
        options.sort_by(f64::total_cmp);
        options.dedup();
        self.field(label, value.to_string(), owned(options), Target::NumberPick(pick));
        value
    }

    /// A session key, shown as it is written or else as `default`.
    pub fn key(&mut self, label: &str, key: &str, default: impl ToString, options: &[&str]) {
        let value =
            document::shown(&self.study.session.text, key).unwrap_or_else(|| default.to_string());
        self.field(label, value, owned(options), Target::Key(key.to_owned()));
    }

    pub fn list_key<S: ToString>(
        &mut self,
        label: &str,
        key: &str,
        default: impl IntoIterator<Item = S>,
    ) {
        let value = document::shown(&self.study.session.text, key)
            .unwrap_or_else(|| owned(default).join(", "));
        self.field(label, value, Vec::new(), Target::ListKey(key.to_owned()));
    }

    /// The session's laws come first.
    pub fn law(&mut self) -> String {
        let mut names = self.study.session.data.frf.laws.clone();
        names.extend(
            self.study
                .law_names()
                .into_iter()
                .filter(|name| !self.study.session.data.frf.laws.contains(name)),
        );
        let index = self.choose("law", Pick::Law, &names);
        names.swap_remove(index)
    }

    pub fn case(&mut self) -> (String, usize, f64) {
        self.case_at(self.study.featured().1)
    }

    /// The law, the mode and the level, which is `level` until the user picks one.
    pub fn case_at(&mut self, level: f64) -> (String, usize, f64) {
        let law = self.law();
        let frf = &self.study.session.data.frf;
        let mode = self.study.featured().0;
        let mode = self.number(
            "mode",
            Pick::Mode,
            frf.modes.iter().map(|&mode| mode as f64).collect(),
            mode as f64,
        );
        (
            law,
            mode as usize,
            self.number(
                "level, N",
                Pick::Level,
                frf.levels.iter().map(|level| level.0).collect(),
                level,
            ),
        )
    }

    /// At most `most` of a law's parameters.
    pub fn law_parameters(&mut self, law: &str, most: usize) {
        let Some(entry) =
            self.study.recipe(law).ok().and_then(|recipe| recipe.entries.into_iter().next())
        else {
            return;
        };
        for parameter in entry.law.iter().flat_map(|law| &law.info.parameters).take(most) {
            let label = if parameter.unit.is_empty() {
                parameter.name.to_string()
            } else {
                format!("{}, {}", parameter.name, parameter.unit)
            };
            self.key(
                &label,
                &format!("laws.{law}.parameters.{}", parameter.name),
                number::short(parameter.default),
                &[],
            );
        }
    }

    pub fn ordinate(&mut self) -> Ordinate {
        [Ordinate::Logarithmic, Ordinate::Linear, Ordinate::Phase]
            [self.choose("scale", Pick::Scale, ["log", "linear", "phase"])]
    }

    pub fn projection(&mut self, outline: &Outline) -> Projection {
        let all = Projection::all(outline);
        if outline.nodes.is_empty() {
            all[0]
        } else {
            all[self.choose(
                "seen in",
                Pick::Projection,
                all.iter().map(|projection| projection.name),
            )]
        }
    }
}

impl Field {
    pub fn takes_text(&self) -> bool {
        matches!(self.target, Target::NumberPick(_))
            || (self.options.is_empty() && !matches!(self.target, Target::Pick(_)))
    }

    pub fn hint(&self) -> String {
        match &self.target {
            Target::Key(key) => format!("Sets {key}. Units work, as in 12.5 mm. An empty line restores the default."),
            Target::ListKey(key) => format!("Sets {key}, with commas between. An empty line restores the default."),
            Target::Formula(..) => "In terms of r (the deformation's length), k and knee; with a state also d, v and dt.".into(),
            Target::Pick(_) | Target::NumberPick(_) => "Any positive number. This does not change the session.".into(),
        }
    }
}
