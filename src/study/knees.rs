//! The knee of each joint element: as given, from a preload, or from the linear response.

use super::condensed::Condensed;
use super::{Key, Study, key};
use crate::analysis::linear;
use crate::error::Result;
use crate::numerics::vector;
use crate::session::schema::{JointGroup, USUAL_WASHER_RADIUS};
use crate::system::{Contact, JointElement, JointKind};
use std::collections::BTreeMap;

/// A derived knee no larger is rounding: the mode does not deform the joints in that way.
const NEGLIGIBLE_KNEE: f64 = 1e-25;
/// In metres, for a contact with neither load nor gap. It acts alike at every amplitude.
const KNEE_OF_NO_SCALE: f64 = 1e-6;

impl Study {
    /// What sets them in each joint group, which the structure's key leaves out.
    pub(super) fn given_knees(&self) -> Vec<Key> {
        let of_group = |group: &JointGroup| {
            let tightening = group.tightening();
            let is_tightened = tightening.tension().is_some() || !tightening.loosened.is_empty();
            key!(
                slip = group.slip_knee,
                rotation = group.rotation_knee,
                tightening = is_tightened.then_some(tightening),
                friction = group.friction,
            )
        };
        self.session.data.joints.values().map(of_group).collect()
    }

    pub(super) fn knees(&self, condensed: &Condensed) -> Result<Vec<f64>> {
        let elements = &condensed.elements;
        let of_contacts = contact_knees(elements);
        let known = |element: &JointElement| match element.contact {
            Some(_) => of_contacts.get(element.group.as_str()).copied(),
            None => self.given_knee(element),
        };
        if let Some(knees) = elements.iter().map(known).collect() {
            return Ok(knees);
        }
        let derived = self.derived_knees(condensed)?;
        let knee = |element: &JointElement| {
            let kind = element.kind;
            let derived = derived.get(kind as usize).filter(|&&knee| knee > NEGLIGIBLE_KNEE);
            known(element).or(derived.map(|knee| knee * self.share_left(element))).ok_or_else(|| {
                let message = format!(
                    "the force causes no {kind} in the joints at that mode, so it sets no knee for it; give `{kind}_knee` in each joint group"
                );
                self.session.fault("knees", message)
            })
        };
        elements.iter().map(knee).collect()
    }

    /// Of a fastener's preload, and so of its knees.
    fn share_left(&self, element: &JointElement) -> f64 {
        let group = self.session.data.joints.get(&element.group);
        group.zip(element.fastener).map_or(1.0, |(group, own)| group.tightening().share(own))
    }

    /// As the element's group gives it, or its preload does.
    pub fn given_knee(&self, element: &JointElement) -> Option<f64> {
        let group = self.session.data.joints.get(&element.group)?;
        Some(tight_knee(group, element)? * self.share_left(element))
    }

    /// The largest slip and the largest rotation under `knees.force`, at resonance of `knees.mode`.
    fn derived_knees(&self, condensed: &Condensed) -> Result<[f64; 2]> {
        let settings = &self.session.data.knees;
        let Condensed { data, elements, receptance, .. } = condensed;
        let column =
            data.column(settings.mode).map_err(|error| self.session.blame("knees.mode", error))?;
        linear::require_damping(data.damping_ratio(column))?;
        let omega = data.eigenvalues[column].sqrt();
        // One newton, or what gives the base an acceleration of 1 m/s².
        let usual_level = data.base.as_ref().map_or(1.0, |base| base.load(omega).recip());
        let level = settings.force.map_or(usual_level, |level| level.value);
        let per_level = linear::joint_deformations(elements, receptance.as_ref(), omega)?;
        Ok([JointKind::Slip, JointKind::Rotation].map(|kind| {
            let of_kind =
                elements.iter().zip(&per_level).filter(|(element, _)| element.kind == kind);
            level * vector::maximum(of_kind.map(|(_, &deformation)| deformation))
        }))
    }

    /// For each group with a preload: the knees that follow from it.
    pub(super) fn knee_notes(&self, elements: &[JointElement]) -> Vec<String> {
        let note = |(name, group): (&String, &JointGroup)| {
            let tightening = group.tightening();
            let tension = tightening.tension()?;
            let first = |kind| elements.iter().find(|own| own.group == *name && own.kind == kind);
            let mut knees = Vec::new();
            if let Some(element) = first(JointKind::Slip) {
                let knee = tight_knee(group, element)?;
                let force = knee * element.nominal_stiffness(0);
                knees.push(format!("slips at {force:.1} N, a knee of {:.4} um", 1e6 * knee));
            }
            if let Some(element) =
                first(JointKind::Rotation).filter(|_| group.rotation_knee.is_none())
            {
                let knee = tight_knee(group, element)?;
                let moment = knee * element.nominal_stiffness(0);
                let assumed = if group.washer_radius.is_some() {
                    ""
                } else {
                    ", for an assumed `washer_radius` of 5 mm"
                };
                knees.push(format!(
                    "tilts at {moment:.3} N m, a knee of {:.4} mrad{assumed}",
                    1e3 * knee
                ));
            }
            let preload = tightening.note().unwrap_or(format!("the preload is {tension} N"));
            Some(format!("for `{name}`, {preload}, so a fastener {}", knees.join(", and ")))
        };
        self.session.data.joints.iter().filter_map(note).collect()
    }
}

/// Of a fastener that is not loosened. Under the preload F it slips at the force μ F, and the ring
/// of radius r that it clamps begins to open at the moment F r / 2.
fn tight_knee(group: &JointGroup, element: &JointElement) -> Option<f64> {
    let tension = group.tightening().tension();
    let stiffness = element.nominal_stiffness(0);
    match element.kind {
        JointKind::Slip => {
            let from_preload = || Some(group.friction?.0 * tension? / stiffness);
            group.slip_knee.map(|knee| knee.0).or_else(from_preload)
        }
        JointKind::Rotation => {
            let radius = group.washer_radius.map_or(USUAL_WASHER_RADIUS, |radius| radius.0);
            let from_preload = tension.map(|tension| tension * radius / 2.0 / stiffness);
            group.rotation_knee.map(|knee| knee.0).or(from_preload)
        }
        JointKind::Contact => None,
    }
}

/// One for each contact, as the scale of its motion: the slide at which its closed points slip, or
/// their penetration if that is less. If all are open it is the least gap.
fn contact_knees(elements: &[JointElement]) -> BTreeMap<&str, f64> {
    let mut groups: BTreeMap<&str, Vec<&Contact>> = BTreeMap::new();
    for element in elements {
        if let Some(contact) = &element.contact {
            groups.entry(&element.group).or_default().push(contact);
        }
    }
    groups.into_iter().map(|(name, points)| (name, contact_knee(&points))).collect()
}

fn contact_knee(points: &[&Contact]) -> f64 {
    let closed = || points.iter().filter(|point| point.static_force()[0] > 0.0);
    let force: f64 = closed().map(|point| point.static_force()[0]).sum();
    let [normal, tangential] =
        [0, 1].map(|i| closed().map(|point| point.stiffness[i]).sum::<f64>());
    let opening = |point: &&Contact| Some(point.gap - point.preload.as_ref()?.deformation[0]);
    let scales: Vec<f64> = if force > 0.0 {
        vec![force / normal, points[0].friction * force / tangential]
    } else {
        points.iter().filter_map(opening).collect()
    };
    let usable = scales.into_iter().filter(|&scale| scale > NEGLIGIBLE_KNEE);
    usable.reduce(f64::min).unwrap_or(KNEE_OF_NO_SCALE)
}
