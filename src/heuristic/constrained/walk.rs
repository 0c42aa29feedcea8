//! A cut with its gains and its rows' sums kept up to date.

use crate::heuristic::Moves;
use crate::model::{Allowed, Cut, Graph, Row};

/// Up to this size the weights are also held as a dense matrix.
const DENSE_VERTICES: usize = 1024;

/// The tables that every walk on one graph and its rows shares.
pub(crate) struct Terrain {
    /// For each vertex, its rows and its coefficients in them.
    starts: Vec<usize>,
    memberships: Vec<(u32, i128)>,
    limits: Vec<(i128, i128)>,
    /// The inverse of each row's largest coefficient.
    pub(super) units: Vec<f32>,
    dense: Vec<i64>,
}

impl Terrain {
    /// The graph's neighbours must be in ascending order.
    pub fn new(graph: &Graph, allowed: &Allowed) -> Self {
        let count = graph.vertices();
        let mut starts = vec![0; count + 1];
        allowed
            .rows
            .iter()
            .flat_map(|row| &row.terms)
            .for_each(|term| starts[term.0 as usize] += 1);
        (1..=count).for_each(|v| starts[v] += starts[v - 1]);
        let mut memberships = vec![(0, 0); starts[count]];
        for (row, k) in allowed.rows.iter().zip(0..) {
            for &(v, a) in &row.terms {
                starts[v as usize] -= 1;
                memberships[starts[v as usize]] = (k, a);
            }
        }
        let mut dense = Vec::new();
        if count <= DENSE_VERTICES {
            dense.resize(count * count, 0);
            for u in 0..count {
                graph.neighbours(u).for_each(|(v, weight)| dense[u * count + v] = weight);
            }
        }
        let unit =
            |row: &Row| 1.0 / row.terms.iter().map(|term| term.1.abs()).fold(1, i128::max) as f32;
        let limits = allowed.rows.iter().map(|row| (row.lower, row.upper)).collect();
        Self { starts, memberships, limits, units: allowed.rows.iter().map(unit).collect(), dense }
    }

    pub(super) fn rows_at(&self, v: usize) -> &[(u32, i128)] {
        &self.memberships[self.starts[v]..self.starts[v + 1]]
    }

    /// How far `sum` lies above the row's limits, or below them if negative.
    #[inline]
    pub(super) fn excess(&self, row: usize, sum: i128) -> i128 {
        let (lower, upper) = self.limits[row];
        if sum > upper { sum - upper } else { (sum - lower).min(0) }
    }
}

/// Vertex 0 stays on side `false`, so a vertex's side is its y.
pub(crate) struct Walk<'a> {
    graph: &'a Graph,
    pub(super) rows: &'a [Row],
    pub(super) terrain: &'a Terrain,
    pub moves: Moves<'a>,
    pub(super) sums: Vec<i128>,
    /// Roughly the nanoseconds that the walk has taken.
    pub work: u64,
}

impl<'a> Walk<'a> {
    pub fn new(graph: &'a Graph, allowed: &'a Allowed, terrain: &'a Terrain, mut cut: Cut) -> Self {
        if cut[0] {
            cut.iter_mut().for_each(|side| *side ^= true);
        }
        let sums = allowed.rows.iter().map(|row| row.sum(|v| cut[v])).collect();
        Self { graph, rows: &allowed.rows, terrain, moves: Moves::new(graph, cut), sums, work: 0 }
    }

    pub(super) fn vertices(&self) -> usize {
        self.moves.cut.len()
    }

    pub(super) fn weight_between(&self, u: usize, v: usize) -> i64 {
        if self.terrain.dense.is_empty() {
            let (neighbours, weights) = self.graph.row(u);
            neighbours.binary_search(&(v as u32)).map_or(0, |at| weights[at])
        } else {
            self.terrain.dense[u * self.vertices() + v]
        }
    }

    /// What a flip of `v` adds to a row where its coefficient is `a`.
    #[inline]
    pub(super) fn change(&self, v: usize, a: i128) -> i128 {
        if self.moves.cut[v] { -a } else { a }
    }

    /// Flips `v` in the cut, but not in the sums.
    pub(super) fn flip(&mut self, v: usize) {
        self.moves.flip(v);
        self.work += 5 + self.graph.degree(v) as u64;
    }
}
