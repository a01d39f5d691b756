//! The linear structure as a perturbation meets it: a few modes, and a flexibility that lags.
//!
//! q̈ + C q̇ + Eᵀ ẇ + Λ q = Vᵀ p,    w + diag(β) ẇ + E q̇ = Wᵀ p,    r + β₀ ṙ = R p,    d = V q + W w + r.
//!
//! p are the loads on the joint rows and at the load's port, and d the joint deformations. The modes
//! have the coordinates q. All that they leave out has no inertia: the static vectors W that a
//! dashpot or an uneven damping acts on, and the residual flexibility R of the rest. Without those
//! two, slipping joints would have nothing to relax into.

use crate::analysis::receptance::ModalData;
use crate::analysis::reduction::basis;
use crate::error::Result;
use crate::numerics::{Complex, dense};
use faer::Mat;

/// The part that is the same at neighbouring frequencies.
pub(super) struct Truncation {
    data: ModalData,
    /// W
    statics: Mat<f64>,
    /// R, unless the modes leave nothing out.
    remainder: Option<Mat<f64>>,
}

pub(super) struct Linear {
    pub joints: usize,
    /// The first so many modes are rigid. They are kept only if the damping couples them to the rest.
    pub zeros: usize,
    pub eigenvalues: Vec<f64>,
    /// C
    pub damping: Mat<f64>,
    /// V and W, at the ports that take loads.
    pub shapes: Mat<f64>,
    pub statics: Mat<f64>,
    /// β and E
    pub lags: Vec<f64>,
    pub coupling: Mat<f64>,
    /// R and β₀
    pub remainder: Option<Mat<f64>>,
    pub lag: f64,
}

impl Truncation {
    /// To the first `kept` modes, with the flexibility of the others exact at `omega`.
    pub fn new(full: &ModalData, kept: usize, omega: f64) -> Result<Self> {
        let data = basis::residual(full, kept, omega)?;
        let inputs = data.port_layout().inputs();
        let statics = match &data.coupling {
            Some(ritz) => ritz.statics.submatrix(0, 0, inputs, ritz.damped_statics).to_owned(),
            None => Mat::zeros(inputs, 0),
        };
        let [flexibility, _] = data.remainders();
        let remainder = flexibility.filter(|matrix| matrix.norm_max() > 0.0).map(|matrix| {
            matrix.subrows(0, data.joints)
                - dense::product(statics.subrows(0, data.joints), statics.transpose())
        });
        Ok(Self { data, statics, remainder })
    }

    /// With these joint `rows` only. A loss factor becomes the viscous damping that loses as much
    /// at `omega`.
    pub fn at(&self, omega: f64, rows: &[usize]) -> Linear {
        let data = &self.data;
        let ports = [rows, &[data.port_layout().load()]].concat();
        let kept = data.eigenvalues.len();
        let first = if data.coupling.is_some() { 0 } else { data.zeros };
        let modes = kept - first;
        let proportional = data.proportional.viscous_equivalent(omega);
        let rest = |i, j| data.coupling.as_ref().map_or(0.0, |ritz| ritz.loss(omega, i, j) / omega);
        let mut damping = Mat::from_fn(kept, kept, rest);
        for (mode, &eigenvalue) in data.eigenvalues.iter().enumerate() {
            damping[(mode, mode)] += proportional.of_mode(eigenvalue);
        }
        for correction in &data.corrections {
            let column = correction.column;
            damping[(column, column)] += correction.viscous_equivalent(omega).viscous;
        }
        let lag = proportional.retardation_time();
        let statics = self.statics.ncols();
        Linear {
            joints: rows.len(),
            zeros: data.zeros - first,
            eigenvalues: data.eigenvalues[first..].to_vec(),
            damping: damping.submatrix(first, first, modes, modes).to_owned(),
            shapes: Mat::from_fn(ports.len(), modes, |i, j| data.shapes[(ports[i], first + j)]),
            statics: Mat::from_fn(ports.len(), statics, |i, j| self.statics[(ports[i], j)]),
            lags: (kept..kept + statics).map(|vector| lag + rest(vector, vector)).collect(),
            coupling: Mat::from_fn(statics, modes, |vector, mode| {
                rest(kept + vector, first + mode)
            }),
            remainder: self.remainder.as_ref().map(|matrix| {
                Mat::from_fn(rows.len(), ports.len(), |i, j| matrix[(rows[i], ports[j])])
            }),
            lag,
        }
    }
}

impl Linear {
    pub fn modes(&self) -> usize {
        self.eigenvalues.len()
    }

    /// The same with the modes held still. `None` if nothing else can move.
    pub fn without_modes(&self) -> Option<Self> {
        self.remainder.as_ref().filter(|_| self.joints > 0).map(|_| Self {
            zeros: 0,
            eigenvalues: Vec::new(),
            damping: Mat::new(),
            shapes: Mat::zeros(self.shapes.nrows(), 0),
            statics: self.statics.clone(),
            remainder: self.remainder.clone(),
            lags: self.lags.clone(),
            coupling: Mat::zeros(self.lags.len(), 0),
            ..*self
        })
    }

    /// q under harmonic `loads` of the frequency ν. With g = 1 / (1 + iνβ),
    /// (Λ - ν² + iνC + ν² Eᵀ g E) q = Vᵀ p - iν Eᵀ g Wᵀ p.
    pub fn modal_response(&self, loads: &[Complex], frequency: f64) -> Vec<Complex> {
        let rate = Complex::new(0.0, frequency);
        let project = |vectors: &Mat<f64>, column: usize| -> Complex {
            vectors.col(column).iter().zip(loads).map(|(weight, load)| load * weight).sum()
        };
        let modes = self.modes();
        let mut impedance = Mat::from_fn(modes, modes, |i, j| {
            let own = if i == j { self.eigenvalues[i] + rate * rate } else { Complex::ZERO };
            own + rate * self.damping[(i, j)]
        });
        let mut modal_loads = Mat::from_fn(modes, 1, |mode, _| project(&self.shapes, mode));
        for (vector, lag) in self.lags.iter().enumerate() {
            let load = project(&self.statics, vector);
            for i in 0..modes {
                let weight = rate * self.coupling[(vector, i)] / (1.0 + rate * lag);
                modal_loads[(i, 0)] -= weight * load;
                for j in 0..modes {
                    impedance[(j, i)] -= weight * rate * self.coupling[(vector, j)];
                }
            }
        }
        dense::solve_columns(impedance, modal_loads).col_as_slice(0).to_vec()
    }
}
