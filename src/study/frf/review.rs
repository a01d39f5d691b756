//! What is checked once a branch is traced, so that a doubtful peak is not shown in silence.

use super::{Peak, Response};
use crate::analysis::harmonic::branch::Traced;
use crate::analysis::harmonic::{Alternating, Forced, Fourier, Nonlinearity, Problem};
use crate::analysis::joints::JointLaws;
use crate::analysis::linear;
use crate::error::Result;
use crate::numerics::failure::optional;
use crate::numerics::vector;
use crate::progress::Progress;
use crate::study::condensed::Condensed;
use crate::study::node_lines;
use crate::study::reference::CURVE_POINTS;
use std::sync::Arc;

/// The remainder stands for the modes left out only up to their first frequency over this.
pub(crate) const CUTOFF_MARGIN: f64 = 1.3;
/// In percentage points: more than damping can move a peak from the undamped frequency.
const RIGID_LIMIT_MARGIN: f64 = 0.05;
/// A larger relative change of the peak under finer sampling is worth a warning.
const SAMPLING_WARNING: f64 = 0.004;
/// Enough to resolve that change.
const SAMPLING_TOLERANCE: f64 = 1e-5;
/// A peak is suspect below this multiple of the saturated shift, less so many percentage points.
const SATURATED_FACTOR: f64 = 1.2;
const SATURATED_MARGIN: f64 = 1.0;
/// The linear curve is drawn again where a branch passes these multiples of its ends.
const OVERHANG: [f64; 2] = [0.97, 1.03];

/// Solves the peak of `traced` again, with more samples and another warm-up cycle.
pub(super) fn check_sampling(
    response: &mut Response,
    branch: &Traced,
    joints: &JointLaws,
    warm_up_cycles: usize,
    traced: Problem<'_>,
) -> Result<()> {
    let Some((index, peak)) =
        response.branch.peak.zip(response.located_peak()).filter(|(_, peak)| peak.harmonic == 1)
    else {
        return Ok(());
    };
    let samples = response.samples;
    let fourier = Fourier::new(&response.harmonics, 2 * samples + 2);
    let alternating = Alternating::new(joints, fourier, warm_up_cycles + 1);
    let finer = Problem { nonlinearity: &alternating, tolerance: SAMPLING_TOLERANCE, ..traced };

    finer.progress.log(format_args!("solving the peak again with more samples"));
    let sensor = response.sensor();
    let mut curve = Forced::new(finer, response.job.load(sensor));
    let (guess, omega) = branch.solutions[index].split_at(branch.solutions[index].len() - 1);
    let solution = optional(curve.solve_at_phase(guess, omega[0]), finer.progress)?;
    let gain = curve.gain(sensor, alternating.layout().fourier.fundamental());
    let change = (gain / peak.point.gain(sensor) - 1.0).abs();
    if solution.is_some() && change > SAMPLING_WARNING {
        response.branch.warnings.push(format!(
            "the peak moves by {:.1} % with more than {samples} samples and a longer warm-up; raise `samples` or `warm_up_cycles`",
            100.0 * change
        ));
    }
    Ok(())
}

pub(super) fn add_warnings(response: &mut Response, condensed: &Condensed) {
    let mut warnings = Vec::new();
    if !response.reference.resonance.has_peak {
        if node_lines::is_undriven(&condensed.data, response.job.mode).unwrap_or(false) {
            warnings.push("the load does no work on this mode, so no band will show it; move the load off the node line".into());
        }
        warnings.push("the linear response has no peak at this mode and sensor, so the shift and the ratio refer to its natural frequency".into());
    }
    warnings.extend(beyond_rigid_joints(response));
    if let Some(peak) = response.peak()
        && response.peaks.iter().all(|listed| Some(listed.point) != response.branch.peak)
        && is_of_a_lower_mode(peak, response, condensed)
    {
        warnings.push(format!(
            "the largest response, at {:.4} Hz, seems to belong to a lower mode; give a band around this one",
            peak.point.frequency_hz
        ));
        response.branch.is_peak_located = false;
    }
    warnings.extend(beyond_the_modes(response, condensed));
    response.branch.warnings.extend(warnings);
}

fn beyond_rigid_joints(response: &Response) -> Option<String> {
    let limit = response.reference.rigid_shift?;
    let shift = response.located_shift()?;
    let by_damping = 100.0 * response.reference.resonance.damping_ratio.powi(2);
    let cause = match response.vectors {
        Some(_) => "the basis is unfit for this law",
        None => "the peak belongs to another mode",
    };
    (shift > limit + RIGID_LIMIT_MARGIN + by_damping).then(|| {
        format!("a shift of {shift:+.2} % exceeds the {limit:+.2} % of rigid joints, which no joint can do: {cause}")
    })
}

/// Nearer to the mode below than to its own, and lower than saturated joints could take it.
fn is_of_a_lower_mode(peak: Peak<'_>, response: &Response, condensed: &Condensed) -> bool {
    let Ok(lower) = condensed.data.column(response.job.mode - 1) else { return false };
    let reference = &response.reference;
    let midway_hz = (condensed.data.frequency_hz(lower) * reference.resonance.natural_hz).sqrt();
    let least_shift =
        SATURATED_FACTOR * reference.saturated_shift.unwrap_or(0.0) - SATURATED_MARGIN;
    peak.point.frequency_hz < midway_hz && peak.shift_percent < least_shift
}

fn beyond_the_modes(response: &Response, condensed: &Condensed) -> Option<String> {
    let cutoff = condensed.cutoff_hz?;
    let highest_harmonic = response.harmonics.last().copied().unwrap_or(1);
    let frequencies = response.branch.points.iter().map(|point| point.frequency_hz);
    let top = vector::maximum(frequencies) * highest_harmonic as f64;
    (top > cutoff / CUTOFF_MARGIN).then(|| {
        format!("the highest harmonic reaches {top:.0} Hz and the modes only {cutoff:.0} Hz; give this mode a band, which brings in more")
    })
}

/// An open-ended branch may have run past the band that the linear curve was drawn over.
pub(super) fn cover_with_linear_curve(
    response: &mut Response,
    condensed: &Condensed,
    progress: &Progress,
) -> Result<()> {
    let drawn = vector::span(response.reference.band);
    let traced = vector::span(response.branch.points.iter().map(|point| point.frequency_hz));
    if traced[0] < OVERHANG[0] * drawn[0] || traced[1] > OVERHANG[1] * drawn[1] {
        let band = [traced[0].min(drawn[0]), traced[1].max(drawn[1])];
        let receptance = condensed.receptance.as_ref();
        let curve = linear::curve(&condensed.data, receptance, band, CURVE_POINTS, progress)?;
        Arc::make_mut(&mut response.reference).linear = curve;
    }
    Ok(())
}
