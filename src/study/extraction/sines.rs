//! From stepped sines to a backbone, and from linear FRFs to modes.

use super::{Extraction, FoundPeak, MeasuredBackbone, Test, TestKind, thinned};
use crate::analysis::extraction::stepped_sine::{self, SinePoint, SineRun};
use crate::error::{Error, Result};
use crate::formats::measurements::{Frf, Quantity};
use crate::formats::signals::SteppedSine;
use crate::numerics::Complex;
use crate::session::frf_modes;

/// The band that chooses a fitted mode reaches this many half-widths, and this share of its frequency.
const BAND_HALF_WIDTHS: f64 = 6.0;
const NARROWEST_BAND: f64 = 0.03;

pub(super) fn extract(test: &Test<'_>, extraction: &mut Extraction) -> Result<()> {
    if !test.file.sines.is_empty() {
        return of_sines(test, &test.file.sines, extraction);
    }
    let given = test.table.force.map(|force| force.0);
    let as_sine =
        |frf: &Frf| Some(at_constant_force(frf, given.or_else(|| force_in_name(&frf.name))?));
    match test.file.frfs.iter().map(as_sine).collect::<Option<Vec<_>>>() {
        Some(sines) if given.is_some() || sines.iter().all(|own| own.has_phase) => {
            extraction.notes.extend(
                given
                    .is_none()
                    .then(|| "each FRF is taken as a run at the force that its name gives".into()),
            );
            extraction.is_synthetic |= sines.iter().all(|own| own.run.contains(", mode "));
            of_sines(test, &sines, extraction)
        }
        _ => of_frfs(test, extraction),
    }
}

/// As in this program's own exports: `jenkins, mode 2, 3 N`.
fn force_in_name(name: &str) -> Option<f64> {
    let level = name.strip_suffix(" N")?.rsplit(' ').next()?;
    level.parse().ok().filter(|force: &f64| force.is_normal() && *force > 0.0)
}

fn at_constant_force(frf: &Frf, force: f64) -> SteppedSine {
    SteppedSine {
        run: frf.name.clone(),
        channel: frf.response.map_or_else(|| frf.name.clone(), |at| at.to_string()),
        quantity: frf.quantity,
        frequencies_hz: frf.frequencies_hz.clone(),
        forces: Some(vec![force.into(); frf.values.len()]),
        responses: frf.values.iter().map(|value| value * force).collect(),
        has_phase: frf.has_phase,
    }
}

fn of_sines(test: &Test<'_>, all: &[SteppedSine], extraction: &mut Extraction) -> Result<()> {
    let mut channels: Vec<String> = Vec::new();
    for sine in all {
        if !channels.contains(&sine.channel) {
            channels.push(sine.channel.clone());
        }
    }
    let chosen = &channels[test.choose_channel(channels.clone(), 0, extraction)?];
    let sines: Vec<&SteppedSine> = all.iter().filter(|own| own.channel == *chosen).collect();
    extraction.kind = TestKind::SteppedSine;
    extraction.quantity = sines[0].quantity;
    extraction.has_phase = sines.iter().all(|own| own.has_phase);
    if test.table.force.is_none() && sines.iter().any(|own| own.forces.is_none()) {
        extraction.warnings.push("the force is not given, so it is taken as a constant 1 N; add its column, or give `force`".into());
    }
    let constant = test.table.force.map_or(1.0, |force| force.0);
    let run = |sine: &&SteppedSine| {
        let point = |(index, &frequency_hz): (usize, &f64)| {
            let force = sine.forces.as_ref().map_or(constant.into(), |forces| forces[index]);
            let receptance = sine.responses[index] / force / sine.quantity.factor(frequency_hz);
            SinePoint { frequency_hz, amplitude: sine.responses[index].norm(), receptance }
        };
        let points = sine.frequencies_hz.iter().enumerate().map(point);
        SineRun {
            name: sine.run.clone(),
            points: points.filter(|own| is_usable(test, own)).collect(),
        }
    };
    extraction.runs = sines.iter().map(run).filter(|run| !run.points.is_empty()).collect();
    if extraction.runs.is_empty() {
        return Err(
            test.fault("band", "no point with a force and a response lies in the band; widen it")
        );
    }
    if !extraction.has_phase {
        return Err(Error::analysis(
            "a stepped sine gives its backbone by its phase, and this has none; add that column, or fit a model to the magnitudes with `identify SESSION --test FILE`",
        ));
    }
    let found = stepped_sine::backbone(&mut extraction.runs)?;
    extraction.warnings.extend(found.warnings);
    if found.modal_mass < 0.0 {
        extraction.notes.push("the phase is that of a sensor that moves against the force, or of a displacement; the backbone is the same".into());
    }
    extraction.backbones.push(MeasuredBackbone {
        points: found.points,
        modal_mass: Some(found.modal_mass),
        ..MeasuredBackbone::default()
    });
    Ok(())
}

fn is_usable(test: &Test<'_>, point: &SinePoint) -> bool {
    point.frequency_hz > 0.0
        && test.is_in_band(point.frequency_hz)
        && point.receptance.norm().is_normal()
}

fn of_frfs(test: &Test<'_>, extraction: &mut Extraction) -> Result<()> {
    let frfs = &test.file.frfs;
    let frf = &frfs
        [test.choose_channel(frfs.iter().map(|own| own.name.clone()).collect(), 0, extraction)?];
    extraction.kind = TestKind::Frf;
    extraction.quantity = frf.quantity;
    extraction.has_phase = frf.has_phase;
    extraction.spectrum =
        thinned(frf.values.len(), |line| [frf.frequencies_hz[line], frf.values[line].norm()]);
    let point = |(&frequency_hz, value): (&f64, &Complex)| SinePoint {
        frequency_hz,
        amplitude: 0.0,
        receptance: value / frf.quantity.factor(frequency_hz),
    };
    let points =
        frf.frequencies_hz.iter().zip(&frf.values).map(point).filter(|own| is_usable(test, own));
    if frf.quantity != Quantity::Unknown {
        extraction.runs.push(SineRun { name: frf.name.clone(), points: points.collect() });
    }
    let fitted = frf_modes::fit(test.file, test.table.band_hz(), test.progress)?;
    for mode in &fitted.modes {
        let frequency_hz = mode.frequency_hz;
        let nearest = extraction
            .spectrum
            .iter()
            .min_by(|a, b| (a[0] - frequency_hz).abs().total_cmp(&(b[0] - frequency_hz).abs()));
        let reach =
            (BAND_HALF_WIDTHS * mode.damping_ratio.unwrap_or(0.0)).clamp(NARROWEST_BAND, 0.9);
        let band =
            [1.0 - reach, 1.0 + reach].map(|share| (100.0 * share * frequency_hz).round() / 100.0);
        extraction.peaks.push(FoundPeak {
            frequency_hz,
            height: nearest.map_or(0.0, |own| own[1]),
            band,
        });
    }
    extraction.warnings.extend(fitted.warnings);
    extraction.modes = fitted.modes;
    extraction.nodes.clone_from(&test.file.nodes);
    Ok(())
}
