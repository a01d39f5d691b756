//! What the axes of a function (dataset 58) say about its quantity and its units.

use super::codes::result_type::{
    ACCELERATION, DISPLACEMENT, EXCITATION_FORCE, GENERAL, REACTION_FORCE, UNKNOWN, VELOCITY,
};
use super::file_units::FileUnits;
use super::record::columns;
use crate::formats::notes::{Notes, quote};
use crate::formats::signals::Measurand;
use crate::formats::units::{self, Quantity};

/// The data type and the exponents of length, force and temperature precede the labels.
const WORDS_BEFORE_LABEL: usize = 4;
/// Where the unit label starts in the format `I10, 3I5, 2(1X, 20A1)`.
const UNIT_COLUMN: usize = 47;
const UNIT_WIDTH: usize = 20;
/// The relative difference up to which a unit label agrees with dataset 164.
const UNIT_TOLERANCE: f64 = 1e-3;
/// Larger exponents of length or force are damage.
const LARGEST_EXPONENT: i32 = 4;

/// One of records 8 to 10.
pub(super) struct Axis {
    result_type: i64,
    /// Of length and of force, which count for the general type only.
    exponents: [i32; 2],
    /// All the text after the numbers.
    label: String,
    /// Empty if there is none.
    pub unit: String,
}

/// A response over its reference.
pub(super) struct Ordinate {
    pub numerator: Axis,
    pub denominator: Axis,
    pub response_is_rotation: bool,
    pub reference_is_moment: bool,
    pub file_units: Option<FileUnits>,
}

impl Axis {
    pub(super) fn read(line: &str) -> Self {
        let words: Vec<&str> = line.split_whitespace().collect();
        let code = words.first().and_then(|word| word.parse::<u32>().ok());
        let exponent = |index: usize| {
            let exponent = words.get(index).and_then(|word| word.parse::<i32>().ok());
            exponent.filter(|own| (-LARGEST_EXPONENT..=LARGEST_EXPONENT).contains(own)).unwrap_or(0)
        };
        let labels = words.get(WORDS_BEFORE_LABEL..).unwrap_or(&[]);
        let is_blank = |column| columns(line, column, 1).is_empty();
        let is_whole =
            line.trim_end().chars().count() < UNIT_COLUMN && line.chars().count() > UNIT_COLUMN;
        let unit = match labels {
            _ if is_blank(UNIT_COLUMN - 1) && !is_blank(UNIT_COLUMN) => {
                columns(line, UNIT_COLUMN, UNIT_WIDTH)
            }
            // The unit's field is there and blank, so this word ends the label.
            [.., last] if is_whole && !units::is_known(last) => String::new(),
            [_label, .., unit] => unit.to_string(),
            _ => String::new(),
        };
        Self {
            result_type: code.map_or(UNKNOWN, i64::from),
            exponents: [exponent(1), exponent(2)],
            label: labels.join(" "),
            unit: if unit.eq_ignore_ascii_case("none") { String::new() } else { unit },
        }
    }

    /// The factor to SI that its exponents give.
    fn general_scale(&self, units: FileUnits) -> f64 {
        let [length, force] = if self.result_type == GENERAL { self.exponents } else { [0, 0] };
        units.length.powi(-length) * units.force.powi(-force)
    }

    fn is_force(&self) -> bool {
        matches!(self.result_type, REACTION_FORCE | EXCITATION_FORCE)
    }

    fn quantity(&self, labelled: Option<Quantity>) -> Option<Quantity> {
        match self.result_type {
            DISPLACEMENT => Some(Quantity::Displacement),
            VELOCITY => Some(Quantity::Velocity),
            ACCELERATION => Some(Quantity::Acceleration),
            UNKNOWN | GENERAL => labelled.or_else(|| units::named_quantity(&self.label)),
            _ => None,
        }
    }
}

impl Ordinate {
    /// Of an FRF.
    pub(super) fn quantity_and_scale(&self, notes: &mut Notes) -> (Quantity, f64) {
        let labels = [&self.numerator.unit, &self.denominator.unit];
        let (labelled_quantity, labelled_scale) = self.by_unit_labels().unzip();
        let is_known = |unit: &&&String| {
            unit.is_empty() || (units::is_known(unit) && !units::is_uncalibrated(unit))
        };
        let unknown = labels.iter().find(|unit| !is_known(unit));
        if !self.is_scalable("an FRF", unknown.map(|unit| unit.as_str()), notes) {
            return (Quantity::Unknown, 1.0);
        }
        let may_be_force = matches!(self.denominator.result_type, UNKNOWN | GENERAL)
            || self.denominator.is_force();
        let is_per_force = may_be_force && units::motion(&self.denominator.unit).is_none();
        let Some(quantity) = self.numerator.quantity(labelled_quantity).filter(|_| is_per_force)
        else {
            let units = self.file_units.unwrap_or(FileUnits::SI);
            let scale = self.numerator.general_scale(units) / self.denominator.general_scale(units);
            notes.add(if scale == 1.0 {
                "an FRF is not marked as a motion per force: its values are left unscaled"
            } else {
                "an FRF is brought to SI by its exponents of length and force, which do not say what motion it is of"
            });
            return (Quantity::Unknown, scale);
        };
        if units::named_quantity(&self.numerator.label).is_some_and(|named| named != quantity) {
            notes.add(format!(
                "an FRF labelled {} is read by its type or unit, not by that name",
                quote(&self.numerator.label)
            ));
        }
        // A rotation has no length in it, and a moment has one.
        let length_exponent =
            i32::from(self.reference_is_moment) - i32::from(!self.response_is_rotation);
        let by_file = self.file_units.map(|units| units.force * units.length.powi(length_exponent));
        (quantity, self.agreed_scale("an FRF", by_file, labelled_scale, notes))
    }

    /// Of a time record or a spectrum called `name`.
    pub(super) fn measurand_and_scale(&self, name: &str, notes: &mut Notes) -> (Measurand, f64) {
        let Axis { unit, .. } = &self.numerator;
        let motion = units::motion(unit);
        let force = units::force(unit);
        let is_force = self.numerator.is_force()
            || (force.is_some() && self.numerator.quantity(None).is_none());
        let unscaled =
            if is_force { Measurand::Force } else { Measurand::Motion(Quantity::Unknown) };
        let unknown = Some(unit.as_str())
            .filter(|own| !own.is_empty() && motion.is_none() && force.is_none());
        if self.response_is_rotation || !self.is_scalable(&quote(name), unknown, notes) {
            notes.extend(
                self.response_is_rotation.then(|| {
                    format!("{} is a rotation: its values are left unscaled", quote(name))
                }),
            );
            return (unscaled, 1.0);
        }
        if is_force {
            let by_file = self.file_units.map(|units| 1.0 / units.force);
            return (unscaled, self.agreed_scale("a force", by_file, force, notes));
        }
        let (labelled_quantity, labelled_scale) = motion.unzip();
        let Some(quantity) = self.numerator.quantity(labelled_quantity) else {
            notes.add(units::unscaled_note(name, unit));
            return (unscaled, 1.0);
        };
        let by_file = self.file_units.map(|units| 1.0 / units.length);
        (
            Measurand::Motion(quantity),
            self.agreed_scale("a response", by_file, labelled_scale, notes),
        )
    }

    /// Dataset 164 makes up for an `unknown` unit label, but not for one such as volts.
    fn is_scalable(&self, subject: &str, unknown: Option<&str>, notes: &mut Notes) -> bool {
        let Some(unit) = unknown else { return true };
        let is_scalable = self.file_units.is_some() && !units::is_uncalibrated(unit);
        let outcome = match is_scalable {
            true => "which is no known unit, so those of dataset 164 are used",
            false if units::is_uncalibrated(unit) => {
                "and so not calibrated: its values are left unscaled"
            }
            false => "which is no known unit: its values are left unscaled",
        };
        notes.add(format!("{subject} is in {}, {outcome}", quote(unit)));
        is_scalable
    }

    /// The factor to SI comes from dataset 164 if there is one, or else from the unit labels.
    fn agreed_scale(
        &self,
        subject: &str,
        by_file: Option<f64>,
        by_label: Option<f64>,
        notes: &mut Notes,
    ) -> f64 {
        if by_file
            .zip(by_label)
            .is_some_and(|(file, label)| (label / file - 1.0).abs() > UNIT_TOLERANCE)
        {
            let unit = quote(&self.numerator.unit);
            notes.add(format!(
                "{subject}'s unit label {unit} disagrees with dataset 164, which is used"
            ));
        }
        by_file.or(by_label).unwrap_or(1.0)
    }

    /// The numerator may give the whole unit, as in `g/N`, or only the motion. Either may have no label.
    fn by_unit_labels(&self) -> Option<(Quantity, f64)> {
        if let Some(whole) = units::response(&self.numerator.unit) {
            return Some(whole);
        }
        let file_units = self.file_units.unwrap_or(FileUnits::SI);
        let force = units::force(&self.denominator.unit);
        let unlabelled = || {
            Some((
                self.numerator.quantity(None).filter(|_| force.is_some())?,
                1.0 / file_units.length,
            ))
        };
        let (quantity, motion_scale) = units::motion(&self.numerator.unit).or_else(unlabelled)?;
        Some((quantity, motion_scale / force.unwrap_or(1.0 / file_units.force)))
    }
}
