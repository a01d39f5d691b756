//! The backbone of one mode of a free decay.

use super::demodulation::{Envelope, Filter};
use super::slopes::{Decay, Estimate};
use super::spectrum::Peak;
use super::{MeasuredPoint, Signal, flaws, turns};
use crate::error::{Error, Result};
use crate::numerics::vector;
use crate::progress::Progress;
use std::ops::Range;

/// The envelope ends where it is this many times the noise, below which its phase may slip.
const ABOVE_THE_NOISE: f64 = 4.0;
/// Or at this share of its top, where rounding and the filter's leakage take over.
const DEEPEST_DECAY: f64 = 1e-5;
/// Or where it grows by this factor, beyond what noise explains.
const REGROWTH: f64 = 1.25;
/// An envelope within this share of its top has not started to decay.
const PLATEAU: f64 = 0.97;
/// A free decay takes about as long for a second such fall as for the first; a driven one takes this
/// many times longer for the first.
const PLATEAU_LENGTH: usize = 3;
/// Points lie at this many amplitudes, evenly in the logarithm.
const LEVELS: usize = 48;
const FEWEST_POINTS: usize = 3;
/// A point is kept if its error from noise is within this many times the wanted one, or if it is among
/// the best, of which one point in so many always is.
const NOISIEST: f64 = 2.0;
const ALWAYS_KEPT: usize = 3;
/// With a sharp bend of the backbone in it, the error may be this many times the wanted or the least one.
const COARSEST: f64 = 20.0;
/// And never with a larger relative error of damping, or where the filter passes less.
const LARGEST_DAMPING_ERROR: f64 = 0.25;
const LEAST_GAIN: f64 = 0.8;
/// Beating is an envelope that ripples by this share, or a damping that turns so often, each time by
/// this share and by so many standard errors.
const RIPPLE: f64 = 0.01;
const TURNS_OF_BEATING: usize = 3;
const TURN_SHARE: f64 = 0.1;
const TURN_ERRORS: f64 = 5.0;
/// While the ripple is above this, the filter is made this many times narrower. That costs more of the
/// start, so it must leave less than this share of the ripple.
const CLEAN_RIPPLE: f64 = 0.002;
const NARROWING: f64 = 1.5;
const RIPPLE_LEFT: f64 = 0.5;

pub(crate) struct RingDown {
    /// In rising amplitude.
    pub points: Vec<MeasuredPoint>,
    /// Time and amplitude, where it is not used too.
    pub envelope: Vec<[f64; 2]>,
    /// The RMS of the noise in the envelope.
    pub noise: f64,
    /// In Hz, between the frequencies at which the filter passes half.
    pub passband: [f64; 2],
    pub warnings: Vec<String>,
}

/// Of `mode`, which is one of the `peaks` of `signal` and lies in `band`.
pub(crate) fn backbone(
    signal: Signal<'_>,
    mode: Peak,
    band: [f64; 2],
    peaks: &[Peak],
    progress: &Progress,
) -> Result<RingDown> {
    let others: Vec<Peak> =
        peaks.iter().copied().filter(|own| own.frequency_hz != mode.frequency_hz).collect();
    let (filter, unfiltered) = Filter::design(mode, band, &others, signal.duration());
    let mut envelope = filter.apply(signal);
    if unfiltered.is_empty()
        && let Some(moved) = envelope.recentred()
    {
        // Never so short that a neighbour comes back in.
        let (least, _) = Filter::design(mode, [0.0, f64::INFINITY], &others, signal.duration());
        envelope = Filter { width: moved.width.max(least.width), ..moved }.apply(signal);
    }
    let mut best = Pass::over(envelope, progress)?;
    let mut filter = best.envelope.filter;
    let was_beating = best.beating().is_some();
    // A neighbour may be too weak for a peak of its own.
    while best.disturbance() > CLEAN_RIPPLE
        && NARROWING * filter.width <= Filter::longest(mode, signal.duration())
    {
        filter.width *= NARROWING;
        let narrower = Pass::over(filter.apply(signal), progress)?;
        if narrower.disturbance() < RIPPLE_LEFT * best.disturbance()
            && narrower.estimates.len() >= FEWEST_POINTS
        {
            best = narrower;
        }
    }
    let mut warnings: Vec<String> = flaws::warnings(signal, &best.envelope).collect();
    warnings.extend(neighbour_warnings(band, &others, &unfiltered));
    let cured = was_beating.then(|| {
        "the filter is narrowed, to shut out a neighbouring mode that beat with it".to_owned()
    });
    warnings.extend(best.beating().or(cured.filter(|_| warnings.is_empty())));
    let Pass { envelope, estimates, .. } = best;
    let mut points = precise_points(estimates);
    if points.len() < FEWEST_POINTS {
        let cause = warnings.last().map_or(String::new(), |warning| format!(" ({warning})"));
        return Err(Error::analysis(format!(
            "the mode at {:.2} Hz shows no clear decay between the filter's ends and the noise{cause}; choose another band, channel or window, or record for longer",
            mode.frequency_hz
        )));
    }
    let of_mode = |warning: &String| format!("at {:.2} Hz, {warning}", mode.frequency_hz);
    points.sort_by(|a, b| a.amplitude.total_cmp(&b.amplitude));
    let magnitudes =
        envelope.values.iter().enumerate().map(|(index, own)| [envelope.time(index), own.norm()]);
    Ok(RingDown {
        points,
        envelope: magnitudes.collect(),
        noise: envelope.noise,
        passband: envelope.filter.band(),
        warnings: warnings.iter().map(of_mode).collect(),
    })
}

/// What one filter makes of the record.
struct Pass {
    envelope: Envelope,
    estimates: Vec<Estimate>,
    /// When the envelope grows again, if it does.
    regrowth: Option<f64>,
}

impl Pass {
    fn over(envelope: Envelope, progress: &Progress) -> Result<Self> {
        let (values, regrowth) = free_part(&envelope);
        let decay = Decay::new(&envelope, values);
        let mut estimates = Vec::new();
        for centre in centres(&decay.amplitudes) {
            progress.check()?;
            estimates.extend(decay.estimate(centre));
        }
        Ok(Self { envelope, estimates, regrowth })
    }

    fn ripple(&self) -> f64 {
        vector::median(&mut self.estimates.iter().map(|own| own.ripple).collect::<Vec<_>>())
    }

    /// An envelope that grows again ripples by as much as it grows.
    fn disturbance(&self) -> f64 {
        self.ripple() + self.regrowth.map_or(0.0, |_| REGROWTH - 1.0)
    }

    fn beating(&self) -> Option<String> {
        let points: Vec<MeasuredPoint> = self.estimates.iter().map(|own| own.point).collect();
        let ratios: Vec<f64> = points.iter().filter_map(|own| own.damping_ratio).collect();
        let threshold = |a: usize, b: usize| {
            let error = points[a].damping_error.hypot(points[b].damping_error);
            (TURN_SHARE * ratios[a].abs()).max(TURN_ERRORS * error)
        };
        let sign = match self.regrowth {
            Some(time) => {
                format!("the envelope rises again after {time:.3} s, and the rest is left out")
            }
            None if self.ripple() > RIPPLE => {
                format!("the envelope ripples by {:.1} %", 100.0 * self.ripple())
            }
            None if turns(&ratios, threshold).len() >= TURNS_OF_BEATING => {
                "the damping swings up and down".into()
            }
            None => return None,
        };
        Some(format!(
            "{sign}; that looks like beating with a neighbouring mode, so try a channel at that mode's node; after a second hit or a gap, choose a `window`"
        ))
    }
}

fn neighbour_warnings([low, high]: [f64; 2], others: &[Peak], unfiltered: &[Peak]) -> Vec<String> {
    let warning = |other: &Peak| {
        let is_left = unfiltered.iter().any(|own| own.frequency_hz == other.frequency_hz);
        let outcome = match is_left {
            true => "is too close to filter out, so the two may beat and spoil the backbone",
            false if (low..=high).contains(&other.frequency_hz) => {
                "lies in the band too; it is weaker, and is filtered out"
            }
            false => return None,
        };
        Some(format!("a neighbouring mode at {:.2} Hz {outcome}", other.frequency_hz))
    };
    others.iter().filter_map(warning).collect()
}

/// After any driving, and before the noise or a new growth, whose time is returned too.
fn free_part(envelope: &Envelope) -> (Range<usize>, Option<f64>) {
    let amplitudes: Vec<f64> = envelope.values.iter().map(|value| value.norm()).collect();
    let filter_end = (envelope.filter.end() / envelope.interval).ceil() as usize;
    let top = vector::argmax(amplitudes.iter().copied());
    let Some(&greatest) = amplitudes.get(top) else { return (0..0, None) };
    let margin = ABOVE_THE_NOISE * envelope.noise;
    let falls_by = |share: f64| {
        top + amplitudes[top..]
            .iter()
            .take_while(|&&own| own >= share * greatest - margin / 2.0)
            .count()
    };
    let plateau_end = falls_by(PLATEAU);
    let second_fall = falls_by(PLATEAU * PLATEAU) - plateau_end;
    let has_grown = amplitudes[0] < PLATEAU * greatest - margin;
    let was_driven = has_grown || plateau_end > PLATEAU_LENGTH * second_fall + 2 * filter_end;
    let first = if was_driven { amplitudes.len().min(plateau_end + filter_end) } else { 0 };

    let floor = margin.max(DEEPEST_DECAY * greatest);
    let mut lowest = first;
    for (index, &amplitude) in amplitudes.iter().enumerate().skip(first) {
        if amplitude <= floor {
            return (first..index, None);
        }
        if amplitude > REGROWTH * amplitudes[lowest] + 2.0 * margin {
            return (
                first..lowest.saturating_sub(filter_end).max(first),
                Some(envelope.time(lowest)),
            );
        }
        if amplitude < amplitudes[lowest] {
            lowest = index;
        }
    }
    (first..amplitudes.len(), None)
}

/// Where the envelope first falls to each level.
fn centres(amplitudes: &[f64]) -> Vec<usize> {
    let [lowest, highest] = vector::span(amplitudes.iter().copied());
    if lowest > PLATEAU * highest {
        return Vec::new();
    }
    let reaches = |level: f64| amplitudes.iter().position(|amplitude| amplitude.ln() <= level);
    let mut centres: Vec<usize> =
        vector::evenly(highest.ln(), lowest.ln(), LEVELS).filter_map(reaches).collect();
    centres.dedup();
    centres
}

fn precise_points(mut estimates: Vec<Estimate>) -> Vec<MeasuredPoint> {
    estimates.retain(|Estimate { point, gain, .. }| {
        *gain >= LEAST_GAIN
            && point
                .damping_ratio
                .is_some_and(|ratio| point.damping_error < LARGEST_DAMPING_ERROR * ratio)
    });
    let [finest, _] = vector::span(estimates.iter().map(|own| own.coarseness));
    let mut noisinesses: Vec<f64> = estimates.iter().map(|own| own.noisiness).collect();
    noisinesses.sort_by(f64::total_cmp);
    let noisiest =
        noisinesses.get(noisinesses.len() / ALWAYS_KEPT).map_or(NOISIEST, |own| own.max(NOISIEST));
    estimates
        .retain(|own| own.noisiness <= noisiest && own.coarseness <= COARSEST * finest.max(1.0));
    estimates.into_iter().map(|own| own.point).collect()
}
