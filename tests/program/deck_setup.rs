//! From a bare deck to a nonlinear response: in the workbench, and with `init --from`.

use crate::support::screen::{SMALL, Shows, survives_any_size};
use crate::support::*;
use jointbench::Headless;
use serde_json::json;

const BY_HAND: &str = r#"
version = 1
deck = { file = "lap.bdf", length_unit = "1 mm", force_unit = "1 N" }
damping.ratios = [{ mode = 1, ratio = "1 %" }]
force = { grid = 240, direction = "z" }
sensors = [{ grid = 220, direction = "z" }]
joints.pbush-7 = { properties = [7], axis = "z" }
joints.pbush-8 = { properties = [8], axis = "z" }
frf.levels = ["1 N", "3 N", "10 N", "30 N", "100 N"]
"#;

fn home() -> Home {
    let home = Home::new();
    home.copy_fixture("setup", "");
    home.write("by-hand.toml", BY_HAND);
    home
}

fn open(home: &Home, name: &str) -> Headless {
    let mut bench = Headless::open(&home.path(name)).unwrap();
    bench.shows("", " fresh ");
    bench
}

fn table(text: &str) -> toml::Table {
    text.parse().unwrap()
}

#[test]
fn the_keys_that_the_screen_names_lead_from_a_deck_to_a_saved_curve() {
    let home = home();
    let mut bench = open(&home, "lap.bdf");
    bench.shows("5", "Press Enter to give the units");
    insta::assert_snapshot!("missing", bench.screen(SMALL));
    bench.shows("\n", "280.0 m");
    // 2700 kg/m3 in two strips of 160 by 40 by 2 mm.
    bench.shows("ll", "0.0691200 kg");
    bench.shows("jl", "f puts the force there");
    bench.shows("LLLLLf", "grid 240");
    bench.shows("HHn", "sensors               1");
    bench.shows("{{[[", "Next, the joints");
    insta::assert_snapshot!("placed", bench.screen(SMALL));
    bench.shows("\t ", "The axis is a guess");
    bench.shows("j", "All is set up");
    insta::assert_snapshot!("joints", bench.screen(SMALL));

    let peak = &home.branch("frf by-hand.toml --level 10")["peak"];
    bench.shows("5", &format!("{:.3} Hz", number(&peak["frequency_hz"])));
    bench.shows("", "in a model of 280.0 mm is not small");
    bench.shows(&format!("s{}\n", home.path("lap.toml").display()), "saved");
    assert_eq!(table(&home.read("lap.toml")), table(BY_HAND));
}

#[test]
fn the_cursor_moves_as_the_model_is_seen_and_stops_at_its_edge() {
    let mut bench = open(&home(), "by-hand.toml");
    bench.shows("g110\n", "grid 110  along z  40 0 0 mm");
    bench.shows("K", "grid 111");
    bench.shows("KHHH", "grid 101");
    // After half a turn about z, the screen's left is +x and its top is -y.
    bench.shows(&format!("{}H", "[".repeat(12)), "grid 111");
    bench.shows("K", "grid 110");
    bench.shows("0L", "grid 120");
    bench.shows(".", "grid 121");
    bench.shows("g150\n", "no grid 150; the nearest id is 141");
    bench.shows("\x1bg100\nf", "a support holds the model along the force");
}

#[test]
fn a_sensor_is_taken_away_and_the_response_keeps_to_its_own() {
    let mut bench = open(&home(), "by-hand.toml");
    bench.shows("g230\nng231\nddn", "sensors               3");
    bench.shows(":frf.sensor = 3\ng220\nddddn", "sensor 1 is taken away");
    let session = table(bench.session_text());
    let kept = table("s = [{ grid = 230, direction = 'z' }, { grid = 231, direction = 'y' }]");
    assert_eq!(session["sensors"], kept["s"]);
    assert_eq!(session["frf"]["sensor"].as_integer(), Some(2));
}

#[test]
fn one_set_of_connectors_leaves_a_group_that_it_shares() {
    let home = home();
    home.edit("by-hand.toml", "joints.pbush-8 = { properties = [8], axis = \"z\" }", "");
    home.edit("by-hand.toml", "pbush-7 = { properties = [7]", "all = { properties = [7, 8]");
    let mut bench = open(&home, "by-hand.toml");
    bench.shows("\tjl ", "pbush-7 2 CBUSH no");
    let kept = table("all = { properties = [8], axis = 'z' }");
    assert_eq!(table(bench.session_text())["joints"], kept.into());
    bench.shows("h", "mixed");
    bench.shows("  5", "[ ] joints");
}

#[test]
fn springs_without_a_property_are_made_joints_by_their_ids() {
    let home = home();
    let mut bench = open(&home, "chain.bdf");
    bench.shows("jljlg3\ndf\tk", "CELAS2");
    bench.shows("h ", "CELAS2  yes");
    assert!(!bench.screen(SMALL).contains("│along"));
    let session = table(bench.session_text());
    let groups: Vec<_> = session["joints"].as_table().unwrap().values().collect();
    assert_eq!(groups, [&table("elements = [1, 2]").into()]);
    bench.shows("5", "Receptance at sensor 1");
    bench.shows("1 5", "[ ] joints");
}

#[test]
#[ignore = "reads the public files"]
fn a_public_aircraft_s_hinges_are_made_joints_in_the_workbench() {
    let deck = data("nastran/corpus/maewing1/sol103_mAEWing1_FEMv5p1.bdf");
    let mut bench = Headless::open(deck.as_ref()).unwrap();
    bench.shows("", "SI assumed");
    bench.shows("jllljlg2091\nf", "3.061 m");
    bench.shows("\t jl", "pbush-10000 6 CBUSH yes, y");
    // Nastran has 7.949976 Hz. The hinges are all but rigid, so their slip moves nothing.
    bench.shows("2", "7.9500 Hz");
    bench.shows("5", "the joints hardly move this peak");
    let tall = bench.screen((80, 36));
    assert!(tall.contains("past knee         100 %"), "{tall}");
    survives_any_size(&mut bench, "15");
}

#[test]
fn units_and_damping_are_typed_and_a_bad_one_is_explained() {
    let home = home();
    let mut bench = open(&home, "lap.bdf");
    bench.shows("j\nmm\n", "units of length and of force");
    bench.shows("\x1b\nkg, N\n", "`kg` is no unit");
    bench.shows("\x1b\nin, lbf\n", "7.112 m");
    bench.shows("j\n1.5 %\nj\n1, 3\n", "1, 3");
    let ratios = table("ratios = [{ mode = 1, ratio = '1.5 %' }, { mode = 3, ratio = '1.5 %' }]");
    assert_eq!(table(bench.session_text())["damping"], ratios.into());
}

#[test]
fn units_that_nobody_gave_are_said_to_be_assumed_beside_the_curve() {
    let home = home();
    let mut bench = open(&home, "chain.bdf");
    bench.shows("jjlg3\ndf\t ", "guess");
    bench.shows("5", "Receptance at sensor 1");
    bench.shows("", "taken to be in m and N");
}

#[test]
fn a_direction_in_which_nothing_can_move_or_slip_is_warned_of() {
    let home = home();
    // Grid 3 is free only along the diagonal of x and y.
    home.edit(
        "chain.bdf",
        "GRID,3,,2.,0.,0.,,",
        "CORD2R,9,,0.,0.,0.,0.,0.,1.\n,1.,1.,0.\nGRID,3,,2.,0.,0.,9,",
    );
    let mut bench = open(&home, "chain.bdf");
    bench.shows("g3\nn", "along sensor 1, so it reads zero");
    bench.press("ndndn");
    assert!(!bench.screen(SMALL).contains("reads zero"));
    bench.shows(":sensors.1.direction = [1, -1, 0]\n", "along sensor 2, so it reads zero");
    bench.shows("u\t ", "yes, y");
    bench.shows("jjjh", "pbush-5 has no stiffness across x");
}

#[test]
fn every_view_of_a_deck_survives_any_size_before_and_after_it_is_set_up() {
    let home = home();
    survives_any_size(&mut open(&home, "lap.bdf"), "12");
    survives_any_size(&mut open(&home, "by-hand.toml"), "15");
}

#[test]
fn init_lists_the_candidates_and_its_comments_make_a_whole_session() {
    let home = home();
    let written = home.json("init --from lap.bdf --set deck.length_unit=1mm");
    let first = json!({
        "name": "pbush-7", "card": "CBUSH", "count": 2, "properties": [7], "elements": [],
        "stiffness": [2e4, 2e4, 1e5, 1e5, 1e5, 1e3],
    });
    assert_eq!((&written["candidates"][0], list(&written["candidates"]).len()), (&first, 2));
    let text = home.read("session.toml");
    assert!(text.contains("file = \"lap.bdf\"") && !text.contains("assumed"), "{text}");

    let is_key = |line: &&str| line.starts_with('[') || line.contains(" = ");
    let lines = text.lines().map(|line| line.strip_prefix("# ").filter(is_key).unwrap_or(line));
    home.write("session.toml", lines.collect::<Vec<_>>().join("\n"));
    let peak = |line: &str| home.branch(&format!("frf {line} --level 10"))["peak"].take();
    let same_grids = "by-hand.toml --set force.grid=241 --set sensors.0.grid=241 --harmonics auto";
    assert_eq!(peak("session.toml"), peak(same_grids));
}

#[test]
fn init_says_what_it_assumes_and_writes_nothing_for_what_is_no_deck() {
    let home = home();
    assert!(home.failure("init other --from lap.bdf", 0).contains("taken to be in m and N"));
    assert!(!list(&home.json("modes other/session.toml")["frequencies_hz"]).is_empty());

    home.edit("lap.bdf", "GRID,241", "GRID,242");
    for (file, cause) in
        [("by-hand.toml", "no Nastran deck"), ("lap.bdf", "241"), ("lost.bdf", "lost.bdf")]
    {
        assert!(home.failure(&format!("init bad --from {file}"), 2).contains(cause), "{file}");
    }
    assert!(!home.path("bad").exists());
}
