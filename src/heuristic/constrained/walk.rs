//! A cut with its gains and its rows' sums kept up to date.
//!
//! A vertex's *slope* in a row is what the sum gains if its y goes from 0 to 1. In a linear row that is its
//! coefficient. In a quadratic row it changes whenever the other factor of one of its products flips.

use std::borrow::Cow;
use std::ops::Range;

use crate::heuristic::Moves;
use crate::model::{Allowed, Cut, Graph, Row};

/// Up to this size the weights are also held as a dense matrix.
const DENSE_VERTICES: usize = 1024;

/// A product's effect on the slope of one of its factors.
#[derive(Clone, Copy)]
struct Coupling {
    /// Where that slope stands: among the memberships, and among the terms of a quadratic row.
    membership: usize,
    quadratic_row: usize,
    place: usize,
    coefficient: i128,
}

/// The tables that every walk on one graph and its rows shares. The linear rows are numbered first.
pub(crate) struct Terrain {
    /// For each vertex, its rows and its slopes in them at the empty cut.
    starts: Vec<usize>,
    memberships: Vec<(u32, i128)>,
    /// For each quadratic row, its vertices and the same slopes.
    quadratic_terms: Vec<Vec<(u32, i128)>>,
    /// For each vertex, the slopes that it bears on. It is empty without quadratic rows.
    couplings: Vec<Vec<Coupling>>,
    limits: Vec<(i128, i128)>,
    /// The inverse of each row's largest coefficient.
    pub(super) units: Vec<f32>,
    dense: Vec<i64>,
}

impl Terrain {
    /// The graph's neighbours must be in ascending order.
    pub fn new(graph: &Graph, allowed: &Allowed) -> Self {
        let (count, members) = (graph.vertices(), Vec::from_iter(allowed.all().map(Row::members)));
        let mut starts = vec![0; count + 1];
        members.iter().flat_map(|row| row.iter()).for_each(|term| starts[term.0 as usize] += 1);
        (1..=count).for_each(|v| starts[v] += starts[v - 1]);
        let mut memberships = vec![(0, 0); starts[count]];
        let mut couplings = vec![Vec::new(); count * allowed.quadratic_rows.len().min(1)];
        for (k, (row, terms)) in allowed.all().zip(&members).enumerate() {
            for &(v, a) in terms.iter() {
                starts[v as usize] -= 1;
                memberships[starts[v as usize]] = (k as u32, a);
            }
            for &(u, v, coefficient) in &row.products {
                for (own, other) in [(u, v), (v, u)] {
                    couplings[own as usize].push(Coupling {
                        membership: starts[other as usize],
                        quadratic_row: k - allowed.rows.len(),
                        place: terms.partition_point(|term| term.0 < other),
                        coefficient,
                    });
                }
            }
        }
        let mut dense = Vec::new();
        if count <= DENSE_VERTICES {
            dense.resize(count * count, 0);
            for u in 0..count {
                graph.neighbours(u).for_each(|(v, weight)| dense[u * count + v] = weight);
            }
        }
        let unit = |row: &Row| 1.0 / row.coefficients().map(i128::abs).fold(1, i128::max) as f32;
        Self {
            starts,
            memberships,
            quadratic_terms: members[allowed.rows.len()..].iter().map(|row| row.to_vec()).collect(),
            couplings,
            limits: allowed.all().map(|row| (row.lower, row.upper)).collect(),
            units: allowed.all().map(unit).collect(),
            dense,
        }
    }

    /// Where the rows of `v` stand among the memberships.
    pub(super) fn span(&self, v: usize) -> Range<usize> {
        self.starts[v]..self.starts[v + 1]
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
    linear_rows: &'a [Row],
    pub(super) terrain: &'a Terrain,
    pub moves: Moves<'a>,
    pub(super) sums: Vec<i128>,
    /// As in the terrain, but with the slopes that go with `sums`.
    pub(super) memberships: Cow<'a, [(u32, i128)]>,
    quadratic_terms: Vec<Vec<(u32, i128)>>,
    /// Roughly the nanoseconds that the walk has taken.
    pub work: u64,
    /// A repair or a descent ends once `work` has passed this.
    pub limit: u64,
}

impl<'a> Walk<'a> {
    pub fn new(graph: &'a Graph, allowed: &'a Allowed, terrain: &'a Terrain, mut cut: Cut) -> Self {
        if cut[0] {
            cut.iter_mut().for_each(|side| *side ^= true);
        }
        let mut walk = Self {
            graph,
            linear_rows: &allowed.rows,
            terrain,
            sums: allowed.all().map(|row| row.sum(|v| cut[v])).collect(),
            memberships: Cow::Borrowed(&terrain.memberships),
            quadratic_terms: terrain.quadratic_terms.clone(),
            moves: Moves::new(graph, cut),
            work: 0,
            limit: u64::MAX,
        };
        for v in 0..terrain.couplings.len() {
            if walk.moves.cut[v] {
                walk.move_slopes(v, true);
            }
        }
        walk
    }

    /// The rows of `v`, each with its slope there.
    pub(super) fn rows_at(&self, v: usize) -> &[(u32, i128)] {
        &self.memberships[self.terrain.span(v)]
    }

    /// The vertices of a row, each with its slope there.
    pub(super) fn terms(&self, row: usize) -> &[(u32, i128)] {
        match row.checked_sub(self.linear_rows.len()) {
            None => &self.linear_rows[row].terms,
            Some(quadratic_row) => &self.quadratic_terms[quadratic_row],
        }
    }

    /// Updates the slopes that `v` bears on, as its y rises or falls.
    #[inline]
    pub(super) fn move_slopes(&mut self, v: usize, rises: bool) {
        let Some(couplings) = self.terrain.couplings.get(v) else { return };
        let memberships = self.memberships.to_mut();
        for &Coupling { membership, quadratic_row, place, coefficient } in couplings {
            memberships[membership].1 += if rises { coefficient } else { -coefficient };
            self.quadratic_terms[quadratic_row][place].1 = memberships[membership].1;
        }
        self.work += 2 * couplings.len() as u64;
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

    /// What a flip of `v` adds to a row where its slope is `a`.
    #[inline]
    pub(super) fn change(&self, v: usize, a: i128) -> i128 {
        if self.moves.cut[v] { -a } else { a }
    }

    /// Flips `v` in the cut, but not in the sums or the slopes.
    pub(super) fn flip(&mut self, v: usize) {
        self.moves.flip(v);
        self.work += 5 + self.graph.degree(v) as u64;
    }
}
