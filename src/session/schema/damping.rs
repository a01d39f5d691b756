//! `[damping]` and `[[dampers]]`.

use super::structure::{Place, Position};
use super::table::{Checked, MODE_NUMBERS, require, table, within};
use crate::session::units::*;
use serde::de::{self, Deserializer};
use serde::{Deserialize, Serialize};

table!(DampingTable {
    ratios: Vec<RayleighRatio> = Vec::new(),
    alpha: Option<NonNegative> = None,
    beta: Option<NonNegative> = None,
    loss_factor: Option<LossFactor> = None,
    modal: Option<ModalDamping> = None,
    /// Whether βK and the loss factors act on the joints' springs too.
    across_joints: bool = true,
    from_deck: Option<bool> = None,
});

/// A point that Rayleigh damping is fitted through.
#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RayleighRatio {
    pub frequency: Option<Frequency>,
    pub mode: Option<usize>,
    pub ratio: DampingRatio,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) enum ModalDamping {
    Listed(Vec<ModalRatio>),
    /// Each measured mode gives its ratio to the mode that it is paired with.
    Measured,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ModalRatio {
    pub mode: usize,
    pub ratio: DampingRatio,
}

impl<'de> Deserialize<'de> for ModalDamping {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match toml::Value::deserialize(deserializer)? {
            toml::Value::String(word) if word == "measured" => Ok(Self::Measured),
            list @ toml::Value::Array(_) => list
                .try_into()
                .map(Self::Listed)
                .map_err(|error| de::Error::custom(error.message())),
            _ => Err(de::Error::custom(
                "these are no modal ratios; give a list such as [{ mode = 1, ratio = \"1 %\" }], or \"measured\"",
            )),
        }
    }
}

/// A dashpot from a place to the ground, or to a second place.
#[derive(Clone, Debug, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct DamperTable {
    pub at: Option<Position>,
    pub part: Option<String>,
    #[serde(alias = "grid")]
    pub node: Option<i64>,
    pub dof: Option<usize>,
    #[serde(alias = "to_dof", alias = "to_node", alias = "to_grid")]
    pub to: Option<OtherEnd>,
    pub to_part: Option<String>,
    pub direction: Option<Direction>,
    pub coefficient: Viscosity,
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) enum OtherEnd {
    At(Position),
    /// Of a row where the first end is one, and otherwise of a node.
    Number(u32),
}

impl<'de> Deserialize<'de> for OtherEnd {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let end = match toml::Value::deserialize(deserializer)? {
            number @ toml::Value::Integer(_) => number.try_into().map(Self::Number),
            position => position.try_into().map(Self::At),
        };
        end.map_err(|_| {
            de::Error::custom(
                "this is no place; give three coordinates, or the number of a grid or a row",
            )
        })
    }
}

impl DamperTable {
    /// The first end, and the second unless that is the ground.
    pub fn ends(&self, direction: Option<Direction>) -> (Place, Option<Place>) {
        let blank = Place { direction, ..Place::default() };
        let second = self.to.map(|end| match end {
            OtherEnd::At(at) => Place { at: Some(at), part: self.to_part.clone(), ..blank.clone() },
            OtherEnd::Number(row) if self.dof.is_some() => {
                Place { dof: Some(row as usize), ..blank.clone() }
            }
            OtherEnd::Number(node) => Place { node: Some(node.into()), ..blank.clone() },
        });
        let first =
            Place { at: self.at, part: self.part.clone(), node: self.node, dof: self.dof, ..blank };
        (first, second)
    }
}

impl DampingTable {
    /// Whether it gives every mode some damping.
    pub fn damps_every_mode(&self) -> bool {
        !self.ratios.is_empty()
            || self.alpha.is_some()
            || self.beta.is_some()
            || self.loss_factor.is_some()
    }

    /// Whether a deck's GE and PARAM G apply.
    pub fn takes_deck_losses(&self) -> bool {
        self.from_deck.unwrap_or(!self.damps_every_mode())
    }

    pub(super) fn check(&self) -> Checked {
        for (index, ratio) in self.ratios.iter().enumerate() {
            let key = format!("damping.ratios.{index}");
            let has_one_place = ratio.frequency.is_some() != ratio.mode.is_some();
            require(has_one_place, &key, "give either `frequency` or `mode` with each ratio")?;
            within(&format!("{key}.mode"), ratio.mode, MODE_NUMBERS)?;
        }
        if let Some(ModalDamping::Listed(ratios)) = &self.modal {
            for (index, ModalRatio { mode, .. }) in ratios.iter().enumerate() {
                let key = format!("damping.modal.{index}");
                within(&format!("{key}.mode"), *mode, MODE_NUMBERS)?;
                let is_first = ratios[..index].iter().all(|earlier| earlier.mode != *mode);
                require(is_first, &key, &format!("mode {mode} is given two ratios; keep one"))?;
            }
        }
        let has_factors = self.alpha.is_some() || self.beta.is_some();
        let advice = "give either `ratios` or `alpha` and `beta`, not both";
        require(!has_factors || self.ratios.is_empty(), "damping", advice)
    }
}
