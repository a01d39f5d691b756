//! Finds the header of a table against frequency, and tells each column's role.

use super::cell::is_number;
use super::exported;
use super::heading::{Column, DampingUnit, Role};
use super::layout::{self, Layout, SPACES, TITLE_SEARCH};
use super::rows::{self, HeaderPosition, Row};
use crate::error::{Error, Result};
use crate::formats::notes::{Notes, quote};
use crate::formats::reading::Reading;
use crate::formats::units;
use std::borrow::Cow;

pub(super) struct Header {
    pub delimiter: u8,
    pub line: usize,
    /// The rows that make it up, which a long table may repeat.
    pub rows: Vec<Vec<String>>,
    /// How many rows precede the data.
    pub length: usize,
    pub columns: Vec<Column>,
}

/// The same table with tabs, if only blanks set its columns apart.
pub(super) fn with_delimiters(text: &str) -> Cow<'_, str> {
    let is_delimited = rows::find_header(text).is_some_and(|header| header.width > 1);
    let layout = Layout::find(text, 2).filter(|layout| layout.delimiter == SPACES && !is_delimited);
    let Some(layout) = layout else { return text.into() };
    // A label of two words, such as `Mode 1`, would seem to be two columns.
    let last_row =
        text.lines().take(TITLE_SEARCH).filter(|line| line.contains(char::is_numeric)).last();
    let wide_cells =
        last_row.map_or(0, |line| line.split("  ").filter(|own| !own.trim().is_empty()).count());
    let has_label =
        layout.columns.first().is_some_and(|&first| first > 0) && wide_cells + 1 == layout.width;
    let width = if has_label { wide_cells } else { layout.width };
    text.lines().map(|line| layout::split_at_blanks(line, width).join("\t") + "\n").collect()
}

impl Header {
    pub(super) fn find(text: &str, reading: &Reading, notes: &mut Notes) -> Result<Self> {
        let (mut header, headings) = match rows::find_header(text) {
            Some(position) => Self::at(text, position),
            None => Self::above_the_numbers(text, reading)?,
        };
        let line = header.line;
        let mut with_roles = || {
            reading.check_names(&headings)?;
            let exported = exported::headings(&headings)?;
            read_columns(&reading.renamed(exported.as_ref().unwrap_or(&headings)), notes)
        };
        header.columns = with_roles().map_err(|error| error.at_line(line))?;
        Ok(header)
    }

    /// With its headings. Their units may stand in the row below, or in the row above.
    fn at(text: &str, position: HeaderPosition) -> (Self, Vec<String>) {
        let HeaderPosition { delimiter, index, .. } = position;
        let mut titles: Vec<Row> = rows::split(text, delimiter).take(index + 2).collect();
        let mut own = titles.split_off(index);
        let has_no_digit =
            |row: &Row| !row.cells.iter().any(|cell| cell.contains(char::is_numeric));
        let starts_with_units = !own[0].is_header();
        let has_two_rows = own.get(1).is_some_and(|second| {
            second.has_frequency_unit()
                || (starts_with_units && second.cells.len() > 1 && has_no_digit(second))
        });
        own.truncate(1 + usize::from(has_two_rows));
        let [names, units] = match &own[..] {
            [first, second] if starts_with_units && !second.has_frequency_unit() => {
                [Some(second), Some(first)]
            }
            rows => [rows.first(), rows.get(1)],
        };
        let width = own[0].cells.len();
        let points = titles.iter().rfind(|row| row.cells[0].eq_ignore_ascii_case("point id"));
        let mut point = "";
        let mut headings = Vec::new();
        for column in 0..width {
            let name = names.map_or("", |row| heading_in(row, column));
            let unit =
                units.and_then(|row| row.cell(column)).filter(|unit| !states_unit(name, unit));
            let is_abscissa =
                starts_with_units && unit.is_some_and(|own| units::frequency(own).is_some());
            if is_abscissa {
                // Each curve has its own columns, and its name beside the key in the preamble.
                point = points.and_then(|row| row.cell(column + 1)).unwrap_or("");
            }
            headings.push(match unit {
                Some(unit) if is_abscissa => unit.to_owned(),
                Some(unit) => format!("{point} {name} [{unit}]").trim().to_owned(),
                None => name.to_owned(),
            });
        }
        let line = own[0].line;
        let length = index + own.len();
        let rows = own.into_iter().map(|row| row.cells).collect();
        (Self { delimiter, line, rows, length, columns: Vec::new() }, headings)
    }

    /// For a table in which only the user's headings name the frequency.
    fn above_the_numbers(text: &str, reading: &Reading) -> Result<(Self, Vec<String>)> {
        let layout = Layout::find_any(text);
        let last_title = layout.as_ref().and_then(|layout| {
            let row = rows::split(text, layout.delimiter).nth(layout.titles.checked_sub(1)?)?;
            (row.cells.len() >= layout.width && !row.cells.iter().all(|own| is_number(own)))
                .then_some(row)
        });
        let Some(layout) = layout.as_ref().filter(|_| !reading.columns.is_empty()) else {
            return Err(no_header(layout.is_some() && last_title.is_none()));
        };
        let heading =
            |column| last_title.as_ref().map_or("", |row| heading_in(row, column)).to_owned();
        let header = Self {
            delimiter: layout.delimiter,
            line: last_title.as_ref().map_or(1, |row| row.line),
            rows: Vec::new(),
            length: layout.titles,
            columns: Vec::new(),
        };
        let own: Vec<String> = (0..layout.width).map(heading).collect();
        // A column that nobody has named is left out.
        let named = |(index, own): (usize, String)| {
            if own.is_empty() { format!("unnamed {}", index + 1) } else { own }
        };
        Ok((header, own.into_iter().enumerate().map(named).collect()))
    }
}

pub(super) fn no_header(has_only_numbers: bool) -> Error {
    Error::input(if has_only_numbers {
        "the header is missing: there is no header row above the numbers; add one, such as `time (s), tip (g)` or `mode, frequency (Hz), damping (%)`, or name the columns, as in --column \"1=time (s)\""
    } else {
        "found no header row with a time or a frequency column; head the columns like `time (s), tip (g)` or `mode, frequency (Hz), damping (%)`, or name them, as in --column \"1=time (s)\""
    })
}

/// The header may be written as a comment, and a heading may be marked as text.
fn heading_in(row: &Row, column: usize) -> &str {
    let heading = layout::cell(row, column);
    heading.trim_start_matches(if column == 0 && heading.len() > 1 { '#' } else { '\'' })
}

fn states_unit(heading: &str, unit: &str) -> bool {
    let bare = |text: &str| text.to_lowercase().replace(['(', ')', '[', ']', '_'], " ");
    bare(heading).trim_end().ends_with(&format!(" {}", bare(unit).trim()))
}

fn read_columns(headings: &[String], notes: &mut Notes) -> Result<Vec<Column>> {
    let mut columns: Vec<Column> = headings.iter().map(|heading| Column::new(heading)).collect();
    set_aside_seconds(&mut columns, notes)?;
    for index in 0..columns.len() {
        let role = columns[index].role;
        let Some(earlier) = columns[..index].iter().find(|own| own.role.is_given_once_with(role))
        else {
            continue;
        };
        let heading = columns[index].heading.clone();
        if matches!(role, Role::Frequency { .. }) && heading == earlier.heading && heading.len() > 1
        {
            columns[index].role = Role::RepeatedFrequency;
        } else if heading.eq_ignore_ascii_case("f") {
            // Sensors may be lettered, so a second `f` is one of them.
            columns[index] = Column::values(heading);
        } else {
            let first = quote(&earlier.heading);
            let second = quote(&heading);
            return Err(Error::input(format!(
                "columns {first} and {second} give the same thing; keep one"
            )));
        }
    }
    Ok(columns)
}

/// A damped frequency, or a damping in hertz, serves only if the table has no better.
fn set_aside_seconds(columns: &mut [Column], notes: &mut Notes) -> Result<()> {
    let is_rate = |role| matches!(role, Role::Damping { unit: DampingUnit::Rate, .. });
    let has_ratio =
        columns.iter().any(|own| matches!(own.role, Role::Damping { .. }) && !is_rate(own.role));
    let is_damped = |role| matches!(role, Role::Frequency { is_damped: true, .. });
    let has_natural =
        columns.iter().any(|own| matches!(own.role, Role::Frequency { is_damped: false, .. }));
    for column in columns {
        if is_rate(column.role) && !has_ratio {
            return Err(Error::input(format!(
                "{} is ambiguous: a damping in Hz or rad/s may be the decay rate, or the half-power bandwidth, which is twice that; give a `damping ratio` or `damping (%)`",
                quote(&column.heading)
            )));
        }
        if is_rate(column.role) || (is_damped(column.role) && has_natural) {
            column.role = Role::Remark;
        } else if is_damped(column.role) {
            notes.add("the damped frequency stands for the natural one, which is 0.005 % higher at a damping ratio of 1 %");
        }
    }
    Ok(())
}
