//! The session: a TOML file that describes a structure and its analyses.

pub(crate) mod build;
pub(crate) mod document;
pub(crate) mod doubts;
mod files;
pub(crate) mod frf_modes;
pub(crate) mod imports;
pub(crate) mod laws;
mod matrix_files;
pub(crate) mod run_files;
pub(crate) mod schema;
pub(crate) mod setup;

pub(crate) mod units;
mod validate;

use crate::error::{Error, Result};
use crate::formats::kind::{self, Kind};
use crate::formats::text;
use run_files::RunFiles;
use schema::Schema;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use toml_edit::Value;

const WINGBOX: &str = include_str!("../../sessions/wingbox.toml");
/// What `init` can write; the first is its default.
pub(crate) const EXAMPLES: [(&str, &str); 6] = [
    ("lap-joint", include_str!("../../sessions/lap-joint.toml")),
    ("wingbox", WINGBOX),
    ("duffing", include_str!("../../sessions/duffing.toml")),
    ("friction-oscillator", include_str!("../../sessions/friction-oscillator.toml")),
    ("absorber", include_str!("../../sessions/absorber.toml")),
    ("brake-reuss", include_str!("../../sessions/brake-reuss.toml")),
];
/// In bytes. A longer file is data that was opened by mistake, or belongs in a file of its own.
const LARGEST_FILE: u64 = 4 << 20;

#[derive(Clone)]
pub(crate) struct Session {
    pub data: Schema,
    /// With every edit and override in place.
    pub text: String,
    /// For messages.
    pub name: String,
    /// `None` for a session that no file holds yet.
    pub path: Option<PathBuf>,
    /// What relative paths start from.
    pub folder: PathBuf,
    /// If it was opened from a run.
    pub run: Option<Arc<RunFiles>>,
    /// The files that it named before a flag named others.
    replaced_files: Vec<PathBuf>,
    /// The text that line numbers refer to: before any override.
    original_text: String,
    overrides: Vec<Override>,
}

/// A key that a command-line flag has set.
#[derive(Clone)]
struct Override {
    key: String,
    flag: String,
}

impl Session {
    pub fn embedded() -> Result<Self> {
        Self::parse(WINGBOX, "wingbox.toml")
    }

    /// A session that no file holds. Its relative paths start from the working folder.
    pub fn parse(text: &str, name: &str) -> Result<Self> {
        let data = document::deserialise(text).map_err(|error| error.in_file(name))?;
        let session = Self {
            data,
            text: text.to_owned(),
            name: name.to_owned(),
            path: None,
            folder: PathBuf::new(),
            run: None,
            replaced_files: Vec::new(),
            original_text: text.to_owned(),
            overrides: Vec::new(),
        };
        validate::session(&session)?;
        Ok(session)
    }

    /// Opens a session file, or makes a session of a deck or of a file of matrices.
    pub fn open(path: &Path) -> Result<Self> {
        match kind_of(path)? {
            Kind::Measurements => {
                let message = "this holds measurements, not a model; look at it with `jointbench inspect` or `extract`, or pass it to `calibrate --measured` or `identify --modal`";
                Err(Error::input(message).in_file(path))
            }
            kind => Self::of_kind(path, kind),
        }
    }

    /// The same, but a file from a test makes a session that has only that.
    pub fn open_or_take_test(path: &Path) -> Result<Self> {
        Self::of_kind(path, kind_of(path)?)
    }

    fn of_kind(path: &Path, kind: Kind) -> Result<Self> {
        match kind {
            Kind::Measurements => Self::of_test(path),
            Kind::Deck => Self::of_deck(path),
            Kind::Matrices => {
                Self::of_import(path, &format!("[matrices]\nfile = {}", quoted(path)))
            }
            Kind::Text => Self::of_toml(path),
        }
    }

    fn of_toml(path: &Path) -> Result<Self> {
        if path.metadata().is_ok_and(|metadata| metadata.len() > LARGEST_FILE) {
            let message =
                "a session may be up to 4 MB long; put large matrices in files of their own";
            return Err(Error::input(message).in_file(path));
        }
        let session = Self::parse(&text::read(path)?, &path.display().to_string())?;
        Ok(session.located_at(path))
    }

    fn of_deck(path: &Path) -> Result<Self> {
        Self::of_import(path, &setup::deck_table(path))
    }

    /// Whether it is the session that opens when none is named, as it was.
    pub fn is_untouched_example(&self) -> bool {
        self.path.is_none() && self.text == WINGBOX
    }

    /// With no model.
    pub fn of_test(path: &Path) -> Result<Self> {
        Self::of_import(path, &format!("[[tests]]\nfile = {}", quoted(path)))
    }

    pub fn of_matrices(stiffness: &Path, mass: &Path) -> Result<Self> {
        let table =
            format!("[matrices]\nstiffness = {}\nmass = {}", quoted(stiffness), quoted(mass));
        Self::of_import(stiffness, &table)
    }

    fn of_import(path: &Path, table: &str) -> Result<Self> {
        let text = format!("version = {}\n\n{table}\n", schema::VERSION);
        let mut session = Self::parse(&text, &path.display().to_string())?;
        // The user never saw this text, so errors name no line of it.
        session.original_text.clear();
        Ok(session)
    }

    pub fn located_at(self, path: &Path) -> Self {
        let folder = path.parent().map(Path::to_owned).unwrap_or_default();
        Self { name: path.display().to_string(), path: Some(path.to_owned()), folder, ..self }
    }

    /// The same file with other contents.
    pub fn with_text(&self, text: &str) -> Result<Self> {
        Ok(Self {
            path: self.path.clone(),
            folder: self.folder.clone(),
            run: self.run.clone(),
            ..Self::parse(text, &self.name)?
        })
    }

    /// Sets keys such as `frf.levels` or `parameters.2.value`, or removes them, and keeps the layout.
    pub fn edited(&self, edits: &[(String, Option<Value>)]) -> Result<Self> {
        self.with_text(&document::edited(&self.text, edits)?)
    }

    /// Sets a key from a command-line flag, which then takes the blame for it.
    pub fn overridden(self, flag: &str, key: &str, value: Option<Value>) -> Result<Self> {
        self.overridden_unchecked(flag, key, value)?.checked()
    }

    /// The same for one of several flags, which may make sense only together.
    pub fn overridden_unchecked(
        mut self,
        flag: &str,
        key: &str,
        value: Option<Value>,
    ) -> Result<Self> {
        self.replaced_files = self.files_read();
        self.text = document::edited(&self.text, &[(key.to_owned(), value)])?;
        self.data = document::deserialise(&self.text)
            .map_err(|error| Error::input(error.message()).in_file(flag))?;
        self.overrides.push(Override { key: key.to_owned(), flag: flag.to_owned() });
        Ok(self)
    }

    pub fn checked(self) -> Result<Self> {
        validate::session(&self)?;
        Ok(self)
    }

    pub fn title(&self) -> &str {
        if self.data.title.is_empty() { &self.name } else { &self.data.title }
    }

    /// Bad input at a key such as `patches.0.material`.
    pub fn fault(&self, key: &str, message: impl Into<String>) -> Error {
        self.blame(key, Error::input(message))
    }

    /// Places an error at a key, unless it has a place already.
    pub fn blame(&self, key: &str, error: Error) -> Error {
        let is_within = |outer: &str| {
            key.strip_prefix(outer).is_some_and(|rest| rest.is_empty() || rest.starts_with('.'))
        };
        if let Some(latest) = self.overrides.iter().rfind(|set| is_within(&set.key)) {
            return error.in_file(&latest.flag);
        }
        match document::line_of(&self.original_text, key) {
            Some(line) => error.at_line(line).in_file(&self.name),
            None => error.in_file(&self.name),
        }
    }
}

fn kind_of(path: &Path) -> Result<Kind> {
    let kind = if has_extension(path, "toml") { Kind::Text } else { kind::identify(path)? };
    let is_table = has_extension(path, "csv") || has_extension(path, "tsv");
    Ok(if is_table && kind != Kind::Matrices { Kind::Measurements } else { kind })
}

fn has_extension(path: &Path, extension: &str) -> bool {
    path.extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}

/// As a TOML string.
fn quoted(path: &Path) -> Value {
    Value::from(path.to_string_lossy().as_ref())
}
