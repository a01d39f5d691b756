//! The reduced models of the panel against the full one.

use crate::support::*;
use serde_json::Value;

fn shift(branch: &Value) -> f64 {
    number(&branch["peak"]["shift_percent"])
}

#[test]
fn eleven_vectors_and_the_whole_residual_match_every_law() {
    let home = Home::new();
    let [full, reduced] = ["condensed", "residual --neighbours all"]
        .map(|method| home.json(&format!("frf --level 30 --method {method}")));
    assert_eq!(list(&reduced["branches"]).len(), 12);
    for (full, reduced) in list(&full["branches"]).iter().zip(list(&reduced["branches"])) {
        assert_eq!(reduced["vectors"], 11);
        assert_near(shift(reduced), shift(full), 0.1);
        assert!(list(&reduced["warnings"]).is_empty(), "{}", reduced["warnings"]);
    }
}

#[test]
fn eigenvectors_alone_pass_the_linear_check_and_break_the_rigid_limit() {
    let result = Home::new()
        .json("reduce --law cubic --mode 1 --level 30 --set reduction.neighbour_counts=[0,8]");
    let case = &result["cases"][0];
    let [full, modal, taylor, enriched, blocks, eight, whole] = list(&case["branches"]) else {
        panic!("seven methods")
    };
    assert_near(shift(modal), 8.6, 0.1);
    assert_near(shift(taylor), shift(modal), 0.01);
    assert!(warns_of(modal, "rigid joints") && case["verdict"].as_str().unwrap().contains("unfit"));
    for (reduced, tolerance) in [(enriched, 0.05), (blocks, 0.05), (eight, 0.01), (whole, 0.002)] {
        assert_near(shift(reduced), shift(full), tolerance);
    }
    assert!(number(&eight["half_bandwidth"]) < 45.0);
    assert_near(number(&case["basis"]["block_share"]), 0.997, 5e-4);
    let last = list(&case["basis"]["errors"]).last().unwrap();
    assert_eq!(last["vectors"], 126);
    assert_near(100.0 * (1.0 - number(&last["joint_receptance"])), 1.4, 0.1);
}

#[test]
fn a_truncation_under_slip_and_a_series_past_its_range_are_warned_of() {
    let home = Home::new();
    let blocks = home.branch("frf --law tanh --mode 1 --level 30 --method residual --neighbours 0");
    assert_near(shift(&blocks), -0.86, 0.03);
    assert_near(number(&blocks["spectral_radius"]), 0.94, 0.015);
    assert!(warns_of(&blocks, "unsafe"));

    let output = home.run("frf --law tanh --mode 1 --level 2 --method taylor");
    assert!(String::from_utf8_lossy(&output.stderr).contains("range of the expansion"));
    assert!(!warns_of(
        &home.branch("frf --law tanh --mode 1 --level 0.2 --method taylor"),
        "expansion"
    ));
    assert!(
        home.failure("frf --law jenkins --mode 1 --level 1 --method taylor", 2)
            .contains("has a state")
    );
    assert!(
        home.failure("frf --law bilinear --mode 1 --level 1 --method taylor", 2)
            .contains("has a kink")
    );
}

#[test]
fn the_reduced_model_integrates_friction_as_the_full_one_does() {
    let home = Home::new();
    let [full, reduced] = ["condensed", "residual"].map(|method| {
        home.json(&format!(
            "transient {} --law jenkins --mode 2 --level 3 --method {method}",
            session("lap-joint")
        ))
    });
    assert_relative(&numbers(&reduced["first_harmonic"]), &numbers(&full["first_harmonic"]), 0.01);
    assert!(number(&full["energy_error"]) < 1e-7 && number(&reduced["energy_error"]) < 1e-5);
    assert!(
        number(&full["energy_per_cycle"]["joints"])
            > 0.2 * number(&full["energy_per_cycle"]["input"])
    );

    let panel = home.json("transient --law jenkins --mode 3 --level 10 --method residual");
    assert!(number(&panel["harmonic_balance"]["amplitude_deviation"]) < 0.01);
}

#[test]
fn an_exported_reduced_model_has_the_kept_modes() {
    let home = Home::new();
    let input = session("lap-joint");
    home.json(&format!("export {input} --method residual --out reduced"));
    let frequencies = numbers(
        &home.json("modes --stiffness reduced/K.mtx --mass reduced/M.mtx")["frequencies_hz"],
    );
    assert_eq!(frequencies.len(), 5);
    assert_relative(
        &numbers(&home.json(&format!("modes {input}"))["frequencies_hz"]),
        &frequencies,
        1e-7,
    );
    assert!(
        home.read("reduced/R_res.mtx").lines().any(|line| line.starts_with("21 17 "))
            && home.read("reduced/joints.csv").lines().count() == 9
    );
}

#[test]
fn the_series_of_a_polynomial_law_with_a_square_term_is_the_law() {
    let home = Home::new();
    home.write(
        "s.toml",
        session_text("duffing") + "[laws.lopsided]\nforce = 'k*d + 0.8*k*d^2/knee + k*d^3/knee^2'",
    );
    let [law, series, odd] = ["lopsided", "lopsided --method taylor", "cubic"]
        .map(|law| shift(&home.branch(&format!("frf s.toml --level 1 --law {law}"))));
    assert_near(series, law, 1e-3);
    assert!((law - odd).abs() > 0.1, "{law} and {odd}");
}

#[test]
fn a_result_that_belongs_to_another_mode_is_warned_of() {
    let home = Home::new();
    let case =
        format!("{} --mesh-size 0.03 --law jenkins --mode 2 --level 0.3", session("lap-joint"));
    assert!(warns_of(&home.branch(&format!("frf {case} --band 5,30")), "is that of mode 1"));
    let sweep = home.json(&format!("transient {case} --method residual --load sweep --to 190 --duration 0.5 --set reduction.kept_modes=2"));
    assert!(warns_of(&sweep, "lacks mode 3"));
}
