//! The jobs that export a reduced model, and that study its basis.

use super::condensed::{JointScales, ModalTruncation};
use super::frf::FrfJob;
use super::reduced::Reduced;
use super::stage::{Planned, Stage, Step};
use super::{Job, Key, Study, key};
use crate::analysis::linear::{self, LinearCurve};
use crate::analysis::receptance::{self, DirectReceptance, ModalData, ModalReceptance, Receptance};
use crate::analysis::reduction::convergence::{self, Convergence};
use crate::analysis::reduction::{Method, Neighbours, basis, stencil, taylor};
use crate::error::Result;
use crate::numerics::vector;
use crate::progress::Progress;
use crate::session::schema::Fastening;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use std::time::Instant;

/// Frequencies at which the linear reduced model is solved, for its curve and its cost.
const LINEAR_POINTS: usize = 120;

pub(crate) const BASES: Step<BasisJob> = Step { name: "bases", jobs: planned_bases };
pub(crate) const REDUCED_BRANCHES: Step<FrfJob> =
    Step { name: "reduced models", jobs: planned_comparisons };

impl Planned for BasisJob {
    const STAGE: Stage = Stage { name: "reduction", turn: 2, steps: &[&BASES, &REDUCED_BRANCHES] };
}

/// With no geometry a model is small or its damping its own, and a reduction adds nothing.
fn planned_cases(study: &Study) -> Vec<(&str, usize)> {
    let data = &study.session.data;
    if data.is_nonlinear() && data.has_geometry() {
        study.laws_and_modes().collect()
    } else {
        Vec::new()
    }
}

/// One for each mode, under a law that has a Taylor series if there is one.
fn planned_bases(study: &Study) -> Vec<BasisJob> {
    let first_law = &study.session.data.frf.laws[0];
    let law = study.smooth_law().unwrap_or(first_law);
    let mut jobs = Vec::new();
    for (_, mode) in planned_cases(study).into_iter().filter(|(law, _)| law == first_law) {
        if study.has_every_law() {
            jobs.push(BasisJob { law: law.clone(), mode });
        } else {
            jobs.push(study.basis_job(law, mode));
        }
    }
    jobs
}

fn planned_comparisons(study: &Study) -> Vec<FrfJob> {
    let mut jobs = Vec::new();
    for (law, mode) in planned_cases(study) {
        jobs.extend(study.comparison_jobs(&study.frf_job(law, mode, study.top_level())));
    }
    jobs.retain(|job| study.is_expandable(job));
    jobs
}

impl Study {
    /// A run studies each mode's basis for one law only, since only the study of the step size
    /// depends on it. That one stands in for `law`, if the run holds it.
    pub fn basis_job(&self, law: &str, mode: usize) -> BasisJob {
        let own = BasisJob { law: law.to_owned(), mode };
        if self.holds(&own) {
            return own;
        }
        let mut held = self.held::<BasisJob>().into_iter().map(|(job, _)| job);
        held.find(|job| job.mode == mode).unwrap_or(own)
    }

    /// False for the Taylor model of a law that has no series.
    pub fn is_expandable(&self, job: &FrfJob) -> bool {
        job.method != Method::Taylor
            || self.recipe(&job.law).map_or_else(|_| self.holds(job), |recipe| recipe.is_smooth())
    }

    /// The full model first, then each reduction. The Taylor model refuses some laws.
    pub fn comparison_jobs(&self, case: &FrfJob) -> Vec<FrfJob> {
        let job = |method, neighbours| FrfJob { method, neighbours, ..case.clone() };
        let mut jobs = Vec::new();
        for method in [Method::Condensed, Method::Modal, Method::Taylor, Method::Enriched] {
            jobs.push(job(method, Neighbours::All));
        }
        for &count in &self.session.data.reduction.neighbour_counts {
            jobs.push(job(Method::Residual, Neighbours::Nearest(count)));
        }
        jobs.push(job(Method::Residual, Neighbours::All));
        jobs
    }
}

/// The matrices of the reduced model that an [`FrfJob`] solves. The full model stands for
/// `residual`, and `taylor` for the basis that it expands on.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ReducedModelJob(pub FrfJob);

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ReducedModel {
    pub data: Arc<ModalData>,
    pub joints: JointScales,
}

impl Job for ReducedModelJob {
    type Output = ReducedModel;

    const KIND: &'static str = "reduced-model";
    const VERSION: u32 = 3;

    fn inputs(&self, study: &Study) -> Result<Key> {
        Ok(key!(response = self.0.inputs(study)?, reduction = study.session.data.reduction))
    }

    fn compute(
        &self,
        study: &Study,
        progress: &Progress,
        _: &dyn Fn(&ReducedModel),
    ) -> Result<ReducedModel> {
        let method = match self.0.method {
            Method::Condensed => Method::Residual,
            Method::Taylor => Method::Modal,
            other => other,
        };
        let job = FrfJob { method, ..self.0.clone() };
        let condensed = job.condensed(study, progress)?;
        let joints = study.joint_laws(&condensed, &job.law)?;
        let reference = study.reference(&condensed, &joints, job.mode, job.sensor, progress)?;
        let reduced = Reduced::new(
            study,
            job.reduction(&reference),
            &condensed,
            &joints,
            &study.harmonics(&joints),
            progress,
        )?;
        Ok(ReducedModel {
            data: reduced.map_or_else(|| condensed.data.clone(), |reduced| reduced.data),
            joints: reference.joints.clone(),
        })
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct BasisJob {
    pub law: String,
    pub mode: usize,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct BasisStudy {
    pub frequency_hz: f64,
    pub convergence: Convergence,
    /// Eigenvectors in the `modal` and in the `residual` basis.
    pub modal_vectors: usize,
    pub kept_vectors: usize,
    /// The share of the residual flexibility's Frobenius norm in the elements' own blocks.
    pub block_share: f64,
    /// Step, and the third derivative's change when it is halved; empty if the law has no series.
    pub step_study: Vec<(f64, f64)>,
    /// The linear reduced model on the `modal` basis, and its cost a frequency.
    pub linear: LinearCurve,
    pub linear_seconds: f64,
    /// One direct solve of the full linear model.
    pub direct_seconds: f64,
}

impl Job for BasisJob {
    type Output = BasisStudy;

    const KIND: &'static str = "basis";
    const VERSION: u32 = 3;

    fn inputs(&self, study: &Study) -> Result<Key> {
        Ok(key!(
            balance = study.balance_key(&self.law)?,
            mode = self.mode,
            band = study.band(self.mode),
            reduction = study.session.data.reduction
        ))
    }

    fn compute(
        &self,
        study: &Study,
        progress: &Progress,
        _: &dyn Fn(&BasisStudy),
    ) -> Result<BasisStudy> {
        let table = &study.session.data.reduction;
        let count = table
            .studied_modes
            .max(table.modal_modes)
            .max(table.kept_modes)
            .max(self.mode)
            .max(study.session.data.knees.mode);
        let condensed =
            study.condensed(ModalTruncation { count, factor: 0.0, below_hz: 0.0 }, progress)?;
        let data = &condensed.data;
        let joints = study.joint_laws(&condensed, &self.law)?;
        let modal_vectors = study.kept_vectors(&condensed, Method::Modal, self.mode)?;
        let kept_vectors = study.kept_vectors(&condensed, Method::Residual, self.mode)?;
        let reference = study.reference(&condensed, &joints, self.mode, None, progress)?;
        let column = data.column(self.mode)?;
        let omega = data.eigenvalues[column].sqrt();

        let modal_data = Arc::new(basis::modal(data, modal_vectors));
        let modal = receptance::from_modes(modal_data.clone());
        let band = vector::span(reference.band);
        let started = Instant::now();
        let linear = linear::curve(&modal_data, modal.as_ref(), band, LINEAR_POINTS, progress)?;
        let linear_seconds = started.elapsed().as_secs_f64() / linear.frequencies_hz.len() as f64;

        progress.report("timing a direct solve", 0.9)?;
        let direct =
            DirectReceptance::new(study.system(Fastening::Compliant, progress)?, data.zeros);
        let started = Instant::now();
        direct.forced(omega)?;
        let direct_seconds = started.elapsed().as_secs_f64();

        let studied = data.eigenvalues.len().min(data.zeros + count);
        let uncoupled = ModalReceptance::new(Arc::new(data.uncoupled()));
        let convergence = convergence::study(&uncoupled, studied, omega)?;
        let residual_flexibility = &data.residual(kept_vectors, omega * omega)[0];
        let mut step_study = Vec::new();
        if taylor::check_expandable(&joints).is_ok() {
            let directions = basis::modes_at_knee(data, column + 1, &joints).directions;
            step_study = stencil::step_study(&joints, directions.col_as_slice(self.mode - 1))?;
        }
        Ok(BasisStudy {
            frequency_hz: reference.resonance.natural_hz,
            convergence,
            modal_vectors,
            kept_vectors,
            block_share: convergence::block_share(residual_flexibility, &joints.elements),
            step_study,
            linear,
            linear_seconds,
            direct_seconds,
        })
    }
}
