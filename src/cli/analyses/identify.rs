//! `identify`: fits joint laws to tests, and ranks them.

use crate::atomic;
use crate::cli::command::{Passed, Runnable};
use crate::cli::console::Console;
use crate::cli::flags::{Common, Flag, Input, Overrides};
use crate::cli::test_flags::TestFlags;
use crate::cli::{opening, output};
use crate::error::{Error, ErrorKind, Result};
use crate::present::outcome::Outcome;
use crate::present::views::test::identification;
use crate::session::Session;
use crate::session::document::{parse_list, parse_value};
use crate::study::Study;
use crate::study::identification::{IdentificationJob, Identified};
use crate::study::run::Run;
use std::path::{Path, PathBuf};
use std::sync::Arc;

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    #[command(flatten)]
    input: Input,
    /// Fit an oscillator of one mode to this test, with no model; a session then gives only its laws
    #[arg(long, value_name = "FILE", conflicts_with_all = ["test", "apply", "mode", "sensor"])]
    modal: Vec<PathBuf>,
    /// Fit the model to this test, in place of the session's
    #[arg(long, value_name = "FILE")]
    test: Vec<PathBuf>,
    /// The laws to fit and rank, with commas between [default: the session's; for an oscillator, all]
    #[arg(long, value_name = "L,...")]
    law: Option<String>,
    /// What to fit: law, knees, damping, stiffness, friction, parameters' names or session keys [default: law,knees,damping]
    #[arg(long, value_name = "NAME,...")]
    fit: Option<String>,
    /// How many starts the search takes [default: 6]
    #[arg(long, value_name = "N")]
    starts: Option<String>,
    /// The model's mode that the test is of [default: the nearest]
    #[arg(long, value_name = "N")]
    mode: Option<String>,
    /// The model's sensor that the channel stands for [default: the one of its name]
    #[arg(long, value_name = "NAME")]
    sensor: Option<String>,
    /// The range of amplitudes to fit, in the channel's SI unit
    #[arg(long, value_name = "A1,A2")]
    amplitudes: Option<String>,
    #[command(flatten)]
    flags: TestFlags,
    /// Write the best fit into the session file
    #[arg(long, requires = "input")]
    apply: bool,
    /// Write a new session with the best fit in it
    #[arg(long, value_name = "FILE", conflicts_with = "apply")]
    save: Option<PathBuf>,
}

impl Overrides for Arguments {
    fn input(&self) -> &Input {
        &self.input
    }

    fn flags(&self) -> Vec<Flag<'_>> {
        vec![
            Flag::new("--law", "identification.laws[]", &self.law),
            Flag::new("--fit", "identification.fit[]", &self.fit),
            Flag::new("--starts", "identification.starts", &self.starts),
        ]
    }
}

impl Arguments {
    /// With the tests that the flags name.
    fn source(&self, common: &Common) -> Result<(Session, Option<Arc<Run>>)> {
        let input = self.input.input.as_deref();
        let (session, run) = match (&self.modal[..], input) {
            ([first, ..], None) => (Session::of_test(first)?, None),
            ([first, ..], Some(_)) => {
                (opening::source(input, common)?.0.laws_with_test(first)?, None)
            }
            _ => opening::source(input, common)?,
        };
        let files = [&self.modal[..], &self.test].concat();
        Ok((if files.is_empty() { session } else { session.with_only_tests(&files)? }, run))
    }
}

impl Runnable for Arguments {
    fn run(&self, common: &Common) -> Result<Passed> {
        if let Some(path) = self.save.as_ref().filter(|path| path.symlink_metadata().is_ok()) {
            return Err(
                Error::input("this file exists and is left as it is; name another").in_file(path)
            );
        }
        let (saved, run) = self.source(common)?;
        let of_tests = [
            ("--mode", "mode", self.mode.as_deref().map(parse_value)),
            ("--sensor", "sensor", self.sensor.as_deref().map(parse_value)),
            ("--amplitudes", "amplitudes", self.amplitudes.as_deref().map(parse_list)),
        ];
        let session =
            self.flags.applied(opening::overridden(saved.clone(), self, common)?, &of_tests)?;
        let study = opening::study_of(session, run, common)?;
        let console = Console::new(common);
        let (fits, faults) = fit_each_law(&study, &console)?;
        let best = fits[0].clone();
        best.notes.iter().for_each(|note| console.note("note", note));
        let outcome = Outcome {
            document: identification::to_json(&fits),
            panels: identification::panels(&fits),
            warnings: [&best.warnings[..], &faults].concat(),
            ..Outcome::default()
        };
        console.finish(&study, outcome)?;
        if let Some(path) = &self.save {
            save(&best, &study.session, path)?;
            say_written(&best, path);
        } else if self.apply {
            let path = saved
                .path
                .as_ref()
                .ok_or_else(|| Error::input("there is no session file to write to; use --save"))?;
            // Read again, so that edits made during the fit are not lost.
            atomic::write(path, best.applied_to(&Session::open(path)?)?.text.as_bytes())?;
            say_written(&best, path);
        }
        Ok(best.is_converged)
    }
}

/// Ranked, and one at least. Of several laws, one that fails only gives a warning.
fn fit_each_law(
    study: &Study,
    console: &Console<'_>,
) -> Result<(Vec<Arc<Identified>>, Vec<String>)> {
    let jobs = console.available(study, IdentificationJob::all(study));
    let results = study.run_all(&jobs, "fitting the laws", &console.progress, &|_, _, _| {});
    let is_named = !study.session.data.identification.laws.is_empty();
    let mut fits = Vec::new();
    let mut faults = Vec::new();
    for (job, result) in jobs.iter().zip(results) {
        match result {
            Ok(fit) => fits.push(fit),
            Err(fault) if is_named && fault.kind() != ErrorKind::Analysis => return Err(fault),
            Err(fault) => faults.push((&job.law, fault)),
        }
    }
    if fits.is_empty() {
        return Err(faults.into_iter().next().map_or_else(|| study.no_tests(), |(_, fault)| fault));
    }
    let warnings =
        faults.iter().map(|(law, fault)| format!("`{law}` could not be fitted: {fault}"));
    Ok((identification::ranked(fits), warnings.collect()))
}

fn save(fit: &Identified, session: &Session, path: &Path) -> Result<()> {
    let folder = path.parent().unwrap_or(Path::new(""));
    let fitted = fit.applied_to(session)?;
    let text =
        if folder == fitted.folder { fitted.text } else { fitted.text_for_folder(folder)? };
    atomic::write(path, text.as_bytes())
}

fn say_written(fit: &Identified, path: &Path) {
    output::complain("note", &format!("the fit of `{}` is written to {}", fit.law, path.display()));
}
