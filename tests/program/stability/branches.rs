//! Offshoots, tracked folds and isolas.

use super::shooting::Oscillator;
use super::*;

/// Of `transient` from the unstable point at `frequency_hz`: where it ends, and its amplitude there.
fn destination(home: &Home, session: &str, frequency_hz: f64) -> (Value, f64) {
    let flags = format!("--start branch --frequency {frequency_hz} --steps 1024");
    let mut run = home.json(&format!("transient {session} {flags}"));
    assert_eq!(run["verdict"], "is left");
    (run["destination"].take(), number(&run["first_harmonic"][0]))
}

fn amplitude(point: &Value) -> f64 {
    number(&point["amplitude"])
}

#[test]
fn the_asymmetric_branch_is_where_time_integration_goes() {
    let home = Home::new();
    let branch = home.branch(&format!("frf {} --follow --set frf.step=0.05", fixture("symmetry")));
    let [offshoot] = list(&branch["offshoots"]) else { panic!("{}", branch["offshoots"]) };
    assert!(offshoot["kind"] == "asymmetric" && offshoot["closed"] == true);
    // tmdsimpy's system, integrated for 4,000 periods.
    let mean = |point: &Value| number(&point["harmonics"][0]);
    for (at, expected) in [(0.83, 0.12777), (0.865, 0.18719), (0.901, 0.07384)] {
        assert_near(interpolated(&[offshoot], at, 0.0, mean), expected, 5e-4);
        assert!(interpolated(&[offshoot], at, 0.0, largest) < 1.0);
    }
    let (end, reached) = destination(&home, &fixture("symmetry"), 0.865 / TAU);
    assert_eq!(end, "asymmetric");
    assert_relative(&[interpolated(&[offshoot], 0.865, 0.0, amplitude)], &[reached], 1e-3);
}

#[test]
fn a_period_doubles_where_shooting_has_minus_one_and_its_branch_is_followed() {
    let home = Home::new();
    let branch = home.branch(&format!("frf {} --follow --set frf.step=0.05", fixture("doubling")));
    let found = bifurcations(&branch);
    assert_eq!(found.len(), 2);
    for (kind, at) in found {
        assert_eq!(kind, "period-doubling");
        // det(M + I), which changes its sign there.
        let [below, above] = [1.0 - 1e-4, 1.0 + 1e-4].map(|factor| {
            let rates =
                |[x, v, _]: [f64; 3]| [v, -0.1 * v - x - 0.5 * x * x - 0.2 * x.powi(3), 0.0];
            let peer = Oscillator { omega: factor * at, force: 1.5, rates };
            let [[a, c, _], [b, d, _], _] =
                peer.monodromy(peer.shoot([1.5 / (1.0 - at * at), 0.0, 0.0]));
            (a + 1.0) * (d + 1.0) - b * c
        });
        assert!(below * above < 0.0, "{below} and {above} at {at}");
    }
    let [offshoot] = list(&branch["offshoots"]) else { panic!("{}", branch["offshoots"]) };
    assert!(offshoot["periods"] == 2 && offshoot["closed"] == true);
    let (end, reached) = destination(&home, &fixture("doubling"), 1.9 / TAU);
    assert_eq!(end, "period 2");
    assert_relative(&[interpolated(&[offshoot], 1.9, 0.0, amplitude)], &[reached], 1e-3);

    // A base that accelerates by as much loads the unit mass alike.
    let on_base =
        "--set force= --set base={influence=[1],quantity='acceleration'} --set sensors=[{dof=1}]";
    let shaken = home.branch(&format!("frf {} --follow {on_base}", fixture("doubling")));
    let folds = |branch: &Value| -> Vec<f64> {
        bifurcations(&branch["offshoots"][0]).into_iter().map(|(_, at)| at).collect()
    };
    assert_eq!(folds(&branch).len(), 2);
    assert_relative(&folds(&shaken), &folds(&branch), 1e-6);
}

#[test]
fn the_isola_is_found_without_a_hint() {
    let home = Home::new();
    let line = format!("frf {} --level 0.15 --isolas", session("absorber"));
    let branch = home.branch(&format!("{line} --set frf.step=0.03"));
    let [isola] = list(&branch["isolas"]) else { panic!("{}", branch["warnings"]) };
    assert!(
        isola["closed"] == true && list(&branch["warnings"]).is_empty(),
        "{}",
        branch["warnings"]
    );
    assert_matches(&[&branch, isola], "isola");
    // Nor does the band have to hold it.
    let narrow = home.branch(&format!("{line} --band 0.13,0.23"));
    assert_eq!(bifurcations(&narrow["isolas"][0]).len(), 3);

    // It is there just above the level at which it appears, and gone where it has joined the main
    // curve.
    let level_of = |kind: &str| {
        number(
            &list(&branch["fold_meetings"]).iter().find(|own| own["kind"] == kind).unwrap()["level"],
        )
    };
    let [born, joined] = ["isola-appears", "curves-join"].map(level_of);
    for (level, count) in
        [(0.99 * born, 0), (1.01 * born, 1), (0.99 * joined, 1), (1.01 * joined, 0)]
    {
        let other = home.branch(&format!("frf {} --level {level} --isolas", session("absorber")));
        assert_eq!(list(&other["isolas"]).len(), count, "at {level} N");
    }
}

/// With one harmonic the cusp has m ω² - k = √3 c ω, and F² = (2 c ω / √3)³ / (3 k₃ / 4).
#[test]
fn jumps_begin_at_the_cusp_from_above_and_from_below() {
    let home = Home::new();
    let at = (3_f64.sqrt() + 1603_f64.sqrt()) / 4.0;
    let onset = ((2.0 * at / 3_f64.sqrt()).powi(3) / 7500.0).sqrt();
    for level in [2.0, 0.3] {
        let branch = home
            .branch(&format!("frf {} --harmonics 1 --level {level} --isolas", session("duffing")));
        assert_relative(&[number(&branch["jump_onset_level"])], &[onset], 1e-4);
        assert!(list(&branch["isolas"]).is_empty());
        assert_eq!(list(&branch["jumps"]).len(), if level > onset { 2 } else { 0 });
    }
}

#[test]
fn a_sweep_jumps_at_the_folds_to_the_other_stable_solution() {
    let home = Home::new();
    let branch = home.branch(&format!("frf {} --level 2 --stability", session("duffing")));
    let [up, down] = list(&branch["jumps"]) else { panic!("{}", branch["jumps"]) };
    assert!(up["sweep"] == "up" && down["sweep"] == "down");
    assert_relative(&[omega(up), omega(down)], &[13.532824, 11.337928], 1e-6);
    // Past the upper fold the response is all but linear.
    let linear = 2.0 / (200.0 - 2.0 * omega(up).powi(2)).hypot(omega(up));
    assert_relative(&[number(&up["to_amplitude"])], &[linear], 0.02);
    assert!(number(&down["to_amplitude"]) > 1.5 * number(&down["from_amplitude"]));
}

/// A damping that dips at one amplitude makes an isola far from any fold. At ω = 1 one harmonic of
/// the velocity V takes the force 0.1 V (1 - 1.97 V² + V⁴).
#[test]
fn the_energy_balance_finds_an_isola_that_no_fold_leads_to() {
    let home = Home::new();
    let law = format!("force = 'k*d - {}*v^3 + 0.16*v^5'", 0.197 / 0.75);
    home.write("s.toml", oscillator(0.1, &law, "levels = [0.004], harmonics = [1]"));
    let branch =
        home.branch("frf s.toml --isolas --set backbone.knees=[0.01,2] --set frf.step=0.03");
    assert!(list(&branch["fold_curves"]).is_empty());
    let [isola] = list(&branch["isolas"]) else { panic!("{}", branch["warnings"]) };
    let amplitudes = || list(&isola["points"]).iter().map(amplitude);
    for (velocity, is_stable) in
        [(amplitudes().fold(9.0, f64::min), false), (amplitudes().fold(0.0, f64::max), true)]
    {
        let force = 0.1 * velocity * (1.0 - 1.97 * velocity.powi(2) + velocity.powi(4));
        assert_relative(&[force], &[0.004], 2e-3);
        let point =
            list(&isola["points"]).iter().find(|point| amplitude(point) == velocity).unwrap();
        assert_eq!(largest(point) < 1.0, is_stable);
    }
}

#[test]
fn what_cannot_be_asked_is_refused() {
    let home = Home::new();
    let line = format!("frf {}", session("duffing"));
    let held = home.failure(&format!("{line} --isolas --control velocity --level 0.1"), 2);
    assert!(held.contains("set the control to force"), "{held}");
    assert!(
        home.failure(&format!("{line} --stability --method taylor"), 2).contains("another method")
    );
}

/// The slider's kinks make the slope of the curve rough. Just below the level found there is no fold.
#[test]
fn a_fold_is_tracked_under_friction() {
    let home = Home::new();
    let line = format!("frf {} --harmonics 1,3,5 --samples 512", fixture("jenkins_cubic"));
    let onset = number(&home.branch(&format!("{line} --isolas"))["jump_onset_level"]);
    for (factor, has_folds) in [(0.97, false), (1.03, true)] {
        let branch = home.branch(&format!("{line} --level {} --set frf.step=0.05", factor * onset));
        assert_eq!(list(&branch["points"]).iter().any(|point| point["fold"] == true), has_folds);
    }
}

/// The product of its two multipliers is below 1, so no pair can leave the circle.
#[test]
fn one_mass_against_a_stop_has_no_torus() {
    let stop = "--law stop --set laws.stop.force=if(d>knee,20*k*(d-knee),0*d) --harmonics 0,1,2,3,4,5,6,7,8";
    let line = format!(
        "frf {} {stop} --level 2 --band 1,5 --samples 512 --stability",
        session("friction-oscillator")
    );
    let branch = Home::new().branch(&line);
    let kinds: Vec<_> = bifurcations(&branch).into_iter().map(|(kind, _)| kind).collect();
    assert_eq!(kinds, ["period-doubling", "period-doubling", "fold", "fold"]);
}
