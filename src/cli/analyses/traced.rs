//! The command of every analysis that traces a branch for each case.

use crate::cli::command::{Passed, Runnable};
use crate::cli::console::Console;
use crate::cli::flags::{Common, Overrides};
use crate::cli::opening;
use crate::error::{Error, ErrorKind, Result};
use crate::present::outcome::{Traced, Wanted};
use std::marker::PhantomData;

#[derive(clap::Args)]
pub(super) struct Arguments<J, F: Overrides> {
    #[command(flatten)]
    flags: F,
    #[arg(skip)]
    job: PhantomData<J>,
}

impl<J: Traced, F: Overrides> Runnable for Arguments<J, F> {
    fn run(&self, common: &Common) -> Result<Passed> {
        let study = opening::study(&self.flags, common)?;
        self.flags.check(&study.session.data)?;
        let console = Console::new(common);
        let jobs = console.available(&study, J::cases(&study));
        let results = study.run_all(&jobs, "tracing", &console.progress, &|_, _, _| {});
        let (results, faults) = successes_and_faults(results)?;
        let wanted =
            Wanted { document: common.json, panels: !common.json || !common.export.is_empty() };
        let mut outcome = J::show(&study, &results, wanted, &console.progress)?;
        let is_complete = results.iter().all(|result| J::is_complete(result));
        let passed = faults.is_empty() && is_complete && !outcome.is_incomplete;
        outcome.warnings = [faults, J::warnings(&results), outcome.warnings].concat();
        console.finish(&study, outcome)?;
        Ok(passed)
    }
}

/// Bad input, or nothing but faults, is an error.
fn successes_and_faults<T>(results: Vec<Result<T>>) -> Result<(Vec<T>, Vec<String>)> {
    let mut successes = Vec::new();
    let mut faults = Vec::new();
    for result in results {
        match result {
            Ok(value) => successes.push(value),
            Err(fault) => faults.push(fault),
        }
    }
    match faults.iter().find(|fault| successes.is_empty() || fault.kind() == ErrorKind::Input) {
        Some(fault) => Err(fault.clone()),
        None => Ok((successes, faults.iter().map(Error::to_string).collect())),
    }
}
