//! Static solutions of K u = f, where the structure may be free.
//!
//! With the rigid-body modes Φ, the load is first balanced by its inertia, f - M Φ Φᵀ f. A spring
//! is then added at one unknown for each of those modes, and carries nothing.

use crate::analysis::{modal, port_flexibility};
use crate::error::{Error, Result};
use crate::numerics::cholesky::Cholesky;
use crate::numerics::sparse::{self, Sparse};
use crate::numerics::vector;
use crate::progress::Progress;
use crate::system::System;
use faer::Mat;

pub(super) struct Flexibility {
    factor: Cholesky,
    /// Each of Φ, with M Φ.
    rigid_modes: Vec<[Vec<f64>; 2]>,
}

impl Flexibility {
    pub fn new(system: &System, progress: &Progress) -> Result<Self> {
        let modes = modal::modes(system, 1, progress)?;
        let shapes: Vec<Vec<f64>> =
            (0..modes.zeros).map(|mode| modes.vectors.col_as_slice(mode).to_vec()).collect();
        let diagonal = sparse::diagonal(&system.stiffness);
        let stiffest = vector::maximum(diagonal.iter().copied());
        let springs = supports(shapes.clone(), &sparse::diagonal(&system.mass))
            .into_iter()
            .map(|dof| (dof, dof, if diagonal[dof] > 0.0 { diagonal[dof] } else { stiffest }));
        let springs = sparse::from_entries(system.stiffness.shape(), springs);
        let Some(factor) = Cholesky::new(&sparse::combine(1.0, &system.stiffness, 1.0, &springs))?
        else {
            return Err(Error::input(
                "the model cannot carry a static load even with its contacts closed; check `model.rigid_body_modes` and the supports",
            ));
        };
        let with_inertia = |shape: Vec<f64>| {
            let inertia = sparse::multiply(&system.mass, &shape);
            [shape, inertia]
        };
        Ok(Self { factor, rigid_modes: shapes.into_iter().map(with_inertia).collect() })
    }

    /// Less the inertia of the acceleration that it gives a free structure.
    pub fn balanced(&self, load: &[f64]) -> Vec<f64> {
        let mut balanced = load.to_vec();
        for [shape, inertia] in &self.rigid_modes {
            vector::add_scaled(&mut balanced, -vector::dot(shape, load), inertia);
        }
        balanced
    }

    /// With no rigid-body motion in it. `load` must be balanced.
    pub fn solve(&self, load: &[f64]) -> Vec<f64> {
        let mut motion = self.factor.solve(load);
        for [shape, inertia] in &self.rigid_modes {
            let coordinate = vector::dot(inertia, &motion);
            vector::add_scaled(&mut motion, -coordinate, shape);
        }
        motion
    }

    /// B K⁻¹ Bᵀ, for `rows` B that no rigid-body motion deforms.
    pub fn between(&self, rows: &Sparse, progress: &Progress) -> Result<Mat<f64>> {
        let reach = self.factor.reach(rows.indices());
        let solve =
            |loads: &[_]| self.factor.backward_within(self.factor.forward(loads), Some(&reach));
        port_flexibility::between(rows, [rows.rows(); 2], solve, progress)
    }
}

/// One unknown for each of the `shapes`, which together hold them all: the pivots of Gaussian
/// elimination. Weighting by mass makes translations and rotations comparable.
fn supports(mut shapes: Vec<Vec<f64>>, masses: &[f64]) -> Vec<usize> {
    let mut pivots = Vec::new();
    while let Some(shape) = shapes.pop() {
        let pivot =
            vector::argmax(shape.iter().zip(masses).map(|(value, mass)| mass * value * value));
        for other in &mut shapes {
            let share = other[pivot] / shape[pivot];
            vector::add_scaled(other, -share, &shape);
        }
        pivots.push(pivot);
    }
    pivots
}
