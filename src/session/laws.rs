//! A session's laws: its formulas, and which law and parameters each joint element gets.

use super::Session;
use super::schema::{LawParameters, LawTable};
use crate::error::{Error, Result, suggest};
use crate::laws::formula::{self, Definition, Part, Rule, State};
use crate::laws::{BoundLaw, JointLaw, Registry};
use crate::system::{JointElement, JointKind};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// In an override, the name that leaves elements as they are in the linear model.
const LINEAR: &str = "linear";

/// A stray table whose name is this like a law's, by Jaro and Winkler, was meant for it.
const MISSPELT: f64 = 0.9;

/// What a law's name means in a session. The last entry that matches an element applies.
#[derive(Clone)]
pub(crate) struct Recipe {
    pub entries: Vec<Entry>,
}

#[derive(Clone)]
pub(crate) struct Entry {
    group: Option<String>,
    kind: Option<JointKind>,
    pub law: Option<Arc<JointLaw>>,
    pub parameters: BTreeMap<String, f64>,
}

impl Recipe {
    pub fn bind(&self, element: &JointElement) -> Result<Option<BoundLaw>> {
        let applies = |entry: &&Entry| {
            entry.group.as_ref().is_none_or(|group| *group == element.group)
                && entry.kind.is_none_or(|kind| kind == element.kind)
        };
        let chosen = self
            .entries
            .iter()
            .rfind(applies)
            .and_then(|entry| Some((entry.law.as_ref()?, &entry.parameters)));
        chosen.map(|(law, parameters)| law.bind(parameters, element.rows.len())).transpose()
    }

    pub fn is_smooth(&self) -> bool {
        self.entries
            .iter()
            .flat_map(|entry| &entry.law)
            .all(|law| law.is_smooth() && !law.is_rate_dependent())
    }
}

/// The laws of the registry that `name` is made of.
pub(crate) fn behind(session: &Session, name: &str) -> BTreeSet<String> {
    let table = session.data.laws.get(name);
    let base = table.and_then(|table| table.base.as_deref()).unwrap_or(name);
    let overrides = table.into_iter().flat_map(|table| &table.overrides);
    let others = overrides.filter_map(|change| change.law.as_deref()).filter(|&law| law != LINEAR);
    others.chain([base]).map(str::to_owned).collect()
}

/// The laws of the registry that the session's branches are made of.
pub(crate) fn used(session: &Session) -> BTreeSet<String> {
    session.data.frf.laws.iter().flat_map(|law| behind(session, law)).collect()
}

/// Compiles the session's formulas into `registry`.
pub(crate) fn add_formulas(session: &Session, registry: &mut Registry) -> Result<()> {
    for (name, table) in &session.data.laws {
        let key = format!("laws.{name}");
        let Some(force) = &table.force else {
            if table.states.is_empty() {
                continue;
            }
            return Err(
                session.fault(&key, "a law with `states` is a formula; give its `force` too")
            );
        };
        if table.base.is_some() {
            return Err(
                session.fault(&key, "a law has either a `base` or a `force` formula; remove one")
            );
        }
        let law = formula::compile(&definition(session, name, force, table)?).map_err(|error| {
            let place = match error.part {
                Part::Definition => key.clone(),
                Part::Force => format!("{key}.force"),
                Part::State(index) => format!("{key}.states.{index}"),
            };
            session.fault(&place, error.to_string())
        })?;
        registry.add(law).map_err(|error| session.blame(&key, error))?;
    }
    Ok(())
}

fn definition(session: &Session, name: &str, force: &str, table: &LawTable) -> Result<Definition> {
    let states = table.states.iter().enumerate().map(|(index, state)| {
        let rule = match (&state.update, &state.rate) {
            (Some(update), None) => Rule::Update(update.clone()),
            (None, Some(rate)) => Rule::Rate(rate.clone()),
            _ => {
                return Err(session.fault(
                    &format!("laws.{name}.states.{index}"),
                    "give either `update` or `rate` for each state",
                ));
            }
        };
        Ok(State { name: state.name.clone(), initial: state.initial.0, rule })
    });
    let parameters = plain(&table.parameters).collect();
    Ok(Definition {
        name: name.to_owned(),
        parameters,
        force: force.to_owned(),
        states: states.collect::<Result<_>>()?,
    })
}

fn plain(parameters: &LawParameters) -> impl Iterator<Item = (String, f64)> {
    parameters.iter().map(|(name, value)| (name.clone(), value.0))
}

/// Every name that `recipe` accepts.
pub(crate) fn names(session: &Session, registry: &Registry) -> Vec<String> {
    let derived = session
        .data
        .laws
        .iter()
        .filter(|(name, table)| table.base.is_some() && registry.get(name).is_err());
    registry
        .laws()
        .iter()
        .map(|law| law.name().to_owned())
        .chain(derived.map(|(name, _)| name.clone()))
        .collect()
}

/// The tables that set up no law: misspelt, or for a plugin that is not loaded.
pub(crate) fn strays<'a>(session: &'a Session, registry: &Registry) -> Vec<(&'a str, Error)> {
    let known = names(session, registry);
    let fault = |name: &str| {
        let message = format!(
            "there is no law `{name}` for this table to set, unless a plugin is missing; {}",
            suggest(name, &known)
        );
        session.fault(&format!("laws.{name}"), message)
    };
    session
        .data
        .laws
        .keys()
        .filter(|name| !known.contains(name))
        .map(|name| (name.as_str(), fault(name)))
        .collect()
}

/// `named_at` is the key to blame if there is no such law.
pub(crate) fn recipe(
    session: &Session,
    registry: &Registry,
    name: &str,
    named_at: &str,
) -> Result<Recipe> {
    let key = format!("laws.{name}");
    let table = session.data.laws.get(name).cloned().unwrap_or_default();
    let find = |law: &str, key: &str| {
        let fault = |_| {
            let known = names(session, registry);
            let message = if known.iter().any(|name| name == law) {
                format!("`{law}` is itself made from a `base`; name that law instead")
            } else {
                format!("there is no law `{law}`; {}", suggest(law, known))
            };
            session.fault(key, message)
        };
        registry.get(law).cloned().map_err(fault)
    };
    let entry = |law: Option<Arc<JointLaw>>, parameters: BTreeMap<String, f64>, key: &str| {
        law.iter()
            .try_for_each(|law| law.parameters(&parameters).map(drop))
            .map_err(|error| session.blame(&format!("{key}.parameters"), error))?;
        Ok(Entry { group: None, kind: None, law, parameters })
    };
    let base = match &table.base {
        Some(base) => find(base, &format!("{key}.base"))?,
        None => find(name, named_at)?,
    };
    let is_misspelt = |(stray, _): &(&str, Error)| {
        !session.data.laws.contains_key(name)
            && strsim::jaro_winkler(&stray.to_lowercase(), name) > MISSPELT
    };
    if let Some((_, fault)) = strays(session, registry).into_iter().find(is_misspelt) {
        return Err(fault);
    }
    let mut entries = vec![entry(Some(base), plain(&table.parameters).collect(), &key)?];
    for (index, change) in table.overrides.iter().enumerate() {
        let key = format!("{key}.overrides.{index}");
        if let Some(group) =
            change.group.as_ref().filter(|&group| !session.data.joints.contains_key(group))
        {
            return Err(session.fault(
                &key,
                format!(
                    "there is no joint group `{group}`; {}",
                    suggest(group, session.data.joints.keys())
                ),
            ));
        }
        let (law, mut parameters) = match change.law.as_deref() {
            None => (entries[0].law.clone(), entries[0].parameters.clone()),
            Some(LINEAR) => (None, BTreeMap::new()),
            Some(other) => (Some(find(other, &key)?), BTreeMap::new()),
        };
        parameters.extend(plain(&change.parameters));
        entries.push(Entry {
            group: change.group.clone(),
            kind: change.kind,
            ..entry(law, parameters, &key)?
        });
    }
    Ok(Recipe { entries })
}
