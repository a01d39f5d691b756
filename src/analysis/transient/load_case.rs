//! The load of a time integration, at each instant.

use crate::numerics::{radians, vector};
use crate::system::MovingBase;
use std::f64::consts::{PI, TAU};

/// From rest the force rises over this many periods, so that distant modes stay quiet.
const RAMP_PERIODS: f64 = 4.0;

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Waveform<'a> {
    Sine,
    /// The frequency moves linearly in time.
    Sweep {
        to_hz: f64,
        duration: f64,
    },
    /// The force stops at the start.
    RingDown,
    /// Half a sine. Without a duration it is followed until it has died away.
    Impact {
        pulse: f64,
        duration: Option<f64>,
    },
    /// Likewise.
    History {
        table: &'a LoadTable,
        duration: Option<f64>,
    },
}

/// A load that is linear between its samples, and zero outside them.
#[derive(PartialEq)]
pub(crate) struct LoadTable {
    /// The time of the first sample, from which the others are counted.
    pub start: f64,
    times: Vec<f64>,
    values: Vec<f64>,
    /// Up to each sample.
    impulses: Vec<f64>,
}

#[derive(Clone, Copy)]
pub(crate) struct LoadCase<'a> {
    pub waveform: Waveform<'a>,
    pub level: f64,
    /// Then an impact or a history is of the base's acceleration, and the sensors read the motion
    /// relative to the base.
    pub base: Option<&'a MovingBase>,
    /// Of a sine. For a load that has none it is that of the mode, and sets the length of a period.
    pub frequency_hz: f64,
    pub is_from_rest: bool,
    pub sensor: usize,
    pub most_periods: usize,
    /// A sine has not settled before it has kept still for this many periods.
    pub still_periods: usize,
    /// On the first harmonic of a settled sine.
    pub tolerance: f64,
}

impl LoadTable {
    /// From two samples or more of time and load, with the times rising.
    pub fn new(samples: &[[f64; 2]]) -> Self {
        let start = samples[0][0];
        let (times, values) = samples.iter().map(|&[time, value]| (time - start, value)).unzip();
        let mut impulses = vec![0.0];
        for (pair, index) in samples.windows(2).zip(0..) {
            impulses.push(
                impulses[index] + (pair[1][0] - pair[0][0]) * (pair[0][1] + pair[1][1]) / 2.0,
            );
        }
        Self { start, times, values, impulses }
    }

    pub fn duration(&self) -> f64 {
        self.times[self.times.len() - 1]
    }

    /// The median time between samples.
    pub fn spacing(&self) -> f64 {
        let mut intervals: Vec<f64> = self.times.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let middle = (intervals.len() - 1) / 2;
        *intervals.select_nth_unstable_by(middle, f64::total_cmp).1
    }

    /// The integral of the load up to `time`.
    fn impulse(&self, time: f64) -> f64 {
        let time = time.clamp(0.0, self.duration());
        let next = self.times.partition_point(|&own| own < time).max(1);
        let elapsed = time - self.times[next - 1];
        let slope =
            (self.values[next] - self.values[next - 1]) / (self.times[next] - self.times[next - 1]);
        self.impulses[next - 1] + elapsed * (self.values[next - 1] + slope * elapsed / 2.0)
    }
}

impl LoadCase<'_> {
    /// In Hz/s.
    fn sweep_rate(&self) -> f64 {
        match self.waveform {
            Waveform::Sweep { to_hz, duration } => (to_hz - self.frequency_hz) / duration,
            _ => 0.0,
        }
    }

    pub(super) fn frequency_at(&self, time: f64) -> f64 {
        self.frequency_hz + self.sweep_rate() * time
    }

    /// The force's phase, in turns.
    pub(super) fn turns_at(&self, time: f64) -> f64 {
        time * (self.frequency_hz + self.sweep_rate() * time / 2.0)
    }

    /// Whether the structure is left to itself for most of the run.
    pub(super) fn is_free(&self) -> bool {
        matches!(self.waveform, Waveform::RingDown | Waveform::Impact { .. })
    }

    /// Whether the load is an impact or a history.
    pub fn is_aperiodic(&self) -> bool {
        matches!(self.waveform, Waveform::Impact { .. } | Waveform::History { .. })
    }

    /// The amplitude of F under a sine of this frequency.
    pub fn amplitude(&self, frequency_hz: f64) -> f64 {
        self.level * self.base.map_or(1.0, |base| base.load(radians(frequency_hz)))
    }

    /// A sine or a sweep of unit amplitude, and zero for any other load.
    fn oscillation(&self, time: f64) -> f64 {
        if !matches!(self.waveform, Waveform::Sine | Waveform::Sweep { .. }) {
            return 0.0;
        }
        let turns = self.turns_at(time);
        let share = if self.is_from_rest {
            (PI / 2.0 * (turns / RAMP_PERIODS).min(1.0)).sin().powi(2)
        } else {
            1.0
        };
        share * (TAU * turns).cos()
    }

    /// The integral of an impact or a history up to `time`.
    fn impulse(&self, time: f64) -> f64 {
        match self.waveform {
            Waveform::Impact { pulse, .. } => {
                self.level * pulse / PI * (1.0 - (PI * time.min(pulse) / pulse).cos())
            }
            Waveform::History { table, .. } => table.impulse(time),
            _ => 0.0,
        }
    }

    /// An impact or a history as its mean over a step around `time`, so that the steps keep its
    /// impulse however sharp it is. The first takes in all that comes before it.
    pub(super) fn pulse(&self, time: f64, time_step: f64) -> f64 {
        let from = if time < 1.5 * time_step { 0.0 } else { time - time_step / 2.0 };
        (self.impulse(time + time_step / 2.0) - self.impulse(from)) / time_step
    }

    /// F at the end of a step.
    pub(super) fn force(&self, time: f64, time_step: f64) -> f64 {
        let sense = if self.base.is_some() { -1.0 } else { 1.0 };
        sense * self.pulse(time, time_step)
            + self.amplitude(self.frequency_at(time)) * self.oscillation(time)
    }

    /// Takes the sensors' relative motion under a sine or a sweep to the absolute one.
    pub(super) fn add_base_motion(&self, time: f64, readings: &mut [f64]) {
        let Some(base) = self.base else { return };
        let amplitude = self.level * base.quantity.displacement(radians(self.frequency_at(time)));
        vector::add_scaled(readings, amplitude * self.oscillation(time), &base.at_sensors);
    }

    /// What the run's times count from.
    pub(super) fn start_time(&self) -> f64 {
        match self.waveform {
            Waveform::History { table, .. } => table.start,
            _ => 0.0,
        }
    }

    /// `None` for a run that ends when the response has settled or died away.
    pub(super) fn duration(&self) -> Option<f64> {
        match self.waveform {
            Waveform::Sweep { duration, .. } => Some(duration),
            Waveform::Impact { duration, .. } | Waveform::History { duration, .. } => duration,
            Waveform::Sine | Waveform::RingDown => None,
        }
    }

    /// How long an impact or a history acts, and zero for any other load.
    pub fn loaded_time(&self) -> f64 {
        match self.waveform {
            Waveform::Impact { pulse, .. } => pulse,
            Waveform::History { table, .. } => table.duration(),
            _ => 0.0,
        }
    }

    /// Warns if `count` periods are all that is allowed, besides those of [`Self::loaded_time`].
    /// A run with a duration always reaches it.
    pub(super) fn period_limit_warning(&self, count: usize) -> Option<String> {
        let state =
            if self.waveform == Waveform::Sine { "has not settled" } else { "has not died away" };
        let loaded_periods = (self.loaded_time() * self.frequency_hz) as usize;
        (count >= self.most_periods.saturating_add(loaded_periods) && self.duration().is_none())
            .then(|| format!("the response {state} after {count} periods; allow more `periods`"))
    }
}
