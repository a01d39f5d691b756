//! Finds where the faces of two parts lie on each other.

use super::facet::{Body, Facet, Surfaces};
use super::polygon::Polygon;
use crate::fe::geometry::{self, Point};
use crate::numerics::vector;
use rayon::prelude::*;
use std::collections::BTreeSet;

/// Two faces that touch are parallel within about 25 degrees.
pub(super) const LEAST_COSINE: f64 = 0.9;
/// By default faces may be apart by this share of their size, as those of two curved meshes are.
const REACH_IN_SIZES: f64 = 0.1;
/// They may overlap by no more than this share of an element's depth. Its far side is further.
const DEEPEST_OVERLAP: f64 = 0.25;
/// Of the smaller face. Less in common is the rounding of two faces that only meet at an edge.
const LEAST_COMMON_AREA: f64 = 1e-6;
/// Of their thickness. Two shells nearer than this give no side.
const COINCIDENT: f64 = 1e-3;

/// What narrows or widens the search for faces.
#[derive(Clone, Copy, Default)]
pub(crate) struct Search {
    /// The widest separation.
    pub within: Option<f64>,
    /// From the first part to the second.
    pub direction: Option<Point>,
}

/// What a facet of the finer side has in common with one of the other.
pub(super) struct Overlap<'a> {
    pub opposite: &'a Facet,
    /// In the plane of the first.
    pub polygon: Polygon,
    pub contact: Meeting,
}

#[derive(Clone, Copy)]
pub(super) struct Meeting {
    /// From the finer side to the other.
    pub normal: Point,
    /// Between the skins.
    pub point: Point,
    pub separation: f64,
    /// Two shells lie in one surface, and no direction was given.
    is_ambiguous: bool,
}

pub(crate) struct Interface<'a> {
    pub(super) surfaces: &'a Surfaces<'a>,
    /// The facets of the finer side, whose nodes become the contact points.
    pub(super) facets: Vec<(&'a Facet, Vec<Overlap<'a>>)>,
    /// The parts of that side, and of the other.
    pub(super) sides: [&'a [String]; 2],
}

impl<'a> Interface<'a> {
    pub fn find(
        surfaces: &'a Surfaces<'a>,
        [first, second]: [&'a [String]; 2],
        search: Search,
    ) -> Self {
        let forward = Self::seen_from(surfaces, [first, second], search);
        let overlaps = forward.facets.iter().flat_map(|(_, overlaps)| overlaps);
        let opposite: BTreeSet<&[usize]> = overlaps.map(|own| &own.opposite.nodes[..]).collect();
        if opposite.len() <= forward.facets.len() {
            return forward;
        }
        let direction = search.direction.map(|direction| geometry::times(direction, -1.0));
        Self::seen_from(surfaces, [second, first], Search { direction, ..search })
    }

    fn seen_from(surfaces: &'a Surfaces<'a>, sides: [&'a [String]; 2], search: Search) -> Self {
        let opposite = Candidates::new(surfaces.of_parts(sides[1]), search);
        let with_overlaps = |facet: &'a Facet| {
            let near = opposite.near(widened_bounds(facet, search));
            let overlaps: Vec<_> = near.filter_map(|other| overlap(facet, other, search)).collect();
            (!overlaps.is_empty()).then_some((facet, overlaps))
        };
        let facets =
            surfaces.of_parts(sides[0]).into_par_iter().filter_map(with_overlaps).collect();
        Self { surfaces, facets, sides }
    }

    pub(super) fn meetings(&self) -> impl Iterator<Item = Meeting> {
        self.facets.iter().flat_map(|(_, overlaps)| overlaps).map(|overlap| overlap.contact)
    }

    /// About how many contact points it makes; none if the parts do not face each other.
    pub fn node_count(&self) -> usize {
        let nodes = self.facets.iter().flat_map(|(facet, _)| &facet.nodes);
        nodes.collect::<BTreeSet<_>>().len()
    }

    pub fn needs_direction(&self) -> bool {
        self.meetings().any(|meeting| meeting.is_ambiguous)
    }

    /// The least and the greatest distance between the skins; negative where they overlap.
    pub fn separations(&self) -> [f64; 2] {
        vector::span(self.meetings().map(|meeting| meeting.separation))
    }
}

fn reach(facet: &Facet, search: Search) -> f64 {
    search.within.unwrap_or((REACH_IN_SIZES * facet.area.sqrt()).max(2.0 * facet.half_thickness()))
}

fn widened_bounds(facet: &Facet, search: Search) -> [Point; 2] {
    let margin = facet.half_thickness() + reach(facet, search);
    let [low, high] = geometry::bounds(facet.corners.iter().copied());
    [low.map(|value| value - margin), high.map(|value| value + margin)]
}

/// Facets in their order along the longest side of the box around them all.
struct Candidates<'a> {
    axis: usize,
    widest: f64,
    facets: Vec<([Point; 2], &'a Facet)>,
}

impl<'a> Candidates<'a> {
    fn new(facets: Vec<&'a Facet>, search: Search) -> Self {
        let mut facets: Vec<_> =
            facets.into_iter().map(|facet| (widened_bounds(facet, search), facet)).collect();
        let [low, high] = geometry::bounds(facets.iter().flat_map(|(bounds, _)| *bounds));
        let axis = vector::argmax(geometry::minus(high, low));
        facets.sort_by(|([a, _], _), ([b, _], _)| a[axis].total_cmp(&b[axis]));
        let widest = vector::maximum(facets.iter().map(|([low, high], _)| high[axis] - low[axis]));
        Self { axis, widest, facets }
    }

    fn near(&self, [low, high]: [Point; 2]) -> impl Iterator<Item = &'a Facet> {
        let starting_before =
            |limit: f64| self.facets.partition_point(|([own, _], _)| own[self.axis] < limit);
        let window =
            starting_before(low[self.axis] - self.widest)..starting_before(high[self.axis]);
        let touches = move |[own_low, own_high]: &[Point; 2]| {
            (0..3).all(|axis| own_low[axis] <= high[axis] && low[axis] <= own_high[axis])
        };
        self.facets[window].iter().filter(move |(own, _)| touches(own)).map(|&(_, facet)| facet)
    }
}

fn overlap<'a>(facet: &Facet, opposite: &'a Facet, search: Search) -> Option<Overlap<'a>> {
    let cosine = geometry::dot(facet.normal(), opposite.normal());
    let along = search.direction.map(|direction| geometry::dot(direction, facet.normal()));
    let are_solids = !facet.is_shell() && !opposite.is_shell();
    let is_across = along.is_some_and(|along| along.abs() < LEAST_COSINE);
    if cosine.abs() < LEAST_COSINE || (are_solids && cosine > 0.0) || is_across {
        return None;
    }
    let plane = facet.plane;
    let polygon = plane.shadow(&opposite.corners).within(&plane.shadow(&facet.corners));
    if polygon.area() <= LEAST_COMMON_AREA * facet.area.min(opposite.area) {
        return None;
    }
    let middle = plane.point(polygon.middle());
    let height = plane.height(opposite.plane.pierced(middle, facet.normal()));
    let skins = facet.half_thickness() + opposite.half_thickness();
    let are_coincident = height.abs() < COINCIDENT * skins;
    let sense = match (facet.is_shell(), opposite.is_shell()) {
        (false, _) => 1.0,
        (true, false) => -cosine.signum(),
        (true, true) => along.filter(|_| are_coincident).unwrap_or(height).signum(),
    };
    let distance = sense * height;
    let widest = reach(facet, search).max(reach(opposite, search));
    let deepest = |own: &Facet| match own.body {
        Body::Solid { depth } => widest.min(DEEPEST_OVERLAP * depth),
        Body::Shell { .. } => widest,
    };
    if distance - skins > widest || -distance > deepest(facet).min(deepest(opposite)) {
        return None;
    }
    let normal = geometry::times(facet.normal(), sense);
    let contact = Meeting {
        normal,
        point: geometry::plus(
            middle,
            geometry::times(normal, distance * share_in(facet, opposite)),
        ),
        separation: distance - skins,
        is_ambiguous: facet.is_shell() && opposite.is_shell() && are_coincident && along.is_none(),
    };
    Some(Overlap { opposite, polygon, contact })
}

/// How far from the nodes of `facet` to those of `opposite` their skins meet.
pub(super) fn share_in(facet: &Facet, opposite: &Facet) -> f64 {
    let skins = facet.half_thickness() + opposite.half_thickness();
    if skins > 0.0 { facet.half_thickness() / skins } else { 0.0 }
}
