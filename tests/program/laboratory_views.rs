//! Damping, control and the loads of a laboratory, in the workbench.

use crate::support::lap_joint_with;
use crate::support::screen::{Shows, is_sound_at_any_size, survives_any_size};
use jointbench::Headless;

fn bench(tables: &str) -> Headless {
    Headless::from_text(&lap_joint_with(tables), "lap.toml").unwrap()
}

#[test]
fn one_key_takes_the_measured_damping_and_a_field_types_a_ratio() {
    let mut bench = bench(
        "damping = false\nmeasured.modes = [{ frequency = 9.6, damping = '1.7 %' }, { frequency = 57, damping = '0.3 %' }]",
    );
    bench.shows("2", "d damping");
    bench.shows("d", "loss factor of 0.02");
    bench.shows("j", "1.70 %");
    bench.shows("l", "0.30 %");
    bench.shows("l", "1.00 %");
    bench.shows("djjj\n2.5 %\n", "2.50 %");
    bench.shows("kkkhjjj\n0.4 %\n", "0.40 %");
    bench.shows("\n \n", "1.00 %");
}

#[test]
fn a_control_starts_from_the_cursor_and_is_checked_in_time() {
    let mut bench = bench("");
    bench.shows("5", "across joints");
    bench.shows("jjjl", "held");
    bench.shows("l", "level, m/s");
    bench.shows("jjjl", "Mobility");
    bench.shows("jh", "imaginary");
    is_sound_at_any_size(&mut bench);
    bench.shows("x", "holds");
    bench.shows("5:frf.harmonics = auto\n", "auto");
}

#[test]
fn every_view_survives_a_moving_base_and_a_held_response() {
    let base = "force = false\nbase = { direction = 'z', quantity = 'acceleration' }\ntransient.load = 'impact'\ntransient.duration = 0.2";
    let mut shaken =
        bench(&format!("{base}\ndampers = [{{ at = [0.4, 0.03, 0.003], coefficient = 3 }}]"));
    shaken.shows("5", "Transmissibility");
    shaken.shows("6r", "Response at sensor");
    survives_any_size(&mut shaken, "124567");
    let mut held = bench(
        "frf = { control = 'velocity', levels = ['0.1 m/s'], modes = [2] }\nbackbone.kind = 'phase-resonance'",
    );
    survives_any_size(&mut held, "567");
}
