//! `[[tests]]` and `[identification]`: nonlinear tests, and the fitting of a law to them.

use super::table::{Checked, MODE_NUMBERS, require, table, within};
use crate::formats::reading::Reading;
use crate::session::units::{AnyQuantity, Force, Frequency, Number};
use serde::de::{self, Deserializer};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

pub(in crate::session) const MOST_TESTS: usize = 100;
const MOST_STARTS: usize = 200;
const MOST_LAWS: usize = 50;

table!(TestTable {
    file: String = String::new(),
    channel: Option<NameOrNumber> = None,
    band: Option<[Number; 2]> = None,
    /// The part of a record to look at, in seconds.
    window: Option<[Number; 2]> = None,
    columns: BTreeMap<String, String> = BTreeMap::new(),
    sample_rate: Option<Frequency> = None,
    sheet: Option<String> = None,
    /// Its amplitude, where the file gives none.
    force: Option<Force> = None,
    /// The model's, which the test's mode and channel stand for.
    mode: Option<usize> = None,
    sensor: Option<NameOrNumber> = None,
    compare: Option<Compared> = None,
    /// The range to fit, in the channel's quantity.
    amplitudes: Option<[AnyQuantity; 2]> = None,
    /// It is held against the fitted model, and takes no part in the fit.
    predict: bool = false,
});

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Compared {
    Backbone,
    Frf,
}

#[derive(Clone, Debug, PartialEq, Serialize)]
pub(crate) struct NameOrNumber(pub String);

impl<'de> Deserialize<'de> for NameOrNumber {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match toml::Value::deserialize(deserializer)? {
            toml::Value::String(name) => Ok(Self(name)),
            toml::Value::Integer(number) => Ok(Self(number.to_string())),
            _ => Err(de::Error::custom("give a name in quotes, or a number from 1")),
        }
    }
}

impl TestTable {
    pub fn reading(&self) -> Reading {
        Reading {
            columns: self.columns.clone(),
            sample_rate: self.sample_rate.map(|rate| rate.0),
            sheet: self.sheet.clone(),
            ..Reading::default()
        }
    }

    pub fn band_hz(&self) -> Option<[f64; 2]> {
        self.band.map(|band| band.map(|end| end.0))
    }

    /// Without its folder, which changes when a session is copied into a run.
    pub fn name(&self) -> &str {
        self.file.rsplit(['/', '\\']).next().unwrap_or(&self.file)
    }

    pub(super) fn check(&self, key: &str) -> Checked {
        require(!self.file.is_empty(), key, "the key `file` is missing from this table; add it")?;
        within(&format!("{key}.mode"), self.mode, MODE_NUMBERS)?;
        let is_band = self.band_hz().is_none_or(|[low, high]| 0.0 <= low && low < high);
        require(
            is_band,
            &format!("{key}.band"),
            "give two frequencies of zero or more, the lower first",
        )?;
        let is_window = self.window.is_none_or(|[start, end]| start.0 < end.0);
        require(is_window, &format!("{key}.window"), "give two times, the earlier first")?;
        let is_range = self.amplitudes.is_none_or(|[low, high]| low.0 < high.0);
        require(is_range, &format!("{key}.amplitudes"), "give the lower amplitude first")
    }
}

table!(IdentificationTable {
    /// By default those of `[frf]`, or with no model every law.
    laws: Vec<String> = Vec::new(),
    fit: Vec<String> = Vec::new(),
    bounds: BTreeMap<String, [AnyQuantity; 2]> = BTreeMap::new(),
    starts: usize = 6,
    /// Fit a one-mode oscillator, although there is a model.
    oscillator: bool = false,
    /// Let each mode's frequency differ from the model's by a factor.
    align: Option<bool> = None,
});

impl IdentificationTable {
    pub(super) fn check(&self) -> Checked {
        within("identification.starts", self.starts, 1..=MOST_STARTS)?;
        within("identification.laws", self.laws.len(), 0..=MOST_LAWS)?;
        let are_rising = self.bounds.values().all(|[low, high]| low.0 < high.0);
        require(are_rising, "identification.bounds", "give the lower bound first")
    }
}
