//! The list of analyses. Their commands, the stages of `run` and its report follow from it.

mod calibrate;
mod extract;
mod identify;
mod modes;
mod preload;
mod reduce;
mod sweep;
mod traced;
mod transient;

use super::command::{Command, Runnable};
use super::flags::{CaseAndKind, Overrides, Response};
use crate::pipeline::Analysis;
use crate::present::outcome::Traced;
use crate::present::report::Reported;
use crate::study::backbone::BackboneJob;
use crate::study::calibration::CalibrationJob;
use crate::study::extraction::ExtractionJob;
use crate::study::frf::FrfJob;
use crate::study::identification::IdentificationJob;
use crate::study::preload::PreloadJob;
use crate::study::reduction::BasisJob;
use crate::study::spectrum::SpectrumJob;
use crate::study::sweep::SweepJob;
use crate::study::transient::TransientJob;
use crate::verify::VerifyJob;

/// In the order of the help and of the report.
#[rustfmt::skip]
const LIST: &[Listed] = &[
    with_command::<SpectrumJob, modes::Arguments>("modes", "Natural frequencies"),
    with_command::<PreloadJob, preload::Arguments>("preload", "Tighten the bolts: contact pressure, stick and slip, and the modes there"),
    with_command::<CalibrationJob, calibrate::Arguments>("calibrate", "Update the parameters to the measured modes"),
    with_command::<SweepJob, sweep::Arguments>("sweep", "Modes against the mesh size or the fastener stiffness"),
    traced::<FrfJob, Response>("frf", "Nonlinear frequency responses, by harmonic balance"),
    traced::<BackboneJob, CaseAndKind>("backbone", "Frequency and damping against amplitude"),
    with_command::<TransientJob, transient::Arguments>("transient", "Time integration: a sine, a sweep, a ring-down, an impact or a history"),
    with_command::<ExtractionJob, extract::Arguments>("extract", "From a test: the backbone of a ring-down or of stepped sines, or the modes of FRFs"),
    with_command::<IdentificationJob, identify::Arguments>("identify", "Fit joint laws to tests, through the model or with none"),
    with_command::<BasisJob, reduce::Arguments>("reduce", "Compare the reduced models with the full one"),
    // Its command takes no session, so it stands with the tools.
    Listed { analysis: Analysis::of::<VerifyJob>(), command: None },
];

struct Listed {
    analysis: Analysis,
    command: Option<Command>,
}

/// An analysis whose command is written for it.
const fn with_command<J: Reported, A: Runnable>(name: &'static str, about: &'static str) -> Listed {
    Listed { analysis: Analysis::of::<J>(), command: Some(Command::of::<A>(name, about)) }
}

/// An analysis whose command follows from its views, and takes the flags `F`.
const fn traced<J: Traced, F: Overrides>(name: &'static str, about: &'static str) -> Listed {
    with_command::<J, traced::Arguments<J, F>>(name, about)
}

pub(super) fn all() -> Vec<Analysis> {
    LIST.iter().map(|listed| listed.analysis).collect()
}

pub(super) fn commands() -> impl Iterator<Item = Command> {
    LIST.iter().filter_map(|listed| listed.command)
}

pub(super) fn stage_names() -> Vec<&'static str> {
    LIST.iter().map(|listed| listed.analysis.stage.name).collect()
}

/// Today's solver version for a kind of result that runs hold.
pub(super) fn solver_version(kind: &str) -> Option<u32> {
    let mut steps = LIST.iter().flat_map(|listed| listed.analysis.stage.steps);
    steps.find(|step| step.kind() == kind).map(|step| step.solver_version())
}
