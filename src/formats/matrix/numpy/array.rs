//! One array: a signature, a version, a header that is a Python dictionary, and the values.

use crate::error::Result;
use crate::formats::matrix::binary::{ByteOrder, Cursor, Numbers, Scalar};
use crate::formats::matrix::builder::damaged;

pub(super) const SIGNATURE: &[u8] = b"\x93NUMPY";

pub(super) struct Array<'a> {
    pub shape: Vec<usize>,
    /// In Fortran's order, and not in C's.
    pub is_by_columns: bool,
    pub contents: Contents<'a>,
}

#[derive(Clone, Copy)]
pub(super) enum Contents<'a> {
    Real(Numbers<'a>),
    /// The real and the imaginary parts in turn, if they are of a size that is read.
    Complex(Option<Numbers<'a>>),
    Pickled,
    /// Such as text.
    Other(&'a [u8]),
}

impl<'a> Array<'a> {
    pub(super) fn parse(bytes: &'a [u8]) -> Result<Self> {
        let no_header = || damaged("the header of an array is damaged");
        let rest = bytes.strip_prefix(SIGNATURE).ok_or_else(no_header)?;
        let mut cursor = Cursor { rest, order: ByteOrder::Little };
        let major_version = cursor.take(2)?[0];
        let length = cursor.unsigned(if major_version == 1 { 2 } else { 4 })?;
        let header = String::from_utf8_lossy(cursor.take(length)?);
        let header = header.replace(' ', "").replace('"', "'");
        let after = |key: &str| Some(header.split_once(&format!("'{key}':"))?.1);

        let shape = after("shape").and_then(read_shape).ok_or_else(no_header)?;
        let is_by_columns = after("fortran_order").ok_or_else(no_header)?.starts_with("True");
        // Such as `<f8`. That of an array of records is a list.
        let description = after("descr").ok_or_else(no_header)?.strip_prefix('\'');
        let description = description.and_then(|rest| rest.split('\'').next()).unwrap_or("");
        if description.starts_with('>') {
            cursor.order = ByteOrder::Big;
        }
        let kind = description.trim_start_matches(['<', '>', '|', '=']);
        let contents = match read_scalar(kind) {
            Some(scalar) => {
                let count = shape.iter().fold(1, |count: usize, &size| count.saturating_mul(size));
                let numbers = cursor.numbers(count, scalar)?;
                if !cursor.rest.is_empty() {
                    return Err(damaged("an array is longer than its header says"));
                }
                Contents::Real(numbers)
            }
            None if kind.starts_with('c') => {
                let size = [("c8", 4), ("c16", 8)].into_iter().find(|(name, _)| *name == kind);
                let Cursor { rest: bytes, order } = cursor;
                Contents::Complex(size.map(|(_, size)| Numbers {
                    bytes,
                    scalar: Scalar::Float(size),
                    order,
                }))
            }
            None if kind.starts_with('O') => Contents::Pickled,
            None => Contents::Other(cursor.rest),
        };
        Ok(Self { shape, is_by_columns, contents })
    }

    /// The subscripts of the value that is stored at `index`. `shape` is the array's own.
    pub(super) fn place_of<const N: usize>(
        &self,
        mut index: usize,
        shape: [usize; N],
    ) -> [usize; N] {
        let mut place = [0; N];
        for step in 0..N {
            let axis = if self.is_by_columns { step } else { N - 1 - step };
            place[axis] = index % shape[axis];
            index /= shape[axis];
        }
        place
    }
}

/// From the start of `(3,3),}`. Python 2 wrote `3L`.
fn read_shape(text: &str) -> Option<Vec<usize>> {
    let (sizes, _) = text.strip_prefix('(')?.split_once(')')?;
    let read =
        |size: &str| size.trim_end_matches('L').parse::<u32>().ok().map(|size| size as usize);
    sizes.split_terminator(',').map(read).collect()
}

fn read_scalar(kind: &str) -> Option<Scalar> {
    let (letter, size) = kind.split_at_checked(1)?;
    match (letter, size.parse().ok()?) {
        ("f", size @ (4 | 8)) => Some(Scalar::Float(size)),
        ("i", size @ (1 | 2 | 4 | 8)) => Some(Scalar::Signed(size)),
        ("u", size @ (1 | 2 | 4 | 8)) => Some(Scalar::Unsigned(size)),
        _ => None,
    }
}
