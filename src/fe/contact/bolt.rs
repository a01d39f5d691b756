//! A bolt through two parts: a Timoshenko shank between two washers.
//!
//! A washer follows the rigid motion that best fits the ring of skin under it, so it presses
//! evenly and does not stiffen the part.

use super::facet::{Displacement, Facet, Surfaces};
use super::interface::{Interface, LEAST_COSINE};
use super::polygon::{Plane, Polygon};
use crate::fe::fit::{self, Observation};
use crate::fe::geometry::{self, Axes, GLOBAL, Point};
use crate::fe::model::Connector;
use crate::numerics::sparse::{self, Row};
use std::f64::consts::PI;
use std::sync::Arc;

/// Of the shank's steel, or near enough for any metal.
const POISSON: f64 = 0.3;
/// Of a round section.
const SHEAR_FACTOR: f64 = 0.9;
/// A washer with less of its area on the part has no seat.
const LEAST_SEATED_SHARE: f64 = 0.45;
/// Of the washer's radius. Faces whose heights differ by less are one seat.
const SEAT_FLATNESS: f64 = 0.1;

#[derive(Clone, Copy)]
pub(crate) struct Bolt {
    pub diameter: f64,
    pub modulus: f64,
    pub hole_diameter: f64,
    pub washer_diameter: f64,
    pub washer_thickness: f64,
}

/// A cylinder in which faces do not touch.
#[derive(Clone, Copy)]
pub(crate) struct Hole {
    /// Its middle.
    pub(super) point: Point,
    pub(super) axis: Point,
    pub(super) radius: f64,
    pub(super) length: f64,
}

pub(crate) struct Seated {
    /// With no name and no preload yet. Its third spring stretches with the shank.
    pub connector: Connector,
    pub hole: Hole,
    /// The three translations of the head, and those of the nut.
    pub ends: Vec<Row>,
}

/// The skin under one washer.
struct Seat {
    /// Along the bolt's axis.
    height: f64,
    node: usize,
    observations: Vec<Observation>,
}

impl Interface<'_> {
    /// The place on the interface under `point`, how far its nearest face is, and the senses that
    /// the axis of a bolt there may have from the first of `parts` to the second.
    pub fn under(&self, point: Point, parts: &[String; 2]) -> Option<(f64, Point, Vec<Point>)> {
        let distance = |at: Point| geometry::distance(at, point);
        let nearest =
            self.meetings().min_by(|a, b| distance(a.point).total_cmp(&distance(b.point)))?;
        let is_from = |near: usize| {
            self.sides[near].contains(&parts[0]) || self.sides[1 - near].contains(&parts[1])
        };
        let senses = match (is_from(0), is_from(1)) {
            (true, false) => vec![1.0],
            (false, true) => vec![-1.0],
            _ => vec![1.0, -1.0],
        };
        let foot = Plane::new(nearest.point, nearest.normal).pierced(point, nearest.normal);
        let axes = senses.into_iter().map(|sense| geometry::times(nearest.normal, sense));
        Some((distance(nearest.point), foot, axes.collect()))
    }
}

impl Bolt {
    /// Through `point`, which lies between the two `parts`. `axis` runs from the first to the
    /// second. An error is the index of the part on which a washer finds no seat.
    pub fn seated(
        &self,
        surfaces: &Surfaces<'_>,
        parts: &[String; 2],
        point: Point,
        axis: Point,
    ) -> Result<Seated, usize> {
        let plane = Plane::new(point, axis);
        let head = self.seat(surfaces, &parts[..1], plane, -1.0).ok_or(0_usize)?;
        let nut = self.seat(surfaces, &parts[1..], plane, 1.0).ok_or(1_usize)?;
        let at_height = |height: f64| geometry::plus(point, geometry::times(axis, height));
        let middle = at_height((head.height + nut.height) / 2.0);
        let length = nut.height - head.height + 2.0 * self.washer_thickness;

        let mut rows: [Row; 6] = Default::default();
        let mut ends = Vec::new();
        for (side, (seat, sign)) in [(&head, -1.0), (&nut, 1.0)].into_iter().enumerate() {
            for (row, motion) in rows.iter_mut().zip(seat.motion(middle, &plane.axes).ok_or(side)?)
            {
                row.extend(motion.into_iter().map(|(dof, weight)| (dof, sign * weight)));
            }
            let end = at_height(seat.height + sign * self.washer_thickness);
            ends.extend(seat.motion(end, &GLOBAL).ok_or(side)?.into_iter().take(3));
        }
        let connector = Connector {
            group: String::new(),
            number: 0,
            node: head.node,
            other: Some(nut.node),
            point: middle,
            axes: plane.axes,
            stiffness: self.springs(length),
            damping: [0.0; 6],
            loss_factors: None,
            rows: Some(Arc::new(rows.map(sparse::merged))),
            is_joint: false,
            preload: None,
        };
        let hole = Hole { point: middle, axis, radius: self.hole_diameter / 2.0, length };
        Ok(Seated { connector, hole, ends })
    }

    /// At the middle of the shank, where its six stiffnesses are uncoupled.
    fn springs(&self, length: f64) -> [f64; 6] {
        let area = PI * self.diameter.powi(2) / 4.0;
        let second_moment = PI * self.diameter.powi(4) / 64.0;
        let shear_modulus = self.modulus / (2.0 * (1.0 + POISSON));
        let bending = self.modulus * second_moment / length;
        let lateral = 1.0
            / (length * length / (12.0 * bending) + length / (SHEAR_FACTOR * shear_modulus * area));
        let torsion = shear_modulus * 2.0 * second_moment / length;
        [lateral, lateral, self.modulus * area / length, bending, bending, torsion]
    }

    /// The nearest skin of `part` that looks away from `plane`, on the side of this `sign`.
    fn seat(
        &self,
        surfaces: &Surfaces<'_>,
        part: &[String],
        plane: Plane,
        sign: f64,
    ) -> Option<Seat> {
        let axis = plane.axes[2];
        let radius = self.washer_diameter / 2.0;
        let washer = Polygon::disc([0.0; 2], radius);
        let hole = [Polygon::disc([0.0; 2], self.hole_diameter / 2.0)];
        let mut under_washer: Vec<(f64, &Facet, Polygon)> = Vec::new();
        for facet in surfaces.of_parts(part) {
            let cosine = sign * geometry::dot(facet.normal(), axis);
            let [across, up] = plane.spot(facet.plane.origin);
            let is_near = across.hypot(up) < radius + geometry::extent(&facet.corners);
            if !is_near || (if facet.is_shell() { cosine.abs() } else { cosine }) < LEAST_COSINE {
                continue;
            }
            let covered = washer.within(&plane.shadow(&facet.corners));
            if covered.area() > f64::EPSILON.sqrt() * washer.area() {
                let on_facet = facet.plane.pierced(plane.point(covered.middle()), axis);
                let depth = sign * plane.height(on_facet) + facet.half_thickness();
                under_washer.extend((depth > 0.0).then_some((depth, facet, covered)));
            }
        }
        let &(depth, nearest, _) = under_washer.iter().min_by(|a, b| a.0.total_cmp(&b.0))?;
        under_washer.retain(|&(own, ..)| own <= depth + SEAT_FLATNESS * radius);

        let mut observations = Vec::new();
        let mut seated_area = 0.0;
        for (_, facet, covered) in under_washer {
            for (spot, weight) in covered.quadrature(&hole) {
                let (foot, weights) =
                    facet.foot(surfaces.model, facet.plane.pierced(plane.point(spot), axis));
                let arm = geometry::times(axis, sign * facet.half_thickness());
                let mut displacement = Displacement::default();
                displacement.add(1.0, &facet.displacement(&weights, arm));
                seated_area += weight;
                observations.extend((0..3).map(|component| Observation {
                    row: displacement.along(GLOBAL[component]),
                    point: geometry::plus(foot, arm),
                    axes: GLOBAL,
                    component,
                    weight,
                }));
            }
        }
        let is_seated = seated_area >= LEAST_SEATED_SHARE * (washer.area() - hole[0].area());
        is_seated.then_some(Seat { height: sign * depth, node: nearest.nodes[0], observations })
    }
}

impl Seat {
    fn motion(&self, point: Point, axes: &Axes) -> Option<Vec<Row>> {
        fit::rigid_motion(&self.observations, point, axes).ok()?.into_iter().collect()
    }
}
