//! The session as text: reading it with useful errors, finding keys, and editing in place.

use super::schema::{Schema, VERSION};
use crate::error::{Error, Result, suggest};
use std::ops::Range;
use toml_edit::{Array, ArrayOfTables, Document, DocumentMut, InlineTable, Item, Table, Value};

/// Serde's words, and the user's for the same.
const REWORDINGS: [(&str, &str); 5] = [
    ("invalid type: ", "cannot use "),
    ("invalid value: ", "cannot use "),
    (", expected ", "; give "),
    ("a sequence", "a list in [ ]"),
    ("usize", "a whole number of zero or more"),
];

pub(super) fn deserialise(text: &str) -> Result<Schema> {
    let document = Document::parse(text).map_err(|error| {
        let message = format!(
            "this is not valid TOML: {}; text and numbers with units go in straight double quotes",
            error.message()
        );
        error_at(text, error.span(), message)
    })?;
    // The version comes first, because another version's keys would only confuse.
    check_version(text, document.get("version"))?;
    toml::from_str(text).map_err(|error| error_at(text, error.span(), explain(error.message())))
}

fn check_version(text: &str, version: Option<&Item>) -> Result<()> {
    let span = version.and_then(Item::span);
    match version.and_then(Item::as_integer) {
        Some(VERSION) => Ok(()),
        Some(number) if number > VERSION => {
            let message = format!(
                "this session is newer than version {VERSION}, which this program reads; update jointbench"
            );
            Err(error_at(text, span, message))
        }
        _ => {
            let message =
                format!("a session starts with `version = {VERSION}`; put that line first");
            Err(error_at(text, span.or(Some(0..0)), message))
        }
    }
}

/// Bad input on the line where `span`, in bytes of `text`, starts.
fn error_at(text: &str, span: Option<Range<usize>>, message: String) -> Error {
    match span {
        Some(span) => Error::input(message).at_line(line_at(text, span.start)),
        None => Error::input(message),
    }
}

/// Rewrites serde's messages in the user's terms.
fn explain(message: &str) -> String {
    let quoted: Vec<&str> = message.split('`').skip(1).step_by(2).collect();
    match quoted.as_slice() {
        [name, valid @ ..] if message.starts_with("unknown field") => {
            format!("unknown key `{name}`; {}", suggest(name, valid))
        }
        [name, valid @ ..] if message.starts_with("unknown variant") => {
            format!("unknown value `{name}`; {}", suggest(name, valid))
        }
        [name] if message.starts_with("missing field") => {
            format!("the key `{name}` is missing from this table; add it")
        }
        _ => REWORDINGS
            .iter()
            .fold(message.to_owned(), |message, (from, to)| message.replace(from, to)),
    }
}

fn line_at(text: &str, offset: usize) -> usize {
    1 + text.bytes().take(offset).filter(|&byte| byte == b'\n').count()
}

fn child<'a>(item: &'a Item, segment: &str) -> Option<&'a Item> {
    item.get(segment).or_else(|| item.get(segment.parse::<usize>().ok()?))
}

/// The line of a dotted key, or of the nearest table above it that the text has.
pub(super) fn line_of(text: &str, key: &str) -> Option<usize> {
    let document = Document::parse(text).ok()?;
    let items = key.split('.').scan(document.as_item(), |item, segment| {
        *item = child(item, segment)?;
        Some(*item)
    });
    items.filter_map(Item::span).last().map(|span| line_at(text, span.start))
}

/// A value as a user would type it: lists with commas, and no quotes or brackets.
pub(crate) fn value_text(text: &str, key: &str) -> Option<String> {
    fn plain(value: &Value) -> String {
        match value {
            Value::String(text) => text.value().clone(),
            Value::Array(list) => list.iter().map(plain).collect::<Vec<_>>().join(", "),
            other => other.clone().decorated("", "").to_string(),
        }
    }
    let document = Document::parse(text).ok()?.into_mut();
    key.split('.').try_fold(document.as_item(), child)?.as_value().map(plain)
}

/// What a user typed: a number or a truth value if it reads as one, and otherwise text.
pub(crate) fn parse_value(text: &str) -> Value {
    let text = text.trim();
    let is_plain = |value: &Value| value.is_integer() || value.is_float() || value.is_bool();
    text.parse::<Value>()
        .ok()
        .filter(is_plain)
        .or_else(|| text.parse::<f64>().ok().map(Value::from))
        .unwrap_or_else(|| text.into())
}

pub(crate) fn parse_list(text: &str) -> Value {
    Value::Array(
        text.split(',').filter(|item| !item.trim().is_empty()).map(parse_value).collect::<Array>(),
    )
}

/// Reads `key = value`, with the value in TOML or as plain text. No value removes the key.
pub(crate) fn assignment(text: &str) -> Result<(String, Option<Value>)> {
    let (key, value) = text
        .split_once('=')
        .ok_or_else(|| Error::input("give a key and a value, as in frf.samples=128"))?;
    let value = match value.trim() {
        "" => None,
        value => Some(value.parse().unwrap_or_else(|_| parse_value(value))),
    };
    Ok((key.trim().to_owned(), value))
}

pub(crate) fn edited(text: &str, edits: &[(String, Option<Value>)]) -> Result<String> {
    let mut document: DocumentMut =
        text.parse().map_err(|error: toml_edit::TomlError| Error::input(error.message()))?;
    for (key, value) in edits {
        let segments: Vec<&str> = key.split('.').collect();
        set(document.as_item_mut(), &segments, value.clone()).ok_or_else(|| {
            Error::input(format!("`{key}` cannot be set in this session; edit the file"))
        })?;
    }
    Ok(document.to_string())
}

/// Sets or removes the key of these `segments`. `None` if the document has no place for it.
fn set(parent: &mut Item, segments: &[&str], value: Option<Value>) -> Option<()> {
    let (&segment, rest) = segments.split_first()?;
    if child(parent, segment).is_none() {
        if value.is_none() {
            return Some(());
        }
        add_child(parent, segment, rest)?;
    }
    if rest.is_empty() && value.is_none() {
        match parent {
            Item::ArrayOfTables(tables) => drop(tables.remove(segment.parse().ok()?)),
            Item::Value(Value::Array(list)) => drop(list.remove(segment.parse().ok()?)),
            _ => drop(parent.as_table_like_mut()?.remove(segment)?),
        }
        return Some(());
    }
    let item = if parent.is_table_like() {
        parent.get_mut(segment)?
    } else {
        parent.get_mut(segment.parse::<usize>().ok()?)?
    };
    match value {
        Some(mut value) if rest.is_empty() => {
            // The old value's decoration holds its spacing and its comment.
            if let Some(old) = item.as_value() {
                *value.decor_mut() = old.decor().clone();
            }
            *item = Item::Value(value);
            Some(())
        }
        value => set(item, rest, value),
    }
}

/// Adds the child `segment`, of the kind that the rest of the key calls for.
fn add_child(parent: &mut Item, segment: &str, rest: &[&str]) -> Option<()> {
    match parent {
        Item::ArrayOfTables(tables) => tables.push(Table::new()),
        Item::Value(Value::Array(list)) => list.push(InlineTable::new()),
        Item::Table(table) if rest.first().is_some_and(|next| next.parse::<usize>().is_ok()) => {
            table.insert(segment, Item::ArrayOfTables(ArrayOfTables::new()));
        }
        Item::Table(table) if !rest.is_empty() => {
            let mut inner = Table::new();
            inner.set_implicit(true);
            table.insert(segment, Item::Table(inner));
        }
        _ => {
            let placeholder = if rest.is_empty() {
                toml_edit::value(0)
            } else {
                toml_edit::value(InlineTable::new())
            };
            parent.as_table_like_mut()?.insert(segment, placeholder);
            if let Some(table) = parent.as_inline_table_mut() {
                table.fmt();
            }
        }
    }
    Some(())
}

#[test]
fn a_value_that_was_set_is_shown_as_typed() {
    let edit = assignment("laws.jenkins.parameters.retained = 0.1").unwrap();
    let text = edited("version = 1\n", &[edit]).unwrap();
    assert_eq!(value_text(&text, "laws.jenkins.parameters.retained").as_deref(), Some("0.1"));
}
