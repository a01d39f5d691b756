//! Exported stiffness, mass and damping matrices.

mod abaqus;
mod dmig;
mod market;

pub(crate) use market::write as write_matrix_market;

use super::text;
use crate::error::{Error, Result};
use std::collections::BTreeSet;
use std::path::Path;

/// A header alone must not make its user allocate without bound.
const ROW_LIMIT: usize = 10_000_000;
/// An entry is held in both triangles, and several times over on its way to a sparse matrix.
const BYTES_PER_LINE: f64 = 400.0;

/// A node, which Abaqus makes negative if it is internal, and its component, 0 on a scalar point.
pub(crate) type Label = (i64, u8);
type Triplet = (usize, usize, f64);

#[derive(Clone, Debug, PartialEq, serde::Serialize)]
pub(crate) struct LabelledMatrix {
    pub name: Option<String>,
    pub rows: usize,
    pub columns: usize,
    /// Row, column and value, from 0: both triangles, sorted, each place once.
    pub triplets: Vec<Triplet>,
    /// One for each row, ascending. The matrices of one file share them; those of two files may not.
    pub labels: Option<Vec<Label>>,
}

/// Reads Matrix Market, Abaqus or DMIG, told apart by content. The list is never empty.
pub(crate) fn read(path: impl AsRef<Path>) -> Result<Vec<LabelledMatrix>> {
    parse(&text::read(&path)?, path.as_ref())
}

pub(super) fn parse(text: &str, path: &Path) -> Result<Vec<LabelledMatrix>> {
    text::check_room(text.lines().count(), BYTES_PER_LINE, path)?;
    let matrices = if market::recognise(text) {
        market::parse(text).map(|matrix| vec![matrix])
    } else if dmig::recognise(text) {
        dmig::parse(text, path)
    } else {
        abaqus::parse(text).map(|matrix| vec![matrix])
    };
    matrices.map_err(|error| error.in_file(path))
}

pub(super) fn recognise(text: &str) -> bool {
    market::recognise(text) || dmig::recognise(text) || abaqus::recognise(text)
}

impl LabelledMatrix {
    /// Square, and equal to its transpose up to the rounding of an export.
    pub(crate) fn is_symmetric(&self) -> bool {
        let at = |row, column| value_at(&self.triplets, row, column).unwrap_or(0.0);
        self.rows == self.columns
            && self.triplets.iter().all(|&(row, column, value)| {
                let scale = (at(row, row) * at(column, column)).abs().sqrt().max(value.abs());
                (value - at(column, row)).abs() <= 1e-6 * scale
            })
    }
}

fn value_at(sorted: &[Triplet], row: usize, column: usize) -> Option<f64> {
    let index = sorted.binary_search_by_key(&(row, column), |&(row, column, _)| (row, column));
    index.ok().map(|index| sorted[index].2)
}

/// Sorts, and adds up the entries at one place.
fn merge(mut triplets: Vec<Triplet>) -> Vec<Triplet> {
    triplets.sort_by_key(|&(row, column, _)| (row, column));
    triplets.dedup_by(|next, kept| {
        let same = (next.0, next.1) == (kept.0, kept.1);
        if same {
            kept.2 += next.2;
        }
        same
    });
    triplets
}

/// Fills in each entry's transpose where it is not given.
fn mirror(triplets: Vec<Triplet>) -> Vec<Triplet> {
    let given = merge(triplets);
    let missing = given.iter().filter(|&&(row, column, _)| value_at(&given, column, row).is_none());
    merge(
        missing
            .map(|&(row, column, value)| (column, row, value))
            .chain(given.iter().copied())
            .collect(),
    )
}

fn sorted_labels(labels: impl Iterator<Item = Label>) -> Vec<Label> {
    labels.collect::<BTreeSet<_>>().into_iter().collect()
}

fn label_index(sorted: &[Label], label: Label) -> usize {
    sorted.partition_point(|&other| other < label)
}

/// An index from 1 to `limit`, returned from 0.
fn read_index(word: &str, limit: usize) -> Result<usize> {
    let index = word.parse::<usize>().ok().filter(|index| (1..=limit).contains(index));
    index.map(|index| index - 1).ok_or_else(|| {
        let word = super::notes::quote(word);
        Error::input(format!("{word} is not an index from 1 to {limit}; export the matrix again"))
    })
}

fn read_value(word: &str) -> Result<f64> {
    super::number::real(word).ok_or_else(|| {
        let word = super::notes::quote(word);
        Error::input(format!("{word} is not a finite number; export the matrix again"))
    })
}
