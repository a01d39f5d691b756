//! Tells which mode each summit of a branch is a resonance of.
//!
//! Frequencies cannot tell, since a softened mode may pass its neighbour. The loads p on the linear
//! structure give each mode's coordinate q = Vᵀ p / z, and the resonant mode is the one whose motion
//! at the sensor is largest: in quadrature with the force, or for a higher harmonic in any phase.

use super::Response;
use crate::analysis::harmonic::branch::{Summit, Traced};
use crate::analysis::harmonic::{Forced, Point, Problem};
use crate::analysis::linear::{self, Resonance};
use crate::analysis::receptance::ModalData;
use crate::error::Result;
use crate::numerics::{Complex, radians, vector};
use crate::study::condensed::Condensed;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// A mode with less of its motion in quadrature is not in resonance.
const LEAST_QUADRATURE: f64 = 0.3;
/// With less than this it is outside its half-power band, and the peak may have another cause.
const FULL_QUADRATURE: f64 = 0.7;
/// A harmonic that resonates lies within these multiples of its mode's linear frequency.
const RESONANT_HARMONIC: Range<f64> = 0.6..1.6;
/// Harmonics that peak this close together, relatively, are one resonance and its overtones.
const SAME_RESONANCE: f64 = 0.03;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ListedPeak {
    /// Its place in the branch.
    pub point: usize,
    pub mode: usize,
    /// The one that resonates. Above the first, the peak is superharmonic.
    pub harmonic: usize,
    /// Of that mode, at the branch's sensor.
    pub linear: Resonance,
    pub is_located: bool,
}

/// Against the damped linear peak of its mode, at the same sensor.
#[derive(Clone, Copy)]
pub(crate) struct Peak<'a> {
    pub point: &'a Point,
    pub mode: usize,
    pub harmonic: usize,
    /// Of that harmonic's frequency.
    pub shift_percent: f64,
    /// Of that harmonic's amplitude over the load.
    pub ratio: f64,
    pub is_located: bool,
}

impl ListedPeak {
    pub(super) fn of<'a>(&self, response: &'a Response) -> Option<Peak<'a>> {
        let point = response.branch.points.get(self.point)?;
        let slot = response.harmonics.binary_search(&self.harmonic).ok()?;
        Some(Peak {
            point,
            mode: self.mode,
            harmonic: self.harmonic,
            shift_percent: 100.0
                * (self.harmonic as f64 * point.frequency_hz / self.linear.peak_hz - 1.0),
            ratio: point.harmonics.get(slot)?.norm()
                / (response.load_at(point) * self.linear.receptance),
            is_located: self.is_located,
        })
    }
}

/// Lists the peaks of `response`, and chooses its main one. `solved_on` has the vectors of `problem`.
pub(super) fn list(
    response: &mut Response,
    traced: &Traced,
    problem: Problem<'_>,
    solved_on: &ModalData,
    condensed: &Condensed,
) -> Result<()> {
    let sensor = response.sensor();
    let mut curve = Forced::new(problem, response.job.load(sensor));
    let mut peaks = Vec::new();
    let mut doubtful_points = Vec::new();
    for &Summit { point, slot, is_located } in &traced.summits {
        let harmonic = response.harmonics[slot];
        let loads = curve.loads_at(&traced.solutions[point], slot)?;
        let omega = radians(response.branch.points[point].frequency_hz);
        let Some((column, quadrature)) =
            resonant_column(solved_on, &condensed.data, loads, harmonic, omega, sensor)
        else {
            continue;
        };
        if harmonic == 1 && quadrature < FULL_QUADRATURE {
            doubtful_points.push(point);
        }
        let mode = column - solved_on.zeros + 1;
        let linear = if mode == response.job.mode {
            Ok(response.reference.resonance.clone())
        } else {
            linear::resonance(&condensed.data, condensed.receptance.as_ref(), column, Some(sensor))
        };
        match linear {
            Ok(linear) => peaks.push(ListedPeak { point, mode, harmonic, linear, is_located }),
            Err(fault) => response
                .branch
                .warnings
                .push(format!("the peak of mode {mode} is not listed: {}", fault.message())),
        }
    }
    response.peaks = without_side_effects(&peaks, &doubtful_points, response);
    choose_main_peak(response, traced);
    Ok(())
}

/// A superharmonic resonance also raises the harmonics above it, and the first. So a primary peak at
/// one of the `doubtful_points` goes if it lies at such a resonance, or its mode has a sure one.
fn without_side_effects(
    peaks: &[ListedPeak],
    doubtful_points: &[usize],
    response: &Response,
) -> Vec<ListedPeak> {
    let height =
        |peak: &ListedPeak| peak.of(response).map_or(0.0, |own| own.ratio * peak.linear.receptance);
    let frequency = |peak: &ListedPeak| response.branch.points[peak.point].frequency_hz;
    let is_doubtful = |peak: &ListedPeak| doubtful_points.contains(&peak.point);
    let explains = |other: &ListedPeak, peak: &ListedPeak| {
        let is_near = (frequency(other) / frequency(peak) - 1.0).abs() < SAME_RESONANCE;
        match (peak.harmonic, other.harmonic) {
            (1, 1) => is_doubtful(peak) && !is_doubtful(other) && other.mode == peak.mode,
            (1, _) => is_doubtful(peak) && is_near,
            (_, 1) => false,
            _ => is_near && height(other) > height(peak),
        }
    };
    peaks.iter().filter(|peak| !peaks.iter().any(|other| explains(other, peak))).cloned().collect()
}

/// With the share of that mode's motion that is in quadrature with the load.
/// `loads` are those of one harmonic. Of the vectors of `data`, only the modes of `full` count.
fn resonant_column(
    data: &ModalData,
    full: &ModalData,
    mut loads: Vec<Complex>,
    harmonic: usize,
    omega: f64,
    sensor: usize,
) -> Option<(usize, f64)> {
    let ports = data.port_layout();
    loads[ports.load()] *= data.base.as_ref().map_or(1.0, |base| base.load(omega));
    let frequency = harmonic as f64 * omega;
    let modes = data
        .eigenvalues
        .iter()
        .zip(&full.eigenvalues)
        .take_while(|(own, mode)| own == mode)
        .count();
    let motion = |column: usize| {
        let shape = data.shapes.col_as_slice(column);
        let modal_load: Complex = loads.iter().zip(shape).map(|(load, value)| load * value).sum();
        shape[ports.sensor(sensor)] * modal_load / data.impedance(column, frequency)
    };
    let motions: Vec<Complex> = (data.zeros..modes).map(motion).collect();
    let index = vector::argmax(
        motions.iter().map(|motion| if harmonic == 1 { motion.im.abs() } else { motion.norm() }),
    );
    let motion = motions.get(index)?;
    let column = data.zeros + index;
    let quadrature = motion.im.abs() / motion.norm();
    let is_resonant = match harmonic {
        1 => quadrature > LEAST_QUADRATURE,
        _ => RESONANT_HARMONIC.contains(&(frequency / data.eigenvalues[column].sqrt())),
    };
    is_resonant.then_some((column, quadrature))
}

/// The largest of the job's own mode. Without one, a band that the session gives shows the largest
/// of any mode; an automatic band around a linear peak is about that alone, and keeps the largest response.
fn choose_main_peak(response: &mut Response, traced: &Traced) {
    let own_mode = response.job.mode;
    let rank = |peak: &ListedPeak| {
        (
            peak.harmonic == 1,
            peak.mode == own_mode,
            response.branch.points[peak.point].gain(response.sensor()),
        )
    };
    let is_own = |peak: &ListedPeak| peak.harmonic == 1 && peak.mode == own_mode;
    let is_about_its_mode =
        response.reference.is_band_automatic && response.reference.resonance.has_peak;
    let candidates = response.peaks.iter().filter(|peak| is_own(peak) || !is_about_its_mode);
    let main = candidates
        .max_by(|a, b| rank(a).partial_cmp(&rank(b)).unwrap_or(std::cmp::Ordering::Equal))
        .cloned();
    let branch = &mut response.branch;
    let Some(main) = main else {
        response.peaks.retain(|peak| Some(peak.point) != branch.peak);
        branch.warnings.extend(traced.peak_warning.clone());
        return;
    };
    if branch.peak == Some(main.point) || !is_own(&main) {
        branch.warnings.extend(traced.peak_warning.clone());
    } else if traced.peak_warning.is_some() {
        let largest_hz = branch.peak.map_or(0.0, |peak| branch.points[peak].frequency_hz);
        branch.warnings.push(format!("the response is larger at {largest_hz:.4} Hz, where the branch ends, than at the mode's peak"));
    }
    if !is_own(&main) {
        let kind = if main.harmonic == 1 { "that" } else { "a superharmonic one" };
        branch.warnings.push(format!("mode {own_mode} has no peak of its own in this band; the one that is shown is {kind} of mode {}", main.mode));
    }
    branch.peak = Some(main.point);
    branch.is_peak_located = main.is_located;
}
