//! Quasi-static modal analysis (Festjens, Chevallier and Dion, 2013; Lacayo and Allen, 2019).
//!
//! The structure is loaded by α M φ, where φ is the linear mode, of unit mass and eigenvalue λ.
//! With V its joint deformations and G the flexibility of all other modes, the modal amplitude a
//! gives
//!
//! d = V a - G s(d),    α = λ a + Vᵀ s,    ω² = α / a.
//!
//! By Masing's rule a cycle loses D = Σ (8 ∫ s dd - 4 s d), and ζ = D / (2π ω² a²). The sum leaves
//! out what is elastic, whose curve encloses nothing however it bends.

use super::harmonic::Point;
use super::harmonic::backbone::{AmplitudeSweep, Backbone, BackbonePoint};
use super::joints::JointLaws;
use super::receptance::ModalData;
use super::statics::Equilibrium;
use crate::error::{Error, Result};
use crate::laws::masing;
use crate::numerics::{Complex, dense, hertz, vector};
use crate::progress::Progress;
use faer::Mat;
use std::f64::consts::TAU;

/// The trapezoidal rule then has the loss of a power law to about 0.1 %.
const STEPS_PER_DECADE: f64 = 40.0;
/// The loading starts this many steps below the first amplitude, where the area is still small.
const RUN_IN_STEPS: i32 = 50;
const MOST_STEPS: f64 = 1_000.0;

/// The mode, and the flexibility of the others from the joint rows to every port.
struct Modal<'a> {
    data: &'a ModalData,
    column: usize,
    flexibility: Mat<f64>,
}

/// The end of one load step.
struct Loaded {
    /// α
    load: f64,
    /// At every port.
    motion: Vec<f64>,
    /// D
    loss: f64,
}

/// A loading in one sense.
struct Loading<'a> {
    sense: f64,
    equilibrium: Equilibrium<'a>,
    /// a at the last step, and ∫ s dd of each row up to there.
    amplitude: f64,
    areas: Vec<f64>,
}

/// Whatever converged is returned, with a warning for the rest. Only cancellation is an error.
pub(crate) fn trace(
    data: &ModalData,
    joints: &JointLaws,
    sweep: AmplitudeSweep<'_>,
    progress: &Progress,
) -> Result<Backbone> {
    let modal = Modal::new(data, sweep.mode);
    let [first, last] = sweep.coordinates;
    let steps = (STEPS_PER_DECADE * (last / first).log10()).ceil().clamp(1.0, MOST_STEPS) as i32;
    let ratio = (last / first).powf(1.0 / f64::from(steps));
    let run_in =
        (-RUN_IN_STEPS..0).map(|step| first * 10_f64.powf(f64::from(step) / STEPS_PER_DECADE));
    let amplitudes = run_in.chain((0..=steps).map(|step| first * ratio.powi(step)));
    // A joint that is not odd answers differently in the two halves of a cycle.
    let senses = if joints.are_odd() { &[1.0][..] } else { &[1.0, -1.0] };
    let mut loadings = Vec::new();
    for &sense in senses {
        let between_joints = modal.flexibility.subrows(0, joints.rows());
        let equilibrium = Equilibrium::new(joints, between_joints, progress)?;
        loadings.push(Loading {
            sense,
            equilibrium,
            amplitude: 0.0,
            areas: vec![0.0; joints.rows()],
        });
    }
    let lossy_rows = lossy_rows(joints);
    let mut backbone =
        Backbone { warnings: caveats(joints)?, is_complete: true, ..Backbone::default() };
    for amplitude in amplitudes {
        progress.report(
            "loading the mode",
            ((amplitude / first).ln() / (last / first).ln()).max(0.0),
        )?;
        let halves = loadings.iter_mut().map(|own| own.advance(&modal, amplitude, &lossy_rows));
        match halves.collect::<Result<Vec<Loaded>>>() {
            Ok(halves) if amplitude >= first => {
                backbone.points.push(point(&halves, amplitude, joints, data, sweep))
            }
            Ok(_) => {}
            Err(fault) => {
                progress.check()?;
                progress.pass_over(&fault);
                backbone.warnings.push(fault.to_string());
                return Ok(Backbone { is_complete: false, ..backbone });
            }
        }
    }
    Ok(backbone)
}

impl<'a> Modal<'a> {
    fn new(data: &'a ModalData, column: usize) -> Self {
        let mut flexibility = data.static_flexibility().subcols(0, data.joints).to_owned();
        let shape = data.shapes.subcols(column, 1);
        let at_joints = shape.subrows(0, data.joints).transpose();
        dense::add_product(flexibility.as_mut(), -1.0 / data.eigenvalues[column], shape, at_joints);
        Self { data, column, flexibility }
    }
}

impl Loading<'_> {
    /// The result is reversed where the loading is.
    fn advance(
        &mut self,
        modal: &Modal<'_>,
        amplitude: f64,
        lossy_rows: &[usize],
    ) -> Result<Loaded> {
        let rows = self.areas.len();
        let shape = modal.data.shapes.col_as_slice(modal.column);
        let mut motion: Vec<f64> =
            shape.iter().map(|value| self.sense * amplitude * value).collect();
        let before = self.equilibrium.deformation().to_vec();
        let forces_before = self.equilibrium.joints.forces.clone();
        let guess = if self.amplitude > 0.0 {
            before.iter().map(|value| value * amplitude / self.amplitude).collect()
        } else {
            motion[..rows].to_vec()
        };
        self.equilibrium.advance(&motion[..rows], guess).map_err(|unsolved| {
            unsolved.into_error(|reason| format!(
                "the static loading found no equilibrium before its last amplitude: {reason}; what converged is kept"
            ))
        })?;
        self.amplitude = amplitude;

        let deformation = self.equilibrium.deformation();
        let forces = &self.equilibrium.joints.forces;
        for row in 0..rows {
            self.areas[row] +=
                (forces[row] + forces_before[row]) / 2.0 * (deformation[row] - before[row]);
            vector::add_scaled(&mut motion, -forces[row], modal.flexibility.col_as_slice(row));
        }
        vector::scale(&mut motion, self.sense);
        let eigenvalue = modal.data.eigenvalues[modal.column];
        let load = eigenvalue * amplitude + self.sense * vector::dot(&shape[..rows], forces);
        if load <= 0.0 {
            return Err(Error::analysis(
                "the mode has no stiffness left before its last amplitude; what converged is kept",
            ));
        }
        let loss = |&row: &usize| 8.0 * self.areas[row] - 4.0 * forces[row] * deformation[row];
        Ok(Loaded { load, motion, loss: lossy_rows.iter().map(loss).sum() })
    }
}

/// The mean of the `halves` of a cycle.
fn point(
    halves: &[Loaded],
    amplitude: f64,
    joints: &JointLaws,
    data: &ModalData,
    sweep: AmplitudeSweep<'_>,
) -> BackbonePoint {
    let mean =
        |of: &dyn Fn(&Loaded) -> f64| halves.iter().map(of).sum::<f64>() / halves.len() as f64;
    let motion: Vec<f64> =
        (0..halves[0].motion.len()).map(|port| mean(&|own| own.motion[port])).collect();
    let omega = (mean(&|own| own.load) / amplitude).sqrt();
    // A contact point that gains pressure can make the area negative.
    let loss = mean(&|own| own.loss).max(0.0);
    let in_knees: Vec<f64> =
        motion.iter().zip(joints.row_knees()).map(|(d, knee)| d / knee).collect();
    let lengths: Vec<f64> =
        sweep.elements.iter().map(|rows| vector::norm(&in_knees[rows.clone()])).collect();
    let sensors: Vec<Complex> =
        motion[data.port_layout().sensors()].iter().map(Complex::from).collect();
    let motion = Point {
        frequency_hz: hertz(omega),
        harmonics: vec![sensors[sweep.sensor]],
        sensors,
        joints: in_knees.iter().flat_map(|&value| [value as f32, 0.0]).collect(),
        share_past_knee: lengths.iter().filter(|&&knees| knees > 1.0).count() as f64
            / lengths.len() as f64,
        largest_deformation: vector::maximum(lengths),
        dissipated_energy: loss,
        input_energy: 0.0,
        is_fold: false,
        force: None,
        follows_gap: false,
    };
    let viscous = sweep.damping / (2.0 * sweep.omega);
    let damping_ratio = viscous + loss / (TAU * (omega * amplitude).powi(2));
    BackbonePoint { motion, damping_ratio, coordinate: amplitude }
}

/// Those of elements with a memory, but for the closure of a contact point.
fn lossy_rows(joints: &JointLaws) -> Vec<usize> {
    let elements = joints.elements_with_memory();
    elements.flat_map(|own| own.rows.clone().skip(usize::from(own.contact.is_some()))).collect()
}

/// Where a law is not of Masing's kind.
fn caveats(joints: &JointLaws) -> Result<Vec<String>> {
    let mut caveats = Vec::new();
    for group in &joints.groups {
        let law = &group.law.law;
        let name = law.name();
        let caveat = if law.is_of_contact() {
            "Masing's rule leaves out any change of the normal forces as a contact slides, so the damping is only an estimate".into()
        } else if law.is_rate_dependent() {
            format!(
                "`{name}` depends on the velocity, and a static loading has none, so the damping lacks that part"
            )
        } else if group.law.state_size == 0 {
            format!(
                "`{name}` is elastic, so it adds no damping, and the frequency is that of its secant"
            )
        } else if !masing::follows_the_rule(&group.law, group.members[0].law_data())? {
            format!("`{name}` does not follow Masing's rule, so the damping is only an estimate")
        } else {
            continue;
        };
        if !caveats.contains(&caveat) {
            caveats.push(caveat);
        }
    }
    Ok(caveats)
}
