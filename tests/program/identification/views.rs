//! The Test tab.

use super::*;
use crate::support::screen::{SMALL, Shows, survives_any_size};
use jointbench::Headless;

fn open_line(home: &Home, name: &str) -> String {
    format!("o{}\n", home.path(name).display())
}

#[test]
fn a_file_lands_in_the_tab_and_its_fit_is_applied_and_undone() {
    let home = with_ring_down();
    let mut bench = Headless::from_text(&session_text("wingbox"), "wingbox.toml").unwrap();
    bench.shows("8", "Press o");
    bench.shows(&open_line(&home, "ring.csv"), "Record of tip");
    bench.press(":measured.synthetic = true\n:identification.laws = ['jenkins']\n");
    for view in ["spectrum", "envelope", "backbone"] {
        bench.press("\t");
        insta::assert_snapshot!(format!("test_{view}"), bench.screen(SMALL));
    }
    bench.shows("jjl", "37, 61");
    bench.shows("\n40 60\n", "40, 60");
    bench.shows("\t\t", "follows             yes");
    bench.shows("a", "the fitted oscillator is in the session");
    bench.shows("5", "Receptance at sensor 1");
    bench.shows("u", "has no model");
}

#[test]
fn a_file_joins_the_open_session_or_its_calibration() {
    let home = with_ring_down();
    home.write("lap.toml", lap_joint_with(""));
    home.write("modes.csv", "mode,frequency (Hz)\n1,10\n2,60\n");
    let mut bench = Headless::open(&home.path("lap.toml")).unwrap();
    bench.shows(&open_line(&home, "ring.csv"), "[8 Test]");
    bench.shows("\t\t\t\t\t", "Press r");
    bench.shows(&open_line(&home, "modes.csv"), "[3 Calibration]");
    bench.press("s");
    let saved: toml::Table = home.read("lap.toml").parse().unwrap();
    assert_eq!(saved["tests"].to_string(), r#"[{ file = "ring.csv" }]"#);
    assert_eq!(saved["measured"]["files"][0].as_str(), Some("modes.csv"));
}

#[test]
fn every_view_of_every_kind_of_test_survives_any_size() {
    let home = with_ring_down();
    home.copy_fixture("measurements", "");
    home.write("sines.csv", stepped_sines(&[0.5, 3.0]));
    for file in ["ring.csv", "sines.csv", "stepped.csv", "frf_complex.csv", "time.uff"] {
        home.write("test.toml", format!("version = 1\ntests = [{{ file = '{file}' }}]\nidentification.laws = ['jenkins', 'cubic']"));
        survives_any_size(
            &mut Headless::open(&home.path("test.toml")).unwrap(),
            if file == "ring.csv" { "12345678" } else { "8" },
        );
    }
}
