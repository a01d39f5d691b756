//! From a session to typed results, each computed once and stored under all that it depends on.

pub(crate) mod backbone;
pub(crate) mod calibration;
pub(crate) mod condensed;
mod contact;
mod contact_warnings;
mod damping;
pub(crate) mod extraction;
pub(crate) mod frf;
mod harmonics;
mod held;
pub(crate) mod identification;
mod job;
mod key;
mod knees;
mod laws;
mod measured;
pub(crate) mod measured_frfs;
mod memo;
mod modal_damping;
mod node_lines;
pub(crate) mod outline;
pub(crate) mod plugins;
pub(crate) mod preload;
mod reduced;
pub(crate) mod reduction;
pub(crate) mod reference;
mod results;
pub(crate) mod run;
pub(crate) mod sketch;
pub(crate) mod spectrum;
pub(crate) mod stability;
pub(crate) mod stage;
pub(crate) mod store;
mod structure;
pub(crate) mod surface;
pub(crate) mod sweep;
pub(crate) mod transient;

pub(crate) use job::Job;
pub(crate) use key::{Key, file_digest, key};
pub(crate) use results::Reuse;

use crate::atomic;
use crate::error::Result;
use crate::laws::Registry;
use crate::session::Session;
use crate::session::imports::Imports;
use crate::session::laws::{add_formulas, strays};
use memo::Memo;
use run::{Archive, Entry, Log, Run};
use std::path::PathBuf;
use std::sync::Arc;
use store::Store;

#[derive(Clone)]
pub(crate) struct Study {
    pub session: Session,
    pub imports: Arc<Imports>,
    /// With the session's formulas; `plugins` is without them.
    pub registry: Registry,
    plugins: Registry,
    /// Where new results go.
    pub store: Arc<Store>,
    /// The run whose results are taken first, and which of them.
    archive: Option<Arc<Archive>>,
    pub reuse: Reuse,
    /// What has been asked for, where a run is open.
    pub log: Option<Arc<Log>>,
    /// Of the structure at nominal parameters, whatever its mesh size.
    shape_key: Key,
    memo: Arc<Memo>,
}

impl Study {
    pub fn new(session: Session, plugins: Registry, store: Arc<Store>) -> Result<Self> {
        let imports = Arc::new(Imports::read(&session)?);
        let study = Self {
            session,
            imports,
            registry: plugins.clone(),
            plugins,
            store,
            archive: None,
            reuse: Reuse::default(),
            log: None,
            shape_key: Key::default(),
            memo: Arc::default(),
        };
        study.completed()
    }

    /// Nothing stored and no plugins.
    pub fn plain(session: Session) -> Result<Self> {
        Self::new(session, Registry::built_in(), Arc::default())
    }

    /// The same, showing what `run` holds. Nothing is written to the run.
    pub fn over(self, run: Option<Arc<Run>>, reuse: Reuse) -> Self {
        let Some(run) = run else { return Self { reuse, ..self } };
        let archive = Archive::new(run, &self.plugins, true);
        archive.share_inputs(&self);
        let store = if reuse == Reuse::StoredOnly { Arc::default() } else { self.store };
        Self { archive: Some(Arc::new(archive)), log: Some(Arc::default()), reuse, store, ..self }
    }

    /// After an edit. Results that it does not touch carry over.
    pub fn revised(&self, session: Session) -> Result<Self> {
        let imports = if Imports::are_shared(&self.session, &session) {
            self.imports.clone()
        } else {
            Arc::new(Imports::read(&session)?)
        };
        Self { session, imports, ..self.clone() }.completed()
    }

    /// For one of many trial sessions, of which nothing is to be stored or remembered.
    fn scratch(&self, session: Session) -> Result<Self> {
        Ok(Self {
            store: Arc::default(),
            memo: Arc::default(),
            archive: None,
            ..self.revised(session)?
        })
    }

    /// After files have changed on disk.
    pub fn reloaded(&self, session: Session, plugins: Registry) -> Result<Self> {
        let imports = Arc::new(Imports::read(&session)?);
        let renewed = self.archive.as_ref().and_then(|archive| archive.with_plugins(&plugins));
        let archive = renewed.map(Arc::new).or_else(|| self.archive.clone());
        Self { session, imports, plugins, archive, ..self.clone() }.completed()
    }

    /// The same, but computing again what an older solver stored.
    pub fn recomputing(&self) -> Self {
        let reuse = if self.reuse == Reuse::All { Reuse::Current } else { self.reuse };
        Self { reuse, ..self.clone() }
    }

    /// The same, but taking an older solver's result where there is no other.
    pub fn with_older_results(&self) -> Self {
        let reuse = if self.reuse == Reuse::Current { Reuse::All } else { self.reuse };
        Self { reuse, ..self.clone() }
    }

    /// Works out what follows from the session and its files.
    fn completed(mut self) -> Result<Self> {
        self.registry = self.plugins.clone();
        add_formulas(&self.session, &mut self.registry)?;
        self.complete_contacts();
        self.shape_key = structure::shape_key(&self.session, &self.imports, self.contact_key());
        Ok(self)
    }

    /// Likely mistakes in the session, and what has become of its run. Those of its structure show
    /// once the outline is known.
    pub fn doubts(&self) -> Vec<String> {
        let mut doubts = self.run_notes();
        doubts.extend(self.contact_doubts());
        let strays = strays(&self.session, &self.registry).into_iter();
        doubts.extend(
            strays
                .filter(|(law, _)| !self.is_absent_plugin(law))
                .map(|(_, fault)| fault.to_string()),
        );
        doubts.extend(
            self.known(&outline::OutlineJob).iter().flat_map(|outline| outline.doubts.clone()),
        );
        doubts
    }

    fn run_notes(&self) -> Vec<String> {
        let Some(archive) = self.archive.as_ref().filter(|_| self.session.run.is_some()) else {
            return Vec::new();
        };
        let unread = self.imports.fault.iter().map(|fault| {
            format!("stored results are shown, but no measured curves, and nothing can be computed: {fault}")
        });
        let run = &archive.run;
        let newer = if run.manifest.has_inputs { Vec::new() } else { run::newer_inputs(self, run) };
        run.notes.iter().cloned().chain(newer).chain(unread).chain(self.changed_plugins()).collect()
    }

    /// Each job of this kind whose result the run holds, at the session's present settings.
    pub fn held<J: Job>(&self) -> Vec<(J, Entry)> {
        self.archive.as_ref().map(|archive| archive.held(self)).unwrap_or_default()
    }

    /// Whether the run has a file for this job.
    pub fn holds<J: Job>(&self, job: &J) -> bool {
        let Some((archive, key)) = self.archive.as_ref().zip(job.key(self).ok()) else {
            return false;
        };
        archive.store.has_file(key) || !archive.entries::<J>(key).is_empty()
    }

    /// The session, and every file and library that it reads.
    pub fn files_read(&self) -> Vec<PathBuf> {
        let included = self.imports.included();
        [self.session.files_read(), included, self.registry.watched_paths().to_vec()].concat()
    }

    /// What an export to `targets` may not replace: those, and the files of a run.
    pub fn protected_from<'a>(
        &self,
        targets: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Vec<PathBuf> {
        let of_open_run = self.session.run.iter().flat_map(|run| run.protected.clone());
        let of_other_runs = targets.into_iter().flat_map(|path| run::files_beside(path));
        self.files_read().into_iter().chain(of_open_run).chain(of_other_runs).collect()
    }

    /// Writes all of the files or, if one of them is protected, none.
    pub fn export(&self, files: &[(PathBuf, String)]) -> Result<()> {
        atomic::write_all(files, &self.protected_from(files.iter().map(|(path, _)| path)))
    }
}
