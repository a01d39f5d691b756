//! CFAST with PFAST, and CWELD with PWELD: six springs midway between two patches of shells.

use super::layout::{MID, cfast, cweld, pfast, pweld};
use super::patch::{Patch, Patches};
use super::reader::Reader;
use super::seating::{Fastener, Seat};
use super::support::is_set;
use super::table::Entry;
use crate::error::Result;
use crate::fe::beam::profile;
use crate::fe::element::Element;
use crate::fe::geometry::{self, GLOBAL};
use crate::fe::shell::{Section, Shell};
use crate::formats::bulk::Card;
use crate::formats::frame::triad;
use std::rc::Rc;
use std::sync::Arc;

/// The manual's limits on a weld's length over its diameter.
const DEFAULT_SLENDERNESS: [f64; 2] = [0.2, 5.0];

/// Adds an element, given its entry and that of its property.
type Add = fn(&mut Reader, Entry, Entry, &mut Patches) -> Result<()>;

const KINDS: [(&str, &str, Add); 2] =
    [("CFAST", "PFAST", add_fastener), ("CWELD", "PWELD", add_weld)];

pub(super) fn read(reader: &mut Reader) -> Result<()> {
    let mut patches = Patches::default();
    for (name, property_name, add) in KINDS {
        let properties = reader.table(&[property_name])?;
        for entry in reader.table(&[name])?.entries {
            let property = properties.entry(entry.property_id()?, entry.card)?;
            add(reader, entry, property, &mut patches)?;
        }
    }
    Ok(())
}

fn add_fastener(
    reader: &mut Reader,
    entry: Entry,
    property: Entry,
    patches: &mut Patches,
) -> Result<()> {
    let card = entry.card;
    let by_property = match card.text(cfast::TYPE) {
        "PROP" => true,
        "ELEM" => false,
        _ => return Err(card.error("TYPE must be PROP or ELEM; correct it")),
    };
    let diameter = diameter(property.card, pfast::D)?;
    let [first, second] = [cfast::IDA, cfast::IDB]
        .map(|field| sheet(reader, card, field, by_property, diameter, patches));
    let fields = [cfast::GS, cfast::GA, cfast::GB, cfast::XS];
    let fastener = Fastener::new(reader, card, [first?, second?], fields, diameter)?;
    let source = property.card;
    let along = fastener.direction();
    let axes = if matches!(source.integer(pfast::MCID)?, None | Some(-1)) {
        triad(along, geometry::most_across(along))
    } else {
        let given = reader.geometry.frame(source, pfast::MCID)?.axes_at(fastener.ends[0].point);
        if is_set(source, pfast::MFLAG) { Some(given) } else { triad(along, given[1]) }
    };
    let axes = axes
        .ok_or_else(|| card.error("the y axis of its MCID lies along it; name another system"))?;
    let mass = source.real_or_zero(pfast::MASS)?;
    fastener.add_to(reader, entry, property, &axes, source.reals(pfast::KT1)?, mass)
}

/// The springs are those of a short round Timoshenko beam, seen from its middle.
fn add_weld(
    reader: &mut Reader,
    entry: Entry,
    property: Entry,
    patches: &mut Patches,
) -> Result<()> {
    let card = entry.card;
    let source = property.card;
    let diameter = diameter(source, pweld::D)?;
    let seats = weld_seats(reader, card, diameter, patches)?;
    let fastener =
        Fastener::new(reader, card, seats, [cweld::GS, cweld::GA, cweld::GB, cweld::XS], diameter)?;
    let thicknesses = fastener
        .ends
        .map(|end| reader.model.properties.get(end.property).and_then(|sheet| sheet.thickness));
    let length = match thicknesses {
        [Some(first), Some(second)] if source.text(pweld::TYPE) == "SPOT" => (first + second) / 2.0,
        _ => {
            let least = source.real(pweld::LDMIN)?.unwrap_or(DEFAULT_SLENDERNESS[0]);
            let most = source.real(pweld::LDMAX)?.unwrap_or(DEFAULT_SLENDERNESS[1]);
            fastener.length().min(most * diameter).max(least * diameter)
        }
    };
    let section = profile::section("ROD", &[diameter / 2.0]).filter(|_| length > 0.0);
    let section =
        section.ok_or_else(|| source.error("D, LDMIN and LDMAX must be positive; correct them"))?;
    let material = reader.isotropic_material(source, MID)?;
    let bending = material.modulus * section.second_moments[0];
    let shearing = section.shear_factors[0] * material.shear_modulus * section.area;
    let lateral = 1.0 / (length / shearing + length.powi(3) / (12.0 * bending));
    let axial = material.modulus * section.area / length;
    let torsional = material.shear_modulus * section.torsion_constant / length;
    let stiffness = [axial, lateral, lateral, torsional, bending / length, bending / length];
    // The section is round, so any lateral axes will do.
    let along = fastener.direction();
    let axes = triad(along, geometry::most_across(along)).unwrap_or(GLOBAL);
    fastener.add_to(reader, entry, property, &axes, stiffness, 0.0)
}

fn diameter(card: &Card, field: usize) -> Result<f64> {
    let diameter = card.required_real(field)?;
    if diameter > 0.0 { Ok(diameter) } else { Err(card.error("D must be positive; correct it")) }
}

/// All the shells of the property that a field names, or those around the shell that it names.
fn sheet(
    reader: &Reader,
    card: &Card,
    field: usize,
    by_property: bool,
    diameter: f64,
    patches: &mut Patches,
) -> Result<Seat> {
    if !by_property {
        return Ok(Seat::Shells(patches.around_shell(
            &reader.model,
            shell_place(reader, card, field)?,
            diameter,
        )));
    }
    let id = card.id(field)?;
    let place = reader
        .shell_of_property
        .get(&id)
        .ok_or_else(|| card.error(&format!("no shell has the property {id}; correct it")))?;
    Ok(Seat::Shells(patches.of_property(&reader.model, reader.model.elements[*place].property())))
}

fn shell_place(reader: &Reader, card: &Card, field: usize) -> Result<usize> {
    let id = card.id(field)?;
    reader
        .shell_places
        .get(&id)
        .copied()
        .ok_or_else(|| card.error(&format!("there is no shell {id}; correct it")))
}

/// Where a card gives no second patch, the second end is the grid GS.
fn weld_seats(
    reader: &Reader,
    card: &Card,
    diameter: f64,
    patches: &mut Patches,
) -> Result<[Seat; 2]> {
    let alone = |shell: Arc<dyn Element>| Seat::Shells(Rc::new(Patch::new(&reader.model, [shell])));
    let grid = |field| reader.geometry.grid(card, field).map(Seat::Grid);
    let [first, second] = match card.text(cweld::TYPE) {
        kind @ ("PARTPAT" | "ELPAT") => [cweld::IDA, cweld::IDB]
            .map(|field| sheet(reader, card, field, kind == "PARTPAT", diameter, patches)),
        "ELEMID" => [cweld::IDA, cweld::IDB].map(|field| match field {
            cweld::IDB if !is_set(card, field) => grid(cweld::GS),
            _ => Ok(alone(reader.model.elements[shell_place(reader, card, field)?].clone())),
        }),
        "GRIDID" => [(0, cweld::GA1), (1, cweld::GB1)].map(|(side, first_field)| {
            let last_corner = match card.text(cweld::SPTYP).as_bytes().get(side) {
                Some(b'Q') => 3,
                Some(b'T') => 2,
                None if side == 1 => return grid(cweld::GS),
                _ => return Err(card.error("SPTYP must be Q or T for each patch; correct it")),
            };
            let [a, b, c, d] = [0, 1, 2, last_corner]
                .map(|corner| reader.geometry.grid(card, first_field + corner));
            let outline = Shell::new([a?, b?, c?, d?], usize::MAX, Section::default());
            outline
                .check_shape(&reader.model.nodes)
                .map_err(|_| card.error("a patch has no area or is not convex; mend its grids"))?;
            Ok(alone(Arc::new(outline)))
        }),
        "ALIGN" => [cweld::GA, cweld::GB].map(grid),
        _ => {
            return Err(
                card.error("TYPE must be PARTPAT, ELPAT, ELEMID, GRIDID or ALIGN; correct it")
            );
        }
    };
    Ok([first?, second?])
}
