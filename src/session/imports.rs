//! The files that a session names, read once.

use super::Session;
use super::matrix_files::{self, Matrices};
use crate::error::{Error, Result};
use crate::formats::csv::history::{self, LoadHistory};
use crate::formats::measurements::Measurements;
use crate::formats::modal_test;
use crate::formats::nastran::{self, Deck};
use serde::Serialize;
use std::io::Write;
use std::path::PathBuf;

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
                names.retain(|(key, _)| !key.starts_with("measured") && key != "transient.file");
                imports.digests.source = digest(&names);
                imports.do_without(session, fault)?;
            }
        }
        for name in &session.data.measured.files {
            imports.add_measurements(session, name)?;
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
        match modal_test::read(session.resolve(name)) {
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
        a.folder == b.folder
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
