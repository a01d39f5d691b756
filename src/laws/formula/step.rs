//! Runs the programs of a [`Stepper`] on one element.

use super::implicit;
use super::program::with_registers;
use super::stepper::{AREA, KNEE, MOTION, NORMAL_FORCE, STIFFNESS, Stepper, TIME_STEP};
use jointbench_plugin_api::{Real, Vector};

/// The values of a formula's variables at the end of a time step.
pub(super) struct Step<T, const N: usize> {
    pub stiffness: f64,
    pub knee: T,
    /// Of a contact point.
    pub area: f64,
    pub normal_force: T,
    pub deformation: Vector<T, N>,
    pub velocity: Vector<T, N>,
    pub time_step: T,
}

impl<T: Real, const N: usize> Step<T, N> {
    /// Returns the force, and updates `state`.
    pub fn take(&self, stepper: &Stepper, constants: &[f64], state: &mut [T]) -> Vector<T, N> {
        with_registers(stepper.registers, |registers| {
            registers[STIFFNESS] = T::from(self.stiffness);
            registers[KNEE] = self.knee;
            registers[TIME_STEP] = self.time_step;
            registers[AREA] = T::from(self.area);
            registers[NORMAL_FORCE] = self.normal_force;
            self.deformation.store(&mut registers[MOTION..]);
            self.velocity.store(&mut registers[MOTION + N..]);
            registers[MOTION + 2 * N..][..state.len()].copy_from_slice(state);
            if let Some(rates) = &stepper.rates {
                for (z, &slot) in registers[rates.z_registers()].iter_mut().zip(&rates.slots) {
                    *z = state[slot];
                }
                let last_deformation = Vector::load(&state[state.len() - N..]);
                let distance = (self.deformation - last_deformation).norm() / self.knee;
                implicit::integrate(rates, constants, registers, distance);
            }
            stepper.finish.run(constants, registers);
            for (index, entry) in state.iter_mut().enumerate() {
                *entry = stepper.finish.output(registers, N + index);
            }
            Vector::from_fn(|index| stepper.finish.output(registers, index))
        })
    }
}
