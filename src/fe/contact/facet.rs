//! The faces that a part shows to the outside, and how a point near one moves.

use super::polygon::Plane;
use crate::fe::cell::{self, Cell};
use crate::fe::dof;
use crate::fe::geometry::{self, GLOBAL, Point};
use crate::fe::model::Model;
use crate::numerics::sparse::{self, Row};
use std::collections::BTreeMap;

/// A smaller shape function is rounding.
const NEGLIGIBLE_WEIGHT: f64 = 1e-12;

/// A shell, or an outer face of a solid.
#[derive(Clone)]
pub(super) struct Facet {
    element: usize,
    /// Three or four.
    pub nodes: Vec<usize>,
    pub corners: Vec<Point>,
    /// A solid's normal points outwards.
    pub plane: Plane,
    pub area: f64,
    pub body: Body,
}

#[derive(Clone, Copy)]
pub(super) enum Body {
    Shell {
        thickness: f64,
    },
    /// From the face to the other side of its element.
    Solid {
        depth: f64,
    },
}

/// Every facet of a model.
pub(crate) struct Surfaces<'a> {
    pub(super) model: &'a Model,
    facets: Vec<Facet>,
}

/// A displacement, as the vector that each degree of freedom contributes.
#[derive(Clone, Default)]
pub(super) struct Displacement(BTreeMap<usize, Point>);

impl<'a> Surfaces<'a> {
    pub fn of(model: &'a Model) -> Self {
        let numbered = model.elements.iter().enumerate();
        // Each face then tells its element.
        let cells: Vec<Cell> =
            numbered.map(|(index, element)| Cell { property: index, ..element.cell() }).collect();
        let faces = cell::outer_faces(&cells).into_iter();
        let facets = faces.filter_map(|face| Facet::new(model, face.property, face.nodes));
        Self { model, facets: facets.collect() }
    }

    pub(super) fn of_parts(&self, parts: &[String]) -> Vec<&Facet> {
        let part = |facet: &Facet| {
            &self.model.property_of(self.model.elements[facet.element].as_ref()).part
        };
        self.facets.iter().filter(|facet| parts.contains(part(facet))).collect()
    }

    pub fn has_faces(&self, parts: &[String]) -> bool {
        !self.of_parts(parts).is_empty()
    }
}

impl Facet {
    /// `None` for a shear panel, which cannot be pressed on.
    fn new(model: &Model, element: usize, nodes: [usize; 4]) -> Option<Self> {
        let owner = &model.elements[element];
        let mut nodes = nodes.to_vec();
        nodes.dedup();
        let mut corners = geometry::gather(&nodes, &model.nodes);
        let share = 1.0 / corners.len() as f64;
        let middle = geometry::weighted_sum(corners.iter().map(|&corner| (corner, share)));
        let mut normal = geometry::cross_of_diagonals(&corners);
        let area = geometry::length(normal) / 2.0;
        let body = if owner.topology().is_solid() {
            let outwards = geometry::minus(middle, owner.centre(&model.nodes));
            let height = geometry::dot(outwards, geometry::unit(normal));
            if height < 0.0 {
                nodes.reverse();
                corners.reverse();
                normal = geometry::times(normal, -1.0);
            }
            Body::Solid { depth: 2.0 * height.abs() }
        } else {
            Body::Shell { thickness: owner.sheet()?.thickness }
        };
        let plane = Plane::new(middle, normal);
        (area > 0.0).then_some(Self { element, nodes, corners, plane, area, body })
    }

    pub fn normal(&self) -> Point {
        self.plane.axes[2]
    }

    pub fn is_shell(&self) -> bool {
        matches!(self.body, Body::Shell { .. })
    }

    /// From its nodes to its skin.
    pub fn half_thickness(&self) -> f64 {
        if let Body::Shell { thickness } = self.body { thickness / 2.0 } else { 0.0 }
    }

    /// The linear shape function of each corner, at the foot of the perpendicular from `point`.
    pub fn corner_values(&self, point: Point) -> Vec<f64> {
        if let [a, b, c, d] = self.corners[..] {
            let [u, v] = geometry::inverse_bilinear(&[a, b, c, d], point);
            return vec![(1.0 - u) * (1.0 - v), u * (1.0 - v), u * v, (1.0 - u) * v];
        }
        let opposite_area = |corner: usize| {
            let [next, last] =
                [1, 2].map(|step| geometry::minus(self.corners[(corner + step) % 3], point));
            geometry::dot(geometry::cross(next, last), self.normal()) / 2.0
        };
        (0..3).map(|corner| opposite_area(corner) / self.area).collect()
    }

    /// The foot of the perpendicular from `point`, and the element's shape functions there.
    pub fn foot(&self, model: &Model, point: Point) -> (Point, Vec<(usize, f64)>) {
        let values = self.corner_values(point);
        let foot = geometry::weighted_sum(self.corners.iter().copied().zip(values.clone()));
        let element = &model.elements[self.element];
        if element.nodes().len() == element.topology().corner_count() {
            return (foot, self.nodes.iter().copied().zip(values).collect());
        }
        let mut nearest = element.nearest_point(&model.nodes, foot);
        nearest.weights.retain(|(_, weight)| weight.abs() > NEGLIGIBLE_WEIGHT);
        (nearest.point, nearest.weights)
    }

    /// Of a point on a rigid `arm` from a foot that has these shape functions.
    pub fn displacement(&self, weights: &[(usize, f64)], arm: Point) -> Vec<(usize, Point)> {
        let mut terms = Vec::new();
        for &(node, weight) in weights {
            for (axis, direction) in GLOBAL.into_iter().enumerate() {
                terms.push((dof::index(node, axis), geometry::times(direction, weight)));
                if self.is_shell() {
                    let swing = geometry::times(geometry::cross(direction, arm), weight);
                    terms.push((dof::index(node, dof::TRANSLATIONS + axis), swing));
                }
            }
        }
        if !self.is_shell() && geometry::length(arm) > NEGLIGIBLE_WEIGHT * self.area.sqrt() {
            terms.extend(self.rotation().map(|(dof, own)| (dof, geometry::cross(own, arm))));
        }
        terms
    }

    /// A solid's nodes have no rotations, so its face's is taken from the mean gradients g of the
    /// corners' shape functions: θ = Σ (g × n) (n · u) + ½ n (n · (g × u)).
    fn rotation(&self) -> impl Iterator<Item = (usize, Point)> {
        let count = self.corners.len();
        let normal = self.normal();
        self.nodes.iter().enumerate().flat_map(move |(corner, &node)| {
            let [next, last] = [1, count - 1].map(|step| self.corners[(corner + step) % count]);
            let outwards = geometry::cross(geometry::minus(next, last), normal);
            let gradient = geometry::times(outwards, 0.5 / self.area);
            GLOBAL.into_iter().enumerate().map(move |(axis, direction)| {
                let tilt = (geometry::cross(gradient, normal), normal[axis]);
                let spin =
                    (normal, geometry::dot(normal, geometry::cross(gradient, direction)) / 2.0);
                (dof::index(node, axis), geometry::weighted_sum([tilt, spin]))
            })
        })
    }
}

impl Displacement {
    pub fn add(&mut self, factor: f64, terms: &[(usize, Point)]) {
        for &(dof, vector) in terms {
            let sum = self.0.entry(dof).or_default();
            *sum = geometry::plus(*sum, geometry::times(vector, factor));
        }
    }

    pub fn into_terms(self) -> Vec<(usize, Point)> {
        self.0.into_iter().collect()
    }

    /// Its component along `direction`, times the length of that.
    pub fn along(&self, direction: Point) -> Row {
        let least = NEGLIGIBLE_WEIGHT
            * geometry::length(direction)
            * self.0.values().map(|&vector| geometry::length(vector)).fold(0.0, f64::max);
        let terms = self.0.iter().map(|(&dof, &vector)| (dof, geometry::dot(vector, direction)));
        sparse::merged(terms.filter(|(_, weight)| weight.abs() > least).collect())
    }
}
