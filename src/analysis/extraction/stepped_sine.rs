//! The backbone of one mode from stepped sines, whatever was held constant.
//!
//! Near an isolated mode the force F and the displacement X obey (Szemplińska-Stupnicka, 1979)
//!
//! X / F = 1 / Z + R,    Z = m (ωₙ² - ω² + 2iζωₙω),
//!
//! where ωₙ and ζ depend on the amplitude, m is the modal mass at the sensor and R what the other modes
//! add. Two frequencies at one amplitude give m: along a run at constant response, or on the two flanks of
//! any other. With m known, each point near the resonance gives ωₙ and ζ at its own amplitude.

use super::MeasuredPoint;
use crate::error::{Error, Result};
use crate::numerics::regression::Regression;
use crate::numerics::{Complex, hertz, radians, vector};
use faer::Mat;
use serde::{Deserialize, Serialize};
use std::f64::consts::FRAC_PI_2;

/// m is fitted to the points whose |Z| is within this many times the least.
const FITTED_RANGE: f64 = 4.0;
const FEWEST_POINTS: usize = 5;
/// There Z + mω² is taken as linear between knots that are at least this far apart in ln A, with at
/// least so many points for each.
const KNOT_SPACING: f64 = 0.12;
const POINTS_PER_KNOT: usize = 3;
const MOST_KNOTS: usize = 12;
/// A run whose own m is less certain than this takes that of the others.
const OWN_MASS_ERROR: f64 = 0.03;
const LARGEST_MASS_ERROR: f64 = 0.25;
/// R is kept if it leaves less than this share of the scatter.
const RESIDUAL_GAIN: f64 = 0.6;
const RESIDUAL_ITERATIONS: usize = 4;
/// A point gives the backbone if its phase is within this angle of the resonance's, or failing any
/// such, within the second.
const NEAR_RESONANCE: f64 = 0.8;
const FURTHEST_FROM_RESONANCE: f64 = 1.2;
/// Points within this much in ln A are averaged.
const BIN_WIDTH: f64 = 0.12;
/// A phase that is further than this from a quarter turn, in radians, is the instruments'.
const NOTABLE_PHASE: f64 = 0.3;

/// One frequency of a run.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct SinePoint {
    pub frequency_hz: f64,
    /// In the channel's own quantity.
    pub amplitude: f64,
    /// X / F
    pub receptance: Complex,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SineRun {
    pub name: String,
    pub points: Vec<SinePoint>,
}

pub(crate) struct SineBackbone {
    /// In rising amplitude.
    pub points: Vec<MeasuredPoint>,
    /// m, which is negative if the sensor moves against the force's point.
    pub modal_mass: f64,
    pub warnings: Vec<String>,
}

/// Of one run.
#[derive(Clone, Copy)]
struct ModalMass {
    mass: f64,
    /// Relative.
    error: f64,
    /// R
    residual: f64,
    /// Of Z about the fit, relative.
    scatter: f64,
}

/// The phases of `runs` are brought to the convention exp(iωt), if they follow another.
pub(crate) fn backbone(runs: &mut [SineRun]) -> Result<SineBackbone> {
    let mut warnings = correct_phases(runs);
    let fits: Vec<Option<ModalMass>> =
        runs.iter().map(|run| modal_mass(&near_resonance(run))).collect();
    let shared = shared_mass(&fits).ok_or_else(|| {
        Error::analysis(
            "no run has enough points around a resonance to tell its width; measure five at least across the peak, or choose another band",
        )
    })?;
    let mut points = Vec::new();
    for (run, fit) in runs.iter().zip(fits) {
        let scatter = fit.map_or(shared.scatter, |own| own.scatter);
        let fit =
            fit.filter(|own| own.error < OWN_MASS_ERROR).unwrap_or(ModalMass { scatter, ..shared });
        let own = points_of(run, fit);
        if own.is_empty() {
            warnings.push(format!(
                "`{}` comes near no resonance in the band, and is left out",
                run.name
            ));
        }
        points.extend(own);
    }
    if points.is_empty() {
        return Err(Error::analysis(
            "no run comes near a resonance; choose another band or channel",
        ));
    }
    points.sort_by(|a, b| a.amplitude.total_cmp(&b.amplitude));
    Ok(SineBackbone { points, modal_mass: shared.mass, warnings })
}

fn near_resonance(run: &SineRun) -> Vec<SinePoint> {
    let greatest = vector::maximum(run.points.iter().map(|point| point.receptance.norm()));
    let mut points = run.points.clone();
    points.retain(|point| FITTED_RANGE * point.receptance.norm() > greatest);
    points
}

/// A row for each point: the weights of the knots, and then -ω² about its mean.
fn design(points: &[SinePoint]) -> Option<Mat<f64>> {
    let mut levels: Vec<f64> = points.iter().map(|point| point.amplitude.ln()).collect();
    let own_levels = levels.clone();
    levels.sort_by(|a, b| b.total_cmp(a));
    let spacing = KNOT_SPACING.max((levels.first()? - levels.last()?) / MOST_KNOTS as f64);
    let mut knots: Vec<usize> = vec![0];
    for index in 1..levels.len() {
        let last = knots[knots.len() - 1];
        if levels[last] - levels[index] >= spacing && index - last >= POINTS_PER_KNOT {
            knots.push(index);
        }
    }
    let knots: Vec<f64> = knots.into_iter().map(|index| levels[index]).collect();
    let mean = points.iter().map(|point| radians(point.frequency_hz).powi(2)).sum::<f64>()
        / points.len() as f64;
    let mut design = Mat::zeros(points.len(), knots.len() + 1);
    for (row, (point, level)) in points.iter().zip(own_levels).enumerate() {
        design[(row, knots.len())] = mean - radians(point.frequency_hz).powi(2);
        let Some(last_span) = knots.len().checked_sub(2) else {
            design[(row, 0)] = 1.0;
            continue;
        };
        let span = knots[1..].partition_point(|&knot| knot > level).min(last_span);
        let share = (knots[span] - level) / (knots[span] - knots[span + 1]);
        design[(row, span)] = 1.0 - share;
        design[(row, span + 1)] = share;
    }
    (points.len() >= FEWEST_POINTS.max(design.ncols() + 2)).then_some(design)
}

/// m with its phase free, and its relative error.
fn complex_mass(run: &SineRun) -> Option<(Complex, f64)> {
    let points = near_resonance(run);
    let design = design(&points)?;
    let last = design.ncols() - 1;
    let weighted =
        Mat::from_fn(points.len(), last + 1, |i, j| design[(i, j)] * points[i].receptance);
    let fit = Regression::new(&weighted, &Mat::full(points.len(), 1, Complex::ONE))?;
    let mass = fit.coefficients[(last, 0)];
    Some((mass, fit.scatter() * fit.error_gains[last] / mass.norm()))
}

/// Makes m real and the damping positive, and says what that took.
fn correct_phases(runs: &mut [SineRun]) -> Vec<String> {
    let masses =
        runs.iter().filter_map(complex_mass).filter(|&(_, error)| error < LARGEST_MASS_ERROR);
    let direction: Complex = masses.map(|(mass, _)| mass / mass.norm()).sum();
    let quarter_turns = (direction.arg() / FRAC_PI_2).round();
    let rest = direction.arg() - quarter_turns * FRAC_PI_2;
    let turn =
        (quarter_turns % 2.0) * FRAC_PI_2 + if rest.abs() > NOTABLE_PHASE { rest } else { 0.0 };
    let sign = (direction * Complex::cis(-turn)).re.signum();
    let at_peak = |run: &SineRun| {
        run.points.iter().map(|own| own.receptance).max_by(|a, b| a.norm().total_cmp(&b.norm()))
    };
    let lags =
        runs.iter().filter_map(at_peak).map(|own| -sign * (own * Complex::cis(turn)).im.signum());
    let is_reversed = direction != Complex::ZERO && lags.sum::<f64>() < 0.0;
    for point in runs.iter_mut().flat_map(|run| &mut run.points) {
        let turned = point.receptance * Complex::cis(turn);
        point.receptance = if is_reversed { turned.conj() } else { turned };
    }
    let mut warnings = Vec::new();
    if turn != 0.0 {
        warnings.push(format!(
            "the phase is turned by {:.0} degrees to be that of a resonance; check the channel's quantity and its delay",
            turn.to_degrees()
        ));
    }
    warnings.extend(
        is_reversed
            .then(|| "the phase rises through the resonance, so it is taken as a lag".to_owned()),
    );
    warnings
}

fn impedance(point: &SinePoint, residual: f64) -> Complex {
    (point.receptance - residual).inv()
}

/// With R only if that explains much of the scatter.
fn modal_mass(points: &[SinePoint]) -> Option<ModalMass> {
    let design = design(points)?;
    let plain = fit_mass(points, &design, None)?;
    let mut refined = Some(plain);
    for _ in 0..RESIDUAL_ITERATIONS {
        refined = refined.and_then(|own| fit_mass(points, &design, Some(own.residual)));
    }
    refined
        .filter(|own| {
            own.scatter < RESIDUAL_GAIN * plain.scatter
                && own.error < plain.error.max(OWN_MASS_ERROR)
        })
        .or(Some(plain))
}

/// On the relative error of Z. With a `residual`, R takes one step of Gauss and Newton from that, by
/// dZ = Z² dR.
fn fit_mass(points: &[SinePoint], design: &Mat<f64>, residual: Option<f64>) -> Option<ModalMass> {
    let knots = design.ncols() - 1;
    let mut columns = Mat::zeros(2 * points.len(), 2 * knots + 1 + usize::from(residual.is_some()));
    let mut data = Mat::zeros(2 * points.len(), 1);
    for (index, point) in points.iter().enumerate() {
        let impedance = impedance(point, residual.unwrap_or(0.0));
        let weight = impedance.norm().recip();
        let mut set = |column: usize, value: Complex| {
            columns[(2 * index, column)] = weight * value.re;
            columns[(2 * index + 1, column)] = weight * value.im;
        };
        set(0, design[(index, knots)].into());
        for knot in 0..knots {
            set(1 + 2 * knot, design[(index, knot)].into());
            set(2 + 2 * knot, Complex::I * design[(index, knot)]);
        }
        if residual.is_some() {
            set(1 + 2 * knots, -impedance * impedance);
        }
        data[(2 * index, 0)] = weight * impedance.re;
        data[(2 * index + 1, 0)] = weight * impedance.im;
    }
    let fit = Regression::new(&columns, &data)?;
    let mass = fit.coefficients[(0, 0)];
    Some(ModalMass {
        mass,
        error: fit.scatter() * fit.error_gains[0] / mass.abs(),
        residual: residual.map_or(0.0, |before| before + fit.coefficients[(1 + 2 * knots, 0)]),
        scatter: fit.scatter(),
    })
}

/// The mean of the runs that fix m, each weighted by its precision.
fn shared_mass(fits: &[Option<ModalMass>]) -> Option<ModalMass> {
    /// No run counts as more precise than this, since m changes a little with the amplitude.
    const LEAST_ERROR: f64 = 0.003;
    let usable: Vec<ModalMass> =
        fits.iter().flatten().copied().filter(|own| own.error < LARGEST_MASS_ERROR).collect();
    let weight = |own: &ModalMass| own.error.max(LEAST_ERROR).powi(-2);
    let total: f64 = usable.iter().map(weight).sum();
    let mean = |of: fn(&ModalMass) -> f64| {
        usable.iter().map(|own| weight(own) * of(own)).sum::<f64>() / total
    };
    (total > 0.0).then(|| ModalMass {
        mass: mean(|own| own.mass),
        error: mean(|own| own.error),
        residual: mean(|own| own.residual),
        scatter: mean(|own| own.scatter),
    })
}

/// One for each range of amplitudes that the run passes through near its resonance.
fn points_of(run: &SineRun, fit: ModalMass) -> Vec<MeasuredPoint> {
    let reduced = |point: &SinePoint| impedance(point, fit.residual) / fit.mass;
    let off_resonance = |point: &SinePoint| (reduced(point) / Complex::I).arg().abs();
    let mut points = near_resonance(run);
    let [nearest, _] = vector::span(points.iter().map(off_resonance));
    points.retain(|point| {
        off_resonance(point) <= nearest.clamp(NEAR_RESONANCE, FURTHEST_FROM_RESONANCE)
    });
    points.sort_by(|a, b| b.amplitude.total_cmp(&a.amplitude));
    let mut averaged = Vec::new();
    let mut rest = &points[..];
    while let Some(top) = rest.first() {
        let count =
            rest.partition_point(|point| (top.amplitude / point.amplitude).ln() < BIN_WIDTH);
        let (bin, lower) = rest.split_at(count);
        rest = lower;
        let weight = |point: &SinePoint| reduced(point).norm_sqr().recip();
        let total: f64 = bin.iter().map(weight).sum();
        let mean = |of: &dyn Fn(&SinePoint) -> f64| {
            bin.iter().map(|own| weight(own) * of(own)).sum::<f64>() / total
        };
        let omega = mean(&|point| radians(point.frequency_hz).powi(2) + reduced(point).re).sqrt();
        let ratio = mean(&|point| reduced(point).im / radians(point.frequency_hz)) / (2.0 * omega);
        // Of Z / m, from the scatter; an error of m scales it.
        let error = fit.scatter / total.sqrt();
        let detuning = mean(&|point| reduced(point).re);
        averaged.extend(omega.is_normal().then(|| MeasuredPoint {
            amplitude: mean(&|point| point.amplitude.ln()).exp(),
            frequency_hz: hertz(omega),
            damping_ratio: Some(ratio),
            frequency_error: hertz(error.hypot(fit.error * detuning) / (2.0 * omega)),
            damping_error: (error / (2.0 * omega * omega)).hypot(fit.error * ratio),
            time: None,
        }));
    }
    averaged
}
