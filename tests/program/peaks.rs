//! Wide bands, restarts, and the choice of harmonics.

use crate::support::*;
use serde_json::Value;
use std::f64::consts::TAU;

fn lap_joint() -> Home {
    let home = Home::new();
    home.write("s.toml", lap_joint_with(""));
    home
}

#[test]
fn a_wide_band_has_the_peaks_of_the_narrow_ones() {
    let home = lap_joint();
    let line = "frf s.toml --sensor 4 --level 3";
    let wide = home.branch(&format!("{line} --mode 2 --band 5,200"));
    let primary: Vec<&Value> =
        list(&wide["peaks"]).iter().filter(|peak| peak["kind"] == "primary").collect();
    let modes: Vec<f64> = primary.iter().map(|peak| number(&peak["mode"])).collect();
    assert_eq!(modes, [1.0, 2.0, 3.0, 4.0]);
    for peak in primary {
        let narrow = home.branch(&format!("{line} --mode {}", peak["mode"]));
        assert_near(number(&peak["shift_percent"]), number(&narrow["peak"]["shift_percent"]), 0.03);
        assert_relative(&[number(&peak["ratio"])], &[number(&narrow["peak"]["ratio"])], 2e-3);
    }
    assert_eq!(wide["peak"]["mode"], 2);

    let elsewhere = home.branch(&format!("{line} --mode 1 --band 40,80"));
    assert_eq!(elsewhere["peak"]["mode"], 2);
    assert!(
        number(&elsewhere["peak"]["shift_percent"]).abs() < 10.0
            && warns_of(&elsewhere, "no peak of its own")
    );
}

/// To first order, the third harmonic resonates at 3ω = ω₀ + (3γ / 8ω₀) (2A² + a²), where A and a
/// are the first and third harmonics (Nayfeh and Mook, Nonlinear Oscillations, 1979).
#[test]
fn a_superharmonic_peak_is_labelled_and_lies_where_perturbation_puts_it() {
    let branch =
        Home::new().branch(&format!("frf {} --level 4 --band 0.45,3.2", session("duffing")));
    let [superharmonic, primary] = list(&branch["peaks"]) else { panic!("{}", branch["peaks"]) };
    assert_eq!(
        (&superharmonic["kind"], &superharmonic["harmonic"]),
        (&"superharmonic".into(), &3.into())
    );
    assert_eq!(
        (&primary["kind"], &primary["frequency_hz"]),
        (&"primary".into(), &branch["peak"]["frequency_hz"])
    );
    let harmonics = numbers(&superharmonic["harmonics"]);
    let detuning = 3.0 * 5000.0 / 80.0 * (2.0 * harmonics[1].powi(2) + harmonics[3].powi(2));
    assert_near(3.0 * TAU * number(&superharmonic["frequency_hz"]), 10.0 + detuning, 0.05);
    assert_near(number(&superharmonic["shift_percent"]), 10.0 * detuning, 0.6);
}

#[test]
fn a_lost_branch_is_traced_again_from_its_other_end() {
    let home = Home::new();
    let law = "[laws.jump]\nforce = 'k*r + 10*k*sign(r)*(1 + sign(abs(r) - 0.05))'";
    home.write("s.toml", format!("{}\n{law}", session_text("duffing")));
    let output = home.run("frf s.toml --law jump --level 2 --json");
    let branch = serde_json::from_slice::<Value>(&output.stdout).unwrap()["branches"][0].take();
    assert!(branch["complete"] == false && warns_of(&branch, "from the other end"));
    assert!(list(&branch["points"]).iter().any(|point| point["follows_gap"] == true));
    // Away from the jump the oscillator is linear.
    for omega in [5.0_f64, 19.0] {
        let exact = 2.0 / (200.0 - 2.0 * omega * omega).hypot(omega);
        assert_relative(&[number(&point_at(&branch, omega / TAU)["amplitude"])], &[exact], 1e-8);
    }
}

#[test]
fn automatic_harmonics_come_within_their_estimate_of_many() {
    let home = Home::new();
    let line = format!("frf {} --level 3 --samples 512", session("friction-oscillator"));
    let line =
        format!("{line} --set joints.slider.stiffness=2000 --set joints.slider.slip_knee=0.001");
    let many: Vec<String> = (1..64).step_by(2).map(|harmonic| harmonic.to_string()).collect();
    let [few, chosen] =
        ["1", "auto"].map(|harmonics| home.branch(&format!("{line} --harmonics {harmonics}")));
    let hertz = number(&chosen["peak"]["frequency_hz"]);
    let exact = home.branch(&format!(
        "{line} --harmonics {} --band {},{}",
        many.join(","),
        0.98 * hertz,
        1.02 * hertz
    ));
    let error = |branch: &Value| {
        (number(&branch["peak"]["amplitude"]) / number(&exact["peak"]["amplitude"]) - 1.0).abs()
    };
    assert!(error(&few) > 0.004 && error(&chosen) < 0.002, "{} {}", error(&few), error(&chosen));
    assert_near(number(&few["truncation_error"]), error(&few), 0.2 * error(&few));
}

#[test]
fn init_writes_automatic_harmonics() {
    let home = Home::new();
    home.json("init");
    let branch = home.branch("frf session.toml --law jenkins --mode 2 --level 3");
    assert!(home.read("session.toml").contains("harmonics = \"auto\""));
    assert!(number(&branch["truncation_error"]) < 0.002);
}

/// The modes are at 14.36, 22.51 and 30.5 Hz while the slider sticks.
const THREE_MASSES: &str = "version = 1
    sensors = [{ dof = 1 }, { dof = 2 }, { dof = 3 }]
    damping.modal = [{ mode = 1, ratio = 0.01 }, { mode = 2, ratio = 0.02 }, { mode = 3, ratio = 0.005 }]
    matrices = { stiffness = [[2e4, -1e4, 0], [-1e4, 2e4, -1e4], [0, -1e4, 2e4]], mass = [[1, 0, 0], [0, 1, 0], [0, 0, 1]] }
    joints.rub = { links = [{ dofs = [2] }], stiffness = 5000, slip_knee = '1 mm', in_stiffness = false }
";

#[test]
fn the_first_harmonics_bump_at_a_superharmonic_resonance_is_no_primary_peak() {
    let home = Home::new();
    home.write("s.toml", format!("{THREE_MASSES}force.dof = 1"));
    for flags in [
        "--band 2,40 --harmonics 1,3,5,7,9,11",
        "--band 5,40 --sensor 1 --harmonics auto",
        "--band 9,11",
    ] {
        let branch = home.branch(&format!("frf s.toml --level 20 {flags}"));
        let is_at_a_third_of_mode_3 =
            |peak: &&Value| (9.5..10.3).contains(&number(&peak["frequency_hz"]));
        let there = list(&branch["peaks"]).iter().filter(is_at_a_third_of_mode_3);
        let labels: Vec<[f64; 2]> =
            there.map(|peak| ["mode", "harmonic"].map(|key| number(&peak[key]))).collect();
        assert_eq!(labels, [[3.0, 3.0]], "{flags}");
    }
}

#[test]
fn a_mode_without_a_peak_does_not_take_its_neighbours() {
    let home = Home::new();
    home.write(
        "s.toml",
        format!("{THREE_MASSES}force.dof = 1\ndampers = [{{ dof = 2, coefficient = 150 }}]"),
    );
    let branch = home.branch("frf s.toml");
    assert!(branch["peak"]["located"] == false && warns_of(&branch, "has no peak at this mode"));
    let wide = home.branch("frf s.toml --band 5,40 --sensor 1");
    assert!(wide["peak"]["mode"] == 2 && warns_of(&wide, "no peak of its own"));

    home.write(
        "s.toml",
        format!("{THREE_MASSES}forces = [{{ dof = 1 }}, {{ dof = 3, share = -1 }}]"),
    );
    assert!(warns_of(&home.branch("frf s.toml"), "does no work on this mode"));
}
