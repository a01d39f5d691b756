//! Comparing the model with measured modes, and updating it to them.

use super::measured::Instrumentation;
use super::stage::{Planned, Stage, Step, only_if};
use super::{Job, Key, Study, key};
use crate::analysis::calibration::{Calibration, Correlation, Correlator, Updating};
use crate::error::Result;
use crate::numerics::sparse;
use crate::progress::Progress;
use crate::session::Session;
use crate::session::build::Structure;
use crate::session::schema::{ParameterTable, Start};
use crate::system::{Probe, System};
use serde::{Deserialize, Serialize};
use toml_edit::Value;

/// Pairs the measured modes with the model as it stands.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct ComparisonJob;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct CalibrationJob;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Calibrated {
    pub calibration: Calibration,
    pub is_synthetic: bool,
    pub notes: Vec<String>,
}

pub(crate) const COMPARISON: Step<ComparisonJob> = Step {
    name: "measured modes",
    jobs: |study| only_if(study.has_measured_modes(), [ComparisonJob]),
};
pub(crate) const CALIBRATION: Step<CalibrationJob> = Step {
    name: "calibration",
    jobs: |study| {
        only_if(study.has_measured_modes() && study.session.data.has_geometry(), [CalibrationJob])
    },
};

impl Planned for CalibrationJob {
    const STAGE: Stage = Stage { name: "calibration", turn: 2, steps: &[&CALIBRATION] };
}

impl Study {
    /// Where a run has lost its files, its results tell.
    pub fn has_measured_modes(&self) -> bool {
        !self.session.data.measured.modes.is_empty()
            || self.imports.measurements.iter().any(|file| !file.modes.is_empty())
            || (self.imports.fault.is_some()
                && (self.holds(&ComparisonJob) || self.holds(&CalibrationJob)))
    }

    pub(crate) fn correlator(
        &self,
        structure: &Structure,
        progress: &Progress,
    ) -> Result<(Correlator, Vec<String>)> {
        let data = &self.session.data;
        let instrumentation = Instrumentation {
            dofs: structure.nominal.dofs(),
            model: Some(&structure.nominal),
            sensors: &structure.instruments.sensors,
        };
        let (targets, notes) = self.targets(&instrumentation)?;
        let nominal = || {
            let model = structure.model(&nominal_values(structure), data.model.fasteners);
            let mut system = System::from_model(&model, &structure.instruments)?;
            self.preloading(&progress.silent()).apply(&mut system)?;
            Ok(system)
        };
        let correlator = Correlator::new(targets, data.calibration.pairing, nominal, progress)
            .map_err(|error| self.session.blame("measured", error))?;
        Ok((correlator, notes))
    }

    /// Advice, if another convention for the files' coordinate systems makes the shapes agree far better.
    fn better_reading(&self, progress: &Progress) -> Result<Option<String>> {
        /// The other reading leaves less than this share of what the MAC lacks, and that is at least this.
        const FAR_BETTER: f64 = 0.3;
        const LEAST_LACK: f64 = 1e-3;
        if !self.imports.measurements.iter().any(|file| file.depends_on_frames) {
            return Ok(None);
        }
        let mean_mac = |study: &Study| {
            let correlation = study.run(&ComparisonJob, &progress.silent()).ok()?;
            let macs: Vec<f64> = correlation.pairs.iter().filter_map(|pair| pair.mac).collect();
            (!macs.is_empty()).then(|| macs.iter().sum::<f64>() / macs.len() as f64)
        };
        let Some(present) = mean_mac(self).filter(|mac| 1.0 - mac > LEAST_LACK) else {
            return Ok(None);
        };
        for (key, value) in [
            ("frame_axes", "columns"),
            ("frame_axes", "rows"),
            ("positions", "local"),
            ("positions", "global"),
        ] {
            let other = self.session.edited(&[(format!("measured.{key}"), Some(value.into()))]);
            let mac = other.and_then(|own| self.revised(own)).ok().and_then(|own| mean_mac(&own));
            progress.check()?;
            if let Some(mac) = mac.filter(|mac| 1.0 - mac < FAR_BETTER * (1.0 - present)) {
                return Ok(Some(format!(
                    "with `{key} = \"{value}\"` under `[measured]` the shapes agree far better, at a MAC of {mac:.3} against {present:.3}; the file may follow that convention"
                )));
            }
        }
        Ok(None)
    }

    pub(super) fn correlator_for(
        &self,
        system: &System,
        progress: &Progress,
    ) -> Result<Correlator> {
        match self.structure()? {
            Some(structure) => Ok(self.correlator(&structure, progress)?.0),
            None => self.correlator_of_matrices(system, progress),
        }
    }

    /// A sensor of imported matrices reads the unknowns, which are rows of the matrices.
    fn correlator_of_matrices(&self, system: &System, progress: &Progress) -> Result<Correlator> {
        let on_rows = &system.ports * &system.expansion.transpose_view().to_csr();
        let probe = |(index, name): (usize, &String)| Probe {
            name: name.clone(),
            row: sparse::row(&on_rows, system.port_layout().sensor(index)).collect(),
            place: None,
        };
        let sensors: Vec<Probe> = system.sensors.iter().enumerate().map(probe).collect();
        let instrumentation =
            Instrumentation { dofs: system.expansion.rows(), model: None, sensors: &sensors };
        let (targets, _) = self.targets(&instrumentation)?;
        let pairing = self.session.data.calibration.pairing;
        Correlator::new(targets, pairing, || Ok(system.clone()), progress)
    }
}

fn nominal_values(structure: &Structure) -> Vec<f64> {
    structure.parameters.iter().map(|parameter| parameter.nominal).collect()
}

impl Job for ComparisonJob {
    type Output = Correlation;

    const KIND: &'static str = "comparison";
    const VERSION: u32 = 3;

    fn inputs(&self, study: &Study) -> Result<Key> {
        let data = &study.session.data;
        Ok(key!(
            structure = study.structure_key(),
            fastening = data.model.fasteners,
            measured = study.measured_key(),
            pairing = data.calibration.pairing,
        ))
    }

    fn compute(
        &self,
        study: &Study,
        progress: &Progress,
        _: &dyn Fn(&Correlation),
    ) -> Result<Correlation> {
        let system = study.system(study.session.data.model.fasteners, progress)?;
        Ok(study.correlator_for(&system, progress)?.solve(&system, progress)?.correlation)
    }
}

impl Job for CalibrationJob {
    type Output = Calibrated;

    const KIND: &'static str = "calibration";
    const VERSION: u32 = 3;

    /// From nominal the present values do not matter, so applying a result leaves it fresh.
    fn inputs(&self, study: &Study) -> Result<Key> {
        let data = &study.session.data;
        let is_from_current = data.calibration.start == Start::Current;
        let parameter = |table: &ParameterTable| {
            key!(
                name = table.name,
                kind = table.kind,
                groups = table.groups,
                bounds = table.bounds,
                value = table.value.filter(|_| is_from_current),
            )
        };
        Ok(key!(
            shape = study.shape_key,
            model = data.model,
            parameters = data.parameters.iter().map(parameter).collect::<Vec<_>>(),
            measured = study.measured_key(),
            synthetic = data.measured.synthetic,
            calibration = data.calibration,
        ))
    }

    fn compute(
        &self,
        study: &Study,
        progress: &Progress,
        on_partial: &dyn Fn(&Calibrated),
    ) -> Result<Calibrated> {
        let data = &study.session.data;
        let structure = study.require_structure("calibrate")?;
        let (correlator, mut notes) = study.correlator(&structure, progress)?;
        notes.extend(study.has_contact().then(|| "the frequencies move in steps as contact points open and close, so other values may fit as well, and another mesh needs another fit".to_owned()));
        notes.extend(study.better_reading(progress)?);
        let model_at = |values: &[f64]| structure.model(values, data.model.fasteners);
        let quiet = progress.silent();
        let updating = Updating {
            preloading: &study.preloading(&quiet),
            model_at: &model_at,
            parameters: &structure.parameters,
            correlator: &correlator,
            mac_weight: data.calibration.mac_weight.0,
            progress,
        };
        let start = match data.calibration.start {
            Start::Nominal => nominal_values(&structure),
            Start::Current => structure.values(),
        };
        let wrapped = |calibration: &Calibration| Calibrated {
            calibration: calibration.clone(),
            is_synthetic: data.measured.synthetic,
            notes: notes.clone(),
        };
        let on_step = |partial: &Calibration| on_partial(&wrapped(partial));
        let calibration = updating.run(&start, data.calibration.iterations, &on_step)?;
        Ok(wrapped(&calibration))
    }
}

impl Calibrated {
    /// The session with these values, to six decimals, and its comments and layout as they were.
    pub fn applied_to(&self, session: &Session) -> Result<Session> {
        let mut edits = Vec::new();
        for (index, estimate) in self.calibration.parameters.iter().enumerate() {
            if session.data.parameters.is_empty() {
                edits.push((format!("parameters.{index}.name"), Some(Value::from(&estimate.name))));
            }
            edits.push((
                format!("parameters.{index}.value"),
                Some(Value::from((estimate.value * 1e6).round() / 1e6)),
            ));
        }
        session.edited(&edits)
    }
}
