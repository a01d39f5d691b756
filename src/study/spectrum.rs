//! The modes, and the broadband linear response.

use super::calibration::COMPARISON;
use super::condensed::{LARGEST_BASIS_ERROR, needs_direct_solves};
use super::stage::{Planned, Stage, Step, only_if};
use super::{Job, Key, Study, key};
use crate::analysis::linear::{self, LinearCurve};
use crate::analysis::modal;
use crate::analysis::receptance::{self, DirectReceptance, ModalData, deviation_from_direct};
use crate::error::{Error, Result};
use crate::fe::dof;
use crate::numerics::eigen::Wanted;
use crate::numerics::{hertz, radians, sparse, vector};
use crate::progress::Progress;
use crate::session::imports::Source;
use serde::{Deserialize, Serialize};
use std::sync::Arc;

const BROADBAND_POINTS: usize = 500;
/// The default band, as multiples of the first and of the last natural frequency.
const BAND_AROUND_MODES: [f64; 2] = [0.4, 1.1];
/// Modes are kept up to this multiple of the band's top, where the remainder takes over.
const CUTOFF_FACTOR: f64 = 3.0;

pub(crate) const MODES: Step<SpectrumJob> = Step { name: "modes", jobs: |_| vec![SpectrumJob] };
pub(crate) const LINEAR_RESPONSE: Step<BroadbandJob> = Step {
    name: "linear response",
    jobs: |study| only_if(study.session.data.is_excited() && study.is_damped(), [BroadbandJob]),
};

impl Planned for SpectrumJob {
    const STAGE: Stage =
        Stage { name: "modes", turn: 0, steps: &[&MODES, &LINEAR_RESPONSE, &COMPARISON] };
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct SpectrumJob;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Spectrum {
    /// Before constraints.
    pub dofs: usize,
    pub rigid_body_modes: usize,
    /// Elastic, ascending.
    pub modes: Vec<Mode>,
    /// What was computed for the rigid-body modes; negative where the eigenvalue is.
    #[serde(default)]
    pub rigid_frequencies_hz: Vec<f64>,
    /// Whether the number of rigid-body modes is in doubt.
    #[serde(default)]
    pub is_in_doubt: bool,
    #[serde(default)]
    pub warnings: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Mode {
    pub frequency_hz: f64,
    pub damping_ratio: f64,
    pub joint_energy_share: f64,
    /// Mass-normalised: at each sensor, and three translations a node (for matrices, each row).
    pub at_sensors: Vec<f64>,
    pub shape: Vec<f32>,
    /// Of any node about any axis. It tells a mode of pure torsion from its rounding.
    #[serde(default)]
    pub largest_rotation: f64,
}

impl Mode {
    pub fn translations(&self) -> impl Iterator<Item = [f64; 3]> {
        self.shape.as_chunks::<3>().0.iter().map(|motion| motion.map(f64::from))
    }
}

impl Job for SpectrumJob {
    type Output = Spectrum;

    const KIND: &'static str = "modes";
    const VERSION: u32 = 2;

    fn inputs(&self, study: &Study) -> Result<Key> {
        let data = &study.session.data;
        Ok(key!(system = study.system_key(data.model.fasteners), modes = data.spectra.modes))
    }

    fn compute(
        &self,
        study: &Study,
        progress: &Progress,
        _: &dyn Fn(&Spectrum),
    ) -> Result<Spectrum> {
        let data = &study.session.data;
        let system = study.system(data.model.fasteners, progress)?;
        let modes = modal::modes(&system, data.spectra.modes, progress)?;
        let damping = modal::modal_damping(&system, &modes);
        let has_nodes = !matches!(study.imports.source, Source::Matrices(_));
        // A deck's scalar points come last, and have no place in a shape.
        let placed_dofs = match &study.imports.source {
            Source::Deck(deck) => dof::count(deck.grids.len()),
            _ => usize::MAX,
        };
        let mode = |column: usize| {
            let value = modes.values[column];
            let vector = modes.vectors.col_as_slice(column);
            let at_ports = sparse::multiply(&system.ports, vector);
            let whole = sparse::multiply(&system.expansion, vector);
            let rotations =
                (0..whole.len()).filter(|&index| has_nodes && !dof::is_translation(index));
            Mode {
                largest_rotation: rotations.map(|index| whole[index].abs()).fold(0.0, f64::max),
                frequency_hz: hertz(value.sqrt()),
                damping_ratio: damping[column] / (2.0 * value.sqrt()),
                joint_energy_share: modal::joint_energy_share(&system, value, &at_ports),
                at_sensors: at_ports[system.port_layout().sensors()].to_vec(),
                shape: whole
                    .iter()
                    .enumerate()
                    .take(placed_dofs)
                    .filter(|&(index, _)| !has_nodes || dof::is_translation(index))
                    .map(|(_, &value)| value as f32)
                    .collect(),
            }
        };
        let elastic =
            (modes.zeros..modes.values.len()).take(data.spectra.modes).map(mode).collect();
        Ok(Spectrum {
            dofs: system.expansion.rows(),
            rigid_body_modes: modes.zeros,
            modes: elastic,
            rigid_frequencies_hz: modal::rigid_frequencies(&modes),
            is_in_doubt: modal::rigid_body_doubt(&modes).is_some(),
            warnings: modal::warnings(&system, &modes),
        })
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct BroadbandJob;

impl Job for BroadbandJob {
    type Output = LinearCurve;

    const KIND: &'static str = "broadband";
    const VERSION: u32 = 2;

    fn inputs(&self, study: &Study) -> Result<Key> {
        Ok(key!(spectrum = SpectrumJob.inputs(study)?, band = study.session.data.spectra.band))
    }

    fn compute(
        &self,
        study: &Study,
        progress: &Progress,
        _: &dyn Fn(&LinearCurve),
    ) -> Result<LinearCurve> {
        study.require_force()?;
        let data = &study.session.data;
        let spectrum = study.run(&SpectrumJob, progress)?;
        let [below, above] = BAND_AROUND_MODES;
        let ends = spectrum.modes.first().zip(spectrum.modes.last());
        let around_modes =
            ends.map(|(first, last)| [below * first.frequency_hz, above * last.frequency_hz]);
        let band = data.spectra.band.map(|band| band.map(|edge| edge.0)).or(around_modes);
        let band = band.ok_or_else(|| {
            Error::input(
                "the model has no elastic mode to set a band by; give `band` under `[spectra]`",
            )
        })?;
        // Dashpots and modal ratios may leave some modes undamped.
        linear::require_damping(vector::maximum(
            spectrum.modes.iter().map(|mode| mode.damping_ratio),
        ))?;
        let system = Arc::new(study.system(data.model.fasteners, progress)?.without_joints());
        let wanted =
            Wanted { below: radians(CUTOFF_FACTOR * band[1]).powi(2), ..Wanted::lowest(1) };
        let modes = Arc::new(ModalData::new(&system, wanted, progress)?);
        modes.refuse_loose_base().map_err(|error| study.session.blame("base", error))?;
        let mut is_direct = needs_direct_solves(&system);
        if !is_direct && modes.coupling.as_ref().is_some_and(|basis| !basis.is_exact) {
            let in_band =
                modes.eigenvalues.partition_point(|&value| value <= radians(band[1]).powi(2));
            let highest = in_band.saturating_sub(1).max(modes.zeros);
            is_direct =
                deviation_from_direct(&system, modes.clone(), highest)? > LARGEST_BASIS_ERROR;
        }
        let receptance = if is_direct {
            receptance::from_solves(DirectReceptance::new(system, modes.zeros))
        } else {
            receptance::from_modes(modes.clone())
        };
        linear::curve(&modes, receptance.as_ref(), band, BROADBAND_POINTS, progress)
    }
}
