//! The Test tab: a record or stepped sines, the backbone that they give, and the laws fitted to it.

use super::AUTOMATIC;
use crate::formats::measurements::Quantity;
use crate::present::number;
use crate::present::panel::Panel;
use crate::present::views::test::{Property, extraction, identification};
use crate::study::extraction::{Extraction, ExtractionJob, TestKind};
use crate::study::identification::IdentificationJob;
use crate::tui::builder::Builder;
use crate::tui::keys::Action;
use crate::tui::page::{Pick, Target};
use crate::tui::scheduler::Launch;

const NO_TESTS: &str = "There is no test yet. Press o and name a file: a ring-down, stepped sines, a backbone or FRFs, as a table, a universal file, .xlsx, .mat or .npz.";
const FIT_VIEWS: [&str; 6] =
    ["fit", "residuals", "parameters", "correlations", "laws", "convergence"];
/// What a channel with no known unit may be given.
const UNITS: [&str; 5] = ["m/s2", "g", "mm/s", "mm", "um"];

pub(super) fn build(builder: &mut Builder<'_>) {
    let tests = &builder.study.session.data.tests;
    let labels: Vec<String> =
        (1..).zip(tests).map(|(number, test)| label(number, test.name())).collect();
    if labels.is_empty() {
        return builder.page.panels.push(Panel::text("Test", NO_TESTS));
    }
    let picked = builder.selection.picks.get(&Pick::Test);
    let test = labels.iter().position(|own| Some(own) == picked).unwrap_or(0);
    // The stale result may be that of another test.
    let found =
        builder.want("test", ExtractionJob { test }).filter(|own| own.file == tests[test].name());
    let own_views: &[&str] = match found.as_ref().map(|own| own.kind) {
        Some(TestKind::RingDown) | None => {
            &["record", "spectrum", "envelope", "backbone", "points"]
        }
        Some(TestKind::SteppedSine) => &["responses", "backbone", "points"],
        Some(TestKind::Backbone) => &["backbone", "points"],
        Some(TestKind::Frf) => &["spectrum", "modes"],
    };
    let views = builder.views(&[own_views, &FIT_VIEWS].concat(), own_views);
    if labels.len() > 1 {
        builder.choose("test", Pick::Test, labels);
    }
    add_test_fields(builder, test, found.as_deref());
    if FIT_VIEWS.contains(&views[0]) {
        return build_fit(builder, test, views[0]);
    }
    let Some(found) = found else { return };
    let band = tests[test].band_hz();
    for view in &views {
        let room = 1 + builder.most_companions;
        let panels = panels_of(&found, view, band);
        if builder.page.panels.is_empty() || builder.page.panels.len() + panels.len() <= room {
            builder.page.panels.extend(panels);
        }
    }
    builder
        .page
        .facts
        .extend(found.backbones.first().map(|own| ("Backbone", extraction::facts(&found, own))));
    builder.page.notes = extraction::messages(&found, 1);
    if found.failure.is_none() {
        builder.page.attachments = extraction::attachments(&found);
    }
}

pub(in crate::tui) fn label(number: usize, name: &str) -> String {
    format!("{number} {name}")
}

fn panels_of(found: &Extraction, view: &str, band: Option<[f64; 2]>) -> Vec<Panel> {
    match (view, found.backbones.first()) {
        ("record", _) => vec![extraction::record(found)],
        ("spectrum", _) => vec![extraction::spectrum(found, band)],
        ("responses", _) => vec![extraction::responses(found)],
        ("modes", _) if found.failure.is_none() => vec![extraction::modes(found, false)],
        ("envelope", Some(own)) => vec![extraction::envelope(found, own)],
        ("backbone", Some(own)) => {
            Property::BOTH.map(|property| extraction::backbone(found, own, property)).into()
        }
        ("points", Some(own)) => vec![extraction::points(found, own)],
        _ => vec![Panel::text("Nothing was extracted", found.failure.clone().unwrap_or_default())],
    }
}

fn add_test_fields(builder: &mut Builder<'_>, test: usize, found: Option<&Extraction>) {
    let key = |name: &str| format!("tests.{test}.{name}");
    let table = &builder.study.session.data.tests[test];
    let channels = found.map_or(Vec::new(), |own| own.channels.clone());
    let given = table.channel.as_ref().map_or(AUTOMATIC.into(), |own| own.0.clone());
    let channel = found.map_or(given, |own| own.channels[own.channel].clone());
    builder.field("channel", channel.clone(), channels, Target::Key(key("channel")));
    if found.is_some_and(|own| own.quantity == Quantity::Unknown && own.kind == TestKind::RingDown)
        && !channel.contains('.')
    {
        let headings = UNITS.map(|unit| format!("{channel} ({unit})")).into();
        builder.field(
            "unit",
            "unknown".into(),
            headings,
            Target::Key(key(&format!("columns.{channel}"))),
        );
    }
    let text_of = |band: [f64; 2]| band.map(number::short).join(", ");
    let of_peaks = found.iter().flat_map(|own| &own.peaks).map(|peak| text_of(peak.band));
    let bands = [AUTOMATIC.to_owned()].into_iter().chain(of_peaks).collect();
    builder.field(
        "band, Hz",
        table.band_hz().map_or(AUTOMATIC.into(), text_of),
        bands,
        Target::Band(key("band")),
    );
    match found.map(|own| own.kind) {
        Some(TestKind::RingDown) | None => {
            builder.list_key("window, s", &key("window"), [AUTOMATIC])
        }
        Some(TestKind::Frf) => builder.key("force", &key("force"), AUTOMATIC, &[]),
        _ if table.force.is_some() => builder.key("force", &key("force"), AUTOMATIC, &[]),
        _ => {}
    }
}

fn add_fit_fields(builder: &mut Builder<'_>, test: usize) {
    let study = builder.study;
    let data = &study.session.data;
    let key = |name: &str| format!("tests.{test}.{name}");
    builder.list_key("amplitudes", &key("amplitudes"), [AUTOMATIC]);
    let names =
        if study.fits_an_oscillator() { study.joint_law_names() } else { study.law_names() };
    let named = &data.identification.laws;
    let shown = if named.is_empty() { AUTOMATIC.into() } else { named.join(", ") };
    builder.field("laws", shown, [vec![AUTOMATIC.into()], names].concat(), Target::Laws);
    builder.list_key("fit", "identification.fit", [AUTOMATIC]);
    if data.has_structure() {
        builder.key("oscillator", "identification.oscillator", false, &["false", "true"]);
    }
    if !study.fits_an_oscillator() {
        builder.key("mode", &key("mode"), AUTOMATIC, &[]);
        let outline = builder.outline().unwrap_or_default();
        let sensors: Vec<&str> = outline.sensors.iter().map(|own| own.name.as_str()).collect();
        builder.key("sensor", &key("sensor"), AUTOMATIC, &[&[AUTOMATIC], &sensors[..]].concat());
    }
    if data.tests.len() > 1 {
        builder.key("predict", &key("predict"), false, &["false", "true"]);
    }
}

fn build_fit(builder: &mut Builder<'_>, test: usize, view: &str) {
    add_fit_fields(builder, test);
    let study = builder.study;
    let is_quick = study.fits_an_oscillator() || !study.session.data.has_geometry();
    let launch = if is_quick { Launch::Now } else { Launch::OnRequest };
    let fits = identification::ranked(builder.want_all(
        "identification",
        IdentificationJob::all(study),
        launch,
    ));
    let Some(best) = fits.first() else { return };
    let drawn = &fits[..fits.len().min(1 + builder.most_companions)];
    let mut panels = match view {
        "fit" => identification::overlays(drawn, test),
        "residuals" => identification::residuals(best, test),
        "parameters" => vec![identification::parameters(best)],
        "correlations" => vec![identification::correlations(best)],
        "laws" => vec![identification::ranking(&fits)],
        _ => vec![identification::convergence(&fits)],
    };
    let companions = match view {
        "fit" => [identification::residuals(best, test), vec![identification::parameters(best)]],
        "parameters" => {
            [identification::overlays(drawn, test), vec![identification::correlations(best)]]
        }
        _ => [identification::overlays(drawn, test), vec![identification::parameters(best)]],
    };
    for companion in companions {
        if panels.len() + companion.len() <= 1 + builder.most_companions {
            panels.extend(companion);
        }
    }
    builder.page.panels = panels;
    builder.page.facts.push(("RMS errors", identification::facts(best)));
    if best.follows_data.is_some() && !builder.scheduler.shows_stale && !builder.scheduler.is_busy()
    {
        builder.page.notes = [&best.warnings[..], &best.notes].concat();
        builder.page.actions.push(Action::Apply);
        builder.page.identified = Some(best.clone());
    }
}
