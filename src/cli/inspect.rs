//! `inspect`: what a data file or a run holds.

mod measurements;
mod run;

use super::command::{Passed, Runnable};
use super::flags::Common;
use super::output;
use super::test_flags::ReadingFlags;
use crate::error::Result;
use crate::fe::element::MassForm;
use crate::formats::kind::{self, Kind};
use crate::formats::matrix::{self, LabelledMatrix, Location, MatrixFile, Request, Role};
use crate::formats::modal_test;
use crate::formats::nastran::{self, Deck};
use crate::formats::reading::Reading;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A file from a test, a Nastran deck, a matrix file or the folder of a run
    file: PathBuf,
    #[command(flatten)]
    reading: ReadingFlags,
}

/// The same facts for programs and for people.
struct Summary {
    document: Value,
    lines: Vec<String>,
    notes: Vec<String>,
}

impl Runnable for Arguments {
    const HAS_VIEW: bool = false;

    fn run(&self, common: &Common) -> Result<Passed> {
        let path = &self.file;
        let summary = if path.is_dir() {
            run::summarise(path)
        } else {
            summarise_file(path, &self.reading.reading()?)
        };
        let Summary { mut document, mut lines, notes } = summary?;
        if common.json {
            document["notes"] = json!(notes);
            output::print_json(&document);
        } else {
            lines.extend(notes.iter().map(|note| format!("note: {note}")));
            output::print(&lines.join("\n"));
        }
        Ok(true)
    }
}

fn summarise_file(path: &Path, reading: &Reading) -> Result<Summary> {
    // Only a test has columns to name.
    let kind =
        if *reading == Reading::default() { kind::identify(path)? } else { Kind::Measurements };
    Ok(match kind {
        Kind::Deck => summarise_deck(nastran::read(path)?),
        Kind::Matrices => summarise_matrices(&matrix::read(Location::of(path), None)?),
        Kind::Measurements | Kind::Text => {
            measurements::summarise(modal_test::read(path, reading)?)
        }
    })
}

fn summarise_deck(deck: Deck) -> Summary {
    let mut bushes: BTreeMap<u64, usize> = BTreeMap::new();
    for connector in deck.connectors.iter().filter(|connector| connector.is_bush()) {
        *bushes.entry(connector.property.unwrap_or_default()).or_default() += 1;
    }
    let coupled_mass = deck.model.mass_form == MassForm::Consistent;
    let counts = [
        ("nodes", deck.grids.len()),
        ("supported_nodes", deck.grids.iter().filter(|grid| grid.fixed.contains(&true)).count()),
        ("scalar_points", deck.model.scalar_points),
        ("shells", deck.count(&["CQUAD", "CTRIA", "CSHEAR"])),
        ("shell_properties", deck.count(&["PSHELL", "PCOMP", "PSHEAR"])),
        ("beams", deck.count(&["CBAR", "CBEAM", "CROD", "CONROD", "CTUBE"])),
        ("solids", deck.count(&["CHEXA", "CPENTA", "CTETRA"])),
        ("materials", deck.count(&["MAT"])),
        ("bushes", deck.count(&["CBUSH"])),
        ("fasteners", deck.count(&["CFAST", "CWELD"])),
        ("springs", deck.count(&["CELAS"])),
        ("dampers", deck.count(&["CDAMP", "CVISC"])),
        ("rigid_elements", deck.count(&["RB", "RROD"])),
        ("point_masses", deck.count(&["CONM", "CMASS"])),
    ];
    let mut document = json!({
        "kind": "deck",
        "modes": [],
        "frfs": [],
        "bushes_by_property": bushes,
        "wtmass": deck.mass_factor,
        "coupled_mass": coupled_mass,
        "cards": deck.card_counts,
    });
    let mass = if coupled_mass { "coupled" } else { "lumped" };
    let mut lines = vec![format!("Nastran deck, {mass} mass, WTMASS {}", deck.mass_factor)];
    for (name, count) in counts {
        document[name] = json!(count);
        if count > 0 {
            lines.push(format!("{count:8}  {}", name.replace('_', " ")));
        }
    }
    lines.extend(bushes.iter().map(|(id, count)| format!("{count:8}  bushes of PBUSH {id}")));
    Summary { document, lines, notes: deck.notes }
}

fn summarise_matrices(file: &MatrixFile) -> Summary {
    let matrices = &file.matrices;
    let labels = matrices.iter().find_map(|matrix| matrix.labels.as_deref()).unwrap_or(&[]);
    let nodes = labels.iter().map(|(node, _)| node).collect::<BTreeSet<_>>().len();
    let mut documents = Vec::new();
    let mut lines = vec![file.format.to_owned()];
    for matrix in matrices {
        let LabelledMatrix { name, rows, columns, .. } = matrix;
        let entries = matrix.triplets.len();
        let symmetric = matrix.is_symmetric();
        documents.push(json!({ "name": name, "rows": rows, "columns": columns, "entries": entries, "symmetric": symmetric }));
        let symmetry = if symmetric { "symmetric" } else { "not symmetric" };
        let name = name.as_deref().unwrap_or("matrix");
        lines.push(format!("{name}: {rows} x {columns}, {entries} entries, {symmetry}"));
    }
    lines.extend(matrices.is_empty().then(|| "no matrix of real numbers".into()));
    lines.extend((nodes > 0).then(|| format!("rows are labelled with {nodes} nodes")));
    let mut document = json!({ "kind": "matrices", "format": file.format, "nodes": nodes, "modes": [], "frfs": [], "matrices": documents });
    let mut notes = file.notes.clone();
    notes.extend(file.unusable.iter().map(|matrix| matrix.message()));
    if !matrices.is_empty() && matrices.iter().all(|own| own.rows != own.columns) {
        notes.push("no matrix is square; if this is a test, give --sample-rate, or name its time as in --column \"NAME=time (s)\"".into());
    }
    let choose = |role, stiffness| {
        file.choose(Request { role, name: None, stiffness, is_for_both: true }).ok()
    };
    if let Some(stiffness) = choose(Role::Stiffness, None)
        && let Some(mass) = choose(Role::Mass, Some(stiffness.matrix))
    {
        document["stiffness"] = json!(stiffness.matrix.name);
        document["mass"] = json!(mass.matrix.name);
        notes.extend(stiffness.note.into_iter().chain(mass.note));
    }
    Summary { document, lines, notes }
}
