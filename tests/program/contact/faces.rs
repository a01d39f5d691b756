//! Interfaces between faces, and their bolts.

use super::*;
use std::f64::consts::PI;

const AREA: f64 = 0.04 * 0.02;

#[test]
fn a_block_that_only_its_contact_holds_closes_its_gap_and_bounces_on_it() {
    let home = Home::new();
    let load = "static_loads = [{ at = [0.02, 0.01, 0.01], force = -80 }]\nsensors = [{ at = [0.02, 0.01, 0.01] }]";
    home.write("s.toml", block_on_a_floor("gap = '2 mm'", load));
    let preloaded = home.json("preload s.toml");
    for point in list(&preloaded["contacts"]) {
        assert_relative(&[number(&point["pressure"])], &[80.0 / AREA], 1e-3);
    }
    assert_relative(&numbers(&preloaded["sensors"]), &[-2e-3 - 80.0 / (1e9 * AREA)], 1e-4);
    let bounce = (1e9 / (8000.0 * 0.01_f64)).sqrt() / TAU;
    let frequencies = numbers(&preloaded["frequencies_hz"]);
    assert!(frequencies.iter().any(|own| (own / bounce - 1.0).abs() < 1e-4), "{frequencies:?}");
}

/// The joint diagram: of a load P on the parts, the bolt takes P kb / (kb + kc).
#[test]
fn a_locked_bolt_takes_its_share_of_a_later_load() {
    let home = Home::new();
    let tables = "static_loads = [{ at = [0.02, 0.01, 0.01], force = 100 }]
        bolts = [{ joins = ['block', 'floor'], start = [0.02, 0.01, 0], diameter = 0.004, modulus = 2e9, washer_diameter = 0.012, torque = '0.4 N m' }]";
    home.write("s.toml", block_on_a_floor("", tables));
    let preloaded = home.json("preload s.toml");
    let shank = PI * 0.002 * 0.002;
    let [bolt, contact] = [2e9 * shank / 0.02, 1e9 * (AREA - shank)];
    let tension = 500.0 + 100.0 * bolt / (bolt + contact);
    assert_relative(&[number(&preloaded["bolts"][0]["force"])], &[tension], 1e-4);
    assert_relative(&[normal_forces(&preloaded).iter().sum()], &[tension - 100.0], 1e-4);
}

#[test]
fn a_bolt_can_be_loosened_or_left_out() {
    let home = Home::new();
    let line = format!("preload {}", fixture("sheets.toml"));
    let clamping =
        |flags: &str| normal_forces(&home.json(&format!("{line} {flags}"))).iter().sum::<f64>();
    let loosened = "--set bolts.0.loosened=[{bolt=2,share=0.4}]";
    assert_relative(
        &[clamping(""), clamping(loosened), clamping("--set bolts.0.left_out=[1]")],
        &[1000.0, 700.0, 500.0],
        1e-8,
    );
}

#[test]
fn bolted_sheets_lose_to_friction_what_their_points_do_and_agree_with_time_integration() {
    let home = Home::new();
    let case = format!("{} --harmonics 0,1,2,3,4,5,6,7 --samples 128", fixture("sheets.toml"));
    let branch = home.branch(&format!("frf {case}"));
    let points = list(&branch["peak"]["contacts"]);
    let lifts_off = |point: &Value| (0.05..0.95).contains(&number(&point["open_share"]));
    assert!(branch["complete"] == true && points.iter().any(lifts_off));
    let of_points = points.iter().map(|point| number(&point["dissipated_energy"])).sum();
    assert_relative(&[of_points], &[number(&branch["peak"]["losses"]["friction"])], 0.01);
    assert_eq!(branch["peak"]["losses"]["across_joints"], 0.0);

    let run = home.json(&format!("transient {case} --start branch --steps 256"));
    assert_relative(
        &numbers(&run["first_harmonic"]),
        &[number(&branch["peak"]["amplitude"])],
        0.005,
    );
}

#[test]
fn the_brake_reuss_beam_is_fitted_to_its_first_mode_and_predicts_the_next_two() {
    let home = Home::new();
    home.json("init --example brake-reuss");
    let preloaded = home.json("preload session.toml");
    let forces = normal_forces(&preloaded);
    assert!(forces.len() >= 150 && number(&preloaded["equilibrium_error"]) < 1e-6);
    assert_relative(&[forces.iter().sum()], &[36e3], 1e-6);
    let frequencies = numbers(&preloaded["frequencies_hz"]);
    assert_near(frequencies[0], 80.5, 0.01);
    assert_relative(&frequencies[2..], &[297.7, 580.7], 0.05);

    let stiffer =
        "--set contacts.lap.normal_stiffness=1e13 --set contacts.lap.tangential_stiffness=8.3e12";
    let calibrated = home.json(&format!("calibrate session.toml {stiffer}"));
    assert_near(number(&calibrated["pairs"][0]["model_hz"]), 80.5, 1e-3);
}
