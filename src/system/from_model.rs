//! Assembles a finite-element model into a [`System`].

use super::{
    Bolt, Damping, Instruments, JointDamping, JointElement, JointKind, JointStiffness,
    ProportionalDamping, Statics, System,
};
use crate::error::{Error, Result};
use crate::fe::assembly;
use crate::fe::model::{Connector, Model, Singularities, are_alike};
use crate::limits;
use crate::numerics::sparse::{self, Row, Sparse};
use crate::numerics::zeros::Rounding;

/// K and M side by side, as blocks and as rows, and their copies under constraints.
const BYTES_PER_DOF: f64 = 2_500.0;
/// Entries computed in double precision.
const ASSEMBLED: Rounding = Rounding::of_arithmetic(2e-15);
/// Of a connector's six components, the two across its axis that make each kind of element.
const COMPONENTS: [(JointKind, [usize; 2]); 2] =
    [(JointKind::Slip, [0, 1]), (JointKind::Rotation, [3, 4])];
/// The one along its axis.
const AXIAL: usize = 2;

impl System {
    /// With the model's dashpots, but not its loss factors, which take a second assembly.
    pub fn from_model(model: &Model, instruments: &Instruments) -> Result<Self> {
        Self::assemble(model, instruments, None)
    }

    /// With its loss factors too.
    pub fn from_lossy_model(model: &Model, instruments: &Instruments) -> Result<Self> {
        let mut system = Self::assemble(model, instruments, assembly::uneven_losses(model)?)?;
        system.damping.add(ProportionalDamping::hysteretic(model.loss_factor));
        Ok(system)
    }

    fn assemble(
        model: &Model,
        instruments: &Instruments,
        hysteretic: Option<Sparse>,
    ) -> Result<Self> {
        let bytes = BYTES_PER_DOF * model.dofs() as f64;
        limits::check_memory(bytes, "assembling the model", "use a coarser one")?;
        let Joints { elements, mut rows, loss_factors } = joints(model);
        let (stiffness, mass) =
            rayon::join(|| assembly::stiffness(model), || assembly::mass(model));
        let stiffness = stiffness?;
        let mass = mass?;
        rows.extend(instruments.rows(&mass));
        let mut damping = Damping {
            general: assembly::viscous_damping(model),
            hysteretic,
            across_joints: JointDamping { loss_factors, ..JointDamping::default() },
            ..Damping::default()
        };
        damping.add_viscous(instruments.damper_matrix(model.dofs()));
        let mut system = Self {
            stiffness,
            mass,
            rounding: ASSEMBLED,
            rigid_body_modes: model.rigid_body_modes,
            damping,
            joints: elements,
            statics: Statics {
                bolts: bolts(model),
                loads: model.static_loads.clone(),
                outcome: None,
            },
            ports: sparse::from_rows(model.dofs(), &rows),
            base: instruments.moving_base(),
            sensors: instruments.sensor_names(),
            expansion: Sparse::eye(model.dofs()),
            warnings: Vec::new(),
        };
        if !system.stiffness.data().iter().chain(system.mass.data()).all(|value| value.is_finite())
        {
            return Err(Error::input(
                "the stiffness or the mass overflows; look for a value or a unit that is far too large or small",
            ));
        }
        let mut dofs = system.constrain(&model.constraints);
        if model.singularities == Singularities::AllHeld {
            system.hold_singular_directions(&mut dofs)?;
        }
        if model.singularities != Singularities::Absent {
            system.hold_massless_mechanisms(&mut dofs)?;
        }
        system.warn_of_idle_dampers(instruments);
        Ok(system)
    }

    /// For after the constraints are applied.
    pub fn warn_of_idle_dampers(&mut self, instruments: &Instruments) {
        for (index, (stretch, _)) in instruments.dampers.iter().enumerate() {
            let is_free = |&(dof, weight): &(usize, f64)| {
                weight != 0.0 && sparse::row(&self.expansion, dof).any(|(_, share)| share != 0.0)
            };
            if !stretch.iter().any(is_free) {
                self.warnings.push(format!("damper {} is held by the supports, so it does nothing; check its place and `direction`", index + 1));
            }
        }
    }
}

struct Joints {
    elements: Vec<JointElement>,
    /// The rows of B, and the loss factor of each.
    rows: Vec<Row>,
    loss_factors: Vec<f64>,
}

/// A joint's slip across its axis is one isotropic element, and its bending rotation another.
/// Where the two directions are not alike in stiffness, each is an element of its own.
fn joints(model: &Model) -> Joints {
    let mut loss_factors = Vec::new();
    let mut elements = Vec::new();
    let mut rows = Vec::new();
    for joint in model.connectors.iter().filter(|connector| connector.is_joint) {
        let is_isotropic =
            |&a: &usize, &b: &usize| are_alike(joint.stiffness[a], joint.stiffness[b]);
        for (kind, pair) in COMPONENTS {
            for components in pair.chunk_by(is_isotropic) {
                // The lesser, so that what stays in K when the element slips is never negative.
                let stiffness =
                    components.iter().map(|&i| joint.stiffness[i]).fold(f64::INFINITY, f64::min);
                if stiffness > 0.0 {
                    elements.push(JointElement {
                        group: joint.group.clone(),
                        kind,
                        rows: rows.len()..rows.len() + components.len(),
                        stiffness: JointStiffness::Isotropic(stiffness),
                        position: Some(joint.point),
                        fastener: Some(joint.number),
                        contact: None,
                    });
                    for &component in components {
                        rows.push(model.deformation(joint, component));
                        loss_factors.push(model.loss_factors_of(joint)[component]);
                    }
                }
            }
        }
    }
    for point in &model.contacts {
        elements.push(JointElement::of_contact(point, rows.len()));
        rows.extend_from_slice(&point.rows);
    }
    loss_factors.resize(rows.len(), model.loss_factor);
    Joints { elements, rows, loss_factors }
}

/// Without assembling anything.
pub(crate) fn joint_elements(model: &Model) -> Vec<JointElement> {
    joints(model).elements
}

fn bolts(model: &Model) -> Vec<Bolt> {
    let bolt = |connector: &Connector| {
        Some(Bolt {
            preload: connector.preload?,
            group: connector.group.clone(),
            number: connector.number,
            position: connector.point,
            stretch: model.deformation(connector, AXIAL),
            stiffness: connector.stiffness[AXIAL],
        })
    };
    model.connectors.iter().filter_map(bolt).collect()
}
