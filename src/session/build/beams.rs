//! A session's beams.

use super::tables;
use crate::error::{Result, suggest};
use crate::fe::beam::{CrossSection, profile};
use crate::fe::geometry::{self, Point};
use crate::fe::mesher::{Body, Cuboid, Member, Piece, SMALLEST_FEATURE};
use crate::session::Session;
use crate::session::schema::BeamTable;
use crate::session::units::point;

/// The orientation must leave the beam by more than this sine.
const LEAST_ORIENTATION: f64 = 1e-3;

pub(super) fn all(session: &Session) -> Result<Vec<Piece>> {
    let beams = &session.data.beams;
    let mut sections: Vec<CrossSection> = Vec::new();
    let mut pieces = Vec::new();
    for (index, table) in beams.iter().enumerate() {
        let key = format!("beams.{index}");
        let fault = |cause: String| session.fault(&key, cause);
        // The torsion of a profile is solved on a mesh, so a repeated one is not solved again.
        let alike = beams[..index].iter().position(|other| has_same_profile(table, other));
        let section = match alike {
            Some(earlier) => sections[earlier],
            None => section(table).map_err(fault)?,
        };
        sections.push(section);
        let member = Member {
            shape: line(table, &section).map_err(|cause| fault(cause.into()))?,
            material: tables::material(session, &key, &table.material)?,
            section,
            offset: point(table.offset.unwrap_or_default()),
        };
        let names = tables::names(
            session,
            key,
            &table.name,
            &table.part,
            table.group.as_ref(),
            &table.material,
        );
        pieces.push(Piece::new(names, Body::Beam(member)));
    }
    Ok(pieces)
}

fn has_own_constants(table: &BeamTable) -> bool {
    table.area.is_some()
        || table.second_moments.is_some()
        || table.torsion_constant.is_some()
        || table.shear_factors.is_some()
}

fn has_same_profile(table: &BeamTable, other: &BeamTable) -> bool {
    table.profile.is_some()
        && !has_own_constants(table)
        && table.profile == other.profile
        && table.dimensions == other.dimensions
}

fn section(table: &BeamTable) -> Result<CrossSection, String> {
    match (&table.profile, table.area, table.second_moments, table.torsion_constant) {
        (Some(name), ..) if !has_own_constants(table) => {
            let dimensions: Vec<f64> = table.dimensions.iter().map(|length| length.0).collect();
            standard_section(&name.to_uppercase(), &dimensions)
        }
        (None, Some(area), Some(moments), Some(torsion)) if table.dimensions.is_empty() => {
            Ok(CrossSection {
                area: area.0,
                second_moments: moments.map(|moment| moment.0),
                torsion_constant: torsion.0,
                shear_factors: table.shear_factors.unwrap_or_default().map(|factor| factor.0),
                ..CrossSection::default()
            })
        }
        _ => Err("give either `profile` and `dimensions`, or `area`, `second_moments` and `torsion_constant` with perhaps `shear_factors`".into()),
    }
}

fn standard_section(name: &str, dimensions: &[f64]) -> Result<CrossSection, String> {
    let Some((_, meanings)) = profile::PROFILES.iter().find(|(known, _)| *known == name) else {
        let known = profile::PROFILES.iter().map(|(known, _)| known);
        return Err(format!("there is no profile `{name}`; {}", suggest(name, known)));
    };
    let order = meanings.join(", ");
    if dimensions.len() != meanings.len() {
        return Err(format!("the `dimensions` of {name} are: {order}; give each, in that order"));
    }
    profile::section(name, dimensions).ok_or_else(|| {
        format!("these `dimensions` make no {name}; check their units and their order: {order}")
    })
}

fn line(table: &BeamTable, section: &CrossSection) -> Result<Cuboid, &'static str> {
    let origin = point(table.start);
    let run = geometry::minus(point(table.end), origin);
    let length = geometry::length(run);
    if length <= SMALLEST_FEATURE {
        return Err("the beam has no length; move its `start` or its `end`");
    }
    let along = geometry::unit(run);
    let height: Point = match table.orientation {
        Some(direction) => direction.0,
        None if is_alike_all_round(section) => geometry::most_across(along),
        None => {
            return Err("the section is not round; add `orientation`, the direction of its height");
        }
    };
    let normal = geometry::cross(along, height);
    if geometry::length(normal) <= LEAST_ORIENTATION {
        return Err("the `orientation` lies along the beam; give a direction across it");
    }
    Ok(Cuboid { origin, axes: geometry::axes(normal, along), size: [length, 0.0, 0.0] })
}

fn is_alike_all_round(section: &CrossSection) -> bool {
    section.second_moments[0] == section.second_moments[1]
        && section.shear_factors[0] == section.shear_factors[1]
        && section.product_moment == 0.0
        && section.neutral_axis == [0.0; 2]
}
