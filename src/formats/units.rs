//! The unit labels of measured responses.

use super::measurements::Quantity;
use std::f64::consts::TAU;

/// Standard gravity, in m/s².
pub(crate) const GRAVITY: f64 = 9.80665;
pub(crate) const KILOGRAMS_PER_POUND: f64 = 0.45359237;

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
    match simplify(&label.to_lowercase().replace("seconds", "s").replace("secs", "s")).as_str() {
        "s" => Some(1.0),
        "ms" => Some(1e-3),
        "us" => Some(1e-6),
        _ => None,
    }
}

/// Newtons in one of this unit.
pub(super) fn force(label: &str) -> Option<f64> {
    match simplify(label).as_str() {
        "n" => Some(1.0),
        "kn" => Some(1e3),
        "lb" | "lbf" | "lbs" => Some(KILOGRAMS_PER_POUND * GRAVITY),
        "kgf" => Some(GRAVITY),
        _ => None,
    }
}

/// What a unit such as `mm/s` or `g` measures, and its size in SI.
pub(super) fn motion(label: &str) -> Option<(Quantity, f64)> {
    let label = simplify(label);
    let (length, time) = label.split_once('/').unwrap_or((&label, ""));
    let metres = match length {
        "g" | "gn" if time.is_empty() => return Some((Quantity::Acceleration, GRAVITY)),
        "m" => 1.0,
        "cm" => 1e-2,
        "mm" => 1e-3,
        "um" => 1e-6,
        "in" | "inch" => 0.0254,
        "ft" => 0.3048,
        _ => return None,
    };
    match time {
        "" => Some((Quantity::Displacement, metres)),
        "s" => Some((Quantity::Velocity, metres)),
        "s2" | "s/s" => Some((Quantity::Acceleration, metres)),
        _ => None,
    }
}

/// The same for a motion per force, such as `g/lbf` or `(1/N)*(m/s²)`.
pub(super) fn response(label: &str) -> Option<(Quantity, f64)> {
    let label = simplify(label);
    let (numerator, denominator) = match label.strip_prefix("1/n") {
        Some(numerator) => (numerator, "n"),
        None => label.rsplit_once('/')?,
    };
    let (quantity, size) = motion(numerator)?;
    Some((quantity, size / force(denominator)?))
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
