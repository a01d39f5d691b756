//! The equations that a stored branch was traced on, set up again.

use crate::analysis::harmonic::branch::Sweep;
use crate::analysis::harmonic::{Alternating, Fourier, Nonlinearity, Point, Problem};
use crate::analysis::joints::JointLaws;
use crate::analysis::receptance::ModalData;
use crate::analysis::reduction::Method;
use crate::analysis::stability::{self, Floquet, Survey};
use crate::error::{Error, Result};
use crate::progress::Progress;
use crate::study::condensed::Condensed;
use crate::study::frf::{FrfJob, Response};
use crate::study::reduced::Reduced;
use crate::study::{Study, harmonics};
use std::sync::Arc;

pub(super) struct Model<'a> {
    pub study: &'a Study,
    pub progress: &'a Progress,
    pub response: Arc<Response>,
    pub condensed: Arc<Condensed>,
    reduced: Option<Reduced>,
    joints: JointLaws,
    /// On the branch's own harmonics.
    pub laws: Alternating,
}

impl<'a> Model<'a> {
    pub fn new(study: &'a Study, job: &FrfJob, progress: &'a Progress) -> Result<Self> {
        if job.method == Method::Taylor {
            return Err(Error::input(
                "stability needs the laws themselves, which the method `taylor` replaces by a series; choose another method",
            ));
        }
        let response = study.run(job, progress)?;
        let joints = study.joint_laws(&*job.condensed(study, progress)?, &job.law)?;
        let harmonics = &response.harmonics;
        let condensed = job.condensed_for_harmonics(study, harmonics, progress)?;
        let reduction = job.reduction(&response.reference);
        let reduced = Reduced::new(study, reduction, &condensed, &joints, harmonics, progress)?;
        let fourier = Fourier::new(harmonics, response.samples);
        let laws = Alternating::new(&joints, fourier, study.session.data.frf.warm_up_cycles);
        Ok(Self { study, progress, response, condensed, reduced, joints, laws })
    }

    pub fn fourier(&self) -> &Fourier {
        &self.laws.layout().fourier
    }

    pub fn laws_on(&self, fourier: Fourier) -> Result<Alternating> {
        harmonics::check_memory(&fourier.harmonics, &self.joints)?;
        Ok(Alternating::new(&self.joints, fourier, self.study.session.data.frf.warm_up_cycles))
    }

    fn data(&self) -> &ModalData {
        self.reduced.as_ref().map_or(&self.condensed.data, |reduced| &reduced.data)
    }

    pub fn problem<'p>(&'p self, laws: &'p Alternating) -> Problem<'p> {
        let full = Problem {
            receptance: self.condensed.receptance.as_ref(),
            nonlinearity: laws,
            neighbourhood: None,
            tolerance: self.study.session.data.frf.tolerance.0,
            progress: self.progress,
        };
        self.reduced.as_ref().map_or(full, |reduced| reduced.problem(full))
    }

    /// With the branch's load, sensor and steps.
    pub fn sweep(&self, band: [f64; 2]) -> Sweep<'_> {
        let sensor = self.response.sensor();
        Sweep {
            load: self.response.job.load(sensor),
            band,
            is_open_ended: false,
            sensor,
            step: self.study.session.data.frf.step.0,
            elements: &self.laws.layout().blocks,
        }
    }

    /// Of `points` that were balanced with `laws`.
    pub fn survey(
        &self,
        laws: &Alternating,
        points: &[Point],
        on_growth: &mut dyn FnMut(&Survey),
    ) -> Result<Survey> {
        let warm_up_cycles = self.study.session.data.frf.warm_up_cycles;
        let floquet = Floquet::new(self.data(), &self.joints, warm_up_cycles, self.progress);
        let sweep = self.sweep(self.response.reference.band);
        stability::survey(&floquet, self.problem(laws), sweep, points, on_growth)
    }

    /// What the multipliers take for granted, where a user might not.
    pub fn assumptions(&self) -> Vec<String> {
        let mut notes = Vec::new();
        if self.response.job.control.is_some() {
            notes.push("the stability is that under each point's force held constant; a controller can hold unstable points too".into());
        }
        if self.data().has_loss_factor() {
            notes.push("for the stability, viscous damping that loses as much at the load's frequency takes the loss factor's place, and damps lower modes less and higher ones more".into());
        }
        notes
    }
}
