//! Solves with J = I + R Q', bordered by the unknowns and equations that continuation adds.
//!
//! R is the receptance between the joints, and Q' the block-diagonal tangent of their forces.
//! GMRES applies the whole of J. Only its preconditioner leaves anything out.

use super::coupled_points::CoupledPoints;
use super::neighbours::Neighbourhood;
use super::nonlinearity::Layout;
use crate::analysis::receptance::{Operator, Product};
use crate::numerics::banded::BandedLu;
use crate::numerics::dense::{self, BlockDiagonal};
use crate::numerics::failure::Failure;
use crate::numerics::gmres::{self, Preconditioned};
use crate::numerics::{Complex, vector};
use crate::progress::Progress;
use faer::Mat;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Systems up to this size are factorised, and up to the next when GMRES stalls.
const DENSE_UP_TO: usize = 80;
const FALLBACK_UP_TO: usize = 4_000;
const MOST_KRYLOV_ITERATIONS: usize = 250;
/// A contact far stiffer than its elements takes this many once it opens widely.
const MOST_WITH_CONTACT: usize = 500;
/// A band is so near to J that a fine solve takes few more iterations than a coarse one.
const BANDED_TOLERANCE: f64 = 1e-6;
/// GMRES has stalled if its residual is above this and above what was asked for. A step of less is
/// still worth taking.
const STALLED: f64 = 0.1;

/// The work that a solution took.
#[derive(Clone, Copy, Default, Debug, Serialize, Deserialize)]
pub(crate) struct Effort {
    pub evaluations: usize,
    pub newton_iterations: usize,
    pub krylov_iterations: usize,
    pub dense_solves: usize,
}

pub(super) struct Jacobian<'a> {
    pub layout: &'a Layout,
    pub operator: &'a dyn Operator,
    /// Q', each block transposed.
    pub tangent: &'a BlockDiagonal,
    pub neighbourhood: Option<&'a Neighbourhood>,
    pub progress: &'a Progress,
}

/// Columns are as long as J; rows also span the columns' unknowns.
pub(super) struct Border {
    pub columns: Vec<Vec<f64>>,
    pub rows: Vec<Vec<f64>>,
}

enum Preconditioner<'a> {
    /// Each element's own block of J, inverted and transposed.
    Blocks(BlockDiagonal),
    Band(&'a Neighbourhood, BandedLu),
    Contact(CoupledPoints),
}

struct Bordered<'a> {
    jacobian: &'a Jacobian<'a>,
    border: &'a Border,
    preconditioner: Preconditioner<'a>,
}

impl Border {
    /// Scales columns and rows to unit length. Returns the factors of the border's unknowns.
    fn equilibrate(&mut self, load: &mut [f64]) -> Vec<f64> {
        let size = load.len() - self.rows.len();
        let factors: Vec<f64> = self.columns.iter_mut().map(|column| normalise(column)).collect();
        for (row, load) in self.rows.iter_mut().zip(&mut load[size..]) {
            for (entry, factor) in row[size..].iter_mut().zip(&factors) {
                *entry *= factor;
            }
            *load *= normalise(row);
        }
        factors
    }
}

/// Scales to unit length, unless that is zero, and returns the factor.
fn normalise(values: &mut [f64]) -> f64 {
    let inverse = 1.0 / vector::norm(values);
    let factor = if inverse.is_finite() { inverse } else { 1.0 };
    vector::scale(values, factor);
    factor
}

impl Jacobian<'_> {
    /// To the relative tolerance `forcing`.
    pub fn solve(
        &self,
        mut border: Border,
        mut load: Vec<f64>,
        forcing: f64,
        effort: &mut Effort,
    ) -> Result<Vec<f64>, Failure> {
        let size = self.layout.unknowns();
        let factors = border.equilibrate(&mut load);
        let mut solution = if size <= DENSE_UP_TO {
            self.solve_dense(&border, &load, effort)?
        } else {
            match self.solve_iteratively(&border, &load, forcing, effort) {
                Err(_) if size <= FALLBACK_UP_TO => self.solve_dense(&border, &load, effort)?,
                outcome => outcome?,
            }
        };
        for (value, factor) in solution[size..].iter_mut().zip(factors) {
            *value *= factor;
        }
        Ok(solution)
    }

    fn solve_iteratively(
        &self,
        border: &Border,
        load: &[f64],
        forcing: f64,
        effort: &mut Effort,
    ) -> Result<Vec<f64>, Failure> {
        let tolerance = if self.neighbourhood.is_some() { BANDED_TOLERANCE } else { forcing };
        let mut system = Bordered { jacobian: self, border, preconditioner: self.preconditioner() };
        let most =
            if self.layout.coupling.is_some() { MOST_WITH_CONTACT } else { MOST_KRYLOV_ITERATIONS };
        let outcome = gmres::solve(&mut system, load, tolerance, most);
        let gmres::Outcome { solution, iterations, residual } = outcome;
        effort.krylov_iterations += iterations;
        self.progress
            .log(format_args!("    gmres: {iterations} iterations, residual {residual:.2e}"));
        if residual <= forcing.max(STALLED) {
            Ok(solution)
        } else {
            Err(Failure::KrylovStalled { iterations, residual })
        }
    }

    fn solve_dense(
        &self,
        border: &Border,
        load: &[f64],
        effort: &mut Effort,
    ) -> Result<Vec<f64>, Failure> {
        effort.dense_solves += 1;
        let size = self.layout.unknowns();
        let mut matrix = self.dense();
        matrix.resize_with(load.len(), load.len(), |i, j| {
            if i < size { border.columns[j - size][i] } else { border.rows[i - size][j] }
        });
        dense::solve(&matrix, load).ok_or(Failure::SingularJacobian)
    }

    /// Takes an entry of R to the units of the unknowns.
    fn scaled(&self, entry: Complex, row: usize, column: usize) -> Complex {
        entry * (self.layout.force_units[column] / self.layout.deformation_units[row])
    }

    /// J without its border.
    fn dense(&self) -> Mat<f64> {
        let layout = self.layout;
        let width = layout.fourier.width();
        let mut matrix = Mat::identity(layout.unknowns(), layout.unknowns());
        for slot in 0..layout.fourier.harmonics.len() {
            let receptance = self.operator.dense(slot);
            for (rows, (first, size, block)) in layout.blocks.iter().zip(self.tangent.blocks()) {
                for (unknown, forces) in (first..).zip(block.chunks_exact(size)) {
                    let column = matrix.col_as_slice_mut(unknown);
                    for (loaded, force) in rows.clone().zip(forces.chunks_exact(width)) {
                        let force = harmonic_at(force, 2 * slot);
                        for (row, entries) in column.chunks_exact_mut(width).enumerate() {
                            let response =
                                self.scaled(receptance[(row, loaded)], row, loaded) * force;
                            add_harmonic(entries, 2 * slot, response);
                        }
                    }
                }
            }
        }
        matrix
    }

    /// The local part of R, in the units of the unknowns.
    fn local(&self, slot: usize, row: usize, column: usize) -> Complex {
        self.scaled(self.operator.local(slot, row, column), row, column)
    }

    fn preconditioner(&self) -> Preconditioner<'_> {
        if let Some(neighbourhood) = self.neighbourhood {
            let local = |slot, row, column| self.local(slot, row, column);
            let band = neighbourhood.jacobian(self.tangent, self.layout.fourier.width(), local);
            if let Some(factor) = band.factorise() {
                return Preconditioner::Band(neighbourhood, factor);
            }
        }
        if let Some(flexibility) = &self.layout.coupling {
            return Preconditioner::Contact(CoupledPoints::new(
                self.layout,
                flexibility,
                self.tangent,
            ));
        }
        let mut blocks = self.layout.zero_blocks();
        let elements = self.layout.blocks.iter().zip(self.tangent.blocks());
        for ((rows, (_, _, tangent)), (_, _, block)) in elements.zip(blocks.blocks_mut()) {
            self.write_diagonal_block(rows, tangent, block);
        }
        blocks.invert();
        Preconditioner::Blocks(blocks)
    }

    /// I + R Q' of the element with these rows, transposed like its `tangent`.
    fn write_diagonal_block(&self, rows: &Range<usize>, tangent: &[f64], block: &mut [f64]) {
        let width = self.layout.fourier.width();
        let size = rows.len() * width;
        for entry in block.iter_mut().step_by(size + 1) {
            *entry = 1.0;
        }
        for (moved, row) in rows.clone().enumerate() {
            for (loaded, column) in rows.clone().enumerate() {
                for slot in 0..width / 2 {
                    let receptance = self.local(slot, row, column);
                    for (entries, forces) in
                        block.chunks_exact_mut(size).zip(tangent.chunks_exact(size))
                    {
                        let force = harmonic_at(forces, loaded * width + 2 * slot);
                        add_harmonic(entries, moved * width + 2 * slot, receptance * force);
                    }
                }
            }
        }
    }
}

/// The harmonic whose real part stands at `place`.
#[inline(always)]
fn harmonic_at(values: &[f64], place: usize) -> Complex {
    Complex::new(values[place], values[place + 1])
}

#[inline(always)]
fn add_harmonic(values: &mut [f64], place: usize, harmonic: Complex) {
    values[place] += harmonic.re;
    values[place + 1] += harmonic.im;
}

impl Preconditioned for Bordered<'_> {
    fn apply(&mut self, x: &[f64], y: &mut [f64]) {
        let Jacobian { layout, operator, tangent, .. } = self.jacobian;
        let (of_joints, of_border) = x.split_at(layout.unknowns());
        let (at_joints, at_border) = y.split_at_mut(layout.unknowns());
        tangent.multiply_transposed(x, at_joints);
        let response = operator.apply(Product::Fast, &layout.loads(at_joints));
        at_joints.copy_from_slice(of_joints);
        layout.subtract_response(at_joints, &response);
        for (column, &weight) in self.border.columns.iter().zip(of_border) {
            vector::add_scaled(at_joints, weight, column);
        }
        for (value, row) in at_border.iter_mut().zip(&self.border.rows) {
            *value = vector::dot(row, x);
        }
    }

    fn precondition(&mut self, x: &[f64], y: &mut [f64]) {
        let size = self.jacobian.layout.unknowns();
        match &self.preconditioner {
            Preconditioner::Blocks(inverse) => inverse.multiply_transposed(x, y),
            Preconditioner::Contact(points) => points.solve(&x[..size], &mut y[..size]),
            Preconditioner::Band(neighbourhood, factor) => {
                neighbourhood
                    .reordered(&x[..size], &mut y[..size], |band| factor.solve_in_place(band))
            }
        }
        y[size..].copy_from_slice(&x[size..]);
    }
}
