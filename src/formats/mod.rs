//! Readers and writers, one format a module. Imports run one way, down this list:
//!
//! - `kind` and `modal_test` choose among the formats;
//! - `nastran`, `matrix`, `csv`, `uff`, `arrays`, `workbook` and `vtk` are the formats, and `foreign` names those not read;
//! - `bulk` and `records` read what several formats share, as the user's `reading` says;
//! - `measurements` and `signals` hold the data of a test, in the `units` of SI;
//! - `frame`, `notes`, `number` and `text` know no format.

mod arrays;
mod bulk;
pub(crate) mod csv;
mod foreign;
mod frame;
pub(crate) mod kind;
pub(crate) mod matrix;
pub(crate) mod measurements;
pub(crate) mod modal_test;
pub(crate) mod nastran;
mod notes;
mod number;
pub(crate) mod reading;
mod records;
pub(crate) mod signals;
pub(crate) mod text;
pub(crate) mod uff;
pub(crate) mod units;
pub(crate) mod vtk;
mod workbook;

#[cfg(test)]
mod tests;
