//! Reads a dataset's values by their gaps and signs, since exporters stray from the widths.

use crate::error::{Error, Result};
use crate::formats::notes::quote;
use crate::formats::number;
use std::str::FromStr;

/// The free text that datasets 55, 58 and 2414 carry.
pub(super) const ID_LINES: usize = 5;

const EXPONENT_DIGITS: usize = 2;

pub(super) struct Record<'a> {
    lines: std::str::Lines<'a>,
    /// The unread part of the current line.
    rest: &'a str,
    dataset: u32,
    pub line_number: usize,
}

impl<'a> Record<'a> {
    pub(super) fn new(text: &'a str, dataset: u32, line_number: usize) -> Self {
        Self { lines: text.lines(), rest: "", dataset, line_number }
    }

    pub(super) fn error(&self, cause: &str) -> Error {
        let dataset = self.dataset;
        Error::input(format!("dataset {dataset}: {cause}; mend it or export the file again"))
            .at_line(self.line_number)
    }

    /// The whole of the next line; what is left of the current one is dropped.
    pub(super) fn line(&mut self) -> Result<&'a str> {
        self.rest = "";
        self.line_number += 1;
        self.lines.next().ok_or_else(|| self.error("it ends before all its values are given"))
    }

    pub(super) fn skip_lines(&mut self, count: usize) -> Result<()> {
        for _ in 0..count {
            self.line()?;
        }
        Ok(())
    }

    pub(super) fn finish_line(&mut self) {
        self.rest = "";
    }

    pub(super) fn is_finished(&self) -> bool {
        self.rest.trim().is_empty() && self.lines.clone().all(|line| line.trim().is_empty())
    }

    pub(super) fn word(&mut self) -> Result<&'a str> {
        while self.rest.trim_start().is_empty() {
            self.rest = self.line()?;
        }
        let rest = self.rest.trim_start();
        let (word, rest) = rest.split_at(word_length(rest));
        self.rest = rest;
        Ok(word)
    }

    pub(super) fn integer<T: FromStr>(&mut self) -> Result<T> {
        let word = self.word()?;
        word.parse().map_err(|_| {
            self.error(&format!("{} is not a valid count, code or label", quote(word)))
        })
    }

    pub(super) fn to_real(&self, word: &str) -> Result<f64> {
        number::real(word)
            .or_else(|| number::real(&word.replace(',', ".")))
            .ok_or_else(|| self.error(&format!("{} is not a number", quote(word))))
    }

    pub(super) fn real(&mut self) -> Result<f64> {
        let word = self.word()?;
        self.to_real(word)
    }

    pub(super) fn reals<const COUNT: usize>(&mut self) -> Result<[f64; COUNT]> {
        let mut values = [0.0; COUNT];
        for value in &mut values {
            *value = self.real()?;
        }
        Ok(values)
    }
}

/// The trimmed text of a field of fixed width.
pub(super) fn columns(line: &str, start: usize, width: usize) -> String {
    let field: String = line.chars().skip(start).take(width).collect();
    field.trim().to_owned()
}

/// A sign starts a new value, unless it belongs to an exponent: `1.0E-05` or Fortran's `1.0-100`.
fn word_length(text: &str) -> usize {
    let mut previous = ' ';
    for (index, character) in text.char_indices() {
        if character.is_whitespace() {
            return index;
        }
        if matches!(character, '+' | '-') && previous.is_ascii_digit() {
            let after = text[index + 1..].trim_start_matches(|c: char| c.is_ascii_digit());
            if after.starts_with(['.', ',']) || !text[..index].contains('.') {
                return index;
            }
        }
        if character == '.' && text[..index].contains('.') {
            // Fields that fill their widths touch. An exponent has two digits, or else three.
            let digits = text[..index].bytes().rev().take_while(u8::is_ascii_digit).count();
            if text[..index - digits].ends_with(['+', '-']) && digits >= EXPONENT_DIGITS {
                return if digits == EXPONENT_DIGITS { index } else { index - 1 };
            }
        }
        previous = character;
    }
    text.len()
}
