//! From a time record to the backbones of its modes.

use super::{Extraction, FoundPeak, MeasuredBackbone, Test, thinned};
use crate::analysis::extraction::spectrum::{Peak, Spectrum};
use crate::analysis::extraction::{Signal, hit, ring_down};
use crate::error::{Error, ErrorKind, Result};
use crate::formats::signals::{Measurand, Record};

const FEWEST_SAMPLES: usize = 64;
/// With no band, so many of the strongest modes are tried, down to this share of the strongest peak.
const MOST_MODES: usize = 6;
const WEAKEST_MODE: f64 = 3e-3;
/// A peak's own band reaches this share of its frequency on each side, or halfway to the next.
const HALF_BAND: f64 = 0.25;
/// A peak within this share of a multiple of a much stronger one is its harmonic.
const HARMONIC_TOLERANCE: f64 = 0.01;
const HARMONIC_SHARE: f64 = 0.05;
/// The spectrum is kept up to this many times the frequency of the last peak.
const SPECTRUM_BEYOND: f64 = 1.5;

pub(super) fn extract(test: &Test<'_>, extraction: &mut Extraction) -> Result<()> {
    let records = &test.file.records;
    let usual = records.iter().position(|own| own.measurand != Measurand::Force).unwrap_or(0);
    let record = &records[test.choose_channel(
        records.iter().map(|own| own.name.clone()).collect(),
        usual,
        extraction,
    )?];
    let Measurand::Motion(quantity) = record.measurand else {
        return Err(test.fault(
            "channel",
            format!(
                "`{}` is a force; choose a response, of which `inspect` lists the numbers",
                record.name
            ),
        ));
    };
    extraction.quantity = quantity;
    let whole = windowed(test, record)?;
    let nyquist_hz = 0.5 / whole.interval;
    if test.table.band_hz().is_some_and(|[low, _]| low >= nyquist_hz) {
        return Err(test.fault("band", format!("the record holds frequencies up to {nyquist_hz:.1} Hz; give a band below that, or check the unit of its time")));
    }
    test.progress.report("finding the modes", 0.0)?;
    extraction.record =
        thinned(whole.values.len(), |sample| [whole.time(sample), whole.values[sample]]);
    let hit = hit::strongest(whole);
    let signal = whole.part(hit.samples);
    extraction.ringing = Some([signal.start, signal.time(signal.values.len() - 1)]);
    if hit.count > 1 {
        extraction.warnings.push(format!(
            "of {} hits, the strongest is used, at {:.3} s; `window` chooses another",
            hit.count, signal.start
        ));
    }
    let spectrum = Spectrum::of_decay(signal);
    let peaks = spectrum.peaks();
    let top_hz = peaks
        .last()
        .map_or(nyquist_hz, |last| last.frequency_hz)
        .max(test.table.band_hz().map_or(0.0, |[_, high]| high));
    let lines =
        spectrum.magnitudes.len().min((SPECTRUM_BEYOND * top_hz / spectrum.spacing) as usize);
    extraction.spectrum = thinned(lines.saturating_sub(1), |line| {
        [(line + 1) as f64 * spectrum.spacing, spectrum.magnitudes[line + 1]]
    });
    let found = |peak: &Peak| FoundPeak {
        frequency_hz: peak.frequency_hz,
        height: peak.height,
        band: own_band(peak, &peaks),
    };
    extraction.peaks = peaks.iter().map(found).collect();

    let modes = chosen_modes(test, &peaks)?;
    let mut first_fault = None;
    for (index, &mode) in modes.iter().enumerate() {
        test.progress.report("following the decay", index as f64 / modes.len() as f64)?;
        let band = test.table.band_hz().unwrap_or_else(|| own_band(&mode, &peaks));
        match ring_down::backbone(signal, mode, band, &peaks, test.progress) {
            Ok(decay) => {
                extraction.backbones.push(MeasuredBackbone {
                    points: decay.points,
                    passband: Some(decay.passband),
                    envelope: thinned(decay.envelope.len(), |index| decay.envelope[index]),
                    noise: Some(decay.noise),
                    modal_mass: None,
                    warnings: decay.warnings,
                });
            }
            Err(fault) if fault.kind() == ErrorKind::Analysis => {
                extraction.notes.extend(
                    (modes.len() > 1).then(|| {
                        format!("the peak at {:.2} Hz gives no backbone", mode.frequency_hz)
                    }),
                );
                first_fault = first_fault.or(Some(fault));
            }
            Err(fault) => return Err(fault),
        }
    }
    first_fault.filter(|_| extraction.backbones.is_empty()).map_or(Ok(()), Err)
}

fn windowed<'a>(test: &Test<'_>, record: &'a Record) -> Result<Signal<'a>> {
    let whole = Signal { values: &record.values, start: record.start, interval: record.interval };
    let count = whole.values.len();
    let sample = |time: f64| (((time - whole.start) / whole.interval).round() as usize).min(count);
    let [first, end] =
        test.table.window.map_or([0, count], |window| window.map(|time| sample(time.0)));
    if end - first < FEWEST_SAMPLES {
        let message = format!(
            "a ring-down needs {FEWEST_SAMPLES} samples at least, and this has {}; the record runs from {} to {} s",
            end - first,
            whole.start,
            whole.time(count - 1) as f32
        );
        return Err(if test.table.window.is_some() {
            test.fault("window", message)
        } else {
            Error::input(message).in_file(&test.table.file)
        });
    }
    Ok(whole.part(first..end))
}

/// The strongest in the band; or with no band, the strongest few that are no harmonics.
fn chosen_modes(test: &Test<'_>, peaks: &[Peak]) -> Result<Vec<Peak>> {
    let mut modes: Vec<Peak> =
        peaks.iter().copied().filter(|peak| test.is_in_band(peak.frequency_hz)).collect();
    modes.sort_by(|a, b| b.height.total_cmp(&a.height));
    let Some(&strongest) = modes.first() else {
        let listed: Vec<String> = peaks
            .iter()
            .take(2 * MOST_MODES)
            .map(|own| format!("{:.1}", own.frequency_hz))
            .collect();
        return Err(Error::analysis(match &listed[..] {
            [] => "the spectrum has no peak above its noise; choose another channel or window"
                .to_owned(),
            _ => format!(
                "there is no mode in the band; the spectrum has peaks at {} Hz",
                listed.join(", ")
            ),
        }));
    };
    let is_harmonic = |peak: &Peak| {
        peaks.iter().any(|base| {
            let ratio = peak.frequency_hz / base.frequency_hz;
            (1.5..9.5).contains(&ratio)
                && (ratio / ratio.round() - 1.0).abs() < HARMONIC_TOLERANCE
                && peak.height < HARMONIC_SHARE * base.height
        })
    };
    if test.table.band.is_some() {
        return Ok(vec![strongest]);
    }
    modes.retain(|peak| peak.height > WEAKEST_MODE * strongest.height && !is_harmonic(peak));
    modes.truncate(MOST_MODES);
    Ok(modes)
}

/// In round numbers.
fn own_band(peak: &Peak, all: &[Peak]) -> [f64; 2] {
    let gaps = all.iter().map(|other| (other.frequency_hz - peak.frequency_hz).abs() / 2.0);
    let reach = gaps.filter(|&gap| gap > 0.0).fold(HALF_BAND * peak.frequency_hz, f64::min);
    let decimals = 10_f64.powf(-(reach / 3.0).log10().floor());
    [-reach, reach].map(|offset| ((peak.frequency_hz + offset) * decimals).round() / decimals)
}
