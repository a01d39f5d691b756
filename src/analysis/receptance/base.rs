//! The receptance of a structure on a moving base, for a level of one.
//!
//! The base moves by B cos ωt, where B is the level over 1, ω or ω². That loads the relative motion
//! by M r ω² B, so the load's port is scaled by ω² B. Each sensor reads the base's motion on top.

use super::{FreeMode, Operator, Product, Receptance};
use crate::error::Result;
use crate::numerics::{Complex, vector};
use crate::system::{MovingBase, PortLayout};
use faer::Mat;

pub(super) struct BaseDriven {
    /// Of the structure on a base at rest.
    fixed: Box<dyn Receptance>,
    base: MovingBase,
    ports: PortLayout,
}

struct BaseOperator<'a> {
    receptance: &'a BaseDriven,
    fixed: Box<dyn Operator + 'a>,
    /// The load's frequency, and that whose multiples the harmonics are.
    omega: f64,
    repetition: f64,
    /// Of a row of the loads, and where the first harmonic stands in it.
    width: usize,
    fundamental: usize,
}

impl BaseDriven {
    pub fn if_moving(
        fixed: Box<dyn Receptance>,
        base: Option<&MovingBase>,
        ports: PortLayout,
    ) -> Box<dyn Receptance> {
        match base {
            Some(base) => Box::new(Self { fixed, base: base.clone(), ports }),
            None => fixed,
        }
    }
}

impl Receptance for BaseDriven {
    fn forced(&self, omega: f64) -> Result<Vec<Complex>> {
        let scale = self.base.load(omega);
        let mut response: Vec<Complex> =
            self.fixed.forced(omega)?.iter().map(|value| value * scale).collect();
        response[self.ports.load()] *= scale;
        let displacement = self.base.quantity.displacement(omega);
        for (reading, share) in response[self.ports.sensors()].iter_mut().zip(&self.base.at_sensors)
        {
            *reading += share * displacement;
        }
        Ok(response)
    }

    /// In free vibration the base is at rest.
    fn at(
        &self,
        harmonics: &[usize],
        omega: f64,
        free: Option<FreeMode>,
    ) -> Result<Box<dyn Operator + '_>> {
        match free {
            Some(_) => self.fixed.at(harmonics, omega, free),
            None => self.at_subharmonics(harmonics, omega, 1),
        }
    }

    fn at_subharmonics(
        &self,
        harmonics: &[usize],
        omega: f64,
        periods: usize,
    ) -> Result<Box<dyn Operator + '_>> {
        let fundamental = 2 * harmonics.partition_point(|&harmonic| harmonic < periods);
        Ok(Box::new(BaseOperator {
            receptance: self,
            fixed: self.fixed.at_subharmonics(harmonics, omega, periods)?,
            omega,
            repetition: omega / periods as f64,
            width: 2 * harmonics.len(),
            fundamental,
        }))
    }
}

impl BaseOperator<'_> {
    /// `loads` with the level times `factor` at the load's port.
    fn with_load(&self, mut loads: Vec<f64>, factor: f64) -> Vec<f64> {
        vector::scale(&mut loads[self.receptance.ports.load() * self.width..], factor);
        loads
    }

    /// Adds `level` times `displacement` to the sensors.
    fn add_base_motion(&self, response: &mut [f64], level: &[f64], displacement: f64) {
        let BaseDriven { base, ports, .. } = self.receptance;
        let sensors = response[ports.inputs() * self.width..].chunks_exact_mut(self.width);
        for (reading, share) in sensors.zip(&base.at_sensors) {
            vector::add_scaled(&mut reading[self.fundamental..], share * displacement, level);
        }
    }
}

impl Operator for BaseOperator<'_> {
    /// The slope by ω at the load's port lacks that of the port's own scale, since only free
    /// vibration needs it.
    fn apply(&self, product: Product, loads: &[f64]) -> Vec<f64> {
        let BaseDriven { base, ports, .. } = self.receptance;
        let load_port = ports.load() * self.width;
        let scale = base.load(self.omega);
        let mut response = self.fixed.apply(product, &self.with_load(loads.to_vec(), scale));
        if product == Product::Fast {
            return response;
        }
        if let Some(level) = loads[load_port..].get(self.fundamental..self.fundamental + 2) {
            let displacement = base.quantity.displacement(self.omega);
            // B goes as ω to this power, and the load as ω² B.
            let power = -f64::from(base.quantity.order());
            if product == Product::Exact {
                self.add_base_motion(&mut response, level, displacement);
            } else if product == Product::FrequencySlope {
                let mut level_alone = loads.to_vec();
                level_alone[..load_port].fill(0.0);
                let load_slope =
                    self.with_load(level_alone, (2.0 + power) * scale / self.repetition);
                vector::add_scaled(
                    &mut response,
                    1.0,
                    &self.fixed.apply(Product::Exact, &load_slope),
                );
                self.add_base_motion(&mut response, level, power * displacement / self.repetition);
            }
        }
        vector::scale(&mut response[load_port..][..self.width], scale);
        response
    }

    fn local(&self, slot: usize, row: usize, column: usize) -> Complex {
        self.fixed.local(slot, row, column)
    }

    fn dense(&self, slot: usize) -> Mat<Complex> {
        self.fixed.dense(slot)
    }

    fn sensor_row(&self, slot: usize, port: usize) -> Vec<Complex> {
        self.fixed.sensor_row(slot, port)
    }
}
