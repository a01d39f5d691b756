//! The model at trial values, held against the tests. Every trial is the session with those values
//! written into it, so a fit that is applied gives what was fitted.

use super::comparison::{Comparison, Curves};
use super::targets::Target;
use super::unknown::{self, Setting, Unknown};
use crate::analysis::extraction::MeasuredPoint;
use crate::analysis::extraction::stepped_sine::SinePoint;
use crate::analysis::harmonic::{Alternating, Problem};
use crate::analysis::identification::prediction::{self, Predicted, Predictor};
use crate::analysis::identification::search::Objective;
use crate::analysis::joints::JointLaws;
use crate::analysis::quasi_static;
use crate::error::Result;
use crate::numerics::{Complex, vector};
use crate::progress::Progress;
use crate::session::schema::{BackboneKind, Fastening};
use crate::study::condensed::Condensed;
use crate::study::{Key, Study, harmonics};
use std::f64::consts::FRAC_PI_4;
use std::sync::Arc;

/// Differences of the damping need the balance met far more closely than a curve does.
const TOLERANCE: f64 = 1e-9;
/// A static loading reaches this many times beyond the amplitudes that the linear shape gives.
const LOADING_MARGIN: f64 = 2.0;

#[derive(Clone)]
pub(super) struct Model<'a> {
    /// At the unknowns' starts.
    pub study: &'a Study,
    pub law: &'a str,
    pub unknowns: &'a [Unknown],
    /// Values that are given, and that no session holds yet.
    pub given: &'a [(Setting, f64)],
    pub targets: Vec<Target>,
    /// With many more harmonics, to see what those would change.
    pub is_refined: bool,
    pub progress: &'a Progress,
}

/// The linear model, which most unknowns leave as it is.
#[derive(Clone)]
pub(super) struct Linear {
    key: Key,
    condensed: Arc<Condensed>,
}

#[derive(Clone)]
pub(super) struct State {
    pub comparisons: Vec<Comparison>,
    pub linear: Linear,
    solutions: Vec<Solutions>,
}

#[derive(Clone, Default)]
struct Solutions {
    backbone: Predicted<[f64; 2]>,
    responses: Predicted<Complex>,
}

impl State {
    /// To start from, where only the linear model can be shared.
    pub fn of(linear: Linear) -> Self {
        Self { comparisons: Vec::new(), linear, solutions: Vec::new() }
    }
}

impl Model<'_> {
    fn values(&self, point: &[f64]) -> Vec<(Setting, f64)> {
        let values =
            self.unknowns.iter().zip(point).map(|(own, &at)| (own.setting.clone(), own.value(at)));
        values.chain(self.given.iter().cloned()).collect()
    }

    fn condense(&self, study: &Study) -> Result<Linear> {
        let highest = self.targets.iter().map(|own| own.comparison.mode).max().unwrap_or(1);
        let condensed = study.condensed_for(highest, 0.0, 0, self.progress)?;
        Ok(Linear { key: study.system_key(Fastening::Compliant), condensed })
    }

    pub fn linear_at_start(&self) -> Result<Linear> {
        self.condense(self.study)
    }

    /// A mode's own damping is changed in the receptance, unless that is by direct solves.
    fn study_at(&self, values: &[(Setting, f64)], linear: &Linear) -> Result<Study> {
        let mut written = values.to_vec();
        written.retain(|(setting, _)| {
            linear.condensed.is_direct || !matches!(setting, Setting::ModalRatio(_))
        });
        self.study.scratch(unknown::applied(&self.study.session, &written)?)
    }

    /// Whether the linear model must be built again for each value of this unknown.
    pub fn changes_linear_model(&self, index: usize, linear: &Linear) -> bool {
        let mut point: Vec<f64> =
            self.unknowns.iter().map(|own| own.coordinate(own.start)).collect();
        let [low, high] = self.unknowns[index].coordinate_bounds();
        let step = 0.01 * (high - low);
        point[index] += if point[index] + step < high { step } else { -step };
        let mut values = self.values(&point);
        for (position, unknown) in
            self.unknowns.iter().enumerate().filter(|&(position, _)| position != index)
        {
            values[position].1 = unknown.start;
        }
        self.study_at(&values, linear)
            .is_ok_and(|study| study.system_key(Fastening::Compliant) != linear.key)
    }

    fn with_fitted_damping(
        &self,
        condensed: &Arc<Condensed>,
        values: &[(Setting, f64)],
    ) -> Result<Arc<Condensed>> {
        let change = |(unknown, &(_, value)): (&Unknown, &(Setting, f64))| match unknown.setting {
            Setting::ModalRatio(mode) if !condensed.is_direct => {
                Some((mode, value - unknown.start))
            }
            _ => None,
        };
        let changes: Vec<(usize, f64)> =
            self.unknowns.iter().zip(values).filter_map(change).collect();
        Ok(if changes.is_empty() {
            condensed.clone()
        } else {
            Arc::new(condensed.with_added_damping(&changes)?)
        })
    }

    fn compare(
        &self,
        target: &Target,
        predictor: Predictor<'_>,
        joints: &JointLaws,
        factor: f64,
        near: &Solutions,
    ) -> Result<(Comparison, Solutions)> {
        let mut comparison = target.comparison.clone();
        let mut solutions = Solutions::default();
        match &mut comparison.curves {
            Curves::Backbone { points, model } => {
                let displacements: Vec<f64> = points
                    .iter()
                    .map(|own| {
                        let memory =
                            if joints.have_states() { remembered_growth(own) } else { 1.0 };
                        memory * target.comparison.displacement(own.amplitude, own.frequency_hz)
                    })
                    .collect();
                solutions.backbone = if self.study.session.data.backbone.kind
                    == BackboneKind::QuasiStatic
                {
                    let [low, high] = vector::span(
                        displacements.iter().map(|own| own / predictor.shape_at_sensor()),
                    );
                    let sweep = predictor.sweep([low / LOADING_MARGIN, high * LOADING_MARGIN]);
                    let traced = quasi_static::trace(predictor.data, joints, sweep, self.progress)?;
                    prediction::interpolated(&traced, target.sensor, &displacements)
                } else {
                    predictor.backbone(&displacements, &near.backbone)?
                };
                *model = solutions
                    .backbone
                    .iter()
                    .map(|own| own.as_ref().map(|([hertz, ratio], _)| [factor * hertz, *ratio]))
                    .collect();
            }
            Curves::Responses { runs, model, modal_mass, .. } => {
                let measured = || runs.iter().flat_map(|run| &run.points);
                let in_model = |own: &SinePoint| SinePoint {
                    frequency_hz: own.frequency_hz / factor,
                    amplitude: target.comparison.displacement(own.amplitude, own.frequency_hz),
                    ..*own
                };
                solutions.responses = predictor
                    .receptances(&measured().map(in_model).collect::<Vec<_>>(), &near.responses)?;
                // A response lags the force, so the sign of its imaginary part is the sensor's polarity.
                let polarity = -measured().map(|own| own.receptance.im).sum::<f64>().signum();
                let residue = predictor.data.residue(predictor.column, target.sensor);
                let scale = polarity * residue.signum() / (factor * factor);
                *modal_mass = polarity / residue.abs();
                *model = solutions
                    .responses
                    .iter()
                    .map(|own| own.as_ref().map(|(receptance, _)| scale * receptance))
                    .collect();
            }
        }
        Ok((comparison, solutions))
    }
}

/// A stuck slider remembers the last reversal, where a decay's amplitude was exp(ζθ) times the present
/// one. Over the stuck quarter cycle of a Jenkins element at two knees, the mean θ is 1 for the loss,
/// weighted by sin θ, and π/2 - 1 for the stiffness, weighted by cos θ. This takes the mean of the two.
fn remembered_growth(point: &MeasuredPoint) -> f64 {
    let is_of_a_decay = point.time.is_some();
    point.damping_ratio.filter(|_| is_of_a_decay).map_or(1.0, |ratio| (FRAC_PI_4 * ratio).exp())
}

impl Objective for Model<'_> {
    type State = State;

    fn evaluate(&self, point: &[f64], near: Option<&State>) -> Result<(Vec<f64>, State)> {
        self.progress.check()?;
        let values = self.values(point);
        let known = near.map_or_else(|| self.linear_at_start(), |own| Ok(own.linear.clone()))?;
        let study = self.study_at(&values, &known)?;
        let linear = if study.system_key(Fastening::Compliant) == known.key {
            known
        } else {
            self.condense(&study)?
        };
        let condensed = self.with_fitted_damping(&linear.condensed, &values)?;
        let joints = study.joint_laws(&condensed, self.law)?;
        let mut fourier = study.fourier_of(&study.fitting_harmonics(&joints), &joints)?;
        if self.is_refined {
            fourier = harmonics::finer(&fourier, &joints);
        }
        let alternating = Alternating::new(&joints, fourier, study.session.data.frf.warm_up_cycles);
        let problem = Problem {
            receptance: condensed.receptance.as_ref(),
            nonlinearity: &alternating,
            neighbourhood: None,
            tolerance: TOLERANCE,
            progress: self.progress,
        };
        let mut state = State::of(linear);
        let mut residuals = Vec::new();
        for (index, target) in self.targets.iter().enumerate() {
            let mode = target.comparison.mode;
            let data = &condensed.data;
            let predictor = Predictor {
                problem,
                data,
                column: data.column(mode)?,
                sensor: target.sensor,
                has_contact: joints.have_contact(),
            };
            let factor = values
                .iter()
                .find(|(own, _)| *own == Setting::Alignment(mode))
                .map_or(1.0, |&(_, value)| value);
            let none = Solutions::default();
            let near = near.and_then(|own| own.solutions.get(index)).unwrap_or(&none);
            let (comparison, solutions) = self.compare(target, predictor, &joints, factor, near)?;
            if !comparison.is_prediction {
                residuals.extend(comparison.residuals().concat());
            }
            state.comparisons.push(comparison);
            state.solutions.push(solutions);
        }
        Ok((residuals, state))
    }
}
