//! What is wrong, where, and what to do; with exit status 2 and never a panic.

use crate::support::*;

#[test]
fn a_mistake_in_a_session_is_placed_and_explained() {
    let home = Home::new();
    let good = session_text("lap-joint");
    let mistakes = [
        ("version = 1", "version = 2", "update jointbench"),
        ("mesh_size = \"10 mm\"", "mesh_sise = \"10 mm\"", "did you mean `mesh_size`?"),
        ("mesh_size = \"10 mm\"", "mesh_size = 10 mm", "double quotes"),
        ("mesh_size = \"10 mm\"", "mesh_size = \"10 um\"", "past the limit"),
        ("modulus = \"205 GPa\"", "modulus = \"205 Gpa\"", "did you mean `GPa`?"),
        ("poisson = 0.29", "poisson = 29", "at most 0.5"),
        ("density = 7850", "density = nan", "zero or more"),
        ("material = \"steel\"", "material = \"steal\"", "did you mean `steel`?"),
        ("group = \"bolts\"", "group = \"bolt\"", "did you mean `bolts`?"),
        (
            "{ name = \"root\", at = [\"100 mm\"",
            "{ name = \"root\", at = [100",
            "lies off the structure",
        ),
        ("{ mode = 2, ratio = \"0.8 %\" }", "{ mode = 2, ratio = 3 }", "\"2 %\""),
        ("{ mode = 2, ratio = \"0.8 %\" }", "{ mode = 2, ratio = \"30 %\" }", "negative damping"),
        ("{ retained = 0.05 }", "{ retaind = 0.05 }", "did you mean `retained`?"),
        ("{ retained = 0.05 }", "{ retained = 5 }", "from 0 to 1"),
        ("laws = [\"jenkins\"", "laws = [\"jenkin\"", "did you mean `jenkins`?"),
        ("[laws.jenkins]", "[laws.jenkin]", "did you mean `jenkins`?"),
        ("harmonics = \"auto\"", "harmonics = [3, 5]", "1 among them"),
        ("modes = [1, 2]", "modes = [0]", "from 1 to"),
    ];
    for (from, to, advice) in mistakes {
        home.write("s.toml", good.replacen(from, to, 1));
        let message = home.failure("frf s.toml", 2);
        let line = 1 + good.lines().position(|line| line.contains(from)).unwrap();
        assert!(
            message.starts_with(&format!("error: s.toml:{line}: ")) && message.contains(advice),
            "{to}: {message}"
        );
    }
}

#[test]
fn a_mistake_in_a_flag_names_the_flag() {
    let home = Home::new();
    let mistakes = [
        ("frf --law jenkin", "--law: there is no law `jenkin`; did you mean `jenkins`?"),
        ("frf --level -3", "--level: "),
        ("frf --samples 9000000", "--samples: "),
        ("frf --samples 8 --law tanh", "--samples: 8 samples would alias"),
        ("frf --band 100", "--band: "),
        ("frf --neighbours 4", "add --method residual"),
        ("law list --export laws.csv", "--export: "),
        ("modes --set parameters.0.bounds=[2,1]", "lower bound first"),
        ("modes --mesh-size 1e-5", "--mesh-size: a mesh size of 0.01 mm"),
        ("modes --count 100000", "--count: "),
        ("modes --set frf.lawz=1", "--set: unknown key `lawz`; did you mean `laws`?"),
        ("transient --level 1,2", "--level: "),
        ("modes missing.toml", "missing.toml: "),
        ("", "needs a terminal"),
    ];
    for (line, expected) in mistakes {
        let message = home.failure(line, 2);
        assert!(message.contains(expected), "{line}: {message}");
    }
}

#[test]
fn a_session_reads_the_same_as_windows_saves_it() {
    let home = Home::new();
    let text = session_text("duffing").replace('\n', "\r\n");
    home.write("marked.toml", format!("\u{feff}{text}"));
    home.write(
        "wide.toml",
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    for input in ["marked.toml", "wide.toml"] {
        assert_relative(
            &numbers(&home.json(&format!("modes {input}"))["frequencies_hz"]),
            &[10.0 / std::f64::consts::TAU],
            1e-12,
        );
    }
}

/// Seeded: one number of a session is replaced by an awkward one.
#[test]
fn no_value_in_a_session_causes_a_panic() {
    let awkward = ["0", "-1", "1e-29", "1e29", "3", "0.5", "99999999999", "[]", "\"x\""];
    let home = Home::new();
    let mut generator = fastrand::Rng::with_seed(11);
    for (name, command) in [
        ("duffing", "frf"),
        ("friction-oscillator", "backbone --samples 32"),
        ("lap-joint", "frf --law tanh --mode 1 --level 1 --mesh-size 0.04"),
    ] {
        let text: String = session_text(name)
            .lines()
            .filter(|line| !line.starts_with('#'))
            .map(|line| format!("{line}\n"))
            .collect();
        let starts: Vec<usize> = (1..text.len())
            .filter(|&i| {
                text.as_bytes()[i].is_ascii_digit() && b" [\"".contains(&text.as_bytes()[i - 1])
            })
            .collect();
        for _ in 0..40 {
            let start = *generator.choice(&starts).unwrap();
            let end =
                start + text[start..].find(|c: char| !c.is_ascii_digit() && c != '.').unwrap();
            let mutant =
                format!("{}{}{}", &text[..start], generator.choice(awkward).unwrap(), &text[end..]);
            home.write("s.toml", &mutant);
            let output = home.run(&format!("{command} s.toml"));
            assert!(
                matches!(output.status.code(), Some(0..=2)),
                "{}\n{mutant}",
                String::from_utf8_lossy(&output.stderr)
            );
        }
    }
}

#[test]
fn users_text_stays_text() {
    let home = Home::new();
    let hostile = r#"=HYPERLINK(1)<script>\u001b[31m é"#;
    home.write(
        "s.toml",
        session_text("lap-joint")
            .replace("\"tip\"", &format!("\"{hostile}\""))
            .replace("title = \"", "title = \"<script>"),
    );
    let printed = home
        .run("frf s.toml --law tanh --mode 1 --level 1 --sensor 1 --ascii --export plot")
        .stdout;
    assert!(
        printed.is_ascii()
            && !printed.contains(&0x1b)
            && String::from_utf8_lossy(&printed).contains("HYPERLINK")
    );
    home.json("run s.toml --out out --stages modes");
    for file in ["plot.svg", "out/report.html"] {
        assert!(
            home.read(file).contains("&lt;script&gt;")
                && !home.read(file).contains("<script")
                && !home.read(file).contains('\u{1b}'),
            "{file}"
        );
    }
}

#[test]
fn a_likely_slip_is_solved_but_warned_of() {
    let home = Home::new();
    let warnings = |flags: &str| {
        let output =
            home.run(&format!("modes {} --set model.mesh_size=0.03 {flags}", session("lap-joint")));
        assert!(output.status.success(), "{flags}");
        String::from_utf8_lossy(&output.stderr).into_owned()
    };
    assert_eq!(warnings(""), "");
    let slips = [
        ("--mesh-size 20", "the mesh size is 20 m"),
        ("--set materials.steel.modulus=205000", "the modulus of `steel` is 205000 Pa"),
        ("--set joints.bolts.washer_radius=6", "the washer radius of `bolts` is 6 m"),
        ("--set fasteners= --set damping=", "nothing joins"),
        ("--set fasteners.1.start.1=0.015 --set fasteners.1.end.1=0.015", "2 fasteners lie on top"),
        ("--set laws.friction.parameters.retained=0.1", "there is no law `friction`"),
    ];
    for (flags, expected) in slips {
        assert!(warnings(flags).contains(expected), "{flags}: {}", warnings(flags));
    }
    let held = format!("frf {} --set force.at.0=0", session("lap-joint"));
    assert!(home.failure(&held, 2).contains("acts on a support"));
}

#[test]
fn a_flag_is_not_blamed_for_a_key_that_only_starts_like_its_own() {
    let home = Home::new();
    let sensors = "[[sensors]]\ndof = 1\n".repeat(10) + "[[sensors]]\ndof = 7\n";
    home.write("s.toml", format!("{}\n{sensors}", session_text("duffing")));
    let message = home.failure("modes s.toml --set sensors.1={dof=1}", 2);
    assert!(message.contains("s.toml:") && !message.contains("--set"), "{message}");
}
