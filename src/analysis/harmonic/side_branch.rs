//! Branches that a sweep across the band does not trace: those that split off at a bifurcation, and
//! those that are detached.

use super::balance::Problem;
use super::forced::Forced;
use super::fourier::Fourier;
use super::piece::{MOST_POINTS, Sweep, Tracer};
use super::point::Point;
use crate::numerics::continuation::{self, Continuation, Step, parameter};
use crate::numerics::failure::{Attempt, Failure, Unsolved};
use crate::numerics::newton::{Curve, Newton, Patience, along_parameter};
use crate::numerics::{Complex, hertz, radians, vector};

/// An offshoot's first two points have so much of the new motion, relative to the old.
const FIRST_DEPARTURES: [f64; 2] = [0.004, 0.01];
/// The bifurcation of the balance lies a little off that of the multipliers.
const ONTO_AN_OFFSHOOT: Patience = Patience { iterations: 30, halvings: 6 };
/// Near its start an offshoot's frequency is known only to the tolerance over its departure.
pub(crate) const OFFSHOOT_TOLERANCE: f64 = 1e-9;
/// Of the inverse iteration for the new motion.
const INVERSE_ITERATIONS: usize = 3;
const INVERSE_FORCING: f64 = 1e-4;
/// In radians: the second point of a detached curve is the first that is found at these changes of
/// phase. A curve that has just been born spans very little.
const FIRST_TURNS: [f64; 4] = [0.02, -0.02, 0.002, -0.002];

pub(crate) struct Roamed {
    pub points: Vec<Point>,
    pub ending: RoamingEnd,
}

#[derive(Clone)]
pub(crate) enum RoamingEnd {
    /// On itself, or on the branch that it came from.
    Closed,
    /// At the limit of its frequencies.
    Open,
    Lost(Unsolved),
}

/// Takes steps until `is_closed`, or until the path cannot go on.
pub(super) fn roam<C: Curve>(
    curve: &mut C,
    path: &mut Continuation,
    most_points: usize,
    is_closed: impl Fn(&C, &Continuation) -> bool,
) -> RoamingEnd {
    while path.points.len() < most_points {
        match path.step(curve) {
            Err(reason) => return RoamingEnd::Lost(reason),
            Ok(Step::Finished) => return RoamingEnd::Open,
            Ok(Step::Advanced) if is_closed(curve, path) => return RoamingEnd::Closed,
            Ok(Step::Advanced) => {}
        }
    }
    RoamingEnd::Lost(Failure::PointLimit { points: most_points }.into())
}

/// The branch that leaves `start`, which was balanced on the harmonics of `parent`, by the others
/// of `problem`. It stays within the sweep's band. Its mirror image is the same motion half a
/// period or a period later, and is not traced.
pub(crate) fn offshoot(
    problem: Problem<'_>,
    sweep: Sweep<'_>,
    parent: &Fourier,
    start: &Point,
    is_new: impl Fn(usize) -> bool,
) -> Attempt<Roamed> {
    let layout = problem.nonlinearity.layout();
    let fourier = &layout.fourier;
    let mut curve = sweep.curve(problem);
    let origin = curve.unknowns(parent.rearranged(&start.joint_harmonics(), fourier), start);
    let size = vector::norm(&origin[..layout.unknowns()]);
    let new_part = |values: &[f64]| -> Vec<f64> {
        let is_kept = |index: usize| {
            let coefficient = index % fourier.width();
            index < layout.unknowns()
                && is_new(fourier.harmonics[coefficient / 2])
                && !fourier.is_imaginary_part_of_mean(coefficient)
        };
        values
            .iter()
            .enumerate()
            .map(|(index, &value)| if is_kept(index) { value } else { 0.0 })
            .collect()
    };

    // The Jacobian is all but singular, so whatever it is solved for gives the new motion.
    curve.residual(&origin)?;
    let at_frequency = along_parameter(&curve, &origin);
    let mut direction = new_part(&vector::random(origin.len(), 1));
    for _ in 0..INVERSE_ITERATIONS {
        direction = new_part(&curve.solve(&at_frequency, &direction, INVERSE_FORCING)?);
        let length = vector::norm(&direction);
        vector::scale(&mut direction, length.recip());
    }
    let newton = Newton { tolerance: problem.tolerance, patience: ONTO_AN_OFFSHOOT };
    let mut depart = |from: &[f64], by: f64| {
        let mut guess = from.to_vec();
        vector::add_scaled(&mut guess, by * size, &direction);
        newton.correct(&mut curve, &guess, &direction).map(|corrected| corrected.point)
    };
    let first = depart(&origin, FIRST_DEPARTURES[0])?;
    let second = depart(&first, FIRST_DEPARTURES[1] - FIRST_DEPARTURES[0])?;

    let mut path = sweep.path_through(&curve, [first, second], problem.tolerance);
    let ending = roam(&mut curve, &mut path, MOST_POINTS, |_, path| {
        let [before, last] = [2, 1].map(|back| new_part(&path.points[path.points.len() - back]));
        vector::dot(&before, &last) < 0.0 || vector::norm(&last) < FIRST_DEPARTURES[0] * size / 2.0
    });
    // The last step has gone through the parent, and on to the mirror image.
    if matches!(ending, RoamingEnd::Closed) {
        let [before, last] = [2, 1].map(|back| new_part(&path.points[path.points.len() - back]));
        path.points.pop();
        let share = FIRST_DEPARTURES[0] * size / vector::norm(&before);
        if share < 1.0 && vector::dot(&before, &last) < 0.0 {
            let mut guess = path.last().to_vec();
            vector::add_scaled(&mut guess, share - 1.0, &before);
            let normal: Vec<f64> =
                before.iter().map(|value| value / vector::dot(&before, &before)).collect();
            path.points.extend(newton.correct(&mut curve, &guess, &normal).map(|end| end.point));
        }
    }
    Ok(Roamed { points: Tracer::new(problem, sweep).points_of(&path)?, ending })
}

/// The curve through the solution near `seed`, which holds x and ω, within the sweep's band. `None`
/// if it is one of the `known` curves.
pub(crate) fn detached(
    problem: Problem<'_>,
    sweep: Sweep<'_>,
    seed: &[f64],
    known: &[&[Point]],
) -> Attempt<Option<Roamed>> {
    let mut curve = sweep.curve(problem);
    let guess = &seed[..seed.len() - 1];
    let omega = parameter(seed);
    // On a broad peak the phase may stand still.
    let first =
        curve.search_at_phase(guess, omega).or_else(|_| curve.solve_at_frequency(guess, omega))?;
    let known: Vec<Vec<Vec<f64>>> = known
        .iter()
        .map(|points| {
            points.iter().map(|point| curve.unknowns(point.joint_harmonics(), point)).collect()
        })
        .collect();
    let is_known = |curve: &Forced<'_>, solution: &[f64]| {
        known.iter().any(|points| continuation::passes(curve, points, solution))
    };
    let [low, high] = vector::span(sweep.band);
    if is_known(&curve, &first) || !(low..high).contains(&hertz(parameter(&first))) {
        return Ok(None);
    }
    let second = neighbour(&mut curve, &first)?;
    let mut path = sweep.path_through(&curve, [first.clone(), second.clone()], problem.tolerance);
    let is_over = |curve: &Forced<'_>, path: &Continuation| {
        path.has_closed(curve) || is_known(curve, path.last())
    };
    let mut ending = roam(&mut curve, &mut path, MOST_POINTS, is_over);
    let is_loop = path.has_closed(&curve);
    if is_loop {
        // Round to its second point again, so that a fold at the first is found too.
        path.points.pop();
        path.points.extend([first, second]);
    } else if !matches!(ending, RoamingEnd::Closed) {
        path.reverse();
        let other_end = roam(&mut curve, &mut path, MOST_POINTS, is_over);
        if !matches!(other_end, RoamingEnd::Open) {
            ending = other_end;
        }
    }
    if !is_loop && matches!(ending, RoamingEnd::Closed) {
        return Ok(None);
    }
    let mut points = Tracer::new(problem, sweep).points_of(&path)?;
    points.drain(..usize::from(is_loop));
    Ok(Some(Roamed { points, ending }))
}

/// A solution beside `solution`. Unlike the frequency, the phase goes on changing at a fold.
fn neighbour(curve: &mut Forced<'_>, solution: &[f64]) -> Attempt<Vec<f64>> {
    let mut outcome = Err(Failure::Diverged.into());
    for turn in FIRST_TURNS {
        let pairs = solution.as_chunks::<2>().0.iter();
        let turned = pairs.map(|&[re, im]| Complex::new(re, im) * Complex::cis(turn));
        let guess: Vec<f64> = turned.flat_map(|value| [value.re, value.im]).collect();
        outcome = outcome.or_else(|_| curve.solve_at_phase(&guess, parameter(solution)));
    }
    outcome
}

impl Sweep<'_> {
    fn path_through(
        self,
        curve: &impl Curve,
        points: [Vec<f64>; 2],
        tolerance: f64,
    ) -> Continuation {
        Continuation::through(
            curve,
            points,
            vector::span(self.band.map(radians)),
            self.step,
            tolerance,
        )
    }
}
