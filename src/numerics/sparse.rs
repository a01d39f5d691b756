//! Sparse matrices, stored by rows. A symmetric one holds both triangles.

use super::vectorised;
use faer::{Mat, MatRef};

pub(crate) type Sparse = sprs::CsMat<f64>;
/// (column, value) pairs; a column may repeat.
pub(crate) type Row = Vec<(usize, f64)>;

/// Repeated entries add up.
pub(crate) fn from_entries(
    shape: (usize, usize),
    entries: impl IntoIterator<Item = (usize, usize, f64)>,
) -> Sparse {
    let mut triplets = sprs::TriMat::new(shape);
    for (row, column, value) in entries {
        if value != 0.0 {
            triplets.add_triplet(row, column, value);
        }
    }
    triplets.to_csr()
}

pub(crate) fn from_rows(columns: usize, rows: &[Row]) -> Sparse {
    let entries = rows
        .iter()
        .enumerate()
        .flat_map(|(i, row)| row.iter().map(move |&(j, value)| (i, j, value)));
    from_entries((rows.len(), columns), entries)
}

/// The entries that `is_kept` accepts, given their row, column and value.
pub(crate) fn from_dense(
    matrix: MatRef<'_, f64>,
    is_kept: impl Fn(usize, usize, f64) -> bool,
) -> Sparse {
    let of_row = |i| (0..matrix.ncols()).map(move |j| (i, j, matrix[(i, j)]));
    let all = (0..matrix.nrows()).flat_map(of_row);
    from_entries(matrix.shape(), all.filter(|&(i, j, value)| is_kept(i, j, value)))
}

/// The map from some unknowns to all `size` of them.
pub(crate) fn selection(size: usize, chosen: &[usize]) -> Sparse {
    let entries = chosen.iter().enumerate().map(|(column, &row)| (row, column, 1.0));
    from_entries((size, chosen.len()), entries)
}

/// With each column once, in order.
pub(crate) fn merged(mut row: Row) -> Row {
    row.sort_by_key(|&(column, _)| column);
    let sums = row
        .chunk_by(|a, b| a.0 == b.0)
        .map(|terms| (terms[0].0, terms.iter().map(|term| term.1).sum()));
    sums.filter(|&(_, weight)| weight != 0.0).collect()
}

/// (row, column, value) of each stored entry.
pub(crate) fn entries(matrix: &Sparse) -> impl Iterator<Item = (usize, usize, f64)> {
    (0..matrix.rows()).flat_map(move |i| row(matrix, i).map(move |(j, value)| (i, j, value)))
}

/// (column, value) of each stored entry of a row.
pub(crate) fn row(matrix: &Sparse, index: usize) -> impl Iterator<Item = (usize, f64)> {
    let range = matrix.indptr().outer_inds_sz(index);
    let columns = &matrix.indices()[range.clone()];
    let values = &matrix.data()[range];
    columns.iter().copied().zip(values.iter().copied())
}

/// a A + b B
pub(crate) fn combine(a: f64, first: &Sparse, b: f64, second: &Sparse) -> Sparse {
    sprs::binop::csmat_binop(first.view(), second.view(), |x, y| a * x + b * y)
}

/// Tᵀ A T, where T is `map`.
pub(crate) fn congruence(matrix: &Sparse, map: &Sparse) -> Sparse {
    &map.transpose_view().to_csr() * &(matrix * map)
}

/// Bᵀ diag(weights) B, where B is `map`: the weighted sum of each row's outer product with itself.
pub(crate) fn weighted_gram(map: &Sparse, weights: &[f64]) -> Sparse {
    let products = weights.iter().enumerate().flat_map(|(r, &weight)| {
        row(map, r).flat_map(move |(i, a)| row(map, r).map(move |(j, b)| (i, j, weight * (a * b))))
    });
    from_entries((map.cols(), map.cols()), products)
}

pub(crate) fn multiply(matrix: &Sparse, x: &[f64]) -> Vec<f64> {
    multiply_lanes(matrix, x.as_chunks::<1>().0).into_flattened()
}

/// The product with `W` vectors that are stored side by side.
pub(crate) fn multiply_lanes<const W: usize>(matrix: &Sparse, x: &[[f64; W]]) -> Vec<[f64; W]> {
    let starts = matrix.proper_indptr();
    let columns = matrix.indices();
    let values = matrix.data();
    let mut product = vec![[0.0; W]; matrix.rows()];
    vectorised(
        #[inline(always)]
        || {
            for (out, bounds) in product.iter_mut().zip(starts.windows(2)) {
                let stored = bounds[0]..bounds[1];
                let mut sum = [0.0; W];
                for (&column, &value) in columns[stored.clone()].iter().zip(&values[stored]) {
                    let x = &x[column];
                    for lane in 0..W {
                        sum[lane] += value * x[lane];
                    }
                }
                *out = sum;
            }
        },
    );
    product
}

/// Up to `W` of the matrix's rows from `first` on, as dense vectors side by side.
pub(crate) fn rows_as_lanes<const W: usize>(
    matrix: &Sparse,
    first: usize,
    count: usize,
) -> Vec<[f64; W]> {
    let mut lanes = vec![[0.0; W]; matrix.cols()];
    for lane in 0..count {
        for (j, value) in row(matrix, first + lane) {
            let side_by_side = &mut lanes[j];
            side_by_side[lane] = value;
        }
    }
    lanes
}

/// y += factor Aᵀ x
pub(crate) fn add_transposed(y: &mut [f64], factor: f64, matrix: &Sparse, x: &[f64]) {
    for (i, &x) in x.iter().enumerate() {
        for (j, value) in row(matrix, i) {
            y[j] += factor * value * x;
        }
    }
}

pub(crate) fn multiply_dense(matrix: &Sparse, x: &Mat<f64>) -> Mat<f64> {
    let mut product = Mat::zeros(matrix.rows(), x.ncols());
    for j in 0..x.ncols() {
        let column = multiply(matrix, x.col_as_slice(j));
        product.col_as_slice_mut(j).copy_from_slice(&column);
    }
    product
}

/// xᵀ A x
pub(crate) fn quadratic(matrix: &Sparse, x: &[f64]) -> f64 {
    super::vector::dot(x, &multiply(matrix, x))
}

pub(crate) fn diagonal(matrix: &Sparse) -> Vec<f64> {
    (0..matrix.rows()).map(|i| matrix.get(i, i).copied().unwrap_or(0.0)).collect()
}
