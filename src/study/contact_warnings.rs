//! What to say of a session with contact, and of the curves that are traced on it.

use super::Study;
use super::contact::USUAL_LAW;
use crate::analysis::harmonic::Point;
use crate::analysis::joints::JointLaws;
use std::f64::consts::PI;

/// In Pa: beyond the strongest bolts.
const GREATEST_SHANK_STRESS: f64 = 2.5e9;
/// Rubber on rubber has less.
const GREATEST_FRICTION: f64 = 3.0;
const GREATEST_SHARE_OF_PRELOAD: f64 = 2.0;

const WHY_NO_SOLUTION: &str = "a part that slips at every point, and that nothing else holds, may have no periodic motion, and a very stiff contact is hard to solve; try a smaller amplitude, a softer contact, or `transient`";

impl Study {
    /// Keys that seem to act on the contact and do not, and values that are seldom meant.
    pub(super) fn contact_doubts(&self) -> Vec<String> {
        let data = &self.session.data;
        let mut doubts = self.odd_tightening();
        if !self.has_contact() {
            return doubts;
        }
        if let Some(law) = data.frf.laws.iter().find(|law| !self.is_contact_law(law))
            && data.joints.is_empty()
        {
            doubts.push(format!("`{law}` is a law of fasteners and there are none, so only the contact's own law acts"));
        }
        for (name, _) in data.joints.iter().filter(|(_, own)| own.tightening().tension().is_some())
        {
            doubts.push(format!("the preload of `{name}` sets its knees and presses on no contact; only `[[bolts]]` do that"));
        }
        for (name, table) in &data.contacts {
            let law = self.contact_law(name);
            if law != USUAL_LAW && table.between.is_none() && table.area.is_none() {
                doubts.push(format!(
                    "`{name}` gives no `area`, so each of its points has 1 m² if `{law}` reads one"
                ));
            }
            if let Some(friction) = table.friction.filter(|own| own.0 > GREATEST_FRICTION) {
                let friction = friction.0;
                doubts.push(format!("the friction of `{name}` is {friction}, which is unlikely; it is a coefficient, such as 0.3"));
            }
        }
        doubts
    }

    fn odd_tightening(&self) -> Vec<String> {
        let data = &self.session.data;
        let of_joints =
            data.joints.iter().map(|(name, group)| (format!("joints.{name}"), group.tightening()));
        let rows = data.bolts.iter().enumerate();
        let of_bolts = rows.map(|(index, row)| (format!("bolts.{index}"), row.tightening()));
        let mut doubts = Vec::new();
        for (key, tightening) in of_joints.chain(of_bolts) {
            if let Some((tension, diameter)) = tightening.tension().zip(tightening.diameter) {
                let stress = tension / (PI * diameter.0.powi(2) / 4.0);
                if stress > GREATEST_SHANK_STRESS {
                    doubts.push(format!("the preload of `{key}` puts {:.1} GPa in the shank, which no bolt bears; check the units", stress / 1e9));
                }
            }
            if tightening.loosened.iter().any(|own| own.share.0 > GREATEST_SHARE_OF_PRELOAD) {
                doubts.push(format!(
                    "`{key}.loosened` multiplies a preload; a `share` of 0.5 leaves half of it"
                ));
            }
        }
        doubts
    }
}

/// A branch or a backbone.
pub(super) struct TracedCurve<'a> {
    pub points: Vec<&'a Point>,
    pub is_complete: bool,
    /// Whether a truncation error was sought, and none found.
    pub lacks_estimate: bool,
}

impl TracedCurve<'_> {
    /// None unless some of the `joints` are contact points.
    pub fn contact_warnings(&self, joints: &JointLaws) -> Vec<String> {
        let mut warnings = Vec::new();
        if !joints.have_contact() {
            return warnings;
        }
        if !self.is_complete {
            warnings.push(WHY_NO_SOLUTION.into());
        } else if self.lacks_estimate {
            warnings.push(
                "the truncation error could not be estimated; compare with more harmonics".into(),
            );
        }
        let elements = joints.elements.iter().zip(&joints.knees);
        let face_in_knees =
            elements.filter_map(|(own, knee)| Some(own.contact.as_ref()?.face_width()? / knee));
        if let Some(limit) = face_in_knees.reduce(f64::max)
            && self.points.iter().any(|point| point.largest_deformation > limit)
        {
            warnings.push(format!("beyond {limit:.0} knees a contact moves further than one of its faces is wide, and the curve is not to be trusted there"));
        }
        warnings
    }
}
