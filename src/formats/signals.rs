//! What a nonlinear test yields: time records, stepped sines and tabulated backbones, all in SI.

use super::units::Quantity;
use crate::error::{Error, Result};
use crate::numerics::vector;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// Instants that stray from even ones by no more than this share of a step are even.
const EVEN_TOLERANCE: f64 = 0.02;
/// Rounded times make many steps unlike the usual one, and a lost sample makes few.
const LEAST_ROUNDED_SHARE: f64 = 0.01;
/// A record that resampling would lengthen by more than this factor is mostly gaps.
const MOST_LENGTHENING: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Measurand {
    Motion(Quantity),
    Force,
}

/// One channel against time, evenly sampled. It has two samples at least.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Record {
    pub name: String,
    pub measurand: Measurand,
    /// In seconds.
    pub start: f64,
    pub interval: f64,
    pub values: Vec<f64>,
}

/// One channel in one run.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct SteppedSine {
    pub run: String,
    pub channel: String,
    pub quantity: Quantity,
    pub frequencies_hz: Vec<f64>,
    /// `None` if the file gives none.
    pub forces: Option<Vec<Complex64>>,
    pub responses: Vec<Complex64>,
    pub has_phase: bool,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct TabulatedBackbone {
    pub name: String,
    pub quantity: Quantity,
    pub rows: Vec<BackboneRow>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct BackboneRow {
    pub amplitude: f64,
    pub frequency_hz: f64,
    pub damping_ratio: Option<f64>,
}

impl Measurand {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Motion(quantity) => quantity.name(),
            Self::Force => "force",
        }
    }
}

/// The even instants that a file's channels are given at, or are brought to.
pub(super) struct Clock {
    pub start: f64,
    pub interval: f64,
    /// The file's own instants, if they are not even.
    uneven: Option<Vec<f64>>,
}

impl Clock {
    pub(super) fn even(start: f64, interval: f64) -> Self {
        Self { start, interval, uneven: None }
    }

    /// `times` do not fall, but rounding may have made some equal.
    pub(super) fn of(times: Vec<f64>) -> Result<Self> {
        let [start, end] = vector::span(times.iter().copied());
        if end <= start {
            return Err(Error::input("the time does not advance; give two instants at least"));
        }
        let mean_step = (end - start) / (times.len() - 1) as f64;
        let strays = (0..)
            .zip(&times)
            .map(|(index, time)| (time - start - f64::from(index) * mean_step).abs());
        let largest_stray = vector::maximum(strays);
        if largest_stray <= EVEN_TOLERANCE * mean_step {
            return Ok(Self::even(start, mean_step));
        }
        let mut steps: Vec<f64> = times.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let [shortest, longest] = vector::span(steps.iter().copied());
        let usual = vector::median(&mut steps);
        let unusual =
            steps.iter().filter(|&step| (step - usual).abs() > EVEN_TOLERANCE * mean_step);
        let is_rounded = largest_stray <= longest - shortest
            && unusual.count() as f64 > LEAST_ROUNDED_SHARE * steps.len() as f64 + 1.0;
        if is_rounded {
            return Ok(Self::even(start, mean_step));
        }
        if shortest == 0.0 || MOST_LENGTHENING * usual < mean_step {
            return Err(Error::input(
                "the time repeats an instant or has long gaps; keep one unbroken record in the file",
            ));
        }
        Ok(Self { start, interval: usual, uneven: Some(times) })
    }

    pub(super) fn note(&self) -> Option<String> {
        let steps = self.uneven.as_ref()?.windows(2).map(|pair| pair[1] - pair[0]);
        Some(format!(
            "the time steps are uneven, up to {:.3e} s, so the record is interpolated to steps of {:.3e} s",
            vector::maximum(steps),
            self.interval
        ))
    }

    pub(super) fn record(&self, name: String, measurand: Measurand, values: Vec<f64>) -> Record {
        let values = match &self.uneven {
            Some(times) => self.resampled(times, &values),
            None => values,
        };
        Record { name, measurand, start: self.start, interval: self.interval, values }
    }

    /// By the cubic through the four nearest samples, in Lagrange's form.
    fn resampled(&self, times: &[f64], values: &[f64]) -> Vec<f64> {
        let steps = ((times[times.len() - 1] - self.start) / self.interval) as usize;
        let at_step = |step: usize| {
            let time = self.start + step as f64 * self.interval;
            let next = times.partition_point(|&own| own <= time);
            let end = (next.max(2) + 2).min(times.len());
            let nearest = end.saturating_sub(4)..end;
            let weight = |i: usize| {
                let others = nearest.clone().filter(|&j| j != i);
                others.map(|j| (time - times[j]) / (times[i] - times[j])).product::<f64>()
            };
            nearest.clone().map(|i| weight(i) * values[i]).sum()
        };
        (0..=steps.max(1)).map(at_step).collect()
    }
}

#[test]
fn rounded_times_are_even_and_a_lost_sample_is_interpolated() {
    let exact = |step: u32| f64::from(step) / 3200.0;
    let rounded = (0..3201).map(|step| (exact(step) * 1e4).round() / 1e4).collect();
    let clock = Clock::of(rounded).unwrap();
    assert!(clock.note().is_none() && clock.interval == exact(1));

    let times: Vec<f64> = (0..1000).filter(|&step| step != 500).map(exact).collect();
    let values = times.iter().map(|time| (500.0 * time).sin()).collect();
    let clock = Clock::of(times).unwrap();
    let record = clock.record(String::new(), Measurand::Force, values);
    assert!(clock.note().is_some());
    assert!((record.values[500] - (500.0 * exact(500)).sin()).abs() < 2e-4);
}
