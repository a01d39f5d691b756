//! The laws that a session can name.

use super::{JointLaw, Object, loader};
use crate::error::{Error, Result, suggest};
use std::env::consts::DLL_EXTENSION;
use std::path::{Path, PathBuf};
use std::sync::Arc;

const BUILT_IN: &str = "built-in";

#[derive(Clone)]
pub(crate) struct Registry {
    laws: Vec<Arc<JointLaw>>,
    watched: Vec<PathBuf>,
}

/// Only a plugin that the user named may replace a built-in law.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Named,
    Found,
}

impl Registry {
    pub fn built_in() -> Self {
        let wrap = |object| JointLaw::new(object, BUILT_IN.into(), String::new()).ok();
        let of_joints = jointbench_standard_laws::all().into_iter().map(Object::Joint);
        let of_contact =
            jointbench_standard_laws::all_of_contact().into_iter().map(Object::Contact);
        let laws = of_joints.chain(of_contact).filter_map(wrap).collect();
        Self { laws, watched: Vec::new() }
    }

    /// The built-in laws, then those of `explicit`, `JOINTBENCH_PLUGIN_PATH` and the user's data
    /// folder as they are now. A faulty plugin is reported and left out.
    pub fn discover(explicit: &[PathBuf]) -> (Self, Vec<Error>) {
        let mut registry = Self::built_in();
        let mut faults = Vec::new();
        for path in explicit {
            faults.extend(registry.search(path, Origin::Named));
        }
        let listed = std::env::var_os("JOINTBENCH_PLUGIN_PATH").unwrap_or_default();
        // An empty entry must not come to mean the current folder.
        for path in std::env::split_paths(&listed).filter(|path| !path.as_os_str().is_empty()) {
            faults.extend(registry.search(&path, Origin::Found));
        }
        if let Some(data_folder) = super::data_folder() {
            let folder = data_folder.join("plugins");
            if folder.exists() {
                faults.extend(registry.search(&folder, Origin::Found));
            } else {
                registry.watched.push(folder);
            }
        }
        (registry, faults)
    }

    /// Loads a library, or all in a folder, as named by the user. Returns the first fault.
    pub fn load(&mut self, path: impl AsRef<Path>) -> Result<()> {
        let faults = self.search(path.as_ref(), Origin::Named);
        match faults.into_iter().next() {
            Some(fault) => Err(fault),
            None => Ok(()),
        }
    }

    /// Adds a law under a name that no other has.
    pub fn add(&mut self, law: Arc<JointLaw>) -> Result<()> {
        self.insert(law, Origin::Found)
    }

    pub fn laws(&self) -> &[Arc<JointLaw>] {
        &self.laws
    }

    pub fn get(&self, name: &str) -> Result<&Arc<JointLaw>> {
        self.laws.iter().find(|law| law.name() == name).ok_or_else(|| {
            let advice = suggest(name, self.laws.iter().map(|law| law.name()));
            Error::input(format!("there is no law `{name}`; {advice}"))
        })
    }

    /// The absolute paths whose change calls for a reload, faulty and missing ones included.
    pub fn watched_paths(&self) -> &[PathBuf] {
        &self.watched
    }

    /// Loads a library, or all in a folder. Returns the faults.
    fn search(&mut self, path: &Path, origin: Origin) -> Vec<Error> {
        let path = std::path::absolute(path).unwrap_or_else(|_| path.to_owned());
        self.watch(&path);
        if !path.is_dir() {
            return Vec::from_iter(self.load_library(&path, origin).err());
        }
        let fault = |cause: String| {
            vec![Error::input(format!("the plugin folder {} {cause}", loader::source_name(&path)))]
        };
        let mut libraries: Vec<PathBuf> = match path.read_dir() {
            Ok(entries) => entries.flatten().map(|entry| entry.path()).collect(),
            Err(error) => return fault(format!("cannot be read: {error}")),
        };
        libraries.retain(|file| file.extension().is_some_and(|end| end == DLL_EXTENSION));
        libraries.sort();
        if libraries.is_empty() && origin == Origin::Named {
            return fault(format!(
                "holds no .{DLL_EXTENSION} file; cargo puts it in target/release"
            ));
        }
        let mut faults = Vec::new();
        for library in &libraries {
            if let Err(fault) = self.load_library(library, origin) {
                faults.push(fault);
            }
        }
        faults
    }

    fn watch(&mut self, path: &Path) {
        if !self.watched.iter().any(|known| known == path) {
            self.watched.push(path.to_owned());
        }
    }

    /// Takes all of a library's laws or none.
    fn load_library(&mut self, path: &Path, origin: Origin) -> Result<()> {
        self.watch(path);
        let laws = loader::load(path)?;
        let is_known = |new: &Arc<JointLaw>| {
            self.laws.iter().any(|known| known.fingerprint == new.fingerprint)
        };
        if laws.iter().any(is_known) {
            return Ok(());
        }
        let mut trial = self.clone();
        trial.laws.retain(|earlier_build| earlier_build.source != loader::source_name(path));
        for law in laws {
            trial.insert(law, origin)?;
        }
        *self = trial;
        Ok(())
    }

    fn insert(&mut self, law: Arc<JointLaw>, origin: Origin) -> Result<()> {
        match self.laws.iter_mut().find(|known| known.name() == law.name()) {
            None => self.laws.push(law),
            Some(known) if known.source == BUILT_IN && origin == Origin::Named => *known = law,
            // Sessions and plugins that are older than contact may have these names for their own laws.
            Some(known)
                if known.source == BUILT_IN && known.is_of_contact() && !law.is_of_contact() =>
            {
                *known = law
            }
            Some(known) => {
                return Err(Error::input(format!(
                    "the law `{}` ({}) has the name of another ({}); rename it",
                    law.name(),
                    law.source,
                    known.source
                )));
            }
        }
        Ok(())
    }
}
