//! Contact laws: built in, from libraries and as formulas.

use super::*;

const FORMULAS: &str = "
[laws.typed]
normal = 'k*d'

[laws.squared]
normal = '(k*d)^2/(4*pressure*area)'
parameters = { pressure = 50 }

[laws.glued]
normal = 'k*d'
force = 'k*d'

[laws.rough]
parameters = { pressure = 50 }
";

fn with_formulas() -> Home {
    let home = Home::new();
    home.write("s.toml", fixture_text("lift-off.toml") + FORMULAS);
    home
}

#[test]
fn coulombs_law_gives_one_response_built_in_from_its_library_and_as_a_formula() {
    let home = with_formulas();
    let amplitude = |flags: &str| {
        number(
            &home.branch(&format!("frf s.toml {} {flags}", band_from(100.0)))["points"][0]["amplitude"],
        )
    };
    let loaded = amplitude(&format!("--plugin {}", plugins::standard("coulomb").display()));
    assert_relative(&[loaded, amplitude("--law typed")], &[amplitude(""); 2], 1e-5);
}

/// With fn = (kn y)² / 4 p A and no friction, the mass's equilibrium is a quadratic in y.
#[test]
fn the_rough_law_stiffens_with_the_pressure_that_the_preload_gives_it() {
    let home = with_formulas();
    let [square, linear] = [9e8 / 200.0, 8000.0 - 900.0_f64];
    let depth = ((linear * linear + 160.0 * square).sqrt() - linear) / (2.0 * square);
    let normal = 8000.0 + 2.0 * square * depth;
    let higher = (10_000.0 + normal) / 2.0 + ((10_000.0 - normal) / 2.0).hypot(3000.0);
    for law in ["rough", "squared"] {
        let line =
            format!("preload s.toml --set contacts.foot.law={law} --set contacts.foot.friction=0");
        let preloaded = home.json(&line);
        assert_relative(&normal_forces(&preloaded), &[square * depth * depth], 1e-8);
        assert_relative(&[TAU * number(&preloaded["frequencies_hz"][1])], &[higher.sqrt()], 1e-8);
    }
}

#[test]
fn the_checks_pass_sound_contact_laws_and_a_new_one_and_name_a_jump() {
    let home = with_formulas();
    home.json("law new soft --contact");
    let new = plugins::built(&home.path("soft"), "jointbench-law-soft").display().to_string();
    let rough = plugins::standard("rough").display().to_string();
    for target in ["coulomb", "typed", &rough, &new] {
        let checked = home.json(&format!("law check {target} --session s.toml"));
        assert!(list(&checked["checks"]).iter().any(|check| check["name"] == "no tension"));
    }
    let branch = home.branch(&format!("frf s.toml --plugin {new} --law soft {}", band_from(200.0)));
    assert_eq!(branch["law"], "soft");

    let output = home.run("law check glued --session s.toml");
    assert!(String::from_utf8_lossy(&output.stdout).contains("FAIL  no jump at closing"));
}

#[test]
fn a_joint_law_of_an_older_session_may_have_a_contact_laws_name() {
    let home = Home::new();
    let law =
        "\n[laws.coulomb]\nforce = 'k*knee*tanh(r/knee) + area*r'\nparameters = { area = 0.1 }";
    home.write("s.toml", session_text("duffing") + law);
    assert_eq!(home.branch("frf s.toml --law coulomb")["complete"], true);
}
