//! From a test to a joint law: reading, extracting, fitting, and the Test tab.

mod brake_reuss;
mod extracting;
mod fitting;
mod reading;
mod views;

use crate::support::*;
use serde_json::Value;
use std::f64::consts::{PI, TAU};

/// A Jenkins element with this share of an oscillator's stiffness, and its knee in metres.
const SHARE: f64 = 0.04;
const KNEE: f64 = 2e-5;
const STUCK_HZ: f64 = 50.0;
const VISCOUS: f64 = 0.002;

/// The frequency and the damping ratio of that oscillator, by the element's describing function
/// (Caughey, 1960).
fn jenkins_backbone(amplitude: f64) -> (f64, f64) {
    let angle = (1.0 - 2.0 * (KNEE / amplitude).min(1.0)).acos();
    let stiffness = 1.0 - SHARE + SHARE * (angle - (2.0 * angle).sin() / 2.0) / PI;
    let loss = SHARE * angle.sin().powi(2) / PI;
    (STUCK_HZ * stiffness.sqrt(), VISCOUS / stiffness.sqrt() + loss / (2.0 * stiffness))
}

/// Its synthetic ring-down from twelve knees, after a pause and with seeded noise, in mm.
fn ring_down() -> String {
    const INTERVAL: f64 = 1e-3;
    let mut random = fastrand::Rng::with_seed(4);
    let mut text = String::from("time (ms),tip (mm)\n");
    let mut amplitude = 12.0 * KNEE;
    let mut phase = 0.0_f64;
    for step in -100..3000 {
        let motion = if step < 0 { 0.0 } else { amplitude * phase.sin() };
        text += &format!("{step},{:.6}\n", 1e3 * (motion + 1e-3 * KNEE * (random.f64() - 0.5)));
        let (frequency_hz, ratio) = jenkins_backbone(amplitude);
        if step >= 0 {
            amplitude *= (-ratio * TAU * frequency_hz * INTERVAL).exp();
            phase += TAU * frequency_hz * INTERVAL;
        }
    }
    text
}

/// Its synthetic stepped sines at constant response, for a mass of 3 kg.
fn stepped_sines(knees: &[f64]) -> String {
    let mut text = String::from("run;Frequency [Hz];Force [N];tip [g];Phase [deg]\n");
    for level in knees {
        let (natural_hz, ratio) = jenkins_backbone(level * KNEE);
        for step in -12..=12 {
            let frequency_hz = natural_hz * (1.0 + f64::from(step) * ratio / 4.0);
            let real = natural_hz.powi(2) - frequency_hz.powi(2);
            let imaginary = 2.0 * ratio * natural_hz * frequency_hz;
            let force = 3.0 * TAU * TAU * real.hypot(imaginary) * level * KNEE;
            let response = level * KNEE * (TAU * frequency_hz).powi(2) / 9.80665;
            let phase = 180.0 - imaginary.atan2(real).to_degrees();
            text += &format!("at {level};{frequency_hz};{force};{response};{phase}\n")
                .replace('.', ",");
        }
    }
    text
}

fn with_ring_down() -> Home {
    let home = Home::new();
    home.write("ring.csv", ring_down());
    home
}

/// Of the first backbone that `extract` gives: amplitude, frequency and damping ratio.
fn points_of(extracted: &Value) -> Vec<[f64; 3]> {
    let point =
        |own: &Value| ["amplitude", "frequency_hz", "damping_ratio"].map(|key| number(&own[key]));
    list(&extracted["backbones"][0]["points"]).iter().map(point).collect()
}

#[track_caller]
fn assert_parameters(fit: &Value, expected: &[(&str, f64)], tolerance: f64) {
    for &(name, value) in expected {
        let fitted = number(&fit["parameters"][name]);
        assert!((fitted / value - 1.0).abs() <= tolerance, "{name} is {fitted}, not {value}");
    }
}
