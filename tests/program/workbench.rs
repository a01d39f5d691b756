//! The workbench, driven through a pseudo-terminal.

use crate::support::terminal::Terminal;
use crate::support::*;
use std::time::Duration;

fn lap_joint() -> Home {
    let home = Home::new();
    home.write("lap.toml", session_text("lap-joint"));
    home
}

#[test]
fn a_full_tour_of_the_panel() {
    let home = Home::new();
    let mut terminal = Terminal::open(&home, "", &[]);
    terminal.expect("", &["[1 Model]", "18,804", "4.46175 kg"]);
    terminal.expect("2", &["23.9868", "24.700", " fresh "]);
    terminal.expect("\t", &["Mode 1, 23.987 Hz"]);
    terminal.expect("3", &["RMS after", "a apply"]);
    terminal.expect("4", &["steady loop", "16.46 nm"]);
    terminal.expect("5", &["Receptance at sensor 13", "-8.63 %", " fresh "]);
    terminal.expect("e", &["export to"]);
    terminal.expect("curves\r", &["wrote curves.csv"]);
    assert_eq!(list(&home.json("inspect curves.uff")["frfs"]).len(), 14);
    assert!(
        home.read("curves.svg").starts_with("<svg")
            && home.read("curves.vtk").contains("deformation_in_knees")
            && home.read("curves.csv").contains("jenkins,95.5")
    );
    terminal.expect("\t", &["Slip at 95.5"]);
    terminal.expect("x", &["[6 Time]", "integrating", "Newmark"]);
    terminal.expect("\x1b", &[" stopped "]);
    terminal.expect("7", &["joint receptance", "unfit", "residual all", " fresh "]);
    terminal.expect("?", &["pin the curve"]);
    terminal.expect(" q", &[]);
    assert!(terminal.finish() && terminal.is_restored());
}

#[test]
fn it_follows_a_resize_and_then_sends_nothing() {
    let home = lap_joint();
    let mut terminal = Terminal::open(&home, "lap.toml", &[("LANG", "C"), ("NO_COLOR", "1")]);
    terminal.expect("5", &["Receptance", " fresh "]);
    for (columns, rows) in [(20, 5), (2, 2), (180, 50)] {
        terminal.resize(columns, rows);
        terminal.listen(Duration::from_millis(200));
    }
    terminal.expect("", &["Receptance", "Slip at", "Peak shift against level", " fresh "]);
    while terminal.listen(Duration::from_millis(500)) {}
    assert!(!terminal.listen(Duration::from_secs(2)));
    assert!(
        terminal.received.is_ascii()
            && !String::from_utf8_lossy(&terminal.received).contains("38;5;")
    );
}

#[test]
fn results_and_unsaved_edits_outlive_a_hang_up_and_a_kill() {
    for signal in ["HUP", "KILL"] {
        let home = lap_joint();
        let mut terminal = Terminal::open(&home, "lap.toml", &[]);
        terminal.expect("j\r15 mm\r6r", &["steady", " fresh "]);
        terminal.signal(signal);
        terminal.finish();
        // This view computes nothing unasked, so what it shows was stored.
        let mut terminal = Terminal::open(&home, "lap.toml", &[]);
        terminal.expect("", &["unsaved edits are back", "15 mm"]);
        terminal.expect("6", &["steady", " fresh "]);
        assert_eq!(home.read("lap.toml"), session_text("lap-joint"));
        terminal.expect("qy", &[]);
        assert!(
            terminal.finish()
                && home.read("lap.toml").contains("mesh_size = \"15 mm\"")
                && home.files_in("state").is_empty()
        );
    }
}

#[test]
fn the_terminal_is_given_back_on_suspend_and_on_sigterm() {
    let home = lap_joint();
    let mut terminal = Terminal::open(&home, "lap.toml", &[]);
    terminal.expect("", &[" fresh "]);
    terminal.expect("\x1a", &[]);
    terminal.wait_until("normal screen", Terminal::is_restored);
    while !terminal.screen().contains("[1 Model]") {
        terminal.signal("CONT");
        terminal.listen(Duration::from_millis(100));
    }
    terminal.expect("2", &["[2 Spectra]"]);
    terminal.signal("TERM");
    assert!(!terminal.finish() && terminal.is_restored());
}

#[test]
fn an_outside_edit_arrives_by_itself_and_a_sharded_run_opens() {
    let home = lap_joint();
    let mut terminal = Terminal::open(&home, "lap.toml", &[]);
    terminal.expect("", &["10 mm", " fresh "]);
    home.write("lap.toml", session_text("lap-joint").replace("\"10 mm\"\n", "\"25 mm\"\n"));
    terminal.expect("", &["25 mm", "read again"]);
    ["1/2", "2/2"].into_iter().for_each(|shard| {
        drop(home.json(&format!("run lap.toml --out study --stages frf,transient --shard {shard}")))
    });
    terminal.expect("ostudy\r6", &["session", "steady", " fresh "]);
}

#[test]
fn the_companions_of_a_matrix_are_watched() {
    let home = Home::new();
    home.copy_fixture("matrices/calculix", "");
    let mut terminal = Terminal::open(&home, "brick.sti", &[]);
    terminal.expect("", &["[1 Model]", " fresh "]);
    home.write("brick.dof", "15.1\n");
    terminal.expect("", &["names 1 rows"]);
}

#[test]
fn a_session_asks_once_for_its_library_and_a_rebuilt_one_reloads() {
    let home = Home::new();
    let first = plugins::standard("tanh");
    let second = plugins::standard("cubic");
    std::fs::copy(first, home.path("law.so")).unwrap();
    home.write(
        "s.toml",
        session_text("duffing").replace("version = 1", "version = 1\nplugins = ['law.so']"),
    );
    let mut terminal = Terminal::open(&home, "s.toml", &[]);
    terminal.expect("", &["native code"]);
    terminal.expect("y4\t\t", &["law.so"]);
    terminal.expect("q", &[]);
    terminal.finish();

    let mut terminal = Terminal::open(&home, "s.toml", &[]);
    terminal.expect("5", &["Receptance", " fresh "]);
    terminal.expect("1", &["[1 Model]"]);
    std::fs::copy(second, home.path("law.so")).unwrap();
    terminal.expect("", &["a plugin changed", "5 FRF~"]);
    home.write("law.so", "junk");
    terminal.expect("5", &["Receptance", "law.so", " fresh "]);
}

#[test]
fn a_crashing_plugin_leaves_the_terminal_and_the_finished_results() {
    let home = lap_joint();
    let library = plugins::faulty("segfaults");
    let line =
        format!("lap.toml --plugin {} --set frf.laws=['jenkins','segfaults']", library.display());
    let mut terminal = Terminal::open(&home, &line, &[]);
    terminal.expect("6r", &["steady", " fresh "]);
    terminal.expect("5jl", &[]);
    assert!(
        !terminal.finish() && terminal.is_restored() && terminal.screen().contains("segfaults"),
        "{}",
        terminal.screen()
    );
    Terminal::open(&home, &line, &[]).expect("6", &["steady", " fresh "]);
}

#[test]
fn a_watch_outlives_its_folder() {
    let home = Home::new();
    let build = |law: &str| {
        std::fs::create_dir_all(home.path("target/release")).unwrap();
        std::fs::copy(plugins::standard(law), home.path("target/release/law.so")).unwrap();
    };
    build("tanh");
    let line = format!("{} --plugin target/release/law.so", session("duffing"));
    let mut terminal = Terminal::open(&home, &line, &[]);
    terminal.expect("5", &["Receptance", " fresh "]);
    terminal.expect("1", &["[1 Model]"]);
    std::fs::remove_dir_all(home.path("target")).unwrap();
    terminal.expect("", &["does not exist"]);
    build("cubic");
    terminal.expect("", &["a plugin changed", "5 FRF~"]);
}

#[test]
fn every_tab_shows_a_run_of_the_first_release_whose_inputs_are_gone() {
    let home = Home::new();
    home.copy_fixture("runs-0.1.0/measured", "old");
    home.edit("old/session.toml", "/tmp/study", "gone");
    let before = home.state_of("old");
    let mut terminal = Terminal::open(&home, "old", &[]);
    terminal.expect("", &["[1 Model]", "DOFs", " fresh "]);
    for (tab, text) in [
        ("2", "synthetic"),
        ("3", "RMS after"),
        ("4", "slip knee"),
        ("5", "Receptance"),
        ("6", "steady"),
        ("7", "residual all"),
    ] {
        terminal.expect(tab, &[&format!("[{tab} "), text, "OLDER", " older "]);
    }
    terminal.expect("5jl", &["version-1", "Receptance", "OLDER"]);
    assert!(home.state_of("old") == before && home.files_in("cache").is_empty());
}

#[test]
fn an_older_result_is_computed_again_on_request_and_outside_the_run() {
    let home = Home::new();
    home.copy_fixture("runs-0.1.0/patches", "old");
    let before = home.state_of("old");
    let mut terminal = Terminal::open(&home, "old", &[]);
    terminal.expect("5", &["Receptance", "OLDER", "r computes it again"]);
    assert!(home.files_in("cache").is_empty());
    terminal.expect("r", &["Receptance", " fresh "]);
    assert!(!terminal.screen().contains("OLDER") && home.state_of("old") == before);
}
