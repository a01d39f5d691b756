//! A block Krylov space of a linear map A that the caller applies (Arnoldi, 1951).
//!
//! X is an orthonormal basis. The eigenvalues of H = Xᵀ A X approach those of A that can be reached
//! from the first block. An eigenvector y of H leaves the residual (A X - X H) y.

use super::{dense, vector};
use faer::{Mat, MatRef};

pub(crate) struct Arnoldi {
    /// X, and then the block that waits for its images.
    basis: Mat<f64>,
    /// A X
    images: Mat<f64>,
}

impl Arnoldi {
    /// The first block is the first `count` unit vectors.
    pub fn new(size: usize, count: usize) -> Self {
        Self { basis: Mat::identity(size, count), images: Mat::zeros(size, 0) }
    }

    /// The vectors to apply A to next. There are none once the space is closed under A.
    pub fn waiting(&self) -> MatRef<'_, f64> {
        self.basis.split_at_col(self.images.ncols()).1
    }

    /// `vectors` are the images of the waiting block, and then any others that the space should
    /// hold. What they add to it waits next, but for directions shorter than `negligible`.
    pub fn extend(&mut self, mut vectors: Mat<f64>, negligible: f64) {
        self.images = faer::concat![[&self.images, vectors.subcols(0, self.waiting().ncols())]];
        // Twice, since once leaves rounding that a short remainder would blow up.
        for _ in 0..2 {
            let overlaps = dense::product(self.basis.transpose(), vectors.as_ref());
            dense::add_product(vectors.as_mut(), -1.0, self.basis.as_ref(), overlaps.as_ref());
        }
        self.basis = faer::concat![[&self.basis, orthonormalised(&vectors, negligible)]];
    }

    /// Xᵀ `vectors`
    pub fn coordinates(&self, vectors: MatRef<'_, f64>) -> Mat<f64> {
        dense::product(self.basis.subcols(0, self.images.ncols()).transpose(), vectors)
    }

    /// H, and the Gram matrix of A X - X H.
    pub fn projection(&self) -> [Mat<f64>; 2] {
        let matrix = self.coordinates(self.images.as_ref());
        let mut rest = self.images.clone();
        let basis = self.basis.subcols(0, matrix.nrows());
        dense::add_product(rest.as_mut(), -1.0, basis, matrix.as_ref());
        [matrix, dense::product(rest.transpose(), rest.as_ref())]
    }
}

/// Modified Gram-Schmidt, taking the longest of what is left first.
fn orthonormalised(vectors: &Mat<f64>, negligible: f64) -> Mat<f64> {
    let mut left: Vec<Vec<f64>> =
        (0..vectors.ncols()).map(|column| vectors.col_as_slice(column).to_vec()).collect();
    let mut kept = Vec::new();
    while !left.is_empty() {
        let mut longest = left.swap_remove(vector::argmax(left.iter().map(|v| vector::norm(v))));
        let length = vector::norm(&longest);
        if length <= negligible || !length.is_finite() {
            break;
        }
        vector::scale(&mut longest, 1.0 / length);
        for other in &mut left {
            let overlap = vector::dot(&longest, other);
            vector::add_scaled(other, -overlap, &longest);
        }
        kept.push(longest);
    }
    Mat::from_fn(vectors.nrows(), kept.len(), |row, column| kept[column][row])
}

#[test]
fn finds_the_eigenvalues_that_can_be_reached_and_no_others() {
    // Lower triangular, and nothing leads to its last coordinate.
    let entries = vector::random(36, 4);
    let map = Mat::from_fn(6, 6, |i, j| match i {
        _ if i == j => 0.1 * (i + 1) as f64,
        _ if i > j && i < 5 => entries[6 * i + j],
        _ => 0.0,
    });
    let mut space = Arnoldi::new(6, 2);
    while space.waiting().ncols() > 0 {
        space.extend(dense::product(map.as_ref(), space.waiting()), 1e-10);
    }
    let [matrix, residuals] = space.projection();
    let mut values: Vec<f64> =
        dense::eigenvalues(&matrix).unwrap().iter().map(|value| value.re).collect();
    values.sort_by(f64::total_cmp);
    assert_eq!(values.len(), 5);
    assert!(vector::relative_distance(&values, &[0.1, 0.2, 0.3, 0.4, 0.5]) < 1e-9);
    assert!(residuals.norm_max() < 1e-20);
}
