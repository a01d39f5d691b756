//! Traces a frequency response over a band, and starts it again where it is lost.

use super::balance::Problem;
use super::jacobian::Effort;
pub(crate) use super::piece::Sweep;
use super::piece::{Ending, MOST_POINTS, Piece, Station, Tracer};
use super::point::Point;
use super::truncation;
use crate::error::Result;
use crate::numerics::failure::Unsolved;
use crate::numerics::vector;
use serde::{Deserialize, Serialize};

/// Where the force is raised from zero to start again inside a gap, as shares of the gap.
const RESTARTS_IN_A_GAP: [f64; 3] = [0.03, 0.2, 0.6];

#[derive(Clone, Default, Debug, Serialize, Deserialize)]
pub(crate) struct Branch {
    /// Along the branch, from its low-frequency end.
    pub points: Vec<Point>,
    /// The point of the largest first harmonic over the load, at the sweep's sensor.
    pub peak: Option<usize>,
    /// False if that point is an end of the branch or could not be refined.
    pub is_peak_located: bool,
    pub is_complete: bool,
    pub warnings: Vec<String>,
    pub effort: Effort,
}

/// A branch, and what is not stored of it.
pub(crate) struct Traced {
    pub branch: Branch,
    /// The unknowns of [`Forced`](super::Forced) at each point.
    pub solutions: Vec<Vec<f64>>,
    pub summits: Vec<Summit>,
    /// Why [`Branch::peak`] is not located.
    pub peak_warning: Option<String>,
}

/// A point at which one harmonic is larger than all around it.
#[derive(Clone, Copy)]
pub(crate) struct Summit {
    pub point: usize,
    pub slot: usize,
    /// Between steps.
    pub is_located: bool,
}

/// The pieces so far, joined in the order of the band.
#[derive(Default)]
struct Assembly {
    stations: Vec<Station>,
    /// The places of the stations that follow a gap.
    gaps: Vec<usize>,
    is_complete: bool,
    warnings: Vec<String>,
}

/// Whatever converged is returned, with a warning for the rest. Only cancellation is an error.
pub(crate) fn trace(
    problem: Problem<'_>,
    sweep: Sweep<'_>,
    on_point: &mut dyn FnMut(&Point),
) -> Result<Traced> {
    let mut tracer = Tracer::new(problem, sweep);
    let first = tracer.follow(sweep.band, None, on_point);
    let mut assembly = Assembly::default();
    match &first.ending {
        Ending::Lost(_) | Ending::TurnedBack => {
            problem.progress.log(format_args!("starting again from the other end"));
            assembly.restart(&mut tracer, sweep.band, first, on_point);
        }
        ending => {
            if let Ending::Fault(fault) = ending {
                problem.progress.pass_over(fault);
            }
            assembly.is_complete = matches!(ending, Ending::Arrived);
            assembly.warnings.extend(interruption(&first, sweep.band[0]));
            assembly.append(first.stations, false);
        }
    }
    problem.progress.check()?;
    let mut traced = assembly.finish(sweep, tracer.effort());
    let fourier = &problem.nonlinearity.layout().fourier;
    traced.branch.warnings.extend(truncation::warning(fourier, traced.branch.points.iter()));
    Ok(traced)
}

/// Why a piece that was to start at `start_hz` ends before its band does, if it does.
fn interruption(piece: &Piece, start_hz: f64) -> Option<String> {
    Some(match (&piece.ending, piece.stations.last()) {
        (Ending::Arrived | Ending::Joined, _) => return None,
        (Ending::TurnedBack, _) => {
            "the branch turned back and left the band where it started".into()
        }
        (Ending::CutOff, _) => {
            format!("the branch was cut off after {MOST_POINTS} points; what converged is kept")
        }
        (Ending::Fault(fault), _) => fault.to_string(),
        (Ending::Lost(reason), Some(last)) => format!(
            "the branch was lost at {:.4} Hz: {reason} (more samples or harmonics may help)",
            last.point.frequency_hz
        ),
        (Ending::Lost(reason), None) => {
            format!("no solution was found at {start_hz:.4} Hz, where the band starts: {reason}")
        }
    })
}

/// The frequency of a piece that lies nearest to the far end of `band`, or the band's start.
fn reach(stations: &[Station], [first, last]: [f64; 2]) -> f64 {
    let shares =
        stations.iter().map(|station| (station.point.frequency_hz - first) / (last - first));
    first + (last - first) * vector::maximum(shares).min(1.0)
}

impl Assembly {
    fn append(&mut self, stations: Vec<Station>, follows_gap: bool) {
        if follows_gap && !self.stations.is_empty() && !stations.is_empty() {
            self.gaps.push(self.stations.len());
        }
        self.stations.extend(stations);
    }

    /// After a `first` piece that ended early: from the band's other end, and then inside the gap.
    fn restart(
        &mut self,
        tracer: &mut Tracer<'_>,
        band: [f64; 2],
        first: Piece,
        on_point: &mut dyn FnMut(&Point),
    ) {
        let [start_hz, end_hz] = band;
        let cause = interruption(&first, start_hz).unwrap_or_default();
        let goal = first.stations.last().map(|station| station.solution.as_slice());
        let mut other = tracer.follow([end_hz, start_hz], goal, on_point);
        let gap = [reach(&first.stations, band), reach(&other.stations, [end_hz, start_hz])];
        let is_joined = matches!(other.ending, Ending::Joined);
        let has_gap = !is_joined && (gap[1] - gap[0]) * (end_hz - start_hz) > 0.0;
        // Two pieces that both run out of the band lack nothing inside it.
        let is_whole = |piece: &Piece| matches!(piece.ending, Ending::Arrived | Ending::TurnedBack);
        self.is_complete = is_joined
            || (!has_gap && is_whole(&other) && (is_whole(&first) || first.stations.is_empty()));
        self.append(first.stations, false);
        let mut outcome = if is_joined {
            "it was traced again from the other end, up to there".to_owned()
        } else if other.stations.is_empty() {
            "it has no start at the other end either".to_owned()
        } else if self.is_complete {
            "the rest was traced from the other end".to_owned()
        } else {
            "it was traced again from the other end, but the two parts do not meet".to_owned()
        };
        if has_gap && let Some(restart_hz) = self.fill(tracer, gap, on_point) {
            outcome +=
                &format!(", and a part was started by raising the force at {restart_hz:.4} Hz");
        }
        let kept = if self.is_complete { "" } else { "; what converged is kept" };
        self.warnings.push(format!("{cause}; {outcome}{kept}"));
        other.stations.reverse();
        self.append(other.stations, !is_joined);
    }

    /// Adds the first piece that can be started inside `gap`, and returns where that was.
    fn fill(
        &mut self,
        tracer: &mut Tracer<'_>,
        [from, to]: [f64; 2],
        on_point: &mut dyn FnMut(&Point),
    ) -> Option<f64> {
        RESTARTS_IN_A_GAP.into_iter().find_map(|share| {
            let restart_hz = from + share * (to - from);
            let piece = tracer.follow([restart_hz, to], None, on_point);
            (piece.stations.len() > 1).then(|| {
                self.append(piece.stations, true);
                restart_hz
            })
        })
    }

    fn finish(self, sweep: Sweep<'_>, effort: Effort) -> Traced {
        let Self { mut stations, mut gaps, is_complete, warnings } = self;
        if sweep.band[1] < sweep.band[0] {
            stations.reverse();
            gaps.iter_mut().for_each(|gap| *gap = stations.len() - *gap);
        }
        for &gap in &gaps {
            stations[gap].point.follows_gap = true;
        }
        let mut summits = Vec::new();
        for (point, station) in stations.iter().enumerate() {
            let summit = station.summit.as_ref();
            summits.extend(summit.map(|(slot, search)| Summit {
                point,
                slot: *slot,
                is_located: search.is_ok(),
            }));
        }
        let peak = highest(&stations, sweep.sensor);
        let search =
            peak.and_then(|peak| stations[peak].summit.as_ref()).map(|(_, search)| search.clone());
        let is_peak_located = matches!(search, Some(Ok(())));
        let peak_warning = peak
            .filter(|_| !is_peak_located)
            .map(|peak| peak_warning(&stations[peak].point, search.and_then(Result::err)));
        let (points, solutions) =
            stations.into_iter().map(|station| (station.point, station.solution)).unzip();
        let branch = Branch { points, peak, is_peak_located, is_complete, warnings, effort };
        Traced { branch, solutions, summits, peak_warning }
    }
}

/// The station of the largest gain. A summit that was located on a step goes before that step.
fn highest(stations: &[Station], sensor: usize) -> Option<usize> {
    let gain = |index: &usize| stations[*index].point.gain(sensor);
    let is_summit = |index: &usize| stations[*index].summit.is_some();
    (0..stations.len())
        .max_by(|a, b| gain(a).total_cmp(&gain(b)).then(is_summit(a).cmp(&is_summit(b))))
}

/// There is no `reason` if the point is an end, where nothing was searched for.
fn peak_warning(point: &Point, reason: Option<Unsolved>) -> String {
    let cause = match reason {
        Some(reason) => format!("could not be located between steps: {reason}"),
        None => "lies at the end of the branch, so it is no peak; widen the band".into(),
    };
    format!("the largest response, at {:.4} Hz, {cause}", point.frequency_hz)
}
