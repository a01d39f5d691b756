//! Flaws of a record that would spoil a backbone without making it look wrong.

use super::Signal;
use super::demodulation::Envelope;
use crate::numerics::regression::Regression;
use crate::numerics::{Complex, vector};
use faer::Mat;

/// A record is clipped if this many samples in a row are at its greatest value, more than once.
const CLIPPED_RUN: usize = 3;
/// Or if a mode is this many times larger than the record itself, as that of a square wave is.
const FLATTENED: f64 = 1.06;
/// A steady tone is sought in the later half of the envelope, over this many lags.
const LAGS: usize = 4;
const SHORTEST_LAG: usize = 4;
/// In a lag it changes by less than this share, or than the second of what the mode loses.
const STEADY: f64 = 0.01;
const SHARE_OF_DECAY: f64 = 0.05;
/// It is this many times the noise at least.
const ABOVE_THE_NOISE: f64 = 4.0;
/// The mode must have started this many times above it. It is spoiled up to the second factor.
const LEAST_FALL: f64 = 5.0;
const SPOILED: f64 = 20.0;

/// Of the mode whose `envelope` was taken from `signal`.
pub(super) fn warnings(signal: Signal<'_>, envelope: &Envelope) -> impl Iterator<Item = String> {
    let clipping = end_of_clipping(signal, envelope).map(|time| {
        format!("the record seems clipped, which makes the first damping too low; start the `window` after {time:.3} s")
    });
    let tone = steady_tone(envelope).map(|level| {
        format!(
            "the envelope levels off at {level:.1e}, as with mains hum, which makes the damping wrong below {:.1e}; fit above that with `amplitudes`",
            SPOILED * level
        )
    });
    clipping.into_iter().chain(tone)
}

/// The time of the last flat top. Where a filter has rounded those, it is when the mode fits within the record.
fn end_of_clipping(signal: Signal<'_>, envelope: &Envelope) -> Option<f64> {
    let ends = vector::span(signal.values.iter().copied());
    let mut sample = 0;
    let mut flat_tops = Vec::new();
    for run in signal.values.chunk_by(|a, b| a == b) {
        sample += run.len();
        if run.len() >= CLIPPED_RUN && ends.contains(&run[0]) {
            flat_tops.push(sample);
        }
    }
    if let [_, .., last] = flat_tops[..] {
        return Some(signal.time(last));
    }
    let half_swing = (ends[1] - ends[0]) / 2.0;
    let exceeds = |limit: f64| envelope.values.iter().rposition(|own| own.norm() > limit);
    exceeds(FLATTENED * half_swing)?;
    exceeds(half_swing / FLATTENED.powi(2)).map(|index| envelope.time(index))
}

/// Its amplitude, by Prony's method: the sum of two exponentials obeys b[n + 2L] = c₁ b[n + L] + c₂ b[n],
/// and the roots of z² = c₁ z + c₂ are their factors over the lag L.
fn steady_tone(envelope: &Envelope) -> Option<f64> {
    let late = &envelope.values[envelope.values.len() / 2..];
    let lag = Some(late.len() / LAGS).filter(|&lag| lag >= SHORTEST_LAG)?;
    let count = late.len() - 2 * lag;
    let earlier = Mat::from_fn(count, 2, |row, term| late[row + (1 - term) * lag]);
    let fit = Regression::new(&earlier, &Mat::from_fn(count, 1, |row, _| late[row + 2 * lag]))?;
    let half: Complex = fit.coefficients[(0, 0)] / 2.0;
    let spread = (half * half + fit.coefficients[(1, 0)]).sqrt();
    let mut roots = [half + spread, half - spread];
    roots.sort_by(|a, b| a.norm().total_cmp(&b.norm()));
    let [decaying, steady] = roots;
    let level_without = |root: Complex| {
        let rest = (0..count).map(|row| (late[row + lag] - root * late[row]).norm());
        vector::rms(&rest.collect::<Vec<_>>()) / (steady - decaying).norm()
    };
    let level = level_without(decaying);
    let is_still_ringing = level_without(steady) > LEAST_FALL * ABOVE_THE_NOISE * envelope.noise;
    let leeway = if is_still_ringing { -SHARE_OF_DECAY * decaying.norm().ln() } else { 0.0 };
    let misfit = fit.residuals.norm_l2() / (count as f64).sqrt();
    let greatest = vector::maximum(envelope.values.iter().map(|own| own.norm()));
    let is_tone = (steady.norm() - 1.0).abs() < STEADY.max(leeway)
        && misfit < ABOVE_THE_NOISE * envelope.noise + STEADY * level
        && (ABOVE_THE_NOISE * envelope.noise..greatest / LEAST_FALL).contains(&level);
    is_tone.then_some(level)
}
