//! Isolates one mode of a record by complex demodulation (Bloomfield, Fourier Analysis of Time Series).
//!
//! The envelope b(t) = 2 ∫ h(s) x(t + s) exp(-iω₀(t + s)) ds is A exp(iθ) for x = A cos(ω₀t + θ). The
//! kernel h ∝ (3 - u²) exp(-u²/2), with u = s / τ, has no second moment, so it bends a decay only in the
//! fourth order. A motion exp((iω₀ + p) t) passes with the gain (1 - p²τ²/2) exp(p²τ²/2).

use super::Signal;
use super::spectrum::{self, Peak};
use crate::numerics::{Complex, hertz, radians, vector};

/// The kernel is cut at this many τ on each side.
const REACH: f64 = 4.5;
/// The envelope is sampled this often in τ.
const SAMPLES_PER_WIDTH: f64 = 2.0;
/// The offset ωτ at which the gain is a half, which is where the edges of a band are put.
const HALF_GAIN_OFFSET: f64 = 1.83;
/// At this one it is 1e-4: enough for the mean, and so for the mode's harmonics and its mirror image.
const STOP_OFFSET: f64 = 4.8;
/// What may be left of a neighbouring mode, as a share of the mode itself.
const NEIGHBOUR_LEFT: f64 = 1e-3;
/// The longest τ, as a share of the time in which the mode decays by e: for the sake of the band
/// alone, and to shut out a neighbour. The filter's end costs `REACH` times as much of the decay.
const LONGEST_FOR_BAND: f64 = 0.04;
const LONGEST_FOR_NEIGHBOUR: f64 = 0.2;
/// And as a share of the record.
const LONGEST_IN_RECORD: f64 = 0.025;

#[derive(Clone, Copy)]
pub(super) struct Filter {
    /// ω₀
    pub centre: f64,
    /// τ
    pub width: f64,
}

pub(super) struct Envelope {
    pub filter: Filter,
    pub values: Vec<Complex>,
    pub start: f64,
    pub interval: f64,
    /// The RMS of the noise in a value.
    pub noise: f64,
    /// How many neighbouring values share their noise.
    pub correlation: f64,
}

fn gain(offset: Complex) -> f64 {
    let square = offset * offset / 2.0;
    ((1.0 - square) * square.exp()).norm()
}

impl Filter {
    /// For a `mode` in a band. Also returns the `neighbours` that it cannot shut out.
    pub fn design(
        mode: Peak,
        band: [f64; 2],
        neighbours: &[Peak],
        duration: f64,
    ) -> (Self, Vec<Peak>) {
        let decay_time = radians(mode.half_width).recip();
        let longest = Self::longest(mode, duration);
        let for_band = 2.0 * HALF_GAIN_OFFSET / radians(band[1] - band[0]);
        let mut width = for_band.min(LONGEST_FOR_BAND * decay_time).min(longest);
        width = width.max(STOP_OFFSET / radians(mode.frequency_hz));
        let mut unfiltered = Vec::new();
        for &other in neighbours {
            match width_to_shut_out(other, mode) {
                needed if needed <= longest.max(width) => width = width.max(needed),
                _ => unfiltered.push(other),
            }
        }
        (Self { centre: radians(mode.frequency_hz), width }, unfiltered)
    }

    /// τ
    pub fn longest(mode: Peak, duration: f64) -> f64 {
        (LONGEST_FOR_NEIGHBOUR / radians(mode.half_width)).min(LONGEST_IN_RECORD * duration)
    }

    /// Of a motion exp((iω₀ + `exponent`) t).
    pub fn gain(&self, exponent: Complex) -> f64 {
        gain(exponent * self.width)
    }

    /// In Hz, between the frequencies of half gain.
    pub fn band(&self) -> [f64; 2] {
        [-1.0, 1.0].map(|side| hertz(self.centre + side * HALF_GAIN_OFFSET / self.width))
    }

    /// The time at each end of a record that the filter cannot see.
    pub fn end(&self) -> f64 {
        REACH * self.width
    }

    /// Only where the kernel lies wholly within the record.
    pub fn apply(self, signal: Signal<'_>) -> Envelope {
        let reach = ((self.end() / signal.interval) as usize).min(signal.values.len());
        let lags = || (0..=2 * reach).map(|tap| (tap as f64 - reach as f64) * signal.interval);
        let shape = |lag: f64| (lag / self.width).powi(2);
        let mut kernel: Vec<f64> =
            lags().map(|lag| (3.0 - shape(lag)) * (-shape(lag) / 2.0).exp()).collect();
        let area: f64 = kernel.iter().sum();
        vector::scale(&mut kernel, area.recip());
        let [in_phase, in_quadrature] = [f64::cos, f64::sin].map(|wave| {
            let taps =
                lags().zip(&kernel).map(|(lag, weight)| 2.0 * weight * wave(-self.centre * lag));
            let taps: Vec<f64> = taps.collect();
            // With no sum at all, so that a large offset of the signal does not leak through.
            let leak: f64 = taps.iter().sum();
            taps.iter().zip(&kernel).map(|(tap, weight)| tap - leak * weight).collect::<Vec<f64>>()
        });
        let stride = ((self.width / SAMPLES_PER_WIDTH / signal.interval) as usize).max(1);
        let interval = stride as f64 * signal.interval;
        let value = |(index, window): (usize, &[f64])| {
            let turn = Complex::cis(-self.centre * index as f64 * interval);
            turn * Complex::new(vector::dot(&in_phase, window), vector::dot(&in_quadrature, window))
        };
        let power = vector::dot(&kernel, &kernel);
        let variance = spectrum::noise_variance(
            signal,
            hertz(self.centre),
            hertz(HALF_GAIN_OFFSET / self.width),
        );
        Envelope {
            filter: self,
            values: signal
                .values
                .windows(kernel.len())
                .step_by(stride)
                .enumerate()
                .map(value)
                .collect(),
            start: signal.time(reach),
            interval,
            noise: (4.0 * variance * power).sqrt(),
            correlation: (1.0 / (power * stride as f64)).max(1.0),
        }
    }
}

/// τ. A mode's amplitude goes as the height of its peak times the width.
fn width_to_shut_out(other: Peak, mode: Peak) -> f64 {
    const OFFSET_STEP: f64 = 0.1;
    let share = other.height * other.half_width / (mode.height * mode.half_width);
    let mut offsets = (0..).map(|step| OFFSET_STEP * f64::from(step));
    let offset = offsets
        .find(|&offset| offset > STOP_OFFSET || share * gain(Complex::I * offset) < NEIGHBOUR_LEFT);
    offset.unwrap_or(STOP_OFFSET) / radians((other.frequency_hz - mode.frequency_hz).abs())
}

impl Envelope {
    pub fn time(&self, index: usize) -> f64 {
        self.start + index as f64 * self.interval
    }

    /// The filter, moved to the middle of the frequencies that the mode passes through, if they
    /// stray towards its edges.
    pub fn recentred(&self) -> Option<Filter> {
        /// As ωτ: the gain there is 0.98.
        const FLAT_OFFSET: f64 = 0.7;
        /// Of the greatest amplitude, and of the noise.
        const LEAST_SHARE: f64 = 0.03;
        const ABOVE_THE_NOISE: f64 = 20.0;
        let greatest = vector::maximum(self.values.iter().map(|value| value.norm()));
        let least = (LEAST_SHARE * greatest).max(ABOVE_THE_NOISE * self.noise);
        let clear =
            self.values.windows(2).filter(|pair| pair[0].norm().min(pair[1].norm()) > least);
        let [low, high] = vector::span(clear.map(|pair| (pair[1] / pair[0]).arg() / self.interval));
        let Filter { centre, width } = self.filter;
        let centre = centre + (low + high) / 2.0;
        let width = width.min(2.0 * FLAT_OFFSET / (high - low)).max(STOP_OFFSET / centre);
        (low <= high && high.max(-low) * self.filter.width > FLAT_OFFSET)
            .then_some(Filter { centre, width })
    }
}
