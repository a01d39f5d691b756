//! What the digits of an imported stiffness matrix say about its rounding.

use crate::numerics::zeros::Rounding;

/// Another program's assembly in double precision.
const ARITHMETIC: f64 = 1e-14;
const MOST_SAMPLES: usize = 20_000;
/// Values of fewer digits are plainly typed.
const FEWEST_DOUBTED_DIGITS: usize = 3;
/// No program exports fewer.
const FEWEST_EXPORTED_DIGITS: usize = 5;
/// Of rounded values, nine in ten end in a digit that is not zero. Exact ones differ in length.
const SHARE_AT_FULL_LENGTH: f64 = 0.6;
const FEWEST_DISTINCT_VALUES: usize = 3;
/// Single precision, widened and written in full, has more digits than this.
const SINGLE_DIGITS: usize = 9;

/// `is_exported` is false for a matrix that is typed into the session.
pub(super) fn of(entries: &[(usize, usize, f64)], is_exported: bool) -> Rounding {
    let sample = entries.iter().step_by(entries.len() / MOST_SAMPLES + 1);
    let mut values: Vec<f64> = sample.map(|entry| entry.2.abs()).filter(|&k| k > 0.0).collect();
    values.sort_by(f64::total_cmp);
    values.dedup();
    let mut lengths: Vec<usize> = values.iter().map(|&value| significant_digits(value)).collect();
    lengths.sort_unstable();
    // Not the longest, since a few entries may be sums of several in the file.
    let written = lengths.get(lengths.len() * 9 / 10).copied().unwrap_or(0);
    if written < FEWEST_DOUBTED_DIGITS {
        return Rounding::of_arithmetic(ARITHMETIC);
    }
    let is_single =
        written > SINGLE_DIGITS && values.iter().all(|&value| f64::from(value as f32) == value);
    let at_full_length = lengths.iter().filter(|&&length| length >= written).count();
    let is_cut = written >= FEWEST_EXPORTED_DIGITS
        && values.len() >= FEWEST_DISTINCT_VALUES
        && at_full_length as f64 >= SHARE_AT_FULL_LENGTH * values.len() as f64;
    // Half a unit in the last place, of a value that starts with 1.
    let decimal = 5.0 * 0.1_f64.powi(written as i32);
    Rounding {
        arithmetic: ARITHMETIC,
        digits: if is_single { f64::from(f32::EPSILON) } else { decimal },
        looks_rounded: is_exported && (is_single || is_cut),
    }
}

/// Of the shortest decimal that reads back as `value`.
fn significant_digits(value: f64) -> usize {
    format!("{value:e}").chars().take_while(|&c| c != 'e').filter(char::is_ascii_digit).count()
}
