//! The receptance from [`ModalData`], for proportional damping.
//!
//! The dynamic stiffness is then Z = c K - m M = c (K - μM), with complex factors c and m that
//! depend on ω alone, and μ = m / c. So the undamped modes and their remainder give
//!
//! R(ω) = V diag(1 / (cλ - m)) Vᵀ + R0 / c + R1 (μ - σ) / c.
//!
//! V holds the modes at the ports and λ their eigenvalues. R0 and R1 are the value and the slope at
//! the shift σ of what they leave out. Only the scalar weights change with ω and the harmonic, so
//! every harmonic goes through the same real matrices at once. This is the residual flexibility
//! of MacNeal (1971) with the second-order term of Rubin (1975). A mode with a damping ratio of its
//! own has that in its denominator.

use super::data::ModalData;
use super::{FreeMode, Operator, Product, Receptance, weighted};
use crate::error::Result;
use crate::numerics::thin::{Packed, Scalar};
use crate::numerics::{Complex, dense};
use crate::system::DynamicFactors;
use faer::Mat;
use std::sync::Arc;

pub(crate) struct ModalReceptance {
    pub data: Arc<ModalData>,
    /// For residuals.
    exact: Matrices<f64, 8>,
    /// For Krylov iterations and slopes, whose time goes into reading the matrices.
    fast: Matrices<f32, 16>,
}

/// Packed for products with a few columns, in panels of `H` rows.
struct Matrices<T, const H: usize> {
    /// V, and Vᵀ for the ports that take loads.
    shapes: Packed<T, H>,
    transposed_shapes: Packed<T, H>,
    /// R0 and R1.
    remainders: [Option<Packed<T, H>>; 2],
}

/// What multiplies each term of R at each harmonic.
struct Weights {
    /// `[mode][slot]`, where a slot is a harmonic's place in its list.
    modal: Vec<Complex>,
    /// For R0 and R1, `[slot]`.
    remainders: [Vec<Complex>; 2],
}

/// The frequencies at which R is wanted.
struct Frequencies {
    harmonics: Vec<usize>,
    omega: f64,
    free_mode: Option<FreeMode>,
}

struct ModalOperator<'a> {
    receptance: &'a ModalReceptance,
    frequencies: Frequencies,
    weights: Weights,
}

impl<T: Scalar, const H: usize> Matrices<T, H> {
    fn new(data: &ModalData) -> Self {
        let at_inputs = data.shapes.subrows(0, data.port_layout().inputs());
        Self {
            shapes: Packed::new(data.shapes.as_ref()),
            transposed_shapes: Packed::new(at_inputs.transpose()),
            remainders: data.remainders().map(|matrix| Some(Packed::new(matrix?.as_ref()))),
        }
    }

    /// R `loads`, at the first `ports` ports.
    fn apply(
        &self,
        operator: &ModalOperator<'_>,
        weights: &Weights,
        mut loads: &[f64],
        ports: usize,
    ) -> Vec<f64> {
        let width = 2 * operator.frequencies.harmonics.len();
        let load_port = operator.receptance.data.port_layout().load() * width;
        // In free vibration the load's port is the coordinate of one mode.
        let free_mode = operator.frequencies.free_mode.map(|free| free.mode * width);

        let mut modal_loads = vec![0.0; 2 * weights.modal.len()];
        if let Some(free_mode) = free_mode {
            let (on_joints, on_mode) = loads.split_at(load_port);
            modal_loads[free_mode..][..on_mode.len()].copy_from_slice(on_mode);
            loads = on_joints;
        }
        self.transposed_shapes.add_product(loads, width, &mut modal_loads);
        let coordinates = weighted(&modal_loads, weights.modal.iter().copied());

        let mut response = vec![0.0; ports * width];
        self.shapes.add_product(&coordinates, width, &mut response);
        for (matrix, weights) in self.remainders.iter().zip(&weights.remainders) {
            if let Some(matrix) = matrix {
                let loads = weighted(loads, weights.iter().copied().cycle());
                matrix.add_product(&loads, width, &mut response);
            }
        }
        if let Some(free_mode) = free_mode
            && let Some(at_port) = response.get_mut(load_port..load_port + width)
        {
            at_port.copy_from_slice(&coordinates[free_mode..][..width]);
        }
        response
    }
}

/// g = 1 / z with z = cλ - m + `added`, or with `slopes` its derivative -g² z'.
fn modal_weight(
    factors: DynamicFactors,
    slopes: Option<DynamicFactors>,
    eigenvalue: f64,
    added: Added,
) -> Complex {
    let g = (factors.of_mode(eigenvalue) + added.impedance).inv();
    match slopes {
        None => g,
        Some(slopes) => -g * g * (slopes.of_mode(eigenvalue) + added.slope),
    }
}

/// On one mode: by a damping ratio of its own, or for a [`FreeMode`].
#[derive(Clone, Copy, Default)]
struct Added {
    impedance: Complex,
    slope: Complex,
}

/// a = 1 / c and b = (m / c - σ) / c, or with `slopes` their derivatives.
fn remainder_weights(
    factors: DynamicFactors,
    slopes: Option<DynamicFactors>,
    shift: f64,
) -> [Complex; 2] {
    let DynamicFactors { stiffness: c, mass: m } = factors;
    let a = c.inv();
    let b = (m / c - shift) / c;
    let Some(DynamicFactors { stiffness: dc, mass: dm }) = slopes else { return [a, b] };
    let mu_slope = a * (dm - m * a * dc);
    [-dc * a * a, a * (mu_slope - dc * b)]
}

impl ModalReceptance {
    pub fn new(data: Arc<ModalData>) -> Self {
        let (exact, fast) = rayon::join(|| Matrices::new(&data), || Matrices::new(&data));
        Self { data, exact, fast }
    }

    /// Those of R, or of the derivative of R that `product` names.
    fn weights(&self, frequencies: &Frequencies, product: Product) -> Weights {
        let data = &self.data;
        let &Frequencies { ref harmonics, omega, free_mode } = frequencies;
        let damping =
            data.proportional.less_mass_proportional(free_mode.map_or(0.0, |free| free.xi));
        let mut modal = vec![Complex::ZERO; data.eigenvalues.len() * harmonics.len()];
        let mut remainders = [Vec::new(), Vec::new()];
        for (slot, &harmonic) in harmonics.iter().enumerate() {
            let h = harmonic as f64;
            let factors = damping.dynamic_factors(h * omega);
            let slopes = product.factor_slopes(damping, h, omega);
            let mut added = vec![Added::default(); data.eigenvalues.len()];
            for correction in &data.corrections {
                let rate = if product == Product::FrequencySlope { h } else { 0.0 };
                added[correction.column] = Added {
                    impedance: correction.impedance(h * omega),
                    slope: Complex::new(0.0, rate * correction.viscous),
                };
            }
            if let Some(free) = free_mode.filter(|_| harmonic == 1) {
                added[free.mode].impedance.im += free.kappa;
            }
            for mode in data.modes_moved_by(harmonic) {
                modal[mode * harmonics.len() + slot] =
                    modal_weight(factors, slopes, data.eigenvalues[mode], added[mode]);
            }
            let [of_value, of_slope] = remainder_weights(factors, slopes, data.shift);
            remainders[0].push(of_value);
            remainders[1].push(of_slope);
        }
        Weights { modal, remainders }
    }

    fn remainder_entry(
        &self,
        weights: &Weights,
        slot: usize,
        row: usize,
        column: usize,
    ) -> Complex {
        let terms = self.data.remainders().into_iter().zip(&weights.remainders);
        terms.filter_map(|(matrix, weights)| Some(weights[slot] * matrix?[(row, column)])).sum()
    }
}

impl Receptance for ModalReceptance {
    fn forced(&self, omega: f64) -> Result<Vec<Complex>> {
        let frequencies = Frequencies { harmonics: vec![1], omega, free_mode: None };
        let weights = self.weights(&frequencies, Product::Exact);
        let shapes = &self.data.shapes;
        let load = self.data.port_layout().load();
        let of_remainder = |port: usize| self.remainder_entry(&weights, 0, port, load);
        let mut response: Vec<Complex> = (0..shapes.nrows()).map(of_remainder).collect();
        for (mode, weight) in weights.modal.iter().enumerate() {
            let coordinate = weight * shapes[(load, mode)];
            for (sum, shape) in response.iter_mut().zip(shapes.col_as_slice(mode)) {
                *sum += coordinate * shape;
            }
        }
        Ok(response)
    }

    fn at(
        &self,
        harmonics: &[usize],
        omega: f64,
        free_mode: Option<FreeMode>,
    ) -> Result<Box<dyn Operator + '_>> {
        let frequencies = Frequencies { harmonics: harmonics.to_vec(), omega, free_mode };
        let weights = self.weights(&frequencies, Product::Exact);
        Ok(Box::new(ModalOperator { receptance: self, frequencies, weights }))
    }
}

impl Operator for ModalOperator<'_> {
    fn apply(&self, product: Product, loads: &[f64]) -> Vec<f64> {
        let ModalReceptance { data, exact, fast } = self.receptance;
        match product {
            Product::Exact => exact.apply(self, &self.weights, loads, data.shapes.nrows()),
            Product::Fast => fast.apply(self, &self.weights, loads, data.joints),
            Product::FrequencySlope | Product::DampingSlope => {
                let slopes = self.receptance.weights(&self.frequencies, product);
                fast.apply(self, &slopes, loads, data.shapes.nrows())
            }
        }
    }

    fn local(&self, slot: usize, row: usize, column: usize) -> Complex {
        self.receptance.remainder_entry(&self.weights, slot, row, column)
    }

    fn sensor_row(&self, slot: usize, port: usize) -> Vec<Complex> {
        let data = &self.receptance.data;
        let mut row: Vec<Complex> =
            (0..data.joints).map(|column| self.local(slot, port, column)).collect();
        let weights =
            self.weights.modal.iter().skip(slot).step_by(self.frequencies.harmonics.len());
        for (mode, weight) in weights.enumerate() {
            let shape = data.shapes.col_as_slice(mode);
            for (sum, at_joint) in row.iter_mut().zip(shape) {
                *sum += weight * (shape[port] * at_joint);
            }
        }
        row
    }

    fn dense(&self, slot: usize) -> Mat<Complex> {
        let data = &self.receptance.data;
        let shapes = data.shapes.subrows(0, data.joints);
        let slots = self.frequencies.harmonics.len();
        // V diag(g) Vᵀ, for the real or the imaginary part of g.
        let modal_sum = |part: fn(Complex) -> f64| {
            let weighted = Mat::from_fn(shapes.ncols(), data.joints, |mode, row| {
                part(self.weights.modal[mode * slots + slot]) * shapes[(row, mode)]
            });
            dense::product(shapes, weighted.as_ref())
        };
        let real = modal_sum(|weight| weight.re);
        let imaginary = modal_sum(|weight| weight.im);
        Mat::from_fn(data.joints, data.joints, |row, column| {
            Complex::new(real[(row, column)], imaginary[(row, column)])
                + self.local(slot, row, column)
        })
    }
}
