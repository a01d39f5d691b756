//! What holds for any passive contact point.

use super::{ELEMENT, FREQUENCY_HZ, UNIT_FORCE, max_norm, maximum_over, random_history};
use crate::error::Result;
use crate::laws::history::History;
use crate::laws::{BoundLaw, ContactElement};

/// Its linear normal spring carries 10 MPa when it is closed by [`CLOSURE`], and it then slips
/// after one knee.
pub(super) const POINT: ContactElement = ContactElement {
    stiffness: [2.0 * ELEMENT.stiffness, ELEMENT.stiffness, ELEMENT.stiffness],
    friction: 0.5,
    area: 1.2e-5,
    gap: 0.5 * ELEMENT.knee,
};
pub(super) const CLOSURE: f64 = POINT.gap + ELEMENT.knee;
/// In knees: closed throughout, and opening.
const AMPLITUDES: [f64; 3] = [0.3, 2.0, 30.0];

/// The forces of a history's steps, each with its penetration.
fn steps(law: &BoundLaw, history: &History) -> Result<Vec<(f64, Vec<f64>)>> {
    let forces = history.force(law)?;
    let penetrations = history.deformation.iter().step_by(law.components).map(|d| d - POINT.gap);
    Ok(penetrations.zip(forces.chunks(law.components).map(<[f64]>::to_vec)).collect())
}

pub(super) fn force_while_open(law: &BoundLaw) -> Result<f64> {
    maximum_over(&AMPLITUDES, |amplitude| {
        let steps = steps(law, &random_history(law, amplitude, 9))?.into_iter();
        let open = steps.filter(|(penetration, _)| *penetration < 0.0);
        Ok(max_norm(open.flat_map(|(_, force)| force)) / UNIT_FORCE)
    })
}

pub(super) fn tension(law: &BoundLaw) -> Result<f64> {
    maximum_over(&AMPLITUDES, |amplitude| {
        let steps = steps(law, &random_history(law, amplitude, 10))?;
        Ok(max_norm(steps.iter().map(|(_, force)| force[0].min(0.0))) / UNIT_FORCE)
    })
}

/// The forces just after closing, one knee from where the point last touched. Newton's method
/// cannot cross a jump there.
pub(super) fn jump_at_closing(law: &BoundLaw) -> Result<f64> {
    /// In knees.
    const TOUCH: f64 = 1e-8;
    let mut deformation = vec![ELEMENT.knee; law.components];
    deformation[0] = TOUCH * ELEMENT.knee;
    let history = History::at_rest(ELEMENT, deformation, 1.0 / FREQUENCY_HZ);
    Ok(max_norm(history.of_contact(POINT, law.components, POINT.gap).force(law)?) / UNIT_FORCE)
}
