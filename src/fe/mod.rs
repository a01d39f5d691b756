//! Finite elements: mesh, elements, connectors, constraints and assembly, in SI units.
//!
//! Each kind of element implements [`element::Element`], and nothing else here tells them apart.
//! Only `mesher`, which makes them, knows beams, shells and solids.

pub(crate) mod assembly;
pub(crate) mod beam;
pub(crate) mod cell;
pub(crate) mod constraints;
pub(crate) mod contact;
pub(crate) mod dof;
pub(crate) mod element;
pub(crate) mod fit;
pub(crate) mod geometry;
pub(crate) mod isoparametric;
pub(crate) mod locate;
pub(crate) mod material;
pub(crate) mod mesher;
pub(crate) mod model;
pub(crate) mod parameter;
pub(crate) mod shell;
pub(crate) mod solid;
#[cfg(test)]
mod tests;
pub(crate) mod units;
