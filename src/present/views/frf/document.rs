//! A branch as JSON.

use super::stability::{meetings, onset_of_jumps};
use crate::analysis::harmonic::Point;
use crate::analysis::harmonic::fold_tracking::{Fold, Meeting};
use crate::analysis::linear::LinearCurve;
use crate::analysis::stability::Survey;
use crate::numerics::radians;
use crate::present::json;
use crate::study::frf::{Peak, Response};
use crate::study::stability::{Assessment, Findings, Search, SideBranch, Sought};
use serde_json::{Value, json};

/// With nothing of its stability.
pub(crate) fn plain(response: &Response) -> Value {
    of(response, &Findings::default())
}

pub(super) fn of(response: &Response, findings: &Findings) -> Value {
    let survey = findings.survey_of(response);
    let warnings = [response.branch.warnings.clone(), findings.warnings_of(response)].concat();
    let Response { job, branch, reference, conditioning, .. } = response;
    let resonance = &reference.resonance;
    let curve = |curve: &LinearCurve| {
        let points = curve.frequencies_hz.iter().zip(&curve.receptances);
        json::each(points, |(&frequency, values)| {
            linear(response, frequency, values[response.sensor()].norm())
        })
    };
    let own = json!({
        "control": job.control.map_or("force", |motion| motion.name()),
        "base": reference.base,
        "peak": response.peak().map(|own| peak(response, own, survey)),
        "peaks": json::each(response.all_peaks(), |own| peak(response, own, survey)),
        "complete": branch.is_complete,
        "warnings": json::warnings(reference, &warnings),
        "harmonics": response.harmonics,
        "truncation_error": response.truncation_error,
        "vectors": response.vectors,
        "half_bandwidth": response.half_bandwidth,
        "spectral_radius": conditioning.map(|conditioning| conditioning.spectral_radius),
        "amplification": conditioning.and_then(|conditioning| conditioning.amplification()),
        "effort": branch.effort,
        "setup_seconds": response.setup_seconds,
        "trace_seconds": response.trace_seconds,
        "points": points(response, survey),
        "linear_peak": linear(response, resonance.peak_hz, resonance.receptance),
        "linear": curve(&reference.linear),
        "saturated": reference.saturated.as_ref().map(curve),
    });
    let mut parts = vec![json!(job), json::reference(reference), own];
    if let Some(Assessment { survey, seconds, .. }) = findings.assessment_of(response) {
        parts.push(json!({
            "bifurcations": bifurcations(response, survey),
            "jumps": jumps(response, findings),
            "stability_seconds": seconds,
        }));
    }
    parts.extend(findings.searches_beside(response).into_iter().map(search));
    json::merged(parts)
}

fn points(response: &Response, survey: Option<&Survey>) -> Value {
    json::each(response.branch.points.iter().enumerate(), |(index, own)| {
        json::merged([point(response, own), stability(survey, index)])
    })
}

fn stability(survey: Option<&Survey>, point: usize) -> Value {
    let Some(survey) = survey else { return Value::Null };
    let multipliers = || survey.at(point).into_iter().flat_map(|own| &own.multipliers);
    json!({
        "stable": survey.verdict(point),
        "multipliers": json::each(multipliers(), |own| json!(own.value)),
        "multiplier_errors": json::each(multipliers(), |own| own.error.into()),
        "stability_modes": survey.at(point).map(|own| own.modes),
        "stability_steps": survey.at(point).map(|own| own.steps),
    })
}

fn bifurcations(response: &Response, survey: &Survey) -> Value {
    json::each(&survey.bifurcations, |own| {
        let facts = json!({
            "kind": own.kind,
            "frequency_error_hz": own.error_hz,
            "multiplier_angle": own.angle,
            "index": own.place,
        });
        json::merged([facts, point(response, &own.point)])
    })
}

fn jumps(response: &Response, findings: &Findings) -> Value {
    let points = &response.branch.points;
    let amplitude = |point: usize| points[point].sensors[response.sensor()].norm();
    json::each(findings.jumps_of(response), |jump| {
        json!({
            "sweep": if jump.is_upward_sweep { "up" } else { "down" },
            "frequency_hz": points[jump.from].frequency_hz,
            "from_amplitude": amplitude(jump.from),
            "to_amplitude": jump.landing(amplitude),
        })
    })
}

fn search(search: &Search) -> Value {
    let branches =
        json::each(&search.branches, |SideBranch { kind, response, survey, is_closed }| {
            json!({
                "kind": kind,
                "periods": response.periods(),
                "harmonics": response.harmonics,
                "closed": is_closed,
                "complete": response.branch.is_complete,
                "points": points(response, Some(survey)),
                "bifurcations": bifurcations(response, survey),
            })
        });
    if search.job.sought == Sought::Offshoots {
        return json!({ "offshoots": branches });
    }
    let meeting =
        |(kind, fold): (Meeting, Fold)| json::merged([json!({ "kind": kind }), json!(fold)]);
    json!({
        "isolas": branches,
        "fold_curves": json::each(&search.fold_curves, |curve| json!(curve.folds)),
        "fold_meetings": json::each(meetings(search), meeting),
        "jump_onset_level": onset_of_jumps(search).map(|fold| fold.level),
    })
}

/// A point of a linear curve, driven as the branch is.
fn linear(response: &Response, frequency_hz: f64, receptance: f64) -> Value {
    let level = response.job.level;
    match response.job.control {
        None => json!({ "frequency_hz": frequency_hz, "amplitude": level * receptance }),
        Some(motion) => {
            let amplitude = level * motion.displacement(radians(frequency_hz));
            json!({ "frequency_hz": frequency_hz, "amplitude": amplitude, "force": amplitude / receptance })
        }
    }
}

fn point(response: &Response, point: &Point) -> Value {
    let own = json!({ "losses": response.losses(point), "follows_gap": point.follows_gap });
    let sensor = response.sensor();
    let load = json::load(&response.reference, point, response.load_at(point));
    json::merged([json::point(point, sensor), load, own])
}

fn peak(response: &Response, peak: Peak<'_>, survey: Option<&Survey>) -> Value {
    let index = response.branch.points.iter().position(|own| std::ptr::eq(own, peak.point));
    let own = json!({
        "shift_percent": peak.shift_percent,
        "ratio": peak.ratio,
        "located": peak.is_located,
        "deformations_knees": response.element_knees(peak.point),
        "mode": peak.mode,
        "kind": if peak.harmonic > 1 { "superharmonic" } else { "primary" },
        "harmonic": peak.harmonic,
    });
    json::merged([point(response, peak.point), own, stability(survey, index.unwrap_or_default())])
}
