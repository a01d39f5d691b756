//! The edits that give a session its tests.

use super::starter::path_from;
use crate::error::Result;
use crate::session::{Session, quoted};
use std::path::{Path, PathBuf};
use toml_edit::Value;

impl Session {
    /// A `path` from the working folder, as this session would name it.
    fn name_of(&self, path: &Path) -> Value {
        let is_here = self.folder.as_os_str().is_empty();
        quoted(&if is_here { path.to_owned() } else { path_from(&self.folder, path) })
    }

    /// After those that it has.
    pub fn with_test(&self, path: &Path) -> Result<Self> {
        self.edited(&[(format!("tests.{}.file", self.data.tests.len()), Some(self.name_of(path)))])
    }

    pub fn with_measured_file(&self, path: &Path) -> Result<Self> {
        let files = self.data.measured.files.iter().map(Value::from).chain([self.name_of(path)]);
        self.edited(&[("measured.files".into(), Some(files.collect()))])
    }

    /// In place of its own.
    pub fn with_only_tests(self, paths: &[PathBuf]) -> Result<Self> {
        let names: Vec<Value> = paths.iter().map(|path| self.name_of(path)).collect();
        let mut session = self.overridden_unchecked("--test", "tests", None)?;
        session.overrides.pop();
        for (index, name) in names.into_iter().enumerate() {
            session = session.overridden_unchecked(
                "--test",
                &format!("tests.{index}.file"),
                Some(name),
            )?;
        }
        session.checked()
    }

    /// With its laws and their plugins, but no model.
    pub fn laws_with_test(&self, path: &Path) -> Result<Self> {
        let all = self.text.parse::<toml::Table>().unwrap_or_default();
        let others =
            all.keys().filter(|key| !["version", "plugins", "laws"].contains(&key.as_str()));
        let mut edits: Vec<_> = others.map(|key| (key.clone(), None)).collect();
        // Overrides name the groups of the model.
        edits.extend(self.data.laws.keys().map(|law| (format!("laws.{law}.overrides"), None)));
        edits.push(("tests.0.file".into(), Some(self.name_of(path))));
        self.edited(&edits)
    }
}
