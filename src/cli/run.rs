//! `run`: a session's whole pipeline into one folder.

use super::arguments::Input;
use super::console::{Console, Outcome};
use super::{Common, Passed, opening};
use crate::error::{ErrorKind, Result};
use crate::present::export::FORMAT_VERSION;
use crate::present::panel::Panel;
use crate::present::pipeline::{Plan, STAGES};
use crate::study::run::Placement;
use serde_json::json;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(super) struct Arguments {
    #[command(flatten)]
    input: Input,
    /// The folder for the results and the report
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Do only the K-th of N shares of the work; whichever finishes last writes the report
    #[arg(long, value_name = "K/N", value_parser = shard)]
    shard: Option<(usize, usize)>,
    /// Only these stages [default: all that apply; verify only for the built-in panel]
    #[arg(long, value_delimiter = ',', value_parser = STAGES)]
    stages: Vec<String>,
}

fn shard(text: &str) -> Result<(usize, usize), String> {
    let numbers = text.split_once('/').and_then(|(k, n)| Some((k.parse().ok()?, n.parse().ok()?)));
    numbers
        .filter(|(k, n)| (1..=*n).contains(k))
        .ok_or_else(|| "give K/N with K from 1 to N, such as 2/8".into())
}

pub(super) fn run(arguments: &Arguments, common: &Common) -> Result<Passed> {
    let study = opening::study(&arguments.input, common, &[])?;
    let (mut placement, study) = Placement::new(study, &arguments.out)?;
    let console = Console::new(common);
    let plan = Plan::new(&study, &console.progress)?;
    placement.write(&study, plan.entries(&study))?;
    placement.notes.iter().for_each(|note| console.note("note", note));
    // First, so that a run that is cut short can be looked at.
    study.outline(&console.progress)?;

    let is_wanted = |stage: &str| {
        if arguments.stages.is_empty() {
            stage != "verify" || arguments.input.input.is_none()
        } else {
            arguments.stages.iter().any(|name| name == stage)
        }
    };
    let (own, shards) = arguments.shard.unwrap_or((1, 1));
    let is_own = |task: usize| task % shards + 1 == own;
    let log = |line: &str| console.note("run", line);
    let tally = plan.compute(&study, &is_wanted, &is_own, &console.progress, &log);
    let failed: Vec<String> =
        tally.faults.iter().map(|(step, fault)| format!("{step}: {fault}")).collect();
    let mut warnings = failed.clone();
    let mut passed = failed.is_empty();

    let mut faults = Some(failed.clone());
    if shards > 1 {
        let census = plan.census(&study, &is_wanted);
        if census.damaged > 0 {
            passed = false;
            warnings.push(format!(
                "results of other shards are damaged ({}); run again without --shard, which computes only what is lacking",
                census.damaged
            ));
        }
        faults = (census.undone == 0).then_some(census.faults);
    }
    let mut report = None;
    if let Some(faults) = faults {
        let written = plan.write_report(&study, &placement, &faults)?;
        warnings.extend(written.warnings);
        if !written.is_complete {
            passed = false;
            warnings.push("some results are incomplete; the report says which".into());
        }
        report = Some(written.report.display().to_string());
    }
    if let Some(fault) = study.store.take_fault() {
        passed = false;
        warnings.push(fault);
    }
    let document = json!({
        "version": FORMAT_VERSION,
        "computed": tally.computed,
        "reused": tally.reused,
        "failed": failed,
        "report": report,
        "warnings": warnings,
    });
    let ending = report
        .map_or("Other shards have work left.".into(), |path| format!("The report is {path}."));
    let panels = vec![Panel::text(
        "Run",
        format!("{} results computed and {} reused. {ending}", tally.computed, tally.reused),
    )];
    console.finish(&study, Outcome { document, panels, warnings, ..Outcome::default() })?;
    let mut faults = tally.faults.into_iter().map(|(_, fault)| fault);
    faults.find(|fault| fault.kind() == ErrorKind::Input).map_or(Ok(passed), Err)
}
