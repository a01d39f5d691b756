//! From a test to its modes and backbones. Knows no file and no model.

mod demodulation;
mod flaws;
pub(crate) mod hit;
pub(crate) mod modal_fit;
pub(crate) mod ring_down;
mod slopes;
pub(crate) mod spectrum;
pub(crate) mod stepped_sine;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

/// One point of a measured backbone.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct MeasuredPoint {
    /// Of the first harmonic, in the channel's own quantity.
    pub amplitude: f64,
    /// Undamped.
    pub frequency_hz: f64,
    pub damping_ratio: Option<f64>,
    /// Standard errors, in Hz and as a ratio. They are zero where the data do not tell.
    pub frequency_error: f64,
    pub damping_error: f64,
    /// When a ring-down passed it.
    pub time: Option<f64>,
}

/// Evenly spaced samples.
#[derive(Clone, Copy)]
pub(crate) struct Signal<'a> {
    pub values: &'a [f64],
    /// In seconds.
    pub start: f64,
    pub interval: f64,
}

impl Signal<'_> {
    pub fn time(&self, sample: usize) -> f64 {
        self.start + sample as f64 * self.interval
    }

    pub fn duration(&self) -> f64 {
        self.values.len() as f64 * self.interval
    }

    pub fn part(&self, samples: std::ops::Range<usize>) -> Self {
        Self { start: self.time(samples.start), values: &self.values[samples], ..*self }
    }
}

/// The places where `values` turn, each by more than `threshold` says of the extreme so far and a
/// later place. A maximum is marked true. Neither end counts.
pub(crate) fn turns(values: &[f64], threshold: impl Fn(usize, usize) -> f64) -> Vec<(usize, bool)> {
    let mut turns = Vec::new();
    let mut highest = 0;
    let mut lowest = 0;
    let mut is_rising = None;
    for (index, &value) in values.iter().enumerate() {
        if value > values[highest] {
            highest = index;
        }
        if value < values[lowest] {
            lowest = index;
        }
        if is_rising != Some(false) && values[highest] - value > threshold(highest, index) {
            turns.extend(is_rising.map(|_| (highest, true)));
            is_rising = Some(false);
            lowest = index;
        } else if is_rising != Some(true) && value - values[lowest] > threshold(lowest, index) {
            turns.extend(is_rising.map(|_| (lowest, false)));
            is_rising = Some(true);
            highest = index;
        }
    }
    turns
}
