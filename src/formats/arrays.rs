//! Measurements in a MAT-file or in NumPy arrays. The variables of one length make a table, and
//! their names are its headings. Each structure is a table of its own.

use super::matrix::{Values, Variable};
use super::measurements::Measurements;
use super::notes::{Notes, quote};
use super::number::LARGEST;
use super::reading::{Reading, SKIP};
use super::signals::Record;
use super::units::Label;
use super::{csv, records};
use crate::error::{Error, Result};
use crate::numerics::vector;
use std::f64::consts::TAU;

/// A table against frequency goes through text, which a longer one would not be worth.
const MOST_CELLS_AGAINST_FREQUENCY: usize = 4_000_000;
const MOST_COLUMNS: usize = 4_096;
/// The most names that a message lists.
const LISTED_NAMES: usize = 8;

struct Column {
    heading: String,
    real: Vec<f64>,
    imaginary: Option<Vec<f64>>,
}

/// The variables of one structure, or those outside any.
struct Sheet {
    name: String,
    columns: Vec<Column>,
    /// In Hz, from a variable such as `fs` or `dt`.
    rate: Option<f64>,
}

/// Whether the names are those of a test, and not of a model's matrices.
pub(super) fn are_measurements(variables: &[Variable]) -> bool {
    let is_abscissa = |variable: &Variable| {
        let is_vector = variable.size.contains(&1) && variable.length() > 1;
        let names_frequency = variable.name.len() > 1 && csv::names_frequency(&variable.name);
        (is_vector && (records::names_time(&variable.name) || names_frequency))
            || rate_of(variable).is_some()
    };
    let is_square = |own: &Variable| own.size[0] == own.size[1] && own.length() > 1;
    variables.iter().any(is_abscissa) && !variables.iter().any(is_square)
}

pub(super) fn parse(variables: Vec<Variable>, reading: &Reading) -> Result<Measurements> {
    let names: Vec<String> = variables.iter().flat_map(names_for_renaming).collect();
    reading.check_names(&names)?;
    let variable_names: Vec<String> = variables.iter().flat_map(column_names).collect();
    let mut notes = Notes::default();
    let mut found = Measurements::default();
    let mut tables: Vec<Sheet> = Vec::new();
    for sheet in sheets(variables, reading, &mut notes)? {
        let headings: Vec<String> = sheet.columns.iter().map(|own| own.heading.clone()).collect();
        let rate = reading.sample_rate.or(sheet.rate);
        if csv::is_against_time(&headings, rate.is_some()) {
            found.records.extend(read_records(sheet, rate, &mut notes)?);
        } else if headings.iter().any(|heading| csv::names_frequency(heading)) {
            tables.push(sheet);
        } else {
            notes.extend(headings.iter().map(|own| format!("skipped the variable {}", quote(own))));
        }
    }
    if found.records.is_empty() && tables.is_empty() {
        return Err(nothing_recognised(&variable_names));
    }
    if found.records.is_empty() {
        let text = as_text(&tables, &mut notes)?;
        // The lines of that text mean nothing to the user.
        found = csv::parse(&text, &Reading::default())
            .map_err(|error| Error::input(format!("{}, as with --column", error.message())))?;
    } else if !tables.is_empty() {
        notes.add("skipped the variables against frequency, since there are time records");
    }
    found.notes.extend(notes.finish());
    Ok(found)
}

fn nothing_recognised(names: &[String]) -> Error {
    let listed: Vec<String> = names.iter().take(LISTED_NAMES).map(|name| quote(name)).collect();
    Error::input(format!(
        "no variable is known as the time or the frequency among {}; name them, as in --column \"NAME=time (s)\", or give --sample-rate",
        if listed.is_empty() { "none".into() } else { listed.join(", ") }
    ))
}

/// Its own, and `name:2` for the second column of a matrix.
fn names_for_renaming(variable: &Variable) -> Vec<String> {
    let width = variable.width().min(MOST_COLUMNS);
    let columns = (0..width).filter(|_| width > 1).map(|index| column_name(variable, index));
    std::iter::once(variable.name.clone()).chain(columns).collect()
}

fn column_names(variable: &Variable) -> Vec<String> {
    names_for_renaming(variable).into_iter().skip(usize::from(variable.width() > 1)).collect()
}

fn column_name(variable: &Variable, index: usize) -> String {
    format!("{}:{}", variable.name, index + 1)
}

fn rate_of(variable: &Variable) -> Option<f64> {
    match &variable.values {
        Values::Numbers { real, .. } if real.len() == 1 => {
            let Label { name, unit } = Label::of(&variable.name);
            records::sample_rate(&name, real[0], &unit)
        }
        _ => None,
    }
}

fn sheets(
    mut variables: Vec<Variable>,
    reading: &Reading,
    notes: &mut Notes,
) -> Result<Vec<Sheet>> {
    let outer_rate = variables.iter().filter(|own| own.parent.is_empty()).find_map(rate_of);
    let mut sheets = Vec::new();
    while let Some(first) = variables.first() {
        let name = first.parent.clone();
        let members: Vec<Variable> = variables.extract_if(.., |own| own.parent == name).collect();
        let rate = members.iter().find_map(rate_of).or(outer_rate);
        let columns = columns_of(members, reading, notes)?;
        if !columns.is_empty() {
            sheets.push(Sheet { name, columns, rate });
        }
    }
    Ok(sheets)
}

/// Of those `members` that are as long as the longest.
fn columns_of(members: Vec<Variable>, reading: &Reading, notes: &mut Notes) -> Result<Vec<Column>> {
    let is_wanted = |own: &&Variable| reading.heading(&own.name, None) != Some(SKIP);
    let length = members.iter().filter(is_wanted).map(Variable::length).max().unwrap_or(0);
    let listed_units = members.iter().find_map(|own| match &own.values {
        Values::Text(text) if own.name.eq_ignore_ascii_case("units") => Some(text.clone()),
        _ => None,
    });
    let mut columns = Vec::new();
    for variable in members.iter().filter(is_wanted).filter(|own| own.length() > 1) {
        let Values::Numbers { real, imaginary } = &variable.values else { continue };
        if variable.length() < length {
            notes.add(format!("skipped the shorter variable {}", quote(&variable.name)));
            continue;
        }
        if columns.len() + variable.width() > MOST_COLUMNS {
            let message = format!("there are over {MOST_COLUMNS} channels; save fewer");
            return Err(Error::input(message));
        }
        columns.extend((0..variable.width()).map(|index| Column {
            heading: heading_of(variable, index, reading),
            real: variable.column(real, index),
            imaginary: imaginary.as_ref().map(|values| variable.column(values, index)),
        }));
    }
    let units: Vec<&str> = listed_units.iter().flat_map(|text| text.split([',', ';'])).collect();
    if units.len() == columns.len() && !units.is_empty() {
        notes.add("the variable `units` gives the units of the others, in their order");
        for (column, unit) in columns.iter_mut().zip(units) {
            if Label::of(&column.heading).unit.is_empty() {
                column.heading = format!("{} ({})", column.heading, unit.trim());
            }
        }
    }
    Ok(columns)
}

fn heading_of(variable: &Variable, index: usize, reading: &Reading) -> String {
    let of_whole = reading.heading(&variable.name, None).unwrap_or(&variable.name);
    if variable.width() == 1 {
        return of_whole.to_owned();
    }
    let numbered = || match Label::of(of_whole) {
        Label { name, unit } if unit.is_empty() => format!("{name}:{}", index + 1),
        Label { name, unit } => format!("{name}:{} ({unit})", index + 1),
    };
    reading.heading(&column_name(variable, index), Some(index)).map_or_else(numbered, str::to_owned)
}

fn read_records(sheet: Sheet, rate: Option<f64>, notes: &mut Notes) -> Result<Vec<Record>> {
    let mut columns = Vec::new();
    for Column { heading, real, imaginary } in sheet.columns {
        let bad = real.iter().position(|value| value.is_nan() || value.abs() > LARGEST);
        match (imaginary, bad) {
            (Some(_), _) => notes.add(format!("skipped the complex variable {}", quote(&heading))),
            (None, Some(index)) if heading != SKIP => {
                return Err(Error::input(format!(
                    "sample {} of {} is not a finite number; mend it, or cut the record there",
                    index + 1,
                    quote(&heading)
                )));
            }
            (None, _) => columns.push((heading, real)),
        }
    }
    let mut records = records::from_columns(columns, rate, notes)?;
    for record in records.iter_mut().filter(|_| !sheet.name.is_empty()) {
        record.name = format!("{}.{}", sheet.name, record.name);
    }
    Ok(records)
}

/// One table of those that have the headings of the first, each as a run.
fn as_text(tables: &[Sheet], notes: &mut Notes) -> Result<String> {
    let headings = |sheet: &Sheet| sheet.columns.iter().map(|own| own.heading.clone()).collect();
    let first: Vec<String> = headings(&tables[0]);
    let (alike, others): (Vec<&Sheet>, Vec<&Sheet>) =
        tables.iter().partition(|sheet| headings(sheet) == first);
    notes.extend(
        others.iter().map(|own| format!("skipped {}, which has other fields", quote(&own.name))),
    );
    let cells: usize = alike.iter().flat_map(|own| &own.columns).map(|own| own.real.len()).sum();
    if cells > MOST_CELLS_AGAINST_FREQUENCY {
        return Err(Error::input(format!(
            "there are over {MOST_CELLS_AGAINST_FREQUENCY} values against frequency; save a narrower band"
        )));
    }
    let plain = |text: &str| text.replace(|own: char| own.is_control() || own == '"', " ");
    let mut text = String::from("run");
    for (index, heading) in first.iter().enumerate() {
        let values = alike.iter().flat_map(|sheet| &sheet.columns[index].real);
        let is_bare_phase = csv::names_phase(heading) && Label::of(heading).unit.is_empty();
        let is_radians = is_bare_phase && vector::maximum(values.map(|own| own.abs())) <= TAU;
        notes.extend(is_radians.then(|| format!("{} is taken in radians", quote(heading))));
        text += &format!("\t{}{}", plain(heading), if is_radians { " (rad)" } else { "" });
    }
    for sheet in alike {
        for row in 0..sheet.columns[0].real.len() {
            text += &format!("\n{}", plain(&sheet.name));
            for Column { real, imaginary, .. } in &sheet.columns {
                text += &format!("\t{:e}", real[row]);
                text.extend(imaginary.iter().map(|values| format!("{:+e}i", values[row])));
            }
        }
    }
    Ok(text)
}
