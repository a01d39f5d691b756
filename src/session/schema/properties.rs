//! The keys for what a structure has beside its mesh: joint laws and measurements.

use super::structure::Position;
use super::table::{Checked, MODE_NUMBERS, table, within};
use crate::formats::reading::{FrameAxes, Positions, Reading};
use crate::session::units::*;
use crate::system::JointKind;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

table!(KneeTable {
    /// With a moving base, its level.
    force: Option<Level> = None,
    mode: usize = 1,
});

pub(crate) type LawParameters = BTreeMap<String, Number>;

table!(LawTable {
    base: Option<String> = None,
    force: Option<String> = None,
    /// Makes the formula a contact law.
    normal: Option<String> = None,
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

table!(MeasuredTable {
    modes: Vec<MeasuredMode> = Vec::new(),
    files: Vec<String> = Vec::new(),
    synthetic: bool = false,
    /// Where the origin of the test's coordinates lies in the model's.
    origin: Position = Default::default(),
    axes: Option<[Direction; 2]> = None,
    frame_axes: FrameAxes = FrameAxes::Rows,
    positions: Positions = Positions::Global,
    /// Whether a file that holds FRFs and no modes has modes fitted to them, and in which band.
    from_frfs: bool = false,
    band: Option<[Frequency; 2]> = None,
});

#[derive(Clone, Debug, PartialEq, Deserialize, Serialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct MeasuredMode {
    pub frequency: Frequency,
    pub damping: Option<DampingRatio>,
    pub model_mode: Option<usize>,
    pub shape: Option<Vec<Number>>,
}

impl MeasuredTable {
    pub fn reading(&self) -> Reading {
        Reading { frame_axes: self.frame_axes, positions: self.positions, ..Reading::default() }
    }

    pub(super) fn check(&self) -> Checked {
        for (index, mode) in self.modes.iter().enumerate() {
            within(&format!("measured.modes.{index}.model_mode"), mode.model_mode, MODE_NUMBERS)?;
        }
        Ok(())
    }
}
