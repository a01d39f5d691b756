//! The preloaded state, as a result.

use super::spectrum::SpectrumJob;
use super::stage::{Planned, Stage, Step, only_if};
use super::{Job, Key, Study, key};
use crate::error::{Error, Result};
use crate::fe::geometry::Point;
use crate::progress::Progress;
use crate::session::schema::{Fastening, JointGroup};
use crate::system::{Bolt, JointElement, JointKind, StaticOutcome};
use serde::{Deserialize, Serialize};

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct PreloadJob;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Preloaded {
    /// The contact points.
    pub points: Vec<JointElement>,
    pub bolts: Vec<TightenedBolt>,
    /// The point fasteners whose knees follow from a preload.
    pub fasteners: Vec<TightenedFastener>,
    /// The static displacement of each.
    pub sensors: Vec<f64>,
    pub imbalance: f64,
    pub frequencies_hz: Vec<f64>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct TightenedBolt {
    pub group: String,
    pub number: u64,
    pub position: Point,
    /// As it was tightened, and under the static loads too.
    pub preload: f64,
    pub force: f64,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct TightenedFastener {
    pub group: String,
    pub number: u64,
    pub preload: f64,
    pub slip_knee: Option<f64>,
    pub rotation_knee: Option<f64>,
}

pub(crate) const PRELOAD: Step<PreloadJob> =
    Step { name: "preload", jobs: |study| only_if(study.is_preloaded(), [PreloadJob]) };

impl Planned for PreloadJob {
    const STAGE: Stage = Stage { name: "preload", turn: 0, steps: &[&PRELOAD] };
}

impl Study {
    /// Whether there is contact, or a fastener with a preload.
    pub fn is_preloaded(&self) -> bool {
        let is_tightened = |group: &JointGroup| group.tightening().tension().is_some();
        self.has_contact() || self.session.data.joints.values().any(is_tightened)
    }

    /// From its elements.
    fn tightened_fastener(&self, elements: &[JointElement]) -> Option<TightenedFastener> {
        let JointElement { group, fastener, .. } = &elements[0];
        let number = (*fastener)?;
        let tightening = self.session.data.joints.get(group)?.tightening();
        let knee = |kind| self.given_knee(elements.iter().find(|own| own.kind == kind)?);
        Some(TightenedFastener {
            group: group.clone(),
            number,
            preload: tightening.tension()? * tightening.share(number),
            slip_knee: knee(JointKind::Slip),
            rotation_knee: knee(JointKind::Rotation),
        })
    }
}

impl Job for PreloadJob {
    type Output = Preloaded;

    const KIND: &'static str = "preload";
    const VERSION: u32 = 1;

    fn inputs(&self, study: &Study) -> Result<Key> {
        Ok(key!(spectrum = SpectrumJob.inputs(study)?, knees = study.given_knees()))
    }

    fn compute(
        &self,
        study: &Study,
        progress: &Progress,
        _: &dyn Fn(&Preloaded),
    ) -> Result<Preloaded> {
        let fastening = study.session.data.model.fasteners;
        let system = study.system(fastening, progress)?;
        if !study.is_preloaded() {
            let message = "nothing in the model is preloaded; add a table under `[contacts]`, or give a joint group its `preload` and `friction`";
            return Err(Error::input(message).in_file(&study.session.name));
        }
        let spectrum = study.run(&SpectrumJob, progress)?;
        let StaticOutcome { tensions, at_sensors, imbalance } =
            system.statics.outcome.clone().unwrap_or_default();
        let bolt = |(bolt, force): (&Bolt, f64)| TightenedBolt {
            group: bolt.group.clone(),
            number: bolt.number,
            position: bolt.position,
            preload: bolt.preload,
            force,
        };
        let joints = &study.system(Fastening::Compliant, progress)?.joints;
        let of_fasteners = joints.chunk_by(|a, b| a.group == b.group && a.fastener == b.fastener);
        Ok(Preloaded {
            points: system.joints.iter().filter(|own| own.contact.is_some()).cloned().collect(),
            bolts: system.statics.bolts.iter().zip(tensions).map(bolt).collect(),
            fasteners: of_fasteners.filter_map(|own| study.tightened_fastener(own)).collect(),
            sensors: at_sensors,
            imbalance,
            frequencies_hz: spectrum.modes.iter().map(|mode| mode.frequency_hz).collect(),
            warnings: spectrum.warnings.clone(),
        })
    }
}
