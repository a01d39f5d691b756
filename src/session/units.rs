//! Quantities in a session: an SI number, or text with a unit such as "12.5 mm".

use crate::error::suggest;
use crate::fe::geometry::{self, GLOBAL, Point};
use crate::formats::units::{GRAVITY, KILOGRAMS_PER_POUND as POUND};
use serde::de::{self, Deserializer, Visitor};
use serde::{Deserialize, Serialize};
use std::f64::consts::{PI, TAU};
use std::fmt;

/// Each unit's name, and its size in SI.
type Units = &'static [(&'static str, f64)];

const INCH: f64 = 0.0254;
const POUND_FORCE: f64 = POUND * GRAVITY;
const PSI: f64 = POUND_FORCE / (INCH * INCH);

const LENGTH: Units = &[
    ("m", 1.0),
    ("cm", 1e-2),
    ("mm", 1e-3),
    ("um", 1e-6),
    ("nm", 1e-9),
    ("in", INCH),
    ("ft", 12.0 * INCH),
];
const AREA: Units = &[("m2", 1.0), ("cm2", 1e-4), ("mm2", 1e-6), ("in2", INCH * INCH)];
const SECOND_MOMENT: Units =
    &[("m4", 1.0), ("cm4", 1e-8), ("mm4", 1e-12), ("in4", INCH * INCH * INCH * INCH)];
const PRESSURE: Units = &[
    ("Pa", 1.0),
    ("kPa", 1e3),
    ("MPa", 1e6),
    ("GPa", 1e9),
    ("N/mm2", 1e6),
    ("psi", PSI),
    ("ksi", 1e3 * PSI),
    ("Msi", 1e6 * PSI),
];
const DENSITY: Units =
    &[("kg/m3", 1.0), ("g/cm3", 1e3), ("t/mm3", 1e12), ("lb/in3", POUND / (INCH * INCH * INCH))];
const MASS: Units = &[("kg", 1.0), ("g", 1e-3), ("t", 1e3), ("lb", POUND)];
const INERTIA: Units = &[("kgm2", 1.0), ("kgmm2", 1e-6), ("lbin2", POUND * INCH * INCH)];
const FORCE: Units = &[("N", 1.0), ("mN", 1e-3), ("daN", 10.0), ("kN", 1e3), ("lbf", POUND_FORCE)];
const FREQUENCY: Units = &[("Hz", 1.0), ("kHz", 1e3), ("rad/s", 1.0 / TAU), ("rpm", 1.0 / 60.0)];
const STIFFNESS: Units = &[
    ("N/m", 1.0),
    ("N/mm", 1e3),
    ("N/um", 1e6),
    ("kN/mm", 1e6),
    ("MN/m", 1e6),
    ("lbf/in", POUND_FORCE / INCH),
];
const STIFFNESS_PER_AREA: Units = &[
    ("N/m3", 1.0),
    ("Pa/m", 1.0),
    ("N/mm3", 1e9),
    ("MPa/mm", 1e9),
    ("MPa/um", 1e12),
    ("kPa/mm", 1e6),
    ("psi/in", PSI / INCH),
    ("lbf/in3", PSI / INCH),
];
const TORQUE: Units = &[
    ("Nm", 1.0),
    ("Nmm", 1e-3),
    ("kNm", 1e3),
    ("lbfin", POUND_FORCE * INCH),
    ("lbfft", 12.0 * POUND_FORCE * INCH),
];
const TORSION: Units =
    &[("Nm/rad", 1.0), ("Nmm/rad", 1e-3), ("kNm/rad", 1e3), ("lbfin/rad", POUND_FORCE * INCH)];
const ANGLE: Units = &[("rad", 1.0), ("mrad", 1e-3), ("urad", 1e-6), ("deg", PI / 180.0)];
const TIME: Units = &[("s", 1.0), ("ms", 1e-3)];
const VELOCITY: Units = &[("m/s", 1.0), ("mm/s", 1e-3), ("um/s", 1e-6), ("in/s", INCH)];
const ACCELERATION: Units = &[("m/s2", 1.0), ("mm/s2", 1e-3), ("g", GRAVITY), ("in/s2", INCH)];
const VISCOSITY: Units = &[
    ("Ns/m", 1.0),
    ("Ns/mm", 1e3),
    ("kNs/m", 1e3),
    ("kg/s", 1.0),
    ("lbfs/in", POUND_FORCE / INCH),
];
const RATIO: Units = &[("%", 1e-2)];

/// Magnitudes past this are no engineering quantity, and their squares would overflow.
const LARGEST: f64 = 1e30;
/// In characters. It bounds the search for the end of a number.
const LONGEST_NUMBER: usize = 40;

/// Reads one kind of quantity.
#[derive(Clone, Copy)]
struct Reader {
    /// For messages, as in "a positive length".
    what: &'static str,
    units: &'static [Units],
    is_allowed: fn(f64) -> bool,
}

impl Reader {
    fn checked<E: de::Error>(self, value: f64) -> Result<f64, E> {
        let is_in_range = value == 0.0 || (1.0 / LARGEST..=LARGEST).contains(&value.abs());
        if is_in_range && (self.is_allowed)(value) {
            return Ok(value);
        }
        Err(E::custom(format!("{value:?} cannot be used here; give {}", self.what)))
    }
}

impl Visitor<'_> for Reader {
    type Value = f64;

    fn expecting(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(self.what)
    }

    fn visit_f64<E: de::Error>(self, value: f64) -> Result<f64, E> {
        self.checked(value)
    }

    fn visit_i64<E: de::Error>(self, value: i64) -> Result<f64, E> {
        self.checked(value as f64)
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<f64, E> {
        let text = text.trim().replace('−', "-");
        let Some((number, unit)) = split_number(&text).filter(|(_, unit)| !unit.starts_with(','))
        else {
            return Err(E::custom(format!(
                "\"{text}\" is not a number with a unit; give {}, with a point for decimals",
                self.what
            )));
        };
        let unit = plain_spelling(unit);
        let units = || self.units.iter().flat_map(|units| units.iter());
        match units().find(|(name, _)| *name == unit) {
            Some(&(_, factor)) => self.checked(to_si(number, factor)),
            None if unit.is_empty() => self.checked(number),
            None if self.units.is_empty() => {
                Err(E::custom(format!("`{unit}` cannot be used here; give {}", self.what)))
            }
            None => Err(E::custom(format!(
                "`{unit}` is no unit of {}; {}",
                self.what,
                suggest(&unit, units().map(|(name, _)| name))
            ))),
        }
    }
}

/// The longest start of `text` that reads as a number, and the rest.
fn split_number(text: &str) -> Option<(f64, &str)> {
    let characters = text.char_indices().take(LONGEST_NUMBER);
    let ends = characters.map(|(start, character)| start + character.len_utf8());
    ends.filter_map(|end| Some((text[..end].parse().ok()?, &text[end..]))).last()
}

/// As the tables of units spell it: "N·m" is "Nm", and "g/cm³" is "g/cm3".
fn plain_spelling(unit: &str) -> String {
    let plain = |character: char| match character {
        '*' | '·' | '^' => None,
        _ if character.is_whitespace() => None,
        'µ' | 'μ' => Some('u'),
        '²' => Some('2'),
        '³' => Some('3'),
        '⁴' => Some('4'),
        _ => Some(character),
    };
    unit.chars().filter_map(plain).collect()
}

/// Dividing by 1000 rounds once, so that "12.5 mm" is 0.0125 exactly as typed.
fn to_si(number: f64, factor: f64) -> f64 {
    let divisor = (1.0 / factor).round();
    if factor < 1.0 && divisor * factor == 1.0 { number / divisor } else { number * factor }
}

macro_rules! quantities {
    ($($name:ident: $what:literal, $units:expr, $is_allowed:expr;)*) => {$(
        #[doc = $what]
        #[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
        pub(crate) struct $name(pub f64);

        impl<'de> Deserialize<'de> for $name {
            fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                deserializer.deserialize_any(Reader { what: $what, units: &$units, is_allowed: $is_allowed }).map(Self)
            }
        }
    )*};
}

/// In metres. A longer structure is a mistake of units.
const LONGEST: f64 = 1e4;

quantities! {
    Coordinate: "a length", [LENGTH], |value| value.abs() <= LONGEST;
    Size: "a positive length", [LENGTH], |value| value > 0.0 && value <= LONGEST;
    Area: "a positive area", [AREA], |value| value > 0.0;
    SecondMoment: "a positive second moment of area", [SECOND_MOMENT], |value| value > 0.0;
    Modulus: "a positive modulus", [PRESSURE], |value| value > 0.0;
    Poisson: "a Poisson's ratio above -1 and at most 0.5", [], |value| value > -1.0 && value <= 0.5;
    Density: "a density of zero or more", [DENSITY], |value| value >= 0.0;
    Mass: "a mass of zero or more", [MASS], |value| value >= 0.0;
    Inertia: "a moment of inertia of zero or more", [INERTIA], |value| value >= 0.0;
    Force: "a positive force", [FORCE], |value| value > 0.0;
    SignedForce: "a force", [FORCE], |_| true;
    Torque: "a positive torque", [TORQUE], |value| value > 0.0;
    Frequency: "a positive frequency", [FREQUENCY], |value| value > 0.0;
    Stiffness: "a positive stiffness", [STIFFNESS], |value| value > 0.0;
    Torsion: "a rotational stiffness of zero or more", [TORSION], |value| value >= 0.0;
    Angle: "a positive angle", [ANGLE], |value| value > 0.0;
    Duration: "a positive time", [TIME], |value| value > 0.0;
    DampingRatio: "a damping ratio from 0 to below 1, such as 0.02 or \"2 %\"", [RATIO], |value| (0.0..1.0).contains(&value);
    LossFactor: "a loss factor from 0 to 2, such as 0.01 or \"1 %\"", [RATIO], |value| (0.0..=2.0).contains(&value);
    Viscosity: "a dashpot's coefficient of zero or more", [VISCOSITY], |value| value >= 0.0;
    Positive: "a positive number", [RATIO], |value| value > 0.0;
    NonNegative: "a number of zero or more", [RATIO], |value| value >= 0.0;
    AnyQuantity: "a number", [RATIO, LENGTH, VELOCITY, ACCELERATION, PRESSURE, DENSITY, MASS, FORCE, FREQUENCY, STIFFNESS, STIFFNESS_PER_AREA, TORQUE, TORSION, ANGLE, VISCOSITY], |_| true;
    Number: "a number", [RATIO, LENGTH, PRESSURE, MASS, FORCE, FREQUENCY, STIFFNESS, TORSION, ANGLE, TIME], |_| true;
}

/// A force, or the motion of a base or of a controlled sensor. The rest of the session says which.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(transparent)]
pub(crate) struct Level {
    pub value: f64,
    /// The SI unit of the one that it was typed with.
    #[serde(skip)]
    pub unit: Option<&'static str>,
}

impl Level {
    pub const ONE: Self = Self { value: 1.0, unit: None };
}

impl<'de> Deserialize<'de> for Level {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let kinds = &[FORCE, LENGTH, VELOCITY, ACCELERATION];
        let (value, unit) = of_several_kinds(deserializer, "a positive force or motion", kinds)?;
        Ok(Self { value, unit })
    }
}

/// Of one contact point, or for each area of an interface. The contact's other keys say which.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct ContactStiffness {
    pub value: f64,
    /// `None` if it was typed with no unit.
    pub is_per_area: Option<bool>,
}

impl<'de> Deserialize<'de> for ContactStiffness {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let kinds = &[STIFFNESS, STIFFNESS_PER_AREA];
        let (value, unit) = of_several_kinds(deserializer, "a positive stiffness", kinds)?;
        Ok(Self { value, is_per_area: unit.map(|unit| unit != STIFFNESS[0].0) })
    }
}

/// A positive value, and the SI unit of the kind that it was typed as.
fn of_several_kinds<'de, D: Deserializer<'de>>(
    deserializer: D,
    what: &'static str,
    kinds: &'static [Units],
) -> Result<(f64, Option<&'static str>), D::Error> {
    let typed = toml::Value::deserialize(deserializer)?;
    let reader = Reader { what, units: kinds, is_allowed: |value| value > 0.0 };
    let spelled = typed
        .as_str()
        .and_then(|text| split_number(text.trim()))
        .map(|(_, unit)| plain_spelling(unit));
    let has_unit = |units: &&Units| units.iter().any(|(name, _)| Some(*name) == spelled.as_deref());
    let unit = kinds.iter().find(has_unit).map(|units| units[0].0);
    let value =
        typed.deserialize_any(reader).map_err(|error| de::Error::custom(error.message()))?;
    Ok((value, unit))
}

pub(crate) fn point(coordinates: [Coordinate; 3]) -> [f64; 3] {
    coordinates.map(|coordinate| coordinate.0)
}

/// A unit vector, typed as "x", "-z" or three numbers.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
pub(crate) struct Direction(pub [f64; 3]);

impl<'de> Deserialize<'de> for Direction {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let vector = match toml::Value::deserialize(deserializer)? {
            toml::Value::String(name) => named_axis(&name),
            other => other.try_into::<[f64; 3]>().ok(),
        };
        // A vector of no length stays short of one.
        let unit = vector.map(geometry::unit).filter(|unit| geometry::length(*unit) > 0.5);
        unit.map(Self).ok_or_else(|| {
            de::Error::custom(
                "this is no direction; give \"x\", \"y\", \"z\", \"-z\" or three numbers",
            )
        })
    }
}

pub(super) fn named_axis(name: &str) -> Option<Point> {
    let letter = name.trim_start_matches(['+', '-']);
    let index = ["x", "y", "z"].iter().position(|axis| letter.eq_ignore_ascii_case(axis))?;
    let axis = GLOBAL[index];
    Some(if name.starts_with('-') { axis.map(|value| -value) } else { axis })
}

#[test]
fn units_convert_to_si_and_wrong_ones_are_named() {
    fn read<'de, T: Deserialize<'de>>(text: &str) -> Result<T, String> {
        toml::Value::from(text).try_into().map_err(|error| error.to_string())
    }
    assert_eq!(read("12.5 mm"), Ok(Size(0.0125)));
    assert_eq!(read("3µm"), Ok(Size(3e-6)));
    assert_eq!(read("1.25e3 N m/rad"), Ok(Torsion(1250.0)));
    assert_eq!(read("2.7 g/cm³"), Ok(Density(2700.0)));
    assert!((read::<Modulus>("10 Msi").unwrap().0 / 68.947_573e9 - 1.0).abs() < 1e-8);
    assert!(read::<Modulus>("70 Gpa").unwrap_err().contains("did you mean `GPa`?"));
    assert!(read::<Size>("12,5 mm").unwrap_err().contains("point for decimals"));
    for bad in ["-1 mm", "nan", "inf mm", "3 kg", ""] {
        assert!(read::<Size>(bad).is_err(), "{bad}");
    }
}
