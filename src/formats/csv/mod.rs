//! Tables of modes, FRFs, stepped sines, backbones, records or loads, as people and programs save them.

mod backbones;
mod cell;
mod exported;
mod frfs;
mod header;
mod heading;
pub(crate) mod history;
mod kinds;
mod layout;
mod modes;
mod rows;
mod samples;
mod series;
mod sines;
pub(super) mod square;
mod table;
mod titles;
mod write;

pub(super) use samples::is_against_time;
pub(crate) use write::{Cell, write};

use super::measurements::Measurements;
use super::notes::Notes;
use super::reading::Reading;
use crate::error::{Error, Result};
use heading::{Column, Part, Role};
use kinds::Kind;
use samples::Samples;
use table::Table;

pub(super) fn parse(text: &str, reading: &Reading) -> Result<Measurements> {
    if text.trim().is_empty() {
        return Err(Error::input("the file is empty; copy or export it again"));
    }
    let mut notes = Notes::default();
    let mut found = Measurements::default();
    if let Some(samples) = Samples::find(text, reading) {
        found.records = samples.read(reading, &mut notes)?;
    } else {
        let table = Table::parse(text, reading, &mut notes)?;
        let series = series::collect(&table, &mut notes)?;
        match kinds::of(&table, &series, &mut notes)? {
            Kind::Modes => found.modes = modes::read(&table, &series, &mut notes)?,
            Kind::Frfs => found.frfs = frfs::read(&table, &series, &mut notes)?,
            Kind::SteppedSines => found.sines = sines::read(&table, &series, &mut notes)?,
            Kind::Backbones => found.backbones = backbones::read(&table, &series, &mut notes)?,
        }
    }
    found.notes = notes.finish();
    Ok(found)
}

/// Whether it has the header of any table of measurements.
pub(super) fn holds_measurements(text: &str) -> bool {
    Samples::find(text, &Reading::default()).is_some() || square::names_a_frequency(text)
}

pub(super) fn names_frequency(heading: &str) -> bool {
    matches!(Column::new(heading).role, Role::Frequency { .. })
}

pub(super) fn names_phase(heading: &str) -> bool {
    Column::new(heading).role == Role::Values(Part::Phase)
}
