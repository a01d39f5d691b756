//! One law behind the ABI, whether built in, loaded or typed as a formula.

use super::{crash_guard, description};
use crate::error::{Error, Result, suggest};
use abi_stable::std_types::{RResult, RString};
use jointbench_plugin_api::abi::{self, Batch, BoxedLaw, Configuration, Element, LawInfo};
use jointbench_plugin_api::contact_abi::{BoxedContactLaw, ContactElement};
use std::collections::BTreeMap;
use std::sync::Arc;

/// The most numbers that one element may remember.
const MOST_STATES: usize = 100_000;

/// Each kind of law has an entry point of its own.
pub(crate) enum Object {
    Joint(BoxedLaw),
    Contact(BoxedContactLaw),
}

pub(crate) struct JointLaw {
    object: Object,
    pub info: LawInfo,
    /// "built-in", "formula", or the path of the library.
    pub source: String,
    /// Changes whenever the law's code does, which makes stored results stale.
    pub fingerprint: String,
    /// The library to blame if a call crashes.
    plugin: Option<&'static str>,
}

impl JointLaw {
    pub fn new(object: Object, source: String, fingerprint: String) -> Result<Arc<Self>> {
        Self::described(object, source, fingerprint, None)
    }

    pub(super) fn of_plugin(
        object: Object,
        path: &'static str,
        fingerprint: String,
    ) -> Result<Arc<Self>> {
        Self::described(object, path.into(), fingerprint, Some(path))
    }

    fn described(
        object: Object,
        source: String,
        fingerprint: String,
        plugin: Option<&'static str>,
    ) -> Result<Arc<Self>> {
        let answer = crash_guard::blaming(plugin, || match &object {
            Object::Joint(law) => law.info(),
            Object::Contact(law) => law.info(),
        });
        let info = answer.into_result().map_err(|cause| {
            let cause = description::one_line(&cause);
            Error::input(format!("the plugin {source} could not describe its law: {cause}"))
        })?;
        description::validate(&info).map_err(|cause| {
            Error::input(format!("the plugin {source} describes its law wrongly: {cause}"))
        })?;
        Ok(Arc::new(Self { object, info, source, fingerprint, plugin }))
    }

    pub fn name(&self) -> &str {
        &self.info.name
    }

    pub fn is_of_contact(&self) -> bool {
        matches!(self.object, Object::Contact(_))
    }

    pub fn is_plugin(&self) -> bool {
        self.plugin.is_some()
    }

    pub fn is_rate_dependent(&self) -> bool {
        self.info.traits & abi::RATE_DEPENDENT != 0
    }

    pub fn is_odd(&self) -> bool {
        self.info.traits & abi::ODD != 0 && !self.is_of_contact()
    }

    pub fn is_smooth(&self) -> bool {
        self.info.traits & abi::SMOOTH != 0 && !self.is_of_contact()
    }

    /// Every parameter in the law's order: as in `values`, or else its default.
    pub fn parameters(&self, values: &BTreeMap<String, f64>) -> Result<Vec<f64>> {
        let law = self.name();
        let known_names = || self.info.parameters.iter().map(|parameter| parameter.name.as_str());
        for name in values.keys() {
            if !known_names().any(|known| known == name) {
                let advice = suggest(name, known_names());
                return Err(Error::input(format!(
                    "the law `{law}` has no parameter `{name}`; {advice}"
                )));
            }
        }
        let mut parameters = Vec::with_capacity(self.info.parameters.len());
        for abi::ParameterInfo { name, default, lower, upper, .. } in &self.info.parameters {
            let value = values.get(name.as_str()).unwrap_or(default);
            if !(lower..=upper).contains(&value) {
                return Err(Error::input(format!(
                    "`{name}` of the law `{law}` is {value}; give a value from {lower} to {upper}"
                )));
            }
            parameters.push(*value);
        }
        Ok(parameters)
    }

    /// Fixes the parameters and the number of components.
    pub fn bind(
        self: &Arc<Self>,
        values: &BTreeMap<String, f64>,
        components: usize,
    ) -> Result<BoundLaw> {
        let fewest = self.info.fewest_components;
        let most = self.info.most_components;
        if !(fewest..=most).contains(&components) {
            return Err(Error::input(format!(
                "the law `{}` ({}) takes elements of {fewest} to {most} components, and these have {components}; choose another law",
                self.name(),
                self.info.summary
            )));
        }
        let parameters = self.parameters(values)?;
        let Configuration { state_size, linear_range } = self.call(|object| match object {
            Object::Joint(law) => law.configure(parameters.as_slice().into(), components),
            Object::Contact(law) => law.configure(parameters.as_slice().into(), components),
        })?;
        if linear_range.is_nan() || linear_range < 0.0 {
            return Err(self.fault(&format!("its linear range is {linear_range} knees")));
        }
        if state_size > MOST_STATES {
            return Err(self.fault(&format!(
                "it asks for {state_size} states an element, and the limit is {MOST_STATES}"
            )));
        }
        Ok(BoundLaw { law: self.clone(), parameters, components, state_size, linear_range })
    }

    fn call<T>(&self, method: impl FnOnce(&Object) -> RResult<T, RString>) -> Result<T> {
        let answer = crash_guard::blaming(self.plugin, || method(&self.object));
        answer.into_result().map_err(|cause| self.fault(&cause))
    }

    fn fault(&self, cause: &str) -> Error {
        Error::analysis(format!(
            "the law `{}` ({}) failed: {}",
            self.name(),
            self.source,
            description::one_line(cause)
        ))
    }
}

/// A law with its parameters, for elements of one size.
#[derive(Clone)]
pub(crate) struct BoundLaw {
    pub law: Arc<JointLaw>,
    pub parameters: Vec<f64>,
    pub components: usize,
    pub state_size: usize,
    /// In knees; see [`Configuration::linear_range`].
    pub linear_range: f64,
}

/// What a law is told of some elements.
#[derive(Clone, Default)]
pub(crate) struct Elements {
    pub scales: Vec<Element>,
    /// One for each of those under a contact law, and otherwise none.
    pub contacts: Vec<ContactElement>,
}

impl From<Element> for Elements {
    fn from(element: Element) -> Self {
        Self { scales: vec![element], contacts: Vec::new() }
    }
}

/// The histories that elements are driven through. Layouts are those of [`Batch`].
#[derive(Clone, Copy)]
pub(crate) struct Drive<'a> {
    pub elements: &'a Elements,
    pub steps: usize,
    pub passes: usize,
    pub time_step: f64,
    pub deformation: &'a [f64],
    pub velocity: &'a [f64],
}

/// The directions to differentiate in; by default none.
#[derive(Clone, Copy, Default)]
pub(crate) struct Seeds<'a> {
    pub directions: usize,
    pub deformation: &'a [f64],
    pub velocity: &'a [f64],
    pub speed: &'a [f64],
}

/// Buffers that [`BoundLaw::respond`] fills.
#[derive(Clone, Default)]
pub(crate) struct Response {
    /// In and out.
    pub state: Vec<f64>,
    /// In and out; empty unless the caller wants them.
    pub state_tangents: Vec<f64>,
    pub force: Vec<f64>,
    pub force_tangents: Vec<f64>,
}

impl BoundLaw {
    pub fn initial_state(&self, elements: &Elements) -> Result<Vec<f64>> {
        let Elements { scales, contacts } = elements;
        let mut state = vec![0.0; scales.len() * self.state_size];
        if !state.is_empty() {
            let parameters = self.parameters.as_slice().into();
            let filled = state.as_mut_slice().into();
            self.law.call(|object| match object {
                Object::Joint(law) => {
                    law.initial_state(parameters, scales.as_slice().into(), filled)
                }
                Object::Contact(law) => {
                    law.initial_state(parameters, contacts.as_slice().into(), filled)
                }
            })?;
        }
        Ok(state)
    }

    pub fn respond(
        &self,
        drive: Drive<'_>,
        seeds: Seeds<'_>,
        response: &mut Response,
    ) -> Result<()> {
        response.force.resize(drive.deformation.len(), 0.0);
        response.force_tangents.resize(drive.deformation.len() * seeds.directions, 0.0);
        let batch = Batch {
            parameters: self.parameters.as_slice().into(),
            components: self.components,
            elements: drive.elements.scales.as_slice().into(),
            steps: drive.steps,
            passes: drive.passes,
            time_step: drive.time_step,
            deformation: drive.deformation.into(),
            velocity: drive.velocity.into(),
            state: response.state.as_mut_slice().into(),
            force: response.force.as_mut_slice().into(),
            directions: seeds.directions,
            deformation_seeds: seeds.deformation.into(),
            velocity_seeds: seeds.velocity.into(),
            speed_seeds: seeds.speed.into(),
            state_tangents: response.state_tangents.as_mut_slice().into(),
            force_tangents: response.force_tangents.as_mut_slice().into(),
        };
        self.law.call(|object| match object {
            Object::Joint(law) => law.respond(batch),
            Object::Contact(law) => law.respond(drive.elements.contacts.as_slice().into(), batch),
        })?;
        let Some(row) = response.force.iter().position(|force| !force.is_finite()) else {
            return Ok(());
        };
        let element = drive.elements.scales[row / (drive.steps * self.components)];
        let knees = drive.deformation[row] / element.knee;
        Err(self.law.fault(&format!(
            "it returned a force of {} at a deformation of {knees:.3e} knees",
            response.force[row]
        )))
    }
}
