//! Calibration parameters, and the derivatives of the matrices by them.

use super::assembly;
use super::element::{Element, Quantity, Scaling};
use super::model::{DirectEntries, Model};
use crate::error::Result;
use crate::numerics::sparse::Sparse;
use crate::numerics::vector;
use faer::Mat;
use serde::{Deserialize, Serialize};

/// A difference formula: multipliers m with their weights, such that Σ weight · A(m) = A'(1).
type Stencil = &'static [(f64, f64)];
/// Exact for what is proportional to a quantity, and for what is linear in it.
const PROPORTIONAL: Stencil = &[(1.0, 1.0)];
const LINEAR: Stencil = &[(2.0, 1.0), (1.0, -1.0)];
/// Central, with a step of 0.02. It is exact up to the fourth power; a shell goes as the third.
const QUARTIC: Stencil =
    &[(0.96, 1.0 / 0.24), (0.98, -8.0 / 0.24), (1.02, 8.0 / 0.24), (1.04, -1.0 / 0.24)];

#[derive(Clone, Copy, PartialEq, Debug, Default, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Kind {
    #[default]
    Modulus,
    Thickness,
    Density,
    /// log10 of a joint group's translational stiffness, or of a contact's normal one. The others
    /// keep their ratios to it.
    LogStiffness,
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub name: String,
    pub kind: Kind,
    pub groups: Vec<String>,
    pub nominal: f64,
    pub value: f64,
    pub bounds: [f64; 2],
}

impl Parameter {
    /// Takes a model in which this parameter is nominal to one in which it is `value`.
    pub fn apply(&self, model: &mut Model, value: f64) {
        if value == self.nominal {
            return;
        }
        let Some(quantity) = self.quantity() else {
            return self.scale_connectors(model, 10f64.powf(value - self.nominal));
        };
        self.scale_elements(model, Scaling { quantity, multiplier: value });
    }

    /// The derivatives of the stiffness and of the mass of `model`, which is at `value`.
    pub fn derivatives(&self, model: &Model, value: f64) -> Result<[Sparse; 2]> {
        let mut part =
            Model { masses: Vec::new(), direct: DirectEntries::default(), ..model.clone() };
        let Some(quantity) = self.quantity() else {
            part.elements.clear();
            part.connectors.retain(|connector| self.has_group(&connector.group));
            part.contacts.retain(|point| self.has_group(&point.group));
            self.scale_connectors(&mut part, std::f64::consts::LN_10);
            return Ok([assembly::stiffness(&part)?, assembly::mass(&part)?]);
        };
        part.elements.retain(|element| self.has_group(&model.property_of(element.as_ref()).group));
        let [of_stiffness, of_mass]: [Stencil; 2] = match quantity {
            Quantity::Modulus => [PROPORTIONAL, &[]],
            Quantity::Density => [&[], LINEAR],
            Quantity::Thickness => [QUARTIC, QUARTIC],
        };
        let slope =
            |stencil: Stencil, matrix_of: &(dyn Fn(&dyn Element) -> Result<Mat<f64>> + Sync)| {
                if stencil.is_empty() {
                    return Ok(Sparse::zero((part.dofs(), part.dofs())));
                }
                assembly::assemble_elements(&part, |element| {
                    let size = element.nodes().len() * element.dofs_per_node();
                    let mut sum = Mat::zeros(size, size);
                    for &(multiplier, weight) in stencil {
                        let matrix =
                            matrix_of(element.scaled(Scaling { quantity, multiplier }).as_ref())?;
                        for column in 0..size {
                            vector::add_scaled(
                                sum.col_as_slice_mut(column),
                                weight / value,
                                matrix.col_as_slice(column),
                            );
                        }
                    }
                    Ok(sum)
                })
            };
        Ok([
            slope(of_stiffness, &|element| element.stiffness(&model.nodes))?,
            slope(of_mass, &|element| element.mass(&model.nodes, model.mass_form))?,
        ])
    }

    /// `None` for a parameter of connectors.
    fn quantity(&self) -> Option<Quantity> {
        match self.kind {
            Kind::Modulus => Some(Quantity::Modulus),
            Kind::Thickness => Some(Quantity::Thickness),
            Kind::Density => Some(Quantity::Density),
            Kind::LogStiffness => None,
        }
    }

    fn has_group(&self, group: &String) -> bool {
        self.groups.contains(group)
    }

    fn scale_elements(&self, model: &mut Model, scaling: Scaling) {
        let is_scaled: Vec<bool> =
            model.properties.iter().map(|property| self.has_group(&property.group)).collect();
        for element in model.elements.iter_mut().filter(|element| is_scaled[element.property()]) {
            *element = element.scaled(scaling);
        }
    }

    fn scale_connectors(&self, model: &mut Model, factor: f64) {
        for connector in &mut model.connectors {
            if self.has_group(&connector.group) {
                connector.stiffness = connector.stiffness.map(|stiffness| stiffness * factor);
            }
        }
        for point in model.contacts.iter_mut().filter(|point| self.has_group(&point.group)) {
            vector::scale(&mut point.stiffness, factor);
        }
    }
}

/// The nominal model with every parameter at its entry of `values`.
pub(crate) fn applied(nominal: &Model, parameters: &[Parameter], values: &[f64]) -> Model {
    let mut model = nominal.clone();
    for (parameter, &value) in parameters.iter().zip(values) {
        parameter.apply(&mut model, value);
    }
    model
}
