//! The receptance on a [`Ritz`] basis, for damping that couples the modes.
//!
//! With q the modal coordinates, w those of the static vectors, and N = ωC + D the rest of the
//! damping, the dynamic stiffness is
//!
//! [diag(z) + i N_qq,  i N_qw         ] [q]
//! [i N_wq,            diag(1 / g) - E] [w],    1 / g = c + i ν,    E = (m - cσ) M_ww - i (N_ww - diag ν).
//!
//! c and m are the factors of the proportional part, z its impedance on each mode, and ν the
//! diagonal of N_ww. Eliminating w leaves a [`ModalBlock`] of the size of q to solve. E is small
//! below the highest mode, and enters to first order, as in Rubin's (1975) remainder.

use super::modal_block::{LowRankDamping, ModalBlock};
use super::ritz::{Projected, Ritz};
use super::{FreeMode, ModalData, Operator, Product, Receptance, Remainder, as_complex, weighted};
use crate::error::Result;
use crate::numerics::dense;
use crate::numerics::thin::{Packed, Scalar};
use crate::numerics::{Complex, vector};
use crate::system::{DynamicFactors, ProportionalDamping};
use faer::{Mat, MatRef};
use std::sync::Arc;

pub(super) struct CoupledReceptance {
    data: Arc<ModalData>,
    ritz: Arc<Ritz>,
    exact: Matrices<f64, 8>,
    fast: Matrices<f32, 16>,
    /// The columns of W that are damped, transposed so that each port's values lie together.
    damped_statics: Mat<f64>,
    low_rank: Option<LowRankDamping>,
}

struct Matrices<T, const H: usize> {
    /// [V W], and its transpose.
    vectors: Packed<T, H>,
    transposed_vectors: Packed<T, H>,
    mass: Option<Packed<T, H>>,
    /// N_qw and N_wq, of C and of D.
    onto_modes: [Option<Packed<T, H>>; 2],
    onto_statics: [Option<Packed<T, H>>; 2],
    /// C, for the slope by ω.
    viscous: Option<Packed<T, H>>,
    /// C_ww less its diagonal, if there is a D too. N_ww less its own is ω - ω₀ times that.
    off_diagonal: Option<Packed<T, H>>,
    /// What a truncation has changed in a reduced model's residual flexibility.
    truncation: Option<Packed<T, H>>,
}

/// The dynamic stiffness at one harmonic.
struct Slot {
    harmonic: f64,
    factors: DynamicFactors,
    /// Of i C and of i D in Z: the harmonic's frequency and one, or nothing for the mean.
    rates: [f64; 2],
    /// g
    compliances: Vec<Complex>,
    /// The modes before this one stay at rest.
    first_mode: usize,
    modal: ModalBlock,
}

struct CoupledOperator<'a> {
    receptance: &'a CoupledReceptance,
    omega: f64,
    proportional: ProportionalDamping,
    free_mode: Option<FreeMode>,
    slots: Vec<Slot>,
}

/// Solves for several columns of loads at once, each at the harmonic of its own slot.
struct Solver<'a, T, const H: usize> {
    operator: &'a CoupledOperator<'a>,
    matrices: &'a Matrices<T, H>,
    columns: Vec<&'a Slot>,
}

impl<T: Scalar, const H: usize> Matrices<T, H> {
    fn new(data: &ModalData, ritz: &Ritz) -> Self {
        let modes = data.eigenvalues.len();
        let damped = ritz.damped_statics;
        let vectors = faer::concat![[&data.shapes, &ritz.statics]];
        let rests = [&ritz.viscous, &ritz.hysteretic]
            .map(|rest| rest.as_ref().map(|Projected(matrix)| matrix));
        let off_diagonal =
            rests[0].filter(|_| ritz.hysteretic.is_some()).map(|viscous| {
                Mat::from_fn(damped, damped, |i, j| {
                    if i == j { 0.0 } else { viscous[(modes + i, modes + j)] }
                })
            });
        let truncation =
            data.value.as_ref().filter(|_| ritz.mass.is_none()).map(|Remainder(value)| {
                let at_inputs = ritz.statics.subrows(0, value.ncols());
                value - dense::product(ritz.statics.as_ref(), at_inputs.transpose())
            });
        let packed = |matrix: &Mat<f64>| Packed::new(matrix.as_ref());
        Self {
            vectors: packed(&vectors),
            transposed_vectors: Packed::new(vectors.transpose()),
            mass: ritz.mass.as_ref().map(|Projected(mass)| packed(mass)),
            onto_modes: rests
                .map(|rest| Some(Packed::new(rest?.submatrix(0, modes, modes, damped)))),
            onto_statics: rests
                .map(|rest| Some(Packed::new(rest?.submatrix(modes, 0, damped, modes)))),
            viscous: rests[0].map(|viscous| {
                Packed::new(viscous.submatrix(0, 0, modes + damped, modes + damped))
            }),
            off_diagonal: off_diagonal.as_ref().map(packed),
            truncation: truncation.as_ref().map(packed),
        }
    }
}

impl CoupledReceptance {
    pub fn new(data: Arc<ModalData>, ritz: Arc<Ritz>) -> Self {
        let (exact, fast) =
            rayon::join(|| Matrices::new(&data, &ritz), || Matrices::new(&data, &ritz));
        let damped_statics = ritz.statics.subcols(0, ritz.damped_statics).transpose().to_owned();
        let low_rank = LowRankDamping::of(&ritz, data.eigenvalues.len());
        Self { data, ritz, exact, fast, damped_statics, low_rank }
    }

    /// `free_mode` is given where its impedance is to be added.
    fn slot(
        &self,
        proportional: ProportionalDamping,
        harmonic: usize,
        omega: f64,
        free_mode: Option<FreeMode>,
    ) -> Slot {
        let Self { data, ritz, .. } = self;
        let modes = data.eigenvalues.len();
        let frequency = harmonic as f64 * omega;
        let factors = proportional.dynamic_factors(frequency);
        let loss =
            |row, column| if harmonic == 0 { 0.0 } else { ritz.loss(frequency, row, column) };
        let compliances: Vec<Complex> = (modes..ritz.size())
            .map(|vector| (factors.stiffness + Complex::new(0.0, loss(vector, vector))).inv())
            .collect();
        let first_mode = data.modes_moved_by(harmonic).start;
        let mut impedances: Vec<Complex> =
            data.eigenvalues.iter().map(|&eigenvalue| factors.of_mode(eigenvalue)).collect();
        impedances[..first_mode].fill(Complex::ONE);
        for correction in &data.corrections {
            impedances[correction.column] += correction.impedance(frequency);
        }
        if let Some(free) = free_mode {
            impedances[free.mode].im += free.kappa;
        }
        let modal =
            ModalBlock::new(ritz, self.low_rank.as_ref(), frequency, impedances, &compliances);
        let rates = [frequency, f64::from(harmonic > 0)];
        Slot { harmonic: harmonic as f64, factors, rates, compliances, first_mode, modal }
    }
}

impl Receptance for CoupledReceptance {
    fn forced(&self, omega: f64) -> Result<Vec<Complex>> {
        let mut loads = vec![0.0; 2 * self.data.joints];
        loads.extend([1.0, 0.0]);
        Ok(as_complex(&self.at(&[1], omega, None)?.apply(Product::Exact, &loads)))
    }

    fn at(
        &self,
        harmonics: &[usize],
        omega: f64,
        free_mode: Option<FreeMode>,
    ) -> Result<Box<dyn Operator + '_>> {
        let xi = free_mode.map_or(0.0, |free| free.xi);
        let proportional = self.data.proportional.less_mass_proportional(xi);
        let slot = |&harmonic: &usize| {
            self.slot(proportional, harmonic, omega, free_mode.filter(|_| harmonic == 1))
        };
        let slots = harmonics.iter().map(slot).collect();
        Ok(Box::new(CoupledOperator { receptance: self, omega, proportional, free_mode, slots }))
    }
}

impl<T: Scalar, const H: usize> Solver<'_, T, H> {
    fn width(&self) -> usize {
        2 * self.columns.len()
    }

    /// Where w starts among the coordinates.
    fn statics_start(&self) -> usize {
        self.operator.receptance.data.eigenvalues.len() * self.width()
    }

    /// target += matrix x, with each column of x times its slot's `weight`.
    fn add_weighted(
        &self,
        matrix: &Option<Packed<T, H>>,
        x: &[f64],
        weight: impl Fn(&Slot) -> Complex,
        target: &mut [f64],
    ) {
        let Some(matrix) = matrix else { return };
        let weights: Vec<Complex> = self.columns.iter().map(|slot| weight(slot)).collect();
        let used = &x[..x.len().min(matrix.columns() * self.width())];
        matrix.add_product(&weighted(used, weights.iter().copied().cycle()), self.width(), target);
    }

    /// target -= i N x, for one block of N.
    fn subtract_damping(&self, blocks: &[Option<Packed<T, H>>; 2], x: &[f64], target: &mut [f64]) {
        for (kind, block) in blocks.iter().enumerate() {
            self.add_weighted(block, x, |slot| Complex::new(0.0, -slot.rates[kind]), target);
        }
    }

    /// diag(g) `loads`
    fn static_motion(&self, loads: &[f64]) -> Vec<f64> {
        let mut motion = loads.to_vec();
        for (vector, row) in motion.chunks_exact_mut(self.width()).enumerate() {
            for (pair, slot) in row.as_chunks_mut::<2>().0.iter_mut().zip(&self.columns) {
                let value = slot.compliances[vector] * Complex::new(pair[0], pair[1]);
                *pair = [value.re, value.im];
            }
        }
        motion
    }

    /// The coordinates under `loads` on them, without E.
    fn eliminate(&self, mut loads: Vec<f64>) -> Vec<f64> {
        let (on_modes, on_statics) = loads.split_at_mut(self.statics_start());
        let damped = self.operator.receptance.ritz.damped_statics * self.width();
        self.subtract_damping(
            &self.matrices.onto_modes,
            &self.static_motion(&on_statics[..damped]),
            on_modes,
        );
        let modes = on_modes.len() / self.width();
        let (pairs, _) = on_modes.as_chunks_mut::<2>();
        let mut first = 0;
        for alike in self.columns.chunk_by(|a, b| std::ptr::eq(*a, *b)) {
            let place = |mode: usize, column: usize| mode * self.columns.len() + first + column;
            let solved = alike[0].modal.solve(Mat::from_fn(modes, alike.len(), |mode, column| {
                let [re, im] = pairs[place(mode, column)];
                if mode < alike[0].first_mode { Complex::ZERO } else { Complex::new(re, im) }
            }));
            for column in 0..alike.len() {
                for (mode, value) in solved.col_as_slice(column).iter().enumerate() {
                    pairs[place(mode, column)] = [value.re, value.im];
                }
            }
            first += alike.len();
        }
        self.subtract_damping(&self.matrices.onto_statics, on_modes, on_statics);
        on_statics.copy_from_slice(&self.static_motion(on_statics));
        loads
    }

    /// Z⁻¹ `loads`, on the coordinates.
    fn solve(&self, loads: Vec<f64>) -> Vec<f64> {
        let CoupledReceptance { data, ritz, .. } = self.operator.receptance;
        let mut coordinates = self.eliminate(loads);
        let statics = &coordinates[self.statics_start()..];
        let mut neglected = vec![0.0; coordinates.len()];
        let on_statics = &mut neglected[self.statics_start()..];
        self.add_weighted(
            &self.matrices.mass,
            statics,
            |slot| -slot.factors.of_mode(data.shift),
            on_statics,
        );
        let detuning =
            |slot: &Slot| Complex::new(0.0, slot.rates[1] * ritz.reference_omega - slot.rates[0]);
        self.add_weighted(&self.matrices.off_diagonal, statics, detuning, on_statics);
        vector::add_scaled(&mut coordinates, 1.0, &self.eliminate(neglected));
        coordinates
    }

    /// -Z' `coordinates`, for the derivative that `product` names.
    fn slope_loads(&self, product: Product, coordinates: &[f64]) -> Vec<f64> {
        let CoupledOperator { receptance, omega, proportional, .. } = self.operator;
        let data = &receptance.data;
        let unchanged = DynamicFactors { stiffness: Complex::ZERO, mass: Complex::ZERO };
        let slopes = |slot: &Slot| {
            product.factor_slopes(*proportional, slot.harmonic, *omega).unwrap_or(unchanged)
        };
        let viscous_slope = |slot: &Slot| {
            Complex::new(0.0, if product == Product::FrequencySlope { -slot.harmonic } else { 0.0 })
        };
        let mut diagonal = Vec::with_capacity(coordinates.len() / 2);
        for vector in 0..receptance.ritz.size() {
            diagonal.extend(self.columns.iter().map(|slot| match data.eigenvalues.get(vector) {
                Some(&eigenvalue) => -slopes(slot).of_mode(eigenvalue),
                None => -slopes(slot).stiffness,
            }));
        }
        for correction in &data.corrections {
            let of_mode = &mut diagonal[correction.column * self.columns.len()..];
            for (entry, slot) in of_mode.iter_mut().zip(&self.columns) {
                *entry += correction.viscous * viscous_slope(slot);
            }
        }
        let mut loads = weighted(coordinates, diagonal.into_iter());
        self.add_weighted(&self.matrices.viscous, coordinates, viscous_slope, &mut loads);
        let start = self.statics_start();
        self.add_weighted(
            &self.matrices.mass,
            &coordinates[start..],
            |slot| -slopes(slot).of_mode(data.shift),
            &mut loads[start..],
        );
        loads
    }

    /// The `product` with `loads` on the first ports, at the first `ports` ports.
    fn apply(&self, product: Product, mut loads: &[f64], ports: usize) -> Vec<f64> {
        let width = self.width();
        let receptance = self.operator.receptance;
        let load_port = receptance.data.port_layout().load() * width;
        let mut on_coordinates = vec![0.0; receptance.ritz.size() * width];
        // In free vibration the load's port is the coordinate of one mode.
        let free_mode = self.operator.free_mode.map(|free| free.mode * width);
        if let Some(free_mode) = free_mode {
            let (on_joints, on_mode) = loads.split_at(load_port);
            on_coordinates[free_mode..][..on_mode.len()].copy_from_slice(on_mode);
            loads = on_joints;
        }
        self.matrices.transposed_vectors.add_product(loads, width, &mut on_coordinates);
        let mut coordinates = self.solve(on_coordinates);
        let mut response = vec![0.0; ports * width];
        if matches!(product, Product::Exact | Product::Fast) {
            self.add_weighted(
                &self.matrices.truncation,
                loads,
                |slot| slot.factors.stiffness.inv(),
                &mut response,
            );
        } else {
            coordinates = self.solve(self.slope_loads(product, &coordinates));
        }
        self.matrices.vectors.add_product(&coordinates, width, &mut response);
        if let Some(free_mode) = free_mode
            && let Some(at_port) = response.get_mut(load_port..load_port + width)
        {
            at_port.copy_from_slice(&coordinates[free_mode..][..width]);
        }
        response
    }
}

impl CoupledOperator<'_> {
    fn exact<'s>(&'s self, columns: Vec<&'s Slot>) -> Solver<'s, f64, 8> {
        Solver { operator: self, matrices: &self.receptance.exact, columns }
    }
}

impl Operator for CoupledOperator<'_> {
    fn apply(&self, product: Product, loads: &[f64]) -> Vec<f64> {
        let data = &self.receptance.data;
        let columns = self.slots.iter().collect();
        if product == Product::Exact {
            return self.exact(columns).apply(product, loads, data.shapes.nrows());
        }
        let ports = if product == Product::Fast { data.joints } else { data.shapes.nrows() };
        Solver { operator: self, matrices: &self.receptance.fast, columns }
            .apply(product, loads, ports)
    }

    /// W diag(g) Wᵀ, which is R0 / c but for the vectors that are damped.
    fn local(&self, slot: usize, row: usize, column: usize) -> Complex {
        let Slot { factors, compliances, .. } = &self.slots[slot];
        let undamped = factors.stiffness.inv();
        let [first, second] =
            [row, column].map(|port| self.receptance.damped_statics.col_as_slice(port));
        let changes =
            first.iter().zip(second).zip(compliances).map(|((a, b), g)| (g - undamped) * (a * b));
        let [flexibility, _] = self.receptance.data.remainders();
        undamped * flexibility.map_or(0.0, |matrix| matrix[(row, column)])
            + changes.sum::<Complex>()
    }

    fn dense(&self, slot: usize) -> Mat<Complex> {
        let joints = self.receptance.data.joints;
        let mut unit_loads = vec![0.0; 2 * joints * joints];
        unit_loads.iter_mut().step_by(2 * joints + 2).for_each(|load| *load = 1.0);
        let response =
            self.exact(vec![&self.slots[slot]; joints]).apply(Product::Exact, &unit_loads, joints);
        MatRef::from_row_major_slice(&as_complex(&response), joints, joints).to_owned()
    }

    /// R is symmetric, so this is the joints' response to a load at the sensor.
    fn sensor_row(&self, slot: usize, port: usize) -> Vec<Complex> {
        let mut loads = vec![0.0; 2 * port];
        loads.extend([1.0, 0.0]);
        let solver = self.exact(vec![&self.slots[slot]]);
        as_complex(&solver.apply(Product::Exact, &loads, self.receptance.data.joints))
    }
}
