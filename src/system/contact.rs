//! What a system with contact has besides: its points' data, its bolts and its static loads.

use super::{JointElement, JointKind, JointStiffness};
use crate::fe::contact::ContactPoint;
use crate::fe::geometry::Point;
use crate::numerics::sparse::Row;
use crate::numerics::vector;
use serde::{Deserialize, Serialize};

/// A point whose friction is within this share of its limit is slipping.
const AT_THE_LIMIT: f64 = 1e-6;

/// Of a contact point. Its first component closes it, and the others slide it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Contact {
    /// As the model gives it, by component. K holds what the preload leaves of it.
    pub stiffness: [f64; 3],
    pub friction: f64,
    pub gap: f64,
    pub area: Option<f64>,
    pub normal: Option<Point>,
    /// `None` until the static loads are applied.
    pub preload: Option<Preload>,
}

/// The static equilibrium that an element vibrates about. The solvers measure deformation and
/// force from it, and so need not know of it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Preload {
    /// d₀ and g₀, by component.
    pub deformation: Vec<f64>,
    pub force: Vec<f64>,
    /// What the law remembers of the way there.
    pub state: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq, Debug, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ContactState {
    Stuck,
    Slipping,
    Open,
}

/// What loads the structure before it vibrates, on the degrees of freedom before constraints.
#[derive(Clone, Default)]
pub(crate) struct Statics {
    pub bolts: Vec<Bolt>,
    pub loads: Row,
    /// `None` until they are applied.
    pub outcome: Option<StaticOutcome>,
}

#[derive(Clone)]
pub(crate) struct Bolt {
    pub group: String,
    pub number: u64,
    pub position: Point,
    /// The shank's stretch, and its stiffness, which K holds.
    pub stretch: Row,
    pub stiffness: f64,
    pub preload: f64,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct StaticOutcome {
    /// Of each bolt, once the static loads have followed the tightening.
    pub tensions: Vec<f64>,
    pub at_sensors: Vec<f64>,
    /// What is left of the whole model's forces, over the largest of loads and contact forces.
    pub imbalance: f64,
}

impl ContactState {
    pub const ALL: [Self; 3] = [Self::Stuck, Self::Slipping, Self::Open];

    pub fn name(self) -> &'static str {
        ["stuck", "slipping", "open"][self as usize]
    }
}

impl Contact {
    /// Under this force, by component.
    pub fn state_under(&self, force: &[f64]) -> ContactState {
        if force[0] <= 0.0 {
            ContactState::Open
        } else if vector::norm(&force[1..]) >= (1.0 - AT_THE_LIMIT) * self.friction * force[0] {
            ContactState::Slipping
        } else {
            ContactState::Stuck
        }
    }

    /// The root of its area; `None` where it has no place on a model.
    pub fn face_width(&self) -> Option<f64> {
        self.normal.and(self.area).map(f64::sqrt)
    }

    /// By component; zeros if nothing has been applied.
    pub fn static_force(&self) -> &[f64] {
        self.preload.as_ref().map_or(&[0.0], |preload| &preload.force)
    }

    pub fn static_state(&self) -> ContactState {
        self.state_under(self.static_force())
    }
}

impl JointElement {
    /// Closed and stuck, with its rows of B from `first_row` on.
    pub fn of_contact(point: &ContactPoint, first_row: usize) -> Self {
        let &ContactPoint { stiffness, friction, gap, area, place, .. } = point;
        let normal = place.map(|(_, normal)| normal);
        Self {
            group: point.group.clone(),
            kind: JointKind::Contact,
            rows: first_row..first_row + point.rows.len(),
            stiffness: JointStiffness::ByComponent(stiffness[..point.rows.len()].to_vec()),
            position: place.map(|(position, _)| position),
            fastener: None,
            contact: Some(Contact { stiffness, friction, gap, area, normal, preload: None }),
        }
    }
}
