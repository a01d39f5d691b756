//! The laws, and one mass on a nonlinear spring.

use super::Bench;
use crate::analysis::harmonic::{Alternating, Fourier, Nonlinearity};
use crate::analysis::joints::JointLaws;
use crate::analysis::stepper::JointStepper;
use crate::analysis::transient::{FullOrder, Newmark};
use crate::error::{Error, Result};
use crate::laws::curves;
use crate::numerics::{radians, vector};
use crate::session::Session;
use crate::session::schema::Fastening;
use crate::study::Study;
use crate::system::JointElement;

/// The oscillator of Duffing (1918): m ü + c u̇ + k u + k3 u³ = F(t).
struct Duffing {
    mass: f64,
    damping: f64,
    stiffness: f64,
    cubic: f64,
}

/// F(t) = level sin ωt, from rest.
struct Forcing {
    level: f64,
    omega: f64,
    duration: f64,
}

const DUFFING: Duffing = Duffing { mass: 2.0, damping: 1.0, stiffness: 200.0, cubic: 1e4 };
const FORCING: Forcing = Forcing { level: 6.0, omega: 11.0, duration: 3.0 };
/// Balances truncation against rounding, for values of order one.
const DIFFERENCE_STEP: f64 = 1e-6;
/// On each step of the reference solution, far below the error of Newmark's rule.
const RUNGE_KUTTA_TOLERANCE: f64 = 1e-12;
/// A step that passes makes the next this much longer.
const RUNGE_KUTTA_GROWTH: f64 = 1.2;

/// One two-component element of stiffness 3 and knee 0.5.
fn element(bench: &Bench, law: &str) -> Result<JointLaws> {
    let element = JointElement::specimen(2, 3.0);
    let recipe = bench.panel.recipe(law)?;
    JointLaws::new(&[element], vec![0.5], |element| recipe.bind(element))
}

/// A row-major transposed Jacobian by central differences.
fn central_differences(
    x: &[f64],
    mut function: impl FnMut(&[f64]) -> Result<Vec<f64>>,
) -> Result<Vec<f64>> {
    let mut jacobian = Vec::new();
    for j in 0..x.len() {
        let mut moved = |step: f64| {
            let mut trial = x.to_vec();
            trial[j] += step;
            function(&trial)
        };
        let changes = vector::difference(&moved(DIFFERENCE_STEP)?, &moved(-DIFFERENCE_STEP)?);
        jacobian.extend(changes.iter().map(|change| change / (2.0 * DIFFERENCE_STEP)));
    }
    Ok(jacobian)
}

/// Along a random path of twenty steps, relative to the linear stiffness.
pub(super) fn law_tangents(bench: &Bench) -> Result<f64> {
    let mut deviations = Vec::new();
    for law in ["cubic", "tanh", "bilinear", "jenkins"] {
        let joints = element(bench, law)?;
        let mut stepper = JointStepper::new(&joints, 1.0)?;
        for deformation in vector::random(40, 1).chunks(2) {
            let numerical = central_differences(deformation, |trial| {
                stepper.attempt(trial)?;
                Ok(stepper.forces.clone())
            })?;
            stepper.advance(deformation)?;
            let error = vector::difference(&stepper.tangent.values, &numerical);
            deviations.push(vector::norm(&error) / joints.elements[0].nominal_stiffness(0));
        }
    }
    Ok(vector::maximum(deviations))
}

pub(super) fn hysteretic_jacobian(bench: &Bench) -> Result<f64> {
    let scheme = Alternating::new(&element(bench, "jenkins")?, Fourier::new(&[0, 1, 2, 3], 64), 2);
    let x: Vec<f64> = vector::random(16, 2).iter().map(|value| 2.0 * value).collect();
    let (_, tangent) = scheme.linearise(&x, 1.0)?;
    let numerical = central_differences(&x, |trial| scheme.forces(trial, 1.0))?;
    Ok(vector::relative_distance(&tangent.blocks.values, &numerical))
}

/// 4 Fs (A - Fs/k) for the part of the stiffness that slips, in units of k and the knee.
pub(super) fn loop_area(bench: &Bench) -> Result<f64> {
    let amplitude = 4.0;
    let joints = element(bench, "jenkins")?;
    let group = &joints.groups[0];
    let retained = group.law.parameters[0];
    let exact = 4.0 * (1.0 - retained) * (amplitude - 1.0);
    let traced = curves::trace(&group.law, group.members[0].law_data(), amplitude, 1.0)?;
    Ok(traced.dissipation / exact - 1.0)
}

fn duffing() -> Result<Study> {
    let Duffing { mass, damping, stiffness, cubic } = DUFFING;
    let text = format!(
        "version = 1\nforce.dof = 1\nmatrices = {{ stiffness = [[{stiffness}]], mass = [[{mass}]], damping = [[{damping}]] }}\n\
         joints.spring = {{ stiffness = {cubic}, slip_knee = 1, in_stiffness = true, links = [{{ dofs = [1] }}] }}\n\
         frf = {{ harmonics = [1], tolerance = 1e-13, bands = [{{ from = 1, to = 3 }}] }}"
    );
    Study::plain(Session::parse(&text, "verification")?)
}

/// u at the end of the forcing.
fn newmark(bench: &Bench, steps: usize) -> Result<f64> {
    let Forcing { level, omega, duration } = FORCING;
    let study = duffing()?;
    let system = study.system(Fastening::Compliant, &bench.progress)?;
    let time_step = duration / steps as f64;
    let condensed = study.condensed_for(1, 0.0, 0, &bench.progress)?;
    let joints = study.joint_laws(&condensed, "cubic")?;
    let structure = FullOrder::new(&system, time_step, &bench.progress)?;
    let mut newmark = Newmark::new(structure, &joints, system.ports.rows(), time_step, 1e-13)?;
    for step in 1..=steps {
        newmark.step(level * (omega * step as f64 * time_step).sin())?;
    }
    Ok(newmark.motion[0])
}

/// The same by the classical fourth-order scheme (Kutta, 1901), with each step h halved until two
/// half steps agree with it.
fn runge_kutta() -> f64 {
    let Duffing { mass, damping, stiffness, cubic } = DUFFING;
    let Forcing { level, omega, duration } = FORCING;
    let rate = |t: f64, [u, v]: [f64; 2]| {
        [v, (level * (omega * t).sin() - damping * v - stiffness * u - cubic * u.powi(3)) / mass]
    };
    let advance = |t: f64, state: [f64; 2], h: f64| {
        let mut slope = [0.0; 2];
        let mut next = state;
        for (share, weight) in [(0.0, 1.0), (0.5, 2.0), (0.5, 2.0), (1.0, 1.0)] {
            slope = rate(t + share * h, [0, 1].map(|i| state[i] + share * h * slope[i]));
            next = [0, 1].map(|i| next[i] + weight * h * slope[i] / 6.0);
        }
        next
    };
    let mut t = 0.0;
    let mut state = [0.0; 2];
    let mut h = 0.01_f64;
    while t < duration {
        h = h.min(duration - t);
        let coarse = advance(t, state, h);
        let halfway = advance(t, state, h / 2.0);
        let fine = advance(t + h / 2.0, halfway, h / 2.0);
        if vector::norm(&vector::difference(&fine, &coarse)) < RUNGE_KUTTA_TOLERANCE {
            t += h;
            state = fine;
            h *= RUNGE_KUTTA_GROWTH;
        } else {
            h /= 2.0;
        }
    }
    state[0]
}

pub(super) fn newmark_duffing(bench: &Bench) -> Result<f64> {
    Ok(newmark(bench, 16_000)? / runge_kutta() - 1.0)
}

pub(super) fn newmark_order(bench: &Bench) -> Result<f64> {
    let exact = runge_kutta();
    let coarse_error = newmark(bench, 8_000)? - exact;
    let fine_error = newmark(bench, 16_000)? - exact;
    let order = (coarse_error / fine_error).abs().log2();
    Ok(order - 2.0)
}

/// The largest deviation from ((k - mω² + 3 k3 A² / 4)² + (cω)²) A² = F², the balance of one
/// harmonic of amplitude A, along a branch that must have this many folds.
fn amplitude_relation(bench: &Bench, level: f64, folds: usize) -> Result<f64> {
    let Duffing { mass, damping, stiffness, cubic } = DUFFING;
    let study = duffing()?;
    let branch = &study.run(&study.frf_job("cubic", 1, level), &bench.progress)?.branch;
    let folds_found = branch.points.iter().filter(|point| point.is_fold).count();
    if !branch.is_complete || folds_found != folds {
        return Err(Error::analysis(format!(
            "the branch does not run through the band with {folds} folds"
        )));
    }
    let deviations = branch.points.iter().map(|point| {
        let omega = radians(point.frequency_hz);
        let amplitude = point.sensors[0].norm();
        let in_phase = stiffness - mass * omega * omega + 0.75 * cubic * amplitude * amplitude;
        let force = in_phase.hypot(damping * omega) * amplitude;
        (force / level - 1.0).abs()
    });
    Ok(vector::maximum(deviations))
}

pub(super) fn duffing_balance(bench: &Bench) -> Result<f64> {
    amplitude_relation(bench, 0.3, 0)
}

pub(super) fn folded_branch(bench: &Bench) -> Result<f64> {
    amplitude_relation(bench, 2.0, 2)
}
