//! Takes perturbations through a period, or through half of a symmetric one.
//!
//! At each step δd = δd₀ - G δs, where δd₀ is what the structure would do without loads and G is its
//! flexibility over the step. With δs = S δd + h, of which h comes from the past,
//!
//! (I + G S) δd = δd₀ - G h.
//!
//! A stuck joint has S = 0, so only the rows of the others are factorised.
//!
//! A perturbation is a vector of roots of energy: ω q of the elastic modes, q̇ of all, and then the
//! memory, which is the past of whatever lags and the joints' states.

use super::orbit::Orbit;
use super::step::{Motions, State, Step, add_times, remember, scaled};
use super::tangents::{Entry, Tangents};
use crate::error::Result;
use crate::limits;
use crate::numerics::dense::{self, Lu};
use crate::numerics::vector;
use crate::progress::Progress;
use faer::{Mat, MatRef};

/// A static vector that hardly lags still has this weight, since it drags the modes.
const LEAST_LAG_WEIGHT: f64 = 1e-2;
/// A smaller need is not worth asking for the free memory at every point.
const UNCHECKED_BYTES: f64 = 5e7;
/// The velocities are looked at again after this share of the steps.
const GLIMPSE: f64 = 1.0 / 3.0;

pub(super) struct Monodromy<'a> {
    step: &'a Step<'a>,
    tangents: &'a Tangents,
    solvers: Vec<Solver>,
    /// Of each entry of a perturbation.
    weights: Vec<f64>,
}

/// For I + G S at one step.
struct Solver {
    /// The rows that S acts on, and the others.
    active: Vec<usize>,
    passive: Vec<usize>,
    factors: Lu<f64>,
    /// G S from the former to the latter.
    spill: Mat<f64>,
}

/// Perturbations as columns.
pub(super) struct Propagated {
    pub ends: Mat<f64>,
    /// q̇ on the way, which tells a vibration from a mere offset.
    pub velocities: Mat<f64>,
}

impl Solver {
    /// `of_present` is ∂ḋ/∂d.
    fn new(flexibility: &Mat<f64>, tangents: &Tangents, step: usize, of_present: f64) -> Self {
        let rows = tangents.rows;
        let is_stiffness =
            |entry: &&Entry| entry.output < rows && entry.input < rows + tangents.rate_rows;
        let entries = tangents.steps[step].iter().filter(is_stiffness);
        let mut is_active = vec![false; rows];
        entries.clone().for_each(|entry| is_active[entry.input % rows] = true);
        let (active, passive): (Vec<usize>, Vec<usize>) =
            (0..rows).partition(|&row| is_active[row]);
        let mut own = Mat::identity(active.len(), active.len());
        let mut spill = Mat::zeros(passive.len(), active.len());
        for &Entry { output, input, value } in entries {
            let stiffness = if input < rows { value } else { value * of_present };
            let column = active.partition_point(|&row| row < input % rows);
            let response = flexibility.col_as_slice(output);
            if passive.is_empty() {
                vector::add_scaled(own.col_as_slice_mut(column), stiffness, response);
                continue;
            }
            for (matrix, rows) in [(&mut own, &active), (&mut spill, &passive)] {
                for (sum, &row) in matrix.col_as_slice_mut(column).iter_mut().zip(rows) {
                    *sum += stiffness * response[row];
                }
            }
        }
        Self { active, passive, factors: Lu::new(own), spill }
    }

    fn solve_in_place(&self, motions: &mut Motions) {
        let count = motions.nrows();
        let loads = Mat::from_fn(self.active.len(), count, |i, j| motions[(j, self.active[i])]);
        let solved = self.factors.solve(loads);
        let spilt = dense::product(solved.transpose(), self.spill.transpose());
        for (index, &row) in self.active.iter().enumerate() {
            motions.col_mut(row).copy_from(solved.row(index).transpose());
        }
        for (index, &row) in self.passive.iter().enumerate() {
            vector::add_scaled(motions.col_as_slice_mut(row), -1.0, spilt.col_as_slice(index));
        }
    }
}

impl<'a> Monodromy<'a> {
    /// `stiffnesses` are those of the joint rows, and `omega` is the load's.
    pub fn new(
        step: &'a Step<'a>,
        tangents: &'a Tangents,
        stiffnesses: &[f64],
        omega: f64,
        progress: &Progress,
    ) -> Result<Self> {
        let steps = tangents.steps.len();
        let bytes = (size_of::<f64>() * steps * tangents.rows.pow(2)) as f64;
        if bytes > UNCHECKED_BYTES {
            let advice = "make fewer joints nonlinear, or use fewer harmonics or threads";
            limits::check_memory(bytes, "the stability of a point", advice)?;
        }
        let mut solvers = Vec::with_capacity(steps);
        for index in 0..steps {
            progress.check()?;
            solvers.push(Solver::new(
                &step.flexibility,
                tangents,
                index,
                step.difference.of_present(),
            ));
        }
        let linear = step.linear;
        let lag_weight = |lag: f64| (omega * lag.abs()).sqrt().max(LEAST_LAG_WEIGHT);
        let of_statics: Vec<f64> = linear.lags.iter().copied().map(lag_weight).collect();
        let of_rows = |count: usize, share: f64| -> Vec<f64> {
            stiffnesses[..count].iter().map(|stiffness| share * stiffness.sqrt()).collect()
        };
        let weights = [
            vec![omega; linear.modes() - linear.zeros],
            vec![1.0; linear.modes()],
            of_statics.repeat(2),
            of_rows(step.lagging_rows(), lag_weight(linear.lag)).repeat(2),
            of_rows(tangents.rate_rows, 1.0).repeat(2),
            tangents.state_weights(stiffnesses, omega),
        ];
        Ok(Self { step, tangents, solvers, weights: weights.concat() })
    }

    pub fn size(&self) -> usize {
        self.weights.len()
    }

    /// The images of `starts`. If `forced` is given, the last column is driven by the rate of that
    /// orbit's load.
    pub fn apply(
        &self,
        starts: MatRef<'_, f64>,
        forced: Option<&Orbit>,
        progress: &Progress,
    ) -> Result<Propagated> {
        let mut perturbations = self.unpack(starts);
        let mut velocities = Mat::new();
        for index in 0..self.solvers.len() {
            progress.check()?;
            let time = (index + 1) as f64 * self.step.time_step;
            let force = forced.map_or(0.0, |orbit| orbit.loads_at(time, 1)[self.tangents.rows]);
            self.advance(&mut perturbations, index, force);
            if index == (GLIMPSE * self.solvers.len() as f64) as usize {
                velocities = perturbations.structure.velocities.transpose().to_owned();
            }
        }
        Ok(Propagated { ends: self.pack(&mut perturbations), velocities })
    }

    fn advance(&self, perturbations: &mut Perturbations, index: usize, force: f64) {
        let Self { step, tangents, .. } = self;
        let Perturbations { structure, deformations, states } = perturbations;
        let rows = tangents.rows;
        let count = states.nrows();
        let past_rates = step.difference.of_past(deformations);
        let mut inputs = Mat::zeros(count, rows + tangents.rate_rows + tangents.states);
        inputs.subcols_mut(rows, tangents.rate_rows).copy_from(&past_rates);
        inputs.subcols_mut(rows + tangents.rate_rows, tangents.states).copy_from(&*states);

        let unloaded = step.unloaded(structure);
        let mut deformation = unloaded.deformation.clone();
        let (of_joints, of_force) = step.flexibility.split_at_col(rows);
        let mut last = deformation.row_mut(count - 1);
        last += force * of_force.col(0).transpose();
        if inputs.ncols() > rows && rows > 0 {
            let remembered = tangents.apply(index, &inputs).subcols(0, rows).to_owned();
            add_times(&mut deformation, -1.0, of_joints, &remembered);
        }
        self.solvers[index].solve_in_place(&mut deformation);

        let with_rates = deformation.subcols(0, tangents.rate_rows).to_owned();
        let rates = step.difference.of_present() * &with_rates + past_rates;
        inputs.subcols_mut(0, rows).copy_from(&deformation);
        inputs.subcols_mut(rows, tangents.rate_rows).copy_from(rates);
        let outputs = tangents.apply(index, &inputs);
        let mut loads = Mat::zeros(count, rows + 1);
        loads.subcols_mut(0, rows).copy_from(-outputs.subcols(0, rows));
        loads[(count - 1, rows)] = force;
        step.commit(structure, unloaded, &loads, &deformation);
        remember(deformations, with_rates);
        states.copy_from(outputs.subcols(rows, tangents.states));
    }

    fn unpack(&self, vectors: MatRef<'_, f64>) -> Perturbations {
        let count = vectors.ncols();
        let mut perturbations = Perturbations {
            structure: self.step.at_rest(count),
            deformations: [self.tangents.rate_rows; 2].map(|rows| Mat::zeros(count, rows)),
            states: Mat::zeros(count, self.tangents.states),
        };
        let inverses: Vec<f64> = self.weights.iter().map(|weight| weight.recip()).collect();
        let values = scaled(vectors.transpose(), &inverses);
        let mut first = 0;
        for mut part in perturbations.parts(self.step.linear.zeros) {
            part.copy_from(values.subcols(first, part.ncols()));
            first += part.ncols();
        }
        perturbations
    }

    fn pack(&self, perturbations: &mut Perturbations) -> Mat<f64> {
        let mut values = Mat::zeros(perturbations.states.nrows(), self.size());
        let mut first = 0;
        for part in perturbations.parts(self.step.linear.zeros) {
            values.subcols_mut(first, part.ncols()).copy_from(&part);
            first += part.ncols();
        }
        scaled(values.as_ref(), &self.weights).transpose().to_owned()
    }
}

struct Perturbations {
    structure: State,
    /// δd at the last two steps, for laws that depend on rates.
    deformations: [Motions; 2],
    states: Motions,
}

impl Perturbations {
    /// In the order of the weights. Nothing depends on where the `zeros` rigid modes stand.
    fn parts(&mut self, zeros: usize) -> Vec<faer::MatMut<'_, f64>> {
        let State { coordinates, velocities, statics, remainder } = &mut self.structure;
        let mut parts = vec![coordinates.split_at_col_mut(zeros).1, velocities.as_mut()];
        let pasts = statics.iter_mut().chain(remainder).chain(&mut self.deformations);
        parts.extend(pasts.chain([&mut self.states]).map(Mat::as_mut));
        parts
    }
}
