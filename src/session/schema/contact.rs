//! `[contacts]`, `[[bolts]]`, `[[static_loads]]` and `[preload]`, and how a fastener is tightened.

use super::structure::{Place, Position};
use super::table::{Checked, require, table, within};
use crate::session::units::*;
use serde::de::{self, Deserializer};
use serde::{Deserialize, Serialize};

/// K of T = K F d, for dry steel (Bickford, Introduction to the Design and Behavior of Bolted Joints).
pub(crate) const USUAL_NUT_FACTOR: f64 = 0.2;

table!(ContactTable {
    between: Option<[Parts; 2]> = None,
    /// From the first part to the second.
    direction: Option<Direction> = None,
    within: Option<Size> = None,
    gap_from_mesh: Option<bool> = None,
    links: Vec<ContactLink> = Vec::new(),
    /// Of each link.
    area: Option<Area> = None,
    normal_stiffness: Option<ContactStiffness> = None,
    tangential_stiffness: Option<ContactStiffness> = None,
    friction: Option<NonNegative> = None,
    gap: Option<Coordinate> = None,
    law: Option<String> = None,
});

/// One side of an interface.
#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct Parts(pub Vec<String>);

impl<'de> Deserialize<'de> for Parts {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match toml::Value::deserialize(deserializer)? {
            toml::Value::String(name) => Ok(Self(vec![name])),
            other => other
                .try_into()
                .map(Self)
                .map_err(|_| de::Error::custom("this is no part; give a name, or a list of names")),
        }
    }
}

// One contact point, between rows of matrices or between nodes. A negative row is reversed.
table!(ContactLink {
    normal: Option<i64> = None,
    tangential: Vec<i64> = Vec::new(),
    to_normal: Option<i64> = None,
    to_tangential: Vec<i64> = Vec::new(),
    #[serde(alias = "grid")]
    node: Option<i64> = None,
    #[serde(alias = "to_grid")]
    to_node: Option<i64> = None,
    /// In which the first node moves to close it.
    direction: Option<Direction> = None,
});

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct BoltRow {
    pub group: Option<String>,
    pub joins: [String; 2],
    pub start: Position,
    pub end: Option<Position>,
    pub count: Option<usize>,
    /// From the first part to the second.
    pub direction: Option<Direction>,
    pub diameter: Size,
    pub modulus: Modulus,
    pub hole_diameter: Option<Size>,
    pub washer_diameter: Size,
    pub washer_thickness: Option<Size>,
    pub mass: Option<Mass>,
    pub preload: Option<Force>,
    pub torque: Option<Torque>,
    pub nut_factor: Option<Positive>,
    #[serde(default)]
    pub loosened: Vec<Loosened>,
    #[serde(default)]
    pub left_out: Vec<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Loosened {
    #[serde(alias = "bolt")]
    pub fastener: u64,
    /// Of the preload, that is left.
    pub share: Positive,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StaticLoad {
    pub at: Option<Position>,
    pub part: Option<String>,
    #[serde(alias = "grid")]
    pub node: Option<i64>,
    pub dof: Option<usize>,
    pub direction: Option<Direction>,
    pub force: SignedForce,
}

impl StaticLoad {
    pub fn place(&self) -> Place {
        let Self { at, node, dof, direction, .. } = *self;
        Place { at, part: self.part.clone(), node, dof, direction, ..Place::default() }
    }
}

table!(PreloadTable { steps: usize = 10, friction: bool = true });

impl PreloadTable {
    pub(super) fn check(&self) -> Checked {
        within("preload.steps", self.steps, 1..=1_000)
    }
}

/// The keys that tighten a fastener or a bolt.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Tightening<'a> {
    pub preload: Option<Force>,
    pub torque: Option<Torque>,
    pub diameter: Option<Size>,
    pub nut_factor: Option<Positive>,
    pub loosened: &'a [Loosened],
}

impl Tightening<'_> {
    /// As given, or F = T / (K d).
    pub fn tension(&self) -> Option<f64> {
        let nut_factor = self.nut_factor.map_or(USUAL_NUT_FACTOR, |factor| factor.0);
        let from_torque = || Some(self.torque?.0 / (nut_factor * self.diameter?.0));
        self.preload.map(|force| force.0).or_else(from_torque)
    }

    /// Of that tension, in the fastener with this number.
    pub fn share(&self, number: u64) -> f64 {
        let own = self.loosened.iter().rfind(|own| own.fastener == number);
        own.map_or(1.0, |own| own.share.0)
    }

    /// How a torque became the tension.
    pub fn note(&self) -> Option<String> {
        let factor = match self.nut_factor {
            Some(factor) => format!("a nut factor of {}", factor.0),
            None => format!("an assumed `nut_factor` of {USUAL_NUT_FACTOR}"),
        };
        Some(format!(
            "{} N m with {factor} gives a preload of {:.0} N",
            self.torque?.0,
            self.tension()?
        ))
    }

    pub(in crate::session) fn check(&self, key: &str) -> Checked {
        let has_torque = self.torque.is_some();
        require(!has_torque || self.preload.is_none(), key, "give either `preload` or `torque`")?;
        require(
            !has_torque || self.diameter.is_some(),
            key,
            "a torque needs the bolt's `diameter`; add it",
        )?;
        let advice = "a nut factor turns a `torque` into a preload; give one, or remove it";
        require(has_torque || self.nut_factor.is_none(), &format!("{key}.nut_factor"), advice)
    }
}

impl BoltRow {
    pub fn tightening(&self) -> Tightening<'_> {
        let Self { preload, torque, nut_factor, .. } = *self;
        Tightening {
            preload,
            torque,
            diameter: Some(self.diameter),
            nut_factor,
            loosened: &self.loosened,
        }
    }

    pub fn hole(&self) -> f64 {
        self.hole_diameter.unwrap_or(self.diameter).0
    }

    pub(in crate::session) fn check(&self, key: &str) -> Checked {
        self.tightening().check(key)?;
        require(
            self.tightening().tension().is_some(),
            key,
            "the bolts are not tightened; give a `preload` or a `torque`",
        )?;
        require(
            self.hole() >= self.diameter.0,
            &format!("{key}.hole_diameter"),
            "the hole is narrower than the bolt; give a larger one",
        )?;
        require(
            self.washer_diameter.0 > self.hole(),
            &format!("{key}.washer_diameter"),
            "the washer would fall through the hole; give its outer diameter, and check the unit of each diameter",
        )?;
        let count = self.count.unwrap_or(1) as u64;
        let named = self.loosened.iter().map(|own| ("loosened", own.fastener));
        for (name, number) in named.chain(self.left_out.iter().map(|&own| ("left_out", own))) {
            let advice = format!("the row has no bolt {number}; count from 1 to {count}");
            require((1..=count).contains(&number), &format!("{key}.{name}"), &advice)?;
        }
        Ok(())
    }
}
