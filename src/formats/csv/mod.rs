//! Tables of modes, FRFs or loads, as people and spreadsheets save them.

mod cell;
mod frfs;
mod heading;
pub(crate) mod history;
mod modes;
mod rows;
mod series;
pub(super) mod square;
mod table;
mod write;

pub(crate) use write::{Cell, write};

use super::measurements::Measurements;
use super::notes::Notes;
use crate::error::{Error, Result};
use heading::Role;
use series::Series;
use table::Table;

pub(super) fn parse(text: &str) -> Result<Measurements> {
    if text.trim().is_empty() {
        return Err(Error::input("the file is empty; copy or export it again"));
    }
    let mut notes = Notes::default();
    let table = Table::parse(text, &mut notes)?;
    let series = series::collect(&table, &mut notes)?;
    let names_modes = table.columns.iter().any(|column| {
        matches!(column.role, Role::ModeNumber | Role::ModelMode | Role::Damping { .. })
    });
    let marked_as_frf =
        series.iter().any(|series| series.name.is_empty() || series.quantity.is_some());
    let has_pairs = series.iter().any(Series::is_pair);
    let has_only_pairs = series.iter().all(Series::is_pair);
    let mut measurements = Measurements::default();
    if !names_modes && has_pairs && (marked_as_frf || has_only_pairs) {
        if !marked_as_frf {
            notes.add("read as FRFs; if the rows are modes, add a `mode` column");
        }
        measurements.frfs = frfs::read(&table, &series, &mut notes)?;
    } else {
        measurements.modes = modes::read(&table, &series, &mut notes)?;
    }
    measurements.notes = notes.finish();
    Ok(measurements)
}
