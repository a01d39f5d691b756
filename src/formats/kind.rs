//! Tells the kinds of data file apart by content.

use super::{arrays, csv, foreign, matrix, text, uff, workbook};
use crate::error::Result;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    /// By its format, or by its headings or the names of its variables.
    Measurements,
    Deck,
    Matrices,
    /// Any other text, such as a session or a table with no header.
    Text,
}

pub(crate) fn identify(path: impl AsRef<Path>) -> Result<Kind> {
    let path = path.as_ref();
    let bytes = text::read_bytes(path)?;
    if matrix::binary_format(&bytes).is_some() {
        let variables = matrix::variables(&bytes).and_then(Result::ok);
        let is_test = variables.is_some_and(|own| arrays::are_measurements(&own));
        return Ok(if is_test { Kind::Measurements } else { Kind::Matrices });
    }
    if uff::recognise(&bytes) || workbook::recognise(&bytes) {
        return Ok(Kind::Measurements);
    }
    let text = foreign::decode(&bytes, path)?;
    // A superelement's punch file lists its boundary grids, so grids alone decide last.
    let kind = if text.lines().any(occurs_only_in_decks) {
        Kind::Deck
    } else if matrix::recognise(&text) {
        Kind::Matrices
    } else if text.lines().any(|line| is_card(line, "GRID")) {
        Kind::Deck
    } else {
        foreign::check_text(&text, path)?;
        let is_session = text.lines().any(|line| line.trim_start().starts_with("version"));
        if csv::holds_measurements(&text) && !is_session { Kind::Measurements } else { Kind::Text }
    };
    Ok(kind)
}

/// What follows the keyword, if the line starts with it.
fn after<'a>(line: &'a str, keyword: &str) -> Option<&'a str> {
    let (start, rest) = line.split_at_checked(keyword.len())?;
    start.eq_ignore_ascii_case(keyword).then(|| rest.trim_start_matches(['*', ',', ' ', '\t']))
}

fn is_card(line: &str, name: &str) -> bool {
    after(line, name).is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
}

fn occurs_only_in_decks(line: &str) -> bool {
    // A long record has millions of lines, which all start with a number.
    if !line.trim_start().starts_with(char::is_alphabetic) {
        return false;
    }
    super::nastran::element_names().any(|name| is_card(line, name))
        || after(line.trim(), "CEND") == Some("")
        || after(line, "INCLUDE").is_some_and(|rest| rest.starts_with(['\'', '"']))
}
