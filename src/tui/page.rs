//! What a tab hands to the screen, and the user's choices that it is built from.

use super::guide::Need;
use super::keys::Action;
use super::scene::Scene;
use crate::analysis::harmonic::Point;
use crate::formats::nastran::JointCandidate;
use crate::present::export::Attachment;
use crate::present::panel::{Facts, Panel};
use crate::present::views::projection::Projection;
use crate::study::calibration::Calibrated;
use crate::study::frf::Response;
use crate::study::identification::Identified;
use crate::study::stability::Assessment;
use std::collections::HashMap;
use std::sync::Arc;

const FORMULA_HINT: &str =
    "In terms of r (the deformation's length), k and knee; with a state also d, v and dt.";

const UNITS_HINT: &str =
    "The deck's units of length and of force, as in mm, N or in, lbf. Its time is in seconds.";
const KNEE_HINT: &str = "Where the joint starts to slip, as in 2 um or 0.1 mrad. With an empty line it is what the knee force causes at the first resonance.";
const DAMPING_HINT: &str = "A ratio such as 1.5 %, for Rayleigh damping. It replaces any in the session, and an empty line removes it.";
const DAMPED_MODES_HINT: &str = "One mode or two, as in 1, 4. Modes between the two get less damping, and modes outside get more.";
const MODAL_RATIO_HINT: &str = "This mode's own ratio, such as 0.8 %, in place of Rayleigh damping and loss factors. An empty line removes it.";
const HARMONICS_HINT: &str = "A list such as 1, 3, 5, where 0 is the mean; or auto, for as many as keep the peak within 0.2 %.";
const BAND_HINT: &str = "The frequencies between which the mode lies, as in 70, 90. Left and right go from peak to peak.";
const LAWS_HINT: &str = "The laws to fit and rank, as in iwan, jenkins. With auto they are the session's, or for an oscillator all.";
/// Its `auto` is a value, and not the default.
pub(super) const HARMONICS_KEY: &str = "frf.harmonics";
/// What the force or a sensor may be placed along.
const DIRECTIONS: [&str; 6] = ["z", "x", "y", "-z", "-x", "-y"];

#[derive(Default)]
pub(super) struct Page {
    /// The main one first.
    pub panels: Vec<Panel>,
    pub fields: Vec<Field>,
    pub facts: Vec<(&'static str, Facts)>,
    /// Under the main panel.
    pub readout: String,
    /// Beside its title.
    pub tag: Option<String>,
    pub notes: Vec<String>,
    pub attachments: Vec<Attachment>,
    /// The keys that only this page answers to.
    pub actions: Vec<Action>,
    pub cursor: Option<Cursor>,
    /// Of the curves that are shown.
    pub assessments: Vec<Arc<Assessment>>,
    pub calibrated: Option<Arc<Calibrated>>,
    pub identified: Option<Arc<Identified>>,
    /// If a panel is a picture of the model.
    pub scene: Option<Scene>,
    pub is_animated: bool,
    /// What to do next, above the notes.
    pub advice: String,
    /// What Enter leads to, on a page that cannot be computed without it.
    pub need: Option<Need>,
}

/// A point of a branch. It moves on from the end of that to the branches beside it.
pub(super) struct Cursor {
    pub response: Arc<Response>,
    pub index: usize,
    /// The points of the branches before this one, and of all.
    pub offset: usize,
    pub total: usize,
    pub is_stable: Option<bool>,
}

/// A choice of what to look at. Tabs share these, and none of them edits the session.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Pick {
    View(usize),
    Law,
    Mode,
    Level,
    Control,
    Form,
    BackboneKind,
    Overlay,
    Scale,
    Sensor,
    Method,
    Drawing,
    Connectors,
    Lines,
    Shape,
    Sweep,
    Amplitude,
    Load,
    Start,
    Integrator,
    Frequency,
    Element,
    Contact,
    ContactPoint,
    Test,
}

#[derive(Clone)]
pub(super) struct Field {
    pub label: String,
    pub value: String,
    /// What left and right go through.
    pub options: Vec<String>,
    pub target: Target,
}

/// What a field sets.
#[derive(Clone)]
pub(super) enum Target {
    Pick(Pick),
    /// Also takes any positive number, whole for a mode.
    NumberPick(Pick),
    Projection,
    Key(String),
    /// One key of several joint groups.
    Keys(Vec<String>),
    Units,
    /// Each of these two keeps the other's value.
    Damping {
        modes: String,
    },
    DampedModes {
        ratio: String,
    },
    /// Of the mode with this number.
    ModalRatio(usize),
    /// Whether they are joints.
    Joints(Vec<JointCandidate>),
    ListKey(String),
    /// Lists that are typed, or chosen among the options: the key of a test's band, and the laws to fit.
    Band(String),
    Laws,
    /// A law's name, and the key of one of its expressions.
    Formula {
        law: String,
        key: String,
    },
}

#[derive(Default)]
pub(super) struct Selection {
    pub picks: HashMap<Pick, String>,
    pub pinned: Vec<Arc<Response>>,
    /// Their stability, as far as it was known when they were pinned.
    pub pinned_stability: Vec<Arc<Assessment>>,
    /// A point of the branch; by default its peak.
    pub cursor: Option<usize>,
    /// Each step halves the frequency range.
    pub zoom: i32,
    /// The amplitude at the cursor that a cross-check starts from.
    pub start_amplitude: Option<f64>,
    pub starts_on_isola: bool,
    /// Whether to look for further branches, whatever the session says.
    pub seeks_branches: bool,
    /// How the model is seen; by default as suits each view.
    pub projection: Option<Projection>,
    pub model_zoom: i32,
    /// Under the cursor on the model.
    pub node: Option<usize>,
    /// How often the direction to place along has been changed.
    pub direction_changes: usize,
    /// Of a moving mode shape.
    pub frame: usize,
}

impl Selection {
    pub fn direction(&self) -> &'static str {
        DIRECTIONS[self.direction_changes % DIRECTIONS.len()]
    }
}

impl Cursor {
    pub fn point(&self) -> &Point {
        &self.response.branch.points[self.index]
    }

    /// The place among all points that is this many further on.
    pub fn moved(&self, by: isize) -> usize {
        (self.offset + self.index).saturating_add_signed(by).min(self.total - 1)
    }
}

impl Field {
    pub fn takes_text(&self) -> bool {
        match self.target {
            Target::NumberPick(_) | Target::Units | Target::Band(_) | Target::Laws => true,
            Target::Damping { .. } | Target::DampedModes { .. } | Target::ModalRatio(_) => true,
            Target::Pick(_) | Target::Projection | Target::Joints(_) => false,
            Target::Key(_) | Target::Keys(_) | Target::ListKey(_) | Target::Formula { .. } => {
                self.options.is_empty()
            }
        }
    }

    pub fn hint(&self) -> String {
        match &self.target {
            Target::Key(key) => format!(
                "Sets {key}. Units work, as in 12.5 mm. An empty line restores the default."
            ),
            Target::ListKey(key) if key == HARMONICS_KEY => HARMONICS_HINT.into(),
            Target::ListKey(key) => {
                format!("Sets {key}, with commas between. An empty line restores the default.")
            }
            Target::Formula { .. } => FORMULA_HINT.into(),
            Target::Keys(_) => KNEE_HINT.into(),
            Target::Band(_) => BAND_HINT.into(),
            Target::Laws => LAWS_HINT.into(),
            Target::Units => UNITS_HINT.into(),
            Target::Damping { .. } => DAMPING_HINT.into(),
            Target::ModalRatio(_) => MODAL_RATIO_HINT.into(),
            Target::DampedModes { .. } => DAMPED_MODES_HINT.into(),
            Target::Pick(_) | Target::NumberPick(_) | Target::Projection | Target::Joints(_) => {
                "Any positive number. This does not change the session.".into()
            }
        }
    }
}
