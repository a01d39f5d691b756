//! The command line.

mod analyses;
mod arguments;
mod console;
mod init;
mod inspect;
mod law;
mod opening;
mod output;
mod run;
mod stored;
mod threads;

use crate::error::{Error, ErrorKind, Result};
use crate::present::terminal::Look;
use arguments::{Cli, Command, Common};
use clap::{CommandFactory, Parser};
use std::process::ExitCode;

/// Whether the work that a command finished also passed.
type Passed = bool;

fn dispatch(cli: Cli) -> Result<Passed> {
    let common = &cli.common;
    output::set_ascii(Look::from_environment(common.ascii).is_ascii);
    threads::start(common.threads.map(usize::from))?;
    let Some(command) = cli.command else {
        return opening::workbench(cli.input.as_deref(), common);
    };
    if let Some(input) = cli.input {
        return Err(Error::input(format!(
            "the command goes first: jointbench COMMAND {}",
            input.display()
        )));
    }
    let has_view = !matches!(
        command,
        Command::Inspect(_) | Command::Law(_) | Command::Init(_) | Command::Completions { .. }
    );
    if !has_view && !common.export.is_empty() {
        return Err(
            Error::input("this command has no view to export; use --json").in_file("--export")
        );
    }
    match command {
        Command::Modes(arguments) => analyses::modes(&arguments, common),
        Command::Calibrate(arguments) => analyses::calibrate(&arguments, common),
        Command::Sweep(arguments) => analyses::sweep(&arguments, common),
        Command::Frf(arguments) => analyses::frf(&arguments, common),
        Command::Backbone(case) => analyses::backbone(&case, common),
        Command::Transient(arguments) => analyses::transient(&arguments, common),
        Command::Reduce(case) => analyses::reduce(&case, common),
        Command::Export(arguments) => analyses::export(&arguments, common),
        Command::Verify { only } => analyses::verify(only, common),
        Command::Run(arguments) => run::run(&arguments, common),
        Command::Inspect(arguments) => inspect::run(&arguments, common),
        Command::Law(command) => law::run(&command, common),
        Command::Init(arguments) => init::run(&arguments, common),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Cli::command(), "jointbench", &mut script);
            output::print(&String::from_utf8_lossy(&script).replace('\t', " "));
            Ok(true)
        }
    }
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    crate::limits::restart_if_address_space_is_limited();
    match dispatch(Cli::parse()) {
        Ok(passed) => ExitCode::from(u8::from(!passed)),
        Err(error) => {
            output::complain("error", &error.to_string());
            ExitCode::from(if error.kind() == ErrorKind::Input { 2 } else { 1 })
        }
    }
}
