//! An undirected graph with integer weights, in compressed rows.

/// The side of each vertex.
pub(crate) type Cut = Vec<bool>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Edge {
    pub u: u32,
    pub v: u32,
    pub weight: i64,
}

/// No loops, no repeated edges and no zero weights. Each edge is in the rows of both its ends.
#[derive(Clone, Debug)]
pub(crate) struct Graph {
    starts: Vec<usize>,
    targets: Vec<u32>,
    weights: Vec<i64>,
}

impl Graph {
    /// Adds up repeated edges and drops loops. Rows come out sorted.
    pub fn from_edges(vertices: usize, edges: &[Edge]) -> Self {
        let proper = || edges.iter().filter(|edge| edge.u != edge.v && edge.weight != 0);
        let mut ends = vec![0usize; vertices];
        for edge in proper() {
            ends[edge.u as usize] += 1;
            ends[edge.v as usize] += 1;
        }
        let mut total = 0;
        for end in &mut ends {
            total += std::mem::replace(end, total);
        }
        let mut entries = vec![(0u32, 0i64); total];
        for edge in proper() {
            for (from, to) in [(edge.u, edge.v), (edge.v, edge.u)] {
                entries[ends[from as usize]] = (to, edge.weight);
                ends[from as usize] += 1;
            }
        }
        let mut graph = Self::with_capacity(vertices, total);
        let mut start = 0;
        for end in ends {
            let row = &mut entries[start..end];
            row.sort_unstable_by_key(|entry| entry.0);
            let runs = row.chunk_by(|a, b| a.0 == b.0);
            graph.push_row(runs.map(|run| (run[0].0, run.iter().map(|entry| entry.1).sum())));
            start = end;
        }
        graph
    }

    pub(super) fn with_capacity(vertices: usize, entries: usize) -> Self {
        let mut starts = Vec::with_capacity(vertices + 1);
        starts.push(0);
        Self { starts, targets: Vec::with_capacity(entries), weights: Vec::with_capacity(entries) }
    }

    pub(super) fn push_row(&mut self, row: impl Iterator<Item = (u32, i64)>) {
        for (target, weight) in row.filter(|entry| entry.1 != 0) {
            self.targets.push(target);
            self.weights.push(weight);
        }
        self.starts.push(self.targets.len());
    }

    pub fn doubled(&self) -> Self {
        let weights = self.weights.iter().map(|weight| 2 * weight).collect();
        Self { starts: self.starts.clone(), targets: self.targets.clone(), weights }
    }

    pub fn vertices(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn edge_count(&self) -> usize {
        self.targets.len() / 2
    }

    pub fn degree(&self, v: usize) -> usize {
        self.starts[v + 1] - self.starts[v]
    }

    /// The neighbours of `v` and the weights of the edges to them.
    pub fn row(&self, v: usize) -> (&[u32], &[i64]) {
        let range = self.starts[v]..self.starts[v + 1];
        (&self.targets[range.clone()], &self.weights[range])
    }

    pub fn neighbours(&self, v: usize) -> impl Iterator<Item = (usize, i64)> + Clone + '_ {
        let (targets, weights) = self.row(v);
        targets.iter().zip(weights).map(|(&target, &weight)| (target as usize, weight))
    }

    /// Each edge once, with `u < v`.
    pub fn edges(&self) -> impl Iterator<Item = Edge> + '_ {
        (0..self.vertices()).flat_map(|u| {
            let later = self.neighbours(u).filter(move |&(v, _)| u < v);
            later.map(move |(v, weight)| Edge { u: u as u32, v: v as u32, weight })
        })
    }

    pub fn cut_weight(&self, cut: &[bool]) -> i64 {
        let from = |u: usize| self.neighbours(u).map(|(v, w)| w * i64::from(!cut[v])).sum::<i64>();
        (0..self.vertices()).filter(|&u| cut[u]).map(from).sum()
    }

    pub fn total_weight(&self) -> i64 {
        self.weights.iter().sum::<i64>() / 2
    }

    pub fn absolute_weight(&self) -> i64 {
        self.weights.iter().map(|weight| weight.abs()).sum::<i64>() / 2
    }

    /// The sum of the positive weights: the trivial upper bound.
    pub fn positive_weight(&self) -> i64 {
        self.weights.iter().map(|&weight| weight.max(0)).sum::<i64>() / 2
    }

    /// The sum of the negative weights: no cut is lighter.
    pub fn negative_weight(&self) -> i64 {
        self.weights.iter().map(|&weight| weight.min(0)).sum::<i64>() / 2
    }

    /// The Euclidean norm of the weights at `v`.
    pub fn row_norm(&self, v: usize) -> f64 {
        self.row(v).1.iter().map(|&weight| (weight as f64).powi(2)).sum::<f64>().sqrt()
    }

    /// The mean row norm, or 1 without edges: the scale that floating-point methods divide by.
    pub fn scale(&self) -> f64 {
        let sum: f64 = (0..self.vertices()).map(|v| self.row_norm(v)).sum();
        if sum > 0.0 { sum / self.vertices() as f64 } else { 1.0 }
    }

    /// The greatest common divisor of all cut weights, or 1 without edges.
    ///
    /// The cut around a set weighs its vertices' degrees less twice its inner edges, so this is
    /// the gcd of the weighted degrees and the doubled weights.
    pub fn step(&self) -> i64 {
        let degrees = (0..self.vertices()).map(|v| self.row(v).1.iter().sum());
        gcd_of(degrees.chain(self.weights.iter().map(|weight| 2 * weight)))
    }

    /// The greatest common divisor of the weights, or 1 without edges.
    pub fn weight_gcd(&self) -> i64 {
        gcd_of(self.weights.iter().copied())
    }
}

fn gcd_of(numbers: impl Iterator<Item = i64>) -> i64 {
    super::gcd(numbers.map(i128::from)).max(1) as i64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::testing::{all_cuts, varied_graph};

    #[test]
    fn step_is_the_gcd_of_all_cut_weights() {
        for seed in 0..300 {
            let graph = varied_graph(seed, 0..=7);
            let weights = all_cuts(graph.vertices()).map(|cut| graph.cut_weight(&cut));
            assert_eq!(graph.step(), gcd_of(weights), "seed {seed}");
        }
    }
}
