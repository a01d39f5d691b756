//! The spectrum of a free decay, its peaks, and the noise beneath them.

use super::{Signal, turns};
use crate::numerics::{TINY, vector};
use realfft::RealFftPlanner;
use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2, PI};

/// A short record is padded to this many samples, so that its peaks are smooth.
const SHORTEST_TRANSFORM: usize = 1 << 15;
/// A peak rises this many times above the valleys on both sides: 10 dB. A frequency that drifts
/// makes ripples of less.
const PROMINENCE: f64 = 3.16;
/// And this many times above the median of the octave on each side. Noise alone reaches four.
const ABOVE_THE_FLOOR: f64 = 5.5;
/// The values that such a median is taken from.
const FLOOR_SAMPLES: usize = 200;
/// Of the highest peak. A lower one is leakage or rounding.
const FAINTEST_PEAK: f64 = 1e-4;
/// A peak with fewer cycles in the record is its drift.
const FEWEST_CYCLES: f64 = 5.0;
/// A half-width is at most this many times that of the steeper flank.
const LOPSIDEDNESS: f64 = 1.5;
/// The noise is judged on at most this many samples, and on this many lines on each side at least.
const NOISE_SAMPLES: usize = 1 << 20;
const NOISE_LINES: f64 = 30.0;

pub(crate) struct Spectrum {
    /// Between lines, in Hz.
    pub spacing: f64,
    /// Of the Fourier integral: the signal's unit times seconds.
    pub magnitudes: Vec<f64>,
    duration: f64,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Peak {
    pub frequency_hz: f64,
    pub height: f64,
    /// At half power, in Hz.
    pub half_width: f64,
}

impl Spectrum {
    /// The record is faded out towards its end, where a cut would make ripples.
    pub fn of_decay(signal: Signal<'_>) -> Self {
        Self::windowed(signal, |share| (FRAC_PI_2 * share).cos().powi(2))
    }

    /// `window` is of the share of the record that has passed.
    fn windowed(signal: Signal<'_>, window: impl Fn(f64) -> f64) -> Self {
        let count = signal.values.len();
        let mut samples: Vec<f64> =
            (0..count).map(|index| window(index as f64 / count as f64)).collect();
        let mean = vector::dot(&samples, signal.values) / samples.iter().sum::<f64>().max(TINY);
        samples.iter_mut().zip(signal.values).for_each(|(weight, value)| *weight *= value - mean);
        samples.resize(count.next_power_of_two().max(SHORTEST_TRANSFORM), 0.0);
        let spacing = 1.0 / (samples.len() as f64 * signal.interval);
        let transform = RealFftPlanner::new().plan_fft_forward(samples.len());
        let mut lines = transform.make_output_vec();
        // It fails only for buffers of other lengths than it was planned for.
        let _ = transform.process(&mut samples, &mut lines);
        let magnitudes =
            lines.iter().map(|line| line.norm_sqr().sqrt() * signal.interval).collect();
        Self { spacing, magnitudes, duration: signal.duration() }
    }

    fn line(&self, frequency_hz: f64) -> usize {
        ((frequency_hz / self.spacing) as usize).min(self.magnitudes.len() - 1)
    }

    /// Of the lines in a band.
    fn median(&self, [low, high]: [f64; 2]) -> f64 {
        let lines = &self.magnitudes[self.line(low)..=self.line(high)];
        let sampled = lines.iter().step_by(1 + lines.len() / FLOOR_SAMPLES);
        vector::median(&mut sampled.copied().collect::<Vec<_>>())
    }

    /// The frequency of the highest line that is no drift.
    pub fn dominant_hz(&self) -> f64 {
        let first = self.line(FEWEST_CYCLES / self.duration);
        (first + vector::argmax(self.magnitudes[first..].iter().copied())) as f64 * self.spacing
    }

    /// In rising frequency.
    pub fn peaks(&self) -> Vec<Peak> {
        let faintest = FAINTEST_PEAK * self.magnitudes[self.line(self.dominant_hz())];
        let stands_out = |peak: &Peak| {
            let octaves = [peak.frequency_hz / 2.0, peak.frequency_hz * 2.0];
            peak.frequency_hz * self.duration > FEWEST_CYCLES
                && peak.height > faintest
                && peak.height > ABOVE_THE_FLOOR * self.median(octaves)
        };
        let frequency = |line: usize| line as f64 * self.spacing;
        let mut peaks = peaks(&self.magnitudes, frequency, PROMINENCE);
        peaks.retain(stands_out);
        peaks
    }
}

/// Those maxima of `magnitudes` that are `prominence` times the valleys on both sides.
pub(super) fn peaks(
    magnitudes: &[f64],
    frequency: impl Fn(usize) -> f64,
    prominence: f64,
) -> Vec<Peak> {
    let levels: Vec<f64> = magnitudes.iter().map(|magnitude| magnitude.max(TINY).ln()).collect();
    let threshold = prominence.ln();
    let peak = |line: usize| {
        let height = magnitudes[line];
        let is_low = |&other: &usize| magnitudes[other] < FRAC_1_SQRT_2 * height;
        let below = (0..line).rev().find(is_low).map(|own| frequency(line) - frequency(own));
        let above =
            (line..magnitudes.len()).find(is_low).map(|own| frequency(own) - frequency(line));
        // A neighbour may hold up one flank.
        let [near, far] = vector::span(below.into_iter().chain(above));
        let half_width = ((near + far) / 2.0).min(LOPSIDEDNESS * near);
        let whole = frequency(magnitudes.len() - 1) - frequency(0);
        Peak { frequency_hz: frequency(line), height, half_width: half_width.min(whole) }
    };
    let maxima = turns(&levels, |_, _| threshold).into_iter().filter(|&(_, is_maximum)| is_maximum);
    maxima.map(|(line, _)| peak(line)).collect()
}

/// The variance that white noise would have in each sample, to be as strong as the record's is within
/// `half_width` of a frequency. It is judged on the later half, under a window that keeps a mode
/// to a few lines. The median of a line's power is ln 2 times its mean.
pub(super) fn noise_variance(signal: Signal<'_>, frequency_hz: f64, half_width: f64) -> f64 {
    /// The mean of sin⁸.
    const WINDOW_POWER: f64 = 35.0 / 128.0;
    let count = signal.values.len();
    let late = signal.part(count / 2..count.min(count / 2 + NOISE_SAMPLES));
    let spectrum = Spectrum::windowed(late, |share| (PI * share).sin().powi(4));
    let reach = half_width.max(NOISE_LINES / late.duration());
    let median = spectrum.median([frequency_hz - reach, frequency_hz + reach]) / signal.interval;
    median * median / (LN_2 * WINDOW_POWER * late.values.len() as f64)
}
