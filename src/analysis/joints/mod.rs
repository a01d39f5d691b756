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

pub(crate) use group::{LawGroup, Member, Motion, SLOW_TIME_STEP, contact_data};

use crate::error::Result;
use crate::laws::BoundLaw;
use crate::numerics::vector;
use crate::system::{JointElement, joint};
use faer::Mat;
use std::sync::Arc;

/// An element in no group stays linear.
#[derive(Clone)]
pub(crate) struct JointLaws {
    pub elements: Vec<JointElement>,
    pub knees: Vec<f64>,
    pub groups: Vec<LawGroup>,
    /// The static flexibility between all rows, where contact couples them too closely for the
    /// solvers to take each element alone.
    pub coupling: Option<Arc<Mat<f64>>>,
}

impl JointLaws {
    pub fn new(
        elements: &[JointElement],
        knees: Vec<f64>,
        mut law_of: impl FnMut(&JointElement) -> Result<Option<BoundLaw>>,
    ) -> Result<Self> {
        let mut groups: Vec<LawGroup> = Vec::new();
        for (index, element) in elements.iter().enumerate() {
            let Some(law) = law_of(element)? else { continue };
            let preload = element.contact.as_ref().and_then(|contact| contact.preload.clone());
            let member = Member { index, element: element.clone(), knee: knees[index], preload };
            match groups.iter_mut().find(|group| group.has_law(&law)) {
                Some(group) => group.members.push(member),
                None => groups.push(LawGroup { law, members: vec![member] }),
            }
        }
        Ok(Self { elements: elements.to_vec(), knees, groups, coupling: None })
    }

    /// Those elements alone that pass a test, and the rows of B that they had.
    pub fn only(&self, is_kept: impl Fn(&LawGroup, &Member) -> bool) -> (Self, Vec<usize>) {
        let mut kept =
            Self { elements: Vec::new(), knees: Vec::new(), groups: Vec::new(), coupling: None };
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

    /// Never zero, unlike what K holds.
    pub fn row_nominal_stiffnesses(&self) -> Vec<f64> {
        let elements = self.elements.iter();
        elements.flat_map(|own| (0..own.rows.len()).map(|i| own.nominal_stiffness(i))).collect()
    }

    /// The linear force at the knee.
    pub fn row_knee_forces(&self) -> Vec<f64> {
        let pairs = self.row_knees().into_iter().zip(self.row_nominal_stiffnesses());
        pairs.map(|(knee, stiffness)| knee * stiffness).collect()
    }

    /// For each row, its element's entry of `factors` times the stiffness that K holds. The closure
    /// of a contact point gets none, since a saturated one is still closed.
    pub fn times_stiffness(&self, factors: &[f64]) -> Vec<f64> {
        let pairs = self.spread_over_rows(factors).into_iter().zip(self.row_stiffnesses());
        let mut products: Vec<f64> = pairs.map(|(factor, stiffness)| factor * stiffness).collect();
        for element in self.elements.iter().filter(|element| element.contact.is_some()) {
            products[element.rows.start] = 0.0;
        }
        products
    }

    pub fn elements_with_memory(&self) -> impl Iterator<Item = &JointElement> {
        let groups = self.groups.iter().filter(|group| group.law.state_size > 0);
        groups.flat_map(|group| &group.members).map(|member| &member.element)
    }

    pub fn have_contact(&self) -> bool {
        self.elements.iter().any(|element| element.contact.is_some())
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
