//! A test by itself: its record, its spectrum, its envelope, and its backbones or modes.

use super::{Property, origin, response_axis, response_spot, titled};
use crate::analysis::extraction::MeasuredPoint;
use crate::formats::measurements::{Measurements, Mode, Quantity, Shape};
use crate::formats::uff;
use crate::numerics::vector;
use crate::present::export::{self, Attachment};
use crate::present::json::each;
use crate::present::number;
use crate::present::panel::{Axis, Cell, Facts, Panel, Series, Spot, Stroke};
use crate::present::report::{Report, Reported};
use crate::study::extraction::{
    EXTRACTIONS, Extraction, ExtractionJob, MeasuredBackbone, TestKind,
};
use serde_json::{Value, json};
use std::sync::Arc;

/// The band about a backbone reaches this many standard errors.
const SHOWN_ERRORS: f64 = 2.0;
/// A spectrum is drawn down to this share of its top.
const SPECTRUM_DEPTH: f64 = 1e-5;
/// With a band chosen, up to this many times its top.
const BEYOND_THE_BAND: f64 = 4.0;
/// More runs than this are drawn with no legend.
const MOST_NAMED_RUNS: usize = 5;

fn title(extraction: &Extraction, what: &str) -> String {
    titled(
        format!("{what} of {}", extraction.channels[extraction.channel]),
        extraction.is_synthetic,
    )
}

/// Vertical lines at both `ends`, as high as the `curve`.
fn marks(name: &str, ends: [f64; 2], [low, high]: [f64; 2]) -> Series {
    let spots = ends.into_iter().flat_map(|end| [[end, low], [end, high], [end, f64::NAN]]);
    Series::new(name, Stroke::Dashed, spots)
}

fn heights(curve: &[Spot]) -> [f64; 2] {
    vector::span(curve.iter().map(|&[_, height]| height))
}

pub(crate) fn record(extraction: &Extraction) -> Panel {
    let mut series = vec![Series::new("", Stroke::Line(0), extraction.record.clone())];
    series.extend(
        extraction.ringing.map(|ends| marks("from the hit", ends, heights(&extraction.record))),
    );
    Panel::plot(
        title(extraction, "Record"),
        Axis::linear("s"),
        Axis::linear(extraction.quantity.unit()),
        series,
    )
}

/// With the `band` that the user has chosen, or else the filter's.
pub(crate) fn spectrum(extraction: &Extraction, band: Option<[f64; 2]>) -> Panel {
    let [lowest, top] = heights(&extraction.spectrum);
    let range = [lowest.max(SPECTRUM_DEPTH * top), top];
    let curve = extraction.spectrum.iter().map(|&[across, up]| [across, up.max(range[0])]);
    let peaks = extraction.peaks.iter().map(|peak| [peak.frequency_hz, peak.height]);
    let mut series = vec![
        Series::new("", Stroke::Line(0), curve),
        Series::new("peaks", Stroke::Marks('v'), peaks),
    ];
    let [_, top_hz] = vector::span(extraction.spectrum.iter().map(|&[across, _]| across));
    let shown = band.map(|[_, high]| [0.0, top_hz.min(BEYOND_THE_BAND * high)]);
    let band = band.or_else(|| extraction.backbones.first()?.passband);
    series.extend(band.map(|ends| marks("band", ends, range)));
    let (what, up) = match extraction.kind {
        TestKind::Frf => ("Magnitude", response_axis(extraction.quantity)),
        _ => ("Spectrum", Axis::logarithmic(format!("{}/Hz", extraction.quantity.unit()))),
    };
    let shown = shown.filter(|_| extraction.kind == TestKind::RingDown);
    Panel::plot(title(extraction, what), Axis { range: shown, ..Axis::linear("Hz") }, up, series)
}

pub(crate) fn responses(extraction: &Extraction) -> Panel {
    let is_named = extraction.runs.len() <= MOST_NAMED_RUNS;
    let series = extraction.runs.iter().enumerate().map(|(index, run)| {
        let spots = run.points.iter().map(|point| response_spot(point, extraction.quantity));
        Series::new(if is_named { &run.name } else { "" }, Stroke::Line(index), spots)
    });
    let what = format!("{} stepped sines", extraction.runs.len());
    Panel::plot(
        title(extraction, &what),
        Axis::linear("Hz"),
        response_axis(extraction.quantity),
        series.collect(),
    )
}

pub(crate) fn envelope(extraction: &Extraction, backbone: &MeasuredBackbone) -> Panel {
    let used = backbone.points.iter().filter_map(|point| Some([point.time?, point.amplitude]));
    let ends = vector::span(backbone.envelope.iter().map(|&[time, _]| time));
    let mut series = vec![
        Series::new("envelope", Stroke::Line(0), backbone.envelope.clone()),
        Series::new("points", Stroke::Marks('o'), used),
    ];
    // A floor far below would only flatten the decay.
    let [lowest, _] = heights(&backbone.envelope);
    let floor = backbone.noise.filter(|&noise| noise > lowest / 100.0);
    series.extend(
        floor.map(|noise| Series::new("noise", Stroke::Dotted, ends.map(|time| [time, noise]))),
    );
    let up = Axis::logarithmic(extraction.quantity.unit());
    Panel::plot(title(extraction, "Envelope"), Axis::linear("s"), up, series)
}

pub(crate) fn backbone(
    extraction: &Extraction,
    backbone: &MeasuredBackbone,
    property: Property,
) -> Panel {
    let moved = |errors: f64| backbone.points.iter().map(move |point| property.spot(point, errors));
    // The points of several runs interleave, so no line joins them.
    let is_curve = extraction.kind != TestKind::SteppedSine;
    let stroke = if is_curve { Stroke::Line(0) } else { Stroke::Marks('o') };
    let mut series = vec![Series::new(origin(extraction.is_synthetic), stroke, moved(0.0))];
    if extraction.kind == TestKind::RingDown {
        let band = moved(-SHOWN_ERRORS).chain([[f64::NAN; 2]]).chain(moved(SHOWN_ERRORS));
        series.insert(0, Series::new("2 standard errors", Stroke::Dotted, band));
    }
    let across = Axis::logarithmic(extraction.quantity.unit());
    Panel::plot(title(extraction, property.name()), across, property.axis(), series)
}

fn amplitude_heading(quantity: Quantity) -> String {
    match quantity {
        Quantity::Unknown => "amplitude".into(),
        known => format!("amplitude ({})", known.unit()),
    }
}

pub(crate) fn points(extraction: &Extraction, backbone: &MeasuredBackbone) -> Panel {
    let row = |point: &MeasuredPoint| {
        vec![
            Cell::significant(point.amplitude, 4),
            Cell::significant(point.frequency_hz, 6),
            Cell::significant(point.frequency_error, 1),
            Cell::significant(point.damping_ratio.map(|ratio| 100.0 * ratio), 4),
            Cell::significant(100.0 * point.damping_error, 1),
        ]
    };
    let amplitude = amplitude_heading(extraction.quantity);
    let columns = [&amplitude, "Hz", "error", "damping %", "error %"];
    Panel::table(title(extraction, "Backbone"), &columns, backbone.points.iter().map(row))
}

/// All that was extracted, as a table that is read back as it is.
pub(crate) fn table(extraction: &Extraction) -> Panel {
    if extraction.kind == TestKind::Frf {
        return modes(extraction, true);
    }
    let mut rows = Vec::new();
    for backbone in &extraction.backbones {
        let name = format!("{} Hz", number::significant(backbone.points[0].frequency_hz, 4));
        rows.extend(backbone.points.iter().map(|point| {
            let values = [
                point.amplitude,
                point.frequency_hz,
                point.damping_ratio.unwrap_or(f64::NAN),
                point.frequency_error,
                point.damping_error,
            ];
            [Cell::text(&name)].into_iter().chain(values.map(Cell::exact)).collect()
        }));
    }
    let amplitude = amplitude_heading(extraction.quantity);
    let columns = [
        "curve",
        &amplitude,
        "frequency (Hz)",
        "damping ratio",
        "frequency error (Hz)",
        "damping error",
    ];
    Panel::table(title(extraction, "Backbones"), &columns, rows)
}

/// Shapes by sensor can be columns of it. Those by node go into a universal file.
pub(crate) fn modes(extraction: &Extraction, has_shapes: bool) -> Panel {
    let at_sensors = |mode: &Mode| match &mode.shape {
        Some(Shape::Sensors(values)) if has_shapes => values.clone(),
        _ => Vec::new(),
    };
    let mut columns = ["mode", "frequency (Hz)", "damping (%)"].map(str::to_owned).to_vec();
    for (name, _) in extraction.modes.iter().take(1).flat_map(at_sensors) {
        columns.extend([format!("{name} re"), format!("{name} im")]);
    }
    let row = |(number, mode): (usize, &Mode)| {
        let mut row = vec![
            Cell::count(number),
            Cell::significant(mode.frequency_hz, 6),
            Cell::significant(mode.damping_ratio.map(|ratio| 100.0 * ratio), 4),
        ];
        row.extend(
            at_sensors(mode).iter().flat_map(|(_, value)| [value.re, value.im].map(Cell::exact)),
        );
        row
    };
    let columns: Vec<&str> = columns.iter().map(String::as_str).collect();
    let title = titled(format!("Modes of {}", extraction.file), extraction.is_synthetic);
    Panel::table(title, &columns, (1..).zip(&extraction.modes).map(row))
}

/// What any of its views can be written as, besides its own data.
pub(crate) fn attachments(extraction: &Extraction) -> Vec<Attachment> {
    let table = table(extraction);
    let as_csv = Box::new(move || export::to_csv(&export::data(&table)));
    if extraction.kind != TestKind::Frf {
        return vec![("points.csv", as_csv)];
    }
    let found = Measurements {
        nodes: extraction.nodes.clone(),
        modes: extraction.modes.clone(),
        ..Measurements::default()
    };
    vec![("modes.csv", as_csv), ("uff", Box::new(move || uff::write(&found)))]
}

pub(crate) fn facts(extraction: &Extraction, backbone: &MeasuredBackbone) -> Facts {
    let [low, top] = [&backbone.points[0], &backbone.points[backbone.points.len() - 1]];
    let range = |of: fn(&MeasuredPoint) -> Option<f64>, digits: usize| {
        let [low, top] = [low, top]
            .map(|point| of(point).map_or("-".into(), |own| number::significant(own, digits)));
        format!("{low} to {top}")
    };
    let mut facts = vec![
        (extraction.quantity.unit(), range(|point| Some(point.amplitude), 3)),
        ("Hz", range(|point| Some(point.frequency_hz), 5)),
        ("%", range(|point| Some(100.0 * point.damping_ratio?), 3)),
        ("points", backbone.points.len().to_string()),
    ];
    facts.extend(
        backbone
            .modal_mass
            .map(|mass| ("modal mass", format!("{} kg", number::significant(mass.abs(), 3)))),
    );
    facts
}

/// For a command and for the report.
pub(crate) fn panels(extraction: &Extraction, band: Option<[f64; 2]>) -> Vec<Panel> {
    let mut panels = match extraction.kind {
        TestKind::RingDown => vec![spectrum(extraction, band)],
        TestKind::SteppedSine => vec![responses(extraction)],
        TestKind::Backbone => Vec::new(),
        TestKind::Frf => vec![spectrum(extraction, band), modes(extraction, false)],
    };
    for own in &extraction.backbones {
        panels.extend(Property::BOTH.map(|property| backbone(extraction, own, property)));
        panels
            .push(Panel::facts("From the lowest amplitude to the highest", facts(extraction, own)));
    }
    panels
}

/// With those of its first so many `backbones`.
pub(crate) fn messages(extraction: &Extraction, backbones: usize) -> Vec<String> {
    extraction.warnings(backbones).chain(&extraction.notes).cloned().collect()
}

pub(super) fn point_to_json(point: &MeasuredPoint) -> Value {
    json!({
        "amplitude": point.amplitude,
        "frequency_hz": point.frequency_hz,
        "damping_ratio": point.damping_ratio,
        "frequency_error_hz": point.frequency_error,
        "damping_error": point.damping_error,
        "time_s": point.time,
    })
}

fn backbones_to_json(extraction: &Extraction) -> impl Iterator<Item = Value> {
    extraction.backbones.iter().map(|backbone| {
        json!({
            "file": extraction.file,
            "channel": extraction.channel + 1,
            "channel_name": extraction.channels[extraction.channel],
            "quantity": extraction.quantity,
            "passband_hz": backbone.passband,
            "noise": backbone.noise,
            "modal_mass": backbone.modal_mass,
            "warnings": backbone.warnings,
            "points": each(&backbone.points, point_to_json),
        })
    })
}

fn modes_to_json(extraction: &Extraction) -> impl Iterator<Item = Value> {
    extraction.modes.iter().map(|mode| {
        let shape = mode.shape.as_ref().map(|shape| match shape {
            Shape::Sensors(values) => each(values, |(name, value)| json!({ "sensor": name, "value": value })),
            Shape::Nodes(values) => each(values, |(node, motion)| json!({ "node": node, "motion": motion })),
        });
        json!({ "file": extraction.file, "frequency_hz": mode.frequency_hz, "damping_ratio": mode.damping_ratio, "shape": shape })
    })
}

pub(crate) fn to_json(all: &[Arc<Extraction>]) -> Value {
    let test = |own: &Arc<Extraction>| {
        json!({
            "file": own.file,
            "kind": own.kind,
            "channels": own.channels,
            "ringing_s": own.ringing,
            "peaks_hz": each(&own.peaks, |peak| peak.frequency_hz.into()),
            "synthetic": own.is_synthetic,
        })
    };
    json!({
        "backbones": all.iter().flat_map(|own| backbones_to_json(own)).collect::<Value>(),
        "modes": all.iter().flat_map(|own| modes_to_json(own)).collect::<Value>(),
        "tests": each(all, test),
        "warnings": all.iter().flat_map(|own| own.warnings(usize::MAX)).collect::<Vec<_>>(),
        "notes": all.iter().flat_map(|own| &own.notes).collect::<Vec<_>>(),
    })
}

impl Reported for ExtractionJob {
    fn report(report: &mut Report<'_>) {
        let all = report.stored(&EXTRACTIONS);
        if all.is_empty() {
            return;
        }
        report.set("extraction", to_json(&all));
        report.note_completeness(all.iter().all(|own| own.failure.is_none()));
        let panels = all.iter().flat_map(|own| panels(own, None)).collect();
        let notes = all.iter().flat_map(|own| {
            messages(own, usize::MAX).into_iter().map(|text| format!("{}: {text}", own.file))
        });
        report.add_section("Tests", panels, notes.collect());
    }
}
