//! Whether a law is odd, found by trying it.

use super::history::History;
use super::{BoundLaw, Element, Seeds};
use crate::error::Result;
use crate::numerics::vector;

/// Amplitudes from a hundredth of a knee to a million knees, two a decade.
const HALF_DECADES: std::ops::RangeInclusive<i32> = -4..=12;
/// Unequal, so that a joint of several components is driven around an ellipse.
const AXES: [f64; 3] = [1.0, 0.6, 0.3];
/// In the one cycle that is driven.
const STEPS: usize = 32;
/// Matters to rate-dependent laws only.
const FREQUENCY_HZ: f64 = 10.0;
/// Above rounding, and far below what could move a resonance.
const TOLERANCE: f64 = 1e-7;
/// States differ in their units, so up to this many are judged each by itself.
const MOST_STATES_APART: usize = 12;

/// Whether reversing a motion reverses the force. A force at rest, or a state that starts loaded,
/// makes a law fail this whatever it declares; and a law that passes need not have declared it.
pub(crate) fn is_odd(law: &BoundLaw, element: Element) -> bool {
    is_reversed(law, element, |history| history.force(law))
}

/// Whether it reverses the state too. A count of cycles or of work, for one, is not reversed.
pub(crate) fn has_odd_state(law: &BoundLaw, element: Element) -> bool {
    (0..law.state_size.min(MOST_STATES_APART)).all(|first| {
        is_reversed(law, element, |history| {
            let state = history.respond(law, Seeds::default())?.state;
            Ok(state.into_iter().skip(first).step_by(MOST_STATES_APART).collect())
        })
    })
}

fn is_reversed(
    law: &BoundLaw,
    element: Element,
    output: impl Fn(History) -> Result<Vec<f64>>,
) -> bool {
    let output_at = |knees: f64| {
        let axes = AXES.map(|share| share * knees);
        output(History::harmonic(element, &axes[..law.components], FREQUENCY_HZ, STEPS))
    };
    HALF_DECADES.map(|power| 10_f64.powf(f64::from(power) / 2.0)).all(|knees| {
        // A law may overflow far past its range. The solver reports that if it gets there.
        let (Ok(forward), Ok(reversed)) = (output_at(knees), output_at(-knees)) else {
            return true;
        };
        let even_part = vector::maximum(forward.iter().zip(&reversed).map(|(a, b)| (a + b).abs()));
        even_part <= TOLERANCE * vector::maximum(forward.iter().map(|value| value.abs()))
    })
}
