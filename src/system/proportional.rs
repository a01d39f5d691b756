//! Damping in proportion to the mass and the stiffness, which the undamped modes uncouple.

use crate::numerics::Complex;
use crate::numerics::sparse::{self, Sparse};
use serde::{Deserialize, Serialize};

/// Two vectors count as parallel when the sine of the angle between them, squared, is below these:
/// for M and K, and for the two terms of Rayleigh's ratio at the given frequencies.
const PARALLEL_MATRICES: f64 = 1e-9;
const PARALLEL_TERMS: f64 = 1e-10;

/// Rayleigh's C = α M + β K, and the hysteretic D = η K. Solvers see it only through what it does
/// to a mode, to the dynamic stiffness, or to a time step.
#[derive(Clone, Copy, Default, Debug, Serialize, Deserialize)]
pub(crate) struct ProportionalDamping {
    alpha: f64,
    beta: f64,
    /// η
    #[serde(default)]
    loss_factor: f64,
}

/// The factors c and m of the dynamic stiffness Z = c K - m M, or their derivatives.
#[derive(Clone, Copy)]
pub(crate) struct DynamicFactors {
    pub stiffness: Complex,
    pub mass: Complex,
}

impl DynamicFactors {
    /// φᵀ Z φ of a mass-normalised mode.
    pub fn of_mode(self, eigenvalue: f64) -> Complex {
        self.stiffness * eigenvalue - self.mass
    }
}

impl ProportionalDamping {
    pub fn rayleigh(alpha: f64, beta: f64) -> Self {
        Self { alpha, beta, loss_factor: 0.0 }
    }

    pub fn hysteretic(loss_factor: f64) -> Self {
        Self { loss_factor, ..Self::default() }
    }

    pub fn plus(self, more: Self) -> Self {
        Self {
            alpha: self.alpha + more.alpha,
            beta: self.beta + more.beta,
            loss_factor: self.loss_factor + more.loss_factor,
        }
    }

    /// With the β that loses as much as the loss factor does at `omega`.
    pub fn viscous_equivalent(self, omega: f64) -> Self {
        Self::rayleigh(self.alpha, self.beta + self.loss_factor / omega)
    }

    /// α M + β K
    pub fn matrix(self, mass: &Sparse, stiffness: &Sparse) -> Sparse {
        sparse::combine(self.alpha, mass, self.beta, stiffness)
    }

    /// The least-squares fit of ζ = α / 2ω + β ω / 2 to (ω, ζ) pairs. One pair is shared equally
    /// between the two terms. `None` if the frequencies coincide.
    pub fn fit(ratios: &[(f64, f64)]) -> Option<Self> {
        if let [(omega, ratio)] = *ratios {
            return Some(Self::rayleigh(ratio * omega, ratio / omega));
        }
        let sum = |term: fn(f64, f64) -> f64| {
            ratios.iter().map(|&(omega, ratio)| term(omega, ratio)).sum::<f64>()
        };
        let equations = NormalEquations {
            first: sum(|omega, _| 1.0 / (omega * omega)),
            mixed: ratios.len() as f64,
            second: sum(|omega, _| omega * omega),
            loads: [
                sum(|omega, ratio| 2.0 * ratio / omega),
                sum(|omega, ratio| 2.0 * ratio * omega),
            ],
        };
        equations.solve(PARALLEL_TERMS)
    }

    /// In the Frobenius norm.
    pub(super) fn nearest_to(matrix: &Sparse, mass: &Sparse, stiffness: &Sparse) -> Self {
        let inner = |a: &Sparse, b: &Sparse| {
            sparse::entries(a).filter_map(|(i, j, value)| Some(value * b.get(i, j)?)).sum::<f64>()
        };
        let equations = NormalEquations {
            first: inner(mass, mass),
            mixed: inner(mass, stiffness),
            second: inner(stiffness, stiffness),
            loads: [inner(mass, matrix), inner(stiffness, matrix)],
        };
        let of_mass_alone = Self::rayleigh(equations.loads[0] / equations.first, 0.0);
        equations.solve(PARALLEL_MATRICES).unwrap_or(of_mass_alone)
    }

    /// With any negative term set to zero; `None` if one takes more than `allowed` from 2ζ at `omega`.
    pub fn without_negative_terms(self, omega: f64, allowed: f64) -> Option<Self> {
        let is_negative = self.alpha / omega < -allowed || self.beta * omega < -allowed;
        (!is_negative).then(|| Self::rayleigh(self.alpha.max(0.0), self.beta.max(0.0)))
    }

    /// C - ξ M, with which a backbone makes up for the losses.
    pub fn less_mass_proportional(self, xi: f64) -> Self {
        Self { alpha: self.alpha - xi, ..self }
    }

    /// ζ = α / 2ω + β ω / 2 + η / 2
    pub fn ratio(self, omega: f64) -> f64 {
        self.alpha / (2.0 * omega) + self.beta * omega / 2.0 + self.loss_factor / 2.0
    }

    /// φᵀ C φ = α + β λ, and the η √λ that loses as much as D does at resonance.
    pub fn of_mode(self, eigenvalue: f64) -> f64 {
        self.alpha + self.beta * eigenvalue + self.loss_factor * eigenvalue.sqrt()
    }

    /// c = 1 + i (ωβ + η) and m = ω² - iωα. A steady load loses nothing.
    pub fn dynamic_factors(self, omega: f64) -> DynamicFactors {
        let loss_factor = if omega > 0.0 { self.loss_factor } else { 0.0 };
        DynamicFactors {
            stiffness: Complex::new(1.0, omega * self.beta + loss_factor),
            mass: Complex::new(omega * omega, -omega * self.alpha),
        }
    }

    /// The derivatives by ω of the factors at harmonic h, which are those at hω.
    pub fn dynamic_factor_slopes(self, h: f64, omega: f64) -> DynamicFactors {
        DynamicFactors {
            stiffness: Complex::new(0.0, h * self.beta),
            mass: Complex::new(2.0 * h * h * omega, -h * self.alpha),
        }
    }

    /// α, in 1/s: the rate at which a free body loses its velocity. For time integration.
    pub fn decay_rate(self) -> f64 {
        self.alpha
    }

    /// β, in s: the time by which a massless spring lags its load. For time integration.
    pub fn retardation_time(self) -> f64 {
        self.beta
    }

    pub fn loss_factor(self) -> f64 {
        self.loss_factor
    }
}

/// [first, mixed; mixed, second] (α, β) = loads
struct NormalEquations {
    first: f64,
    mixed: f64,
    second: f64,
    loads: [f64; 2],
}

impl NormalEquations {
    /// `None` if the determinant is below `least` times the product of the diagonal.
    fn solve(&self, least: f64) -> Option<ProportionalDamping> {
        let Self { first, mixed, second, loads: [on_alpha, on_beta] } = *self;
        let determinant = first * second - mixed * mixed;
        (determinant > least * first * second).then(|| ProportionalDamping {
            alpha: (second * on_alpha - mixed * on_beta) / determinant,
            beta: (first * on_beta - mixed * on_alpha) / determinant,
            loss_factor: 0.0,
        })
    }
}

#[test]
fn rayleigh_damping_passes_through_two_ratios() {
    let fitted = ProportionalDamping::fit(&[(150.0, 0.02), (650.0, 0.0075)]).unwrap();
    let ratio = |omega: f64| fitted.alpha / (2.0 * omega) + fitted.beta * omega / 2.0;
    assert!((ratio(150.0) - 0.02).abs() < 1e-15 && (ratio(650.0) - 0.0075).abs() < 1e-15);
    assert!(ProportionalDamping::fit(&[(150.0, 0.02), (150.0, 0.01)]).is_none());
}
