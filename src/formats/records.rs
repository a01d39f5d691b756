//! From headed columns of samples to time records, whichever file held them.

use super::notes::{Notes, quote};
use super::reading::SKIP;
use super::signals::{Clock, Measurand, Record};
use super::units::{self, Label, Quantity};
use crate::error::{Error, Result};

const TIME_WORDS: [&str; 8] = ["t", "time", "times", "zeit", "temps", "tiempo", "tempo", "x_value"];
/// Columns that count the rows, or that nobody named.
const COUNTERS: [&str; 8] = ["", "n", "no", "nr", "#", "index", "sample", "row"];
const RATE_WORDS: [&str; 8] = [
    "fs",
    "sr",
    "rate",
    "samplerate",
    "samplingrate",
    "samplingfrequency",
    "samplefrequency",
    "fsamp",
];
const INTERVAL_WORDS: [&str; 7] =
    ["dt", "deltat", "deltax", "timestep", "increment", "sampleinterval", "samplinginterval"];

pub(super) fn names_time(heading: &str) -> bool {
    let Label { name, unit } = Label::of(heading);
    let name = name.to_lowercase();
    let first_word = name.split([' ', '_', '/']).next().unwrap_or("");
    TIME_WORDS.contains(&name.as_str())
        || (first_word != "t" && TIME_WORDS.contains(&first_word))
        || units::time(&unit).is_some()
}

/// In Hz, if `name` is that of a sampling rate or of a time step. `unit` may be empty.
pub(super) fn sample_rate(name: &str, value: f64, unit: &str) -> Option<f64> {
    let word: String = name.to_lowercase().chars().filter(char::is_ascii_alphabetic).collect();
    let rate = if RATE_WORDS.contains(&word.as_str()) {
        value * units::frequency(unit).unwrap_or(1.0)
    } else if INTERVAL_WORDS.contains(&word.as_str()) {
        1.0 / (value * units::time(unit).unwrap_or(1.0))
    } else {
        return None;
    };
    (rate.is_normal() && rate > 0.0).then_some(rate)
}

/// The columns are of one length. `rate` serves if none of them is the time.
pub(super) fn from_columns(
    mut columns: Vec<(String, Vec<f64>)>,
    rate: Option<f64>,
    notes: &mut Notes,
) -> Result<Vec<Record>> {
    let time = columns.iter().position(|(heading, _)| names_time(heading));
    let clock = match (time.map(|index| columns.remove(index)), rate) {
        (Some((heading, times)), _) => {
            let is_shared = |(other, own): &(String, Vec<f64>)| !names_time(other) || *own == times;
            if !columns.iter().all(is_shared) {
                return Err(Error::input(
                    "the columns of time differ; keep one of them with its channels, and skip the others",
                ));
            }
            clock_of(&heading, times, notes)?
        }
        (None, Some(rate)) => Clock::even(0.0, 1.0 / rate),
        (None, None) => {
            return Err(Error::input(
                "no column is the time; name it, as in --column \"1=time (s)\", or give --sample-rate",
            ));
        }
    };
    notes.extend(clock.note());
    let mut records = Vec::new();
    for (heading, mut values) in columns {
        let is_counter = COUNTERS.contains(&heading.to_lowercase().as_str())
            && values.windows(2).all(|pair| pair[1] == pair[0] + 1.0);
        if heading == SKIP || is_counter || names_time(&heading) {
            continue;
        }
        if time.is_none() && rises_evenly(&values) {
            notes.add(format!("skipped {}, which rises evenly, as a time does", quote(&heading)));
            continue;
        }
        if values.len() < 2 {
            return Err(Error::input("a record needs two samples at least; add more"));
        }
        let mut label = Label::of(&heading);
        if label.name.is_empty() {
            label.name = format!("channel {}", records.len() + 1);
        }
        let (measurand, scale) = measurand_of(&label, notes);
        values.iter_mut().for_each(|value| *value *= scale);
        records.push(clock.record(label.name, measurand, values));
    }
    if records.is_empty() {
        return Err(Error::input(
            "there is no column of numbers beside the time; add the response",
        ));
    }
    Ok(records)
}

/// To within rounding of half a step.
fn rises_evenly(values: &[f64]) -> bool {
    const FEWEST_SAMPLES: usize = 16;
    let [first, .., last] = *values else { return false };
    let step = (last - first) / (values.len() - 1) as f64;
    let is_in_step =
        |(index, value): (usize, &f64)| (value - first - index as f64 * step).abs() < step / 2.0;
    values.len() >= FEWEST_SAMPLES && values.iter().enumerate().all(is_in_step)
}

fn clock_of(heading: &str, mut times: Vec<f64>, notes: &mut Notes) -> Result<Clock> {
    let unit = Label::of(heading).unit;
    if unit.is_empty() {
        notes.add("the time has no unit, and is taken in seconds");
    } else {
        let seconds = units::time(&unit).ok_or_else(|| {
            let cause =
                format!("the unit of {} is not known; give it in s, ms or us", quote(heading));
            Error::input(cause)
        })?;
        times.iter_mut().for_each(|time| *time *= seconds);
    }
    if let Some(before) = times.windows(2).position(|pair| pair[1] < pair[0]) {
        return Err(Error::input(format!(
            "the time falls back after {} s, at sample {}; keep one record in the file, in order",
            times[before],
            before + 2
        )));
    }
    Clock::of(times)
}

/// With the factor to SI.
fn measurand_of(label: &Label, notes: &mut Notes) -> (Measurand, f64) {
    if let Some((quantity, scale)) = units::motion(&label.unit) {
        return (Measurand::Motion(quantity), scale);
    }
    if let Some(scale) = units::force(&label.unit) {
        return (Measurand::Force, scale);
    }
    notes.add(units::unscaled_note(&label.name, &label.unit));
    let is_force = units::names_force(&label.name);
    (if is_force { Measurand::Force } else { Measurand::Motion(Quantity::Unknown) }, 1.0)
}
