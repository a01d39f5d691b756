//! A contact law's forces against its motion, for plotting.

use super::history::History;
use super::{BoundLaw, ContactElement, Element};
use crate::error::{Error, Result};
use crate::numerics::vector;

/// A square centimetre of machined steel, and its normal force at 10 MPa.
pub(crate) const SPECIMEN: (ContactElement, f64) =
    (ContactElement { stiffness: [1e9, 8e8, 8e8], friction: 0.6, area: 1e-4, gap: 0.0 }, 1e3);
const STEPS: usize = 256;
const SETTLING_PASSES: usize = 4;
/// For laws that depend on rates.
const FREQUENCY_HZ: f64 = 100.0;
/// The normal motion of the second loop, in static penetrations.
const LIFTING: f64 = 1.3;
/// The penetration under the force is sought over this many halvings and doublings of the linear one.
const SEARCHED_OCTAVES: f64 = 40.0;
const BISECTIONS: usize = 40;

pub(crate) struct ContactCurves {
    pub normal_force: f64,
    /// The normal force against the penetration, in SI units.
    pub closing: Vec<[f64; 2]>,
    /// Settled loops: the friction over its static limit, against the slide in knees.
    pub at_steady_pressure: Vec<[f64; 2]>,
    pub lifting_off: Vec<[f64; 2]>,
}

/// `law` is bound to one direction of sliding, along which it is driven by `amplitude` knees.
pub(crate) fn trace(
    law: &BoundLaw,
    point: ContactElement,
    normal_force: f64,
    amplitude: f64,
) -> Result<ContactCurves> {
    let limit = point.friction * normal_force;
    let element = Element { stiffness: point.stiffness[1], knee: limit / point.stiffness[1] };
    if !(amplitude * element.knee).is_normal() || amplitude < 0.0 {
        return Err(Error::input("a loop needs a positive amplitude, friction and normal force"));
    }
    let pressed = |penetration: f64| -> Result<f64> {
        let history = History::at_rest(element, vec![penetration, 0.0], 1.0 / FREQUENCY_HZ);
        Ok(history.of_contact(point, 2, point.gap).force(law)?[0])
    };
    let linear = normal_force / point.stiffness[0];
    let mut octaves = [-SEARCHED_OCTAVES, SEARCHED_OCTAVES];
    for _ in 0..BISECTIONS {
        let middle = (octaves[0] + octaves[1]) / 2.0;
        let falls_short = pressed(linear * middle.exp2()).is_ok_and(|force| force < normal_force);
        octaves[usize::from(!falls_short)] = middle;
    }
    let penetration = linear * octaves[0].exp2();

    let settled_loop = |lifting: f64| -> Result<Vec<[f64; 2]>> {
        let axes = [lifting * penetration / element.knee, amplitude];
        let history = History::harmonic(element, &axes, FREQUENCY_HZ, STEPS);
        let history =
            history.of_contact(point, 2, point.gap + penetration).repeated(SETTLING_PASSES);
        let force = history.force(law)?;
        let rows = (0..=STEPS).map(|step| 2 * (step % STEPS) + 1);
        Ok(rows.map(|row| [history.deformation[row] / element.knee, force[row] / limit]).collect())
    };
    let depths = vector::evenly(-0.5 * penetration, 2.0 * penetration, STEPS / 4);
    Ok(ContactCurves {
        normal_force,
        closing: depths.map(|depth| Ok([depth, pressed(depth)?])).collect::<Result<_>>()?,
        at_steady_pressure: settled_loop(0.0)?,
        lifting_off: settled_loop(LIFTING)?,
    })
}
