//! A weight of cuts that is a polynomial of any degree, with integer coefficients.

use super::{Graph, Variables};

/// Each term is its coefficient times a product over its vertices. A vertex gives its y, which is 1 on side `true` and
/// else 0, or with `is_spins` it gives 1 − 2y.
#[derive(Clone)]
pub(crate) struct Polynomial {
    pub vertices: usize,
    pub is_spins: bool,
    /// The vertices of a term ascend, and no two terms have the same.
    pub terms: Vec<(Variables, i64)>,
}

impl Polynomial {
    /// Adds up the terms on the same vertices.
    pub fn new(vertices: usize, is_spins: bool, mut terms: Vec<(Variables, i64)>) -> Self {
        terms.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        terms.dedup_by(|next, kept| {
            let repeats = next.0 == kept.0;
            kept.1 += if repeats { next.1 } else { 0 };
            repeats
        });
        terms.retain(|term| term.1 != 0);
        Self { vertices, is_spins, terms }
    }

    /// An edge is cut if yᵤ + yᵥ − 2·yᵤyᵥ is 1.
    pub fn of_graph(graph: &Graph) -> Self {
        let degree = |v: usize| ([v as u32][..].into(), graph.row(v).1.iter().sum());
        let products = graph.edges().map(|edge| ([edge.u, edge.v][..].into(), -2 * edge.weight));
        let terms = (0..graph.vertices()).map(degree).chain(products).collect();
        Self { vertices: graph.vertices(), is_spins: false, terms }
    }

    pub fn weight(&self, cut: &[bool]) -> i64 {
        let value = |(vertices, coefficient): &(Variables, i64)| {
            let ones = vertices.iter().filter(|&&v| cut[v as usize]).count();
            match self.is_spins {
                true if ones % 2 == 1 => -coefficient,
                false if ones < vertices.len() => 0,
                _ => *coefficient,
            }
        };
        self.terms.iter().map(value).sum()
    }

    /// No weight is further from 0.
    pub fn reach(&self) -> i64 {
        self.terms.iter().map(|term| term.1.abs()).sum()
    }
}
