//! Follows modes by their shapes from one model to a changed one, even on another mesh.

use super::modal;
use super::preload::Preloading;
use crate::error::Result;
use crate::fe::geometry::{GLOBAL, Point};
use crate::fe::locate::locate;
use crate::fe::model::Model;
use crate::numerics::assignment::best_assignment;
use crate::numerics::eigen::{Eigenpairs, Wanted};
use crate::numerics::{Complex, sparse};
use crate::progress::Progress;
use faer::Mat;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

/// Shapes are compared at about this many points.
const SAMPLES: usize = 200;
/// A changed model is searched up to this many times the highest tracked eigenvalue, as modes move.
const SEARCH_MARGIN: f64 = 1.2;

pub(crate) struct Tracker<'a> {
    preloading: &'a Preloading<'a>,
    /// Where shapes are read, each point with the name of its part.
    samples: Vec<(Point, String)>,
    /// Of the tracked modes in the reference model.
    shapes: Vec<Vec<Complex>>,
    highest_eigenvalue: f64,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Station {
    /// A mesh size or a stiffness.
    pub value: f64,
    pub dofs: usize,
    /// For each tracked mode: its frequency, and its MAC with the reference shape.
    pub frequencies_hz: Vec<f64>,
    pub macs: Vec<f64>,
    /// The modes below the highest tracked one that have no counterpart.
    pub others_hz: Vec<f64>,
    /// About what rounding may have done to the lowest modes.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub doubt: Option<String>,
}

impl<'a> Tracker<'a> {
    /// Tracks the first `count` elastic modes of `reference`.
    pub fn new(
        reference: &Model,
        count: usize,
        preloading: &'a Preloading<'a>,
        progress: &Progress,
    ) -> Result<Self> {
        // An odd stride does not fall into step with the rows of a regular mesh.
        let stride = (reference.elements.len() / SAMPLES) | 1;
        let mut samples = Vec::new();
        for element in reference.elements_of(None).step_by(stride) {
            let part = reference.property_of(element).part.clone();
            samples.push((element.centre(&reference.nodes), part));
        }
        let mut tracker = Self { preloading, samples, shapes: Vec::new(), highest_eigenvalue: 0.0 };
        let (modes, shapes) = tracker.sampled_modes(reference, Wanted::lowest(count), progress)?;
        tracker.shapes = shapes
            .iter()
            .take(count)
            .map(|shape| shape.iter().map(Complex::from).collect())
            .collect();
        let eigenvalues = &modes.values[..modes.zeros + tracker.shapes.len()];
        tracker.highest_eigenvalue = eigenvalues.last().copied().unwrap_or(0.0);
        Ok(tracker)
    }

    /// The modes of `model`, and the translations of each elastic one at the samples.
    fn sampled_modes(
        &self,
        model: &Model,
        wanted: Wanted,
        progress: &Progress,
    ) -> Result<(Eigenpairs, Vec<Vec<f64>>)> {
        let system = self.preloading.system_of(model)?;
        let modes = modal::pencil(&system)?.lowest(wanted, progress)?;
        let translation_rows = |(point, part): &(Point, String)| {
            locate(model, *point, Some(part))
                .map(|found| GLOBAL.map(|axis| found.row(axis)))
                .unwrap_or_default()
        };
        let rows: Vec<_> = self.samples.par_iter().flat_map_iter(translation_rows).collect();
        let to_samples = &sparse::from_rows(model.dofs(), &rows) * &system.expansion;
        let shapes = (modes.zeros..modes.values.len())
            .map(|mode| sparse::multiply(&to_samples, modes.vectors.col_as_slice(mode)))
            .collect();
        Ok((modes, shapes))
    }

    /// Finds the tracked modes in `model`, by the one-to-one pairing with the largest total MAC.
    pub fn station(&self, model: &Model, value: f64, progress: &Progress) -> Result<Station> {
        let below = SEARCH_MARGIN * self.highest_eigenvalue;
        let wanted = Wanted { below, ..Wanted::lowest(self.shapes.len() + 1) };
        let (modes, shapes) = self.sampled_modes(model, wanted, progress)?;
        let frequencies = modal::elastic_frequencies(&modes);
        let pairs = self.shapes.len().min(shapes.len());
        let macs = Mat::from_fn(pairs, shapes.len(), |tracked, mode| {
            modal::mac(&shapes[mode], &self.shapes[tracked])
        });
        let paired = best_assignment(&macs);
        let is_other = |mode: &usize| {
            !paired.contains(mode) && modes.values[modes.zeros + mode] < self.highest_eigenvalue
        };
        Ok(Station {
            value,
            doubt: modal::rounding_doubt(&modes),
            dofs: model.dofs(),
            frequencies_hz: paired.iter().map(|&mode| frequencies[mode]).collect(),
            macs: paired.iter().enumerate().map(|(tracked, &mode)| macs[(tracked, mode)]).collect(),
            others_hz: (0..shapes.len()).filter(is_other).map(|mode| frequencies[mode]).collect(),
        })
    }
}
