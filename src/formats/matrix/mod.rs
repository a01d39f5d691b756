//! Exported stiffness, mass and damping matrices.

mod abaqus;
mod binary;
mod builder;
mod choice;
mod companions;
mod dense;
pub(super) mod dmig;
mod file;
mod harwell_boeing;
mod labelled;
mod market;
mod matlab;
mod numpy;
mod op4;
pub(super) mod row_map;
mod substructure;
mod triplets;
mod variables;
mod words;

pub(crate) use choice::{Request, Role};
pub(crate) use companions::Location;
pub(crate) use file::MatrixFile;
pub(crate) use labelled::{Label, LabelledMatrix};
pub(crate) use market::write as write_matrix_market;

pub(super) use variables::{Values, Variable, read as variables};

use super::{foreign, text};
use crate::error::{Error, Result};
use std::path::Path;

/// An entry is held in both triangles, and several times over on its way to a sparse matrix.
const BYTES_PER_LINE: f64 = 400.0;
/// A list of entries has three or five columns, so a longer one cannot be square, even with a header.
const MOST_LINES_OF_A_SQUARE: usize = 6;

/// How to recognise a format, and how to read it.
type Format<Content> = (fn(&Content) -> bool, fn(&Content) -> Result<MatrixFile>);

/// With what a message calls each.
const BINARY_FORMATS: [(&str, Format<[u8]>); 4] = [
    ("a NumPy file", (numpy::recognise, numpy::parse)),
    ("a MATLAB file", (matlab::level5::recognise, matlab::level5::parse)),
    ("a Nastran OP4 file", (op4::binary::recognise, op4::binary::parse)),
    ("a MATLAB file", (matlab::level4::recognise, matlab::level4::parse)),
];

/// Those that start with a header.
const TEXT_FORMATS: [Format<str>; 4] = [
    (market::recognise, market::parse),
    (harwell_boeing::recognise, harwell_boeing::parse),
    (op4::text::recognise, op4::text::parse),
    (substructure::recognise, substructure::parse),
];

/// Reads any format, told by its content. The rows are named by `row_map`, or else by the file
/// that the solver left beside this one.
pub(crate) fn read(location: Location, row_map: Option<&Path>) -> Result<MatrixFile> {
    let mut file = parse(&text::read_bytes(location.path)?, location.path)?;
    if let Some(map) = row_map {
        companions::label_rows(&mut file, map)?;
    } else if let Some(map) = location.row_map(&file) {
        companions::label_rows(&mut file, &map)?;
        file.companions.push(map);
    }
    Ok(file)
}

pub(super) fn parse(bytes: &[u8], path: &Path) -> Result<MatrixFile> {
    let file = match find_binary(bytes) {
        Some((_, (_, parse))) => parse(bytes),
        None => parse_text(&foreign::decode(bytes, path)?, path),
    };
    file.map_err(|error| error.in_file(path))
}

fn parse_text(text: &str, path: &Path) -> Result<MatrixFile> {
    text::check_room(text.lines().count(), BYTES_PER_LINE, path)?;
    if text.trim().is_empty() {
        return Err(Error::input("the file is empty; export the matrix again"));
    }
    if let Some((_, parse)) = TEXT_FORMATS.iter().find(|(recognise, _)| recognise(text)) {
        return parse(text);
    }
    if dmig::recognise(text) {
        return dmig::parse(text, path);
    }
    if abaqus::starts_with_an_entry(text) {
        return entries_or_table(text);
    }
    foreign::check_text(text, path)?;
    if let Some(format) = row_map::format(text) {
        return Err(Error::input(format!(
            "this is {format}; name the matrix beside it, and both are read"
        )));
    }
    if dmig::is_bulk_data(text) {
        return Err(Error::input(
            "this is Nastran bulk data without DMIG cards; open a deck as the input, or name the OP4 file that holds its matrices",
        ));
    }
    dense::parse(text).unwrap_or_else(|| {
        Err(Error::input(
            "this is not a matrix in a known format; export Matrix Market, OP4, DMIG, \
             Harwell-Boeing, an Abaqus or CalculiX matrix, a MAT-file, NumPy arrays or CSV",
        ))
    })
}

/// Three lines of three numbers may be a list of entries or a dense matrix, and so may five of five.
/// A symmetric square is dense, unless as a list it has a whole diagonal.
fn entries_or_table(text: &str) -> Result<MatrixFile> {
    let entries = abaqus::parse(text);
    let has_whole_diagonal =
        entries.iter().flat_map(|file| &file.matrices).any(LabelledMatrix::has_whole_diagonal);
    let is_long = abaqus::data_lines(text).nth(MOST_LINES_OF_A_SQUARE).is_some();
    if (is_long && entries.is_ok()) || !dense::is_symmetric(text) {
        return entries;
    }
    let (chosen, note) = match dense::parse(text) {
        Some(table) if entries.is_err() => return table,
        Some(table) if !has_whole_diagonal => {
            (table, "read as a dense matrix, and not as a list of entries, since it is symmetric")
        }
        _ => (
            entries,
            "read as a list of entries; if it is a dense matrix, give its first number a decimal point",
        ),
    };
    chosen.map(|mut file| {
        file.notes.push(note.into());
        file
    })
}

fn find_binary(bytes: &[u8]) -> Option<(&'static str, Format<[u8]>)> {
    BINARY_FORMATS.into_iter().find(|(_, (recognise, _))| recognise(bytes))
}

/// What to call the file, if it is a binary one of matrices.
pub(super) fn binary_format(bytes: &[u8]) -> Option<&'static str> {
    find_binary(bytes).map(|(name, _)| name)
}

pub(super) fn recognise(text: &str) -> bool {
    TEXT_FORMATS.iter().any(|(recognise, _)| recognise(text))
        || row_map::format(text).is_some()
        || dmig::recognise(text)
        || abaqus::recognise(text)
        || dense::recognise(text)
}
