//! Between harmonics and time samples: x(t) = Re Σ X_h exp(i h ω t).
//!
//! With N samples at the phases τ_n = 2πn / N, X_h = (2 / N) Σ x(τ_n) exp(-i h τ_n), and half of
//! that for the mean. Each harmonic has two real coefficients: its real and imaginary parts.
//!
//! ω is the load's frequency, unless the motion repeats only after several of its periods.

use crate::numerics::Complex;
use faer::Mat;
use std::f64::consts::TAU;

#[derive(Clone)]
pub(crate) struct Fourier {
    /// Ascending, and including the load's. A harmonic's place in this list is its slot.
    pub harmonics: Vec<usize>,
    /// The load's periods in one of the motion's, which is also the number of the load's harmonic.
    pub periods: usize,
    pub samples: usize,
    /// Samples by coefficients: the signal, and its derivative by ωt.
    pub synthesis: Mat<f64>,
    pub rates: Mat<f64>,
    /// Coefficients by samples.
    pub analysis: Mat<f64>,
}

impl Fourier {
    pub fn new(harmonics: &[usize], samples: usize) -> Self {
        let width = 2 * harmonics.len();
        let tabulate = |basis: fn(f64, f64) -> [f64; 2]| {
            Mat::from_fn(samples, width, |sample, coefficient| {
                let h = harmonics[coefficient / 2] as f64;
                let phase = h * TAU * sample as f64 / samples as f64;
                basis(h, phase)[coefficient % 2]
            })
        };
        let synthesis = tabulate(|_, phase| [phase.cos(), -phase.sin()]);
        let rates = tabulate(|h, phase| [-h * phase.sin(), -h * phase.cos()]);
        let analysis = Mat::from_fn(width, samples, |coefficient, sample| {
            let sides = if harmonics[coefficient / 2] == 0 { 1.0 } else { 2.0 };
            sides / samples as f64 * synthesis[(sample, coefficient)]
        });
        Self { harmonics: harmonics.to_vec(), periods: 1, samples, synthesis, rates, analysis }
    }

    pub fn over_periods(self, periods: usize) -> Self {
        Self { periods, ..self }
    }

    /// The circular frequency at which the motion repeats, under a load at `omega`.
    pub fn repetition(&self, omega: f64) -> f64 {
        omega / self.periods as f64
    }

    /// Coefficients a row. The mean keeps an imaginary part, which stays zero.
    pub fn width(&self) -> usize {
        2 * self.harmonics.len()
    }

    pub fn is_imaginary_part_of_mean(&self, coefficient: usize) -> bool {
        coefficient == 1 && self.harmonics[0] == 0
    }

    /// The slot of the load's own frequency.
    pub fn fundamental(&self) -> usize {
        self.harmonics.partition_point(|&harmonic| harmonic < self.periods)
    }

    /// Whether the second half of a period is the first with its sign reversed.
    pub fn is_antiperiodic(&self) -> bool {
        self.samples.is_multiple_of(2) && self.harmonics.iter().all(|h| h % 2 == 1)
    }

    /// The harmonics in one row of an array in this layout.
    pub fn row(&self, values: &[f64], row: usize) -> Vec<Complex> {
        let (pairs, _) = values[row * self.width()..][..self.width()].as_chunks::<2>();
        pairs.iter().map(|&[re, im]| Complex::new(re, im)).collect()
    }

    /// The slot at the frequency of one of the harmonics of `other`, whose period is no shorter.
    pub fn slot_of(&self, harmonic: usize, other: &Self) -> Option<usize> {
        let ratio = other.periods / self.periods;
        let slot = self.harmonics.binary_search(&(harmonic / ratio)).ok();
        slot.filter(|_| harmonic.is_multiple_of(ratio))
    }

    /// The rows of `values` in the layout of `other`. A harmonic that they lack is zero.
    pub fn rearranged(&self, values: &[f64], other: &Self) -> Vec<f64> {
        let mut rearranged = Vec::new();
        for row in values.chunks_exact(self.width()) {
            for &harmonic in &other.harmonics {
                let slot = self.slot_of(harmonic, other);
                rearranged.extend(slot.map_or([0.0; 2], |slot| [row[2 * slot], row[2 * slot + 1]]));
            }
        }
        rearranged
    }

    /// The length of one harmonic, over all the rows of `values`.
    pub fn norm_of_slot(&self, values: &[f64], slot: usize) -> f64 {
        let rows = values.chunks_exact(self.width());
        rows.map(|row| row[2 * slot].powi(2) + row[2 * slot + 1].powi(2)).sum::<f64>().sqrt()
    }

    /// Σ |X_h|, which no instant of the motion exceeds.
    pub fn amplitude_bound(&self, values: &[f64]) -> f64 {
        (0..self.harmonics.len()).map(|slot| self.norm_of_slot(values, slot)).sum()
    }
}
