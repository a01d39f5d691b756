//! Nastran decks, as finite-element models in their own units.
//!
//! `source` and `control` find the cards and the selections, `support` refuses what cannot be
//! modelled, and then one module for each family of cards adds to the model through a [`Reader`].

mod beam_properties;
mod beams;
mod bushes;
mod candidates;
mod control;
mod deck;
mod direct;
mod fasteners;
mod frames;
mod gaps;
mod grids;
mod include;
mod layout;
mod masses;
mod materials;
mod parameters;
mod patch;
mod reader;
mod rigid;
mod scalars;
mod seating;
mod sets;
mod shell_properties;
mod shells;
mod solids;
mod source;
mod spcs;
mod support;
mod table;

pub(crate) use candidates::JointCandidate;
pub(crate) use deck::Deck;

use super::notes::Notes;
use super::{bulk, foreign, text};
use crate::error::{Error, Result};
use reader::Reader;
use std::path::{Path, PathBuf};

pub(crate) fn read(path: impl AsRef<Path>) -> Result<Deck> {
    read_copy(path.as_ref(), &[])
}

/// For a deck that has been copied: its INCLUDEs read `included` in turn, whatever they name.
pub(crate) fn read_copy(path: &Path, included: &[PathBuf]) -> Result<Deck> {
    parse(&foreign::decode(&text::read_bytes(path)?, path)?, path, included)
}

/// The cards that no other kind of file has.
pub(super) fn element_names() -> impl Iterator<Item = &'static str> {
    support::READ
        .iter()
        .map(|&(name, _)| name)
        .filter(|name| name.starts_with('C') && !name.starts_with("CORD"))
}

/// `path` names the text in messages and anchors its INCLUDEs.
pub(super) fn parse(text: &str, path: &Path, copies: &[PathBuf]) -> Result<Deck> {
    let mut notes = Notes::default();
    let source = source::load(text, path, copies, &mut notes)?;
    let control = control::read(&source.case_control, &mut notes)?;
    let mut cards = bulk::cards(&source.bulk)?;
    // A parameter in the case control overrides one in the bulk data, so it comes last.
    cards.extend(bulk::cards(&control.parameters)?);
    support::check(&cards, &control, &mut notes)?;

    let mut reader = Reader::new(&cards, &control, notes)?;
    if reader.model.dofs() == 0 {
        let message = "the deck has no GRID cards; name the file that holds the mesh";
        return Err(Error::input(message).in_file(path));
    }
    spcs::read(&mut reader)?;
    shells::read(&mut reader)?;
    beams::read(&mut reader)?;
    solids::read(&mut reader)?;
    bushes::read(&mut reader)?;
    gaps::read(&mut reader)?;
    scalars::read(&mut reader)?;
    fasteners::read(&mut reader)?;
    masses::read(&mut reader)?;
    rigid::read(&mut reader)?;
    direct::read(&mut reader)?;
    reader.finish(source.included)
}
