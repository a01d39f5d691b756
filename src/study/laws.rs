//! A study's laws, and what their results depend on. A run's results need no law to be loaded.

use super::{Key, Reuse, Study, key};
use crate::error::Result;
use crate::session::laws::{self, Recipe};
use std::collections::{BTreeMap, BTreeSet};

impl Study {
    pub fn recipe(&self, law: &str) -> Result<Recipe> {
        self.require_loaded(law)?;
        laws::recipe(&self.session, &self.registry, law, "frf.laws")
    }

    /// Fails at `key` if there is no such law. A run's results need none.
    pub(super) fn check_law_name(&self, law: &str, key: &str) -> Result<()> {
        if self.session.run.is_none() {
            laws::recipe(&self.session, &self.registry, law, key)?;
        }
        Ok(())
    }

    pub(super) fn require_loaded(&self, law: &str) -> Result<()> {
        let constituents = laws::constituents(&self.session, law);
        if let Some(absent) = constituents.iter().find(|law| self.is_absent_plugin(law)) {
            let has_library = !self.session.plugin_paths().is_empty();
            let advice = if has_library { "pass --trust-plugins, or name" } else { "name" };
            let message = format!(
                "the run has the law `{absent}` from a plugin that is not loaded; {advice} the library with --plugin"
            );
            return Err(self.session.fault("frf.laws", message));
        }
        Ok(())
    }

    /// Fails for the first of the session's laws that cannot be evaluated.
    pub fn check_laws(&self) -> Result<()> {
        self.session.data.frf.laws.iter().try_for_each(|law| self.recipe(law).map(drop))
    }

    pub fn law_names(&self) -> Vec<String> {
        laws::names(&self.session, &self.registry)
    }

    pub(super) fn laws_used(&self) -> BTreeSet<String> {
        laws::used(&self.session)
    }

    /// Of the session's tables for this law, and of the libraries behind it.
    pub(super) fn law_key(&self, law: &str) -> Result<Key> {
        if self.session.run.is_none() {
            self.recipe(law)?;
        }
        let tables = &self.session.data.laws;
        let of_part = |name: String| {
            // The table of a law that is no formula does not apply where that is a part of another.
            let formula =
                tables.get(&name).filter(|table| table.force.is_some() || table.normal.is_some());
            let part = key!(formula = formula, library = self.fingerprint(&name));
            (name, part)
        };
        let parts: BTreeMap<String, Key> =
            laws::constituents(&self.session, law).into_iter().map(of_part).collect();
        Ok(key!(table = tables.get(law), parts = parts))
    }

    /// Of the library that a law is from: the loaded one, or else the one that the run had.
    pub(super) fn fingerprint(&self, law: &str) -> Option<String> {
        match self.recorded_fingerprints() {
            Some(recorded) if self.reuse == Reuse::StoredOnly => recorded.get(law).cloned(),
            recorded => self.loaded_fingerprint(law).or_else(|| recorded?.get(law).cloned()),
        }
    }

    fn loaded_fingerprint(&self, law: &str) -> Option<String> {
        self.registry.get(law).ok().filter(|law| law.is_plugin()).map(|law| law.fingerprint.clone())
    }

    fn recorded_fingerprints(&self) -> Option<&BTreeMap<String, String>> {
        self.session.run.as_ref()?.fingerprints.as_ref()
    }

    /// Whether the run had this law from a plugin that is not loaded now.
    pub(super) fn is_absent_plugin(&self, law: &str) -> bool {
        match self.recorded_fingerprints() {
            Some(recorded) => recorded.contains_key(law) && self.loaded_fingerprint(law).is_none(),
            // Release 0.1.0 ran no session whose laws it lacked.
            None => {
                self.session.run.is_some()
                    && self.registry.get(law).is_err()
                    && self.laws_of_run().contains(law)
            }
        }
    }

    fn laws_of_run(&self) -> BTreeSet<String> {
        self.archive.iter().flat_map(|archive| laws::used(&archive.run.recorded)).collect()
    }

    /// Whether every law of the session can be evaluated.
    pub fn has_every_law(&self) -> bool {
        !self.laws_used().iter().any(|law| self.is_absent_plugin(law))
    }

    /// Whether results that need the session's laws can be computed.
    pub fn can_compute_nonlinear(&self) -> bool {
        self.can_compute() && self.has_every_law()
    }

    /// A note for each law whose library is not the one that ran.
    pub(super) fn changed_plugins(&self) -> Vec<String> {
        let Some(recorded) = self.recorded_fingerprints() else { return Vec::new() };
        let has_changed = |law: &String| self.fingerprint(law).as_ref() != recorded.get(law);
        let note = |law: String| {
            format!(
                "the law `{law}` is loaded from another library than the run's, so its results are computed anew; --stored shows the run's"
            )
        };
        self.laws_used().into_iter().filter(has_changed).map(note).collect()
    }
}
