//! The files that a session names.

use super::schema::MatrixSource;
use super::{Session, document};
use crate::atomic;
use crate::error::Result;
use std::path::{Path, PathBuf};
use toml_edit::Value;

impl Session {
    /// Whether `path` is the very file that the session was opened from.
    pub fn is_own_file(&self, path: &Path) -> bool {
        self.path.as_ref().is_some_and(|own| atomic::is_same_file(own, path))
    }

    /// Every file that the session names, with its key.
    pub fn files(&self) -> Vec<(String, &String)> {
        [listed("plugins", &self.data.plugins), self.data_files()].concat()
    }

    /// The same without the plugins.
    pub fn data_files(&self) -> Vec<(String, &String)> {
        let mut files = listed("measured.files", &self.data.measured.files);
        files.extend(
            self.data
                .tests
                .iter()
                .enumerate()
                .map(|(index, test)| (format!("tests.{index}.file"), &test.file)),
        );
        files.extend(self.data.transient.file.iter().map(|file| ("transient.file".into(), file)));
        if let Some(deck) = &self.data.deck {
            files.push(("deck.file".into(), &deck.file));
        }
        if let Some(table) = &self.data.matrices {
            let sources = [
                ("file", table.file.as_ref()),
                ("stiffness", table.stiffness.as_ref()),
                ("mass", table.mass.as_ref()),
                ("damping", table.damping.as_ref()),
            ];
            for (role, source) in sources {
                if let Some(MatrixSource::File(file)) = source {
                    files.push((format!("matrices.{role}"), file));
                }
            }
            files.extend(table.mapping.iter().map(|file| ("matrices.mapping".into(), file)));
        }
        files
    }

    /// Where a named file is read from. A run has its own copy.
    pub fn resolve(&self, file: &str) -> PathBuf {
        self.copies_of(file).first().cloned().unwrap_or_else(|| self.folder.join(file))
    }

    /// A run's copy of a named file, and then those of the files that it includes.
    pub(super) fn copies_of(&self, file: &str) -> &[PathBuf] {
        self.run.as_ref().and_then(|run| run.copies.get(file)).map_or(&[], Vec::as_slice)
    }

    /// The libraries and folders that the session asks to have loaded.
    pub fn plugin_paths(&self) -> Vec<PathBuf> {
        let named = self.data.plugins.iter();
        let Some(run) = &self.run else {
            return named.map(|file| self.resolve(file)).collect();
        };
        let unrecorded = named.filter(|file| !run.named_plugins.contains(file));
        // A run shows its results without a library that has gone.
        let present = unrecorded.map(|file| self.resolve(file)).filter(|path| path.exists());
        run.plugins.iter().cloned().chain(present).collect()
    }

    /// Its own file and those that it names, or named before a flag changed that.
    pub fn files_read(&self) -> Vec<PathBuf> {
        let named = self.files().into_iter().map(|(_, file)| self.resolve(file));
        let mut paths: Vec<PathBuf> =
            named.chain(self.path.clone()).chain(self.replaced_files.clone()).collect();
        paths.sort();
        paths.dedup();
        paths
    }

    /// The text with every path made absolute, for a copy in another folder.
    pub fn portable_text(&self) -> Result<String> {
        self.with_paths(|file| {
            let path = self.resolve(file);
            std::path::absolute(&path).unwrap_or(path).to_string_lossy().into_owned()
        })
    }

    /// Whether the two differ in comments, layout and the places of their files at most.
    pub fn has_settings_apart_from_paths(&self, other: &Self) -> bool {
        let settings = |session: &Self| {
            session.with_paths(|_| String::new()).ok()?.parse::<toml::Table>().ok()
        };
        settings(self) == settings(other)
    }

    fn with_paths(&self, rename: impl Fn(&str) -> String) -> Result<String> {
        let edit = |(key, file): (String, &String)| (key, Some(Value::from(rename(file))));
        let edits: Vec<_> = self.files().into_iter().map(edit).collect();
        document::edited(&self.text, &edits)
    }
}

fn listed<'a>(key: &str, files: &'a [String]) -> Vec<(String, &'a String)> {
    files.iter().enumerate().map(|(index, file)| (format!("{key}.{index}"), file)).collect()
}
