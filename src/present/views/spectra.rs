//! The modes and the linear response.

use super::projection::Camera;
use super::shape;
use super::{MOST_MAPS, Ordinate};
use crate::analysis::calibration::Correlation;
use crate::analysis::linear::LinearCurve;
use crate::numerics::vector;
use crate::present::files;
use crate::present::json::each;
use crate::present::panel::{Cell, Panel, Series, Stroke};
use crate::present::report::{Report, Reported};
use crate::study::calibration::COMPARISON;
use crate::study::measured_frfs::MeasuredCurve;
use crate::study::outline::Outline;
use crate::study::spectrum::{LINEAR_RESPONSE, MODES, Spectrum, SpectrumJob};
use serde_json::{Value, json};
use std::sync::Arc;

/// A column with nothing to say is left out.
pub(crate) fn table(
    spectrum: &Spectrum,
    measured: Option<&Correlation>,
    is_synthetic: bool,
) -> Panel {
    let pairs = measured.map_or(&[][..], |correlation| &correlation.pairs);
    let columns = [
        ("mode", true),
        ("Hz", true),
        (if is_synthetic { "synthetic" } else { "measured" }, !pairs.is_empty()),
        ("error %", !pairs.is_empty()),
        ("MAC", pairs.iter().any(|pair| pair.mac.is_some())),
        ("damping %", spectrum.modes.iter().any(|mode| mode.damping_ratio != 0.0)),
        ("joints %", spectrum.modes.iter().any(|mode| mode.joint_energy_share > 0.0)),
    ];
    let rows = (1..).zip(&spectrum.modes).map(|(number, mode)| {
        let pair = pairs.iter().find(|pair| pair.model_mode == number);
        let cells = [
            Cell::count(number),
            Cell::significant(mode.frequency_hz, 6),
            Cell::significant(pair.map(|pair| pair.measured_hz), 5),
            Cell::signed(pair.map(|pair| pair.error_percent()), 2),
            Cell::fixed(pair.and_then(|pair| pair.mac), 2),
            Cell::fixed(100.0 * mode.damping_ratio, 2),
            Cell::fixed(100.0 * mode.joint_energy_share, 3),
        ];
        let cells = cells.into_iter().zip(columns);
        cells.filter_map(|(cell, (_, is_shown))| is_shown.then_some(cell)).collect()
    });
    let names: Vec<&str> =
        columns.iter().filter_map(|&(name, is_shown)| is_shown.then_some(name)).collect();
    let title = format!("Elastic modes, after {} rigid-body modes", spectrum.rigid_body_modes);
    Panel::table(title, &names, rows)
}

/// The measured FRFs of a sensor, within a band.
pub(super) fn measured_series(
    measured: &[MeasuredCurve],
    sensor: usize,
    ordinate: Ordinate,
    [low, high]: [f64; 2],
    first_colour: usize,
) -> Vec<Series> {
    let own = measured.iter().filter(|curve| curve.sensor.is_none_or(|index| index == sensor));
    let series = |(colour, curve): (usize, &MeasuredCurve)| {
        let in_band = curve.points.iter().filter(|(frequency, _)| (low..=high).contains(frequency));
        Series::new(&curve.label, Stroke::Line(colour), ordinate.spots(in_band.copied()))
    };
    (first_colour..).zip(own).map(series).collect()
}

pub(crate) fn broadband(
    curve: &LinearCurve,
    sensor: usize,
    name: &str,
    ordinate: Ordinate,
    measured: &[MeasuredCurve],
) -> Panel {
    let band = vector::span(curve.frequencies_hz.iter().copied());
    let mut series = vec![Series::new("model", Stroke::Line(1), ordinate.of_curve(curve, sensor))];
    series.extend(measured_series(measured, sensor, ordinate, band, 2));
    let title = format!("Linear {} at sensor {name}", ordinate.name().to_lowercase());
    let [across, up] = ordinate.axes();
    Panel::plot(title, across, up, series)
}

pub(crate) fn to_json(outline: &Outline, spectrum: &Spectrum) -> Value {
    json!({
        "dofs": spectrum.dofs,
        "rigid_body_modes": spectrum.rigid_body_modes,
        "frequencies_hz": each(&spectrum.modes, |mode| mode.frequency_hz.into()),
        "damping_ratios": each(&spectrum.modes, |mode| mode.damping_ratio.into()),
        "joint_energy_shares": each(&spectrum.modes, |mode| mode.joint_energy_share.into()),
        "shapes_at_sensors": each(&spectrum.modes, |mode| json!(mode.at_sensors)),
        "nodes": outline.nodes.len(),
        "elements": outline.cells.len(),
        "fasteners": outline.fasteners.len(),
        "mass": outline.mass,
        "notes": outline.notes,
        "rigid_body_frequencies_hz": spectrum.rigid_frequencies_hz,
        "warnings": spectrum.warnings,
    })
}

impl Reported for SpectrumJob {
    fn report(report: &mut Report<'_>) {
        let outline = report.outline.clone();
        let spectra = report.stored(&MODES);
        report.set_list("modes", &spectra, |spectrum| to_json(&outline, spectrum));
        let Some(spectrum) = spectra.first() else { return };

        let comparisons = report.stored(&COMPARISON);
        let is_synthetic = report.study.session.data.measured.synthetic;
        let mut panels = vec![table(spectrum, comparisons.first().map(Arc::as_ref), is_synthetic)];
        let (measured, mut notes) = report.study.measured_curves(&outline);
        let sensor_name = outline.sensors.first().map_or("1", |sensor| &sensor.name);
        for curve in report.stored(&LINEAR_RESPONSE) {
            panels.push(broadband(
                &curve,
                0,
                sensor_name,
                Ordinate::of(&report.study.session.data),
                &measured,
            ));
        }
        let drawing = shape::usual_drawing(&outline);
        for (index, mode) in spectrum.modes.iter().enumerate().take(MOST_MAPS) {
            let camera = Camera::new(shape::usual_projection(&outline, mode, drawing));
            panels.push(shape::panel(&outline, spectrum, index, camera, drawing));
        }
        notes.extend(spectrum.warnings.iter().cloned());
        report.add_section("Modes", panels, notes);
        for (ending, write) in files::of_modes(outline, spectrum.clone()) {
            report.add_file(format!("modes.{ending}"), write());
        }
    }
}
