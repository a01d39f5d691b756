//! `extract`, on synthetic tests and on this program's own exports.

use super::*;

#[test]
fn a_ring_down_and_stepped_sines_give_the_same_backbone() {
    let home = with_ring_down();
    home.write("sines.csv", stepped_sines(&[0.5, 1.5, 3.0, 8.0]));
    let mut of_sines = points_of(&home.json("extract sines.csv"));
    of_sines.iter_mut().for_each(|[amplitude, hertz, _]| *amplitude /= (TAU * *hertz).powi(2));
    assert_eq!(of_sines.len(), 4);
    let mut of_ring_down =
        points_of(&home.json("extract ring.csv --band 40,60 --export points.csv"));
    assert_eq!(of_ring_down, points_of(&home.json("extract points.csv")));
    // The backbone has a corner at the knee, which any filter rounds.
    of_ring_down.retain(|[amplitude, ..]| !(0.85..1.3).contains(&(amplitude / KNEE)));
    assert!(of_ring_down.len() > 30);
    for [amplitude, frequency_hz, ratio] in of_sines.into_iter().chain(of_ring_down) {
        let (exact_hz, exact_ratio) = jenkins_backbone(amplitude);
        assert_relative(&[frequency_hz], &[exact_hz], 1e-4);
        assert_relative(&[ratio], &[exact_ratio], 0.03);
    }
}

#[test]
fn what_cannot_be_extracted_is_explained() {
    let home = with_ring_down();
    assert!(home.failure("extract ring.csv --band 100,120", 1).contains("peaks at 49."));
    assert!(home.failure("extract ring.csv --band 600,700", 2).contains("up to 500.0 Hz"));
    assert!(
        home.failure("extract ring.csv --channel 2", 2).contains("--channel: there is no channel")
    );
    assert!(home.failure("extract ring.csv --window 9,10", 2).contains("runs from -0.1"));
    let rows = |value: fn(f64) -> f64| {
        (0..2000).map(|step| format!("{step},{}\n", value(f64::from(step)))).collect::<String>()
    };
    for (value, cause) in
        [((|_| 0.0) as fn(f64) -> f64, "no peak"), (|step| (0.3 * step).sin(), "no clear decay")]
    {
        home.write("flat.csv", format!("t (ms),x (m)\n{}", rows(value)));
        assert!(home.failure("extract flat.csv", 1).contains(cause));
    }
}

#[test]
fn hum_and_clipping_are_warned_of_and_a_clean_record_is_not() {
    let home = Home::new();
    let clean = |time: f64| (-2.5 * time).exp() * (TAU * 100.0 * time).sin();
    let clipped = |time: f64| clean(time).clamp(-0.3, 0.3);
    let warnings = |signal: &dyn Fn(f64) -> f64| {
        let mut random = fastrand::Rng::with_seed(1);
        let row = |step: u32| {
            format!("{}\n", signal(f64::from(step) / 4e3) + 2e-4 * (random.f64() - 0.5))
        };
        home.write(
            "shot.csv",
            format!("x (mm)\n{}END OF DATA\n", (0..14_000).map(row).collect::<String>()),
        );
        home.json("extract shot.csv --sample-rate 4000 --band 80,120")["warnings"].to_string()
    };
    assert_eq!(warnings(&clean), "[]");
    let with_hum = warnings(&|time| clean(time) + 2e-3 * (TAU * 100.0 * time + 1.0).sin());
    assert!(with_hum.contains("levels off at 2.0e-6"), "{with_hum}");
    // The noise leaves no flat top. The mode falls to the limit at 0.48 s.
    let with_clipping = warnings(&clipped);
    assert!(with_clipping.contains("`window` after 0.5"), "{with_clipping}");
}

#[test]
fn a_phase_that_is_a_lag_gives_the_same_mode() {
    let home = Home::new();
    let row = |line: u32| {
        let ratio = 0.5 + f64::from(line) / 500.0;
        let [real, imaginary] = [1.0 - ratio * ratio, 0.02 * ratio];
        format!("{},{},{}\n", 40.0 * ratio, real.hypot(imaginary).recip(), imaginary.atan2(real))
    };
    let rows: String = (0..500).map(row).collect();
    home.write("lag.csv", format!("frequency (Hz),magnitude (m/N),phase (rad)\n{rows}"));
    let found = home.json("extract lag.csv");
    let mode = ["frequency_hz", "damping_ratio"].map(|key| number(&found["modes"][0][key]));
    assert_relative(&mode, &[40.0, 0.01], 1e-4);
    assert!(warns_of(&found, "taken as a lag"));
    assert!(warns_of(
        &home.json("identify --modal lag.csv --force 1 --law jenkins"),
        "one response"
    ));
}

#[test]
fn linear_frfs_give_modes_that_calibrate_the_model_and_damp_it() {
    let home = Home::new();
    home.write("lap.toml", lap_joint_with(""));
    let modes = home.json("modes lap.toml --count 3");
    let exact = |key: &str| numbers(&modes[key]);
    let shapes: Vec<Vec<f64>> = list(&modes["shapes_at_sensors"]).iter().map(numbers).collect();
    let mut text = String::from("frequency (Hz),tip (m/N),joint (m/N),root (m/N),corner (m/N)\n");
    for line in 20..4000 {
        let omega = TAU * 0.05 * f64::from(line);
        text += &(omega / TAU).to_string();
        for sensor in 0..4 {
            let term = |mode: usize| {
                let natural = TAU * exact("frequencies_hz")[mode];
                let impedance = num_complex::Complex64::new(
                    natural.powi(2) - omega.powi(2),
                    2.0 * exact("damping_ratios")[mode] * natural * omega,
                );
                shapes[mode][sensor] * shapes[mode][3] / impedance
            };
            text += &format!(",{}", term(0) + term(1) + term(2));
        }
        text += "\n";
    }
    home.write("frfs.csv", text);
    let found = home.json("extract frfs.csv --export modes.csv");
    for (key, of_model, tolerance) in
        [("frequency_hz", "frequencies_hz", 1e-5), ("damping_ratio", "damping_ratios", 1e-3)]
    {
        assert_relative(
            &list(&found["modes"]).iter().map(|own| number(&own[key])).collect::<Vec<_>>(),
            &exact(of_model),
            tolerance,
        );
    }
    for file in ["modes.csv", "frfs.csv"] {
        let fit = home.json(&format!("calibrate lap.toml --measured {file}"));
        assert!(list(&fit["pairs"]).iter().all(
            |pair| number(&pair["mac"]) > 0.9999 && number(&pair["error_percent"]).abs() < 1e-3
        ));
    }
    home.write("damped.toml", lap_joint_with("measured = { files = ['frfs.csv'], from_frfs = true }\ndamping = { modal = 'measured' }"));
    assert_relative(
        &numbers(&home.json("modes damped.toml")["damping_ratios"]),
        &exact("damping_ratios"),
        1e-3,
    );
}

#[test]
fn this_programs_exports_are_read_back() {
    let home = Home::new();
    home.write("lap.toml", lap_joint_with(""));
    home.json("modes lap.toml --export modes");
    home.json("frf lap.toml --level 1,3 --export frf");
    home.json("backbone lap.toml --export backbone");
    home.json("transient lap.toml --load impact --method residual --export hit");
    for (file, kind) in [
        ("modes.csv", "modes"),
        ("modes.uff", "modes"),
        ("frf.csv", "frfs"),
        ("frf.uff", "frfs"),
        ("backbone.csv", "backbones"),
        ("backbone.points.csv", "backbones"),
        ("hit.csv", "records"),
        ("hit.record.csv", "records"),
    ] {
        assert!(!list(&home.json(&format!("inspect {file}"))[kind]).is_empty(), "{file}");
    }
    assert_eq!(home.json("inspect modes.csv")["modes"][0]["shape_points"], 0);
    // The responses at two levels lie on the free backbone.
    let free = points_of(&home.json("extract backbone.points.csv"));
    for [amplitude, frequency_hz, ratio] in points_of(&home.json("extract frf.uff")) {
        let above = free.partition_point(|own| own[0] < amplitude);
        let share =
            (amplitude / free[above - 1][0]).ln() / (free[above][0] / free[above - 1][0]).ln();
        let between = |which: usize| {
            free[above - 1][which] + share * (free[above][which] - free[above - 1][which])
        };
        assert_relative(&[frequency_hz], &[between(1)], 5e-4);
        assert_relative(&[ratio], &[between(2)], 0.03);
    }
    assert_eq!(home.json("extract hit.record.csv")["tests"][0]["synthetic"], true);
    home.json("transient lap.toml --load ring-down --method residual --export envelope.csv");
    assert!(home.failure("extract envelope.csv", 2).contains(".record.csv"));
}
