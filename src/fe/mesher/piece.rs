//! A beam, a patch or a block, and the mesh lines that cross it.

use super::TOLERANCE;
use super::hull::{Cuboid, Hull};
use super::member::Member;
use super::patch::Patch;
use crate::fe::cell::Topology;
use crate::fe::element::Element;
use crate::fe::geometry::{self, Point};
use crate::fe::isoparametric::Interpolation;
use crate::fe::material::Material;
use crate::fe::shell::Shell;
use crate::fe::solid::Solid;
use std::sync::Arc;

/// An interval of exactly n + ½ elements gets n + 1, whichever way its length was rounded.
const TIE_BREAK: f64 = 1e-9;

/// From 0 to 1 along each direction that a piece has, and 0 along the others.
pub(super) type Place = [f64; 3];

#[derive(Clone)]
pub(crate) enum Body {
    Beam(Member),
    Patch(Patch),
    Block(Block),
}

#[derive(Clone)]
pub(crate) struct Block {
    pub shape: Cuboid,
    pub material: Material,
    /// Along each axis, the length of a brick over the mesh size. `None` is one.
    pub coarseness: Option<[f64; 3]>,
}

#[derive(Clone, Default)]
pub(crate) struct Names {
    pub own: String,
    pub part: String,
    pub group: String,
    /// Of its table in the session.
    pub key: String,
    /// Of its material, where that has its own.
    pub loss_factor: Option<f64>,
}

#[derive(Clone)]
pub(crate) struct Piece {
    pub names: Names,
    pub body: Body,
    /// An earlier piece whose mesh lines this one repeats.
    pub twin: Option<usize>,
    /// Ascending from 0 to 1 along each direction that the piece has.
    pub(super) lines: [Vec<f64>; 3],
}

impl Body {
    pub(super) fn dimension(&self) -> usize {
        match self {
            Self::Beam(_) => 1,
            Self::Patch(_) => 2,
            Self::Block(_) => 3,
        }
    }

    fn length(&self, direction: usize) -> f64 {
        match self {
            Self::Patch(patch) => patch.length(direction),
            Self::Beam(Member { shape, .. }) | Self::Block(Block { shape, .. }) => {
                shape.size[direction]
            }
        }
    }

    pub(super) fn point_at(&self, place: Place) -> Point {
        match self {
            Self::Patch(patch) => geometry::bilinear(&patch.corners, [place[0], place[1]]),
            Self::Beam(Member { shape, .. }) | Self::Block(Block { shape, .. }) => {
                shape.point_at(place)
            }
        }
    }

    /// Of the foot of the perpendicular from `point`, which may lie outside.
    pub(super) fn place_of(&self, point: Point) -> Place {
        match self {
            Self::Patch(patch) => {
                let [u, v] = geometry::inverse_bilinear(&patch.corners, point);
                [u, v, 0.0]
            }
            Self::Beam(Member { shape, .. }) | Self::Block(Block { shape, .. }) => {
                shape.place_of(point)
            }
        }
    }

    pub(super) fn holds(&self, place: Place) -> bool {
        (0..self.dimension()).all(|i| (place[i] - 0.5).abs() <= 0.5 + TOLERANCE / self.length(i))
    }

    /// Where its nodes lie.
    pub(super) fn hull(&self) -> Hull {
        match self {
            Self::Patch(patch) => patch.hull(0.0),
            Self::Beam(Member { shape, .. }) | Self::Block(Block { shape, .. }) => shape.hull(),
        }
    }

    /// Where its material may lie.
    pub(super) fn envelope(&self) -> Hull {
        match self {
            Self::Beam(member) => member.envelope().hull(),
            Self::Patch(patch) => patch.hull(patch.section.thickness / 2.0),
            Self::Block(block) => block.shape.hull(),
        }
    }

    /// How far its material reaches from a node along `direction`.
    pub(super) fn reach(&self, direction: Point) -> f64 {
        match self {
            Self::Beam(member) => member.reach(direction),
            Self::Patch(patch) => patch.section.thickness / 2.0,
            Self::Block(_) => 0.0,
        }
    }
}

impl Piece {
    pub fn new(names: Names, body: Body) -> Self {
        let ends =
            |direction| if direction < body.dimension() { vec![0.0, 1.0] } else { vec![0.0] };
        Self { names, lines: [0, 1, 2].map(ends), body, twin: None }
    }

    pub(super) fn is_patch(&self) -> bool {
        matches!(self.body, Body::Patch(_))
    }

    pub(super) fn as_block(&self) -> Option<&Block> {
        if let Body::Block(block) = &self.body { Some(block) } else { None }
    }

    pub(super) fn bounds(&self) -> [Point; 2] {
        if let Body::Patch(patch) = &self.body {
            return geometry::bounds(patch.corners);
        }
        let place = |corner: u8| [0, 1, 2].map(|bit| f64::from(corner >> bit & 1));
        geometry::bounds((0..8).map(|corner| self.body.point_at(place(corner))))
    }

    /// Makes mesh lines cross at `place`. True if any is new.
    pub(super) fn break_at(&mut self, place: Place) -> bool {
        (0..self.body.dimension()).fold(false, |is_new, i| self.add_line(i, place[i]) | is_new)
    }

    /// Makes mesh lines cross at each of `points` that lies on this piece. True if any is new.
    pub(super) fn break_at_points(&mut self, points: impl IntoIterator<Item = Point>) -> bool {
        let bounds = self.bounds();
        let mut has_new_line = false;
        for point in points.into_iter().filter(|&at| geometry::is_inside(bounds, at, TOLERANCE)) {
            let place = self.body.place_of(point);
            let gap = geometry::distance(self.body.point_at(place), point);
            if self.body.holds(place) && gap <= TOLERANCE {
                has_new_line |= self.break_at(place);
            }
        }
        has_new_line
    }

    /// True if any is new.
    pub(super) fn copy_lines_of(&mut self, twin: &Self) -> bool {
        let mut has_new_line = false;
        for direction in 0..self.body.dimension() {
            for &line in &twin.lines[direction] {
                has_new_line |= self.add_line(direction, line);
            }
        }
        has_new_line
    }

    /// True if there was no line there yet.
    fn add_line(&mut self, direction: usize, share: f64) -> bool {
        let share = share.clamp(0.0, 1.0);
        let slack = 2.0 * TOLERANCE / self.body.length(direction);
        let lines = &mut self.lines[direction];
        let next = lines.partition_point(|&line| line < share - slack);
        let is_new = lines[next] > share + slack;
        if is_new {
            lines.insert(next, share);
        }
        is_new
    }

    /// An interval of length L gets max(1, round(L / size)) equal elements.
    fn divisions(&self, direction: usize, size: f64) -> impl Iterator<Item = f64> {
        let length = self.body.length(direction);
        let coarseness = self.as_block().and_then(|block| block.coarseness);
        let size = coarseness.map_or(size, |ratios| size * ratios[direction]);
        self.lines[direction]
            .windows(2)
            .map(move |pair| ((pair[1] - pair[0]) * length / size + TIE_BREAK).round().max(1.0))
    }

    /// What `subdivide` would give.
    pub(super) fn nodes_at_size(&self, size: f64) -> f64 {
        let lines = |direction| 1.0 + self.divisions(direction, size).sum::<f64>();
        (0..self.body.dimension()).map(lines).product()
    }

    /// True if any interval was divided.
    pub(super) fn subdivide(&mut self, size: f64) -> bool {
        let before = self.node_count();
        for direction in 0..self.body.dimension() {
            let intervals = self.lines[direction].windows(2).zip(self.divisions(direction, size));
            let lines = intervals.flat_map(|(pair, count)| {
                (0..count as usize).map(move |i| pair[0] + (pair[1] - pair[0]) * i as f64 / count)
            });
            self.lines[direction] = lines.chain([1.0]).collect();
        }
        self.node_count() > before
    }

    fn node_count(&self) -> usize {
        self.lines.iter().map(Vec::len).product()
    }

    /// With the last direction running fastest.
    pub(super) fn nodes(&self) -> impl Iterator<Item = Point> {
        let counts = self.lines.each_ref().map(Vec::len);
        crossings(counts).map(|at| self.body.point_at([0, 1, 2].map(|i| self.lines[i][at[i]])))
    }

    /// The place among `nodes` of the crossing of these three lines.
    pub(super) fn node_index(&self, [i, j, k]: [usize; 3]) -> usize {
        (i * self.lines[1].len() + j) * self.lines[2].len() + k
    }

    /// One in each cell between the mesh lines. `numbers` are those of `nodes` in the model.
    pub(super) fn elements(&self, numbers: &[usize], property: usize) -> Vec<Arc<dyn Element>> {
        let cells = self.lines.each_ref().map(|lines| (lines.len() - 1).max(1));
        let element = |[i, j, k]: [usize; 3]| -> Arc<dyn Element> {
            let node = |crossing| numbers[self.node_index(crossing)];
            let face = |k| [[i, j, k], [i + 1, j, k], [i + 1, j + 1, k], [i, j + 1, k]].map(node);
            match &self.body {
                Body::Beam(member) => {
                    Arc::new(member.element([[i, j, k], [i + 1, j, k]].map(node), property))
                }
                Body::Patch(patch) => Arc::new(Shell::new(face(k), property, patch.section)),
                Body::Block(block) => Arc::new(Solid {
                    nodes: [face(k), face(k + 1)].concat(),
                    interpolation: Interpolation::shared(Topology::Hexahedron, &[]),
                    property,
                    material: block.material,
                    has_incompatible_modes: true,
                }),
            }
        };
        crossings(cells).map(element).collect()
    }
}

fn crossings([first, second, third]: [usize; 3]) -> impl Iterator<Item = [usize; 3]> {
    (0..first).flat_map(move |i| (0..second).flat_map(move |j| (0..third).map(move |k| [i, j, k])))
}
