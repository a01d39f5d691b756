//! A session's bolts, seated on a built or an imported model.

use super::contacts::part_names;
use super::tables::{self, millimetres};
use crate::error::Result;
use crate::fe::contact::{Bolt, Hole, Interface, Seated, Surfaces};
use crate::fe::geometry::Point;
use crate::fe::model::{Connector, Model, add_outer_product};
use crate::session::Session;
use crate::session::schema::BoltRow;

const USUAL_GROUP: &str = "bolts";

#[derive(Default)]
pub(super) struct Bolts {
    pub connectors: Vec<Connector>,
    /// Of those that are left out too.
    pub holes: Vec<Hole>,
    /// Entries of M.
    pub masses: Vec<(usize, usize, f64)>,
}

pub(super) fn all(
    session: &Session,
    model: &Model,
    surfaces: &Surfaces<'_>,
    interfaces: &[Interface<'_>],
    notes: &mut Vec<String>,
) -> Result<Bolts> {
    let mut bolts = Bolts::default();
    let parts = part_names(model);
    for (index, row) in session.data.bolts.iter().enumerate() {
        let key = format!("bolts.{index}");
        let group = row.group.as_deref().unwrap_or(USUAL_GROUP);
        let places =
            tables::places_in_a_row(session, &key, (row.start, row.end), row.count, &row.joins)?;
        for part in &row.joins {
            tables::check_part(session, &key, part, &parts)?;
        }
        if session.data.contacts.is_empty() {
            let advice = "nothing keeps these parts from passing through each other; add a table under `[contacts]`, or use `[[fasteners]]`";
            return Err(session.fault(&key, advice));
        }
        let tightening = row.tightening();
        notes.extend(tightening.note().map(|note| format!("for `{group}`, {note}")));
        for (number, at) in (1..).zip(places) {
            let seated =
                seat(row, at, surfaces, interfaces).map_err(|cause| session.fault(&key, cause))?;
            bolts.holes.push(seated.hole);
            if row.left_out.contains(&number) {
                continue;
            }
            for translation in &seated.ends {
                let at_one_end = row.mass.unwrap_or_default().0 / 2.0;
                add_outer_product(&mut bolts.masses, at_one_end, translation, translation);
            }
            let preload = tightening.tension().map(|tension| tension * tightening.share(number));
            bolts.connectors.push(Connector {
                group: group.to_owned(),
                number,
                preload,
                ..seated.connector
            });
        }
    }
    Ok(bolts)
}

/// Along the row's direction, or else across the nearest interface.
fn seat(
    row: &BoltRow,
    at: Point,
    surfaces: &Surfaces<'_>,
    interfaces: &[Interface<'_>],
) -> Result<Seated, String> {
    let bolt = Bolt {
        diameter: row.diameter.0,
        modulus: row.modulus.0,
        hole_diameter: row.hole(),
        washer_diameter: row.washer_diameter.0,
        washer_thickness: row.washer_thickness.unwrap_or_default().0,
    };
    let (point, axes) = match row.direction {
        Some(direction) => (at, vec![direction.0]),
        None => {
            let under = interfaces.iter().filter_map(|interface| interface.under(at, &row.joins));
            let nearest = under.min_by(|a, b| a.0.total_cmp(&b.0));
            let (_, foot, axes) = nearest.ok_or("no contact `between` faces shows which way the bolts run; give their `direction` from the first part to the second")?;
            (foot, axes)
        }
    };
    let mut unseated = 0;
    for axis in axes {
        match bolt.seated(surfaces, &row.joins, point, axis) {
            Ok(seated) => return Ok(seated),
            Err(side) => unseated = side,
        }
    }
    Err(format!(
        "the washer at {} finds no flat seat on `{}`; check the place, its unit and any `direction`",
        millimetres(at),
        row.joins[unseated]
    ))
}
