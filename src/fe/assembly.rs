//! The sparse matrices of a model, before constraints.

use super::contact::ContactPoint;
use super::dof;
use super::element::Element;
use super::geometry::GLOBAL;
use super::model::{Connector, Model};
use crate::error::{Error, Result};
use crate::numerics::sparse::{self, Row, Sparse};
use faer::Mat;
use rayon::prelude::*;

/// Elements are computed in parallel this many at a time, which bounds the memory.
const BATCH: usize = 256;

/// With every contact point closed and stuck.
pub(crate) fn stiffness(model: &Model) -> Result<Sparse> {
    let of_elements = assemble_elements(model, |element| element.stiffness(&model.nodes))?;
    let mut springs = connector_springs(model, |connector| connector.stiffness);
    springs.extend(model.contacts.iter().flat_map(ContactPoint::springs));
    Ok(sum(of_elements, assemble_discrete(model, springs, model.direct.stiffness.clone())))
}

pub(crate) fn mass(model: &Model) -> Result<Sparse> {
    let of_elements =
        assemble_elements(model, |element| element.mass(&model.nodes, model.mass_form))?;
    let mut translations = Vec::new();
    let mut entries = model.direct.mass.clone();
    for point in &model.masses {
        let first_rotation = dof::index(point.node, dof::TRANSLATIONS);
        for (i, inertia) in point.inertia.iter().enumerate() {
            translations.push((model.motion(point.node, point.centre, &GLOBAL, i), point.mass));
            for (j, &value) in inertia.iter().enumerate() {
                entries.push((first_rotation + i, first_rotation + j, value));
            }
        }
    }
    Ok(sum(of_elements, assemble_discrete(model, translations, entries)))
}

/// The dashpots, if there are any.
pub(crate) fn viscous_damping(model: &Model) -> Option<Sparse> {
    let dashpots = connector_springs(model, |connector| connector.damping);
    let is_damped = !(dashpots.is_empty() && model.direct.damping.is_empty());
    is_damped.then(|| assemble_discrete(model, dashpots, model.direct.damping.clone()))
}

/// Σ (η_e - η) K_e, over the elements and springs whose loss factor η_e is not the model's η.
pub(crate) fn uneven_losses(model: &Model) -> Result<Option<Sparse>> {
    let excess = |element: &dyn Element| {
        model.property_of(element).loss_factor.map_or(0.0, |own| own - model.loss_factor)
    };
    let springs = connector_springs(model, |connector| {
        let own = model.loss_factors_of(connector);
        std::array::from_fn(|i| (own[i] - model.loss_factor) * connector.stiffness[i])
    });
    let mut uneven = model.clone();
    uneven.elements.retain(|element| excess(element.as_ref()) != 0.0);
    if uneven.elements.is_empty() && springs.is_empty() {
        return Ok(None);
    }
    let of_elements = assemble_elements(&uneven, |element| {
        Ok(element.stiffness(&model.nodes)? * excess(element))
    })?;
    Ok(Some(sum(of_elements, assemble_discrete(model, springs, Vec::new()))))
}

fn connector_springs(model: &Model, rates: impl Fn(&Connector) -> [f64; 6]) -> Vec<(Row, f64)> {
    let mut springs = Vec::new();
    for connector in &model.connectors {
        for (component, rate) in rates(connector).into_iter().enumerate() {
            if rate != 0.0 {
                springs.push((model.deformation(connector, component), rate));
            }
        }
    }
    springs
}

/// Σ k b bᵀ, for each spring's row b and rate k, and then the `entries` as they are.
fn assemble_discrete(
    model: &Model,
    springs: Vec<(Row, f64)>,
    entries: Vec<(usize, usize, f64)>,
) -> Sparse {
    let (rows, rates): (Vec<Row>, Vec<f64>) = springs.into_iter().unzip();
    let of_springs = sparse::weighted_gram(&sparse::from_rows(model.dofs(), &rows), &rates);
    sum(of_springs, sparse::from_entries((model.dofs(), model.dofs()), entries))
}

fn sum(matrix: Sparse, extra: Sparse) -> Sparse {
    if extra.nnz() == 0 { matrix } else { sparse::combine(1.0, &matrix, 1.0, &extra) }
}

pub(super) fn assemble_elements(
    model: &Model,
    matrix_of: impl Fn(&dyn Element) -> Result<Mat<f64>> + Sync,
) -> Result<Sparse> {
    let mut blocks = NodeBlocks::zeros(model);
    for batch in model.elements.chunks(BATCH) {
        let matrices: Vec<_> =
            batch.par_iter().map(|element| matrix_of(element.as_ref())).collect();
        for (element, matrix) in batch.iter().zip(matrices) {
            let matrix = matrix.map_err(|cause| {
                let [x, y, z] = model.nodes[element.nodes()[0]];
                Error::input(format!("the element at ({x}, {y}, {z}) m: {}", cause.message()))
            })?;
            blocks.add(element.as_ref(), &matrix);
        }
    }
    Ok(blocks.into_sparse())
}

/// A matrix with one dense block for each pair of nodes that share an element.
struct NodeBlocks {
    /// Row node and column node, ascending.
    pairs: Vec<(usize, usize)>,
    /// For each node, the first pair in its row.
    first_pairs: Vec<usize>,
    /// For each node, the most degrees of freedom that any element holds there.
    widths: Vec<usize>,
    /// For each pair, where its row-major block starts in `values`.
    offsets: Vec<usize>,
    values: Vec<f64>,
}

impl NodeBlocks {
    fn zeros(model: &Model) -> Self {
        let mut pairs = Vec::new();
        let mut widths = vec![0; dof::node(model.dofs())];
        for element in &model.elements {
            for &node in element.nodes() {
                widths[node] = element.dofs_per_node().max(widths[node]);
                pairs.extend(element.nodes().iter().map(|&other| (node, other)));
            }
        }
        pairs.par_sort_unstable();
        pairs.dedup();
        let first_pair = |node: usize| pairs.partition_point(|&(row_node, _)| row_node < node);
        let first_pairs = (0..=widths.len()).map(first_pair).collect();
        let mut offsets = Vec::with_capacity(pairs.len());
        let mut length = 0;
        for &(row_node, column_node) in &pairs {
            offsets.push(length);
            length += widths[row_node] * widths[column_node];
        }
        Self { pairs, first_pairs, widths, offsets, values: vec![0.0; length] }
    }

    fn offset(&self, row_node: usize, column_node: usize) -> usize {
        let first = self.first_pairs[row_node];
        let in_row = &self.pairs[first..self.first_pairs[row_node + 1]];
        self.offsets[first + in_row.partition_point(|&(_, other)| other < column_node)]
    }

    fn add(&mut self, element: &dyn Element, matrix: &Mat<f64>) {
        let size = element.dofs_per_node();
        for (a, &row_node) in element.nodes().iter().enumerate() {
            for (b, &column_node) in element.nodes().iter().enumerate() {
                let offset = self.offset(row_node, column_node);
                let width = self.widths[column_node];
                for j in 0..size {
                    let column = &matrix.col_as_slice(size * b + j)[size * a..][..size];
                    for (i, value) in column.iter().enumerate() {
                        self.values[offset + width * i + j] += value;
                    }
                }
            }
        }
    }

    /// Without the entries that are zero.
    fn into_sparse(self) -> Sparse {
        let count = self.values.iter().filter(|&&value| value != 0.0).count();
        let mut row_starts = vec![0];
        let mut columns = Vec::with_capacity(count);
        let mut values = Vec::with_capacity(count);
        for (node, &height) in self.widths.iter().enumerate() {
            for component in 0..height {
                for pair in self.first_pairs[node]..self.first_pairs[node + 1] {
                    let (_, column_node) = self.pairs[pair];
                    let width = self.widths[column_node];
                    let row = &self.values[self.offsets[pair] + width * component..][..width];
                    for (j, &value) in row.iter().enumerate().filter(|&(_, &value)| value != 0.0) {
                        columns.push(dof::index(column_node, j));
                        values.push(value);
                    }
                }
                row_starts.push(values.len());
            }
            row_starts.extend(std::iter::repeat_n(values.len(), dof::PER_NODE - height));
        }
        let size = dof::count(self.widths.len());
        Sparse::new((size, size), row_starts, columns, values)
    }
}
