//! Joins the columns that together give one complex value a row.

use super::heading::{Column, Part, Role};
use super::rows::Row;
use super::table::Table;
use crate::error::{Error, Result};
use crate::formats::measurements::Quantity;
use crate::formats::notes::{Notes, quote};
use crate::formats::{number, units};
use num_complex::Complex64;
use std::collections::HashMap;

/// A phase beyond this, a little over 2π, is taken to be in degrees.
const LARGEST_RADIANS: f64 = 6.3;

pub(super) struct Series {
    pub name: String,
    /// Of its first column.
    pub heading: String,
    pub unit: String,
    /// With the factor to SI, if the heading has a unit or a word such as "mobility".
    pub quantity: Option<(Quantity, f64)>,
    form: Form,
}

/// Which columns hold the value.
#[derive(Clone, Copy)]
enum Form {
    Whole(usize),
    /// With no phase.
    Magnitude {
        column: usize,
        decibels: bool,
    },
    /// The real and the imaginary part.
    Cartesian([usize; 2]),
    /// The magnitude and the phase.
    Polar {
        columns: [usize; 2],
        decibels: bool,
        degrees: bool,
    },
}

/// One of the columns that share a name.
#[derive(Clone, Copy)]
struct Member {
    part: Part,
    column: usize,
}

pub(super) fn collect(table: &Table, notes: &mut Notes) -> Result<Vec<Series>> {
    let groups = group_by_name(table, notes);
    let series: Result<_> = groups.iter().map(|group| join(table, group, notes)).collect();
    series.map_err(|error| error.at_line(table.header_line))
}

/// The columns of values, in the order in which their names first appear.
fn group_by_name(table: &Table, notes: &mut Notes) -> Vec<Vec<Member>> {
    let mut groups: Vec<Vec<Member>> = Vec::new();
    let mut by_name = HashMap::new();
    for (index, column) in table.columns.iter().enumerate() {
        match column.role {
            Role::Values(part) if part != Part::Whole || !holds_only_text(table, index) => {
                // A phase with no name of its own belongs to the column before it.
                let follows =
                    |group: &&Vec<Member>| matches!(group[..], [only] if only.column + 1 == index);
                let is_bare_phase = part == Part::Phase && column.name.is_empty();
                let group = match groups.last().filter(follows) {
                    Some(_) if is_bare_phase => groups.len() - 1,
                    _ => *by_name.entry(column.name.to_lowercase()).or_insert(groups.len()),
                };
                if group == groups.len() {
                    groups.push(Vec::new());
                }
                groups[group].push(Member { part, column: index });
            }
            Role::RepeatedFrequency => by_name.clear(),
            Role::Values(_) | Role::Remark if !column.heading.is_empty() => {
                notes.add(format!("skipped the column {}", quote(&column.heading)));
            }
            _ => {}
        }
    }
    groups
}

fn holds_only_text(table: &Table, column: usize) -> bool {
    let mut cells = table.rows.iter().filter_map(|row| row.cell(column)).peekable();
    cells.peek().is_some() && cells.all(|cell| cell.starts_with(char::is_alphabetic))
}

fn join(table: &Table, group: &[Member], notes: &mut Notes) -> Result<Series> {
    let find = |part| group.iter().find(|member| member.part == part).map(|member| member.column);
    let heading = quote(&table.columns[group[0].column].heading);
    if group.iter().any(|member| find(member.part) != Some(member.column)) {
        let message = format!("the column {heading} is given twice; name each point once");
        return Err(Error::input(message));
    }
    let form = if let Some(real) = find(Part::Real)
        && let Some(imaginary) = find(Part::Imaginary)
    {
        let imaginary_unit = &table.columns[imaginary].unit;
        if !imaginary_unit.is_empty() && *imaginary_unit != table.columns[real].unit {
            let message = format!("{heading} and its partner differ in unit; use one for both");
            return Err(Error::input(message));
        }
        Form::Cartesian([real, imaginary])
    } else if let Some(magnitude) = find(Part::Magnitude).or(find(Part::Whole))
        && let Some(phase) = find(Part::Phase)
    {
        let decibels = is_in_decibels(&table.columns[magnitude], notes);
        let degrees = is_in_degrees(table, phase)?;
        Form::Polar { columns: [magnitude, phase], decibels, degrees }
    } else if let &[Member { part: Part::Whole, column }] = group {
        Form::Whole(column)
    } else if let &[Member { part: Part::Magnitude, column }] = group {
        Form::Magnitude { column, decibels: is_in_decibels(&table.columns[column], notes) }
    } else {
        return Err(Error::input(format!(
            "the column {heading} has no partner; give real with imaginary, or magnitude with phase"
        )));
    };
    let first = &table.columns[form.first_column()];
    let form = match form {
        Form::Whole(column) if is_in_decibels(first, notes) => {
            Form::Magnitude { column, decibels: true }
        }
        form => form,
    };
    let unit = without_decibels(&first.unit);
    let named = || Some((units::named_quantity(&first.heading).filter(|_| unit.is_empty())?, 1.0));
    let quantity = units::response(unit).or_else(named);
    if quantity.is_some() && unit.is_empty() {
        notes.add(format!("{} has no unit, and is taken in SI", quote(&first.heading)));
    }
    Ok(Series {
        name: first.name.clone(),
        heading: first.heading.clone(),
        unit: unit.to_owned(),
        quantity,
        form,
    })
}

fn is_in_decibels(column: &Column, notes: &mut Notes) -> bool {
    let decibels = column.unit.starts_with("db");
    notes.extend(
        decibels.then_some("decibels are taken as 20 log10 of the value in the stated unit"),
    );
    decibels
}

impl Form {
    /// The column whose heading gives the name and the unit.
    fn first_column(self) -> usize {
        match self {
            Self::Whole(first) | Self::Cartesian([first, _]) => first,
            Self::Polar { columns: [magnitude, _], .. }
            | Self::Magnitude { column: magnitude, .. } => magnitude,
        }
    }
}

/// `db re 1 m/n` leaves `m/n`.
fn without_decibels(unit: &str) -> &str {
    let Some(unit) = unit.strip_prefix("db") else { return unit };
    let unit = unit.trim_start_matches([' ', ',']).trim_start_matches("re");
    unit.trim_start_matches([' ', '.']).trim_start_matches("1 ")
}

fn is_in_degrees(table: &Table, column: usize) -> Result<bool> {
    let Column { heading, unit, .. } = &table.columns[column];
    let beyond_a_turn =
        |row| matches!(table.real(row, column), Ok(Some(phase)) if phase.abs() > LARGEST_RADIANS);
    if unit.starts_with("rad") {
        Ok(false)
    } else if unit.starts_with("deg") || unit == "°" || table.rows.iter().any(beyond_a_turn) {
        Ok(true)
    } else {
        Err(Error::input(format!(
            "{} may be in degrees or radians; add `(deg)` or `(rad)` to the heading",
            quote(heading)
        )))
    }
}

impl Series {
    pub(super) fn is_pair(&self) -> bool {
        matches!(self.form, Form::Cartesian(_) | Form::Polar { .. })
    }

    pub(super) fn is_magnitude(&self) -> bool {
        matches!(self.form, Form::Magnitude { .. })
    }

    pub(super) fn is_force(&self) -> bool {
        let is_response = self.quantity.is_some() || self.motion().is_some();
        units::force(&self.unit).is_some() || (units::names_force(&self.name) && !is_response)
    }

    /// With the factor to SI, if its unit is that of a motion.
    pub(super) fn motion(&self) -> Option<(Quantity, f64)> {
        units::motion(&self.unit).or(self.quantity.filter(|_| self.unit.is_empty()))
    }

    pub(super) fn unknown_unit_note(&self) -> Option<String> {
        let is_unknown = self.quantity.is_none() && !self.unit.is_empty();
        is_unknown.then(|| format!("values in {} are left unscaled", quote(&self.unit)))
    }

    pub(super) fn value(&self, table: &Table, row: &Row) -> Result<Option<Complex64>> {
        let [first, second] = match self.form {
            Form::Whole(column) | Form::Magnitude { column, decibels: false } => {
                return table.complex(row, column);
            }
            Form::Magnitude { column, decibels: true } => {
                let linear = |level: f64| from_decibels(level).min(number::LARGEST).into();
                return Ok(table.real(row, column)?.map(linear));
            }
            Form::Cartesian(columns) | Form::Polar { columns, .. } => columns,
        };
        let refuse = |cause: &str| {
            let heading = quote(&table.columns[first].heading);
            Error::input(format!("the value under {heading} {cause}; correct or clear it"))
        };
        let value = match (table.real(row, first)?, table.real(row, second)?, self.form) {
            (None, None, _) => return Ok(None),
            (Some(magnitude), Some(phase), Form::Polar { decibels, degrees, .. }) => {
                let magnitude = if decibels { from_decibels(magnitude) } else { magnitude };
                let phase = if degrees { phase.to_radians() } else { phase };
                Complex64::from_polar(magnitude, phase)
            }
            (Some(real), Some(imaginary), _) => Complex64::new(real, imaginary),
            _ => return Err(refuse("has only one of its two parts")),
        };
        if value.norm() <= number::LARGEST { Ok(Some(value)) } else { Err(refuse("is too large")) }
    }
}

fn from_decibels(level: f64) -> f64 {
    10_f64.powf(level / 20.0)
}
