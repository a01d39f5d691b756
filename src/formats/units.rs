//! The unit labels of measured responses.

use super::notes::quote;
use num_complex::Complex64;
use serde::{Deserialize, Serialize};
use std::f64::consts::TAU;

/// Standard gravity, in m/s².
pub(crate) const GRAVITY: f64 = 9.80665;
pub(crate) const KILOGRAMS_PER_POUND: f64 = 0.45359237;

/// What an amplifier or a converter gives, before any calibration.
const UNCALIBRATED: [&str; 9] = ["v", "mv", "uv", "volt", "volts", "eu", "counts", "pc", "adc"];
const FORCE_WORDS: [&str; 8] =
    ["force", "load", "excitation", "hammer", "impact", "kraft", "shaker", "input"];
/// The most words of a heading that its unit may take up, as in `m_s2_N`.
const MOST_UNIT_WORDS: usize = 3;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Quantity {
    Displacement,
    Velocity,
    Acceleration,
    #[default]
    Unknown,
}

impl Quantity {
    /// Itself over the displacement, for motion as exp(iωt). An unknown one counts as a displacement.
    pub(crate) fn factor(self, frequency_hz: f64) -> Complex64 {
        let derivatives = if self == Self::Unknown { 0 } else { self as i32 };
        Complex64::new(0.0, TAU * frequency_hz).powi(derivatives)
    }

    pub(crate) fn name(self) -> &'static str {
        ["displacement", "velocity", "acceleration", "unknown"][self as usize]
    }

    pub(crate) fn unit(self) -> &'static str {
        ["m", "m/s", "m/s2", "file's unit"][self as usize]
    }
}

/// A heading, cut into its name and its unit. Either may be empty.
pub(super) struct Label {
    pub name: String,
    pub unit: String,
}

impl Label {
    /// The unit stands in brackets, or else is a known one at the end, as in `tip_m_s2` or `t/ms`.
    pub(super) fn of(heading: &str) -> Self {
        let label = |name: &str, unit: &str| Self {
            name: name.trim_matches([' ', '_', ',']).to_owned(),
            unit: unit.trim().to_owned(),
        };
        if let Some((name, rest)) = heading.split_once(['(', '[']) {
            return label(name, rest.rsplit_once([')', ']']).map_or(rest, |(unit, _)| unit));
        }
        let cuts = heading.rmatch_indices([' ', '_', ',', '/']).map(|(at, _)| at + 1);
        let starts: Vec<usize> = cuts.chain([0]).take(MOST_UNIT_WORDS).collect();
        for &start in starts.iter().rev() {
            let name = heading[..start].trim_end_matches('/');
            let unit = heading[start..].replace("_per_", "/").replace(['_', ' '], "/");
            // A bare `n` counts the rows, and `force in N` is not in inches.
            let is_preposition = heading[start..].starts_with("in")
                && (names_force(name) || name.to_lowercase().starts_with("time"));
            if is_known(&unit) && heading != "n" && !is_preposition {
                return label(name, &unit);
            }
        }
        label(heading, "")
    }
}

pub(super) fn is_known(unit: &str) -> bool {
    time(unit).or(force(unit)).or(frequency(unit)).is_some()
        || motion(unit).or(response(unit)).is_some()
        || is_uncalibrated(unit)
}

pub(super) fn is_uncalibrated(unit: &str) -> bool {
    let unit = simplify(unit);
    let is_raw = |part: &str| UNCALIBRATED.contains(&part);
    let is_unit = |part: &str| is_raw(part) || force(part).is_some() || motion(part).is_some();
    match unit.rsplit_once('/') {
        Some((over, under)) => is_unit(over) && is_unit(under) && (is_raw(over) || is_raw(under)),
        None => is_raw(&unit),
    }
}

pub(super) fn names_force(name: &str) -> bool {
    name.to_lowercase()
        .split(|own: char| !own.is_alphabetic())
        .any(|word| FORCE_WORDS.contains(&word))
}

/// For a channel whose unit is missing, or is not one that can be brought to SI.
pub(super) fn unscaled_note(name: &str, unit: &str) -> String {
    let cause = match unit {
        "" => "has no unit".to_owned(),
        _ if is_uncalibrated(unit) => format!("is in {} and so not calibrated", quote(unit)),
        _ => format!("is in {}, which is no known unit", quote(unit)),
    };
    format!(
        "{} {cause}: its values are left unscaled; --column gives it one, such as `(g)` or `(98.1 m/s2)`",
        quote(name)
    )
}

/// A unit may follow a number, as in `98.1 m/s2`, which is how many of it one unit of the file is.
fn split_factor(label: &str) -> (f64, &str) {
    let factor = label.trim().split_once(' ').and_then(|(number, unit)| {
        let factor: f64 = number.parse().ok()?;
        (1e-30..1e30).contains(&factor.abs()).then_some((factor, unit))
    });
    factor.unwrap_or((1.0, label))
}

/// One spelling for each unit: `(m/sec^2)` and `m/s²` both become `m/s2`.
fn simplify(label: &str) -> String {
    let label = label.to_lowercase().replace('²', "2").replace(['µ', 'μ'], "u").replace("sec", "s");
    label.replace(|c: char| c.is_whitespace() || "()[]^*·".contains(c), "")
}

/// Hertz in one of this unit.
pub(super) fn frequency(label: &str) -> Option<f64> {
    match simplify(label).as_str() {
        "hz" | "hertz" | "cps" => Some(1.0),
        "khz" => Some(1e3),
        "rad/s" => Some(1.0 / TAU),
        "rpm" | "cpm" => Some(1.0 / 60.0),
        _ => None,
    }
}

/// Seconds in one of this unit.
pub(super) fn time(label: &str) -> Option<f64> {
    match simplify(
        &label.to_lowercase().replace("seconds", "s").replace("second", "s").replace("secs", "s"),
    )
    .as_str()
    {
        "s" => Some(1.0),
        "ms" => Some(1e-3),
        "us" => Some(1e-6),
        _ => None,
    }
}

/// Newtons in one of this unit.
pub(super) fn force(label: &str) -> Option<f64> {
    let (factor, label) = split_factor(label);
    let newtons = match simplify(label).as_str() {
        "n" | "newton" | "newtons" => 1.0,
        "dan" => 10.0,
        "kn" => 1e3,
        "lb" | "lbf" | "lbs" => KILOGRAMS_PER_POUND * GRAVITY,
        "kip" | "kips" => 1e3 * KILOGRAMS_PER_POUND * GRAVITY,
        "kgf" => GRAVITY,
        _ => return None,
    };
    Some(factor * newtons)
}

/// What a unit such as `mm/s` or `g` measures, and its size in SI.
pub(super) fn motion(label: &str) -> Option<(Quantity, f64)> {
    let (factor, label) = split_factor(label);
    let label = match simplify(label).replace("s-2", "/s2").replace("s-1", "/s").replace("./", "/")
    {
        short if short == "ips" => "in/s".into(),
        short if short == "ms2" || short == "mps2" => "m/s2".into(),
        label => label,
    };
    let (length, time) = label.split_once('/').unwrap_or((&label, ""));
    let metres = match length {
        "g" | "gn" | "gs" | "g's" if time.is_empty() => {
            return Some((Quantity::Acceleration, factor * GRAVITY));
        }
        "m" => 1.0,
        "cm" => 1e-2,
        "mm" => 1e-3,
        "um" | "micron" | "microns" => 1e-6,
        "nm" => 1e-9,
        "mil" | "mils" => 25.4e-6,
        "in" | "inch" | "inches" => 0.0254,
        "ft" => 0.3048,
        _ => return None,
    };
    let quantity = match time {
        "" => Quantity::Displacement,
        "s" => Quantity::Velocity,
        "s2" | "s/s" => Quantity::Acceleration,
        _ => return None,
    };
    Some((quantity, factor * metres))
}

/// The same for a motion per force, such as `g/lbf` or `(1/N)*(m/s²)`.
pub(super) fn response(label: &str) -> Option<(Quantity, f64)> {
    let (factor, label) = split_factor(label);
    let label = simplify(label);
    let (numerator, denominator) = match label.strip_prefix("1/n") {
        Some(numerator) => (numerator, "n"),
        None => label.rsplit_once('/')?,
    };
    let (quantity, size) = motion(numerator)?;
    Some((quantity, factor * size / force(denominator)?))
}

/// The quantity that a word such as `mobility` in the label stands for.
pub(super) fn named_quantity(label: &str) -> Option<Quantity> {
    label.to_lowercase().split(|c: char| !c.is_alphabetic()).find_map(|word| match word {
        "receptance" | "compliance" | "displacement" => Some(Quantity::Displacement),
        "mobility" | "velocity" => Some(Quantity::Velocity),
        "accelerance" | "inertance" | "acceleration" => Some(Quantity::Acceleration),
        _ => None,
    })
}
