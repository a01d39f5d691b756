//! The flat patches of a session's plates and folded sections.

use super::tables;
use crate::error::Result;
use crate::fe::geometry::{self, GLOBAL, Point};
use crate::fe::mesher::{Body, Patch, Piece};
use crate::fe::shell::{Membrane, Section};
use crate::session::Session;
use crate::session::schema::{MembraneKind, PatchTable, SectionTable, Shape};
use crate::session::units::point;

pub(super) fn all(session: &Session) -> Result<Vec<Piece>> {
    let mut patches = Vec::new();
    for (index, table) in session.data.patches.iter().enumerate() {
        let key = format!("patches.{index}");
        let section = sheet(session, &key, &table.material, table.thickness.0)?;
        let patch = Patch { corners: corners(session, &key, table)?, section };
        if !patch.is_flat_and_convex() {
            return Err(session.fault(
                &key,
                "the patch is not a flat convex quadrilateral; give its corners in order around it",
            ));
        }
        let names = tables::names(
            session,
            key,
            &table.name,
            &table.part,
            table.group.as_ref(),
            &table.material,
        );
        patches.push(Piece::new(names, Body::Patch(patch)));
    }
    for (index, table) in session.data.sections.iter().enumerate() {
        add_section(session, &format!("sections.{index}"), table, &mut patches)?;
    }
    Ok(patches)
}

fn sheet(session: &Session, key: &str, material: &str, thickness: f64) -> Result<Section> {
    let material = tables::material(session, key, material)?;
    let membrane_kind = match session.data.model.membrane {
        None | Some(MembraneKind::Bilinear) => Membrane::Bilinear,
        Some(MembraneKind::IncompatibleModes) => Membrane::IncompatibleModes,
    };
    Ok(Section { membrane_kind, ..Section::homogeneous(&material, thickness) })
}

/// The point with these coordinates in the plane of `axes`.
fn offset(origin: Point, axes: [Point; 2], coordinates: [f64; 2]) -> Point {
    let along_first = geometry::times(axes[0], coordinates[0]);
    let along_second = geometry::times(axes[1], coordinates[1]);
    geometry::plus(origin, geometry::plus(along_first, along_second))
}

fn corners(session: &Session, key: &str, table: &PatchTable) -> Result<[Point; 4]> {
    match (table.corners, table.size) {
        (Some(corners), None) if table.origin.is_none() && table.axes.is_none() => {
            Ok(corners.map(point))
        }
        (None, Some([length, width])) => {
            let axes = table.axes.map_or([GLOBAL[0], GLOBAL[1]], |axes| axes.map(|axis| axis.0));
            let origin = point(table.origin.unwrap_or_default());
            Ok([[0.0, 0.0], [length.0, 0.0], [length.0, width.0], [0.0, width.0]]
                .map(|corner| offset(origin, axes, corner)))
        }
        _ => {
            Err(session
                .fault(key, "give either `corners`, or `size` with perhaps `origin` and `axes`"))
        }
    }
}

/// The corners of the section's mid-line, in the plane of its `axes`.
fn profile(table: &SectionTable) -> Result<Vec<[f64; 2]>, &'static str> {
    match (table.shape, table.width, table.depth, table.profile.len()) {
        (Shape::Angle, Some(width), Some(depth), 0) => {
            Ok(vec![[width.0, 0.0], [0.0, 0.0], [0.0, depth.0]])
        }
        (Shape::Channel, Some(width), Some(depth), 0) => {
            Ok(vec![[width.0, 0.0], [0.0, 0.0], [0.0, depth.0], [width.0, depth.0]])
        }
        (Shape::Polyline, None, None, 2..) => {
            Ok(table.profile.iter().map(|corner| corner.map(|value| value.0)).collect())
        }
        (Shape::Polyline, ..) => {
            Err("a polyline takes a `profile` of two or more points, and no `width` or `depth`")
        }
        _ => Err("an angle or a channel takes `width` and `depth`, and no `profile`"),
    }
}

fn add_section(
    session: &Session,
    key: &str,
    table: &SectionTable,
    patches: &mut Vec<Piece>,
) -> Result<()> {
    let profile = profile(table).map_err(|cause| session.fault(key, cause))?;
    let segments = profile.len() - 1;
    let first_patch = patches.len();
    if table.groups.len() > 1 && table.groups.len() != segments {
        return Err(session.fault(
            &format!("{key}.groups"),
            format!(
                "the section has {segments} flat pieces; give one group for all, or one for each"
            ),
        ));
    }
    let start = point(table.start);
    let axes = table.axes.map(|axis| axis.0);
    let run = geometry::minus(point(table.end), start);
    let section = sheet(session, key, &table.material, table.thickness.0)?;
    for (index, pair) in profile.windows(2).enumerate() {
        // Both flanges of a channel run outwards from the web, so that one can repeat the other's mesh.
        let ends = if index == 0 && table.shape != Shape::Polyline {
            [pair[1], pair[0]]
        } else {
            [pair[0], pair[1]]
        };
        let [from, to] = ends.map(|end| offset(start, axes, end));
        let patch = Patch::extruded(section, from, to, run);
        if !patch.is_flat_and_convex() {
            return Err(session.fault(key, "a piece of the section has no area; `start` and `end` must differ, and both `axes` must point across the run"));
        }
        let group = table.groups.get(index).or(table.groups.first());
        let names = tables::names(
            session,
            key.to_owned(),
            &table.name,
            &table.part,
            group,
            &table.material,
        );
        let mut piece = Piece::new(names, Body::Patch(patch));
        let is_second_flange = table.shape == Shape::Channel && index == 2;
        piece.twin = is_second_flange.then_some(first_patch);
        patches.push(piece);
    }
    Ok(())
}
