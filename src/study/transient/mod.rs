//! A time integration, and the harmonic-balance solution that it checks.

mod destination;
mod integration;
mod loading;
mod stepping;

pub(crate) use destination::{Destination, LAST_PERIODS};

use super::condensed::JointScales;
use super::frf::FrfJob;
use super::stage::{Planned, Stage, Step, only_if};
use super::{Job, Key, Study, key};
use crate::analysis::harmonic::{Alternating, Point};
use crate::analysis::reduction::Method;
use crate::analysis::reduction::Neighbours;
use crate::analysis::transient::History;
use crate::error::Result;
use crate::numerics::{hertz, vector};
use crate::progress::Progress;
use crate::session::schema::{LoadKind, Onset};
use crate::system::Kinematic;
use integration::TimeIntegration;
use serde::{Deserialize, Serialize};

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(crate) struct TransientJob {
    pub law: String,
    pub level: f64,
    /// By default the mode nearest the frequency.
    pub mode: Option<usize>,
    /// By default the peak of the mode's response, or for a sweep the start of its band.
    pub frequency_hz: Option<f64>,
    /// Of several solutions at the frequency, the start is the one nearest this, or the largest.
    pub amplitude: Option<f64>,
    pub load: LoadKind,
    pub start: Onset,
    pub method: Method,
    /// As in an [`FrfJob`]. The run is at the force that holds the level there.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub control: Option<Kinematic>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub sensor: Option<usize>,
    /// Whether a start on the branch may be on a detached curve too.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub includes_isolas: bool,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Transient {
    pub job: TransientJob,
    pub frequency_hz: f64,
    pub sensor: usize,
    pub sensors: Vec<String>,
    pub joints: JointScales,
    pub history: History,
    /// For a sine: the harmonic-balance solution that it started from, or else the nearest one.
    pub balance: Option<Point>,
    pub harmonics: Vec<usize>,
    /// For a sine from the branch: whether the response stayed there, if the run can tell.
    pub holds: Option<bool>,
    pub seconds_per_step: f64,
    /// Of the full model.
    pub seconds_per_solve: Option<f64>,
    /// What the level is of, if the base moves.
    #[serde(default)]
    pub base: Option<Kinematic>,
    /// The level of the load, where a controller has set it.
    #[serde(default)]
    pub force: Option<f64>,
    /// In joules a cycle, of `balance`. `None` in a result of solver version 2 or older.
    #[serde(default)]
    pub balance_across_joints: Option<f64>,
    /// Of a sine from the branch.
    #[serde(default)]
    pub destination: Option<Destination>,
}

impl TransientJob {
    /// The branch of `mode` at this law and level.
    fn frf_job(&self, mode: usize) -> FrfJob {
        FrfJob {
            law: self.law.clone(),
            mode,
            level: self.level,
            method: Method::Condensed,
            neighbours: Neighbours::All,
            control: self.control,
            sensor: self.sensor,
        }
    }
}

impl Transient {
    /// Of the point on the branch that a sine started from: "holds", "is left" or "undecided".
    pub fn verdict(&self) -> Option<&'static str> {
        let is_a_test = self.job.load == LoadKind::Sine && self.job.start == Onset::Branch;
        is_a_test.then_some(match self.decided() {
            Some(true) => "holds",
            Some(false) => "is left",
            None => "undecided",
        })
    }

    /// Solver version 1 stored `holds: false` for runs that had not settled.
    pub fn decided(&self) -> Option<bool> {
        self.holds.filter(|_| self.history.is_complete || self.destination.is_some())
    }

    /// Relative to the time integration: the first harmonic's amplitude, and the energy a cycle.
    pub fn disagreement(&self) -> Option<[f64; 2]> {
        let is_comparable = self.destination.is_none_or(|own| own == Destination::Periodic);
        let balance = self.balance.as_ref().filter(|_| is_comparable)?;
        let period = &self.history.period;
        let amplitude =
            balance.sensors[self.sensor].norm() / period.first_harmonic.get(self.sensor)?.norm();
        Some(
            [amplitude, balance.input_energy / period.energy.input]
                .map(|ratio| (ratio - 1.0).abs()),
        )
    }
}

impl Study {
    pub fn transient_job(&self, law: &str, level: f64, mode: Option<usize>) -> TransientJob {
        let table = &self.session.data.transient;
        let frequency_hz = table.frequency.map(|frequency| frequency.0);
        let amplitude = table.amplitude.map(|amplitude| amplitude.0);
        let start = table.start.unwrap_or(Onset::Rest);
        TransientJob {
            law: law.to_owned(),
            level,
            mode,
            frequency_hz,
            amplitude,
            load: table.load,
            start,
            method: table.method,
            control: self.session.data.frf.control.motion(),
            sensor: None,
            includes_isolas: self.session.data.frf.isolas,
        }
    }
}

pub(crate) const INTEGRATIONS: Step<TransientJob> = Step {
    name: "time integration",
    jobs: |study| only_if(study.session.data.is_nonlinear(), [cross_check(study)]),
};

impl Planned for TransientJob {
    const STAGE: Stage = Stage { name: "transient", turn: 3, steps: &[&INTEGRATIONS] };
}

/// Unless the session says otherwise, it starts from the peak of the featured branch.
fn cross_check(study: &Study) -> TransientJob {
    let data = &study.session.data;
    let (mode, level) = study.featured();
    let mode = data.transient.frequency.is_none().then_some(mode);
    let start = data.transient.start.unwrap_or(Onset::Branch);
    TransientJob { start, ..study.transient_job(&data.frf.laws[0], level, mode) }
}

impl Job for TransientJob {
    type Output = Transient;

    const KIND: &'static str = "transient";
    const VERSION: u32 = 6;

    fn inputs(&self, study: &Study) -> Result<Key> {
        let data = &study.session.data;
        let table = &data.transient;
        Ok(key!(
            job = self,
            balance = study.balance_key(&self.law)?,
            bands = data.frf.bands,
            mode = self.mode.unwrap_or(data.frf.modes[0]),
            sweep_to = table.sweep_to,
            duration = table.duration,
            pulse = table.pulse,
            history = study.imports.digests.history,
            steps_per_period = table.steps_per_period,
            periods = table.periods,
            tolerance = table.tolerance,
            kept_modes = study.kept_modes(self.method),
        ))
    }

    fn compute(
        &self,
        study: &Study,
        progress: &Progress,
        on_partial: &dyn Fn(&Transient),
    ) -> Result<Transient> {
        let data = &study.session.data;
        let sweep_end = data.transient.sweep_to.map(|to| to.0);
        let top_hz = vector::maximum(self.frequency_hz.into_iter().chain(sweep_end));
        let named = self.mode.unwrap_or(data.frf.modes[0]);
        let condensed =
            study.condensed_for(named, top_hz, study.kept_modes(self.method), progress)?;
        let elastic = &condensed.data.eigenvalues[condensed.data.zeros..];
        let nearest = |frequency: f64| {
            let closeness = |eigenvalue: &f64| -(hertz(eigenvalue.sqrt()) / frequency).ln().abs();
            1 + vector::argmax(elastic.iter().map(closeness))
        };
        let mode = self.mode.or(self.frequency_hz.map(nearest)).unwrap_or(named);
        let joints = study.joint_laws(&condensed, &self.law)?;
        let meets_balance = match self.load {
            LoadKind::Sine | LoadKind::RingDown => true,
            LoadKind::Sweep => self.start == Onset::Branch,
            LoadKind::Impact | LoadKind::History => false,
        };
        let harmonics = if study.chooses_harmonics() && meets_balance {
            study.run(&self.frf_job(mode), progress)?.harmonics.clone()
        } else {
            study.harmonics(&joints)
        };
        let kept_modes = study.kept_modes(self.method);
        let condensed =
            study.condensed_for_harmonics(named, top_hz, kept_modes, &harmonics, progress)?;
        let alternating = Alternating::new(
            &joints,
            study.fourier_of(&harmonics, &joints)?,
            data.frf.warm_up_cycles,
        );
        let reference = study.reference(&condensed, &joints, mode, self.sensor, progress)?;
        TimeIntegration {
            study,
            job: self,
            condensed: &condensed,
            joints: &joints,
            alternating,
            reference: &reference,
            mode,
            progress,
        }
        .run(on_partial)
    }
}
