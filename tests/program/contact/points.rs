//! Single contact points, on matrices and as a deck's gaps.

use super::*;

const HARMONICS: &str = "--harmonics 0,1,2,3,4,5,6,7,8,9,10,11,12,13,14,15 --samples 512";

#[test]
fn the_preload_of_a_pressed_mass_is_the_closed_form_with_and_without_friction() {
    let home = Home::new();
    let line = format!("preload {}", fixture("lift-off.toml"));
    let stuck = home.json(&line);
    assert_eq!(stuck["contacts"][0]["state"], "stuck");
    assert_relative(&normal_forces(&stuck), &[31.830_238_73], 1e-9);
    assert_relative(&numbers(&stuck["contacts"][0]["tangential_force"]), &[2.122_015_915], 1e-9);
    assert_relative(
        &numbers(&stuck["frequencies_hz"]),
        &[170.293_863_7 / TAU, 197.484_176_6 / TAU],
        1e-8,
    );

    let free = home.json(&format!("{line} --set preload.friction=false"));
    assert_relative(&numbers(&free["sensors"]), &[3.234_501_348e-4, 1.078_167_116e-3], 1e-8);
    assert_eq!(free["frequencies_hz"], stuck["frequencies_hz"]);
}

#[test]
fn a_response_with_lift_off_is_that_of_tmdsimpy_and_as_stable_as_shooting_finds() {
    let home = Home::new();
    for case in references("lift-off") {
        let band = band_from(number(&case["omega"]));
        let branch = home
            .branch(&format!("frf {} {band} {HARMONICS} --stability", fixture("lift-off.toml")));
        let point = &branch["points"][0];
        for (ours, theirs) in list(&point["sensors"]).iter().zip(list(&case["first_harmonic"])) {
            let [ours, theirs] = [ours, theirs].map(numbers);
            let miss = (ours[0] - theirs[0]).hypot(ours[1] - theirs[1]);
            assert!(miss < 1e-3 * theirs[0].hypot(theirs[1]), "{case}: {ours:?}");
        }
        assert_relative(
            &[number(&point["harmonics"][2])],
            &[number(&case["second_harmonic"])],
            0.02,
        );
        let largest = numbers(&point["multipliers"][0]);
        assert_near(largest[0].hypot(largest[1]), number(&case["largest_multiplier"]), 0.005);
        let open_share = number(&branch["peak"]["contacts"][0]["open_share"]);
        assert_near(open_share, number(&case["open_share"]), 0.02);
    }
}

#[test]
fn time_integration_settles_on_the_balanced_response_while_the_contact_lifts_off() {
    let home = Home::new();
    for hz in [16.0, 30.5] {
        let run = home.json(&format!(
            "transient {} {} {HARMONICS} --frequency {hz} --steps 1024",
            fixture("lift-off.toml"),
            band_from(TAU * hz)
        ));
        let balanced = home.branch(&format!(
            "frf {} {} {HARMONICS}",
            fixture("lift-off.toml"),
            band_from(TAU * hz)
        ));
        assert!(number(&balanced["peak"]["contacts"][0]["open_share"]) > 0.2);
        assert_relative(
            &numbers(&run["first_harmonic"]),
            &[number(&balanced["points"][0]["amplitude"])],
            0.005,
        );
    }
}

#[test]
fn too_few_harmonics_for_lift_off_are_warned_of() {
    let line = format!("frf {} {} --harmonics 0,1", fixture("lift-off.toml"), band_from(100.0));
    assert!(warns_of(&Home::new().branch(&line), "lifts off needs the second harmonic"));
}

#[test]
fn damping_in_proportion_to_stiffness_leaves_the_contact_out() {
    let home = Home::new();
    let response = |damping: &str, more: &str| {
        let text = fixture_text("lift-off.toml").replace("damping = [[2, 0], [0, 3]]", damping);
        home.write("s.toml", format!("{text}\n{more}"));
        number(&home.branch(&format!("frf s.toml {}", band_from(100.0)))["points"][0]["amplitude"])
    };
    let of_the_structure = response("damping = [[2, -0.6], [-0.6, 1.6]]", "");
    assert_relative(&[response("", "[damping]\nbeta = 2e-4")], &[of_the_structure], 1e-5);
}

/// Chains of masses between walls, under seeded loads that leave points in every state.
#[test]
fn any_preload_balances_the_loads_within_the_friction_cone() {
    const MASSES: usize = 8;
    let home = Home::new();
    let mut random = fastrand::Rng::with_seed(3);
    let mut states = std::collections::BTreeSet::new();
    for _ in 0..12 {
        let contact = 10_f64.powf(1.0 + 4.0 * random.f64());
        let entry =
            |i: usize, j: usize| [2.5, -0.3, -0.9].get(i.abs_diff(j)).copied().unwrap_or(0.0);
        let matrix = |entry: &dyn Fn(usize, usize) -> f64| -> Vec<Vec<f64>> {
            (0..2 * MASSES).map(|i| (0..2 * MASSES).map(|j| entry(i, j)).collect()).collect()
        };
        let loads: Vec<f64> =
            (0..2 * MASSES).map(|row| random.f64() - [0.3, 0.5][row % 2]).collect();
        let listed = |count: usize, item: &dyn Fn(usize) -> String| {
            (0..count).map(item).collect::<Vec<_>>().join(", ")
        };
        home.write("s.toml", format!(
            "version = 1
            matrices = {{ stiffness = {:?}, mass = {:?} }}
            static_loads = [{}]
            sensors = [{}]
            contacts.wall = {{ links = [{}], normal_stiffness = {contact}, tangential_stiffness = {contact}, friction = 0.6, gap = 0.02 }}",
            matrix(&entry),
            matrix(&|i, j| f64::from(i == j)),
            listed(2 * MASSES, &|row| format!("{{ dof = {}, force = {} }}", row + 1, loads[row])),
            listed(2 * MASSES, &|row| format!("{{ dof = {} }}", row + 1)),
            listed(MASSES, &|mass| format!("{{ normal = {}, tangential = [{}] }}", 2 * mass + 1, 2 * mass + 2)),
        ));
        let preloaded = home.json("preload s.toml");
        let motion = numbers(&preloaded["sensors"]);
        for (mass, point) in list(&preloaded["contacts"]).iter().enumerate() {
            let [normal, tangential] = [2 * mass, 2 * mass + 1].map(|row| {
                loads[row] - motion.iter().enumerate().map(|(j, u)| entry(row, j) * u).sum::<f64>()
            });
            assert_near(normal, contact * (motion[2 * mass] - 0.02).max(0.0), 1e-6);
            assert_near(tangential, number(&point["tangential_force"][0]), 1e-6);
            assert!(tangential.abs() <= 0.6 * normal + 1e-6);
            states.insert(point["state"].to_string());
        }
    }
    assert_eq!(states.len(), 3);
}

#[test]
fn a_decks_gap_is_open_until_a_load_closes_it_and_a_session_may_change_it() {
    let home = Home::new();
    home.write("gap.bdf", fixture_text("gap.bdf"));
    let deck = "version = 1\ndeck = { file = 'gap.bdf', length_unit = '1 mm', force_unit = '1 N' }";
    let hertz = |stiffnesses: [f64; 3]| stiffnesses.map(|per_mm| (1e3 * per_mm / 2.0).sqrt() / TAU);
    home.write("s.toml", deck);
    assert_relative(
        &numbers(&home.json("modes s.toml")["frequencies_hz"]),
        &hertz([10.0, 20.0, 30.0]),
        1e-9,
    );

    home.write(
        "s.toml",
        format!("{deck}\nstatic_loads = [{{ grid = 1, direction = '-z', force = 106 }}]"),
    );
    let pressed = home.json("preload s.toml");
    assert_eq!(pressed["contacts"][0]["group"], "pgap-7");
    assert_relative(&normal_forces(&pressed), &[100.0], 1e-9);
    // KT is MU1 KA by default.
    assert_relative(&numbers(&pressed["frequencies_hz"]), &hertz([260.0, 270.0, 1030.0]), 1e-9);
    let smooth = home.json("preload s.toml --set contacts.pgap-7.friction=0");
    assert_relative(&numbers(&smooth["frequencies_hz"]), &hertz([10.0, 20.0, 1030.0]), 1e-9);
}

#[test]
fn a_resonance_that_closes_a_gap_is_followed_upwards_to_its_peak() {
    let line = format!("frf {} --set contacts.foot.gap=0.03", fixture("lift-off.toml"));
    let peak = Home::new().branch(&line)["peak"].take();
    assert!(peak["located"] == true && number(&peak["shift_percent"]) > 0.5, "{peak}");
}
