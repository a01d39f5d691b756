//! A Nastran deck as a model in SI units, with the connectors that the session makes joints.

use super::huth::{self, Shells, Stack};
use super::tables;
use crate::error::{Error, Result, suggest};
use crate::fe::model::{Connector, Model};
use crate::fe::units::Units;
use crate::formats::nastran::Deck;
use crate::limits::MOST_DOFS;
use crate::session::Session;
use crate::session::schema::{DeckTable, HuthTable, JointGroup};
use std::collections::HashMap;

/// What the user should know of it is added to `notes`.
pub(super) fn model(
    session: &Session,
    table: &DeckTable,
    deck: &Deck,
    notes: &mut Vec<String>,
) -> Result<Model> {
    let dofs = deck.model.dofs();
    if dofs > MOST_DOFS {
        let message =
            format!("the deck has {dofs} degrees of freedom and the limit is {MOST_DOFS}");
        return Err(Error::input(message).in_file(session.resolve(&table.file)));
    }
    let length = table.length_unit.0;
    let force = table.force_unit.0;
    let mut model =
        deck.model.in_si(Units { length, force, mass: deck.mass_factor * force / length });
    if !session.data.damping.takes_deck_losses() {
        model.loss_factor = 0.0;
        model.properties.iter_mut().for_each(|property| property.loss_factor = None);
        model.connectors.iter_mut().for_each(|connector| connector.loss_factors = None);
    }
    let mut own_axes = vec![0; deck.connectors.len()];
    for (name, group) in &session.data.joints {
        let fault = |message: String| session.fault(&format!("joints.{name}"), message);
        for member in members(deck, group).map_err(fault)? {
            let connector = &mut model.connectors[member];
            if connector.is_joint {
                let source = deck.connectors[member];
                return Err(fault(format!(
                    "{} {} is in another joint group too, or twice in this one; list it once",
                    source.name, source.id
                )));
            }
            connector.is_joint = true;
            connector.group = name.clone();
            own_axes[member] = group.axis.map_or(0, |axis| axis as usize % 3);
        }
    }
    for ((connector, source), axis) in
        model.connectors.iter_mut().zip(&deck.connectors).zip(own_axes)
    {
        if source.is_bush() {
            *connector = connector.clone().with_own_axis(axis);
        }
    }
    for (name, group) in &session.data.joints {
        if let Some(table) = &group.huth {
            let stacks = apply_huth(&mut model, deck, name, table)
                .map_err(|cause| session.fault(&format!("joints.{name}.huth"), cause))?;
            notes.extend(huth::note(name, &stacks, false));
        }
    }
    tables::leave_out(session, &mut model.connectors)?;
    Ok(model)
}

/// Replaces the two slip stiffnesses of each joint of `group`.
fn apply_huth<'a>(
    model: &mut Model,
    deck: &Deck,
    group: &str,
    table: &'a HuthTable,
) -> Result<Vec<Stack<'a>>, String> {
    let is_member = |joint: &Connector| joint.is_joint && joint.group == group;
    let shells = Shells::of(model);
    let mut stacks = Vec::new();
    for (joint, card) in model.connectors.iter().zip(&deck.connectors) {
        if !is_member(joint) {
            continue;
        }
        let name = format!("{} {}", card.name, card.id);
        if card.name.starts_with("CELAS") {
            return Err(format!(
                "{name} is a single spring, not a fastener; put it in a group without `huth`"
            ));
        }
        let found = [Some(joint.node), joint.other].map(|node| shells.under(joint, node));
        stacks.push(Stack::new(table, found.map(Result::ok)).ok_or_else(|| {
            let cause = found.into_iter().find_map(Result::err).unwrap_or_default();
            format!("{name} {cause}, so its sheets are unknown; mend that, or give `thicknesses` and `moduli` in `huth`")
        })?);
    }
    for (joint, stack) in model.connectors.iter_mut().filter(|joint| is_member(joint)).zip(&stacks)
    {
        joint.stiffness[..2].fill(stack.slip_stiffness());
    }
    Ok(stacks)
}

/// The places of the connectors that a joint group lists.
fn members(deck: &Deck, group: &JointGroup) -> Result<Vec<usize>, String> {
    let sets_stiffness = group.stiffness.is_some()
        || group.rotational_stiffness.is_some()
        || (group.washer_radius.is_some() && group.friction.is_none());
    if (group.properties.is_empty() && group.elements.is_empty())
        || sets_stiffness
        || !group.links.is_empty()
        || group.in_stiffness.is_some()
    {
        return Err("in a deck a joint group lists the ids of connectors in `properties` or `elements` and takes its stiffness from them; give one of those keys, and no stiffness or links".into());
    }
    let mut members = Vec::new();
    let by_property = deck.connectors_by_property();
    for id in &group.properties {
        members.extend(by_property.get(id).ok_or_else(|| {
            let known = suggest("", by_property.keys().map(u64::to_string));
            format!("no CBUSH, CFAST, CWELD or CELAS has the property {id}; {known}")
        })?);
    }
    let by_id: HashMap<u64, usize> =
        deck.connectors.iter().map(|source| source.id).zip(0..).collect();
    for id in &group.elements {
        members.push(*by_id.get(id).ok_or_else(|| {
            format!("the deck has no CBUSH, CFAST, CWELD or CELAS {id}; name one that it has")
        })?);
    }
    Ok(members)
}
