//! A load against time: two columns of a table, with or without a header.

use super::cell::Decimals;
use super::layout::{Layout, cell, heading, is_bracketed, numeric_columns, split};
use super::rows::Row;
use crate::error::{Error, Result};
use crate::formats::measurements::Quantity;
use crate::formats::notes::{Notes, quote};
use crate::formats::{foreign, matrix, text, units};
use serde::Serialize;
use std::path::Path;

/// A row as text, and then as numbers.
const BYTES_PER_ROW: f64 = 250.0;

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
    let Some(layout) = Layout::find(&text, 2) else {
        return Err(Error::input(
            "found no row of numbers; give the time and the load in two columns, as in `time (s), force (N)`",
        ));
    };
    let mut titles: Vec<Row> = split(&text, layout.delimiter).collect();
    let mut data = titles.split_off(layout.titles);
    data.retain(|row| !row.is_comment());
    let mut notes = Notes::default();
    let header = Header::of(&titles, &layout, &mut notes)?;
    let decimals = Decimals::survey(
        data.iter().flat_map(|row| &row.cells).map(String::as_str),
        layout.delimiter,
    );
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

struct Header {
    /// Of the time and of the load: its column, and its unit in SI.
    columns: [usize; 2],
    scales: [f64; 2],
    kind: Option<LoadKind>,
    /// How many numbers a row holds.
    numbers: usize,
}

impl Header {
    /// From the last two `titles`, of which the second may hold only the units.
    fn of(titles: &[Row], layout: &Layout, notes: &mut Notes) -> Result<Self> {
        if let Some(last) = titles.last() {
            layout.check_last_title(last)?;
        }
        let is_heading = |row: &&Row| {
            layout.columns.iter().filter(|&&column| !heading(row, column).is_empty()).count() > 1
        };
        let rows: Vec<&Row> = titles.iter().rev().take(2).rev().filter(is_heading).collect();
        let columns = choose_columns(&rows, &layout.columns, notes)?;
        let mut header =
            Self { columns, scales: [1.0; 2], kind: None, numbers: layout.columns.len() };
        let mut has_time_unit = false;
        for row in rows {
            let [time, load] = columns.map(|column| heading(row, column));
            let unknown = |heading: &str, choice: &str| {
                Error::input(format!(
                    "the unit of {} is not known here; give it in {choice}",
                    quote(heading)
                ))
                .at_line(row.line)
            };
            match units::time(unit_of(time)) {
                Some(seconds) => {
                    header.scales[0] = seconds;
                    has_time_unit = true;
                }
                None if is_bracketed(time) => return Err(unknown(time, "s, ms or us")),
                None => {}
            }
            match load_unit(unit_of(load)) {
                Some((kind, scale)) => {
                    header.kind = Some(kind);
                    header.scales[1] = scale;
                }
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
        if numeric_columns(row).len() > self.numbers {
            return Err(Error::input(
                "the row has more numbers than the others; if they have decimal commas, set them apart with a semicolon",
            ));
        }
        let value = |index: usize, name| {
            Ok::<_, Error>(
                self.scales[index] * decimals.real(cell(row, self.columns[index]), name)?,
            )
        };
        Ok([value(0, "time")?, value(1, "load")?])
    }
}

/// Those of the time and the load, among the `numeric` ones. Of several, the load is the only one
/// with the unit of a force, or failing any, of an acceleration.
fn choose_columns(headings: &[&Row], numeric: &[usize], notes: &mut Notes) -> Result<[usize; 2]> {
    let headed = |test: &dyn Fn(&str) -> bool| -> Vec<usize> {
        let passes = |&column: &usize| headings.iter().any(|row| test(heading(row, column)));
        numeric.iter().copied().filter(passes).collect()
    };
    let times = headed(&names_time);
    if let [first, second] = *numeric {
        return Ok(if times == [second] { [second, first] } else { [first, second] });
    }
    let of_kind = |kind: LoadKind| {
        // A bare `n` counts the rows, and is no newton.
        headed(&|heading| {
            heading != "n" && load_unit(unit_of(heading)).is_some_and(|(own, _)| own == kind)
        })
    };
    let forces = of_kind(LoadKind::Force);
    let loads = if forces.is_empty() { of_kind(LoadKind::Acceleration) } else { forces };
    let ([time], [load]) = (&times[..], &loads[..]) else {
        return Err(Error::input(format!(
            "there are {} columns of numbers; keep the time and the load alone, or head just these with their units, as in `time (s), force (N)`",
            numeric.len()
        )));
    };
    notes.add(format!("the load is column {}; the other columns are skipped", load + 1));
    Ok([*time, *load])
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
        ",time (ms),,force (kN),remark\n,0,,0,start\n,0.5,,1.5,\n,1,,-0.25,end\n",
        "Hit 3 of 5\nn,t (ms),tip (g),hammer (kN)\n1,0,0,0\n2,0.5,7,1.5\n3,1,9,-0.25\n",
    ] {
        assert_eq!(parse(text.as_bytes()).unwrap().samples, expected, "{text}");
    }
    assert_eq!(parse(b"t (s),a (g)\n0,0\n1,1").unwrap().kind, Some(LoadKind::Acceleration));
    for (text, cause) in [
        ("t (s),U (V)\n0,0\n1,1", "unit of `U (V)`"),
        ("0,0\n1,1\n1,2", "does not rise"),
        ("0,0,1\n1,1,1", "3 columns"),
        ("t,f\n0,x\n1,1\n2,2", "`x` is not a number"),
        ("t (ms),f\nNaN,0\n1,1\n2,2", "`NaN` is not a number"),
        ("t (ms),f\nn/a,n/a\n1,1\n2,2", "`n/a` is not a number"),
        ("0,0\n1,1,5\n2,2", "more numbers"),
        ("0,0", "two rows"),
    ] {
        let message = parse(text.as_bytes()).err().unwrap().to_string();
        assert!(message.contains(cause), "{message}");
    }
}
