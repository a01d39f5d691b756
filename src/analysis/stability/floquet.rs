//! The stability of one periodic solution, with as many time steps as its verdict needs.

use super::linear::{Linear, Truncation};
use super::monodromy::Monodromy;
use super::multipliers::{self, Coarser, Estimate, Multiplier, Scope};
use super::orbit::Orbit;
use super::projection::{Depth, Projection};
use super::step::Step;
use super::tangents::{Grid, Tangents};
use crate::analysis::harmonic::{Nonlinearity, Point};
use crate::analysis::joints::JointLaws;
use crate::analysis::receptance::ModalData;
use crate::error::Result;
use crate::numerics::radians;
use crate::progress::Progress;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

/// Modes keep their inertia up to one harmonic above the highest that is balanced, and at least up
/// to this one.
const LEAST_REACH: f64 = 4.0;
/// Frequencies within this ratio share a truncation.
const FREQUENCY_CLASS: f64 = 1.2;
/// On the coarsest grid, for each period of the highest mode and of the highest harmonic.
const STEPS_PER_FASTEST_PERIOD: f64 = 4.0;
const MOST_COARSEST_STEPS: usize = 4_096;
/// A verdict is taken early only if each margin is this many errors. Halving the steps overstates
/// their error threefold as it is.
const COMFORTABLE_MARGIN: f64 = 1.3;
/// More steps are of no use once they cause less than this share of the error.
const LEAST_SHARE_OF_STEPS: f64 = 0.25;

/// A joint that stays below this share of its linear range stays linear when it is relaxed, too.
const NEARLY_SLIPPING: f64 = 0.7;

/// How much work a point is worth.
#[derive(Clone, Copy)]
struct Diligence {
    /// The lowest modes, up to so many, keep their inertia up to this multiple of the load's
    /// frequency.
    extra_modes: usize,
    extra_reach: f64,
    fewest_steps: usize,
    most_shifts: usize,
    /// How often the steps may be doubled again: for an accurate multiplier, and for a verdict.
    doublings: [usize; 2],
    depth: Depth,
}

/// Up to this many joint rows a time step costs next to nothing.
const FEW_ROWS: usize = 8;
const WITH_FEW_ROWS: Diligence = Diligence {
    extra_modes: 10,
    extra_reach: 32.0,
    fewest_steps: 64,
    most_shifts: 16,
    doublings: [4, 4],
    depth: Depth { blocks: 6, negligible: 1e-5 },
};
const WITH_MANY_ROWS: Diligence = Diligence {
    extra_modes: 0,
    extra_reach: 0.0,
    fewest_steps: 16,
    most_shifts: 8,
    doublings: [0, 2],
    depth: Depth { blocks: 2, negligible: 3e-2 },
};

/// What the multipliers are for.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Aim {
    Verdict,
    /// Finding where one of them is on the circle, which takes accuracy and can have no verdict.
    Crossing,
}

impl Aim {
    /// On the error that the time steps cause.
    fn tolerance(self) -> f64 {
        if self == Self::Verdict { 2e-4 } else { 3e-5 }
    }
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Stability {
    /// The largest first. Those of rigid-body motion, of stuck sliders and of free drift are left
    /// out.
    pub multipliers: Vec<Multiplier>,
    /// The elastic modes that were free to vibrate, and the time steps a period.
    pub modes: usize,
    pub steps: usize,
    /// Whether a perturbation that breaks the motion's symmetry can be told by its multiplier.
    pub tells_symmetry: bool,
    pub is_symmetric: bool,
}

impl Stability {
    /// Whether the point is stable; `None` if a margin is smaller than its error.
    pub fn verdict(&self) -> Option<bool> {
        let sides = || self.multipliers.iter().map(|multiplier| multiplier.is_outside());
        if sides().any(|side| side == Some(true)) {
            return Some(false);
        }
        sides().all(|side| side.is_some()).then_some(true)
    }
}

/// Finds the multipliers of the periodic solutions of one model.
pub(crate) struct Floquet<'a> {
    data: &'a ModalData,
    joints: &'a JointLaws,
    warm_up_cycles: usize,
    progress: &'a Progress,
    are_laws_odd: bool,
    are_states_odd: bool,
    diligence: Diligence,
    /// By the class of the frequency, and the number of modes.
    truncations: Mutex<BTreeMap<(i32, usize), Arc<Truncation>>>,
}

impl<'a> Floquet<'a> {
    pub fn new(
        data: &'a ModalData,
        joints: &'a JointLaws,
        warm_up_cycles: usize,
        progress: &'a Progress,
    ) -> Self {
        Self {
            data,
            joints,
            warm_up_cycles,
            progress,
            are_laws_odd: joints.are_odd(),
            are_states_odd: joints.have_odd_states(),
            diligence: if joints.rows() <= FEW_ROWS { WITH_FEW_ROWS } else { WITH_MANY_ROWS },
            truncations: Mutex::default(),
        }
    }

    /// For a load at `omega`, with harmonics up to `highest` times that.
    fn truncation(&self, omega: f64, highest: f64) -> Result<Arc<Truncation>> {
        let Self { data, diligence, .. } = self;
        let class = omega.log(FREQUENCY_CLASS).round();
        let middle = FREQUENCY_CLASS.powf(class);
        let below =
            |reach: f64| data.eigenvalues.partition_point(|&value| value.sqrt() <= reach * middle);
        let extra = below(diligence.extra_reach).min(data.zeros + diligence.extra_modes);
        let kept = below(LEAST_REACH.max(highest + 1.0)).max(extra).max(data.zeros + 1);
        let key = (class as i32, kept);
        let mut known = self.truncations.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(truncation) = known.get(&key) {
            return Ok(truncation.clone());
        }
        let truncation = Arc::new(Truncation::new(data, kept, middle)?);
        // Points come in the order of their branch, so the far ones are done with.
        known.retain(|(other, _), _| other.abs_diff(key.0) <= 2);
        known.insert(key, truncation.clone());
        Ok(truncation)
    }

    /// Of a `point` that was balanced with `laws`, at the force that it has.
    pub(super) fn stability(
        &self,
        laws: &dyn Nonlinearity,
        point: &Point,
        aim: Aim,
    ) -> Result<Stability> {
        let (mut linearised, mut steps) = self.linearised(laws, point)?;
        steps *= 2;
        linearised.relax(steps)?;
        let mut coarser = Coarser::new(&linearised.project(steps / 2, 0)?)?;
        let [for_accuracy, for_verdict] = self.diligence.doublings;
        let mut doublings = 0;
        loop {
            let projection = linearised.project(steps, doublings)?;
            let estimates = multipliers::estimate(&projection, &mut coarser, linearised.scope)?;
            let [error, from_steps] = multipliers::leading_errors(&estimates);
            self.progress.log(format_args!(
                "{:.4} Hz, {steps} steps: largest multiplier {:.5}, error {error:.1e}, of which {from_steps:.1e} from the steps; defect {:.1e}",
                point.frequency_hz,
                estimates.first().map_or(0.0, |first| first.multiplier.value.norm()),
                projection.defect().norm(),
            ));
            let is_in_doubt = aim == Aim::Verdict && !is_comfortable(&estimates, point.is_fold);
            let allowed =
                if is_in_doubt || aim == Aim::Crossing { for_verdict } else { for_accuracy };
            let is_inaccurate = is_in_doubt || from_steps > aim.tolerance();
            // The first two grids share one relaxed orbit, so they do not show what its steps cost.
            let is_any_use =
                from_steps > LEAST_SHARE_OF_STEPS * error || (is_in_doubt && doublings == 0);
            if !(is_inaccurate && is_any_use && doublings < allowed) {
                return Ok(Stability {
                    multipliers: estimates.iter().map(|estimate| estimate.multiplier).collect(),
                    modes: linearised.linear.modes() - linearised.linear.zeros,
                    steps,
                    tells_symmetry: linearised.scope.is_half,
                    is_symmetric: linearised.orbit.is_symmetric,
                });
            }
            steps *= 2;
            doublings += 1;
            linearised.relax(steps)?;
        }
    }

    /// With the steps a period of its coarsest grid.
    fn linearised(
        &self,
        laws: &dyn Nonlinearity,
        point: &Point,
    ) -> Result<(Linearised<'_>, usize)> {
        let fourier = &laws.layout().fourier;
        let x = point.joint_harmonics();
        let (joints, rows) = self.joints.only(|group, member| {
            let rows = &member.element.rows;
            let knees = fourier
                .amplitude_bound(&x[rows.start * fourier.width()..rows.end * fourier.width()]);
            knees >= NEARLY_SLIPPING * group.linear_range(member)
        });
        let omega = radians(point.frequency_hz);
        let scale = self.data.base.as_ref().map_or(1.0, |base| base.load(omega));
        let force = scale * point.force.unwrap_or(0.0);
        let orbit = Orbit::new(laws, &x, omega, force, self.are_laws_odd)?.at_rows(&rows);
        let highest = fourier.repetition(fourier.harmonics[fourier.harmonics.len() - 1] as f64);
        let linear = self.truncation(omega, highest)?.at(omega, &rows);
        let fastest = highest.max(linear.eigenvalues[linear.modes() - 1].sqrt() / omega);
        let coarsest = ((STEPS_PER_FASTEST_PERIOD * fastest).round() as usize)
            .clamp(self.diligence.fewest_steps, MOST_COARSEST_STEPS);
        let scope = Scope {
            is_half: orbit.is_symmetric && self.are_states_odd,
            rigid_modes: linear.zeros,
            has_states: joints.have_states(),
        };
        let steps = orbit.periods * coarsest.next_multiple_of(2);
        Ok((Linearised { floquet: self, joints, linear, orbit, scope }, steps))
    }
}

/// One solution, with the joints that it takes near the end of their linear range or past it.
struct Linearised<'a> {
    floquet: &'a Floquet<'a>,
    joints: JointLaws,
    linear: Linear,
    orbit: Orbit,
    scope: Scope,
}

impl Linearised<'_> {
    /// Where Newton fails the orbit stays as it was, and its defect shows in the error.
    fn relax(&mut self, steps: usize) -> Result<()> {
        let progress = self.floquet.progress;
        if let Err(fault) = self.orbit.relax(&self.linear, &self.joints, steps) {
            progress.log(format_args!("the joints' motion is not refined: {fault}"));
        }
        progress.check()
    }

    /// The Krylov space grows with each of the `doublings` of the steps too.
    fn project(&self, steps: usize, doublings: usize) -> Result<Projection> {
        let Self { floquet, joints, linear, orbit, scope } = self;
        let Floquet { diligence, warm_up_cycles, progress, .. } = **floquet;
        let depth = Depth {
            blocks: diligence.depth.blocks + doublings,
            negligible: diligence.depth.negligible / (1 + doublings) as f64,
        };
        let span = if scope.is_half { steps / 2 } else { steps };
        let grid = Grid { steps, span, most_shifts: diligence.most_shifts, warm_up_cycles };
        let tangents = Tangents::new(joints, orbit, grid)?;
        let step = Step::new(linear, orbit.omega, orbit.period() / steps as f64);
        let monodromy = Monodromy::new(
            &step,
            &tangents,
            &joints.row_nominal_stiffnesses(),
            orbit.omega,
            progress,
        )?;
        Projection::new(&monodromy, &step, orbit, scope.is_half, depth, progress)
    }
}

/// Whether more steps are unlikely to change the verdict. At a fold one multiplier can have no
/// margin.
fn is_comfortable(estimates: &[Estimate], is_fold: bool) -> bool {
    let multipliers = estimates.iter().map(|estimate| estimate.multiplier);
    let mut sides = multipliers
        .filter(|own| !(is_fold && own.is_as_of_a_fold()))
        .map(|own| Multiplier { error: COMFORTABLE_MARGIN * own.error, ..own }.is_outside());
    sides.clone().any(|side| side == Some(true)) || sides.all(|side| side.is_some())
}
