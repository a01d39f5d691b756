//! From the functions of a file to its FRFs, time records and stepped sines, in SI.

use super::codes::function_type::{FREQUENCY_RESPONSE, TIME_RESPONSE};
use super::function::Function;
use crate::error::{Error, Result};
use crate::formats::measurements::{Frf, Measurements, show_a_phase};
use crate::formats::notes::{Notes, quote};
use crate::formats::reading::{Reading, SKIP};
use crate::formats::signals::{Clock, Measurand, Record, SteppedSine};
use crate::formats::units::{self, Label};
use num_complex::Complex64;

/// A force or a response against frequency.
struct Spectrum {
    name: String,
    measurand: Measurand,
    frequencies_hz: Vec<f64>,
    values: Vec<Complex64>,
    has_phase: bool,
}

pub(super) fn sort(
    functions: Vec<Function>,
    reading: &Reading,
    notes: &mut Notes,
) -> Result<Measurements> {
    reading.check_names(&functions.iter().map(|own| own.name.clone()).collect::<Vec<_>>())?;
    let mut found = Measurements::default();
    let mut spectra = Vec::new();
    for (index, mut function) in functions.into_iter().enumerate() {
        let heading = reading.heading(&function.name, Some(index));
        if heading == Some(SKIP) {
            continue;
        }
        let Label { name, unit } = Label::of(heading.unwrap_or(""));
        if !name.is_empty() {
            function.name = name;
        }
        match function.function_type {
            FREQUENCY_RESPONSE => found.frfs.push(frf(function, &unit, notes)?),
            TIME_RESPONSE => found.records.push(record(function, &unit, notes)?),
            _ => {
                let (measurand, scale) = measurand_and_scale(&function, &unit, notes)?;
                let (frequencies_hz, values) = against_frequency(&function, scale, notes);
                let has_phase = function.is_complex();
                spectra.push(Spectrum {
                    name: function.name,
                    measurand,
                    frequencies_hz,
                    values,
                    has_phase,
                });
            }
        }
    }
    found.sines = stepped_sines(&spectra, &found.frfs, notes);
    Ok(found)
}

fn unusable(unit: &str, example: &str) -> Error {
    Error::input(format!(
        "{} is no unit for this function; give one such as `{example}`",
        quote(unit)
    ))
}

/// `unit` is the user's, or empty.
fn measurand_and_scale(
    function: &Function,
    unit: &str,
    notes: &mut Notes,
) -> Result<(Measurand, f64)> {
    if unit.is_empty() {
        return Ok(function.ordinate.measurand_and_scale(&function.name, notes));
    }
    let motion = units::motion(unit).map(|(quantity, scale)| (Measurand::Motion(quantity), scale));
    let force = units::force(unit).map(|scale| (Measurand::Force, scale));
    motion.or(force).ok_or_else(|| unusable(unit, "(g)"))
}

fn against_frequency(
    function: &Function,
    scale: f64,
    notes: &mut Notes,
) -> (Vec<f64>, Vec<Complex64>) {
    let unit = &function.abscissa.unit;
    let hertz_per_unit = units::frequency(unit).unwrap_or_else(|| {
        notes.extend(
            (!unit.is_empty()).then(|| format!("an abscissa in {} is taken in Hz", quote(unit))),
        );
        1.0
    });
    let finite = function.points().filter_map(|point| {
        notes.extend(point.is_none().then_some("skipped an FRF point that is not a finite number"));
        point
    });
    finite.map(|(frequency, value)| (frequency * hertz_per_unit, value * scale)).unzip()
}

fn frf(function: Function, unit: &str, notes: &mut Notes) -> Result<Frf> {
    if !function.is_complex() {
        notes.add("an FRF has real values only: its phase is not known");
    }
    let (quantity, scale) = match unit {
        "" => function.ordinate.quantity_and_scale(notes),
        _ => units::response(unit).ok_or_else(|| unusable(unit, "(g/N)"))?,
    };
    let (frequencies_hz, values) = against_frequency(&function, scale, notes);
    let has_phase = function.is_complex() || show_a_phase(&values);
    let Function { name, response, reference, .. } = function;
    Ok(Frf { name, response, reference, quantity, frequencies_hz, values, has_phase })
}

fn record(function: Function, unit: &str, notes: &mut Notes) -> Result<Record> {
    let fault = |cause: &str| {
        Error::input(format!("the time record {} {cause}; export it again", quote(&function.name)))
    };
    let (measurand, scale) = measurand_and_scale(&function, unit, notes)?;
    let time_unit = &function.abscissa.unit;
    let seconds = units::time(time_unit).unwrap_or_else(|| {
        notes.extend(
            (!time_unit.is_empty())
                .then(|| format!("a time in {} is taken in seconds", quote(time_unit))),
        );
        1.0
    });
    let values: Option<Vec<f64>> =
        function.points().map(|point| Some(point?.1.re * scale)).collect();
    let values = values.ok_or_else(|| fault("holds a value that is not a finite number"))?;
    if values.len() < 2 || function.is_complex() {
        return Err(fault("needs two samples at least, and real ones"));
    }
    let clock = match function.even_spacing() {
        Some(even) => Clock::even(even.minimum * seconds, even.increment * seconds),
        None => {
            let times: Vec<f64> =
                function.points().flatten().map(|(time, _)| time * seconds).collect();
            if !times.is_sorted() {
                return Err(fault("goes back in time"));
            }
            Clock::of(times)?
        }
    };
    notes.extend(clock.note());
    Ok(clock.record(function.name, measurand, values))
}

/// Each spectrum of a force makes a run. Of the responses with one name and the force's frequencies,
/// the first belongs to the first such force, and so on. FRFs stand in where there are no responses.
fn stepped_sines(spectra: &[Spectrum], frfs: &[Frf], notes: &mut Notes) -> Vec<SteppedSine> {
    let (forces, responses): (Vec<&Spectrum>, Vec<&Spectrum>) =
        spectra.iter().partition(|own| own.measurand == Measurand::Force);
    let of_frf = |frf: &Frf| Spectrum {
        name: frf.response.map_or(frf.name.clone(), |at| at.to_string()),
        measurand: Measurand::Motion(frf.quantity),
        frequencies_hz: frf.frequencies_hz.clone(),
        values: frf.values.clone(),
        has_phase: frf.has_phase,
    };
    let are_ratios = responses.is_empty() && !forces.is_empty();
    let ratios: Vec<Spectrum> = frfs.iter().filter(|_| are_ratios).map(of_frf).collect();
    let responses: Vec<&Spectrum> = responses.into_iter().chain(&ratios).collect();
    let mut sines = Vec::new();
    for (index, response) in responses.iter().enumerate() {
        let Measurand::Motion(quantity) = response.measurand else { continue };
        let is_alike = |other: &Spectrum| other.frequencies_hz == response.frequencies_hz;
        let turn = responses[..index]
            .iter()
            .filter(|own| own.name == response.name && is_alike(own))
            .count();
        let Some((number, force)) = (1..).zip(&forces).filter(|(_, own)| is_alike(own)).nth(turn)
        else {
            notes.extend(
                (!are_ratios).then_some("skipped a spectrum that has no spectrum of its force"),
            );
            continue;
        };
        let motion = |(value, force): (&Complex64, &Complex64)| {
            if are_ratios { value * force } else { *value }
        };
        sines.push(SteppedSine {
            run: format!("run {number}"),
            channel: response.name.clone(),
            quantity,
            frequencies_hz: response.frequencies_hz.clone(),
            forces: Some(force.values.clone()),
            responses: response.values.iter().zip(&force.values).map(motion).collect(),
            has_phase: response.has_phase,
        });
    }
    notes.extend(
        (!sines.is_empty())
            .then_some("spectra with a spectrum of their force are read as stepped sines"),
    );
    notes.extend(
        (sines.is_empty() && !forces.is_empty()).then_some(
            "skipped a spectrum of a force that no response shares its frequencies with",
        ),
    );
    sines
}
