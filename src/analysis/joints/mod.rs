//! Which law each joint element follows, with which knee, and from which state.

mod group;

/// The length of a deformation, with each row in units of its knee.
pub(crate) fn norm_in_knees(deformation: &[f64], knees: &[f64]) -> f64 {
    let in_knees: Vec<f64> =
        deformation.iter().zip(knees).map(|(value, knee)| value / knee).collect();
    vector::norm(&in_knees)
}

#[cfg(test)]
mod tests;

pub(crate) use group::{LawGroup, Member, Motion};

use crate::error::Result;
use crate::laws::BoundLaw;
use crate::numerics::vector;
use crate::system::{JointElement, joint};

/// An element in no group stays linear.
#[derive(Clone)]
pub(crate) struct JointLaws {
    pub elements: Vec<JointElement>,
    pub knees: Vec<f64>,
    pub groups: Vec<LawGroup>,
}

impl JointLaws {
    /// With no element preloaded.
    pub fn new(
        elements: &[JointElement],
        knees: Vec<f64>,
        mut law_of: impl FnMut(&JointElement) -> Result<Option<BoundLaw>>,
    ) -> Result<Self> {
        let mut groups: Vec<LawGroup> = Vec::new();
        for (index, element) in elements.iter().enumerate() {
            let Some(law) = law_of(element)? else { continue };
            let member =
                Member { index, element: element.clone(), knee: knees[index], preload: None };
            match groups.iter_mut().find(|group| group.has_law(&law)) {
                Some(group) => group.members.push(member),
                None => groups.push(LawGroup { law, members: vec![member] }),
            }
        }
        Ok(Self { elements: elements.to_vec(), knees, groups })
    }

    /// Those elements alone that pass a test, and the rows of B that they had.
    pub fn only(&self, is_kept: impl Fn(&LawGroup, &Member) -> bool) -> (Self, Vec<usize>) {
        let mut kept = Self { elements: Vec::new(), knees: Vec::new(), groups: Vec::new() };
        let mut rows = Vec::new();
        for group in &self.groups {
            let mut members = Vec::new();
            for member in group.members.iter().filter(|member| is_kept(group, member)) {
                let first = rows.len();
                rows.extend(member.element.rows.clone());
                let element = JointElement { rows: first..rows.len(), ..member.element.clone() };
                members.push(Member {
                    index: kept.knees.len(),
                    element: element.clone(),
                    ..member.clone()
                });
                kept.elements.push(element);
                kept.knees.push(member.knee);
            }
            if !members.is_empty() {
                kept.groups.push(LawGroup { law: group.law.clone(), members });
            }
        }
        (kept, rows)
    }

    /// The number of rows of B.
    pub fn rows(&self) -> usize {
        joint::row_count(&self.elements)
    }

    /// Repeats each element's value for each of its rows.
    fn spread_over_rows(&self, values: &[f64]) -> Vec<f64> {
        let pairs = self.elements.iter().zip(values);
        pairs.flat_map(|(element, &value)| std::iter::repeat_n(value, element.rows.len())).collect()
    }

    pub fn row_knees(&self) -> Vec<f64> {
        self.spread_over_rows(&self.knees)
    }

    pub fn row_stiffnesses(&self) -> Vec<f64> {
        joint::row_stiffnesses(&self.elements)
    }

    /// The linear force at the knee.
    pub fn row_knee_forces(&self) -> Vec<f64> {
        self.times_stiffness(&self.knees)
    }

    /// For each row, its element's entry of `factors` times its own stiffness.
    pub fn times_stiffness(&self, factors: &[f64]) -> Vec<f64> {
        let pairs = self.spread_over_rows(factors).into_iter().zip(self.row_stiffnesses());
        pairs.map(|(factor, stiffness)| factor * stiffness).collect()
    }

    /// Whether reversing the motion reverses every force, so that odd harmonics suffice.
    pub fn are_odd(&self) -> bool {
        self.groups.iter().all(LawGroup::is_found_odd)
    }

    pub fn have_states(&self) -> bool {
        self.groups.iter().any(|group| group.law.state_size > 0)
    }

    /// Whether reversing the motion reverses every state.
    pub fn have_odd_states(&self) -> bool {
        self.groups.iter().all(LawGroup::has_odd_state)
    }

    /// Each element's tangent stiffness far past its knee, as a share of k and at most 1.
    pub fn saturated_shares(&self) -> Vec<f64> {
        let mut shares = vec![1.0; self.elements.len()];
        for group in &self.groups {
            let share = group.saturated_share();
            for member in &group.members {
                shares[member.index] = share;
            }
        }
        shares
    }
}
