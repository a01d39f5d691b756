//! One nonlinear frequency response, on the full model or a reduced one.

mod peaks;
mod review;
mod tracing;

pub(crate) use peaks::{ListedPeak, Peak};
pub(super) use review::CUTOFF_MARGIN;

use super::condensed::Condensed;
use super::contact_warnings::TracedCurve;
use super::reduced::Reduction;
use super::reference::{Losses, Reference};
use super::stability::{ASSESSMENTS, SEARCHES};
use super::stage::{Planned, Stage, Step, only_if};
use super::{Job, Key, Study, key};
use crate::analysis::harmonic::branch::Branch;
use crate::analysis::harmonic::{Fourier, Point, element_amplitudes};
use crate::analysis::reduction::condensation::Conditioning;
use crate::analysis::reduction::{Method, Neighbours};
use crate::error::Result;
use crate::numerics::vector;
use crate::progress::Progress;
use crate::system::{Control, HarmonicLoad, Kinematic};
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use tracing::Tracing;

#[derive(Clone, PartialEq, Debug, Serialize, Deserialize)]
pub(crate) struct FrfJob {
    pub law: String,
    pub mode: usize,
    pub level: f64,
    pub method: Method,
    pub neighbours: Neighbours,
    /// What is held at the level, if not the load.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub control: Option<Kinematic>,
    /// In place of the session's; it counts from 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sensor: Option<usize>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Response {
    pub job: FrfJob,
    pub reference: Arc<Reference>,
    pub harmonics: Vec<usize>,
    pub samples: usize,
    pub branch: Branch,
    /// Of a reduced model: its size, its band's width, and its conditioning at the peak.
    pub vectors: Option<usize>,
    pub half_bandwidth: Option<usize>,
    pub conditioning: Option<Conditioning>,
    /// As measured when the result was computed. A reduced model's set-up follows the full one's.
    pub setup_seconds: f64,
    pub trace_seconds: f64,
    #[serde(default)]
    pub peaks: Vec<ListedPeak>,
    /// How far many more harmonics move a peak, relatively; `None` if that is not known.
    #[serde(default)]
    pub truncation_error: Option<f64>,
    /// If the motion repeats only after this many of the load's periods, its harmonics are of that.
    #[serde(default)]
    pub subharmonic: Option<usize>,
}

impl Response {
    /// With no points yet.
    pub(super) fn new(job: FrfJob, reference: Arc<Reference>, fourier: &Fourier) -> Self {
        Self {
            job,
            reference,
            harmonics: fourier.harmonics.clone(),
            samples: fourier.samples,
            branch: Branch::default(),
            vectors: None,
            half_bandwidth: None,
            conditioning: None,
            setup_seconds: 0.0,
            trace_seconds: 0.0,
            peaks: Vec::new(),
            truncation_error: None,
            subharmonic: (fourier.periods > 1).then_some(fourier.periods),
        }
    }

    /// The load's periods in one of the motion's.
    pub fn periods(&self) -> usize {
        self.subharmonic.unwrap_or(1)
    }

    pub fn sensor(&self) -> usize {
        self.reference.resonance.sensor
    }

    /// Each joint element's largest deformation, in knees.
    pub fn element_knees(&self, point: &Point) -> Vec<f64> {
        let elements = &self.reference.joints.elements;
        let rows: Vec<_> = elements.iter().map(|element| element.rows.clone()).collect();
        let fourier = Fourier::new(&self.harmonics, self.samples);
        element_amplitudes(&fourier, &rows, &point.joint_harmonics())
    }

    pub fn located_peak(&self) -> Option<Peak<'_>> {
        self.peak().filter(|peak| peak.is_located)
    }

    /// The located peak, if it is the resonance of the job's own mode.
    pub fn own_peak(&self) -> Option<Peak<'_>> {
        self.located_peak().filter(|peak| peak.mode == self.job.mode && peak.harmonic == 1)
    }

    pub fn located_shift(&self) -> Option<f64> {
        self.own_peak().map(|peak| peak.shift_percent)
    }

    /// The peak of the job's mode, or failing that the largest response.
    pub fn peak(&self) -> Option<Peak<'_>> {
        let index = self.branch.peak?;
        let unlisted = ListedPeak {
            point: index,
            mode: self.job.mode,
            harmonic: 1,
            linear: self.reference.resonance.clone(),
            is_located: self.branch.is_peak_located,
        };
        let listed = self.peaks.iter().find(|peak| peak.point == index);
        listed.unwrap_or(&unlisted).of(self)
    }

    /// Every resonance on the branch, from its low-frequency end.
    pub fn all_peaks(&self) -> Vec<Peak<'_>> {
        if self.peaks.is_empty() {
            return self.located_peak().into_iter().collect();
        }
        self.peaks.iter().filter_map(|peak| peak.of(self)).collect()
    }

    /// The force at a point, or the level of a moving base.
    pub fn load_at(&self, point: &Point) -> f64 {
        point.force.unwrap_or(self.job.level)
    }

    /// What the job's level is of, unless that is a force.
    pub fn level_quantity(&self) -> Option<Kinematic> {
        self.job.control.or(self.reference.base)
    }

    pub fn losses(&self, point: &Point) -> Option<Losses> {
        self.reference.losses(point, &self.harmonics, self.periods())
    }
}

impl Study {
    pub fn frf_job(&self, law: &str, mode: usize, level: f64) -> FrfJob {
        let data = &self.session.data;
        FrfJob {
            law: law.to_owned(),
            mode,
            level,
            method: data.frf.method,
            neighbours: data.reduction.neighbours,
            control: data.frf.control.motion(),
            sensor: None,
        }
    }

    /// The highest level that the session lists.
    pub fn top_level(&self) -> f64 {
        vector::maximum(self.session.data.frf.levels.iter().map(|level| level.value))
    }

    /// The case to show first: the last mode, at the level just above the middle of the list.
    pub fn featured(&self) -> (usize, f64) {
        let frf = &self.session.data.frf;
        (frf.modes[frf.modes.len() - 1], frf.levels[frf.levels.len() / 2].value)
    }

    /// The first of the session's laws that has a Taylor series.
    pub fn smooth_law(&self) -> Option<&String> {
        self.session
            .data
            .frf
            .laws
            .iter()
            .find(|law| self.recipe(law).is_ok_and(|recipe| recipe.is_smooth()))
    }

    /// Every law with every mode that the session lists.
    pub fn laws_and_modes(&self) -> impl Iterator<Item = (&str, usize)> {
        let frf = &self.session.data.frf;
        frf.laws.iter().flat_map(|law| frf.modes.iter().map(move |&mode| (law.as_str(), mode)))
    }

    /// Those, at every level.
    pub fn frf_jobs(&self) -> Vec<FrfJob> {
        let mut jobs = Vec::new();
        for (law, mode) in self.laws_and_modes() {
            for level in &self.session.data.frf.levels {
                jobs.push(self.frf_job(law, mode, level.value));
            }
        }
        jobs
    }
}

impl FrfJob {
    /// `sensor` is the branch's own.
    pub fn load(&self, sensor: usize) -> HarmonicLoad {
        HarmonicLoad::controlled(
            self.level,
            self.control.map(|quantity| Control { quantity, sensor }),
        )
    }

    pub(super) fn reduction(&self, reference: &Reference) -> Reduction {
        let [first, last] = reference.band;
        Reduction {
            method: self.method,
            neighbours: self.neighbours,
            mode: self.mode,
            frequency_hz: (first + last) / 2.0,
        }
    }

    pub(super) fn condensed(&self, study: &Study, progress: &Progress) -> Result<Arc<Condensed>> {
        study.recipe(&self.law)?;
        study.condensed_for(self.mode, self.top_hz(study), study.kept_modes(self.method), progress)
    }

    pub(super) fn condensed_for_harmonics(
        &self,
        study: &Study,
        harmonics: &[usize],
        progress: &Progress,
    ) -> Result<Arc<Condensed>> {
        let kept_modes = study.kept_modes(self.method);
        study.condensed_for_harmonics(
            self.mode,
            self.top_hz(study),
            kept_modes,
            harmonics,
            progress,
        )
    }

    /// Of the band, if the session gives one.
    fn top_hz(&self, study: &Study) -> f64 {
        study.band(self.mode).map_or(0.0, vector::maximum)
    }
}

pub(crate) const BRANCHES: Step<FrfJob> = Step {
    name: "frequency responses",
    jobs: |study| only_if(study.session.data.is_nonlinear(), study.frf_jobs()),
};

impl Planned for FrfJob {
    const STAGE: Stage =
        Stage { name: "frf", turn: 1, steps: &[&BRANCHES, &ASSESSMENTS, &SEARCHES] };
}

impl Job for FrfJob {
    type Output = Response;

    const KIND: &'static str = "frf";
    const VERSION: u32 = 3;

    fn inputs(&self, study: &Study) -> Result<Key> {
        let attachments = study.session.data.reduction.attachments;
        Ok(key!(
            balance = study.balance_key(&self.law)?,
            law = self.law,
            mode = self.mode,
            level = self.level,
            control = self.control,
            sensor = self.sensor,
            band = study.band(self.mode),
            method = self.method,
            kept_modes = study.kept_modes(self.method),
            attachments = (self.method == Method::Enriched).then_some(attachments),
            neighbours = (self.method == Method::Residual).then_some(self.neighbours),
        ))
    }

    fn prepare(&self, study: &Study, progress: &Progress) -> Result<()> {
        self.condensed(study, progress).map(drop)
    }

    fn compute(
        &self,
        study: &Study,
        progress: &Progress,
        on_partial: &dyn Fn(&Response),
    ) -> Result<Response> {
        let joints = study.joint_laws(&*self.condensed(study, progress)?, &self.law)?;
        let tracing = Tracing { study, job: self, joints: &joints, progress, on_partial };
        if study.chooses_harmonics() && self.method != Method::Condensed {
            // Those of the full model, so that the two compare.
            let full = study.run(&Self { method: Method::Condensed, ..self.clone() }, progress)?;
            return tracing.with_harmonics(&full.harmonics);
        }
        let mut response = tracing.with_harmonics(&study.harmonics(&joints))?;
        while let Some(more) =
            study.more_harmonics(&response.harmonics, response.truncation_error, &joints)
        {
            let mut finer = tracing.with_harmonics(&more)?;
            if response.branch.is_complete && !finer.branch.is_complete {
                break;
            }
            finer.trace_seconds += response.trace_seconds;
            response = finer;
        }
        let warning = study.truncation_warning(&response.harmonics, response.truncation_error);
        let curve = TracedCurve {
            points: response.branch.points.iter().collect(),
            is_complete: response.branch.is_complete,
            lacks_estimate: response.truncation_error.is_none() && warning.is_none(),
        };
        let of_contact = curve.contact_warnings(&joints);
        response.branch.warnings.extend(warning.into_iter().chain(of_contact));
        Ok(response)
    }
}
