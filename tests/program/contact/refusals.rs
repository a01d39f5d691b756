//! What is said of a contact that cannot work.

use super::*;

const PRESSED: &str = "{ at = [0.02, 0.01, 0.01], force = -80 }";

#[test]
fn a_preload_that_slides_or_opens_a_loose_part_is_an_error() {
    let home = Home::new();
    let pushed = format!(
        "{PRESSED}, {{ at = [0, 0.01, 0.001], part = 'block', direction = 'x', force = 50 }}"
    );
    for (loads, words) in [
        (&*pushed, "slides the whole of `foot`"),
        (&PRESSED.replace('-', ""), "opens the whole of `foot`"),
    ] {
        home.write("s.toml", block_on_a_floor("", &format!("static_loads = [{loads}]")));
        let message = home.failure("preload s.toml", 1);
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn where_springs_hold_the_part_it_is_a_warning() {
    let home = Home::new();
    for (loads, words) in [
        ("{dof=2,force=-40}", "opens the whole of `foot`"),
        ("{dof=2,force=40},{dof=1,force=90}", "slides the whole of `foot`"),
        ("", "nothing presses `foot`"),
    ] {
        let preloaded = home
            .json(&format!("preload {} --set static_loads=[{loads}]", fixture("lift-off.toml")));
        assert!(warns_of(&preloaded, words), "{}", preloaded["warnings"]);
    }
}

#[test]
fn each_mistake_is_named_with_its_line() {
    let home = Home::new();
    let sheets = [
        ("0, \"2.5 mm\"]", "0, \"25 mm\"]", "do not face each other"),
        ("\"93 mm\"", "\"160 mm\"", "do not face each other"),
        ("0, \"2.5 mm\"]", "0, 0]", "give the `direction`"),
        ("size = \"10 mm\"", "size = \"0.8 mm\"", "the limit is 2000"),
        ("between = [\"root\", \"tip\"]", "between = [\"root\", \"tips\"]", "did you mean `tip`"),
        ("normal_stiffness = \"2e11 N/m3\"", "normal_stiffness = \"2e8 N/m\"", "for each area"),
        (", friction = 0.3", "", "no `friction`"),
        (", friction = 0.3", ", friction = 0.3, law = 'jenkins'", "name a contact law"),
        ("\"135 mm\"", "\"170 mm\"", "no flat seat on `root`"),
        ("preload = \"500 N\"", "", "not tightened"),
        ("count = 2", "count = 2\nleft_out = [3]", "no bolt 3"),
        ("washer_diameter = \"10 mm\"", "washer_diameter = \"3 mm\"", "fall through"),
    ];
    let links = [
        ("normal = 2", "normal = 3", "no row 3"),
        ("normal = 2", "normal = 1", "names a row twice"),
        ("tangential_stiffness = 20000", "", "needs a `tangential_stiffness`"),
    ];
    for (name, cases) in [("sheets.toml", &sheets[..]), ("lift-off.toml", &links)] {
        for (old, new, words) in cases {
            home.write("s.toml", fixture_text(name));
            home.edit("s.toml", old, new);
            let message = home.failure("preload s.toml", 2);
            assert!(message.contains(words) && message.contains("s.toml:"), "{message}");
        }
    }
}

#[test]
fn faces_that_are_meshed_apart_are_said_to_be_taken_as_touching() {
    let home = Home::new();
    home.write("s.toml", fixture_text("sheets.toml").replace("0, \"2.5 mm\"]", "0, \"2.6 mm\"]"));
    let said = String::from_utf8(home.run("preload s.toml").stderr).unwrap();
    assert!(said.contains("lie apart by up to 0.100 mm"), "{said}");
}

#[test]
fn a_part_that_floats_in_an_open_contact_has_modes_but_no_response() {
    let home = Home::new();
    let tables = "force.at = [0.02, 0.01, 0.01]\ndamping.alpha = 1";
    home.write("s.toml", block_on_a_floor("gap = '1 mm'", tables));
    assert_eq!(home.json("modes s.toml")["rigid_body_modes"], 6);
    assert!(home.failure("frf s.toml", 2).contains("loose within the open contact `foot`"));
}
