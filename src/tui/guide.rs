//! What a deck needs before it has a nonlinear response, and where each thing is given.

use crate::formats::nastran::JointCandidate;
use crate::present::number;
use crate::present::panel::{Content, Facts, Panel};
use crate::session::Session;
use crate::session::imports::Source;
use crate::study::Study;

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Need {
    Units,
    Damping,
    Force,
    Joints,
}

/// In the order in which the Model tab has them.
const NEEDS: [Need; 4] = [Need::Units, Need::Damping, Need::Force, Need::Joints];

const NO_CANDIDATES: &str = "The deck has no springs, bushes or fasteners that could be made joints, so it has no nonlinear response. With a force and damping, the Spectra tab shows the linear one.";

pub(super) fn candidates(study: &Study) -> Vec<JointCandidate> {
    match &study.imports.source {
        Source::Deck(deck) => deck.joint_candidates(),
        _ => Vec::new(),
    }
}

impl Need {
    /// Also the label of its field, where it has one.
    pub fn name(self) -> &'static str {
        match self {
            Self::Units => "units",
            Self::Damping => "damping",
            Self::Force => "force",
            Self::Joints => "joints",
        }
    }

    /// What the session gives for it.
    fn given(self, session: &Session) -> Option<String> {
        let data = &session.data;
        match self {
            Self::Units => (!session.has_assumed_units()).then(|| session.units_text()),
            Self::Damping => data.is_damped().then(|| match session.uniform_damping() {
                Some((ratio, _)) => format!("{} %", number::short(100.0 * ratio)),
                None => "as in file".into(),
            }),
            Self::Force if data.base.is_some() => Some("moving base".into()),
            Self::Force if !data.forces.is_empty() => Some(format!("{} forces", data.forces.len())),
            Self::Force => data.force.as_ref().map(|force| match force.node {
                Some(id) => format!("grid {id}"),
                None => "placed".into(),
            }),
            Self::Joints => match data.joints.len() + data.contacts.len() {
                0 => None,
                1 => Some("1 group".into()),
                count => Some(format!("{count} groups")),
            },
        }
    }

    /// What its field shows.
    pub fn value(self, session: &Session) -> String {
        let lacking = if self == Self::Units { "SI assumed" } else { "none" };
        self.given(session).unwrap_or_else(|| lacking.into())
    }

    /// For one who stands where it is given.
    pub fn instruction(self) -> &'static str {
        match self {
            Self::Units => {
                "Choose the deck's units with left and right, and check the size and the mass."
            }
            Self::Damping => {
                "Choose a damping ratio with left and right, or press Enter to type one."
            }
            Self::Force => "Move the cursor to a grid. f puts the force there, and n a sensor.",
            Self::Joints => "Choose a set of connectors, or all of them. Space makes them joints.",
        }
    }
}

/// In their order. Only a deck is guided, and not one that a run merely shows.
pub(super) fn missing(study: &Study) -> Vec<Need> {
    let session = &study.session;
    if session.data.deck.is_none() || !study.can_compute() {
        return Vec::new();
    }
    let can_be_given = |need: &Need| *need != Need::Joints || !candidates(study).is_empty();
    let is_lacking = |need: &Need| {
        need.given(session).is_none() && !(*need == Need::Damping && study.damps_every_mode())
    };
    NEEDS.into_iter().filter(is_lacking).filter(can_be_given).collect()
}

/// For the side column: those that have no field in it.
pub(super) fn facts(session: &Session) -> Facts {
    let sensors = match session.data.sensors.len() {
        0 => "at the force".into(),
        count => count.to_string(),
    };
    vec![
        ("force", Need::Force.value(session)),
        ("sensors", sensors),
        ("joints", Need::Joints.value(session)),
    ]
}

/// In place of an analysis that cannot start.
pub(super) fn panel(study: &Study) -> Panel {
    let session = &study.session;
    let line = |need: Need| {
        let mark = if need.given(session).is_some() { 'x' } else { ' ' };
        format!("  [{mark}] {:<9} {}", need.name(), need.value(session))
    };
    let mut paragraphs = vec![
        "A deck gives only the structure. A nonlinear response needs these too:".to_owned(),
        NEEDS.map(line).join("\n"),
    ];
    if candidates(study).is_empty() {
        paragraphs.push(NO_CANDIDATES.into());
    }
    if let Some(need) = missing(study).first() {
        paragraphs.push(format!("Press Enter to give the {} in the Model tab.", need.name()));
    }
    Panel::new("What is missing", Content::Text(paragraphs))
}
