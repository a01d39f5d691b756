//! One row a frequency, and a column or a pair of columns an FRF.

use super::rows::Row;
use super::series::Series;
use super::table::Table;
use crate::error::Result;
use crate::formats::measurements::{Frf, NodeDirection, Quantity, show_a_phase};
use crate::formats::notes::{Notes, quote};

pub(super) fn read(table: &Table, series: &[Series], notes: &mut Notes) -> Result<Vec<Frf>> {
    let is_marked = |own: &Series| own.is_pair() || own.is_magnitude() || own.quantity.is_some();
    let has_marked = series.iter().any(is_marked);
    let mut frfs = Vec::new();
    for series in series {
        if has_marked && !is_marked(series) {
            notes.add(format!("skipped the column {}", quote(&series.name)));
            continue;
        }
        if series.quantity.is_none() {
            notes.add(
                "an FRF's quantity is unknown; put a unit such as `(m/N)` or `(g/N)` in its heading",
            );
            notes.extend(series.unknown_unit_note());
        }
        for (run, rows) in table.labelled_runs() {
            frfs.push(read_frf(table, series, &run, &rows, notes)?);
        }
    }
    Ok(frfs)
}

fn read_frf(
    table: &Table,
    series: &Series,
    run: &str,
    rows: &[&Row],
    notes: &mut Notes,
) -> Result<Frf> {
    let (quantity, scale) = series.quantity.unwrap_or((Quantity::Unknown, 1.0));
    let mut frequencies_hz = Vec::new();
    let mut values = Vec::new();
    for row in rows {
        match series.value(table, row).map_err(|error| error.at_line(row.line))? {
            Some(value) => {
                frequencies_hz.push(table.frequency_hz(row)?);
                values.push(value * scale);
            }
            None => notes.add("skipped an FRF point that has no value"),
        }
    }
    let (response, reference) = series.name.split_once('/').unwrap_or((&series.name, ""));
    let name = format!("{run} {}", series.name).trim().to_owned();
    let frf = Frf {
        name: if name.is_empty() { "FRF".into() } else { name },
        response: NodeDirection::from_name(response),
        reference: NodeDirection::from_name(reference),
        quantity,
        frequencies_hz,
        has_phase: series.is_pair() || show_a_phase(&values),
        values,
    };
    if !frf.has_phase {
        notes.add("an FRF has magnitudes only: its phase is not known");
    }
    Ok(frf)
}
