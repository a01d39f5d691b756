//! The Time tab: integration in time under a sine, a sweep, a ring-down, an impact or a history.

use super::AUTOMATIC;
use crate::analysis::reduction::Method;
use crate::present::number;
use crate::present::panel::Panel;
use crate::present::views::time;
use crate::session::schema::{LoadKind, Onset};
use crate::study::transient::{Transient, TransientJob};
use crate::tui::builder::{Builder, Case};
use crate::tui::page::{Field, Pick, Target};
use crate::tui::scheduler::Launch;

const VIEWS: [&str; 9] = [
    "waveform",
    "envelope",
    "loop",
    "harmonics",
    "energy",
    "free frequency",
    "record",
    "load",
    "section",
];
const LOADS: [(&str, LoadKind); 5] = [
    ("sine", LoadKind::Sine),
    ("sweep", LoadKind::Sweep),
    ("ring-down", LoadKind::RingDown),
    ("impact", LoadKind::Impact),
    ("history", LoadKind::History),
];
const STARTS: [(&str, Onset); 2] = [("branch", Onset::Branch), ("rest", Onset::Rest)];
const MODELS: [(&str, Method); 2] = [("full", Method::Condensed), ("reduced", Method::Residual)];

pub(super) fn build(builder: &mut Builder<'_>) {
    let mut views = builder.views(&VIEWS, &["waveform", "loop", "envelope", "energy"]);
    let job = choose_job(builder);
    // Until the user picks a view, a sweep or a ring-down opens on its envelope, and the others
    // that are no sine on their record.
    let has_picked_view = builder.selection.picks.contains_key(&Pick::View(builder.tab));
    if job.load != LoadKind::Sine && !has_picked_view {
        let main = if job.load.is_aperiodic() { "record" } else { "envelope" };
        views.retain(|view| *view != main);
        views[0] = main;
        builder.page.fields[0].value = main.into();
    }
    // A full shell model takes many seconds; the others are quick enough to run by themselves.
    let is_quick = job.method == Method::Residual || !builder.study.session.data.has_geometry();
    let launch = if is_quick { Launch::Now } else { Launch::OnRequest };
    let Some(result) = builder.want_all("transient", vec![job], launch).pop() else { return };
    builder.show(&views, |builder, view| {
        Some(match view {
            "waveform" => time::waveform(&result),
            "envelope" => time::envelope(&result),
            "loop" => time::hysteresis(&result, choose_element(builder, &result)),
            "harmonics" => time::harmonics(&result),
            "energy" => time::energy(&result),
            "record" if !result.history.record.is_empty() => time::record(&result),
            "load" if result.job.load.is_aperiodic() => time::applied_load(&result),
            "section" if result.job.load == LoadKind::Sine => time::section(&result),
            "section" => Panel::text(
                "Poincaré section",
                "This view belongs to a sine. Set the load to that.",
            ),
            "record" | "load" => Panel::text(
                "Record",
                "This view belongs to an impact or a history, and the record to a ring-down too. Set the load to one of those.",
            ),
            _ if result.job.load.is_free() => time::free_frequency(&result),
            _ => Panel::text(
                "Free frequency",
                "This view belongs to a ring-down or an impact. Set the load to one of those.",
            ),
        })
    });
    builder.page.attachments = time::attachments(&result);
    builder.page.facts.push(("Result", time::facts(&result)));
    builder.page.notes.clone_from(&result.history.warnings);
}

/// Adds the fields, and returns the job that they describe.
fn choose_job(builder: &mut Builder<'_>) -> TransientJob {
    let study = builder.study;
    let table = &study.session.data.transient;
    let Case { law, mode, level, control, sensor } = builder.case();
    let defaults = study.transient_job(&law, level, Some(mode));
    let load = builder.choose_value("load", Pick::Load, LOADS, defaults.load);
    let is_level = |field: &&mut Field| matches!(field.target, Target::NumberPick(Pick::Level));
    if load == LoadKind::History
        && let Some(field) = builder.page.fields.iter_mut().find(is_level)
    {
        field.value = "the file's".into();
        field.options.clear();
    }
    let frequency_hz = match builder.selection.picks.get(&Pick::Frequency) {
        Some(text) => text.parse().ok(),
        None => defaults.frequency_hz,
    };
    let frequency_text = frequency_hz.map_or(AUTOMATIC.into(), number::short);
    if !load.is_aperiodic() {
        builder.field("at, Hz", frequency_text, Vec::new(), Target::NumberPick(Pick::Frequency));
    }
    let start = match load {
        LoadKind::RingDown => Onset::Branch,
        LoadKind::Impact | LoadKind::History => Onset::Rest,
        _ => {
            builder.choose_value("start", Pick::Start, STARTS, table.start.unwrap_or(Onset::Branch))
        }
    };
    let method = builder.choose_value("model", Pick::Integrator, MODELS, defaults.method);
    builder.key("steps", "transient.steps_per_period", table.steps_per_period, &[]);
    match load {
        LoadKind::Sweep => builder.key("to, Hz", "transient.sweep_to", AUTOMATIC, &[]),
        LoadKind::Impact => builder.key("pulse", "transient.pulse", AUTOMATIC, &[]),
        LoadKind::History => builder.key("file", "transient.file", "", &[]),
        LoadKind::Sine | LoadKind::RingDown => {}
    }
    if load == LoadKind::Sweep || load.is_aperiodic() {
        builder.key("duration", "transient.duration", AUTOMATIC, &[]);
    }
    let amplitude = builder.selection.start_amplitude.or(defaults.amplitude);
    let includes_isolas = builder.selection.starts_on_isola && control.is_none();
    TransientJob {
        includes_isolas,
        frequency_hz,
        amplitude,
        load,
        start,
        method,
        control,
        sensor,
        ..defaults
    }
}

fn choose_element(builder: &mut Builder<'_>, result: &Transient) -> usize {
    let mut options = vec!["busiest".to_owned()];
    options.extend((1..=result.joints.elements.len()).map(|number| number.to_string()));
    match builder.choose("element", Pick::Element, options) {
        0 => time::busiest_element(result),
        number => number - 1,
    }
}
