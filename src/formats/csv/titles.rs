//! What the rows above a record's numbers say: the columns' names and units, and the sample rate.

use super::cell::is_missing;
use super::layout::{self, Layout};
use super::rows::Row;
use crate::formats::records;
use crate::formats::units::{self, Label};

/// The rows above the numbers that may make up the headings: names, units and kinds.
pub(super) const HEADING_ROWS: usize = 3;
/// How a row of a vendor's preamble starts that has an entry for each channel.
const NAME_KEYS: [&str; 4] = ["name", "channel name", "channel", "point id"];
const UNIT_KEYS: [&str; 6] = ["unit", "units", "eu", "y axis unit", "y_unit_label", "y unit"];

/// The rows above the numbers that may name a column, or give its unit.
pub(super) struct Titles<'a> {
    /// Those just above the numbers, the nearest first.
    headings: Vec<&'a Row>,
    /// One of those, if it holds only units. A word in it is a unit even if it is no known one.
    units: Option<&'a Row>,
    /// In a vendor's preamble.
    keyed_names: Option<&'a Row>,
    keyed_units: Option<&'a Row>,
}

impl<'a> Titles<'a> {
    pub(super) fn new(rows: &'a [Row], layout: &Layout) -> Self {
        let spans_the_table = |row: &&Row| {
            let filled =
                layout.columns.iter().filter(|&&own| !layout::heading(row, own).is_empty());
            filled.count() >= layout.columns.len().min(2) && !gives_a_rate(row)
        };
        // `Date: today` is an entry of the preamble.
        let is_heading = |row: &&Row| row.cells.len() == 1 || !row.cells[0].ends_with(':');
        let nearest = rows.iter().rev().take(HEADING_ROWS).take_while(spans_the_table);
        let mut headings: Vec<&Row> = nearest.filter(is_heading).collect();
        let is_bare_unit = |cell: &String| {
            let Label { name, unit } = Label::of(cell);
            name.is_empty() && !unit.is_empty()
        };
        let has_units = headings.len() > 1 && headings[0].cells.iter().any(is_bare_unit);
        let keyed = |keys: &[&str]| {
            let key = |row: &Row| layout::heading(row, 0).trim_end_matches(':').to_lowercase();
            rows.iter().rfind(|row| keys.contains(&key(row).as_str()))
        };
        Self {
            units: has_units.then(|| headings.remove(0)),
            headings,
            keyed_names: keyed(&NAME_KEYS),
            keyed_units: keyed(&UNIT_KEYS),
        }
    }

    /// As `name (unit)`.
    pub(super) fn heading(&self, column: usize) -> String {
        let cell = |row: &Row| {
            let text = layout::heading(row, column).trim_matches(['(', ')', '[', ']']);
            (!is_missing(text)).then(|| text.to_owned())
        };
        // The first cell of a keyed row is its key.
        let keyed = |row: Option<&Row>| row.filter(|_| column > 0).and_then(cell);
        let labels = || self.headings.iter().map(|row| Label::of(layout::heading(row, column)));
        let name = keyed(self.keyed_names)
            .or_else(|| labels().map(|own| own.name).find(|own| !own.is_empty()));
        let in_heading = || labels().map(|own| own.unit).find(|own| !own.is_empty());
        let unit =
            self.units.and_then(cell).or_else(in_heading).or_else(|| keyed(self.keyed_units));
        let unit = unit.map_or(String::new(), |unit| format!("({unit})"));
        format!("{} {unit}", name.unwrap_or_default()).trim().to_owned()
    }
}

pub(super) fn gives_a_rate(row: &Row) -> bool {
    rate_in_line(&row.cells.join(" ")).is_some()
}

/// From a line such as `Sample rate: 3.2 kHz` or `dt (s),0.001`.
pub(super) fn rate_in_line(line: &str) -> Option<f64> {
    let (name, rest) = line.split_at(line.find(|own: char| own.is_ascii_digit())?);
    let Label { name, unit } = Label::of(name.trim_end_matches([' ', '\t', ':', '=', ',', ';']));
    let end = rest.find(|own: char| !own.is_ascii_digit() && !".,eE+-".contains(own));
    let (digits, after) = rest.split_at(end.unwrap_or(rest.len()));
    // A comma is a decimal mark only if it is the one mark.
    let digits = digits.trim_end_matches(',');
    let value = match digits.matches(['.', ',']).count() {
        1 => digits.replace(',', "."),
        _ => digits.split(',').next()?.to_owned(),
    };
    let after = after.trim_matches([' ', '\t', ',', ';']);
    let is_unit = units::frequency(after).or(units::time(after)).is_some();
    records::sample_rate(&name, value.parse().ok()?, if is_unit { after } else { &unit })
}
