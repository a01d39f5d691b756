//! All that an analysis sees: M ü + C u̇ + K u + Bᵀ (g(B u) - k B u) = f F(t).
//!
//! B takes the unknowns u to the joint deformations, and g is the joint law. K holds every joint's
//! linear stiffness k, so a law adds only its departure from that.

mod contact;
mod damping;
mod from_model;
pub(crate) mod joint;
mod load;
mod proportional;
mod singularities;

pub(crate) use contact::{Bolt, Contact, ContactState, Preload, StaticOutcome, Statics};
pub(crate) use damping::{Damping, JointDamping, ModalCorrection, ModalTerm};
pub(crate) use from_model::joint_elements;
pub(crate) use joint::{JointElement, JointKind, JointStiffness};
pub(crate) use load::{
    Base, Control, HarmonicLoad, Instruments, Kinematic, MovingBase, PortLayout, Probe,
};
pub(crate) use proportional::{DynamicFactors, ProportionalDamping};

use crate::fe::constraints;
use crate::numerics::complex_lu::Combination;
use crate::numerics::sparse::{self, Row, Sparse};
use crate::numerics::zeros::Rounding;
use crate::numerics::{Complex, vector};
use std::ops::Range;

/// A loss factor far below any real one, for a mode that has only its own term to damp it.
const REGULARISING_LOSS: f64 = 1e-6;

#[derive(Clone)]
pub(crate) struct System {
    pub stiffness: Sparse,
    pub mass: Sparse,
    /// Of the entries of K.
    pub rounding: Rounding,
    /// As the user has given their number; otherwise the eigenvalues decide.
    pub rigid_body_modes: Option<usize>,
    pub damping: Damping,
    /// Those of contact come last.
    pub joints: Vec<JointElement>,
    pub statics: Statics,
    /// P, with its rows in the order of [`PortLayout`].
    pub ports: Sparse,
    pub sensors: Vec<String>,
    /// If the load is the inertia of a moving base, and u the motion relative to that.
    pub base: Option<MovingBase>,
    /// Takes the unknowns to every degree of freedom of the model, constrained ones included.
    pub expansion: Sparse,
    /// Where the system is not quite what the session asks for.
    pub warnings: Vec<String>,
}

impl System {
    pub fn size(&self) -> usize {
        self.stiffness.rows()
    }

    /// The number of rows of B.
    pub fn joint_rows(&self) -> usize {
        joint::row_count(&self.joints)
    }

    pub fn port_layout(&self) -> PortLayout {
        PortLayout::new(self.joint_rows())
    }

    /// B
    pub fn joint_map(&self) -> Sparse {
        self.ports.slice_outer(self.port_layout().joints()).to_owned()
    }

    /// C, without the terms on single modes.
    pub fn damping_matrix(&self) -> Sparse {
        self.damping.matrix(&self.mass, &self.stiffness)
    }

    /// Z(ω), or at ω = 0 the K that a steady load meets. `scale` is a frequency of the motion.
    pub fn dynamic_stiffness(&self, omega: f64, scale: f64) -> Combination<'_> {
        let Damping { proportional, modal, general, hysteretic, .. } = &self.damping;
        let factors = proportional.dynamic_factors(omega);
        let mut matrices = vec![(&self.stiffness, factors.stiffness), (&self.mass, -factors.mass)];
        let mut outer_products = Vec::new();
        if omega > 0.0 {
            matrices.extend(general.iter().map(|matrix| (matrix, Complex::new(0.0, omega))));
            matrices.extend(hysteretic.iter().map(|matrix| (matrix, Complex::I)));
            outer_products.extend(
                modal.iter().map(|term| (&term.port[..], term.correction.impedance(omega))),
            );
        }
        let regularisation = (&self.mass, Complex::new(0.0, REGULARISING_LOSS * scale * scale));
        Combination { matrices, outer_products, regularisation }
    }

    /// The rows of B that belong to contact points.
    pub fn contact_rows(&self) -> Range<usize> {
        let first = self.joints.iter().find(|element| element.contact.is_some());
        first.map_or(self.joint_rows(), |element| element.rows.start)..self.joint_rows()
    }

    /// Gives each contact point its preload, and the stiffnesses that K is to hold for it.
    pub fn linearise_contacts(&mut self, states: Vec<(Preload, Vec<f64>)>) {
        let before = joint::row_stiffnesses(&self.joints);
        let points = self
            .joints
            .iter_mut()
            .filter_map(|element| Some((element.contact.as_mut()?, &mut element.stiffness)));
        for ((contact, held), (preload, stiffnesses)) in points.zip(states) {
            contact.preload = Some(preload);
            *held = JointStiffness::ByComponent(stiffnesses);
        }
        let changes = vector::difference(&joint::row_stiffnesses(&self.joints), &before);
        let change = sparse::weighted_gram(&self.joint_map(), &changes);
        self.stiffness = sparse::combine(1.0, &self.stiffness, 1.0, &change);
    }

    /// Takes βK and the loss factors off the springs of the contact points, which may open or
    /// slip, and unless `damps_fasteners` off all the others: Bᵀ k B is left out of K there.
    pub fn confine_damping(&mut self, damps_fasteners: bool) {
        let contact_rows = self.contact_rows();
        let first = if damps_fasteners { contact_rows.start } else { 0 };
        let map = self.ports.slice_outer(first..contact_rows.end).to_owned();
        let stiffnesses = &joint::row_stiffnesses(&self.joints)[first..];
        let across = &mut self.damping.across_joints;
        let viscous: Vec<f64> = stiffnesses.iter().map(|k| -across.retardation_time * k).collect();
        let loss_factors = &mut across.loss_factors[first..];
        let hysteretic: Vec<f64> =
            stiffnesses.iter().zip(&*loss_factors).map(|(k, factor)| -factor * k).collect();
        loss_factors.fill(0.0);
        across.contact_rows = contact_rows;
        if !damps_fasteners {
            across.retardation_time = 0.0;
        }
        self.damping.add_viscous(sparse::weighted_gram(&map, &viscous));
        self.damping.add_hysteretic(sparse::weighted_gram(&map, &hysteretic));
    }

    /// The same structure with no joint ports, for linear analyses.
    pub fn without_joints(&self) -> Self {
        let ports = self.ports.slice_outer(self.joint_rows()..).to_owned();
        Self { joints: Vec::new(), ports, ..self.clone() }
    }

    /// Eliminates the constraints, then the unknowns that have neither stiffness nor mass. Returns
    /// which of the old unknowns are left.
    pub fn constrain(&mut self, constraints: &[Row]) -> Vec<usize> {
        let mut free: Vec<usize> = (0..self.size()).collect();
        if !constraints.is_empty() {
            let map;
            (map, free) = constraints::eliminate(self.size(), constraints);
            self.restrict(&map);
        }
        let stiffnesses = sparse::diagonal(&self.stiffness);
        let masses = sparse::diagonal(&self.mass);
        let is_used = |&dof: &usize| stiffnesses[dof] != 0.0 || masses[dof] != 0.0;
        let used: Vec<usize> = (0..self.size()).filter(is_used).collect();
        if used.len() < self.size() {
            self.restrict(&sparse::selection(self.size(), &used));
        }
        used.into_iter().map(|unknown| free[unknown]).collect()
    }

    /// Changes to the unknowns x of u = T x, where `map` is T.
    fn restrict(&mut self, map: &Sparse) {
        self.stiffness = sparse::congruence(&self.stiffness, map);
        self.mass = sparse::congruence(&self.mass, map);
        self.damping.restrict(map);
        self.ports = &self.ports * map;
        self.expansion = &self.expansion * map;
    }
}
