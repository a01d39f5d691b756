//! Contact points that a session places one by one, on rows of matrices or on nodes.

use super::contacts::{Locator, Named};
use crate::error::Result;
use crate::fe::contact::ContactPoint;
use crate::fe::geometry::{self, Point};
use crate::numerics::sparse::{self, Row};
use crate::session::schema::{ContactLink, Place};
use crate::session::units::Direction;
use std::collections::BTreeSet;

pub(super) fn points(contact: Named<'_>, locate: Locator<'_>) -> Result<Vec<ContactPoint>> {
    if contact.table.links.is_empty() {
        return contact.fault(
            "",
            "the contact has no place; name the two parts that it is `between`, or give `links`, or name it `pgap-N` after a PGAP that the deck has",
        );
    }
    let mut points = Vec::new();
    for (index, link) in contact.table.links.iter().enumerate() {
        let blank =
            contact.blank_point(false, link.node.is_some() || !link.tangential.is_empty())?;
        let has_rows = link.normal.or(link.to_normal).is_some()
            || !link.tangential.is_empty()
            || !link.to_tangential.is_empty();
        let has_nodes = link.node.or(link.to_node).is_some() || link.direction.is_some();
        let placed = match (link.normal, link.node.zip(link.direction)) {
            (Some(normal), _) if !has_nodes => on_rows(link, normal, locate).map(|rows| ContactPoint { rows, ..blank }),
            (_, Some((node, normal))) if !has_rows => on_nodes([Some(node), link.to_node], normal.0, blank, locate),
            _ => Err("give either the `normal` row and the `tangential` ones, or a `node` and the `direction` in which it closes".into()),
        };
        points.push(placed.or_else(|cause| contact.fault(&format!("links.{index}"), cause))?);
    }
    Ok(points)
}

/// Each row of the first end less that of the other.
fn on_rows(link: &ContactLink, normal: i64, locate: Locator<'_>) -> Result<Vec<Row>, String> {
    let first: Vec<i64> = [normal].into_iter().chain(link.tangential.iter().copied()).collect();
    let other: Vec<i64> =
        link.to_normal.into_iter().chain(link.to_tangential.iter().copied()).collect();
    let is_whole = other.is_empty() || (link.to_normal.is_some() && other.len() == first.len());
    if first.len() > 3 || !is_whole {
        return Err("a link has one `normal` row and up to two `tangential` ones, and as many in `to_normal` and `to_tangential` unless it meets the ground".into());
    }
    let distinct: BTreeSet<u64> =
        first.iter().chain(&other).map(|row| row.unsigned_abs()).collect();
    if distinct.len() < first.len() + other.len() {
        return Err("the link names a row twice; give each direction its own".into());
    }
    let mut rows = vec![Row::new(); first.len()];
    for (end, sign) in [(first, 1.0), (other, -1.0)] {
        for (row, number) in rows.iter_mut().zip(end) {
            let place = Place { dof: Some(number.unsigned_abs() as usize), ..Place::default() };
            let sense = sign * number.signum() as f64;
            row.extend(locate(&place)?.row.into_iter().map(|(dof, weight)| (dof, sense * weight)));
        }
    }
    Ok(rows)
}

fn on_nodes(
    nodes: [Option<i64>; 2],
    normal: Point,
    mut point: ContactPoint,
    locate: Locator<'_>,
) -> Result<ContactPoint, String> {
    if nodes[0] == nodes[1] {
        return Err("both ends are one node; leave `to_node` out for the ground".into());
    }
    let [first, second, _] = geometry::axes_around(normal);
    let components = if point.friction > 0.0 { 3 } else { 1 };
    for axis in [normal, first, second].into_iter().take(components) {
        let mut row = Row::new();
        for (node, sign) in nodes.into_iter().zip([1.0, -1.0]).filter(|(node, _)| node.is_some()) {
            let probe =
                locate(&Place { node, direction: Some(Direction(axis)), ..Place::default() })?;
            point.place = point.place.or(probe.place);
            row.extend(probe.row.into_iter().map(|(dof, weight)| (dof, sign * weight)));
        }
        point.rows.push(sparse::merged(row));
    }
    Ok(point)
}
