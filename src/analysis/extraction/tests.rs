//! Synthetic tests with known backbones and modes, and seeded noise.

use super::modal_fit::Receptances;
use super::ring_down::{self, RingDown};
use super::spectrum::Spectrum;
use super::stepped_sine::{self, SinePoint, SineRun};
use super::{MeasuredPoint, Signal, hit};
use crate::error::Result;
use crate::numerics::{Complex, radians, vector};
use crate::progress::Progress;
use faer::Mat;

const INTERVAL: f64 = 1.0 / 4096.0;

/// f = f₀ (1 - shift Aᵖ) and ζ = ζ₀ + rise Aᵖ.
#[derive(Clone, Copy)]
struct Mode {
    frequency_hz: f64,
    shift: f64,
    ratio: f64,
    rise: f64,
    power: f64,
}

const MICROSLIP: Mode =
    Mode { frequency_hz: 80.0, shift: 0.005, ratio: 0.001, rise: 0.002, power: 0.6 };
const LINEAR: Mode = Mode { shift: 0.0, rise: 0.0, ratio: 0.002, ..MICROSLIP };

impl Mode {
    fn at(&self, amplitude: f64) -> (f64, f64) {
        let level = amplitude.powf(self.power);
        (self.frequency_hz * (1.0 - self.shift * level), self.ratio + self.rise * level)
    }

    /// From an amplitude of one, by the midpoint rule on A' = -ζωA and θ' = ω √(1 - ζ²).
    fn decay(&self, seconds: f64) -> Vec<f64> {
        let exponent = |state: Complex| {
            let (frequency_hz, ratio) = self.at(state.re.exp());
            radians(frequency_hz) * Complex::new(-ratio, (1.0 - ratio * ratio).sqrt())
        };
        let next = |&state: &Complex| {
            Some(state + INTERVAL * exponent(state + INTERVAL / 2.0 * exponent(state)))
        };
        let states = std::iter::successors(Some(Complex::ZERO), next);
        states.take((seconds / INTERVAL) as usize).map(|state| state.exp().im).collect()
    }

    /// The largest relative errors in frequency and in damping.
    fn errors(&self, points: &[MeasuredPoint]) -> [f64; 2] {
        let errors = |point: &MeasuredPoint| {
            let (frequency_hz, ratio) = self.at(point.amplitude);
            [point.frequency_hz / frequency_hz - 1.0, point.damping_ratio.unwrap() / ratio - 1.0]
        };
        [0, 1].map(|which| vector::maximum(points.iter().map(|point| errors(point)[which].abs())))
    }
}

/// Of unit variance, and near enough to Gaussian.
fn noise(length: usize, seed: u64) -> Vec<f64> {
    vector::random(3 * length, seed).chunks(3).map(|three| three.iter().sum()).collect()
}

fn noisy(mut values: Vec<f64>, level: f64, seed: u64) -> Vec<f64> {
    let noise = noise(values.len(), seed);
    vector::add_scaled(&mut values, level, &noise);
    values
}

fn extract(values: &[f64], near_hz: f64) -> Result<RingDown> {
    let whole = Signal { values, start: 0.0, interval: INTERVAL };
    let signal = whole.part(hit::strongest(whole).samples);
    let peaks = Spectrum::of_decay(signal).peaks();
    let band = [0.75 * near_hz, 1.25 * near_hz];
    let within = peaks.iter().filter(|peak| (band[0]..band[1]).contains(&peak.frequency_hz));
    let mode = *within.max_by(|a, b| a.height.total_cmp(&b.height)).unwrap();
    ring_down::backbone(signal, mode, band, &peaks, &Progress::default())
}

#[test]
fn ring_downs_give_their_backbones() {
    let heavy = Mode { frequency_hz: 100.0, shift: 0.02, ratio: 0.005, rise: 0.01, ..MICROSLIP };
    let hardening = Mode { frequency_hz: 25.0, shift: -0.06, power: 2.0, ..LINEAR };
    let mut worst = [0.0_f64; 2];
    for (mode, seconds, level) in [
        (MICROSLIP, 6.0, 1e-3),
        (MICROSLIP, 20.0, 5e-3),
        (heavy, 1.5, 1e-3),
        (hardening, 15.0, 3e-3),
        (LINEAR, 5.0, 0.0),
    ] {
        for seed in 0..5 {
            // After a pause, on an offset, and with a higher mode.
            let mut values = mode.decay(seconds);
            let higher = Mode { frequency_hz: 3.7 * mode.frequency_hz, ..LINEAR };
            vector::add_scaled(&mut values, 2.0, &higher.decay(seconds));
            let values =
                [vec![0.0; 1000], values].concat().iter().map(|value| value + 9.81).collect();
            let found = extract(&noisy(values, level, seed), mode.frequency_hz).unwrap();
            let errors = mode.errors(&found.points);
            let [lowest, highest] = vector::span(found.points.iter().map(|point| point.amplitude));
            assert!(
                errors[0] < 1e-4 && errors[1] < 0.03,
                "{errors:?} at {} Hz, seed {seed}",
                mode.frequency_hz
            );
            assert!(
                highest > 0.5 && lowest < 0.06 && found.points.len() > 12,
                "{lowest} to {highest}"
            );
            assert_eq!(found.warnings, [""; 0]);
            worst = [0, 1].map(|which| worst[which].max(errors[which]));
        }
    }
    println!("worst errors in frequency and damping: {worst:?}");
}

#[test]
fn the_stated_uncertainty_is_the_scatter() {
    let mut scores = Vec::new();
    for seed in 0..10 {
        for point in extract(&noisy(LINEAR.decay(5.0), 5e-3, seed), 80.0).unwrap().points {
            scores.push((point.frequency_hz - 80.0) / point.frequency_error);
            scores.push((point.damping_ratio.unwrap() - LINEAR.ratio) / point.damping_error);
        }
    }
    assert!((0.7..1.3).contains(&vector::rms(&scores)), "{}", vector::rms(&scores));
}

#[test]
fn only_the_free_decay_of_the_strongest_hit_is_used() {
    let weak: Vec<f64> = LINEAR.decay(4.0).iter().map(|value| 0.5 * value).collect();
    let hits = [&weak[..], &MICROSLIP.decay(5.0), &weak].concat();
    let omega = radians(MICROSLIP.at(1.0).0);
    let driven = (-8192..0).map(|step| (omega * f64::from(step) * INTERVAL).sin());
    let switched_off = driven.chain(MICROSLIP.decay(5.0)).collect();
    for values in [hits, switched_off] {
        let errors = MICROSLIP.errors(&extract(&noisy(values, 1e-3, 1), 80.0).unwrap().points);
        assert!(errors[0] < 1e-4 && errors[1] < 0.03, "{errors:?}");
    }
}

#[test]
fn a_close_mode_is_warned_of_and_a_steady_sine_is_refused() {
    for (frequency_hz, share) in [(80.4, 0.3), (81.0, 0.1), (81.5, 0.8), (84.0, 0.3), (92.0, 0.5)] {
        let mut values = LINEAR.decay(6.0);
        vector::add_scaled(&mut values, share, &Mode { frequency_hz, ..LINEAR }.decay(6.0));
        let said = extract(&noisy(values, 1e-3, 2), 80.0)
            .map_or_else(|own| own.to_string(), |own| own.warnings.join(" "));
        assert!(said.contains("neighbouring mode"), "{frequency_hz} Hz: {said}");
    }
    assert!(extract(&noisy(Mode { ratio: 0.0, ..LINEAR }.decay(3.0), 1e-3, 3), 80.0).is_err());
}

/// A mode of 2 kg, on top of what others add. The force sags at the resonance, as a shaker's does.
fn sine_run(level: f64, holds_response: bool, seed: u64) -> SineRun {
    let noise = noise(2 * 61, seed);
    let point = |(index, frequency_hz): (usize, f64)| {
        let omega = radians(frequency_hz);
        let receptance = |amplitude: f64| {
            let (natural_hz, ratio) = MICROSLIP.at(amplitude);
            let natural = radians(natural_hz);
            (2.0 * Complex::new(natural * natural - omega * omega, 2.0 * ratio * natural * omega))
                .inv()
                + 2e-6
        };
        let mut amplitude = level;
        for _ in 0..if holds_response { 0 } else { 200 } {
            amplitude +=
                0.2 * (3e3 * level / (1.0 + amplitude) * receptance(amplitude).norm() - amplitude);
        }
        let error = 2e-3 * Complex::new(noise[2 * index], noise[2 * index + 1]);
        SinePoint { frequency_hz, amplitude, receptance: receptance(amplitude) * (1.0 + error) }
    };
    SineRun {
        name: String::new(),
        points: vector::evenly(79.0, 80.8, 61).enumerate().map(point).collect(),
    }
}

#[test]
fn stepped_sines_give_one_backbone_under_either_control_and_any_phase_convention() {
    let conventions: [fn(Complex) -> Complex; 4] =
        [|own| own, |own| -own, |own| own.conj(), |own| own * Complex::I];
    for holds_response in [false, true] {
        for (index, convention) in conventions.into_iter().enumerate() {
            let mut runs: Vec<SineRun> = (0..)
                .zip([0.05, 0.2, 0.5, 1.0])
                .map(|(seed, level)| sine_run(level, holds_response, seed))
                .collect();
            runs.iter_mut()
                .flat_map(|run| &mut run.points)
                .for_each(|own| own.receptance = convention(own.receptance));
            let found = stepped_sine::backbone(&mut runs).unwrap();
            let errors = MICROSLIP.errors(&found.points);
            assert!(errors[0] < 1e-4 && errors[1] < 0.03 && found.points.len() >= 4, "{errors:?}");
            assert!((found.modal_mass.abs() / 2.0 - 1.0).abs() < 0.02, "{}", found.modal_mass);
            assert_eq!(found.warnings.is_empty(), index < 2, "{:?}", found.warnings);
        }
    }
}

#[test]
fn linear_frfs_give_their_modes_even_where_two_share_a_peak() {
    let modes = [
        (24.7, 0.02, [1.0, 0.5, -0.3]),
        (104.3, 0.0075, [0.4, -1.0, 0.7]),
        (105.1, 0.01, [0.8, 0.6, 0.5]),
        (230.0, 0.003, [-0.5, 0.2, 1.0]),
    ];
    let frequencies_hz: Vec<f64> = vector::evenly(2.0, 300.0, 2400).collect();
    for seed in 0..4 {
        let noise = noise(6 * 2400, seed);
        let values = Mat::from_fn(2400, 3, |line, frf| {
            let omega = radians(frequencies_hz[line]);
            let term = |&(hertz, ratio, shape): &(f64, f64, [f64; 3])| {
                let natural = radians(hertz);
                shape[0] * shape[frf]
                    / Complex::new(natural * natural - omega * omega, 2.0 * ratio * natural * omega)
            };
            let error = 0.01 * Complex::new(noise[6 * line + frf], noise[6 * line + frf + 3]);
            modes.iter().map(term).sum::<Complex>() * (1.0 + error)
        });
        let receptances =
            Receptances { frequencies_hz: &frequencies_hz, values: &values, has_phase: true };
        let (found, _) = receptances.modes(&Progress::default()).unwrap();
        assert_eq!(found.len(), modes.len());
        for (fitted, (hertz, ratio, shape)) in found.iter().zip(modes) {
            assert!((fitted.frequency_hz / hertz - 1.0).abs() < 3e-4, "{}", fitted.frequency_hz);
            assert!((fitted.damping_ratio / ratio - 1.0).abs() < 0.03, "{}", fitted.damping_ratio);
            assert!((0..3).all(|frf| (fitted.residues[frf] - shape[0] * shape[frf]).norm() < 0.04));
        }
    }
}
