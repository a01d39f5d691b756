//! NumPy's `.npy`, which is one array, and `.npz`, which is a ZIP archive of them.

mod array;
mod sparse;

use super::binary::Unpacker;
use super::builder::{Builder, damaged};
use super::file::{COMPLEX, MatrixFile, Storage};
use super::variables::{Values, Variable};
use crate::error::Result;
use array::{Array, Contents};
use flate2::bufread::DeflateDecoder;
use rawzip::{CompressionMethod, ZipArchive};
use std::io::Read;

const ZIP_SIGNATURE: &[u8] = b"PK\x03\x04";
/// Where an archive gives the length of its first member's name, and where that name starts.
const NAME_LENGTH_AT: usize = 26;
const NAME_AT: usize = 30;
const EXTENSION: &str = ".npy";

/// Loading a pickle would run its author's code.
const PICKLED: &str = "is a pickled Python object; save a sparse matrix with scipy.sparse.save_npz, or both with scipy.io.savemat";

pub(super) fn recognise(bytes: &[u8]) -> bool {
    let first_name = || {
        let length = u16::from_le_bytes(*bytes.get(NAME_LENGTH_AT..)?.first_chunk()?);
        bytes.get(NAME_AT..NAME_AT + usize::from(length))
    };
    let is_of_arrays = first_name().is_some_and(|name| name.ends_with(EXTENSION.as_bytes()));
    bytes.starts_with(array::SIGNATURE) || (bytes.starts_with(ZIP_SIGNATURE) && is_of_arrays)
}

pub(super) fn parse(bytes: &[u8]) -> Result<MatrixFile> {
    if bytes.starts_with(array::SIGNATURE) {
        let mut file = MatrixFile::new("NumPy array");
        add_dense(None, &Array::parse(bytes)?, &mut file)?;
        return Ok(file);
    }
    let members = unpack(bytes)?;
    let mut arrays = Vec::new();
    for (name, bytes) in &members {
        arrays.push((name.as_str(), Array::parse(bytes)?));
    }
    if sparse::recognise(&arrays) {
        return sparse::read(&arrays);
    }
    let mut file = MatrixFile::new("NumPy archive");
    for (name, array) in &arrays {
        add_dense(Some(name), array, &mut file)?;
    }
    Ok(file)
}

/// An array in a file of its own is called `data`.
pub(super) fn variables(bytes: &[u8]) -> Result<Vec<Variable>> {
    if bytes.starts_with(array::SIGNATURE) {
        return Ok(Vec::from_iter(variable("data", bytes)?));
    }
    let members = unpack(bytes)?;
    members.iter().filter_map(|(name, bytes)| variable(name, bytes).transpose()).collect()
}

fn variable(name: &str, bytes: &[u8]) -> Result<Option<Variable>> {
    let array = Array::parse(bytes)?;
    let size = match array.shape[..] {
        [] => [1, 1],
        [rows] => [rows, 1],
        [rows, columns] if array.is_by_columns => [rows, columns],
        // The samples run along the longer side, so the transpose serves as well.
        [rows, columns] => [columns, rows],
        _ => return Ok(None),
    };
    let values = match array.contents {
        Contents::Real(numbers) => Values::numbers(size, numbers, None)?,
        Contents::Complex(Some(parts))
            if Some(parts.values().len()) == (size[0] * size[1]).checked_mul(2) =>
        {
            Values::Numbers {
                real: parts.values().step_by(2).collect(),
                imaginary: Some(parts.values().skip(1).step_by(2).collect()),
            }
        }
        Contents::Other(text) => Values::Text(String::from_utf8_lossy(text).replace('\0', "")),
        _ => Values::Unread,
    };
    Ok(Some(Variable { parent: String::new(), name: name.to_owned(), size, values }))
}

/// The name and the bytes of each array.
fn unpack(bytes: &[u8]) -> Result<Vec<(String, Vec<u8>)>> {
    let unreadable = |error| damaged(&format!("the archive cannot be read ({error})"));
    let archive = ZipArchive::from_slice(bytes).map_err(unreadable)?;
    let mut unpacker = Unpacker::new();
    let mut members = Vec::new();
    for record in archive.entries() {
        let record = record.map_err(unreadable)?;
        let name = String::from_utf8_lossy(record.file_path().as_ref()).into_owned();
        let Some(name) = name.strip_suffix(EXTENSION) else { continue };
        let member = archive.get_entry(record.wayfinder()).map_err(unreadable)?;
        let contents: Box<dyn Read> = match record.compression_method() {
            CompressionMethod::STORE => Box::new(member.data()),
            CompressionMethod::DEFLATE => Box::new(DeflateDecoder::new(member.data())),
            _ => return Err(damaged("the archive is not compressed as NumPy does it")),
        };
        members.push((name.to_owned(), unpacker.unpack(member.verifying_reader(contents))?));
    }
    Ok(members)
}

/// A vector is a column, and an array of more than two dimensions is passed over.
fn add_dense(name: Option<&str>, array: &Array, file: &mut MatrixFile) -> Result<()> {
    let (rows, columns) = match array.shape[..] {
        [] => (1, 1),
        [rows] => (rows, 1),
        [rows, columns] => (rows, columns),
        _ => return Ok(()),
    };
    match array.contents {
        Contents::Real(numbers) if array.is_by_columns => {
            file.add(name, Builder::by_columns(rows, columns, numbers.values())?, Storage::Whole);
        }
        Contents::Real(numbers) => {
            let transpose = Builder::by_columns(columns, rows, numbers.values())?;
            file.add(name, transpose.transposed(), Storage::Whole);
        }
        Contents::Complex(_) => file.add_unusable(name, COMPLEX),
        Contents::Pickled => file.add_unusable(name, PICKLED),
        Contents::Other(_) => {}
    }
    Ok(())
}
