//! A load against time: two columns, with or without a header.

use super::cell::{Decimals, is_number};
use super::rows::{self, DELIMITERS, Row};
use crate::error::{Error, Result};
use crate::formats::measurements::Quantity;
use crate::formats::notes::{Notes, quote};
use crate::formats::{foreign, matrix, text, units};
use serde::Serialize;
use std::path::Path;

/// How many rows of titles may precede the numbers.
const TITLE_SEARCH: usize = 200;
/// A row as text, and then as numbers.
const BYTES_PER_ROW: f64 = 250.0;
const SPACES: u8 = b' ';

#[derive(Serialize)]
pub(crate) struct LoadHistory {
    /// Time and load in SI, with the times rising. There are two at least.
    pub samples: Vec<[f64; 2]>,
    /// As the unit in the header says; `None` if there is none.
    pub kind: Option<LoadKind>,
    pub notes: Vec<String>,
}

#[derive(Clone, Copy, PartialEq, Debug, Serialize)]
pub(crate) enum LoadKind {
    Force,
    Acceleration,
}

pub(crate) fn read(path: &Path) -> Result<LoadHistory> {
    let bytes = text::read_bytes(path)?;
    text::check_room(bytes.iter().filter(|&&byte| byte == b'\n').count(), BYTES_PER_ROW, path)?;
    parse(&bytes).map_err(|error| error.in_file(path))
}

pub(in crate::formats) fn parse(bytes: &[u8]) -> Result<LoadHistory> {
    if let Some(format) = matrix::binary_format(bytes).or_else(|| foreign::name(bytes)) {
        return Err(Error::input(format!("this is {format}; save the history as CSV")));
    }
    let text = text::decode(bytes)?;
    let Some((delimiter, first)) = find_numbers(&text) else {
        return Err(Error::input(
            "found no row of numbers; give the time and the load in two columns, as in `time (s), force (N)`",
        ));
    };
    let mut titles: Vec<Row> = split(&text, delimiter).collect();
    let mut data = titles.split_off(first);
    data.retain(|row| !row.is_comment());
    let mut notes = Notes::default();
    let header = Header::of(&titles, &mut notes)?;
    let decimals =
        Decimals::survey(data.iter().flat_map(|row| &row.cells).map(String::as_str), delimiter);
    let mut samples: Vec<[f64; 2]> = Vec::new();
    for row in &data {
        let [time, load] =
            header.sample(row, &decimals).map_err(|error| error.at_line(row.line))?;
        if samples.last().is_some_and(|&[before, _]| time <= before) {
            let message = "the time does not rise here; put the time first, and give each instant once and in order";
            return Err(Error::input(message).at_line(row.line));
        }
        samples.push([time, load]);
    }
    if samples.len() < 2 {
        return Err(
            Error::input("a history needs two rows at least; add more").at_line(data[0].line)
        );
    }
    Ok(LoadHistory { samples, kind: header.kind, notes: notes.finish() })
}

/// Without the empty cells at the end of a row, or between columns that spaces set apart.
fn split(text: &str, delimiter: u8) -> impl Iterator<Item = Row> {
    rows::split(text, delimiter).map(move |mut row| {
        while row.cells.pop_if(|cell| cell.is_empty()).is_some() {}
        if delimiter == SPACES {
            row.cells.retain(|cell| !cell.is_empty());
        }
        row
    })
}

/// The delimiter that gives the earliest row of several numbers, and how many rows precede that.
fn find_numbers(text: &str) -> Option<(u8, usize)> {
    let first_of = |delimiter: u8| {
        let is_numbers =
            |row: &Row| row.cells.len() > 1 && row.cells.iter().all(|cell| is_number(cell));
        let (index, row) = split(text, delimiter)
            .take(TITLE_SEARCH)
            .enumerate()
            .find(|(_, row)| is_numbers(row))?;
        Some((row.line, delimiter, index))
    };
    let candidates = DELIMITERS.into_iter().chain([SPACES]).filter_map(first_of);
    candidates.min_by_key(|&(line, ..)| line).map(|(_, delimiter, index)| (delimiter, index))
}

struct Header {
    /// Of the time and of the load: its column, and its unit in SI.
    columns: [usize; 2],
    scales: [f64; 2],
    kind: Option<LoadKind>,
}

impl Header {
    /// From the last two `titles`, of which the second may hold only the units.
    fn of(titles: &[Row], notes: &mut Notes) -> Result<Self> {
        let mut header = Self { columns: [0, 1], scales: [1.0; 2], kind: None };
        let mut has_time_unit = false;
        if let Some(last) =
            titles.last().filter(|row| row.cells.len() > 1 && is_number(&row.cells[0]))
        {
            let message = "this row has a time but no number for the load; correct or remove it";
            return Err(Error::input(message).at_line(last.line));
        }
        for row in titles.iter().rev().take(2).rev() {
            let headings = headings(row);
            let [first, second] = &headings[..] else { continue };
            if names_time(second) && !names_time(first) {
                header.columns = [1, 0];
            }
            let [time, load] = header.columns.map(|column| &headings[column]);
            let unknown = |heading: &str, choice: &str| {
                Error::input(format!(
                    "the unit of {} is not known here; give it in {choice}",
                    quote(heading)
                ))
                .at_line(row.line)
            };
            match units::time(unit_of(time)) {
                Some(seconds) => (header.scales[0], has_time_unit) = (seconds, true),
                None if is_bracketed(time) => return Err(unknown(time, "s, ms or us")),
                None => {}
            }
            match load_unit(unit_of(load)) {
                Some((kind, scale)) => (header.kind, header.scales[1]) = (Some(kind), scale),
                None if is_bracketed(load) => {
                    return Err(unknown(load, "N, kN or lbf, or for a base in m/s2 or g"));
                }
                None => {}
            }
        }
        if !has_time_unit {
            notes.add("the time has no unit, and is taken in seconds");
        }
        if header.kind.is_none() {
            notes.add("the load has no unit, and is taken in SI");
        }
        Ok(header)
    }

    fn sample(&self, row: &Row, decimals: &Decimals) -> Result<[f64; 2]> {
        if row.cells.len() != 2 {
            return Err(Error::input(format!(
                "the row has {} cells; give the time and the load alone and, if the numbers have decimal commas, set them apart with a semicolon",
                row.cells.len()
            )));
        }
        let value = |index: usize, name| {
            Ok::<_, Error>(
                self.scales[index] * decimals.real(&row.cells[self.columns[index]], name)?,
            )
        };
        Ok([value(0, "time")?, value(1, "load")?])
    }
}

/// A unit in brackets belongs to the word before it, even where spaces set the columns apart.
fn headings(row: &Row) -> Vec<String> {
    let mut headings: Vec<String> = Vec::new();
    for cell in row.cells.iter().map(|cell| cell.trim_start_matches(['#', '%', '\'', ' '])) {
        match headings.last_mut() {
            Some(last) if cell.starts_with(['(', '[']) && !is_bracketed(last) => *last += cell,
            _ if cell.is_empty() => {}
            _ => headings.push(cell.to_owned()),
        }
    }
    headings
}

fn is_bracketed(heading: &str) -> bool {
    heading.contains(['(', '['])
}

/// What stands in brackets, or else the last word.
fn unit_of(heading: &str) -> &str {
    match heading.split_once(['(', '[']) {
        Some((_, rest)) => rest.split([')', ']']).next().unwrap_or(rest),
        None => {
            let word = heading.rsplit([' ', '_', ',']).next().unwrap_or(heading);
            // `t/s` and `F/kN` give a unit after the stroke, where `m/s2` is one whole.
            word.split_once('/')
                .filter(|_| units::motion(word).is_none())
                .map_or(word, |(_, unit)| unit)
        }
    }
}

fn names_time(heading: &str) -> bool {
    let lower = heading.to_lowercase();
    lower == "t" || lower.starts_with("time") || units::time(unit_of(heading)).is_some()
}

fn load_unit(label: &str) -> Option<(LoadKind, f64)> {
    match units::motion(label) {
        Some((Quantity::Acceleration, scale)) => Some((LoadKind::Acceleration, scale)),
        _ => Some((LoadKind::Force, units::force(label)?)),
    }
}

#[test]
fn a_history_reads_the_same_however_it_is_saved() {
    let expected = [[0.0, 0.0], [0.0005, 1500.0], [0.001, -250.0]];
    for text in [
        "0,0\n0.0005,1500\n0.001,-250",
        "Hammer test 3\ntime (ms), force (kN)\n0,0\n0.5,1.5\n1,-0.25\n",
        "Zeit;Kraft\r\n[ms];[kN]\r\n0;0;\r\n0,5;1,5;\r\n1;-0,25;\r\n",
        "# time [ms]   force [kN]\n  0   0\n  0.5  1.5\n  1  -0.25\n",
        "F/kN\tt/ms\n0\t0\n1.5\t0.5\n-0.25\t1\n",
        "time_ms,force_kN\n0,0\n0.5,1.5\n1,-0.25\n",
    ] {
        assert_eq!(parse(text.as_bytes()).unwrap().samples, expected, "{text}");
    }
    assert_eq!(parse(b"t (s),a (g)\n0,0\n1,1").unwrap().kind, Some(LoadKind::Acceleration));
    for (text, cause) in [
        ("t (s),U (V)\n0,0\n1,1", "unit of `U (V)`"),
        ("0,0\n1,1\n1,2", "does not rise"),
        ("0,0,1\n1,1,1", "3 cells"),
        ("t,f\n0,x\n1,1\n2,2", "no number for the load"),
        ("0,0", "two rows"),
    ] {
        let message = parse(text.as_bytes()).err().unwrap().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
