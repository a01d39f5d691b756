//! Quasi-static modal analysis.

use super::*;
use std::f64::consts::PI;

/// Linear in the logarithm of the modal amplitude.
fn at_amplitude(branch: &Value, amplitude: f64, key: &str) -> f64 {
    let logarithm = |point: &Value| (number(&point["modal_amplitude"]) / amplitude).ln();
    let pair = list(&branch["points"]).windows(2).find(|pair| logarithm(&pair[1]) >= 0.0).unwrap();
    let share = logarithm(&pair[0]) / (logarithm(&pair[0]) - logarithm(&pair[1]));
    (1.0 - share) * number(&pair[0][key]) + share * number(&pair[1][key])
}

#[test]
fn three_masses_with_an_iwan_joint_have_the_closed_form() {
    let branch = Home::new().branch(&format!("backbone {}", fixture("three-masses.toml")));
    assert!(list(&branch["warnings"]).is_empty() && branch["kind"] == "quasi-static");
    for case in references("three-masses") {
        let ours = |key| at_amplitude(&branch, number(&case["modal_amplitude"]), key);
        assert_relative(&[TAU * ours("frequency_hz")], &[number(&case["omega"])], 1e-3);
        assert_relative(&[ours("damping_ratio")], &[number(&case["damping_ratio"])], 0.01);
        assert_relative(&[ours("amplitude")], &[number(&case["second_mass"])], 1e-3);
    }
}

/// A unit mass on a spring of 3 and a joint of 1, with a knee of 1.
fn oscillator(home: &Home, law: &str) -> Value {
    home.write("s.toml", "version = 1
        matrices = { mass = [[1]], damping = [[0.04]], stiffness = [[3]] }
        joints.lap = { links = [{ dofs = [1] }], stiffness = 1, slip_knee = 1, in_stiffness = false }
        force.dof = 1
        laws = { jenkins.parameters.retained = 0, bilinear.parameters.retained = 0 }
        backbone = { kind = 'quasi-static', knees = [0.5, 50] }");
    home.branch(&format!("backbone s.toml --law {law}"))
}

#[test]
fn a_slider_loses_its_parallelogram_and_an_elastic_law_with_the_same_curve_nothing() {
    let home = Home::new();
    let [slider, elastic] = ["jenkins", "bilinear"].map(|law| oscillator(&home, law));
    for amplitude in [2.0, 5.0, 30.0_f64] {
        let squared = 3.0 + 1.0 / amplitude;
        let ratio = 4.0 * (amplitude - 1.0) / (2.0 * PI * squared * amplitude * amplitude);
        for (branch, of_joint) in [(&slider, ratio), (&elastic, 0.0)] {
            assert_relative(
                &[TAU * at_amplitude(branch, amplitude, "frequency_hz")],
                &[squared.sqrt()],
                1e-4,
            );
            assert_relative(
                &[at_amplitude(branch, amplitude, "damping_ratio")],
                &[0.01 + of_joint],
                2e-3,
            );
        }
    }
    assert!(warns_of(&elastic, "is elastic"));
    assert!(warns_of(&oscillator(&home, "bouc-wen"), "does not follow Masing's rule"));
}

#[test]
fn it_is_drawn_beside_the_periodic_backbone_and_told_from_it() {
    let output =
        Home::new().run(&format!("backbone {} --kind quasi-static", fixture("sheets.toml")));
    let [shown, said] = [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap());
    assert!(
        output.status.success() && shown.contains("quasi-static") && shown.contains("periodic"),
        "{shown}"
    );
    assert!(
        said.contains("different approximations") && said.contains("only an estimate"),
        "{said}"
    );
}
