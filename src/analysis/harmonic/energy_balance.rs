//! The resonances that a backbone predicts (Hill, Cammarano, Neild and Wagg, 2015).
//!
//! A force F that leads the motion y at its own port by a quarter period does the work π F |y| in a
//! cycle. A backbone's motion loses 2π ζ ω² Σ |q|², over its modal coordinates q. So it is a
//! resonance at
//!
//! F = 2 ζ ω² Σ |q|² / |y|.

use super::backbone::BackbonePoint;
use super::fourier::Fourier;
use super::nonlinearity::Nonlinearity;
use crate::analysis::receptance::ModalData;
use crate::error::Result;
use crate::numerics::{Complex, radians, vector};

/// A backbone's point as a forced response.
struct Resonance {
    level: f64,
    /// x and ω.
    unknowns: Vec<f64>,
}

/// x and ω wherever the backbone of mode `column` needs this `level`. Its points are on the harmonics
/// of `traced`, and the result on those of `laws`.
pub(crate) fn resonances(
    data: &ModalData,
    laws: &dyn Nonlinearity,
    column: usize,
    (points, traced): (&[BackbonePoint], &Fourier),
    level: f64,
) -> Result<Vec<Vec<f64>>> {
    let of_point = |point| resonance(data, laws, column, point, traced);
    let along: Vec<Resonance> = points.iter().map(of_point).collect::<Result<_>>()?;
    let crossing = |pair: &[Resonance]| {
        let share = (level / pair[0].level).ln() / (pair[1].level / pair[0].level).ln();
        let mut unknowns = pair[0].unknowns.clone();
        vector::add_scaled(
            &mut unknowns,
            share,
            &vector::difference(&pair[1].unknowns, &pair[0].unknowns),
        );
        (0.0..1.0).contains(&share).then_some(unknowns)
    };
    Ok(along.windows(2).filter_map(crossing).collect())
}

/// The other modes follow from the joints' loads, with no regard to how damping couples them.
fn resonance(
    data: &ModalData,
    laws: &dyn Nonlinearity,
    column: usize,
    point: &BackbonePoint,
    traced: &Fourier,
) -> Result<Resonance> {
    let layout = laws.layout();
    let fourier = &layout.fourier;
    let omega = radians(point.motion.frequency_hz);
    let x = traced.rearranged(&point.motion.joint_harmonics(), fourier);
    let harmonics = layout.loads(&laws.forces(&x, omega)?);
    let loads: Vec<Complex> =
        (0..data.joints).map(|row| fourier.row(&harmonics, row)[fourier.fundamental()]).collect();
    let under_loads =
        |weights: &[f64]| -> Complex { loads.iter().zip(weights).map(|(p, w)| p * w).sum() };
    let port = data.port_layout().load();
    let [flexibility, _] = data.remainders();
    let mut motion =
        flexibility.map_or(Complex::ZERO, |matrix| under_loads(matrix.col_as_slice(port)));
    let making_up = Complex::new(0.0, 2.0 * point.damping_ratio * omega * omega);
    let mut squares = 0.0;
    for mode in data.zeros..data.eigenvalues.len() {
        let coordinate = match mode == column {
            true => point.coordinate.into(),
            false => {
                under_loads(data.shapes.col_as_slice(mode))
                    / (data.impedance(mode, omega) - making_up)
            }
        };
        motion += data.shapes[(port, mode)] * coordinate;
        squares += coordinate.norm_sqr();
    }
    let shift = (-Complex::I / motion).arg();
    let pairs = x.as_chunks::<2>().0.iter().zip(fourier.harmonics.iter().cycle());
    let shifted =
        pairs.map(|(&[re, im], &h)| Complex::new(re, im) * Complex::cis(h as f64 * shift));
    let per_level = data.base.as_ref().map_or(1.0, |base| base.load(omega));
    Ok(Resonance {
        level: making_up.im * squares / (motion.norm() * per_level),
        unknowns: shifted.flat_map(|value| [value.re, value.im]).chain([omega]).collect(),
    })
}
