//! Locates and names the places where a multiplier crosses the unit circle.
//!
//! The k-th largest modulus is continuous along a branch, whichever multiplier has it. Where it
//! passes 1 between two steps, its root is found by the Illinois rule (Dowell and Jarratt, 1971).
//! Folds are taken from the branch itself, which has located them better.

use super::floquet::{Aim, Floquet, Stability};
use super::multipliers::Multiplier;
use crate::analysis::harmonic::branch::Sweep;
use crate::analysis::harmonic::{Point, Problem};
use crate::error::Result;
use crate::numerics::failure::{Attempt, Failure, optional};
use serde::{Deserialize, Serialize};

const MOST_ITERATIONS: usize = 12;
/// The search ends once the modulus is within this share of its own error of 1, or within the other.
const SHARE_OF_ERROR: f64 = 0.2;
const CLOSE_ENOUGH: f64 = 3e-6;
/// The multiplier of a fold passes 1 within so many points of it.
const POINTS_ABOUT_A_FOLD: usize = 2;
/// Relative to the frequency.
const WIDEST_RIPPLE: f64 = 5e-4;

#[derive(Clone, Copy, PartialEq, Debug, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum BifurcationKind {
    Fold,
    Torus,
    PeriodDoubling,
    SymmetryBreaking,
}

impl BifurcationKind {
    pub const ALL: [Self; 4] =
        [Self::Fold, Self::Torus, Self::PeriodDoubling, Self::SymmetryBreaking];

    pub fn name(self) -> &'static str {
        ["fold", "torus", "period doubling", "symmetry breaking"][self as usize]
    }

    /// Whether another branch of periodic solutions starts here.
    pub fn has_offshoot(self) -> bool {
        matches!(self, Self::PeriodDoubling | Self::SymmetryBreaking)
    }
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Bifurcation {
    pub kind: BifurcationKind,
    pub point: Point,
    /// It is this point of its branch, or else comes just before it.
    pub place: usize,
    pub is_on_a_point: bool,
    /// What the multiplier's error amounts to. `None` for a fold of the branch.
    pub error_hz: Option<f64>,
    /// Of the multiplier on the circle, in radians.
    pub angle: f64,
}

pub(super) struct Locator<'a> {
    pub floquet: &'a Floquet<'a>,
    pub problem: Problem<'a>,
    pub sweep: Sweep<'a>,
    pub points: &'a [Point],
    /// The stability of each.
    pub found: &'a [Option<Stability>],
}

/// A solution between two steps.
struct Trial {
    share: f64,
    point: Point,
    stability: Stability,
    /// The multiplier that crosses.
    critical: Multiplier,
}

fn excess(stability: &Stability, rank: usize) -> f64 {
    stability.multipliers.get(rank).map_or(0.0, |own| own.value.norm()) - 1.0
}

fn count_outside(stability: &Stability) -> usize {
    stability.multipliers.partition_point(|own| own.value.norm() > 1.0)
}

impl Locator<'_> {
    /// With warnings of the crossings that have no name or no place.
    pub fn all(&self) -> Result<(Vec<Bifurcation>, Vec<String>)> {
        let mut bifurcations = Vec::new();
        let mut warnings = Vec::new();
        let mut ripples = Vec::new();
        for (place, point) in self.points.iter().enumerate() {
            if place > 0 && !point.follows_gap {
                bifurcations.extend(self.before(place, &mut warnings)?);
            }
            if self.is_fold(place) && self.is_ripple(place) {
                ripples.push(point.frequency_hz);
            } else if self.is_fold(place) {
                bifurcations.push(Bifurcation {
                    kind: BifurcationKind::Fold,
                    point: point.clone(),
                    place,
                    is_on_a_point: true,
                    error_hz: None,
                    angle: 0.0,
                });
            }
        }
        warnings.extend(ripples.first().map(|first_hz| format!(
            "no multiplier passes +1 at {} narrow folds, as at {first_hz:.4} Hz, so they are ripples of the sampling; raise `samples`",
            ripples.len()
        )));
        Ok((bifurcations, warnings))
    }

    /// Whether the fold at `place` is right beside another, with the same stability on both its
    /// sides.
    fn is_ripple(&self, place: usize) -> bool {
        let is_fold = |index: &usize| self.is_fold(*index);
        let folds = [(0..place).rfind(is_fold), (place + 1..self.points.len()).find(is_fold)];
        let frequency = |index: usize| self.points[index].frequency_hz;
        let is_beside =
            |&other: &usize| (frequency(other) / frequency(place) - 1.0).abs() < WIDEST_RIPPLE;
        // A fold changes the number of such multipliers outside the circle by one.
        let is_mostly_odd = |stretch: &[Option<Stability>]| {
            let is_odd = |own: &&Stability| {
                let outside = &own.multipliers[..count_outside(own)];
                outside.iter().filter(|own| own.is_as_of_a_fold()).count() % 2 == 1
            };
            2 * stretch.iter().flatten().filter(is_odd).count() > stretch.len()
        };
        let before = &self.found[folds[0].map_or(0, |fold| fold + 1)..place];
        let after = &self.found[place + 1..folds[1].unwrap_or(self.found.len())];
        folds.iter().flatten().any(is_beside) && is_mostly_odd(before) == is_mostly_odd(after)
    }

    /// Where a held response turns back, the structure under that force need feel nothing.
    fn is_fold(&self, place: usize) -> bool {
        self.sweep.load.control.is_none()
            && self.points.get(place).is_some_and(|point| point.is_fold)
    }

    /// Those between the point at `place` and the one before.
    fn before(&self, place: usize, warnings: &mut Vec<String>) -> Result<Vec<Bifurcation>> {
        let (Some(before), Some(after)) = (&self.found[place - 1], &self.found[place]) else {
            return Ok(Vec::new());
        };
        let counts = [before, after].map(count_outside);
        let wilder = if counts[0] > counts[1] { before } else { after };
        let nearby = place.saturating_sub(POINTS_ABOUT_A_FOLD)..place + POINTS_ABOUT_A_FOLD;
        let has_fold = nearby.into_iter().any(|index| self.is_fold(index));
        let near_hz = self.points[place].frequency_hz;
        let mut located = Vec::new();
        let mut ranks = counts[0].min(counts[1])..counts[0].max(counts[1]);
        while let Some(rank) = ranks.next() {
            if (has_fold && wilder.multipliers[rank].is_as_of_a_fold())
                || !self.is_certain(place, rank)
            {
                continue;
            }
            let excesses = [before, after].map(|end| excess(end, rank));
            let Some(trial) = optional(
                self.root(place, rank, excesses, wilder.multipliers[rank]),
                self.problem.progress,
            )?
            else {
                warnings.push(format!(
                    "the stability changes near {near_hz:.4} Hz, but the place could not be located"
                ));
                continue;
            };
            let critical = trial.critical;
            if critical.value.im != 0.0 {
                // Its conjugate crosses with it.
                ranks.next();
            }
            match self.kind(critical, &trial.stability, has_fold) {
                Some(kind) => {
                    let width = near_hz - self.points[place - 1].frequency_hz;
                    let slope = ((excesses[1] - excesses[0]) / width).abs();
                    let doubt = critical.error + excess(&trial.stability, rank).abs();
                    let bifurcation = Bifurcation {
                        kind,
                        point: trial.point,
                        place,
                        is_on_a_point: false,
                        error_hz: Some(doubt / slope),
                        angle: critical.value.arg().abs(),
                    };
                    located.push((trial.share, bifurcation));
                }
                None if has_fold => {}
                None => warnings.push(format!(
                    "a multiplier passes +1 at {:.4} Hz, where the curve has no fold; more harmonics or a shorter `step` may show one",
                    trial.point.frequency_hz
                )),
            }
        }
        located.sort_by(|(a, _), (b, _)| a.total_cmp(b));
        Ok(located.into_iter().map(|(_, bifurcation)| bifurcation).collect())
    }

    /// Whether on both sides the modulus of this rank gets clear of its error, before it crosses
    /// again.
    fn is_certain(&self, place: usize, rank: usize) -> bool {
        let gets_clear = |side: &mut dyn Iterator<Item = &Option<Stability>>| {
            let mut side = side.map_while(Option::as_ref).peekable();
            let is_outside = side.peek().is_some_and(|first| excess(first, rank) > 0.0);
            side.take_while(|own| (excess(own, rank) > 0.0) == is_outside)
                .any(|own| own.multipliers.get(rank).is_none_or(|own| own.is_outside().is_some()))
        };
        gets_clear(&mut self.found[..place].iter().rev())
            && gets_clear(&mut self.found[place..].iter())
    }

    /// `None` for what should be a fold of the branch.
    fn kind(
        &self,
        critical: Multiplier,
        stability: &Stability,
        has_fold: bool,
    ) -> Option<BifurcationKind> {
        let may_break = stability.is_symmetric && !stability.tells_symmetry && !has_fold;
        if critical.value.im != 0.0 {
            Some(BifurcationKind::Torus)
        } else if critical.value.re < 0.0 {
            Some(BifurcationKind::PeriodDoubling)
        } else if critical.breaks_symmetry {
            Some(BifurcationKind::SymmetryBreaking)
        } else if self.sweep.load.control.is_some() {
            Some(BifurcationKind::Fold)
        } else {
            may_break.then_some(BifurcationKind::SymmetryBreaking)
        }
    }

    /// Where the modulus of this rank is 1, given its `excesses` over that at the two steps, and its
    /// multiplier at the step where that is `outside`.
    fn root(
        &self,
        place: usize,
        rank: usize,
        mut excesses: [f64; 2],
        mut outside: Multiplier,
    ) -> Attempt<Trial> {
        let Sweep { sensor, elements, .. } = self.sweep;
        let mut curve = self.sweep.curve(self.problem);
        let mut shares = [0.0, 1.0];
        let mut last_moved = None;
        let mut iterations = 0;
        loop {
            iterations += 1;
            let share =
                (shares[0] * excesses[1] - shares[1] * excesses[0]) / (excesses[1] - excesses[0]);
            curve.solve_between([&self.points[place - 1], &self.points[place]], share)?;
            let point = curve.observe(sensor, elements).ok_or(Failure::Diverged)?;
            let stability =
                self.floquet.stability(self.problem.nonlinearity, &point, Aim::Crossing)?;
            let own = excess(&stability, rank);
            let multiplier = stability.multipliers.get(rank).copied().unwrap_or(outside);
            if own > 0.0 {
                outside = multiplier;
            }
            // A pair just inside the circle may yet split, and cross it on the real axis.
            let is_alike = (multiplier.value.im == 0.0) == (outside.value.im == 0.0)
                && multiplier.breaks_symmetry == outside.breaks_symmetry;
            let is_close = own.abs() <= CLOSE_ENOUGH.max(SHARE_OF_ERROR * multiplier.error);
            if (is_close && is_alike) || iterations == MOST_ITERATIONS {
                let critical = if is_alike { multiplier } else { outside };
                return Ok(Trial { share, point, stability, critical });
            }
            let moved = usize::from((own > 0.0) == (excesses[1] > 0.0));
            shares[moved] = share;
            excesses[moved] = own;
            if last_moved.replace(moved) == Some(moved) {
                excesses[1 - moved] /= 2.0;
            }
        }
    }
}
