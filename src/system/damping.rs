//! The structure's own damping. With a viscous C and a hysteretic D the dynamic stiffness is
//!
//! Z(ω) = K - ω²M + iωC + iD,
//!
//! where D acts at any ω but zero. Each has a proportional part, terms on single modes, and a rest.

use super::ProportionalDamping;
use crate::numerics::sparse::{self, Sparse};
use crate::numerics::{Complex, vector};
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// An entry of C - αM - βK is rounding when its square is below this share of C_ii C_jj.
const ROUNDING_SQUARED: f64 = 1e-26;

#[derive(Clone, Default)]
pub(crate) struct Damping {
    pub proportional: ProportionalDamping,
    pub modal: Vec<ModalTerm>,
    /// The rest of C, and the rest of D.
    pub general: Option<Sparse>,
    pub hysteretic: Option<Sparse>,
    /// The share of all those that acts across the joints.
    pub across_joints: JointDamping,
}

/// What is added to the damping of one mode, to give it a ratio of its own.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct ModalCorrection {
    /// Among all modes, the rigid-body ones first.
    pub column: usize,
    /// To φᵀ C φ, and to φᵀ D φ.
    pub viscous: f64,
    pub hysteretic: f64,
}

/// Adds p pᵀ times its correction to C and to D.
#[derive(Clone)]
pub(crate) struct ModalTerm {
    pub correction: ModalCorrection,
    pub eigenvalue: f64,
    /// p = M φ, which reads the mode's coordinate.
    pub port: Vec<f64>,
}

/// Damping in proportion to the joints' linear stiffness. It goes on acting while they slip.
#[derive(Clone, Default, Debug, Serialize, Deserialize)]
pub(crate) struct JointDamping {
    /// β
    pub retardation_time: f64,
    /// η of each row of B.
    pub loss_factors: Vec<f64>,
    /// The rows of contact points, across which nothing acts.
    #[serde(default)]
    pub contact_rows: Range<usize>,
}

impl ModalCorrection {
    /// What it adds to φᵀ Z φ.
    pub fn impedance(self, omega: f64) -> Complex {
        Complex::new(0.0, if omega > 0.0 { omega * self.viscous + self.hysteretic } else { 0.0 })
    }

    pub fn viscous_equivalent(self, omega: f64) -> Self {
        Self { viscous: self.viscous + self.hysteretic / omega, hysteretic: 0.0, ..self }
    }
}

impl JointDamping {
    /// ωβ + η: the damping force of a row of B over its spring force.
    pub fn loss_factor(&self, row: usize, omega: f64) -> f64 {
        if self.contact_rows.contains(&row) {
            return 0.0;
        }
        omega * self.retardation_time + self.loss_factors[row]
    }
}

impl Damping {
    pub fn from_matrix(general: Option<Sparse>) -> Self {
        Self { general, ..Self::default() }
    }

    /// Whether the undamped modes uncouple it.
    pub fn is_proportional(&self) -> bool {
        self.general.is_none() && self.hysteretic.is_none()
    }

    pub fn has_loss_factor(&self) -> bool {
        self.proportional.loss_factor() != 0.0 || self.hysteretic.is_some()
    }

    pub fn add(&mut self, more: ProportionalDamping) {
        self.proportional = self.proportional.plus(more);
    }

    pub fn add_viscous(&mut self, more: Sparse) {
        accumulate(&mut self.general, more);
    }

    pub(super) fn add_hysteretic(&mut self, more: Sparse) {
        accumulate(&mut self.hysteretic, more);
    }

    /// C, without the terms on single modes, which are dense.
    pub fn matrix(&self, mass: &Sparse, stiffness: &Sparse) -> Sparse {
        let proportional = self.proportional.matrix(mass, stiffness);
        match &self.general {
            Some(general) => sparse::combine(1.0, &proportional, 1.0, general),
            None => proportional,
        }
    }

    /// D, likewise.
    pub fn loss_matrix(&self, stiffness: &Sparse) -> Option<Sparse> {
        let mut matrix = self.hysteretic.clone();
        accumulate(&mut matrix, stiffness.map(|value| self.proportional.loss_factor() * value));
        matrix
    }

    /// φᵀ C φ and φᵀ D φ of a mass-normalised mode.
    pub fn parts_of_mode(&self, eigenvalue: f64, shape: &[f64]) -> [f64; 2] {
        let of_rest = |matrix: &Option<Sparse>| {
            matrix.as_ref().map_or(0.0, |matrix| sparse::quadratic(matrix, shape))
        };
        let proportional = self.proportional;
        let mut viscous = proportional.decay_rate() + proportional.retardation_time() * eigenvalue;
        let mut hysteretic = proportional.loss_factor() * eigenvalue;
        for ModalTerm { correction, port, .. } in &self.modal {
            let share = vector::dot(port, shape).powi(2);
            viscous += share * correction.viscous;
            hysteretic += share * correction.hysteretic;
        }
        [viscous + of_rest(&self.general), hysteretic + of_rest(&self.hysteretic)]
    }

    /// 2ζω of a mass-normalised mode: the viscous damping that loses as much at resonance.
    pub fn of_mode(&self, eigenvalue: f64, shape: &[f64]) -> f64 {
        let [viscous, hysteretic] = self.parts_of_mode(eigenvalue, shape);
        if eigenvalue > 0.0 { viscous + hysteretic / eigenvalue.sqrt() } else { viscous }
    }

    /// With C + D / ω in place of both, for time integration.
    pub fn viscous_equivalent(&self, omega: f64) -> Self {
        let mut equivalent = Self { hysteretic: None, ..self.clone() };
        equivalent.proportional = self.proportional.viscous_equivalent(omega);
        for term in &mut equivalent.modal {
            term.correction = term.correction.viscous_equivalent(omega);
        }
        if let Some(hysteretic) = &self.hysteretic {
            equivalent.add_viscous(hysteretic.map(|value| value / omega));
        }
        equivalent
    }

    /// For u = T x, where `map` is T. The terms on single modes are added later.
    pub(super) fn restrict(&mut self, map: &Sparse) {
        for matrix in self.general.iter_mut().chain(&mut self.hysteretic) {
            *matrix = sparse::congruence(matrix, map);
        }
    }

    /// Moves a general matrix that is a combination of M and K into the proportional part.
    pub fn absorb_if_proportional(&mut self, mass: &Sparse, stiffness: &Sparse) {
        let Some(general) = &self.general else { return };
        let nearest = ProportionalDamping::nearest_to(general, mass, stiffness);
        let combination = nearest.matrix(mass, stiffness);
        let rest = sparse::combine(1.0, general, -1.0, &combination);
        // Entry by entry, because the diagonal spans many decades.
        let diagonal = sparse::diagonal(general);
        let is_rounding = |(i, j, value): (usize, usize, f64)| {
            value * value <= ROUNDING_SQUARED * diagonal[i] * diagonal[j]
        };
        if sparse::entries(&rest).all(is_rounding) {
            self.add(nearest);
            self.general = None;
        }
    }
}

/// A sum that nothing has been added to stays `None`.
fn accumulate(sum: &mut Option<Sparse>, more: Sparse) {
    if more.data().iter().all(|&value| value == 0.0) {
        return;
    }
    *sum = Some(match sum.take() {
        Some(earlier) => sparse::combine(1.0, &earlier, 1.0, &more),
        None => more,
    });
}
