//! The modes that a file's linear FRFs hold, in the form that calibration takes.

use crate::analysis::extraction::modal_fit::{FittedMode, Receptances};
use crate::error::{Error, Result};
use crate::formats::measurements::{Frf, Measurements, Mode, NodeDirection, Quantity, Shape};
use crate::numerics::Complex;
use crate::progress::Progress;
use faer::Mat;
use std::collections::BTreeMap;

/// A mode that leaves more than this share of the data unexplained is doubtful.
const POOR_MISFIT: f64 = 0.15;

const LISTED_PEAKS: usize = 6;

#[derive(Default)]
pub(crate) struct FrfModes {
    pub modes: Vec<Mode>,
    pub warnings: Vec<String>,
}

/// The FRFs that share the frequencies of the first are fitted together. A shape is that of unit modal
/// mass if one of them is at the driving point, and otherwise has no scale.
pub(crate) fn fit(
    file: &Measurements,
    band: Option<[f64; 2]>,
    progress: &Progress,
) -> Result<FrfModes> {
    let Some(first) = file.frfs.first() else { return Ok(FrfModes::default()) };
    let is_alike =
        |frf: &&Frf| frf.frequencies_hz == first.frequencies_hz && frf.has_phase == first.has_phase;
    let frfs: Vec<&Frf> = file.frfs.iter().filter(is_alike).collect();
    let mut warnings = Vec::new();
    if frfs.len() < file.frfs.len() {
        warnings.push(format!(
            "{} FRFs have other frequencies than the first, and are left out",
            file.frfs.len() - frfs.len()
        ));
    }
    let [low, high] = band.unwrap_or([0.0, f64::INFINITY]);
    let mut lines: Vec<usize> = (0..first.values.len()).collect();
    lines.retain(|&line| {
        (low..=high).contains(&first.frequencies_hz[line]) && first.frequencies_hz[line] > 0.0
    });
    lines.sort_by(|&a, &b| first.frequencies_hz[a].total_cmp(&first.frequencies_hz[b]));
    let frequencies_hz: Vec<f64> = lines.iter().map(|&line| first.frequencies_hz[line]).collect();
    let values = Mat::from_fn(lines.len(), frfs.len(), |row, column| {
        let receptance =
            frfs[column].values[lines[row]] / frfs[column].quantity.factor(frequencies_hz[row]);
        if first.has_phase { receptance } else { receptance.norm().into() }
    });
    let modes_of = |values: &Mat<Complex>| {
        Receptances { frequencies_hz: &frequencies_hz, values, has_phase: first.has_phase }
            .modes(progress)
    };
    let (mut fitted, mut unexplained) = modes_of(&values)?;
    if phase_rises(&frequencies_hz, &values) {
        let as_lag = modes_of(&values.conjugate().to_owned())?;
        if as_lag.0.len() > fitted.len() {
            (fitted, unexplained) = as_lag;
            warnings.push("the phase rises through the resonances, so it is taken as a lag".into());
        }
    }
    if fitted.is_empty() {
        return Err(Error::analysis(
            "no mode could be fitted to the FRFs; each needs its peak within the band, and some twenty lines around it",
        ));
    }
    if !first.has_phase {
        warnings.push(
            "the FRFs have no phase, so each peak is fitted by itself and there are no shapes"
                .into(),
        );
    } else if frfs.iter().any(|frf| frf.quantity == Quantity::Unknown) {
        warnings.push("an FRF's quantity is unknown, so the shapes have no scale".into());
    }
    warnings.extend(fitted.iter().flat_map(doubts));
    if !unexplained.is_empty() {
        let listed: Vec<String> =
            unexplained.iter().take(LISTED_PEAKS).map(|own| format!("{own:.2}")).collect();
        let more = if unexplained.len() > LISTED_PEAKS { " and more" } else { "" };
        warnings.push(format!(
            "no mode fits the peaks at {} Hz{more}; they may be noise, or too narrow for the lines",
            listed.join(", ")
        ));
    }
    let mode = |own: &FittedMode| Mode {
        frequency_hz: own.frequency_hz,
        damping_ratio: Some(own.damping_ratio),
        model_mode: None,
        shape: (first.has_phase && frfs.len() > 1).then(|| shape(file, &frfs, &own.residues)),
    };
    Ok(FrfModes { modes: fitted.iter().map(mode).collect(), warnings })
}

/// On the whole, weighted by the squared mobility. Under exp(iωt) it falls through each resonance.
fn phase_rises(frequencies_hz: &[f64], receptances: &Mat<Complex>) -> bool {
    let turn = |line: usize| {
        let pairs = receptances.row(line - 1).iter().zip(receptances.row(line).iter());
        frequencies_hz[line].powi(2) * pairs.map(|(a, b)| (a.conj() * b).im).sum::<f64>()
    };
    (1..frequencies_hz.len()).map(turn).sum::<f64>() > 0.0
}

fn doubts(mode: &FittedMode) -> impl Iterator<Item = String> {
    let causes = [
        (
            !mode.has_own_peak,
            "has no peak of its own; it may be a close mode, or the distortion of a nonlinear one"
                .to_owned(),
        ),
        (
            mode.misfit > POOR_MISFIT,
            format!("leaves {:.0} % of the data around it unexplained", 100.0 * mode.misfit),
        ),
        (
            mode.lines < 1.0,
            "is narrower than the spacing of the lines, so its damping is uncertain".to_owned(),
        ),
    ];
    let causes = causes.into_iter().filter(|(applies, _)| *applies);
    causes.map(|(_, cause)| format!("the mode at {:.2} Hz {cause}", mode.frequency_hz))
}

/// From the most FRFs that share a reference or, as under a roving hammer, a response; of several such
/// sets, from that in which the mode is strongest.
fn shape(file: &Measurements, frfs: &[&Frf], residues: &[Complex]) -> Shape {
    let ends = |frf: &Frf| [frf.reference, frf.response];
    let set_of = |fixed: usize, member: usize| -> (usize, Vec<usize>) {
        (
            1 - fixed,
            (0..frfs.len())
                .filter(|&other| ends(frfs[other])[fixed] == ends(frfs[member])[fixed])
                .collect(),
        )
    };
    let strength =
        |set: &[usize]| set.iter().map(|&member| residues[member].norm_sqr()).sum::<f64>();
    let sets = (0..frfs.len()).flat_map(|member| [set_of(1, member), set_of(0, member)]);
    let best = sets
        .max_by(|(_, a), (_, b)| a.len().cmp(&b.len()).then(strength(a).total_cmp(&strength(b))));
    let (roving, set) = best.unwrap_or_default();
    let is_driving_point = |&&member: &&usize| {
        frfs[member].response.is_some() && frfs[member].response == frfs[member].reference
    };
    let scale = set
        .iter()
        .find(is_driving_point)
        .map(|&member| residues[member].sqrt())
        .filter(|own| own.norm() > 0.0);
    let value = |member: usize| residues[member] / scale.unwrap_or(Complex::ONE);
    let place = |member: usize| ends(frfs[member])[roving];
    if set.iter().any(|&member| place(member).is_none()) {
        return Shape::Sensors(
            set.iter().map(|&member| (frfs[member].name.clone(), value(member))).collect(),
        );
    }
    // A repeated measurement replaces the earlier one.
    let along_axis =
        |at: NodeDirection| (at.node, if at.direction == 0 { 3 } else { at.direction.abs() });
    let latest: BTreeMap<_, usize> =
        set.iter().filter_map(|&member| Some((along_axis(place(member)?), member))).collect();
    let mut motions: BTreeMap<u64, [Complex; 3]> = BTreeMap::new();
    for ((node, axis), member) in latest {
        let is_against = place(member).is_some_and(|at| at.direction < 0);
        let Some(along) = file
            .unit_vector(NodeDirection { node, direction: if is_against { -axis } else { axis } })
        else {
            continue;
        };
        for (motion, share) in motions.entry(node).or_default().iter_mut().zip(along) {
            *motion += value(member) * share;
        }
    }
    Shape::Nodes(motions.into_iter().collect())
}
