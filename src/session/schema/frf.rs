//! `[frf]`: the cases and the harmonic balance, which every nonlinear analysis shares.

use super::table::{Checked, MODE_NUMBERS, require, table, within};
use crate::analysis::reduction::Method;
use crate::limits::{HIGHEST_HARMONIC, MOST_BRANCHES, MOST_HARMONICS, MOST_SAMPLES};
use crate::session::units::{Frequency, Level, Positive};
use crate::system::Kinematic;
use serde::de::{self, Deserializer};
use serde::{Deserialize, Serialize};

table!(FrfTable {
    laws: Vec<String> = vec!["jenkins".into()],
    modes: Vec<usize> = vec![1],
    levels: Vec<Level> = vec![Level::ONE],
    control: Controlled = Controlled::Force,
    bands: Vec<Band> = Vec::new(),
    sensor: Option<usize> = None,
    method: Method = Method::Condensed,
    /// By default as the laws need them.
    harmonics: Option<Harmonics> = None,
    samples: Option<usize> = None,
    warm_up_cycles: usize = 2,
    step: Positive = Positive(0.15),
    tolerance: Positive = Positive(1e-6),
    /// Direct solves in place of the modes and their remainder.
    direct: bool = false,
    /// By default only the workbench finds it.
    stability: Option<bool> = None,
    /// Whether to follow the branches from bifurcations, and whether to look for detached ones.
    follow: bool = false,
    isolas: bool = false,
    /// How the commands and the report draw a response.
    form: Form = Form::Receptance,
    scale: Scale = Scale::Log,
});

/// What the level is of: the load, or the response at the sensor.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Controlled {
    #[default]
    Force,
    Displacement,
    Velocity,
    Acceleration,
}

impl Controlled {
    pub fn motion(self) -> Option<Kinematic> {
        (self as usize).checked_sub(1).map(|order| Kinematic::ALL[order])
    }
}

/// Displacement, velocity or acceleration over the force.
#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Form {
    Receptance,
    Mobility,
    Accelerance,
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Scale {
    Log,
    Linear,
    Phase,
    Nyquist,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) enum Harmonics {
    Listed(Vec<usize>),
    /// As many as the accuracy of the peak needs.
    Automatic,
}

impl<'de> Deserialize<'de> for Harmonics {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let typed = toml::Value::deserialize(deserializer)?;
        // A flag or a field that takes a list makes one of the word.
        let alone = match typed.as_array().map(Vec::as_slice) {
            Some([only]) => only,
            _ => &typed,
        };
        if alone.as_str() == Some("auto") {
            return Ok(Self::Automatic);
        }
        typed.try_into().map(Self::Listed).map_err(|_| {
            de::Error::custom(
                "these are no harmonics; give a list of whole numbers such as [1, 3], or \"auto\"",
            )
        })
    }
}

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Band {
    pub mode: Option<usize>,
    pub from: Frequency,
    pub to: Frequency,
}

impl FrfTable {
    /// Of the commands and the report.
    pub fn wants_stability(&self) -> bool {
        self.stability == Some(true) || self.follow || self.isolas
    }

    pub(super) fn check(&self, sensors: usize) -> Checked {
        within("frf.sensor", self.sensor, 1..=sensors.max(1))?;
        within("frf.warm_up_cycles", self.warm_up_cycles, 1..=100)?;
        self.check_cases()?;
        self.check_harmonics()?;
        within("frf.samples", self.samples, 4..=MOST_SAMPLES)?;
        let advice = "give a tolerance from 1e-13 to 1e-3";
        require((1e-13..=1e-3).contains(&self.tolerance.0), "frf.tolerance", advice)?;
        require((0.005..=1.0).contains(&self.step.0), "frf.step", "give a step from 0.005 to 1")?;
        for (index, band) in self.bands.iter().enumerate() {
            let key = format!("frf.bands.{index}");
            within(&format!("{key}.mode"), band.mode, MODE_NUMBERS)?;
            let advice = "the band has no width; give two frequencies that differ";
            require(band.from != band.to, &key, advice)?;
        }
        Ok(())
    }

    fn check_cases(&self) -> Checked {
        let lists = [
            ("frf.laws", self.laws.len()),
            ("frf.modes", self.modes.len()),
            ("frf.levels", self.levels.len()),
        ];
        let mut branches = 1_usize;
        for (key, length) in lists {
            require(length > 0, key, "this list is empty; give at least one value")?;
            branches = branches.saturating_mul(length);
        }
        let advice =
            format!("this makes {branches} branches and the limit is {MOST_BRANCHES}; use fewer");
        require(branches <= MOST_BRANCHES, "frf", &advice)?;
        self.modes.iter().try_for_each(|&mode| within("frf.modes", mode, MODE_NUMBERS))
    }

    fn check_harmonics(&self) -> Checked {
        const KEY: &str = "frf.harmonics";
        let Some(Harmonics::Listed(given)) = &self.harmonics else { return Ok(()) };
        given.iter().try_for_each(|&harmonic| within(KEY, harmonic, 0..=HIGHEST_HARMONIC))?;
        let is_usable =
            given.contains(&1) && given.is_sorted_by(|a, b| a < b) && given.len() <= MOST_HARMONICS;
        let advice = format!("give up to {MOST_HARMONICS} harmonics in rising order, 1 among them");
        require(is_usable, KEY, &advice)
    }
}
