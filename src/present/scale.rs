//! Axis ranges and round ticks.

use super::number;
use super::panel::{Axis, Plot, Spot};

/// A logarithmic axis shows at most this many decades below its top.
const MOST_DECADES: f64 = 14.0;
/// Rounding may put a point that lies on an edge this far outside, as a share of the range.
const EDGE_TOLERANCE: f64 = 1e-9;
/// Points this far beyond either side, as a share of the width, still count for the vertical range.
const VIEW_SLACK: f64 = 0.02;
/// Free room above and below the curves, as a share of their range.
const VERTICAL_MARGIN: f64 = 0.04;
/// Values that differ by no more than this share of their size are one value.
const FLAT_TOLERANCE: f64 = 1e-9;
/// The range each side of a single value: a share of it, or an amount around zero and in decades.
const FLAT_RELATIVE_SPREAD: f64 = 0.05;
const FLAT_ABSOLUTE_SPREAD: f64 = 0.5;
/// A logarithmic axis of fewer decades than this takes the ticks of a linear one.
const LINEAR_TICKS_DECADES: f64 = 0.8;
/// One of fewer than this may hold a single power of ten, so it always has ticks at 2 and 5 too.
const SUBDIVIDED_DECADES: f64 = 1.6;
/// A segment that moves no more than this along an axis is parallel to that axis's edges.
const PARALLEL_TOLERANCE: f64 = 1e-12;
/// Round numbers are these times a power of ten.
const ROUND_MULTIPLES: [f64; 3] = [1.0, 2.0, 5.0];

#[derive(Clone, Copy)]
pub(super) struct Scale {
    /// As logarithms on a logarithmic axis.
    low: f64,
    high: f64,
    is_logarithmic: bool,
}

pub(super) struct Tick {
    pub share: f64,
    pub label: String,
}

/// From 0 to 1, give or take rounding.
pub(super) fn is_within_unit_range(share: f64) -> bool {
    (-EDGE_TOLERANCE..=1.0 + EDGE_TOLERANCE).contains(&share)
}

/// The vertical range fits what the horizontal one leaves in view.
pub(super) fn scales(plot: &Plot) -> [Scale; 2] {
    let all_points = plot.series.iter().flat_map(|series| &series.points).copied();
    let points = all_points.filter(|[_, y]| y.is_finite());
    let x_scale = Scale::new(&plot.x, points.clone().map(|[x, _]| x), 0.0);
    let is_in_view = |&[x, _]: &Spot| (-VIEW_SLACK..=1.0 + VIEW_SLACK).contains(&x_scale.share(x));
    let y_scale = Scale::new(&plot.y, points.filter(is_in_view).map(|[_, y]| y), VERTICAL_MARGIN);
    [x_scale, y_scale]
}

impl Scale {
    fn new(axis: &Axis, values: impl Iterator<Item = f64>, margin: f64) -> Self {
        let coordinate = |value: f64| if axis.is_logarithmic { value.log10() } else { value };
        let [low, high] = match axis.range.map(|range| range.map(coordinate)) {
            Some([low, high]) if (high - low).is_normal() => [low, high],
            _ => fitted_range(axis, values.map(coordinate), margin),
        };
        Self { low, high, is_logarithmic: axis.is_logarithmic }
    }

    /// Widened so that its units are as long as those of `vertical`, in a frame of this width over height.
    pub fn to_scale_with(self, vertical: Self, aspect: f64) -> Self {
        let added = (aspect * (vertical.high - vertical.low) - (self.high - self.low)).max(0.0);
        Self { low: self.low - added / 2.0, high: self.high + added / 2.0, ..self }
    }

    /// From 0 to 1 within the range; not finite for a value that the axis cannot show.
    pub fn share(self, value: f64) -> f64 {
        let coordinate = if self.is_logarithmic { value.log10() } else { value };
        (coordinate - self.low) / (self.high - self.low)
    }

    /// At most about `most` ticks, and more than one, which would give no scale.
    pub fn ticks(self, most: usize) -> Vec<Tick> {
        let values_for = |most: usize| {
            let mut values = self.tick_values(most as f64);
            values.retain(|&value| is_within_unit_range(self.share(value)));
            values
        };
        let most = most.max(2);
        let values = (most..3 * most).map(values_for).find(|values| values.len() > 1);
        let values = values.unwrap_or_else(|| values_for(most));
        // One style for the whole axis.
        let has_exponents = values.iter().any(|&value| number::short(value).contains('e'));
        let tick = |value: f64| {
            let mut label = number::short(value);
            if has_exponents && value != 0.0 {
                let rounded: f64 = label.parse().unwrap_or(value);
                label = format!("{rounded:e}");
            }
            Tick { share: self.share(value), label }
        };
        values.into_iter().map(tick).collect()
    }

    /// Some lie outside the range.
    fn tick_values(self, most: f64) -> Vec<f64> {
        if !self.is_logarithmic {
            return round_values(self.low, self.high, most);
        }
        let decades = self.high - self.low;
        if decades < LINEAR_TICKS_DECADES {
            // Fewer, since even steps crowd together towards the top.
            let fewer = 0.7 * most + 0.6;
            return round_values(10f64.powf(self.low), 10f64.powf(self.high), fewer);
        }
        let has_room = ROUND_MULTIPLES.len() as f64 * decades <= most;
        let is_subdivided = has_room || decades < SUBDIVIDED_DECADES;
        let multiples: &[f64] = if is_subdivided { &ROUND_MULTIPLES } else { &[1.0] };
        let stride = (decades / most).ceil() as i32;
        let mut values = Vec::new();
        for exponent in self.low.floor() as i32..=self.high.ceil() as i32 {
            if exponent % stride == 0 {
                values.extend(multiples.iter().map(|multiple| multiple * 10f64.powi(exponent)));
            }
        }
        values
    }
}

/// A range around the finite coordinates, which is never empty.
fn fitted_range(axis: &Axis, coordinates: impl Iterator<Item = f64>, margin: f64) -> [f64; 2] {
    let mut low = f64::INFINITY;
    let mut high = f64::NEG_INFINITY;
    for coordinate in coordinates.filter(|coordinate| coordinate.is_finite()) {
        low = low.min(coordinate);
        high = high.max(coordinate);
    }
    if low > high {
        return [0.0, 1.0];
    }
    if high - low <= FLAT_TOLERANCE * high.abs() {
        let is_absolute = axis.is_logarithmic || high == 0.0;
        let spread =
            if is_absolute { FLAT_ABSOLUTE_SPREAD } else { FLAT_RELATIVE_SPREAD * high.abs() };
        return [low - spread, high + spread];
    }
    if axis.is_logarithmic {
        low = low.max(high - MOST_DECADES);
    }
    let padding = margin * (high - low);
    [low - padding, high + padding]
}

/// Multiples of 1, 2 or 5 times a power of ten.
fn round_values(low: f64, high: f64, most: f64) -> Vec<f64> {
    // A range of 1 keeps its ticks whichever way its last digit was rounded.
    let least_step = (high - low) / most * (1.0 - EDGE_TOLERANCE);
    let decade = 10f64.powf(least_step.log10().floor());
    let multiple = ROUND_MULTIPLES.into_iter().find(|multiple| multiple * decade >= least_step);
    let step = decade * multiple.unwrap_or(10.0);
    let first = (low / step).floor();
    (0..=most as usize + 2).map(|i| (first + i as f64) * step).collect()
}

/// The parts of a line through these points, given in shares, that lie within the axes.
pub(super) fn clipped_segments(points: &[Spot]) -> impl Iterator<Item = [Spot; 2]> {
    points.windows(2).filter_map(|pair| clipped(pair[0], pair[1]))
}

/// The part of a segment, given in shares, that lies within the axes.
///
/// On from + t (to - from), with t from 0 to 1, each axis admits an interval of t, and the part is
/// what these have in common (Liang and Barsky, 1984, "A new concept and method for line clipping").
pub(super) fn clipped(from: Spot, to: Spot) -> Option<[Spot; 2]> {
    let mut t_enter = 0.0_f64;
    let mut t_leave = 1.0_f64;
    for (start, end) in from.into_iter().zip(to) {
        let change = end - start;
        let is_outside = start.max(end) < -EDGE_TOLERANCE || start.min(end) > 1.0 + EDGE_TOLERANCE;
        if !change.is_finite() || is_outside {
            return None;
        }
        if change.abs() > PARALLEL_TOLERANCE {
            let t_at_zero = -start / change;
            let t_at_one = (1.0 - start) / change;
            t_enter = t_enter.max(t_at_zero.min(t_at_one));
            t_leave = t_leave.min(t_at_zero.max(t_at_one));
        }
    }
    let point_at = |t: f64| [0, 1].map(|i| from[i] + t * (to[i] - from[i]));
    (t_enter <= t_leave).then(|| [point_at(t_enter), point_at(t_leave)])
}

#[test]
fn ticks_are_round() {
    let labels = |axis: Axis, values: [f64; 2]| {
        Scale::new(&axis, values.into_iter(), 0.0)
            .ticks(6)
            .into_iter()
            .map(|tick| tick.label)
            .collect::<Vec<_>>()
    };
    assert_eq!(labels(Axis::linear(""), [91.7, 107.2]), ["95", "100", "105"]);
    assert_eq!(labels(Axis::logarithmic(""), [3e-7, 2e-3]), ["1e-6", "1e-5", "1e-4", "1e-3"]);
    assert_eq!(labels(Axis::logarithmic(""), [1.0, 30.0]), ["1", "2", "5", "10", "20"]);
}
