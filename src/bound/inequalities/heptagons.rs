//! The heptagonal inequalities of the graph's own cliques.
//!
//! Swap search finds a heptagon only near a violated pentagon. The seven vertices of a clique can violate
//! theirs while no five of them do, so these are listed from the weights.

use rustc_hash::FxHashSet;

use super::separate::fingerprint;
use crate::kernel::Matrix;
use crate::model::{Clique, Graph};

/// The edges at each vertex from which a clique is grown.
const STARTS_PER_VERTEX: usize = 8;
/// An inequality ‖Vᵀb‖² ≥ 1 is forgotten once its left side is above this.
const FAR: f32 = 2.0;

/// Sets of seven literals, each two of which an edge pushes apart.
#[derive(Default)]
pub(crate) struct Heptagons(Vec<Clique>);

impl Heptagons {
    pub fn of(graph: &Graph) -> Self {
        let (repelled, mut seen) = (Repelled::new(graph), FxHashSet::default());
        let mut cliques = Vec::new();
        for u in (0..graph.vertices()).filter(|&u| graph.degree(u) >= Clique::MAX_SIZE - 1) {
            let stride = graph.degree(u).div_ceil(STARTS_PER_VERTEX);
            let seconds = graph.neighbours(u).step_by(stride);
            let grown =
                seconds.filter_map(|(v, w)| repelled.grow(2 * u, 2 * v + usize::from(w < 0)));
            cliques.extend(grown.filter(|clique| seen.insert(fingerprint(clique))));
        }
        Self(cliques)
    }

    /// Those that `x` violates by more than `violation`, and that are not among `live`.
    pub fn violated(&mut self, x: &Matrix, live: &[Clique], violation: f32) -> Vec<Clique> {
        let mut violated = Vec::new();
        self.0.retain(|clique| {
            let length = square_length(clique, x);
            violated.extend((length < 1.0 - violation).then_some(*clique));
            length < FAR
        });
        if !violated.is_empty() {
            let heptagons = live.iter().filter(|clique| clique.codes().len() == Clique::MAX_SIZE);
            let known: FxHashSet<u64> = heptagons.map(fingerprint).collect();
            violated.retain(|clique| !known.contains(&fingerprint(clique)));
        }
        violated
    }
}

/// ‖Vᵀb‖², where X = VVᵀ.
fn square_length(clique: &Clique, x: &Matrix) -> f32 {
    let mut sum = 0.0;
    for (k, a) in clique.literals().enumerate() {
        for b in clique.literals().take(k) {
            let entry = x.row(a.vertex())[b.vertex()];
            sum += if a.flipped() == b.flipped() { entry } else { -entry };
        }
    }
    Clique::MAX_SIZE as f32 + 2.0 * sum
}

/// For each literal, by its code, one bit for each literal that an edge pushes away from it.
struct Repelled {
    words: usize,
    bits: Vec<u64>,
}

impl Repelled {
    fn new(graph: &Graph) -> Self {
        let words = (2 * graph.vertices()).div_ceil(64);
        let mut bits = vec![0; 2 * graph.vertices() * words];
        for u in 0..graph.vertices() {
            for (v, weight) in graph.neighbours(u) {
                let other = 2 * v + usize::from(weight < 0);
                bits[2 * u * words + other / 64] |= 1 << (other % 64);
                bits[(2 * u + 1) * words + other / 64] |= 1 << ((other ^ 1) % 64);
            }
        }
        Self { words, bits }
    }

    fn by(&self, literal: usize) -> &[u64] {
        &self.bits[literal * self.words..][..self.words]
    }

    /// Adds literals to these two greedily, each time the next one in cyclic order.
    fn grow(&self, first: usize, second: usize) -> Option<Clique> {
        let mut codes = [first as u16; Clique::MAX_SIZE];
        codes[1] = second as u16;
        for size in 2..Clique::MAX_SIZE {
            let common = |word: usize| {
                codes[..size].iter().fold(u64::MAX, |all, &code| all & self.by(code.into())[word])
            };
            let start = usize::from(codes[size - 1]) / 64;
            let word = (start..self.words).chain(0..start).find(|&word| common(word) != 0)?;
            codes[size] = (64 * word) as u16 + common(word).trailing_zeros() as u16;
        }
        Some(Clique::new(&codes))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Edge;

    #[test]
    fn a_switched_clique_is_found_once_and_added_while_it_is_violated() {
        let sign = |v: u32| if v.is_multiple_of(3) { -1 } else { 1 };
        let pairs =
            (3..10).flat_map(|v| (3..v).map(move |u| (u, v))).chain([(0, 1), (1, 5), (2, 9)]);
        let edges: Vec<_> = pairs.map(|(u, v)| Edge { u, v, weight: sign(u) * sign(v) }).collect();
        let mut heptagons = Heptagons::of(&Graph::from_edges(10, &edges));
        assert_eq!(heptagons.0.len(), 1);

        // The clique's literals form a regular simplex, so they sum to zero.
        let mut x = Matrix::new(10, 10);
        for Edge { u, v, weight } in edges {
            x.row_mut(u as usize)[v as usize] = -weight as f32 / 6.0;
            x.row_mut(v as usize)[u as usize] = -weight as f32 / 6.0;
        }
        let found = heptagons.violated(&x, &[], 0.9);
        assert_eq!(found.len(), 1);
        assert!(heptagons.violated(&x, &found, 0.9).is_empty());
        assert!(heptagons.violated(&Matrix::new(10, 10), &[], 0.0).is_empty());
    }
}
