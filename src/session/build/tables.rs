//! What the tables of beams, patches, sections and blocks have in common.

use crate::error::{Result, suggest};
use crate::fe::geometry::Point;
use crate::fe::material::Material;
use crate::fe::mesher::Names;
use crate::session::Session;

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
