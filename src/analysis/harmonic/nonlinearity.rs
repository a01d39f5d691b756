//! The force that the harmonic balance feeds back through the receptance.
//!
//! x holds the Fourier coefficients of each row's deformation, and q those of the force's departure
//! from the linear spring, both in the units of the [`Layout`].

use super::fourier::Fourier;
use crate::analysis::joints::JointLaws;
use crate::error::Result;
use crate::numerics::dense::BlockDiagonal;
use crate::numerics::vector;
use crate::system::PortLayout;
use faer::Mat;
use std::ops::Range;
use std::sync::Arc;

/// The rows that the force acts on, and the units that make them of order one.
#[derive(Clone)]
pub(crate) struct Layout {
    pub fourier: Fourier,
    /// The force in a block depends on that block's rows only.
    pub blocks: Vec<Range<usize>>,
    /// For each row: the knee, and the stiffness times the knee.
    pub deformation_units: Vec<f64>,
    pub force_units: Vec<f64>,
    /// As [`JointLaws::coupling`].
    pub coupling: Option<Arc<Mat<f64>>>,
}

pub(crate) struct Tangent {
    /// ∂q/∂x, each block transposed.
    pub blocks: BlockDiagonal,
    /// ω ∂q/∂ω, where the force depends on rates.
    pub by_speed: Option<Vec<f64>>,
}

pub(crate) trait Nonlinearity: Send + Sync {
    fn layout(&self) -> &Layout;

    /// The harmonics q of the force's departure from the linear one.
    fn forces(&self, x: &[f64], omega: f64) -> Result<Vec<f64>>;

    /// q and its derivatives.
    fn linearise(&self, x: &[f64], omega: f64) -> Result<(Vec<f64>, Tangent)>;

    /// The harmonics of the joint deformations, in knees.
    fn joint_motion(&self, x: &[f64]) -> Vec<f64> {
        x.to_vec()
    }
}

impl Layout {
    pub fn of_joints(joints: &JointLaws, fourier: Fourier) -> Self {
        Self {
            fourier,
            blocks: joints.elements.iter().map(|element| element.rows.clone()).collect(),
            deformation_units: joints.row_knees(),
            force_units: joints.row_knee_forces(),
            coupling: joints.coupling.clone(),
        }
    }

    pub fn rows(&self) -> usize {
        self.deformation_units.len()
    }

    pub fn port_layout(&self) -> PortLayout {
        PortLayout::new(self.rows())
    }

    pub fn unknowns(&self) -> usize {
        self.rows() * self.fourier.width()
    }

    pub fn zero_blocks(&self) -> BlockDiagonal {
        BlockDiagonal::zeros(self.blocks.iter().map(|rows| rows.len() * self.fourier.width()))
    }

    /// The loads -q on the structure, in physical units.
    pub fn loads(&self, forces: &[f64]) -> Vec<f64> {
        let mut loads = forces.to_vec();
        for (row, unit) in loads.chunks_exact_mut(self.fourier.width()).zip(&self.force_units) {
            vector::scale(row, -unit);
        }
        loads
    }

    /// target -= the joint rows of a physical `response`, in knees.
    pub fn subtract_response(&self, target: &mut [f64], response: &[f64]) {
        let width = self.fourier.width();
        let rows = target.chunks_exact_mut(width).zip(response.chunks_exact(width));
        for ((target, response), unit) in rows.zip(&self.deformation_units) {
            let inverse = 1.0 / unit;
            for (target, value) in target.iter_mut().zip(response) {
                *target -= value * inverse;
            }
        }
    }
}

/// Joints that keep a fixed share of their stiffness: the fully saturated bound.
/// Their departure is q = (share - 1) x.
pub(crate) struct Springs {
    layout: Layout,
    blocks: BlockDiagonal,
}

impl Springs {
    pub fn new(joints: &JointLaws, shares: &[f64]) -> Self {
        // Linear springs make no higher harmonics, so four samples of the first will do.
        let layout = Layout::of_joints(joints, Fourier::new(&[1], 4));
        let mut blocks = layout.zero_blocks();
        let changes: Vec<f64> = shares.iter().map(|share| share - 1.0).collect();
        let mut of_rows =
            joints.times_stiffness(&changes).into_iter().zip(joints.row_nominal_stiffnesses());
        let width = layout.fourier.width();
        for (_, size, block) in blocks.blocks_mut() {
            for (row, (change, unit)) in (0..size / width).zip(&mut of_rows) {
                for unknown in row * width..(row + 1) * width {
                    block[unknown * (size + 1)] = change / unit;
                }
            }
        }
        Self { layout, blocks }
    }
}

impl Nonlinearity for Springs {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn forces(&self, x: &[f64], _: f64) -> Result<Vec<f64>> {
        let mut forces = vec![0.0; x.len()];
        self.blocks.multiply_transposed(x, &mut forces);
        Ok(forces)
    }

    fn linearise(&self, x: &[f64], omega: f64) -> Result<(Vec<f64>, Tangent)> {
        Ok((self.forces(x, omega)?, Tangent { blocks: self.blocks.clone(), by_speed: None }))
    }
}
