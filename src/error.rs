//! The error that reaches users: what is wrong, where, and what to do.

use std::fmt;
use std::path::Path;

pub type Result<T, E = Error> = std::result::Result<T, E>;

/// Whose fault an [`Error`] is, which sets the exit status.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// A file, flag or request cannot be used.
    Input,
    /// The input was valid, but the analysis failed.
    Analysis,
    /// The caller stopped the work.
    Cancelled,
}

/// Displays as `file:line: cause; what to do`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    file: Option<String>,
    line: Option<usize>,
    message: String,
    is_out_of_memory: bool,
}

impl Error {
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    /// Without the place.
    pub(crate) fn message(&self) -> &str {
        &self.message
    }

    fn new(kind: ErrorKind, message: String) -> Self {
        Self { kind, file: None, line: None, message, is_out_of_memory: false }
    }

    pub(crate) fn input(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Input, message.into())
    }

    pub(crate) fn analysis(message: impl Into<String>) -> Self {
        Self::new(ErrorKind::Analysis, message.into())
    }

    /// A request that this machine cannot meet now, though another might.
    pub(crate) fn out_of_memory(message: String) -> Self {
        Self { is_out_of_memory: true, ..Self::input(message) }
    }

    pub(crate) fn is_out_of_memory(&self) -> bool {
        self.is_out_of_memory
    }

    pub(crate) fn cancelled() -> Self {
        Self::new(ErrorKind::Cancelled, "stopped".into())
    }

    /// The innermost file named is kept.
    pub(crate) fn in_file(mut self, file: impl AsRef<Path>) -> Self {
        self.file.get_or_insert_with(|| file.as_ref().display().to_string());
        self
    }

    /// Lines count from 1. An error that already has its place keeps it.
    pub(crate) fn at_line(mut self, line: usize) -> Self {
        if self.file.is_none() {
            self.line.get_or_insert(line);
        }
        self
    }
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => write!(out, "{file}:{line}: ")?,
            (Some(file), None) => write!(out, "{file}: ")?,
            (None, Some(line)) => write!(out, "line {line}: ")?,
            (None, None) => {}
        }
        out.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// What to do about an unknown name: the nearest valid one, or else the choices.
pub(crate) fn suggest<S: AsRef<str>>(name: &str, valid: impl IntoIterator<Item = S>) -> String {
    let valid: Vec<String> = valid.into_iter().map(|name| name.as_ref().to_owned()).collect();
    let likeness =
        |other: &String| strsim::jaro_winkler(&name.to_lowercase(), &other.to_lowercase());
    match valid.iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b))) {
        None => "none is defined".into(),
        Some(nearest) if likeness(nearest) > 0.7 || valid.len() > 20 => {
            format!("did you mean `{nearest}`?")
        }
        Some(_) => format!("use one of: {}", valid.join(", ")),
    }
}
