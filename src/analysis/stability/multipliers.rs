//! The multipliers of a [`Projection`], each with an estimate of the error in its modulus.
//!
//! That has four parts:
//! - how far it moves from half as many time steps;
//! - how far it moves if stiffnesses are [`STIFFNESS_DOUBT`] times as wrong as the motion's own rate
//!   shows them to be;
//! - the damping that the motion's own rate shows to be wrong, by the multiplier's share in that motion;
//! - the square of its residual, for what the Krylov space lacks.

use super::projection::Projection;
use crate::error::Result;
use crate::numerics::assignment::best_assignment;
use crate::numerics::{Complex, dense, vector};
use faer::Mat;
use serde::{Deserialize, Serialize};

/// A cubic spring changes its force three times as fast as its secant stiffness says.
const STIFFNESS_DOUBT: f64 = 3.0;
/// An eigenvalue is beside the real axis within this many times its own change.
const NEAR_THE_AXIS: f64 = 2.0;
/// Of the arithmetic, so that an undamped mode is never called stable or unstable.
const LEAST_ERROR: f64 = 1e-9;
/// An eigenvalue of the projection that lies inside the circle with a larger residual is no
/// multiplier.
const GREATEST_RESIDUAL: f64 = 0.2;
/// A smaller multiplier is of a memory that the period erases.
const ERASED: f64 = 1e-3;
/// A perturbation is a mere offset if its velocities have less than this share of it.
const STILL: f64 = 0.05;
/// It is the joints' own if the modes have less than this share.
const OF_THE_JOINTS: f64 = 0.5;
/// Such a perturbation is neutral within its error of 1. That counts as at least the first of these,
/// and above 1 as at most the second.
const LEAST_DRIFT: f64 = 1e-5;
const GREATEST_DRIFT: f64 = 0.02;
/// And it is a rigid-body motion if that has more than this share.
const RIGID: f64 = 0.9;

#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Multiplier {
    /// Over one whole period of the motion.
    pub value: Complex,
    /// Of its modulus.
    pub error: f64,
    /// Whether its perturbation has even harmonics, where the motion is known to have none.
    pub breaks_symmetry: bool,
}

/// A multiplier, and the part of its error that more time steps would lessen.
pub(super) struct Estimate {
    pub multiplier: Multiplier,
    pub from_steps: f64,
}

/// What half as many time steps gave.
pub(super) struct Coarser {
    values: Vec<Complex>,
    defect: Complex,
}

impl Coarser {
    pub fn new(projection: &Projection) -> Result<Self> {
        Ok(Self { values: projection.turned_back(0.0)?, defect: projection.defect() })
    }
}

/// What an eigenvector is made of, as lengths.
struct Content {
    modal: f64,
    in_motion: f64,
    rigid: f64,
    velocity: f64,
    residual: f64,
}

/// What the projection is of.
#[derive(Clone, Copy)]
pub(super) struct Scope {
    pub is_half: bool,
    pub rigid_modes: usize,
    pub has_states: bool,
}

impl Multiplier {
    /// Real, positive, and not known to break a symmetry.
    pub(super) fn is_as_of_a_fold(self) -> bool {
        self.value.im == 0.0 && self.value.re > 0.0 && !self.breaks_symmetry
    }

    /// `None` if it is nearer to the unit circle than its error.
    pub fn is_outside(self) -> Option<bool> {
        let excess = self.value.norm() - 1.0;
        (excess.abs() > self.error).then_some(excess > 0.0)
    }
}

impl Content {
    fn new(projection: &Projection, vector: &[Complex], rigid_modes: usize) -> Self {
        let product = |row: faer::RowRef<'_, f64>| -> Complex {
            row.iter().zip(vector).map(|(weight, value)| value * weight).sum()
        };
        let length = |values: &[Complex]| values.iter().map(Complex::norm_sqr).sum::<f64>().sqrt();
        let velocities = &vector[(projection.modal_size - rigid_modes) / 2..projection.modal_size];
        let later: Vec<Complex> = projection.velocities.row_iter().map(product).collect();
        let in_plane =
            projection.plane.each_ref().map(|axis| product(faer::RowRef::from_slice(axis)));
        let residuals = projection.residuals.row_iter().map(product).zip(vector);
        Self {
            modal: length(&vector[..projection.modal_size]),
            in_motion: length(&in_plane),
            rigid: length(&velocities[..rigid_modes]),
            velocity: length(velocities).max(length(&later)),
            residual: residuals.map(|(a, b)| (a * b.conj()).re).sum::<f64>().abs().sqrt(),
        }
    }
}

/// For each of `values`, the place of its own among the `others`, if any is left for it.
fn partners(values: &[Complex], others: &[Complex]) -> Vec<usize> {
    let closeness = Mat::from_fn(values.len(), others.len().max(values.len()), |i, j| {
        // A smaller space lacks eigenvalues that are near zero.
        -(values[i] - others.get(j).copied().unwrap_or_default()).norm()
    });
    best_assignment(&closeness)
}

/// For each of `values`, how far in modulus its partner among the `others` is. Beside the real axis
/// a pair may split, which turns a change of angle into one of modulus, so there the angle counts
/// too.
fn changes(values: &[Complex], others: &[Complex]) -> Vec<f64> {
    let partners = partners(values, others)
        .into_iter()
        .map(|place| others.get(place).copied().unwrap_or_default());
    let change = |(value, other): (&Complex, Complex)| {
        let distance = (value - other).norm();
        if value.im.abs() < NEAR_THE_AXIS * distance {
            distance
        } else {
            (value.norm() - other.norm()).abs()
        }
    };
    values.iter().zip(partners).map(change).collect()
}

/// The largest first, and without the neutral ones. `coarser` is then replaced by this projection's.
pub(super) fn estimate(
    projection: &Projection,
    coarser: &mut Coarser,
    scope: Scope,
) -> Result<Vec<Estimate>> {
    // Turning back would set a mere offset moving, so what a perturbation is like is judged without.
    let (unturned, vectors) = dense::eigenpairs(&projection.matrix)?;
    let values = projection.turned_back(0.0)?;
    let columns = partners(&values, &unturned);
    let from_orbit = changes(&values, &projection.turned_back(STIFFNESS_DOUBT)?);
    let from_steps = changes(&values, &coarser.values);
    // The steps' own error is of second order, and so a third of what halving them changes.
    let defect = projection.defect();
    let share_of_steps = ((defect - coarser.defect).norm() / (3.0 * defect.norm())).min(1.0);
    let mut estimates = Vec::new();
    for (index, &root) in values.iter().enumerate() {
        let content =
            Content::new(projection, vectors.col_as_slice(columns[index]), scope.rigid_modes);
        // After half a period the multiplier is the eigenvalue's square.
        let (value, factor) =
            if scope.is_half { (root * root, 2.0 * root.norm()) } else { (root, 1.0) };
        let of_damping = projection.growth.abs() * content.in_motion.powi(2) * root.norm();
        let from_steps = factor * (from_steps[index] + content.residual.powi(2));
        let from_orbit = factor * (from_orbit[index] + of_damping);
        let error = from_steps + from_orbit + LEAST_ERROR;
        let from_steps = from_steps + share_of_steps * from_orbit;
        // A slider that barely slips keeps an offset all but for ever, like one that never does.
        let is_offset =
            scope.has_states && (content.velocity < STILL || content.modal < OF_THE_JOINTS);
        let own = unturned[columns[index]];
        let excess = if scope.is_half { (own * own).re } else { own.re } - 1.0;
        let doubt = error.max(LEAST_DRIFT);
        let is_drift = is_offset && (-doubt..=doubt.min(GREATEST_DRIFT)).contains(&excess);
        let is_spurious = content.residual > GREATEST_RESIDUAL && value.norm() < 1.0;
        if !(is_drift || is_spurious || content.rigid > RIGID) {
            let breaks_symmetry = scope.is_half && root.re > 0.0;
            estimates.push(Estimate {
                multiplier: Multiplier { value, error, breaks_symmetry },
                from_steps,
            });
        }
    }
    let rank =
        |estimate: &Estimate| [estimate.multiplier.value.norm(), estimate.multiplier.value.im];
    estimates.sort_by(|a, b| rank(b).partial_cmp(&rank(a)).unwrap_or(std::cmp::Ordering::Equal));
    let lasting = estimates.partition_point(|estimate| estimate.multiplier.value.norm() > ERASED);
    estimates.truncate(lasting.max(2));
    *coarser = Coarser { values, defect };
    Ok(estimates)
}

/// Of those that could be the largest: the greatest error, and the greatest part from the time steps.
pub(super) fn leading_errors(estimates: &[Estimate]) -> [f64; 2] {
    let largest = estimates.first().map_or(0.0, |first| first.multiplier.value.norm()).min(1.0);
    let leading = estimates
        .iter()
        .filter(|own| own.multiplier.value.norm() + own.multiplier.error >= largest);
    [
        vector::maximum(leading.clone().map(|own| own.multiplier.error)),
        vector::maximum(leading.map(|own| own.from_steps)),
    ]
}
