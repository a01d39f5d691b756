//! What the tables of beams, patches, sections and blocks have in common.

use crate::error::{Result, suggest};
use crate::fe::geometry::{self, Point};
use crate::fe::material::Material;
use crate::fe::mesher::{Names, TOLERANCE};
use crate::fe::model::Connector;
use crate::session::Session;
use crate::session::schema::Position;
use crate::session::units::point;

/// The part and the group default to the name.
pub(super) fn names(
    session: &Session,
    key: String,
    name: &str,
    part: &Option<String>,
    group: Option<&String>,
    material: &str,
) -> Names {
    let or_name = |given: Option<&String>| given.map_or(name, String::as_str).to_owned();
    let loss_factor = session.data.materials.get(material).and_then(|table| table.loss_factor);
    Names {
        own: name.to_owned(),
        part: or_name(part.as_ref()),
        group: or_name(group),
        key,
        loss_factor: loss_factor.map(|factor| factor.0),
    }
}

/// The one that the table at `key` names.
pub(super) fn material(session: &Session, key: &str, name: &str) -> Result<Material> {
    let materials = &session.data.materials;
    let table = materials.get(name).ok_or_else(|| {
        session.fault(
            &format!("{key}.material"),
            format!("there is no material `{name}`; {}", suggest(name, materials.keys())),
        )
    })?;
    Ok(Material::isotropic(table.modulus.0, table.poisson.0, table.density.0))
}

/// `parts` are those that there are.
pub(super) fn check_part(session: &Session, key: &str, part: &str, parts: &[String]) -> Result<()> {
    if parts.iter().any(|known| known == part) {
        return Ok(());
    }
    Err(session.fault(key, format!("there is no part `{part}`; {}", suggest(part, parts))))
}

/// Of the fasteners or the bolts of the table at `key`.
pub(super) fn places_in_a_row(
    session: &Session,
    key: &str,
    (start, end): (Position, Option<Position>),
    count: Option<usize>,
    joins: &[String; 2],
) -> Result<Vec<Point>> {
    let start = point(start);
    let count = count.unwrap_or(1);
    let end = end.map_or(start, point);
    let has_no_length = geometry::distance(start, end) < TOLERANCE;
    if count == 0 || (count == 1) != has_no_length {
        return Err(session.fault(key, "a row needs an `end` apart from its `start` and a `count` of two or more; one fastener needs neither"));
    }
    if joins[0] == joins[1] {
        let advice = "a fastener joins two different parts; name both";
        return Err(session.fault(&format!("{key}.joins"), advice));
    }
    let pitches = (count.max(2) - 1) as f64;
    Ok((0..count).map(|index| geometry::between(start, end, index as f64 / pitches)).collect())
}

/// Removes the fasteners that their groups leave out. They must have their numbers.
pub(super) fn leave_out(session: &Session, connectors: &mut Vec<Connector>) -> Result<()> {
    for (name, group) in &session.data.joints {
        let is_member = |own: &Connector| own.is_joint && own.group == *name;
        let members = connectors.iter().filter(|own| is_member(own));
        check_singled_out(session, name, &Vec::from_iter(members.map(|own| own.number)))?;
        connectors.retain(|own| !(is_member(own) && group.left_out.contains(&own.number)));
    }
    Ok(())
}

/// Each fastener that a group loosens or leaves out must be among its `numbers`.
pub(super) fn check_singled_out(session: &Session, name: &str, numbers: &[u64]) -> Result<()> {
    let group = &session.data.joints[name];
    let loosened = group.loosened.iter().map(|own| ("loosened", own.fastener));
    for (key, number) in loosened.chain(group.left_out.iter().map(|&own| ("left_out", own))) {
        if !numbers.contains(&number) {
            let advice = match session.data.deck {
                Some(_) => "give the element's id".into(),
                None => format!("count from 1 to {}", numbers.len()),
            };
            return Err(session.fault(
                &format!("joints.{name}.{key}"),
                format!("the group has no fastener {number}; {advice}"),
            ));
        }
    }
    Ok(())
}

/// The message for a point from which no perpendicular meets `part`, or any part.
pub(super) fn off_the_part(point: Point, part: Option<&str>) -> String {
    let name = part.map_or("the structure".into(), |part| format!("`{part}`"));
    format!("the point {} does not lie over {name}; check it and its unit", millimetres(point))
}

/// To the nearest micrometre.
pub(super) fn millimetres(point: Point) -> String {
    let [x, y, z] = point.map(|value| (value * 1e6).round() / 1e3);
    format!("({x}, {y}, {z}) mm")
}
