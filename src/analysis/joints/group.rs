//! The one place where the solvers meet a joint law: what it is told of each element, and the
//! state that it starts from.

use crate::error::Result;
use crate::laws::{BoundLaw, ContactElement, Drive, Element, Elements, Response, Seeds, symmetry};
use crate::system::{Contact, JointElement, Preload};
use std::borrow::{Borrow, Cow};
use std::sync::Arc;

/// A law counts as saturated between this many knees and twice as many.
const SATURATED_KNEES: f64 = 1e6;
/// In seconds: so slow a loading that no viscous force is left.
pub(crate) const SLOW_TIME_STEP: f64 = 1e9;
/// A saturated share is rounded to one part in this many, so that a linear law gives exactly 1.
const SHARE_RESOLUTION: f64 = 1e6;

/// Elements that share a law and its parameters.
#[derive(Clone)]
pub(crate) struct LawGroup {
    pub law: BoundLaw,
    pub members: Vec<Member>,
}

#[derive(Clone)]
pub(crate) struct Member {
    /// Among the system's joint elements.
    pub index: usize,
    pub element: JointElement,
    pub knee: f64,
    /// `None` for an element that is at rest and has never been loaded.
    pub preload: Option<Preload>,
}

/// Histories as `[member][step][component]`, which are run through `passes` times.
#[derive(Clone, Copy)]
pub(crate) struct Motion<'a> {
    pub steps: usize,
    pub passes: usize,
    pub time_step: f64,
    pub deformation: &'a [f64],
    /// Empty for a law that does not depend on rates.
    pub velocity: &'a [f64],
}

impl Member {
    /// What the law is told of the element.
    pub fn law_data(&self) -> Element {
        Element { stiffness: self.element.nominal_stiffness(0), knee: self.knee }
    }
}

/// What a contact law is told of a point. A link has an area of one.
pub(crate) fn contact_data(element: &JointElement) -> Option<ContactElement> {
    let &Contact { stiffness, friction, gap, area, .. } = element.contact.as_ref()?;
    Some(ContactElement { stiffness, friction, gap, area: area.unwrap_or(1.0) })
}

impl LawGroup {
    pub(super) fn has_law(&self, law: &BoundLaw) -> bool {
        Arc::ptr_eq(&self.law.law, &law.law)
            && self.law.parameters == law.parameters
            && self.law.components == law.components
    }

    fn is_preloaded(&self) -> bool {
        self.members.iter().any(|member| member.preload.is_some())
    }

    /// Whether the law's author says that reversing the motion reverses the force.
    pub fn is_declared_odd(&self) -> bool {
        self.law.law.is_odd() && !self.is_preloaded()
    }

    /// The same, by trial.
    pub(super) fn is_found_odd(&self) -> bool {
        // A formula may hold a length or a force of its own, so each knee is tried.
        let mut trials = law_data(&self.members).scales;
        trials.sort_by(|a, b| a.knee.total_cmp(&b.knee));
        trials.dedup_by_key(|trial| trial.knee);
        !self.is_preloaded() && trials.iter().all(|&trial| symmetry::is_odd(&self.law, trial))
    }

    /// Whether reversing the motion reverses what the law remembers, by trial.
    pub(super) fn has_odd_state(&self) -> bool {
        !self.law.law.is_of_contact()
            && self
                .members
                .iter()
                .take(1)
                .all(|member| symmetry::has_odd_state(&self.law, member.law_data()))
    }

    /// Up to this many knees a member's force is exactly k d, so the law need not be asked.
    pub fn linear_range(&self, member: &Member) -> f64 {
        let is_as_declared = member.preload.is_none() && member.element.stiffness.is_isotropic();
        if is_as_declared { self.law.linear_range } else { 0.0 }
    }

    /// The states of some members, one after another, before any motion.
    pub fn initial_state(&self, members: &[impl Borrow<Member>]) -> Result<Vec<f64>> {
        let mut state = self.law.initial_state(&law_data(members))?;
        let size = self.law.state_size;
        for (position, preload) in preloads(members) {
            state[position * size..][..size].copy_from_slice(&preload.state);
        }
        Ok(state)
    }

    /// Takes some members through `motion` from `response.state`. The force is g(d₀ + d) - g₀.
    pub fn respond(
        &self,
        members: &[impl Borrow<Member>],
        motion: Motion<'_>,
        seeds: Seeds<'_>,
        response: &mut Response,
    ) -> Result<()> {
        let Motion { steps, passes, time_step, velocity, .. } = motion;
        let length = steps * self.law.components;
        let mut deformation = Cow::Borrowed(motion.deformation);
        for (position, preload) in preloads(members) {
            let history = &mut deformation.to_mut()[position * length..][..length];
            add_to_each_step(history, 1.0, &preload.deformation);
        }
        let elements = &law_data(members);
        let drive =
            Drive { elements, steps, passes, time_step, deformation: &deformation, velocity };
        self.law.respond(drive, seeds, response)?;
        for (position, preload) in preloads(members) {
            let history = &mut response.force[position * length..][..length];
            add_to_each_step(history, -1.0, &preload.force);
        }
        Ok(())
    }

    /// The first member's tangent stiffness far past its knee, as a share of k and at most 1.
    /// Of a contact point it is that of its slides.
    pub(super) fn saturated_share(&self) -> f64 {
        if self.law.law.is_of_contact() {
            return if self.law.components > 1 { 0.0 } else { 1.0 };
        }
        match self.far_tangent() {
            Ok(share) => (share.clamp(0.0, 1.0) * SHARE_RESOLUTION).round() / SHARE_RESOLUTION,
            // A law that overflows out there hardens.
            Err(_) => 1.0,
        }
    }

    /// On a slow first loading along the first component, as a share of k.
    fn far_tangent(&self) -> Result<f64> {
        let first = &self.members[..1];
        let components = self.law.components;
        let stride = SATURATED_KNEES * first[0].knee;
        let mut deformation = vec![0.0; 2 * components];
        let mut velocity = vec![0.0; 2 * components];
        for (step, strides) in [1.0, 2.0].into_iter().enumerate() {
            deformation[step * components] = strides * stride;
            velocity[step * components] = stride / SLOW_TIME_STEP;
        }
        let motion = Motion {
            steps: 2,
            passes: 1,
            time_step: SLOW_TIME_STEP,
            deformation: &deformation,
            velocity: &velocity,
        };
        let mut response = Response { state: self.initial_state(first)?, ..Response::default() };
        self.respond(first, motion, Seeds::default(), &mut response)?;
        let rise = response.force[components] - response.force[0];
        Ok(rise / (first[0].element.nominal_stiffness(0) * stride))
    }
}

fn law_data(members: &[impl Borrow<Member>]) -> Elements {
    let members = || members.iter().map(Borrow::borrow);
    Elements {
        scales: members().map(Member::law_data).collect(),
        contacts: members().filter_map(|member| contact_data(&member.element)).collect(),
    }
}

/// With each one's position among `members`.
fn preloads(members: &[impl Borrow<Member>]) -> impl Iterator<Item = (usize, &Preload)> {
    let positions = members.iter().enumerate();
    positions.filter_map(|(position, member)| Some((position, member.borrow().preload.as_ref()?)))
}

fn add_to_each_step(history: &mut [f64], factor: f64, components: &[f64]) {
    for (value, component) in history.iter_mut().zip(components.iter().cycle()) {
        *value += factor * component;
    }
}
