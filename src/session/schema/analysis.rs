//! The keys that describe the analyses, with their defaults.

use super::Position;
use crate::analysis::calibration::Pairing;
use crate::analysis::reduction::{Method, Neighbours};
use crate::session::units::*;
use crate::system::JointKind;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// A table whose keys all have defaults.
macro_rules! table {
    ($name:ident { $($(#[$note:meta])* $key:ident: $kind:ty = $default:expr),* $(,)? }) => {
        #[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
        #[serde(deny_unknown_fields, default)]
        pub(crate) struct $name {
            $($(#[$note])* pub $key: $kind,)*
        }

        impl Default for $name {
            fn default() -> Self {
                Self { $($key: $default,)* }
            }
        }
    };
}

table!(DampingTable {
    ratios: Vec<ModalRatio> = Vec::new(),
    alpha: Option<NonNegative> = None,
    beta: Option<NonNegative> = None,
});

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ModalRatio {
    pub frequency: Option<Frequency>,
    pub mode: Option<usize>,
    pub ratio: DampingRatio,
}

table!(KneeTable { force: Force = Force(1.0), mode: usize = 1 });

pub(crate) type LawParameters = BTreeMap<String, Number>;

table!(LawTable {
    base: Option<String> = None,
    force: Option<String> = None,
    states: Vec<StateTable> = Vec::new(),
    parameters: LawParameters = BTreeMap::new(),
    overrides: Vec<LawOverride> = Vec::new(),
});

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct StateTable {
    pub name: String,
    #[serde(default)]
    pub initial: Number,
    pub update: Option<String>,
    pub rate: Option<String>,
}

table!(LawOverride {
    group: Option<String> = None,
    kind: Option<JointKind> = None,
    law: Option<String> = None,
    parameters: LawParameters = BTreeMap::new(),
});

table!(SpectraTable {
    modes: usize = 10,
    band: Option<[Frequency; 2]> = None,
});

table!(MeasuredTable {
    modes: Vec<MeasuredMode> = Vec::new(),
    files: Vec<String> = Vec::new(),
    synthetic: bool = false,
    /// Where the origin of the test's coordinates lies in the model's.
    origin: Position = Default::default(),
    axes: Option<[Direction; 2]> = None,
});

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MeasuredMode {
    pub frequency: Frequency,
    pub damping: Option<DampingRatio>,
    pub model_mode: Option<usize>,
    pub shape: Option<Vec<Number>>,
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

table!(SweepTable {
    mesh_sizes: Vec<Size> = Vec::new(),
    /// Powers of ten by which the fastener stiffnesses are scaled.
    decades: [i32; 2] = [-4, 2],
    modes: usize = 5,
});

table!(FrfTable {
    laws: Vec<String> = vec!["jenkins".into()],
    modes: Vec<usize> = vec![1],
    levels: Vec<Force> = vec![Force(1.0)],
    bands: Vec<Band> = Vec::new(),
    sensor: Option<usize> = None,
    method: Method = Method::Condensed,
    /// By default as the laws need them.
    harmonics: Option<Vec<usize>> = None,
    samples: Option<usize> = None,
    warm_up_cycles: usize = 2,
    step: Positive = Positive(0.15),
    tolerance: Positive = Positive(1e-6),
    /// Direct solves in place of the modes and their remainder.
    direct: bool = false,
});

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Band {
    pub mode: Option<usize>,
    pub from: Frequency,
    pub to: Frequency,
}

table!(BackboneTable {
    /// The largest joint deformation of the linear mode at each end, in knees.
    knees: [Positive; 2] = [Positive(0.1), Positive(1000.0)],
});

#[derive(Clone, Copy, Debug, PartialEq, Deserialize, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum LoadKind {
    Sine,
    Sweep,
    RingDown,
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
    steps_per_period: usize = 128,
    periods: usize = 400,
    tolerance: Positive = Positive(1e-4),
});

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
