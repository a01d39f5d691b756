//! `run`: a session's whole pipeline into one folder.

use super::command::{Passed, Runnable};
use super::console::Console;
use super::flags::{Common, Input};
use super::{analyses, opening};
use crate::error::{ErrorKind, Result};
use crate::pipeline::{Plan, Share, Tally};
use crate::present::export::FORMAT_VERSION;
use crate::present::outcome::Outcome;
use crate::present::panel::Panel;
use crate::study::Study;
use crate::study::run::Placement;
use crate::study::stage::Planned;
use crate::verify::VerifyJob;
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
    #[arg(long, value_delimiter = ',', value_parser = analyses::stage_names())]
    stages: Vec<String>,
}

fn shard(text: &str) -> Result<(usize, usize), String> {
    let numbers = text.split_once('/').and_then(|(k, n)| Some((k.parse().ok()?, n.parse().ok()?)));
    numbers
        .filter(|(k, n)| (1..=*n).contains(k))
        .ok_or_else(|| "give K/N with K from 1 to N, such as 2/8".into())
}

impl Arguments {
    fn share(&self) -> Share {
        let mut stages = analyses::stage_names();
        if !self.stages.is_empty() {
            stages.retain(|stage| self.stages.iter().any(|asked| asked == stage));
        } else if self.input.input.is_some() {
            stages.retain(|&stage| stage != VerifyJob::STAGE.name);
        }
        let (shard, shards) = self.shard.unwrap_or((1, 1));
        Share { stages, shard, shards }
    }
}

impl Runnable for Arguments {
    fn run(&self, common: &Common) -> Result<Passed> {
        let study = opening::study(&self.input, common)?;
        let (mut placement, study) = Placement::new(study, &self.out)?;
        let console = Console::new(common);
        let plan = Plan::new(analyses::all(), &study, &console.progress)?;
        placement.write(&study, plan.entries(&study))?;
        for note in &placement.notes {
            console.note("note", note);
        }
        // First, so that a run that is cut short can be looked at.
        if study.session.data.has_structure() {
            study.outline(&console.progress)?;
        }

        let share = self.share();
        let tally =
            plan.compute(&study, &share, &console.progress, &|line| console.note("run", line));
        let failed: Vec<String> =
            tally.faults.iter().map(|(step, fault)| format!("{step}: {fault}")).collect();
        let mut ending = Ending::after(&failed);
        if let Some(faults) = ending.faults_of_all_shards(&plan, &study, &share, &failed) {
            let written = plan.write_report(&study, &placement, &faults)?;
            ending.warnings.extend(written.warnings);
            if !written.is_complete {
                ending.fail("some results are incomplete; the report says which".into());
            }
            ending.report = Some(written.report.display().to_string());
        }
        if let Some(fault) = study.store.take_fault() {
            ending.fail(fault);
        }

        let passed = ending.passed;
        console.finish(&study, ending.outcome(&tally, &failed))?;
        match tally.faults.into_iter().find(|(_, fault)| fault.kind() == ErrorKind::Input) {
            Some((_, bad_input)) => Err(bad_input),
            None => Ok(passed),
        }
    }
}

/// What there is to say once this process has done its share.
struct Ending {
    passed: bool,
    warnings: Vec<String>,
    /// Its path, if it was this process that wrote it.
    report: Option<String>,
}

impl Ending {
    fn after(failed: &[String]) -> Self {
        Self { passed: failed.is_empty(), warnings: failed.to_vec(), report: None }
    }

    fn fail(&mut self, warning: String) {
        self.passed = false;
        self.warnings.push(warning);
    }

    /// `None` while another shard has work left.
    fn faults_of_all_shards(
        &mut self,
        plan: &Plan,
        study: &Study,
        share: &Share,
        own: &[String],
    ) -> Option<Vec<String>> {
        if share.shards == 1 {
            return Some(own.to_vec());
        }
        let census = plan.census(study, share);
        if census.damaged > 0 {
            self.fail(format!(
                "results of other shards are damaged ({}); run again without --shard, which computes only what is lacking",
                census.damaged
            ));
        }
        (census.undone == 0).then_some(census.faults)
    }

    fn outcome(self, tally: &Tally, failed: &[String]) -> Outcome {
        let Tally { computed, reused, .. } = tally;
        let document = json!({
            "version": FORMAT_VERSION,
            "computed": computed,
            "reused": reused,
            "failed": failed,
            "report": self.report,
            "warnings": self.warnings,
        });
        let state = match self.report {
            Some(path) => format!("The report is {path}."),
            None => "Other shards have work left.".into(),
        };
        let text = format!("{computed} results computed and {reused} reused. {state}");
        let panels = vec![Panel::text("Run", text)];
        Outcome { document, panels, warnings: self.warnings, ..Outcome::default() }
    }
}
