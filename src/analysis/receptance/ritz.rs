//! A Ritz basis for damping that is not proportional: the modes Φ, and static vectors Ψ.
//!
//! Ψ spans the residual motion G f under every load that the structure feels: those of the ports,
//! and those of the damping (residual attachment modes; Craig and Chang, 1977). A damping matrix N
//! that touches few rows can exert only its own columns. For any other the loads are N φ of the
//! lower modes, and the basis is an approximation.
//!
//! Ψ is scaled to a unit stiffness, and turned so that the damping is diagonal on it.

use super::remainder::{Condensation, Remainders};
use crate::error::Result;
use crate::limits;
use crate::numerics::dense::{self, stored};
use crate::numerics::sparse::{self, Row, Sparse};
use crate::numerics::vector;
use faer::{Mat, MatRef};
use serde::{Deserialize, Serialize};

/// A damping matrix with no more rows than this that are not zero has them all in the basis.
const MOST_DAMPED_ROWS: usize = 300;
/// Otherwise the modes up to this share of the highest frequency give the loads.
const LOADING_MODES: f64 = 1.0 / 3.0;
/// A combination of loads with less residual flexibility, as a share of their whole, is rounding.
const LEAST_FLEXIBILITY: f64 = 1e-9;
/// A static vector with less damping, relative to the most damped one, has none.
const LEAST_DAMPING: f64 = 1e-11;
/// Viscous and hysteretic damping cannot both be diagonal. Their sum is, at this share of the
/// highest mode's frequency, which is about where the response lies.
const REFERENCE_SHARE: f64 = 0.1;
/// For each degree of freedom of a dense load, and for each pair of vectors.
const BYTES_PER_LOAD_ENTRY: f64 = 64.0;
const BYTES_PER_PAIR: f64 = 160.0;

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Ritz {
    /// W = P Ψ
    #[serde(with = "stored")]
    pub statics: Mat<f64>,
    /// Ψᵀ M Ψ, with Ψᵀ (K - σM) Ψ = I. `None` in a reduced model, whose Ψ has no inertia.
    pub mass: Option<Projected>,
    /// The rest of C and the rest of D, on the modes and then Ψ.
    pub viscous: Option<Projected>,
    pub hysteretic: Option<Projected>,
    /// The ω₀ at which ω₀ C + D is diagonal on Ψ.
    pub reference_omega: f64,
    /// The damping leaves all but the first so many of Ψ alone.
    pub damped_statics: usize,
    /// Whether Ψ holds every load that the damping can exert.
    pub is_exact: bool,
}

/// A matrix on some vectors of the basis.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Projected(#[serde(with = "stored")] pub Mat<f64>);

/// The basis, and the remainders at the system's own ports, which come of the same solves.
pub(super) fn condense(condensation: &Condensation<'_>) -> Result<(Ritz, Remainders)> {
    let Condensation { system, modes, .. } = condensation;
    let rests = [&system.damping.general, &system.damping.hysteretic].map(Option::as_ref);
    let matrices: Vec<&Sparse> = rests.into_iter().flatten().collect();
    // The damping's loads are ports too, before the system's own.
    let mut rows = Vec::new();
    for matrix in &matrices {
        rows.extend(damping_loads(condensation, matrix)?);
    }
    let added = rows.len();
    let own_inputs = system.port_layout().inputs();
    let inputs = added + own_inputs;
    limits::check_memory(
        BYTES_PER_PAIR * (inputs * inputs) as f64,
        "the basis for this damping",
        "make fewer joints nonlinear",
    )?;
    rows.extend(
        (0..system.ports.rows()).map(|port| sparse::row(&system.ports, port).collect::<Row>()),
    );
    let ports = sparse::from_rows(system.size(), &rows);
    let Remainders { value, slope, damped } = condensation.onto(&ports, inputs, &matrices)?;

    let count = modes.values.len();
    let combinations = independent_loads(condensation, &ports, value.subrows(0, inputs))?;
    let mut blocks =
        (0..).map(|index| damped.subrows(index * (count + ports.rows()), count + inputs));
    let [viscous, hysteretic] = rests.map(|matrix| {
        let on_modes = sparse::multiply_dense(matrix?, &modes.vectors);
        let between_modes = dense::product(modes.vectors.transpose(), on_modes.as_ref());
        Some(projected(between_modes, blocks.next()?, &combinations))
    });
    let own = |matrix: &Mat<f64>| {
        matrix.submatrix(added, added, system.ports.rows(), own_inputs).to_owned()
    };
    let ritz = Ritz {
        statics: dense::product(value.subrows(added, system.ports.rows()), combinations.as_ref()),
        mass: Some(Projected(dense::congruence(
            &slope.subrows(0, inputs).to_owned(),
            &combinations,
        ))),
        viscous,
        hysteretic,
        reference_omega: REFERENCE_SHARE * modes.values.last().map_or(0.0, |value| value.sqrt()),
        damped_statics: combinations.ncols(),
        is_exact: matrices.iter().all(|matrix| damped_rows(matrix).count() <= MOST_DAMPED_ROWS),
    };
    let remainders = Remainders { value: own(&value), slope: own(&slope), damped: Mat::new() };
    let stiffness = Mat::identity(combinations.ncols(), combinations.ncols());
    Ok((ritz.diagonalised(&stiffness)?, remainders))
}

fn damped_rows(matrix: &Sparse) -> impl Iterator<Item = usize> {
    (0..matrix.rows()).filter(|&row| sparse::row(matrix, row).any(|(_, value)| value != 0.0))
}

fn damping_loads(condensation: &Condensation<'_>, matrix: &Sparse) -> Result<Vec<Row>> {
    if damped_rows(matrix).count() <= MOST_DAMPED_ROWS {
        return Ok(damped_rows(matrix).map(|row| sparse::row(matrix, row).collect()).collect());
    }
    let modes = condensation.modes;
    let highest = LOADING_MODES.powi(2) * modes.values.last().copied().unwrap_or(0.0);
    let count = modes.values.iter().filter(|&&value| modes.is_complete || value <= highest).count();
    limits::check_memory(
        BYTES_PER_LOAD_ENTRY * (count * matrix.rows()) as f64,
        "the basis for this damping",
        "use a coarser model",
    )?;
    let load = |mode: usize| {
        sparse::multiply(matrix, modes.vectors.col_as_slice(mode)).into_iter().enumerate().collect()
    };
    Ok((0..count).map(load).collect())
}

/// Combinations T of the loads, with Tᵀ R0 T = I. `flexibility` is R0 between them.
fn independent_loads(
    condensation: &Condensation<'_>,
    ports: &Sparse,
    flexibility: MatRef<'_, f64>,
) -> Result<Mat<f64>> {
    let modes = condensation.modes;
    let shapes = sparse::multiply_dense(ports, &modes.vectors);
    // Each load is measured by its whole flexibility, so that a remainder of mere rounding stays small.
    let scale = |port: usize| {
        let elastic = modes.zeros..modes.values.len();
        let of_modes: f64 =
            elastic.map(|mode| modes.inverses[mode] * shapes[(port, mode)].powi(2)).sum();
        let whole = of_modes + flexibility[(port, port)];
        if whole > 0.0 { whole.sqrt().recip() } else { 0.0 }
    };
    let size = flexibility.ncols();
    let scales: Vec<f64> = (0..size).map(scale).collect();
    let scaled = Mat::from_fn(size, size, |i, j| scales[i] * flexibility[(i, j)] * scales[j]);
    let (values, vectors) = dense::symmetric_eigen(scaled.as_ref())?;
    let dropped = values.partition_point(|&value| value < LEAST_FLEXIBILITY);
    Ok(Mat::from_fn(size, size - dropped, |port, kept| {
        scales[port] * vectors[(port, dropped + kept)] / values[dropped + kept].sqrt()
    }))
}

/// N on the whole basis, from Φᵀ N Φ and the rows of [`Remainders::damped`].
fn projected(
    between_modes: Mat<f64>,
    damped: MatRef<'_, f64>,
    combinations: &Mat<f64>,
) -> Projected {
    let count = between_modes.nrows();
    let (on_modes, on_loads) = damped.split_at_row(count);
    let coupling = dense::product(on_modes, combinations.as_ref());
    let between_statics = dense::congruence(&on_loads.to_owned(), combinations);
    let size = count + combinations.ncols();
    Projected(Mat::from_fn(size, size, |i, j| match (i.checked_sub(count), j.checked_sub(count)) {
        (None, None) => between_modes[(i, j)],
        (None, Some(j)) => coupling[(i, j)],
        (Some(i), None) => coupling[(j, i)],
        (Some(i), Some(j)) => between_statics[(i, j)],
    }))
}

impl Ritz {
    pub fn size(&self) -> usize {
        self.viscous
            .as_ref()
            .or(self.hysteretic.as_ref())
            .map_or(0, |Projected(matrix)| matrix.nrows())
    }

    fn mode_count(&self) -> usize {
        self.size() - self.statics.ncols()
    }

    /// An entry of ω C + D.
    pub fn loss(&self, omega: f64, row: usize, column: usize) -> f64 {
        let entry = |matrix: &Option<Projected>| {
            matrix.as_ref().map_or(0.0, |Projected(matrix)| matrix[(row, column)])
        };
        omega * entry(&self.viscous) + entry(&self.hysteretic)
    }

    /// With no static vectors, and as modes the columns of `map`, which combine the present vectors.
    pub fn on_vectors(&self, map: &Mat<f64>) -> Self {
        let changed = |matrix: &Option<Projected>| {
            matrix.as_ref().map(|Projected(matrix)| Projected(dense::congruence(matrix, map)))
        };
        Self {
            statics: Mat::zeros(self.statics.nrows(), 0),
            mass: None,
            viscous: changed(&self.viscous),
            hysteretic: changed(&self.hysteretic),
            damped_statics: 0,
            ..*self
        }
    }

    /// With the modes after the first `kept` as static vectors too, and all of those exact at the
    /// eigenvalue μ. `shapes` and `eigenvalues` are of all modes, and `shift` is σ.
    pub fn quasi_static(
        &self,
        shapes: &Mat<f64>,
        eigenvalues: &[f64],
        shift: f64,
        kept: usize,
        mu: f64,
    ) -> Result<Self> {
        let dropped = eigenvalues.len() - kept;
        let size = dropped + self.statics.ncols();
        // K - μM. A mode that lies below μ is no static vector at all, but must not stop the work.
        let mut stiffness = Mat::identity(size, size);
        for (index, eigenvalue) in eigenvalues[kept..].iter().enumerate() {
            stiffness[(index, index)] = (eigenvalue - mu).abs();
        }
        if let Some(Projected(mass)) = &self.mass {
            let mut of_statics =
                stiffness.submatrix_mut(dropped, dropped, mass.nrows(), mass.nrows());
            of_statics -= (mu - shift) * mass;
        }
        let statics =
            Mat::from_fn(shapes.nrows(), size, |port, column| match column.checked_sub(dropped) {
                Some(own) => self.statics[(port, own)],
                None => shapes[(port, kept + column)],
            });
        Self { statics, mass: None, reference_omega: mu.sqrt(), ..self.clone() }
            .diagonalised(&stiffness)
    }

    /// `stiffness` is that of the present static vectors.
    fn diagonalised(&self, stiffness: &Mat<f64>) -> Result<Self> {
        let modes = self.mode_count();
        let count = self.statics.ncols();
        let omega = self.reference_omega;
        let damping = Mat::from_fn(count, count, |i, j| self.loss(omega, modes + i, modes + j));
        let (values, vectors) = dense::generalised_eigen(&damping, stiffness)?;
        let mut order: Vec<usize> = (0..count).collect();
        order.sort_by(|&a, &b| values[b].abs().total_cmp(&values[a].abs()));
        let turn = Mat::from_fn(count, count, |i, j| vectors[(i, order[j])]);
        let mut map = Mat::identity(self.size(), self.size());
        map.submatrix_mut(modes, modes, count, count).copy_from(&turn);
        let mut turned = Self {
            statics: dense::product(self.statics.as_ref(), turn.as_ref()),
            mass: self
                .mass
                .as_ref()
                .map(|Projected(mass)| Projected(dense::congruence(mass, &turn))),
            ..self.on_vectors(&map)
        };
        let strength = |vector: usize| {
            vector::maximum(
                (0..self.size()).map(|row| turned.loss(omega, row, modes + vector).abs()),
            )
        };
        let strengths: Vec<f64> = (0..count).map(strength).collect();
        let least = LEAST_DAMPING * vector::maximum(strengths.iter().copied());
        turned.damped_statics =
            strengths.iter().rposition(|&own| own > least).map_or(0, |last| last + 1);
        Ok(turned)
    }
}
