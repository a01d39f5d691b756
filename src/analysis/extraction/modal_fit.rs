//! Frequencies, damping ratios and shapes from linear FRFs.
//!
//! Around each peak, all receptances are fitted at once by
//!
//! Hⱼ(ω) = Σₖ rⱼₖ / (ωₖ² - ω² + 2iζₖωₖω) + a quadratic in ω for the other modes.
//!
//! The residues r and the quadratics are linear unknowns, so only the poles are searched for (variable
//! projection; Golub and Pereyra, 1973). The peak and its neighbours each get a pole, and the peak's is
//! kept if the fit is much worse without it.

use super::spectrum::{self, Peak};
use crate::error::Result;
use crate::numerics::least_squares::LevenbergMarquardt;
use crate::numerics::regression::Regression;
use crate::numerics::{Complex, radians, vector};
use crate::progress::Progress;
use faer::Mat;

/// A peak is tried if it rises this many times above the valleys on both sides.
const PROMINENCE: f64 = 1.3;
const MOST_PEAKS: usize = 300;
/// One that rises this many times and gives no mode is reported.
const CLEAR_PROMINENCE: f64 = 3.0;
/// A window reaches this many half-widths from its peak, and this many lines at least.
const WINDOW_HALF_WIDTHS: f64 = 3.5;
const WINDOW_LINES: usize = 9;
const MOST_LINES: usize = 400;
/// Poles may lie this share of its width outside it.
const BEYOND_THE_WINDOW: f64 = 0.3;
const MOST_POLES: usize = 6;
const LINES_PER_POLE: usize = 6;
const BACKGROUND_TERMS: usize = 3;
/// The share of the misfit that a pole may leave: at a peak, and with no peak of its own.
const LEFT_AT_A_PEAK: f64 = 0.5;
const LEFT_WITHOUT_A_PEAK: f64 = 0.25;
/// Such a pole is sought only while this share of the data is unexplained.
const GOOD_ENOUGH: f64 = 2e-3;
/// A mode narrower than a line could be a spike of noise, unless it leaves less than this share.
const CLEAN_MISFIT: f64 = 0.03;
/// A peak's modes lie within this many of its half-widths. Two fits within the second are of one mode.
const OWN_HALF_WIDTHS: f64 = 2.0;
const SAME_MODE: f64 = 0.5;
const DAMPING_RANGE: [f64; 2] = [1e-6, 0.4];
const MOST_ITERATIONS: usize = 40;
/// A search starts nearly undamped, and ends at a step that gains less than this share.
const FIRST_DAMPING: f64 = 1e-4;
const LEAST_GAIN: f64 = 1e-4;
/// For differences: in half-widths, and in ln ζ.
const DIFFERENCE_STEP: f64 = 1e-5;

pub(crate) struct Receptances<'a> {
    /// Rising.
    pub frequencies_hz: &'a [f64],
    /// A row a frequency, and a column an FRF.
    pub values: &'a Mat<Complex>,
    pub has_phase: bool,
}

pub(crate) struct FittedMode {
    pub frequency_hz: f64,
    pub damping_ratio: f64,
    /// For each FRF: the shape at its response times that at its reference, for unit modal mass.
    pub residues: Vec<Complex>,
    /// The RMS of what is unexplained around it, as a share of the data.
    pub misfit: f64,
    pub has_own_peak: bool,
    /// Its half-power bandwidth, in lines.
    pub lines: f64,
}

/// The frequency in Hz, and ln ζ.
type Pole = [f64; 2];

struct Window {
    frequencies_hz: Vec<f64>,
    data: Mat<Complex>,
    has_phase: bool,
}

struct Fit {
    poles: Vec<Pole>,
    regression: Regression<Complex>,
}

impl Receptances<'_> {
    /// The root of the sum of squares, at each frequency.
    pub fn magnitudes(&self) -> Vec<f64> {
        self.values.row_iter().map(|row| row.norm_l2()).collect()
    }

    /// In rising frequency; and the frequencies of clear peaks that gave none.
    pub fn modes(&self, progress: &Progress) -> Result<(Vec<FittedMode>, Vec<f64>)> {
        let magnitudes = self.magnitudes();
        let peaks_of =
            |prominence| spectrum::peaks(&magnitudes, |line| self.frequencies_hz[line], prominence);
        let mut peaks = peaks_of(PROMINENCE);
        // As a mobility, which favours neither end of the band.
        peaks.sort_by(|a, b| (b.height * b.frequency_hz).total_cmp(&(a.height * a.frequency_hz)));
        peaks.truncate(MOST_PEAKS);
        let mut modes: Vec<FittedMode> = Vec::new();
        for (index, peak) in peaks.iter().enumerate() {
            progress.report("fitting the modes", index as f64 / peaks.len() as f64)?;
            // Noise may put several peaks on one mode.
            let known = modes.len();
            for mode in self.modes_at(peak, &peaks)? {
                if !modes[..known].iter().any(|own| own.covers(mode.frequency_hz, SAME_MODE)) {
                    modes.push(mode);
                }
            }
        }
        modes.sort_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz));
        let mut unexplained = peaks_of(CLEAR_PROMINENCE);
        unexplained.retain(|peak| {
            !modes
                .iter()
                .any(|own| (own.frequency_hz - peak.frequency_hz).abs() < 2.0 * peak.half_width)
        });
        Ok((modes, unexplained.iter().map(|peak| peak.frequency_hz).collect()))
    }

    fn window_around(&self, peak: &Peak) -> Window {
        let line = |frequency: f64| self.frequencies_hz.partition_point(|&own| own < frequency);
        let reach = if self.has_phase { WINDOW_HALF_WIDTHS } else { WINDOW_HALF_WIDTHS / 2.0 };
        let reach = (reach * peak.half_width).min(DAMPING_RANGE[1] * peak.frequency_hz);
        let centre = line(peak.frequency_hz);
        let first = line(peak.frequency_hz - reach).min(centre.saturating_sub(WINDOW_LINES));
        let end = line(peak.frequency_hz + reach)
            .max(centre + WINDOW_LINES + 1)
            .min(self.frequencies_hz.len());
        let lines: Vec<usize> = (first..end).step_by((end - first).div_ceil(MOST_LINES)).collect();
        Window {
            frequencies_hz: lines.iter().map(|&line| self.frequencies_hz[line]).collect(),
            data: Mat::from_fn(lines.len(), self.values.ncols(), |row, frf| {
                self.values[(lines[row], frf)]
            }),
            has_phase: self.has_phase,
        }
    }

    /// That of `peak`, and any that share it. `all` the peaks come in falling strength.
    fn modes_at(&self, peak: &Peak, all: &[Peak]) -> Result<Vec<FittedMode>> {
        let window = self.window_around(peak);
        let [[low, high], _] = window.bounds();
        let is_neighbour = |own: &&Peak| {
            self.has_phase
                && own.frequency_hz != peak.frequency_hz
                && (low..high).contains(&own.frequency_hz)
        };
        let peaks: Vec<&Peak> = [peak]
            .into_iter()
            .chain(all.iter().filter(is_neighbour))
            .take(window.most_poles())
            .collect();
        let Some(fit) = window.select_poles(&peaks)? else { return Ok(Vec::new()) };
        let [first, last] = window.band();
        let spacing = (last - first) / window.frequencies_hz.len() as f64;
        let is_nearest = |frequency_hz: f64| {
            let gap = |own: &Peak| (own.frequency_hz - frequency_hz).abs();
            gap(peak) < OWN_HALF_WIDTHS * peak.half_width
                && peaks.iter().all(|own| {
                    gap(own) >= gap(peak)
                        || gap(own) > own.half_width
                        || gap(peak) < peak.half_width
                })
        };
        let mut modes = Vec::new();
        for (index, &[frequency_hz, log_ratio]) in fit.poles.iter().enumerate() {
            let mode = FittedMode {
                frequency_hz,
                damping_ratio: log_ratio.exp(),
                residues: fit.regression.coefficients.row(index).iter().copied().collect(),
                misfit: fit.misfit() / window.data.norm_l2(),
                has_own_peak: index < peaks.len(),
                lines: 2.0 * log_ratio.exp() * frequency_hz / spacing,
            };
            let [least, most] = DAMPING_RANGE.map(f64::ln);
            let is_sound = least < log_ratio
                && log_ratio < most
                && (mode.lines > 1.0 || mode.misfit < CLEAN_MISFIT);
            if is_sound && is_nearest(frequency_hz) && window.needs(&fit, index) {
                modes.push(mode);
            }
        }
        Ok(modes)
    }
}

impl FittedMode {
    /// Whether a frequency lies within so many of its half-widths.
    fn covers(&self, frequency_hz: f64, half_widths: f64) -> bool {
        (frequency_hz / self.frequency_hz - 1.0).abs() < half_widths * self.damping_ratio
    }
}

impl Fit {
    fn misfit(&self) -> f64 {
        self.regression.residuals.norm_l2()
    }

    fn residuals(&self) -> Vec<f64> {
        let columns = self.regression.residuals.col_iter();
        columns.flat_map(|column| column.iter().flat_map(|value| [value.re, value.im])).collect()
    }
}

impl Window {
    fn band(&self) -> [f64; 2] {
        vector::span(self.frequencies_hz.iter().copied())
    }

    fn bounds(&self) -> [[f64; 2]; 2] {
        let [low, high] = self.band();
        let margin = BEYOND_THE_WINDOW * (high - low);
        [[(low - margin).max(low / 2.0), high + margin], DAMPING_RANGE.map(f64::ln)]
    }

    fn most_poles(&self) -> usize {
        (self.frequencies_hz.len() / LINES_PER_POLE).clamp(1, MOST_POLES)
    }

    /// One at each of the `peaks`, and then any others that explain most of what is left.
    fn select_poles(&self, peaks: &[&Peak]) -> Result<Option<Fit>> {
        let [least, most] = DAMPING_RANGE;
        let pole = |peak: &&Peak| {
            [peak.frequency_hz, (peak.half_width / peak.frequency_hz).clamp(least, most).ln()]
        };
        let Some(mut fit) = self.best_fit(peaks.iter().map(pole).collect())? else {
            return Ok(None);
        };
        while self.has_phase
            && fit.poles.len() < self.most_poles()
            && fit.misfit() > GOOD_ENOUGH * self.data.norm_l2()
        {
            let worst =
                vector::argmax(fit.regression.residuals.row_iter().map(|row| row.norm_l2()));
            let added = [self.frequencies_hz[worst], fit.poles[0][1]];
            let richer = self.best_fit([&fit.poles[..], &[added]].concat())?;
            let Some(better) =
                richer.filter(|own| own.misfit() < LEFT_WITHOUT_A_PEAK * fit.misfit())
            else {
                break;
            };
            fit = better;
        }
        Ok(Some(fit))
    }

    /// Whether the fit is much worse without one of its poles, even once the others have moved.
    fn needs(&self, fit: &Fit, pole: usize) -> bool {
        let mut others = fit.poles.clone();
        others.remove(pole);
        let without = self.best_fit(others).ok().flatten();
        without.is_some_and(|own| fit.misfit() < LEFT_AT_A_PEAK * own.misfit())
    }

    /// From these poles.
    fn best_fit(&self, poles: Vec<Pole>) -> Result<Option<Fit>> {
        let Some(mut trial) = self.fit(poles) else { return Ok(None) };
        let mut solver = LevenbergMarquardt::new(self.bounds().repeat(trial.poles.len()))
            .with_damping(FIRST_DAMPING);
        for _ in 0..MOST_ITERATIONS {
            let residuals = trial.residuals();
            let sensitivity = self.sensitivity(&trial, &residuals);
            let evaluate = |point: &[f64]| {
                let moved = self.fit(point.as_chunks().0.to_vec());
                Ok((moved.as_ref().map_or(f64::INFINITY, |own| own.misfit().powi(2)), moved))
            };
            match solver.step(trial.poles.as_flattened(), &residuals, &sensitivity, evaluate)? {
                Some(Some(better)) if better.misfit() > (1.0 - LEAST_GAIN) * trial.misfit() => {
                    return Ok(Some(better));
                }
                Some(Some(better)) => trial = better,
                _ => break,
            }
        }
        Ok(Some(trial))
    }

    fn sensitivity(&self, fit: &Fit, residuals: &[f64]) -> Mat<f64> {
        let mut sensitivity = Mat::zeros(residuals.len(), 2 * fit.poles.len());
        for column in 0..sensitivity.ncols() {
            let [frequency_hz, log_ratio] = fit.poles[column / 2];
            let step = DIFFERENCE_STEP * [frequency_hz * log_ratio.exp(), 1.0][column % 2];
            let mut poles = fit.poles.clone();
            poles[column / 2][column % 2] += step;
            if let Some(moved) = self.fit(poles) {
                let change = vector::difference(&moved.residuals(), residuals);
                vector::add_scaled(sensitivity.col_as_slice_mut(column), step.recip(), &change);
            }
        }
        sensitivity
    }

    /// The best residues for these poles.
    fn fit(&self, poles: Vec<Pole>) -> Option<Fit> {
        let [low, high] = self.band();
        let design = Mat::from_fn(
            self.frequencies_hz.len(),
            poles.len() + BACKGROUND_TERMS,
            |row, column| {
                let omega = radians(self.frequencies_hz[row]);
                let place = (2.0 * self.frequencies_hz[row] - low - high) / (high - low);
                let resonance = |&[frequency_hz, log_ratio]: &Pole| {
                    let natural = radians(frequency_hz);
                    let term = Complex::new(
                        natural * natural - omega * omega,
                        2.0 * log_ratio.exp() * natural * omega,
                    )
                    .inv();
                    if self.has_phase { term } else { term.norm().into() }
                };
                let power = || place.powi((column - poles.len()) as i32);
                match (poles.get(column), poles.first()) {
                    (Some(pole), _) => resonance(pole),
                    // Other modes tilt a magnitude, where they add to a complex value.
                    (None, Some(pole)) if !self.has_phase && column > poles.len() => {
                        resonance(pole) * power()
                    }
                    _ => power().into(),
                }
            },
        );
        Some(Fit { regression: Regression::new(&design, &self.data)?, poles })
    }
}
