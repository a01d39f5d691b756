//! One row a mode.

use super::heading::{DampingUnit, Role};
use super::rows::Row;
use super::series::Series;
use super::table::Table;
use crate::error::{Error, Result};
use crate::formats::measurements::{Mode, Shape};
use crate::formats::notes::{Notes, quote};

/// Above this, an unlabelled damping value is more likely a percentage than a ratio.
const LARGEST_UNLABELLED_RATIO: f64 = 0.1;
/// A model mode's number must be below this.
const MODEL_MODE_LIMIT: f64 = 1e6;

pub(super) fn read(table: &Table, series: &[Series], notes: &mut Notes) -> Result<Vec<Mode>> {
    let (series, amplitudes): (Vec<&Series>, Vec<&Series>) =
        series.iter().partition(|own| !(own.is_magnitude() && own.name.is_empty()));
    notes
        .extend(amplitudes.iter().map(|own| format!("skipped the column {}", quote(&own.heading))));
    notes.extend(series.iter().filter_map(|own| own.unknown_unit_note()));
    if let Some(unsigned) = series.iter().find(|own| own.is_magnitude()) {
        let message = format!(
            "the column {} has no partner; give a shape its sign, or its phase",
            quote(&unsigned.heading)
        );
        return Err(Error::input(message).at_line(table.header_line));
    }
    if series.iter().any(|series| series.name.is_empty()) {
        let message = "a column of shape values names no sensor; head it like `tip re`";
        return Err(Error::input(message).at_line(table.header_line));
    }
    let mode = |row| read_mode(table, &series, row, notes).map_err(|error| error.at_line(row.line));
    table.rows.iter().map(mode).collect()
}

fn read_mode(table: &Table, series: &[&Series], row: &Row, notes: &mut Notes) -> Result<Mode> {
    let frequency_hz = table.frequency_hz(row)?;
    let damping_ratio = damping_in(table, row, notes)?;
    let mut mode = Mode { frequency_hz, damping_ratio, model_mode: None, shape: None };
    if let Some(index) = table.columns.iter().position(|column| column.role == Role::ModelMode)
        && let Some(number) = table.real(row, index)?
    {
        if number.fract() != 0.0 || !(1.0..MODEL_MODE_LIMIT).contains(&number) {
            let cell = quote(&row.cells[index]);
            return Err(Error::input(format!("{cell} is not a model mode; count them from 1")));
        }
        mode.model_mode = Some(number as usize);
    }
    let mut shape = Vec::new();
    for series in series {
        if let Some(value) = series.value(table, row)? {
            shape.push((series.name.clone(), value));
        }
    }
    if !shape.is_empty() && shape.len() < series.len() {
        notes.add("a shape lacks some of the sensors");
    }
    mode.shape = (!shape.is_empty()).then_some(Shape::Sensors(shape));
    Ok(mode)
}

/// As a ratio, if the table and the row give one.
pub(super) fn damping_in(table: &Table, row: &Row, notes: &mut Notes) -> Result<Option<f64>> {
    for (index, column) in table.columns.iter().enumerate() {
        if let (Role::Damping { unit, is_loss_factor }, Some(cell)) = (column.role, row.cell(index))
        {
            let unit = if cell.ends_with('%') { DampingUnit::Percent } else { unit };
            let value = table.decimals.real(cell.trim_end_matches('%'), &column.heading)?;
            // At resonance, the loss factor is twice the damping ratio.
            let value = if is_loss_factor { value / 2.0 } else { value };
            return damping_ratio(value, unit, cell, notes).map(Some);
        }
    }
    Ok(None)
}

fn damping_ratio(value: f64, unit: DampingUnit, cell: &str, notes: &mut Notes) -> Result<f64> {
    let refuse = |cause: &str| Err(Error::input(format!("the damping {} {cause}", quote(cell))));
    let ratio = if unit == DampingUnit::Percent { value / 100.0 } else { value };
    if unit == DampingUnit::Unstated && ratio > LARGEST_UNLABELLED_RATIO {
        return refuse(
            "may be a ratio or a percentage; head the column `damping ratio` or `damping (%)`",
        );
    }
    if ratio < 0.0 {
        return refuse("is negative; correct or clear it");
    }
    if ratio >= 1.0 {
        return refuse("is critical or more; if it is in percent, head the column `damping (%)`");
    }
    if unit == DampingUnit::Unstated {
        notes.add("damping is taken as a ratio, not a percentage");
    }
    Ok(ratio)
}
