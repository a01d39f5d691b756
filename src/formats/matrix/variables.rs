//! The dense arrays of a MAT-file or of a NumPy file, as they are, for readers of measurements.

use super::binary::Numbers;
use super::builder::{check_room, damaged};
use super::{matlab, numpy};
use crate::error::Result;

pub(in crate::formats) struct Variable {
    /// The structure or the cell array that holds it, as in `test.runs(2)`; or empty.
    pub parent: String,
    pub name: String,
    /// Rows and columns. The values run down the columns.
    pub size: [usize; 2],
    pub values: Values,
}

pub(in crate::formats) enum Values {
    Numbers {
        real: Vec<f64>,
        imaginary: Option<Vec<f64>>,
    },
    Text(String),
    /// Such as a sparse matrix.
    Unread,
}

/// `None` for any other kind of file.
pub(in crate::formats) fn read(bytes: &[u8]) -> Option<Result<Vec<Variable>>> {
    if numpy::recognise(bytes) {
        Some(numpy::variables(bytes))
    } else if matlab::level5::recognise(bytes) {
        Some(matlab::variables::of_level_5(bytes))
    } else if super::op4::binary::recognise(bytes) {
        None
    } else {
        matlab::level4::recognise(bytes).then(|| matlab::level4::variables(bytes))
    }
}

impl Values {
    pub(super) fn numbers(
        size: [usize; 2],
        real: Numbers<'_>,
        imaginary: Option<Numbers<'_>>,
    ) -> Result<Self> {
        let collect = |numbers: Numbers<'_>| {
            if numbers.values().len() != size[0] * size[1] {
                return Err(damaged("a variable has not as many values as its size needs"));
            }
            // Each is held as it is read, and again as a column.
            check_room((2 * numbers.values().len() * size_of::<f64>()) as f64)?;
            Ok(numbers.values().collect())
        };
        Ok(Self::Numbers { real: collect(real)?, imaginary: imaginary.map(collect).transpose()? })
    }
}

impl Variable {
    /// The number of samples, which run along the longer side.
    pub(in crate::formats) fn length(&self) -> usize {
        let is_filled = self.width() > 0 && !matches!(self.values, Values::Text(_));
        if is_filled { self.size[0].max(self.size[1]) } else { 0 }
    }

    /// The number of channels.
    pub(in crate::formats) fn width(&self) -> usize {
        self.size[0].min(self.size[1])
    }

    /// One channel of its real or its imaginary `values`.
    pub(in crate::formats) fn column(&self, values: &[f64], index: usize) -> Vec<f64> {
        let [rows, columns] = self.size;
        if rows >= columns {
            values[index * rows..][..rows].to_vec()
        } else {
            values.iter().skip(index).step_by(rows).copied().collect()
        }
    }
}
