//! Test data as they come. The files are those of `tests/fixtures/measurements`, all synthetic.

use crate::support::*;
use serde_json::{Value, json};

fn with_files() -> Home {
    let home = Home::new();
    home.copy_fixture("measurements", "");
    home
}

fn has_note(found: &Value, text: &str) -> bool {
    list(&found["notes"]).iter().any(|note| note.as_str().unwrap().contains(text))
}

fn worst_mac(fit: &Value) -> f64 {
    list(&fit["pairs"]).iter().map(|pair| number(&pair["mac"])).fold(1.0, f64::min)
}

#[test]
fn each_sensor_is_compared_along_its_own_axis() {
    let home = with_files();
    let calibrate = |rest: &str| home.json(&format!("calibrate lap.toml --measured {rest}"));
    for rest in [
        "flip_roundoff.uff",
        "flip_exact.uff",
        "rows.uff",
        "scalar55.uff",
        "columns.uff --set measured.frame_axes=columns",
        "local2411.uff --set measured.positions=local",
    ] {
        let fit = calibrate(rest);
        let values = ["inner", "outer"].map(|name| number(&fit["parameters"][name]));
        assert_relative(&values, &[1.0, 1.0], 1e-4);
        assert!(worst_mac(&fit) > 1.0 - 1e-8 && !warns_of(&fit, "far better"), "{rest}");
    }
    assert!(warns_of(&calibrate("columns.uff"), "`frame_axes = \"columns\"`"));
    assert!(warns_of(&calibrate("local2411.uff"), "agree far better"));
}

#[test]
fn an_frf_is_drawn_only_where_both_its_ends_are_the_models() {
    let home = with_files();
    home.json("frf lap.toml --set measured.files=[\"roving.uff\"] --export plot.csv");
    let plot = home.read("plot.csv");
    let mut drawn: Vec<&str> =
        plot.lines().filter_map(|line| line.strip_prefix("measured ")?.split(',').next()).collect();
    drawn.dedup();
    assert_eq!(drawn, ["1+Z/2+Z", "1-Z/2+Z", "2+Z/1+Z"]);
}

#[test]
fn units_are_brought_to_si_or_said_to_be_unknown() {
    let home = with_files();
    for (file, factor, quantity) in [
        ("label_nm", 1e-9, "displacement"),
        ("label_gs", 2.204_623, "acceleration"),
        ("label_ips", 5.710_147e-3, "velocity"),
        ("label_volt", 1.0, "unknown"),
        ("general_exponents", 1e-3, "unknown"),
        ("full_width58", 1.0, "acceleration"),
    ] {
        let frf = &home.json(&format!("inspect {file}.uff"))["frfs"][0];
        assert_relative(&numbers(&frf["peak"]["value"]), &[5.0 * factor, 6.0 * factor], 1e-6);
        assert_eq!(frf["quantity"], quantity, "{file}");
    }
    assert!(has_note(&home.json("inspect label_volt.uff"), "not calibrated"));
    home.edit("label_nm.uff", "nm     ", "furlong");
    let unknown = home.json("inspect label_nm.uff");
    assert!(unknown["frfs"][0]["quantity"] == "unknown" && has_note(&unknown, "no known unit"));
    assert_eq!(
        home.json("inspect utf8_entity.uff")["frfs"][0]["response"],
        json!({ "node": 5, "direction": 3 })
    );
}

#[test]
fn a_table_is_read_as_what_it_is() {
    let home = with_files();
    home.write("backbone.csv", "time_s,amplitude_m_s2,frequency_hz,damping_ratio\n1,9,80.4,0.002\n2,5,80.5,0.0016\n3,2,80.6,0.0014\n");
    home.write("sweep.csv", "frequency,tip\n10,1\n10.5,4\n11,2\n11.5,1\n12,0.5\n");
    home.write("two.txt", "Point id\ta:1\t\tPoint id\ta:2\n\nHz\tg/N\t°\tHz\tg/N\t°\nLinear\tAmplitude\tPhase\tLinear\tAmplitude\tPhase\n10\t1\t0\t10\t2\t5\n");
    for (file, kind, count) in [
        ("frf_abs_only.csv", "frfs", 1),
        ("frf_complex.csv", "frfs", 1),
        ("frf_with_preamble.txt", "frfs", 1),
        ("spaces.txt", "frfs", 1),
        ("sweep.csv", "frfs", 1),
        ("two.txt", "frfs", 2),
        ("frf.npz", "frfs", 1),
        ("stepped.csv", "stepped_sines", 1),
        ("sines.mat", "stepped_sines", 2),
        ("backbone.csv", "backbones", 1),
        ("time.uff", "records", 1),
        ("modes_with_indicators.txt", "modes", 2),
    ] {
        let found = home.json(&format!("inspect {file}"));
        for other in ["modes", "frfs", "records", "stepped_sines", "backbones"] {
            assert_eq!(
                list(&found[other]).len(),
                if other == kind { count } else { 0 },
                "{other} of {file}"
            );
        }
    }
    for (file, hertz, ratio) in [
        ("damp_both.csv", 10.0, json!(0.005)),
        ("damped.csv", 10.04, json!(0.01)),
        ("modes.xlsx", 10.04, Value::Null),
    ] {
        let mode = &home.json(&format!("inspect {file}"))["modes"][0];
        assert_eq!((number(&mode["frequency_hz"]), &mode["damping_ratio"]), (hertz, &ratio));
    }
    assert_eq!(home.json("inspect modes_with_indicators.txt")["modes"][0]["shape_points"], 0);
    let second_run = &home.json("inspect sines.mat")["stepped_sines"][1];
    assert_relative(
        &[number(&second_run["largest"]), number(&second_run["largest_force"])],
        &[8.0 * 9.80665, 2e3],
        1e-12,
    );
    assert!(home.failure("inspect noheader.csv", 2).contains("header is missing"));
    assert!(home.failure("inspect damp_hz.csv", 2).contains("ambiguous"));
}

#[test]
fn a_record_reads_the_same_however_it_is_saved() {
    let home = with_files();
    let rows = |row: fn(f64, f64) -> String| -> String {
        (0..)
            .zip([0.0, 1.0, 0.0, -2.0, 0.0, 0.5, 0.0, -0.25])
            .map(|(step, value)| row(f64::from(step), value) + "\n")
            .collect()
    };
    let in_columns = rows(|step, value| format!("  {:6.1}  {value:9.2E}", 2.0 * step));
    home.write(
        "spaces.txt",
        format!("Test 12, beam\nDate: today\n\n  Time    Tip accel\n  [ms]    [g]\n{in_columns}"),
    );
    let european = rows(|step, value| format!("{};{value}", 0.002 * step).replace('.', ","));
    home.write("european.csv", format!("Zeit;Beschl.\ns;g\n{european}"));
    home.write(
        "rate.txt",
        format!("Sample rate: 0.5 kHz\ntip [g]\n{}", rows(|_, value| value.to_string())),
    );
    let with_tabs = rows(|step, value| format!("{}\t{value}", 0.002 * step));
    home.write(
        "vendor.txt",
        format!("Curve 1\t\nPoint id\tbeam:1\nY axis unit\tg\n\ns\tg\nLinear\tReal\n{with_tabs}"),
    );
    home.write("bare.txt", with_tabs);
    for (line, scale) in [
        ("spaces.txt", 9.80665),
        ("european.csv", 9.80665),
        ("rate.txt", 9.80665),
        ("vendor.txt", 9.80665),
        ("bare.txt --column 1=t(s) --column 2=tip(g)", 9.80665),
        ("record.mat --column acc=tip(mm)", 1e-3),
        ("record4.mat", 9.80665),
        ("record.npz", 1e-3),
        ("record.npy --column 1=time(s) --column 2=tip(m)", 1.0),
    ] {
        let record = &home.json(&format!("inspect {line}"))["records"][0];
        assert_eq!(record["samples"], 8, "{line}");
        assert_relative(
            &[number(&record["sample_rate_hz"]), number(&record["largest"])],
            &[500.0, 2.0 * scale],
            1e-12,
        );
    }
    assert!(has_note(&home.json("inspect record.mat"), "has no unit"));
    assert!(home.failure("inspect record.mat --column ac=tip", 2).contains("did you mean `acc`?"));
    home.edit("vendor.txt", "0.01\t0.5", "0.01\tNaN");
    assert!(home.failure("inspect vendor.txt", 2).contains("vendor.txt:12: `NaN`"));
}

#[test]
fn spectra_with_their_force_are_stepped_sines() {
    let home = with_files();
    let spectrum =
        home.read("label_gs.uff").replace("    4         1    0", "   12         1    0");
    let force = spectrum.replace(
        "12    0    0    0 Response             g's",
        "13    0    0    0 Force                lbf",
    );
    home.write("sines.uff", [&force[..], &spectrum, &spectrum, &force].concat());
    let sines = &home.json("inspect sines.uff")["stepped_sines"];
    assert_eq!([&sines[0]["run"], &sines[1]["run"]], ["run 1", "run 2"]);
    assert_near(number(&sines[1]["largest_force"]), 61_f64.sqrt() * 4.448_222, 1e-4);
}
