//! Frequencies, damping ratios and shapes from linear FRFs.
//!
//! Around each group of peaks, all receptances are fitted at once by
//!
//! Hⱼ(ω) = Σₖ rⱼₖ / (ωₖ² - ω² + 2iζₖωₖω) + a quadratic in ω for the other modes.
//!
//! The residues r and the quadratics are linear unknowns, so only the poles are searched for (variable
//! projection; Golub and Pereyra, 1973). A pole is kept only if it explains much of what was left.

use super::spectrum::{self, Peak};
use crate::error::Result;
use crate::numerics::least_squares::LevenbergMarquardt;
use crate::numerics::regression::Regression;
use crate::numerics::{Complex, radians, vector};
use crate::progress::Progress;
use faer::Mat;
use std::ops::Range;

/// A peak is tried if it rises this many times above the valleys on both sides.
const PROMINENCE: f64 = 1.3;
const MOST_PEAKS: usize = 300;
/// A window reaches this many half-widths from its peaks, and this many lines at least.
const WINDOW_HALF_WIDTHS: f64 = 4.0;
const WINDOW_LINES: usize = 10;
const MOST_LINES: usize = 500;
const MOST_IN_A_GROUP: usize = 5;
const BACKGROUND_TERMS: usize = 3;
/// The share of the misfit that may be left: by a group's poles together, by a pole at a peak, and by
/// one that has no peak of its own.
const LEFT_BY_GROUP: f64 = 0.4;
const LEFT_AT_A_PEAK: f64 = 0.75;
const LEFT_WITHOUT_A_PEAK: f64 = 0.25;
/// Such a pole is sought only while this share of the data is unexplained.
const GOOD_ENOUGH: f64 = 2e-3;
const DAMPING_RANGE: [f64; 2] = [1e-6, 0.4];
const MOST_ITERATIONS: usize = 40;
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

    /// In rising frequency.
    pub fn modes(&self, progress: &Progress) -> Result<Vec<FittedMode>> {
        let mut peaks =
            spectrum::peaks(&self.magnitudes(), |line| self.frequencies_hz[line], PROMINENCE);
        // As a mobility, which favours neither end of the band.
        peaks.sort_by(|a, b| (b.height * b.frequency_hz).total_cmp(&(a.height * a.frequency_hz)));
        peaks.truncate(MOST_PEAKS);
        peaks.sort_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz));
        let overlap = |a: &Peak, b: &Peak| {
            self.has_phase && self.lines_around(a).end > self.lines_around(b).start
        };
        let groups: Vec<&[Peak]> =
            peaks.chunk_by(overlap).flat_map(|chain| chain.chunks(MOST_IN_A_GROUP)).collect();
        let mut modes = Vec::new();
        for (index, group) in groups.iter().enumerate() {
            progress.report("fitting the modes", index as f64 / groups.len() as f64)?;
            let between = |low: &[Peak], high: &[Peak]| {
                (low[low.len() - 1].frequency_hz + high[0].frequency_hz) / 2.0
            };
            let low = index.checked_sub(1).map_or(0.0, |before| between(groups[before], group));
            let high = groups.get(index + 1).map_or(f64::INFINITY, |after| between(group, after));
            let own = self.modes_of(group, &peaks)?.into_iter();
            modes.extend(own.filter(|mode| (low..high).contains(&mode.frequency_hz)));
        }
        modes.sort_by(|a, b| a.frequency_hz.total_cmp(&b.frequency_hz));
        Ok(modes)
    }

    fn lines_around(&self, peak: &Peak) -> Range<usize> {
        let line = |frequency: f64| self.frequencies_hz.partition_point(|&own| own < frequency);
        let reach = if self.has_phase { WINDOW_HALF_WIDTHS } else { WINDOW_HALF_WIDTHS / 2.0 };
        let reach = (reach * peak.half_width).min(DAMPING_RANGE[1] * peak.frequency_hz);
        let centre = line(peak.frequency_hz);
        let first = line(peak.frequency_hz - reach).min(centre.saturating_sub(WINDOW_LINES));
        let end = line(peak.frequency_hz + reach).max(centre + WINDOW_LINES + 1);
        first..end.min(self.frequencies_hz.len())
    }

    /// Any of `all` the peaks that lies in the group's window gets a pole too.
    fn modes_of(&self, group: &[Peak], all: &[Peak]) -> Result<Vec<FittedMode>> {
        let ends = group.iter().map(|peak| self.lines_around(peak));
        let lines = ends.reduce(|a, b| a.start.min(b.start)..a.end.max(b.end)).unwrap_or(0..0);
        let spacing = (self.frequencies_hz[lines.end - 1] - self.frequencies_hz[lines.start])
            / lines.len() as f64;
        let lines: Vec<usize> = lines.clone().step_by(lines.len().div_ceil(MOST_LINES)).collect();
        let window = Window {
            frequencies_hz: lines.iter().map(|&line| self.frequencies_hz[line]).collect(),
            data: Mat::from_fn(lines.len(), self.values.ncols(), |row, frf| {
                self.values[(lines[row], frf)]
            }),
            has_phase: self.has_phase,
        };
        let [low, high] = window.band();
        let mut peaks: Vec<Peak> = (if self.has_phase { all } else { group }).to_vec();
        peaks.retain(|peak| (low..=high).contains(&peak.frequency_hz));
        peaks.sort_by(|a, b| b.height.total_cmp(&a.height));
        peaks.truncate(2 * MOST_IN_A_GROUP);
        let Some((fit, at_peaks)) = window.select_poles(&peaks)? else { return Ok(Vec::new()) };
        let mode = |(index, &[frequency_hz, log_ratio]): (usize, &Pole)| FittedMode {
            frequency_hz,
            damping_ratio: log_ratio.exp(),
            residues: fit.regression.coefficients.row(index).iter().copied().collect(),
            misfit: fit.misfit() / window.data.norm_l2(),
            has_own_peak: index < at_peaks,
            lines: 2.0 * log_ratio.exp() * frequency_hz / spacing,
        };
        // A pole on a bound stands for something else, such as a mode outside the window.
        let is_free = |(_, pole): &(usize, &Pole)| {
            pole.iter()
                .zip(window.bounds())
                .all(|(&value, [low, high])| low < value && value < high)
        };
        Ok(fit.poles.iter().enumerate().filter(is_free).map(mode).collect())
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
        [self.band(), DAMPING_RANGE.map(f64::ln)]
    }

    /// With the number of poles that stand at `peaks`, which come first.
    fn select_poles(&self, peaks: &[Peak]) -> Result<Option<(Fit, usize)>> {
        let Some(mut fit) = self.fit(Vec::new()) else { return Ok(None) };
        let without_poles = fit.misfit();
        for peak in peaks {
            let ratio =
                (peak.half_width / peak.frequency_hz).clamp(DAMPING_RANGE[0], DAMPING_RANGE[1]);
            fit = self
                .with_pole(&fit, [peak.frequency_hz, ratio.ln()], LEFT_AT_A_PEAK)?
                .unwrap_or(fit);
        }
        let at_peaks = fit.poles.len();
        while self.has_phase
            && (1..=MOST_IN_A_GROUP).contains(&fit.poles.len())
            && fit.misfit() > GOOD_ENOUGH * self.data.norm_l2()
        {
            let worst =
                vector::argmax(fit.regression.residuals.row_iter().map(|row| row.norm_l2()));
            let pole = [self.frequencies_hz[worst], fit.poles[0][1]];
            let Some(better) = self.with_pole(&fit, pole, LEFT_WITHOUT_A_PEAK)? else { break };
            fit = better;
        }
        Ok((fit.misfit() < LEFT_BY_GROUP * without_poles).then_some((fit, at_peaks)))
    }

    /// If that leaves less than a `share` of the misfit.
    fn with_pole(&self, fit: &Fit, pole: Pole, share: f64) -> Result<Option<Fit>> {
        let Some(mut trial) = self.fit([&fit.poles[..], &[pole]].concat()) else { return Ok(None) };
        let mut solver = LevenbergMarquardt::new(self.bounds().repeat(trial.poles.len()));
        for _ in 0..MOST_ITERATIONS {
            let residuals = trial.residuals();
            let sensitivity = self.sensitivity(&trial, &residuals);
            let evaluate = |point: &[f64]| {
                let moved = self.fit(point.as_chunks().0.to_vec());
                Ok((moved.as_ref().map_or(f64::INFINITY, |own| own.misfit().powi(2)), moved))
            };
            match solver.step(trial.poles.as_flattened(), &residuals, &sensitivity, evaluate)? {
                Some(Some(better)) => trial = better,
                _ => break,
            }
        }
        Ok((trial.misfit() < share * fit.misfit()).then_some(trial))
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
