//! The files that a session names, read once.

use super::matrix_files::{self, Matrices};
use super::schema::{Schema, TestTable};
use super::{Session, frf_modes};
use crate::error::{Error, Result};
use crate::formats::csv::history::{self, LoadHistory};
use crate::formats::measurements::Measurements;
use crate::formats::modal_test;
use crate::formats::nastran::{self, Deck};
use crate::progress::Progress;
use serde::Serialize;
use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

pub(crate) enum Source {
    Patches,
    Deck(Box<Deck>),
    Matrices(Matrices),
    /// See [`Imports::fault`].
    Unread,
}

pub(crate) struct Imports {
    pub source: Source,
    /// One for each file.
    pub measurements: Vec<Measurements>,
    /// One for each of `[[tests]]`. Several may share a file.
    pub tests: Vec<Arc<Measurements>>,
    /// The table of `transient.file`.
    pub history: Option<LoadHistory>,
    pub digests: Digests,
    /// A run opens without its files, to show what it holds. This is why nothing can be computed.
    pub fault: Option<Error>,
}

/// Of what was read, whatever its layout in the file; or of the file's name if it could not be.
#[derive(Default, PartialEq)]
pub(crate) struct Digests {
    pub source: String,
    /// One for each measured file.
    pub modes: Vec<String>,
    pub frfs: Vec<String>,
    pub tests: Vec<String>,
    pub history: Option<String>,
}

/// Of its values with their names.
fn digest(content: &impl Serialize) -> String {
    let mut hasher = std::io::BufWriter::new(blake3::Hasher::new());
    // Writing to a hasher cannot fail.
    let _ = rmp_serde::encode::write_named(&mut hasher, content);
    let _ = hasher.flush();
    hasher.get_ref().finalize().to_hex().to_string()
}

impl Imports {
    pub fn read(session: &Session) -> Result<Self> {
        let mut imports = Self {
            source: Source::Unread,
            measurements: Vec::new(),
            tests: Vec::new(),
            history: None,
            digests: Digests::default(),
            fault: session.run.as_ref().and_then(|run| run.damage.clone()),
        };
        match read_source(session) {
            Ok(source) => {
                imports.digests.source = source.digest();
                imports.source = source;
            }
            Err(fault) => {
                let mut names = session.data_files();
                names.retain(|(key, _)| {
                    !["measured", "tests", "transient"].iter().any(|own| key.starts_with(own))
                });
                imports.digests.source = digest(&names);
                imports.do_without(session, fault)?;
            }
        }
        for name in &session.data.measured.files {
            imports.add_measurements(session, name)?;
        }
        for index in 0..session.data.tests.len() {
            imports.add_test(session, index)?;
        }
        if let Some(name) = &session.data.transient.file {
            match history::read(&session.resolve(name)) {
                Ok(table) => imports.history = Some(table),
                Err(fault) => imports.do_without(session, fault)?,
            }
            imports.digests.history = Some(digest(&imports.history));
        }
        Ok(imports)
    }

    fn add_measurements(&mut self, session: &Session, name: &str) -> Result<()> {
        match read_measured(session, name) {
            Ok(file) => {
                self.digests.modes.push(digest(&(&file.nodes, &file.modes, &file.notes)));
                self.digests.frfs.push(digest(&file.frfs));
                self.measurements.push(file);
            }
            Err(fault) => {
                self.do_without(session, fault)?;
                self.digests.modes.push(digest(&name));
                self.digests.frfs.push(digest(&name));
                self.measurements.push(Measurements::default());
            }
        }
        Ok(())
    }

    fn add_test(&mut self, session: &Session, index: usize) -> Result<()> {
        let tests = &session.data.tests;
        let table = &tests[index];
        let same = tests[..index]
            .iter()
            .position(|own| own.file == table.file && own.reading() == table.reading());
        let (file, digest) = match same {
            Some(earlier) => (self.tests[earlier].clone(), self.digests.tests[earlier].clone()),
            None => match modal_test::read(session.resolve(&table.file), &table.reading()) {
                Ok(file) => {
                    let digest = digest(&file);
                    (Arc::new(file), digest)
                }
                Err(fault) => {
                    self.do_without(session, fault)?;
                    (Arc::default(), digest(&table.file))
                }
            },
        };
        self.tests.push(file);
        self.digests.tests.push(digest);
        Ok(())
    }

    /// Goes on without a file that cannot be read, which only a run may do.
    fn do_without(&mut self, session: &Session, fault: Error) -> Result<()> {
        if session.run.is_none() {
            return Err(fault);
        }
        self.fault.get_or_insert(fault);
        Ok(())
    }

    /// Fails with [`Imports::fault`], if there is one.
    pub fn require_every_file(&self) -> Result<()> {
        self.fault.clone().map_or(Ok(()), Err)
    }

    /// What the reader of a deck or of matrices skipped or assumed.
    pub fn notes(&self) -> &[String] {
        match &self.source {
            Source::Deck(deck) => &deck.notes,
            Source::Matrices(matrices) => &matrices.notes,
            Source::Patches | Source::Unread => &[],
        }
    }

    /// The files that were read although the session does not name them: those that a deck
    /// includes, and the companions of matrices.
    pub fn included(&self) -> Vec<PathBuf> {
        match &self.source {
            Source::Deck(deck) => deck.included.clone(),
            Source::Matrices(matrices) => matrices.companions.values().flatten().cloned().collect(),
            Source::Patches | Source::Unread => Vec::new(),
        }
    }

    /// Those of them that belong to the file that `key` gives as `name`.
    pub fn included_by(&self, key: &str, name: &str) -> &[PathBuf] {
        match &self.source {
            Source::Deck(deck) if key == "deck.file" => &deck.included,
            Source::Matrices(matrices) => matrices.companions.get(name).map_or(&[], Vec::as_slice),
            _ => &[],
        }
    }

    /// Whether two sessions read the same files in the same way.
    pub fn are_shared(a: &Session, b: &Session) -> bool {
        let readings = |session: &Session| {
            let Schema { measured, tests, .. } = &session.data;
            let of_tests: Vec<_> = tests.iter().map(TestTable::reading).collect();
            (measured.reading(), measured.from_frfs, measured.band, of_tests)
        };
        a.folder == b.folder
            && readings(a) == readings(b)
            && a.run.is_some() == b.run.is_some()
            && a.files() == b.files()
            && a.data.matrices == b.data.matrices
    }
}

impl Source {
    fn digest(&self) -> String {
        match self {
            Self::Deck(deck) => deck.digest.clone(),
            Self::Matrices(matrices) => digest(&matrices.by_role),
            Self::Patches | Self::Unread => String::new(),
        }
    }
}

fn read_source(session: &Session) -> Result<Source> {
    Ok(match (&session.data.deck, &session.data.matrices) {
        (Some(table), _) => {
            let included = session.copies_of(&table.file).get(1..).unwrap_or_default();
            Source::Deck(Box::new(nastran::read_copy(&session.resolve(&table.file), included)?))
        }
        (_, Some(table)) => Source::Matrices(matrix_files::read(session, table)?),
        _ => Source::Patches,
    })
}

/// With the modes of its FRFs, if the session asks for those.
fn read_measured(session: &Session, name: &str) -> Result<Measurements> {
    let table = &session.data.measured;
    let path = session.resolve(name);
    let mut file = modal_test::read(&path, &table.reading())?;
    if table.from_frfs && file.modes.is_empty() && !file.frfs.is_empty() {
        let band = table.band.map(|band| band.map(|end| end.0));
        let fitted =
            frf_modes::fit(&file, band, &Progress::default()).map_err(|own| own.in_file(&path))?;
        file.notes.push(format!(
            "{} modes are fitted to its FRFs; `jointbench extract` shows them",
            fitted.modes.len()
        ));
        file.notes.extend(fitted.warnings);
        file.modes = fitted.modes;
    }
    Ok(file)
}
