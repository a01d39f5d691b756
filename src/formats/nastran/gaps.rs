//! CGAP with PGAP, as contact points.

use super::bushes::COINCIDENT;
use super::layout::{cgap, pgap};
use super::reader::Reader;
use super::table::Entry;
use crate::error::Result;
use crate::fe::contact::ContactPoint;
use crate::fe::model::add_outer_product;
use crate::fe::{dof, geometry};
use crate::formats::bulk::Card;
use crate::numerics::sparse::Row;

/// Stands for a gap with KT and no MU1, which sticks for as long as it is closed.
const STICKING_FRICTION: f64 = 1e3;
const STICKS: &str =
    "a PGAP with KT and no MU1 never slips, so it is given a friction coefficient of 1000";
const ONE_COEFFICIENT: &str =
    "a PGAP's MU2 is ignored: MU1 holds in both directions, and while it slips";
const PRESSED: &str =
    "a PGAP's F0 is taken as an interference of F0 / KA, so its force ends when it opens";

#[derive(Clone)]
struct GapProperty {
    blank: ContactPoint,
    /// KB
    open_stiffness: f64,
    notes: Vec<&'static str>,
}

pub(super) fn read(reader: &mut Reader) -> Result<()> {
    let elements = reader.table(&["CGAP"])?;
    let properties = reader.table(&["PGAP"])?.used_by(&elements, gap_property)?;
    for entry @ Entry { card, .. } in elements.entries {
        let GapProperty { blank, open_stiffness, notes } = &properties[&entry.property_id()?];
        let nodes = [reader.geometry.grid(card, cgap::GA)?, reader.geometry.grid(card, cgap::GB)?];
        if nodes[0] == nodes[1] {
            return Err(card.error("GA and GB are the same grid; give two"));
        }
        let [start, end] = nodes.map(|node| reader.model.nodes[node]);
        let normal = if !card.is_blank(cgap::CID) {
            reader.geometry.frame(card, cgap::CID)?.axes_at(start)[0]
        } else if geometry::distance(start, end) >= COINCIDENT {
            geometry::unit(geometry::minus(end, start))
        } else {
            return Err(card.error("a gap between coincident grids has no axis; give CID"));
        };
        // Friction is the same in every direction, so any lateral axes will do.
        let [first, second, _] = geometry::axes_around(normal);
        let rows = Vec::from([normal, first, second].map(|axis| approach(nodes, axis)));
        add_outer_product(&mut reader.model.direct.stiffness, *open_stiffness, &rows[0], &rows[0]);
        let place = Some((geometry::between(start, end, 0.5), normal));
        reader.model.contacts.push(ContactPoint { rows, place, ..blank.clone() });
        notes.iter().for_each(|&note| reader.notes.add(note));
    }
    Ok(())
}

/// The translation of GA along `axis`, less that of GB.
fn approach(nodes: [usize; 2], axis: [f64; 3]) -> Row {
    let of_end =
        |(node, sign): (usize, f64)| (dof::index(node, 0)..).zip(axis.map(|own| sign * own));
    let terms = nodes.into_iter().zip([1.0, -1.0]).flat_map(of_end);
    terms.filter(|&(_, weight)| weight != 0.0).collect()
}

fn gap_property(entry: Entry) -> Result<GapProperty> {
    let card: &Card = entry.card;
    let [opening, preload, closed, open, transverse, friction] = card.reals(pgap::U0)?;
    if closed <= open || [preload, open, transverse, friction].iter().any(|&value| value < 0.0) {
        return Err(card.error(
            "KA must be greater than KB, and none of F0, KB, KT and MU1 negative; correct them",
        ));
    }
    if preload > 0.0 && opening > 0.0 {
        return Err(card.error("a preload F0 across an open gap is not supported; give it as `static_loads` in the session"));
    }
    let sticks = transverse > 0.0 && friction == 0.0;
    let has_second = card.real(pgap::MU2)?.is_some_and(|second| second != friction);
    let notes = [(sticks, STICKS), (has_second, ONE_COEFFICIENT), (preload > 0.0, PRESSED)];
    // The manual's default is MU1 KA. A session may add friction where the deck has none.
    let choices = [transverse, friction * closed];
    let tangential = choices.into_iter().find(|&own| own > 0.0).unwrap_or(closed);
    let blank = ContactPoint {
        group: entry.group_name(),
        rows: Vec::new(),
        stiffness: [closed - open, tangential, tangential],
        friction: if sticks { STICKING_FRICTION } else { friction },
        gap: opening - preload / closed,
        area: None,
        place: None,
    };
    let notes = notes.into_iter().filter_map(|(applies, note)| applies.then_some(note)).collect();
    Ok(GapProperty { blank, open_stiffness: open, notes })
}
