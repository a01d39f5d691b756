//! What is kept of a run. Its size does not grow with the model or with the number of steps.

use crate::numerics::Complex;
use serde::{Deserialize, Serialize};

/// The envelope is thinned to stay within this many cycles.
const MOST_CYCLES: usize = 2_000;
/// A record is thinned to stay within this many samples.
const MOST_SAMPLES: usize = 40_000;
/// The last period keeps about this many samples.
pub(super) const PERIOD_SAMPLES: usize = 256;

/// In joules.
#[derive(Clone, Copy, Default, Debug, Serialize, Deserialize)]
pub(crate) struct Energy {
    pub input: f64,
    pub viscous: f64,
    /// The work against the joints' nonlinear forces; over a closed cycle, their loss.
    pub joints: f64,
    /// The part of `viscous` that acts across the joints.
    #[serde(default)]
    pub across_joints: f64,
    /// What `joints` lacks of their loss, where they end up slid.
    #[serde(default)]
    pub slid: f64,
}

impl Energy {
    pub fn friction(self) -> f64 {
        self.joints + self.slid
    }

    /// self + factor other
    pub(super) fn plus(self, factor: f64, other: Self) -> Self {
        Self {
            input: self.input + factor * other.input,
            viscous: self.viscous + factor * other.viscous,
            joints: self.joints + factor * other.joints,
            across_joints: self.across_joints + factor * other.across_joints,
            slid: self.slid + factor * other.slid,
        }
    }
}

/// The envelope at the run's own sensor.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Cycle {
    pub time: f64,
    pub frequency_hz: f64,
    /// Half the range from trough to crest.
    pub amplitude: f64,
}

/// One instant at the run's own sensor.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Sample {
    pub time: f64,
    pub load: f64,
    pub displacement: f64,
}

/// One period of the force.
#[derive(Clone, Default, Debug, Serialize, Deserialize)]
pub(crate) struct Period {
    /// At every sensor.
    pub first_harmonic: Vec<Complex>,
    /// From the mean upwards, at the run's own sensor.
    pub harmonics: Vec<Complex>,
    /// Of each sample: the force's phase, the own sensor's reading, and for each joint row the
    /// deformation in knees and the whole force in k times the knee.
    pub phases: Vec<f64>,
    pub waveform: Vec<f64>,
    pub deformations: Vec<Vec<f32>>,
    pub forces: Vec<Vec<f32>>,
    pub energy: Energy,
}

#[derive(Clone, Default, Debug, Serialize, Deserialize)]
pub(crate) struct History {
    pub cycles: Vec<Cycle>,
    /// Of a ring-down, an impact or a tabulated load.
    #[serde(default)]
    pub record: Vec<Sample>,
    /// Of a sine, its Poincaré section: the displacement and the velocity at the run's own sensor, after
    /// each period. A long run keeps the first and the latest.
    #[serde(default)]
    pub section: Vec<[f64; 2]>,
    /// The last period of a sine, and otherwise the one of the largest response.
    pub period: Period,
    pub energy: Energy,
    /// The greatest imbalance of the discrete energy identity, relative to the energy involved.
    pub energy_error: f64,
    pub steps: usize,
    pub newton_iterations: usize,
    /// The sine has settled, the sweep has ended or the ring-down has died away.
    pub is_complete: bool,
    pub warnings: Vec<String>,
    /// The cycles so far, kept or not.
    #[serde(skip)]
    seen: usize,
    /// How often the record has been halved, and the samples that wait to be thinned as much.
    #[serde(skip)]
    halvings: u32,
    #[serde(skip)]
    waiting: Vec<Sample>,
}

impl History {
    /// A long run keeps every second cycle, then every fourth, and so on.
    pub(super) fn add_cycle(&mut self, cycle: Cycle) {
        let stride = (self.seen / MOST_CYCLES + 1).next_power_of_two();
        if self.seen.is_multiple_of(stride) {
            if self.cycles.len() == MOST_CYCLES {
                self.cycles = self.cycles.iter().copied().step_by(2).collect();
            }
            self.cycles.push(cycle);
        }
        self.seen += 1;
    }

    pub(super) fn add_to_section(&mut self, point: [f64; 2]) {
        if self.section.len() == MOST_CYCLES {
            self.section.remove(MOST_CYCLES / 2);
        }
        self.section.push(point);
    }

    /// A long run keeps the lowest and the highest of each stretch, so that no crest is lost.
    pub(super) fn add_sample(&mut self, sample: Sample) {
        self.waiting.push(sample);
        if self.waiting.len() < 2 << self.halvings {
            return;
        }
        self.record.extend(extremes(&std::mem::take(&mut self.waiting)));
        if self.record.len() == MOST_SAMPLES {
            self.record = self.record.chunks(4).flat_map(extremes).collect();
            self.halvings += 1;
        }
    }
}

/// Two of at least two samples, in their order.
fn extremes(samples: &[Sample]) -> [Sample; 2] {
    let mut order: Vec<&Sample> = samples.iter().collect();
    order.sort_by(|a, b| a.displacement.total_cmp(&b.displacement));
    let mut ends = [*order[0], *order[order.len() - 1]];
    ends.sort_by(|a, b| a.time.total_cmp(&b.time));
    ends
}

/// Finds the cycles of a free vibration from its crests, which a drift does not disturb.
#[derive(Default)]
pub(super) struct Crests {
    /// The last two samples, the earlier first.
    recent: [f64; 2],
    /// The lowest sample since the last crest.
    trough: Option<f64>,
    last: Option<Crest>,
}

#[derive(Clone, Copy)]
struct Crest {
    time: f64,
    height: f64,
}

impl Crests {
    /// Takes the next sample. Crests closer than `shortest` to the last one are ripples.
    pub fn feed(&mut self, time: f64, time_step: f64, value: f64, shortest: f64) -> Option<Cycle> {
        let [before, middle] = self.recent;
        self.recent = [middle, value];
        self.trough = Some(self.trough.map_or(value, |trough| trough.min(value)));
        let lacks_three_samples = time < 2.5 * time_step;
        if lacks_three_samples || middle <= before || middle < value {
            return None;
        }
        // The vertex of the parabola through the three samples, in steps from the middle one.
        let offset = (before - value) / (2.0 * (before - 2.0 * middle + value));
        let crest = Crest {
            time: time + (offset - 1.0) * time_step,
            height: middle - (before - value) * offset / 4.0,
        };
        if self.last.is_some_and(|last| crest.time - last.time < shortest) {
            return None;
        }
        let trough = self.trough.take()?;
        let last = self.last.replace(crest)?;
        Some(Cycle {
            time: (crest.time + last.time) / 2.0,
            frequency_hz: 1.0 / (crest.time - last.time),
            amplitude: ((crest.height + last.height) / 2.0 - trough) / 2.0,
        })
    }
}
