//! Drives the integrator through a load case and decides when it is over.

use super::record::{Crests, Cycle, PERIOD_SAMPLES, Sample};
use super::settling::Settling;
use super::{History, LoadCase, Newmark, Period, Structure, Waveform};
use crate::analysis::stepper::BACKWARD_DIFFERENCE;
use crate::error::Result;
use crate::numerics::{Complex, vector};
use crate::progress::Progress;
use crate::system::PortLayout;
use std::f64::consts::TAU;

/// Of those recorded at the run's own sensor.
const HIGHEST_HARMONIC: usize = 7;
/// A ring-down ends at this share of its first amplitude.
const DIED_AWAY: f64 = 3e-3;
/// Of the progress that is shown, for a load that lasts.
const LOADING_SHARE: f64 = 0.5;
/// Crests of a ring-down that are closer than this share of a period are ripples of higher modes.
const SHORTEST_CYCLE: f64 = 0.6;
/// In turns: a phase that rounding leaves this short of a whole turn has completed it.
const PHASE_ROUNDING: f64 = 1e-9;
/// Keeps a stride that is whole but for rounding from going up by one.
const STRIDE_ROUNDING: f64 = 1e-6;

/// A failure after the start ends the run with a warning; only cancellation is an error.
pub(crate) fn run<S: Structure>(
    newmark: &mut Newmark<'_, S>,
    case: LoadCase<'_>,
    progress: &Progress,
    on_period: &dyn Fn(&History),
) -> Result<History> {
    let initial_energy = newmark.structure.energy();
    let mut run = Run {
        newmark,
        case,
        history: History::default(),
        crests: Crests::default(),
        settling: Settling::default(),
        initial_energy,
        kept_amplitude: 0.0,
    };
    for count in 1.. {
        let period = match run.integrate_period(progress) {
            Ok(period) => period,
            Err(fault) => {
                progress.check()?;
                run.history.warnings.push(format!("stopped at {:.4} s: {fault}", run.time()));
                break;
            }
        };
        run.balance_energy();
        run.history.newton_iterations = run.newmark.iterations;
        progress.log(format_args!(
            "period {count}: {:.4e} m, {} Newton iterations in {} steps so far, energy error {:.1e}",
            period.first_harmonic[case.sensor].norm(),
            run.history.newton_iterations,
            run.history.steps,
            run.history.energy_error
        ));
        let done = run.keep(period, count);
        run.history.is_complete = done >= 1.0;
        if run.history.is_complete {
            break;
        }
        if let Some(warning) = case.period_limit_warning(count) {
            run.history.warnings.push(warning);
            // All that was asked of a history is its own time.
            run.history.is_complete = matches!(case.waveform, Waveform::History { .. });
            break;
        }
        progress.report("integrating", done)?;
        on_period(&run.history);
    }
    Ok(run.history)
}

struct Run<'n, 'a, S> {
    newmark: &'n mut Newmark<'a, S>,
    case: LoadCase<'n>,
    history: History,
    crests: Crests,
    settling: Settling,
    initial_energy: f64,
    /// The first harmonic of the period that the history holds.
    kept_amplitude: f64,
}

impl<S: Structure> Run<'_, '_, S> {
    fn time(&self) -> f64 {
        self.history.steps as f64 * self.newmark.time_step
    }

    /// Records the energies, and how far they miss initial + input = viscous + joints + stored.
    fn balance_energy(&mut self) {
        let initial = self.initial_energy;
        let energy = self.newmark.energy;
        let stored = self.newmark.structure.energy();
        let imbalance = initial + energy.input - energy.viscous - energy.joints - stored;
        let involved = vector::maximum([initial, stored, energy.input.abs(), f64::MIN_POSITIVE]);
        let error = imbalance.abs() / involved;
        self.history.energy_error = vector::maximum([self.history.energy_error, error]);
        self.history.energy = energy;
    }

    /// Steps to the end of the force's present turn.
    fn integrate_period(&mut self, progress: &Progress) -> Result<Period> {
        let case = self.case;
        let time_step = self.newmark.time_step;
        let energy_before = self.newmark.energy;
        let laws = self.newmark.joints.joints;
        let ports = PortLayout::new(laws.rows());
        let knees = laws.row_knees();
        let stiffnesses = laws.row_stiffnesses();
        let frequency = case.frequency_at(self.time());
        let steps_per_sample = 1.0 / (frequency * time_step * PERIOD_SAMPLES as f64);
        let stride = (steps_per_sample - STRIDE_ROUNDING).ceil() as usize;
        let mut period = Period {
            first_harmonic: vec![Complex::ZERO; self.newmark.motion[ports.sensors()].len()],
            harmonics: vec![Complex::ZERO; HIGHEST_HARMONIC + 1],
            ..Period::default()
        };
        let mut turns = case.turns_at(self.time());
        let end = (turns + PHASE_ROUNDING).floor() + 1.0;
        let mut lowest = f64::INFINITY;
        let mut highest = f64::NEG_INFINITY;
        let mut readings = [0.0; 3];
        while turns < end - PHASE_ROUNDING {
            progress.check()?;
            let turns_before = turns;
            let time = self.time() + time_step;
            turns = case.turns_at(time);
            self.newmark.step(case.force(time, time_step))?;
            self.history.steps += 1;

            let mut sensors = self.newmark.motion[ports.sensors()].to_vec();
            case.add_base_motion(time, &mut sensors);
            let reading = sensors[case.sensor];
            add_to_harmonics(&mut period, &sensors, reading, turns, turns - turns_before);
            readings = [reading, readings[0], readings[1]];
            lowest = lowest.min(reading);
            highest = highest.max(reading);
            if self.history.steps.is_multiple_of(stride) {
                period.phases.push(TAU * (turns - end + 1.0));
                period.waveform.push(reading);
                self.sample_joints(&mut period, &knees, &stiffnesses);
            }
            if case.is_aperiodic() || case.is_free() {
                let load = case.pulse(time, time_step);
                self.history.add_sample(Sample {
                    time: case.start_time() + time,
                    load,
                    displacement: reading,
                });
            }
            if case.is_free() {
                self.add_free_cycle(reading, frequency);
            }
        }
        if !case.is_free() {
            self.add_forced_cycle((highest - lowest) / 2.0, frequency);
        }
        if case.waveform == Waveform::Sine {
            let velocity = vector::dot(&BACKWARD_DIFFERENCE, &readings) / time_step;
            self.history.add_to_section([readings[0], velocity]);
        }
        Ok(Period { energy: self.newmark.energy.plus(-1.0, energy_before), ..period })
    }

    /// Appends d / δ and (k d + s) / (k δ) of each joint row, with its knee δ and stiffness k.
    fn sample_joints(&self, period: &mut Period, knees: &[f64], stiffnesses: &[f64]) {
        let motion = &self.newmark.motion;
        let departures = &self.newmark.joints.forces;
        let deformation = |row: usize| (motion[row] / knees[row]) as f32;
        let force =
            |row: usize| ((motion[row] + departures[row] / stiffnesses[row]) / knees[row]) as f32;
        period.deformations.push((0..knees.len()).map(deformation).collect());
        period.forces.push((0..knees.len()).map(force).collect());
    }

    /// Extends the envelope of a ring-down, if `reading` shows that a crest has passed.
    fn add_free_cycle(&mut self, reading: f64, frequency: f64) {
        let time_step = self.newmark.time_step;
        let shortest = SHORTEST_CYCLE / frequency;
        if let Some(cycle) = self.crests.feed(self.time(), time_step, reading, shortest) {
            self.history.add_cycle(cycle);
        }
    }

    /// Extends the envelope, at the middle of the period that has just ended.
    fn add_forced_cycle(&mut self, amplitude: f64, frequency: f64) {
        let time = self.time() - 0.5 / frequency;
        let frequency_hz = self.case.frequency_at(time);
        self.history.add_cycle(Cycle {
            time: self.case.start_time() + time,
            frequency_hz,
            amplitude,
        });
    }

    /// Towards the end of a run that is followed until it has died away.
    fn share_of_decay(&self, amplitude: f64) -> f64 {
        let loaded_time = self.case.loaded_time();
        if self.time() <= loaded_time {
            return LOADING_SHARE * self.time() / loaded_time;
        }
        let largest = self.kept_amplitude.max(amplitude);
        let decayed =
            if largest == 0.0 { 1.0 } else { (amplitude / largest).ln() / DIED_AWAY.ln() };
        if loaded_time * self.case.frequency_hz > 1.0 {
            decayed.max(LOADING_SHARE)
        } else {
            decayed
        }
    }

    /// Records a period, and returns an estimate of the share of the run that is done.
    fn keep(&mut self, mut period: Period, count: usize) -> f64 {
        let amplitude = period.first_harmonic[self.case.sensor].norm();
        let done = match self.case.duration() {
            Some(duration) => self.time() / duration,
            None if self.case.waveform != Waveform::Sine => self.share_of_decay(amplitude),
            None => {
                self.settling.add(&mut period, count, self.case.still_periods, self.case.tolerance)
            }
        };
        if self.case.waveform == Waveform::Sine || amplitude > self.kept_amplitude {
            self.history.period = period;
            self.kept_amplitude = amplitude;
        }
        done
    }
}

/// One step's term of the Fourier integrals X_h = 2 ∫ x exp(-2πi h τ) dτ, where τ is the force's
/// phase in `turns` and `advance` is dτ. The mean has no factor 2.
fn add_to_harmonics(period: &mut Period, sensors: &[f64], reading: f64, turns: f64, advance: f64) {
    let weight = 2.0 * advance;
    let phasor = Complex::cis(-TAU * turns);
    for (sum, value) in period.first_harmonic.iter_mut().zip(sensors) {
        *sum += phasor * weight * value;
    }
    for (harmonic, sum) in (0..).zip(&mut period.harmonics) {
        let divisor = if harmonic == 0 { 2.0 } else { 1.0 };
        *sum += phasor.powi(harmonic) * weight * reading / divisor;
    }
}
