//! Laws typed as formulas.
//!
//! Text is parsed to a tree, on which `shape` and `traits` reason. `lower` turns the trees into a
//! graph of scalar operations, `program` orders that into registers, `stepper` builds the
//! programs of a time step, and `law` and `contact` run them through `step`.

mod contact;
mod error;
mod graph;
mod implicit;
mod law;
mod lower;
mod parser;
mod program;
mod shape;
mod step;
mod stepper;
mod syntax;
#[cfg(test)]
mod tests;
mod traits;

pub(crate) use error::{FormulaError, Part};

use super::{JointLaw, Object, description};
use error::Fault;
use jointbench_plugin_api::Description;
use jointbench_plugin_api::export::object_from;
use law::{Compiled, FormulaLaw};
use shape::Shapes;
use std::sync::Arc;
use syntax::{Expression, Formulas};

const MOST_PARAMETERS: usize = 32;
const MOST_STATES: usize = 8;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Definition {
    pub name: String,
    /// Names and default values.
    pub parameters: Vec<(String, f64)>,
    pub force: String,
    /// With this it is a contact law, and `force` is its friction.
    pub normal: Option<String>,
    pub states: Vec<State>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct State {
    pub name: String,
    pub initial: f64,
    pub rule: Rule,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Rule {
    /// The value at the end of a step.
    Update(String),
    /// The derivative in time.
    Rate(String),
}

pub(crate) fn compile(definition: &Definition) -> Result<Arc<JointLaw>, FormulaError> {
    let definition_error = |cause: String| {
        FormulaError::new(definition, Part::Definition, "", Fault { offset: 0, cause })
    };
    validate(definition).map_err(definition_error)?;
    let formulas = parse(definition)?;
    let object = match &definition.normal {
        None => joint_object(definition, &formulas),
        Some(text) => {
            let normal = parse_part(definition, Part::Normal, text)?;
            contact::object(definition, normal, &formulas)
        }
    };
    let fingerprint = blake3::hash(format!("{definition:?}").as_bytes()).to_hex().to_string();
    JointLaw::new(object, "formula".into(), fingerprint)
        .map_err(|error| definition_error(error.to_string()))
}

fn joint_object(definition: &Definition, formulas: &Formulas) -> Object {
    let shapes = Shapes::of(formulas);
    let description = describe(definition, formulas, &shapes);
    let compiled = Arc::new(Compiled::new(formulas, &shapes));
    Object::Joint(object_from(
        move || description.clone(),
        move |parameters| FormulaLaw::new(compiled.clone(), parameters),
    ))
}

fn validate(definition: &Definition) -> Result<(), String> {
    description::validate_name(&definition.name)?;
    if definition.parameters.len() > MOST_PARAMETERS || definition.states.len() > MOST_STATES {
        return Err(format!(
            "a formula law may have up to {MOST_PARAMETERS} parameters and {MOST_STATES} states"
        ));
    }
    let parameters = definition.parameters.iter().map(|(name, value)| (name, *value));
    let states = definition.states.iter().map(|state| (&state.name, state.initial));
    let mut seen = Vec::new();
    for (name, value) in parameters.chain(states) {
        description::validate_name(name)?;
        if name.contains('-') {
            return Err(format!("`{name}` would read as a subtraction; use `_`"));
        } else if syntax::is_reserved(name) {
            return Err(format!("`{name}` has a meaning in every formula; choose another name"));
        } else if definition.normal.is_some()
            && syntax::CONTACT_VARIABLES.iter().any(|(own, _)| own == name)
        {
            return Err(format!("`{name}` has a meaning in a contact law; choose another name"));
        } else if seen.contains(&name) {
            return Err(format!("`{name}` is defined twice"));
        } else if !value.is_finite() {
            return Err(format!("`{name}` is {value}; give a finite number"));
        }
        seen.push(name);
    }
    Ok(())
}

fn parse_part(definition: &Definition, part: Part, text: &str) -> Result<Expression, FormulaError> {
    parser::parse(text, definition, part)
        .map_err(|fault| FormulaError::new(definition, part, text, fault))
}

fn parse(definition: &Definition) -> Result<Formulas, FormulaError> {
    let force = parse_part(definition, Part::Force, &definition.force)?;
    let mut states = Vec::new();
    for (index, state) in definition.states.iter().enumerate() {
        let (Rule::Update(text) | Rule::Rate(text)) = &state.rule;
        states.push(syntax::StateRule {
            initial: state.initial,
            is_rate: matches!(state.rule, Rule::Rate(_)),
            expression: parse_part(definition, Part::State(index), text)?,
        });
    }
    Ok(Formulas { force, states })
}

fn describe(definition: &Definition, formulas: &Formulas, shapes: &Shapes) -> Description {
    let name = &definition.name;
    let mut description = match shapes.one_component_because {
        // Its vectors turn with the motion, and reversal is such a turn.
        None => Description::new(name, "an isotropic formula").odd(),
        Some(reason) => {
            Description::new(name, &format!("a formula that {reason}")).components(1..=1)
        }
    };
    if traits::is_rate_dependent(formulas) {
        description = description.rate_dependent();
    }
    if traits::is_smooth(formulas, shapes) {
        description = description.smooth();
    }
    with_parameters(description, definition)
}

fn with_parameters(mut description: Description, definition: &Definition) -> Description {
    for (name, default) in &definition.parameters {
        description = description.parameter(name, "", *default, f64::NEG_INFINITY..=f64::INFINITY);
    }
    description
}
