//! Contact in the workbench, and in a run.

use super::*;
use crate::support::screen::{SMALL, Shows, survives_any_size};
use jointbench::Headless;

fn bench(name: &str) -> Headless {
    Headless::from_text(&fixture_text(name), name).unwrap()
}

#[test]
fn the_maps_and_the_loop_at_80_by_24() {
    let mut bench = bench("sheets.toml");
    bench.set_ascii(true);
    bench.shows("4", "Pressure after preload");
    bench.shows("\t", "slipping");
    bench.shows("5\t", "Points over a cycle");
    insta::assert_snapshot!("points_over_a_cycle", bench.screen(SMALL));
    bench.shows("\t\t\t", "Loop of point");
    bench.shows("j\n12\n", "Loop of point 12 ");
}

#[test]
fn every_view_of_contact_survives_any_size_with_and_without_geometry() {
    survives_any_size(&mut bench("lift-off.toml"), "12456");
    survives_any_size(&mut bench("sheets.toml"), "14");
}

#[test]
fn a_run_keeps_the_preload_and_shows_it_without_computing() {
    let home = Home::new();
    home.json(&format!("run {} --out study --stages modes,preload,frf", fixture("sheets.toml")));
    let report = home.read("study/report.html");
    assert!(report.contains("Pressure after preload") && report.contains("Loop of point"));
    let stored = home.json("preload study --stored");
    assert_relative(&[normal_forces(&stored).iter().sum()], &[1000.0], 1e-8);
    assert!(!list(&home.branch("frf study --stored")["peak"]["contacts"]).is_empty());
}
