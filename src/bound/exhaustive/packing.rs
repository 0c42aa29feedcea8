//! The heaviest set of vertices of which no two conflict: a maximum clique or independent set.
//!
//! It branches on bit sets. The bound colours the candidates greedily, so that each colour is a set of mutual
//! conflicts, and only one of it can be taken. That is weak, but takes microseconds, and dense conflicts suit it.

use crate::model::{Allowed, Cut, Graph, Row, Stop};

pub(crate) const MAX_VERTICES: usize = 2048;

pub(crate) struct Packing {
    vertices: usize,
    /// The vertices that gain, those with the fewest conflicts first, and their weights. Sets go by this order.
    order: Vec<usize>,
    weights: Vec<i64>,
    conflicts: Vec<Vec<u64>>,
}

/// Whether the row says that at most one of its vertices has y = 1.
fn is_conflict(row: &Row) -> bool {
    row.is_linear() && (row.lower, row.upper) == (0, 1) && row.terms.iter().all(|term| term.1 == 1)
}

fn first_of(set: &[u64]) -> Option<usize> {
    let word = set.iter().position(|&word| word != 0)?;
    Some(64 * word + set[word].trailing_zeros() as usize)
}

fn flip(set: &mut [u64], member: usize) {
    set[member / 64] ^= 1 << (member % 64);
}

impl Packing {
    /// `None` unless the objective has no products, and every row is a conflict.
    pub fn new(graph: &Graph, allowed: &Allowed) -> Option<Self> {
        let vertices = graph.vertices();
        if vertices > MAX_VERTICES
            || graph.edge_count() != graph.degree(0)
            || !allowed.all().all(is_conflict)
        {
            return None;
        }
        let mut is_rival = vec![vec![false; vertices]; vertices];
        for row in &allowed.rows {
            for &(u, _) in &row.terms {
                row.terms.iter().for_each(|&(v, _)| is_rival[u as usize][v as usize] = u != v);
            }
        }
        let mut gaining: Vec<(usize, i64)> =
            graph.neighbours(0).filter(|edge| edge.1 > 0).collect();
        gaining.sort_by_cached_key(|&(v, weight)| {
            (-weight, is_rival[v].iter().filter(|&&it| it).count())
        });
        let (order, weights): (Vec<usize>, _) = gaining.into_iter().unzip();
        let set_of = |&u: &usize| {
            let mut set = vec![0; order.len().div_ceil(64)];
            (0..order.len()).filter(|&k| is_rival[u][order[k]]).for_each(|k| flip(&mut set, k));
            set
        };
        let conflicts = order.iter().map(set_of).collect();
        Some(Self { vertices, order, weights, conflicts })
    }

    /// The share of the pairs that conflict.
    pub fn density(&self) -> f64 {
        let conflicts: u32 = self.conflicts.iter().flatten().map(|word| word.count_ones()).sum();
        f64::from(conflicts) / (self.order.len().max(1) as f64).powi(2)
    }

    /// Shows `take` ever heavier cuts from `needed` on, and lets its answer replace `needed`. Returns whether the last
    /// of them is the heaviest, which it may not get to in `work` nanoseconds.
    pub fn search(
        &self,
        needed: i64,
        work: f64,
        stop: &Stop,
        take: &mut dyn FnMut(Cut) -> i64,
    ) -> bool {
        let mut all = vec![0; self.order.len().div_ceil(64)];
        (0..self.order.len()).for_each(|k| flip(&mut all, k));
        Search { packing: self, taken: Vec::new(), needed, work, nodes: 0, stop, take }
            .extend(all, 0)
    }

    /// The candidates in the order of their colours, each with a bound on the weight of it and those before it.
    fn colour(&self, candidates: &[u64]) -> Vec<(usize, i64)> {
        let (mut left, mut fitting) = (candidates.to_vec(), candidates.to_vec());
        let (mut coloured, mut bound) = (Vec::new(), 0);
        // The first of a colour is its heaviest.
        while let Some(first) = first_of(&left) {
            bound += self.weights[first];
            fitting.copy_from_slice(&left);
            while let Some(next) = first_of(&fitting) {
                flip(&mut left, next);
                fitting
                    .iter_mut()
                    .zip(&self.conflicts[next])
                    .for_each(|(word, rivals)| *word &= rivals);
                coloured.push((next, bound));
            }
        }
        coloured
    }
}

struct Search<'a> {
    packing: &'a Packing,
    taken: Vec<usize>,
    needed: i64,
    /// The nanoseconds that are left.
    work: f64,
    nodes: u64,
    stop: &'a Stop,
    take: &'a mut dyn FnMut(Cut) -> i64,
}

impl Search<'_> {
    /// `weight` is that of the vertices taken. Returns false if it gives up.
    fn extend(&mut self, mut candidates: Vec<u64>, weight: i64) -> bool {
        let packing = self.packing;
        let coloured = packing.colour(&candidates);
        if coloured.is_empty() && weight >= self.needed {
            let mut cut = vec![false; packing.vertices];
            self.taken.iter().for_each(|&k| cut[packing.order[k]] = true);
            self.needed = (self.take)(cut).max(weight + 1);
        }
        self.work -= (80 + coloured.len() * (4 + candidates.len())) as f64;
        self.nodes += 1;
        if self.work < 0.0 || (self.nodes.is_multiple_of(1024) && self.stop.is_set()) {
            return false;
        }
        for (k, bound) in coloured.into_iter().rev() {
            if weight + bound < self.needed {
                break;
            }
            flip(&mut candidates, k);
            let compatible =
                candidates.iter().zip(&packing.conflicts[k]).map(|(word, rivals)| word & !rivals);
            self.taken.push(k);
            if !self.extend(compatible.collect(), weight + packing.weights[k]) {
                return false;
            }
            self.taken.pop();
        }
        true
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::testing::max_allowed_cut;
    use crate::model::{Edge, seeded};

    #[test]
    fn it_finds_the_heaviest_allowed_cut() {
        for seed in 0..300 {
            let rng = &mut seeded(seed, 0);
            let edges: Vec<_> = (1..12)
                .map(|v| Edge { u: 0, v, weight: rng.random_range(-1..=1 + seed as i64 % 9) })
                .collect();
            let conflict = |id| {
                let members = (1..12).filter(|_| rng.random_bool(0.25));
                Row::new(id, members.map(|v| (v, 1)).collect(), 0, 1)
            };
            let (graph, allowed) =
                (Graph::from_edges(12, &edges), Allowed::new((0..10).map(conflict)));
            let mut best = None;
            let is_done = Packing::new(&graph, &allowed).unwrap().search(
                0,
                f64::INFINITY,
                &Stop::default(),
                &mut |cut| {
                    assert!(allowed.allows(&cut), "seed {seed}");
                    best = Some(graph.cut_weight(&cut));
                    0
                },
            );
            assert_eq!((is_done, best), (true, max_allowed_cut(&graph, &allowed)), "seed {seed}");
        }
    }
}
