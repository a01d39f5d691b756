//! Builds a reduced model, and judges its results.

use super::Study;
use super::condensed::Condensed;
use super::harmonics::fewest_samples;
use crate::analysis::harmonic::branch::Branch;
use crate::analysis::harmonic::neighbours::Neighbourhood;
use crate::analysis::harmonic::{Fourier, Point, Problem};
use crate::analysis::joints::JointLaws;
use crate::analysis::receptance::{self, ModalData, Receptance};
use crate::analysis::reduction::condensation::{self, Conditioning};
use crate::analysis::reduction::stencil::{self, Stencil};
use crate::analysis::reduction::taylor::{self, Taylor};
use crate::analysis::reduction::{Method, Neighbours, basis};
use crate::error::Result;
use crate::numerics::{radians, vector};
use crate::progress::Progress;
use faer::Mat;
use std::sync::Arc;

/// Estimated errors past this are warned of.
const ACCEPTABLE_ERROR: f64 = 0.05;
/// The instants of a period at which a series is compared with its law.
const SERIES_CHECKS: usize = 16;
/// Below this deformation, in knees, the joints are nearly linear and eigenvectors suffice.
const NEARLY_LINEAR: f64 = 0.3;

/// Which reduced model to build.
#[derive(Clone, Copy)]
pub(super) struct Reduction {
    pub method: Method,
    pub neighbours: Neighbours,
    /// The mode that it must hold.
    pub mode: usize,
    /// Where its residual flexibility is exact.
    pub frequency_hz: f64,
}

pub(super) struct Reduced {
    pub data: Arc<ModalData>,
    receptance: Box<dyn Receptance>,
    pub neighbourhood: Option<Neighbourhood>,
    taylor: Option<Taylor>,
    /// The residual flexibility before any truncation.
    whole_flexibility: Option<Mat<f64>>,
    /// Its basis has no attachment vectors, or fewer than elastic modes.
    lacks_attachments: bool,
}

impl Study {
    /// The elastic modes in a method's basis.
    pub(super) fn kept_modes(&self, method: Method) -> usize {
        let table = &self.session.data.reduction;
        match method {
            Method::Condensed => 0,
            Method::Modal | Method::Taylor => table.modal_modes,
            Method::Enriched | Method::Residual => table.kept_modes,
        }
    }

    /// How many eigenvectors a method keeps, rigid-body modes included.
    pub(super) fn kept_vectors(
        &self,
        condensed: &Condensed,
        method: Method,
        mode: usize,
    ) -> Result<usize> {
        let kept = self.kept_modes(method);
        if mode > kept {
            let is_modal = matches!(method, Method::Modal | Method::Taylor);
            let key = if is_modal { "modal_modes" } else { "kept_modes" };
            let message = format!(
                "the basis has {kept} elastic modes, so it lacks mode {mode}; raise `{key}` under `[reduction]`"
            );
            return Err(self.session.fault(&format!("reduction.{key}"), message));
        }
        Ok(condensed.data.eigenvalues.len().min(condensed.data.zeros + kept))
    }
}

impl Reduced {
    /// `None` for the full model.
    pub fn new(
        study: &Study,
        reduction: Reduction,
        condensed: &Condensed,
        joints: &JointLaws,
        harmonics: &[usize],
        progress: &Progress,
    ) -> Result<Option<Self>> {
        let method = reduction.method;
        if method == Method::Condensed {
            return Ok(None);
        }
        let data = &condensed.data;
        let kept = study.kept_vectors(condensed, method, reduction.mode)?;
        let attachments = study.session.data.reduction.attachments;
        let mut neighbourhood = None;
        let mut taylor = None;
        let mut whole_flexibility = None;
        let reduced = match method {
            Method::Condensed | Method::Modal => basis::modal(data, kept),
            Method::Taylor => {
                let fourier = fourier_for_cubics(harmonics);
                let stencil = Stencil { joints, step: stencil::STEP };
                taylor = Some(Taylor::new(data, kept, stencil, fourier, progress)?);
                taylor::modal_ports(data, kept)
            }
            Method::Enriched => basis::enriched(data, kept, joints, attachments)?,
            Method::Residual => {
                let mut reduced = basis::residual(data, kept, radians(reduction.frequency_hz))?;
                let [flexibility, _] = reduced.remainders();
                whole_flexibility = flexibility.cloned();
                if let Neighbours::Nearest(count) = reduction.neighbours {
                    neighbourhood = basis::truncate(&mut reduced, &joints.elements, count);
                }
                reduced
            }
        };
        let lacks_attachments = match method {
            Method::Modal | Method::Taylor => true,
            Method::Enriched => attachments < kept - data.zeros,
            Method::Condensed | Method::Residual => false,
        };
        let data = Arc::new(reduced);
        let receptance = receptance::from_modes(data.clone());
        Ok(Some(Self {
            data,
            receptance,
            neighbourhood,
            taylor,
            whole_flexibility,
            lacks_attachments,
        }))
    }

    pub fn problem<'a>(&'a self, full: Problem<'a>) -> Problem<'a> {
        Problem {
            receptance: self.receptance.as_ref(),
            nonlinearity: match &self.taylor {
                Some(taylor) => taylor,
                None => full.nonlinearity,
            },
            neighbourhood: self.neighbourhood.as_ref(),
            ..full
        }
    }

    /// The series on other harmonics, if the model is one.
    pub fn series_on(&self, harmonics: &[usize]) -> Option<Taylor> {
        Some(self.taylor.as_ref()?.with_fourier(fourier_for_cubics(harmonics)))
    }

    /// Adds to the branch's warnings what can be said of the reduction's fitness at the peak.
    /// Returns the conditioning there, for a model with a residual flexibility.
    pub fn assess(
        &self,
        branch: &mut Branch,
        joints: &JointLaws,
        fourier: &Fourier,
    ) -> Result<Option<Conditioning>> {
        let warnings = &mut branch.warnings;
        if self.taylor.is_some() && !branch.is_complete {
            warnings.push("a softening series has no bounded solution past the range of the expansion; lower the level, or use the method `residual`".into());
        }
        let Some(peak) = branch.peak.and_then(|peak| branch.points.get(peak)) else {
            return Ok(None);
        };
        let history = condensation::joint_history(joints, fourier, &peak.joint_harmonics());
        let mut conditioning = None;
        if let (Some(whole), [Some(kept), _]) = (&self.whole_flexibility, self.data.remainders()) {
            let omega = radians(peak.frequency_hz);
            conditioning = Some(condensation::conditioning(whole, kept, joints, &history, omega)?);
        }
        warnings.extend(conditioning.and_then(truncation_warning));
        if self.taylor.is_some() {
            warnings.extend(series_warning(joints, &history, peak)?);
        }
        let has_remainder = !self.data.has_every_mode;
        if self.lacks_attachments && has_remainder && peak.largest_deformation > NEARLY_LINEAR {
            warnings.push("eigenvectors alone miss the joints' own flexibility, however good the linear response; use the method `residual`".into());
        }
        Ok(conditioning)
    }
}

/// So few samples already integrate a cubic exactly.
fn fourier_for_cubics(harmonics: &[usize]) -> Fourier {
    Fourier::new(harmonics, fewest_samples(harmonics) + 1)
}

fn truncation_warning(conditioning: Conditioning) -> Option<String> {
    let dropped = 100.0 * conditioning.dropped_share;
    let rho = conditioning.spectral_radius;
    let amplified = match conditioning.amplification() {
        Some(factor) => format!(", amplified up to {factor:.0} times at rho = {rho:.2}"),
        None => String::new(),
    };
    (conditioning.error_estimate() > ACCEPTABLE_ERROR).then(|| format!(
        "this truncation is unsafe at the peak: it drops {dropped:.1} % of the joint deformation{amplified}; keep more neighbours"
    ))
}

/// `history` has the joint deformation at each sample of the peak's period, as columns.
fn series_warning(joints: &JointLaws, history: &Mat<f64>, peak: &Point) -> Result<Option<String>> {
    let samples = history.ncols();
    let mut errors = Vec::new();
    for sample in (0..samples).step_by(samples.div_ceil(SERIES_CHECKS)) {
        errors.push(taylor::expansion_error(joints, history.col_as_slice(sample))?);
    }
    let error = vector::maximum(errors);
    let knees = peak.largest_deformation;
    Ok((error > ACCEPTABLE_ERROR).then(|| format!(
        "at {knees:.1} knees the series is {:.0} % off the law, so the response has left the range of the expansion",
        100.0 * error
    )))
}
