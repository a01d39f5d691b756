//! The third-order model: the modal force is A q + B(q, q) / 2 + C(q, q, q) / 6.
//!
//! q holds the m elastic modal coordinates. A, B and C are the first three derivatives at rest of
//! the joints' nonlinear force, projected on the modes. They are symmetric in their arguments, so
//! each is computed for ascending modes only.

use super::basis;
use super::stencil::{self, Stencil};
use crate::analysis::harmonic::{Fourier, Layout, Nonlinearity, Tangent};
use crate::analysis::joints::JointLaws;
use crate::analysis::receptance::ModalData;
use crate::analysis::stepper::JointStepper;
use crate::error::{Error, Result};
use crate::numerics::{TINY, dense, vector};
use crate::progress::Progress;
use faer::{Mat, MatRef};
use rayon::prelude::*;
use std::sync::Arc;

/// The coefficients grow as the fourth power of this.
const MOST_MODES: usize = 60;

/// The unknowns are the elastic modal coordinates, each in units that take a joint to its knee.
#[derive(Clone)]
pub(crate) struct Taylor {
    layout: Layout,
    /// For a unit of each coordinate: the joint deformation, and the same in knees.
    directions: Mat<f64>,
    in_knees: Mat<f64>,
    /// The tangent is the sum over the three orders of these times [1], [q_k] and [q_k q_l, k ≤ l].
    /// Row j m + i is ∂f_i/∂q_j.
    coefficients: [Mat<f64>; 3],
}

/// Says why a law has no useful expansion, if it has none.
pub(crate) fn check_expandable(joints: &JointLaws) -> Result<()> {
    for law in joints.groups.iter().map(|group| &group.law) {
        let obstacle = if law.state_size > 0 {
            "has a state, so its force is no function of the deformation"
        } else if law.law.is_rate_dependent() {
            "depends on the velocity"
        } else if !law.law.is_smooth() {
            "has a kink, which a series about rest cannot see"
        } else {
            continue;
        };
        return Err(Error::input(format!(
            "the Taylor model cannot hold the law `{}`, which {obstacle}; use the method `residual`",
            law.law.name()
        )));
    }
    Ok(())
}

/// The first `kept` modes, with the elastic coordinates in place of the joint rows.
pub(crate) fn modal_ports(data: &ModalData, kept: usize) -> ModalData {
    let elastic = kept - data.zeros;
    let entry = |port: usize, mode: usize| {
        if port < elastic {
            f64::from(mode == data.zeros + port)
        } else {
            data.shapes[(port - elastic + data.joints, mode)]
        }
    };
    let ports = elastic + data.shapes.nrows() - data.joints;
    let mut reduced = basis::modal(data, kept);
    if let Some(ritz) = &mut reduced.coupling {
        Arc::make_mut(ritz).statics = Mat::zeros(ports, 0);
    }
    ModalData { joints: elastic, shapes: Mat::from_fn(ports, kept, entry), ..reduced }
}

/// The place of q_low q_high among the products of two coordinates.
fn pair_index(low: usize, high: usize) -> usize {
    high * (high + 1) / 2 + low
}

/// The modes of every distinct derivative: each j, each j ≤ k and each j ≤ k ≤ l below `count`.
fn distinct_terms(count: usize) -> Vec<Vec<usize>> {
    let singles = (0..count).map(|j| vec![j]);
    let pairs = (0..count).flat_map(|j| (j..count).map(move |k| vec![j, k]));
    let triples = stencil::triples(count).into_iter().map(Vec::from);
    singles.chain(pairs).chain(triples).collect()
}

/// q_k q_l for k ≤ l, in the order of [`pair_index`], for each column of `coordinates`.
fn pair_products(coordinates: &Mat<f64>) -> Mat<f64> {
    let (count, samples) = coordinates.shape();
    let pairs: Vec<(usize, usize)> =
        (0..count).flat_map(|high| (0..=high).map(move |low| (low, high))).collect();
    Mat::from_fn(pairs.len(), samples, |pair, sample| {
        let (low, high) = pairs[pair];
        coordinates[(low, sample)] * coordinates[(high, sample)]
    })
}

impl Taylor {
    pub fn new(
        data: &ModalData,
        kept: usize,
        stencil: Stencil<'_>,
        fourier: Fourier,
        progress: &Progress,
    ) -> Result<Self> {
        check_expandable(stencil.joints)?;
        let count = kept - data.zeros;
        if count > MOST_MODES {
            return Err(Error::input(format!(
                "the Taylor model takes up to {MOST_MODES} elastic modes; lower `modal_modes`"
            )));
        }
        let basis::ModesAtKnee { directions, coordinates: units } =
            basis::modes_at_knee(data, kept, stencil.joints);
        let knees = stencil.joints.row_knees();
        let force_units = units
            .iter()
            .zip(&data.eigenvalues[data.zeros..])
            .map(|(unit, eigenvalue)| unit * eigenvalue)
            .collect();
        let mut taylor = Self {
            layout: Layout {
                coupling: None,
                fourier,
                blocks: std::iter::once(0..count).collect(),
                deformation_units: units,
                force_units,
            },
            in_knees: Mat::from_fn(data.joints, count, |row, j| directions[(row, j)] / knees[row]),
            directions,
            coefficients: [1, count, pair_index(0, count)]
                .map(|monomials| Mat::zeros(count * count, monomials)),
        };
        let terms = distinct_terms(count);
        let modal_derivative = |term: &Vec<usize>| {
            progress.check()?;
            let directions: Vec<&[f64]> =
                term.iter().map(|&mode| taylor.directions.col_as_slice(mode)).collect();
            Ok(taylor.project(&stencil.mixed(&directions)?))
        };
        let derivatives: Vec<Vec<f64>> =
            terms.par_iter().map(modal_derivative).collect::<Result<_>>()?;
        for (term, derivative) in terms.iter().zip(derivatives) {
            taylor.store(term, &derivative);
        }
        Ok(taylor)
    }

    /// The same series, balanced on other harmonics.
    pub fn with_fourier(&self, fourier: Fourier) -> Self {
        let mut changed = self.clone();
        changed.layout.fourier = fourier;
        changed
    }

    /// Enters the `derivative` by the modes of `term` in the tangent's column of each of them,
    /// as the coefficient of the product of the others.
    fn store(&mut self, term: &[usize], derivative: &[f64]) {
        let count = self.layout.rows();
        for (position, &mode) in term.iter().enumerate() {
            let others: Vec<usize> = [&term[..position], &term[position + 1..]].concat();
            // C(q, q, ·) / 2 holds q_k q_l twice, but q_k² once.
            let (monomial, factor) = match others[..] {
                [k, l] => (pair_index(k, l), if k == l { 0.5 } else { 1.0 }),
                [k] => (k, 1.0),
                _ => (0, 1.0),
            };
            let tangent = self.coefficients[others.len()].col_as_slice_mut(monomial);
            for (entry, value) in tangent[mode * count..][..count].iter_mut().zip(derivative) {
                *entry = factor * value;
            }
        }
    }

    /// Joint forces as modal forces, in this model's units.
    pub fn project(&self, forces: &[f64]) -> Vec<f64> {
        let units = self.layout.deformation_units.iter().zip(&self.layout.force_units);
        units
            .enumerate()
            .map(|(j, (unit, force_unit))| {
                vector::dot(self.directions.col_as_slice(j), forces) / (unit * force_unit)
            })
            .collect()
    }

    /// The force and the tangent at each column of coordinates.
    pub fn evaluate(&self, coordinates: &Mat<f64>) -> (Mat<f64>, Mat<f64>) {
        let (count, samples) = coordinates.shape();
        let ones = Mat::ones(1, samples);
        let products = pair_products(coordinates);
        let monomials = [&ones, coordinates, &products];
        let mut forces = Mat::zeros(count, samples);
        let mut tangents = Mat::zeros(count * count, samples);
        for (degree, coefficients) in self.coefficients.iter().enumerate() {
            let part = dense::product(coefficients.as_ref(), monomials[degree].as_ref());
            // By Euler's theorem, a homogeneous term of order n is its tangent times q / n.
            let order = (degree + 1) as f64;
            for sample in 0..samples {
                let force = forces.col_as_slice_mut(sample);
                for (mode, column) in part.col_as_slice(sample).chunks_exact(count).enumerate() {
                    vector::add_scaled(force, coordinates[(mode, sample)] / order, column);
                }
            }
            tangents += part;
        }
        (forces, tangents)
    }
}

/// How far the series is from the law at this joint deformation, relative to the whole force.
pub(crate) fn expansion_error(joints: &JointLaws, deformation: &[f64]) -> Result<f64> {
    let in_knees = deformation.iter().zip(joints.row_knees()).map(|(d, knee)| d.abs() / knee);
    let peak = vector::maximum(in_knees).max(TINY);
    let direction: Vec<f64> = deformation.iter().map(|d| d / peak).collect();
    let mut stepper = JointStepper::new(joints, 1.0)?;
    stepper.attempt(deformation)?;

    let stencil = Stencil { joints, step: stencil::STEP };
    let mut remainder = stepper.forces.clone();
    for (order, factorial) in [(1, 1.0), (2, 2.0), (3, 6.0)] {
        let derivative = stencil.along(order, &direction)?;
        vector::add_scaled(&mut remainder, -peak.powi(order as i32) / factorial, &derivative);
    }

    let rows = stepper.forces.iter().zip(deformation).zip(joints.row_stiffnesses());
    let whole: Vec<f64> = rows.map(|((s, d), k)| s + k * d).collect();
    let units = joints.row_knee_forces();
    let max_norm = |forces: &[f64]| {
        vector::maximum(forces.iter().zip(&units).map(|(force, unit)| (force / unit).abs()))
    };
    Ok(max_norm(&remainder) / max_norm(&whole))
}

/// The entries of `matrix`, row after row.
fn row_major(matrix: &Mat<f64>) -> Vec<f64> {
    let (rows, columns) = matrix.shape();
    (0..rows * columns).map(|index| matrix[(index / columns, index % columns)]).collect()
}

impl Nonlinearity for Taylor {
    fn layout(&self) -> &Layout {
        &self.layout
    }

    fn forces(&self, x: &[f64], omega: f64) -> Result<Vec<f64>> {
        Ok(self.linearise(x, omega)?.0)
    }

    /// By the alternating frequency-time scheme (Cameron and Griffin, 1989).
    fn linearise(&self, x: &[f64], _: f64) -> Result<(Vec<f64>, Tangent)> {
        let fourier = &self.layout.fourier;
        let count = self.layout.rows();
        let width = self.layout.fourier.width();
        let harmonics = MatRef::from_row_major_slice(x, count, width);
        let coordinates = dense::product(harmonics, fourier.synthesis.transpose());
        let (forces, tangents) = self.evaluate(&coordinates);
        let forces = dense::product(forces.as_ref(), fourier.analysis.transpose());

        // A column for each pair of Fourier coefficients: the coordinate's, then the force's.
        let weights = Mat::from_fn(fourier.samples, width * width, |sample, pair| {
            fourier.synthesis[(sample, pair / width)] * fourier.analysis[(pair % width, sample)]
        });
        let projected = dense::product(tangents.as_ref(), weights.as_ref());
        let mut blocks = self.layout.zero_blocks();
        for (index, entry) in blocks.values.iter_mut().enumerate() {
            let input = index / x.len();
            let output = index % x.len();
            let mode_pair = input / width * count + output / width;
            let coefficient_pair = input % width * width + output % width;
            *entry = projected[(mode_pair, coefficient_pair)];
        }
        Ok((row_major(&forces), Tangent { blocks, by_speed: None }))
    }

    fn joint_motion(&self, x: &[f64]) -> Vec<f64> {
        let width = self.layout.fourier.width();
        let harmonics = MatRef::from_row_major_slice(x, self.layout.rows(), width);
        row_major(&dense::product(self.in_knees.as_ref(), harmonics))
    }
}
