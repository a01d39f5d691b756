//! The flexibility between some rows of a structure, by one sparse solve for each.

use crate::error::Result;
use crate::numerics::cholesky::LANES;
use crate::numerics::sparse::{self, Sparse};
use crate::progress::Progress;
use faer::Mat;
use rayon::prelude::*;

/// The first `rows` and `columns` of P A⁻¹ Pᵀ, where `solve` applies A⁻¹ to several loads at once.
pub(super) fn between(
    ports: &Sparse,
    [rows, columns]: [usize; 2],
    solve: impl Fn(&[[f64; LANES]]) -> Vec<[f64; LANES]> + Sync,
    progress: &Progress,
) -> Result<Mat<f64>> {
    let mut flexibility = Mat::zeros(rows, columns);
    flexibility.par_col_chunks_mut(LANES).enumerate().try_for_each(|(chunk, mut columns)| {
        let loads = sparse::rows_as_lanes::<LANES>(ports, chunk * LANES, columns.ncols());
        let at_ports = sparse::multiply_lanes(ports, &solve(&loads));
        for (row, lanes) in at_ports.iter().take(rows).enumerate() {
            for (lane, &value) in lanes[..columns.ncols()].iter().enumerate() {
                columns[(row, lane)] = value;
            }
        }
        progress.check()
    })?;
    Ok(flexibility)
}
