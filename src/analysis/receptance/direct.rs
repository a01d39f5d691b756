//! The receptance by a complex factorisation at each frequency. Exact for any damping matrix.
//!
//! Z X = Pᵀ,    R = P X,    dR = -Xᵀ dZ X.
//!
//! At harmonic h, Z = K - (hω)² M + ihω (C - ξM) + iD, where ξ is zero but for a [`FreeMode`].

use super::{FreeMode, ModalData, Operator, Product, Receptance, as_complex};
use crate::analysis::{MEAN_REGULARISATION, modal};
use crate::error::Result;
use crate::limits;
use crate::numerics::complex_lu::product;
use crate::numerics::sparse::{self, Sparse};
use crate::numerics::{Complex, dense, vector};
use crate::progress::Progress;
use crate::system::{ModalTerm, System, joint};
use faer::Mat;
use std::ops::Range;
use std::sync::Arc;

/// For each degree of freedom and port: room for four complex matrices of that size.
const BYTES_PER_ENTRY: f64 = 64.0;
/// A smaller need is not worth asking for the free memory at every frequency.
const UNCHECKED_BYTES: f64 = 1e8;

pub(crate) struct DirectReceptance {
    pub(super) system: Arc<System>,
    damping: Sparse,
    is_free: bool,
    /// M φ of the mode that a backbone follows.
    modal_port: Vec<f64>,
}

struct DirectOperator {
    joints: usize,
    harmonics: Vec<Matrices>,
}

/// R, dR/dω and dR/dξ at one harmonic.
struct Matrices {
    receptance: Mat<Complex>,
    by_frequency: Mat<Complex>,
    by_damping: Mat<Complex>,
}

impl Matrices {
    fn of(&self, product: Product) -> &Mat<Complex> {
        match product {
            Product::Exact | Product::Fast => &self.receptance,
            Product::FrequencySlope => &self.by_frequency,
            Product::DampingSlope => &self.by_damping,
        }
    }
}

impl DirectReceptance {
    pub fn new(system: Arc<System>, rigid_body_modes: usize) -> Self {
        Self {
            damping: system.damping_matrix(),
            system,
            is_free: rigid_body_modes > 0,
            modal_port: Vec::new(),
        }
    }

    /// Prepares for [`FreeMode`] on this column of the modes.
    pub fn following(mut self, column: usize, progress: &Progress) -> Result<Self> {
        let modes = modal::modes(&self.system, column + 1, progress)?;
        self.modal_port = sparse::multiply(&self.system.mass, modes.vectors.col_as_slice(column));
        Ok(self)
    }

    /// Unit loads at these ports.
    fn loads(&self, ports: Range<usize>) -> Mat<Complex> {
        let mut loads = Mat::zeros(self.system.size(), ports.len());
        for (column, port) in ports.enumerate() {
            for (dof, weight) in sparse::row(&self.system.ports, port) {
                loads[(dof, column)] = weight.into();
            }
        }
        loads
    }

    fn harmonic(&self, h: f64, omega: f64, free: Option<FreeMode>) -> Result<Matrices> {
        let system = &self.system;
        let xi = free.map_or(0.0, |free| free.xi);
        let force = system.port_layout().load();
        let ports = system.ports.rows();
        let frequency = h * omega;
        let inertia =
            if h == 0.0 && self.is_free { MEAN_REGULARISATION * omega * omega } else { 0.0 };
        let mut stiffness = system.dynamic_stiffness(frequency, omega);
        stiffness.matrices.push((&system.mass, Complex::new(inertia, -frequency * xi)));
        let mut loads = self.loads(0..ports);
        if let Some(free) = free {
            for (load, &weight) in loads.col_as_slice_mut(force).iter_mut().zip(&self.modal_port) {
                *load = weight.into();
            }
            if h == 1.0 {
                stiffness.outer_products.push((&self.modal_port, Complex::new(0.0, free.kappa)));
            }
        }
        let motion = stiffness.solve(&loads)?;
        let mut receptance = product(&system.ports, &motion);
        // The force's port is read as it is loaded, which for a free mode is not as P has it.
        receptance
            .subrows_mut(force, 1)
            .copy_from(dense::product(loads.subcols(force, 1).transpose(), motion.as_ref()));

        // Xᵀ M X and Xᵀ C X, and from them dR for -dZ = a M + b C.
        let [mass, mut damping] = [&system.mass, &self.damping]
            .map(|matrix| dense::product(motion.transpose(), product(matrix, &motion).as_ref()));
        for ModalTerm { correction, port, .. } in &system.damping.modal {
            let port = Mat::from_fn(1, port.len(), |_, dof| Complex::from(port[dof]));
            let coordinates = dense::product(port.as_ref(), motion.as_ref());
            damping += faer::Scale(Complex::from(correction.viscous))
                * dense::product(coordinates.transpose(), coordinates.as_ref());
        }
        let slope = |a: Complex, b: Complex| {
            Mat::from_fn(ports, ports, |i, j| a * mass[(i, j)] + b * damping[(i, j)])
        };
        let by_frequency = slope(Complex::new(2.0 * h * frequency, h * xi), Complex::new(0.0, -h));
        let by_damping = slope(Complex::new(0.0, frequency), Complex::ZERO);
        Ok(Matrices { receptance, by_frequency, by_damping })
    }
}

/// The largest relative error of the receptance of `data` at the frequency of mode `column`, against
/// a direct solve. It is taken at the joints and at the other ports, under the load and under the
/// joint forces that let the mode slip.
pub(crate) fn deviation_from_direct(
    system: &System,
    data: Arc<ModalData>,
    column: usize,
) -> Result<f64> {
    let omega = data.eigenvalues[column].sqrt();
    let layout = system.port_layout();
    let stiffnesses = joint::row_stiffnesses(&system.joints);
    let mut patterns = vec![vec![0.0; layout.inputs()]; 2];
    patterns[0][layout.load()] = 1.0;
    for (row, stiffness) in stiffnesses.iter().enumerate() {
        patterns[1][row] = stiffness * data.shapes[(row, column)];
    }
    let mut loads = Mat::zeros(system.size(), patterns.len());
    for (index, pattern) in patterns.iter().enumerate() {
        sparse::add_transposed(loads.col_as_slice_mut(index), 1.0, &system.ports, pattern);
    }
    let loads =
        Mat::from_fn(loads.nrows(), loads.ncols(), |dof, index| Complex::from(loads[(dof, index)]));
    let exact = product(&system.ports, &system.dynamic_stiffness(omega, omega).solve(&loads)?);
    let basis = super::on_fixed_base(data);
    let operator = basis.at(&[1], omega, None)?;
    // Joint rows are weighted so that slips and rotations count by their energy.
    let length = |values: &[Complex], ports: Range<usize>| {
        ports
            .map(|port| stiffnesses.get(port).unwrap_or(&1.0) * values[port].norm_sqr())
            .sum::<f64>()
            .sqrt()
    };
    let mut errors = Vec::new();
    for (index, pattern) in patterns.iter().enumerate() {
        let pairs: Vec<f64> = pattern.iter().flat_map(|&load| [load, 0.0]).collect();
        let exact = exact.col_as_slice(index);
        let approximate = as_complex(&operator.apply(Product::Exact, &pairs));
        let difference: Vec<Complex> = approximate.iter().zip(exact).map(|(a, b)| a - b).collect();
        for ports in [layout.joints(), layout.inputs()..exact.len()] {
            let size = length(exact, ports.clone());
            errors.extend((size > 0.0).then(|| length(&difference, ports) / size));
        }
    }
    Ok(vector::maximum(errors))
}

impl Receptance for DirectReceptance {
    fn forced(&self, omega: f64) -> Result<Vec<Complex>> {
        let force = self.system.port_layout().load();
        let motion =
            self.system.dynamic_stiffness(omega, omega).solve(&self.loads(force..force + 1))?;
        Ok(product(&self.system.ports, &motion).col_as_slice(0).to_vec())
    }

    fn at(
        &self,
        harmonics: &[usize],
        omega: f64,
        free: Option<FreeMode>,
    ) -> Result<Box<dyn Operator + '_>> {
        let bytes = BYTES_PER_ENTRY * self.system.size() as f64 * self.system.ports.rows() as f64;
        if bytes > UNCHECKED_BYTES {
            limits::check_memory(
                bytes,
                "direct solves for every joint",
                "leave `frf.direct` unset, or use fewer joints",
            )?;
        }
        let harmonics = harmonics
            .iter()
            .map(|&h| self.harmonic(h as f64, omega, free))
            .collect::<Result<_>>()?;
        Ok(Box::new(DirectOperator { joints: self.system.joint_rows(), harmonics }))
    }
}

impl Operator for DirectOperator {
    fn apply(&self, product: Product, loads: &[f64]) -> Vec<f64> {
        let every_port = self.harmonics[0].receptance.nrows();
        let ports = if product == Product::Fast { self.joints } else { every_port };
        let slots = self.harmonics.len();
        let mut response = vec![Complex::ZERO; ports * slots];
        for (index, &[re, im]) in loads.as_chunks::<2>().0.iter().enumerate() {
            let loaded_port = index / slots;
            let slot = index % slots;
            let column = self.harmonics[slot].of(product).col_as_slice(loaded_port);
            for (sum, entry) in response.iter_mut().skip(slot).step_by(slots).zip(column) {
                *sum += entry * Complex::new(re, im);
            }
        }
        response.iter().flat_map(|value| [value.re, value.im]).collect()
    }

    fn local(&self, slot: usize, row: usize, column: usize) -> Complex {
        self.harmonics[slot].receptance[(row, column)]
    }

    fn sensor_row(&self, slot: usize, port: usize) -> Vec<Complex> {
        (0..self.joints).map(|column| self.local(slot, port, column)).collect()
    }

    fn dense(&self, slot: usize) -> Mat<Complex> {
        self.harmonics[slot].receptance.submatrix(0, 0, self.joints, self.joints).to_owned()
    }
}
