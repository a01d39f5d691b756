//! From a session to typed results, each computed once and stored under all that it depends on.

pub(crate) mod backbone;
pub(crate) mod calibration;
pub(crate) mod condensed;
pub(crate) mod frf;
mod harmonics;
mod key;
mod measured;
pub(crate) mod measured_frfs;
mod memo;
pub(crate) mod outline;
pub(crate) mod plugins;
pub(crate) mod reduction;
pub(crate) mod reference;
pub(crate) mod spectrum;
pub(crate) mod store;
mod structure;
pub(crate) mod sweep;
pub(crate) mod transient;

pub(crate) use key::{Key, SOLVER_VERSION};

use crate::error::Result;
use crate::laws::Registry;
use crate::progress::Progress;
use crate::session::Session;
use crate::session::imports::Imports;
use crate::session::laws::{self, Recipe};
use memo::Memo;
use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use store::Store;

/// The session's name inside a run's folder.
pub(crate) const RUN_SESSION: &str = "session.toml";

/// The session in a file or a folder, or else the embedded one; and a run's own store.
pub(crate) fn open(input: Option<&std::path::Path>) -> Result<(Session, Option<Store>)> {
    match input {
        None => Ok((Session::embedded()?, None)),
        Some(folder) if folder.is_dir() => Ok((
            Session::open(&folder.join(RUN_SESSION))?,
            folder.join(store::RUN_RESULTS).is_dir().then(|| Store::of_run(folder)),
        )),
        Some(file) => Ok((Session::open(file)?, None)),
    }
}

/// One result that a study can be asked for.
pub(crate) trait Job: Clone + Send + Sync + 'static {
    type Output: Clone + Serialize + DeserializeOwned + Send + Sync + 'static;

    /// Changes whenever the result could. Cheap.
    fn key(&self, study: &Study) -> Result<Key>;

    /// `on_partial` may be shown the result as it grows.
    fn compute(
        &self,
        study: &Study,
        progress: &Progress,
        on_partial: &dyn Fn(&Self::Output),
    ) -> Result<Self::Output>;

    /// Builds what several jobs share, before they run side by side.
    fn prepare(&self, _study: &Study, _progress: &Progress) -> Result<()> {
        Ok(())
    }
}

#[derive(Clone)]
pub(crate) struct Study {
    pub session: Session,
    pub imports: Arc<Imports>,
    /// With the session's formulas; `plugins` is without them.
    pub registry: Registry,
    plugins: Registry,
    pub store: Arc<Store>,
    memo: Arc<Memo>,
}

impl Study {
    pub fn new(session: Session, plugins: Registry, store: Arc<Store>) -> Result<Self> {
        let imports = Arc::new(Imports::read(&session)?);
        Self { session, imports, registry: plugins.clone(), plugins, store, memo: Arc::default() }
            .with_formulas()
    }

    /// Nothing stored and no plugins.
    pub fn plain(session: Session) -> Result<Self> {
        Self::new(session, Registry::built_in(), Arc::default())
    }

    /// After an edit. Results that it does not touch carry over.
    pub fn revised(&self, session: Session) -> Result<Self> {
        let imports = if Imports::are_shared(&self.session, &session) {
            self.imports.clone()
        } else {
            Arc::new(Imports::read(&session)?)
        };
        Self { session, imports, ..self.clone() }.with_formulas()
    }

    /// After files have changed on disk.
    pub fn reloaded(&self, session: Session, plugins: Registry) -> Result<Self> {
        Self { imports: Arc::new(Imports::read(&session)?), session, plugins, ..self.clone() }
            .with_formulas()
    }

    fn with_formulas(mut self) -> Result<Self> {
        self.registry = self.plugins.clone();
        laws::add_formulas(&self.session, &mut self.registry)?;
        Ok(self)
    }

    pub fn recipe(&self, law: &str) -> Result<Recipe> {
        laws::recipe(&self.session, &self.registry, law, "frf.laws")
    }

    /// Likely mistakes in the session. Those of its structure show once the outline is known.
    pub fn doubts(&self) -> Vec<String> {
        let strays = laws::strays(&self.session, &self.registry).into_iter();
        let of_structure = self.known(&outline::OutlineJob).map(|outline| outline.doubts.clone());
        strays.map(|(_, fault)| fault.to_string()).chain(of_structure.unwrap_or_default()).collect()
    }

    pub fn law_names(&self) -> Vec<String> {
        laws::names(&self.session, &self.registry)
    }

    /// The result, if it is in memory or in the store.
    pub fn lookup<J: Job>(&self, key: Key) -> Option<Arc<J::Output>> {
        self.memo.result(key).or_else(|| Some(self.memo.keep_result(key, self.store.get(key)?)))
    }

    pub fn known<J: Job>(&self, job: &J) -> Option<Arc<J::Output>> {
        self.lookup::<J>(job.key(self).ok()?)
    }

    pub fn run<J: Job>(&self, job: &J, progress: &Progress) -> Result<Arc<J::Output>> {
        self.run_live(job, progress, &|_| {})
    }

    pub fn run_live<J: Job>(
        &self,
        job: &J,
        progress: &Progress,
        on_partial: &dyn Fn(&J::Output),
    ) -> Result<Arc<J::Output>> {
        let key = job.key(self)?;
        if let Some(known) = self.lookup::<J>(key) {
            return Ok(known);
        }
        let output = job.compute(self, progress, on_partial)?;
        self.store.put(key, &output);
        Ok(self.memo.keep_result(key, output))
    }

    /// Runs jobs side by side. `on_update` gets a job's index, its result, and whether that is final.
    pub fn run_all<J: Job>(
        &self,
        jobs: &[J],
        stage: &str,
        progress: &Progress,
        on_update: &(dyn Fn(usize, &J::Output, bool) + Sync),
    ) -> Vec<Result<Arc<J::Output>>> {
        if let [job] = jobs {
            // Alone it can report its own stages.
            return vec![
                self.run_live(job, progress, &|partial| on_update(0, partial, false))
                    .inspect(|output| on_update(0, output, true)),
            ];
        }
        let prepare = |job: &J| {
            if self.lookup::<J>(job.key(self)?).is_some() {
                Ok(())
            } else {
                job.prepare(self, progress)
            }
        };
        let mut failure = None;
        // Jobs share their set-up, so one failure stands for the rest.
        let prepared: Vec<Result<()>> = jobs
            .iter()
            .map(|job| {
                failure.clone().map_or_else(
                    || prepare(job).inspect_err(|error| failure = Some(error.clone())),
                    Err,
                )
            })
            .collect();
        let done = AtomicUsize::new(0);
        let _ = progress.report(stage, 0.0);
        let run = |(index, (job, prepared)): (usize, (&J, Result<()>))| {
            prepared?;
            let output = self
                .run_live(job, &progress.silent(), &|partial| on_update(index, partial, false))?;
            on_update(index, &output, true);
            let _ = progress.report(
                stage,
                (1 + done.fetch_add(1, Ordering::Relaxed)) as f64 / jobs.len() as f64,
            );
            Ok(output)
        };
        jobs.par_iter().zip(prepared).enumerate().with_max_len(1).map(run).collect()
    }
}
