//! What must be said of a fit: whether the law follows the data, and what the data leave open.

use super::comparison::{Comparison, Curves, Difference};
use super::oscillator::Part;
use super::unknown::Setting;
use super::{Estimate, Identified, rms};
use crate::analysis::extraction::MeasuredPoint;
use crate::numerics::vector;

/// A law follows a test if the RMS of its weighted residuals is below this, in frequency and in damping.
const WORST_MISFIT: f64 = 3.0;
/// The frequency rises again if it regains this share of its fall, and this many standard errors.
const REGAINED_SHARE: f64 = 0.25;
const REGAINED_ERRORS: f64 = 4.0;
/// And this share of the half-power half-width, which a slow drift of the test would not explain.
const REGAINED_WIDTHS: f64 = 0.1;
/// A model's frequency that is further off the test's than this share should be calibrated.
const NOTABLE_ALIGNMENT: f64 = 1e-3;
/// A viscous ratio under this share of the least measured one lies beyond the tests.
const EXTRAPOLATED_DAMPING: f64 = 0.5;
/// More harmonics that would move the damping by more than this, in percent, are warned of.
const NOTABLE_TRUNCATION: f64 = 3.0;

/// The RMS of what more harmonics change in the damping, in percent.
pub(super) fn truncation(usual: &[Comparison], finer: &[Comparison]) -> Option<f64> {
    let damping = |all: &[Comparison]| -> Vec<Option<f64>> {
        all.iter().flat_map(Comparison::differences).map(|own| own?.damping_percent).collect()
    };
    rms(damping(usual)
        .into_iter()
        .zip(damping(finer))
        .filter_map(|(usual, finer)| Some(usual? - finer?)))
}

pub(super) fn judge(result: &mut Identified, truncation: Option<f64>) {
    let law = &result.law;
    let mut warnings = Vec::new();
    let mut follows_data = true;
    for comparison in &result.comparisons {
        let misses = misses(comparison, law);
        follows_data &= comparison.is_prediction || misses.is_empty();
        warnings.extend(misses);
    }
    if result.residual_count <= result.parameters.len() {
        warnings.push(format!(
            "{} values cannot fix {} parameters; add tests, or fit fewer",
            result.residual_count,
            result.parameters.len()
        ));
    }
    warnings.extend(narrow_evidence(result));
    for set in &result.unfixed {
        warnings.push(match &set[..] {
            [only] => format!("the data do not fix `{only}`"),
            several => format!("the data do not fix {} apart: they can change together, and the fit stays much as it is", listed(several)),
        });
    }
    let on_bounds: Vec<String> = result
        .parameters
        .iter()
        .filter(|own| own.is_on_bound)
        .map(|own| own.name.clone())
        .collect();
    if !on_bounds.is_empty() {
        warnings
            .push(format!("on a bound, so set by it and not by the data: {}", listed(&on_bounds)));
    }
    if !result.is_converged {
        warnings.push("the search had not converged when it ended; apply it and fit again, or fit fewer parameters".into());
    }
    if let Some(change) = truncation.filter(|&change| change > NOTABLE_TRUNCATION) {
        warnings.push(format!("more harmonics would change the model's damping by about {change:.1} %; list more under `frf.harmonics`"));
    }
    for estimate in &result.parameters {
        if let Setting::Alignment(mode) = estimate.setting
            && (estimate.value - 1.0).abs() > NOTABLE_ALIGNMENT
        {
            let percent = 100.0 * (estimate.value - 1.0);
            warnings.push(format!(
                "the model's frequencies of mode {mode} are moved by {percent:+.2} % to meet the test's, which no session holds; calibrate the model, or fit its `stiffness`"
            ));
        }
    }
    result.follows_data = Some(follows_data);
    result.warnings.splice(..0, warnings);
}

/// What the standard errors cannot know, since they trust the law beyond the tests.
fn narrow_evidence(result: &Identified) -> Option<String> {
    let mut runs = 0;
    let mut ratios = Vec::new();
    for comparison in result.fitted() {
        match &comparison.curves {
            Curves::Responses { runs: own, .. } => runs += own.len(),
            Curves::Backbone { points, .. } => {
                ratios.extend(points.iter().filter_map(|own| own.damping_ratio))
            }
        }
    }
    if runs == 1 && result.fitted().count() == 1 {
        return Some(
            "one response hardly tells a joint from a linear mode and noise; add other levels"
                .into(),
        );
    }
    let least = ratios.into_iter().reduce(f64::min)?;
    let is_far_below = |own: &&Estimate| {
        matches!(own.setting, Setting::ModalRatio(_) | Setting::Oscillator(Part::DampingRatio))
            && own.value < EXTRAPOLATED_DAMPING * least
    };
    let viscous = result.parameters.iter().find(is_far_below)?;
    Some(format!(
        "the tests do not reach down to a stuck joint, so `{}` and the stuck frequency are extrapolated by the law; test at lower amplitudes",
        viscous.name
    ))
}

fn three_digits(value: f64) -> String {
    let text = format!("{value:.2e}");
    text.parse::<f64>()
        .ok()
        .filter(|own| (0.01..1e4).contains(own))
        .map_or(text, |own| own.to_string())
}

fn listed(names: &[String]) -> String {
    names.iter().map(|name| format!("`{name}`")).collect::<Vec<_>>().join(", ")
}

/// The ways in which the model misses one test.
fn misses(comparison: &Comparison, law: &str) -> Vec<String> {
    let file = &comparison.file;
    let verb = if comparison.is_prediction { "does not predict" } else { "cannot follow" };
    let differences = comparison.differences();
    let mut misses = Vec::new();
    let unsolved = differences.iter().filter(|own| own.is_none()).count();
    if unsolved > 0 {
        misses.push(format!(
            "with `{law}` the model has no solution at {unsolved} of the {} points of {file}",
            differences.len()
        ));
    }
    if let Curves::Backbone { points, model } = &comparison.curves
        && let Some((lowest, rise)) = rise_after_a_fall(points)
    {
        let model_rise =
            model[lowest].zip(model[model.len() - 1]).map_or(0.0, |(low, top)| top[0] - low[0]);
        if model_rise < rise / 2.0 {
            misses.push(format!(
                "`{law}` {verb} {file}: the measured frequency rises again above {} {}, by {rise:.3} Hz, which no softening law does; fit below that with `amplitudes`, or add a hardening term",
                three_digits(points[lowest].amplitude),
                comparison.quantity.unit()
            ));
        }
    }
    let solved: Vec<&Difference> = differences.iter().flatten().collect();
    let is_poor = |which: usize| {
        rms(solved.iter().map(|own| own.residuals[which])).is_some_and(|own| own > WORST_MISFIT)
    };
    let frequency = rms(comparison.frequency_errors_hz()).filter(|_| is_poor(0));
    let damping = rms(comparison.damping_errors_percent()).filter(|_| is_poor(1));
    let errors = [
        frequency.map(|own| format!("{own:.3} Hz in frequency")),
        damping.map(|own| format!("{own:.1} % in damping")),
    ];
    let errors: Vec<String> = errors.into_iter().flatten().collect();
    if !errors.is_empty() {
        misses.push(format!("`{law}` {verb} {file}: it is off by {}, RMS", errors.join(" and ")));
    }
    misses
}

/// Where the frequency is lowest, and what it has regained at the greatest amplitude.
fn rise_after_a_fall(points: &[MeasuredPoint]) -> Option<(usize, f64)> {
    let lowest = vector::argmax(points.iter().map(|own| -own.frequency_hz));
    let bottom = &points[lowest];
    let fall =
        vector::maximum(points[..lowest].iter().map(|own| own.frequency_hz - bottom.frequency_hz));
    // The median of the last three, so that one stray point is no rise.
    let mut last: Vec<f64> =
        points[lowest..].iter().rev().take(3).map(|own| own.frequency_hz).collect();
    let rise = vector::median(&mut last) - bottom.frequency_hz;
    let error = bottom.frequency_error.hypot(points[points.len() - 1].frequency_error);
    let least = (REGAINED_ERRORS * error)
        .max(REGAINED_WIDTHS * bottom.damping_ratio.unwrap_or(0.0) * bottom.frequency_hz);
    (fall > least && rise > least.max(REGAINED_SHARE * fall)).then_some((lowest, rise))
}
