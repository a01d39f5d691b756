//! One time step of a [`Linear`] structure, for many motions at once.
//!
//! The modes take the implicit midpoint rule, which adds no damping. The loads act in the middle of
//! the step, where q has grown by Δ. With ρ = 2 / Δt and the masses m,
//!
//! (ρ² m + ρ C + Λ) Δ + Eᵀ ẇ = Vᵀ p - Λ q + ρ m q̇,    q ← q + 2Δ,    q̇ ← 2ρΔ - q̇.
//!
//! That rule would leave what has no inertia ringing, so ẇ and ṙ are backward differences.

use super::linear::Linear;
use crate::numerics::{Complex, dense};
use faer::{Mat, MatRef};

/// A mode is tuned only if a step turns it by less than this, in radians.
const WIDEST_TUNED_TURN: f64 = 2.5;

/// Several motions, a row each, so that the values of one unknown lie together.
pub(super) type Motions = Mat<f64>;

/// A x for each motion x.
pub(super) fn times(matrix: MatRef<'_, f64>, motions: &Motions) -> Motions {
    dense::product(motions.as_ref(), matrix.transpose())
}

/// target += factor A x for each motion x.
pub(super) fn add_times(target: &mut Motions, factor: f64, matrix: MatRef<'_, f64>, x: &Motions) {
    dense::add_product(target.as_mut(), factor, x.as_ref(), matrix.transpose());
}

/// diag(`factors`) x for each motion x.
pub(super) fn scaled(motions: MatRef<'_, f64>, factors: &[f64]) -> Motions {
    let mut result = motions.to_owned();
    for (column, factor) in factors.iter().enumerate() {
        result.col_as_slice_mut(column).iter_mut().for_each(|value| *value *= factor);
    }
    result
}

/// ẋ = a₀ x + a₁ x₁ + a₂ x₂, from the values one and two steps ago. It is exact for a constant and
/// at the load's frequency (Gautschi, 1961).
#[derive(Clone, Copy)]
pub(super) struct BackwardDifference([f64; 3]);

impl BackwardDifference {
    fn new(omega: f64, time_step: f64) -> Self {
        let (sin, cos) = (omega * time_step).sin_cos();
        let earlier = omega / (2.0 * sin);
        let last = -2.0 * (1.0 + cos) * earlier;
        Self([-last - earlier, last, earlier])
    }

    /// a₀
    pub fn of_present(self) -> f64 {
        self.0[0]
    }

    /// a₁ x₁ + a₂ x₂
    pub fn of_past(self, [last, earlier]: &[Motions; 2]) -> Motions {
        self.0[1] * last + self.0[2] * earlier
    }
}

/// Makes `present` the later of the two.
pub(super) fn remember(past: &mut [Motions; 2], present: Motions) {
    past[1] = std::mem::replace(&mut past[0], present);
}

pub(super) struct State {
    /// q and q̇
    pub coordinates: Motions,
    pub velocities: Motions,
    /// w and r at the last two steps. r has no columns where it does not lag.
    pub statics: [Motions; 2],
    pub remainder: [Motions; 2],
}

/// What a step would do without loads.
pub(super) struct Unloaded {
    increment: Motions,
    /// w, but for the part that Δ drags along.
    statics: Motions,
    pub deformation: Motions,
}

pub(super) struct Step<'a> {
    pub linear: &'a Linear,
    pub time_step: f64,
    pub difference: BackwardDifference,
    /// G: the joint deformation that a unit load at each port adds.
    pub flexibility: Mat<f64>,
    /// The parts of Δ, by q, by q̇, by the past of ẇ and by p.
    by_coordinates: Mat<f64>,
    by_velocities: Mat<f64>,
    by_statics: Mat<f64>,
    by_loads: Mat<f64>,
    /// g = 1 / (1 + a₀ β)
    compliances: Vec<f64>,
    /// -ρ g E: the w that Δ drags along. And the d that Δ makes, with that.
    dragged: Mat<f64>,
    dragged_shapes: Mat<f64>,
}

/// The mass, damping and stiffness that give a mode its true frequency and decay under the midpoint
/// rule, and its true response at `omega`. The rule takes an exponent s for ρ tanh(s / ρ).
fn tuned(eigenvalue: f64, damping: f64, omega: f64, rate: f64) -> [f64; 3] {
    let warped = |exponent: Complex| rate * (exponent / rate).tanh();
    let root = Complex::from(damping * damping / 4.0 - eigenvalue).sqrt();
    let exponents = [root - damping / 2.0, -root - damping / 2.0];
    let [first, second] = exponents.map(warped);
    let driven = Complex::new(0.0, omega);
    let impedance = (driven - exponents[0]) * (driven - exponents[1]);
    let mass = (impedance / ((warped(driven) - first) * (warped(driven) - second))).norm();
    if 2.0 * exponents[1].norm() / rate > WIDEST_TUNED_TURN || !mass.is_normal() {
        return [1.0, damping, eigenvalue];
    }
    [mass, -mass * (first + second).re, mass * (first * second).re]
}

impl<'a> Step<'a> {
    /// `omega` is the load's.
    pub fn new(linear: &'a Linear, omega: f64, time_step: f64) -> Self {
        let Linear { joints, shapes, statics, coupling, .. } = linear;
        let modes = linear.modes();
        let rate = 2.0 / time_step;
        let difference = BackwardDifference::new(omega, time_step);
        let compliance = |lag: f64| 1.0 / (1.0 + difference.of_present() * lag);
        let compliances: Vec<f64> = linear.lags.iter().copied().map(compliance).collect();
        // Eᵀ g
        let felt = scaled(coupling.transpose(), &compliances);
        let dragged = -rate * felt.transpose();

        let mut matrix = rate * &linear.damping
            + difference.of_present() * dense::product(coupling.transpose(), dragged.as_ref());
        let mut of_coordinates = Vec::new();
        let mut of_velocities = Vec::new();
        for (mode, &eigenvalue) in linear.eigenvalues.iter().enumerate() {
            let own = linear.damping[(mode, mode)];
            let [mass, damping, stiffness] = tuned(eigenvalue, own, omega, rate);
            matrix[(mode, mode)] += rate * (rate * mass + damping - own) + stiffness;
            of_coordinates.push(-stiffness);
            of_velocities.push(rate * mass);
        }
        let inverse = dense::solve_columns(matrix, Mat::identity(modes, modes));
        let loading = shapes.transpose()
            - difference.of_present() * dense::product(felt.as_ref(), statics.transpose());
        let by_loads = dense::product(inverse.as_ref(), loading.as_ref());

        let at_joints = statics.subrows(0, *joints);
        let dragged_shapes =
            shapes.subrows(0, *joints) + dense::product(at_joints, dragged.as_ref());
        let mut flexibility = dense::product(dragged_shapes.as_ref(), by_loads.as_ref());
        let yielding = scaled(at_joints, &compliances);
        dense::add_product(flexibility.as_mut(), 1.0, yielding.as_ref(), statics.transpose());
        if let Some(remainder) = &linear.remainder {
            flexibility += compliance(linear.lag) * remainder;
        }
        Self {
            linear,
            time_step,
            difference,
            flexibility,
            by_coordinates: scaled(inverse.as_ref(), &of_coordinates),
            by_velocities: scaled(inverse.as_ref(), &of_velocities),
            by_statics: -dense::product(inverse.as_ref(), felt.as_ref()),
            by_loads,
            compliances,
            dragged,
            dragged_shapes,
        }
    }

    /// The joint rows whose r is remembered.
    pub fn lagging_rows(&self) -> usize {
        let Linear { remainder, lag, joints, .. } = self.linear;
        if remainder.is_some() && *lag != 0.0 { *joints } else { 0 }
    }

    pub fn at_rest(&self, motions: usize) -> State {
        let zeros = |columns: usize| Mat::zeros(motions, columns);
        State {
            coordinates: zeros(self.linear.modes()),
            velocities: zeros(self.linear.modes()),
            statics: [self.compliances.len(); 2].map(zeros),
            remainder: [self.lagging_rows(); 2].map(zeros),
        }
    }

    pub fn unloaded(&self, state: &State) -> Unloaded {
        let Linear { joints, shapes, statics, lags, lag, .. } = self.linear;
        let past = self.difference.of_past(&state.statics);
        let mut increment = times(self.by_coordinates.as_ref(), &state.coordinates);
        add_times(&mut increment, 1.0, self.by_velocities.as_ref(), &state.velocities);
        add_times(&mut increment, 1.0, self.by_statics.as_ref(), &past);
        let kept_shares: Vec<f64> =
            lags.iter().zip(&self.compliances).map(|(b, g)| -b * g).collect();
        let held = scaled(past.as_ref(), &kept_shares);

        let mut deformation = times(shapes.subrows(0, *joints), &state.coordinates);
        add_times(&mut deformation, 1.0, self.dragged_shapes.as_ref(), &increment);
        add_times(&mut deformation, 1.0, statics.subrows(0, *joints), &held);
        if self.lagging_rows() > 0 {
            let kept_share = -lag / (1.0 + self.difference.of_present() * lag);
            deformation += kept_share * self.difference.of_past(&state.remainder);
        }
        Unloaded { increment, statics: held, deformation }
    }

    /// Ends the step under `loads`, which have made the joints' `deformation`.
    pub fn commit(
        &self,
        state: &mut State,
        unloaded: Unloaded,
        loads: &Motions,
        deformation: &Motions,
    ) {
        let Linear { joints, shapes, statics: vectors, .. } = self.linear;
        let Unloaded { mut increment, mut statics, .. } = unloaded;
        add_times(&mut increment, 1.0, self.by_loads.as_ref(), loads);
        statics += scaled(times(vectors.transpose(), loads).as_ref(), &self.compliances);
        add_times(&mut statics, 1.0, self.dragged.as_ref(), &increment);
        state.coordinates += &increment;
        if self.lagging_rows() > 0 {
            let mut remainder = deformation.clone();
            add_times(&mut remainder, -1.0, shapes.subrows(0, *joints), &state.coordinates);
            add_times(&mut remainder, -1.0, vectors.subrows(0, *joints), &statics);
            remember(&mut state.remainder, remainder);
        }
        remember(&mut state.statics, statics);
        state.coordinates += &increment;
        state.velocities = 4.0 / self.time_step * increment - &state.velocities;
    }
}
