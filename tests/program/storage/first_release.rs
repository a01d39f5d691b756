//! Runs that release 0.1.0 made, in `tests/fixtures/runs-0.1.0`, from the files in its `inputs`.
//! If one of these fails, a change has cut users off from their stored runs: add a migration.

use crate::support::*;
use serde_json::Value;

/// Where the runs' inputs were.
const THEN: &str = "/tmp/study";

/// In the folder `old`, with its inputs gone.
fn without_inputs(name: &str) -> Home {
    let home = Home::new();
    home.copy_fixture(&format!("runs-0.1.0/{name}"), "old");
    home.edit("old/session.toml", THEN, "gone");
    home
}

/// Every key of the old document has its old value. A release may add keys.
#[track_caller]
fn assert_holds(new: &Value, old: &Value, place: &str) {
    match old {
        Value::Object(fields) => fields
            .iter()
            .for_each(|(key, old)| assert_holds(&new[key], old, &format!("{place}.{key}"))),
        Value::Array(items) => {
            assert_eq!(list(new).len(), items.len(), "{place}");
            list(new).iter().zip(items).for_each(|(new, old)| assert_holds(new, old, place));
        }
        _ => assert_eq!(new, old, "{place}"),
    }
}

#[test]
fn every_result_shows_as_it_was_and_as_older() {
    for (name, count) in [("deck", 12), ("matrices", 5), ("measured", 22)] {
        let home = without_inputs(name);
        let before = home.state_of("old");
        let old: Value = serde_json::from_str(&home.read("old/results.json")).unwrap();
        let listed = home.json("inspect old");
        assert_eq!(list(&listed["results"]).len(), count, "{name}");
        assert!(list(&listed["results"]).iter().all(|result| result["solver_version"] == 1));
        for flag in ["--stored", ""] {
            let shown = |command: &str| {
                let result = home.json(&format!("{command} {flag}"));
                assert!(list(&result["results"]).iter().all(|used| used["older_solver"] == true));
                result
            };
            assert_holds(&shown("modes old"), &old["modes"][0], "modes");
            assert_holds(&shown("frf old")["branches"], &old["branches"], "frf");
            assert_holds(&shown("backbone old")["branches"], &old["backbones"], "backbone");
            assert_holds(&shown("transient old"), &old["transients"][0], "transient");
            if name == "matrices" {
                continue;
            }
            let sweeps = list(&old["sweeps"]);
            let fastener_sweeps = Value::from(&sweeps[sweeps.len() - 2..]);
            assert_holds(&shown("sweep fastener old")["sweeps"], &fastener_sweeps, "sweep");
            let laws = if name == "deck" { "jenkins" } else { "soft,version-1" };
            let cases = shown(&format!("reduce old --law {laws}"))["cases"].take();
            let reduced = list(&cases).iter().flat_map(|case| list(&case["branches"]).to_vec());
            assert_holds(&reduced.collect(), &old["reductions"], "reduce");
            assert_holds(&cases[0]["basis"], &old["bases"][0], "basis");
            if name == "measured" {
                assert_holds(&shown("calibrate old"), &old["calibrations"][0], "calibrate");
                assert_holds(&shown("sweep mesh old")["sweeps"][0], &sweeps[0], "mesh");
            }
        }
        let output = home.run("frf old");
        assert!(String::from_utf8_lossy(&output.stderr).contains("an older solver"));
        assert!(String::from_utf8_lossy(&output.stdout).contains("(older solver)"));
        assert!(home.failure("frf old --level 7", 2).contains("no such file"));
        assert!(home.state_of("old") == before && home.files_in("cache").is_empty());
    }
}

#[test]
fn running_one_again_computes_nothing_and_keeps_its_report() {
    for name in ["deck", "matrices", "measured"] {
        let home = without_inputs(name);
        let files = ["old/report.html", "old/results.json", "old/peaks.csv"];
        let before = files.map(|file| home.read(file));
        let branches = home.json("frf old --stored")["branches"].take();
        for _ in 0..2 {
            let result = home.json("run old --out old");
            assert!(result["computed"] == 0 && number(&result["reused"]) >= 5.0, "{result}");
            assert_eq!(files.map(|file| home.read(file)), before);
            assert_eq!(home.json("frf old --stored")["branches"], branches);
        }
    }
}

#[test]
fn one_without_a_report_resumes_and_is_computed_again_only_on_request() {
    let home = Home::new();
    home.copy_fixture("runs-0.1.0/patches", "old");
    let result = home.json("run old --out old");
    assert!(result["computed"] == 0 && number(&result["reused"]) >= 12.0, "{result}");
    assert!(home.read("old/report.html").contains("an older solver (version 1"));

    let peak = |branch: &Value| number(&branch["peak"]["frequency_hz"]);
    let older = home.branch("frf old");
    let partly = home.json("run old --out old --recompute --stages modes");
    assert!(warns_of(&partly, "older solver") && !warns_of(&partly, "lacking"), "{partly}");
    let renewed = home.json("run old --out old --recompute");
    assert!(number(&renewed["computed"]) >= 9.0 && !warns_of(&renewed, "older"), "{renewed}");
    let newer = home.json("frf old --stored");
    assert_eq!(newer["results"][0]["older_solver"], false);
    assert_ne!(newer["branches"][0]["trace_seconds"], older["trace_seconds"]);
    // Today's solver locates a flat peak better.
    let converged = peak(&home.branch("frf old --set frf.tolerance=1e-11"));
    assert_near(peak(&newer["branches"][0]), converged, (peak(&older) - converged).abs());
    assert_relative(&[peak(&older)], &[converged], 1e-4);
    assert!(!home.read("old/report.html").contains("older solver"));
}

#[test]
fn the_results_of_an_earlier_session_in_the_folder_are_not_taken_for_its_own() {
    // The earlier session had other damping, and a second level.
    let home = without_inputs("matrices");
    assert!(home.failure("frf old --stored --level 0.6", 2).contains("holds no such result"));
    std::fs::remove_file(home.path("old/results.json")).unwrap();
    let output = home.run("frf old --stored");
    assert!(String::from_utf8_lossy(&output.stderr).contains("perhaps with other settings"));
}

#[test]
fn an_edited_session_does_not_claim_the_results() {
    let home = without_inputs("deck");
    let branches = home.json("frf old")["branches"].take();
    home.edit("old/session.toml", "3 %", "4 %");
    assert!(home.failure("frf old", 2).contains("holds no such result"));
    assert_eq!(home.json("frf old --stored")["branches"], branches);
}

#[test]
fn a_session_reuses_the_results_only_while_its_files_are_untouched() {
    for is_touched in [false, true] {
        let home = Home::new();
        home.copy_fixture("runs-0.1.0/inputs", "here");
        home.copy_fixture("runs-0.1.0/deck", "old");
        home.edit("old/session.toml", THEN, home.path("here").to_str().unwrap());
        if is_touched {
            // Past the clock's tick.
            std::thread::sleep(std::time::Duration::from_millis(50));
            home.edit("here/deck/props/properties.bdf", "70000.", "60000.");
            let output = home.run("modes old");
            assert!(String::from_utf8_lossy(&output.stderr).contains("properties.bdf is newer"));
        }
        let result = home.json("run here/deck/s.toml --out old --stages frf");
        assert_eq!(number(&result["computed"]), f64::from(is_touched), "{result}");
        assert_eq!(home.files_in("old/earlier").is_empty(), !is_touched);
    }
}
