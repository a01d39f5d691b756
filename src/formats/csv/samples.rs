//! Time records: one row a sample, and one column a channel. Millions of rows are read side by side.

use super::cell::{Decimals, is_number};
use super::heading::{Column, Role};
use super::layout::{self, Layout, SPACES, TITLE_SEARCH};
use super::rows::Row;
use super::titles::{HEADING_ROWS, Titles, gives_a_rate, rate_in_line};
use crate::error::{Error, Result};
use crate::formats::notes::{Notes, quote};
use crate::formats::number::LARGEST;
use crate::formats::reading::{Reading, SKIP};
use crate::formats::records::{self, names_time};
use crate::formats::signals::Record;
use rayon::prelude::*;

/// The text is cut into pieces of about this many bytes, which threads share.
const PIECE: usize = 1 << 22;

/// A table that has been recognised, and not yet read.
pub(super) struct Samples<'a> {
    layout: Layout,
    /// One for each column of numbers, with the user's in their places.
    headings: Vec<String>,
    /// The rest of the text, and the number of its first line.
    data: &'a str,
    first_line: usize,
    decimals: Decimals,
    /// In Hz, as the preamble says.
    rate: Option<f64>,
    titles: Vec<Row>,
    /// Of every column, as in the file.
    own_headings: Vec<String>,
}

/// Whether these are the headings of time records. Beside a time, `f` is a force.
pub(in crate::formats) fn is_against_time(headings: &[String], has_rate: bool) -> bool {
    let has_time = headings.iter().any(|heading| names_time(heading));
    let is_frequency = |heading: &String| {
        matches!(Column::new(heading).role, Role::Frequency { .. })
            && !(has_time && heading.len() == 1)
    };
    (has_time || has_rate) && !headings.iter().any(is_frequency)
}

impl<'a> Samples<'a> {
    /// `None` if the table is not against time.
    pub(super) fn find(text: &'a str, reading: &Reading) -> Option<Self> {
        let layout = Layout::find_any(text)?;
        let mut titles: Vec<Row> =
            layout::split(text, layout.delimiter).take(TITLE_SEARCH).collect();
        let first_rows = titles.split_off(layout.titles);
        let first_line = first_rows.first()?.line;
        let preamble = &text[..text.split_inclusive('\n').take(first_line - 1).map(str::len).sum()];
        if layout.delimiter == SPACES {
            for row in &mut titles {
                let line = preamble.lines().nth(row.line - 1).unwrap_or("");
                row.cells = layout::split_at_blanks(
                    line.trim_start().trim_start_matches(['#', '%']),
                    layout.width,
                );
            }
            titles.retain(|row| !row.cells.is_empty());
        }
        let above = Titles::new(&titles, &layout);
        let own_headings: Vec<String> =
            (0..layout.width).map(|column| above.heading(column)).collect();
        let renamed = reading.renamed(&own_headings);
        let headings: Vec<String> =
            layout.columns.iter().map(|&own| renamed[own].clone()).collect();
        let rate = preamble.lines().find_map(rate_in_line);
        let cells = first_rows.iter().flat_map(|row| &row.cells).map(String::as_str);
        let decimals = Decimals::survey(cells, layout.delimiter);
        // A rate in the preamble may also be that behind an FRF, whose table has its own header.
        let has_rate = reading.sample_rate.or(rate).is_some();
        let has_frequencies = || {
            titles.iter().rev().take(HEADING_ROWS).any(|row| {
                row.cells.len() == layout.width
                    && row.has_frequency_unit()
                    && !row.cells.iter().any(|own| is_number(own))
            })
        };
        let data = &text[preamble.len()..];
        let is_of_time = is_against_time(&headings, has_rate)
            && !renamed.iter().any(|own| own.len() > 1 && super::names_frequency(own))
            && !has_frequencies();
        is_of_time.then_some(Self {
            layout,
            headings,
            data,
            first_line,
            decimals,
            rate,
            titles,
            own_headings,
        })
    }

    pub(super) fn read(mut self, reading: &Reading, notes: &mut Notes) -> Result<Vec<Record>> {
        if let Some((above, last)) = self.data.trim_end().rsplit_once('\n')
            && last.contains(char::is_alphabetic)
            && !last.contains(|own: char| own.is_ascii_digit())
        {
            notes.add(format!("skipped the last line, {}", quote(last.trim())));
            self.data = above;
        }
        reading.check_names(&self.own_headings)?;
        if self.own_headings.first().is_some_and(|first| first == "series") {
            super::exported::check_record(&self.own_headings, self.data)?;
        }
        if let Some(last) = self.titles.last().filter(|row| !gives_a_rate(row)) {
            self.layout.check_last_title(last)?;
        }
        let of_words = self.own_headings.iter().enumerate().filter(|(index, own)| {
            !(self.layout.columns.contains(index) || own.is_empty() || *own == "series")
        });
        notes.extend(
            of_words.map(|(_, own)| {
                format!("skipped the column {}, which holds no numbers", quote(own))
            }),
        );
        let pieces = self.pieces();
        let parsed: Vec<_> = pieces.par_iter().map(|piece| self.read_piece(piece)).collect();
        let mut columns = vec![Vec::new(); self.headings.len()];
        for (index, piece) in parsed.into_iter().enumerate() {
            let piece = piece.map_err(|(line, error)| {
                let before: usize = pieces[..index].iter().map(|own| own.lines().count()).sum();
                error.at_line(self.first_line + before + line)
            })?;
            columns.iter_mut().zip(piece).for_each(|(column, values)| column.extend(values));
        }
        let has_time = self.headings.iter().any(|heading| names_time(heading));
        if has_time && reading.sample_rate.is_some() {
            notes
                .add("the record has its own times, so the sample rate that was given is not used");
        } else if let (Some(rate), false, None) = (self.rate, has_time, reading.sample_rate) {
            notes.add(format!("the lines above the table give the sample rate as {rate} Hz"));
        }
        let columns = self.headings.into_iter().zip(columns).collect();
        records::from_columns(columns, reading.sample_rate.or(self.rate), notes)
    }

    /// Of whole lines.
    fn pieces(&self) -> Vec<&'a str> {
        let mut pieces = Vec::new();
        let mut rest = self.data;
        while !rest.is_empty() {
            let line_end = rest.bytes().skip(PIECE).position(|byte| byte == b'\n');
            let (piece, after) = rest.split_at(line_end.map_or(rest.len(), |at| PIECE + at + 1));
            pieces.push(piece);
            rest = after;
        }
        pieces
    }

    /// Its columns. A fault comes with its line within the piece, from 0.
    fn read_piece(&self, piece: &str) -> Result<Vec<Vec<f64>>, (usize, Error)> {
        let mut columns = vec![Vec::new(); self.headings.len()];
        let mut values = Vec::new();
        for (number, line) in piece.lines().enumerate() {
            if self.read_plain(line, &mut values).is_none() {
                values = self.read_with_care(line).map_err(|error| (number, error))?;
            }
            columns.iter_mut().zip(&values).for_each(|(column, &value)| column.push(value));
        }
        Ok(columns)
    }

    /// A row as programs write it, which is many times quicker than allowing for every spelling.
    fn read_plain(&self, line: &str, values: &mut Vec<f64>) -> Option<()> {
        let Layout { delimiter, columns, width, .. } = &self.layout;
        values.clear();
        let cells = line.split(char::from(*delimiter));
        for (index, cell) in cells.filter(|own| *delimiter != SPACES || !own.is_empty()).enumerate()
        {
            if columns.get(values.len()) == Some(&index) {
                values.push(
                    self.decimals.plain(cell.trim_ascii()).filter(|own| own.abs() <= LARGEST)?,
                );
            } else if index >= *width && !cell.is_empty() {
                return None;
            }
        }
        (values.len() == columns.len()).then_some(())
    }

    /// Empty for a line that holds no sample.
    fn read_with_care(&self, line: &str) -> Result<Vec<f64>> {
        let Some(row) = layout::split(line, self.layout.delimiter).next() else {
            return Ok(Vec::new());
        };
        let is_title = self.titles.iter().any(|title| title.cells == row.cells);
        if row.is_comment() || row.is_summary() || is_title {
            return Ok(Vec::new());
        }
        if layout::numeric_columns(&row).len() > self.layout.width {
            return Err(Error::input(
                "the row has more numbers than the others; if they have decimal commas, set them apart with a semicolon",
            ));
        }
        let value = |(&column, heading): (&usize, &String)| match heading.as_str() {
            SKIP => Ok(0.0),
            _ => self.decimals.real(layout::cell(&row, column), heading),
        };
        self.layout.columns.iter().zip(&self.headings).map(value).collect()
    }
}
