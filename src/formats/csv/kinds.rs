//! Which kind of table against frequency this is, by its headings and then by its values.

use super::heading::Role;
use super::series::Series;
use super::table::Table;
use crate::error::{Error, Result};
use crate::formats::notes::{Notes, quote};
use crate::limits::MOST_MODES;
use crate::numerics::vector;

/// The frequencies of one backbone lie within this ratio of each other.
const WIDEST_BACKBONE: f64 = 2.0;
/// Without a heading that tells, they must lie within this one, which several modes seldom do.
const NARROW_BACKBONE: f64 = 1.1;
/// So many frequencies in even steps are no modes.
const FEWEST_EVEN_STEPS: usize = 4;
const EVEN_TOLERANCE: f64 = 0.02;
const FRF_NAMES: [&str; 5] = ["frf", "h", "h1", "h2", "hv"];

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Modes,
    Frfs,
    SteppedSines,
    Backbones,
}

pub(super) fn of(table: &Table, series: &[Series], notes: &mut Notes) -> Result<Kind> {
    let has_role = |test: fn(Role) -> bool| table.columns.iter().any(|column| test(column.role));
    let has_damping = has_role(|role| matches!(role, Role::Damping { .. }));
    let counts_modes = has_role(|role| matches!(role, Role::ModeNumber | Role::ModelMode));
    let frequencies = table.frequencies_hz()?;
    if let Some(amplitude) = amplitude(series) {
        let [lowest, highest] = vector::span(frequencies.iter().copied());
        let is_named = amplitude.is_magnitude();
        let widest = if is_named && !counts_modes { WIDEST_BACKBONE } else { NARROW_BACKBONE };
        let is_one_mode = frequencies.len() > 2 && highest < widest * lowest;
        let has_runs = table.runs()?.len() > 1 && has_role(|role| role == Role::Run);
        let has_force = series.iter().any(Series::is_force);
        if has_damping && (is_one_mode || (is_named && has_runs)) {
            notes.extend(
                (!is_named)
                    .then_some("read as a backbone, since the frequencies are those of one mode"),
            );
            return Ok(Kind::Backbones);
        }
        if is_named
            && !has_damping
            && !counts_modes
            && !has_force
            && is_monotonic(table, amplitude)?
            && !are_even(&frequencies)
        {
            return Ok(Kind::Backbones);
        }
    }
    if counts_modes || has_damping {
        return match series.iter().find(|own| own.quantity.is_some() && are_even(&frequencies)) {
            Some(frf) => Err(Error::input(format!(
                "{} is an FRF, but other columns are those of modes; keep one kind in a table",
                quote(&frf.heading)
            ))),
            None => Ok(Kind::Modes),
        };
    }
    let responses = || series.iter().filter(|own| !own.is_force());
    if responses().count() > 0 && responses().count() < series.len() {
        return Ok(Kind::SteppedSines);
    }
    if series.iter().any(|own| own.quantity.is_some()) {
        return Ok(Kind::Frfs);
    }
    let is_sweep = are_even(&frequencies) || frequencies.len() > MOST_MODES;
    let is_unnamed = series.iter().any(|own| own.name.is_empty());
    if series.iter().any(|own| own.motion().is_some()) && (is_sweep || is_unnamed) {
        return Ok(Kind::SteppedSines);
    }
    let has_only_pairs = !series.is_empty() && series.iter().all(Series::is_pair);
    let is_called_frf =
        matches!(series, [only] if FRF_NAMES.contains(&only.name.to_lowercase().as_str()));
    if is_unnamed || has_only_pairs || is_called_frf || (is_sweep && !series.is_empty()) {
        notes.extend(
            (!is_unnamed).then_some("read as FRFs; if the rows are modes, add a `mode` column"),
        );
        return Ok(Kind::Frfs);
    }
    if !series.is_empty() {
        notes.add(
            "read as modes, one a row; if it is an FRF, put a unit such as `(m/N)` in the heading",
        );
    }
    Ok(Kind::Modes)
}

/// The one column that could be a backbone's amplitude.
pub(super) fn amplitude(series: &[Series]) -> Option<&Series> {
    let responses: Vec<&Series> = series.iter().filter(|own| !own.is_force()).collect();
    let [only] = responses[..] else { return None };
    let is_amplitude = only.is_magnitude() || (only.motion().is_some() && !only.is_pair());
    (is_amplitude && only.quantity.is_none()).then_some(only)
}

/// Within each run.
fn is_monotonic(table: &Table, amplitude: &Series) -> Result<bool> {
    for (_, rows) in table.labelled_runs() {
        let values = rows.iter().map(|row| Ok(amplitude.value(table, row)?.unwrap_or_default().re));
        let values: Vec<f64> = values.collect::<Result<_>>()?;
        if !values.is_sorted() && !values.iter().rev().is_sorted() {
            return Ok(false);
        }
    }
    Ok(true)
}

/// Whether it starts with even steps.
fn are_even(frequencies: &[f64]) -> bool {
    let Some(first) = frequencies.get(..=FEWEST_EVEN_STEPS) else { return false };
    let step = first[1] - first[0];
    // The modes of a string or a rod are multiples of the first.
    let are_multiples =
        (first[0] / step - 1.0).abs() < EVEN_TOLERANCE && frequencies.len() < MOST_MODES / 10;
    let is_like = |pair: &[f64]| ((pair[1] - pair[0]) / step - 1.0).abs() < EVEN_TOLERANCE;
    first.windows(2).all(is_like) && !are_multiples
}
