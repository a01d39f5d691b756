//! A session's solid blocks.

use super::tables;
use crate::error::Result;
use crate::fe::geometry::{self, GLOBAL};
use crate::fe::mesher::{Block, Body, Cuboid, Piece, SMALLEST_FEATURE};
use crate::session::Session;
use crate::session::schema::BlockTable;
use crate::session::units::point;

/// Two axes that were typed with three digits are square within this cosine.
const MOST_SKEW: f64 = 2e-3;
/// Nearer to a half, a brick locks: it cannot deform without a change of volume.
const HIGHEST_POISSON: f64 = 0.499;

pub(super) fn all(session: &Session) -> Result<Vec<Piece>> {
    let piece = |(index, table): (usize, &BlockTable)| {
        let key = format!("blocks.{index}");
        let block = block(session, &key, table)?;
        let names = tables::names(
            session,
            key,
            &table.name,
            &table.part,
            table.group.as_ref(),
            &table.material,
        );
        Ok(Piece::new(names, Body::Block(block)))
    };
    session.data.blocks.iter().enumerate().map(piece).collect()
}

fn block(session: &Session, key: &str, table: &BlockTable) -> Result<Block> {
    let fault = |field: &str, cause: &str| Err(session.fault(&format!("{key}.{field}"), cause));
    let material = tables::material(session, key, &table.material)?;
    if material.poisson > HIGHEST_POISSON {
        let advice = format!("give its material a `poisson` of at most {HIGHEST_POISSON}");
        return fault("material", &format!("a block cannot be incompressible; {advice}"));
    }
    let [first, second] = table.axes.map_or([GLOBAL[0], GLOBAL[1]], |axes| axes.map(|axis| axis.0));
    if geometry::dot(first, second).abs() > MOST_SKEW {
        return fault("axes", "a block is rectangular; give two `axes` at right angles");
    }
    let size = table.size.map(|length| length.0);
    if size.iter().any(|&length| length <= SMALLEST_FEATURE) {
        return fault("size", "the block has no volume; give three sizes above 1 um");
    }
    if table.divisions.is_some_and(|counts| counts.contains(&0)) {
        return fault(
            "divisions",
            "a block has at least one brick along each axis; give 1 or more",
        );
    }
    // As a ratio to the session's mesh size, so that a sweep of that size refines this block too.
    let coarseness =
        table.divisions.zip(session.data.model.mesh_size).map(|(counts, mesh_size)| {
            [0, 1, 2].map(|axis| size[axis] / counts[axis] as f64 / mesh_size.0)
        });
    let origin = point(table.origin.unwrap_or_default());
    let axes = geometry::axes(geometry::cross(first, second), first);
    Ok(Block { shape: Cuboid { origin, axes, size }, material, coarseness })
}
