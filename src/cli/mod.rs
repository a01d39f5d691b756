//! The command line.

mod analyses;
mod command;
mod console;
mod export;
mod flags;
mod init;
mod inspect;
mod law;
mod opening;
mod output;
mod run;
mod test_flags;
mod threads;
mod verify;

use crate::error::{Error, ErrorKind, Result};
use crate::present::terminal::Look;
use clap::{ArgMatches, CommandFactory, FromArgMatches};
use command::{Command, Passed, Runnable};
use flags::Common;
use std::path::PathBuf;
use std::process::ExitCode;

/// The commands that are not one analysis each.
#[rustfmt::skip]
const TOOLS: &[Command] = &[
    Command::of::<run::Arguments>("run", "Every analysis of a session, into a folder with a report; resumes where it stopped"),
    Command::of::<export::Arguments>("export", "Write the matrices of the full or a reduced model as Matrix Market"),
    Command::of::<verify::Arguments>("verify", "Recompute the verification tables"),
    Command::of::<inspect::Arguments>("inspect", "Say what a data file or a run holds"),
    Command::of::<law::Arguments>("law", "List, create and check joint laws"),
    Command::of::<init::Arguments>("init", "Write a commented session to edit"),
    Command::of::<Completions>("completions", "Print a completion script for a shell"),
];

#[derive(clap::Parser)]
#[command(name = "jointbench", version, about, subcommand_precedence_over_arg = true)]
#[command(
    after_help = "Without a command the workbench opens. Exit status: 0 done, 1 an analysis or check failed, 2 bad input."
)]
struct Program {
    /// A session, a Nastran deck, a file from a test or the folder of a run [default: the wingbox panel]
    input: Option<PathBuf>,
    #[command(flatten)]
    common: Common,
}

#[derive(clap::Args)]
struct Completions {
    shell: clap_complete::Shell,
}

impl Runnable for Completions {
    const HAS_VIEW: bool = false;

    fn run(&self, _: &Common) -> Result<Passed> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut definition(), "jointbench", &mut script);
        output::print(&String::from_utf8_lossy(&script).replace('\t', " "));
        Ok(true)
    }
}

fn commands() -> impl Iterator<Item = Command> {
    analyses::commands().chain(TOOLS.iter().copied())
}

fn definition() -> clap::Command {
    Program::command().subcommands(commands().map(|command| command.definition()))
}

fn dispatch(matches: &ArgMatches) -> Result<Passed> {
    let Program { input, common } =
        Program::from_arg_matches(matches).unwrap_or_else(|error| error.exit());
    output::set_ascii(Look::from_environment(common.ascii).is_ascii);
    threads::start(common.threads.map(usize::from))?;
    let chosen =
        commands().find_map(|command| Some((command, matches.subcommand_matches(command.name)?)));
    let Some((command, arguments)) = chosen else {
        return opening::workbench(input.as_deref(), &common);
    };
    if let Some(input) = input {
        let message = format!("the command goes first: jointbench COMMAND {}", input.display());
        return Err(Error::input(message));
    }
    if !command.has_view && !common.export.is_empty() {
        let message = "this command has no view to export; use --json";
        return Err(Error::input(message).in_file("--export"));
    }
    (command.run)(arguments, &common)
}

/// Runs the program on the process's arguments.
pub fn main() -> ExitCode {
    crate::limits::restart_if_address_space_is_limited();
    match dispatch(&definition().get_matches()) {
        Ok(true) => ExitCode::SUCCESS,
        Ok(false) => ExitCode::FAILURE,
        Err(error) => {
            output::complain("error", &error.to_string());
            ExitCode::from(if error.kind() == ErrorKind::Input { 2 } else { 1 })
        }
    }
}
