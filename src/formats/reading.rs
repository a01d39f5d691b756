//! What the user says about a file that the file does not say itself.

use super::notes::quote;
use super::units::Label;
use crate::error::{Error, Result, suggest};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// The heading that leaves a column out.
pub(super) const SKIP: &str = "skip";

#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Reading {
    /// New headings, by the name of a column or a variable, or by its number from 1.
    pub columns: BTreeMap<String, String>,
    /// In Hz, for a record that has no times.
    pub sample_rate: Option<f64>,
    pub sheet: Option<String>,
    pub frame_axes: FrameAxes,
    pub positions: Positions,
}

/// Where dataset 2420 has the axes of a coordinate system.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum FrameAxes {
    #[default]
    Rows,
    Columns,
}

/// The system in which dataset 2411 gives a node's position.
#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Positions {
    #[default]
    Global,
    /// The one that the node names.
    Local,
}

impl Reading {
    /// The heading that the user gives to the column with this name, or at this index from 0.
    pub(super) fn heading(&self, name: &str, index: Option<usize>) -> Option<&str> {
        let by_name = self.columns.iter().find(|(key, _)| names(key, name));
        let by_number = || self.columns.get(&(index? + 1).to_string());
        by_name.map(|(_, heading)| heading).or_else(by_number).map(String::as_str)
    }

    /// The headings, with the user's in their places.
    pub(super) fn renamed(&self, headings: &[String]) -> Vec<String> {
        let renamed = |(index, own): (usize, &String)| {
            self.heading(own, Some(index)).unwrap_or(own).to_owned()
        };
        headings.iter().enumerate().map(renamed).collect()
    }

    /// Refuses a heading for a column that is not among these.
    pub(super) fn check_names(&self, present: &[String]) -> Result<()> {
        let is_present = |key: &&String| {
            key.parse().is_ok_and(|number| (1..=present.len()).contains(&number))
                || present.iter().any(|name| names(key, name))
        };
        let Some(stray) = self.columns.keys().find(|key| !is_present(key)) else { return Ok(()) };
        let named = present.iter().filter(|name| !name.is_empty());
        let advice = match named.clone().next() {
            Some(_) => suggest(stray, named),
            None => format!("number them from 1 to {}", present.len()),
        };
        Err(Error::input(format!("there is no column or variable {}; {advice}", quote(stray))))
    }
}

/// In any letter case, with or without the unit.
fn names(key: &str, heading: &str) -> bool {
    key.eq_ignore_ascii_case(heading) || key.eq_ignore_ascii_case(&Label::of(heading).name)
}
