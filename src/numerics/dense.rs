//! Dense helpers. All are sequential, because callers already run in parallel.
//!
//! faer's `Mat * Mat` and its solver objects follow a process-wide setting, which belongs to the
//! program that uses this library. Hence the calls to the level below, which takes it as an argument.

use super::Complex;
use crate::error::{Error, Result};
use faer::diag::Diag;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::linalg::cholesky::llt::factor::{cholesky_in_place, cholesky_in_place_scratch};
use faer::linalg::evd::{
    ComputeEigenvectors, evd_real, evd_scratch, self_adjoint_evd, self_adjoint_evd_scratch,
};
use faer::linalg::lu::partial_pivoting::{factor as lu, solve as lu_solve};
use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::{
    solve_lower_triangular_in_place, solve_upper_triangular_in_place,
};
use faer::perm::PermRef;
use faer::traits::ComplexField;
use faer::{Accum, Mat, MatMut, MatRef, Par};

pub(crate) use super::block_diagonal::BlockDiagonal;

pub(crate) fn product<T: ComplexField>(a: MatRef<'_, T>, b: MatRef<'_, T>) -> Mat<T> {
    let mut result = Mat::zeros(a.nrows(), b.ncols());
    matmul(result.as_mut(), Accum::Replace, a, b, T::one_impl(), Par::Seq);
    result
}

/// target += factor a b
pub(crate) fn add_product(
    target: MatMut<'_, f64>,
    factor: f64,
    a: MatRef<'_, f64>,
    b: MatRef<'_, f64>,
) {
    matmul(target, Accum::Add, a, b, factor, Par::Seq);
}

/// An LU factorisation with partial pivoting.
pub(crate) struct Lu<T> {
    /// L and U share it, and each solve reads its own triangle.
    factors: Mat<T>,
    order: Vec<usize>,
    inverse_order: Vec<usize>,
}

impl<T: ComplexField> Lu<T> {
    pub fn new(mut factors: Mat<T>) -> Self {
        let size = factors.nrows();
        let mut order = vec![0; size];
        let mut inverse_order = vec![0; size];
        let needed = lu::lu_in_place_scratch::<usize, T>(size, size, Par::Seq, Default::default());
        let mut scratch = MemBuffer::new(needed);
        let stack = MemStack::new(&mut scratch);
        lu::lu_in_place(
            factors.as_mut(),
            &mut order,
            &mut inverse_order,
            Par::Seq,
            stack,
            Default::default(),
        );
        Self { factors, order, inverse_order }
    }

    /// A⁻¹ load
    pub fn solve_one(&self, load: &[T]) -> Vec<T> {
        self.solve(Mat::from_fn(load.len(), 1, |row, _| load[row].clone())).col_as_slice(0).to_vec()
    }

    /// A⁻¹ loads. Not finite if the matrix is singular.
    pub fn solve(&self, mut loads: Mat<T>) -> Mat<T> {
        let size = self.order.len();
        let needed = lu_solve::solve_in_place_scratch::<usize, T>(size, loads.ncols(), Par::Seq);
        let mut scratch = MemBuffer::new(needed);
        let pivots = PermRef::new_checked(&self.order, &self.inverse_order, size);
        let factors = self.factors.as_ref();
        let stack = MemStack::new(&mut scratch);
        lu_solve::solve_in_place(factors, factors, pivots, loads.as_mut(), Par::Seq, stack);
        loads
    }
}

/// A⁻¹ loads. Not finite if the matrix is singular.
pub(crate) fn solve_columns<T: ComplexField>(matrix: Mat<T>, loads: Mat<T>) -> Mat<T> {
    Lu::new(matrix).solve(loads)
}

/// `None` if the matrix is singular.
pub(crate) fn solve(matrix: &Mat<f64>, load: &[f64]) -> Option<Vec<f64>> {
    let solution = Lu::new(matrix.clone()).solve_one(load);
    solution.iter().all(|value| value.is_finite()).then_some(solution)
}

/// Static condensation of a symmetric positive semi-definite matrix onto its first `kept` rows.
/// A later row that has no stiffness of its own is dropped.
pub(crate) fn condense(mut matrix: Mat<f64>, kept: usize) -> Mat<f64> {
    /// Of a row's first stiffness, this share is what rounding leaves of a cancellation.
    const NEGLIGIBLE_PIVOT: f64 = 1e-13;
    let diagonal: Vec<f64> = (0..matrix.nrows()).map(|i| matrix[(i, i)]).collect();
    for last in (kept..matrix.nrows()).rev() {
        let pivots = matrix.col_as_slice(last).to_vec();
        if pivots[last] > NEGLIGIBLE_PIVOT * diagonal[last] {
            for column in 0..last {
                let rows = &mut matrix.col_as_slice_mut(column)[..last];
                super::vector::add_scaled(rows, -pivots[column] / pivots[last], &pivots[..last]);
            }
        }
    }
    matrix.truncate(kept, kept);
    matrix
}

/// Tᵀ A T, where T is `map`.
pub(crate) fn congruence(matrix: &Mat<f64>, map: &Mat<f64>) -> Mat<f64> {
    product(map.transpose(), product(matrix.as_ref(), map.as_ref()).as_ref())
}

/// Ascending eigenvalues, and eigenvectors as columns. Reads the lower triangle.
pub(crate) fn symmetric_eigen(matrix: MatRef<'_, f64>) -> Result<(Vec<f64>, Mat<f64>)> {
    let size = matrix.nrows();
    if size == 0 {
        return Ok((Vec::new(), Mat::new()));
    }
    // faer merges eigenvalues that are close on a scale of 1, however small the matrix's own.
    // A power of two rounds nothing.
    let column_maxima = (0..size).map(|j| matrix.col(j).subrows(j, size - j).norm_max());
    let largest_entry = column_maxima.fold(0.0, f64::max);
    let scale = if largest_entry.is_normal() { largest_entry.log2().round().exp2() } else { 1.0 };
    let scaled = Mat::from_fn(size, size, |i, j| matrix[(i, j)] / scale);
    let mut values = Diag::zeros(size);
    let mut vectors = Mat::zeros(size, size);
    let to_solve = self_adjoint_evd_scratch::<f64>(
        size,
        ComputeEigenvectors::Yes,
        Par::Seq,
        Default::default(),
    );
    let mut scratch = MemBuffer::new(to_solve);
    let is_solved = matrix.is_all_finite()
        && self_adjoint_evd(
            scaled.as_ref(),
            values.as_mut(),
            Some(vectors.as_mut()),
            Par::Seq,
            MemStack::new(&mut scratch),
            Default::default(),
        )
        .is_ok();
    if !is_solved {
        return Err(unsolved_eigenproblem());
    }
    let values = values.column_vector().iter().map(|value| value * scale).collect();
    Ok((values, vectors))
}

fn unsolved_eigenproblem() -> Error {
    Error::analysis("a dense eigenproblem has no finite solution; check the model's units")
}

/// Of any square matrix, in no order but that a conjugate pair stands together.
pub(crate) fn eigenvalues(matrix: &Mat<f64>) -> Result<Vec<Complex>> {
    general_eigen(matrix, None)
}

/// The same, with eigenvectors of unit length as columns.
pub(crate) fn eigenpairs(matrix: &Mat<f64>) -> Result<(Vec<Complex>, Mat<Complex>)> {
    let size = matrix.nrows();
    let mut parts = Mat::zeros(size, size);
    let values = general_eigen(matrix, Some(parts.as_mut()))?;
    // A pair's two columns hold the real and the imaginary part of its first vector.
    let mut vectors = Mat::zeros(size, size);
    let mut first = 0;
    while first < size {
        let count = if values[first].im == 0.0 { 1 } else { 2 };
        let length = parts.subcols(first, count).norm_l2();
        for row in 0..size {
            let imaginary = if count == 2 { parts[(row, first + 1)] } else { 0.0 };
            let entry = Complex::new(parts[(row, first)], imaginary) / length;
            vectors[(row, first + count - 1)] = entry.conj();
            vectors[(row, first)] = entry;
        }
        first += count;
    }
    Ok((values, vectors))
}

fn general_eigen(matrix: &Mat<f64>, vectors: Option<MatMut<'_, f64>>) -> Result<Vec<Complex>> {
    let size = matrix.nrows();
    let mut real = Diag::zeros(size);
    let mut imaginary = Diag::zeros(size);
    let right = if vectors.is_some() { ComputeEigenvectors::Yes } else { ComputeEigenvectors::No };
    let needed =
        evd_scratch::<f64>(size, ComputeEigenvectors::No, right, Par::Seq, Default::default());
    let is_solved = matrix.is_all_finite()
        && evd_real(
            matrix.as_ref(),
            real.as_mut(),
            imaginary.as_mut(),
            None,
            vectors,
            Par::Seq,
            MemStack::new(&mut MemBuffer::new(needed)),
            Default::default(),
        )
        .is_ok();
    if !is_solved {
        return Err(unsolved_eigenproblem());
    }
    Ok((0..size).map(|index| Complex::new(real[index], imaginary[index])).collect())
}

/// K x = λ M x for a definite M, with xᵀ M x = 1.
///
/// With M = L Lᵀ this is the standard problem L⁻¹ K L⁻ᵀ y = λ y, and x = L⁻ᵀ y. See Golub and
/// Van Loan (2013), Matrix Computations.
pub(crate) fn generalised_eigen(
    stiffness: &Mat<f64>,
    mass: &Mat<f64>,
) -> Result<(Vec<f64>, Mat<f64>)> {
    // L takes the place of the lower triangle.
    let mut factor = mass.clone();
    let to_factorise = cholesky_in_place_scratch::<f64>(mass.nrows(), Par::Seq, Default::default());
    let mut scratch = MemBuffer::new(to_factorise);
    let stack = MemStack::new(&mut scratch);
    cholesky_in_place(factor.as_mut(), Default::default(), Par::Seq, stack, Default::default())
        .map_err(|_| Error::analysis("a reduced mass matrix is singular; use fewer vectors"))?;
    let mut reduced = stiffness.clone();
    solve_lower_triangular_in_place(factor.as_ref(), reduced.as_mut(), Par::Seq);
    solve_lower_triangular_in_place(factor.as_ref(), reduced.as_mut().transpose_mut(), Par::Seq);
    let (values, mut vectors) = symmetric_eigen(reduced.as_ref())?;
    solve_upper_triangular_in_place(factor.as_ref().transpose(), vectors.as_mut(), Par::Seq);
    Ok((values, vectors))
}

/// For `#[serde(with)]`: a matrix as its row count, column count and columns.
pub(crate) mod stored {
    use faer::{Mat, MatRef};
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de::Error};

    pub fn serialize<S: Serializer>(matrix: &Mat<f64>, serializer: S) -> Result<S::Ok, S::Error> {
        let values: Vec<f64> =
            (0..matrix.ncols()).flat_map(|j| matrix.col_as_slice(j)).copied().collect();
        (matrix.nrows(), matrix.ncols(), values).serialize(serializer)
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Mat<f64>, D::Error> {
        let (rows, columns, values) = <(usize, usize, Vec<f64>)>::deserialize(deserializer)?;
        if rows.checked_mul(columns) != Some(values.len()) {
            return Err(D::Error::custom("a matrix does not match its size"));
        }
        Ok(MatRef::from_column_major_slice(&values, rows, columns).to_owned())
    }
}
