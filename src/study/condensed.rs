//! The model condensed onto its joints, their knees, and their laws.

use super::{Job, Key, Study, key};
use crate::analysis::joints::JointLaws;
use crate::analysis::receptance::{self, DirectReceptance, ModalData, Receptance};
use crate::error::{Error, Result};
use crate::numerics::eigen::Wanted;
use crate::numerics::{hertz, radians, sparse};
use crate::progress::Progress;
use crate::session::schema::Fastening;
use crate::system::{JointDamping, JointElement, System};
use faer::Mat;
use serde::{Deserialize, Serialize};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

/// Of what is stored here. Raising it calls for raising that of every nonlinear job.
const VERSION: u32 = 3;
/// In unknowns; see [`needs_direct_solves`].
const LARGEST_DIRECT_MODEL: usize = 60;
/// Of a basis for the damping against a direct solve. A larger one is warned of.
pub(super) const LARGEST_BASIS_ERROR: f64 = 1e-3;

/// Modes are counted in classes of 3, 6, 12, ..., so that neighbouring modes share one receptance.
const SMALLEST_MODE_CLASS: usize = 3;
/// The cutoff over the frequency of interest is this, and more for each harmonic. The remainder's
/// error falls as the fourth power of that ratio.
const CUTOFF_FACTOR: f64 = 5.0;
/// Higher harmonics carry less, so they get a smaller margin than the first.
const CUTOFF_FACTOR_PER_HARMONIC: f64 = 1.5;
/// A balance of fewer harmonics shares the receptance of the usual ones.
const FEWEST_HARMONICS: usize = 3;
/// The usual receptance still serves if its cutoff reaches this share of the wanted one.
const ACCEPTED_CUTOFF_SHARE: f64 = 0.7;
/// A force whose every weight on the unknowns is below this is carried by the supports.
const NEGLIGIBLE_LOAD_WEIGHT: f64 = 1e-9;

/// Which modes the receptance keeps: `count` elastic ones, all up to `factor` times the frequency
/// of the last of those, and all below `below_hz`.
#[derive(Clone, Copy, Serialize)]
pub(crate) struct ModalTruncation {
    pub count: usize,
    pub factor: f64,
    pub below_hz: f64,
}

pub(crate) struct Condensed {
    pub key: Key,
    pub data: Arc<ModalData>,
    /// For the session's damping and load.
    pub receptance: Box<dyn Receptance>,
    pub elements: Vec<JointElement>,
    pub sensors: Vec<String>,
    /// Whether the receptance is by direct solves.
    pub is_direct: bool,
    pub across_joints: JointDamping,
    /// Modes above this are in the remainder; `None` if there are none.
    pub cutoff_hz: Option<f64>,
    pub setup_seconds: f64,
    static_flexibility: OnceLock<Arc<Mat<f64>>>,
}

impl Condensed {
    /// With these modes' damping ratios raised by so much. The receptance must be by modes.
    pub(super) fn with_added_damping(&self, changes: &[(usize, f64)]) -> Result<Self> {
        let mut data = ModalData::clone(&self.data);
        for &(mode, ratio) in changes {
            data.add_damping(data.column(mode)?, ratio);
        }
        let data = Arc::new(data);
        Ok(Self {
            key: key!(receptance = self.key, added_damping = changes),
            receptance: receptance::from_modes(data.clone()),
            data,
            elements: self.elements.clone(),
            sensors: self.sensors.clone(),
            across_joints: self.across_joints.clone(),
            static_flexibility: self.static_flexibility.clone(),
            ..*self
        })
    }

    fn static_flexibility(&self) -> Arc<Mat<f64>> {
        self.static_flexibility.get_or_init(|| Arc::new(self.data.static_flexibility())).clone()
    }
}

/// The part of a [`Condensed`] that is kept in the store.
#[derive(Serialize, Deserialize)]
struct Stored {
    data: Arc<ModalData>,
    elements: Vec<JointElement>,
    sensors: Vec<String>,
    needs_direct_solves: bool,
    across_joints: JointDamping,
    cutoff_hz: Option<f64>,
    setup_seconds: f64,
}

/// A small model whose damping couples its modes is solved sooner, and exactly, without them.
pub(super) fn needs_direct_solves(system: &System) -> bool {
    !system.damping.is_proportional() && system.size() <= LARGEST_DIRECT_MODEL
}

fn cutoff_factor(highest_harmonic: usize) -> f64 {
    CUTOFF_FACTOR + CUTOFF_FACTOR_PER_HARMONIC * highest_harmonic.max(FEWEST_HARMONICS) as f64
}

impl Study {
    fn usual_truncation(&self, mode: usize) -> ModalTruncation {
        let highest_mode = mode.max(self.session.data.knees.mode);
        let class = highest_mode.div_ceil(SMALLEST_MODE_CLASS).next_power_of_two();
        ModalTruncation {
            count: SMALLEST_MODE_CLASS * class,
            factor: cutoff_factor(self.highest_harmonic()),
            below_hz: 0.0,
        }
    }

    /// For work on `mode`, at frequencies up to `top_hz`, with at least `elastic` modes.
    pub fn condensed_for(
        &self,
        mode: usize,
        top_hz: f64,
        elastic: usize,
        progress: &Progress,
    ) -> Result<Arc<Condensed>> {
        let truncation = self.usual_truncation(mode);
        let usual = self.condensed(truncation, progress)?;
        let Some(cutoff_hz) = usual.cutoff_hz else {
            return Ok(usual);
        };
        let natural_hz = usual.data.column(mode).map(|column| usual.data.frequency_hz(column));
        let top_hz = top_hz.max(natural_hz.unwrap_or(0.0));
        let is_high_enough = cutoff_hz >= ACCEPTED_CUTOFF_SHARE * truncation.factor * top_hz;
        if is_high_enough && usual.data.eigenvalues.len() - usual.data.zeros >= elastic {
            return Ok(usual);
        }
        let wider = ModalTruncation {
            count: elastic.max(truncation.count),
            factor: 0.0,
            below_hz: cutoff_hz.max(truncation.factor * top_hz),
        };
        self.condensed(wider, progress)
    }

    /// The same for these `harmonics`, which may be more than the session's usual ones.
    pub(super) fn condensed_for_harmonics(
        &self,
        mode: usize,
        top_hz: f64,
        elastic: usize,
        harmonics: &[usize],
        progress: &Progress,
    ) -> Result<Arc<Condensed>> {
        let usual = self.condensed_for(mode, top_hz, elastic, progress)?;
        let highest = harmonics.last().copied().unwrap_or(1);
        let widening = cutoff_factor(highest) / cutoff_factor(self.highest_harmonic());
        match usual.data.column(mode) {
            Ok(column) if widening > 1.0 => {
                let top_hz = top_hz.max(usual.data.frequency_hz(column));
                self.condensed_for(mode, widening * top_hz, elastic, progress)
            }
            _ => Ok(usual),
        }
    }

    pub fn condensed(
        &self,
        truncation: ModalTruncation,
        progress: &Progress,
    ) -> Result<Arc<Condensed>> {
        self.require_force()?;
        let stored_key = key!(
            condensed = self.system_key(Fastening::Compliant),
            reach = truncation,
            // Older ones in the store do not know their fasteners' numbers.
            numbered = self
                .session
                .data
                .joints
                .values()
                .any(|own| !own.loosened.is_empty())
                .then_some(true),
            version = VERSION
        );
        let key = key!(receptance = stored_key, direct = self.session.data.frf.direct);
        self.memo.object(self.structure_key(), key, || {
            let stored = self.load_or_condense(stored_key, truncation, progress)?;
            let Stored { data, elements, sensors, across_joints, cutoff_hz, setup_seconds, .. } =
                stored;
            let is_direct = self.session.data.frf.direct || stored.needs_direct_solves;
            let receptance = if is_direct {
                let system = self.system(Fastening::Compliant, progress)?;
                receptance::from_solves(DirectReceptance::new(system, data.zeros))
            } else {
                receptance::from_modes(data.clone())
            };
            Ok(Condensed {
                key,
                receptance,
                data,
                elements,
                sensors,
                is_direct,
                across_joints,
                cutoff_hz,
                setup_seconds,
                static_flexibility: OnceLock::new(),
            })
        })
    }

    /// From the opened run, or else from the store, or else computed and put in the store.
    fn load_or_condense(
        &self,
        key: Key,
        truncation: ModalTruncation,
        progress: &Progress,
    ) -> Result<Stored> {
        let archived = self.archive.as_ref().and_then(|archive| archive.store.get(key));
        if let Some(stored) = archived.or_else(|| self.store.get(key)) {
            return Ok(stored);
        }
        let stored = self.condense(truncation, progress)?;
        self.store.put(key, &stored);
        Ok(stored)
    }

    fn condense(&self, truncation: ModalTruncation, progress: &Progress) -> Result<Stored> {
        let started = Instant::now();
        let system = self.system(Fastening::Compliant, progress)?;
        if system.joints.is_empty() {
            let message = "the model has no joints to make nonlinear; add a group under `[joints]` and its fasteners, properties or links, or a contact";
            return Err(Error::input(message).in_file(&self.session.name));
        }
        let mut load = sparse::row(&system.ports, system.port_layout().load());
        // The load of a base is a mass, which may be as small as it likes.
        let negligible = if system.base.is_some() { 0.0 } else { NEGLIGIBLE_LOAD_WEIGHT };
        if load.all(|(_, weight)| weight.abs() <= negligible) {
            let key = self.session.data.load_key();
            let message = match key {
                "base" => "no mass is free to move along the base's direction; choose another",
                "forces" => {
                    "the forces cancel or act on supports, so nothing moves; check their places and shares"
                }
                _ => "the force acts on a support, so nothing moves; move it",
            };
            return Err(self.session.fault(key, message));
        }
        let wanted = Wanted {
            below: radians(truncation.below_hz).powi(2),
            factor: truncation.factor.powi(2),
            ..Wanted::lowest(truncation.count)
        };
        let data = Arc::new(ModalData::new(&system, wanted, progress)?);
        data.refuse_loose_base().map_err(|error| self.session.blame("base", error))?;
        self.refuse_loose_contact(&system, &data)?;
        let highest_hz = data.eigenvalues.last().map(|eigenvalue| hertz(eigenvalue.sqrt()));
        Ok(Stored {
            cutoff_hz: if data.has_every_mode { None } else { highest_hz },
            data,
            elements: system.joints.clone(),
            sensors: system.sensors.clone(),
            needs_direct_solves: needs_direct_solves(&system),
            across_joints: system.damping.across_joints.clone(),
            setup_seconds: started.elapsed().as_secs_f64(),
        })
    }

    /// Of the linear model and the knees.
    fn joints_key(&self) -> Key {
        let data = &self.session.data;
        key!(
            system = self.system_key(Fastening::Compliant),
            knees = data.knees,
            given_knees = self.given_knees(),
            direct = data.frf.direct,
            harmonics = data.frf.harmonics,
        )
    }

    /// Of all that a periodic solution with this law depends on.
    pub(super) fn balance_key(&self, law: &str) -> Result<Key> {
        let frf = &self.session.data.frf;
        Ok(key!(
            joints = self.joints_key(),
            law = self.law_key(law)?,
            samples = frf.samples,
            warm_up_cycles = frf.warm_up_cycles,
            step = frf.step,
            tolerance = frf.tolerance,
            sensor = frf.sensor,
        ))
    }

    pub fn joint_laws(&self, condensed: &Condensed, law: &str) -> Result<JointLaws> {
        let recipe = self.recipe(law)?;
        self.check_branch_law(law)?;
        let bind = |element: &JointElement| match element.contact {
            Some(_) => self.bind_contact(element),
            None => recipe.bind(element),
        };
        let joints = JointLaws::new(&condensed.elements, self.knees(condensed)?, bind)?;
        let coupling = joints.have_contact().then(|| condensed.static_flexibility());
        Ok(JointLaws { coupling, ..joints })
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct JointsJob;

/// The joint elements and their knees.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct JointScales {
    pub elements: Vec<JointElement>,
    pub knees: Vec<f64>,
}

impl Job for JointsJob {
    type Output = JointScales;

    const KIND: &'static str = "joints";
    const VERSION: u32 = 3;

    fn inputs(&self, study: &Study) -> Result<Key> {
        Ok(study.joints_key())
    }

    fn compute(
        &self,
        study: &Study,
        progress: &Progress,
        _: &dyn Fn(&JointScales),
    ) -> Result<JointScales> {
        let condensed = study.condensed_for(study.session.data.knees.mode, 0.0, 0, progress)?;
        Ok(JointScales { elements: condensed.elements.clone(), knees: study.knees(&condensed)? })
    }
}
