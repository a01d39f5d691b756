//! Runs the program as a user would, in a home of its own.

pub mod plugins;
pub mod screen;
#[cfg(unix)]
pub mod terminal;

use serde_json::Value;
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::time::SystemTime;

pub const PROGRAM: &str = env!("CARGO_BIN_EXE_jointbench");
pub const ROOT: &str = env!("CARGO_MANIFEST_DIR");

pub struct Home(tempfile::TempDir);

pub fn session(name: &str) -> String {
    format!("{ROOT}/sessions/{name}.toml")
}

pub fn session_text(name: &str) -> String {
    std::fs::read_to_string(session(name)).unwrap()
}

/// The lap joint on a coarse mesh, with these tables in place of its own. `key = false` removes one.
pub fn lap_joint_with(tables: &str) -> String {
    let mut session: toml::Table = session_text("lap-joint").parse().unwrap();
    let usual = "model.mesh_size = '20 mm'\nfrf = { laws = ['jenkins'], modes = [2], levels = [3], harmonics = [1, 3] }";
    session.extend(usual.parse::<toml::Table>().unwrap());
    session.extend(tables.parse::<toml::Table>().unwrap());
    session.retain(|_, value| value.as_bool() != Some(false));
    session.to_string()
}

/// The point of a branch at a frequency, where its band starts or ends.
pub fn point_at(branch: &Value, frequency_hz: f64) -> &Value {
    let is_there =
        |point: &&Value| (number(&point["frequency_hz"]) / frequency_hz - 1.0).abs() < 1e-9;
    list(&branch["points"])
        .iter()
        .find(is_there)
        .unwrap_or_else(|| panic!("no point at {frequency_hz} Hz"))
}

/// A public file; see the README.
pub fn data(name: &str) -> String {
    format!(
        "{}/{name}",
        std::env::var("JOINTBENCH_TEST_DATA").expect("JOINTBENCH_TEST_DATA names the data folder")
    )
}

impl Home {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), contents).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    pub fn environment(&self) -> Vec<(&'static str, PathBuf)> {
        let folders = [
            ("HOME", ""),
            ("XDG_CACHE_HOME", "cache"),
            ("XDG_DATA_HOME", "data"),
            ("XDG_STATE_HOME", "state"),
        ];
        folders
            .into_iter()
            .map(|(name, folder)| (name, self.path(folder)))
            .chain([("LANG", "C.UTF-8".into())])
            .collect()
    }

    /// `line` is split at spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command
            .args(line.split_whitespace())
            .env_clear()
            .envs(self.environment())
            .current_dir(self.0.path());
        command
    }

    pub fn run(&self, line: &str) -> Output {
        self.command(line).output().unwrap()
    }

    /// For what needs a shell around the program.
    pub fn shell(&self, script: &str) -> Output {
        let mut shell = Command::new("sh");
        shell.args(["-c", script]).envs(self.environment()).current_dir(self.0.path());
        shell.output().unwrap()
    }

    pub fn json(&self, line: &str) -> Value {
        let output = self.run(&format!("{line} --json"));
        assert!(
            output.status.success(),
            "`{line}` failed: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        serde_json::from_slice(&output.stdout).unwrap()
    }

    /// The first branch of `frf` or `backbone`.
    pub fn branch(&self, line: &str) -> Value {
        self.json(line)["branches"][0].take()
    }

    /// The message of a command that must end with this status.
    pub fn failure(&self, line: &str, status: i32) -> String {
        let output = self.run(line);
        let message = String::from_utf8_lossy(&output.stderr).into_owned();
        assert_eq!(output.status.code(), Some(status), "`{line}`: {message}");
        message
    }

    /// Copies a folder of `tests/fixtures`.
    pub fn copy_fixture(&self, fixture: &str, to: &str) {
        let from = Path::new(ROOT).join("tests/fixtures").join(fixture);
        for file in files_under(&from) {
            let copy = self.path(to).join(file.strip_prefix(&from).unwrap());
            std::fs::create_dir_all(copy.parent().unwrap()).unwrap();
            std::fs::copy(&file, copy).unwrap();
        }
    }

    /// Replaces text that must be there.
    #[track_caller]
    pub fn edit(&self, name: &str, old: &str, new: &str) {
        assert!(self.read(name).contains(old), "no `{old}` in {name}");
        self.write(name, self.read(name).replace(old, new));
    }

    /// Each file's time of writing and contents.
    pub fn state_of(&self, folder: &str) -> BTreeMap<PathBuf, (SystemTime, Vec<u8>)> {
        let state = |path: PathBuf| {
            let state =
                (path.metadata().unwrap().modified().unwrap(), std::fs::read(&path).unwrap());
            (path, state)
        };
        self.files_in(folder).into_iter().map(state).collect()
    }

    pub fn files_in(&self, folder: &str) -> Vec<PathBuf> {
        files_under(&self.path(folder))
    }
}

fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries =
        std::fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.path());
    entries.flat_map(|path| if path.is_dir() { files_under(&path) } else { vec![path] }).collect()
}

#[track_caller]
pub fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}

#[track_caller]
pub fn list(value: &Value) -> &[Value] {
    value.as_array().unwrap_or_else(|| panic!("{value} is no list"))
}

pub fn numbers(value: &Value) -> Vec<f64> {
    list(value).iter().map(number).collect()
}

#[track_caller]
pub fn assert_near(value: f64, reference: f64, tolerance: f64) {
    assert!(
        (value - reference).abs() <= tolerance,
        "{value} is not within {tolerance} of {reference}"
    );
}

#[track_caller]
pub fn assert_relative(values: &[f64], references: &[f64], tolerance: f64) {
    assert!(values.len() >= references.len(), "{values:?} is shorter than {references:?}");
    values.iter().zip(references).for_each(|(value, reference)| {
        assert_near(*value, *reference, tolerance * reference.abs())
    });
}

pub fn warns_of(result: &Value, text: &str) -> bool {
    list(&result["warnings"]).iter().any(|warning| warning.as_str().unwrap().contains(text))
}
