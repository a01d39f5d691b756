//! The elements of a structure that follow a joint law.

use super::Contact;
use crate::fe::geometry::Point;
use crate::numerics::vector;
use serde::{Deserialize, Serialize};
use std::fmt;
use std::ops::Range;

#[derive(Clone, Copy, PartialEq, Eq, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum JointKind {
    #[default]
    Slip,
    Rotation,
    Contact,
}

impl fmt::Display for JointKind {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(["slip", "rotation", "contact"][*self as usize])
    }
}

/// An element of one to three components. Results store it, so a new field needs a default.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct JointElement {
    pub group: String,
    pub kind: JointKind,
    /// Its rows of B.
    pub rows: Range<usize>,
    pub stiffness: JointStiffness,
    pub position: Option<Point>,
    /// The number of the fastener that it belongs to, as the session names that.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub fastener: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub contact: Option<Contact>,
}

/// The linear stiffness k that K holds for an element.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(untagged)]
pub(crate) enum JointStiffness {
    Isotropic(f64),
    ByComponent(Vec<f64>),
}

impl JointElement {
    /// With no place in any structure, for trying a law on.
    pub fn specimen(components: usize, stiffness: f64) -> Self {
        Self {
            group: String::new(),
            kind: JointKind::Slip,
            rows: 0..components,
            stiffness: JointStiffness::Isotropic(stiffness),
            position: None,
            fastener: None,
            contact: None,
        }
    }

    /// The stiffness that a component's law is given, and that its force is measured by. It is
    /// what K holds, but at a contact point that may be nothing.
    pub fn nominal_stiffness(&self, component: usize) -> f64 {
        match &self.contact {
            Some(contact) => contact.stiffness[component],
            None => self.stiffness.of(component),
        }
    }

    /// What K holds, for each of its rows.
    pub fn stiffnesses(&self) -> impl Iterator<Item = f64> {
        (0..self.rows.len()).map(|component| self.stiffness.of(component))
    }
}

impl JointStiffness {
    pub fn of(&self, component: usize) -> f64 {
        match self {
            Self::Isotropic(stiffness) => *stiffness,
            Self::ByComponent(stiffnesses) => stiffnesses[component],
        }
    }

    pub fn is_isotropic(&self) -> bool {
        matches!(self, Self::Isotropic(_))
    }

    /// force -= k deformation, on histories whose components are interleaved.
    pub fn subtract_linear_force(&self, force: &mut [f64], deformation: &[f64]) {
        match self {
            Self::Isotropic(stiffness) => vector::add_scaled(force, -stiffness, deformation),
            Self::ByComponent(stiffnesses) => {
                let linear = stiffnesses.iter().cycle().zip(deformation);
                for (force, (stiffness, deformation)) in force.iter_mut().zip(linear) {
                    *force -= stiffness * deformation;
                }
            }
        }
    }
}

/// The number of rows of B.
pub(crate) fn row_count(elements: &[JointElement]) -> usize {
    elements.last().map_or(0, |element| element.rows.end)
}

/// k for each row of B.
pub(crate) fn row_stiffnesses(elements: &[JointElement]) -> Vec<f64> {
    elements.iter().flat_map(JointElement::stiffnesses).collect()
}
