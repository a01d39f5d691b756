//! After a header, the file is a series of elements, each with a type and a length. A variable is an
//! element of elements: its class, its size, its name and its data. It may be compressed.

use crate::error::Result;
use crate::formats::matrix::binary::{BYTE_ORDERS, Cursor, Numbers, Scalar, Unpacker};
use crate::formats::matrix::builder::{Builder, damaged};
use crate::formats::matrix::file::{COMPLEX, MatrixFile, Storage};
use flate2::bufread::ZlibDecoder;
use std::ops::RangeInclusive;

/// The header is this many bytes of text, then the version and a mark of the byte order.
const HEADER_TEXT: usize = 124;
const VERSION: usize = 0x0100;
const ORDER_MARK: usize = u16::from_be_bytes(*b"MI") as usize;
/// Elements are padded to a multiple of this many bytes, unless they are compressed.
const ALIGNMENT: usize = 8;

// Types of element.
const ARRAY: usize = 14;
const COMPRESSED: usize = 15;

// Classes of array, in the lowest byte of its flags.
const CLASS_BITS: usize = 0xff;
pub(super) const CELL: usize = 1;
pub(super) const STRUCTURE: usize = 2;
pub(super) const CHARACTERS: usize = 4;
const SPARSE: usize = 5;
pub(super) const DENSE: RangeInclusive<usize> = 6..=15;
const LOGICAL_FLAG: usize = 0x200;
const COMPLEX_FLAG: usize = 0x800;

/// Structures within structures are searched to this depth.
pub(super) const DEEPEST_FIELD: usize = 8;

pub(super) struct Element<'a> {
    kind: usize,
    pub data: Cursor<'a>,
}

/// Past the header.
fn open(bytes: &[u8]) -> Option<Cursor<'_>> {
    BYTE_ORDERS.into_iter().find_map(|order| {
        let mut cursor = Cursor { rest: bytes.get(HEADER_TEXT..)?, order };
        let marks = [cursor.unsigned(2).ok()?, cursor.unsigned(2).ok()?];
        (marks == [VERSION, ORDER_MARK]).then_some(cursor)
    })
}

pub(in crate::formats::matrix) fn recognise(bytes: &[u8]) -> bool {
    open(bytes).is_some()
}

pub(in crate::formats::matrix) fn parse(bytes: &[u8]) -> Result<MatrixFile> {
    let mut file = MatrixFile::new("MATLAB, level 5");
    for_each_variable(bytes, |element| read_array(element, &[], &mut file))?;
    Ok(file)
}

pub(super) fn for_each_variable(
    bytes: &[u8],
    mut read: impl FnMut(Element<'_>) -> Result<()>,
) -> Result<()> {
    let mut cursor = open(bytes).ok_or_else(|| damaged("the header is damaged"))?;
    let mut unpacker = Unpacker::new();
    while !cursor.rest.is_empty() {
        let element = next_element(&mut cursor)?;
        if element.kind == COMPRESSED {
            let unpacked = unpacker.unpack(ZlibDecoder::new(element.data.rest))?;
            let element = next_element(&mut Cursor { rest: &unpacked, order: cursor.order })?;
            read(element)?;
        } else {
            read(element)?;
        }
    }
    Ok(())
}

pub(super) fn next_element<'a>(cursor: &mut Cursor<'a>) -> Result<Element<'a>> {
    let order = cursor.order;
    let tag = cursor.unsigned(4)?;
    // Up to four bytes of data may share eight with their length and type.
    let (kind, length, padded_length) = match tag >> u16::BITS {
        0 if tag == COMPRESSED => cursor.unsigned(4).map(|length| (tag, length, length))?,
        0 => cursor.unsigned(4).map(|length| (tag, length, length.next_multiple_of(ALIGNMENT)))?,
        length => (tag & usize::from(u16::MAX), length, length.max(4)),
    };
    let rest = cursor.take(length)?;
    cursor.take((padded_length - length).min(cursor.rest.len()))?;
    Ok(Element { kind, data: Cursor { rest, order } })
}

/// MATLAB stores an array in the smallest type that holds its values, whatever its class.
pub(super) fn next_numbers<'a>(cursor: &mut Cursor<'a>) -> Result<Numbers<'a>> {
    let Element { kind, data } = next_element(cursor)?;
    let scalar = match kind {
        1 => Scalar::Signed(1),
        2 => Scalar::Unsigned(1),
        3 => Scalar::Signed(2),
        4 => Scalar::Unsigned(2),
        5 => Scalar::Signed(4),
        6 => Scalar::Unsigned(4),
        7 => Scalar::Float(4),
        9 => Scalar::Float(8),
        12 => Scalar::Signed(8),
        13 => Scalar::Unsigned(8),
        _ => return Err(damaged("a variable holds something else where numbers belong")),
    };
    Ok(Numbers { bytes: data.rest, scalar, order: data.order })
}

fn text(bytes: &[u8]) -> String {
    String::from_utf8_lossy(bytes.split(|&byte| byte == 0).next().unwrap_or(bytes)).into_owned()
}

/// What precedes the data of an array.
pub(super) struct Header {
    pub class: usize,
    pub is_complex: bool,
    pub size: Vec<usize>,
    pub name: String,
}

impl Header {
    /// With the data. `None` for an array that is empty or logical, or that is an object.
    pub(super) fn read(element: Element<'_>) -> Result<Option<(Self, Cursor<'_>)>> {
        let Element { kind, mut data } = element;
        if kind != ARRAY {
            return Err(damaged("a variable is of no known type"));
        }
        if data.rest.is_empty() {
            return Ok(None);
        }
        let flags = next_element(&mut data)?.data.unsigned(4)?;
        let class = flags & CLASS_BITS;
        let is_known =
            [CELL, STRUCTURE, CHARACTERS, SPARSE].contains(&class) || DENSE.contains(&class);
        if !is_known || flags & LOGICAL_FLAG != 0 {
            return Ok(None);
        }
        let size = next_numbers(&mut data)?.counts()?;
        let name = text(next_element(&mut data)?.data.rest);
        Ok(Some((Self { class, is_complex: flags & COMPLEX_FLAG != 0, size, name }, data)))
    }
}

/// `path` is empty for a variable. A field has no name of its own, and this leads to it.
fn read_array(element: Element, path: &[String], file: &mut MatrixFile) -> Result<()> {
    let Some((Header { class, is_complex, size, name }, mut data)) = Header::read(element)? else {
        return Ok(());
    };
    if class == CELL || class == CHARACTERS {
        return Ok(());
    }
    let own_name = [name];
    let path = if path.is_empty() { &own_name } else { path };
    let name = path.join(".");
    // MATLAB keeps the data of its objects in a variable without a name.
    let (&[rows, columns], false) = (&size[..], name.is_empty()) else { return Ok(()) };
    if class == STRUCTURE {
        let is_searched = (rows, columns) == (1, 1) && path.len() <= DEEPEST_FIELD;
        return if is_searched { read_fields(data, path, file) } else { Ok(()) };
    }
    if is_complex {
        file.add_unusable(Some(&name), COMPLEX);
    } else if class == SPARSE {
        let row_of = next_numbers(&mut data)?.counts()?;
        let starts = next_numbers(&mut data)?.counts()?;
        let values = next_numbers(&mut data)?.values();
        let entries = Builder::by_compressed_columns((rows, columns), &starts, &row_of, values)?;
        file.add(Some(&name), entries, Storage::Sparse);
    } else {
        let values = next_numbers(&mut data)?.values();
        if values.len() != rows * columns {
            return Err(damaged("a matrix has not as many values as its size needs"));
        }
        file.add(Some(&name), Builder::by_columns(rows, columns, values)?, Storage::Whole);
    }
    Ok(())
}

/// They come first, padded to one length, and then an array for each.
pub(super) fn field_names(data: &mut Cursor<'_>) -> Result<Vec<String>> {
    let name_length = next_element(data)?.data.unsigned(4)?;
    Ok(next_element(data)?.data.rest.chunks_exact(name_length.max(1)).map(text).collect())
}

fn read_fields(mut data: Cursor, path: &[String], file: &mut MatrixFile) -> Result<()> {
    for name in field_names(&mut data)? {
        read_array(next_element(&mut data)?, &[path, &[name]].concat(), file)?;
    }
    Ok(())
}
