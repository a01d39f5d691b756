//! Numbers for people to read.

use crate::formats::units::GRAVITY;
use crate::system::Kinematic;

/// To this many significant digits, with an exponent only outside 0.001 to a million.
pub(crate) fn significant(value: f64, digits: usize) -> String {
    if value == 0.0 {
        return "0".into();
    }
    if !value.is_finite() {
        return "-".into();
    }
    let exponent = value.abs().log10().floor() as i32;
    if (-3..6).contains(&exponent) {
        let decimals = (digits as i32 - 1 - exponent).max(0) as usize;
        format!("{value:.decimals$}")
    } else {
        format!("{value:.*e}", digits - 1)
    }
}

/// What rounds to zero has no sign.
pub(crate) fn fixed(value: f64, decimals: usize) -> String {
    without_sign_of_zero(format!("{value:.decimals$}"))
}

/// With a plus or a minus, unless it rounds to zero.
pub(crate) fn signed(value: f64, decimals: usize) -> String {
    without_sign_of_zero(format!("{value:+.decimals$}"))
}

fn without_sign_of_zero(text: String) -> String {
    if text.parse() == Ok(0.0) { text.trim_start_matches(['+', '-']).to_owned() } else { text }
}

/// Without trailing zeros: for values that someone chose, and for ticks.
pub(crate) fn short(value: f64) -> String {
    let text = significant(value, 6);
    let (mantissa, exponent) = text.split_at(text.find('e').unwrap_or(text.len()));
    let trimmed = if mantissa.contains('.') {
        mantissa.trim_end_matches('0').trim_end_matches('.')
    } else {
        mantissa
    };
    format!("{trimmed}{exponent}")
}

/// Four digits and an SI prefix, as in "16.46 nm".
pub(crate) fn prefixed(value: f64, unit: &str) -> String {
    const PREFIXES: [&str; 8] = ["p", "n", "µ", "m", "", "k", "M", "G"];
    // The powers of a thousand of the first and the last.
    const PICO: i32 = -4;
    const GIGA: i32 = 3;
    let power = if value.is_normal() { (value.abs().log10() / 3.0).floor() as i32 } else { 0 };
    let power = power.clamp(PICO, GIGA);
    let prefix = PREFIXES[(power - PICO) as usize];
    format!("{} {prefix}{unit}", significant(value / 1000f64.powi(power), 4))
}

/// A level that someone chose, of this motion or else of a force. An acceleration is in g if it
/// is the rounder number so.
pub(crate) fn level(value: f64, motion: Option<Kinematic>) -> String {
    let unit = Kinematic::unit(motion);
    let digits = |value: f64| short(value).trim_start_matches(['0', '.']).len();
    match value {
        _ if motion.is_none() => format!("{} {unit}", short(value)),
        _ if motion == Some(Kinematic::Acceleration) && digits(value / GRAVITY) < digits(value) => {
            format!("{} g", short(value / GRAVITY))
        }
        ..1e-3 => format!("{} µ{unit}", short(1e6 * value)),
        ..0.1 => format!("{} m{unit}", short(1e3 * value)),
        _ => format!("{} {unit}", short(value)),
    }
}

/// With commas between thousands.
pub(crate) fn count(value: usize) -> String {
    let digits: Vec<char> = value.to_string().chars().collect();
    let groups: Vec<String> = digits.rchunks(3).rev().map(String::from_iter).collect();
    groups.join(",")
}

#[test]
fn numbers_read_as_an_engineer_writes_them() {
    assert_eq!(
        [significant(104.5658, 5), significant(-0.000_123_46, 3), significant(1e8, 2)],
        ["104.57", "-1.23e-4", "1.0e8"]
    );
    assert_eq!(
        [short(30.0), short(0.1 + 0.2), short(2e-5), short(100_000.0)],
        ["30", "0.3", "2e-5", "100000"]
    );
    assert_eq!(
        [prefixed(16.461e-9, "m"), prefixed(0.0, "J"), count(300_612)],
        ["16.46 nm", "0 J", "300,612"]
    );
    let levels = [0.1 * GRAVITY, 2.5].map(|value| level(value, Some(Kinematic::Acceleration)));
    assert_eq!(levels, ["0.1 g", "2.5 m/s2"]);
    assert_eq!(
        [signed(-0.004, 2), signed(0.006, 2), fixed(-0.4, 0), fixed(-0.6, 0)],
        ["0.00", "+0.01", "0", "-1"]
    );
}
