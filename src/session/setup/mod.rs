//! The edits that take a bare deck to a nonlinear response, for the workbench and for `init`.

mod damping;
mod instruments;
mod joints;
mod starter;
mod test_files;

pub(crate) use instruments::Site;
pub(crate) use starter::{deck_table, starter_text};

use super::Session;
use super::document::{parse_value, value_text};
use crate::error::{Error, Result};
use starter::ASSUMED;
use std::path::Path;
use toml_edit::Value;

/// A key, and its new value or none.
type Edit = (String, Option<Value>);

const UNIT_KEYS: [&str; 2] = ["deck.length_unit", "deck.force_unit"];

impl Session {
    /// Whether a deck is taken to be in SI only because nobody has said what it is in.
    pub fn has_assumed_units(&self) -> bool {
        let deck = self.data.deck.as_ref();
        deck.is_some_and(|deck| deck.length_unit.0 == 1.0 && deck.force_unit.0 == 1.0)
            && self.text.contains(ASSUMED)
    }

    /// Of length and of force, as in "mm, N".
    pub fn units_text(&self) -> String {
        let unit = |key: &str| {
            let text = value_text(&self.text, key).unwrap_or_default();
            text.strip_prefix("1 ").unwrap_or(&text).to_owned()
        };
        UNIT_KEYS.map(unit).join(", ")
    }

    pub fn with_units(&self, text: &str) -> Result<Self> {
        let separator = if text.contains(',') { ',' } else { ' ' };
        let units = text.split(separator).map(str::trim).filter(|unit| !unit.is_empty());
        let [length, force] = units.collect::<Vec<_>>()[..] else {
            return Err(Error::input("give the deck's units of length and of force, as in mm, N"));
        };
        let edit = |(key, unit): (&str, &str)| {
            let has_number = !unit.starts_with(char::is_alphabetic);
            let value = if has_number { parse_value(unit) } else { format!("1 {unit}").into() };
            (key.to_owned(), Some(value))
        };
        let edits: Vec<Edit> = UNIT_KEYS.into_iter().zip([length, force]).map(edit).collect();
        self.with_text(&self.edited(&edits)?.text.replace(ASSUMED, ""))
    }

    /// The text for a copy in `folder`. A deck or a test within that folder is named from there, so
    /// that they can move together; every other path is made absolute.
    pub fn text_for_folder(&self, folder: &Path) -> Result<String> {
        let portable = self.with_text(&self.portable_text()?)?;
        let mut files = portable.data_files();
        files.retain(|(key, _)| key == "deck.file" || key.starts_with("tests."));
        let edit = |(key, file): (String, &String)| {
            (key, Some(super::quoted(&starter::path_from(folder, Path::new(file)))))
        };
        Ok(portable.edited(&files.into_iter().map(edit).collect::<Vec<_>>())?.text)
    }
}
