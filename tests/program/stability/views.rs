//! Stability in the workbench, the exports and the report.

use super::*;
use crate::support::screen::{SMALL, Shows, is_sound_at_any_size, survives_any_size};
use jointbench::Headless;

fn absorber() -> Headless {
    Headless::from_text(&session_text("absorber"), "absorber.toml").unwrap()
}

#[test]
fn the_curve_shows_its_unstable_parts_jumps_and_isola_in_both_character_sets() {
    let mut bench = absorber();
    bench.shows("5", "+ stable");
    bench.shows("b", "isola");
    bench.press("0");
    for (is_ascii, set) in [(false, "unicode"), (true, "ascii")] {
        bench.set_ascii(is_ascii);
        insta::assert_snapshot!(format!("isola_{set}"), bench.screen(SMALL));
    }
    survives_any_size(&mut bench, "5");
}

#[test]
fn an_unstable_point_shows_its_multipliers_and_where_the_motion_goes() {
    let mut bench = absorber();
    bench.shows("5", ":: unstable");
    bench.shows(">>>", "+ unstable");
    bench.shows(&"\t".repeat(bench.view_count() - 1), "X outside");
    bench.shows("x", "Poincaré section");
    bench.shows("", "aperiodic");
    is_sound_at_any_size(&mut bench);
}

#[test]
fn a_pinned_curve_keeps_its_unstable_part() {
    let mut bench = Headless::from_text(&session_text("duffing"), "duffing.toml").unwrap();
    bench.shows("5jjjj\n0.1\n", "+ stable");
    assert!(!bench.screen(SMALL).contains("unstable"));
    bench.shows("\n2\n", ":: unstable");
    bench.shows("p\n0.1\n", ":: unstable");
}

#[test]
fn the_cursor_goes_on_to_an_isola_and_time_integration_starts_there() {
    let mut bench = absorber();
    bench.shows("5", "+ stable");
    bench.shows("b", "isola");
    bench.press(&">".repeat(60));
    let is_on_stable_part = |bench: &mut Headless| {
        bench.press(",");
        bench.screen(SMALL).contains("+ stable")
    };
    assert!((0..40).any(|_| is_on_stable_part(&mut bench)));
    bench.shows("<<x", "holds");
    let screen = bench.screen(SMALL);
    let amplitude = screen.lines().find(|line| line.contains("amplitude")).unwrap();
    assert!(amplitude.ends_with(" m│"), "{screen}");
}

#[test]
fn exports_and_the_report_carry_it_and_a_run_keeps_it() {
    let home = Home::new();
    home.write("s.toml", session_text("absorber") + "isolas = true\n");
    assert!(home.run("frf s.toml --level 0.15 --export out").status.success());
    let curves = home.read("out.csv");
    for series in ["cubic, unstable", "isola", "torus", "fold", "jump", "sweep up"] {
        assert!(curves.contains(series), "no {series}");
    }
    assert!(home.read("out.svg").contains(">unstable<"));
    let table = home.read("out.stability.csv");
    assert!(
        [",isola,", ",torus,", ",unstable,", ",stable,"].iter().all(|text| table.contains(text))
    );

    home.json("run s.toml --out study --stages frf");
    let report = home.read("study/report.html");
    assert!(
        ["Bifurcations", "isola appears", "Largest multiplier"]
            .iter()
            .all(|text| report.contains(text))
    );
    let results: Value = serde_json::from_str(&home.read("study/results.json")).unwrap();
    let stored = home.json("frf study --stored");
    assert_eq!(list(&stored["branches"][1]["isolas"]).len(), 1);
    for key in ["points", "bifurcations", "isolas"] {
        assert_eq!(results["branches"][1][key], stored["branches"][1][key]);
    }
}

#[test]
fn a_command_that_does_not_ask_computes_none() {
    let branch = Home::new().branch(&format!("frf {} --level 2", session("duffing")));
    assert!(branch.get("bifurcations").is_none() && branch["points"][0].get("stable").is_none());
}
