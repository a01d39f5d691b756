//! The instantaneous pole of a decay, by local regression on the logarithm of its envelope.
//!
//! ln b = ln A + iθ has the slope p = -σ + i (ω_d - ω₀), where σ is the rate of decay and ω_d the damped
//! frequency. Then ω = √(σ² + ω_d²) and ζ = σ / ω (Sumali and Kellogg, 2011). A cubic is fitted around each
//! instant, with each value weighted by A², since its logarithm's noise goes as 1 / A. The window grows
//! until the slope is precise enough, or starts to change by more than its noise explains (Lepski's rule).

use super::MeasuredPoint;
use super::demodulation::Envelope;
use crate::numerics::{Complex, TINY, hertz, regression};
use faer::Mat;

const TERMS: usize = 4;
/// In values on each side.
const SHORTEST_WINDOW: usize = 5;
const FEWEST_VALUES: usize = 7;
const WINDOW_GROWTH: f64 = 1.3;
/// The relative standard errors at which a window stops growing.
const WANTED_IN_DAMPING: f64 = 4e-3;
const WANTED_IN_FREQUENCY: f64 = 1.5e-5;
/// A longer window's slope must lie within this many standard errors of the shorter one's.
const CONSISTENCY: f64 = 2.5;
/// The greatest fall of ln A across a window.
const WIDEST_FALL: f64 = 1.6;
/// Near an end a window stops at this many times the way to that end. A cubic that is read far from
/// its middle is biased by more than its error shows.
const LOPSIDEDNESS: f64 = 1.5;

/// The part of an envelope that decays freely above the noise.
pub(super) struct Decay<'a> {
    envelope: &'a Envelope,
    first: usize,
    pub amplitudes: Vec<f64>,
    logarithms: Vec<Complex>,
}

#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub point: MeasuredPoint,
    /// The standard error over the wanted one, and the same for the noise alone.
    pub coarseness: f64,
    pub noisiness: f64,
    /// Of the filter, at this frequency.
    pub gain: f64,
    /// The RMS of what neither the cubic nor the noise explains, over the amplitude.
    pub ripple: f64,
    slope: Complex,
    slope_error: f64,
}

impl<'a> Decay<'a> {
    pub fn new(envelope: &'a Envelope, values: std::ops::Range<usize>) -> Self {
        let first = values.start;
        let values = &envelope.values[values];
        let mut phase = 0.0;
        let mut logarithms = Vec::with_capacity(values.len());
        for (index, value) in values.iter().enumerate() {
            phase += (value / values[index.saturating_sub(1)]).arg();
            logarithms.push(Complex::new(value.norm().ln(), phase));
        }
        Self {
            envelope,
            first,
            amplitudes: values.iter().map(|value| value.norm()).collect(),
            logarithms,
        }
    }

    /// With the window that serves best.
    pub fn estimate(&self, centre: usize) -> Option<Estimate> {
        let count = self.amplitudes.len();
        let mut best: Option<Estimate> = None;
        let mut shorter: Option<Estimate> = None;
        let nearer_end = centre.min(count - 1 - centre) + SHORTEST_WINDOW;
        let mut reach = SHORTEST_WINDOW;
        loop {
            let window = centre.saturating_sub(reach)..count.min(centre + reach + 1);
            let fall = self.logarithms[window.start].re - self.logarithms[window.end - 1].re;
            let is_last = window.len() == count
                || fall > WIDEST_FALL
                || reach as f64 > LOPSIDEDNESS * nearer_end as f64;
            if let Some(estimate) = self.fit(centre, window, reach) {
                let has_drifted = |own: Estimate| {
                    (own.slope - estimate.slope).norm() > CONSISTENCY * own.slope_error
                };
                if shorter.replace(estimate).is_some_and(has_drifted) {
                    return best;
                }
                best = best.filter(|own| own.coarseness <= estimate.coarseness).or(Some(estimate));
            }
            if is_last || best.is_some_and(|own| own.coarseness <= 1.0) {
                return best;
            }
            reach = 1 + (WINDOW_GROWTH * reach as f64) as usize;
        }
    }

    fn fit(&self, centre: usize, window: std::ops::Range<usize>, reach: usize) -> Option<Estimate> {
        let Envelope { filter, interval, noise, correlation, .. } = *self.envelope;
        let count = Some(window.len()).filter(|&count| count >= FEWEST_VALUES)?;
        let place = |row: usize| ((window.start + row) as f64 - centre as f64) / (reach + 1) as f64;
        let amplitudes = &self.amplitudes[window.clone()];
        // Epanechnikov's taper, so that a ripple does not depend on where the window ends.
        let weights: Vec<f64> =
            (0..count).map(|row| amplitudes[row] * (1.0 - place(row).powi(2)).sqrt()).collect();
        let design =
            Mat::from_fn(count, TERMS, |row, power| weights[row] * place(row).powi(power as i32));
        let estimator = regression::estimator(&design)?;
        let data = |row: usize| self.logarithms[window.start + row] - self.logarithms[centre];
        let terms: [Complex; TERMS] = std::array::from_fn(|power| {
            (0..count).map(|row| estimator[(power, row)] * weights[row] * data(row)).sum()
        });
        let cubic = |row: usize| {
            terms.iter().rev().fold(Complex::ZERO, |sum, term| sum * place(row) + term)
        };
        let misfit: f64 =
            (0..count).map(|row| (amplitudes[row] * (data(row) - cubic(row))).norm_sqr()).sum();
        let freedom = (count as f64 - TERMS as f64 * correlation).max(count as f64 / TERMS as f64);
        let variance = (misfit / freedom).max(noise * noise);
        let spread: f64 = (0..count)
            .map(|row| (estimator[(1, row)] * weights[row] / amplitudes[row]).powi(2))
            .sum();

        let duration = (reach + 1) as f64 * interval;
        let slope = terms[1] / duration;
        let slope_error = (variance / 2.0 * correlation * spread).sqrt() / duration;
        let omega = (filter.centre + slope.im).hypot(slope.re);
        let gain = filter.gain(slope);
        let amplitude = (self.logarithms[centre].re + terms[0].re).exp();
        let point = MeasuredPoint {
            amplitude: amplitude / gain,
            frequency_hz: hertz(omega),
            damping_ratio: Some(-slope.re / omega),
            frequency_error: hertz(slope_error),
            damping_error: slope_error / omega,
            time: Some(self.envelope.time(self.first + centre)),
        };
        let wanted = (WANTED_IN_DAMPING * slope.re.abs()).min(WANTED_IN_FREQUENCY * omega);
        let ripple = (misfit / count as f64 - 4.0 * noise * noise).max(0.0).sqrt() / amplitude;
        let coarseness = slope_error / wanted;
        let noisiness = coarseness * noise / variance.sqrt().max(TINY);
        Some(Estimate { point, coarseness, noisiness, gain, ripple, slope, slope_error })
    }
}
