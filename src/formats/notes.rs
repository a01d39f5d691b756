//! What a reader skipped or assumed.

use std::collections::BTreeMap;

/// The most characters of a user's text that a message repeats.
const QUOTED_LENGTH: usize = 40;

/// Each note is kept once, with the number of times it was made.
#[derive(Default)]
pub(super) struct Notes {
    counts: BTreeMap<String, usize>,
}

impl Notes {
    pub(super) fn add(&mut self, note: impl Into<String>) {
        *self.counts.entry(note.into()).or_default() += 1;
    }

    pub(super) fn extend(&mut self, notes: impl IntoIterator<Item = impl Into<String>>) {
        notes.into_iter().for_each(|note| self.add(note));
    }

    pub(super) fn finish(self) -> Vec<String> {
        let counted =
            |(note, count)| if count > 1 { format!("{note} ({count} times)") } else { note };
        self.counts.into_iter().map(counted).collect()
    }
}

/// A user's text, quoted and cut to a length that suits a message.
pub(super) fn quote(text: &str) -> String {
    let printable = |character: char| if character.is_control() { ' ' } else { character };
    let start: String = text.chars().take(QUOTED_LENGTH).map(printable).collect();
    let ellipsis = if text.chars().nth(QUOTED_LENGTH).is_some() { "..." } else { "" };
    format!("`{start}{ellipsis}`")
}
