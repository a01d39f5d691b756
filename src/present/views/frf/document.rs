//! A branch as JSON.

use crate::analysis::harmonic::Point;
use crate::analysis::linear::LinearCurve;
use crate::numerics::radians;
use crate::present::json;
use crate::study::frf::{Peak, Response};
use serde_json::{Value, json};

pub(super) fn of(response: &Response) -> Value {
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
        "peak": response.peak().map(|own| peak(response, own)),
        "peaks": json::each(response.all_peaks(), |own| peak(response, own)),
        "complete": branch.is_complete,
        "warnings": json::warnings(reference, &branch.warnings),
        "harmonics": response.harmonics,
        "truncation_error": response.truncation_error,
        "vectors": response.vectors,
        "half_bandwidth": response.half_bandwidth,
        "spectral_radius": conditioning.map(|conditioning| conditioning.spectral_radius),
        "amplification": conditioning.and_then(|conditioning| conditioning.amplification()),
        "effort": branch.effort,
        "setup_seconds": response.setup_seconds,
        "trace_seconds": response.trace_seconds,
        "points": json::each(&branch.points, |own| point(response, own)),
        "linear_peak": linear(response, resonance.peak_hz, resonance.receptance),
        "linear": curve(&reference.linear),
        "saturated": reference.saturated.as_ref().map(curve),
    });
    json::merged([json!(job), json::reference(reference), own])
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

fn peak(response: &Response, peak: Peak<'_>) -> Value {
    let own = json!({
        "shift_percent": peak.shift_percent,
        "ratio": peak.ratio,
        "located": peak.is_located,
        "deformations_knees": response.element_knees(peak.point),
        "mode": peak.mode,
        "kind": if peak.harmonic > 1 { "superharmonic" } else { "primary" },
        "harmonic": peak.harmonic,
    });
    json::merged([point(response, peak.point), own])
}
