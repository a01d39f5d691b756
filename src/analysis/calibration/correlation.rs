//! Pairs measured modes with those of a model.

use crate::analysis::modal;
use crate::error::{Error, Result};
use crate::numerics::assignment::best_assignment;
use crate::numerics::eigen::{Eigenpairs, Pencil, Wanted};
use crate::numerics::sparse::{self, Sparse};
use crate::numerics::{Complex, radians, vector};
use crate::progress::Progress;
use crate::system::System;
use faer::Mat;
use serde::{Deserialize, Serialize};

/// Model modes that are solved for beyond those that the measurements need.
const SPARE_MODES: usize = 5;
/// At least this many of them are candidates for a pair.
const SPARE_CANDIDATES: usize = 3;
/// A test may skip modes, so every mode up to this many times its highest frequency is a candidate.
const FREQUENCY_MARGIN: f64 = 1.3;
/// What a factor of e in frequency costs in MAC. It decides between shapes that few sensors
/// confuse.
const DISTANCE_PENALTY: f64 = 0.01;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Pairing {
    /// By the best MAC, one to one. A mode without a shape follows its nominal mode's shape.
    Mac,
    Order,
    /// `model_mode` is the position in the model's present order.
    Explicit,
}

/// A measured mode.
#[derive(Clone)]
pub(crate) struct Target {
    pub frequency_hz: f64,
    pub damping_ratio: Option<f64>,
    /// Counts from 1.
    pub model_mode: Option<usize>,
    /// The rows that read the measured points off the model's degrees of freedom, and the values.
    pub shape: Option<(Sparse, Vec<Complex>)>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Pair {
    pub measured_hz: f64,
    pub model_hz: f64,
    /// Counts from 1.
    pub model_mode: usize,
    pub mac: Option<f64>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Correlation {
    pub pairs: Vec<Pair>,
    /// `[measured][model]`: the MAC, or without a measured shape the mass-weighted MAC with the
    /// nominal mode that stands in for it.
    pub likeness: Vec<Vec<f64>>,
    /// About what rounding may have done to the model's lowest modes.
    #[serde(default)]
    pub doubt: Option<String>,
}

impl Pair {
    pub fn error_percent(&self) -> f64 {
        100.0 * (self.model_hz / self.measured_hz - 1.0)
    }
}

impl Correlation {
    pub fn rms_percent(&self) -> f64 {
        let squares = self.pairs.iter().map(|pair| pair.error_percent().powi(2));
        (squares.sum::<f64>() / self.pairs.len() as f64).sqrt()
    }
}

pub(crate) struct Correlator {
    /// In order of frequency.
    pub targets: Vec<Target>,
    pairing: Pairing,
    /// For each target without a shape, its mode in the nominal model.
    stand_ins: Vec<Option<Vec<f64>>>,
}

pub(crate) struct Solved<'a> {
    pub pencil: Pencil<'a>,
    pub modes: Eigenpairs,
    pub correlation: Correlation,
}

impl Correlator {
    pub fn new(
        targets: Vec<Target>,
        pairing: Pairing,
        nominal: impl FnOnce() -> Result<System>,
        progress: &Progress,
    ) -> Result<Self> {
        let mut correlator = Self { stand_ins: vec![None; targets.len()], targets, pairing };
        correlator.check_named_modes()?;
        if correlator.targets.iter().any(|target| target.shape.is_none()) {
            let modes = modal::modes(&nominal()?, correlator.modes_needed(), progress)?;
            correlator.check_enough(&modes)?;
            for (index, target) in correlator.targets.iter().enumerate() {
                if target.shape.is_none() {
                    let column = modes.zeros + correlator.named_mode(index);
                    correlator.stand_ins[index] = Some(modes.vectors.col_as_slice(column).to_vec());
                }
            }
        }
        Ok(correlator)
    }

    /// The targets that are paired by the model mode that they name must each name their own.
    fn check_named_modes(&self) -> Result<()> {
        if self.pairing == Pairing::Order {
            return Ok(());
        }
        let is_explicit = self.pairing == Pairing::Explicit;
        if is_explicit && self.targets.iter().any(|target| target.model_mode.is_none()) {
            return Err(Error::input(
                "explicit pairing needs a `model_mode` for every measured mode; add them",
            ));
        }
        let mut named: Vec<usize> = (0..self.targets.len())
            .filter(|&index| is_explicit || self.targets[index].shape.is_none())
            .map(|index| self.named_mode(index))
            .collect();
        named.sort_unstable();
        if let Some(repeated) = named.windows(2).find(|pair| pair[0] == pair[1]) {
            return Err(Error::input(format!(
                "two measured modes stand for model mode {}; give each its own `model_mode`",
                repeated[0] + 1
            )));
        }
        Ok(())
    }

    /// The elastic mode, from 0, that a target names; by default its own position.
    fn named_mode(&self, index: usize) -> usize {
        self.targets[index].model_mode.map_or(index, |mode| mode - 1)
    }

    fn modes_needed(&self) -> usize {
        (0..self.targets.len())
            .map(|index| self.named_mode(index) + 1)
            .fold(self.targets.len(), usize::max)
    }

    fn check_enough(&self, modes: &Eigenpairs) -> Result<()> {
        let elastic = modes.values.len() - modes.zeros;
        if elastic >= self.modes_needed() {
            return Ok(());
        }
        Err(Error::input(format!(
            "the measurements need {} elastic modes and the model has {elastic}; list fewer",
            self.modes_needed()
        )))
    }

    pub fn solve<'a>(&self, system: &'a System, progress: &Progress) -> Result<Solved<'a>> {
        let pencil = modal::pencil(system)?;
        let highest_hz = vector::maximum(self.targets.iter().map(|target| target.frequency_hz));
        let cutoff = radians(FREQUENCY_MARGIN * highest_hz);
        let wanted =
            Wanted { below: cutoff * cutoff, ..Wanted::lowest(self.modes_needed() + SPARE_MODES) };
        let modes = pencil.lowest(wanted, progress)?;
        self.check_enough(&modes)?;

        let mut frequencies = modal::elastic_frequencies(&modes);
        let below_cutoff = frequencies.iter().filter(|&&hz| radians(hz) < cutoff).count();
        frequencies.truncate(below_cutoff.max(self.modes_needed() + SPARE_CANDIDATES));
        let likeness = self.likeness(system, &modes, frequencies.len());
        let paired = self.paired_modes(&likeness, &frequencies);

        let mut pairs = Vec::new();
        for (index, (target, mode)) in self.targets.iter().zip(paired).enumerate() {
            pairs.push(Pair {
                measured_hz: target.frequency_hz,
                model_hz: frequencies[mode],
                model_mode: mode + 1,
                mac: target.shape.is_some().then(|| likeness[index][mode]),
            });
        }
        let doubt = modal::rounding_doubt(&modes);
        Ok(Solved { pencil, modes, correlation: Correlation { pairs, likeness, doubt } })
    }

    /// [`Correlation::likeness`], over the first `count` elastic modes.
    fn likeness(&self, system: &System, modes: &Eigenpairs, count: usize) -> Vec<Vec<f64>> {
        let shapes: Vec<&[f64]> =
            (0..count).map(|mode| modes.vectors.col_as_slice(modes.zeros + mode)).collect();
        let expanded: Vec<Vec<f64>> =
            shapes.iter().map(|shape| sparse::multiply(&system.expansion, shape)).collect();
        let mut likeness = Vec::new();
        for (target, stand_in) in self.targets.iter().zip(&self.stand_ins) {
            likeness.push(match (&target.shape, stand_in) {
                (Some((rows, measured)), _) => expanded
                    .iter()
                    .map(|shape| modal::mac(&sparse::multiply(rows, shape), measured))
                    .collect(),
                (None, Some(nominal)) => mass_weighted_macs(&system.mass, nominal, &shapes),
                (None, None) => vec![0.0; count],
            });
        }
        likeness
    }

    /// For each target, its mode among the candidates with these `frequencies`.
    fn paired_modes(&self, likeness: &[Vec<f64>], frequencies: &[f64]) -> Vec<usize> {
        let targets = self.targets.len();
        match self.pairing {
            Pairing::Mac => {
                let scores = Mat::from_fn(targets, frequencies.len(), |target, mode| {
                    let ratio = frequencies[mode] / self.targets[target].frequency_hz;
                    likeness[target][mode] - DISTANCE_PENALTY * ratio.ln().abs()
                });
                best_assignment(&scores)
            }
            Pairing::Order => (0..targets).collect(),
            Pairing::Explicit => (0..targets).map(|index| self.named_mode(index)).collect(),
        }
    }
}

/// (φᵀ M ψ)² / (ψᵀ M ψ) of the `nominal` shape ψ with each of the mass-normalised `shapes` φ.
fn mass_weighted_macs(mass: &Sparse, nominal: &[f64], shapes: &[&[f64]]) -> Vec<f64> {
    let momentum = sparse::multiply(mass, nominal);
    let modal_mass = vector::dot(nominal, &momentum);
    shapes.iter().map(|shape| vector::dot(shape, &momentum).powi(2) / modal_mass).collect()
}
