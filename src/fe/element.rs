//! What assembly, sensors, calibration and the views ask of an element of any kind.

use super::cell::{Cell, Topology};
use super::geometry::Point;
use crate::error::Result;
use faer::Mat;
use std::fmt::Debug;
use std::sync::Arc;

/// An element holds its own section and material. `points` are the positions of all the model's
/// nodes.
pub(crate) trait Element: Debug + Send + Sync {
    fn topology(&self) -> Topology;

    /// The corners, and then any nodes on edges.
    fn nodes(&self) -> &[usize];

    /// Its place in the model's properties.
    fn property(&self) -> usize;

    /// Three if the element holds only the translations of its nodes; six with the rotations.
    fn dofs_per_node(&self) -> usize;

    /// An error says why the element's shape cannot be used, as one from its matrices does.
    fn check_shape(&self, points: &[Point]) -> Result<()>;

    /// In global axes, node by node.
    fn stiffness(&self, points: &[Point]) -> Result<Mat<f64>>;

    fn mass(&self, points: &[Point], form: MassForm) -> Result<Mat<f64>>;

    fn total_mass(&self, points: &[Point]) -> f64;

    /// A point well inside the element.
    fn centre(&self, points: &[Point]) -> Point;

    fn nearest_point(&self, points: &[Point], target: Point) -> ElementPoint;

    /// The same element with one quantity multiplied, if it has that quantity.
    fn scaled(&self, scaling: Scaling) -> Arc<dyn Element>;

    /// `None` for all but shells.
    fn sheet(&self) -> Option<Sheet> {
        None
    }

    fn cell(&self) -> Cell {
        let topology = self.topology();
        let corners = self.nodes()[..topology.corner_count()].to_vec();
        Cell { topology, corners, property: self.property() }
    }
}

/// The names that a set of elements goes by: those of one patch, or of one property card.
#[derive(Clone, Debug)]
pub(crate) struct Property {
    /// What fasteners, supports and sensors name.
    pub part: String,
    /// What calibration parameters name.
    pub group: String,
    /// Where the user gave one, so that a wrong unit can be pointed out.
    pub thickness: Option<f64>,
    /// Its material's, in place of the model's.
    pub loss_factor: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Default, Debug)]
pub(crate) enum MassForm {
    #[default]
    Consistent,
    Lumped,
}

/// What a fastener bears on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sheet {
    pub thickness: f64,
    /// Young's, in the plane.
    pub modulus: f64,
}

/// A point of an element.
pub(crate) struct ElementPoint {
    pub point: Point,
    /// Nodes, and their shape functions at the point.
    pub weights: Vec<(usize, f64)>,
    /// How far from the point a sensor on the element's skin may lie.
    pub allowance: f64,
}

/// What a calibration parameter multiplies.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Quantity {
    Modulus,
    Thickness,
    Density,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Scaling {
    pub quantity: Quantity,
    pub multiplier: f64,
}

impl Scaling {
    /// What `quantity` is multiplied by.
    pub fn of(self, quantity: Quantity) -> f64 {
        if quantity == self.quantity { self.multiplier } else { 1.0 }
    }
}
