//! The flags that several commands share. A flag's value is read as the session key that it sets.

use crate::analysis::reduction::Method;
use crate::error::{Error, Result};
use crate::session::schema::Schema;
use clap::Args;
use std::path::PathBuf;

#[derive(Args, Clone)]
#[command(next_help_heading = "Options of every command")]
pub(super) struct Common {
    /// Print one JSON document on stdout
    #[arg(long, global = true)]
    pub json: bool,
    /// Also write the main result to a .csv, .json, .svg, .uff or .vtk file; with no ending, to all
    #[arg(long, global = true, value_name = "FILE")]
    pub export: Vec<PathBuf>,
    /// Use this many threads [default: one a core]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    pub threads: Option<u16>,
    /// Neither read nor store results in the cache
    #[arg(long, global = true)]
    pub no_cache: bool,
    /// Show what a run holds, and compute nothing
    #[arg(long, global = true)]
    pub stored: bool,
    /// Compute again those results of a run that an older solver stored
    #[arg(long, global = true, conflicts_with = "stored")]
    pub recompute: bool,
    /// The element size, in metres or with a unit
    #[arg(long, global = true, value_name = "M", allow_hyphen_values = true)]
    pub mesh_size: Option<String>,
    /// Override any session key, as in frf.samples=128
    #[arg(long, global = true, value_name = "KEY=VALUE")]
    pub set: Vec<String>,
    /// Load joint laws from this library or folder
    #[arg(long, global = true, value_name = "PATH")]
    pub plugin: Vec<PathBuf>,
    /// Load the libraries that the session names, which run as native code
    #[arg(long, global = true)]
    pub trust_plugins: bool,
    /// Log the iterations of the nonlinear solvers on stderr
    #[arg(long, global = true)]
    pub verbose: bool,
    /// Print only ASCII [default: outside a UTF-8 locale]
    #[arg(long, global = true)]
    pub ascii: bool,
}

/// A flag that stands for a session key.
#[derive(Clone, Copy)]
pub(super) struct Flag<'a> {
    pub name: &'static str,
    /// One that ends in `[]` takes a list.
    pub key: &'static str,
    pub value: Option<&'a str>,
}

impl<'a> Flag<'a> {
    pub fn new(name: &'static str, key: &'static str, value: &'a Option<String>) -> Self {
        Self { name, key, value: value.as_deref() }
    }

    /// One that takes no value, and sets its key to true.
    fn switch(name: &'static str, key: &'static str, is_given: bool) -> Self {
        Self { name, key, value: is_given.then_some("true") }
    }
}

/// The arguments of a command that opens a session, and changes some of its keys.
pub(super) trait Overrides: Args {
    fn input(&self) -> &Input;
    fn flags(&self) -> Vec<Flag<'_>>;

    /// Refuses a flag that would have no effect on this session.
    fn check(&self, _data: &Schema) -> Result<()> {
        Ok(())
    }
}

#[derive(Args)]
pub(super) struct Input {
    /// A session, a Nastran deck, a file of matrices or the folder of a run [default: the wingbox panel]
    pub input: Option<PathBuf>,
    /// Set every calibration parameter to its nominal value
    #[arg(long)]
    pub nominal: bool,
}

impl Overrides for Input {
    fn input(&self) -> &Input {
        self
    }

    fn flags(&self) -> Vec<Flag<'_>> {
        Vec::new()
    }
}

#[derive(Args)]
pub(super) struct Linear {
    #[command(flatten)]
    pub input: Input,
    #[arg(long, value_parser = ["rigid", "compliant"])]
    pub fasteners: Option<String>,
}

impl Linear {
    pub fn flag(&self) -> Flag<'_> {
        Flag::new("--fasteners", "model.fasteners", &self.fasteners)
    }
}

#[derive(Args)]
pub(super) struct Case {
    #[command(flatten)]
    pub input: Input,
    /// Joint laws, with commas between
    #[arg(long, value_name = "L,...")]
    pub law: Option<String>,
    /// Elastic modes, counted from 1
    #[arg(long, value_name = "N,...")]
    pub mode: Option<String>,
    /// Amplitudes of the force, in newtons; or of a moving base or a held response, in SI
    #[arg(long, value_name = "F,...", allow_hyphen_values = true)]
    pub level: Option<String>,
    /// The harmonics to balance, of which 0 is the mean; or auto [default: 1,3; or 0,1,2,3 for a law that is not odd]
    #[arg(long, value_name = "H,...|auto")]
    pub harmonics: Option<String>,
    /// Time samples a period
    #[arg(long, value_name = "N")]
    pub samples: Option<String>,
    /// The sensor that peaks are taken at [default: where the mode is largest]
    #[arg(long, value_name = "N")]
    pub sensor: Option<String>,
    /// Trace from one frequency to another, in Hz [default: around the mode]
    #[arg(long, value_name = "FROM,TO")]
    pub band: Option<String>,
}

impl Overrides for Case {
    fn input(&self) -> &Input {
        &self.input
    }

    fn flags(&self) -> Vec<Flag<'_>> {
        vec![
            Flag::new("--law", "frf.laws[]", &self.law),
            Flag::new("--mode", "frf.modes[]", &self.mode),
            Flag::new("--level", "frf.levels[]", &self.level),
            Flag::new("--harmonics", "frf.harmonics[]", &self.harmonics),
            Flag::new("--samples", "frf.samples", &self.samples),
            Flag::new("--sensor", "frf.sensor", &self.sensor),
            Flag::new("--band", "frf.bands", &self.band),
        ]
    }
}

#[derive(Args)]
pub(super) struct CaseAndMethod {
    #[command(flatten)]
    pub case: Case,
    /// The full model (condensed), or a reduced one
    #[arg(long, value_parser = ["condensed", "modal", "taylor", "enriched", "residual"])]
    pub method: Option<String>,
    /// Joint elements that each stays coupled to in the residual method
    #[arg(long, value_name = "K|all")]
    pub neighbours: Option<String>,
}

impl Overrides for CaseAndMethod {
    fn input(&self) -> &Input {
        &self.case.input
    }

    fn flags(&self) -> Vec<Flag<'_>> {
        let mut flags = self.case.flags();
        flags.push(Flag::new("--method", "frf.method", &self.method));
        flags.push(Flag::new("--neighbours", "reduction.neighbours", &self.neighbours));
        flags
    }

    fn check(&self, data: &Schema) -> Result<()> {
        if self.neighbours.is_some() && data.frf.method != Method::Residual {
            let message = "this applies to one method only; add --method residual";
            return Err(Error::input(message).in_file("--neighbours"));
        }
        Ok(())
    }
}

#[derive(Args)]
pub(super) struct Response {
    #[command(flatten)]
    model: CaseAndMethod,
    /// What is held at --level: the force, or a motion at --sensor
    #[arg(long, value_parser = ["force", "displacement", "velocity", "acceleration"])]
    control: Option<String>,
    /// Find each point's Floquet multipliers, and the bifurcations
    #[arg(long)]
    stability: bool,
    /// Also follow the branches from period doublings and symmetry breakings
    #[arg(long)]
    follow: bool,
    /// Also track the folds against the level, and look for detached curves
    #[arg(long)]
    isolas: bool,
    /// The ratio that is drawn and exported
    #[arg(long, value_parser = ["receptance", "mobility", "accelerance"])]
    form: Option<String>,
    /// The axes that it is drawn on
    #[arg(long, value_parser = ["log", "linear", "phase", "nyquist"])]
    scale: Option<String>,
}

impl Overrides for Response {
    fn input(&self) -> &Input {
        self.model.input()
    }

    fn flags(&self) -> Vec<Flag<'_>> {
        let mut flags = self.model.flags();
        flags.push(Flag::new("--control", "frf.control", &self.control));
        flags.push(Flag::switch("--stability", "frf.stability", self.stability));
        flags.push(Flag::switch("--follow", "frf.follow", self.follow));
        flags.push(Flag::switch("--isolas", "frf.isolas", self.isolas));
        flags.push(Flag::new("--form", "frf.form", &self.form));
        flags.push(Flag::new("--scale", "frf.scale", &self.scale));
        flags
    }

    fn check(&self, data: &Schema) -> Result<()> {
        let has_bare_levels = self.model.case.level.is_none()
            && data.frf.levels.iter().any(|level| level.unit.is_none());
        if self.control.is_some() && has_bare_levels && data.frf.control.motion().is_some() {
            let message = "the session's levels may be meant as forces; give the amplitude to hold with --level";
            return Err(Error::input(message).in_file("--control"));
        }
        self.model.check(data)
    }
}

#[derive(Args)]
pub(super) struct CaseAndKind {
    #[command(flatten)]
    case: Case,
    /// Free vibration (periodic), forced in quadrature as by a phase-locked loop, or from one static loading
    #[arg(long, value_parser = ["periodic", "phase-resonance", "quasi-static"])]
    kind: Option<String>,
}

impl Overrides for CaseAndKind {
    fn input(&self) -> &Input {
        &self.case.input
    }

    fn flags(&self) -> Vec<Flag<'_>> {
        let mut flags = self.case.flags();
        flags.push(Flag::new("--kind", "backbone.kind", &self.kind));
        flags
    }
}
