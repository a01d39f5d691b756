//! What a file from a test holds.

use super::Summary;
use crate::formats::measurements::{Frf, Measurements, Mode, Shape};
use crate::formats::signals::{Measurand, Record, SteppedSine, TabulatedBackbone};
use crate::numerics::vector;
use crate::present::number;
use serde_json::{Value, json};

pub(super) fn summarise(measurements: Measurements) -> Summary {
    let Measurements { nodes, modes, frfs, records, sines, backbones, notes, .. } = measurements;
    let mut counts = format!("nodes {}, modes {}, FRFs {}", nodes.len(), modes.len(), frfs.len());
    let others = [
        ("time records", records.len()),
        ("stepped sines", sines.len()),
        ("backbones", backbones.len()),
    ];
    counts.extend(
        others
            .iter()
            .filter(|(_, count)| *count > 0)
            .map(|(name, count)| format!(", {name} {count}")),
    );
    let mut lines = vec![counts];
    if !modes.is_empty() {
        lines.push("mode  frequency (Hz)  damping (%)  shape points".into());
    }
    for (number, mode) in (1..).zip(&modes) {
        let damping =
            mode.damping_ratio.map_or("-".into(), |ratio| format!("{:.3}", 100.0 * ratio));
        let frequency = mode.frequency_hz;
        let points = shape_points(mode);
        lines.push(format!("{number:4}  {frequency:14.4}  {damping:>11}  {points:12}"));
    }
    if let Some(Shape::Sensors(values)) = modes.iter().find_map(|mode| mode.shape.as_ref()) {
        let names: Vec<&str> = values.iter().map(|(name, _)| name.as_str()).collect();
        lines.push(format!("sensors: {}", names.join(", ")));
    }
    lines.extend(
        (1..).zip(&frfs).map(|(number, frf)| format!("FRF {number}: {}", describe_frf(frf))),
    );
    lines.extend(
        (1..)
            .zip(&records)
            .map(|(number, own)| format!("channel {number}: {}", describe_record(own))),
    );
    lines.extend(sines.iter().map(describe_sine));
    lines.extend(backbones.iter().map(describe_backbone));
    let document = json!({
        "kind": "measurements",
        "nodes": nodes.len(),
        "modes": modes.iter().map(mode_document).collect::<Value>(),
        "frfs": frfs.iter().map(frf_document).collect::<Value>(),
        "records": records.iter().map(record_document).collect::<Value>(),
        "stepped_sines": sines.iter().map(sine_document).collect::<Value>(),
        "backbones": backbones.iter().map(backbone_document).collect::<Value>(),
    });
    Summary { document, lines, notes }
}

fn largest(record: &Record) -> f64 {
    vector::maximum(record.values.iter().map(|value| value.abs()))
}

fn describe_record(record: &Record) -> String {
    let unit = match record.measurand {
        Measurand::Motion(quantity) => quantity.unit(),
        Measurand::Force => "N",
    };
    format!(
        "{}, {}, up to {} {unit}, {} samples at {} Hz from {} s",
        record.name,
        record.measurand.name(),
        number::significant(largest(record), 4),
        number::count(record.values.len()),
        number::short(record.interval.recip()),
        number::short(record.start)
    )
}

fn record_document(record: &Record) -> Value {
    json!({
        "name": record.name,
        "quantity": record.measurand.name(),
        "samples": record.values.len(),
        "sample_rate_hz": record.interval.recip(),
        "start_s": record.start,
        "largest": largest(record),
    })
}

fn describe_sine(sine: &SteppedSine) -> String {
    let [low, high] = vector::span(sine.frequencies_hz.iter().copied());
    let forces = sine.forces.as_ref().map_or("no force".into(), |forces| {
        let [least, most] = vector::span(forces.iter().map(|own| own.norm()))
            .map(|own| number::significant(own, 3));
        format!("{least} to {most} N")
    });
    let SteppedSine { run, channel, quantity, responses, .. } = sine;
    format!(
        "{run}: {channel}, {}, {} points, {low:.3} to {high:.3} Hz, {forces}",
        quantity.name(),
        responses.len()
    )
}

fn sine_document(sine: &SteppedSine) -> Value {
    json!({
        "run": sine.run,
        "channel": sine.channel,
        "quantity": sine.quantity,
        "points": sine.responses.len(),
        "from_hz": sine.frequencies_hz.first(),
        "to_hz": sine.frequencies_hz.last(),
        "largest": vector::maximum(sine.responses.iter().map(|own| own.norm())),
        "largest_force": sine.forces.as_ref().map(|forces| vector::maximum(forces.iter().map(|own| own.norm()))),
        "has_phase": sine.has_phase,
    })
}

fn describe_backbone(backbone: &TabulatedBackbone) -> String {
    let [low, high] = vector::span(backbone.rows.iter().map(|row| row.frequency_hz));
    format!(
        "{}: {}, {} points, {low:.3} to {high:.3} Hz",
        backbone.name,
        backbone.quantity.name(),
        backbone.rows.len()
    )
}

fn backbone_document(backbone: &TabulatedBackbone) -> Value {
    json!({ "name": backbone.name, "quantity": backbone.quantity, "points": backbone.rows })
}

fn shape_points(mode: &Mode) -> usize {
    match &mode.shape {
        Some(Shape::Sensors(values)) => values.len(),
        Some(Shape::Nodes(values)) => values.len(),
        None => 0,
    }
}

fn mode_document(mode: &Mode) -> Value {
    let sensors = match &mode.shape {
        Some(Shape::Sensors(values)) => Some(values),
        _ => None,
    };
    json!({
        "frequency_hz": mode.frequency_hz,
        "damping_ratio": mode.damping_ratio,
        "model_mode": mode.model_mode,
        "shape_points": shape_points(mode),
        "sensors": sensors,
    })
}

fn frf_document(frf: &Frf) -> Value {
    let points = frf.frequencies_hz.iter().zip(&frf.values);
    let peak = points.max_by(|a, b| a.1.norm().total_cmp(&b.1.norm()));
    json!({
        "name": frf.name,
        "response": frf.response,
        "reference": frf.reference,
        "quantity": frf.quantity,
        "has_phase": frf.has_phase,
        "points": frf.values.len(),
        "from_hz": frf.frequencies_hz.first(),
        "to_hz": frf.frequencies_hz.last(),
        "peak": peak.map(|(frequency, value)| json!({ "frequency_hz": frequency, "value": value })),
    })
}

fn describe_frf(frf: &Frf) -> String {
    let quantity = frf.quantity.name();
    let mut parts = vec![frf.name.clone(), format!("{quantity} per force")];
    parts.extend(frf.response.map(|at| format!("response {at}")));
    parts.extend(frf.reference.map(|at| format!("reference {at}")));
    parts.push(format!("{} points", frf.values.len()));
    let range = frf.frequencies_hz.first().zip(frf.frequencies_hz.last());
    parts.extend(range.map(|(first, last)| format!("{first:.3} to {last:.3} Hz")));
    parts.join(", ")
}
