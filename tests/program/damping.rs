//! Each kind of damping, against a direct solve, time integration, closed forms and the baseline.

use crate::support::*;
use serde_json::Value;
use std::f64::consts::TAU;

const RAYLEIGH: &str = "damping.ratios = [{ mode = 1, ratio = 0.01 }, { mode = 2, ratio = 0.008 }]";
const MATERIALS: &str = "
    materials.steel = { modulus = 205e9, poisson = 0.29, density = 7850 }
    materials.lossy = { modulus = 205e9, poisson = 0.29, density = 7850, loss_factor = 0.06 }
    patches = [
        { name = 'inner', material = 'steel', thickness = 0.003, size = [0.28, 0.06] },
        { name = 'outer', material = 'lossy', thickness = 0.003, origin = [0.2, 0, 0.003], size = [0.28, 0.06] },
    ]";
const DAMPERS: &str = "dampers = [
    { at = [0.4, 0.03, 0.003], coefficient = 8 },
    { at = [0.27, 0.03, 0], part = 'inner', to = [0.3, 0.03, 0.003], to_part = 'outer', coefficient = 2e4 },
]";
const MODAL: &str = "damping.modal = [{ mode = 1, ratio = 0.02 }, { mode = 2, ratio = 0.012 }]";

fn home_with(tables: &[&str]) -> Home {
    let home = Home::new();
    home.write("s.toml", lap_joint_with(&tables.join("\n")));
    home
}

fn peak(branch: &Value) -> [f64; 2] {
    ["frequency_hz", "amplitude"].map(|key| number(&branch["peak"][key]))
}

/// The fast receptance against direct solves, in a response and a backbone; then the reduced
/// models against the full one; then both in time.
fn agrees_with_every_other_method(tables: &[&str]) -> Value {
    let home = home_with(tables);
    let branch = home.branch("frf s.toml");
    let [hertz, amplitude] = peak(&branch);
    assert!(number(&branch["peak"]["largest_deformation_knees"]) > 2.0, "the joints must slip");

    let band = format!("--band {hertz},{}", 1.001 * hertz);
    let direct = home.branch(&format!("frf s.toml {band} --set frf.direct=true"));
    assert_relative(&[number(&point_at(&direct, hertz)["amplitude"])], &[amplitude], 1e-4);
    let [fast, direct] = ["false", "true"].map(|is_direct| {
        let backbone = home.branch(&format!(
            "backbone s.toml --set backbone.knees=[2.9,3] --set frf.direct={is_direct}"
        ));
        let last = list(&backbone["points"]).last().unwrap();
        ["frequency_hz", "damping_ratio"].map(|key| number(&last[key]))
    });
    assert_relative(&fast, &direct, 1e-4);

    for (method, tolerance) in
        [("residual", 2e-3), ("enriched", 5e-3), ("residual --neighbours 7", 2e-3)]
    {
        let reduced = home.branch(&format!("frf s.toml --method {method}"));
        assert_relative(&peak(&reduced), &[hertz, amplitude], tolerance);
    }
    // With every joint stuck, eigenvectors alone are enough.
    let stuck = "frf s.toml --law cubic --level 1e-3";
    let linear = peak(&home.branch(stuck));
    for method in ["modal", "taylor"] {
        assert_relative(&peak(&home.branch(&format!("{stuck} --method {method}"))), &linear, 0.02);
    }

    for method in ["condensed", "residual"] {
        let run = home.json(&format!(
            "transient s.toml --start branch --harmonics auto --steps 256 --method {method}"
        ));
        let balance = &run["harmonic_balance"];
        assert!(number(&balance["amplitude_deviation"]) < 5e-3, "{method}: {balance}");
        assert!(number(&balance["energy_deviation"]) < 5e-3, "{method}: {balance}");
        assert!(number(&run["energy_error"]) < 1e-6);
        assert_eq!(
            warns_of(&run, "viscous damping that loses as much"),
            tables.concat().contains("loss_factor")
        );
    }
    branch
}

#[test]
fn modal_ratios_agree_with_every_other_method() {
    agrees_with_every_other_method(&[RAYLEIGH, MODAL]);
}

#[test]
fn a_loss_factor_agrees_with_every_other_method() {
    agrees_with_every_other_method(&["damping.loss_factor = 0.02"]);
}

#[test]
fn dashpots_agree_with_every_other_method() {
    let branch = agrees_with_every_other_method(&["damping = { alpha = 0.5 }", DAMPERS]);
    assert!(branch["damping_basis_error"].is_null());
}

/// So many modes that they are solved by the damping's low rank, and with no other damping.
#[test]
fn lone_dashpots_on_a_chain_agree_with_a_direct_solve() {
    const MASSES: usize = 80;
    let matrix = |entry: fn(usize) -> f64| -> Vec<Vec<f64>> {
        (0..MASSES).map(|i| (0..MASSES).map(|j| entry(i.abs_diff(j))).collect()).collect()
    };
    let stiffness = matrix(|apart| [2e6, -1e6, 0.0][apart.min(2)]);
    let mass = matrix(|apart| f64::from(apart == 0));
    let home = Home::new();
    home.write("s.toml", format!("version = 1\nforce.dof = 15\nmatrices = {{ stiffness = {stiffness:?}, mass = {mass:?} }}
        dampers = [{{ dof = 50, coefficient = 60 }}, {{ dof = 7, to = 31, coefficient = 25 }}]
        joints.rub = {{ links = [{{ dofs = [20], to_dofs = [45] }}], stiffness = 1e4, slip_knee = 1e-5, in_stiffness = false }}"));
    let line = "frf s.toml --mode 2 --level 3 --harmonics 0,1,2,3";
    let [fast, direct] = ["false", "true"]
        .map(|is_direct| home.branch(&format!("{line} --set frf.direct={is_direct}")));
    assert!(number(&fast["peak"]["largest_deformation_knees"]) > 2.0, "the joint must slip");
    assert_relative(&peak(&fast), &peak(&direct), 1e-4);
}

#[test]
fn loss_factors_by_material_agree_with_every_other_method() {
    let branch = agrees_with_every_other_method(&["damping.loss_factor = 0.004", MATERIALS]);
    assert!((1e-12..1e-3).contains(&number(&branch["damping_basis_error"])));
}

#[test]
fn all_kinds_at_once_agree_with_every_other_method() {
    let spread = "damping.beta = 2e-5\ndamping.loss_factor = 0.004\ndamping.across_joints = false";
    let branch = agrees_with_every_other_method(&[spread, MODAL, MATERIALS, DAMPERS]);
    assert_eq!(branch["peak"]["losses"]["across_joints"], 0.0);
}

/// The answers of the paper's method in SciPy, with the tolerances that go with them.
#[test]
fn the_panel_matches_the_baseline_under_other_damping_and_control() {
    let home = Home::new();
    let knees = ["bolts", "rivets"].map(|group| format!("--set joints.{group}.slip_knee=16.4615nm --set joints.{group}.rotation_knee=8.09455urad"));
    let case = format!("frf --law jenkins --mode 3 --sensor 13 {}", knees.join(" "));
    let rows = [
        (
            "--set damping.modal=[{mode=1,ratio=0.02},{mode=2,ratio=0.003},{mode=3,ratio=0.015},{mode=4,ratio=0.002}]",
            95.893,
            155.09e-6,
        ),
        ("--set dampers=[{at=[0.375,0.04,0],direction='z',coefficient=20}]", 96.744, 85.144e-6),
        ("--set damping.ratios= --set damping.loss_factor=0.01", 95.790, 193.71e-6),
    ];
    for (damping, hertz, amplitude) in rows {
        let found = peak(&home.branch(&format!("{case} --level 10 {damping}")));
        assert_near(found[0], hertz, 0.03);
        assert_relative(&found[1..], &[amplitude], 5e-3);
    }
    let held = format!("{case} --control displacement --level 100um --band");
    let [below, above] = ["94,97", "97,100"].map(|band| home.branch(&format!("{held} {band}")));
    let forces = [(&below, 94.0), (&below, 97.0), (&above, 100.0)]
        .map(|(branch, hertz)| number(&point_at(branch, hertz)["force"]));
    assert_relative(&forces, &[7.6226, 5.6199, 8.0931], 5e-3);

    // Refined until it agrees with time integration, the peak is 207.02 µm.
    let usual = home.branch(&format!("{case} --level 10"));
    assert_relative(&[number(&usual["peak"]["losses"]["friction"])], &[0.679e-3], 5e-3);
    let error = peak(&usual)[1] / 207.02e-6 - 1.0;
    assert_near(number(&usual["truncation_error"]), error, 0.003);
    let chosen = home.branch(&format!("{case} --level 10 --harmonics auto"));
    assert!(number(&chosen["truncation_error"]) < 0.002);
    assert_relative(&peak(&chosen)[1..], &[207.02e-6], 0.003);
}

#[test]
fn the_loss_across_the_joints_is_that_of_time_integration() {
    let home = home_with(&[RAYLEIGH]);
    let losses = home.branch("frf s.toml --harmonics auto")["peak"]["losses"].take();
    let run = home.json("transient s.toml --start branch --harmonics auto --steps 256");
    let cycle = &run["energy_per_cycle"];
    let across = number(&cycle["across_joints"]);
    let in_time = [number(&cycle["joints"]), across, number(&cycle["viscous"]) - across];
    let balanced = ["friction", "across_joints", "structure"].map(|key| number(&losses[key]));
    assert_relative(&balanced, &in_time, 0.03);
}

const TWO_MASSES: &str = "version = 1\nforce.dof = 1\nmatrices = { mass = [[1, 0], [0, 1]], stiffness = [[200, -100], [-100, 200]] }\n";

fn ratios(home: &Home, session: &str) -> (Vec<f64>, Value) {
    home.write("s.toml", session);
    let modes = home.json("modes s.toml");
    (numbers(&modes["damping_ratios"]), modes)
}

/// The modes are (1, ±1) / √2, at 10 and √300 rad/s.
#[test]
fn each_mode_has_the_ratio_of_the_closed_form() {
    let home = Home::new();
    let second = 300_f64.sqrt();
    let cases = [
        ("damping.loss_factor = '4 %'", [0.02, 0.02]),
        ("damping = { loss_factor = 0.04, modal = [{ mode = 2, ratio = 0.005 }] }", [0.02, 0.005]),
        ("dampers = [{ dof = 1, coefficient = '0.4 N s/m' }]", [0.01, 0.1 / second]),
        (
            "dampers = [{ dof = 1, to = 2, coefficient = 0.4 }]\ndamping.alpha = 0.2",
            [0.01, 0.5 / second],
        ),
        (
            "damping.modal = 'measured'\nmeasured.modes = [{ frequency = 1.5, damping = 0.03 }, { frequency = 2.8, damping = 0.007 }]",
            [0.03, 0.007],
        ),
    ];
    for (damping, expected) in cases {
        assert_relative(&ratios(&home, &format!("{TWO_MASSES}{damping}")).0, &expected, 1e-9);
    }
    let twins = TWO_MASSES.replace("-100", "0")
        + "damping.modal = [{ mode = 1, ratio = 0.01 }, { mode = 2, ratio = 0.03 }]";
    let (found, modes) = ratios(&home, &twins);
    assert_relative(&found, &[0.02, 0.02], 1e-9);
    assert!(warns_of(&modes, "have one frequency"));
    let (_, modes) =
        ratios(&home, &format!("{TWO_MASSES}damping.modal = [{{ mode = 1, ratio = 0.01 }}]"));
    assert!(warns_of(&modes, "have no damping"));
}

/// A mass on a rod, a spring and a bush of 100 N/m each, and a dashpot.
#[test]
fn a_deck_brings_its_dashpots_and_structural_damping() {
    let home = Home::new();
    home.write("d.bdf", "BEGIN BULK\nPARAM,G,0.01\nGRID,1,,0.,0.,0.,,123456\nGRID,2,,1.,0.,0.,,23456\nCONM2,1,2,,3.\n\
        CONROD,2,1,2,1,1.\nMAT1,1,100.,,0.3,,,,0.06\nCELAS2,3,100.,2,1,,,0.03\n\
        CBUSH,4,4,1,2,,,,0\nPBUSH,4,K,100.\n,,GE,0.09\nCDAMP2,5,0.6,2,1\nENDDATA\n");
    let deck = "version = 1\ndeck = { file = 'd.bdf', length_unit = 1, force_unit = 1 }\n";
    let of_dashpot = 0.6 / (2.0 * 3.0 * 10.0);
    let of_deck = (0.01 + (0.06 + 0.03 + 0.09) / 3.0) / 2.0;
    let cases = [
        ("", of_deck),
        ("damping.alpha = 0.1", 0.005),
        ("damping = { alpha = 0.1, from_deck = true }", 0.005 + of_deck),
        ("damping.from_deck = false", 0.0),
    ];
    for (damping, expected) in cases {
        let (found, modes) = ratios(&home, &format!("{deck}{damping}"));
        assert_relative(&numbers(&modes["frequencies_hz"]), &[10.0 / TAU], 1e-9);
        assert_relative(&found, &[of_dashpot + expected], 1e-9);
    }
    let (_, modes) = ratios(&home, &format!("{deck}dampers = [{{ grid = 2, coefficient = 1 }}]"));
    assert!(warns_of(&modes, "damper 1 is held by the supports"));
}

#[test]
fn negative_or_contradictory_damping_is_refused_with_its_line() {
    let home = Home::new();
    let cases = [
        ("damping.loss_factor = -0.01", "a loss factor from 0"),
        ("damping.modal = [{ mode = 1, ratio = -0.01 }]", "a damping ratio from 0"),
        ("damping.modal = [{ mode = 1, ratio = 0.01 }, { mode = 1, ratio = 0.02 }]", "two ratios"),
        ("damping.modal = [{ mode = 3, ratio = 0.01 }]", "no mode 3"),
        ("damping.modal = 'measured'", "no measured mode has a damping"),
        ("dampers = [{ dof = 1, coefficient = -1 }]", "zero or more"),
        ("dampers = [{ dof = 1, to = 1, coefficient = 1 }]", "both ends"),
    ];
    for (damping, cause) in cases {
        home.write("s.toml", format!("{TWO_MASSES}{damping}"));
        let message = home.failure("modes s.toml", 2);
        assert!(message.contains(cause) && message.contains("s.toml:4"), "{message}");
    }
    home.write("s.toml", session_text("duffing").replace("damping = [[1]]", "damping = [[-1]]"));
    assert!(home.failure("frf s.toml", 2).contains("would grow by itself"));
}
