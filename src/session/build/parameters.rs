//! A session's calibration parameters.

use crate::error::{Result, suggest};
use crate::fe::model::Model;
use crate::fe::parameter::{Kind, Parameter};
use crate::session::Session;
use crate::session::schema::ParameterTable;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;

/// The default bounds of a multiplier: a fifth either way.
const MULTIPLIER_BOUNDS: [f64; 2] = [0.8, 1.2];
/// The default bounds of a stiffness lie this far either way, since a joint's is poorly known.
const STIFFNESS_DECADES: f64 = 2.0;
/// Beyond these a value is a mistake, such as a stiffness given in place of its logarithm.
const ALLOWED_MULTIPLIERS: RangeInclusive<f64> = 1e-3..=1e3;
const ALLOWED_LOG_STIFFNESSES: RangeInclusive<f64> = -3.0..=18.0;

/// A session that lists none has one modulus multiplier for each group.
pub(super) fn resolve(session: &Session, model: &Model) -> Result<Vec<Parameter>> {
    let mut tables = session.data.parameters.clone();
    if tables.is_empty() {
        let modulus = |group: &String| ParameterTable {
            name: group.clone(),
            kind: Kind::Modulus,
            groups: None,
            value: None,
            bounds: None,
        };
        tables = groups(model, Kind::Modulus).into_iter().map(modulus).collect();
    }
    let known = [Kind::Modulus, Kind::Thickness, Kind::Density, Kind::LogStiffness]
        .map(|kind| groups(model, kind));
    let mut parameters = Vec::new();
    for (index, table) in tables.iter().enumerate() {
        let fault = |cause: String| session.fault(&format!("parameters.{index}"), cause);
        if tables[..index].iter().any(|other| other.name == table.name) {
            return Err(fault(format!("two parameters are named `{}`; rename one", table.name)));
        }
        parameters.push(parameter(table, model, &known[table.kind as usize]).map_err(fault)?);
    }
    Ok(parameters)
}

fn groups(model: &Model, kind: Kind) -> BTreeSet<&String> {
    match kind {
        Kind::LogStiffness => {
            let of_contacts = model.contacts.iter().map(|point| &point.group);
            model.connectors.iter().map(|connector| &connector.group).chain(of_contacts).collect()
        }
        Kind::Thickness => {
            let shells = model.properties.iter().filter(|property| property.thickness.is_some());
            shells.map(|property| &property.group).collect()
        }
        _ => model.properties.iter().map(|property| &property.group).collect(),
    }
}

fn parameter(
    table: &ParameterTable,
    model: &Model,
    known: &BTreeSet<&String>,
) -> Result<Parameter, String> {
    let named = table.groups.clone().unwrap_or_else(|| vec![table.name.clone()]);
    if let Some(unknown) = named.iter().find(|group| !known.contains(group)) {
        return Err(format!(
            "there is no group `{unknown}` for this kind of parameter; {}",
            suggest(unknown, known)
        ));
    }
    let nominal;
    let default_bounds;
    let allowed;
    if table.kind == Kind::LogStiffness {
        nominal = first_stiffness(model, &named).unwrap_or(1.0).log10();
        default_bounds = [nominal - STIFFNESS_DECADES, nominal + STIFFNESS_DECADES];
        allowed = ALLOWED_LOG_STIFFNESSES;
    } else {
        nominal = 1.0;
        default_bounds = MULTIPLIER_BOUNDS;
        allowed = ALLOWED_MULTIPLIERS;
    }
    let value = table.value.map_or(nominal, |value| value.0);
    let bounds = table.bounds.map_or(default_bounds, |bounds| bounds.map(|bound| bound.0));
    if [value, bounds[0], bounds[1]].iter().any(|number| !allowed.contains(number)) {
        return Err(format!(
            "give a value and bounds from {} to {}",
            allowed.start(),
            allowed.end()
        ));
    }
    Ok(Parameter {
        name: table.name.clone(),
        kind: table.kind,
        groups: named,
        nominal,
        value,
        bounds,
    })
}

/// The normal one of a contact, as the session gives it. Or else the first that is positive, of the
/// first connector in these groups.
fn first_stiffness(model: &Model, groups: &[String]) -> Option<f64> {
    if let Some(point) = model.contacts.iter().find(|point| groups.contains(&point.group)) {
        return Some(point.stiffness[0] / point.area.unwrap_or(1.0));
    }
    let connector = model.connectors.iter().find(|connector| groups.contains(&connector.group))?;
    connector.stiffness.iter().copied().find(|&stiffness| stiffness > 0.0)
}
