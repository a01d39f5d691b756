//! `preload`: the static state that a jointed structure vibrates about.

use crate::cli::command::{Passed, Runnable};
use crate::cli::console::Console;
use crate::cli::flags::{Common, Flag, Input, Linear, Overrides};
use crate::cli::opening;
use crate::error::Result;
use crate::present::outcome::Outcome;
use crate::present::views::contact::preload;
use crate::study::preload::PreloadJob;

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    #[command(flatten)]
    linear: Linear,
    /// Load steps for the bolts, and as many for the static loads
    #[arg(long, value_name = "N")]
    steps: Option<String>,
    /// The law of the contacts that name none
    #[arg(long, value_name = "NAME")]
    law: Option<String>,
}

impl Overrides for Arguments {
    fn input(&self) -> &Input {
        &self.linear.input
    }

    fn flags(&self) -> Vec<Flag<'_>> {
        vec![
            self.linear.flag(),
            Flag::new("--steps", "preload.steps", &self.steps),
            Flag::new("--law", "frf.laws[]", &self.law),
        ]
    }
}

impl Runnable for Arguments {
    fn run(&self, common: &Common) -> Result<Passed> {
        let study = opening::study(self, common)?;
        let console = Console::new(common);
        let preloaded = study.run(&PreloadJob, &console.progress)?;
        let outcome = Outcome {
            document: preload::to_json(&preloaded),
            panels: preload::panels(&preloaded),
            warnings: preloaded.warnings.clone(),
            ..Outcome::default()
        };
        console.finish(&study, outcome)?;
        Ok(true)
    }
}
