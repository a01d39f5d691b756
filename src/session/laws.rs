//! A session's laws: its formulas, and which law and parameters each joint element gets.

use super::Session;
use super::schema::{LawOverride, LawParameters, LawTable, StateTable};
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
    /// `None` leaves the elements linear.
    pub law: Option<Arc<JointLaw>>,
    pub parameters: BTreeMap<String, f64>,
}

impl Recipe {
    pub fn bind(&self, element: &JointElement) -> Result<Option<BoundLaw>> {
        let applies = |entry: &&Entry| {
            entry.group.as_ref().is_none_or(|group| *group == element.group)
                && entry.kind.is_none_or(|kind| kind == element.kind)
        };
        match self.entries.iter().rfind(applies) {
            Some(Entry { law: Some(law), .. })
                if law.is_of_contact() != element.contact.is_some() =>
            {
                let name = law.name();
                let group = &element.group;
                Err(Error::input(if law.is_of_contact() {
                    format!(
                        "`{name}` is a contact law, and `{group}` are fasteners; name a joint law, and set a contact's `law` in its own table"
                    )
                } else {
                    format!(
                        "`{name}` is a law of fasteners, and `{group}` is a contact; name a contact law, such as `coulomb`"
                    )
                }))
            }
            Some(Entry { law: Some(law), parameters, .. }) => {
                law.bind(parameters, element.rows.len()).map(Some)
            }
            _ => Ok(None),
        }
    }

    pub fn is_smooth(&self) -> bool {
        self.entries
            .iter()
            .flat_map(|entry| &entry.law)
            .all(|law| law.is_smooth() && !law.is_rate_dependent())
    }
}

/// The laws of the registry that `name` is made of.
pub(crate) fn constituents(session: &Session, name: &str) -> BTreeSet<String> {
    let table = session.data.laws.get(name);
    let base = table.and_then(|table| table.base.as_deref()).unwrap_or(name);
    let overrides = table.into_iter().flat_map(|table| &table.overrides);
    let others = overrides.filter_map(|change| change.law.as_deref()).filter(|&law| law != LINEAR);
    others.chain([base]).map(str::to_owned).collect()
}

/// The laws of the registry that the session's branches and contacts are made of.
pub(crate) fn used(session: &Session) -> BTreeSet<String> {
    let of_contacts = session.data.contacts.values().flat_map(|table| &table.law);
    session
        .data
        .frf
        .laws
        .iter()
        .chain(of_contacts)
        .chain(&session.data.identification.laws)
        .flat_map(|law| constituents(session, law))
        .collect()
}

/// Compiles the session's formulas into `registry`.
pub(crate) fn add_formulas(session: &Session, registry: &mut Registry) -> Result<()> {
    for (name, table) in &session.data.laws {
        let key = format!("laws.{name}");
        let table = &with_usual_friction(table);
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
                Part::Normal => format!("{key}.normal"),
                Part::State(index) => format!("{key}.states.{index}"),
            };
            session.fault(&place, error.to_string())
        })?;
        registry.add(law).map_err(|error| session.blame(&key, error))?;
    }
    Ok(())
}

/// A contact law that gives only its normal force has elastic Coulomb friction.
fn with_usual_friction(table: &LawTable) -> LawTable {
    if table.normal.is_none() || table.force.is_some() || !table.states.is_empty() {
        return table.clone();
    }
    let update = Some("clamp(slider + dd, knee)".into());
    let slider =
        StateTable { name: "slider".into(), initial: Default::default(), update, rate: None };
    LawTable { force: Some("k*slider".into()), states: vec![slider], ..table.clone() }
}

fn definition(session: &Session, name: &str, force: &str, table: &LawTable) -> Result<Definition> {
    let mut states = Vec::new();
    for (index, state) in table.states.iter().enumerate() {
        let rule = match (&state.update, &state.rate) {
            (Some(update), None) => Rule::Update(update.clone()),
            (None, Some(rate)) => Rule::Rate(rate.clone()),
            _ => {
                let key = format!("laws.{name}.states.{index}");
                return Err(session.fault(&key, "give either `update` or `rate` for each state"));
            }
        };
        states.push(State { name: state.name.clone(), initial: state.initial.0, rule });
    }
    let parameters = values_of(&table.parameters).collect();
    Ok(Definition {
        name: name.to_owned(),
        parameters,
        force: force.to_owned(),
        normal: table.normal.clone(),
        states,
    })
}

fn values_of(parameters: &LawParameters) -> impl Iterator<Item = (String, f64)> {
    parameters.iter().map(|(name, value)| (name.clone(), value.0))
}

/// Every name that `recipe` accepts.
pub(crate) fn names(session: &Session, registry: &Registry) -> Vec<String> {
    let mut names: Vec<String> = registry.laws().iter().map(|law| law.name().to_owned()).collect();
    for (name, table) in &session.data.laws {
        if table.base.is_some() && registry.get(name).is_err() {
            names.push(name.clone());
        }
    }
    names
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
    let unknown = session.data.laws.keys().filter(|name| !known.contains(name));
    unknown.map(|name| (name.as_str(), fault(name))).collect()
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
    let law = match &table.base {
        Some(base) => find_law(session, registry, base, &format!("{key}.base"))?,
        None => find_law(session, registry, name, named_at)?,
    };
    check_for_misspelt_table(session, registry, name)?;
    let parameters = values_of(&table.parameters).collect();
    let base = Entry { group: None, kind: None, law: Some(law), parameters };
    check_parameters(session, &base, &key)?;
    let mut entries = vec![base];
    for (index, change) in table.overrides.iter().enumerate() {
        let key = format!("{key}.overrides.{index}");
        let entry = overriding_entry(session, registry, &entries[0], change, &key)?;
        check_parameters(session, &entry, &key)?;
        entries.push(entry);
    }
    Ok(Recipe { entries })
}

fn find_law(session: &Session, registry: &Registry, law: &str, key: &str) -> Result<Arc<JointLaw>> {
    if let Ok(found) = registry.get(law) {
        return Ok(found.clone());
    }
    let known = names(session, registry);
    let message = if known.iter().any(|name| name == law) {
        format!("`{law}` is itself made from a `base`; name that law instead")
    } else {
        format!("there is no law `{law}`; {}", suggest(law, known))
    };
    Err(session.fault(key, message))
}

/// A law without a table would run on its defaults, although a stray one was meant for it.
fn check_for_misspelt_table(session: &Session, registry: &Registry, law: &str) -> Result<()> {
    if session.data.laws.contains_key(law) {
        return Ok(());
    }
    for (stray, fault) in strays(session, registry) {
        if strsim::jaro_winkler(&stray.to_lowercase(), law) > MISSPELT {
            return Err(fault);
        }
    }
    Ok(())
}

fn check_parameters(session: &Session, entry: &Entry, key: &str) -> Result<()> {
    if let Some(law) = &entry.law {
        law.parameters(&entry.parameters)
            .map_err(|error| session.blame(&format!("{key}.parameters"), error))?;
    }
    Ok(())
}

/// An override that names no law starts from the law and the parameters of `base`.
fn overriding_entry(
    session: &Session,
    registry: &Registry,
    base: &Entry,
    change: &LawOverride,
    key: &str,
) -> Result<Entry> {
    let groups = &session.data.joints;
    if let Some(group) = &change.group
        && !groups.contains_key(group)
        && !session.data.contacts.contains_key(group)
    {
        let advice = suggest(group, groups.keys());
        return Err(session.fault(key, format!("there is no joint group `{group}`; {advice}")));
    }
    let (law, mut parameters) = match change.law.as_deref() {
        None => (base.law.clone(), base.parameters.clone()),
        Some(LINEAR) => (None, BTreeMap::new()),
        Some(other) => (Some(find_law(session, registry, other, key)?), BTreeMap::new()),
    };
    parameters.extend(values_of(&change.parameters));
    Ok(Entry { group: change.group.clone(), kind: change.kind, law, parameters })
}
