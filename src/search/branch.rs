//! Which two vertices to collapse, and on which sides first.

use std::sync::OnceLock;

use rand::seq::SliceRandom;

use super::symmetry::OrbitSizes;
use crate::bound::Guide;
use crate::model::{Collapse, Embedding, Rng, Subproblem, Symmetry, named_enum};

named_enum! {
    /// The rule that picks the two vertices to collapse.
    Branch, "branching rule" {
        /// At each subproblem, a pair with large dual values whose relation is still undecided.
        DualPair = "dual-pair",
        /// One order, by the root's dual values; each vertex is collapsed into the first.
        Dual = "dual",
        /// One order, by weighted degree.
        Degree = "degree",
        /// One random order.
        Random = "random",
    }
}

impl Branch {
    /// The first branch to enter, on `sub`'s own vertices, of which there are at least two.
    /// The fixed orders are made once for each block, and kept in `order`.
    pub(super) fn choose(
        self,
        sub: &Subproblem,
        guide: Option<&Guide>,
        symmetries: &[Symmetry],
        order: &OnceLock<Vec<u32>>,
        rng: &mut Rng,
    ) -> Collapse {
        let (u, v) = match (self, guide) {
            (Self::DualPair, Some(Guide::Edge(collapse))) => return *collapse,
            (Self::DualPair, Some(Guide::Semidefinite { duals, embedding })) => {
                dual_pair(duals, embedding, OrbitSizes::new(symmetries).as_ref())
            }
            _ => {
                let order = order.get_or_init(|| self.order(sub, guide, rng));
                let ranked = order.iter().map(|&name| sub.place[name as usize].vertex());
                let mut vertices = ranked.chain(0..2);
                let first = vertices.next().unwrap_or(0);
                (first, vertices.find(|&v| v != first).unwrap_or(1))
            }
        };
        let opposite = match guide {
            Some(Guide::Semidefinite { embedding, .. }) => embedding.correlation(u, v) < 0.0,
            _ => sub.graph.neighbours(u).any(|(other, weight)| other == v && weight > 0),
        };
        let likelier = Collapse::new(u, v, opposite);
        // Under symmetry the unlikely collapse comes first. That gave smaller trees on symmetric graphs.
        if symmetries.is_empty() { likelier } else { likelier.reversed() }
    }

    fn order(self, sub: &Subproblem, guide: Option<&Guide>, rng: &mut Rng) -> Vec<u32> {
        let mut vertices: Vec<usize> = (0..sub.graph.vertices()).collect();
        let degree = |v: usize| sub.graph.neighbours(v).map(|(_, w)| w.abs() as f64).sum::<f64>();
        let scores: Vec<f64> = match (self, guide) {
            // Powell's uᵢ is the dual value for the Laplacian, which adds the degree.
            (Self::Dual, Some(Guide::Semidefinite { duals, .. })) => {
                vertices.iter().map(|&v| degree(v) + duals[v]).collect()
            }
            _ => vertices.iter().map(|&v| degree(v)).collect(),
        };
        if self == Self::Random {
            vertices.shuffle(rng);
        } else {
            vertices.sort_by(|&a, &b| scores[b].total_cmp(&scores[a]));
        }
        vertices.into_iter().map(|v| sub.names[v]).collect()
    }
}

/// The pair with the largest yᵢ·yⱼ·(1 − Xᵢⱼ²): both branches then force a costly move.
/// Under symmetry the score is divided by the square root of the size of the pair's orbit. A pair with a small
/// orbit is fixed by many symmetries, and its children keep those.
fn dual_pair(duals: &[f64], embedding: &Embedding, orbits: Option<&OrbitSizes>) -> (usize, usize) {
    let weights: Vec<f64> = duals.iter().map(|y| y.max(1e-9)).collect();
    let mut ranked: Vec<usize> = (0..duals.len()).collect();
    ranked.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    let (mut best, mut most) = ((ranked[0], ranked[1]), 0.0);
    for (k, &u) in ranked.iter().enumerate() {
        for &v in &ranked[k + 1..] {
            let limit = weights[u] * weights[v];
            if limit <= most {
                break;
            }
            let score = limit * (1.0 - f64::from(embedding.correlation(u, v)).powi(2)).max(1e-3);
            let score = orbits.map_or(score, |orbits| score / f64::from(orbits.of(u, v)).sqrt());
            if score > most {
                (best, most) = ((u, v), score);
            }
        }
    }
    best
}
