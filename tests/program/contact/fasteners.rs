//! Point fasteners whose knees follow from a preload.

use super::*;

const BOLTS: &str = "stiffness = 2e7, washer_radius = '4 mm'";

fn lap_joint(home: &Home, group: &str) {
    let tables = format!("joints.bolts = {{ {BOLTS}, {group} }}");
    home.write("s.toml", lap_joint_with(&tables));
}

#[test]
fn a_preload_or_a_torque_gives_the_knees_of_slipping_and_of_opening() {
    let home = Home::new();
    // μ F / k, and F r / 2 over the washer's k r² / 2.
    lap_joint(&home, "slip_knee = 6e-7, rotation_knee = 5e-4");
    let by_knees = number(&home.branch("frf s.toml")["peak"]["amplitude"]);
    for tightening in ["preload = 40", "torque = '0.04 N m', diameter = '5 mm'"] {
        lap_joint(&home, &format!("friction = 0.3, {tightening}"));
        assert_relative(
            &[number(&home.branch("frf s.toml")["peak"]["amplitude"])],
            &[by_knees],
            1e-6,
        );
    }
    let said = String::from_utf8(home.run("frf s.toml").stderr).unwrap();
    for text in
        ["assumed `nut_factor` of 0.2", "slips at 12.0 N, a knee of 0.6000 um", "0.5000 mrad"]
    {
        assert!(said.contains(text), "{said}");
    }
}

#[test]
fn one_fastener_can_be_loosened_or_left_out() {
    let home = Home::new();
    lap_joint(&home, "friction = 0.3, preload = 40");
    let tight = home.json("preload s.toml");
    let tight_peak = home.branch("frf s.toml")["peak"].take();

    lap_joint(&home, "friction = 0.3, preload = 40, loosened = [{ fastener = 2, share = 0.1 }]");
    let loosened = home.json("preload s.toml");
    let knees: Vec<f64> =
        list(&loosened["fasteners"]).iter().map(|own| number(&own["slip_knee"])).collect();
    assert_relative(&knees, &[6e-7, 6e-8, 6e-7], 1e-12);
    assert_eq!(loosened["frequencies_hz"], tight["frequencies_hz"]);
    assert!(
        number(&home.branch("frf s.toml")["peak"]["frequency_hz"])
            < number(&tight_peak["frequency_hz"])
    );

    lap_joint(&home, "friction = 0.3, preload = 40, left_out = [2]");
    let without = home.json("preload s.toml");
    assert_eq!(list(&without["fasteners"]).len(), list(&tight["fasteners"]).len() - 1);
    assert_eq!(without["fasteners"][1]["number"], 3);
    assert!(number(&without["frequencies_hz"][0]) < number(&tight["frequencies_hz"][0]));
}
