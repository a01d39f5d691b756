//! Where a slow sweep at a constant level jumps from one part of a branch to another.

use super::survey::Survey;
use crate::analysis::harmonic::Point;

/// A sweep that lands nearer to where it left, relatively, has only crossed a ripple of the curve.
const LEAST_JUMP: f64 = 0.02;

/// From a fold, at that frequency.
#[derive(Clone, Copy)]
pub(crate) struct Jump {
    pub is_upward_sweep: bool,
    pub from: usize,
    /// It lands this share of the way from one point to the other.
    pub between: [usize; 2],
    pub share: f64,
}

impl Jump {
    /// Of the points' `value`, where the sweep lands.
    pub fn landing(self, value: impl Fn(usize) -> f64) -> f64 {
        let [first, second] = self.between.map(value);
        first + self.share * (second - first)
    }
}

/// Those of an upward sweep, and then those of a downward one. It is taken to stay near the branch
/// up to each fold, and to land on the next part that is not unstable. Only time integration can
/// tell for sure.
pub(crate) fn jumps(points: &[Point], survey: &Survey, sensor: usize) -> Vec<Jump> {
    let amplitude = |index: usize| points[index].sensors[sensor];
    let mut jumps = Vec::new();
    for is_upward_sweep in [true, false] {
        let mut order: Vec<usize> = (0..points.len()).collect();
        if !is_upward_sweep {
            order.reverse();
        }
        let sense = if is_upward_sweep { 1.0 } else { -1.0 };
        let advance = |index: usize| sense * points[index].frequency_hz;
        let is_whole = |pair: &[usize]| !points[pair[0].max(pair[1])].follows_gap;
        let is_unstable = |index: &usize| survey.verdict(*index) == Some(false);
        let mut rest = order.as_slice();
        let turns_back = |pair: &[usize]| is_whole(pair) && advance(pair[1]) < advance(pair[0]);
        while let Some(turn) = rest.windows(2).position(turns_back) {
            let from = rest[turn];
            let spans = |pair: &[usize]| {
                is_whole(pair) && (advance(pair[0])..advance(pair[1])).contains(&advance(from))
            };
            let holds = |pair: &[usize]| spans(pair) && !pair.iter().all(is_unstable);
            let pairs = rest[turn..].windows(2);
            // With no stable part there, the motion wanders about an unstable one.
            let landing = pairs.clone().position(holds).or_else(|| pairs.clone().position(spans));
            let Some(landing) = landing else { break };
            rest = &rest[turn + landing..];
            let between = [rest[0], rest[1]];
            let share = (advance(from) - advance(rest[0])) / (advance(rest[1]) - advance(rest[0]));
            let landed = amplitude(rest[0]) * (1.0 - share) + amplitude(rest[1]) * share;
            if (landed / amplitude(from) - 1.0).norm() > LEAST_JUMP {
                jumps.push(Jump { is_upward_sweep, from, between, share });
            }
        }
    }
    jumps
}
