//! Where a response to a sine has gone, as its Poincaré section shows it.

use crate::analysis::transient::History;
use crate::numerics::{radians, vector};
use std::fmt;

/// The motion is judged by so many of its last periods.
pub(crate) const LAST_PERIODS: usize = 24;
const LONGEST_PERIOD: usize = 8;
/// Points of the section are the same within this share of the amplitude. Other modes ring on at
/// about that.
const SAME_POINT: f64 = 0.005;
/// The first so many periods show how much the start itself disturbed the motion.
const FIRST_PERIODS: usize = 3;
/// A motion has left its period if it strays this many times as far as it did then.
const GROWTH: f64 = 2.0;
/// Under odd laws, a second harmonic of more than this share of the first has broken the symmetry.
const ASYMMETRY: f64 = 0.01;

#[derive(Clone, Copy, PartialEq, serde::Serialize, serde::Deserialize)]
pub(crate) enum Destination {
    /// With the load's period, and as symmetric as the laws.
    Periodic,
    Asymmetric,
    /// After so many of the load's periods.
    Subharmonic(usize),
    /// Quasi-periodic or chaotic, or still on its way.
    Aperiodic,
}

impl Destination {
    /// `None` for a run that is too short to tell.
    pub(super) fn of(history: &History, frequency_hz: f64, are_laws_odd: bool) -> Option<Self> {
        let section = &history.section;
        let first_judged =
            section.len().checked_sub(LAST_PERIODS).filter(|&first| first >= LONGEST_PERIOD)?;
        let harmonics = &history.period.harmonics;
        let amplitude = harmonics.get(1)?.norm();
        let stray = |index: usize, periods: usize| {
            let [displacement, velocity] =
                [0, 1].map(|part| section[index][part] - section[index - periods][part]);
            displacement.hypot(velocity / radians(frequency_hz))
        };
        let lately = |periods: usize| {
            vector::maximum((first_judged..section.len()).map(|index| stray(index, periods)))
        };
        let at_first = vector::maximum((1..=FIRST_PERIODS).map(|index| stray(index, 1)));
        if lately(1) > (SAME_POINT * amplitude).max(GROWTH * at_first) {
            let repeats = |&periods: &usize| lately(periods) <= SAME_POINT * amplitude;
            return Some(
                (2..=LONGEST_PERIOD).find(repeats).map_or(Self::Aperiodic, Self::Subharmonic),
            );
        }
        let is_asymmetric = are_laws_odd && harmonics.get(2)?.norm() > ASYMMETRY * amplitude;
        Some(if is_asymmetric { Self::Asymmetric } else { Self::Periodic })
    }
}

impl fmt::Display for Destination {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Periodic => out.write_str("periodic"),
            Self::Asymmetric => out.write_str("asymmetric"),
            Self::Subharmonic(periods) => write!(out, "period {periods}"),
            Self::Aperiodic => out.write_str("aperiodic"),
        }
    }
}
