//! Readers and writers, one format a module. Imports run one way, down this list:
//!
//! - `kind` and `modal_test` choose among the formats;
//! - `nastran`, `matrix`, `csv`, `uff` and `vtk` are the formats, and `foreign` names those not read;
//! - `bulk` and `units` read what several formats share;
//! - `measurements` holds the data of a modal test;
//! - `frame`, `notes`, `number` and `text` know no format.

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
pub(crate) mod text;
pub(crate) mod uff;
pub(crate) mod units;
pub(crate) mod vtk;

#[cfg(test)]
mod tests;
