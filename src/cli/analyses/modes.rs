//! `modes`: natural frequencies.

use crate::cli::command::{Passed, Runnable};
use crate::cli::console::Console;
use crate::cli::flags::{Common, Flag, Input, Linear, Overrides};
use crate::cli::opening;
use crate::error::Result;
use crate::present::files;
use crate::present::outcome::Outcome;
use crate::present::panel::Panel;
use crate::present::views::{model, spectra};
use crate::session::Session;
use crate::session::schema::Fastening;
use crate::study::spectrum::SpectrumJob;
use std::path::PathBuf;

#[derive(clap::Args)]
pub(in crate::cli) struct Arguments {
    #[command(flatten)]
    linear: Linear,
    /// How many elastic modes
    #[arg(long, value_name = "N")]
    count: Option<String>,
    /// Take this many of the lowest modes as rigid-body modes [default: as the evidence says]
    #[arg(long, value_name = "N")]
    rigid_body_modes: Option<String>,
    /// A stiffness matrix, in place of INPUT
    #[arg(long, value_name = "K", requires = "mass", conflicts_with = "input")]
    stiffness: Option<PathBuf>,
    /// Its mass matrix
    #[arg(long, value_name = "M", requires = "stiffness")]
    mass: Option<PathBuf>,
}

impl Overrides for Arguments {
    fn input(&self) -> &Input {
        &self.linear.input
    }

    fn flags(&self) -> Vec<Flag<'_>> {
        vec![
            self.linear.flag(),
            Flag::new("--count", "spectra.modes", &self.count),
            Flag::new("--rigid-body-modes", "model.rigid_body_modes", &self.rigid_body_modes),
        ]
    }
}

impl Runnable for Arguments {
    fn run(&self, common: &Common) -> Result<Passed> {
        let (mut session, run) = opening::source(self.input().input.as_deref(), common)?;
        if let Some(stiffness) = &self.stiffness
            && let Some(mass) = &self.mass
        {
            session = Session::of_matrices(stiffness, mass)?;
        }
        let session = opening::overridden(session, self, common)?;
        let study = opening::study_of(session, run, common)?;
        let console = Console::new(common);
        let spectrum = study.run(&SpectrumJob, &console.progress)?;
        let outline = study.outline(&console.progress)?;
        for note in &outline.notes {
            console.note("note", note);
        }

        let data = &study.session.data;
        let mut warnings = spectrum.warnings.clone();
        if self.count.is_some() && spectrum.modes.len() < data.spectra.modes {
            warnings.push(format!("the model has only {} elastic modes", spectrum.modes.len()));
        }
        if data.model.fasteners == Fastening::Rigid && data.joints.is_empty() {
            warnings.push("nothing is made rigid, since the session names no joint group".into());
        }
        let outcome = Outcome {
            document: spectra::to_json(&outline, &spectrum),
            panels: vec![
                spectra::table(&spectrum, None, false),
                Panel::facts("Model", model::facts(&outline)),
            ],
            attachments: files::of_modes(outline, spectrum),
            warnings,
            ..Outcome::default()
        };
        console.finish(&study, outcome)?;
        Ok(true)
    }
}
