//! The session's keys, as `docs/session.md` lists them, and the table of each analysis.

mod contact;
mod damping;
mod frf;
mod identification;
mod properties;
mod structure;
mod table;

pub(crate) use contact::*;
pub(crate) use damping::*;
pub(crate) use frf::*;
pub(crate) use identification::*;
pub(crate) use properties::*;
pub(crate) use structure::*;
pub(super) use table::{Checked, MOST_RIGID_BODY_MODES, require, within};

use crate::analysis::calibration::Pairing;
use crate::analysis::reduction::{Method, Neighbours};
use crate::limits::{MOST_SAMPLES, MOST_TIME_STEPS};
use crate::session::units::*;
use crate::system::Kinematic;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use table::{MODE_NUMBERS, table};

pub(crate) const VERSION: i64 = 1;

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Schema {
    pub version: i64,
    #[serde(default)]
    pub title: String,
    #[serde(default)]
    pub plugins: Vec<String>,

    #[serde(default)]
    pub model: ModelTable,
    #[serde(default)]
    pub materials: BTreeMap<String, MaterialTable>,
    #[serde(default)]
    pub patches: Vec<PatchTable>,
    #[serde(default)]
    pub sections: Vec<SectionTable>,
    #[serde(default)]
    pub beams: Vec<BeamTable>,
    #[serde(default)]
    pub blocks: Vec<BlockTable>,
    #[serde(default)]
    pub fasteners: Vec<FastenerRow>,
    #[serde(default)]
    pub supports: Vec<SupportTable>,
    #[serde(default)]
    pub masses: Vec<MassTable>,
    pub deck: Option<DeckTable>,
    pub matrices: Option<MatricesTable>,
    #[serde(default)]
    pub joints: BTreeMap<String, JointGroup>,
    /// A study adds those of a deck's gaps, and fills in each one's law.
    #[serde(default)]
    pub contacts: BTreeMap<String, ContactTable>,
    #[serde(default)]
    pub bolts: Vec<BoltRow>,
    #[serde(default)]
    pub static_loads: Vec<StaticLoad>,
    #[serde(default)]
    pub preload: PreloadTable,
    #[serde(default)]
    pub parameters: Vec<ParameterTable>,
    pub force: Option<Place>,
    #[serde(default)]
    pub forces: Vec<Place>,
    pub base: Option<BaseTable>,
    #[serde(default)]
    pub sensors: Vec<Place>,

    #[serde(default)]
    pub damping: DampingTable,
    #[serde(default)]
    pub dampers: Vec<DamperTable>,
    #[serde(default)]
    pub knees: KneeTable,
    #[serde(default)]
    pub laws: BTreeMap<String, LawTable>,
    #[serde(default)]
    pub spectra: SpectraTable,
    #[serde(default)]
    pub measured: MeasuredTable,
    #[serde(default)]
    pub calibration: CalibrationTable,
    #[serde(default)]
    pub tests: Vec<TestTable>,
    #[serde(default)]
    pub identification: IdentificationTable,
    #[serde(default)]
    pub sweeps: SweepTable,
    #[serde(default)]
    pub frf: FrfTable,
    #[serde(default)]
    pub backbone: BackboneTable,
    #[serde(default)]
    pub transient: TransientTable,
    #[serde(default)]
    pub reduction: ReductionTable,
}

impl Schema {
    pub fn is_built(&self) -> bool {
        self.patches.len() + self.sections.len() + self.beams.len() + self.blocks.len() > 0
    }

    /// A session may hold only tests.
    pub fn has_structure(&self) -> bool {
        self.is_built() || self.deck.is_some() || self.matrices.is_some()
    }

    pub fn has_geometry(&self) -> bool {
        self.matrices.is_none()
    }

    /// Whether there is a force, several, or a moving base.
    pub fn is_excited(&self) -> bool {
        self.force.is_some() || !self.forces.is_empty() || self.base.is_some()
    }

    /// The key that gives the load.
    pub fn load_key(&self) -> &'static str {
        match self.base {
            Some(_) => "base",
            None if self.forces.is_empty() => "force",
            None => "forces",
        }
    }

    /// What the base's level is of, if the base moves.
    pub fn base_quantity(&self) -> Option<Kinematic> {
        self.base.as_ref().map(|base| base.quantity)
    }

    /// Whether there are fasteners that follow a law, or contact.
    pub fn has_joints(&self) -> bool {
        !self.joints.is_empty() || !self.contacts.is_empty()
    }

    /// Whether there are joints, and a load to work them.
    pub fn is_nonlinear(&self) -> bool {
        self.has_joints() && self.is_excited()
    }

    pub fn is_damped(&self) -> bool {
        self.has_spread_damping() || self.damping.modal.is_some() || !self.dampers.is_empty()
    }

    /// Whether it gives damping that is neither of single modes nor of single points.
    pub fn has_spread_damping(&self) -> bool {
        self.damping.damps_every_mode()
            || self.matrices.as_ref().is_some_and(|table| table.damping.is_some())
            || self.materials.values().any(|material| material.loss_factor.is_some())
    }

    /// Every table but those of the structure.
    pub(super) fn check_settings(&self) -> Checked {
        within("knees.mode", self.knees.mode, MODE_NUMBERS)?;
        self.preload.check()?;
        self.spectra.check()?;
        self.measured.check()?;
        self.calibration.check()?;
        for (index, test) in self.tests.iter().enumerate() {
            test.check(&format!("tests.{index}"))?;
        }
        self.identification.check()?;
        self.sweeps.check()?;
        self.frf.check(self.sensors.len())?;
        self.check_levels()?;
        self.damping.check()?;
        self.backbone.check()?;
        self.transient.check()?;
        self.reduction.check()
    }

    /// A level that was typed with a unit must be of the kind that the session drives by.
    fn check_levels(&self) -> Checked {
        let check = |key: &str, level: &Level, quantity: Option<Kinematic>| {
            let wanted = Kinematic::unit(quantity);
            let typed = level.unit.unwrap_or(wanted);
            let name = quantity.map_or("force", Kinematic::name);
            let advice =
                format!("this level is in {typed}, but it sets the {name}; give it in {wanted}");
            require(typed == wanted, key, &advice)
        };
        let driven = self.frf.control.motion().or(self.base_quantity());
        self.frf.levels.iter().try_for_each(|level| check("frf.levels", level, driven))?;
        self.knees
            .force
            .iter()
            .try_for_each(|level| check("knees.force", level, self.base_quantity()))
    }
}

table!(SpectraTable {
    modes: usize = 10,
    band: Option<[Frequency; 2]> = None,
});

impl SpectraTable {
    fn check(&self) -> Checked {
        within("spectra.modes", self.modes, MODE_NUMBERS)?;
        let is_rising = self.band.is_none_or(|[low, high]| low.0 < high.0);
        require(is_rising, "spectra.band", "give the lower frequency first")
    }
}

table!(CalibrationTable {
    pairing: Pairing = Pairing::Mac,
    mac_weight: NonNegative = NonNegative(0.5),
    start: Start = Start::Nominal,
    iterations: usize = 40,
});

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Start {
    Nominal,
    Current,
}

impl CalibrationTable {
    fn check(&self) -> Checked {
        within("calibration.iterations", self.iterations, 0..=1_000)
    }
}

table!(SweepTable {
    mesh_sizes: Vec<Size> = Vec::new(),
    /// Powers of ten by which the fastener stiffnesses are scaled.
    decades: [i32; 2] = [-4, 2],
    modes: usize = 5,
});

impl SweepTable {
    fn check(&self) -> Checked {
        within("sweeps.modes", self.modes, 1..=100)?;
        let [low, high] = self.decades;
        let is_usable = -12 <= low && low < high && high <= 6;
        require(is_usable, "sweeps.decades", "give two rising powers of ten between -12 and 6")
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum BackboneKind {
    /// Free vibration, with a negative damping that makes up for the losses.
    #[default]
    Periodic,
    /// Forced, with the response held in quadrature.
    PhaseResonance,
    /// From one static loading in the shape of the mode.
    QuasiStatic,
}

table!(BackboneTable {
    kind: BackboneKind = BackboneKind::Periodic,
    /// The largest joint deformation of the linear mode at each end, in knees.
    knees: [Positive; 2] = [Positive(0.1), Positive(1000.0)],
});

impl BackboneTable {
    fn check(&self) -> Checked {
        let [first, last] = self.knees;
        require(first.0 < last.0, "backbone.knees", "give the smaller deformation first")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum LoadKind {
    Sine,
    Sweep,
    RingDown,
    Impact,
    History,
}

impl LoadKind {
    pub fn is_aperiodic(self) -> bool {
        matches!(self, Self::Impact | Self::History)
    }

    /// Whether the structure is left to itself for most of the run.
    pub fn is_free(self) -> bool {
        matches!(self, Self::RingDown | Self::Impact)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Onset {
    Rest,
    Branch,
}

table!(TransientTable {
    load: LoadKind = LoadKind::Sine,
    start: Option<Onset> = None,
    method: Method = Method::Condensed,
    frequency: Option<Frequency> = None,
    amplitude: Option<Size> = None,
    sweep_to: Option<Frequency> = None,
    duration: Option<Duration> = None,
    /// How long an impact lasts.
    pulse: Option<Duration> = None,
    /// The table of a history.
    file: Option<String> = None,
    steps_per_period: usize = 128,
    periods: usize = 400,
    tolerance: Positive = Positive(1e-4),
});

impl TransientTable {
    fn check(&self) -> Checked {
        within("transient.steps_per_period", self.steps_per_period, 16..=MOST_SAMPLES)?;
        within("transient.periods", self.periods, 1..=MOST_TIME_STEPS / self.steps_per_period)?;
        require(self.tolerance.0 <= 0.1, "transient.tolerance", "give a tolerance of at most 0.1")?;
        require(
            matches!(self.method, Method::Condensed | Method::Residual),
            "transient.method",
            "time integration runs on the full model (`condensed`) or on `residual`; choose one of them",
        )
    }
}

table!(ReductionTable {
    /// Elastic modes in the `modal` and `taylor` bases.
    modal_modes: usize = 20,
    /// Elastic modes in the `enriched` and `residual` bases.
    kept_modes: usize = 5,
    attachments: usize = 35,
    neighbours: Neighbours = Neighbours::All,
    neighbour_counts: Vec<usize> = vec![0, 4, 8, 16],
    /// Elastic modes in the convergence study.
    studied_modes: usize = 120,
});

impl ReductionTable {
    fn check(&self) -> Checked {
        within("reduction.modal_modes", self.modal_modes, MODE_NUMBERS)?;
        within("reduction.kept_modes", self.kept_modes, MODE_NUMBERS)?;
        within("reduction.studied_modes", self.studied_modes, MODE_NUMBERS)?;
        within("reduction.attachments", self.attachments, 0..=*MODE_NUMBERS.end())
    }
}
