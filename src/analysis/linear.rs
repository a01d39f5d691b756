//! The damped linear response, which nonlinear results are measured against.

use super::receptance::{ModalData, Receptance};
use crate::error::{Error, Result};
use crate::numerics::maximise::maximise;
use crate::numerics::{Complex, hertz, radians, vector};
use crate::progress::Progress;
use crate::system::JointElement;
use serde::{Deserialize, Serialize};

/// A mode with no more than this damping ratio counts as undamped.
const NEGLIGIBLE_DAMPING: f64 = 1e-9;

/// The search for a peak takes this many steps to a half-power half-width ζω.
const STEPS_PER_HALF_WIDTH: f64 = 4.0;
/// A heavier damping ratio does not lengthen the steps, so that they stay near the mode.
const HEAVIEST_DAMPING: f64 = 0.2;
/// A maximum that is further off a mode, in half-widths, is not that mode's.
const OWN_HALF_WIDTHS: f64 = 3.0;
const MOST_STEPS: usize = (OWN_HALF_WIDTHS * STEPS_PER_HALF_WIDTH) as usize;
/// On the frequency of a peak, relative to the natural frequency.
const PEAK_TOLERANCE: f64 = 1e-9;

/// A curve's even steps miss a resonance whose half-width is less than this many of them.
const RESOLVED_HALF_WIDTH: f64 = 3.0;
/// Where such a resonance gets points, in half-widths from it. None is on an undamped pole.
const EXTRA_POINTS: [f64; 9] = [-4.0, -2.0, -1.0, -0.5, -0.01, 0.5, 1.0, 2.0, 4.0];
/// A lighter damping ratio does not draw those points closer together.
const LIGHTEST_DAMPING: f64 = 1e-4;

/// The linear peak of one mode at one sensor.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Resonance {
    pub natural_hz: f64,
    pub damping_ratio: f64,
    /// Counts from 0.
    pub sensor: usize,
    pub peak_hz: f64,
    /// In m/N.
    pub receptance: f64,
    /// False if the response has no maximum near the mode; the values are then those at the mode.
    pub has_peak: bool,
}

/// The resonance of column `mode` of `data`, at `sensor` or else where its response is largest.
pub(crate) fn resonance(
    data: &ModalData,
    receptance: &dyn Receptance,
    mode: usize,
    sensor: Option<usize>,
) -> Result<Resonance> {
    let natural = data.eigenvalues[mode].sqrt();
    let damping_ratio = data.damping_ratio(mode);
    require_damping(damping_ratio)?;
    let sensors = |omega: f64| {
        Ok::<_, Error>(receptance.forced(omega)?.split_off(data.port_layout().sensor(0)))
    };
    let sensor = match sensor {
        Some(sensor) => sensor,
        None => vector::argmax(sensors(natural)?.iter().map(|value| value.norm())),
    };
    let at = |omega: f64| Ok::<_, Error>((omega, sensors(omega)?[sensor].norm()));
    let step = natural * damping_ratio.min(HEAVIEST_DAMPING) / STEPS_PER_HALF_WIDTH;
    let mut bracket = [at(natural - step)?, at(natural)?, at(natural + step)?];
    let at_mode @ (_, height_at_mode) = bracket[1];
    if height_at_mode == 0.0 {
        return Err(Error::input(
            "the sensor does not respond to the load; move either off the supports, or change its direction",
        ));
    }

    // Moves the bracket uphill until its middle is highest, then refines.
    let mut peak = None;
    for _ in 0..MOST_STEPS {
        let [low @ (low_omega, _), middle, high @ (high_omega, _)] = bracket;
        bracket = match vector::argmax(bracket.map(|(_, height)| height)) {
            0 => [at(low_omega - step)?, low, middle],
            2 => [middle, high, at(high_omega + step)?],
            _ => {
                let height = |omega: f64| at(omega).ok().map(|(_, height)| height);
                peak = maximise(bracket, PEAK_TOLERANCE * natural, height);
                break;
            }
        };
    }
    let peak = peak.filter(|&(omega, _)| !is_of_another_mode(data, mode, sensor, omega));
    let (omega, receptance) = peak.unwrap_or(at_mode);
    Ok(Resonance {
        natural_hz: hertz(natural),
        damping_ratio,
        sensor,
        peak_hz: hertz(omega),
        receptance,
        has_peak: peak.is_some(),
    })
}

/// Whether a peak at `omega` lies on a sharper mode that is well apart from `mode`, and responds more.
fn is_of_another_mode(data: &ModalData, mode: usize, sensor: usize, omega: f64) -> bool {
    let motion = |column| (data.residue(column, sensor) / data.impedance(column, omega)).norm();
    (data.zeros..data.eigenvalues.len()).any(|other| {
        let natural = data.eigenvalues[other].sqrt();
        let half_width = natural * data.damping_ratio(other);
        (omega - natural).abs() < half_width
            && (data.eigenvalues[mode].sqrt() - natural).abs() > OWN_HALF_WIDTHS * half_width
            && motion(other) > motion(mode)
    })
}

pub(crate) fn require_damping(ratio: f64) -> Result<()> {
    if ratio > NEGLIGIBLE_DAMPING {
        return Ok(());
    }
    Err(Error::input(
        "the mode has no damping, so its resonance is unbounded; add `[damping]` with `ratios = [{ mode = 1, ratio = \"1 %\" }]` or a `loss_factor`, or list the mode under `modal`",
    ))
}

/// Each element's deformation for a unit force.
pub(crate) fn joint_deformations(
    elements: &[JointElement],
    receptance: &dyn Receptance,
    omega: f64,
) -> Result<Vec<f64>> {
    let response = receptance.forced(omega)?;
    let deformation = |element: &JointElement| {
        response[element.rows.clone()].iter().map(Complex::norm_sqr).sum::<f64>().sqrt()
    };
    Ok(elements.iter().map(deformation).collect())
}

/// A receptance against frequency, at every sensor.
#[derive(Clone, Default, Debug, Serialize, Deserialize)]
pub(crate) struct LinearCurve {
    pub frequencies_hz: Vec<f64>,
    /// `[frequency][sensor]`, in m/N.
    pub receptances: Vec<Vec<Complex>>,
}

/// `count` even steps over `band`, and more around each resonance that they would miss.
pub(crate) fn curve(
    data: &ModalData,
    receptance: &dyn Receptance,
    band: [f64; 2],
    count: usize,
    progress: &Progress,
) -> Result<LinearCurve> {
    let [low, high] = band;
    let spacing = (high - low) / count as f64;
    let mut frequencies: Vec<f64> = vector::evenly(low, high, count).collect();
    for mode in data.zeros..data.eigenvalues.len() {
        let natural = data.frequency_hz(mode);
        let half_width = natural * data.damping_ratio(mode).max(LIGHTEST_DAMPING);
        if half_width < RESOLVED_HALF_WIDTH * spacing {
            let near = EXTRA_POINTS.iter().map(|offset| natural + offset * half_width);
            frequencies.extend(near.filter(|frequency| (low..high).contains(frequency)));
        }
    }
    frequencies.sort_by(f64::total_cmp);
    let at = |&frequency: &f64| {
        progress.check()?;
        Ok(receptance.forced(radians(frequency))?.split_off(data.port_layout().sensor(0)))
    };
    Ok(LinearCurve {
        receptances: frequencies.iter().map(at).collect::<Result<_>>()?,
        frequencies_hz: frequencies,
    })
}
