//! Frequency and damping of one mode against its amplitude.

use super::condensed::Condensed;
use super::contact_warnings::TracedCurve;
use super::frf::CUTOFF_MARGIN;
use super::reference::Reference;
use super::stage::{Planned, Stage, Step, only_if};
use super::{Job, Key, Study, harmonics, key, node_lines};
use crate::analysis::harmonic::backbone::{self, AmplitudeSweep, Backbone, BackboneCurve};
use crate::analysis::harmonic::{
    Alternating, FreeVibration, Nonlinearity, PhaseResonance, Problem,
};
use crate::analysis::joints::JointLaws;
use crate::analysis::quasi_static;
use crate::analysis::receptance::{self, DirectReceptance, ModalData};
use crate::analysis::reduction::basis;
use crate::error::Result;
use crate::numerics::failure::optional;
use crate::numerics::vector;
use crate::progress::Progress;
use crate::session::schema::{BackboneKind, Fastening};
use serde::{Deserialize, Serialize};
use std::ops::Range;
use std::sync::Arc;

/// A backbone has no sharp peak to resolve, so its steps are longer than a response's.
const STEP_FACTOR: f64 = 2.0;
/// Enough to resolve a truncation error that matters.
const ESTIMATE_TOLERANCE: f64 = 1e-6;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct BackboneJob {
    pub law: String,
    pub mode: usize,
    /// In place of the session's.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub kind: Option<BackboneKind>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct NonlinearMode {
    pub job: BackboneJob,
    pub reference: Arc<Reference>,
    pub backbone: Backbone,
    #[serde(default)]
    pub kind: BackboneKind,
    /// Empty in a result of solver version 2 or older.
    #[serde(default)]
    pub harmonics: Vec<usize>,
    /// How far many more harmonics move the frequency or the damping ratio, relatively, at the most
    /// damped point and at the last.
    #[serde(default)]
    pub truncation_error: Option<f64>,
}

pub(crate) const BACKBONES: Step<BackboneJob> = Step {
    name: "backbones",
    jobs: |study| {
        only_if(
            study.session.data.is_nonlinear(),
            BackboneJob::with_companions(study, BackboneJob::all(study)),
        )
    },
};

impl Planned for BackboneJob {
    const STAGE: Stage = Stage { name: "backbone", turn: 1, steps: &[&BACKBONES] };
}

impl BackboneJob {
    /// Every law at every mode that the session lists.
    pub fn all(study: &Study) -> Vec<Self> {
        study
            .laws_and_modes()
            .map(|(law, mode)| Self { law: law.to_owned(), mode, kind: None })
            .collect()
    }

    pub fn kind_in(&self, study: &Study) -> BackboneKind {
        self.kind.unwrap_or(study.session.data.backbone.kind)
    }

    /// For a quasi-static backbone, the periodic one that it is shown beside.
    pub fn companion(&self, study: &Study) -> Option<Self> {
        // With no `kind` where the session asks for a periodic one, so that the two share a result.
        let kind =
            Some(BackboneKind::Periodic).filter(|&own| own != study.session.data.backbone.kind);
        (self.kind_in(study) == BackboneKind::QuasiStatic).then(|| Self { kind, ..self.clone() })
    }

    /// Each followed by its companion.
    pub fn with_companions(study: &Study, jobs: Vec<Self>) -> Vec<Self> {
        jobs.into_iter()
            .flat_map(|job| [Some(job.clone()), job.companion(study)])
            .flatten()
            .collect()
    }

    fn condensed(&self, study: &Study, progress: &Progress) -> Result<Arc<Condensed>> {
        study.recipe(&self.law)?;
        study.condensed_for(self.mode, 0.0, 0, progress)
    }
}

impl Job for BackboneJob {
    type Output = NonlinearMode;

    const KIND: &'static str = "backbone";
    const VERSION: u32 = 3;

    fn inputs(&self, study: &Study) -> Result<Key> {
        Ok(key!(
            job = self,
            balance = study.balance_key(&self.law)?,
            band = study.band(self.mode),
            backbone = study.session.data.backbone
        ))
    }

    fn prepare(&self, study: &Study, progress: &Progress) -> Result<()> {
        self.condensed(study, progress).map(drop)
    }

    fn compute(
        &self,
        study: &Study,
        progress: &Progress,
        on_partial: &dyn Fn(&NonlinearMode),
    ) -> Result<NonlinearMode> {
        let joints = study.joint_laws(&*self.condensed(study, progress)?, &self.law)?;
        let tracing = Tracing { study, job: self, joints: &joints, progress, on_partial };
        if self.kind_in(study) == BackboneKind::QuasiStatic {
            return tracing.quasi_static();
        }
        let mut result = tracing.with_harmonics(&study.harmonics(&joints))?;
        while let Some(more) =
            study.more_harmonics(&result.harmonics, result.truncation_error, &joints)
        {
            let finer = tracing.with_harmonics(&more)?;
            if result.backbone.is_complete && !finer.backbone.is_complete {
                break;
            }
            result = finer;
        }
        let curve = TracedCurve {
            points: result.backbone.points.iter().map(|point| &point.motion).collect(),
            is_complete: result.backbone.is_complete,
            lacks_estimate: result.truncation_error.is_none() && !study.chooses_harmonics(),
        };
        let of_contact = curve.contact_warnings(&joints);
        let warnings = &mut result.backbone.warnings;
        warnings.extend(of_contact);
        warnings.extend(study.truncation_warning(&result.harmonics, result.truncation_error));
        warnings.extend(study.harmonics_warning(&joints));
        Ok(result)
    }
}

struct Tracing<'a> {
    study: &'a Study,
    job: &'a BackboneJob,
    joints: &'a JointLaws,
    progress: &'a Progress,
    on_partial: &'a dyn Fn(&NonlinearMode),
}

impl Tracing<'_> {
    /// `elements` are the rows of each.
    fn sweep<'e>(
        &self,
        data: &ModalData,
        mode: usize,
        reference: &Reference,
        elements: &'e [Range<usize>],
    ) -> Result<AmplitudeSweep<'e>> {
        let settings = &self.study.session.data;
        let column = data.column(mode)?;
        let at_knee = basis::modes_at_knee(data, column + 1, self.joints).coordinates[mode - 1];
        Ok(AmplitudeSweep {
            mode: column,
            omega: data.eigenvalues[column].sqrt(),
            damping: data.damping[column],
            coordinates: settings.backbone.knees.map(|knees| knees.0 * at_knee),
            sensor: reference.resonance.sensor,
            step: STEP_FACTOR * settings.frf.step.0,
            elements,
            has_contact: self.joints.have_contact(),
        })
    }

    fn quasi_static(&self) -> Result<NonlinearMode> {
        let &Self { study, job, joints, progress, .. } = self;
        let condensed = job.condensed(study, progress)?;
        let reference = study.reference(&condensed, joints, job.mode, None, progress)?;
        let elements: Vec<_> = joints.elements.iter().map(|own| own.rows.clone()).collect();
        let sweep = self.sweep(&condensed.data, job.mode, &reference, &elements)?;
        Ok(NonlinearMode {
            job: job.clone(),
            backbone: quasi_static::trace(&condensed.data, joints, sweep, progress)?,
            reference,
            kind: BackboneKind::QuasiStatic,
            harmonics: vec![1],
            truncation_error: None,
        })
    }

    fn with_harmonics(&self, harmonics: &[usize]) -> Result<NonlinearMode> {
        let &Self { study, job, joints, progress, .. } = self;
        let settings = &study.session.data.frf;
        let kind = job.kind_in(study);
        let condensed = study.condensed_for_harmonics(job.mode, 0.0, 0, harmonics, progress)?;
        let data = &condensed.data;
        let reference = study.reference(&condensed, joints, job.mode, None, progress)?;
        let is_forced = kind == BackboneKind::PhaseResonance;
        let mode = if is_forced {
            node_lines::best_twin(data, job.mode, reference.resonance.sensor)?
        } else {
            job.mode
        };
        let column = data.column(mode)?;
        let mut direct = None;
        if condensed.is_direct && !is_forced {
            let system = study.system(Fastening::Compliant, progress)?;
            direct = Some(receptance::from_solves(
                DirectReceptance::new(system, data.zeros).following(column, progress)?,
            ));
        }
        let fourier = study.fourier_of(harmonics, joints)?;
        let finer =
            Alternating::new(joints, harmonics::finer(&fourier, joints), settings.warm_up_cycles);
        let alternating = Alternating::new(joints, fourier, settings.warm_up_cycles);
        let sweep = self.sweep(data, mode, &reference, &alternating.layout().blocks)?;
        let problem = Problem {
            receptance: direct.as_ref().unwrap_or(&condensed.receptance).as_ref(),
            nonlinearity: &alternating,
            neighbourhood: None,
            tolerance: settings.tolerance.0,
            progress,
        };
        let problems = [problem, Problem { nonlinearity: &finer, ..problem }];
        let mut result = NonlinearMode {
            job: job.clone(),
            reference,
            backbone: Backbone::default(),
            kind,
            harmonics: harmonics.to_vec(),
            truncation_error: None,
        };
        if is_forced {
            study.require_moving_sensor(data, &result.reference, job.mode)?;
            study.require_driving_load(data, mode)?;
            let ports = data.port_layout();
            let reading = data.shapes[(ports.sensor(sweep.sensor), column)]
                * data.shapes[(ports.load(), column)].signum();
            // Its force changes faster than the amplitude where the joints start to slip.
            let sweep = AmplitudeSweep { step: settings.step.0, ..sweep };
            self.follow(&mut result, problems, sweep, |problem| {
                PhaseResonance::new(problem, sweep, reading)
            })?;
        } else {
            self.follow(&mut result, problems, sweep, |problem| {
                FreeVibration::new(problem, sweep)
            })?;
        }
        let beyond = beyond_the_modes(&result.backbone, harmonics[harmonics.len() - 1], &condensed);
        result.backbone.warnings.extend(beyond);
        Ok(result)
    }

    /// Fills in the backbone of `result`, and its truncation error from the `finer` problem.
    fn follow<'p, C: BackboneCurve>(
        &self,
        result: &mut NonlinearMode,
        [problem, finer]: [Problem<'p>; 2],
        sweep: AmplitudeSweep<'_>,
        curve_of: impl Fn(Problem<'p>) -> C,
    ) -> Result<()> {
        let (traced, solutions) =
            backbone::trace(&mut curve_of(problem), problem, sweep, &mut |point| {
                let [first, last] = sweep.coordinates;
                let share = (point.coordinate / first).ln() / (last / first).ln();
                let _ = self.progress.report("tracing the backbone", share);
                result.backbone.points.push(point.clone());
                (self.on_partial)(result);
            })?;
        result.backbone = traced;
        let points = &result.backbone.points;
        let Some(last) = points.len().checked_sub(1) else { return Ok(()) };
        let layout = problem.nonlinearity.layout();
        let mut curve = curve_of(finer);
        let mut errors = Vec::new();
        for index in [vector::argmax(points.iter().map(|point| point.damping_ratio)), last] {
            let (x, rest) = solutions[index].split_at(layout.unknowns());
            let guess = [&layout.fourier.rearranged(x, &finer.nonlinearity.layout().fourier), rest]
                .concat();
            let solved = backbone::solve(&mut curve, &guess, ESTIMATE_TOLERANCE);
            let Some((refined, _)) = optional(solved, self.progress)? else { return Ok(()) };
            errors.push((points[index].damping_ratio / refined.damping_ratio - 1.0).abs());
            errors.push(
                (points[index].motion.frequency_hz / refined.motion.frequency_hz - 1.0).abs(),
            );
        }
        result.truncation_error = Some(vector::maximum(errors));
        Ok(())
    }
}

fn beyond_the_modes(
    backbone: &Backbone,
    highest_harmonic: usize,
    condensed: &Condensed,
) -> Option<String> {
    let limit_hz = condensed.cutoff_hz? / CUTOFF_MARGIN;
    let mut frequencies = backbone.points.iter().map(|point| point.motion.frequency_hz);
    let first_hz = frequencies.find(|frequency| highest_harmonic as f64 * frequency > limit_hz)?;
    Some(format!(
        "from {first_hz:.1} Hz on, the highest harmonic lies beyond the modes kept; set `direct = true` under `[frf]`"
    ))
}
