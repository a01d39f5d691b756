//! What made the results of a report.

use crate::present::panel::{Cell, Panel};
use crate::present::report::Report;
use crate::study::spectrum::SpectrumJob;
use crate::study::{Job, Study, store};
use std::collections::BTreeSet;

/// After every analysis, since it lists the results that they took.
pub(crate) fn report(report: &mut Report<'_>) {
    let entries = report.log.entries();
    let solvers: BTreeSet<_> =
        entries.iter().map(|entry| (&entry.kind, entry.solver_version)).collect();
    let oldest = solvers.iter().map(|(_, version)| *version).min();
    report.set("solver", oldest.unwrap_or(SpectrumJob::VERSION).into());
    report.set("results", report.log.to_json());

    let row =
        |(kind, version): (&String, u32)| vec![Cell::text(kind), Cell::count(version as usize)];
    let solvers = Panel::table("Solvers", &["result", "version"], solvers.into_iter().map(row));
    let panels = vec![formats(report.study), solvers, laws(report.study)];
    report.add_section("Versions", panels, Vec::new());
}

fn formats(study: &Study) -> Panel {
    let versions = vec![
        ("jointbench", env!("CARGO_PKG_VERSION").to_owned()),
        ("session format", study.session.data.version.to_string()),
        ("result format", store::FORMAT_VERSION.to_string()),
        ("plugin ABI", jointbench_plugin_api::abi::VERSION.to_string()),
    ];
    Panel::facts("Versions", versions)
}

fn laws(study: &Study) -> Panel {
    let mut rows = Vec::new();
    let data = &study.session.data;
    let mut names: Vec<&String> = data.frf.laws.iter().collect();
    for law in data.contacts.values().flat_map(|table| &table.law) {
        if !names.contains(&law) {
            names.push(law);
        }
    }
    for name in names {
        let Ok(recipe) = study.recipe(name) else { continue };
        for law in recipe.entries.into_iter().filter_map(|entry| entry.law) {
            let digest = format!("{:.16}", law.fingerprint);
            rows.push([name, law.name(), &law.source, &digest].map(Cell::text).into());
        }
    }
    Panel::table("Laws and plugins", &["name", "law", "source", "BLAKE3"], rows)
}
