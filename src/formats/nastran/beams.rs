//! CBAR, CBEAM, CROD, CTUBE and CONROD, with the defaults of BAROR and BEAMOR.

use super::beam_properties::{self, Sections};
use super::grids::only_card;
use super::layout::{G1, MID, PID, cbar, conrod};
use super::reader::Reader;
use super::table::Entry;
use crate::error::Result;
use crate::fe::beam::{Beam, Inertia};
use crate::fe::geometry::{self, Point};
use crate::formats::bulk::Card;
use crate::formats::frame::{to_global, triad};
use std::collections::HashMap;

/// Each element with its card of defaults and its properties. PBRSECT, PBCOMP and PBMSECT are known
/// only so that they can be refused by name.
const FAMILIES: [(&str, &str, &[&str], Inertia); 4] = [
    ("CBAR", "BAROR", &["PBAR", "PBARL", "PBRSECT"], Inertia::Bar),
    ("CBEAM", "BEAMOR", &["PBEAM", "PBEAML", "PBCOMP", "PBMSECT"], Inertia::Beam),
    ("CROD", "", &["PROD"], Inertia::Rod),
    ("CTUBE", "", &["PTUBE"], Inertia::Rod),
];

pub(super) fn read(reader: &mut Reader) -> Result<()> {
    let mut sections = Sections::default();
    for (name, defaults_name, property_names, inertia) in FAMILIES {
        let defaults = only_card(reader.cards, defaults_name)?;
        let default_property = defaults.map_or(Ok(None), |card| card.optional_id(PID))?;
        let property_id = |entry: &Entry| {
            Ok(entry.card.optional_id(PID)?.or(default_property).unwrap_or(entry.id))
        };
        let elements = reader.table(&[name])?;
        let table = reader.table(property_names)?;
        let properties = table.used_as(&elements, property_id, |entry| {
            let stations = beam_properties::stations(entry.card, &mut sections)?;
            let material = reader.isotropic_material(entry.card, MID)?;
            let loss_factor = reader.material_loss_factor(entry.card, MID)?;
            let place = reader.add_property(entry.group_name(), None, loss_factor);
            Ok(Beam::new([0; 2], place, material, stations, [0.0; 3], inertia))
        })?;
        for entry in &elements.entries {
            let mut beam =
                between(reader, entry.card, G1, properties[&property_id(entry)?].clone())?;
            if inertia != Inertia::Rod {
                orient(reader, entry.card, defaults, &mut beam)?;
            }
            reader.add_element(entry.card, beam)?;
        }
    }
    read_rods_without_property(reader)
}

/// Those of one material make one group.
fn read_rods_without_property(reader: &mut Reader) -> Result<()> {
    let mut places = HashMap::new();
    for Entry { card, .. } in reader.table(&["CONROD"])?.entries {
        let material = reader.isotropic_material(card, conrod::MID)?;
        let material_id = card.id(conrod::MID)?;
        let loss_factor = reader.material_loss_factor(card, conrod::MID)?;
        let place = *places.entry(material_id).or_insert_with(|| {
            reader.add_property(format!("conrod-{material_id}"), None, loss_factor)
        });
        let stations = beam_properties::rod(card, conrod::A)?.uniform();
        let rod = between(
            reader,
            card,
            conrod::G1,
            Beam::new([0; 2], place, material, stations, [0.0; 3], Inertia::Rod),
        )?;
        reader.add_element(card, rod)?;
    }
    Ok(())
}

/// `beam` between the two grids from `first_field` on, turned any way about its axis.
fn between(reader: &Reader, card: &Card, first_field: usize, beam: Beam) -> Result<Beam> {
    let nodes =
        [reader.geometry.grid(card, first_field)?, reader.geometry.grid(card, first_field + 1)?];
    let [start, end] = nodes.map(|node| reader.model.nodes[node]);
    Ok(Beam { nodes, orientation: geometry::most_across(geometry::minus(end, start)), ..beam })
}

/// Sets the orientation, the offsets and the pins.
fn orient(reader: &Reader, card: &Card, defaults: Option<&Card>, beam: &mut Beam) -> Result<()> {
    let [start, end] = beam.nodes.map(|node| &reader.geometry.grids[node]);
    let giver = |fields: &[usize]| {
        defaults.filter(|_| fields.iter().all(|&field| card.is_blank(field))).unwrap_or(card)
    };
    let [vector_system, first_system, second_system] = offset_systems(giver(&[cbar::OFFT]))?;
    let source = giver(&[cbar::X1, cbar::X2, cbar::X3]);
    let names_grid =
        !source.is_real(cbar::G0) && source.is_blank(cbar::X2) && source.is_blank(cbar::X3);
    beam.orientation = if names_grid {
        let target = reader.geometry.optional_grid(source, cbar::G0)?;
        let target =
            target.ok_or_else(|| card.error("it has no orientation; give X1 to X3, or G0"))?;
        geometry::minus(reader.model.nodes[target], start.position)
    } else if vector_system == b'B' {
        source.reals(cbar::X1)?
    } else {
        to_global(&start.axes, source.reals(cbar::X1)?)
    };
    let offset = |field: usize, system: u8, grid_axes| -> Result<Point> {
        let components = card.reals(field)?;
        if system == b'G' || components == [0.0; 3] {
            return Ok(to_global(grid_axes, components));
        }
        let axes = triad(geometry::minus(end.position, start.position), beam.orientation);
        let axes = axes.ok_or_else(|| {
            card.error("its offsets have no axes; give an orientation across the line of its grids")
        })?;
        Ok(to_global(&axes, components))
    };
    beam.offsets = [
        offset(cbar::W1A, first_system, &start.axes)?,
        offset(cbar::W1B, second_system, &end.axes)?,
    ];
    beam.pins = [card.components(cbar::PA)?, card.components(cbar::PB)?];
    Ok(())
}

/// The letters of OFFT: G for a grid's own axes, B for the basic ones, and O for those of the line
/// between the grids. A number there is the twist of a p-element, and says nothing of these.
fn offset_systems(card: &Card) -> Result<[u8; 3]> {
    match *card.text(cbar::OFFT).as_bytes() {
        [vector @ (b'G' | b'B'), first @ (b'G' | b'O' | b'E'), second @ (b'G' | b'O' | b'E')] => {
            Ok([vector, first, second])
        }
        _ if card.real(cbar::OFFT).is_ok() => Ok(*b"GGG"),
        _ => Err(card.error("OFFT must be G or B, and then G or O for each end; correct it")),
    }
}
