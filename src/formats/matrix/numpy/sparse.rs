//! The archive of `scipy.sparse.save_npz`: one matrix, as the arrays of its layout.

use super::array::{Array, Contents};
use crate::error::{Error, Result};
use crate::formats::matrix::binary::Numbers;
use crate::formats::matrix::builder::{Builder, check_starts, damaged};
use crate::formats::matrix::file::{COMPLEX, MatrixFile, Storage};

type Arrays<'a> = [(&'a str, Array<'a>)];

fn find<'a>(arrays: &'a Arrays<'a>, name: &str) -> Result<&'a Array<'a>> {
    let found = arrays.iter().find(|(own, _)| *own == name).map(|(_, array)| array);
    found.ok_or_else(|| damaged(&format!("the sparse matrix lacks its `{name}`")))
}

fn numbers<'a>(arrays: &'a Arrays<'a>, name: &str) -> Result<Numbers<'a>> {
    match find(arrays, name)?.contents {
        Contents::Real(numbers) => Ok(numbers),
        _ => Err(damaged(&format!("the sparse matrix's `{name}` holds no real numbers"))),
    }
}

pub(super) fn recognise(arrays: &Arrays) -> bool {
    ["format", "shape", "data"].iter().all(|name| find(arrays, name).is_ok())
}

pub(super) fn read(arrays: &Arrays) -> Result<MatrixFile> {
    let mut file = MatrixFile::new("SciPy sparse matrix");
    if matches!(find(arrays, "data")?.contents, Contents::Complex(_)) {
        file.add_unusable(None, COMPLEX);
        return Ok(file);
    }
    let [rows, columns] = numbers(arrays, "shape")?.counts()?[..] else {
        return Err(Error::input("the sparse array is no matrix; save one of two dimensions"));
    };
    // Its letters have one byte each, or four.
    let layout: Vec<u8> = match find(arrays, "format")?.contents {
        Contents::Other(bytes) => bytes.iter().copied().filter(|&byte| byte != 0).collect(),
        _ => Vec::new(),
    };
    let entries = match &layout[..] {
        b"csc" => compressed(arrays, (rows, columns))?,
        b"csr" => compressed(arrays, (columns, rows))?.transposed(),
        b"coo" => coordinates(arrays, Builder::new(rows, columns))?,
        b"dia" => diagonals(arrays, Builder::new(rows, columns))?,
        b"bsr" => blocks(arrays, Builder::new(rows, columns))?,
        _ => return Err(Error::input("the sparse layout is not known; save it after `.tocsc()`")),
    };
    file.add(None, entries, Storage::Sparse);
    Ok(file)
}

fn mismatch() -> Error {
    damaged("the arrays of the sparse matrix do not fit each other")
}

fn compressed(arrays: &Arrays, size: (usize, usize)) -> Result<Builder> {
    let starts = numbers(arrays, "indptr")?.counts()?;
    let indices = numbers(arrays, "indices")?.counts()?;
    Builder::by_compressed_columns(size, &starts, &indices, numbers(arrays, "data")?.values())
}

fn coordinates(arrays: &Arrays, mut entries: Builder) -> Result<Builder> {
    let rows = numbers(arrays, "row")?.counts()?;
    let columns = numbers(arrays, "col")?.counts()?;
    let values = numbers(arrays, "data")?.values();
    if rows.len() != values.len() || columns.len() != values.len() {
        return Err(mismatch());
    }
    for ((row, column), value) in rows.into_iter().zip(columns).zip(values) {
        entries.add(row, column, value)?;
    }
    Ok(entries)
}

/// `data[d, j]` is the entry of column j that lies `offsets[d]` above the diagonal, if there is one.
fn diagonals(arrays: &Arrays, mut entries: Builder) -> Result<Builder> {
    let data = find(arrays, "data")?;
    let offsets: Vec<f64> = numbers(arrays, "offsets")?.values().collect();
    let [count, length] = data.shape[..] else { return Err(mismatch()) };
    if count != offsets.len() {
        return Err(mismatch());
    }
    for (index, value) in numbers(arrays, "data")?.values().enumerate() {
        let [diagonal, column] = data.place_of(index, [count, length]);
        let row = column as f64 - offsets[diagonal];
        if (0.0..entries.rows as f64).contains(&row) && column < entries.columns {
            entries.add_unless_zero(row as usize, column, value)?;
        }
    }
    Ok(entries)
}

/// Compressed rows of dense blocks, which are `data[block, i, j]`.
fn blocks(arrays: &Arrays, mut entries: Builder) -> Result<Builder> {
    let data = find(arrays, "data")?;
    let starts = numbers(arrays, "indptr")?.counts()?;
    let indices = numbers(arrays, "indices")?.counts()?;
    let [count, height @ (1..), width] = data.shape[..] else { return Err(mismatch()) };
    check_starts(&starts, entries.rows / height, count)?;
    if count != indices.len() {
        return Err(mismatch());
    }
    for (index, value) in numbers(arrays, "data")?.values().enumerate() {
        let [block, row, column] = data.place_of(index, [count, height, width]);
        let block_row = starts.partition_point(|&start| start <= block) - 1;
        entries.add_unless_zero(
            block_row * height + row,
            indices[block] * width + column,
            value,
        )?;
    }
    Ok(entries)
}
