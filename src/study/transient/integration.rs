//! Sets a time integration up from the harmonic balance, and compares the two at its end.

use super::{Destination, Transient, TransientJob};
use crate::analysis::harmonic::{Alternating, Forced, Nonlinearity, Point, Problem};
use crate::analysis::joints::JointLaws;
use crate::analysis::transient::{History, LoadCase, PeriodicLoads, Waveform};
use crate::error::Result;
use crate::limits::MOST_SAMPLES;
use crate::numerics::failure::{Attempt, Failure, optional};
use crate::numerics::{Complex, radians, vector};
use crate::progress::Progress;
use crate::study::Study;
use crate::study::condensed::{Condensed, JointScales};
use crate::study::frf::Response;
use crate::study::reference::Reference;
use crate::study::stability::{SearchJob, Sought};
use crate::system::HarmonicLoad;
use std::f64::consts::TAU;
use std::sync::Arc;

/// A gap between the two solutions past this share is warned of.
const WARNED_DISAGREEMENT: f64 = 0.03;
/// Of the work in a cycle. A loop that misses closing by more is creeping.
const CREEPING_SHARE: f64 = 0.05;
/// A start on the branch is this much too large, so that an unstable point is seen to be left.
const START_PERTURBATION: f64 = 1.002;
/// A first harmonic that ends within this share of where it started has held.
const HOLDING_TOLERANCE: f64 = 0.1;
/// On the harmonic balance, far below any gap that the comparison can show.
const BALANCE_TOLERANCE: f64 = 1e-9;
/// A period error of this share of the damping ratio can throw a response off a stable point.
const HARMFUL_DETUNING: f64 = 0.25;
/// A point is watched for this share of the time in which its motion would decay by e. The
/// perturbation then passes the default tolerance if it grows at a fifth of the rate of that decay.
const WATCHED_DECAY_TIMES: f64 = 0.25;
const NO_PERIOD: &str = "the motion has no period so far: a closed curve in its section is quasi-periodic, a cloud is chaotic, and a spiral is still on its way";

/// What a run is set up from.
pub(super) struct TimeIntegration<'a> {
    pub study: &'a Study,
    pub job: &'a TransientJob,
    pub condensed: &'a Condensed,
    pub joints: &'a JointLaws,
    pub alternating: Alternating,
    pub reference: &'a Reference,
    pub mode: usize,
    pub progress: &'a Progress,
}

/// A solution of the harmonic balance.
struct Balance {
    point: Point,
    /// The joint harmonics in knees come first.
    unknowns: Vec<f64>,
}

impl TimeIntegration<'_> {
    /// At the job's law and level.
    pub fn frequency_response(&self) -> Result<Arc<Response>> {
        self.study.run(&self.job.frf_job(self.mode), self.progress)
    }

    /// The harmonic-balance solution from `guess`, or without one as reached from rest.
    fn balance(
        &self,
        case: &LoadCase<'_>,
        load: HarmonicLoad,
        guess: Option<Vec<f64>>,
    ) -> Attempt<Balance> {
        let problem = Problem {
            receptance: self.condensed.receptance.as_ref(),
            nonlinearity: &self.alternating,
            neighbourhood: None,
            tolerance: BALANCE_TOLERANCE,
            progress: self.progress,
        };
        let mut curve = Forced::new(problem, load);
        let omega = radians(case.frequency_hz);
        let unknowns = match guess {
            Some(guess) => curve.solve_at_frequency(&guess, omega)?,
            None => curve.solve_from_rest(omega)?,
        };
        let point = curve.observe(case.sensor, &self.alternating.layout().blocks);
        Ok(Balance { point: point.ok_or(Failure::Diverged)?, unknowns })
    }

    /// Interpolated where the branch crosses the frequency. Of several crossings it takes the one
    /// nearest the job's amplitude, or else the highest.
    fn guess_on_branch(&self, case: &LoadCase<'_>) -> Result<Option<Vec<f64>>> {
        let response = self.frequency_response()?;
        let mut curves = vec![response.clone()];
        if self.job.includes_isolas {
            let job = SearchJob { response: response.job.clone(), sought: Sought::Isolas };
            let search = self.study.run(&job, self.progress)?;
            curves.extend(search.branches.iter().map(|branch| branch.response.clone()));
        }
        let steps = curves.iter().flat_map(|curve| curve.branch.points.windows(2));
        let crossings = steps.filter_map(|pair| {
            let before = &pair[0];
            let after = &pair[1];
            let share = (case.frequency_hz - before.frequency_hz)
                / (after.frequency_hz - before.frequency_hz);
            if !(0.0..=1.0).contains(&share) || after.follows_gap {
                return None;
            }
            let blend = |a: f64, b: f64| a + share * (b - a);
            let amplitude =
                blend(before.sensors[case.sensor].norm(), after.sensors[case.sensor].norm());
            let mismatch = match self.job.amplitude {
                Some(wanted) => (amplitude - wanted).abs(),
                None => -amplitude,
            };
            let ends = before.joints.iter().zip(&after.joints);
            let mut guess: Vec<f64> = ends.map(|(&a, &b)| blend(a.into(), b.into())).collect();
            guess.extend(
                self.job
                    .control
                    .map(|_| blend(response.load_at(before), response.load_at(after)).ln()),
            );
            Some((mismatch, guess))
        });
        Ok(crossings.min_by(|(a, _), (b, _)| a.total_cmp(b)).map(|(_, guess)| guess))
    }

    /// The joint harmonics of the last period, in knees: (2 / N) Σ d exp(-ihθ) over its N samples
    /// at the phases θ, and half of that for the mean.
    fn guess_from(&self, history: &History) -> Vec<f64> {
        let period = &history.period;
        let mut guess = Vec::new();
        for row in 0..self.joints.rows() {
            for &harmonic in &self.alternating.layout().fourier.harmonics {
                let terms =
                    period.phases.iter().zip(&period.deformations).map(|(phase, sample)| {
                        Complex::cis(-(harmonic as f64) * phase) * f64::from(sample[row])
                    });
                let weight = if harmonic == 0 { 1.0 } else { 2.0 } / period.phases.len() as f64;
                let coefficient = terms.sum::<Complex>() * weight;
                guess.extend([coefficient.re, coefficient.im]);
            }
        }
        guess
    }

    /// The joint loads and the force that hold the structure in the motion of `balance`.
    fn periodic_loads(&self, case: &LoadCase<'_>, balance: &Balance) -> Result<PeriodicLoads> {
        let layout = self.alternating.layout();
        let omega = radians(case.frequency_hz);
        let forces = self.alternating.forces(&balance.unknowns[..layout.unknowns()], omega)?;
        let joint_loads = layout.loads(&forces);
        let scale = if case.waveform == Waveform::Sine { START_PERTURBATION } else { 1.0 };
        let mut harmonics = Vec::new();
        for (slot, &harmonic) in layout.fourier.harmonics.iter().enumerate() {
            let on_joints =
                (0..layout.rows()).map(|row| layout.fourier.row(&joint_loads, row)[slot]);
            let force = if harmonic == 1 { case.amplitude(case.frequency_hz) } else { 0.0 };
            let loads = on_joints.chain([force.into()]);
            harmonics.push((harmonic, loads.map(|load| load * scale).collect()));
        }
        Ok(PeriodicLoads { omega, harmonics })
    }

    fn start_on_branch(&self, case: &LoadCase<'_>) -> Result<Balance> {
        let guess = self.guess_on_branch(case)?;
        let no_start = |reason: Failure| {
            format!(
                "the harmonic balance has no solution to start from at this frequency: {reason}; start from rest"
            )
        };
        self.balance(case, self.job.frf_job(self.mode).load(case.sensor), guess)
            .map_err(|unsolved| unsolved.into_error(no_start))
    }

    pub fn run(&self, on_partial: &dyn Fn(&Transient)) -> Result<Transient> {
        let table = self.load_table()?;
        let mut case = self.load_case(table.as_ref())?;
        let needs_balance = !case.is_from_rest || self.job.control.is_some();
        let start = needs_balance.then(|| self.start_on_branch(&case)).transpose()?;
        case.level = start.as_ref().and_then(|start| start.point.force).unwrap_or(case.level);
        let mut result = self.empty_result(&case);
        let mut periodic = None;
        if let Some(start) = start.filter(|_| !case.is_from_rest) {
            let damping_ratio = self.damping_ratio(&start.point)?;
            case.still_periods = (WATCHED_DECAY_TIMES / (TAU * damping_ratio)) as usize;
            periodic = Some(self.periodic_loads(&case, &start)?);
            if case.waveform == Waveform::Sine {
                result.balance = Some(start.point);
            }
        }
        self.integrate(case, periodic, &mut result, on_partial)?;
        if case.waveform == Waveform::Sine {
            self.compare_with_balance(&case, &mut result)?;
        }
        let losses = result
            .balance
            .as_ref()
            .and_then(|point| self.reference.losses(point, &result.harmonics, 1));
        result.balance_across_joints = losses.map(|losses| losses.across_joints);
        let mut notes = self.load_notes(&case, &result.history);
        let cycle = result.history.period.energy;
        if case.waveform == Waveform::Sine
            && result.history.is_complete
            && cycle.slid.abs() > CREEPING_SHARE * cycle.input.abs()
        {
            notes.push(
                "the joints slide a little further in each cycle, so only the vibration is steady"
                    .into(),
            );
        }
        let warnings = &mut result.history.warnings;
        warnings.extend(notes);
        if !case.is_from_rest || result.balance.is_some() {
            warnings.extend(self.study.harmonics_warning(self.joints));
        }
        warnings.extend(self.reference.warnings.iter().cloned());
        Ok(result)
    }

    fn empty_result(&self, case: &LoadCase<'_>) -> Transient {
        Transient {
            job: self.job.clone(),
            frequency_hz: case.frequency_hz,
            sensor: case.sensor,
            sensors: self.condensed.sensors.clone(),
            joints: JointScales {
                elements: self.joints.elements.clone(),
                knees: self.joints.knees.clone(),
            },
            history: History::default(),
            balance: None,
            harmonics: self.alternating.layout().fourier.harmonics.clone(),
            holds: None,
            seconds_per_step: 0.0,
            seconds_per_solve: None,
            base: self.reference.base,
            force: self.job.control.map(|_| case.level),
            balance_across_joints: None,
            destination: None,
        }
    }

    /// Finds the balance that the response ended on, and tells whether that is where it started.
    fn compare_with_balance(&self, case: &LoadCase<'_>, result: &mut Transient) -> Result<()> {
        let Some(&reached) = result.history.period.first_harmonic.get(case.sensor) else {
            return Ok(());
        };
        let at_sensor = |point: &Point| point.sensors[case.sensor];
        let origin = result.balance.clone();
        if let Some(origin) = &origin {
            result.destination =
                Destination::of(&result.history, case.frequency_hz, self.joints.are_odd());
            // No solution of the balance is like these, so there is nothing to compare.
            if result.destination.is_some_and(|own| own != Destination::Periodic) {
                let doubt = self.time_step_doubt(origin)?;
                result.holds = doubt.is_none().then_some(false);
                result.history.warnings.extend(doubt);
                if result.destination == Some(Destination::Aperiodic) {
                    result.history.warnings.push(NO_PERIOD.into());
                }
                return Ok(());
            }
        }
        // Two solutions may differ only in a mode that the sensor does not feel, so the joints count too.
        let is_at_start = |reading: Complex, joints: Option<&[f64]>| {
            origin.as_ref().is_some_and(|start| {
                let is_near = |joints| {
                    vector::relative_distance(joints, &start.joint_harmonics()) <= HOLDING_TOLERANCE
                };
                (at_sensor(start) - reading).norm() <= HOLDING_TOLERANCE * reading.norm()
                    && joints.is_none_or(is_near)
            })
        };
        let guess = self.guess_from(&result.history);
        let mut has_held = is_at_start(reached, Some(&guess));
        let is_settled = result.history.is_complete;
        if !has_held {
            let solved = self.balance(case, HarmonicLoad::new(case.level), Some(guess));
            result.balance = optional(solved, self.progress)?.map(|balance| balance.point);
            // Newmark's period error alone can turn the phase of a lightly damped resonance.
            has_held = match &result.balance {
                Some(end) => is_at_start(at_sensor(end), Some(&end.joint_harmonics())),
                None => is_at_start(reached, None),
            };
        }
        if !is_settled {
            return Ok(());
        }

        let amplitude_gap = result.disagreement().map(|[amplitude, _]| amplitude);
        // The balance may lead back to the start from a response that is nothing like it.
        let is_spurious = has_held && amplitude_gap.is_some_and(|gap| gap > HOLDING_TOLERANCE);
        if let Some(origin) = origin
            && !is_spurious
        {
            let doubt = if has_held { None } else { self.time_step_doubt(&origin)? };
            result.holds = doubt.is_none().then_some(has_held);
            result.history.warnings.extend(doubt);
        }
        if let Some(gap) = amplitude_gap
            && gap > WARNED_DISAGREEMENT
        {
            result.history.warnings.push(format!(
                "the two solutions differ by {:.0} % in amplitude; raise the steps a period and the harmonics, or check that the sensor feels this mode",
                100.0 * gap
            ));
        }
        Ok(())
    }

    /// The mode's own, raised by what the joints dissipate at this point.
    fn damping_ratio(&self, point: &Point) -> Result<f64> {
        let data = &self.condensed.data;
        let viscous_loss = point.input_energy - point.dissipated_energy;
        Ok(data.damping_ratio(data.column(self.mode)?)
            * (point.input_energy / viscous_loss).max(1.0))
    }

    /// Newmark's rule lengthens a period by (2π / steps)² / 12, which moves the whole resonance by
    /// as much. Beside a fold, or under light damping, that alone makes a stable point be left.
    fn time_step_doubt(&self, origin: &Point) -> Result<Option<String>> {
        let steps = self.study.session.data.transient.steps_per_period as f64;
        let period_error = (TAU / steps).powi(2) / 12.0;
        let response = self.frequency_response()?;
        let mut allowed = HARMFUL_DETUNING * self.damping_ratio(origin)?;
        for fold in response.branch.points.iter().filter(|point| point.is_fold) {
            let distance = (fold.frequency_hz / origin.frequency_hz - 1.0).abs();
            allowed = allowed.min(distance / 2.0);
        }
        let needed = (TAU / (12.0 * allowed).sqrt()).ceil();
        let advice = if needed <= MOST_SAMPLES as f64 {
            format!("raise the steps a period to {needed} or more")
        } else {
            "start further from the fold".into()
        };
        Ok((period_error > allowed).then(|| format!(
            "the response left the point, but the time step's period error of {period_error:.1e} could have done that, so its stability is undecided; {advice}"
        )))
    }
}
