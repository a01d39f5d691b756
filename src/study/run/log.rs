//! Which results have been shown, so that those of an older solver can be named.

use super::Entry;
use crate::study::memo::lock;
use serde_json::{Value, json};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Mutex;

/// Each entry with its caveat, by kind and key.
#[derive(Default)]
pub(crate) struct Log(Mutex<BTreeMap<String, (Entry, Option<String>)>>);

impl Log {
    pub fn add(&self, entry: Entry, caveat: Option<String>) {
        if entry.is_a_result() {
            lock(&self.0).insert(format!("{} {}", entry.kind, entry.key), (entry, caveat));
        }
    }

    pub fn entries(&self) -> Vec<Entry> {
        lock(&self.0).values().map(|(entry, _)| entry.clone()).collect()
    }

    pub fn to_json(&self) -> Value {
        let described = |(entry, caveat): &(Entry, Option<String>)| {
            json!({
                "kind": entry.kind,
                "job": entry.job,
                "solver_version": entry.solver_version,
                "older_solver": caveat.is_some(),
            })
        };
        lock(&self.0).values().map(described).collect()
    }

    /// One sentence for each caveat, with the kinds of result that it applies to.
    pub fn caveats(&self) -> Vec<String> {
        let mut kinds: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for (entry, caveat) in lock(&self.0).values() {
            if let Some(caveat) = caveat {
                kinds.entry(caveat.clone()).or_default().insert(entry.kind.clone());
            }
        }
        let sentence = |(caveat, kinds): (String, BTreeSet<String>)| {
            format!("{}: {caveat}; --recompute gives today's", Vec::from_iter(kinds).join(", "))
        };
        kinds.into_iter().map(sentence).collect()
    }
}
