//! Each variable is five integers, its name, and its values by columns.

use crate::error::Result;
use crate::formats::matrix::binary::{BYTE_ORDERS, ByteOrder, Cursor, Numbers, Scalar, count};
use crate::formats::matrix::builder::{Builder, check_room, damaged};
use crate::formats::matrix::file::{COMPLEX, MatrixFile, Storage};
use crate::formats::matrix::variables::{Values, Variable};

/// By the tens of a variable's type.
const SCALARS: [Scalar; 6] = [
    Scalar::Float(8),
    Scalar::Float(4),
    Scalar::Signed(4),
    Scalar::Signed(2),
    Scalar::Unsigned(2),
    Scalar::Unsigned(1),
];
/// Is added to the type in a big-endian file.
const BIG_ENDIAN: usize = 1000;
// The units of the type; 1 is text.
const DENSE: usize = 0;
const SPARSE: usize = 2;
/// A sparse matrix is a table of rows, columns and values, and a complex one has a column more.
const SPARSE_COLUMNS: usize = 3;

struct Header<'a> {
    name: &'a str,
    scalar: Scalar,
    class: usize,
    rows: usize,
    columns: usize,
    is_complex: bool,
}

fn read_header<'a>(cursor: &mut Cursor<'a>) -> Option<Header<'a>> {
    let [kind, rows, columns, imaginary, name_length] = [(); 5].map(|()| cursor.unsigned(4).ok());
    let kind = kind?.checked_sub(if cursor.order == ByteOrder::Big { BIG_ENDIAN } else { 0 })?;
    let name = str::from_utf8(cursor.take(name_length?).ok()?.strip_suffix(b"\0")?).ok()?;
    let header = Header {
        name,
        scalar: *SCALARS.get(kind / 10)?,
        class: kind % 10,
        rows: rows?,
        columns: columns?,
        is_complex: imaginary? == 1,
    };
    let is_named = name.starts_with(|c: char| c.is_ascii_alphabetic());
    (is_named && header.class <= SPARSE && imaginary? <= 1).then_some(header)
}

/// In the byte order that makes a header of the start.
fn open(bytes: &[u8]) -> Option<Cursor<'_>> {
    let cursors = BYTE_ORDERS.map(|order| Cursor { rest: bytes, order });
    cursors.into_iter().find(|&(mut trial)| read_header(&mut trial).is_some())
}

pub(in crate::formats::matrix) fn recognise(bytes: &[u8]) -> bool {
    open(bytes).is_some()
}

/// Each variable's header, and its real and imaginary parts.
fn arrays(bytes: &[u8]) -> Result<Vec<(Header<'_>, Numbers<'_>, Option<Numbers<'_>>)>> {
    let no_header = || damaged("the header of a variable is damaged");
    let mut cursor = open(bytes).ok_or_else(no_header)?;
    let mut arrays = Vec::new();
    while !cursor.rest.is_empty() {
        let header = read_header(&mut cursor).ok_or_else(no_header)?;
        let mut part = || cursor.numbers(header.rows * header.columns, header.scalar);
        let real = part()?;
        let imaginary = header.is_complex.then(part).transpose()?;
        arrays.push((header, real, imaginary));
    }
    Ok(arrays)
}

pub(in crate::formats::matrix) fn variables(bytes: &[u8]) -> Result<Vec<Variable>> {
    let mut variables = Vec::new();
    for (header, real, imaginary) in
        arrays(bytes)?.into_iter().filter(|(own, ..)| own.class == DENSE)
    {
        let size = [header.rows, header.columns];
        let values = Values::numbers(size, real, imaginary)?;
        variables.push(Variable { parent: String::new(), name: header.name.into(), size, values });
    }
    Ok(variables)
}

pub(in crate::formats::matrix) fn parse(bytes: &[u8]) -> Result<MatrixFile> {
    let mut file = MatrixFile::new("MATLAB, level 4");
    for (Header { name, class, rows, columns, is_complex, .. }, numbers, _) in arrays(bytes)? {
        if is_complex || (class == SPARSE && columns > SPARSE_COLUMNS) {
            file.add_unusable(Some(name), COMPLEX);
        } else if class == DENSE {
            let entries = Builder::by_columns(rows, columns, numbers.values())?;
            file.add(Some(name), entries, Storage::Whole);
        } else if class == SPARSE {
            file.add(Some(name), read_sparse(numbers, rows)?, Storage::Sparse);
        }
    }
    Ok(file)
}

/// The table counts from 1, and its last line holds the size.
fn read_sparse(table: Numbers, lines: usize) -> Result<Builder> {
    if lines == 0 || table.values().len() != SPARSE_COLUMNS * lines {
        return Err(damaged("a sparse matrix lacks its size"));
    }
    check_room((table.values().len() * size_of::<f64>()) as f64)?;
    let table: Vec<f64> = table.values().collect();
    let line = |index: usize| [0, 1, 2].map(|column| table[column * lines + index]);
    let [rows, columns, _] = line(lines - 1);
    let mut entries = Builder::new(count(rows)?, count(columns)?);
    for [row, column, value] in (0..lines - 1).map(line) {
        entries.add(count(row - 1.0)?, count(column - 1.0)?, value)?;
    }
    Ok(entries)
}
