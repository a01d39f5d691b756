//! Writes the report of a run and its tables, unless the folder has richer ones.

use super::Plan;
use crate::atomic;
use crate::error::Result;
use crate::study::Study;
use crate::study::run::Placement;
use serde_json::{Map, Value};
use std::path::PathBuf;

pub(crate) struct Written {
    pub report: PathBuf,
    /// Whether every result ran to its end.
    pub is_complete: bool,
    pub warnings: Vec<String>,
}

impl Plan {
    /// With whatever any stage or shard has left in the folder.
    pub fn write_report(
        &self,
        study: &Study,
        placement: &Placement,
        faults: &[String],
    ) -> Result<Written> {
        let outputs = self.outputs(study, faults);
        let path = |name: &str| placement.path_for(name, study);
        let mut written = Written {
            report: path("report.html"),
            is_complete: outputs.is_complete,
            warnings: outputs.caveats,
        };
        // Any report of another session has been set aside by now.
        let earlier = std::fs::read(path("results.json")).ok();
        let earlier = earlier.and_then(|bytes| serde_json::from_slice(&bytes).ok());
        let mut losses =
            earlier.map(|earlier| lost_sections(&earlier, &outputs.document)).unwrap_or_default();
        if written.report.is_file() {
            losses.extend(study.imports.fault.iter().map(|_| "input files".into()));
            losses.extend((!study.has_every_law()).then(|| "plugins".into()));
        }
        if !losses.is_empty() {
            written.warnings.push(format!(
                "the report and its tables are left as they were, since they have what is now lacking ({}); run again with that, or delete report.html and results.json",
                losses.join(", ")
            ));
            return Ok(written);
        }
        let mut files = Vec::new();
        let json = ("results.json".to_owned(), format!("{}\n", Value::from(outputs.document)));
        for (name, contents) in outputs.files.into_iter().chain([json]) {
            let target = path(&name);
            if !target.ends_with(&name) {
                written
                    .warnings
                    .push(format!("{name} is an input, so the run's own is {}", target.display()));
            }
            files.push((target, contents));
        }
        atomic::write_all(&files, &study.files_read())?;
        Ok(written)
    }
}

/// The lists of `results.json` that would get shorter.
fn lost_sections(earlier: &Map<String, Value>, new: &Map<String, Value>) -> Vec<String> {
    let length = |section: Option<&Value>| section.and_then(Value::as_array).map_or(0, Vec::len);
    let is_shorter = |name: &&String| length(new.get(*name)) < length(earlier.get(*name));
    earlier.keys().filter(is_shorter).cloned().collect()
}
