//! The banded condensation of the residual flexibility: three laws, three neighbour counts, and
//! joints about a hundred knees into their range.

use super::Bench;
use crate::analysis::harmonic::neighbours::Neighbourhood;
use crate::analysis::harmonic::{Alternating, Forced, Fourier, Nonlinearity, Problem};
use crate::analysis::receptance::{ModalData, ModalReceptance};
use crate::analysis::reduction::basis;
use crate::error::{Error, Result};
use crate::numerics::failure::Attempt;
use crate::numerics::newton::{Curve, along_parameter};
use crate::numerics::{Complex, radians, vector};
use crate::progress::Progress;
use crate::study::Study;
use crate::study::condensed::Condensed;
use crate::system::HarmonicLoad;
use faer::Mat;
use rayon::prelude::*;
use std::sync::Arc;

const LAWS: [&str; 3] = ["cubic", "tanh", "bilinear"];
const NEIGHBOUR_COUNTS: [usize; 3] = [4, 8, 16];
/// In newtons.
const LEVEL: f64 = 60.0;
const FREQUENCY_HZ: f64 = 25.0;
const ELASTIC_MODES: usize = 5;
/// Unknowns for each joint row: the real and the imaginary part of one harmonic.
const WIDTH: usize = 2;

/// Of one law and one neighbour count.
struct Deviations {
    band: f64,
    constraint: f64,
    tangent: f64,
}

/// The largest deviation of the band, of the constraint and of the tangent.
pub(super) fn deviations(bench: &Bench) -> Result<[f64; 3]> {
    bench.condensation.get_or_init(|| largest_deviations(bench)).clone()
}

fn largest_deviations(bench: &Bench) -> Result<[f64; 3]> {
    let condensed = bench.condensed()?;
    let Bench { panel, progress, .. } = bench;
    let cases: Vec<(&str, usize)> =
        LAWS.into_iter().flat_map(|law| NEIGHBOUR_COUNTS.map(|count| (law, count))).collect();
    let of_cases: Vec<Deviations> = cases
        .into_par_iter()
        .map(|(law, neighbours)| check_case(panel, &condensed, law, neighbours, progress))
        .collect::<Result<_>>()?;
    Ok([
        vector::maximum(of_cases.iter().map(|case| case.band)),
        vector::maximum(of_cases.iter().map(|case| case.constraint)),
        vector::maximum(of_cases.iter().map(|case| case.tangent)),
    ])
}

fn check_case(
    panel: &Study,
    condensed: &Condensed,
    law: &str,
    neighbours: usize,
    progress: &Progress,
) -> Result<Deviations> {
    let omega = radians(FREQUENCY_HZ);
    let joints = panel.joint_laws(condensed, law)?;
    let mut data = basis::residual(&condensed.data, condensed.data.zeros + ELASTIC_MODES, omega)?;
    let neighbourhood = basis::truncate(&mut data, &joints.elements, neighbours)
        .ok_or_else(|| Error::analysis("there is no residual flexibility"))?;
    let receptance = ModalReceptance::new(Arc::new(data));
    let scheme = Alternating::new(&joints, Fourier::new(&[1], 64), 1);
    let problem = Problem {
        receptance: &receptance,
        nonlinearity: &scheme,
        neighbourhood: Some(&neighbourhood),
        tolerance: 1e-12,
        progress,
    };
    let mut curve = Forced::new(problem, HarmonicLoad::new(LEVEL));
    let solution = converged(curve.solve_from_rest(omega))?;
    let x = &solution[..solution.len() - 1];
    Ok(Deviations {
        band: band(&receptance.data, &neighbourhood, &scheme, x)?,
        constraint: constraint(&receptance.data, &scheme, x, omega)?,
        tangent: tangent(&mut curve, &solution)?,
    })
}

fn converged(solution: Attempt<Vec<f64>>) -> Result<Vec<f64>> {
    solution.map_err(|unsolved| {
        unsolved.into_error(|reason| format!("the banded Newton did not converge: {reason}"))
    })
}

/// R_res between joint rows, in the units of the unknowns.
fn scaled_flexibility(data: &ModalData, scheme: &Alternating) -> Mat<f64> {
    let layout = scheme.layout();
    let [residual, _] = data.residual(data.eigenvalues.len(), data.shift);
    Mat::from_fn(data.joints, data.joints, |i, j| {
        residual[(i, j)] * layout.force_units[j] / layout.deformation_units[i]
    })
}

/// The banded I + c R_res ∂s/∂d, entry by entry against plain sums. The factor c is complex, as
/// damping makes it.
fn band(
    data: &ModalData,
    neighbourhood: &Neighbourhood,
    scheme: &Alternating,
    x: &[f64],
) -> Result<f64> {
    let flexibility = scaled_flexibility(data, scheme);
    let (_, tangent) = scheme.linearise(x, 1.0)?;
    let factor = Complex::new(0.8, -0.6);
    let receptance = |row: usize, column: usize| factor * flexibility[(row, column)];
    let banded =
        neighbourhood.jacobian(&tangent.blocks, WIDTH, |_, row, column| receptance(row, column));
    let place = |unknown: usize| neighbourhood.place(unknown, WIDTH);
    let mut deviations = Vec::new();
    for (first, size, block) in tangent.blocks.blocks() {
        for (input, forces) in (first..).zip(block.chunks_exact(size)) {
            for row in 0..data.joints {
                let terms = forces.chunks(WIDTH).zip(first / WIDTH..).map(|(force, column)| {
                    receptance(row, column) * Complex::new(force[0], force[1])
                });
                let entry: Complex = terms.sum();
                for (output, exact) in [(WIDTH * row, entry.re), (WIDTH * row + 1, entry.im)] {
                    let identity = f64::from(output == input);
                    let error = banded.get(place(output), place(input)) - exact - identity;
                    deviations.push(error.abs() / (1.0 + exact.abs()));
                }
            }
        }
    }
    Ok(vector::maximum(deviations))
}

/// d + R_res s(d) = B Φ q + e_res F, in plain sums. B Φ holds the kept modes at the joints and q
/// their coordinates. R_res and e_res are the residual flexibility to the joints' loads and to F.
fn constraint(data: &ModalData, scheme: &Alternating, x: &[f64], omega: f64) -> Result<f64> {
    let layout = scheme.layout();
    let [residual, _] = data.residual(data.eigenvalues.len(), data.shift);
    let forces = scheme.forces(x, omega)?;
    let loads: Vec<Complex> = forces
        .chunks(WIDTH)
        .zip(&layout.force_units)
        .map(|(force, unit)| -Complex::new(force[0], force[1]) * unit)
        .chain([LEVEL.into()])
        .collect();
    let weighted = |weight: &dyn Fn(usize) -> f64| {
        loads.iter().enumerate().map(|(port, load)| load * weight(port)).sum::<Complex>()
    };
    let coordinate = |mode: usize| {
        let modal_force = weighted(&|port| data.shapes[(port, mode)]);
        let dynamic_stiffness =
            Complex::new(data.eigenvalues[mode] - omega * omega, omega * data.damping[mode]);
        modal_force / dynamic_stiffness
    };
    let coordinates: Vec<Complex> = (0..data.eigenvalues.len()).map(coordinate).collect();
    let stiffness_factor = Complex::new(1.0, omega * data.proportional.retardation_time());
    let mut deformations = Vec::new();
    for row in 0..data.joints {
        let modal: Complex =
            coordinates.iter().enumerate().map(|(mode, q)| q * data.shapes[(row, mode)]).sum();
        let quasi_static = weighted(&|port| residual[(row, port)]) / stiffness_factor;
        let deformation = (modal + quasi_static) / layout.deformation_units[row];
        deformations.extend([deformation.re, deformation.im]);
    }
    Ok(vector::relative_distance(&deformations, x))
}

/// dx/dω from the banded Newton's own solve. Its products are in single precision.
fn tangent(curve: &mut Forced<'_>, solution: &[f64]) -> Result<f64> {
    let x = &solution[..solution.len() - 1];
    let omega = solution[x.len()];
    let normal = along_parameter(curve, solution);
    let analytic = converged(curve.solve(&normal, &normal, 1e-7))?;
    let step = 1e-7 * omega;
    let above = converged(curve.solve_at_frequency(x, omega + step))?;
    let below = converged(curve.solve_at_frequency(x, omega - step))?;
    let numerical: Vec<f64> =
        vector::difference(&above, &below).iter().map(|change| change / (2.0 * step)).collect();
    Ok(vector::relative_distance(&analytic, &numerical))
}
