//! The folder of a run: its session, copies of its inputs, and its results, tied by a manifest.

mod archive;
mod copies;
mod first_release;
mod log;
mod manifest;
mod placing;
mod unrecorded;

pub(crate) use archive::Archive;
pub(crate) use log::Log;
pub(crate) use manifest::Entry;
pub(crate) use placing::Placement;
pub(super) use unrecorded::newer_inputs;

use super::store::{RUN_RESULTS, Store};
use crate::error::{Error, Result};
use crate::formats::text;
use crate::session::Session;
use crate::session::run_files::RunFiles;
use manifest::{Manifest, Reading};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::SystemTime;

/// The session's name inside a run's folder.
const SESSION: &str = "session.toml";
/// Holds a folder for each session that another has replaced, with its report and its manifest.
const EARLIER: &str = "earlier";

/// Opening one reads its folder and never writes to it.
pub(crate) struct Run {
    pub folder: PathBuf,
    /// For a run of release 0.1.0 it is worked out from what the folder holds.
    pub manifest: Manifest,
    /// The session as it ran, reading the run's copies.
    pub recorded: Session,
    /// What someone who opens the run should know.
    pub notes: Vec<String>,
    /// False if the manifest was worked out and not read.
    pub is_listed: bool,
    /// Another session has run in the folder since.
    is_replaced: bool,
    /// The time of its first result.
    started: Option<SystemTime>,
}

impl Run {
    /// `None` if the folder holds no run.
    pub fn open(folder: &Path) -> Result<Option<Self>> {
        let session_path = folder.join(SESSION);
        let has_results =
            folder.join(RUN_RESULTS).is_dir() || folder.join("results.json").is_file();
        let is_damaged = match Manifest::read(folder)? {
            Reading::Whole(manifest) => return Self::listed_in(folder, manifest).map(Some),
            _ if !(has_results && session_path.is_file()) => return Ok(None),
            Reading::Absent | Reading::Foreign => false,
            Reading::Damaged => true,
        };
        let mut run = Self::with_manifest(folder, first_release::manifest(folder)?)?;
        run.is_listed = false;
        if is_damaged {
            run.notes.push(format!(
                "the run's {} is damaged, so its results are recognised by their fields; run the session into the folder again",
                manifest::FILE
            ));
        }
        Ok(Some(run))
    }

    fn with_manifest(folder: &Path, manifest: Manifest) -> Result<Self> {
        let session_path = folder.join(SESSION);
        let name = session_path.display().to_string();
        let mut recorded = Session::parse(&manifest.session, &name)?.located_at(&session_path);
        let mut files = RunFiles { protected: own_files(folder), ..RunFiles::default() };
        if manifest.has_inputs {
            files.fingerprints = Some(manifest.fingerprints());
            files.named_plugins.clone_from(&recorded.data.plugins);
        }
        let notes = copies::examine(folder, &manifest, &mut files);
        recorded.run = Some(Arc::new(files));
        let started = Store::of_run(folder).oldest_time();
        Ok(Self {
            folder: folder.to_owned(),
            manifest,
            recorded,
            notes,
            is_listed: true,
            is_replaced: false,
            started,
        })
    }

    /// `folder` holds the manifest; the results of a replaced session are two levels up.
    fn listed_in(folder: &Path, manifest: Manifest) -> Result<Self> {
        let real = folder.canonicalize().unwrap_or_default();
        let main = real.parent().filter(|parent| parent.ends_with(EARLIER)).and_then(Path::parent);
        let is_only_a_report = !folder.join(SESSION).exists() && !folder.join(RUN_RESULTS).exists();
        if let Some(main) = main
            && is_only_a_report
        {
            return Ok(Self { is_replaced: true, ..Self::with_manifest(main, manifest)? });
        }
        Self::with_manifest(folder, manifest)
    }

    /// `session.toml` as it is now, with a note if it is not what ran. Where it cannot be used, or
    /// with `is_stored_only`, the recorded session stands in.
    fn session(&mut self, is_stored_only: bool) -> Session {
        let present = text::read(self.folder.join(SESSION));
        if present.as_ref().is_ok_and(|text| *text == self.recorded.text) {
            return self.recorded.clone();
        }
        match present.and_then(|text| self.recorded.with_text(&text)) {
            _ if self.is_replaced => {}
            Ok(edited) if !is_stored_only => {
                self.notes.push(format!(
                    "{SESSION} has been edited since the run; --stored shows the run as it was"
                ));
                return edited;
            }
            Ok(_) => {}
            Err(fault) => self.notes.push(format!("{fault}; the session that ran is used instead")),
        }
        let mut recorded = self.recorded.clone();
        recorded.path = None;
        recorded
    }
}

/// Those that no export may replace.
fn own_files(folder: &Path) -> Vec<PathBuf> {
    let names = [SESSION, manifest::FILE, "report.html", "results.json", "peaks.csv"];
    names.map(|name| folder.join(name)).into()
}

/// Those of any run that an export to `path` would land in.
pub(super) fn files_beside(path: &Path) -> Vec<PathBuf> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let is_run = folder.join(RUN_RESULTS).is_dir() && folder.join(SESSION).is_file();
    if is_run { own_files(folder) } else { Vec::new() }
}

/// The session in a file or a folder, or else the embedded one; and the run, if the folder is one.
pub(crate) fn open(
    input: Option<&Path>,
    is_stored_only: bool,
) -> Result<(Session, Option<Arc<Run>>)> {
    let folder = input.filter(|path| path.is_dir());
    if let Some(folder) = folder
        && let Some(mut run) = Run::open(folder)?
    {
        return Ok((run.session(is_stored_only), Some(Arc::new(run))));
    }
    if is_stored_only {
        return Err(
            Error::input("this shows what a run holds; name the folder of one").in_file("--stored")
        );
    }
    let session = match (folder, input) {
        (Some(folder), _) => Session::open(&folder.join(SESSION))?,
        (None, Some(file)) => Session::open(file)?,
        (None, None) => Session::embedded()?,
    };
    Ok((session, None))
}

/// The same, but a file from a test makes a session that has only that.
pub(crate) fn open_or_take_test(
    input: Option<&Path>,
    is_stored_only: bool,
) -> Result<(Session, Option<Arc<Run>>)> {
    match input.filter(|path| !is_stored_only && !path.is_dir()) {
        Some(file) => Ok((Session::open_or_take_test(file)?, None)),
        None => open(input, is_stored_only),
    }
}
