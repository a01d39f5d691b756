//! What a command shows of its results.

use super::export::Attachment;
use super::panel::Panel;
use super::report::Reported;
use crate::error::Result;
use crate::progress::Progress;
use crate::study::Study;
use serde_json::Value;
use std::sync::Arc;

#[derive(Default)]
pub(crate) struct Outcome {
    /// What `--json` prints in place of the panels.
    pub document: Value,
    pub panels: Vec<Panel>,
    /// What `--export` writes, if it is not the first panel.
    pub exported: Option<Panel>,
    pub attachments: Vec<Attachment>,
    pub warnings: Vec<String>,
    /// Something that was computed only to be shown did not run to its end.
    pub is_incomplete: bool,
}

/// The parts of an [`Outcome`] that will be looked at.
#[derive(Clone, Copy)]
pub(crate) struct Wanted {
    pub document: bool,
    pub panels: bool,
}

/// An analysis whose command traces one branch for each case of the session, and shows them all.
pub(crate) trait Traced: Reported {
    fn cases(study: &Study) -> Vec<Self>;
    /// Whether the branch ran to its end.
    fn is_complete(result: &Self::Output) -> bool;
    fn warnings(results: &[Arc<Self::Output>]) -> Vec<String>;
    /// The document, the panels and the exports, and any warnings about those.
    fn show(
        study: &Study,
        results: &[Arc<Self::Output>],
        wanted: Wanted,
        progress: &Progress,
    ) -> Result<Outcome>;
}
