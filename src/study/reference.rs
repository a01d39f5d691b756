//! What a nonlinear resonance is compared with: the linear one, and its two limits.

use super::condensed::{Condensed, JointScales, LARGEST_BASIS_ERROR};
use super::{Study, key};
use crate::analysis::harmonic::branch::{self, Sweep};
use crate::analysis::harmonic::{Point, Problem, Springs};
use crate::analysis::joints::JointLaws;
use crate::analysis::linear::{self, LinearCurve, Resonance};
use crate::analysis::receptance::{ModalData, deviation_from_direct, modified_frequency};
use crate::error::Result;
use crate::numerics::{radians, vector};
use crate::progress::Progress;
use crate::session::schema::Fastening;
use crate::system::{HarmonicLoad, JointDamping, Kinematic};
use serde::{Deserialize, Serialize};
use std::f64::consts::PI;
use std::sync::Arc;

pub(super) const CURVE_POINTS: usize = 120;
/// Joints this many times stiffer count as rigid.
const RIGID: f64 = 1e6;
/// An automatic band reaches this many damping ratios past the peak. Half power lies at one.
const MARGIN_IN_DAMPING_RATIOS: f64 = 2.0;
/// As shares of the peak's frequency, for very light and very heavy damping.
const NARROWEST_MARGIN: f64 = 0.025;
const WIDEST_MARGIN: f64 = 0.5;
/// The band follows a softening resonance no lower than this share of its linear frequency.
const LOWEST_SOFTENED_SHARE: f64 = 0.3;
/// Newton's tolerance and the arclength step for the saturated curve, which is only a bound.
const SATURATED_TOLERANCE: f64 = 1e-5;
const SATURATED_STEP: f64 = 0.15;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Reference {
    pub resonance: Resonance,
    pub sensors: Vec<String>,
    pub joints: JointScales,
    /// In Hz, in the order of tracing.
    pub band: [f64; 2],
    pub is_band_automatic: bool,
    pub linear: LinearCurve,
    /// With every joint fully slipped and the same damping matrix; `None` if the law never softens.
    pub saturated: Option<LinearCurve>,
    /// Of the undamped frequency, in percent; `None` where the mode cannot be followed there.
    pub saturated_shift: Option<f64>,
    pub rigid_shift: Option<f64>,
    pub joint_energy_share: f64,
    /// The linear model's largest joint deformation at the mode, in knees a newton.
    pub knees_per_newton: f64,
    /// About the linear model.
    #[serde(default)]
    pub warnings: Vec<String>,
    /// What the level is of, if the base moves. Receptances are then for a level of one.
    #[serde(default)]
    pub base: Option<Kinematic>,
    /// `None` in a result of solver version 2 or older.
    #[serde(default)]
    pub across_joints: Option<JointDamping>,
    /// Against a direct solve, where the damping goes through a basis that is not exact.
    #[serde(default)]
    pub basis_error: Option<f64>,
}

/// In joules a cycle.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct Losses {
    /// In the joint laws.
    pub friction: f64,
    /// By βK and loss factors on the joints' springs.
    pub across_joints: f64,
    /// By all other damping.
    pub structure: f64,
}

impl Reference {
    pub fn sensor_name(&self) -> &str {
        &self.sensors[self.resonance.sensor]
    }

    /// Where the work of a cycle goes; `None` for a result that is too old to tell. The `harmonics`
    /// are those of so many `periods` of the load.
    pub fn losses(&self, point: &Point, harmonics: &[usize], periods: usize) -> Option<Losses> {
        let damping = self.across_joints.as_ref()?;
        let omega = radians(point.frequency_hz);
        let mut rows = point.joints.chunks_exact(2 * harmonics.len());
        let mut across_joints = 0.0;
        for (element, knee) in self.joints.elements.iter().zip(&self.joints.knees) {
            for ((row, stiffness), in_knees) in
                element.rows.clone().zip(element.stiffnesses()).zip(&mut rows)
            {
                // A harmonic h of amplitude d loses π h η k d² in a cycle of the first.
                for (&harmonic, &[re, im]) in harmonics.iter().zip(in_knees.as_chunks::<2>().0) {
                    let h = harmonic as f64 / periods as f64;
                    let amplitude = knee * f64::from(re.hypot(im));
                    across_joints += PI
                        * h
                        * damping.loss_factor(row, h * omega)
                        * stiffness
                        * amplitude.powi(2);
                }
            }
        }
        let friction = point.dissipated_energy;
        Some(Losses {
            friction,
            across_joints,
            structure: point.input_energy - friction - across_joints,
        })
    }
}

impl Study {
    /// The band that the session gives for a mode, if it gives one.
    pub(super) fn band(&self, mode: usize) -> Option<[f64; 2]> {
        let bands = &self.session.data.frf.bands;
        let band = bands
            .iter()
            .find(|band| band.mode == Some(mode))
            .or_else(|| bands.iter().find(|band| band.mode.is_none()))?;
        Some([band.from.0, band.to.0])
    }

    /// `sensor` counts from 0, and takes the place of the session's.
    pub(super) fn reference(
        &self,
        condensed: &Condensed,
        joints: &JointLaws,
        mode: usize,
        sensor: Option<usize>,
        progress: &Progress,
    ) -> Result<Arc<Reference>> {
        let shares = joints.saturated_shares();
        let band = self.band(mode);
        let sensor = sensor.or(self.session.data.frf.sensor.map(|number| number - 1));
        let key = key!(
            reference_of = condensed.key,
            mode = mode,
            band = band,
            sensor = sensor,
            shares = shares,
            knees = joints.knees
        );
        if let Some(known) = self.memo.result(key) {
            return Ok(known);
        }
        let data = &condensed.data;
        let receptance = condensed.receptance.as_ref();
        let column = data.column(mode).map_err(|error| self.session.blame("frf.modes", error))?;
        let resonance = linear::resonance(data, receptance, column, sensor)?;
        // An open contact has no stiffness to lose.
        let losses: Vec<f64> = shares.iter().map(|share| 1.0 - share).collect();
        let softens = joints.times_stiffness(&losses).iter().any(|&loss| loss > 0.0);
        let saturated_shift =
            if softens { frequency_shift(data, joints, column, &shares) } else { None };
        let traced = band.unwrap_or_else(|| {
            let [low, high] = automatic_band(&resonance, saturated_shift);
            // From the side that the resonance moves away from, where it is most nearly linear.
            if softens { [high, low] } else { [low, high] }
        });
        let saturated = if softens {
            saturated_curve(condensed, joints, &shares, traced, resonance.sensor, progress)?
        } else {
            None
        };
        let knees_per_newton = knees_per_newton(condensed, joints, column)?;
        let ascending = [traced[0].min(traced[1]), traced[0].max(traced[1])];
        let basis_error = self.basis_error(condensed, column, progress)?;
        let mut warnings = data.warnings.clone();
        warnings.extend(basis_error.filter(|&error| error > LARGEST_BASIS_ERROR).map(|error| format!(
            "the basis for this damping is {:.2} % off a direct solve at mode {mode}; set `direct = true` under `[frf]`, which is exact but slow",
            100.0 * error
        )));
        let reference = Reference {
            base: data.base.as_ref().map(|base| base.quantity),
            across_joints: Some(condensed.across_joints.clone()),
            basis_error,
            linear: linear::curve(data, receptance, ascending, CURVE_POINTS, progress)?,
            resonance,
            sensors: condensed.sensors.clone(),
            joints: JointScales { elements: joints.elements.clone(), knees: joints.knees.clone() },
            band: traced,
            warnings,
            is_band_automatic: band.is_none(),
            saturated,
            saturated_shift,
            rigid_shift: frequency_shift(data, joints, column, &vec![RIGID; shares.len()]),
            joint_energy_share: joint_energy_share(data, joints, column),
            knees_per_newton,
        };
        // What was made short of memory may lack a part, so it is not kept.
        if progress.shortage().is_some() {
            return Ok(Arc::new(reference));
        }
        Ok(self.memo.keep_result(key, reference))
    }

    /// Found once for each mode, since it takes a complex factorisation.
    fn basis_error(
        &self,
        condensed: &Condensed,
        column: usize,
        progress: &Progress,
    ) -> Result<Option<f64>> {
        if condensed.is_direct
            || condensed.data.coupling.as_ref().is_none_or(|basis| basis.is_exact)
        {
            return Ok(None);
        }
        let key = key!(basis_error_of = condensed.key, column = column);
        if let Some(known) =
            self.memo.result::<f64>(key).map(|error| *error).or_else(|| self.store.get(key))
        {
            return Ok(Some(known));
        }
        progress.report("checking the damping's basis", 0.0)?;
        let system = self.system(Fastening::Compliant, progress)?;
        let error = deviation_from_direct(&system, condensed.data.clone(), column)?;
        self.store.put(key, &error);
        Ok(Some(*self.memo.keep_result(key, error)))
    }
}

/// Of a mode's undamped frequency, in percent, with each element at this share of its stiffness.
fn frequency_shift(
    data: &ModalData,
    joints: &JointLaws,
    column: usize,
    shares: &[f64],
) -> Option<f64> {
    let changes: Vec<f64> = shares.iter().map(|share| share - 1.0).collect();
    let modified = modified_frequency(data, column, &joints.times_stiffness(&changes)).ok()?;
    let natural = data.eigenvalues[column].sqrt();
    Some(100.0 * (modified / natural - 1.0))
}

/// The lower and the upper end in Hz, around both the linear and the saturated resonance.
fn automatic_band(resonance: &Resonance, saturated_shift: Option<f64>) -> [f64; 2] {
    let margin =
        (MARGIN_IN_DAMPING_RATIOS * resonance.damping_ratio).clamp(NARROWEST_MARGIN, WIDEST_MARGIN);
    let softened_share = (1.0 + saturated_shift.unwrap_or(0.0) / 100.0).max(LOWEST_SOFTENED_SHARE);
    let peak_hz = resonance.peak_hz;
    [peak_hz * (1.0 - margin) * softened_share, peak_hz * (1.0 + margin)]
}

/// Σ k d² / λ, where d is a joint's deformation in a mode of unit mass and eigenvalue λ.
fn joint_energy_share(data: &ModalData, joints: &JointLaws, column: usize) -> f64 {
    let stiffnesses = joints.row_stiffnesses();
    let deformations = data.shapes.col_as_slice(column);
    let in_joints: f64 = stiffnesses.iter().zip(deformations).map(|(k, d)| k * d * d).sum();
    in_joints / data.eigenvalues[column]
}

fn knees_per_newton(condensed: &Condensed, joints: &JointLaws, column: usize) -> Result<f64> {
    let natural = condensed.data.eigenvalues[column].sqrt();
    let receptance = condensed.receptance.as_ref();
    let deformations = linear::joint_deformations(&joints.elements, receptance, natural)?;
    let in_knees =
        deformations.iter().zip(&joints.knees).map(|(deformation, knee)| deformation / knee);
    Ok(vector::maximum(in_knees))
}

/// The receptance with each element at its share of stiffness. `None` if the branch was lost.
fn saturated_curve(
    condensed: &Condensed,
    joints: &JointLaws,
    shares: &[f64],
    band: [f64; 2],
    sensor: usize,
    progress: &Progress,
) -> Result<Option<LinearCurve>> {
    let springs = Springs::new(joints, shares);
    let problem = Problem {
        receptance: condensed.receptance.as_ref(),
        nonlinearity: &springs,
        neighbourhood: None,
        tolerance: SATURATED_TOLERANCE,
        progress,
    };
    progress.log(format_args!("tracing the bound of fully slipped joints"));
    let sweep = Sweep {
        load: HarmonicLoad::new(1.0),
        band,
        is_open_ended: false,
        sensor,
        step: SATURATED_STEP,
        elements: &[],
    };
    let bound = branch::trace(problem, sweep, &mut |_| {})?.branch;
    let (frequencies_hz, receptances) =
        bound.points.into_iter().map(|point| (point.frequency_hz, point.sensors)).unzip();
    Ok(bound.is_complete.then_some(LinearCurve { frequencies_hz, receptances }))
}
