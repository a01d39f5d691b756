//! The views of each analysis: its panels, its JSON and its section of the report.

pub(crate) mod backbone;
pub(crate) mod calibration;
pub(crate) mod contact;
pub(crate) mod frf;
pub(crate) mod joints;
pub(crate) mod model;
mod ordinate;
pub(crate) mod projection;
pub(crate) mod reduce;
pub(crate) mod shape;
pub(crate) mod spectra;
pub(crate) mod sweep;
pub(crate) mod test;
pub(crate) mod time;
pub(crate) mod verify;
pub(crate) mod versions;

pub(crate) use ordinate::Ordinate;

use super::panel::Spot;
use crate::numerics::vector;
use std::sync::Arc;

/// The report shows at most this many maps of a kind.
const MOST_MAPS: usize = 6;

/// A horizontal line over the span of `across`.
fn level_line(height: f64, across: impl IntoIterator<Item = f64>) -> [Spot; 2] {
    vector::span(across).map(|end| [end, height])
}

/// Those that pass a test, in their order.
fn those<T>(results: &[Arc<T>], is_kept: impl Fn(&T) -> bool) -> Vec<Arc<T>> {
    results.iter().filter(|result| is_kept(result)).cloned().collect()
}
