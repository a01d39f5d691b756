//! A test beside the model, and the weighted residuals between them.

use crate::analysis::extraction::MeasuredPoint;
use crate::analysis::extraction::stepped_sine::SineRun;
use crate::formats::measurements::Quantity;
use crate::numerics::{Complex, hertz, radians, vector};
use serde::{Deserialize, Serialize};

/// A residual of one is this share of the damping ratio. The point's own standard error is added.
const DAMPING_UNIT: f64 = 0.02;
/// In frequency it is this share of the half-power half-width ζf, where a test is no better.
const FREQUENCY_UNIT: f64 = 0.06;
/// The ζ for that, where a backbone gives none; and the least that counts.
const USUAL_DAMPING: f64 = 0.005;
const LEAST_DAMPING: f64 = 1e-4;
/// For a response it is this share of the dynamic stiffness.
const RESPONSE_UNIT: f64 = 0.03;
/// For a point at which the model has no solution.
const UNSOLVED_RESIDUAL: f64 = 100.0;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Comparison {
    /// Among the session's, from 0.
    pub test: usize,
    pub file: String,
    pub channel: String,
    pub quantity: Quantity,
    /// The model's, from 1, and the name of its sensor.
    pub mode: usize,
    pub sensor: String,
    pub is_prediction: bool,
    pub curves: Curves,
}

/// The model has an entry for each measured point, which is `None` where it has no solution.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) enum Curves {
    /// With the model's frequency in Hz and its damping ratio.
    Backbone { points: Vec<MeasuredPoint>, model: Vec<Option<[f64; 2]>> },
    /// With the model's receptance, and its modal mass at the sensor.
    Responses { runs: Vec<SineRun>, has_phase: bool, model: Vec<Option<Complex>>, modal_mass: f64 },
}

/// The model less the test, at one point.
#[derive(Clone, Copy)]
pub(crate) struct Difference {
    /// The amplitude of a backbone's point, or the frequency of a response's.
    pub place: f64,
    pub frequency_hz: f64,
    pub damping_percent: Option<f64>,
    /// Both, weighted.
    pub(super) residuals: [f64; 2],
}

impl Comparison {
    /// A channel whose quantity is unknown is taken for a displacement.
    pub(super) fn displacement(&self, amplitude: f64, frequency_hz: f64) -> f64 {
        amplitude / self.quantity.factor(frequency_hz).norm()
    }

    /// `None` where the model has no solution.
    pub fn differences(&self) -> Vec<Option<Difference>> {
        match &self.curves {
            Curves::Backbone { points, model } => {
                let mut ratios: Vec<f64> =
                    points.iter().map(|own| own.damping_ratio.unwrap_or(USUAL_DAMPING)).collect();
                let usual_ratio = vector::median(&mut ratios).max(LEAST_DAMPING);
                points
                    .iter()
                    .zip(model)
                    .map(|(point, own)| Some(of_backbone(point, (*own)?, usual_ratio)))
                    .collect()
            }
            Curves::Responses { runs, has_phase, model, modal_mass } => {
                let mut model = model.iter();
                let mut differences = Vec::new();
                for run in runs {
                    let peak = vector::maximum(run.points.iter().map(|own| own.receptance.norm()));
                    for (point, own) in run.points.iter().zip(&mut model) {
                        differences.push(own.map(|own| {
                            let measured = if *has_phase {
                                point.receptance
                            } else {
                                own * point.receptance.norm() / own.norm()
                            };
                            of_response(point.frequency_hz, [own, measured], *modal_mass, peak)
                        }));
                    }
                }
                differences
            }
        }
    }

    pub fn frequency_errors_hz(&self) -> impl Iterator<Item = f64> + use<> {
        self.differences().into_iter().flatten().map(|own| own.frequency_hz)
    }

    pub fn damping_errors_percent(&self) -> impl Iterator<Item = f64> + use<> {
        self.differences().into_iter().flatten().filter_map(|own| own.damping_percent)
    }

    /// Those of frequency, and those of damping where that was measured.
    pub(super) fn residuals(&self) -> [Vec<f64>; 2] {
        let differences = self.differences();
        let has_damping = |index: usize| match &self.curves {
            Curves::Backbone { points, .. } => points[index].damping_ratio.is_some(),
            Curves::Responses { .. } => true,
        };
        [0, 1].map(|which| {
            let counted = (0..differences.len()).filter(|&index| which == 0 || has_damping(index));
            counted
                .map(|index| {
                    differences[index].map_or(UNSOLVED_RESIDUAL, |own| own.residuals[which])
                })
                .collect()
        })
    }
}

fn of_backbone(
    point: &MeasuredPoint,
    [frequency_hz, ratio]: [f64; 2],
    usual_ratio: f64,
) -> Difference {
    let frequency_unit =
        (FREQUENCY_UNIT * usual_ratio * point.frequency_hz).hypot(point.frequency_error);
    let measured = point.damping_ratio.unwrap_or(ratio);
    let size = measured.max(LEAST_DAMPING);
    let shift = frequency_hz - point.frequency_hz;
    Difference {
        place: point.amplitude,
        frequency_hz: shift,
        damping_percent: point.damping_ratio.map(|_| 100.0 * (ratio - measured) / size),
        residuals: [
            shift / frequency_unit,
            (ratio - measured) / (DAMPING_UNIT * size).hypot(point.damping_error),
        ],
    }
}

/// Z = 1 / H is m (ωₙ² - ω² + 2iζωₙω), so its real part tells of the frequency and its imaginary part
/// of the damping. Unlike H it is linear in both. `peak` is the run's greatest |H|.
fn of_response(
    frequency_hz: f64,
    [model, measured]: [Complex; 2],
    modal_mass: f64,
    peak: f64,
) -> Difference {
    let change = (model.inv() - measured.inv()) * modal_mass.signum();
    let weighted = change * measured.norm() / RESPONSE_UNIT;
    Difference {
        place: frequency_hz,
        frequency_hz: hertz(change.re / (2.0 * modal_mass.abs() * radians(frequency_hz))),
        damping_percent: Some(100.0 * change.im * peak),
        residuals: [weighted.re, weighted.im],
    }
}
