//! What a modal test yields, whichever file it comes in.

use super::frame::{Axes, GLOBAL_AXES, Vector};
use super::signals::{Record, SteppedSine, TabulatedBackbone};
pub(crate) use super::units::Quantity;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::fmt;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Measurements {
    pub nodes: Vec<Node>,
    /// In the order of the file.
    pub modes: Vec<Mode>,
    pub frfs: Vec<Frf>,
    pub records: Vec<Record>,
    pub sines: Vec<SteppedSine>,
    pub backbones: Vec<TabulatedBackbone>,
    /// Another `frame_axes`, or other `positions`, would place or turn the nodes otherwise.
    pub depends_on_frames: bool,
    /// What was skipped or assumed.
    pub notes: Vec<String>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Node {
    pub id: u64,
    /// Global, in metres.
    pub position: Vector,
    /// The global unit vectors of directions 1, 2 and 3 here; `None` for the global axes.
    pub axes: Option<Axes>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Mode {
    pub frequency_hz: f64,
    pub damping_ratio: Option<f64>,
    /// The mode of the nominal model that this one stands for, counted from 1.
    pub model_mode: Option<usize>,
    pub shape: Option<Shape>,
}

/// Scaled as in the file. A point that was not measured is left out.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Shape {
    /// By column heading: a sensor's name or number.
    Sensors(Vec<(String, Complex64)>),
    /// By node: the translation in global axes.
    Nodes(Vec<(u64, [Complex64; 3])>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct NodeDirection {
    pub node: u64,
    /// 1 to 3 along the node's axes, 4 to 6 about them, negative against them, 0 not stated.
    pub direction: i8,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Frf {
    pub name: String,
    pub response: Option<NodeDirection>,
    pub reference: Option<NodeDirection>,
    pub quantity: Quantity,
    pub frequencies_hz: Vec<f64>,
    /// The quantity per force, in SI.
    pub values: Vec<Complex64>,
    /// False if the file gives only magnitudes.
    pub has_phase: bool,
}

impl Measurements {
    /// The global unit vector of a translation. A node that is not listed has the global axes.
    pub(crate) fn unit_vector(&self, at: NodeDirection) -> Option<Vector> {
        at.unit_vector(self.nodes.iter().find(|node| node.id == at.node))
    }
}

/// The axes of those nodes that have their own.
pub(super) fn local_axes(nodes: &[Node]) -> HashMap<u64, Axes> {
    nodes.iter().filter_map(|node| Some((node.id, node.axes?))).collect()
}

impl Frf {
    /// Frequencies in Hz with displacements per force, for motion as exp(iωt).
    /// `None` if the quantity is unknown. A velocity or acceleration loses its point at 0 Hz.
    pub(crate) fn receptance(&self) -> Option<Vec<(f64, Complex64)>> {
        if self.quantity == Quantity::Unknown {
            return None;
        }
        let mut points = Vec::new();
        for (&frequency, value) in self.frequencies_hz.iter().zip(&self.values) {
            let receptance = value / self.quantity.factor(frequency);
            if receptance.is_finite() {
                points.push((frequency, receptance));
            }
        }
        Some(points)
    }
}

impl NodeDirection {
    /// Reads names such as `13Z`, `13:-Z`, `.13.Z-` and `wing:13:+RX`.
    pub(super) fn from_name(name: &str) -> Option<Self> {
        let name = name.trim().to_ascii_uppercase();
        let last_digit = name.rfind(|c: char| c.is_ascii_digit())?;
        let (front, tail) = name.split_at(last_digit + 1);
        let digits = front.rsplit(|c: char| !c.is_ascii_digit()).next()?;
        let node = digits.parse().ok()?;
        let axis = tail.trim_matches(['.', ':', '_', ' ', '+', '-']);
        let (direction, _) = (1..=6).zip(AXIS_NAMES).find(|(_, name)| *name == axis)?;
        Some(Self { node, direction: if tail.contains('-') { -direction } else { direction } })
    }

    /// In global axes, given its `node` if that is known.
    pub(crate) fn unit_vector(self, node: Option<&Node>) -> Option<Vector> {
        let axes = node.and_then(|node| node.axes).unwrap_or(GLOBAL_AXES);
        let axis = axes.get(self.axis_index()?)?;
        Some(axis.map(|component| component * f64::from(self.direction.signum())))
    }

    pub(crate) fn is_rotation(self) -> bool {
        self.direction.abs() > 3
    }

    /// Counted from 0, as in `AXIS_NAMES`; `None` if the direction is not stated.
    fn axis_index(self) -> Option<usize> {
        usize::from(self.direction.unsigned_abs()).checked_sub(1)
    }
}

const AXIS_NAMES: [&str; 6] = ["X", "Y", "Z", "RX", "RY", "RZ"];

impl fmt::Display for NodeDirection {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.direction < 0 { '-' } else { '+' };
        match self.axis_index().and_then(|index| AXIS_NAMES.get(index)) {
            Some(axis) => write!(out, "{}{sign}{axis}", self.node),
            None => write!(out, "{}", self.node),
        }
    }
}

/// Real values that are never negative are magnitudes.
pub(super) fn show_a_phase(values: &[Complex64]) -> bool {
    values.iter().any(|value| value.im != 0.0 || value.re < 0.0)
}
