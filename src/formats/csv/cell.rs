//! Numbers in cells, with either decimal mark.

use crate::error::{Error, Result};
use crate::formats::notes::quote;
use crate::formats::number;
use num_complex::Complex64;

/// The decimal mark of a table, which settles values such as `1,234`.
pub(super) struct Decimals {
    /// `None` if the table leaves it in doubt.
    mark: Option<char>,
}

struct Number {
    value: f64,
    decimal_mark: Option<char>,
}

pub(super) fn is_missing(cell: &str) -> bool {
    ["", "-", "--", "–", "—", "na", "n/a", "#n/a", "nan", "null", "none"]
        .iter()
        .any(|mark| cell.eq_ignore_ascii_case(mark))
}

pub(super) fn is_number(cell: &str) -> bool {
    read(&tidy(cell)).is_some()
}

/// The cell without the wrappers that keep a spreadsheet from changing it.
fn tidy(cell: &str) -> String {
    let formula = cell.strip_prefix("=\"").and_then(|cell| cell.strip_suffix('"'));
    formula.unwrap_or(cell).trim_start_matches('\'').trim().replace(['−', '–'], "-")
}

/// Whether the digits are set in threes, as in `12 345` or `1.234`.
fn is_grouped(whole: &str) -> bool {
    let mut groups = whole.trim_start_matches(['+', '-']).split(is_group_mark);
    let all_digits = |group: &str| group.bytes().all(|byte| byte.is_ascii_digit());
    let first = groups.next().unwrap_or("");
    whole.contains(is_group_mark)
        && (1..=3).contains(&first.len())
        && !first.starts_with('0')
        && all_digits(first)
        && groups.all(|group| group.len() == 3 && all_digits(group))
}

fn is_group_mark(character: char) -> bool {
    character.is_whitespace() || ".,'’".contains(character)
}

/// Takes the last point or comma for the decimal mark.
fn read(text: &str) -> Option<Number> {
    let (whole, fraction) = text.split_at(text.rfind(['.', ',']).unwrap_or(text.len()));
    let mark = fraction.chars().next();
    if mark.is_some_and(|mark| whole.contains(mark)) {
        return None;
    }
    let whole = if is_grouped(whole) { whole.replace(is_group_mark, "") } else { whole.to_owned() };
    let spelled = (whole + &fraction.replace(',', ".")).replace(['d', 'D'], "e");
    let value = spelled.parse().ok().filter(|value: &f64| value.abs() <= number::LARGEST)?;
    Some(Number { value, decimal_mark: mark })
}

/// The real and imaginary texts of `1-2i`, `(1-2j)` or `2i`.
fn split_complex(text: &str) -> Option<(String, String)> {
    let text = text.trim_matches(['(', ')']).replace(' ', "");
    let text = text.strip_suffix(['i', 'j', 'I', 'J'])?;
    let mut signs = text.rmatch_indices(['+', '-']).map(|(at, _)| at);
    let starts_exponent = |at: usize| text[..at].ends_with(['e', 'E']);
    let imaginary_start = signs.find(|&at| !starts_exponent(at)).unwrap_or(0);
    let (real, imaginary) = text.split_at(imaginary_start);
    let real = if real.is_empty() { "0" } else { real };
    Some((real.to_owned(), imaginary.to_owned()))
}

impl Decimals {
    pub(super) fn survey<'a>(cells: impl Iterator<Item = &'a str>, delimiter: u8) -> Self {
        let mut shows_point = false;
        let mut shows_comma = false;
        for cell in cells {
            let text = tidy(cell.trim_end_matches('%'));
            if is_grouped(&text) {
                continue;
            }
            match read(&text).and_then(|number| number.decimal_mark) {
                Some('.') => shows_point = true,
                Some(_) => shows_comma = true,
                None => {}
            }
        }
        let mark = match (shows_point, shows_comma) {
            (true, true) => None,
            (true, false) => Some('.'),
            (false, true) => Some(','),
            // Semicolons suggest a locale in which a point may set thousands apart.
            (false, false) if delimiter == b';' => None,
            (false, false) => Some('.'),
        };
        Self { mark }
    }

    /// `None` unless it is plainly a number, with the table's own mark.
    pub(super) fn plain(&self, cell: &str) -> Option<f64> {
        match self.mark {
            Some('.') => cell.parse().ok(),
            Some(_) if !cell.contains('.') => cell.replace(',', ".").parse().ok(),
            _ => None,
        }
    }

    pub(super) fn real(&self, cell: &str, heading: &str) -> Result<f64> {
        let text = tidy(cell);
        let place = || format!("{} under {}", quote(cell), quote(heading));
        let Number { value, decimal_mark } = read(&text).ok_or_else(|| {
            Error::input(format!("{} is not a number; correct or remove it", place()))
        })?;
        let settled = decimal_mark.is_none() || decimal_mark == self.mark;
        if !settled && is_grouped(&text) {
            return Err(Error::input(format!(
                "{} is ambiguous: it may be {value} or {}; save the numbers without thousands \
                 separators and with other than three decimals",
                place(),
                text.replace(is_group_mark, "")
            )));
        }
        Ok(value)
    }

    pub(super) fn complex(&self, cell: &str, heading: &str) -> Result<Complex64> {
        // Nobody groups thousands inside a complex number.
        if let Some((real, imaginary)) = split_complex(&tidy(cell))
            && let Some(real) = read(&real)
            && let Some(imaginary) = read(&imaginary)
        {
            return Ok(Complex64::new(real.value, imaginary.value));
        }
        self.real(cell, heading).map(Complex64::from)
    }
}
