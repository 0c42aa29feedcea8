//! A sparse Cholesky test of definiteness that can be stopped at any moment.
//!
//! `faer` orders the matrix and finds the factor's pattern. Its numeric factorisation cannot be
//! interrupted, and takes many seconds on a large graph, so that part is here: the columns are
//! grouped into dense panels, and each panel is factored and then subtracted from the later ones
//! that its rows touch. A panel is dropped once it has been used, as only the verdict is wanted.

use std::ops::Range;

use faer::linalg::matmul::matmul;
use faer::linalg::triangular_solve::solve_lower_triangular_in_place;
use faer::sparse::SymbolicSparseColMatRef;
use faer::sparse::linalg::SupernodalThreshold;
use faer::sparse::linalg::cholesky::{
    CholeskySymbolicParams, SymbolicCholeskyRaw, factorize_symbolic_cholesky,
};
use faer::{Accum, MatMut, MatRef, Par, Side};

use crate::kernel::linalg::cholesky;
use crate::model::{Graph, Stop};

/// The most columns in a panel, which bounds the work between two looks at the stop signal.
const WIDTH: usize = 192;

/// Consecutive columns of the factor with the same rows below them.
struct Panel {
    columns: Range<usize>,
    /// The columns' own rows, and then the rows below, ascending.
    rows: Vec<u32>,
}

/// The pattern of the Cholesky factor of a graph's weights plus a diagonal.
pub(crate) struct Factor {
    /// The vertex in each column, and the column of each vertex.
    order: Vec<usize>,
    position: Vec<usize>,
    panels: Vec<Panel>,
    /// The panel that holds each column.
    owner: Vec<u32>,
}

impl Factor {
    /// `None` if the factor would have more than `limit` entries.
    pub fn analyse(graph: &Graph, limit: usize) -> Option<Self> {
        let count = graph.vertices();
        let (mut starts, mut rows) = (vec![0], Vec::new());
        for v in 0..count {
            rows.extend(graph.neighbours(v).map(|(u, _)| u).filter(|&u| u < v).chain([v]));
            rows[starts[v]..].sort_unstable();
            starts.push(rows.len());
        }
        let upper = SymbolicSparseColMatRef::new_checked(count, count, &starts, None, &rows);
        let parameters = CholeskySymbolicParams {
            supernodal_flop_ratio_threshold: SupernodalThreshold::FORCE_SUPERNODAL,
            ..Default::default()
        };
        let symbolic =
            factorize_symbolic_cholesky(upper, Side::Upper, Default::default(), parameters).ok()?;
        let SymbolicCholeskyRaw::Supernodal(supernodes) = symbolic.raw() else { return None };
        if symbolic.len_val() > limit {
            return None;
        }
        let (mut panels, mut owner) = (Vec::new(), Vec::with_capacity(count));
        for k in 0..supernodes.n_supernodes() {
            let (begin, end) = (supernodes.supernode_begin()[k], supernodes.supernode_end()[k]);
            let below = supernodes.supernode(k).pattern();
            for first in (begin..end).step_by(WIDTH) {
                let columns = first..end.min(first + WIDTH);
                owner.resize(columns.end, panels.len() as u32);
                let rows =
                    (first..end).chain(below.iter().copied()).map(|row| row as u32).collect();
                panels.push(Panel { columns, rows });
            }
        }
        let (order, position) = symbolic.perm()?.arrays();
        Some(Self { order: order.to_vec(), position: position.to_vec(), panels, owner })
    }

    /// The entries that a factorisation holds at most.
    pub fn entries(&self) -> usize {
        self.panels.iter().map(|panel| panel.rows.len() * panel.columns.len()).sum()
    }

    /// Whether the factorisation of `scale` times the weights, plus `diagonal`, finds only positive
    /// pivots. It is false if `stop` fires first.
    pub fn is_definite(&self, graph: &Graph, scale: f64, diagonal: &[f64], stop: &Stop) -> bool {
        let load = |panel: &Panel| {
            let mut values = vec![0.0; panel.rows.len() * panel.columns.len()];
            for (column, entries) in panel.columns.clone().zip(values.chunks_mut(panel.rows.len()))
            {
                let vertex = self.order[column];
                entries[column - panel.columns.start] = diagonal[vertex];
                for (neighbour, weight) in graph.neighbours(vertex) {
                    let row = self.position[neighbour];
                    if row > column {
                        let at = panel.rows.binary_search(&(row as u32));
                        entries[at.expect("the factor holds every edge")] = weight as f64 * scale;
                    }
                }
            }
            values
        };
        // Column-major, and loaded when they are first needed.
        let mut pending: Vec<Option<Vec<f64>>> = vec![None; self.panels.len()];
        let mut update = Update::default();
        for (k, panel) in self.panels.iter().enumerate() {
            let mut values = pending[k].take().unwrap_or_else(|| load(panel));
            let (height, width) = (panel.rows.len(), panel.columns.len());
            let (mut square, mut below) =
                MatMut::from_column_major_slice_mut(&mut values, height, width)
                    .split_at_row_mut(width);
            if !cholesky(square.as_mut()) {
                return false;
            }
            solve_lower_triangular_in_place(
                square.as_ref(),
                below.as_mut().transpose_mut(),
                Par::Seq,
            );
            if !values.iter().all(|entry| entry.is_finite()) {
                return false;
            }
            let factor = MatRef::from_column_major_slice(&values, height, width);
            let mut done = width;
            while done < height {
                if stop.is_set() {
                    return false;
                }
                let index = self.owner[panel.rows[done] as usize] as usize;
                let target = &self.panels[index];
                let entries = pending[index].get_or_insert_with(|| load(target));
                let rest = factor.subrows(done, height - done);
                done += update.subtract(rest, &panel.rows[done..], target, entries);
            }
        }
        true
    }
}

/// Buffers for passing one panel's columns on to a later panel.
#[derive(Default)]
struct Update {
    product: Vec<f64>,
    places: Vec<usize>,
}

impl Update {
    /// Subtracts the target's columns of LLᵀ, where L is `factor` and has these `rows`. Returns how
    /// many of the rows are columns of the target.
    fn subtract(
        &mut self,
        factor: MatRef<'_, f64>,
        rows: &[u32],
        target: &Panel,
        entries: &mut [f64],
    ) -> usize {
        let shared = rows.partition_point(|&row| (row as usize) < target.columns.end);
        self.product.resize(rows.len() * shared, 0.0);
        let product = MatMut::from_column_major_slice_mut(&mut self.product, rows.len(), shared);
        matmul(
            product,
            Accum::Replace,
            factor,
            factor.subrows(0, shared).transpose(),
            1.0,
            Par::Seq,
        );

        self.places.clear();
        let mut place = 0;
        for &row in rows {
            if target.rows[place] != row {
                let skipped = target.rows[place..].binary_search(&row);
                place += skipped.expect("a later panel holds all the fill");
            }
            self.places.push(place);
            place += 1;
        }
        for (k, column) in self.product.chunks_exact(rows.len()).enumerate() {
            let into = &mut entries[self.places[k] * target.rows.len()..];
            for (&place, &amount) in self.places[k..].iter().zip(&column[k..]) {
                into[place] -= amount;
            }
        }
        shared
    }
}

#[cfg(test)]
mod tests {
    use faer::Mat;
    use rand::RngExt;

    use super::*;
    use crate::kernel::linalg::eigen;
    use crate::model::{Edge, seeded};

    #[test]
    fn the_verdict_turns_at_the_smallest_eigenvalue() {
        for (count, degree) in [(2, 1), (30, 1), (200, 2), (600, 3), (500, 30)] {
            let mut rng = seeded(count as u64, 0);
            let mut edges = vec![Edge { u: 0, v: 1, weight: 20 }];
            for _ in 0..count * degree {
                let [u, v] = [(); 2].map(|()| rng.random_range(0..count as u32));
                edges.push(Edge { u, v, weight: rng.random_range(-9..=9) });
            }
            let graph = Graph::from_edges(count, &edges);
            let diagonal: Vec<f64> = (0..count).map(|_| rng.random()).collect();
            let mut dense =
                Mat::from_fn(count, count, |i, j| if i == j { diagonal[i] } else { 0.0 });
            for edge in graph.edges() {
                dense[(edge.v as usize, edge.u as usize)] = 0.5 * edge.weight as f64;
            }
            let smallest = eigen(dense.as_ref()).unwrap().0[0];
            let factor = Factor::analyse(&graph, usize::MAX).unwrap();
            for margin in [-1e-7, 1e-7] {
                let raised: Vec<f64> = diagonal.iter().map(|d| d - smallest + margin).collect();
                assert_eq!(
                    factor.is_definite(&graph, 0.5, &raised, &Stop::default()),
                    margin > 0.0
                );
            }
        }
    }
}
