//! The keys that describe the structure.

use super::contact::{Loosened, Tightening};
use super::table::{Checked, require};
use crate::fe::parameter::Kind;
use crate::formats::matrix::Role;
use crate::session::units::*;
use crate::system::Kinematic;
use serde::de::{self, Deserializer};
use serde::{Deserialize, Serialize};

pub(crate) type Position = [Coordinate; 3];

#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct ModelTable {
    pub mesh_size: Option<Size>,
    pub fasteners: Fastening,
    pub rigid_body_modes: Option<usize>,
    pub membrane: Option<MembraneKind>,
}

/// How the shells of patches and sections stretch in their plane.
#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum MembraneKind {
    Bilinear,
    IncompatibleModes,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Fastening {
    #[default]
    Compliant,
    Rigid,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MaterialTable {
    pub modulus: Modulus,
    pub poisson: Poisson,
    pub density: Density,
    pub loss_factor: Option<LossFactor>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct PatchTable {
    pub name: String,
    pub part: Option<String>,
    pub group: Option<String>,
    pub material: String,
    pub thickness: Size,
    pub origin: Option<Position>,
    pub size: Option<[Size; 2]>,
    pub axes: Option<[Direction; 2]>,
    pub corners: Option<[Position; 4]>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Shape {
    Angle,
    Channel,
    Polyline,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SectionTable {
    pub name: String,
    pub part: Option<String>,
    #[serde(default)]
    pub groups: Vec<String>,
    pub material: String,
    pub thickness: Size,
    pub shape: Shape,
    pub start: Position,
    pub end: Position,
    pub axes: [Direction; 2],
    pub width: Option<Size>,
    pub depth: Option<Size>,
    #[serde(default)]
    pub profile: Vec<[Coordinate; 2]>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct BeamTable {
    pub name: String,
    pub part: Option<String>,
    pub group: Option<String>,
    pub material: String,
    pub start: Position,
    pub end: Position,
    /// The direction of the section's height.
    pub orientation: Option<Direction>,
    /// From the line between `start` and `end` to the centroids.
    pub offset: Option<Position>,
    pub profile: Option<String>,
    #[serde(default)]
    pub dimensions: Vec<Coordinate>,
    pub area: Option<Area>,
    /// For bending along the height, and across it.
    pub second_moments: Option<[SecondMoment; 2]>,
    pub torsion_constant: Option<SecondMoment>,
    pub shear_factors: Option<[Positive; 2]>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct BlockTable {
    pub name: String,
    pub part: Option<String>,
    pub group: Option<String>,
    pub material: String,
    pub origin: Option<Position>,
    pub size: [Size; 3],
    pub axes: Option<[Direction; 2]>,
    pub divisions: Option<[usize; 3]>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct FastenerRow {
    pub group: String,
    pub joins: [String; 2],
    pub start: Position,
    pub end: Option<Position>,
    pub count: Option<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Component {
    X,
    Y,
    Z,
    Rx,
    Ry,
    Rz,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SupportTable {
    pub part: Option<String>,
    pub from: Position,
    pub to: Option<Position>,
    pub fix: Option<Vec<Component>>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MassTable {
    pub part: Option<String>,
    pub at: Position,
    pub mass: Mass,
    #[serde(default)]
    pub inertia: [Inertia; 3],
}

/// Joints that share their stiffness and knees.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct JointGroup {
    pub stiffness: Option<Stiffness>,
    pub rotational_stiffness: Option<Torsion>,
    pub washer_radius: Option<Size>,
    pub huth: Option<HuthTable>,
    /// The knees do not change the linear model, so they stay out of its key.
    #[serde(skip_serializing)]
    pub slip_knee: Option<Size>,
    #[serde(skip_serializing)]
    pub rotation_knee: Option<Angle>,
    /// Nor do these, which set them.
    #[serde(skip_serializing)]
    pub preload: Option<Force>,
    #[serde(skip_serializing)]
    pub torque: Option<Torque>,
    #[serde(skip_serializing)]
    pub diameter: Option<Size>,
    #[serde(skip_serializing)]
    pub nut_factor: Option<Positive>,
    #[serde(skip_serializing)]
    pub friction: Option<Positive>,
    #[serde(skip_serializing)]
    pub loosened: Vec<Loosened>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub left_out: Vec<u64>,
    pub properties: Vec<u64>,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub elements: Vec<u64>,
    pub axis: Option<Component>,
    pub links: Vec<Link>,
    pub in_stiffness: Option<bool>,
}

/// In metres, for a group that gives none.
pub(crate) const USUAL_WASHER_RADIUS: f64 = 0.005;

impl JointGroup {
    pub fn tightening(&self) -> Tightening<'_> {
        let Self { preload, torque, nut_factor, .. } = *self;
        let diameter = self.diameter.or(self.huth.as_ref().map(|huth| huth.diameter));
        Tightening { preload, torque, diameter, nut_factor, loosened: &self.loosened }
    }

    pub(in crate::session) fn check(&self, key: &str) -> Checked {
        self.tightening().check(key)?;
        let is_tightened = self.tightening().tension().is_some();
        let advice =
            "the knees need both `friction` and a `preload` or a `torque`; add what is missing";
        require(is_tightened == self.friction.is_some(), key, advice)?;
        let advice = "the preload and the friction set the slip knee; remove them, or this key";
        require(!is_tightened || self.slip_knee.is_none(), &format!("{key}.slip_knee"), advice)
    }
}

/// The fastener whose slip stiffness Huth's formula gives.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct HuthTable {
    pub diameter: Size,
    pub modulus: Modulus,
    pub kind: HuthKind,
    /// Of the two sheets, in place of the model's.
    pub thicknesses: Option<[Size; 2]>,
    pub moduli: Option<[Modulus; 2]>,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum HuthKind {
    BoltedMetal,
    RivetedMetal,
    BoltedGraphite,
}

/// One joint element between degrees of freedom of imported matrices.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Link {
    pub dofs: Vec<usize>,
    pub to_dofs: Vec<usize>,
    pub node: Option<i64>,
    pub to_node: Option<i64>,
    pub components: Vec<Component>,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ParameterTable {
    pub name: String,
    #[serde(default)]
    pub kind: Kind,
    pub groups: Option<Vec<String>>,
    pub value: Option<Number>,
    /// Bounds do not change the model, so they stay out of its key.
    #[serde(skip_serializing)]
    pub bounds: Option<[Number; 2]>,
}

/// Where a force acts or a sensor reads.
#[derive(Clone, Debug, Default, Deserialize, Serialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Place {
    pub name: Option<String>,
    pub at: Option<Position>,
    pub part: Option<String>,
    #[serde(alias = "grid")]
    pub node: Option<i64>,
    pub dof: Option<usize>,
    pub direction: Option<Direction>,
    /// Of the level, for one of several forces.
    pub share: Option<Number>,
}

/// Supports that move together.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct BaseTable {
    pub direction: Option<Direction>,
    /// For matrices: how far each row moves with the base.
    pub influence: Option<Vec<Number>>,
    pub quantity: Kinematic,
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct DeckTable {
    /// Keys hold the deck's content rather than its path.
    #[serde(skip_serializing)]
    pub file: String,
    pub length_unit: Size,
    pub force_unit: Force,
}

#[derive(Clone, Debug, PartialEq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MatricesTable {
    /// Holds the stiffness and the mass, unless they have keys of their own.
    #[serde(default, deserialize_with = "file_name")]
    pub file: Option<MatrixSource>,
    pub stiffness: Option<MatrixSource>,
    pub mass: Option<MatrixSource>,
    pub damping: Option<MatrixSource>,
    /// Of the stiffness, mass and damping matrix within a file of several.
    #[serde(default, deserialize_with = "matrix_names")]
    pub names: Vec<String>,
    /// The file that gives each row's node and component, if it is not found by its name.
    pub mapping: Option<String>,
}

fn file_name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Option<MatrixSource>, D::Error> {
    String::deserialize(deserializer).map(|name| Some(MatrixSource::File(name)))
}

/// A list, or `K,M` as it is typed on a command line.
fn matrix_names<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "give the names as a list, such as [\"KAA\", \"MAA\"]")]
    enum Names {
        Listed(Vec<String>),
        Joined(String),
    }
    Ok(match Names::deserialize(deserializer)? {
        Names::Listed(names) => names,
        Names::Joined(text) => text.split(',').map(|name| name.trim().to_owned()).collect(),
    })
}

impl MatricesTable {
    /// `file` gives the damping only if `names` has a third.
    pub fn source(&self, role: Role) -> Option<&MatrixSource> {
        let own = match role {
            Role::Stiffness => &self.stiffness,
            Role::Mass => &self.mass,
            Role::Damping => &self.damping,
        };
        let is_in_file = role != Role::Damping || self.names.len() > role as usize;
        own.as_ref().or(self.file.as_ref().filter(|_| is_in_file))
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum MatrixSource {
    File(String),
    Rows(Vec<Vec<f64>>),
}

impl<'de> Deserialize<'de> for MatrixSource {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let rows = match toml::Value::deserialize(deserializer)? {
            toml::Value::String(file) => return Ok(Self::File(file)),
            other => other.try_into::<Vec<Vec<f64>>>().ok(),
        };
        let is_usable = |rows: &Vec<Vec<f64>>| {
            !rows.is_empty()
                && rows.iter().all(|row| {
                    row.len() == rows.len() && row.iter().all(|value| value.abs() < 1e30)
                })
        };
        let advice = "this is no matrix; give a file name, or as many rows of numbers as each is long, such as [[2, -1], [-1, 2]]";
        rows.filter(is_usable).map(Self::Rows).ok_or_else(|| de::Error::custom(advice))
    }
}
