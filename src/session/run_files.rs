//! Where a session that was opened from a run finds its files.

use crate::error::Error;
use std::collections::BTreeMap;
use std::path::PathBuf;

#[derive(Default)]
pub(crate) struct RunFiles {
    /// By the name that the session uses: the run's copy, then those of the files that it includes.
    pub copies: BTreeMap<String, Vec<PathBuf>>,
    /// The libraries that ran. They stand in for `named_plugins`.
    pub plugins: Vec<PathBuf>,
    pub named_plugins: Vec<String>,
    /// Of the library that each plugin law came from; `None` if the run did not record them.
    pub fingerprints: Option<BTreeMap<String, String>>,
    /// Why the copies cannot be computed with.
    pub damage: Option<Error>,
    /// The run's own files, and the originals of its copies.
    pub protected: Vec<PathBuf>,
}
