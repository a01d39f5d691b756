//! Picks the reader for a file from a test.

use super::measurements::Measurements;
use super::notes::quote;
use super::reading::Reading;
use super::workbook::{self, Workbook};
use super::{arrays, csv, foreign, matrix, text, uff};
use crate::error::{Error, Result, suggest};
use std::path::Path;

/// Reads a universal file, a table, a workbook or arrays, told apart by content.
pub(crate) fn read(path: impl AsRef<Path>, reading: &Reading) -> Result<Measurements> {
    let bytes = text::read_bytes(path.as_ref())?;
    parse(&bytes, reading).map_err(|error| error.in_file(path))
}

pub(super) fn parse(bytes: &[u8], reading: &Reading) -> Result<Measurements> {
    if workbook::recognise(bytes) {
        return parse_workbook(Workbook::open(bytes)?, reading);
    }
    if reading.sheet.is_some() {
        return Err(Error::input("a sheet is named, but this is no workbook; leave the sheet out"));
    }
    if uff::recognise(bytes) {
        return uff::parse(bytes, reading);
    }
    if let Some(variables) = matrix::variables(bytes) {
        return arrays::parse(variables?, reading);
    }
    if let Some(format) = matrix::binary_format(bytes).or_else(|| foreign::name(bytes)) {
        return Err(Error::input(format!(
            "this is {format}; save the measurements as CSV, as a universal file, or from MATLAB with `save -v7`"
        )));
    }
    csv::parse(&text::decode(bytes)?, reading)
}

/// The sheet that is named, or else the first that can be read.
fn parse_workbook(mut workbook: Workbook<'_>, reading: &Reading) -> Result<Measurements> {
    let all = workbook.sheet_names();
    let is_wanted =
        |name: &&String| reading.sheet.as_ref().is_none_or(|own| own.eq_ignore_ascii_case(name));
    let mut first_fault = None;
    for name in all.iter().filter(is_wanted) {
        let text = workbook.text_of(name);
        let is_blank = text.as_ref().is_ok_and(String::is_empty);
        match text.and_then(|text| csv::parse(&text, reading)) {
            Ok(mut found) => {
                if all.len() > 1 && reading.sheet.is_none() {
                    let count = all.len();
                    let name = quote(name);
                    found.notes.push(format!(
                        "of {count} sheets, {name} is read; --sheet chooses another"
                    ));
                }
                return Ok(found);
            }
            Err(fault) if !is_blank => first_fault = first_fault.or(Some(fault)),
            Err(_) => {}
        }
    }
    Err(first_fault.unwrap_or_else(|| match &reading.sheet {
        Some(name) => {
            Error::input(format!("no sheet {} holds values; {}", quote(name), suggest(name, &all)))
        }
        None => Error::input("the workbook holds no values; save it again"),
    }))
}
