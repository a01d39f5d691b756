//! The sessions that the manual shows.

use crate::support::*;
use std::path::Path;

fn toml_blocks() -> Vec<String> {
    let pages = std::fs::read_dir(Path::new(ROOT).join("docs")).unwrap();
    let pages = pages.map(|entry| entry.unwrap().path()).chain([Path::new(ROOT).join("README.md")]);
    let mut blocks = Vec::new();
    for page in pages.filter(|page| page.is_file()) {
        let text = std::fs::read_to_string(page).unwrap();
        let opened = text.split("```toml\n").skip(1);
        blocks.extend(opened.map(|rest| rest.split("```").next().unwrap().to_owned()));
    }
    blocks
}

/// A block that starts with the version is a whole session; any other extends the lap joint.
#[test]
fn every_session_in_the_docs_runs() {
    let home = Home::new();
    home.copy_fixture("docs", "");
    let blocks = toml_blocks();
    assert!(blocks.len() >= 8, "only {} examples were found", blocks.len());
    for block in blocks {
        println!("{block}");
        let is_whole = block.trim_start().starts_with("version");
        let mut session: toml::Table = block.parse().unwrap();
        if is_whole {
            home.write("example.toml", &block);
        } else {
            let addition =
                std::mem::replace(&mut session, session_text("lap-joint").parse().unwrap());
            if addition.contains_key("base") {
                session.remove("force");
            }
            session.extend(addition);
            home.write("example.toml", session.to_string());
        }
        assert!(!list(&home.json("modes example.toml")["frequencies_hz"]).is_empty());
        let laws = session.get("laws").and_then(toml::Value::as_table);
        for law in laws.into_iter().flat_map(toml::Table::keys) {
            home.json(&format!("frf example.toml --law {law} --mode 1 --level 1"));
        }
        if is_whole || block.contains("[damping]") || block.contains("base = {") {
            assert_eq!(home.branch("frf example.toml")["complete"], true);
        }
    }
}
