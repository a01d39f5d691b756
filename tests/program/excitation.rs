//! Several forces, a moving base, held responses, impacts and histories.

use crate::support::*;
use serde_json::Value;
use std::f64::consts::{PI, TAU};

const JENKINS: &str = "laws.jenkins.parameters.retained = 0
frf = { harmonics = [1, 3, 5, 7, 9, 11, 13, 15], samples = 1024, tolerance = 1e-9 }";

fn references(name: &str) -> Vec<Vec<f64>> {
    let all: Value = serde_json::from_str(include_str!("../fixtures/laboratory.json")).unwrap();
    list(&all[name]).iter().map(numbers).collect()
}

/// The point at a circular frequency, on a branch that starts there.
fn solved_at(home: &Home, line: &str, omega: f64) -> Value {
    let hertz = omega / TAU;
    point_at(&home.branch(&format!("{line} --band {hertz},{}", 1.001 * hertz)), hertz).clone()
}

fn two_masses_on_a_base() -> Home {
    let home = Home::new();
    home.write("s.toml", format!("version = 1\n{JENKINS}
        matrices = {{ mass = [[1, 0], [0, 0.5]], stiffness = [[5000, -2000], [-2000, 2000]], damping = [[1.1, -0.3], [-0.3, 0.3]] }}
        joints.slider = {{ links = [{{ dofs = [1] }}], stiffness = 2000, slip_knee = 0.002, in_stiffness = false }}
        base = {{ influence = [1, 1], quantity = 'acceleration' }}
        sensors = [{{ dof = 1 }}, {{ dof = 2 }}]"));
    home
}

#[test]
fn a_moving_base_matches_tmdsimpy_in_each_quantity() {
    let home = two_masses_on_a_base();
    let quantities = ["displacement", "velocity", "acceleration"];
    for (reference, order) in references("base").iter().zip((0..3).cycle()) {
        let omega = reference[0];
        let level = 2.0 * omega.powi(order - 2);
        let line = format!(
            "frf s.toml --sensor 2 --level {level} --set base.quantity={}",
            quantities[order as usize]
        );
        let point = solved_at(&home, &line, omega);
        for (computed, expected) in
            list(&point["sensors"]).iter().map(numbers).zip(reference[1..].chunks(2))
        {
            assert_near(
                (computed[0] - expected[0]).hypot(computed[1] - expected[1]),
                0.0,
                1e-3 * expected[0].hypot(expected[1]),
            );
        }
        assert_relative(
            &[number(&point["transmissibility"])],
            &[reference[3].hypot(reference[4]) * omega * omega / 2.0],
            1e-3,
        );
    }
}

fn three_masses() -> Home {
    let home = Home::new();
    home.write("s.toml", format!("version = 1\nforce.dof = 3\n{JENKINS}
        joints.slider = {{ links = [{{ dofs = [2], to_dofs = [1] }}], stiffness = 1000, slip_knee = 0.002, in_stiffness = false }}
        sensors = [{{ dof = 1 }}, {{ dof = 2 }}, {{ dof = 3 }}]
        [matrices]
        mass = [[1, 0, 0], [0, 1.5, 0], [0, 0, 0.8]]
        stiffness = [[8500, -1500, 0], [-1500, 4000, -2500], [0, -2500, 6000]]
        damping = [[0.625, -0.075, 0], [-0.075, 0.5, -0.125], [0, -0.125, 0.46]]"));
    home
}

#[test]
fn a_held_response_matches_tmdsimpy() {
    let home = three_masses();
    for (quantity, level) in [("displacement", "2mm"), ("acceleration", "10m/s2")] {
        for reference in references(quantity) {
            let point = solved_at(
                &home,
                &format!("frf s.toml --control {quantity} --sensor 3 --level {level}"),
                reference[0],
            );
            assert_relative(&[number(&point["force"])], &reference[1..2], 1e-3);
            assert_near(number(&point["phase_deg"]), reference[2], 0.05);
        }
    }
    let branch = home.branch("frf s.toml --control velocity --sensor 3 --level 0.1 --band 6,7.5");
    for point in list(&branch["points"]) {
        assert_relative(
            &[TAU * number(&point["frequency_hz"]) * number(&point["amplitude"])],
            &[0.1],
            1e-7,
        );
    }
}

#[test]
fn a_phase_resonance_matches_tmdsimpy_and_the_periodic_backbone() {
    let home = three_masses();
    let line = "backbone s.toml --sensor 3";
    let last_point = |kind: &str, knees: f64| {
        let backbone =
            home.branch(&format!("{line} --kind {kind} --set backbone.knees=[0.05,{knees}]"));
        list(&backbone["points"]).last().unwrap().clone()
    };
    let amplitude_at_knee = number(&last_point("phase-resonance", 1.0)["amplitude"]);
    for reference in references("phase_resonance") {
        let point = last_point("phase-resonance", reference[0] / amplitude_at_knee);
        let computed = [
            number(&point["amplitude"]),
            TAU * number(&point["frequency_hz"]),
            number(&point["force"]),
        ];
        assert_relative(&computed, &reference, 1e-3);
    }
    let [forced, free] = ["phase-resonance", "periodic"].map(|kind| {
        let point = last_point(kind, 0.5);
        ["frequency_hz", "damping_ratio", "modal_amplitude"].map(|key| number(&point[key]))
    });
    assert_relative(&forced, &free, 1e-3);
}

#[test]
fn several_forces_add_with_their_shares() {
    let home = Home::new();
    let response = |forces: &str| {
        home.write("s.toml", lap_joint_with(forces));
        numbers(&solved_at(&home, "frf s.toml --level 1e-3", 350.0)["sensors"][0])
    };
    let first = response("force = { at = [0.1, 0.01, 0] }");
    let second = response("force = { at = [0.4, 0.05, 0.003] }");
    let both = response(
        "force = false\nforces = [{ at = [0.1, 0.01, 0], share = 2 }, { at = [0.4, 0.05, 0.003], share = -0.5 }]",
    );
    assert_relative(&both, &[0, 1].map(|part| 2.0 * first[part] - 0.5 * second[part]), 1e-5);
}

const ON_A_TABLE: &str = "force = false\nbase = { direction = 'z', quantity = 'acceleration' }";

#[test]
fn a_meshed_model_on_a_base_follows_it_slowly_and_agrees_with_time_integration() {
    let home = Home::new();
    home.write(
        "s.toml",
        lap_joint_with(&format!(
            "{ON_A_TABLE}\ndampers = [{{ at = [0.4, 0.03, 0.003], coefficient = 3 }}]"
        )),
    );
    assert_near(
        number(&solved_at(&home, "frf s.toml --mode 1", 0.5)["transmissibility"]),
        1.0,
        2e-4,
    );
    for start in ["branch", "rest"] {
        let run = home.json(&format!(
            "transient s.toml --level 1g --start {start} --harmonics auto --steps 256"
        ));
        assert!(number(&run["harmonic_balance"]["largest_deformation_knees"]) > 2.0);
        assert!(
            number(&run["harmonic_balance"]["amplitude_deviation"]) < 3e-3,
            "{}",
            run["harmonic_balance"]
        );
    }
    // The base's level that holds a response gives that response.
    let held = solved_at(&home, "frf s.toml --control displacement --sensor 1 --level 2mm", 345.0);
    let driven =
        solved_at(&home, &format!("frf s.toml --sensor 1 --level {}", held["base_level"]), 345.0);
    assert_relative(&[number(&driven["amplitude"])], &[2e-3], 1e-4);
}

#[test]
fn a_held_point_is_checked_in_time_at_its_force() {
    let home = three_masses();
    let hertz = 42.5 / TAU;
    let run = home.json(&format!("transient s.toml --set frf.control=displacement --sensor 3 --level 2mm --frequency {hertz} --start branch --steps 512"));
    assert_relative(
        &[number(&run["force"]), number(&run["first_harmonic"][2])],
        &[0.722_527_89, 2e-3],
        1e-3,
    );
}

/// 2 ẍ + ẋ + 200 x = F, with a cubic spring that so small a motion does not feel.
fn impulse_response(time: f64) -> f64 {
    let damped = (100.0 - 0.0625_f64).sqrt();
    (-0.25 * time).exp() * (damped * time).sin() / (2.0 * damped)
}

/// Against Duhamel's integral of `force`, which lasts until `end`.
fn assert_record(run: &Value, end: f64, force: impl Fn(f64) -> f64) {
    let record = list(&run["record"]);
    let size =
        record.iter().map(|sample| number(&sample["displacement"]).abs()).fold(0.0, f64::max);
    assert!(record.len() > 1000);
    for sample in record.iter().step_by(97) {
        let time = number(&sample["time"]);
        let step = time.min(end) / 2000.0;
        let instants = (0..2000).map(|index| (f64::from(index) + 0.5) * step);
        let exact: f64 =
            instants.map(|instant| force(instant) * impulse_response(time - instant) * step).sum();
        assert_near(number(&sample["displacement"]), exact, 2e-3 * size);
    }
}

#[test]
fn an_impact_and_a_history_follow_duhamels_integral() {
    let home = Home::new();
    home.write("s.toml", session_text("duffing"));
    let line = "transient s.toml --steps 512 --duration 4";
    let impact = home.json(&format!("{line} --load impact --level 1e-3 --pulse 50ms"));
    assert_record(&impact, 0.05, |time| 1e-3 * (PI * time / 0.05).sin());

    home.write("f.csv", "time (ms);force (N)\n0;0\n300;0,002\n1000;-0,0015\n");
    let ramps =
        |time: f64| if time < 0.3 { 0.002 * time / 0.3 } else { 0.002 - 0.005 * (time - 0.3) };
    assert_record(&home.json(&format!("{line} --history f.csv")), 1.0, ramps);

    // The same load, as the base's acceleration.
    home.edit(
        "s.toml",
        "[force]\ndof = 1",
        "[base]\ninfluence = [1]\nquantity = 'acceleration'\n[[sensors]]\ndof = 1",
    );
    assert!(home.failure(&format!("{line} --history f.csv"), 2).contains("a history of force"));
    home.write("a.txt", "t [s]  a [m/s2]\n0  0\n0.3  -0.001\n1  0.00075\n");
    assert_record(&home.json(&format!("{line} --history a.txt")), 1.0, ramps);
}

#[test]
fn a_run_keeps_its_history_and_its_held_response() {
    let home = Home::new();
    let text =
        session_text("duffing") + "\n[transient]\nload = 'history'\nfile = 'f.csv'\nduration = 2";
    home.write("s.toml", text);
    home.write("f.csv", "0,0\n0.1,1\n0.2,0\n");
    home.json("run s.toml --out run --stages transient");
    let fresh = home.json("transient s.toml");
    std::fs::remove_file(home.path("f.csv")).unwrap();
    assert_eq!(home.json("transient run --stored")["record"], fresh["record"]);
}

#[test]
fn each_form_is_the_receptance_differentiated() {
    let home = three_masses();
    let first_row = |flags: &str| {
        home.json(&format!("frf s.toml --sensor 3 --level 0.01 --band 6,7 {flags} --export x.csv"));
        let text = home.read("x.csv");
        let row = text.lines().find(|line| line.starts_with("jenkins")).unwrap();
        row.split(',').skip(1).map(|cell| cell.parse().unwrap()).collect::<Vec<f64>>()
    };
    let omega = TAU * 6.0;
    let receptance = first_row("--scale nyquist");
    let size = receptance[0].hypot(receptance[1]);
    assert_relative(&first_row("--form accelerance"), &[6.0, omega * omega * size], 1e-9);
    assert_relative(
        &first_row("--form mobility --scale nyquist"),
        &[-omega * receptance[1], omega * receptance[0]],
        1e-9,
    );
}

#[test]
fn a_load_or_a_control_that_cannot_work_is_refused() {
    let home = Home::new();
    let refusal = |tables: &str, line: &str| {
        home.write("s.toml", lap_joint_with(tables));
        home.failure(&line.replacen(' ', " s.toml ", 1), 2)
    };
    let torsion = "sensors = [{ at = [0.48, 0.03, 0.003] }, { at = [0.48, 0, 0.003] }]";
    let cases = [
        (format!("{ON_A_TABLE}\nsupports = false"), "frf --mode 1", "the structure is free"),
        (format!("{ON_A_TABLE}\nsensors = false"), "frf --mode 1", "add `[[sensors]]`"),
        (ON_A_TABLE.into(), "frf --level 3N", "give it in m/s2"),
        ("base = { direction = 'z', quantity = 'velocity' }".into(), "frf --mode 1", "one load"),
        (
            "force = false\nforces = [{ at = [0.1, 0, 0] }, { at = [0.1, 0, 0], share = -1 }]"
                .into(),
            "frf --mode 1",
            "cancel",
        ),
        (String::new(), "frf --control velocity", "with --level"),
        (torsion.into(), "frf --control displacement --level 1um --sensor 1 --mode 3", "node line"),
        (torsion.into(), "backbone --kind phase-resonance --sensor 1 --mode 3", "node line"),
        (String::new(), "transient --load history", "name it as `file`"),
    ];
    for (tables, line, cause) in cases {
        let message = refusal(&tables, line);
        assert!(message.contains(cause), "{line}: {message}");
    }
}

/// Two weakly coupled masses, of which the second moves most long after the first is struck.
#[test]
fn a_history_rings_out_as_an_impact_does() {
    let home = Home::new();
    home.write("s.toml", "version = 1\nforce.dof = 1\nsensors = [{ dof = 2 }]\ndamping.alpha = 1
        matrices = { stiffness = [[1e4, 0], [0, 1e4]], mass = [[1, 0], [0, 1]] }
        joints.link = { links = [{ dofs = [1], to_dofs = [2] }], stiffness = 500, slip_knee = 0.05, in_stiffness = false }");
    home.write("f.csv", "time (ms),force (N)\n0,0\n0.5,1000\n1,0\n");
    let largest = |flags: &str| {
        let run = home.json(&format!("transient s.toml {flags}"));
        list(&run["record"])
            .iter()
            .map(|sample| number(&sample["displacement"]).abs())
            .fold(0.0, f64::max)
    };
    let of_same_impulse = largest(&format!("--pulse 1ms --level {}", 250.0 * PI));
    assert_relative(&[largest("--history f.csv")], &[of_same_impulse], 1e-3);
    assert!(home.failure("transient s.toml --history f.csv --load sine", 2).contains("goes with"));
}

#[test]
fn either_of_two_modes_of_one_frequency_can_be_held() {
    let home = Home::new();
    home.write("s.toml", "version = 1\nforce.dof = 1\nsensors = [{ dof = 1 }, { dof = 2 }]\ndamping.alpha = 4
        matrices = { stiffness = [[1e4, 0], [0, 1e4]], mass = [[1, 0], [0, 1]] }
        joints.rub = { links = [{ dofs = [1, 2] }], stiffness = 5000, slip_knee = 1e-3, in_stiffness = false }");
    let [first, second] = [1, 2].map(|mode| {
        let held = home.branch(&format!(
            "frf s.toml --mode {mode} --sensor 1 --control displacement --level 3mm"
        ));
        let locked = home
            .branch(&format!("backbone s.toml --mode {mode} --sensor 1 --kind phase-resonance"));
        [&held["peak"], list(&locked["points"]).last().unwrap()]
            .map(|point| number(&point["frequency_hz"]))
    });
    assert_relative(&first, &second, 1e-6);
}
