//! Fits one law to the session's tests, through its model or as an oscillator of one mode.

mod comparison;
mod fitting;
mod model;
mod oscillator;
mod targets;
mod unknown;
mod unknowns;
mod verdict;

pub(crate) use comparison::{Comparison, Curves};

use super::extraction::ExtractionJob;
use super::stage::{Planned, Stage, Step, only_if};
use super::{Job, Key, Study, key};
use crate::error::{Error, Result};
use crate::formats::measurements::Measurements;
use crate::numerics::vector;
use crate::progress::Progress;
use crate::session::Session;
use crate::session::schema::TestTable;
use serde::{Deserialize, Serialize};
use std::sync::Arc;
use toml_edit::{Array, Value};
use unknown::Setting;

/// Of a fitted value that is written to a session.
const WRITTEN_DIGITS: usize = 7;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct IdentificationJob {
    pub law: String,
}

#[derive(Clone, Default, Serialize, Deserialize)]
pub(crate) struct Identified {
    pub law: String,
    pub is_oscillator: bool,
    pub is_synthetic: bool,
    pub parameters: Vec<Estimate>,
    /// The law's parameters that were not fitted.
    pub held: Vec<(String, f64)>,
    /// What the tests gave outright, such as an oscillator's mass.
    given: Vec<(Setting, f64)>,
    /// Between the parameters. Empty while the search goes on.
    pub correlations: Vec<Vec<f64>>,
    /// Sets of parameters that can change together, and leave the fit much as it is.
    pub unfixed: Vec<Vec<String>>,
    /// One for each test.
    pub comparisons: Vec<Comparison>,
    /// The RMS of the weighted residuals after each round, and at the end.
    pub history: Vec<f64>,
    pub misfit: f64,
    pub residual_count: usize,
    pub starts: usize,
    pub is_converged: bool,
    /// `None` while the search goes on.
    pub follows_data: Option<bool>,
    /// What was assumed, and what the result should not be trusted for.
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Estimate {
    pub name: String,
    pub value: f64,
    pub standard_error: Option<f64>,
    pub start: f64,
    pub bounds: [f64; 2],
    pub is_on_bound: bool,
    setting: Setting,
}

pub(crate) const IDENTIFICATIONS: Step<IdentificationJob> = Step {
    name: "identification",
    jobs: |study| only_if(study.can_identify(), IdentificationJob::all(study)),
};

impl Planned for IdentificationJob {
    const STAGE: Stage = Stage { name: "identification", turn: 2, steps: &[&IDENTIFICATIONS] };
}

impl Study {
    pub fn fits_an_oscillator(&self) -> bool {
        self.session.data.identification.oscillator || !self.session.data.has_structure()
    }

    fn can_identify(&self) -> bool {
        let data = &self.session.data;
        // A linear FRF alone tells nothing of a law.
        let is_nonlinear = |(table, file): (&TestTable, &Arc<Measurements>)| {
            table.force.is_some() || file.frfs.is_empty() || !file.sines.is_empty()
        };
        let has_tests = data.tests.iter().zip(&self.imports.tests).any(is_nonlinear);
        has_tests && (self.fits_an_oscillator() || data.is_nonlinear())
    }

    /// Those that are no contact laws.
    pub fn joint_law_names(&self) -> Vec<String> {
        self.law_names().into_iter().filter(|name| !self.is_contact_law(name)).collect()
    }
}

impl IdentificationJob {
    pub fn all(study: &Study) -> Vec<Self> {
        let data = &study.session.data;
        let laws = match &data.identification.laws[..] {
            [] if study.fits_an_oscillator() => study.joint_law_names(),
            [] => data.frf.laws.clone(),
            named => named.to_vec(),
        };
        laws.into_iter().map(|law| Self { law }).collect()
    }
}

impl Job for IdentificationJob {
    type Output = Identified;
    const KIND: &'static str = "identification";
    const VERSION: u32 = 1;
    const NEEDS_MODEL: bool = false;

    fn inputs(&self, study: &Study) -> Result<Key> {
        let data = &study.session.data;
        if data.tests.is_empty() {
            return Err(study.no_tests());
        }
        study.check_law_name(&self.law, "identification.laws")?;
        let test = |(test, table): (usize, &TestTable)| {
            let unplaced = TestTable { file: String::new(), ..table.clone() };
            Ok(key!(extraction = ExtractionJob { test }.key(study)?, table = unplaced))
        };
        let table = &data.identification;
        let model = if study.fits_an_oscillator() {
            study.law_key(&self.law)?
        } else {
            let bounds: Vec<_> = data.parameters.iter().map(|own| own.bounds).collect();
            key!(
                balance = study.balance_key(&self.law)?,
                kind = data.backbone.kind,
                bounds = bounds
            )
        };
        Ok(key!(
            law = self.law,
            tests = data.tests.iter().enumerate().map(test).collect::<Result<Vec<Key>>>()?,
            model = model,
            oscillator = study.fits_an_oscillator(),
            fit = table.fit,
            bounds = table.bounds,
            starts = table.starts,
            align = table.align,
        ))
    }

    fn prepare(&self, study: &Study, progress: &Progress) -> Result<()> {
        targets::of(study, progress).map(drop)
    }

    fn compute(
        &self,
        study: &Study,
        progress: &Progress,
        on_partial: &dyn Fn(&Identified),
    ) -> Result<Identified> {
        fitting::run(study, &self.law, progress, on_partial)
    }
}

impl Identified {
    fn fitted(&self) -> impl Iterator<Item = &Comparison> {
        self.comparisons.iter().filter(|own| !own.is_prediction)
    }

    pub fn rms_frequency_error_hz(&self) -> Option<f64> {
        rms(self.fitted().flat_map(Comparison::frequency_errors_hz))
    }

    pub fn rms_damping_error_percent(&self) -> Option<f64> {
        rms(self.fitted().flat_map(Comparison::damping_errors_percent))
    }

    /// Akaike's criterion, less a constant: n ln(mean square) + 2p. The lowest is the best.
    pub fn information_criterion(&self) -> f64 {
        /// Closer fits than this differ by the solver's errors alone.
        const LEAST_MISFIT: f64 = 0.01;
        2.0 * (self.residual_count as f64 * self.misfit.max(LEAST_MISFIT).ln()
            + self.parameters.len() as f64)
    }

    /// The session with these values, and its comments and layout as they were.
    pub fn applied_to(&self, session: &Session) -> Result<Session> {
        let rounded = |own: &Estimate| {
            let value =
                format!("{:.*e}", WRITTEN_DIGITS - 1, own.value).parse().unwrap_or(own.value);
            (own.setting.clone(), value.clamp(own.bounds[0], own.bounds[1]))
        };
        let values: Vec<(Setting, f64)> =
            self.parameters.iter().map(rounded).chain(self.given.clone()).collect();
        if self.is_oscillator && !oscillator::has_room(session) {
            return Err(Error::input(
                "an oscillator's values do not belong in a session with a model; fit through the model, or write them to a new session with --save",
            ));
        }
        let mut session = unknown::applied(session, &values)?;
        let mut laws = if self.is_oscillator { Vec::new() } else { session.data.frf.laws.clone() };
        if self.is_oscillator {
            session = oscillator::completed(&session, &self.comparisons, &values)?;
        }
        if !laws.contains(&self.law) {
            laws.insert(0, self.law.clone());
            session = session
                .edited(&[("frf.laws".into(), Some(Value::from(Array::from_iter(laws))))])?;
        }
        Ok(session)
    }
}

pub(crate) fn rms(values: impl Iterator<Item = f64>) -> Option<f64> {
    let values: Vec<f64> = values.collect();
    (!values.is_empty()).then(|| vector::rms(&values))
}
