//! A dense matrix as a table: CSV, or numbers set apart by blanks.

use super::builder::{Builder, check_room};
use super::file::{MatrixFile, Storage};
use super::words::read_value;
use crate::error::Result;
use crate::formats::csv::square::{self, Square};

/// Each cell, which may be as short as `0,`, is held as a string and then as a number.
const BYTES_PER_CELL: f64 = 80.0;

/// A table of measurements may be square too, but is not symmetric.
pub(super) fn recognise(text: &str) -> bool {
    is_symmetric(text) && !square::names_a_frequency(text)
}

pub(super) fn is_symmetric(text: &str) -> bool {
    matches!(parse(text), Some(Ok(file)) if file.matrices.iter().any(|only| only.is_symmetric()))
}

/// `None` if the text is no table of numbers.
pub(super) fn parse(text: &str) -> Option<Result<MatrixFile>> {
    if let Err(fault) = check_room(BYTES_PER_CELL * most_cells(text)) {
        return Some(Err(fault));
    }
    let table = match read_value(text.trim()) {
        Ok(only) => Ok(Square { rows: vec![vec![only]], note: None }),
        Err(_) => square::parse(text)?,
    };
    Some(table.and_then(|Square { rows, note }| {
        let size = rows.len();
        let transpose = Builder::by_columns(size, size, rows.into_iter().flatten())?;
        let mut file = MatrixFile::new("dense table");
        file.add(None, transpose.transposed(), Storage::Whole);
        file.notes.extend(note.map(str::to_owned));
        Ok(file)
    }))
}

/// No more rows are read than a square would have, however long the table is.
fn most_cells(text: &str) -> f64 {
    let cells_in =
        |line: &str| line.split_whitespace().count() + line.matches([',', ';', '|', '\t']).count();
    let mut widest = 0;
    let mut total = 0;
    for (row, cells) in text.lines().map(cells_in).filter(|&cells| cells > 0).enumerate() {
        if row > widest + square::MOST_TITLES {
            break;
        }
        widest = cells.max(widest);
        total += cells;
    }
    (widest as f64).powi(2).min(total as f64)
}
