//! Models that can be solved but are seldom meant, and parts that friction lets go.

use super::*;

#[test]
fn a_unit_left_out_is_warned_of() {
    let home = Home::new();
    let said = |flags: &str| {
        let output = home.run(&format!("preload {} {flags}", fixture("sheets.toml")));
        String::from_utf8(output.stderr).unwrap()
    };
    let cases = [
        ("contacts.lap.normal_stiffness=1e8", "into each other"),
        ("contacts.lap.gap=0.1", "the gap of `lap`"),
        ("contacts.lap.friction=30", "it is a coefficient"),
        ("bolts.0.modulus=200000", "the modulus of `bolts.0`"),
        ("bolts.0.preload=2000kN", "no bolt bears"),
        ("bolts.0.loosened=[{fastener=1,share=50}]", "multiplies a preload"),
    ];
    let as_given = said("");
    for (setting, words) in cases {
        let changed = said(&format!("--set {setting}"));
        assert!(changed.contains(words) && !as_given.contains(words), "{setting}: {changed}");
    }
    let of_link = home.run(&format!("preload {} --law rough", fixture("lift-off.toml")));
    assert!(String::from_utf8(of_link.stderr).unwrap().contains("gives no `area`"));
}

#[test]
fn a_point_that_nothing_presses_has_no_stiffness() {
    let home = Home::new();
    let frequencies = |setting: &str| {
        let file = fixture("lift-off.toml");
        home.json(&format!("preload {file} --set static_loads=[] {setting}"))["frequencies_hz"]
            .clone()
    };
    assert_eq!(frequencies(""), frequencies("--set contacts.foot.gap=1"));
}

#[test]
fn a_stack_with_a_forgotten_contact_is_warned_of_or_refused() {
    let home = Home::new();
    let text = fixture_text("double-lap.toml");
    let lines: Vec<&str> =
        text.lines().filter(|line| !line.starts_with("contacts.upper")).collect();
    home.write("s.toml", lines.join("\n"));
    assert!(warns_of(&home.json("preload s.toml"), "each pair of faces"));
    // Without its support the upper strip is loose.
    home.edit("s.toml", "to = [0, 0.03, 0.02]", "to = [0, 0.03, 0]");
    assert!(home.failure("preload s.toml", 2).contains("each pair of faces"));
}

#[test]
fn a_bolt_beside_the_plate_is_refused() {
    let home = Home::new();
    let command =
        format!("preload {} --set bolts.0.start=[0.07,-0.002,0]", fixture("double-lap.toml"));
    assert!(home.failure(&command, 2).contains("no flat seat"));
}

#[test]
fn a_backbone_stops_where_the_middle_plate_comes_loose() {
    let home = Home::new();
    let output = home.run(&format!("backbone {}", fixture("double-lap.toml")));
    let said = String::from_utf8(output.stderr).unwrap();
    assert!(said.contains("stalls") && said.contains("no periodic motion"), "{said}");
}

/// 30 N press the mass down, so it slides against 12 N until it stops for good.
#[test]
fn friction_loses_its_force_times_a_permanent_slide() {
    let home = Home::new();
    home.write(
        "s.toml",
        "version = 1
        matrices = { mass = [[1, 0], [0, 1]], stiffness = [[1, 0], [0, 1e4]], damping = [[0.01, 0], [0, 3]] }
        force.dof = 1
        static_loads = [{ dof = 2, force = 40 }]
        contacts.foot = { links = [{ normal = 2, tangential = [1] }], normal_stiffness = 3e4, tangential_stiffness = 2e4, friction = 0.4 }",
    );
    let run = home.json("transient s.toml --load impact --level 200 --pulse 0.01 --duration 1");
    let furthest = list(&run["record"]).iter().map(|own| number(&own["displacement"]));
    let slide = furthest.fold(0.0, f64::max) - 12.0 / 2e4;
    let lost = number(&run["energy"]["joints"]) + number(&run["energy"]["slid"]);
    assert!((lost / (12.0 * slide) - 1.0).abs() < 2e-3, "{lost} J over {slide} m");
}

/// Far below its resonance, and nearly bonded, the strip bends as under a static force.
#[test]
fn a_very_stiff_contact_finds_its_first_point() {
    let home = Home::new();
    home.write("s.toml", fixture_text("double-lap.toml").replace("1e12", "1e14"));
    let branch = home.branch("frf s.toml --band 50,50.1 --level 1");
    let tip = "{at=[0.16,0.015,0],force=1}";
    let [rest, loaded] = ["", tip].map(|load| {
        number(&home.json(&format!("preload s.toml --set static_loads=[{load}]"))["sensors"][0])
    });
    assert_eq!(branch["complete"], true);
    assert_relative(&[number(&branch["points"][0]["amplitude"])], &[loaded - rest], 0.05);
}
