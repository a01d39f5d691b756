//! Solves with a complex symmetric matrix, which is not Hermitian and so needs LU.

use super::sparse::{self, Sparse};
use super::{Complex, dense};
use crate::error::{Error, Result};
use crate::limits;
use faer::dyn_stack::{MemBuffer, MemStack};
use faer::sparse::linalg::LuError;
use faer::sparse::linalg::lu::{LuRef, NumericLu, SymbolicLu, factorize_symbolic_lu};
use faer::sparse::{FaerError, SparseColMat, Triplet};
use faer::{Conj, Mat, Par};

/// Systems up to this size are factorised as dense matrices.
const DENSE_UP_TO: usize = 120;
/// For the entries of a shell model and their sorting. The factors are allocated fallibly.
const BYTES_PER_UNKNOWN: f64 = 10_000.0;
const ADVICE: &str = "use a coarser model";
/// Steps of iterative refinement, which take out the regularisation and the rounding that a nearly
/// singular sparse part leaves.
const REFINEMENTS: usize = 3;

/// A sum of real sparse matrices and of dense outer products u uᵀ, each with a complex factor.
pub(crate) struct Combination<'a> {
    pub matrices: Vec<(&'a Sparse, Complex)>,
    pub outer_products: Vec<(&'a [f64], Complex)>,
    /// A small term that keeps the sparse part regular without the outer products. It is in the
    /// factors only, and refinement takes it out of the solution.
    pub regularisation: (&'a Sparse, Complex),
}

impl Combination<'_> {
    /// A⁻¹ loads
    pub fn solve(&self, loads: &Mat<Complex>) -> Result<Mat<Complex>> {
        let size = loads.nrows();
        let solution = if size <= DENSE_UP_TO {
            Some(dense::solve_columns(self.dense(size), loads.clone()))
        } else {
            limits::check_memory(BYTES_PER_UNKNOWN * size as f64, "a direct solve", ADVICE)?;
            match self.solve_sparse(loads) {
                Ok(solution) => Some(solution),
                Err(LuError::SymbolicSingular { .. }) => None,
                Err(LuError::Generic(_)) => {
                    return Err(limits::out_of_memory("a direct solve", ADVICE));
                }
            }
        };
        solution.filter(|solution| solution.is_all_finite()).ok_or_else(|| {
            Error::analysis("the dynamic stiffness is singular at this frequency; add damping")
        })
    }

    fn dense(&self, size: usize) -> Mat<Complex> {
        let mut matrix = Mat::from_fn(size, size, |i, j| {
            self.outer_products.iter().map(|(u, factor)| factor * u[i] * u[j]).sum::<Complex>()
        });
        for Triplet { row, col, val } in self.matrices.iter().flat_map(triplets) {
            matrix[(row, col)] += val;
        }
        matrix
    }

    /// U, with a column for each outer product, and the same with each times its factor.
    fn vectors(&self, size: usize) -> [Mat<Complex>; 2] {
        let terms = &self.outer_products;
        [
            Mat::from_fn(size, terms.len(), |i, j| terms[j].0[i].into()),
            Mat::from_fn(size, terms.len(), |i, j| terms[j].0[i] * terms[j].1),
        ]
    }

    /// With S the sparse part and A = S + W Uᵀ, the identity of Woodbury (1950) is
    /// A⁻¹ = (I - S⁻¹W (I + UᵀS⁻¹W)⁻¹ Uᵀ) S⁻¹.
    fn solve_sparse(&self, loads: &Mat<Complex>) -> Result<Mat<Complex>, LuError> {
        let size = loads.nrows();
        let count = self.outer_products.len();
        let terms = self.matrices.iter().chain((count > 0).then_some(&self.regularisation));
        let factors = SparseLu::new(size, &terms.flat_map(triplets).collect::<Vec<_>>())?;
        if count == 0 {
            return factors.solve(loads.clone());
        }
        let [vectors, weighted] = self.vectors(size);
        let responses = factors.solve(weighted.clone())?;
        let overlaps = |x: &Mat<Complex>| dense::product(vectors.transpose(), x.as_ref());
        let capacitance =
            dense::Lu::new(Mat::<Complex>::identity(count, count) + overlaps(&responses));
        let regularised = |loads: Mat<Complex>| -> Result<Mat<Complex>, LuError> {
            let plain = factors.solve(loads)?;
            let weights = capacitance.solve(overlaps(&plain));
            Ok(plain - dense::product(responses.as_ref(), weights.as_ref()))
        };
        let mut solution = regularised(loads.clone())?;
        for _ in 0..REFINEMENTS {
            let mut residual =
                loads - dense::product(weighted.as_ref(), overlaps(&solution).as_ref());
            for &(matrix, factor) in &self.matrices {
                residual -= faer::Scale(factor) * product(matrix, &solution);
            }
            solution += regularised(residual)?;
        }
        Ok(solution)
    }
}

fn triplets<'a>(
    &(matrix, factor): &(&'a Sparse, Complex),
) -> impl Iterator<Item = Triplet<usize, usize, Complex>> + use<'a> {
    sparse::entries(matrix).map(move |(i, j, value)| Triplet::new(i, j, factor * value))
}

/// faer's, with partial pivoting.
struct SparseLu {
    symbolic: SymbolicLu<usize>,
    numeric: NumericLu<usize, Complex>,
}

impl SparseLu {
    fn new(size: usize, triplets: &[Triplet<usize, usize, Complex>]) -> Result<Self, LuError> {
        // The indices are in range, so only an allocation can fail.
        let matrix = SparseColMat::try_new_from_triplets(size, size, triplets)
            .map_err(|_| FaerError::OutOfMemory)?;
        let symbolic = factorize_symbolic_lu(matrix.symbolic(), Default::default())?;
        let needed = symbolic.factorize_numeric_lu_scratch::<Complex>(Par::Seq, Default::default());
        let mut scratch = MemBuffer::try_new(needed)?;
        let mut numeric = NumericLu::new();
        let stack = MemStack::new(&mut scratch);
        symbolic.factorize_numeric_lu(
            &mut numeric,
            matrix.as_ref(),
            Par::Seq,
            stack,
            Default::default(),
        )?;
        Ok(Self { symbolic, numeric })
    }

    fn solve(&self, mut loads: Mat<Complex>) -> Result<Mat<Complex>, LuError> {
        let needed = self.symbolic.solve_in_place_scratch::<Complex>(loads.ncols(), Par::Seq);
        let mut scratch = MemBuffer::try_new(needed)?;
        let factors = LuRef::new_unchecked(&self.symbolic, &self.numeric);
        factors.solve_in_place_with_conj(
            Conj::No,
            loads.as_mut(),
            Par::Seq,
            MemStack::new(&mut scratch),
        );
        Ok(loads)
    }
}

/// A x, for a real A.
pub(crate) fn product(matrix: &Sparse, x: &Mat<Complex>) -> Mat<Complex> {
    Mat::from_fn(matrix.rows(), x.ncols(), |i, j| {
        sparse::row(matrix, i).map(|(k, value)| value * x[(k, j)]).sum()
    })
}
