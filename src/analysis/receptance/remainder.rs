//! The flexibility G that the modes leave out, between ports: (K - σM)⁻¹ with the modes projected out.
//!
//! With K - σM = L Lᵀ, G = L⁻ᵀ (I - Y Yᵀ) L⁻¹, where Y holds the orthonormal transformed modes.

use crate::error::{Error, Result};
use crate::numerics::cholesky::LANES;
use crate::numerics::dense;
use crate::numerics::eigen::{Eigenpairs, Pencil};
use crate::numerics::sparse::{self, Sparse};
use crate::progress::Progress;
use crate::system::System;
use faer::{Mat, MatMut, MatRef};
use rayon::prelude::*;
use std::sync::atomic::{AtomicUsize, Ordering};

/// Vectors side by side.
type Lanes = Vec<[f64; LANES]>;

pub(super) struct Condensation<'a> {
    pub system: &'a System,
    pub pencil: &'a Pencil<'a>,
    pub modes: &'a Eigenpairs,
    pub progress: &'a Progress,
}

/// Each has a column for every port that takes a load.
pub(super) struct Remainders {
    /// R0 = P G Pᵀ and R1 = P G M G Pᵀ
    pub value: Mat<f64>,
    pub slope: Mat<f64>,
    /// For each damping matrix N in turn, the rows of Φᵀ N G Pᵀ and then those of P G N G Pᵀ.
    pub damped: Mat<f64>,
}

impl Condensation<'_> {
    /// `ports` is P, of which the first `inputs` take loads.
    pub fn onto(&self, ports: &Sparse, inputs: usize, damping: &[&Sparse]) -> Result<Remainders> {
        let count = self.modes.values.len();
        let shapes = sparse::multiply_dense(ports, &self.modes.vectors);
        let factor = &self.pencil.factor;
        let mut value = Mat::zeros(ports.rows(), inputs);
        let mut slope = Mat::zeros(ports.rows(), inputs);
        let mut damped = Mat::zeros(damping.len() * (count + ports.rows()), inputs);
        let started = AtomicUsize::new(0);
        let chunks = value.par_col_chunks_mut(LANES).zip(slope.par_col_chunks_mut(LANES));
        let chunks = chunks.zip(damped.par_col_chunks_mut(LANES)).enumerate();
        chunks.try_for_each(|(chunk, ((value, slope), mut damped))| {
            let done = started.fetch_add(LANES, Ordering::Relaxed) as f64 / inputs as f64;
            self.progress.report("condensing onto the joints", done)?;
            let first = chunk * LANES;
            let width = value.ncols();
            let loads = sparse::rows_as_lanes::<LANES>(ports, first, width);
            let motion = self.residual_motion(&loads, shapes.subrows(first, width).transpose());
            write_at_ports(ports, &motion, value);
            // G Pᵀ is free of the modes, so its inertia needs no projection.
            let inertia = sparse::multiply_lanes(&self.system.mass, &motion);
            write_at_ports(ports, &factor.backward(factor.forward(&inertia)), slope);
            for (index, matrix) in damping.iter().enumerate() {
                let height = count + ports.rows();
                let (mut on_modes, at_ports) =
                    damped.as_mut().subrows_mut(index * height, height).split_at_row_mut(count);
                let forces = sparse::multiply_lanes(matrix, &motion);
                let columns =
                    MatRef::from_row_major_slice(forces.as_flattened(), forces.len(), LANES);
                on_modes.copy_from(dense::product(
                    self.modes.vectors.transpose(),
                    columns.subcols(0, width),
                ));
                write_at_ports(ports, &self.residual_motion(&forces, on_modes.as_ref()), at_ports);
            }
            Ok::<_, Error>(())
        })?;
        Ok(Remainders { value, slope, damped })
    }

    /// G `loads`, given Φᵀ `loads`. The overlaps Yᵀ L⁻¹ are √θ Φᵀ, with θ = 1 / (λ - σ).
    fn residual_motion(&self, loads: &Lanes, on_modes: MatRef<'_, f64>) -> Lanes {
        let overlaps = Mat::from_fn(on_modes.nrows(), LANES, |mode, lane| {
            if lane < on_modes.ncols() {
                self.modes.inverses[mode].sqrt() * on_modes[(mode, lane)]
            } else {
                0.0
            }
        });
        let mut half_solved = self.pencil.factor.forward(loads);
        let view =
            MatMut::from_row_major_slice_mut(half_solved.as_flattened_mut(), loads.len(), LANES);
        dense::add_product(view, -1.0, self.modes.transformed.as_ref(), overlaps.as_ref());
        self.pencil.factor.backward(half_solved)
    }
}

/// `target` = P `motion`, a lane to a column.
fn write_at_ports(ports: &Sparse, motion: &Lanes, mut target: MatMut<'_, f64>) {
    for (port, lanes) in sparse::multiply_lanes(ports, motion).iter().enumerate() {
        for (lane, &value) in lanes[..target.ncols()].iter().enumerate() {
            target[(port, lane)] = value;
        }
    }
}
