//! The sheets of an `.xlsx` workbook, each as the text of a table.

use super::notes::quote;
use super::text::SIZE_LIMIT;
use crate::error::{Error, Result};
use crate::limits;
use calamine::{DataRef, Reader, Xlsx};
use std::fmt::Write;
use std::io::Cursor;

/// A sheet's text is padded up to each cell, so one far to the right would cost much.
const MOST_COLUMNS: u32 = 4_096;
/// Excel's own limit.
const MOST_ROWS: u32 = 1 << 20;

pub(super) struct Workbook<'a>(Xlsx<Cursor<&'a [u8]>>);

/// The unpacked size of a workbook; `None` for any other file.
fn unpacked_size(bytes: &[u8]) -> Option<u64> {
    let archive =
        rawzip::ZipArchive::from_slice(bytes.starts_with(b"PK").then_some(bytes)?).ok()?;
    let mut size = 0_u64;
    let mut has_sheets = false;
    for member in archive.entries().map_while(Result::ok) {
        size = size.saturating_add(member.uncompressed_size_hint());
        has_sheets |= member.file_path().as_ref() == b"xl/workbook.xml";
    }
    has_sheets.then_some(size)
}

pub(super) fn recognise(bytes: &[u8]) -> bool {
    unpacked_size(bytes).is_some()
}

fn unreadable(cause: impl ToString) -> Error {
    let cause = quote(&cause.to_string());
    Error::input(format!("the workbook cannot be read ({cause}); save it again, or as CSV"))
}

impl<'a> Workbook<'a> {
    pub(super) fn open(bytes: &'a [u8]) -> Result<Self> {
        let size = unpacked_size(bytes).unwrap_or(0);
        let advice = "save the sheet that is needed as CSV";
        if size > SIZE_LIMIT {
            let message = format!("unpacked, the workbook is over the limit of 1 GiB; {advice}");
            return Err(Error::input(message));
        }
        limits::check_memory(size as f64, "reading this workbook", advice)?;
        Xlsx::new(Cursor::new(bytes)).map(Self).map_err(unreadable)
    }

    pub(super) fn sheet_names(&self) -> Vec<String> {
        self.0.sheet_names()
    }

    /// With tabs between the columns, and each row on the line of its number.
    pub(super) fn text_of(&mut self, sheet: &str) -> Result<String> {
        let mut cells = self.0.worksheet_cells_reader(sheet).map_err(unreadable)?;
        let mut text = String::new();
        let mut row = 0;
        let mut column = 0;
        while let Some(cell) = cells.next_cell().map_err(unreadable)? {
            let (own_row, own_column) = cell.get_position();
            if *cell.get_value() == DataRef::Empty {
                continue;
            }
            if own_column >= MOST_COLUMNS || own_row >= MOST_ROWS || text.len() as u64 > SIZE_LIMIT
            {
                return Err(Error::input(format!(
                    "the sheet is too large; keep up to {MOST_COLUMNS} columns, with one row a sample"
                )));
            }
            if own_row > row {
                text.extend((row..own_row).map(|_| '\n'));
                row = own_row;
                column = 0;
            }
            text.extend((column..own_column).map(|_| '\t'));
            column = own_column;
            append(&mut text, cell.get_value());
        }
        Ok(text)
    }
}

/// Numbers get an exponent, so that none looks like one with a thousands separator.
fn append(text: &mut String, value: &DataRef<'_>) {
    let words = |words: &str| words.replace(['\t', '\n', '\r', '"'], " ");
    // Writing to a string cannot fail.
    let _ = match value {
        DataRef::Float(number) if number.fract() != 0.0 => write!(text, "{number:e}"),
        DataRef::Float(number) => write!(text, "{number}"),
        DataRef::Int(number) => write!(text, "{number}"),
        DataRef::String(own) => write!(text, "{}", words(own)),
        DataRef::SharedString(own) => write!(text, "{}", words(own)),
        DataRef::Error(fault) => write!(text, "{fault}"),
        _ => write!(text, "other"),
    };
}
