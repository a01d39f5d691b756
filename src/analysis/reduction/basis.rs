//! The reduced bases.
//!
//! R0 and R1 are the value and the slope of the residual flexibility at the ports, as in
//! [`ModalData`]. A joint element has the stiffness k and the knee δ.

use crate::analysis::harmonic::neighbours::Neighbourhood;
use crate::analysis::joints::JointLaws;
use crate::analysis::receptance::{ModalData, Remainder, Ritz};
use crate::error::Result;
use crate::fe::geometry;
use crate::numerics::{TINY, dense, vector};
use crate::system::JointElement;
use faer::Mat;
use std::sync::Arc;

/// The force directions come from at most this many modes, since they grow as the cube.
const MOST_GENERATORS: usize = 12;
/// Distances are rounded to nanometres, so that equal ones tie in the order of the elements.
const NANOMETRES_PER_METRE: f64 = 1e9;
/// A mode that works the joints less than this, relative to the one that works them most, must not
/// be blown up from its rounding.
const LEAST_JOINT_DEFORMATION: f64 = 1e-4;
/// A force pattern with less strain energy, relative to the strongest, is linearly dependent.
const LEAST_ENERGY: f64 = 1e-11;
/// Relative to the largest. It keeps the eigenvalue of a massless attachment vector finite.
const LEAST_MASS: f64 = 1e-12;

/// A state of the joints far past the knee.
struct Limit {
    /// The share of its whole loss of stiffness that a softening element has suffered.
    softening: f64,
    /// What any other element has gained, in units of k.
    hardening: f64,
}

/// Nearly the whole change of stiffness, and most of it.
const LIMITS: [Limit; 2] =
    [Limit { softening: 0.99, hardening: 1e3 }, Limit { softening: 0.8, hardening: 3.0 }];

/// Galerkin projection on the first `kept` modes, rigid-body modes included.
pub(crate) fn modal(data: &ModalData, kept: usize) -> ModalData {
    ModalData {
        eigenvalues: data.eigenvalues[..kept].to_vec(),
        damping: data.damping[..kept].to_vec(),
        shapes: data.shapes.subcols(0, kept).to_owned(),
        has_every_mode: data.has_every_mode && kept == data.eigenvalues.len(),
        value: None,
        slope: None,
        warnings: data.warnings.clone(),
        corrections: data.corrections.iter().copied().filter(|own| own.column < kept).collect(),
        coupling: data
            .coupling
            .as_ref()
            .map(|ritz| Arc::new(ritz.on_vectors(&Mat::identity(ritz.size(), kept)))),
        base: data.base.clone(),
        ..*data
    }
}

/// The first `kept` modes, and the static flexibility that they leave, built at `omega`
/// (MacNeal, 1971).
pub(crate) fn residual(data: &ModalData, kept: usize, omega: f64) -> Result<ModalData> {
    let mu = omega * omega;
    let [value, _] = data.residual(kept, mu);
    let mut reduced = ModalData { value: Some(Remainder(value)), shift: mu, ..modal(data, kept) };
    if let Some(ritz) = &data.coupling {
        let statics = ritz.quasi_static(&data.shapes, &data.eigenvalues, data.shift, kept, mu)?;
        reduced.coupling = Some(Arc::new(statics));
    }
    Ok(reduced)
}

/// Drops all of the joints' residual flexibility but that between `count` nearest elements.
/// Without geometry the nearest are those most strongly coupled.
pub(crate) fn truncate(
    reduced: &mut ModalData,
    elements: &[JointElement],
    count: usize,
) -> Option<Neighbourhood> {
    let Remainder(flexibility) = reduced.value.as_mut()?;
    let distance = |a: usize, b: usize| match (elements[a].position, elements[b].position) {
        (Some(first), Some(second)) => {
            (geometry::distance(first, second) * NANOMETRES_PER_METRE).round()
        }
        _ => {
            let rows = &elements[a].rows;
            let columns = &elements[b].rows;
            let coupling =
                flexibility.submatrix(rows.start, columns.start, rows.len(), columns.len());
            -coupling.norm_l2() * elements[b].nominal_stiffness(0).sqrt()
        }
    };
    let blocks = elements.iter().map(|element| element.rows.clone()).collect();
    let near = Neighbourhood::new(blocks, count, distance);
    for (index, element) in elements.iter().enumerate() {
        let mut is_kept = vec![false; reduced.joints];
        for row in near.rows_near(index) {
            is_kept[row] = true;
        }
        for column in element.rows.clone() {
            for (entry, &is_kept) in flexibility.col_as_slice_mut(column).iter_mut().zip(&is_kept) {
                if !is_kept {
                    *entry = 0.0;
                }
            }
        }
    }
    Some(near)
}

/// Elastic modes, each scaled so that its most deformed joint element is at its knee.
pub(crate) struct ModesAtKnee {
    /// The joint deformations, with a column for each mode.
    pub directions: Mat<f64>,
    /// The modal coordinates that give those.
    pub coordinates: Vec<f64>,
}

/// Of the elastic modes among the first `kept`.
pub(crate) fn modes_at_knee(data: &ModalData, kept: usize, joints: &JointLaws) -> ModesAtKnee {
    let peak_in_knees = |mode: usize| {
        let shape = data.shapes.col_as_slice(mode);
        let elements = joints.elements.iter().zip(&joints.knees);
        vector::maximum(
            elements.map(|(element, knee)| vector::norm(&shape[element.rows.clone()]) / knee),
        )
    };
    let peaks: Vec<f64> = (data.zeros..kept).map(peak_in_knees).collect();
    let floor = LEAST_JOINT_DEFORMATION * vector::maximum(peaks.iter().copied()).max(TINY);
    let units: Vec<f64> = peaks.iter().map(|peak| 1.0 / peak.max(floor)).collect();
    let directions = Mat::from_fn(data.joints, units.len(), |row, mode| {
        data.shapes[(row, data.zeros + mode)] * units[mode]
    });
    ModesAtKnee { directions, coordinates: units }
}

/// The first `kept` modes and up to `count` residual attachment vectors: the static responses to
/// the nonlinear force directions of those modes, in order of their energy.
///
/// The vector ψ of joint forces f moves the ports by R0 f, and has the stiffness ψᵀ K ψ = fᵀ R0 f
/// and the mass ψᵀ M ψ = fᵀ R1 f, with R0 and R1 at zero frequency.
pub(crate) fn enriched(
    data: &ModalData,
    kept: usize,
    joints: &JointLaws,
    count: usize,
) -> Result<ModalData> {
    let directions = modes_at_knee(data, kept, joints).directions;
    let [flexibility, slope] = data.residual(kept, 0.0);
    let candidates = candidate_forces(&directions, &flexibility, joints);
    let forces = strongest_combinations(&candidates, &flexibility, count)?;

    let attachments = match &data.coupling {
        Some(ritz) => coupled_attachments(data, ritz, kept, &forces)?,
        None => Attachments {
            shapes: dense::product(flexibility.subcols(0, data.joints), forces.as_ref()),
            mass: gram(&slope, &forces),
            in_basis: None,
        },
    };
    // Their stiffness is the identity, so the eigenvectors of their mass uncouple them.
    let (mut masses, vectors) = dense::symmetric_eigen(attachments.mass.as_ref())?;
    masses.reverse();
    let least_mass = LEAST_MASS * masses.first().unwrap_or(&0.0);
    let eigenvalues: Vec<f64> = masses.iter().map(|mass| mass.max(least_mass).recip()).collect();
    let added = masses.len();
    let to_unit_mass =
        Mat::from_fn(added, added, |i, j| vectors[(i, added - 1 - j)] * eigenvalues[j].sqrt());
    let mut reduced = modal(data, kept);
    reduced.shapes = faer::concat![[
        reduced.shapes,
        dense::product(attachments.shapes.as_ref(), to_unit_mass.as_ref())
    ]];
    reduced
        .damping
        .extend(eigenvalues.iter().map(|&eigenvalue| data.proportional.of_mode(eigenvalue)));
    reduced.eigenvalues.extend(&eigenvalues);
    if let Some((ritz, in_basis)) = data.coupling.as_ref().zip(attachments.in_basis) {
        let map = faer::concat![[
            Mat::<f64>::identity(ritz.size(), kept),
            dense::product(in_basis.as_ref(), to_unit_mass.as_ref())
        ]];
        let coupling = ritz.on_vectors(&map);
        for (column, eigenvalue) in (kept..).zip(eigenvalues) {
            let omega = eigenvalue.sqrt();
            reduced.damping[column] += coupling.loss(omega, column, column) / omega;
        }
        reduced.coupling = Some(Arc::new(coupling));
    }
    Ok(reduced)
}

/// Static vectors whose stiffness is the identity.
struct Attachments {
    /// At the ports.
    shapes: Mat<f64>,
    mass: Mat<f64>,
    /// As combinations of the vectors of a Ritz basis, where the damping needs one.
    in_basis: Option<Mat<f64>>,
}

/// The static responses to the joint `forces`, and also to the damping forces of the `kept` modes.
fn coupled_attachments(
    data: &ModalData,
    ritz: &Ritz,
    kept: usize,
    forces: &Mat<f64>,
) -> Result<Attachments> {
    let size = ritz.size();
    let modes = data.eigenvalues.len();
    let vectors = faer::concat![[&data.shapes, &ritz.statics]];
    let mut mass = Mat::identity(size, size);
    if let Some(of_statics) = &ritz.mass {
        mass.submatrix_mut(modes, modes, size - modes, size - modes).copy_from(&of_statics.0);
    }
    let flexibility = Mat::from_fn(size, size, |i, j| {
        if i == j && i >= kept { data.eigenvalues.get(i).unwrap_or(&1.0).recip() } else { 0.0 }
    });
    let of_joints = dense::product(vectors.subrows(0, data.joints).transpose(), forces.as_ref());
    let mut of_damping =
        Mat::from_fn(size, kept, |vector, mode| ritz.loss(ritz.reference_omega, vector, mode));
    // The strongest gets the energy that each of the others has.
    of_damping *= gram(&flexibility, &of_damping).norm_max().max(TINY).sqrt().recip();
    let loads =
        strongest_combinations(&faer::concat![[of_joints, of_damping]], &flexibility, size)?;
    let in_basis = dense::product(flexibility.as_ref(), loads.as_ref());
    Ok(Attachments {
        shapes: dense::product(vectors.as_ref(), in_basis.as_ref()),
        mass: dense::congruence(&mass, &in_basis),
        in_basis: Some(in_basis),
    })
}

/// Fᵀ R F, for joint forces F and the joint rows and columns of R.
fn gram(remainder: &Mat<f64>, forces: &Mat<f64>) -> Mat<f64> {
    let rows = forces.nrows();
    let response = dense::product(remainder.submatrix(0, 0, rows, rows), forces.as_ref());
    dense::product(forces.transpose(), response.as_ref())
}

/// The cubic forces, which hold near the knee, then those of the [`LIMITS`], each scaled to the
/// energy of the strongest cubic one.
fn candidate_forces(directions: &Mat<f64>, flexibility: &Mat<f64>, joints: &JointLaws) -> Mat<f64> {
    let mut forces = cubic_forces(directions, joints);
    let strongest = gram(flexibility, &forces).norm_max();
    for limit in &LIMITS {
        let at_limit = limit_forces(limit, directions, flexibility, joints);
        let energies = gram(flexibility, &at_limit);
        for column in 0..at_limit.ncols() {
            let energy = energies[(column, column)];
            if energy > 0.0 {
                let scale = (strongest / energy).sqrt();
                forces.resize_with(directions.nrows(), forces.ncols() + 1, |row, _| {
                    at_limit[(row, column)] * scale
                });
            }
        }
    }
    forces
}

/// Up to `count` combinations F of `forces`, the most energetic first, with Fᵀ R0 F = I.
fn strongest_combinations(
    forces: &Mat<f64>,
    flexibility: &Mat<f64>,
    count: usize,
) -> Result<Mat<f64>> {
    let (energies, combinations) = dense::symmetric_eigen(gram(flexibility, forces).as_ref())?;
    let is_independent =
        |&index: &usize| energies[index] > LEAST_ENERGY * energies[energies.len() - 1];
    let ranked: Vec<usize> = (0..energies.len()).rev().take(count).filter(is_independent).collect();
    let normalised = Mat::from_fn(forces.ncols(), ranked.len(), |row, rank| {
        combinations[(row, ranked[rank])] / energies[ranked[rank]].sqrt()
    });
    Ok(dense::product(forces.as_ref(), normalised.as_ref()))
}

/// (I + Δ R0)⁻¹ Δ d for each direction d, where Δ is the change of stiffness at the `limit`.
fn limit_forces(
    limit: &Limit,
    directions: &Mat<f64>,
    flexibility: &Mat<f64>,
    joints: &JointLaws,
) -> Mat<f64> {
    let relative_change = |&share: &f64| {
        if share < 1.0 { limit.softening * (share - 1.0) } else { limit.hardening }
    };
    let factors: Vec<f64> = joints.saturated_shares().iter().map(relative_change).collect();
    let change = joints.times_stiffness(&factors);
    let (rows, columns) = directions.shape();
    let relaxation =
        Mat::from_fn(rows, rows, |i, j| f64::from(i == j) + change[i] * flexibility[(i, j)]);
    let unrelaxed = Mat::from_fn(rows, columns, |i, j| change[i] * directions[(i, j)]);
    dense::solve_columns(relaxation, unrelaxed)
}

/// (k / δ²) [(a·b) c + (b·c) a + (c·a) b] in each element, for every triple of directions.
fn cubic_forces(directions: &Mat<f64>, joints: &JointLaws) -> Mat<f64> {
    let triples = super::stencil::triples(directions.ncols().min(MOST_GENERATORS));
    let mut forces = Mat::zeros(directions.nrows(), triples.len());
    for (column, triple) in triples.iter().enumerate() {
        for (element, knee) in joints.elements.iter().zip(&joints.knees) {
            let [a, b, c] = triple.map(|j| &directions.col_as_slice(j)[element.rows.clone()]);
            let force = &mut forces.col_as_slice_mut(column)[element.rows.clone()];
            let cubic_stiffness = element.nominal_stiffness(0) / (knee * knee);
            for (first, second, third) in [(a, b, c), (b, c, a), (c, a, b)] {
                vector::add_scaled(force, cubic_stiffness * vector::dot(first, second), third);
            }
        }
    }
    forces
}
