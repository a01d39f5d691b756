//! Where the numbers of a long table stand, whatever precedes them.

use super::cell::{is_missing, is_number};
use super::rows::{self, DELIMITERS, Row};
use crate::error::{Error, Result};
use crate::formats::notes::quote;
use std::cmp::Reverse;

/// How many rows of titles may precede the numbers.
pub(super) const TITLE_SEARCH: usize = 200;
/// A column is one of numbers if it has one in every so many rows.
const ROWS_PER_NUMBER: usize = 4;
pub(super) const SPACES: u8 = b' ';

/// Without the empty cells at the end of a row, or between columns that spaces set apart.
pub(super) fn split(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    rows::split(text, delimiter).map(move |mut row| {
        while row.cells.pop_if(|cell| cell.is_empty()).is_some() {}
        if delimiter == SPACES {
            row.cells.retain(|cell| !cell.is_empty());
            join_units(&mut row.cells);
        }
        row
    })
}

/// A unit in brackets, or after its number, belongs to the word before it. The mark of a comment
/// belongs to no column.
fn join_units(cells: &mut Vec<String>) {
    cells.dedup_by(|cell, before| {
        let is_open = before.matches(['(', '[']).count() > before.matches([')', ']']).count();
        let is_unit = cell.starts_with(['(', '[']) && !is_bracketed(before);
        let follows_number = (cell == "Hz" || cell == "%") && is_number(before);
        let belongs = is_open || is_unit || follows_number || before == "#" || before == "%";
        if belongs {
            before.extend(is_open.then_some(' '));
            before.push_str(cell);
        }
        belongs
    });
}

/// The cells of one line that blanks set apart. Headings of several words are told by wider gaps,
/// if those give `width` cells.
pub(super) fn split_at_blanks(line: &str, width: usize) -> Vec<String> {
    let apart = line.split("  ").map(str::trim).filter(|cell| !cell.is_empty());
    if apart.clone().count() == width {
        return apart.map(str::to_owned).collect();
    }
    split(line, SPACES).next().map_or(Vec::new(), |row| row.cells)
}

pub(super) struct Layout {
    pub delimiter: u8,
    /// How many rows precede the numbers.
    pub titles: usize,
    /// Those that hold numbers.
    pub columns: Vec<usize>,
    /// The cells of a row of data.
    pub width: usize,
}

impl Layout {
    /// With the delimiter that gives the most rows of at least `fewest` numbers, and then the fewest
    /// other cells.
    pub(super) fn find(text: &str, fewest: usize) -> Option<Self> {
        let with = |delimiter: u8| {
            let rows: Vec<Row> = split(text, delimiter).take(TITLE_SEARCH).collect();
            let numeric: Vec<Vec<usize>> = rows.iter().map(numeric_columns).collect();
            let last = numeric.iter().rposition(|columns| columns.len() >= fewest)?;
            let columns = numeric[last].clone();
            let is_data = |own: &Vec<usize>| columns.iter().all(|column| own.contains(column));
            let titles = numeric.iter().position(is_data)?;
            let data_rows = numeric.iter().filter(|own| is_data(own)).count();
            let width = rows[last].cells.len();
            // A faulty cell in the last row must not hide its column.
            let is_numeric = |column: &usize| {
                let filled = numeric[titles..].iter().filter(|own| own.contains(column)).count();
                ROWS_PER_NUMBER * filled >= data_rows
            };
            let widest = numeric[titles..]
                .iter()
                .filter_map(|own| own.last())
                .max()
                .map_or(0, |last| last + 1);
            let other_cells = width - columns.len();
            let columns: Vec<usize> = (0..widest)
                .filter(|own| {
                    columns.contains(own) || (data_rows > ROWS_PER_NUMBER && is_numeric(own))
                })
                .collect();
            let width = columns.last().map_or(width, |last| width.max(last + 1));
            let rank = (Reverse(data_rows), other_cells);
            Some((rank, Self { delimiter, titles, columns, width }))
        };
        let candidates = DELIMITERS.into_iter().chain([SPACES]).filter_map(with);
        candidates.min_by_key(|(rank, _)| *rank).map(|(_, layout)| layout)
    }

    /// A single column is tried too, since `0,5` may be one number or two.
    pub(super) fn find_any(text: &str) -> Option<Self> {
        let several = Self::find(text, 2);
        let is_headed_as_one = |layout: &Self| {
            let last_title =
                layout.titles.checked_sub(1).and_then(|index| split(text, b',').nth(index));
            layout.delimiter == b','
                && layout.width == 2
                && last_title.is_some_and(|row| row.cells.len() == 1)
        };
        match several {
            Some(layout) if !is_headed_as_one(&layout) => Some(layout),
            several => Self::find(text, 1).or(several),
        }
    }

    /// A row of data with a faulty cell would otherwise pass for a title.
    pub(super) fn check_last_title(&self, row: &Row) -> Result<()> {
        let cells = || self.columns.iter().map(|&column| cell(row, column));
        let is_data = cells().any(is_number) || cells().all(is_missing);
        match cells().find(|cell| !is_number(cell)) {
            Some(fault) if is_data && row.cells.len() > 1 && !row.is_comment() => {
                let message = format!(
                    "{} is not a number; correct the row, or start it with # if it is a title",
                    if fault.is_empty() { "an empty cell".into() } else { quote(fault) }
                );
                Err(Error::input(message).at_line(row.line))
            }
            _ => Ok(()),
        }
    }
}

pub(super) fn numeric_columns(row: &Row) -> Vec<usize> {
    (0..row.cells.len()).filter(|&column| is_number(&row.cells[column])).collect()
}

pub(super) fn cell(row: &Row, column: usize) -> &str {
    row.cells.get(column).map_or("", String::as_str)
}

pub(super) fn heading(row: &Row, column: usize) -> &str {
    cell(row, column).trim_start_matches(['#', '%', '\'', ' '])
}

pub(super) fn is_bracketed(heading: &str) -> bool {
    heading.contains(['(', '['])
}
