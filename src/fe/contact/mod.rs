//! Contact between the faces of two parts, and the bolts that clamp them.

mod bolt;
mod facet;
mod interface;
mod mortar;
mod polygon;
#[cfg(test)]
mod tests;

pub(crate) use bolt::{Bolt, Hole, Seated};
pub(crate) use facet::Surfaces;
pub(crate) use interface::{Interface, Search};

use super::geometry::Point;
use crate::numerics::sparse::Row;

/// Where two parts can press and rub on each other.
#[derive(Clone, Debug)]
pub(crate) struct ContactPoint {
    pub group: String,
    /// How far it closes, and then how far it slides in up to two directions.
    pub rows: Vec<Row>,
    /// In N/m, by component, while it is closed and stuck.
    pub stiffness: [f64; 3],
    pub friction: f64,
    pub gap: f64,
    /// `None` for a link between two points.
    pub area: Option<f64>,
    /// Its position and its normal, where the model has geometry.
    pub place: Option<(Point, Point)>,
}

impl ContactPoint {
    /// Without friction nothing resists a slide, so only the closure is left.
    pub fn without_idle_rows(mut self) -> Self {
        if self.friction == 0.0 {
            self.rows.truncate(1);
        }
        self
    }

    pub fn springs(&self) -> impl Iterator<Item = (Row, f64)> {
        self.rows.iter().cloned().zip(self.stiffness)
    }
}
