//! The elements of meshed pieces, and how things are fixed to them.

use super::Anchor;
use super::contacts::Tie;
use super::footprint::{Face, Footprint};
use super::nodes::NodeIndex;
use super::piece::{Body, Names, Piece};
use crate::error::{Error, Result};
use crate::fe::dof;
use crate::fe::element::Property;
use crate::fe::geometry::{Axes, GLOBAL, Point};
use crate::fe::model::Model;
use crate::numerics::sparse::Row;
use std::collections::HashSet;

pub(crate) struct Mesh {
    pub model: Model,
    pieces: Vec<Piece>,
    /// For each piece, the first piece that it may share nodes with.
    families: Vec<usize>,
    /// For each piece, the numbers of its nodes.
    numbers: Vec<Vec<usize>>,
    index: NodeIndex,
}

impl Mesh {
    /// With one property for each piece.
    pub(super) fn new(pieces: Vec<Piece>, families: Vec<usize>, ties: &[Tie]) -> Result<Self> {
        let mut model = Model::default();
        let mut index = NodeIndex::default();
        let mut numbers = Vec::new();
        for (property, piece) in pieces.iter().enumerate() {
            let number = |point| index.find_or_add(families[property], point, &mut model.nodes);
            let own: Vec<usize> = piece.nodes().map(number).collect();
            model.elements.extend(piece.elements(&own, property));
            numbers.push(own);
            let thickness = match &piece.body {
                Body::Patch(patch) => Some(patch.section.thickness),
                _ => None,
            };
            let Names { part, group, loss_factor, .. } = piece.names.clone();
            model.properties.push(Property { part, group, thickness, loss_factor });
        }
        let mut mesh = Self { model, pieces, families, numbers, index };
        mesh.add_ties(ties)?;
        Ok(mesh)
    }

    pub fn node(&self, anchor: &Anchor) -> Result<usize> {
        self.index.find(self.families[anchor.piece], anchor.point).ok_or_else(|| {
            Error::input(format!(
                "no node fell on the point {:?} m; move it away from nearby edges and points",
                anchor.point
            ))
        })
    }

    /// A node that has rotations. On a block it is a new one, on a square as wide as the block's least size.
    pub fn node_for_mass(&mut self, anchor: &Anchor) -> Result<usize> {
        let Some(block) = self.pieces[anchor.piece].as_block() else {
            return self.node(anchor);
        };
        let side = block.shape.size.into_iter().fold(f64::INFINITY, f64::min);
        let motion = self.motion(anchor, side, anchor.point, &GLOBAL)?;
        let node = self.model.nodes.len();
        self.model.nodes.push(anchor.point);
        for (component, row) in motion.into_iter().enumerate() {
            self.make_follow(dof::index(node, component), row);
        }
        Ok(node)
    }

    /// The six components in `axes` of the motion of `point`, as `anchor` carries it. On a block the
    /// anchor is a square of this `side`.
    pub fn motion(
        &self,
        anchor: &Anchor,
        side: f64,
        point: Point,
        axes: &Axes,
    ) -> Result<Vec<Row>> {
        let on_face = |face| self.footprint(anchor.piece, face, anchor.point, |_| side / 2.0);
        if let Some(footprint) = anchor.face.and_then(on_face) {
            return footprint.motion(point, axes);
        }
        let node = self.node(anchor)?;
        Ok((0..dof::PER_NODE).map(|i| self.model.motion(node, point, axes, i)).collect())
    }

    /// `None` if the piece is no block.
    fn footprint(
        &self,
        block: usize,
        face: Face,
        centre: Point,
        half_width: impl Fn(Point) -> f64,
    ) -> Option<Footprint<'_>> {
        let piece = &self.pieces[block];
        let shape = &piece.as_block()?.shape;
        let half_widths = shape.axes.map(half_width);
        Some(Footprint { piece, shape, numbers: &self.numbers[block], face, centre, half_widths })
    }

    /// Each node on a block's face follows as much of the face as its section covers.
    fn add_ties(&mut self, ties: &[Tie]) -> Result<()> {
        let mut tied = HashSet::new();
        for tie in ties {
            let hull = self.pieces[tie.block].body.hull();
            let components = if tie.holds_rotations { dof::PER_NODE } else { dof::TRANSLATIONS };
            for node in self.numbers[tie.piece].clone() {
                let point = self.model.nodes[node];
                if !hull.contains(point) {
                    continue;
                }
                let reach = |direction| self.pieces[tie.piece].body.reach(direction);
                let Some(footprint) = self.footprint(tie.block, tie.face, point, reach) else {
                    continue;
                };
                let motion = footprint.motion(point, &GLOBAL)?;
                for (follower, row) in (dof::index(node, 0)..).zip(motion).take(components) {
                    if tied.insert(follower) {
                        self.make_follow(follower, row);
                    }
                }
            }
        }
        Ok(())
    }

    fn make_follow(&mut self, follower: usize, motion: Row) {
        self.model.constraints.push([vec![(follower, -1.0)], motion].concat());
    }
}
