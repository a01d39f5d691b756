//! `transient`: one time integration.

use crate::cli::command::{Passed, Runnable};
use crate::cli::console::Console;
use crate::cli::flags::{Case, Common, Flag, Input, Overrides};
use crate::cli::opening;
use crate::error::{Error, Result};
use crate::present::outcome::Outcome;
use crate::present::panel::Panel;
use crate::present::views::time;
use crate::session::schema::LoadKind;
use crate::study::Study;
use crate::study::transient::TransientJob;

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    #[command(flatten)]
    case: Case,
    /// Of the force, in Hz [default: the mode's peak; for a sweep, the start of its band]
    #[arg(long, value_name = "HZ", allow_hyphen_values = true)]
    frequency: Option<String>,
    #[arg(long, value_parser = ["sine", "sweep", "ring-down", "impact", "history"])]
    load: Option<String>,
    /// From rest, or from the harmonic-balance solution
    #[arg(long, value_parser = ["rest", "branch"])]
    start: Option<String>,
    /// Of several solutions on the branch, start from the one nearest this, in metres
    #[arg(long, value_name = "M")]
    amplitude: Option<String>,
    /// Where a sweep ends, in Hz
    #[arg(long, value_name = "HZ")]
    to: Option<String>,
    /// How long a sweep takes, or an impact or a history is followed, in seconds
    #[arg(long, value_name = "S")]
    duration: Option<String>,
    /// How long an impact's half sine lasts, in seconds; it makes the load an impact [default: a quarter of the mode's period]
    #[arg(long, value_name = "S")]
    pulse: Option<String>,
    /// A table of time and force, which makes the load a history
    #[arg(long, value_name = "FILE", value_parser = absolute, conflicts_with = "pulse")]
    history: Option<String>,
    /// Time steps a period
    #[arg(long, value_name = "N")]
    steps: Option<String>,
    /// Every degree of freedom (condensed), or the reduced model
    #[arg(long, value_parser = ["condensed", "residual"])]
    method: Option<String>,
}

/// A session's own paths start from its folder, and a flag's from the working one.
fn absolute(path: &str) -> std::io::Result<String> {
    Ok(std::path::absolute(path)?.to_string_lossy().into_owned())
}

impl Overrides for Arguments {
    fn input(&self) -> &Input {
        &self.case.input
    }

    fn flags(&self) -> Vec<Flag<'_>> {
        let mut flags = self.case.flags();
        if let Some((name, load)) = self.implied_load() {
            flags.push(Flag { name, key: "transient.load", value: Some(load) });
        }
        flags.extend([
            Flag::new("--frequency", "transient.frequency", &self.frequency),
            Flag::new("--pulse", "transient.pulse", &self.pulse),
            Flag::new("--history", "transient.file", &self.history),
            Flag::new("--load", "transient.load", &self.load),
            Flag::new("--start", "transient.start", &self.start),
            Flag::new("--amplitude", "transient.amplitude", &self.amplitude),
            Flag::new("--to", "transient.sweep_to", &self.to),
            Flag::new("--duration", "transient.duration", &self.duration),
            Flag::new("--steps", "transient.steps_per_period", &self.steps),
            Flag::new("--method", "transient.method", &self.method),
        ]);
        flags
    }
}

impl Arguments {
    fn refuse_lists(&self) -> Result<()> {
        let Case { law, mode, level, .. } = &self.case;
        for (flag, value) in [("--law", law), ("--mode", mode), ("--level", level)] {
            if value.as_ref().is_some_and(|value| value.contains(',')) {
                let message = "a time integration takes one value; run the command once for each";
                return Err(Error::input(message).in_file(flag));
            }
        }
        Ok(())
    }

    /// The flag that chooses the load by itself, and that load. There is at most one.
    fn implied_load(&self) -> Option<(&'static str, &'static str)> {
        match (&self.pulse, &self.history) {
            (Some(_), _) => Some(("--pulse", "impact")),
            (_, Some(_)) => Some(("--history", "history")),
            _ => None,
        }
    }

    fn refuse_unused_flags(&self) -> Result<()> {
        if let Some((flag, own_load)) = self.implied_load()
            && self.load.as_ref().is_some_and(|load| load != own_load)
        {
            let message =
                format!("this goes with the load `{own_load}`; leave it out, or `--load`");
            return Err(Error::input(message).in_file(flag));
        }
        Ok(())
    }

    /// A run chooses its time integration by other defaults than the command. So where nothing can
    /// be computed, a flag that is left out stands for the run's choice.
    fn job(&self, study: &Study) -> TransientJob {
        let frf = &study.session.data.frf;
        let mode = self.case.mode.is_some().then_some(frf.modes[0]);
        let asked = study.transient_job(&frf.laws[0], study.top_level(), mode);
        if study.can_compute_nonlinear() || study.holds(&asked) {
            return asked;
        }
        let completed = |held: &TransientJob| TransientJob {
            level: if self.case.level.is_some() { asked.level } else { held.level },
            mode: if self.case.mode.is_some() { asked.mode } else { held.mode },
            start: if self.start.is_some() { asked.start } else { held.start },
            ..asked.clone()
        };
        let mut held = study.held::<TransientJob>().into_iter().map(|(job, _)| job);
        held.find(|held| *held == completed(held)).unwrap_or(asked)
    }
}

impl Runnable for Arguments {
    fn run(&self, common: &Common) -> Result<Passed> {
        self.refuse_lists()?;
        self.refuse_unused_flags()?;
        let study = opening::study(self, common)?;
        let console = Console::new(common);
        let result = study.run(&self.job(&study), &console.progress)?;
        let mut panels = match result.job.load {
            LoadKind::Sine if time::has_left(&result) => {
                vec![time::waveform(&result), time::section(&result), time::envelope(&result)]
            }
            LoadKind::Sine => vec![time::waveform(&result), time::harmonics(&result)],
            LoadKind::Sweep => vec![time::envelope(&result)],
            LoadKind::Impact => {
                vec![time::record(&result), time::envelope(&result), time::free_frequency(&result)]
            }
            LoadKind::History => vec![time::record(&result), time::applied_load(&result)],
            LoadKind::RingDown => vec![time::envelope(&result), time::free_frequency(&result)],
        };
        panels.extend([time::energy(&result), Panel::facts("Result", time::facts(&result))]);
        let mut warnings = result.history.warnings.clone();
        if result.job.load == LoadKind::History && self.case.level.is_some() {
            warnings.push("a history gives its own load, so `--level` is not used".into());
        }
        let outcome = Outcome {
            document: time::to_json(&result),
            attachments: time::attachments(&result),
            panels,
            warnings,
            ..Outcome::default()
        };
        console.finish(&study, outcome)?;
        Ok(result.history.is_complete)
    }
}
