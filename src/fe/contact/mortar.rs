//! The contact points of an interface, one at each node of its finer side.
//!
//! The meshes need not match, since a point's motion is a weighted mean over the faces around it:
//!
//! d_i = ∫ ψ_i (u - u') dA / A_i,    A_i = ∫ ψ_i dA.
//!
//! u and u' are the displacements of the two sides. ψ_i is dual to the shape functions N, with
//! ∫ ψ_i N_j = δ_ij ∫ N_j (Wohlmuth, 2000), so that matching meshes meet node to node. On a face
//! that is only partly covered ψ_i is N_i. Either way an even pressure passes unchanged.

use super::Hole;
use super::facet::{Displacement, Facet};
use super::interface::{Interface, LEAST_COSINE, Overlap, share_in};
use super::polygon::Polygon;
use crate::fe::geometry::{self, Point};
use crate::fe::model::Model;
use crate::numerics::dense;
use crate::numerics::sparse::Row;
use faer::Mat;
use rayon::prelude::*;
use std::collections::BTreeMap;

/// A face with this share of its area covered is whole.
const WHOLLY_COVERED: f64 = 0.99;
/// Of the largest. A point with less area carries nothing, and would only slow the solvers.
const LEAST_AREA: f64 = 1e-4;
/// Faces that meet at a node at a sharper angle, of about 45 degrees, make separate points.
const LEAST_COSINE_AT_A_NODE: f64 = 0.7;

/// The geometry of one contact point.
pub(crate) struct Patch {
    /// The closure, and the two slides.
    pub rows: Vec<Row>,
    pub area: f64,
    pub position: Point,
    pub normal: Point,
    /// Between the skins, as they are meshed.
    pub separation: f64,
}

/// Each is ∫ ψ_i times its quantity.
#[derive(Clone, Default)]
struct Integrals {
    area: f64,
    position: Point,
    normal: Point,
    separation: f64,
    displacement: Vec<(usize, Point)>,
}

/// A point of integration.
struct Sample {
    weight: f64,
    corner_values: Vec<f64>,
    position: Point,
    normal: Point,
    separation: f64,
    /// u - u'
    displacement: Vec<(usize, Point)>,
}

impl Interface<'_> {
    /// In the order of their nodes.
    pub fn patches(&self, holes: &[Hole]) -> Vec<Patch> {
        let model = self.surfaces.model;
        let of_facets: Vec<Vec<Integrals>> = (self.facets.par_iter())
            .map(|(facet, overlaps)| integrate(facet, &samples(model, facet, overlaps, holes)))
            .collect();
        let mut at_nodes: BTreeMap<usize, Vec<Integrals>> = BTreeMap::new();
        for ((facet, _), corners) in self.facets.iter().zip(of_facets) {
            for (&node, own) in facet.nodes.iter().zip(corners).filter(|(_, own)| own.area > 0.0) {
                let known = at_nodes.entry(node).or_default();
                match known.iter_mut().find(|other| other.is_level_with(&own)) {
                    Some(other) => other.add(own),
                    None => known.push(own),
                }
            }
        }
        let all: Vec<Integrals> = at_nodes.into_values().flatten().collect();
        let least = LEAST_AREA * all.iter().map(|own| own.area).fold(0.0, f64::max);
        all.iter().filter(|own| own.area > least).map(Integrals::patch).collect()
    }
}

fn samples(model: &Model, facet: &Facet, overlaps: &[Overlap<'_>], holes: &[Hole]) -> Vec<Sample> {
    let plane = facet.plane;
    let size = geometry::extent(&facet.corners);
    let outline = |hole: &Hole| {
        if geometry::dot(hole.axis, facet.normal()).abs() < LEAST_COSINE {
            return None;
        }
        let centre = plane.pierced(hole.point, hole.axis);
        let is_near = geometry::distance(centre, plane.origin) < size + hole.radius
            && geometry::distance(centre, hole.point) <= hole.length / 2.0;
        is_near.then(|| Polygon::disc(plane.spot(centre), hole.radius))
    };
    let holes: Vec<Polygon> = holes.iter().filter_map(outline).collect();
    let mut samples = Vec::new();
    for Overlap { opposite, polygon, contact } in overlaps {
        for (spot, weight) in polygon.quadrature(&holes) {
            let (own_foot, own_weights) = facet.foot(model, plane.point(spot));
            let (other_foot, other_weights) = opposite.foot(model, own_foot);
            let position = geometry::between(own_foot, other_foot, share_in(facet, opposite));
            let mut displacement =
                facet.displacement(&own_weights, geometry::minus(position, own_foot));
            let of_other =
                opposite.displacement(&other_weights, geometry::minus(position, other_foot));
            displacement
                .extend(of_other.iter().map(|&(dof, own)| (dof, geometry::times(own, -1.0))));
            let distance = geometry::dot(geometry::minus(other_foot, own_foot), contact.normal);
            samples.push(Sample {
                weight,
                corner_values: facet.corner_values(plane.point(spot)),
                position,
                normal: contact.normal,
                separation: distance - facet.half_thickness() - opposite.half_thickness(),
                displacement,
            });
        }
    }
    samples
}

/// One for each corner.
fn integrate(facet: &Facet, samples: &[Sample]) -> Vec<Integrals> {
    let count = facet.nodes.len();
    let covered: f64 = samples.iter().map(|sample| sample.weight).sum();
    let coefficients = if covered >= WHOLLY_COVERED * facet.area {
        dual_coefficients(count, samples)
    } else {
        Mat::identity(count, count)
    };
    let of_corner = |corner: usize| {
        let mut sums = Integrals::default();
        let mut displacement = Displacement::default();
        for sample in samples {
            let terms = coefficients.col_as_slice(corner).iter().zip(&sample.corner_values);
            let weight = sample.weight * terms.map(|(factor, value)| factor * value).sum::<f64>();
            sums.add(Integrals {
                area: weight,
                position: geometry::times(sample.position, weight),
                normal: geometry::times(sample.normal, weight),
                separation: weight * sample.separation,
                displacement: Vec::new(),
            });
            displacement.add(weight, &sample.displacement);
        }
        Integrals { displacement: displacement.into_terms(), ..sums }
    };
    (0..count).map(of_corner).collect()
}

/// Column i holds ψ_i in terms of the N_j: M⁻¹ D, with M = ∫ N Nᵀ and D = diag ∫ N.
fn dual_coefficients(count: usize, samples: &[Sample]) -> Mat<f64> {
    let overlaps = Mat::from_fn(count, count, |i, j| {
        samples.iter().map(|own| own.weight * own.corner_values[i] * own.corner_values[j]).sum()
    });
    let areas = Mat::from_fn(count, count, |i, j| if i == j { overlaps.col(j).sum() } else { 0.0 });
    dense::solve_columns(overlaps, areas)
}

impl Integrals {
    fn is_level_with(&self, other: &Self) -> bool {
        let cosine = geometry::dot(geometry::unit(self.normal), geometry::unit(other.normal));
        cosine > LEAST_COSINE_AT_A_NODE
    }

    fn add(&mut self, other: Self) {
        self.area += other.area;
        self.position = geometry::plus(self.position, other.position);
        self.normal = geometry::plus(self.normal, other.normal);
        self.separation += other.separation;
        self.displacement.extend(other.displacement);
    }

    fn patch(&self) -> Patch {
        let normal = geometry::unit(self.normal);
        let [first, second, _] = geometry::axes_around(normal);
        let mut mean = Displacement::default();
        mean.add(1.0 / self.area, &self.displacement);
        Patch {
            rows: [normal, first, second].map(|axis| mean.along(axis)).into(),
            area: self.area,
            position: geometry::times(self.position, 1.0 / self.area),
            normal,
            separation: self.separation / self.area,
        }
    }
}
