//! Universal files: geometry, modes, frequency response functions, spectra and time records.

mod axis;
mod codes;
mod dataset;
mod file_units;
mod function;
mod geometry;
mod modes;
mod record;
mod signals;
mod write;

pub(crate) use write::write;

use super::measurements::{Measurements, Node};
use super::notes::Notes;
use super::reading::{FrameAxes, Positions, Reading};
use super::text;
use crate::error::{Error, Result};
use codes::dataset_number;
use dataset::Dataset;
use file_units::FileUnits;
use geometry::Geometry;
use std::borrow::Cow;

/// The bytes at the start of a file in which a dataset must open.
const RECOGNITION_SAMPLE: usize = 1 << 14;
/// The most notes of skipping that the message about an empty file repeats.
const LISTED_SKIPS: usize = 5;

/// Binary datasets rule out decoding the whole file, except where it is UTF-16.
fn narrow(bytes: &[u8]) -> Cow<'_, [u8]> {
    match text::wide_encoding(bytes) {
        Some(encoding) => {
            let (text, ..) = encoding.decode(bytes);
            Cow::Owned(text.into_owned().into_bytes())
        }
        None => Cow::Borrowed(bytes.strip_prefix(text::UTF_8_MARK).unwrap_or(bytes)),
    }
}

pub(super) fn recognise(bytes: &[u8]) -> bool {
    let sample = &bytes[..bytes.len().min(RECOGNITION_SAMPLE)];
    dataset::opens_in(&narrow(sample))
}

pub(super) fn parse(bytes: &[u8], reading: &Reading) -> Result<Measurements> {
    let bytes = narrow(bytes);
    let mut notes = Notes::default();
    let datasets = dataset::split(&bytes, &mut notes)?;
    // Units hold until the next 164; the first also covers whatever precedes it.
    let first_units = datasets.iter().find(|dataset| dataset.number == dataset_number::UNITS);
    let mut units = first_units.map(FileUnits::read).transpose()?;
    if units.is_none() {
        notes.add("no units (dataset 164): SI is assumed where no label says otherwise");
    }
    let mut functions = Vec::new();
    // Those of geometry, each with the file's units in a metre.
    let mut placing = Vec::new();
    for dataset in &datasets {
        match dataset.number {
            dataset_number::UNITS => units = Some(FileUnits::read(dataset)?),
            dataset_number::NODES
            | dataset_number::NODES_DOUBLE
            | dataset_number::SYSTEMS_BY_POINTS
            | dataset_number::SYSTEMS_BY_MATRIX => {
                placing.push((dataset, units.unwrap_or(FileUnits::SI).length))
            }
            dataset_number::FUNCTION => {
                functions.extend(function::read(dataset, units, &mut notes)?)
            }
            // Modes need the nodes' axes, so they are read below.
            dataset_number::DATA_AT_NODES | dataset_number::ANALYSIS_DATA => {}
            dataset_number::HEADER => {}
            other => notes.add(format!("skipped dataset {other}")),
        }
    }
    let mut found = signals::sort(functions, reading, &mut notes)?;
    found.nodes = place_nodes(&placing, reading.frame_axes, reading.positions, &mut notes)?;
    found.modes = modes::read_all(&datasets, &found.nodes, &mut notes)?;
    let differs_with = |frame_axes, positions| {
        place_nodes(&placing, frame_axes, positions, &mut Notes::default())
            .is_ok_and(|own| own != found.nodes)
    };
    if reading.positions == Positions::Global && differs_with(reading.frame_axes, Positions::Local)
    {
        notes.add("dataset 2411 names local systems, but by the standard its positions are global; if they are local, as from SDynPy, set `positions = \"local\"` under `[measured]`");
    }
    found.depends_on_frames = [FrameAxes::Rows, FrameAxes::Columns].into_iter().any(|frame_axes| {
        [Positions::Global, Positions::Local]
            .into_iter()
            .any(|positions| differs_with(frame_axes, positions))
    });
    let is_empty = found == Measurements::default();
    found.notes = notes.finish();
    if is_empty {
        let skipped =
            found.notes.iter().filter(|note| note.starts_with("skipped")).take(LISTED_SKIPS);
        let skipped: String = skipped.map(|note| format!(", {note}")).collect();
        return Err(Error::input(format!(
            "found no nodes, modes, FRFs or records{skipped}; export datasets 15, 2411, 55, 2414 or 58"
        )));
    }
    Ok(found)
}

fn place_nodes(
    datasets: &[(&Dataset, f64)],
    frame_axes: FrameAxes,
    positions: Positions,
    notes: &mut Notes,
) -> Result<Vec<Node>> {
    let mut geometry = Geometry::new(frame_axes, positions);
    for &(dataset, units_per_metre) in datasets {
        match dataset.number {
            dataset_number::SYSTEMS_BY_POINTS => {
                geometry.read_systems_by_points(dataset, units_per_metre)?
            }
            dataset_number::SYSTEMS_BY_MATRIX => {
                geometry.read_systems_by_matrix(dataset, units_per_metre)?
            }
            _ => geometry.read_nodes(dataset, units_per_metre)?,
        }
    }
    geometry.resolve(notes)
}
