//! The multipliers against tmdsimpy, against shooting, and against closed forms.

use super::shooting::Oscillator;
use super::*;

/// Short enough to interpolate between.
const FINE: &str = "--stability --set frf.step=0.03";
const JENKINS: &str = "--level 2 --harmonics 1,3,5,7,9,11,13,15";

#[test]
fn smooth_systems_match_with_folds_tori_and_broken_symmetry() {
    let home = Home::new();
    let cases = [
        ("duffing", format!("{} --level 2", session("duffing"))),
        ("torus", format!("{} --level 0.11", session("absorber"))),
        // Only odd harmonics are balanced here.
        ("symmetry", fixture("symmetry")),
    ];
    for (name, line) in cases {
        assert_matches(&[&home.branch(&format!("frf {line} {FINE}"))], name);
    }
}

#[test]
fn a_slider_is_in_the_monodromy_and_a_stuck_one_is_neutral() {
    let home = Home::new();
    let line = format!("frf {} {JENKINS} {FINE}", session("friction-oscillator"));
    let branch = home.branch(&line);
    assert_matches(&[&branch], "jenkins");
    for point in list(&branch["points"]) {
        assert!(point["stable"] == true && multipliers(point).len() == 2, "{point}");
    }
    let line = format!("frf {} {FINE} --samples 1024", fixture("jenkins_cubic"));
    assert_matches(&[&home.branch(&line)], "jenkins_cubic");
}

/// A slider of 200 N/m behind a spring of 200 N/m is the reference's slider of 100 N/m. The node
/// between them has no mass, so no mode can stand for it.
#[test]
fn a_joint_relaxes_into_what_the_modes_leave_out() {
    let home = Home::new();
    let mut text: toml::Table = session_text("friction-oscillator").parse().unwrap();
    let changes = "matrices = { mass = [[2, 0], [0, 0]], stiffness = [[400, -200], [-200, 200]] }
        dampers = [{ dof = 1, coefficient = 0.4 }]
        joints.slider = { links = [{ dofs = [2] }], stiffness = 200, slip_knee = 0.01, in_stiffness = false }";
    text.extend(changes.parse::<toml::Table>().unwrap());
    home.write("s.toml", text.to_string());
    assert_matches(&[&home.branch(&format!("frf s.toml {JENKINS} {FINE}"))], "jenkins");
}

/// Two free masses of 4 kg move against each other as the reference's 2 kg does against the ground.
#[test]
fn rigid_body_motion_does_not_decide() {
    let home = Home::new();
    let mut text: toml::Table = session_text("friction-oscillator").parse().unwrap();
    let changes = "matrices = { mass = [[4, 0], [0, 4]], damping = [[0.4, -0.4], [-0.4, 0.4]], stiffness = [[200, -200], [-200, 200]] }
        joints.slider = { links = [{ dofs = [1], to_dofs = [2] }], stiffness = 100, slip_knee = 0.02, in_stiffness = false }";
    text.extend(changes.parse::<toml::Table>().unwrap());
    home.write("s.toml", text.to_string());
    let branch =
        home.branch(&format!("frf s.toml --level 4 --harmonics 1,3,5,7,9,11,13,15 {FINE}"));
    assert_matches(&[&branch], "jenkins");
    assert!(list(&branch["points"]).iter().all(|point| point["stable"] == true));
}

/// Held by nothing but its slider, a mass may drift, and stays wherever it is put.
#[test]
fn drift_and_partly_stuck_sliders_do_not_decide() {
    let home = Home::new();
    let line = format!("frf {} --stability --samples 256", session("friction-oscillator"));
    let alone = "--level 1 --set matrices.stiffness=[[100]] --set joints.slider.in_stiffness=true --band 0.5,1.6";
    for flags in [alone, "--level 1 --law iwan", "--level 0.5 --law bouc-wen"] {
        let branch = home.branch(&format!("{line} --harmonics 1,3,5,7 {flags}"));
        for point in list(&branch["points"]) {
            assert!(point["stable"] == true && largest(point) < 1.0, "{flags}: {point}");
        }
    }
}

/// Dahl's state, a force that depends on the velocity, and no symmetry. The sums of the multipliers
/// and of their squares are the traces of the monodromy and of its square.
#[test]
fn random_formulas_with_a_state_and_rates_match_shooting() {
    let home = Home::new();
    let mut random = fastrand::Rng::with_seed(16);
    for _ in 0..4 {
        let [square, cube, drag, friction] = [0.1, 0.3, 0.2, 0.4].map(|most| most * random.f64());
        let at = 0.7 + 0.4 * random.f64();
        let law = format!(
            "force = 'k*d + {square}*d^2 + {cube}*d^3 + {drag}*v^3 + {friction}*z', states = [{{ name = 'z', initial = 0.0, rate = 'v - 2*norm(v)*z' }}]"
        );
        let frf = "levels = [0.3], harmonics = [0, 1, 2, 3, 4, 5, 6, 7], samples = 512, warm_up_cycles = 6";
        home.write("s.toml", oscillator(0.2, &law, frf));
        let branch =
            home.branch(&format!("frf s.toml --stability --band {},{}", 0.99 * at / TAU, at / TAU));
        let rates = |[x, v, z]: [f64; 3]| {
            let joint = x + square * x * x + cube * x.powi(3) + drag * v.powi(3) + friction * z;
            [v, -0.2 * v - joint, v - 2.0 * v.abs() * z]
        };
        let peer = Oscillator { omega: at, force: 0.3, rates };
        let monodromy =
            peer.monodromy((0..60).fold([0.0; 3], |state, _| peer.after_a_period(state)));
        let entries = (0..3).flat_map(|i| (0..3).map(move |j| monodromy[i][j] * monodromy[j][i]));
        let own = multipliers(point_at(&branch, at / TAU));
        assert_near(
            own.iter().map(|value| value[0]).sum(),
            (0..3).map(|i| monodromy[i][i]).sum(),
            2e-3,
        );
        assert_near(
            own.iter().map(|value| value[0].powi(2) - value[1].powi(2)).sum(),
            entries.sum(),
            2e-3,
        );
    }
}

/// Liouville's formula: under an elastic law their product is exp(-T trace(M⁻¹ C)).
#[test]
fn their_product_is_that_of_the_damping() {
    let branch = Home::new().branch(&format!("frf {} --level 0.11", session("absorber")));
    for point in list(&branch["points"]) {
        let product: f64 =
            multipliers(point).iter().map(|value| value[0].hypot(value[1])).product();
        assert_relative(&[product], &[(-TAU / omega(point) * (0.015 + 0.013 / 0.05)).exp()], 1e-3);
    }
}

#[test]
fn the_error_covers_too_few_harmonics_and_a_narrower_margin_is_undecided() {
    let home = Home::new();
    for harmonics in ["1,3", "1,3,5"] {
        let branch =
            home.branch(&format!("frf {} {FINE} --harmonics {harmonics}", fixture("symmetry")));
        let error = |point: &Value| number(&point["multiplier_errors"][0]);
        for point in list(&reference("symmetry")["points"]).iter().map(numbers) {
            let at =
                |value: &dyn Fn(&Value) -> f64| interpolated(&[&branch], point[0], point[1], value);
            assert_near(at(&largest), point[2], at(&error));
        }
        let is_near = |point: &&Value| (largest(point) - 1.0).abs() < error(point);
        let near: Vec<_> = list(&branch["points"]).iter().filter(is_near).collect();
        assert!(!near.is_empty() && near.iter().all(|point| point["stable"].is_null()));
        assert!(warns_of(&branch, "undecided"));
    }
}

#[test]
fn a_plugin_gives_what_the_built_in_law_does() {
    let home = Home::new();
    let line = format!(
        "frf {} --level 2 --law iwan --samples 128 --stability",
        session("friction-oscillator")
    );
    let plugin = format!("{line} --plugin {}", plugins::standard("iwan").display());
    let [own, loaded] = [line, plugin]
        .map(|line| list(&home.branch(&line)["points"]).iter().map(largest).collect::<Vec<_>>());
    assert_relative(&loaded, &own, 1e-6);
}

/// Where the held Duffing oscillator needs 2 N, it is the reference's.
#[test]
fn a_held_response_is_judged_at_its_own_force() {
    let home = Home::new();
    let line = format!(
        "frf {} --control displacement --level 0.11490115 --band 1.8,2.7 {FINE}",
        session("duffing")
    );
    let branch = home.branch(&line);
    assert_near(interpolated(&[&branch], 12.5, 0.0, largest), 1.3868923, 1e-3);
    let kinds: Vec<_> = bifurcations(&branch).into_iter().map(|(kind, _)| kind).collect();
    assert_eq!(kinds, ["fold", "fold"]);
    assert!(warns_of(&branch, "held constant") && list(&branch["jumps"]).is_empty());
}

/// Far below the knees the multipliers are exp(-ζωT) of the linear modes, whatever damps them.
#[test]
fn a_meshed_model_has_its_linear_decay_under_each_kind_of_damping() {
    let home = Home::new();
    let dampings = [
        "",
        "damping.loss_factor = 0.001\ndamping.modal = [{ mode = 1, ratio = 0.0001 }]",
        "dampers = [{ at = [0.3, 0.03, 0.003], coefficient = 0.5 }]",
        "damping = { ratios = [{ mode = 1, ratio = 0.01 }, { mode = 2, ratio = 0.008 }], across_joints = false }",
    ];
    for damping in dampings {
        home.write("s.toml", lap_joint_with(damping));
        let modes = home.json("modes s.toml");
        let decay = TAU * number(&modes["frequencies_hz"][0]) * number(&modes["damping_ratios"][0]);
        let branch = home.branch("frf s.toml --level 1e-4 --law tanh --stability");
        for point in list(&branch["points"]) {
            assert_relative(
                &[-largest(point).ln() * number(&point["frequency_hz"])],
                &[decay],
                0.01,
            );
        }
    }
}

/// Soft bolts bring the lateral mode down to the second bending mode, where it has folds of its
/// own. The fourth sensor reads it, and the first hardly does.
struct Lateral {
    home: Home,
    flags: String,
    unstable: Vec<Value>,
}

impl Lateral {
    fn new(highest_harmonic: usize) -> Self {
        let home = Home::new();
        home.write(
            "s.toml",
            lap_joint_with(
                "damping.ratios = [{ mode = 1, ratio = 0.002 }, { mode = 2, ratio = 0.001 }]",
            ),
        );
        let harmonics: Vec<String> =
            (1..=highest_harmonic).step_by(2).map(|h| h.to_string()).collect();
        let flags = format!(
            "s.toml --law tanh --level 0.1 --samples 512 --harmonics {} --set joints.bolts.stiffness=1e6 --set sensors.3.direction=y",
            harmonics.join(",")
        );
        let mut unstable =
            list(&home.branch(&format!("frf {flags} --stability"))["points"]).to_vec();
        unstable.retain(|point| point["stable"] == false && point["fold"] == false);
        Self { home, flags, unstable }
    }

    /// From the point whose largest multiplier is nearest to `modulus`. Returns that multiplier too.
    fn integrate(&self, modulus: f64, sensor: usize, periods: usize) -> (Value, f64) {
        let distance = |point: &&Value| (largest(point) - modulus).abs();
        let point =
            self.unstable.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).unwrap();
        let reading = numbers(&point["sensors"][sensor - 1]);
        let start = format!(
            "--start branch --frequency {} --amplitude {}",
            point["frequency_hz"],
            reading[0].hypot(reading[1])
        );
        let limits =
            format!("--steps 256 --set transient.periods={periods} --set transient.tolerance=0.01");
        let output = self
            .home
            .run(&format!("transient {} --sensor {sensor} {start} {limits} --json", self.flags));
        (serde_json::from_slice(&output.stdout).unwrap(), largest(point))
    }
}

#[test]
fn a_meshed_model_leaves_an_unstable_point_at_the_rate_found() {
    let (run, multiplier) = Lateral::new(25).integrate(1.41, 4, 12);
    let section: Vec<_> = list(&run["poincare_section"]).iter().map(numbers).collect();
    let stride = |from: usize| (section[from + 1][1] - section[from][1]).abs();
    assert_relative(&[(stride(9) / stride(6)).cbrt() - 1.0], &[multiplier - 1.0], 0.1);
}

#[test]
fn a_point_is_left_even_if_its_own_sensor_hardly_feels_that() {
    let (run, _) = Lateral::new(7).integrate(2.7, 1, 100);
    assert_eq!(run["verdict"], "is left");
}
