//! The PARAM cards that change the model.

use super::layout::param;
use crate::error::Result;
use crate::fe::element::MassForm;
use crate::fe::model::Singularities;
use crate::formats::bulk::Card;

pub(super) const READ: [&str; 9] =
    ["AUTOMSET", "AUTOSPC", "CB2", "CK2", "CM2", "COUPMASS", "G", "K6ROT", "WTMASS"];
/// The manual's default.
const DEFAULT_K6ROT: f64 = 100.0;
/// K6ROT counts in millionths of G t.
const K6ROT_UNIT: f64 = 1e-6;

#[derive(Debug)]
pub(super) struct Parameters {
    pub mass_factor: f64,
    pub mass_form: MassForm,
    /// α of a shell's drilling stiffness α G t.
    pub drilling_penalty: f64,
    pub singularities: Singularities,
    /// AUTOMSET: a component may be named as dependent twice.
    pub chooses_dependents: bool,
    /// CK2, CM2 and CB2, which multiply the matrices that the case control selects.
    pub direct_factors: [f64; 3],
    /// G, the structural damping of the whole stiffness.
    pub loss_factor: f64,
}

impl Parameters {
    /// A later card overrides an earlier one.
    pub fn read(cards: &[Card]) -> Result<Self> {
        let mut parameters = Self {
            mass_factor: 1.0,
            mass_form: MassForm::Lumped,
            drilling_penalty: DEFAULT_K6ROT * K6ROT_UNIT,
            singularities: Singularities::AllHeld,
            chooses_dependents: false,
            direct_factors: [1.0; 3],
            loss_factor: 0.0,
        };
        for card in cards.iter().filter(|card| card.name == "PARAM") {
            let value = || card.required_real(param::V1);
            match card.text(param::N) {
                "WTMASS" if value()? <= 0.0 => {
                    return Err(card.error("the factor must be positive; correct it"));
                }
                "WTMASS" => parameters.mass_factor = value()?,
                "COUPMASS" if is_on(card)? => parameters.mass_form = MassForm::Consistent,
                "COUPMASS" => parameters.mass_form = MassForm::Lumped,
                // A negative value asks for the default.
                "K6ROT" if value()? >= 0.0 => parameters.drilling_penalty = value()? * K6ROT_UNIT,
                "AUTOSPC" if is_on(card)? => parameters.singularities = Singularities::AllHeld,
                "AUTOSPC" => parameters.singularities = Singularities::MasslessHeld,
                "AUTOMSET" => parameters.chooses_dependents = is_on(card)?,
                "G" => parameters.loss_factor = card.real_or_zero(param::V1)?,
                "CK2" => parameters.direct_factors[0] = value()?,
                "CM2" => parameters.direct_factors[1] = value()?,
                "CB2" => parameters.direct_factors[2] = value()?,
                _ => {}
            }
        }
        Ok(parameters)
    }
}

fn is_on(card: &Card) -> Result<bool> {
    Ok(match card.text(param::V1) {
        "YES" | "Y" => true,
        "NO" | "N" => false,
        _ => card.required_real(param::V1)? > 0.0,
    })
}
