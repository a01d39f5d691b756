//! Undamped modes, and ways to compare them.

use crate::error::Result;
use crate::numerics::eigen::{Eigenpairs, Pencil, Wanted};
use crate::numerics::{Complex, hertz};
use crate::progress::Progress;
use crate::system::{System, joint};

/// Rounding that could move the first elastic frequency by more than this earns a warning.
const LARGEST_UNCERTAINTY_PERCENT: f64 = 1.0;

pub(crate) fn pencil(system: &System) -> Result<Pencil<'_>> {
    Pencil::new(&system.stiffness, &system.mass, system.rounding, system.rigid_body_modes)
}

/// The rigid-body modes and at least `count` elastic ones, if the system has that many.
pub(crate) fn modes(system: &System, count: usize, progress: &Progress) -> Result<Eigenpairs> {
    progress.report("factorising", 0.0)?;
    pencil(system)?.lowest(Wanted::lowest(count), progress)
}

pub(crate) fn elastic_frequencies(modes: &Eigenpairs) -> Vec<f64> {
    modes.values[modes.zeros..].iter().map(|value| hertz(value.sqrt())).collect()
}

/// What was computed for the modes that are taken as rigid; negative where the eigenvalue is.
pub(crate) fn rigid_frequencies(modes: &Eigenpairs) -> Vec<f64> {
    modes.verdict.zeros.iter().map(|value| hertz(value.abs().sqrt()).copysign(*value)).collect()
}

/// Says which modes were taken as rigid or as elastic, where the evidence leaves a doubt.
pub(crate) fn rigid_body_doubt(modes: &Eigenpairs) -> Option<String> {
    let verdict = &modes.verdict;
    let mut findings = Vec::new();
    if verdict.are_zeros_in_doubt {
        findings.push(format!(
            "what was computed at {} is taken as rigid-body motion",
            listed(&rigid_frequencies(modes))
        ));
    }
    if verdict.kept_in_doubt > 0 {
        findings.push(format!(
            "what was computed at {} is taken as elastic, but may be wrong or be rigid-body motion",
            listed(&elastic_frequencies(modes)[..verdict.kept_in_doubt])
        ));
    }
    if findings.is_empty() {
        return None;
    }
    Some(format!(
        "the rounding of K leaves the lowest modes in doubt: {}; give the number of rigid-body modes as `model.rigid_body_modes`",
        findings.join(", and ")
    ))
}

/// The [`rigid_body_doubt`], and whether the rounding of K could spoil the first elastic frequency.
pub(crate) fn rounding_doubt(modes: &Eigenpairs) -> Option<String> {
    // A frequency is the root of its eigenvalue.
    let percent = 100.0 * modes.verdict.uncertainty / 2.0;
    let inaccuracy = (percent > LARGEST_UNCERTAINTY_PERCENT).then(|| format!(
        "the rounding of K could move the first elastic frequency by up to {percent:.0} %; export K with more digits, or soften its stiffest springs"
    ));
    match (rigid_body_doubt(modes), inaccuracy) {
        (Some(doubt), Some(inaccuracy)) if modes.verdict.kept_in_doubt == 0 => {
            Some(format!("{doubt}. Also, {inaccuracy}"))
        }
        (doubt, inaccuracy) => doubt.or(inaccuracy),
    }
}

/// The first few frequencies, and the last.
fn listed(frequencies_hz: &[f64]) -> String {
    const MOST_LISTED: usize = 6;
    let written = |hz: &f64| if hz.abs() < 0.1 { format!("{hz:.1e}") } else { format!("{hz:.2}") };
    let mut texts: Vec<String> = frequencies_hz.iter().map(written).collect();
    if texts.len() > MOST_LISTED {
        texts.splice(MOST_LISTED - 1..texts.len() - 1, ["...".to_owned()]);
    }
    format!("{} Hz", texts.join(", "))
}

/// All that a result which rests on these modes should say about the linear model.
pub(crate) fn warnings(system: &System, modes: &Eigenpairs) -> Vec<String> {
    rounding_doubt(modes).into_iter().chain(system.warnings.iter().cloned()).collect()
}

/// The share of a mode's strain energy in the joint elements, from its values at the ports.
pub(crate) fn joint_energy_share(system: &System, eigenvalue: f64, at_ports: &[f64]) -> f64 {
    let stiffnesses = joint::row_stiffnesses(&system.joints);
    stiffnesses.iter().zip(at_ports).map(|(k, d)| k * d * d).sum::<f64>() / eigenvalue
}

/// 2ζω of each mode.
pub(crate) fn modal_damping(system: &System, modes: &Eigenpairs) -> Vec<f64> {
    let of_mode = |(mode, &eigenvalue): (usize, &f64)| {
        system.damping.of_mode(eigenvalue, modes.vectors.col_as_slice(mode))
    };
    modes.values.iter().enumerate().map(of_mode).collect()
}

/// The modal assurance criterion |aᵀb|² / (|a|² |b|²) of a real shape a and a complex one b
/// (Allemang and Brown, 1982). Zero if either vanishes.
pub(crate) fn mac(model: &[f64], measured: &[Complex]) -> f64 {
    let overlap: Complex = model.iter().zip(measured).map(|(a, b)| a * b).sum();
    let model_square: f64 = model.iter().map(|a| a * a).sum();
    let measured_square: f64 = measured.iter().map(Complex::norm_sqr).sum();
    let squares = model_square * measured_square;
    if squares > 0.0 { overlap.norm_sqr() / squares } else { 0.0 }
}
