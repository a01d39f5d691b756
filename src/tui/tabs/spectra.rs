//! The Spectra tab: modes, the linear response, and sweeps.

use crate::analysis::calibration::Correlation;
use crate::present::panel::{Content, Facts, Panel};
use crate::present::views::shape::{self, Drawing};
use crate::present::views::{spectra, sweep};
use crate::present::{files, number};
use crate::study::calibration::ComparisonJob;
use crate::study::outline::Outline;
use crate::study::spectrum::{BroadbandJob, Mode, Spectrum, SpectrumJob};
use crate::study::sweep::SweepJob;
use crate::tui::builder::Builder;
use crate::tui::keys::Action;
use crate::tui::page::{Pick, Target};
use crate::tui::scheduler::Launch;
use std::f64::consts::TAU;
use std::sync::Arc;

/// Of a moving shape: two seconds, at eight frames a second.
const FRAMES_PER_PERIOD: f64 = 16.0;
const SWEEPS: [(&str, SweepJob); 3] = [
    ("mesh sweep", SweepJob::Mesh),
    ("spring sweep", SweepJob::Translational),
    ("torsion sweep", SweepJob::Rotational),
];

pub(super) fn build(builder: &mut Builder<'_>) {
    let views = choose_views(builder);
    match SWEEPS.iter().find(|(name, _)| *name == views[0]) {
        Some(&(name, job)) => build_sweep(builder, name, job),
        None => build_modes(builder, &views),
    }
}

/// Offers only the views that this session has the inputs for.
fn choose_views(builder: &mut Builder<'_>) -> Vec<&'static str> {
    let data = &builder.study.session.data;
    let mut names = vec!["modes", "shape"];
    if data.is_excited() {
        names.push("response");
    }
    let mut companions = vec!["shape", "response", "modes"];
    companions.retain(|name| names.contains(name));
    let has_mesh_size = data.model.mesh_size.is_some();
    let has_fasteners = data.has_geometry() && !data.joints.is_empty();
    for (name, job) in SWEEPS {
        let is_offered = if job == SweepJob::Mesh { has_mesh_size } else { has_fasteners };
        if is_offered {
            names.push(name);
        }
    }
    builder.views(&names, &companions)
}

fn build_modes(builder: &mut Builder<'_>, views: &[&'static str]) {
    let study = builder.study;
    let data = &study.session.data;
    let outline = builder.outline();
    let spectrum = builder.want("spectrum", SpectrumJob);
    let count = spectrum.as_ref().map_or(data.spectra.modes, |spectrum| spectrum.modes.len());
    let index = builder.choose("mode", Pick::Shape, 1..=count);
    builder.key("count", "spectra.modes", data.spectra.modes, &[]);
    super::fasteners_field(builder);
    let Some((outline, spectrum)) = outline.zip(spectrum) else { return };
    if spectrum.is_in_doubt || data.model.rigid_body_modes.is_some() {
        builder.key("rigid modes", "model.rigid_body_modes", super::AUTOMATIC, &[]);
    }
    builder.page.notes.clone_from(&spectrum.warnings);
    let correlation =
        if study.has_measured_modes() { builder.want("comparison", ComparisonJob) } else { None };
    let correlation = correlation.as_deref();
    let mode = spectrum.modes.get(index);
    if let Some(mode) = mode.filter(|_| views[0] != "shape") {
        let ratio = format!("{} %", number::fixed(100.0 * mode.damping_ratio, 2));
        builder.field("damping", ratio, Vec::new(), Target::ModalRatio(index + 1));
        builder.key("loss factor", "damping.loss_factor", 0, &[]);
    }
    builder.offer_measured_damping();
    builder.show(views, |builder, view| match view {
        "modes" => {
            let table = spectra::table(&spectrum, correlation, data.measured.synthetic);
            Some(table.with_selected_row(Some(index)))
        }
        "shape" => Some(match mode {
            Some(_) => shape_panel(builder, &outline, &spectrum, index),
            None => Panel::text("Shape", "The model has no elastic mode."),
        }),
        _ => response(builder, &outline, view == views[0]),
    });
    if let Some(mode) = mode {
        builder.page.actions.extend((!outline.nodes.is_empty()).then_some(Action::Animate));
        let origin = if data.measured.synthetic { "synthetic" } else { "measured" };
        builder.page.facts.push(("This mode", mode_facts(mode, index + 1, correlation, origin)));
    }
    if views[0] != "response" {
        builder.page.attachments = files::of_modes(outline, spectrum);
    }
}

fn shape_panel(
    builder: &mut Builder<'_>,
    outline: &Arc<Outline>,
    spectrum: &Arc<Spectrum>,
    index: usize,
) -> Panel {
    let phase = TAU * builder.selection.frame as f64 / FRAMES_PER_PERIOD;
    let mut drawings = [
        ("contours", Drawing::Contours),
        (super::DEFORMED, Drawing::Deformed),
        (super::ANIMATED, Drawing::Moving(phase.cos())),
    ];
    if shape::usual_drawing(outline) != Drawing::Contours {
        drawings.rotate_left(1);
    }
    let mut drawing = Drawing::Contours;
    if !outline.nodes.is_empty() {
        let names = drawings.iter().map(|(name, _)| name);
        (_, drawing) = drawings[builder.choose("drawn", Pick::Drawing, names)];
    }
    let usual = shape::usual_projection(outline, &spectrum.modes[index], drawing);
    let camera = builder.camera_with_field(outline, usual);
    let panel = shape::panel(outline, spectrum, index, camera, drawing);
    builder.page.is_animated =
        matches!((drawing, &panel.content), (Drawing::Moving(_), Content::Map(_)));
    panel
}

/// `origin` labels the measured frequency that the mode is paired with.
fn mode_facts(
    mode: &Mode,
    mode_number: usize,
    correlation: Option<&Correlation>,
    origin: &'static str,
) -> Facts {
    let mut facts = vec![("model", format!("{} Hz", number::significant(mode.frequency_hz, 5)))];
    if let Some(correlation) = correlation
        && let Some(pair) = correlation.pairs.iter().find(|pair| pair.model_mode == mode_number)
    {
        facts.push((origin, format!("{} Hz", number::significant(pair.measured_hz, 5))));
        facts.push(("error", format!("{} %", number::signed(pair.error_percent(), 2))));
    }
    let percent = |share: f64| format!("{} %", number::fixed(100.0 * share, 2));
    facts.push(("damping", percent(mode.damping_ratio)));
    facts.push(("in joints", percent(mode.joint_energy_share)));
    facts
}

fn response(builder: &mut Builder<'_>, outline: &Arc<Outline>, is_main: bool) -> Option<Panel> {
    let sensor =
        builder.choose("sensor", Pick::Sensor, outline.sensors.iter().map(|sensor| &sensor.name));
    let ordinate = builder.ordinate();
    let curve = builder.want("broadband", BroadbandJob)?;
    let (measured, notes) = builder.study.measured_curves(outline);
    let sensor_name = &outline.sensors.get(sensor)?.name;
    let panel = spectra::broadband(&curve, sensor, sensor_name, ordinate, &measured);
    builder.page.notes.extend(notes);
    if is_main && ordinate.base.is_none() {
        let outline = outline.clone();
        let write = move || files::linear_uff(&outline, &curve);
        builder.page.attachments.push(("uff", Box::new(write)));
    }
    Some(panel)
}

fn build_sweep(builder: &mut Builder<'_>, name: &'static str, job: SweepJob) {
    let table = &builder.study.session.data.sweeps;
    let shows_table = builder.choose("as", Pick::Sweep, ["plot", "table"]) == 1;
    builder.key("modes", "sweeps.modes", table.modes, &[]);
    if job == SweepJob::Mesh {
        builder.list_key("sizes", "sweeps.mesh_sizes", [super::AUTOMATIC]);
    } else {
        builder.list_key("decades", "sweeps.decades", table.decades);
    }
    if let Some(swept) = builder.want_all(name, vec![job], Launch::OnRequest).pop() {
        let mut panels = Vec::from(sweep::panels(&swept));
        if shows_table {
            panels.reverse();
        }
        panels.truncate(1 + builder.most_companions);
        builder.page.panels = panels;
        builder.page.notes = sweep::notes(&swept);
    }
}
