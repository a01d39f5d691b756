//! The periodic motion that is perturbed, as the joints go through it.
//!
//! A few harmonics describe the modes well, but not a joint: having no inertia, it jumps to ten times
//! its speed when it slips. So its deformation is solved again in time, with the modes keeping their
//! motion. The loads p that the harmonics left out relax it by c = R (p - p_balanced).

use super::linear::Linear;
use super::step::{Motions, State, Step, Unloaded, add_times};
use crate::analysis::harmonic::Nonlinearity;
use crate::analysis::joints::JointLaws;
use crate::analysis::transient::{Newmark, PeriodicLoads, Structure};
use crate::error::Result;
use crate::numerics::{Complex, vector};
use faer::Mat;
use std::f64::consts::TAU;

/// Even harmonics with a smaller share of the motion are what the solver's tolerance leaves.
const NEGLIGIBLE_EVEN_SHARE: f64 = 1e-5;
/// On each step of the relaxation: far below a knee, though the joints may move by hundreds.
const RELAXATION_TOLERANCE: f64 = 2e-5;

pub(super) struct Orbit {
    /// The load's circular frequency, and its periods in one of the motion's.
    pub omega: f64,
    pub periods: usize,
    /// p, with the frequency at which the motion repeats.
    pub loads: PeriodicLoads,
    /// d, as `[slot][row]`.
    deformations: Vec<Vec<Complex>>,
    /// Whether the second half of the period is the first with its sign reversed.
    pub is_symmetric: bool,
    /// c at even steps through one period. Empty until the orbit is relaxed.
    relaxation: Vec<Vec<f64>>,
}

/// Re Σ X_h exp(ihΩt) for each row, or with `order` 1 its rate.
fn synthesise<'a>(
    harmonics: impl Iterator<Item = (usize, &'a Vec<Complex>)>,
    omega: f64,
    time: f64,
    order: i32,
) -> Vec<f64> {
    let mut sums = Vec::new();
    for (harmonic, amplitudes) in harmonics {
        let frequency = harmonic as f64 * omega;
        let phasor = Complex::cis(frequency * time) * Complex::new(0.0, frequency).powi(order);
        sums.resize(amplitudes.len(), 0.0);
        for (sum, amplitude) in sums.iter_mut().zip(amplitudes) {
            *sum += (amplitude * phasor).re;
        }
    }
    sums
}

impl Orbit {
    /// From the unknowns `x` of a balance under `force` at `omega`.
    pub fn new(
        laws: &dyn Nonlinearity,
        x: &[f64],
        omega: f64,
        force: f64,
        are_laws_odd: bool,
    ) -> Result<Self> {
        let layout = laws.layout();
        let fourier = &layout.fourier;
        let joint_loads = layout.loads(&laws.forces(x, omega)?);
        let of_slot = |values: &[f64], slot: usize| -> Vec<Complex> {
            let rows = values.chunks_exact(fourier.width());
            rows.map(|row| Complex::new(row[2 * slot], row[2 * slot + 1])).collect()
        };
        let mut harmonics = Vec::new();
        let mut deformations = Vec::new();
        let mut even_length = 0.0;
        for (slot, &harmonic) in fourier.harmonics.iter().enumerate() {
            let mut loads = of_slot(&joint_loads, slot);
            loads.push(if slot == fourier.fundamental() { force.into() } else { Complex::ZERO });
            harmonics.push((harmonic, loads));
            let in_knees = of_slot(x, slot).into_iter().zip(&layout.deformation_units);
            deformations.push(in_knees.map(|(value, knee)| value * knee).collect());
            if harmonic % 2 == 0 {
                even_length += fourier.norm_of_slot(x, slot);
            }
        }
        Ok(Self {
            omega,
            periods: fourier.periods,
            loads: PeriodicLoads { omega: fourier.repetition(omega), harmonics },
            deformations,
            is_symmetric: are_laws_odd && even_length <= NEGLIGIBLE_EVEN_SHARE * vector::norm(x),
            relaxation: Vec::new(),
        })
    }

    /// At these joint rows only. The others must have no loads.
    pub fn at_rows(mut self, rows: &[usize]) -> Self {
        for ((_, loads), deformations) in
            self.loads.harmonics.iter_mut().zip(&mut self.deformations)
        {
            *loads = rows.iter().map(|&row| loads[row]).chain(loads.last().copied()).collect();
            *deformations = rows.iter().map(|&row| deformations[row]).collect();
        }
        self
    }

    pub fn period(&self) -> f64 {
        TAU / self.loads.omega
    }

    /// p at `time`, or with `order` 1 its rate.
    pub fn loads_at(&self, time: f64, order: i32) -> Vec<f64> {
        let harmonics = self.loads.harmonics.iter().map(|(harmonic, loads)| (*harmonic, loads));
        synthesise(harmonics, self.loads.omega, time, order)
    }

    /// The same of d, as it was balanced.
    fn balanced_at(&self, time: f64, order: i32) -> Vec<f64> {
        let numbers = self.loads.harmonics.iter().map(|(harmonic, _)| *harmonic);
        synthesise(numbers.zip(&self.deformations), self.loads.omega, time, order)
    }

    /// The same of d + c, with c linear between its steps.
    pub fn deformation_at(&self, time: f64, order: i32) -> Vec<f64> {
        let mut values = self.balanced_at(time, order);
        let steps = self.relaxation.len();
        if steps > 0 {
            let time_step = self.period() / steps as f64;
            let place = (time / time_step).rem_euclid(steps as f64);
            let weights = match order {
                0 => [1.0 - place.fract(), place.fract()],
                _ => [-1.0 / time_step, 1.0 / time_step],
            };
            for (step, weight) in (place as usize..).zip(weights) {
                vector::add_scaled(&mut values, weight, &self.relaxation[step % steps]);
            }
        }
        values
    }

    /// Finds c, at an even number of `steps` a period.
    pub fn relax(&mut self, linear: &Linear, joints: &JointLaws, steps: usize) -> Result<()> {
        let Some(flexibility) = linear.without_modes() else { return Ok(()) };
        let time_step = self.period() / steps as f64;
        let step = Step::new(&flexibility, self.omega, time_step);
        let structure = Relaxing {
            step: &step,
            orbit: self,
            state: step.at_rest(1),
            unloaded: None,
            corrections: Vec::new(),
        };
        let ports = joints.rows() + 1;
        let mut newmark = Newmark::new(structure, joints, ports, time_step, RELAXATION_TOLERANCE)?;
        newmark.start(&self.loads)?;
        // Half a period lets every joint turn round and slip, and so forget how it was started.
        // Without states there is only the lag to forget.
        let run_in = if joints.have_states() { steps / 2 } else { steps / 8 };
        let span = if self.is_symmetric { steps / 2 } else { steps };
        for _ in 0..run_in + span {
            newmark.step(0.0)?;
        }
        let mut corrections = newmark.structure.corrections.split_off(run_in - 1);
        close(&mut corrections, self.is_symmetric);
        corrections.rotate_left(steps - run_in);
        self.relaxation = corrections;
        Ok(())
    }
}

/// Makes one whole period of `samples`, which span that or half of it and include both ends. What
/// keeps the ends from meeting is an offset that a barely slipping joint has not yet lost.
fn close(samples: &mut Vec<Vec<f64>>, is_half: bool) {
    let Some(mut mismatch) = samples.pop() else { return };
    vector::add_scaled(&mut mismatch, if is_half { 1.0 } else { -1.0 }, &samples[0]);
    let count = samples.len();
    for (index, sample) in samples.iter_mut().enumerate() {
        let share = if is_half { 0.5 } else { index as f64 / count as f64 };
        vector::add_scaled(sample, -share, &mismatch);
    }
    if is_half {
        samples.extend_from_within(..);
        samples[count..].iter_mut().for_each(|sample| vector::scale(sample, -1.0));
    }
}

/// The flexibility, carried along by the balanced motion.
struct Relaxing<'a> {
    step: &'a Step<'a>,
    orbit: &'a Orbit,
    state: State,
    unloaded: Option<Unloaded>,
    /// c at each step so far.
    corrections: Vec<Vec<f64>>,
}

impl Relaxing<'_> {
    /// At the end of the coming step.
    fn time(&self) -> f64 {
        (self.corrections.len() + 1) as f64 * self.step.time_step
    }

    /// p - p_balanced, and the c that it makes after `unloaded`.
    fn respond(&self, unloaded: &Unloaded, loads: &[f64]) -> [Motions; 2] {
        let balanced = self.orbit.loads_at(self.time(), 0);
        let joints = self.step.linear.joints;
        let excess = Mat::from_fn(1, balanced.len(), |_, port| {
            if port < joints { loads[port] - balanced[port] } else { 0.0 }
        });
        let mut correction = unloaded.deformation.clone();
        add_times(&mut correction, 1.0, self.step.flexibility.as_ref(), &excess);
        [excess, correction]
    }

    fn deformation(&self, correction: &Motions) -> Vec<f64> {
        let balanced = self.orbit.balanced_at(self.time(), 0);
        balanced.iter().zip(correction.row(0).iter()).map(|(d, c)| d + c).collect()
    }
}

impl Structure for Relaxing<'_> {
    fn flexibility(&self) -> &Mat<f64> {
        &self.step.flexibility
    }

    fn predict(&mut self) -> Vec<f64> {
        let unloaded = self.step.unloaded(&self.state);
        let [_, correction] = self.respond(&unloaded, &vec![0.0; self.step.linear.joints]);
        self.unloaded = Some(unloaded);
        self.deformation(&correction)
    }

    fn commit(&mut self, loads: &[f64]) -> (Vec<f64>, f64) {
        let unloaded = self.unloaded.take().unwrap_or_else(|| self.step.unloaded(&self.state));
        let [excess, correction] = self.respond(&unloaded, loads);
        self.step.commit(&mut self.state, unloaded, &excess, &correction);
        let mut motion = self.deformation(&correction);
        motion.push(0.0);
        self.corrections.push(correction.row(0).iter().copied().collect());
        (motion, 0.0)
    }

    /// No account of energy is kept.
    fn energy(&mut self) -> f64 {
        0.0
    }

    fn start(&mut self, _: &PeriodicLoads) -> Result<Vec<Vec<Complex>>> {
        Ok(self.orbit.deformations.clone())
    }
}
