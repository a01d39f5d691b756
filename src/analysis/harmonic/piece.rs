//! Follows a frequency response as far as it can be followed, and locates its folds and summits.

use super::balance::Problem;
use super::forced::Forced;
use super::jacobian::Effort;
use super::point::Point;
use super::summits;
use crate::error::Error;
use crate::numerics::continuation::{Continuation, Step, parameter};
use crate::numerics::failure::{Attempt, Failure, Unsolved};
use crate::numerics::newton::Curve;
use crate::numerics::{radians, vector};
use crate::system::HarmonicLoad;
use std::ops::Range;

pub(super) const MOST_POINTS: usize = 5_000;
/// How far, as a factor, an open-ended trace may run past its band.
const OPEN_END: f64 = 3.0;
/// Past its band, such a trace ends once the response is below this share of its peak.
const FALLEN: f64 = 0.9;
/// A branch may run back past its start by the band's own ratio, within these factors.
const OVERHANG: [f64; 2] = [0.7, 1.4];

/// Which branch to trace.
#[derive(Clone, Copy)]
pub(crate) struct Sweep<'a> {
    pub load: HarmonicLoad,
    /// In Hz, in the order of tracing.
    pub band: [f64; 2],
    /// Whether to go on past the band's end until the response has fallen from its peak.
    pub is_open_ended: bool,
    pub sensor: usize,
    /// The longest arclength step, relative to the solution.
    pub step: f64,
    /// The rows of each joint element.
    pub elements: &'a [Range<usize>],
}

impl Sweep<'_> {
    pub(crate) fn curve(self, problem: Problem<'_>) -> Forced<'_> {
        let [first, last] = self.band.map(radians);
        Forced::in_band(problem, self.load, (last - first).abs())
    }
}

/// A stretch of a branch without a gap.
pub(super) struct Piece {
    /// In the order of tracing.
    pub stations: Vec<Station>,
    pub ending: Ending,
}

pub(super) struct Station {
    pub point: Point,
    /// The unknowns of [`Forced`].
    pub solution: Vec<f64>,
    /// If it is a summit: the slot of its harmonic, and whether it could be located between steps.
    pub summit: Option<(usize, Attempt<()>)>,
}

pub(super) enum Ending {
    /// At the end of its band.
    Arrived,
    /// At the solution that it was to join.
    Joined,
    /// It left the band where it started.
    TurnedBack,
    CutOff,
    /// There was no first point, or no next one.
    Lost(Failure),
    Fault(Error),
}

impl From<Unsolved> for Ending {
    fn from(unsolved: Unsolved) -> Self {
        match unsolved {
            Unsolved::GaveUp(failure) => Self::Lost(failure),
            Unsolved::Fault(error) => Self::Fault(error),
        }
    }
}

pub(super) struct Tracer<'a> {
    problem: Problem<'a>,
    curve: Forced<'a>,
    sweep: Sweep<'a>,
    stations: Vec<Station>,
}

/// A fold or a summit between two steps.
struct Located {
    /// The step that it comes before.
    place: usize,
    /// From the step that it comes after.
    distance: f64,
    station: Station,
}

impl<'a> Tracer<'a> {
    pub fn new(problem: Problem<'a>, sweep: Sweep<'a>) -> Self {
        Self { problem, curve: sweep.curve(problem), sweep, stations: Vec::new() }
    }

    /// Of a path that has been followed already, with its folds.
    pub fn points_of(mut self, path: &Continuation) -> Attempt<Vec<Point>> {
        for solution in &path.points {
            self.curve.residual(solution)?;
            let point = self
                .curve
                .observe(self.sweep.sensor, self.sweep.elements)
                .ok_or(Failure::Diverged)?;
            self.stations.push(Station { point, solution: solution.clone(), summit: None });
        }
        let folds = self.folds(path);
        self.insert(folds);
        Ok(self.stations.into_iter().map(|station| station.point).collect())
    }

    pub fn effort(&self) -> Effort {
        self.curve.effort
    }

    /// From rest at one end of `band`, until the other or until it is within a step of `goal`.
    pub fn follow(
        &mut self,
        band: [f64; 2],
        goal: Option<&[f64]>,
        on_point: &mut dyn FnMut(&Point),
    ) -> Piece {
        let [first, last] = band.map(radians);
        let start = match self.curve.solve_from_rest(first) {
            Ok(start) => start,
            Err(unsolved) => return Piece { stations: Vec::new(), ending: unsolved.into() },
        };
        let is_open_ended = self.sweep.is_open_ended && band[1] == self.sweep.band[1];
        let beyond = if last > first { OPEN_END } else { 1.0 / OPEN_END };
        let end = if is_open_ended { last * beyond } else { last };
        let mut path = Continuation::new(start, end, self.sweep.step, self.problem.tolerance);
        path.allow_overhang(first * (first / last).clamp(OVERHANG[0], OVERHANG[1]));
        let ending = self.advance(&mut path, band, goal, on_point);
        let mut found = self.folds(&path);
        found.extend(self.summits(&path));
        self.insert(found);
        Piece { stations: std::mem::take(&mut self.stations), ending }
    }

    fn advance(
        &mut self,
        path: &mut Continuation,
        [first, last]: [f64; 2],
        goal: Option<&[f64]>,
        on_point: &mut dyn FnMut(&Point),
    ) -> Ending {
        let Sweep { sensor, elements, .. } = self.sweep;
        let mut step = Step::Advanced;
        let mut highest = 0.0_f64;
        let mut furthest = 0.0_f64;
        while let Some(point) = self.curve.observe(sensor, elements) {
            on_point(&point);
            let frequency = point.frequency_hz;
            let amplitude = point.sensors[sensor].norm();
            let gain = point.gain(sensor);
            self.stations.push(Station { point, solution: path.last().to_vec(), summit: None });
            let number = self.stations.len();
            self.problem
                .progress
                .log(format_args!("point {number}: {frequency:.4} Hz, {amplitude:.4e} m"));
            let share_of_band = (frequency - first) / (last - first);
            let has_fallen = share_of_band >= furthest.max(1.0) && gain < FALLEN * highest;
            highest = highest.max(gain);
            furthest = furthest.max(share_of_band);
            if step == Step::Finished && share_of_band < 0.0 {
                return Ending::TurnedBack;
            }
            if goal.is_some_and(|goal| path.is_within_a_step(&self.curve, goal)) {
                return Ending::Joined;
            }
            if step == Step::Finished || has_fallen {
                break;
            }
            if number >= MOST_POINTS {
                return Ending::CutOff;
            }
            step = match path.step(&mut self.curve) {
                Ok(step) => step,
                Err(unsolved) => return unsolved.into(),
            };
        }
        Ending::Arrived
    }

    fn insert(&mut self, mut found: Vec<Located>) {
        // From the far end, so that the places stay true.
        found.sort_by(|a, b| b.place.cmp(&a.place).then(b.distance.total_cmp(&a.distance)));
        for Located { place, station, .. } in found {
            self.stations.insert(place, station);
        }
    }

    fn folds(&mut self, path: &Continuation) -> Vec<Located> {
        let mut found = Vec::new();
        for index in 1..self.stations.len().saturating_sub(1) {
            let omegas = [index - 1, index, index + 1].map(|i| parameter(&path.points[i]));
            let [before, here, after] = omegas;
            if (here - before) * (after - here) >= 0.0 {
                continue;
            }
            self.problem.progress.log(format_args!("locating the fold near point {}", index + 1));
            let sense = (here - before).signum();
            let values = omegas.map(|omega| sense * omega);
            match self.locate(path, index, values, |_, point| sense * parameter(point)) {
                Ok(mut fold) => {
                    fold.station.point.is_fold = true;
                    found.push(fold);
                }
                // The step itself then stands for the fold.
                Err(_) => self.stations[index].point.is_fold = true,
            }
        }
        found
    }

    fn summits(&mut self, path: &Continuation) -> Vec<Located> {
        let sensor = self.sweep.sensor;
        let points: Vec<&Point> = self.stations.iter().map(|station| &station.point).collect();
        let mut found = Vec::new();
        for (index, slot) in
            summits::find(&points, &self.problem.nonlinearity.layout().fourier, sensor)
        {
            self.problem.progress.log(format_args!("locating the peak near point {}", index + 1));
            let values = [index - 1, index, index + 1]
                .map(|i| summits::height(&self.stations[i].point, slot));
            match self.locate(path, index, values, |curve, _| curve.gain(sensor, slot)) {
                Ok(mut located) => {
                    located.station.summit = Some((slot, Ok(())));
                    found.push(located);
                }
                Err(reason) => {
                    self.stations[index].summit.get_or_insert((slot, Err(reason)));
                }
            }
        }
        found
    }

    /// Where `measure` is largest near step `index`, given its `values` at that step and beside it.
    fn locate(
        &mut self,
        path: &Continuation,
        index: usize,
        values: [f64; 3],
        measure: impl Fn(&Forced<'_>, &[f64]) -> f64,
    ) -> Attempt<Located> {
        let solution = path.extremum(&mut self.curve, index, values, measure);
        if let Err(Unsolved::Fault(fault)) = &solution {
            self.problem.progress.pass_over(fault);
        }
        let solution = solution?;
        let place = index + usize::from(path.is_after(&self.curve, index, &solution));
        let distance = vector::relative_distance(&solution, &path.points[place - 1]);
        let point =
            self.curve.observe(self.sweep.sensor, self.sweep.elements).ok_or(Failure::Diverged)?;
        Ok(Located { place, distance, station: Station { point, solution, summit: None } })
    }
}
