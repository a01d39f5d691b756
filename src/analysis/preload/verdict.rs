//! What to say of an interface that its preload does not hold.

use crate::analysis::stepper::JointStepper;
use crate::numerics::failure::Failure;
use crate::system::{Bolt, ContactState, JointElement};
use std::collections::BTreeMap;

/// Of the width of a face.
const DEEPEST_PENETRATION: f64 = 0.05;
/// Of the bolts' preload.
const LEAST_CLAMPING: f64 = 0.1;

/// The points of one group.
#[derive(Default)]
struct Census {
    /// By [`ContactState`].
    counts: [usize; 3],
    has_friction: bool,
    has_gap: bool,
}

impl Census {
    fn is_open(&self) -> bool {
        self.counts[ContactState::Open as usize] == self.counts.iter().sum::<usize>()
    }

    fn slides(&self) -> bool {
        self.has_friction && !self.is_open() && self.counts[ContactState::Stuck as usize] == 0
    }
}

/// At the stepper's last attempt.
fn census<'a>(joints: &JointStepper<'a>) -> BTreeMap<&'a str, Census> {
    let mut groups: BTreeMap<&str, Census> = BTreeMap::new();
    let forces = joints.whole_forces();
    for element in &joints.joints.elements {
        let Some(contact) = &element.contact else { continue };
        let group = groups.entry(&element.group).or_default();
        group.counts[contact.state_under(&forces[element.rows.clone()]) as usize] += 1;
        group.has_friction |= contact.friction > 0.0 && element.rows.len() > 1;
        group.has_gap |= contact.gap > 0.0;
    }
    groups
}

/// Of an equilibrium that was found.
pub(super) fn warnings(joints: &JointStepper<'_>, is_loaded: bool) -> Vec<String> {
    let warning = |(name, group): (&str, Census)| {
        if group.slides() {
            Some(format!(
                "the preload slides the whole of `{name}`: every point that touches is at its friction limit; raise the clamping or lower the load along it"
            ))
        } else if !group.is_open() {
            None
        } else if !is_loaded && !group.has_gap {
            Some(format!(
                "nothing presses `{name}` together, so it counts as open; add `bolts` or `static_loads`"
            ))
        } else if is_loaded && !group.has_gap {
            Some(format!(
                "the preload opens the whole of `{name}`, so it carries nothing; check the sense of the loads"
            ))
        } else {
            Some(format!(
                "the whole of `{name}` stays open under the preload, and acts only once the vibration closes its gap"
            ))
        }
    };
    census(joints).into_iter().filter_map(warning).collect()
}

/// Of faces that sink into each other.
pub(super) fn deep_penetrations(elements: &[JointElement], deformation: &[f64]) -> Vec<String> {
    let warning = |group: &[JointElement]| {
        let mut deepest: f64 = 0.0;
        let mut widest: f64 = 0.0;
        for element in group {
            let contact = element.contact.as_ref()?;
            deepest = deepest.max(deformation[element.rows.start] - contact.gap);
            widest = widest.max(contact.face_width()?);
        }
        (deepest > DEEPEST_PENETRATION * widest).then(|| format!(
            "the faces of `{}` sink {:.2} mm into each other; check the unit of its `normal_stiffness`, since a plain number is in N/m³",
            group[0].group,
            1e3 * deepest
        ))
    };
    elements.chunk_by(|a, b| a.group == b.group).filter_map(warning).collect()
}

/// Of bolts that bend the parts and hardly press them.
pub(super) fn idle_bolts(
    elements: &[JointElement],
    forces: &[f64],
    bolts: &[Bolt],
) -> Option<String> {
    let pressed: f64 = elements.iter().map(|element| forces[element.rows.start]).sum();
    let tension: f64 = bolts.iter().map(|bolt| bolt.preload).sum();
    (!bolts.is_empty() && pressed < LEAST_CLAMPING * tension).then(|| format!(
        "the contacts carry only {:.0} % of the bolts' preload; check that each pair of faces that they clamp has a table under `[contacts]`",
        100.0 * pressed / tension
    ))
}

/// Why there was no equilibrium at this `share` of a `load`.
pub(super) fn failure(
    joints: &JointStepper<'_>,
    load: &str,
    share: f64,
    reason: Failure,
) -> String {
    let place = format!("by {:.0} % of {load}", 100.0 * share);
    let groups = census(joints);
    if let Some((name, _)) = groups.iter().find(|(_, group)| group.is_open()) {
        format!(
            "the preload opens the whole of `{name}` {place}, and nothing else holds the parts; check the sense of the loads, or clamp it harder"
        )
    } else if let Some((name, _)) = groups.iter().find(|(_, group)| group.slides()) {
        format!(
            "the preload slides the whole of `{name}` {place}, and nothing else holds the parts; raise the clamping or the friction, or lower the load along it"
        )
    } else {
        format!(
            "no equilibrium was found {place}: {reason}; a part may tip over, or else try more `preload.steps` or a softer contact"
        )
    }
}
