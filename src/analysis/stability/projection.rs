//! The monodromy matrix on a Krylov space, tested against the one perturbation whose fate is known.
//!
//! The space starts from every modal coordinate and velocity. It gains only those states that a
//! perturbation can change, so a slider that never slips, with its multiplier of 1, stays out.
//!
//! The motion's own rate y is a periodic perturbation under the rate of the load, which alone would
//! give f. So M y + f = y, or -y after half a period. The orbit is not exact, and M turns y a
//! little too far: the orbit is one of a slightly different frequency. On a bent peak that decides
//! the verdict, so M is turned back. How far, and what else is amiss, goes into the estimate of the
//! error.

use super::linear::Linear;
use super::monodromy::{Monodromy, Propagated};
use super::orbit::Orbit;
use super::step::Step;
use crate::error::Result;
use crate::numerics::arnoldi::Arnoldi;
use crate::numerics::{Complex, dense, vector};
use crate::progress::Progress;
use faer::Mat;
use std::ops::Range;

/// Keeps the periodic memory finite where a state only accumulates.
const FORGETTING: f64 = 1e-6;
/// A mode's defect comes from the others, and says nothing of its own stiffness: if it has a
/// smaller share of the motion than this; outside these multiples of the load's frequency; and past
/// this turn.
const FAINT_MODE: f64 = 0.02;
const RESONANT: Range<f64> = 0.5..2.0;
const GREATEST_OWN_TURN: f64 = 0.003;

/// How far the Krylov space grows.
#[derive(Clone, Copy)]
pub(super) struct Depth {
    pub blocks: usize,
    /// A shorter new direction is left out.
    pub negligible: f64,
}

pub(super) struct Projection {
    /// M. Its first coordinates are the modal ones.
    pub matrix: Mat<f64>,
    pub modal_size: usize,
    /// The Gram matrix of what M takes out of the space.
    pub residuals: Mat<f64>,
    /// q̇ of each basis vector, on the way.
    pub velocities: Mat<f64>,
    /// Unit vectors: y, which shifts the motion's phase, and the one that changes its amplitude.
    pub plane: [Vec<f64>; 2],
    /// Of M y + f against y: the turn in radians, and the relative change of length.
    pub turn: f64,
    pub growth: f64,
    /// What that leaves of M y + f, relative to y.
    stray: Vec<f64>,
    /// The places of ω q and q̇, for each mode that the load could bring to resonance.
    resonant: Vec<[usize; 2]>,
}

/// y, in the modal coordinates at the start of the first step, which is half a step before its loads.
/// For a frequency ν the midpoint rule has there the coordinate of the step's middle over
/// cos(νΔt / 2), and a velocity as if ν were (2 / Δt) tan(νΔt / 2).
fn own_rate(step: &Step<'_>, orbit: &Orbit) -> Vec<f64> {
    let linear = step.linear;
    let mut coordinates = vec![0.0; linear.modes()];
    let mut velocities = coordinates.clone();
    for (harmonic, loads) in orbit.loads.harmonics.iter().filter(|(harmonic, _)| *harmonic > 0) {
        let frequency = *harmonic as f64 * orbit.loads.omega;
        let half_turn = frequency * step.time_step / 2.0;
        let to_rate = Complex::new(0.0, frequency) * Complex::cis(half_turn) / half_turn.cos();
        let to_velocity = Complex::new(0.0, 2.0 * half_turn.tan() / step.time_step);
        for (mode, amplitude) in linear.modal_response(loads, frequency).into_iter().enumerate() {
            coordinates[mode] += orbit.omega * (amplitude * to_rate).re;
            velocities[mode] += (amplitude * to_rate * to_velocity).re;
        }
    }
    [&coordinates[linear.zeros..], &velocities].concat()
}

/// (ω q, q̇) a quarter of a period on, which is (q̇, -ω q). Rigid modes have no q.
fn quarter_turn(vector: &[f64], zeros: usize) -> Vec<f64> {
    let (coordinates, velocities) = vector.split_at((vector.len() - zeros) / 2);
    let mut turned = [&velocities[zeros..], &vec![0.0; zeros]].concat();
    turned.extend(coordinates.iter().map(|value| -value));
    turned
}

/// A zero vector stays as it is.
fn unit(mut values: Vec<f64>) -> Vec<f64> {
    let length = vector::norm(&values);
    vector::scale(&mut values, if length > 0.0 { length.recip() } else { 0.0 });
    values
}

impl Projection {
    /// `is_half` tells that the monodromy spans half a period.
    pub fn new(
        monodromy: &Monodromy<'_>,
        step: &Step<'_>,
        orbit: &Orbit,
        is_half: bool,
        depth: Depth,
        progress: &Progress,
    ) -> Result<Self> {
        let rate = own_rate(step, orbit);
        let modal_size = rate.len();
        let length = vector::norm(&rate).max(f64::MIN_POSITIVE);
        let mut space = Arnoldi::new(monodromy.size(), modal_size);
        let starts = faer::concat![[space.waiting(), Mat::<f64>::zeros(monodromy.size(), 1)]];
        let Propagated { mut ends, mut velocities } =
            monodromy.apply(starts.as_ref(), Some(orbit), progress)?;
        vector::scale(ends.col_as_slice_mut(modal_size), length.recip());
        let forced = ends.subcols(modal_size, 1).to_owned();
        velocities.truncate(velocities.nrows(), modal_size);
        space.extend(ends, depth.negligible);
        for _ in 1..depth.blocks {
            if space.waiting().ncols() == 0 {
                break;
            }
            let further = monodromy.apply(space.waiting(), None, progress)?;
            velocities = faer::concat![[velocities, further.velocities]];
            space.extend(further.ends, depth.negligible);
        }
        let [matrix, residuals] = space.projection();
        let phase = unit(rate);
        let amplitude = unit(quarter_turn(&phase, step.linear.zeros));
        let plane = [phase, amplitude];
        let Linear { zeros, eigenvalues, .. } = step.linear;
        let is_resonant =
            |mode: &usize| RESONANT.contains(&(eigenvalues[*mode].sqrt() / orbit.omega));
        let elastic = *zeros..eigenvalues.len();
        let places = |mode: usize| [mode - zeros, eigenvalues.len() - zeros + mode];
        let resonant = elastic.filter(is_resonant).map(places).collect();
        let mut projection = Self {
            matrix,
            modal_size,
            residuals,
            velocities,
            plane,
            turn: 0.0,
            growth: 0.0,
            stray: vec![0.0; modal_size],
            resonant,
        };
        projection
            .measure_defect(space.coordinates(forced.as_ref()), if is_half { -1.0 } else { 1.0 });
        Ok(projection)
    }

    /// `forced` is f, and `sign` y is what y should become.
    fn measure_defect(&mut self, forced: Mat<f64>, sign: f64) {
        let modal = self.modal_size;
        let remembered = self.matrix.nrows() - modal;
        let phase = Mat::from_fn(modal, 1, |row, _| self.plane[0][row]);
        let mut end = forced + dense::product(self.matrix.subcols(0, modal), phase.as_ref());
        // The memory that goes with y is the one that comes back with it.
        let closing = sign * (1.0 + FORGETTING) * Mat::<f64>::identity(remembered, remembered)
            - self.matrix.submatrix(modal, modal, remembered, remembered);
        let memory = dense::solve_columns(closing, end.subrows(modal, remembered).to_owned());
        end += dense::product(self.matrix.subcols(modal, remembered), memory.as_ref());
        let [along, across] =
            self.plane.each_ref().map(|axis| sign * vector::dot(axis, end.col_as_slice(0)));
        if along == 0.0 && across == 0.0 {
            return;
        }
        self.turn = across.atan2(along);
        self.growth = along.hypot(across) - 1.0;
        vector::add_scaled(&mut self.stray, sign, end.col_as_slice(0));
        vector::add_scaled(&mut self.stray, -along, &self.plane[0]);
        vector::add_scaled(&mut self.stray, -across, &self.plane[1]);
    }

    pub fn defect(&self) -> Complex {
        Complex::new(self.growth, self.turn)
    }

    /// The eigenvalues of M once it is turned back in the plane. The stiffnesses that the defect
    /// casts `doubt` on are changed by so many times that defect: the motion's against a change of
    /// amplitude, and each resonant mode's own against a change of its phase.
    pub fn turned_back(&self, doubt: f64) -> Result<Vec<Complex>> {
        let (sin, cos) = self.turn.sin_cos();
        let change = [[cos - 1.0, sin + doubt * self.turn], [-sin, cos - 1.0]];
        let mut matrix = self.matrix.clone();
        for column in 0..matrix.ncols() {
            let values = matrix.col_as_slice_mut(column);
            let parts = self.plane.each_ref().map(|axis| vector::dot(axis, values));
            for (axis, weights) in self.plane.iter().zip(change) {
                vector::add_scaled(values, vector::dot(&weights, &parts), axis);
            }
            for &places in &self.resonant {
                self.shear_mode(values, places, doubt);
            }
        }
        dense::eigenvalues(&matrix)
    }

    fn shear_mode(&self, values: &mut [f64], places: [usize; 2], doubt: f64) {
        let phasor = |values: &[f64]| Complex::new(values[places[0]], values[places[1]]);
        let own = phasor(&self.plane[0]);
        let weight = own.norm_sqr() + FAINT_MODE * FAINT_MODE;
        let turn = (phasor(&self.stray) * own.conj()).im / weight;
        let along = (phasor(values) * own.conj()).re / weight;
        let change =
            -doubt * turn.clamp(-GREATEST_OWN_TURN, GREATEST_OWN_TURN) * along * Complex::I * own;
        values[places[0]] += change.re;
        values[places[1]] += change.im;
    }
}
