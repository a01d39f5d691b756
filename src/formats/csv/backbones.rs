//! Backbones: one row an amplitude, with the frequency and the damping there.

use super::exported::REFERENCE_LINES;
use super::series::Series;
use super::table::Table;
use super::{kinds, modes};
use crate::error::{Error, Result};
use crate::formats::notes::Notes;
use crate::formats::signals::{BackboneRow, TabulatedBackbone};
use crate::formats::units::{self, Quantity};

pub(super) fn read(
    table: &Table,
    series: &[Series],
    notes: &mut Notes,
) -> Result<Vec<TabulatedBackbone>> {
    let Some(amplitudes) = kinds::amplitude(series) else { return Ok(Vec::new()) };
    let (quantity, scale) = amplitudes.motion().unwrap_or_else(|| {
        notes.add(units::unscaled_note(&amplitudes.heading, &amplitudes.unit));
        (Quantity::Unknown, 1.0)
    });
    let mut backbones = Vec::new();
    for (name, run) in table.labelled_runs() {
        if REFERENCE_LINES.contains(&name.as_str()) {
            continue;
        }
        let mut rows = Vec::new();
        for row in run {
            let mut read_row = || {
                let amplitude = amplitudes.value(table, row)?.unwrap_or_default().re * scale;
                let frequency_hz = table.frequency_hz(row)?;
                if !(amplitude.is_normal() && amplitude > 0.0 && frequency_hz.is_normal()) {
                    let message = "a backbone needs a positive amplitude and frequency; correct or remove the row";
                    return Err(Error::input(message));
                }
                let damping_ratio = modes::damping_in(table, row, notes)?;
                Ok(BackboneRow { amplitude, frequency_hz, damping_ratio })
            };
            rows.push(read_row().map_err(|error| error.at_line(row.line))?);
        }
        let name = if name.is_empty() { "backbone".into() } else { name };
        backbones.push(TabulatedBackbone { name, quantity, rows });
    }
    Ok(backbones)
}
