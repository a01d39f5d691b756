//! Tells when the response to a sine has become periodic.

use super::{Energy, Period};
use crate::numerics::{Complex, vector};
use std::collections::VecDeque;
use std::f64::consts::PI;

/// Other modes ring on long after the driven one has settled, and leak into the harmonics of a
/// single period. A Hann window over this many takes them out.
const AVERAGED_PERIODS: usize = 24;
/// The average must keep still for a quarter of the run, within these limits.
const FEWEST_STILL_PERIODS: usize = 12;
const MOST_STILL_PERIODS: usize = 500;

/// Periods whose scatter about their average has grown by more than this factor are leaving it.
const GROWING_SCATTER: f64 = 1.02;
/// Until they have stopped, no more than this share of the wait is over.
const WHILE_LEAVING: f64 = 0.9;

/// The lists have the latest first.
#[derive(Default)]
pub(super) struct Settling {
    periods: VecDeque<Summary>,
    /// Of the first harmonic at every sensor, and then of the second, which a broken symmetry brings.
    averages: VecDeque<Vec<Complex>>,
    scatters: VecDeque<f64>,
}

/// The parts of a [`Period`] that are averaged.
struct Summary {
    first_harmonic: Vec<Complex>,
    harmonics: Vec<Complex>,
    energy: Energy,
}

impl Settling {
    /// Replaces the harmonics and energy of period number `count` by their averages. Returns an
    /// estimate of the share of the wait that is over.
    pub fn add(
        &mut self,
        period: &mut Period,
        count: usize,
        still_periods: usize,
        tolerance: f64,
    ) -> f64 {
        self.periods.push_front(Summary {
            first_harmonic: period.first_harmonic.clone(),
            harmonics: period.harmonics.clone(),
            energy: period.energy,
        });
        self.periods.truncate(AVERAGED_PERIODS);
        self.write_average(period);

        let shortest_window = still_periods.max(FEWEST_STILL_PERIODS);
        let window = (count / 4).min(MOST_STILL_PERIODS).max(shortest_window);
        let average = [&period.first_harmonic[..], &period.harmonics[2..3]].concat();
        self.averages.push_front(average.clone());
        self.averages.truncate(window);
        // The average hides a doubled period or a modulation, however they grow.
        let scatter = self.scatter(&period.first_harmonic);
        self.scatters.push_front(scatter);
        self.scatters.truncate(window);
        let earlier = self.scatters.back().copied().unwrap_or(scatter);
        let is_leaving = scatter > tolerance.max(GROWING_SCATTER * earlier);

        // The drift decays exponentially, so its logarithm measures the time.
        let by_drift = self.drift(&average).ln() / tolerance.ln();
        let by_count = count as f64 / (AVERAGED_PERIODS as f64 + shortest_window as f64);
        by_drift.min(by_count).min(if is_leaving { WHILE_LEAVING } else { f64::INFINITY })
    }

    /// The root mean square distance of the periods' first harmonics from their `average`, relative to it.
    fn scatter(&self, average: &[Complex]) -> f64 {
        let pairs = self.periods.iter().flat_map(|past| past.first_harmonic.iter().zip(average));
        let distances: f64 = pairs.clone().map(|(own, mean)| (own - mean).norm_sqr()).sum();
        (distances / pairs.map(|(_, mean)| mean.norm_sqr()).sum::<f64>()).sqrt()
    }

    /// Over n periods, the one of age k = 1 to n weighs 2 sin²(πk / (n + 1)) / (n + 1).
    fn write_average(&self, average: &mut Period) {
        average.first_harmonic.fill(Complex::ZERO);
        average.harmonics.fill(Complex::ZERO);
        average.energy = Energy::default();
        let span = (self.periods.len() + 1) as f64;
        for (age, past) in (1..).zip(&self.periods) {
            let weight = 2.0 / span * (PI * f64::from(age) / span).sin().powi(2);
            for (sum, value) in average.first_harmonic.iter_mut().zip(&past.first_harmonic) {
                *sum += weight * value;
            }
            for (sum, value) in average.harmonics.iter_mut().zip(&past.harmonics) {
                *sum += weight * value;
            }
            average.energy = average.energy.plus(weight, past.energy);
        }
    }

    /// The largest distance of an average in the window from the `latest`, relative to that.
    fn drift(&self, latest: &[Complex]) -> f64 {
        let distance = |earlier: &Vec<Complex>| {
            vector::maximum(earlier.iter().zip(latest).map(|(then, now)| (then - now).norm()))
        };
        let amplitude = vector::maximum(latest.iter().map(|value| value.norm()));
        vector::maximum(self.averages.iter().map(distance)) / amplitude
    }
}
