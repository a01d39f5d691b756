//! CELAS, CMASS and CDAMP 1 to 4 with their properties, and CVISC with PVISC.
//!
//! Forms 1 and 3 name a property, and 2 and 4 give the value. Forms 1 and 2 join any two components,
//! and 3 and 4 two scalar points.

use super::grids::Freedom;
use super::layout::{G1, scalar};
use super::reader::Reader;
use super::table::Entry;
use crate::error::Result;
use crate::fe::dof;
use crate::fe::geometry::GLOBAL;
use crate::fe::model::{Connector, add_outer_product};
use crate::formats::bulk::{Card, FIELDS_PER_ROW};
use crate::numerics::sparse::Row;
use std::collections::HashMap;
use std::sync::Arc;

const SPRINGS: [&str; 4] = ["CELAS1", "CELAS2", "CELAS3", "CELAS4"];
const MASSES: [&str; 4] = ["CMASS1", "CMASS2", "CMASS3", "CMASS4"];
const DAMPERS: [&str; 4] = ["CDAMP1", "CDAMP2", "CDAMP3", "CDAMP4"];

/// Several properties may share a card. This gives each one's card, and the field of its first value.
struct Properties<'a> {
    name: &'static str,
    by_id: HashMap<u64, (&'a Card<'a>, usize)>,
}

impl<'a> Properties<'a> {
    /// Each takes `width` fields.
    fn new(reader: &Reader<'a>, name: &'static str, width: usize) -> Result<Self> {
        let mut by_id = HashMap::new();
        for card in reader.cards.iter().filter(|card| card.name == name) {
            for start in (0..FIELDS_PER_ROW).step_by(width) {
                let Some(id) = card.optional_id(start)? else { continue };
                if let Some((earlier, _)) = by_id.insert(id, (card, start + 1))
                    && earlier.fields != card.fields
                {
                    return Err(card.error(&format!(
                        "the id {id} is already used at {}; renumber one",
                        earlier.place
                    )));
                }
            }
        }
        Ok(Self { name, by_id })
    }

    /// The card and the field that hold an element's value.
    fn source(&self, entry: Entry<'a>) -> Result<(&'a Card<'a>, usize)> {
        if gives_value(entry.name) {
            return Ok((entry.card, scalar::VALUE));
        }
        let id = entry.property_id()?;
        let message =
            || format!("{} {id} is not defined; add it or correct the reference", self.name);
        self.by_id.get(&id).copied().ok_or_else(|| entry.card.error(&message()))
    }

    fn value(&self, entry: Entry<'a>) -> Result<f64> {
        let (card, field) = self.source(entry)?;
        card.real_or_zero(field)
    }
}

fn gives_value(name: &str) -> bool {
    name.ends_with(['2', '4'])
}

/// The id and the component of each end that is not the ground.
fn given_ends(card: &Card) -> Result<Vec<(u64, u8)>> {
    let has_components = card.name.ends_with(['1', '2']);
    let mut ends = Vec::new();
    for field in if has_components { [scalar::G1, scalar::G2] } else { [scalar::S1, scalar::S2] } {
        if let Some(id) = card.optional_id(field)? {
            ends.push((id, if has_components { card.component(field + 1)? } else { 0 }));
        }
    }
    Ok(ends)
}

/// The ids that a card of any name uses as scalar points, which need no SPOINT.
pub(super) fn implied_points(card: &Card) -> Result<impl Iterator<Item = u64>> {
    let is_scalar = [SPRINGS, MASSES, DAMPERS].as_flattened().contains(&card.name);
    let ends = if is_scalar { given_ends(card)? } else { Vec::new() };
    Ok(ends.into_iter().filter(|&(_, component)| component == 0).map(|(id, _)| id))
}

/// The one or two ends that are not the ground, and the first's motion less the second's.
fn stretch(reader: &Reader, card: &Card) -> Result<(Vec<Freedom>, Row)> {
    let freedom = |(id, component)| reader.geometry.freedom(id, component, card);
    let ends: Vec<Freedom> = given_ends(card)?.into_iter().map(freedom).collect::<Result<_>>()?;
    if ends.first() == ends.get(1) {
        return Err(card.error("its two ends are the same; correct one"));
    }
    let row = ends
        .iter()
        .zip([1.0, -1.0])
        .flat_map(|(&end, sign)| reader.geometry.row(end, sign))
        .collect();
    Ok((ends, row))
}

pub(super) fn read(reader: &mut Reader) -> Result<()> {
    read_springs(reader)?;
    let properties = Properties::new(reader, "PMASS", 2)?;
    for entry in reader.table(&MASSES)?.entries {
        let (_, row) = stretch(reader, entry.card)?;
        add_outer_product(&mut reader.model.direct.mass, properties.value(entry)?, &row, &row);
    }
    let properties = Properties::new(reader, "PDAMP", 2)?;
    for entry in reader.table(&DAMPERS)?.entries {
        let (_, row) = stretch(reader, entry.card)?;
        add_outer_product(&mut reader.model.direct.damping, properties.value(entry)?, &row, &row);
    }
    read_dashpots(reader)
}

/// Each is a connector with one component: its first translation, or its first rotation. Those with
/// no property are grouped by their stiffness, under the id of the first.
fn read_springs(reader: &mut Reader) -> Result<()> {
    let properties = Properties::new(reader, "PELAS", FIELDS_PER_ROW / 2)?;
    let mut first_of_kind = HashMap::new();
    for entry in reader.table(&SPRINGS)?.entries {
        let (source, field) = properties.source(entry)?;
        let rate = source.real_or_zero(field)?;
        let loss_field = if gives_value(entry.name) { scalar::GE } else { field + 1 };
        let loss_factor = reader.loss_factor(source, loss_field)?;
        let (ends, row) = stretch(reader, entry.card)?;
        let Freedom { node, component } = ends[0];
        let slot = component - component % dof::TRANSLATIONS;
        let property = if gives_value(entry.name) { None } else { Some(entry.property_id()?) };
        let group = match property {
            Some(id) => format!("pelas-{id}"),
            None => {
                format!("celas-{}", first_of_kind.entry((slot, rate.to_bits())).or_insert(entry.id))
            }
        };
        let grid = ends.iter().find_map(|end| reader.geometry.grids.get(end.node));
        let own_axes = reader.geometry.grids.get(node).map_or(GLOBAL, |grid| grid.axes);
        let mut stiffness = [0.0; 6];
        let mut rows: [Row; 6] = Default::default();
        stiffness[slot] = rate;
        rows[slot] = row;
        let connector = Connector {
            group,
            node,
            other: ends.get(1).map(|end| end.node),
            point: grid.map_or([0.0; 3], |grid| grid.position),
            axes: [0, 1, 2].map(|axis| own_axes[(component + axis) % 3]),
            stiffness,
            damping: [0.0; 6],
            loss_factors: loss_factor.map(|factor| [factor; 6]),
            rows: Some(Arc::new(rows)),
            is_joint: false,
            preload: None,
            number: 0,
        };
        reader.add_connector(entry, property, connector);
    }
    Ok(())
}

/// Along and about the line between two grids.
fn read_dashpots(reader: &mut Reader) -> Result<()> {
    let properties = Properties::new(reader, "PVISC", FIELDS_PER_ROW / 2)?;
    for entry @ Entry { card, .. } in reader.table(&["CVISC"])?.entries {
        let (source, field) = properties.source(entry)?;
        let [along, about] = source.reals(field)?;
        let ends = [reader.geometry.grid(card, G1)?, reader.geometry.grid(card, G1 + 1)?];
        let direction = reader.geometry.direction(card, ends)?;
        let start = reader.model.nodes[ends[0]];
        for (component, rate) in [(0, along), (dof::TRANSLATIONS, about)] {
            let row = reader.model.relative_motion(
                ends[0],
                Some(ends[1]),
                start,
                &[direction; 3],
                component,
            );
            add_outer_product(&mut reader.model.direct.damping, rate, &row, &row);
        }
    }
    Ok(())
}
