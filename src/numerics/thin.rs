//! A dense matrix packed for products with a few columns, where reading the matrix is the cost.

use super::vectorised;
use faer::MatRef;

/// The least magnitude that a scale is taken from, so that zeros are not divided by zero.
const SMALLEST_SCALE: f64 = 1e-300;
/// Scaled entries up to this are stored as zero, because subnormal numbers are slow.
const NEGLIGIBLE_ENTRY: f64 = 1e-25;
/// The most columns of x that one pass over the matrix serves.
const COLUMNS_PER_PASS: usize = 4;

/// The precision in which a matrix is stored and multiplied.
pub(crate) trait Scalar: Copy + Default + Send + Sync {
    fn narrow(value: f64) -> Self;
    fn widen(self) -> f64;
    fn multiply_add(self, factor: Self, term: Self) -> Self;
}

impl Scalar for f64 {
    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn widen(self) -> f64 {
        self
    }

    #[inline(always)]
    fn multiply_add(self, factor: Self, term: Self) -> Self {
        self.mul_add(factor, term)
    }
}

impl Scalar for f32 {
    #[inline(always)]
    fn narrow(value: f64) -> Self {
        value as f32
    }

    #[inline(always)]
    fn widen(self) -> f64 {
        f64::from(self)
    }

    #[inline(always)]
    fn multiply_add(self, factor: Self, term: Self) -> Self {
        self.mul_add(factor, term)
    }
}

/// `H` rows of one column: a cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line<T, const H: usize>([T; H]);

/// Panels of `H` rows, each stored column by column, and scaled so that no entry exceeds 1.
pub(crate) struct Packed<T, const H: usize> {
    rows: usize,
    columns: usize,
    /// The matrix is this times what is stored.
    scale: f64,
    lines: Vec<Line<T, H>>,
}

pub(crate) type Double = Packed<f64, 8>;
/// For products inside a Krylov solver, whose own tolerance is far coarser than the rounding.
pub(crate) type Single = Packed<f32, 16>;

impl<T: Scalar, const H: usize> Packed<T, H> {
    pub fn new(matrix: MatRef<'_, f64>) -> Self {
        let (rows, columns) = matrix.shape();
        let scale = power_of_two_above(matrix.norm_max().max(SMALLEST_SCALE));
        let mut lines = vec![Line([T::default(); H]); rows.div_ceil(H) * columns];
        for j in 0..columns {
            for i in 0..rows {
                let scaled = matrix[(i, j)] / scale;
                let entry = if scaled.abs() > NEGLIGIBLE_ENTRY { scaled } else { 0.0 };
                let panel = i / H;
                let Line(line) = &mut lines[panel * columns + j];
                line[i % H] = T::narrow(entry);
            }
        }
        Self { rows, columns, scale, lines }
    }

    pub fn columns(&self) -> usize {
        self.columns
    }

    /// y += A x, where x and y are row-major with `width` columns. Either may stop short.
    pub fn add_product(&self, x: &[f64], width: usize, y: &mut [f64]) {
        for first in (0..width).step_by(COLUMNS_PER_PASS) {
            match width - first {
                1 => self.add_columns::<1, 4>(x, width, first, y),
                2 => self.add_columns::<2, 2>(x, width, first, y),
                3 => self.add_columns::<3, 1>(x, width, first, y),
                _ => self.add_columns::<COLUMNS_PER_PASS, 1>(x, width, first, y),
            }
        }
    }

    /// The product with the `C` columns of x from `first` on. Each is summed in `U` independent
    /// parts, which keeps the multipliers busy.
    fn add_columns<const C: usize, const U: usize>(
        &self,
        x: &[f64],
        width: usize,
        first: usize,
        y: &mut [f64],
    ) {
        // x is scaled like the matrix, so that it fits the range of `T`.
        let x_scale = power_of_two_above(largest_magnitude(x));
        let inverse = 1.0 / x_scale;
        let scale = x_scale * self.scale;
        let narrowed = |row: &[f64]| std::array::from_fn(|c| T::narrow(row[first + c] * inverse));
        let x: Vec<[T; C]> = x.chunks_exact(width).take(self.columns).map(narrowed).collect();
        let length = y.len().min(self.rows * width);
        vectorised(
            #[inline(always)]
            || {
                for (panel, y) in y[..length].chunks_mut(H * width).enumerate() {
                    let lines = &self.lines[panel * self.columns..][..x.len()];
                    let (lines, last_lines) = lines.as_chunks::<U>();
                    let (x, last_x) = x.as_chunks::<U>();
                    let mut sums = [[[T::default(); H]; C]; U];
                    for (lines, x) in lines.iter().zip(x) {
                        for u in 0..U {
                            accumulate(&mut sums[u], &lines[u], &x[u]);
                        }
                    }
                    // Passing through memory keeps the loop above vectorised along the rows.
                    let mut sums = std::hint::black_box(sums);
                    for (line, x) in last_lines.iter().zip(last_x) {
                        accumulate(&mut sums[0], line, x);
                    }
                    for (i, row) in y.chunks_exact_mut(width).enumerate().take(H) {
                        for (c, slot) in row[first..first + C].iter_mut().enumerate() {
                            let total: f64 = sums.iter().map(|part| part[c][i].widen()).sum();
                            *slot += scale * total;
                        }
                    }
                }
            },
        );
    }
}

/// At least `SMALLEST_SCALE`.
#[inline(always)]
fn largest_magnitude(values: &[f64]) -> f64 {
    let larger = |largest, value: &f64| if value.abs() > largest { value.abs() } else { largest };
    values.iter().fold(SMALLEST_SCALE, larger)
}

/// Rounds up to a power of two, by which scaling rounds nothing.
#[inline(always)]
fn power_of_two_above(magnitude: f64) -> f64 {
    magnitude.log2().ceil().exp2()
}

/// sums += line xᵀ, for one column of a panel and the matching row of x.
#[inline(always)]
fn accumulate<T: Scalar, const H: usize, const C: usize>(
    sums: &mut [[T; H]; C],
    Line(line): &Line<T, H>,
    x: &[T; C],
) {
    for (sum, &x) in sums.iter_mut().zip(x) {
        for (sum, entry) in sum.iter_mut().zip(line) {
            *sum = entry.multiply_add(x, *sum);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::numerics::{dense, vector};

    #[test]
    fn packed_products_match_the_plain_one() {
        for (rows, columns, width) in
            [(1, 1, 1), (17, 9, 2), (33, 21, 3), (40, 50, 4), (5, 7, 9), (20, 31, 1)]
        {
            let a = vector::random(rows * columns, 1);
            let x = vector::random(columns * width, 2);
            let a = MatRef::from_row_major_slice(&a, rows, columns);
            let exact = dense::product(a, MatRef::from_row_major_slice(&x, columns, width));
            let exact: Vec<f64> =
                (0..rows * width).map(|i| exact[(i / width, i % width)]).collect();
            let mut double = vec![0.0; rows * width];
            let mut single = vec![0.0; rows * width];
            Double::new(a).add_product(&x, width, &mut double);
            Single::new(a).add_product(&x, width, &mut single);
            assert!(vector::relative_distance(&double, &exact) < 1e-14);
            assert!(vector::relative_distance(&single, &exact) < 1e-6);
        }
    }
}
