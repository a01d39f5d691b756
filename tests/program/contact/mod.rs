//! Contact, its preload, preloaded fasteners and quasi-static modal analysis.

mod decks;
mod faces;
mod fasteners;
mod laws;
mod mistakes;
mod points;
mod quasi_static;
mod refusals;
mod views;

use crate::support::*;
use serde_json::Value;
use std::f64::consts::TAU;

fn fixture(name: &str) -> String {
    format!("{ROOT}/tests/fixtures/contact/{name}")
}

fn fixture_text(name: &str) -> String {
    std::fs::read_to_string(fixture(name)).unwrap()
}

fn references(name: &str) -> Vec<Value> {
    list(&serde_json::from_str::<Value>(&fixture_text("references.json")).unwrap()[name]).to_vec()
}

/// The flag for a short band that starts at `omega`.
fn band_from(omega: f64) -> String {
    format!("--set frf.bands=[{{from={},to={}}}]", omega / TAU, 1.001 * omega / TAU)
}

fn normal_forces(preloaded: &Value) -> Vec<f64> {
    list(&preloaded["contacts"]).iter().map(|point| number(&point["normal_force"])).collect()
}

/// A nearly rigid block of 40 x 20 x 10 mm on a held one, which only their contact joins, with
/// these further `tables`. The meshes do not match.
fn block_on_a_floor(contact: &str, tables: &str) -> String {
    format!(
        "version = 1
        model.mesh_size = '8 mm'
        materials.hard = {{ modulus = 1e12, poisson = 0.3, density = 8000 }}
        blocks = [
          {{ name = 'floor', material = 'hard', size = [0.06, 0.04, 0.01], origin = [-0.01, -0.01, -0.01], divisions = [3, 3, 1] }},
          {{ name = 'block', material = 'hard', size = [0.04, 0.02, 0.01] }},
        ]
        supports = [{{ part = 'floor', from = [-0.01, -0.01, -0.01], to = [0.05, 0.03, -0.01] }}]
        contacts.foot = {{ between = ['floor', 'block'], normal_stiffness = 1e9, tangential_stiffness = 5e8, friction = 0.5, {contact} }}
        {tables}"
    )
}
