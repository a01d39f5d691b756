//! From the session's `[transient]` to the load of a run.

use super::integration::TimeIntegration;
use crate::analysis::transient::{History, LoadCase, LoadTable, Waveform};
use crate::error::{Error, Result};
use crate::formats::csv::history;
use crate::limits::MOST_TIME_STEPS;
use crate::numerics::vector;
use crate::session::schema::{LoadKind, Onset};
use crate::system::Kinematic;

/// Unless a duration is given, a sweep lasts this many periods of its highest frequency.
const SWEEP_PERIODS: f64 = 600.0;
/// Of its lowest frequency. The message that refuses a sweep spells this number out.
const FEWEST_SWEEP_PERIODS: f64 = 4.0;
/// Unless it is given, an impact lasts this share of the mode's period.
const USUAL_PULSE: f64 = 0.25;
const STEPS_PER_PULSE: f64 = 16.0;
/// The samples of a history make the time step finer than the mode's by no more than this factor.
const MOST_REFINEMENT: f64 = 8.0;
/// After an impact, one mode rings alone if its first harmonic is at least this share of the motion.
const SINGLE_MODE_SHARE: f64 = 0.8;

impl TimeIntegration<'_> {
    fn peak_hz(&self) -> Result<f64> {
        let branch = &self.frequency_response()?.branch;
        let peak = branch.peak.ok_or_else(|| {
            Error::analysis("the branch has no peak to start at; give a frequency")
        })?;
        Ok(branch.points[peak].frequency_hz)
    }

    /// Unless the session says otherwise, it runs to the farther end of the band.
    fn sweep(&self, from_hz: f64, [low, high]: [f64; 2]) -> Result<Waveform<'static>> {
        let settings = &self.study.session.data.transient;
        let farther_end = if from_hz < (low + high) / 2.0 { high } else { low };
        let to_hz = settings.sweep_to.map_or(farther_end, |to| to.0);
        let highest_hz = from_hz.max(to_hz);
        let duration = settings.duration.map_or(SWEEP_PERIODS / highest_hz, |duration| duration.0);
        let steps = duration * highest_hz * settings.steps_per_period as f64;
        let slowest_periods = duration * from_hz.min(to_hz);
        if steps > MOST_TIME_STEPS as f64 || slowest_periods < FEWEST_SWEEP_PERIODS {
            let message = format!(
                "this sweep takes {steps:.1e} steps; give a duration of four periods or more, and at most {MOST_TIME_STEPS} steps"
            );
            return Err(self.study.session.fault("transient.duration", message));
        }
        Ok(Waveform::Sweep { to_hz, duration })
    }

    /// `None` unless the load is a history.
    pub(super) fn load_table(&self) -> Result<Option<LoadTable>> {
        if self.job.load != LoadKind::History {
            return Ok(None);
        }
        let fault = |message: &str| self.study.session.fault("transient.file", message);
        let Some(file) = &self.study.imports.history else {
            return Err(fault(
                "a history needs a table of time and load; name it as `file` under `[transient]`",
            ));
        };
        match (file.kind, self.reference.base) {
            (Some(history::LoadKind::Force), Some(_)) => {
                Err(fault("this is a history of force, but the base moves; give its acceleration"))
            }
            (Some(history::LoadKind::Acceleration), None) => Err(fault(
                "this is a history of acceleration; give one of force, or add a moving `[base]`",
            )),
            _ => Ok(Some(LoadTable::new(&file.samples))),
        }
    }

    fn refuse_unfit_drive(&self) -> Result<()> {
        let load = self.job.load;
        if self.job.control.is_some() && !matches!(load, LoadKind::Sine | LoadKind::RingDown) {
            let message = "a held response gives the force of a sine or a ring-down only; control the force for this load";
            return Err(self.study.session.fault("frf.control", message));
        }
        if load.is_aperiodic()
            && self.reference.base.is_some_and(|quantity| quantity != Kinematic::Acceleration)
        {
            let message = "an impact or a history of the base is one of its acceleration; make that the quantity";
            return Err(self.study.session.fault("base.quantity", message));
        }
        Ok(())
    }

    /// `table` is the [`Self::load_table`].
    pub(super) fn load_case<'c>(&'c self, table: Option<&'c LoadTable>) -> Result<LoadCase<'c>> {
        self.refuse_unfit_drive()?;
        let job = self.job;
        let settings = &self.study.session.data.transient;
        let [low, high] = vector::span(self.reference.band);
        let frequency_hz = match (job.frequency_hz, job.load) {
            (_, LoadKind::Impact | LoadKind::History) => self.reference.resonance.natural_hz,
            (Some(frequency), _) => frequency,
            (None, LoadKind::Sweep) => low,
            (None, _) => self.peak_hz()?,
        };
        let duration = settings.duration.map(|duration| duration.0);
        let waveform = match (job.load, table) {
            (_, Some(table)) => Waveform::History { table, duration },
            (LoadKind::Impact, _) => {
                let pulse = settings.pulse.map_or(USUAL_PULSE / frequency_hz, |pulse| pulse.0);
                Waveform::Impact { pulse, duration }
            }
            (LoadKind::RingDown, _) => Waveform::RingDown,
            (LoadKind::Sweep, _) => self.sweep(frequency_hz, [low, high])?,
            _ => Waveform::Sine,
        };
        let is_from_rest = match job.load {
            LoadKind::Sine | LoadKind::Sweep => job.start == Onset::Rest,
            LoadKind::RingDown => false,
            LoadKind::Impact | LoadKind::History => true,
        };
        Ok(LoadCase {
            waveform,
            level: job.level,
            base: self.condensed.data.base.as_ref(),
            frequency_hz,
            is_from_rest,
            sensor: self.reference.resonance.sensor,
            most_periods: settings.periods,
            still_periods: 0,
            tolerance: settings.tolerance.0,
        })
    }

    /// A share of the shortest period, or less for a short pulse or a finely sampled history.
    pub(super) fn time_step(&self, case: &LoadCase<'_>) -> Result<f64> {
        let settings = &self.study.session.data.transient;
        let usual = 1.0 / (highest_hz(case) * settings.steps_per_period as f64);
        let (finest, duration) = match case.waveform {
            Waveform::Impact { pulse, duration } => (pulse / STEPS_PER_PULSE, duration),
            Waveform::History { table, duration } => (table.spacing(), duration),
            _ => return Ok(usual),
        };
        let time_step = finest.clamp(usual / MOST_REFINEMENT, usual);
        let longest = case.loaded_time() + settings.periods as f64 / case.frequency_hz;
        let steps = duration.unwrap_or(longest) / time_step;
        if steps > MOST_TIME_STEPS as f64 {
            let message = format!(
                "this run takes {steps:.1e} steps and the limit is {MOST_TIME_STEPS}; give a shorter `duration`"
            );
            return Err(self.study.session.fault("transient.duration", message));
        }
        Ok(time_step)
    }

    /// What was assumed of an impact or a history, and what the run cannot show.
    pub(super) fn load_notes(&self, case: &LoadCase<'_>, history: &History) -> Vec<String> {
        let mut notes = Vec::new();
        let finest = match case.waveform {
            Waveform::Impact { pulse, .. } => pulse / STEPS_PER_PULSE,
            Waveform::History { table, .. } => {
                notes.extend(self.study.imports.history.iter().flat_map(|file| file.notes.clone()));
                table.spacing()
            }
            _ => return notes,
        };
        if let Some(time_step) = self.time_step(case).ok().filter(|&time_step| time_step > finest) {
            notes.push(format!("the load is averaged over time steps of {time_step:.2e} s, which keeps its impulse but not its detail; raise the steps a period for that"));
        }
        if case.base.is_some() {
            notes.push("the motion is relative to the base".into());
        }
        let period = &history.period;
        let [lowest, highest] = vector::span(period.waveform.iter().copied());
        let of_mode = period.first_harmonic.get(case.sensor).map_or(0.0, |value| value.norm());
        if self.job.load == LoadKind::Impact
            && of_mode < SINGLE_MODE_SHARE * (highest - lowest) / 2.0
        {
            notes.push("other modes ring too, so the frequency and amplitude of each cycle are not one mode's; lengthen the `pulse`, or use a ring-down".into());
        }
        notes
    }
}

pub(super) fn highest_hz(case: &LoadCase<'_>) -> f64 {
    match case.waveform {
        Waveform::Sweep { to_hz, .. } => to_hz.max(case.frequency_hz),
        _ => case.frequency_hz,
    }
}

pub(super) fn middle_hz(case: &LoadCase<'_>) -> f64 {
    match case.waveform {
        Waveform::Sweep { to_hz, .. } => (to_hz + case.frequency_hz) / 2.0,
        _ => case.frequency_hz,
    }
}
