//! `calibrate`: updates the parameters to the measured modes.

use crate::atomic;
use crate::cli::command::{Passed, Runnable};
use crate::cli::console::Console;
use crate::cli::flags::{Common, Flag, Input, Linear, Overrides};
use crate::cli::{opening, output};
use crate::error::{Error, Result};
use crate::present::outcome::Outcome;
use crate::present::panel::Panel;
use crate::present::views::calibration::{facts, notes, pairs, parameters, to_json};
use crate::session::Session;
use crate::study::calibration::{Calibrated, CalibrationJob};
use std::path::PathBuf;

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    #[command(flatten)]
    linear: Linear,
    /// Measured modes, or FRFs to fit them to, in place of the session's
    #[arg(long, value_name = "FILE")]
    measured: Vec<PathBuf>,
    #[arg(long, value_parser = ["mac", "order", "explicit"])]
    pairing: Option<String>,
    /// Write the result into the session file
    #[arg(long, requires = "input")]
    apply: bool,
}

impl Overrides for Arguments {
    fn input(&self) -> &Input {
        &self.linear.input
    }

    fn flags(&self) -> Vec<Flag<'_>> {
        vec![self.linear.flag(), Flag::new("--pairing", "calibration.pairing", &self.pairing)]
    }
}

impl Runnable for Arguments {
    fn run(&self, common: &Common) -> Result<Passed> {
        let (saved, run) = opening::source(self.input().input.as_deref(), common)?;
        let mut session = opening::overridden(saved.clone(), self, common)?;
        if !self.measured.is_empty() {
            session = with_measurements(session, &self.measured)?;
        }
        let study = opening::study_of(session, run, common)?;
        let console = Console::new(common);
        let result = study.run(&CalibrationJob, &console.progress)?;
        let outcome = Outcome {
            document: to_json(&result),
            panels: vec![pairs(&result), parameters(&result), Panel::facts("Fit", facts(&result))],
            warnings: notes(&result),
            ..Outcome::default()
        };
        console.finish(&study, outcome)?;
        let is_converged = result.calibration.is_converged;
        if self.apply && is_converged {
            apply(&result, &study.session, &saved)?;
        } else if self.apply {
            output::complain("warning", "the fit has not converged, so it was not applied");
        }
        Ok(is_converged)
    }
}

/// In place of the session's own. Its paths start from its folder, and a flag's from here.
fn with_measurements(session: Session, files: &[PathBuf]) -> Result<Session> {
    let absolute = |path: &PathBuf| {
        std::path::absolute(path).unwrap_or_else(|_| path.clone()).to_string_lossy().into_owned()
    };
    let files = files.iter().map(absolute).collect();
    let session = session.overridden("--measured", "measured.modes", None)?;
    let session = session.overridden("--measured", "measured.from_frfs", Some(true.into()))?;
    session.overridden("--measured", "measured.files", Some(files))
}

/// Writes the values that were fitted on `fitted` to the file of `saved`.
fn apply(result: &Calibrated, fitted: &Session, saved: &Session) -> Result<()> {
    let path = saved.path.as_ref().ok_or_else(|| {
        Error::input("there is no session file to write to; make one with `jointbench init`")
    })?;
    // Read again, so that edits made during the calibration are not lost.
    let present = Session::open(path)?;
    let meanings = |session: &Session| {
        let tables = session.data.parameters.iter();
        tables
            .map(|table| (table.name.clone(), table.kind, table.groups.clone()))
            .collect::<Vec<_>>()
    };
    if meanings(&present) != meanings(fitted) {
        return Err(present.fault("parameters", "the file lists other parameters than were fitted, so nothing was applied; list those in it"));
    }
    atomic::write(path, result.applied_to(&present)?.text.as_bytes())
}
