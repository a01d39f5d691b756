//! One file a tab. Each names its fields, asks for its jobs and shows what has come back.

mod calibration;
mod frf;
mod joints;
mod model;
mod reduce;
mod spectra;
mod time;

use super::page::Builder;

pub(super) type Tab = (&'static str, fn(&mut Builder<'_>));

pub(super) const COUNT: usize = 7;
pub(super) const JOINTS: usize = 3;
pub(super) const TIME: usize = 5;
pub(super) const ALL: [Tab; COUNT] = [
    ("Model", model::build),
    ("Spectra", spectra::build),
    ("Calibration", calibration::build),
    ("Joints", joints::build),
    ("FRF", frf::build),
    ("Time", time::build),
    ("Reduce", reduce::build),
];

/// The value of a number that the workbench chooses.
pub(super) const AUTOMATIC: &str = "auto";
/// The value of a parameter that the session does not set.
pub(super) const NOMINAL: &str = "nominal";
