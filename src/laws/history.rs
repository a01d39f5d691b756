//! One element driven through one motion: the experiment behind previews and checks.

use super::{BoundLaw, ContactElement, Drive, Element, Elements, Response, Seeds};
use crate::error::Result;
use std::f64::consts::TAU;

#[derive(Clone)]
pub(super) struct History {
    pub element: Element,
    /// Under a contact law.
    pub contact: Option<ContactElement>,
    pub time_step: f64,
    /// How often the motion is run through; the force is that of the last time.
    pub passes: usize,
    /// `[step][component]`, in SI units.
    pub deformation: Vec<f64>,
    pub velocity: Vec<f64>,
}

impl History {
    /// One period from zero. Component i is `axes[i]` knees times sin(ω t + i π/2).
    pub fn harmonic(element: Element, axes: &[f64], frequency_hz: f64, steps: usize) -> Self {
        let time_step = 1.0 / (frequency_hz * steps as f64);
        let mut history = Self::at_rest(element, Vec::new(), time_step);
        for step in 0..steps {
            for (component, axis) in axes.iter().enumerate() {
                let phase = TAU * (step as f64 / steps as f64 + component as f64 / 4.0);
                history.deformation.push(axis * element.knee * phase.sin());
                history.velocity.push(axis * element.knee * phase.cos() * TAU * frequency_hz);
            }
        }
        history
    }

    /// A sequence of deformations, each reached with no velocity.
    pub fn at_rest(element: Element, deformation: Vec<f64>, time_step: f64) -> Self {
        let velocity = vec![0.0; deformation.len()];
        Self { element, contact: None, time_step, passes: 1, deformation, velocity }
    }

    /// The same motion of a contact point, about this much `closure`.
    pub fn of_contact(mut self, contact: ContactElement, components: usize, closure: f64) -> Self {
        for normal in self.deformation.iter_mut().step_by(components) {
            *normal += closure;
        }
        Self { contact: Some(contact), ..self }
    }

    pub fn repeated(self, passes: usize) -> Self {
        Self { passes, ..self }
    }

    pub fn force(&self, law: &BoundLaw) -> Result<Vec<f64>> {
        Ok(self.respond(law, Seeds::default())?.force)
    }

    /// The response of a joint that was never loaded.
    pub fn respond(&self, law: &BoundLaw, seeds: Seeds<'_>) -> Result<Response> {
        let elements = &Elements { contacts: Vec::from_iter(self.contact), ..self.element.into() };
        let mut response = Response {
            state: law.initial_state(elements)?,
            state_tangents: vec![0.0; law.state_size * seeds.directions],
            ..Response::default()
        };
        let drive = Drive {
            elements,
            steps: self.deformation.len() / law.components,
            passes: self.passes,
            time_step: self.time_step,
            deformation: &self.deformation,
            velocity: &self.velocity,
        };
        law.respond(drive, seeds, &mut response)?;
        Ok(response)
    }

    /// The work ∮ g·dd of the force g on the deformation d, by the trapezoidal rule, with the
    /// last step joined to the first.
    pub fn work(&self, force: &[f64], components: usize) -> f64 {
        let trapezoid = |row: usize| {
            let next = (row + components) % force.len();
            0.5 * (force[row] + force[next]) * (self.deformation[next] - self.deformation[row])
        };
        (0..force.len()).map(trapezoid).sum()
    }
}
