//! This program's own exports of plots: a series, and then one column for each axis, headed by its unit.

use crate::error::{Error, Result};
use crate::formats::notes::quote;
use crate::formats::units;

/// The curves that a plot of a backbone holds only for reference.
pub(super) const REFERENCE_LINES: [&str; 2] = ["linear", "saturated"];

/// The headings that such a plot would have as a table; `None` for any other header.
pub(super) fn headings(header: &[String]) -> Result<Option<Vec<String>>> {
    let [first, across, up] = header else { return Ok(None) };
    if first != "series" || across.contains(['(', '[']) {
        return Ok(None);
    }
    let frequency = "frequency (Hz)".to_owned();
    let [across, up] = if across == "Hz" && units::response(up).is_some() {
        [frequency, format!("magnitude ({up})")]
    } else if up == "Hz" && units::motion(across).is_some() {
        [format!("amplitude ({across})"), frequency]
    } else if across == "Hz" || up == "Hz" {
        return Err(not_measurements(across, up));
    } else {
        return Ok(None);
    };
    Ok(Some(vec!["run".into(), across, up]))
}

/// An envelope has the axes of a record.
pub(super) fn check_record(headings: &[String], data: &str) -> Result<()> {
    match headings {
        [_, _, _] if data.starts_with("amplitude,") => Err(Error::input(
            "this is the export of an envelope, which holds no vibration; export the record, by a name that ends in .record.csv",
        )),
        _ => Ok(()),
    }
}

fn not_measurements(across: &str, up: &str) -> Error {
    Error::input(format!(
        "this is the export of a plot of {} against {}, which is no FRF or backbone; export a response as .uff, or a backbone as .points.csv",
        quote(up),
        quote(across)
    ))
}
