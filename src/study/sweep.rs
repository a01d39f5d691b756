//! The modes against the mesh size, and against the fastener stiffness.

use super::stage::{Planned, Stage, Step};
use super::{Job, Key, Study, key};
use crate::analysis::sweep::{Station, Tracker};
use crate::error::{Error, Result};
use crate::fe::model::Model;
use crate::numerics::vector;
use crate::progress::Progress;
use crate::session::build::Structure;
use crate::session::schema::{Fastening, Schema};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// Multiples of the session's mesh size, where it lists no sizes.
const MESH_FACTORS: [f64; 5] = [1.6, 1.25, 1.0, 0.7, 0.5];

#[derive(Clone, Copy, PartialEq, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum SweepJob {
    Mesh,
    /// Each with the other stiffness as the session has it.
    Translational,
    Rotational,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Swept {
    pub job: SweepJob,
    pub stations: Vec<Station>,
    /// The stations that could not be solved.
    pub warnings: Vec<String>,
}

pub(crate) const SWEEPS: Step<SweepJob> = Step { name: "sweeps", jobs: planned_sweeps };

impl Planned for SweepJob {
    const STAGE: Stage = Stage { name: "sweeps", turn: 4, steps: &[&SWEEPS] };
}

fn planned_sweeps(study: &Study) -> Vec<SweepJob> {
    let data = &study.session.data;
    let mut jobs = Vec::new();
    if data.model.mesh_size.is_some() {
        jobs.push(SweepJob::Mesh);
    }
    if data.has_geometry() && !data.joints.is_empty() {
        jobs.extend([SweepJob::Translational, SweepJob::Rotational]);
    }
    jobs
}

fn mesh_sizes(data: &Schema) -> Result<Vec<f64>> {
    let size = data.model.mesh_size.ok_or_else(|| {
        Error::input("an imported deck has a fixed mesh, so there is no size to sweep")
    })?;
    if data.sweeps.mesh_sizes.is_empty() {
        return Ok(MESH_FACTORS.iter().map(|factor| factor * size.0).collect());
    }
    Ok(data.sweeps.mesh_sizes.iter().map(|size| size.0).collect())
}

/// Two a decade, around the session's own.
fn stiffnesses(data: &Schema, own: f64) -> Result<Vec<f64>> {
    if own == 0.0 {
        return Err(Error::input(
            "the model has no joints with that stiffness to sweep; add a group under `[joints]`",
        ));
    }
    let [first, last] = data.sweeps.decades;
    let half_decades = 2 * first..=2 * last;
    Ok(half_decades.map(|half| own * 10f64.powf(f64::from(half) / 2.0)).collect())
}

fn greatest_joint_stiffness(model: &Model, components: Range<usize>) -> f64 {
    let joints = model.connectors.iter().filter(|connector| connector.is_joint);
    vector::maximum(joints.flat_map(|joint| &joint.stiffness[components.clone()]).copied())
}

fn with_scaled_joints(model: &Model, components: Range<usize>, factor: f64) -> Model {
    let mut scaled = model.clone();
    for joint in scaled.connectors.iter_mut().filter(|connector| connector.is_joint) {
        vector::scale(&mut joint.stiffness[components.clone()], factor);
    }
    scaled
}

impl Job for SweepJob {
    type Output = Swept;

    const KIND: &'static str = "sweep";
    const VERSION: u32 = 2;

    fn inputs(&self, study: &Study) -> Result<Key> {
        let data = &study.session.data;
        Ok(key!(
            job = self,
            structure = study.structure_key(),
            fastening = data.model.fasteners,
            sweeps = data.sweeps
        ))
    }

    fn compute(
        &self,
        study: &Study,
        progress: &Progress,
        on_partial: &dyn Fn(&Swept),
    ) -> Result<Swept> {
        let data = &study.session.data;
        let structure = study.require_structure("sweep")?;
        let quiet = progress.silent();
        let fastening =
            if *self == Self::Mesh { data.model.fasteners } else { Fastening::Compliant };
        let reference = structure.model(&structure.values(), fastening);
        let components = if *self == Self::Rotational { 3..6 } else { 0..3 };
        let stiffness = greatest_joint_stiffness(&reference, components.clone());
        let values = match self {
            Self::Mesh => mesh_sizes(data)?,
            Self::Translational | Self::Rotational => stiffnesses(data, stiffness)?,
        };
        progress.report("sweeping", 0.0)?;
        let preloading = study.preloading(&quiet);
        let tracker = Tracker::new(&reference, data.sweeps.modes, &preloading, &quiet)?;
        let model_at = |value: f64| {
            if *self != Self::Mesh {
                return Ok(with_scaled_joints(&reference, components.clone(), value / stiffness));
            }
            Ok(match Structure::new(&study.session, &study.imports, Some(value))? {
                Some(remeshed) => remeshed.model(&remeshed.values(), fastening),
                None => reference.clone(),
            })
        };
        let mut swept = Swept { job: *self, stations: Vec::new(), warnings: Vec::new() };
        for (index, &value) in values.iter().enumerate() {
            match model_at(value).and_then(|model| tracker.station(&model, value, &quiet)) {
                Ok(station) => swept.stations.push(station),
                Err(fault) => {
                    progress.pass_over(&fault);
                    swept.warnings.push(format!("no result at {value:e}: {}", fault.message()))
                }
            }
            progress.report("sweeping", (index + 1) as f64 / values.len() as f64)?;
            on_partial(&swept);
        }
        Ok(swept)
    }
}
