//! `identify`, against a closed form, against time integration, and on its own responses.

use super::*;

const OSCILLATOR: [(&str, f64); 3] =
    [("joint_share", SHARE / 0.95), ("knee", KNEE), ("damping_ratio", VISCOUS)];
const TRUTH: &str = "--set joints.bolts.slip_knee=0.8um --set joints.bolts.rotation_knee=150urad --set laws.jenkins.parameters.retained=0.2";
const TRUE_KNEES: [(&str, f64); 2] =
    [("joints.bolts.slip_knee", 0.8e-6), ("joints.bolts.rotation_knee", 150e-6)];

#[test]
fn an_oscillator_is_recovered_and_the_laws_are_ranked() {
    let home = with_ring_down();
    let fit =
        home.json("identify --modal ring.csv --band 40,60 --law tanh,jenkins --save fitted.toml");
    assert_parameters(&fit, &OSCILLATOR, 0.02);
    assert_parameters(&fit, &[("frequency_hz", STUCK_HZ)], 1e-4);
    assert!(
        fit["law"] == "jenkins" && fit["follows_data"] == true && fit["held"]["retained"] == 0.05
    );
    assert!((1e-4..0.02).contains(&(number(&fit["standard_errors"]["knee"]) / KNEE)));
    assert!(warns_of(&fit["fits"][1], "`tanh` cannot follow"));

    let saved = home.branch("backbone fitted.toml");
    for point in list(&saved["points"]) {
        assert_relative(
            &[number(&point["frequency_hz"])],
            &[jenkins_backbone(number(&point["amplitude"])).0],
            5e-4,
        );
    }
    assert!(home.failure("identify --modal ring.csv --save fitted.toml", 2).contains("exists"));
}

#[test]
fn responses_give_the_mass_too() {
    let home = Home::new();
    home.write("sines.csv", stepped_sines(&[0.5, 1.5, 3.0, 8.0]));
    let fit = home.json("identify --modal sines.csv --law jenkins");
    assert_parameters(&fit, &[&OSCILLATOR[..], &[("modal_mass", 3.0)]].concat(), 0.02);
}

#[test]
fn a_frequency_that_rises_again_needs_a_law_that_hardens() {
    let home = Home::new();
    let mut text = String::from("amplitude (m),frequency (Hz),damping ratio\n");
    for step in 0..20 {
        let knees = 0.5 * 1.2_f64.powi(step);
        let (frequency_hz, ratio) = jenkins_backbone(knees * KNEE);
        // A cubic spring adds three quarters of its secant stiffness.
        let hardened =
            (frequency_hz.powi(2) + 0.75 * 0.004 * SHARE * (STUCK_HZ * knees).powi(2)).sqrt();
        text +=
            &format!("{},{hardened},{}\n", knees * KNEE, ratio * (frequency_hz / hardened).powi(2));
    }
    home.write("rises.csv", text);
    home.write(
        "laws.toml",
        "version = 1\n[laws.mine]\nforce = 'k*s + h*k*d*(r/knee)^2'\nstates = [{ name = 's', update = 'clamp(s + dd, knee)' }]\nparameters = { h = 0.02 }",
    );
    let fit = home.json("identify laws.toml --modal rises.csv --law iwan,mine");
    assert_parameters(&fit, &[("h", 0.004), ("knee", KNEE), ("joint_share", SHARE)], 0.02);
    assert!(fit["fits"][1]["follows_data"] == false && warns_of(&fit["fits"][1], "rises again"));
}

#[test]
fn what_the_data_cannot_fix_is_said_and_bounds_hold() {
    let home = with_ring_down();
    let stuck = home.json("identify --modal ring.csv --law jenkins --amplitudes 0,1.5e-5");
    assert!(warns_of(&stuck, "do not fix") && !list(&stuck["unidentified"]).is_empty());
    let bounded = home.json(
        "identify --modal ring.csv --law jenkins --set identification.bounds.knee=[3e-5,1e-4]",
    );
    assert_eq!(bounded["on_bounds"][0], "knee");
    assert_near(number(&bounded["parameters"]["knee"]), 3e-5, 1e-12);
    for (flags, cause) in [
        ("--law jenkin", "did you mean `jenkins`?"),
        ("--law iwan --fit chii", "did you mean `chi`?"),
        ("--law iwan --set identification.bounds.chi=[-3,0]", "from -0.95 to 2"),
        ("--law iwan --set identification.bounds.kne=[1,2]", "is not fitted"),
        ("--law coulomb", "contact law"),
    ] {
        assert!(
            home.failure(&format!("identify --modal ring.csv {flags}"), 2).contains(cause),
            "{flags}"
        );
    }
}

#[test]
fn a_fit_to_one_modes_ring_down_predicts_another_and_is_applied() {
    let home = Home::new();
    let tests =
        "tests = [{ file = 'second.record.csv' }, { file = 'first.record.csv', predict = true }]";
    home.write("lap.toml", lap_joint_with(""));
    home.json(&format!(
        "transient lap.toml {TRUTH} --load ring-down --mode 2 --level 10 --export second.record.csv"
    ));
    home.json(&format!(
        "transient lap.toml {TRUTH} --load ring-down --mode 1 --level 10 --export first.record.csv"
    ));
    home.write("lap.toml", format!("# mine\n{}", lap_joint_with(tests)));
    let fit = home.json("identify lap.toml --apply");
    assert_parameters(&fit, &[&TRUE_KNEES[..], &[("damping_ratio_2", 0.008)]].concat(), 0.02);
    let predicted = &fit["tests"][1];
    assert!(
        predicted["mode"] == 1 && number(&predicted["rms_damping_error_percent"]) < 1.0,
        "{}",
        predicted["rms_damping_error_percent"]
    );

    // The applied session gives what the fit did, with no help from it.
    assert!(home.read("lap.toml").starts_with("# mine"));
    let again = home.json("identify lap.toml --fit damping --starts 1");
    assert_near(
        number(&again["rms_damping_error_percent"]),
        number(&fit["rms_damping_error_percent"]),
        0.01,
    );

    home.json("run lap.toml --out run --stages extraction,identification");
    assert!(home.read("run/report.html").contains("Identification"));
    std::fs::remove_file(home.path("second.record.csv")).unwrap();
    assert_parameters(&home.json("identify run --stored"), &TRUE_KNEES, 0.02);
}

#[test]
fn responses_fix_the_joints_stiffness_with_its_law() {
    let home = Home::new();
    home.write("lap.toml", lap_joint_with(""));
    home.json(&format!(
        "frf lap.toml {TRUTH} --set joints.bolts.stiffness=2e7 --level 1,3,10 --export frf.uff"
    ));
    let flags = "--test frf.uff --sensor tip --set tests.0.compare=frf --fit law,knees,stiffness --starts 2";
    let fit = home.json(&format!("identify lap.toml {flags}"));
    assert_parameters(
        &fit,
        &[&TRUE_KNEES[..], &[("joints.bolts.stiffness", 2e7), ("retained", 0.2)]].concat(),
        0.01,
    );
    assert!(fit["parameters"].get("frequency_factor_2").is_none());
}

#[test]
fn a_session_of_tests_alone_runs() {
    let home = with_ring_down();
    home.write(
        "only.toml",
        "version = 1\ntests = [{ file = 'ring.csv' }]\nidentification.laws = ['jenkins']",
    );
    assert_eq!(home.json("run only.toml --out run")["computed"], 2);
    assert_parameters(&home.json("identify run --stored"), &OSCILLATOR, 0.02);
    assert!(home.failure("modes only.toml", 2).contains("has no model"));
}

#[cfg(unix)]
#[test]
fn the_manuals_page_works_to_the_letter() {
    let home = Home::new();
    let page = std::fs::read_to_string(format!("{ROOT}/docs/identification.md")).unwrap();
    let blocks = page.split("```sh\n").skip(1).map(|rest| rest.split("```").next().unwrap());
    let script: String = blocks.collect();
    let output = home.shell(&format!("set -e\njointbench() {{ {PROGRAM} \"$@\"; }}\n{script}"));
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    assert!(home.read("oscillator.toml").contains("laws = [\"jenkins\"]"));
    let knees = &home.branch("frf session.toml")["knees"];
    assert_relative(
        &[number(&knees["slip"]), number(&knees["rotation"])],
        &TRUE_KNEES.map(|(_, knee)| knee),
        0.02,
    );
}
