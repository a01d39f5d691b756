//! The nonlinear machinery on the whole panel.

use super::{Bench, distance};
use crate::analysis::harmonic::{Alternating, Forced, Nonlinearity, Point, Problem};
use crate::analysis::receptance::{DirectReceptance, Product, Receptance};
use crate::analysis::transient::{FullOrder, Newmark, Structure, effective_stiffness};
use crate::error::{Error, Result};
use crate::numerics::cholesky::Cholesky;
use crate::numerics::failure::Failure;
use crate::numerics::sparse::Sparse;
use crate::numerics::{Complex, complex_lu, radians, sparse, vector};
use crate::session::schema::{Fastening, Onset};
use crate::study::Study;
use crate::study::condensed::{Condensed, ModalTruncation};
use crate::study::transient::TransientJob;
use crate::system::{HarmonicLoad, System, joint};
use faer::Mat;
use std::sync::Arc;
use toml_edit::Value;

pub(super) const NEAR_FUNDAMENTAL_HZ: f64 = 23.8;
/// As many of Newton's inexact steps as a time step might take.
const NEWTON_STEPS: usize = 3;

impl Bench {
    /// With the paper's 150 modes.
    pub(super) fn condensed(&self) -> Result<Arc<Condensed>> {
        let truncation = ModalTruncation { count: 144, factor: 0.0, below_hz: 0.0 };
        self.panel.condensed(truncation, &self.progress)
    }

    pub(super) fn edited(&self, edits: &[(&str, Value)]) -> Result<Study> {
        let edits: Vec<_> =
            edits.iter().map(|(key, value)| ((*key).to_owned(), Some(value.clone()))).collect();
        self.panel.revised(self.panel.session.edited(&edits)?)
    }

    /// The solution at one frequency, as reached from rest.
    pub(super) fn solve(
        &self,
        receptance: &dyn Receptance,
        nonlinearity: &dyn Nonlinearity,
        level: f64,
        hertz: f64,
    ) -> Result<Point> {
        let problem = Problem {
            receptance,
            nonlinearity,
            neighbourhood: None,
            tolerance: 1e-12,
            progress: &self.progress,
        };
        let mut curve = Forced::new(problem, HarmonicLoad::new(level));
        let solved = curve.solve_from_rest(radians(hertz));
        let point = solved.and_then(|_| curve.observe(0, &[]).ok_or(Failure::Diverged.into()));
        point.map_err(|unsolved| {
            unsolved.into_error(|reason| format!("the harmonic balance did not converge: {reason}"))
        })
    }
}

/// B u for (A + Bᵀ S' B) u = r, where A is Newmark's effective stiffness and S' the tangent of the
/// joints' departure from their springs. The integrator factorises A alone, and by the identity of
/// Woodbury (1950) solves on the joints. The reference factorises the whole sum.
pub(super) fn woodbury(bench: &Bench) -> Result<f64> {
    let system = bench.panel.system(Fastening::Compliant, &bench.progress)?;
    let time_step = 1e-4;
    let condensed = bench.condensed()?;
    let joints = bench.panel.joint_laws(&condensed, "jenkins")?;
    let structure = FullOrder::new(&system, time_step, &bench.progress)?;
    let mut newmark = Newmark::new(structure, &joints, system.ports.rows(), time_step, 1e-10)?;
    let map = system.joint_map();
    let knees = joints.row_knees();
    let rows = joints.rows();

    // Up to two knees, so that some joints stick and others slip.
    let random = vector::random(rows, 3);
    let trial: Vec<f64> =
        random.iter().zip(&knees).map(|(share, knee)| 2.0 * share * knee).collect();
    newmark.joints.attempt(&trial)?;
    let entries = newmark.joints.tangent.blocks().flat_map(|(first, size, block)| {
        (0..size * size).map(move |k| (first + k % size, first + k / size, block[k]))
    });
    let tangent = sparse::from_entries((rows, rows), entries);
    let mut load = sparse::multiply(&system.mass, &vector::random(system.size(), 4));

    let of_joints = sparse::congruence(&tangent, &map);
    let assembled = sparse::combine(1.0, &effective_stiffness(&system, time_step), 1.0, &of_joints);
    let reference = Cholesky::new(&assembled)?
        .ok_or_else(|| Error::analysis("the assembled tangent is not positive"))?
        .solve(&load);

    let linear = sparse::multiply(&map, &newmark.structure.factor.solve(&load));
    let deformation = solve_on_joints(&newmark, &tangent, &linear, &knees);
    // u = A⁻¹ (r - Bᵀ S' d)
    sparse::add_transposed(&mut load, -1.0, &map, &sparse::multiply(&tangent, &deformation));
    let computed = newmark.structure.factor.solve(&load);
    Ok(vector::relative_distance(
        &sparse::multiply(&map, &computed),
        &sparse::multiply(&map, &reference),
    ))
}

/// d of (I + G S') d = B A⁻¹ r, with G = B A⁻¹ Bᵀ. `tangent` is S' and `linear` the right side.
fn solve_on_joints(
    newmark: &Newmark<'_, FullOrder<'_>>,
    tangent: &Sparse,
    linear: &[f64],
    knees: &[f64],
) -> Vec<f64> {
    let rows = knees.len();
    let flexibility = newmark.structure.flexibility();
    let mut deformation = vec![0.0; rows];
    for _ in 0..NEWTON_STEPS {
        let forces = sparse::multiply(tangent, &deformation);
        let residual_in_knees = |i: usize| {
            let of_forces: f64 = (0..rows).map(|j| flexibility[(i, j)] * forces[j]).sum();
            (linear[i] - deformation[i] - of_forces) / knees[i]
        };
        let residual: Vec<f64> = (0..rows).map(residual_in_knees).collect();
        let step = newmark.newton_step(&residual, 1e-6);
        for i in 0..rows {
            deformation[i] += step[i] * knees[i];
        }
    }
    deformation
}

/// A Jenkins element that retains all its stiffness is the linear spring.
pub(super) fn linear_law(bench: &Bench) -> Result<f64> {
    let condensed = bench.condensed()?;
    let study = bench.edited(&[("laws.jenkins.parameters.retained", 1.0.into())])?;
    let level = 30.0;
    let hertz = 60.0;
    let joints = study.joint_laws(&condensed, "jenkins")?;
    let scheme = Alternating::new(&joints, study.fourier(&joints)?, 1);
    let point = bench.solve(condensed.receptance.as_ref(), &scheme, level, hertz)?;

    let system = study.system(Fastening::Compliant, &bench.progress)?;
    let per_newton = DirectReceptance::new(system, condensed.data.zeros).forced(radians(hertz))?;
    let sensors = condensed.data.port_layout().sensors();
    let direct: Vec<Complex> = per_newton[sensors].iter().map(|value| value * level).collect();
    Ok(distance(&point.sensors, &direct))
}

/// On random patterns of joint forces, each row scaled by the root of its stiffness.
pub(super) fn receptance(bench: &Bench) -> Result<f64> {
    const PATTERNS: usize = 8;
    let system = bench.panel.system(Fastening::Compliant, &bench.progress)?;
    let condensed = bench.condensed()?;
    let omega = radians(NEAR_FUNDAMENTAL_HZ);
    let roots: Vec<f64> =
        joint::row_stiffnesses(&system.joints).into_iter().map(f64::sqrt).collect();
    let random = vector::random(roots.len() * PATTERNS, 5);
    let patterns = Mat::from_fn(roots.len(), PATTERNS, |row, pattern| {
        Complex::from(roots[row] * random[row * PATTERNS + pattern])
    });
    let direct = direct_deformations(&system, omega, &patterns)?;
    let operator = condensed.receptance.at(&[1], omega, None)?;
    let mut deviations = Vec::new();
    for pattern in 0..PATTERNS {
        let loads: Vec<f64> =
            patterns.col_as_slice(pattern).iter().flat_map(|load| [load.re, load.im]).collect();
        let response = operator.apply(Product::Exact, &loads);
        let mut computed = Vec::new();
        let mut reference = Vec::new();
        for (row, &root) in roots.iter().enumerate() {
            computed.push(Complex::new(response[2 * row], response[2 * row + 1]) * root);
            reference.push(direct[(row, pattern)] * root);
        }
        deviations.push(distance(&computed, &reference));
    }
    Ok(vector::maximum(deviations))
}

/// B (K - ω² M + iωC)⁻¹ Bᵀ f, for each column f of `joint_forces`.
fn direct_deformations(
    system: &System,
    omega: f64,
    joint_forces: &Mat<Complex>,
) -> Result<Mat<Complex>> {
    let map = system.joint_map();
    let loads = complex_lu::product(&map.transpose_view().to_csr(), joint_forces);
    let displacements = system.dynamic_stiffness(omega, omega).solve(&loads)?;
    Ok(complex_lu::product(&map, &displacements))
}

/// Mode 3 under friction at 10 N, at its peak: the first harmonic's amplitude and the energy a cycle.
pub(super) fn two_solutions(bench: &Bench) -> Result<[f64; 2]> {
    // A slipping joint's force is nearly square, so the balance converges only as 1 / harmonics.
    let study = bench.edited(&[
        ("frf.harmonics", (1..=25).step_by(2).collect()),
        ("frf.samples", 256.into()),
        ("frf.bands", Value::from_iter([Value::from_iter([("from", 95.53), ("to", 95.55)])])),
        ("transient.frequency", 95.54.into()),
        ("transient.steps_per_period", 256.into()),
    ])?;
    let job =
        TransientJob { start: Onset::Branch, ..study.transient_job("jenkins", 10.0, Some(3)) };
    let result = study.run(&job, &bench.progress)?;
    match result.disagreement() {
        Some(gaps) if result.history.is_complete => Ok(gaps),
        _ => Err(Error::analysis("the time integration did not settle")),
    }
}
