//! `law list`, `law new` and `law check`.

mod check;
mod child;

use super::command::{Passed, Runnable};
use super::flags::Common;
use super::output::{print, print_json};
use crate::error::{Error, Result};
use crate::laws::{JointLaw, Registry, crash_guard, scaffold};
use serde_json::{Value, json};
use std::path::{Path, PathBuf};

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(clap::Subcommand)]
enum Command {
    /// List the laws at hand, with their parameters and sources
    List {
        /// Include this session's formulas and plugins
        input: Option<PathBuf>,
    },
    /// Write a crate that holds a working law, ready to edit and build
    New {
        /// The law's name
        name: String,
        /// The crate's folder [default: NAME]
        #[arg(value_name = "DIR")]
        folder: Option<PathBuf>,
        /// A law of contact between faces, in place of one for fasteners
        #[arg(long)]
        contact: bool,
    },
    /// Test a law's derivatives, physics and declared properties
    Check(check::Arguments),
}

impl Runnable for Arguments {
    const HAS_VIEW: bool = false;

    fn run(&self, common: &Common) -> Result<Passed> {
        match &self.command {
            Command::List { input } => list(input.as_deref(), common),
            Command::New { name, folder, contact } => {
                create(name, folder.as_deref().unwrap_or(Path::new(name)), *contact, common)
            }
            Command::Check(arguments) => check::run(arguments, common),
        }
    }
}

/// Every law that these commands can name, and the faults met on the way.
fn registry(session: Option<&Path>, common: &Common) -> Result<(Registry, Vec<Error>)> {
    if session.is_some() {
        let (session, run) = super::opening::source(session, common)?;
        return Ok((super::opening::study_of(session, run, common)?.registry, Vec::new()));
    }
    // A fault in a plugin that the user named is bad input, where others are only warnings.
    let mut named = Registry::built_in();
    common.plugin.iter().try_for_each(|path| named.load(path))?;
    Ok(Registry::discover(&common.plugin))
}

fn list(session: Option<&Path>, common: &Common) -> Result<Passed> {
    crash_guard::arm(b"");
    let (registry, faults) = registry(session, common)?;
    let faults: Vec<String> = faults.iter().map(Error::to_string).collect();
    for fault in &faults {
        super::output::complain("warning", fault);
    }
    if common.json {
        let laws: Vec<Value> = registry.laws().iter().map(|law| described(law)).collect();
        print_json(&json!({ "laws": laws, "faults": faults }));
        return Ok(true);
    }
    let width = registry.laws().iter().map(|law| law.name().len()).max().unwrap_or(0);
    for law in registry.laws() {
        print(&format!("{:width$}  {} ({})", law.name(), law.info.summary, law.source));
        for parameter in &law.info.parameters {
            let value = format!("{} {}", parameter.default, parameter.unit);
            let name = &parameter.name;
            let lower = parameter.lower;
            let upper = parameter.upper;
            let is_bounded = lower.is_finite() || upper.is_finite();
            let bounds = if is_bounded { format!(", from {lower} to {upper}") } else { "".into() };
            print(&format!("{:width$}    {name} = {}{bounds}", "", value.trim_end()));
        }
    }
    Ok(true)
}

fn described(law: &JointLaw) -> Value {
    let parameters = law.info.parameters.iter().map(|parameter| {
        json!({
            "name": parameter.name.as_str(),
            "unit": parameter.unit.as_str(),
            "default": parameter.default,
            "lower": parameter.lower,
            "upper": parameter.upper,
        })
    });
    json!({
        "name": law.name(),
        "source": law.source,
        "summary": law.info.summary.as_str(),
        "parameters": parameters.collect::<Value>(),
        "components": [law.info.fewest_components, law.info.most_components],
        "contact": law.is_of_contact(),
        "odd": law.is_odd(),
        "smooth": law.is_smooth(),
        "rate_dependent": law.is_rate_dependent(),
    })
}

fn create(name: &str, folder: &Path, is_of_contact: bool, common: &Common) -> Result<Passed> {
    let library = scaffold::write(name, folder, is_of_contact)?.display().to_string();
    let [source, manifest] = ["src/lib.rs", "Cargo.toml"].map(|file| folder.join(file));
    if common.json {
        print_json(
            &json!({ "name": name, "folder": folder.to_string_lossy(), "library": library }),
        );
    } else {
        print(&format!("Wrote the law `{name}`. Edit {}, then:\n", source.display()));
        print(&format!("  cargo build --release --manifest-path {}", manifest.display()));
        print(&format!("  jointbench law check {library}"));
        let session = if is_of_contact { " SESSION" } else { "" };
        print(&format!("  jointbench frf{session} --plugin {library} --law {name}"));
    }
    Ok(true)
}
