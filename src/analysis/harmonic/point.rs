//! What is kept of one periodic solution.

use super::balance::Balance;
use super::fourier::Fourier;
use crate::numerics::{Complex, dense, hertz, vector};
use faer::MatRef;
use serde::{Deserialize, Serialize};
use std::f64::consts::PI;
use std::ops::Range;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Point {
    pub frequency_hz: f64,
    /// The first harmonic at every sensor, in metres.
    pub sensors: Vec<Complex>,
    /// Every harmonic at the branch's own sensor.
    pub harmonics: Vec<Complex>,
    /// The joint deformations' harmonics, in knees.
    pub joints: Vec<f32>,
    /// In knees, over all elements and the period.
    pub largest_deformation: f64,
    /// Of the elements.
    pub share_past_knee: f64,
    /// In joules a cycle: lost in the joint laws, and supplied by the force.
    pub dissipated_energy: f64,
    pub input_energy: f64,
    /// The branch turns back in frequency here.
    pub is_fold: bool,
    /// The amplitude of the load: a force, or the level of a moving base. `None` in free vibration,
    /// and in a result of solver version 2 or older.
    #[serde(default)]
    pub force: Option<f64>,
    /// The branch was lost between the point before and this one.
    #[serde(default)]
    pub follows_gap: bool,
}

impl Point {
    pub(super) fn new(balance: &Balance<'_>, sensor: usize, elements: &[Range<usize>]) -> Self {
        let layout = balance.layout();
        let fourier = &layout.fourier;
        let ports = layout.port_layout();
        let work = work_in_a_cycle(balance);
        let (on_joints, by_force) = work.split_at(ports.load() * fourier.harmonics.len());
        let motion = balance.problem.nonlinearity.joint_motion(&balance.x);
        let amplitudes = element_amplitudes(fourier, elements, &motion);
        let past_knee = amplitudes.iter().filter(|&&knees| knees > 1.0).count();
        let sensor_count = balance.response.len() / fourier.width() - ports.inputs();
        Self {
            frequency_hz: hertz(balance.omega),
            sensors: (0..sensor_count).map(|sensor| balance.at_sensor(sensor)).collect(),
            harmonics: fourier.row(&balance.response, ports.sensor(sensor)),
            joints: motion.iter().map(|&value| value as f32).collect(),
            share_past_knee: past_knee as f64 / amplitudes.len().max(1) as f64,
            largest_deformation: vector::maximum(amplitudes),
            dissipated_energy: -on_joints.iter().sum::<f64>(),
            input_energy: by_force.iter().sum(),
            is_fold: false,
            force: Some(balance.at_load(&balance.loads).norm()),
            follows_gap: false,
        }
    }

    /// The first harmonic at a sensor, over the load.
    pub fn gain(&self, sensor: usize) -> f64 {
        self.sensors[sensor].norm() / self.force.unwrap_or(1.0)
    }

    pub fn joint_harmonics(&self) -> Vec<f64> {
        self.joints.iter().map(|&value| f64::from(value)).collect()
    }
}

/// Of each harmonic h at each port that takes a load: π h Im(F conj(X)), for load F and motion X.
fn work_in_a_cycle(balance: &Balance<'_>) -> Vec<f64> {
    let (loads, _) = balance.loads.as_chunks::<2>();
    let (motions, _) = balance.response.as_chunks::<2>();
    let fourier = &balance.layout().fourier;
    let harmonics = fourier.harmonics.iter().cycle();
    let mut work = Vec::with_capacity(loads.len());
    for (([load_re, load_im], [motion_re, motion_im]), &h) in
        loads.iter().zip(motions).zip(harmonics)
    {
        work.push(PI * fourier.repetition(h as f64) * (load_im * motion_re - load_re * motion_im));
    }
    work
}

/// Each element's largest deformation over the samples of a period.
pub(crate) fn element_amplitudes(
    fourier: &Fourier,
    elements: &[Range<usize>],
    harmonics: &[f64],
) -> Vec<f64> {
    // The second half of an antiperiodic motion mirrors the first.
    let steps = if fourier.is_antiperiodic() { fourier.samples / 2 } else { fourier.samples };
    let coefficients = MatRef::from_column_major_slice(
        harmonics,
        fourier.width(),
        harmonics.len() / fourier.width(),
    );
    let histories = dense::product(fourier.synthesis.subrows(0, steps), coefficients);
    let of_element = |rows: &Range<usize>| {
        let mut squares = vec![0.0; steps];
        for row in rows.clone() {
            for (sum, value) in squares.iter_mut().zip(histories.col_as_slice(row)) {
                *sum += value * value;
            }
        }
        vector::maximum(squares).sqrt()
    };
    elements.iter().map(of_element).collect()
}
