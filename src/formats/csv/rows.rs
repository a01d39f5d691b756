//! Cuts the text into rows, and finds the delimiter and the header.

use super::cell::is_missing;
use super::heading::{Column, Role};
use crate::formats::units;

/// How many rows of titles may precede the header.
const HEADER_SEARCH: usize = 200;
/// Of names and of units.
const HEADER_ROWS: usize = 2;
/// In order of preference.
pub(super) const DELIMITERS: [u8; 4] = [b'\t', b';', b'|', b','];
/// From an ASCII character to its full-width form in Unicode.
const FULL_WIDTH_OFFSET: u32 = 0xfee0;

/// At least one of its cells is filled.
pub(super) struct Row {
    pub line: usize,
    pub cells: Vec<String>,
}

pub(super) struct HeaderPosition {
    pub delimiter: u8,
    /// How many rows precede the header.
    pub index: usize,
    /// Its cells.
    pub width: usize,
}

impl Row {
    /// `None` for a cell that is empty or marked as missing.
    pub(super) fn cell(&self, column: usize) -> Option<&str> {
        self.cells.get(column).map(String::as_str).filter(|cell| !is_missing(cell))
    }

    fn filled_cells(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }

    /// Whether a cell names the frequency by more than its unit.
    pub(super) fn is_header(&self) -> bool {
        self.cells.iter().any(|cell| {
            units::frequency(cell).is_none()
                && matches!(Column::new(cell).role, Role::Frequency { .. })
        })
    }

    fn is_data(&self) -> bool {
        let has_digit = self.cells.iter().any(|cell| cell.contains(|c: char| c.is_ascii_digit()));
        has_digit && !self.is_header() && !self.cells[0].starts_with(char::is_alphabetic)
    }

    pub(super) fn has_frequency_unit(&self) -> bool {
        self.cells.iter().any(|cell| units::frequency(cell).is_some())
    }

    /// `#1` is a label, and `#DIV/0!` or `####` a spreadsheet's error.
    pub(super) fn is_comment(&self) -> bool {
        let first = self.cells[0].as_str();
        let is_code_fence = first.starts_with("```");
        let is_rule = self.cells.len() == 1 && first.trim_matches('#').is_empty();
        if is_code_fence || is_rule {
            return true;
        }
        let Some(after_hash) = first.strip_prefix('#') else { return false };
        let is_label = after_hash.starts_with(|c: char| c.is_ascii_digit());
        let is_error =
            (first.ends_with(['!', '?', '#']) || first == "#N/A") && !first.contains(' ');
        !is_label && !is_error
    }

    pub(super) fn is_summary(&self) -> bool {
        let label = self.cells[0].to_lowercase();
        ["total", "sum", "mean", "average"].contains(&label.trim_end_matches(':'))
    }
}

pub(super) fn split(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    let mut builder = csv::ReaderBuilder::new();
    builder.delimiter(delimiter).has_headers(false).flexible(true);
    let records = builder.from_reader(text.as_bytes()).into_records().map_while(Result::ok);
    let rows = records.map(move |record| {
        let line = record.position().map_or(1, |position| line_number(text, position));
        Row { line, cells: record.iter().map(tidy).collect() }
    });
    rows.filter(|row| row.filled_cells() > 0)
}

/// The reader's position is that of the blank lines which it skipped.
fn line_number(text: &str, position: &csv::Position) -> usize {
    let from_position = text.bytes().skip(position.byte() as usize);
    let blank_lines = from_position.take_while(|&byte| byte == b'\n').count();
    position.line() as usize + blank_lines
}

fn tidy(cell: &str) -> String {
    let is_invisible = |c: char| c.is_whitespace() || "\u{feff}\u{200b}".contains(c);
    let cell = cell.trim_matches(is_invisible);
    // A space before the quote hides it from the reader.
    let unquoted = cell.strip_prefix('"').and_then(|cell| cell.strip_suffix('"'));
    unquoted.unwrap_or(cell).chars().map(to_half_width).collect()
}

/// East Asian keyboards type full-width forms of the ASCII characters.
fn to_half_width(character: char) -> char {
    match character {
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(character) - FULL_WIDTH_OFFSET) as u8),
        _ => character,
    }
}

/// Takes the first delimiter that splits a header, or else the first that finds one.
pub(super) fn find_header(text: &str) -> Option<HeaderPosition> {
    let mut single_column = None;
    for delimiter in DELIMITERS {
        let rows: Vec<Row> = split(text, delimiter).take(HEADER_SEARCH).collect();
        let Some(index) = header_index(&rows) else { continue };
        let position = HeaderPosition { delimiter, index, width: rows[index].cells.len() };
        if rows[index].cells.len() > 1 {
            return Some(position);
        }
        single_column.get_or_insert(position);
    }
    single_column
}

/// A title may name a frequency too, so the header is the widest such row before the numbers.
fn header_index(rows: &[Row]) -> Option<usize> {
    // A preamble may say `X axis unit, Hz` or `Frequency, 10`, and is followed by other such lines.
    let first_data = rows.iter().position(Row::is_data).unwrap_or(rows.len());
    let above_data = first_data.saturating_sub(HEADER_ROWS)..first_data;
    let is_wide = |&index: &usize| {
        rows.get(first_data).is_some_and(|data| rows[index].filled_cells() >= data.filled_cells())
    };
    let of_units =
        above_data.clone().filter(is_wide).find(|&index| rows[index].has_frequency_unit());
    if of_units.is_some() && !rows[above_data].iter().any(Row::is_header) {
        return of_units;
    }
    let Some(first) = rows.iter().position(Row::is_header) else {
        return rows.iter().position(Row::has_frequency_unit);
    };
    let before_data = (first..rows.len()).take_while(|&index| !rows[index].is_data());
    let candidates = before_data.filter(|&index| rows[index].is_header());
    candidates.max_by_key(|&index| rows[index].filled_cells())
}
