//! A test, what is extracted from it, and the laws that are fitted to it.

pub(crate) mod extraction;
pub(crate) mod identification;

use crate::analysis::extraction::MeasuredPoint;
use crate::analysis::extraction::stepped_sine::SinePoint;
use crate::formats::measurements::Quantity;
use crate::present::panel::{Axis, Spot};

/// What a backbone has against its amplitude.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Property {
    Frequency,
    Damping,
}

impl Property {
    pub const BOTH: [Self; 2] = [Self::Frequency, Self::Damping];

    fn name(self) -> &'static str {
        ["Frequency", "Damping ratio"][self as usize]
    }

    fn axis(self) -> Axis {
        Axis::linear(["Hz", "%"][self as usize])
    }

    /// In the unit of its axis, from a frequency and a damping ratio.
    fn of(self, [frequency_hz, ratio]: [f64; 2]) -> f64 {
        [frequency_hz, 100.0 * ratio][self as usize]
    }

    /// Moved by so many standard errors.
    fn spot(self, point: &MeasuredPoint, errors: f64) -> Spot {
        let ratio = point.damping_ratio.unwrap_or(f64::NAN) + errors * point.damping_error;
        [point.amplitude, self.of([point.frequency_hz + errors * point.frequency_error, ratio])]
    }
}

fn titled(title: String, is_synthetic: bool) -> String {
    if is_synthetic { format!("{title} (synthetic data)") } else { title }
}

fn origin(is_synthetic: bool) -> &'static str {
    if is_synthetic { "synthetic" } else { "measured" }
}

/// The magnitude of a response over its force, in the channel's own quantity.
fn response_spot(point: &SinePoint, quantity: Quantity) -> Spot {
    [point.frequency_hz, (point.receptance * quantity.factor(point.frequency_hz)).norm()]
}

fn response_axis(quantity: Quantity) -> Axis {
    Axis::logarithmic(format!("{}/N", quantity.unit()))
}
