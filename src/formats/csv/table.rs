//! A table's columns and its rows of data, checked against each other.

use super::cell::Decimals;
use super::header::{self, Header};
use super::heading::{Column, Role};
use super::rows::{self, Row};
use crate::error::{Error, Result};
use crate::formats::notes::{Notes, quote};
use crate::formats::reading::Reading;
use crate::limits;
use num_complex::Complex64;
use std::collections::HashMap;

/// A cell is held as a string, which may be many times as long as its text.
const BYTES_PER_CHARACTER: f64 = 20.0;
/// Without a column for it, a run ends where the frequency jumps back by this many steps.
const STEPS_OF_A_NEW_RUN: f64 = 3.0;

/// With its label.
pub(super) type Run<'a> = (String, Vec<&'a Row>);

pub(super) struct Table {
    pub header_line: usize,
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    pub decimals: Decimals,
    frequency: FrequencyColumn,
}

#[derive(Clone, Copy)]
struct FrequencyColumn {
    index: usize,
    hertz_per_unit: f64,
}

impl Table {
    pub(super) fn parse(text: &str, reading: &Reading, notes: &mut Notes) -> Result<Self> {
        let text = &header::with_delimiters(text);
        let Header { delimiter, line, rows: header_rows, length, columns } =
            Header::find(text, reading, notes)?;
        let frequency = find_frequency(&columns).ok_or_else(|| header::no_header(false))?;
        limits::check_memory(
            BYTES_PER_CHARACTER * text.len() as f64,
            "reading this table",
            "export a narrower band",
        )?;
        let mut data = Vec::new();
        let rows = rows::split(text, delimiter).skip(length);
        for row in rows.filter(|row| !row.is_comment() && !header_rows.contains(&row.cells)) {
            if row.is_summary() {
                notes.add(format!("skipped the summary row on line {}", row.line));
                continue;
            }
            check_width(&row, &columns).map_err(|error| error.at_line(row.line))?;
            check_repeated_frequencies(&row, &columns, frequency.index)?;
            data.push(row);
        }
        if data.is_empty() {
            let message = "no rows follow the header; add the values";
            return Err(Error::input(message).at_line(line));
        }
        let cells = data.iter().flat_map(|row| row.cells.iter().zip(&columns));
        let numeric = cells.filter(|(_, column)| !matches!(column.role, Role::Remark | Role::Run));
        let decimals = Decimals::survey(numeric.map(|(cell, _)| cell.as_str()), delimiter);
        Ok(Self { header_line: line, columns, rows: data, decimals, frequency })
    }

    pub(super) fn real(&self, row: &Row, column: usize) -> Result<Option<f64>> {
        let Some(cell) = row.cell(column) else { return Ok(None) };
        self.decimals.real(cell, &self.columns[column].heading).map(Some)
    }

    pub(super) fn complex(&self, row: &Row, column: usize) -> Result<Option<Complex64>> {
        let Some(cell) = row.cell(column) else { return Ok(None) };
        self.decimals.complex(cell, &self.columns[column].heading).map(Some)
    }

    pub(super) fn frequencies_hz(&self) -> Result<Vec<f64>> {
        self.rows.iter().map(|row| self.frequency_hz(row)).collect()
    }

    /// The rows under each label of the run, in the order of their first rows. With no such column, all.
    pub(super) fn labelled_runs(&self) -> Vec<Run<'_>> {
        let columns =
            || (0..self.columns.len()).filter(|&index| self.columns[index].role == Role::Run);
        let mut runs: Vec<Run<'_>> = Vec::new();
        let mut places = HashMap::new();
        let mut place = 0;
        for row in &self.rows {
            let words = columns().filter_map(|own| row.cell(own)).flat_map(str::split_whitespace);
            let label = words.collect::<Vec<_>>().join(" ");
            // A label may stand only in the first row of its run.
            if !label.is_empty() || runs.is_empty() {
                place = *places.entry(label.clone()).or_insert(runs.len());
                runs.extend((place == runs.len()).then(|| (label, Vec::new())));
            }
            runs[place].1.push(row);
        }
        runs
    }

    /// The same, also cut wherever the frequency starts again, and numbered if they have no labels.
    pub(super) fn runs(&self) -> Result<Vec<Run<'_>>> {
        let labelled = self.labelled_runs();
        if labelled.len() > 1 {
            return Ok(labelled);
        }
        let frequencies = self.frequencies_hz()?;
        let mut starts = vec![0];
        for (index, &[first, second, third]) in frequencies.array_windows().enumerate() {
            let is_back =
                (third - second) / (second - first) < -STEPS_OF_A_NEW_RUN && second != first;
            if is_back && starts.last() != Some(&(index + 1)) {
                starts.push(index + 2);
            }
        }
        starts.push(self.rows.len());
        let run = |(number, ends): (usize, &[usize])| {
            (format!("run {number}"), self.rows[ends[0]..ends[1]].iter().collect())
        };
        Ok((1..).zip(starts.windows(2)).map(run).collect())
    }

    pub(super) fn frequency_hz(&self, row: &Row) -> Result<f64> {
        self.read_frequency(row).map_err(|error| error.at_line(row.line))
    }

    fn read_frequency(&self, row: &Row) -> Result<f64> {
        let FrequencyColumn { index, hertz_per_unit } = self.frequency;
        let Some(cell) = row.cell(index) else {
            return Err(Error::input("the frequency is missing; give it or remove the row"));
        };
        let (digits, hertz_per_unit) = match cell.strip_suffix("Hz") {
            Some(digits) => (digits, 1.0),
            None => (cell, hertz_per_unit),
        };
        let value = self.decimals.real(digits, &self.columns[index].heading)?;
        if value < 0.0 {
            return Err(Error::input(format!("the frequency {value} is negative; correct it")));
        }
        Ok(value * hertz_per_unit)
    }
}

fn find_frequency(columns: &[Column]) -> Option<FrequencyColumn> {
    columns.iter().enumerate().find_map(|(index, column)| match column.role {
        Role::Frequency { hertz_per_unit, .. } => Some(FrequencyColumn { index, hertz_per_unit }),
        _ => None,
    })
}

/// Curves side by side must share their frequencies.
fn check_repeated_frequencies(row: &Row, columns: &[Column], first: usize) -> Result<()> {
    let mut repeats =
        (0..columns.len()).filter(|&index| columns[index].role == Role::RepeatedFrequency);
    if repeats.any(|index| row.cell(index).is_some_and(|own| Some(own) != row.cell(first))) {
        let message = "the columns of frequency differ here; export curves with other frequencies to another file";
        return Err(Error::input(message).at_line(row.line));
    }
    Ok(())
}

/// A value with no heading, or a row that stops among its values, has slipped or been cut.
fn check_width(row: &Row, columns: &[Column]) -> Result<()> {
    let is_headed =
        |index: usize| columns.get(index).is_some_and(|column| !column.heading.is_empty());
    // Data frames write their row numbers first, without a heading.
    let mut unheaded = (1..row.cells.len()).filter(|&index| !is_headed(index));
    if let Some(cell) = unheaded.find_map(|index| row.cell(index)) {
        return Err(Error::input(format!(
            "{} is in a column with no heading; add the heading or, if the numbers have decimal \
             commas, set the columns apart with semicolons",
            quote(cell)
        )));
    }
    let is_a_row = |line: &str| line.split([',', ';', '\t']).count() >= columns.len().max(2);
    let holds_a_row = |cell: &String| cell.lines().skip(1).any(is_a_row);
    if row.cells.iter().any(holds_a_row) {
        return Err(Error::input("a quotation mark is not closed, so rows run together; close it"));
    }
    let holds_values = |index: usize| matches!(columns[index].role, Role::Values(_));
    let given = row.cells.len().min(columns.len());
    let lacks_values = (given..columns.len()).any(holds_values);
    let has_value = |index: usize| holds_values(index) && row.cell(index).is_some();
    if lacks_values && (0..given).any(has_value) {
        return Err(Error::input(format!(
            "the row has {given} cells but the header has {}; complete it, with empty cells for \
             points that were not measured",
            columns.len()
        )));
    }
    Ok(())
}
