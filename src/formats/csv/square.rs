//! A square table of numbers, with or without titles and labels around it.

use super::cell::{self, Decimals};
use super::rows::{self, DELIMITERS, Row};
use crate::error::{Error, Result};
use crate::formats::number::LARGEST;

/// How many rows of titles and comments may precede the numbers.
pub(in crate::formats) const MOST_TITLES: usize = 200;

pub(in crate::formats) struct Square {
    pub rows: Vec<Vec<f64>>,
    /// What was taken as labels, although it held numbers.
    pub note: Option<&'static str>,
}

/// Whether this has the header of a table of measurements.
pub(in crate::formats) fn names_a_frequency(text: &str) -> bool {
    // Trying every number as a heading would take longer than reading the matrix.
    let has_words = |line: &&str| line.contains(|c: char| c.is_alphabetic() && !"eE".contains(c));
    let titles: Vec<&str> = text.lines().take(MOST_TITLES).filter(has_words).collect();
    rows::find_header(&titles.join("\n")).is_some()
}

/// `None` if the text does not even start like one.
pub(in crate::formats) fn parse(text: &str) -> Option<Result<Square>> {
    let by_delimiter = DELIMITERS.into_iter().filter_map(|delimiter| {
        let rows = rows::split(text, delimiter).filter(|row| !is_comment(row));
        read_table(rows, delimiter)
    });
    let by_blanks = std::iter::once_with(|| {
        let rows = (1..).zip(text.lines()).map(|(line, text)| Row {
            line,
            cells: text.split_whitespace().map(str::to_owned).collect(),
        });
        read_table(rows.filter(|row| !row.cells.is_empty() && !is_comment(row)), b' ')
    });
    // `1,5 2,5` is cut in three by its commas, and only the blanks make a square of it.
    let mut first_fault = None;
    for table in by_delimiter.chain(by_blanks.flatten()) {
        match table {
            Ok(table) => return Some(Ok(table)),
            Err(fault) => first_fault = first_fault.or(Some(fault)),
        }
    }
    first_fault.map(Err)
}

fn is_comment(row: &Row) -> bool {
    row.is_comment() || row.cells[0].starts_with('%')
}

/// A label and then numbers; or a number and then anything, which is a damaged row and no title.
fn is_of_numbers(row: &Row) -> bool {
    let mut cells = row.cells.iter().skip(1).filter(|cell| !cell.is_empty()).peekable();
    cells.peek().is_some()
        && (cell::is_number(&row.cells[0]) || cells.all(|cell| cell::is_number(cell)))
}

fn read_table(rows: impl Iterator<Item = Row>, delimiter: u8) -> Option<Result<Square>> {
    let mut rows = rows.map(without_empty_end);
    let first = rows.by_ref().take(MOST_TITLES).find(is_of_numbers)?;
    // One more than a square with a header has, so that a long table is not read to its end.
    let most_others = first.cells.len() + 1;
    let mut rows: Vec<Row> = std::iter::once(first).chain(rows.take(most_others)).collect();
    drop_margin(&mut rows);
    let note = drop_labels(&mut rows);
    Some(read_numbers(&rows, delimiter).map(|rows| Square { rows, note }))
}

fn without_empty_end(mut row: Row) -> Row {
    while row.cells.pop_if(|cell| cell.is_empty()).is_some() {}
    row
}

/// Whether they run 0, 1, 2 or 1, 2, 3, as pandas and people number rows and columns.
fn count_up<'a>(cells: impl Iterator<Item = &'a String> + Clone) -> bool {
    [0, 1].into_iter().any(|first: usize| {
        (first..).zip(cells.clone()).all(|(number, cell)| cell.parse() == Ok(number))
    })
}

/// The empty columns on the left.
fn drop_margin(rows: &mut [Row]) {
    let blanks = |row: &Row| row.cells.iter().take_while(|cell| cell.is_empty()).count();
    let margin = rows.iter().map(blanks).min().unwrap_or(0);
    rows.iter_mut().for_each(|row| drop(row.cells.drain(..margin)));
}

/// A first row and a first column of labels. Returns a note if they were numbers.
fn drop_labels(rows: &mut Vec<Row>) -> Option<&'static str> {
    let width = rows[0].cells.len();
    let top = rows[0].cells.iter();
    let side = rows.iter().map(|row| &row.cells[0]);
    // A symmetric matrix with a damaged first cell also has the same numbers along both edges.
    // Labels are whole numbers that rise.
    let edge: Option<Vec<u64>> = top.clone().skip(1).map(|cell| cell.parse().ok()).collect();
    let has_corner = !cell::is_number(&rows[0].cells[0])
        && edge.is_some_and(|labels| labels.is_sorted_by(|a, b| a < b))
        && top.clone().skip(1).eq(side.clone().skip(1));
    let has_header = has_corner || (rows.len() == width + 1 && count_up(top));
    let is_wide = rows.len() + 1 == width;
    let has_numbered_rows = has_corner || (is_wide && count_up(side.clone()));
    let has_named_rows = is_wide && !side.clone().any(|cell| cell::is_number(cell));
    if has_header {
        rows.remove(0);
    }
    if has_numbered_rows || has_named_rows {
        rows.iter_mut().for_each(|row| drop(row.cells.remove(0)));
    }
    match (has_header, has_numbered_rows) {
        (true, true) => Some("the first row and column are taken as labels"),
        (true, false) => Some("the first row is taken as labels"),
        (false, true) => Some("the first column is taken as labels"),
        (false, false) => None,
    }
}

/// A row as programs write it. That is many times quicker than allowing for every spelling.
fn read_plain(row: &Row) -> Option<Vec<f64>> {
    let read = |cell: &String| cell.parse().ok().filter(|value: &f64| value.abs() <= LARGEST);
    row.cells.iter().map(read).collect()
}

fn read_numbers(rows: &[Row], delimiter: u8) -> Result<Vec<Vec<f64>>> {
    let width = rows[0].cells.len();
    if let Some(row) = rows.iter().find(|row| row.cells.len() != width) {
        let message = format!(
            "this row has {} cells and the first has {width}; write every value, zeros too",
            row.cells.len()
        );
        return Err(Error::input(message).at_line(row.line));
    }
    if rows.len() != width {
        let found = if rows.len() > width { "more".into() } else { rows.len().to_string() };
        let message = format!(
            "the table has {width} columns and {found} rows; give a square matrix, or lines such as `1,2,-100.5` of row, column and value, with no header"
        );
        return Err(Error::input(message).at_line(rows[0].line));
    }
    if delimiter != b';'
        && let Some(values) = rows.iter().map(read_plain).collect()
    {
        return Ok(values);
    }
    let cells = rows.iter().flat_map(|row| &row.cells).map(String::as_str);
    let decimals = Decimals::survey(cells, delimiter);
    let headings: Vec<String> = (1..=width).map(|column| format!("column {column}")).collect();
    let read_row = |row: &Row| {
        let values = row.cells.iter().zip(&headings).map(|(cell, name)| decimals.real(cell, name));
        values.collect::<Result<_>>().map_err(|error| error.at_line(row.line))
    };
    rows.iter().map(read_row).collect()
}
