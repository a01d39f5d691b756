//! A fault in a formula, and the character at which it lies.

use super::Definition;
use std::fmt;
use unicode_width::UnicodeWidthStr;

/// The characters shown on each side of the caret.
const CONTEXT: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Part {
    /// A name or a value, and no expression.
    Definition,
    Force,
    /// The normal force of a contact law.
    Normal,
    /// The rule of the state with this index.
    State(usize),
}

/// A fault as the parser sees it, which does not say in which formula it lies.
pub(super) struct Fault {
    /// In characters from the start of the expression.
    pub offset: usize,
    pub cause: String,
}

/// Displays as a sentence, then the expression with a caret beneath.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct FormulaError {
    pub part: Part,
    /// In characters from the start of the expression.
    pub offset: usize,
    pub cause: String,
    place: String,
    text: String,
}

impl FormulaError {
    pub(super) fn new(definition: &Definition, part: Part, text: &str, fault: Fault) -> Self {
        let law = format!("the law `{}`", definition.name.escape_debug());
        let place = match part {
            Part::Definition => law,
            Part::Force => format!("the force of {law}"),
            Part::Normal => format!("the normal force of {law}"),
            Part::State(index) => format!("the state `{}` of {law}", definition.states[index].name),
        };
        let text = text.replace(char::is_control, " ");
        Self { part, offset: fault.offset, cause: fault.cause, place, text }
    }
}

impl fmt::Display for FormulaError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.part == Part::Definition {
            return write!(out, "in {}: {}", self.place, self.cause);
        }
        let skipped = self.offset.saturating_sub(CONTEXT);
        let before: String = self.text.chars().take(self.offset).skip(skipped).collect();
        let after: String = self.text.chars().skip(self.offset).take(CONTEXT).collect();
        writeln!(out, "in {}, at character {}: {}", self.place, self.offset + 1, self.cause)?;
        write!(out, "  {before}{after}\n  {}^", " ".repeat(before.width()))
    }
}
