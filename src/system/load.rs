//! The load f F(t): where it acts, where the response is read, and how a level becomes F.

use crate::fe::geometry::Point;
use crate::numerics::sparse::{self, Row, Sparse};
use serde::{Deserialize, Serialize};
use std::ops::{Range, RangeFrom};

/// A displacement, or one of its derivatives in time.
#[derive(Clone, Copy, PartialEq, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kinematic {
    Displacement,
    Velocity,
    Acceleration,
}

impl Kinematic {
    pub const ALL: [Self; 3] = [Self::Displacement, Self::Velocity, Self::Acceleration];

    /// How often the displacement is differentiated.
    pub fn order(self) -> i32 {
        self as i32
    }

    pub fn name(self) -> &'static str {
        ["displacement", "velocity", "acceleration"][self as usize]
    }

    /// Of a level: that of its motion, or else the newton.
    pub fn unit(motion: Option<Self>) -> &'static str {
        motion.map_or("N", |motion| ["m", "m/s", "m/s2"][motion as usize])
    }

    /// The displacement of a sine at `omega` that has one unit of this.
    pub fn displacement(self, omega: f64) -> f64 {
        omega.powi(-self.order())
    }
}

/// A load's pattern or a sensor, on the degrees of freedom before constraints.
#[derive(Clone, Default, Debug)]
pub(crate) struct Probe {
    pub name: String,
    pub row: Row,
    /// Its position and direction, where the model has geometry.
    pub place: Option<(Point, Point)>,
}

/// What a test attaches to the structure.
#[derive(Clone, Default, Debug)]
pub(crate) struct Instruments {
    /// Each row is already multiplied by its force's share.
    pub forces: Vec<Probe>,
    pub base: Option<Base>,
    pub sensors: Vec<Probe>,
    /// What each dashpot stretches by, and its coefficient.
    pub dampers: Vec<(Row, f64)>,
}

/// Supports that move together, by b(t). The whole motion is u + r b, and the load is -M r b̈.
#[derive(Clone, Debug)]
pub(crate) struct Base {
    /// What the level is of.
    pub quantity: Kinematic,
    /// r, on the degrees of freedom before constraints.
    pub influence: Vec<f64>,
}

/// A [`Base`] as the ports see it. With b = B cos ωt the load is f F, where f = M r and F = ω² B.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct MovingBase {
    pub quantity: Kinematic,
    /// What each sensor reads of r.
    pub at_sensors: Vec<f64>,
}

impl MovingBase {
    /// F for a level of one.
    pub fn load(&self, omega: f64) -> f64 {
        omega * omega * self.quantity.displacement(omega)
    }
}

impl Instruments {
    /// The ports that follow the joints' own.
    pub fn rows(&self, mass: &Sparse) -> impl Iterator<Item = Row> {
        let load: Row = match &self.base {
            Some(base) => sparse::multiply(mass, &base.influence).into_iter().enumerate().collect(),
            None => self.forces.iter().flat_map(|force| force.row.clone()).collect(),
        };
        std::iter::once(load).chain(self.sensors.iter().map(|sensor| sensor.row.clone()))
    }

    pub fn moving_base(&self) -> Option<MovingBase> {
        let Base { quantity, influence } = self.base.as_ref()?;
        let reading =
            |sensor: &Probe| sensor.row.iter().map(|&(dof, weight)| weight * influence[dof]).sum();
        Some(MovingBase {
            quantity: *quantity,
            at_sensors: self.sensors.iter().map(reading).collect(),
        })
    }

    pub fn damper_matrix(&self, size: usize) -> Sparse {
        let (rows, coefficients): (Vec<Row>, Vec<f64>) = self.dampers.iter().cloned().unzip();
        sparse::weighted_gram(&sparse::from_rows(size, &rows), &coefficients)
    }

    pub fn sensor_names(&self) -> Vec<String> {
        self.sensors.iter().map(|sensor| sensor.name.clone()).collect()
    }
}

/// The order of the ports: the rows of B, then the load's pattern f, then one for each sensor.
#[derive(Clone, Copy)]
pub(crate) struct PortLayout {
    joint_rows: usize,
}

impl PortLayout {
    pub fn new(joint_rows: usize) -> Self {
        Self { joint_rows }
    }

    pub fn joints(self) -> Range<usize> {
        0..self.joint_rows
    }

    pub fn load(self) -> usize {
        self.joint_rows
    }

    /// How many ports take loads: the joints' and the load's own, which come first.
    pub fn inputs(self) -> usize {
        self.joint_rows + 1
    }

    pub fn sensor(self, sensor: usize) -> usize {
        self.inputs() + sensor
    }

    pub fn sensors(self) -> RangeFrom<usize> {
        self.inputs()..
    }
}

/// The first harmonic that a controller holds at the level, by setting the force.
#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) struct Control {
    pub quantity: Kinematic,
    /// Counts from 0.
    pub sensor: usize,
}

/// F(t) = level cos ωt, unless a controller sets its amplitude.
#[derive(Clone, Copy)]
pub(crate) struct HarmonicLoad {
    level: f64,
    pub control: Option<Control>,
}

impl HarmonicLoad {
    pub fn new(level: f64) -> Self {
        Self { level, control: None }
    }

    pub fn controlled(level: f64, control: Option<Control>) -> Self {
        Self { level, control }
    }

    pub fn level(self) -> f64 {
        self.level
    }
}
