//! Sensitivity-based updating against measured modes (Mottershead, Link and Friswell, 2011).
//!
//! The residual holds (f - f_measured) / f_measured for every mode, then w (1 - MAC) for every
//! mode with a shape. f is the model's frequency and w the MAC's weight. Levenberg-Marquardt
//! minimises the residual's length within the bounds of the parameters.

mod correlation;
mod sensitivity;

pub(crate) use correlation::{Correlation, Correlator, Pairing, Target};

use super::preload::Preloading;
use crate::error::Result;
use crate::fe::model::Model;
use crate::fe::parameter::{Kind, Parameter};
use crate::numerics::least_squares::{LevenbergMarquardt, principal_directions};
use crate::numerics::vector;
use crate::progress::Progress;
use faer::Mat;
use serde::{Deserialize, Serialize};

/// A combination is not identified if crossing the whole box along it moves the residual by less.
const IDENTIFIABLE: f64 = 1e-3;
/// Two steps that together shorten the residual by a smaller share than this end the search.
const STAGNATION: f64 = 1e-3;
/// In decades of a contact's stiffness, and the residual below which none is tried.
const LEAPS: [f64; 8] = [-0.15, 0.15, -0.3, 0.3, -0.6, 0.6, -1.2, 1.2];
const NEAR_ENOUGH: f64 = 1e-4;
/// The number of steps is not known ahead, so the progress shown always assumes this many more.
const STEPS_AHEAD: usize = 4;

pub(crate) struct Updating<'a> {
    pub model_at: &'a (dyn Fn(&[f64]) -> Model + Sync),
    pub preloading: &'a Preloading<'a>,
    pub parameters: &'a [Parameter],
    pub correlator: &'a Correlator,
    pub mac_weight: f64,
    pub progress: &'a Progress,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Calibration {
    pub parameters: Vec<Estimate>,
    pub before: Correlation,
    pub after: Correlation,
    /// `[residual][parameter]`
    pub sensitivity: Vec<Vec<f64>>,
    /// The residual's length at the start and after each step.
    pub history: Vec<f64>,
    /// Unit directions, in units of each parameter's range, that the data do not fix.
    pub unidentified: Vec<Vec<f64>>,
    pub is_converged: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Estimate {
    pub name: String,
    pub kind: Kind,
    pub start: f64,
    pub value: f64,
    pub bounds: [f64; 2],
}

impl Estimate {
    pub fn is_on_bound(&self) -> bool {
        self.bounds.contains(&self.value)
    }
}

/// The model at one set of parameter values.
struct Iterate {
    values: Vec<f64>,
    correlation: Correlation,
    residual: Vec<f64>,
    sensitivity: Mat<f64>,
}

impl Iterate {
    /// The squared length of the residual.
    fn cost(&self) -> f64 {
        vector::dot(&self.residual, &self.residual)
    }

    fn sensitivity_rows(&self) -> Vec<Vec<f64>> {
        self.sensitivity.row_iter().map(|row| row.iter().copied().collect()).collect()
    }
}

impl Updating<'_> {
    /// A trial whose squared residual is no less than `to_beat` gets no sensitivities.
    fn evaluate(&self, values: &[f64], to_beat: f64) -> Result<Iterate> {
        let mut model = (self.model_at)(values);
        let system = self.preloading.system_of(&model)?;
        // A contact's stiffness acts as far as the preload has closed it.
        let points = system.joints.iter().filter(|element| element.contact.is_some());
        for (point, element) in model.contacts.iter_mut().zip(points) {
            point
                .stiffness
                .iter_mut()
                .zip(element.stiffnesses())
                .for_each(|(own, held)| *own = held);
        }
        let solved = self.correlator.solve(&system, &self.progress.silent())?;
        let pairs = &solved.correlation.pairs;
        let frequency_errors = pairs.iter().map(|pair| pair.error_percent() / 100.0);
        let macs = pairs.iter().filter_map(|pair| pair.mac);
        let shape_errors = macs.map(|mac| self.mac_weight * (1.0 - mac));
        let residual: Vec<f64> = frequency_errors.chain(shape_errors).collect();
        let is_better = vector::dot(&residual, &residual) < to_beat;
        let sensitivity = if is_better {
            sensitivity::matrix(self, &model, values, &system, &solved)?
        } else {
            Mat::new()
        };
        Ok(Iterate {
            values: values.to_vec(),
            correlation: solved.correlation,
            residual,
            sensitivity,
        })
    }

    /// `on_step` sees the result so far after every step.
    pub fn run(
        &self,
        start: &[f64],
        most_steps: usize,
        on_step: &dyn Fn(&Calibration),
    ) -> Result<Calibration> {
        let bounds: Vec<[f64; 2]> =
            self.parameters.iter().map(|parameter| parameter.bounds).collect();
        let start: Vec<f64> = start
            .iter()
            .zip(&bounds)
            .map(|(value, [low, high])| value.clamp(*low, *high))
            .collect();
        let mut solver = LevenbergMarquardt::new(bounds.clone());
        self.progress.report("calibrating", 0.0)?;
        let mut current = self.evaluate(&start, f64::INFINITY)?;
        let before = current.correlation.clone();
        let mut history = vec![vector::norm(&current.residual)];
        let mut is_converged = false;
        loop {
            self.progress.log(format_args!(
                "step {}: residual {:.4e} at {:.5?}",
                history.len() - 1,
                vector::norm(&current.residual),
                current.values
            ));
            let result = Calibration {
                parameters: self.estimates(&start, &current.values),
                before: before.clone(),
                after: current.correlation.clone(),
                sensitivity: current.sensitivity_rows(),
                history: history.clone(),
                unidentified: self.unidentified(&current.sensitivity)?,
                is_converged,
            };
            if is_converged || history.len() > most_steps {
                return Ok(result);
            }
            on_step(&result);
            let done = history.len() as f64 / (history.len() + STEPS_AHEAD) as f64;
            self.progress.report("calibrating", done)?;
            match self.step(&mut solver, &current)? {
                Some(next) => {
                    history.push(vector::norm(&next.residual));
                    is_converged = has_stagnated(&history);
                    current = next;
                }
                None => is_converged = true,
            }
            if is_converged && let Some(next) = self.leap(&current)? {
                history.push(vector::norm(&next.residual));
                is_converged = false;
                current = next;
                solver = LevenbergMarquardt::new(bounds.clone());
            }
        }
    }

    /// `None` if the solver finds nothing better than `current`.
    fn step(&self, solver: &mut LevenbergMarquardt, current: &Iterate) -> Result<Option<Iterate>> {
        let try_values = |values: &[f64]| {
            self.evaluate(values, current.cost()).map(|trial| (trial.cost(), trial))
        };
        solver.step(&current.values, &current.residual, &current.sensitivity, try_values)
    }

    /// The frequencies move in steps as contact points open and close, which no derivative sees. So
    /// where the search has stopped short, each contact's stiffness is tried further off.
    fn leap(&self, current: &Iterate) -> Result<Option<Iterate>> {
        if vector::norm(&current.residual) < NEAR_ENOUGH {
            return Ok(None);
        }
        let contacts = (self.model_at)(&current.values).contacts;
        for (index, parameter) in self.parameters.iter().enumerate() {
            let is_of_contact = parameter.kind == Kind::LogStiffness
                && contacts.iter().any(|point| parameter.groups.contains(&point.group));
            for decades in LEAPS.into_iter().filter(|_| is_of_contact) {
                let [low, high] = parameter.bounds;
                let mut values = current.values.clone();
                values[index] = (values[index] + decades).clamp(low, high);
                let to_beat = (1.0 - STAGNATION).powi(2) * current.cost();
                let trial = self.evaluate(&values, to_beat)?;
                if trial.cost() < to_beat {
                    return Ok(Some(trial));
                }
            }
        }
        Ok(None)
    }

    fn estimates(&self, start: &[f64], values: &[f64]) -> Vec<Estimate> {
        let estimate = |(j, parameter): (usize, &Parameter)| Estimate {
            name: parameter.name.clone(),
            kind: parameter.kind,
            start: start[j],
            value: values[j],
            bounds: parameter.bounds,
        };
        self.parameters.iter().enumerate().map(estimate).collect()
    }

    fn unidentified(&self, sensitivity: &Mat<f64>) -> Result<Vec<Vec<f64>>> {
        let widths: Vec<f64> = self
            .parameters
            .iter()
            .map(|parameter| parameter.bounds[1] - parameter.bounds[0])
            .collect();
        let (curvatures, directions) = principal_directions(sensitivity, &widths)?;
        let mut unidentified = Vec::new();
        for (index, &curvature) in curvatures.iter().enumerate() {
            let direction = directions.col_as_slice(index);
            let main_parameter = vector::argmax(direction.iter().map(|share| share.abs()));
            // A parameter whose bounds coincide is fixed, not unidentified.
            if curvature < IDENTIFIABLE.powi(2) && widths[main_parameter] > 0.0 {
                unidentified.push(direction.to_vec());
            }
        }
        Ok(unidentified)
    }
}

/// Whether the last two steps of the residual's `history` gained too little.
fn has_stagnated(history: &[f64]) -> bool {
    matches!(*history, [.., earlier, _, latest] if latest > (1.0 - STAGNATION) * earlier)
}
