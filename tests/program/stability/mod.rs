//! Floquet multipliers, bifurcations and the branches beside a response.

mod branches;
mod multipliers;
mod shooting;
mod views;

use crate::support::*;
use serde_json::Value;
use std::f64::consts::TAU;

fn fixture(name: &str) -> String {
    format!("{ROOT}/tests/fixtures/stability/{name}.toml")
}

fn reference(name: &str) -> Value {
    let all = include_str!("../../fixtures/stability/floquet.json");
    serde_json::from_str::<Value>(all).unwrap()[name].take()
}

/// One unit mass on a unit spring, with a joint of this `law` that holds the spring.
fn oscillator(damping: f64, law: &str, frf: &str) -> String {
    format!(
        "version = 1
        matrices = {{ mass = [[1]], damping = [[{damping}]], stiffness = [[1]] }}
        joints.spring = {{ links = [{{ dofs = [1] }}], stiffness = 1, slip_knee = 1, in_stiffness = true }}
        force.dof = 1
        laws.own = {{ {law} }}
        frf = {{ laws = ['own'], tolerance = 1e-9, {frf} }}"
    )
}

fn omega(point: &Value) -> f64 {
    TAU * number(&point["frequency_hz"])
}

fn multipliers(point: &Value) -> Vec<Vec<f64>> {
    list(&point["multipliers"]).iter().map(numbers).collect()
}

fn largest(point: &Value) -> f64 {
    let first = &multipliers(point)[0];
    first[0].hypot(first[1])
}

/// `value` where one of the `curves` passes `at` rad/s, of several places the one nearest to
/// `amplitude`.
fn interpolated(curves: &[&Value], at: f64, amplitude: f64, value: impl Fn(&Value) -> f64) -> f64 {
    let steps = curves.iter().flat_map(|curve| list(&curve["points"]).windows(2));
    let crossings = steps.filter_map(|pair| {
        let share = (at - omega(&pair[0])) / (omega(&pair[1]) - omega(&pair[0]));
        let blend = |value: &dyn Fn(&Value) -> f64| {
            value(&pair[0]) * (1.0 - share) + value(&pair[1]) * share
        };
        let mismatch = (blend(&|point| number(&point["amplitude"])) - amplitude).abs();
        (0.0..=1.0).contains(&share).then(|| (mismatch, blend(&value)))
    });
    crossings.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap().1
}

/// Each one's kind and frequency in rad/s, by rising frequency.
fn bifurcations(curve: &Value) -> Vec<(&str, f64)> {
    let mut all: Vec<_> = list(&curve["bifurcations"])
        .iter()
        .map(|own| (own["kind"].as_str().unwrap(), omega(own)))
        .collect();
    all.sort_by(|a, b| a.1.total_cmp(&b.1));
    all
}

/// The largest multipliers to 1e-3, and the bifurcations of the last curve to 1e-4.
#[track_caller]
fn assert_matches(curves: &[&Value], name: &str) {
    let case = reference(name);
    for point in list(&case["points"]).iter().map(numbers) {
        assert_near(interpolated(curves, point[0], point[1], largest), point[2], 1e-3);
    }
    let mut expected: Vec<_> = list(&case["bifurcations"])
        .iter()
        .map(|own| (own[0].as_str().unwrap(), number(&own[1])))
        .collect();
    expected.sort_by(|a, b| a.1.total_cmp(&b.1));
    let found = bifurcations(curves[curves.len() - 1]);
    assert_eq!(found.len(), expected.len(), "{found:?}");
    for ((kind, at), (expected_kind, expected_at)) in found.into_iter().zip(expected) {
        assert_eq!(kind, expected_kind);
        assert_relative(&[at], &[expected_at], 1e-4);
    }
}
