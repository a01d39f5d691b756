//! One value that is fitted: what it sets, its bounds, and the coordinate in which it is searched for.

use super::oscillator::{self, Part};
use crate::error::Result;
use crate::session::Session;
use serde::{Deserialize, Serialize};
use toml_edit::Value;

/// A positive value is searched for this many times either way, and its starts spread this many.
const USUAL_RANGE: f64 = 100.0;
const USUAL_SPREAD: f64 = 10.0;
/// The starts of a value with limits of its own keep this share of the way from each.
const SPREAD_MARGIN: f64 = 0.1;

#[derive(Clone, PartialEq, Serialize, Deserialize)]
pub(super) enum Setting {
    Key(String),
    /// The viscous damping ratio of the mode with this number.
    ModalRatio(usize),
    /// The test's frequencies over the model's, for one mode. No session holds it.
    Alignment(usize),
    Oscillator(Part),
}

#[derive(Clone)]
pub(super) struct Unknown {
    pub name: String,
    pub setting: Setting,
    pub start: f64,
    pub bounds: [f64; 2],
    /// Where further starts lie; `None` for a value that the data place well enough.
    pub spread: Option<[f64; 2]>,
    /// The coordinate is asinh(value / scale): the value below this, and its logarithm above.
    scale: f64,
}

impl Unknown {
    /// Searched for in its logarithm.
    pub fn positive(
        name: impl Into<String>,
        setting: Setting,
        start: f64,
        bounds: [f64; 2],
    ) -> Self {
        let start = start.clamp(bounds[0], bounds[1]);
        Self { name: name.into(), setting, start, bounds, spread: None, scale: bounds[0] }
    }

    /// Searched for in its own value, where that is no larger than `scale`.
    pub fn linear(
        name: impl Into<String>,
        setting: Setting,
        start: f64,
        bounds: [f64; 2],
        scale: f64,
    ) -> Self {
        Self { scale, ..Self::positive(name, setting, start, bounds) }
    }

    /// Of which nothing is known but its present value, and perhaps `limits`.
    pub fn around(name: impl Into<String>, setting: Setting, start: f64, limits: [f64; 2]) -> Self {
        let [low, high] = limits;
        if (high - low).is_finite() && !(low > 0.0 && high > USUAL_RANGE * USUAL_RANGE * low) {
            let scale = if start == 0.0 { SPREAD_MARGIN * (high - low) } else { start.abs() };
            return Self::linear(name, setting, start, limits, scale).spread_within_bounds();
        }
        let within =
            |ends: [f64; 2]| [ends[0].min(ends[1]).max(low), ends[0].max(ends[1]).min(high)];
        if start == 0.0 {
            return Self::linear(name, setting, start, within([-1.0, 1.0]), SPREAD_MARGIN)
                .spread_within_bounds();
        }
        let bounds = within([start / USUAL_RANGE, start * USUAL_RANGE]);
        let unknown = Self::linear(name, setting, start, bounds, start.abs() / USUAL_RANGE);
        unknown.spread_over(within([start / USUAL_SPREAD, start * USUAL_SPREAD]))
    }

    pub fn spread_over(self, spread: [f64; 2]) -> Self {
        Self { spread: Some(spread.map(|end| end.clamp(self.bounds[0], self.bounds[1]))), ..self }
    }

    fn spread_within_bounds(self) -> Self {
        let [low, high] = self.coordinate_bounds();
        let margin = SPREAD_MARGIN * (high - low);
        let spread = [self.value(low + margin), self.value(high - margin)];
        self.spread_over(spread)
    }

    /// With the user's bounds.
    pub fn within(self, bounds: [f64; 2]) -> Self {
        let unknown = Self { bounds, start: self.start.clamp(bounds[0], bounds[1]), ..self };
        if unknown.spread.is_some() { unknown.spread_within_bounds() } else { unknown }
    }

    pub fn coordinate(&self, value: f64) -> f64 {
        (value / self.scale).asinh()
    }

    pub fn value(&self, coordinate: f64) -> f64 {
        (self.scale * coordinate.sinh()).clamp(self.bounds[0], self.bounds[1])
    }

    /// Of the value by the coordinate.
    pub fn slope(&self, coordinate: f64) -> f64 {
        self.scale * coordinate.cosh()
    }

    pub fn coordinate_bounds(&self) -> [f64; 2] {
        self.bounds.map(|bound| self.coordinate(bound))
    }
}

/// The session with these values.
pub(super) fn applied(session: &Session, values: &[(Setting, f64)]) -> Result<Session> {
    let mut edits = oscillator::edits(values);
    for (setting, value) in values {
        if let Setting::Key(key) = setting {
            edits.push((key.clone(), Some(written(*value))));
        }
    }
    let mut session = if edits.is_empty() { session.clone() } else { session.edited(&edits)? };
    for (setting, value) in values {
        if let Setting::ModalRatio(mode) = setting {
            session = session.with_modal_ratio(*mode, &value.to_string())?;
        }
    }
    Ok(session)
}

/// With an exponent, where there would be many zeros to count.
pub(super) fn written(value: f64) -> Value {
    let is_plain = value == 0.0 || (1e-3..1e6).contains(&value.abs());
    format!("{value:e}").parse().ok().filter(|_| !is_plain).unwrap_or_else(|| value.into())
}
