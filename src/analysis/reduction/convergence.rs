//! What sets the size of a basis: how three quantities converge with the number of eigenvectors.

use crate::analysis::receptance::{ModalData, ModalReceptance, Receptance};
use crate::error::Result;
use crate::numerics::{Complex, vector};
use crate::system::JointElement;
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Convergence {
    /// One for each number of vectors, from the rigid-body modes and one elastic mode upwards.
    pub errors: Vec<BasisErrors>,
    pub modes: Vec<ModeShare>,
}

/// Relative errors of the linear reduced model at one frequency.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct BasisErrors {
    pub vectors: usize,
    /// The greatest of the force's point and the sensors, relative to the largest of them.
    pub sensor_receptance: f64,
    pub joint_deformation: f64,
    /// One less the mean share of the diagonal that the basis carries.
    pub joint_receptance: f64,
}

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct ModeShare {
    /// The eigenvalue of the first-order system with non-negative imaginary part.
    pub pole: Complex,
    /// Each relative to its largest over the modes.
    pub force: f64,
    pub joints: f64,
}

/// The root of s² + c s + λ with non-negative imaginary part.
pub(crate) fn pole(eigenvalue: f64, damping: f64) -> Complex {
    Complex::from(damping * damping / 4.0 - eigenvalue).sqrt() - damping / 2.0
}

/// Against the whole of `exact`, remainder included, for up to `most` vectors.
pub(crate) fn study(exact: &ModalReceptance, most: usize, omega: f64) -> Result<Convergence> {
    let data = &exact.data;
    let joints = data.joints;
    let load = data.port_layout().load();
    let reference = exact.forced(omega)?;
    let operator = exact.at(&[1], omega, None)?;
    let factors = data.proportional.dynamic_factors(omega);
    let weight = |mode: usize| {
        let own = data.corrections.iter().filter(|correction| correction.column == mode);
        let added: Complex = own.map(|correction| correction.impedance(omega)).sum();
        (factors.of_mode(data.eigenvalues[mode]) + added).inv()
    };
    let all_modes = |row: usize| {
        (0..data.eigenvalues.len())
            .map(|mode| weight(mode) * data.shapes[(row, mode)].powi(2))
            .sum::<Complex>()
    };
    let whole_diagonal: Vec<Complex> =
        (0..joints).map(|row| all_modes(row) + operator.local(0, row, row)).collect();

    // Mode by mode: what is still missing of the forced response, and the diagonal so far.
    let mut missing = reference.clone();
    let mut diagonal = vec![Complex::ZERO; joints];
    let mut errors = Vec::new();
    for mode in 0..most {
        let shape = data.shapes.col_as_slice(mode);
        for (missing, value) in missing.iter_mut().zip(shape) {
            *missing -= weight(mode) * shape[load] * value;
        }
        for (sum, value) in diagonal.iter_mut().zip(shape) {
            *sum += weight(mode) * value * value;
        }
        if mode >= data.zeros {
            errors.push(BasisErrors {
                vectors: mode + 1,
                sensor_receptance: max_norm(&missing[joints..]) / max_norm(&reference[joints..]),
                joint_deformation: norm(&missing[..joints]) / norm(&reference[..joints]),
                joint_receptance: (1.0 - mean_share(&diagonal, &whole_diagonal)).abs(),
            });
        }
    }
    Ok(Convergence { errors, modes: shares(data, most) })
}

fn norm(values: &[Complex]) -> f64 {
    values.iter().map(Complex::norm_sqr).sum::<f64>().sqrt()
}

fn max_norm(values: &[Complex]) -> f64 {
    vector::maximum(values.iter().map(|value| value.norm()))
}

/// The mean of |part| / |whole|, without the joints that cannot move at all.
fn mean_share(parts: &[Complex], wholes: &[Complex]) -> f64 {
    let moving = parts.iter().zip(wholes).filter(|(_, whole)| whole.norm() != 0.0);
    let shares: Vec<f64> = moving.map(|(part, whole)| part.norm() / whole.norm()).collect();
    shares.iter().sum::<f64>() / shares.len() as f64
}

fn shares(data: &ModalData, most: usize) -> Vec<ModeShare> {
    let force = |mode: usize| data.shapes[(data.port_layout().load(), mode)].abs();
    let joints = |mode: usize| vector::norm(&data.shapes.col_as_slice(mode)[..data.joints]);
    let most_force = vector::maximum((0..most).map(force));
    let most_joints = vector::maximum((0..most).map(joints));
    let share = |mode| ModeShare {
        pole: pole(data.eigenvalues[mode], data.damping[mode]),
        force: force(mode) / most_force,
        joints: joints(mode) / most_joints,
    };
    (data.zeros..most).map(share).collect()
}

/// The share of the residual flexibility's Frobenius norm in the elements' own blocks.
pub(crate) fn block_share(residual: &faer::Mat<f64>, elements: &[JointElement]) -> f64 {
    let squared_block_norm = |element: &JointElement| {
        let rows = &element.rows;
        residual.submatrix(rows.start, rows.start, rows.len(), rows.len()).squared_norm_l2()
    };
    let in_blocks = elements.iter().map(squared_block_norm).sum::<f64>().sqrt();
    // The last column is the force's.
    let joints = residual.ncols() - 1;
    in_blocks / residual.submatrix(0, 0, joints, joints).norm_l2()
}
