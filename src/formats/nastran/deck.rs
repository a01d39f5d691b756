//! A deck ready to assemble: in its own units, with every reference turned into an index.

use crate::formats::frame::{Axes, Vector};
use serde::Serialize;

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Deck {
    /// Grids, shells, properties, materials, bushes, springs and masses are in order of id.
    pub grids: Vec<Grid>,
    pub shells: Vec<Shell>,
    pub shell_properties: Vec<ShellProperty>,
    pub materials: Vec<Material>,
    pub bushes: Vec<Bush>,
    pub springs: Vec<Spring>,
    /// An element comes after those on which its independent grid depends.
    pub rigid_elements: Vec<RigidElement>,
    pub masses: Vec<PointMass>,
    /// PARAM WTMASS, which multiplies every mass. It has not been applied.
    pub mass_factor: f64,
    /// PARAM COUPMASS; otherwise the mass is lumped.
    pub coupled_mass: bool,
    /// These two do not change the model, so they stay out of its digest.
    #[serde(skip)]
    pub notes: Vec<String>,
    #[serde(skip)]
    pub included: Vec<std::path::PathBuf>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Grid {
    pub id: u64,
    /// In the basic system.
    pub position: Vector,
    /// `axes[i]` is the basic unit vector of the CD system's direction `i` at this grid.
    pub axes: Axes,
    /// Translations and rotations in `axes`, from PS and the selected SPC set.
    pub fixed: [bool; 6],
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Shell {
    pub id: u64,
    /// Three or four distinct grids.
    pub grids: Vec<usize>,
    pub property: usize,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct ShellProperty {
    pub id: u64,
    pub thickness: f64,
    /// Gives the density; without it the bending material does. One of the two is present.
    pub membrane_material: Option<usize>,
    pub bending_material: Option<usize>,
    /// `None` means rigid in transverse shear.
    pub shear_material: Option<usize>,
    /// 12 I / T³.
    pub bending_ratio: f64,
    /// TS / T.
    pub shear_ratio: f64,
    /// Per area.
    pub nonstructural_mass: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Material {
    pub id: u64,
    pub youngs_modulus: f64,
    pub shear_modulus: f64,
    pub poissons_ratio: f64,
    pub density: f64,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Bush {
    pub id: u64,
    pub property_id: u64,
    pub first_grid: usize,
    /// `None` for ground.
    pub second_grid: Option<usize>,
    /// `axes[i]` is the basic unit vector of the element's axis `i`.
    pub axes: Axes,
    /// The basic position of the spring, to which each grid is tied rigidly.
    pub location: Vector,
    /// Along and about `axes`.
    pub stiffness: [f64; 6],
    pub damping: [f64; 6],
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Spring {
    pub id: u64,
    pub stiffness: f64,
    /// A grid, and a component from 0 to 5 in that grid's axes.
    pub first: (usize, usize),
    /// `None` for ground.
    pub second: Option<(usize, usize)>,
}

/// No component is dependent twice, or both dependent and fixed.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct RigidElement {
    pub id: u64,
    pub independent_grid: usize,
    /// In the axes of each dependent grid.
    pub components: [bool; 6],
    pub dependent_grids: Vec<usize>,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct PointMass {
    pub id: u64,
    pub grid: usize,
    pub mass: f64,
    /// From the grid to the centre of mass, in basic axes.
    pub offset: Vector,
    /// The tensor about the centre of mass, in basic axes, with its signs applied.
    pub inertia: [[f64; 3]; 3],
}
