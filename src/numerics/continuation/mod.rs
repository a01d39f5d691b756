//! Pseudo-arclength continuation (Keller, 1977). The caller owns the loop.
//!
//! From the last point y_k, a predictor goes a length h along the curve to ŷ: by the parabola
//! through the last three points, or by the tangent. Newton then corrects ŷ on the hyperplane
//! normal to ŷ - y_k. Lengths are Euclidean once each unknown is divided by its scale.
//!
//! The step length follows the deviation |y_k+1 - ŷ| / h, which grows with the curvature.

mod chord;
mod extremum;
#[cfg(test)]
mod tests;

use super::failure::{Attempt, Failure, Unsolved};
use super::newton::{Corrected, Curve, Newton, Patience, along_parameter};
use super::vector::{add_scaled, difference};

/// A corrector that needs more than this is better served by a shorter step.
const CORRECTOR: Patience = Patience { iterations: 10, halvings: 2 };
/// The curve is lost when a step of this length fails.
const SHORTEST_STEP: f64 = 1e-6;
/// The deviation that the step length aims for.
const AIMED_DEVIATION: f64 = 0.15;
/// From this deviation on, the corrector may have jumped to another part of the curve.
const GREATEST_DEVIATION: f64 = 0.5;
/// A step counts as at least this share of the longest when its deviation is measured, since
/// against a very short one the solver's own noise would look like curvature.
const NOISE_FLOOR: f64 = 0.2;
/// Limits on the ratio of one step's length to the last one's.
const LEAST_GROWTH: f64 = 0.6;
const GREATEST_GROWTH: f64 = 1.7;
/// After more Newton iterations than this, the step shrinks whatever its deviation.
const MANY_ITERATIONS: usize = 6;
const GROWTH_AFTER_MANY_ITERATIONS: f64 = 0.7;
/// The parabola and then the secant are tried before the tangent, which costs a solve.
const FAILURES_BEFORE_TANGENT: usize = 2;
/// The tolerance of that solve.
const TANGENT_FORCING: f64 = 1e-4;
/// Between two steps the curve is no longer than this many times their chord.
const LONGEST_ARC: f64 = 1.1;
const FEWEST_POINTS_OF_A_LOOP: usize = 4;

#[derive(Clone, Copy, PartialEq, Debug)]
pub(crate) enum Step {
    Advanced,
    /// The new point lies exactly on an end of the range.
    Finished,
}

pub(crate) struct Continuation {
    pub points: Vec<Vec<f64>>,
    newton: Newton,
    /// Of the parameter.
    range: [f64; 2],
    longest_step: f64,
    step_length: f64,
    /// +1 or -1: where the parameter goes first.
    heading: f64,
}

/// A solution near the prediction.
struct Candidate {
    corrected: Corrected,
    deviation: f64,
}

impl Continuation {
    /// From a solution, until the parameter reaches `end`.
    pub fn new(start: Vec<f64>, end: f64, longest_step: f64, tolerance: f64) -> Self {
        let begin = parameter(&start);
        Self {
            points: vec![start],
            newton: Newton { tolerance, patience: CORRECTOR },
            range: [begin.min(end), begin.max(end)],
            longest_step,
            step_length: longest_step / 2.0,
            heading: (end - begin).signum(),
        }
    }

    /// On from two neighbouring solutions, until the parameter leaves `range`.
    pub fn through(
        curve: &impl Curve,
        [first, second]: [Vec<f64>; 2],
        range: [f64; 2],
        longest_step: f64,
        tolerance: f64,
    ) -> Self {
        let step_length = chord::length(&first, &second, &curve.scales(&second)).min(longest_step);
        let mut path =
            Self { range, step_length, ..Self::new(first, range[1], longest_step, tolerance) };
        path.points.push(second);
        path
    }

    /// The next step goes on from the other end.
    pub fn reverse(&mut self) {
        self.points.reverse();
        self.heading = -self.heading;
        self.step_length = self.longest_step / 2.0;
    }

    /// Whether the last step has come round past the first point.
    pub fn has_closed(&self, curve: &impl Curve) -> bool {
        let count = self.points.len();
        count > FEWEST_POINTS_OF_A_LOOP && passes(curve, &self.points[count - 2..], &self.points[0])
    }

    /// Lets the curve run back past its start as far as `limit`, to come round a fold there.
    pub fn allow_overhang(&mut self, limit: f64) {
        self.range = [self.range[0].min(limit), self.range[1].max(limit)];
    }

    pub fn last(&self) -> &[f64] {
        &self.points[self.points.len() - 1]
    }

    /// Whether the last point is no further from `other` than the longest step.
    pub fn is_within_a_step(&self, curve: &impl Curve, other: &[f64]) -> bool {
        chord::length(self.last(), other, &curve.scales(other)) <= self.longest_step
    }

    /// Adds a point, which is then the last one that `curve` evaluated. A step that fails is tried
    /// again at half the length, and the error is that of the shortest.
    pub fn step(&mut self, curve: &mut impl Curve) -> Attempt<Step> {
        let scales = curve.scales(self.last());
        let is_first_step = self.points.len() == 1;
        let mut tangent = None;
        let mut failures = 0;
        loop {
            if tangent.is_none() && (is_first_step || failures >= FAILURES_BEFORE_TANGENT) {
                tangent = match self.tangent(curve, &scales) {
                    Ok(tangent) => Some(tangent),
                    // The secant can still serve.
                    Err(Unsolved::GaveUp(_)) if !is_first_step => None,
                    Err(reason) => return Err(reason),
                };
            }
            let predicted = match &tangent {
                Some(tangent) => self.along(tangent),
                None => self.extrapolate(&scales, if failures == 0 { 3 } else { 2 }),
            };
            let reason = match self.correct(curve, &predicted, &scales) {
                // A law may overflow at a wild iterate, so even a fault is worth a shorter step.
                Err(reason) => reason,
                Ok(candidate) => match self.accept(curve, candidate) {
                    Err(Unsolved::GaveUp(failure)) => failure.into(),
                    outcome => return outcome,
                },
            };
            curve.log(format_args!("a step of {:.2e} is refused: {reason}", self.step_length));
            failures += 1;
            self.step_length /= 2.0;
            if self.step_length < SHORTEST_STEP {
                return Err(reason);
            }
        }
    }

    fn correct(
        &self,
        curve: &mut impl Curve,
        predicted: &[f64],
        scales: &[f64],
    ) -> Attempt<Candidate> {
        let normal = chord::normal(self.last(), predicted, scales);
        let corrected = self.newton.correct(curve, predicted, &normal)?;
        let measured_against = self.step_length.max(NOISE_FLOOR * self.longest_step);
        let deviation = chord::length(&corrected.point, predicted, scales) / measured_against;
        if deviation < GREATEST_DEVIATION {
            Ok(Candidate { corrected, deviation })
        } else {
            Err(Failure::SharpTurn.into())
        }
    }

    /// Keeps the point, or if it is out of range the one on the range's end.
    fn accept(&mut self, curve: &mut impl Curve, candidate: Candidate) -> Attempt<Step> {
        let Corrected { point, iterations } = candidate.corrected;
        let within_range = parameter(&point).clamp(self.range[0], self.range[1]);
        if within_range != parameter(&point) {
            let end = self.land(curve, &point, within_range)?;
            self.points.push(end);
            return Ok(Step::Finished);
        }
        let growth = if iterations > MANY_ITERATIONS {
            GROWTH_AFTER_MANY_ITERATIONS
        } else {
            // The parabola's deviation goes as h².
            (AIMED_DEVIATION / candidate.deviation).sqrt().clamp(LEAST_GROWTH, GREATEST_GROWTH)
        };
        curve.log(format_args!("a step of {:.2e} is taken", self.step_length));
        self.step_length = self.longest_step.min(self.step_length * growth).max(SHORTEST_STEP);
        self.points.push(point);
        Ok(Step::Advanced)
    }

    /// The solution with the parameter at `edge`, between the last point and one `outside`.
    fn land(&self, curve: &mut impl Curve, outside: &[f64], edge: f64) -> Attempt<Vec<f64>> {
        let inside = self.last();
        let share = (edge - parameter(inside)) / (parameter(outside) - parameter(inside));
        let mut guess = inside.to_vec();
        add_scaled(&mut guess, share, &difference(outside, inside));
        guess[inside.len() - 1] = edge;
        self.newton.at_parameter(curve, &guess)
    }

    /// The tangent t at the last point, from J t = 0, of unit length and pointing onwards.
    fn tangent(&self, curve: &mut impl Curve, scales: &[f64]) -> Attempt<Vec<f64>> {
        let last = self.last();
        let (normal, sense) = match self.points.as_slice() {
            [.., before, _] => (chord::normal(before, last, scales), 1.0),
            _ => (along_parameter(curve, last), self.heading),
        };
        let mut load = vec![0.0; last.len()];
        load[last.len() - 1] = sense;
        curve.residual(last)?;
        let tangent = curve.solve(&normal, &load, TANGENT_FORCING)?;
        let length = chord::length(&tangent, &vec![0.0; tangent.len()], scales);
        Ok(tangent.iter().map(|value| value / length).collect())
    }

    fn along(&self, tangent: &[f64]) -> Vec<f64> {
        let pairs = self.last().iter().zip(tangent);
        pairs.map(|(value, slope)| value + self.step_length * slope).collect()
    }

    /// One step along the polynomial through the last `count` points.
    fn extrapolate(&self, scales: &[f64], count: usize) -> Vec<f64> {
        let points = &self.points[self.points.len().saturating_sub(count)..];
        let knots = chord::arclengths(points, scales);
        chord::interpolate(points, &knots, knots[knots.len() - 1] + self.step_length)
    }
}

/// Whether `solution` lies on the curve through `points`.
pub(crate) fn passes(curve: &impl Curve, points: &[Vec<f64>], solution: &[f64]) -> bool {
    let scales = curve.scales(solution);
    points.windows(2).any(|pair| {
        let by_way: f64 = pair.iter().map(|end| chord::length(end, solution, &scales)).sum();
        by_way <= LONGEST_ARC * chord::length(&pair[0], &pair[1], &scales)
    })
}

/// The solution this share of the way between two neighbouring ones.
pub(crate) fn between(
    curve: &mut impl Curve,
    ends: &[Vec<f64>; 2],
    share: f64,
    newton: Newton,
) -> Attempt<Vec<f64>> {
    let normal = chord::normal(&ends[0], &ends[1], &curve.scales(&ends[0]));
    Ok(newton.correct(curve, &chord::interpolate(ends, &[0.0, 1.0], share), &normal)?.point)
}

/// The last unknown.
pub(crate) fn parameter(point: &[f64]) -> f64 {
    point[point.len() - 1]
}
