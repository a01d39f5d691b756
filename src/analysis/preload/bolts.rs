//! The structure as its contact points see it, while the bolts are tightened and once they are
//! locked.
//!
//! A shank of stiffness k that stretches by b has the tension T = k b + e, where e is what
//! tightening adds. With the subscripts c for the contact points and b for the bolts,
//!
//! b = -G_bc s - G_bb e,    e = (I - k G_bb)⁻¹ (T + k G_bc s).
//!
//! While T is prescribed, that e goes into d = -G_cc s - G_cb e. Afterwards e stays as it is.

use crate::numerics::dense::{self, Lu};
use crate::numerics::vector;
use crate::system::Bolt;
use faer::{Mat, MatRef};

/// Of a shank's stiffness: parts that resist their bolt with less do not resist it.
const LEAST_RESISTANCE: f64 = 1e-7;

pub(super) struct Tightening<'a> {
    bolts: &'a [Bolt],
    /// G, with the contact rows first.
    flexibility: &'a Mat<f64>,
    contact_rows: usize,
    /// Of I - k G_bb.
    factors: Lu<f64>,
}

impl<'a> Tightening<'a> {
    /// An error is a bolt that nothing resists.
    pub fn new(bolts: &'a [Bolt], flexibility: &'a Mat<f64>) -> Result<Self, &'a Bolt> {
        let contact_rows = flexibility.nrows() - bolts.len();
        let resistance = Mat::from_fn(bolts.len(), bolts.len(), |i, j| {
            f64::from(i == j)
                - bolts[i].stiffness * flexibility[(contact_rows + i, contact_rows + j)]
        });
        let factors = Lu::new(resistance);
        // Each with the others at constant tension, or bolts on a loose part would resist each other.
        let compliance = factors.solve(Mat::identity(bolts.len(), bolts.len()));
        let is_resisted = |index: usize| compliance[(index, index)].abs() * LEAST_RESISTANCE < 1.0;
        if let Some(loose) = (0..bolts.len()).find(|&index| !is_resisted(index)) {
            return Err(&bolts[loose]);
        }
        Ok(Self { bolts, flexibility, contact_rows, factors })
    }

    /// G_cc
    pub fn locked_flexibility(&self) -> MatRef<'a, f64> {
        self.flexibility.submatrix(0, 0, self.contact_rows, self.contact_rows)
    }

    /// G_cb
    fn coupling(&self) -> MatRef<'a, f64> {
        self.flexibility.submatrix(0, self.contact_rows, self.contact_rows, self.bolts.len())
    }

    /// G_cc + G_cb (I - k G_bb)⁻¹ k G_bc
    pub fn flexibility_at_constant_tension(&self) -> Mat<f64> {
        let coupling = self.coupling();
        let pulls = Mat::from_fn(self.bolts.len(), self.contact_rows, |bolt, row| {
            self.bolts[bolt].stiffness * coupling[(row, bolt)]
        });
        let mut flexibility = self.locked_flexibility().to_owned();
        dense::add_product(flexibility.as_mut(), 1.0, coupling, self.factors.solve(pulls).as_ref());
        flexibility
    }

    /// e for the whole preloads, while the contact forces depart by s from their springs.
    pub fn additions(&self, departures: &[f64]) -> Vec<f64> {
        let load = |(index, bolt): (usize, &Bolt)| {
            let column = &self.flexibility.col_as_slice(self.contact_rows + index);
            bolt.preload + bolt.stiffness * vector::dot(&column[..self.contact_rows], departures)
        };
        self.factors.solve_one(&self.bolts.iter().enumerate().map(load).collect::<Vec<_>>())
    }

    /// -G_cb e
    pub fn closure(&self, additions: &[f64]) -> Vec<f64> {
        let mut closure = vec![0.0; self.contact_rows];
        for (index, addition) in additions.iter().enumerate() {
            let column = self.flexibility.col_as_slice(self.contact_rows + index);
            vector::add_scaled(&mut closure, -addition, &column[..self.contact_rows]);
        }
        closure
    }
}
