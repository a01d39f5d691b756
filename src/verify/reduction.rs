//! The basis, the Taylor coefficients and the reduced solver, on the panel.

use super::panel::NEAR_FUNDAMENTAL_HZ;
use super::{Bench, distance};
use crate::analysis::harmonic::{Alternating, Fourier, Springs};
use crate::analysis::joints::JointLaws;
use crate::analysis::modal;
use crate::analysis::receptance::{ModalData, ModalReceptance};
use crate::analysis::reduction::basis;
use crate::analysis::reduction::convergence::pole;
use crate::analysis::reduction::stencil::Stencil;
use crate::analysis::reduction::taylor::{self, Taylor};
use crate::analysis::stepper::JointStepper;
use crate::error::Result;
use crate::numerics::eigen::Wanted;
use crate::numerics::{Complex, dense, radians, sparse, vector};
use crate::session::schema::Fastening;
use faer::Mat;
use std::sync::Arc;

const ELASTIC_MODES: usize = 5;
/// The panel is free.
const RIGID_BODY_MODES: usize = 6;

/// (s² M + s C + K) φ = 0, for both poles s of each kept elastic mode φ, relative to K φ.
pub(super) fn quadratic_residual(bench: &Bench) -> Result<f64> {
    let system = bench.panel.system(Fastening::Compliant, &bench.progress)?;
    let wanted = Wanted { tolerance: 1e-13, ..Wanted::lowest(ELASTIC_MODES) };
    let modes = modal::pencil(&system)?.lowest(wanted, &bench.progress)?;
    let modal_damping = modal::modal_damping(&system, &modes);
    let damping = system.damping_matrix();
    let mut deviations = Vec::new();
    for (mode, &eigenvalue) in modes.values.iter().enumerate().skip(modes.zeros) {
        let shape = modes.vectors.col_as_slice(mode);
        let inertial = sparse::multiply(&system.mass, shape);
        let viscous = sparse::multiply(&damping, shape);
        let elastic: Vec<Complex> =
            sparse::multiply(&system.stiffness, shape).iter().map(Complex::from).collect();
        let upper = pole(eigenvalue, modal_damping[mode]);
        for s in [upper.conj(), upper] {
            let balance: Vec<Complex> =
                inertial.iter().zip(&viscous).map(|(m, c)| -s * (s * m + c)).collect();
            deviations.push(distance(&balance, &elastic));
        }
    }
    Ok(vector::maximum(deviations))
}

/// Relative to that of the kept elastic modes.
pub(super) fn rigid_joint_deformation(bench: &Bench) -> Result<f64> {
    let data = &bench.condensed()?.data;
    if data.zeros != RIGID_BODY_MODES {
        return Ok(f64::INFINITY);
    }
    let rigid = data.shapes.submatrix(0, 0, data.joints, RIGID_BODY_MODES);
    let elastic = data.shapes.submatrix(0, RIGID_BODY_MODES, data.joints, ELASTIC_MODES);
    Ok(rigid.norm_l2() / elastic.norm_l2())
}

/// The panel on a modal basis, with cubic joints.
struct CubicPanel {
    data: ModalData,
    joints: JointLaws,
    /// The elastic modes' joint deformations at the knee.
    directions: Mat<f64>,
}

fn cubic_panel(bench: &Bench) -> Result<CubicPanel> {
    let condensed = bench.condensed()?;
    let kept = condensed.data.zeros + ELASTIC_MODES;
    let joints = bench.panel.joint_laws(&condensed, "cubic")?;
    let directions = basis::modes_at_knee(&condensed.data, kept, &joints).directions;
    Ok(CubicPanel { data: basis::modal(&condensed.data, kept), joints, directions })
}

/// A cubic of the third harmonic does not alias onto it in these samples.
fn two_harmonics() -> Fourier {
    Fourier::new(&[1, 3], 16)
}

/// The stencil is exact for a cubic at any step, and a long one rounds least.
fn long_stencil(joints: &JointLaws) -> Stencil<'_> {
    Stencil { joints, step: 1.0 }
}

/// For s(d) = k |d|² d / δ², the third derivative along a, b and c is
/// 2k / δ² ((a·b) c + (b·c) a + (c·a) b).
pub(super) fn third_jacobian(bench: &Bench) -> Result<f64> {
    let CubicPanel { joints, directions, .. } = cubic_panel(bench)?;
    let [a, b, c] = [0, 1, 3].map(|mode| directions.col_as_slice(mode));
    let mut exact = Vec::new();
    for (element, knee) in joints.elements.iter().zip(&joints.knees) {
        let dot =
            |x: &[f64], y: &[f64]| element.rows.clone().map(|row| x[row] * y[row]).sum::<f64>();
        let factor = 2.0 * element.nominal_stiffness(0) / (knee * knee);
        for row in element.rows.clone() {
            exact.push(factor * (dot(a, b) * c[row] + dot(b, c) * a[row] + dot(c, a) * b[row]));
        }
    }
    let computed = long_stencil(&joints).mixed(&[a, b, c])?;
    Ok(vector::relative_distance(&computed, &exact))
}

fn series(bench: &Bench, data: &ModalData, joints: &JointLaws) -> Result<Taylor> {
    let modes = data.eigenvalues.len();
    Taylor::new(data, modes, long_stencil(joints), two_harmonics(), &bench.progress)
}

pub(super) fn series_at_the_knee(bench: &Bench) -> Result<f64> {
    let CubicPanel { data, joints, directions } = cubic_panel(bench)?;
    let taylor = series(bench, &data, &joints)?;
    let random = vector::random(ELASTIC_MODES, 6);
    let coordinates = Mat::from_fn(ELASTIC_MODES, 1, |mode, _| random[mode]);
    let deformation = dense::product(directions.as_ref(), coordinates.as_ref());
    let mut law = JointStepper::new(&joints, 1.0)?;
    law.attempt(deformation.col_as_slice(0))?;
    let (forces, _) = taylor.evaluate(&coordinates);
    Ok(vector::relative_distance(forces.col_as_slice(0), &taylor.project(&law.forces)))
}

/// The sensors' response to a unit force: Σ φ_sensor φ_force / (λ - ω² + iωc) over the modes.
fn modal_sum(data: &ModalData, omega: f64) -> Vec<Complex> {
    let load = data.port_layout().load();
    let term = |port: usize, mode: usize| {
        let dynamic_stiffness =
            Complex::new(data.eigenvalues[mode] - omega * omega, omega * data.damping[mode]);
        data.shapes[(port, mode)] * data.shapes[(load, mode)] * dynamic_stiffness.inv()
    };
    let sensors = data.port_layout().sensor(0)..data.shapes.nrows();
    sensors.map(|port| (0..data.eigenvalues.len()).map(|mode| term(port, mode)).sum()).collect()
}

pub(super) fn linear_balance(bench: &Bench) -> Result<f64> {
    let CubicPanel { data, joints, .. } = cubic_panel(bench)?;
    let exact = modal_sum(&data, radians(NEAR_FUNDAMENTAL_HZ));
    let unchanged = Springs::new(&joints, &vec![1.0; joints.elements.len()]);
    let receptance = ModalReceptance::new(Arc::new(data));
    let balanced = bench.solve(&receptance, &unchanged, 1.0, NEAR_FUNDAMENTAL_HZ)?;
    Ok(distance(&balanced.sensors, &exact))
}

pub(super) fn taylor_balance(bench: &Bench) -> Result<f64> {
    let CubicPanel { data, joints, .. } = cubic_panel(bench)?;
    let level = 30.0;

    let modal_ports = taylor::modal_ports(&data, data.eigenvalues.len());
    let at_modes = ModalReceptance::new(Arc::new(modal_ports));
    let taylor = series(bench, &data, &joints)?;
    let expanded = bench.solve(&at_modes, &taylor, level, NEAR_FUNDAMENTAL_HZ)?;

    let at_joints = ModalReceptance::new(Arc::new(data));
    let exact_law = Alternating::new(&joints, two_harmonics(), 1);
    let exact = bench.solve(&at_joints, &exact_law, level, NEAR_FUNDAMENTAL_HZ)?;
    Ok(distance(&expanded.sensors, &exact.sensors))
}
