//! A cut with the gain of moving each vertex kept up to date, and the local searches on it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::model::{Cut, Graph, Stop};

/// How many of the other side's best vertices each vertex is tried against in a swap.
const SWAP_PARTNERS: usize = 16;

pub(crate) struct Moves<'a> {
    graph: &'a Graph,
    pub cut: Cut,
    pub weight: i64,
    /// The change in `weight` if a vertex changes sides.
    pub gains: Vec<i64>,
}

/// `weight`, negated if the ends are apart.
fn signed(weight: i64, apart: bool) -> i64 {
    let mask = -i64::from(apart);
    (weight ^ mask) - mask
}

impl<'a> Moves<'a> {
    pub fn new(graph: &'a Graph, cut: Cut) -> Self {
        let gain =
            |u| graph.neighbours(u).map(|(v, weight)| signed(weight, cut[u] != cut[v])).sum();
        let gains: Vec<i64> = (0..graph.vertices()).map(gain).collect();
        let weight = (2 * graph.total_weight() - gains.iter().sum::<i64>()) / 4;
        Self { graph, cut, weight, gains }
    }

    pub fn flip(&mut self, u: usize) {
        self.weight += self.gains[u];
        self.gains[u] = -self.gains[u];
        self.cut[u] ^= true;
        let (side, cut) = (self.cut[u], &self.cut[..self.gains.len()]);
        for (v, weight) in self.graph.neighbours(u) {
            self.gains[v] += 2 * signed(weight, side != cut[v]);
        }
    }

    /// Moves single vertices until none gains.
    pub fn climb(&mut self, stop: &Stop) {
        self.repeat(stop, |moves| {
            for v in 0..moves.cut.len() {
                if moves.gains[v] > 0 {
                    moves.flip(v);
                }
            }
        });
    }

    /// Moves one or two vertices at a time until nothing gains. Only adjacent pairs can add anything.
    pub fn climb_pairs(&mut self, stop: &Stop) {
        self.repeat(stop, |moves| {
            moves.climb(stop);
            moves.flip_edges(|_, _| true);
        });
    }

    /// Swaps vertices between the sides of a bisection while that gains.
    pub fn swap_pairs(&mut self, stop: &Stop) {
        self.repeat(stop, |moves| {
            moves.flip_edges(|a, b| a != b);
            let [mut left, mut right] =
                [false, true].map(|side| moves.side(side).collect::<Vec<_>>());
            left.sort_by_key(|&v| Reverse(moves.gains[v]));
            right.sort_by_key(|&v| Reverse(moves.gains[v]));
            if left.len() != right.len() {
                let spare = if left.len() > right.len() { left[0] } else { right[0] };
                if moves.gains[spare] > 0 {
                    return moves.flip(spare);
                }
            }
            let mut used = 0;
            for u in left {
                for k in used..right.len().min(used + SWAP_PARTNERS) {
                    if moves.gains[u] + moves.gains[right[k]] > 0 && moves.try_pair(u, right[k]) {
                        right.swap(used, k);
                        used += 1;
                        break;
                    }
                }
            }
        });
    }

    /// Moves the cheapest vertices off the larger side until the sizes differ by at most one.
    pub fn rebalance(&mut self) {
        let count = self.side(true).count();
        let larger = 2 * count > self.cut.len();
        let mut excess = (2 * count).abs_diff(self.cut.len()) / 2;
        let mut queue: BinaryHeap<_> = self.side(larger).map(|v| (self.gains[v], v)).collect();
        while excess > 0
            && let Some((gain, v)) = queue.pop()
        {
            if self.gains[v] < gain {
                queue.push((self.gains[v], v));
            } else {
                self.flip(v);
                excess -= 1;
            }
        }
    }

    fn side(&self, side: bool) -> impl Iterator<Item = usize> + '_ {
        (0..self.cut.len()).filter(move |&v| self.cut[v] == side)
    }

    fn repeat(&mut self, stop: &Stop, mut pass: impl FnMut(&mut Self)) {
        loop {
            let before = self.weight;
            pass(self);
            if self.weight == before || stop.is_set() {
                break;
            }
        }
    }

    fn try_pair(&mut self, u: usize, v: usize) -> bool {
        let before = self.weight;
        self.flip(u);
        self.flip(if self.weight + self.gains[v] > before { v } else { u });
        self.weight > before
    }

    /// Moves both ends of each edge where that gains and `allowed` accepts their sides.
    fn flip_edges(&mut self, allowed: impl Fn(bool, bool) -> bool) {
        for u in 0..self.cut.len() {
            for (v, weight) in self.graph.neighbours(u) {
                let shared = 2 * signed(weight, self.cut[u] != self.cut[v]);
                if self.gains[u] + self.gains[v] > shared && allowed(self.cut[u], self.cut[v]) {
                    self.flip(u);
                    self.flip(v);
                }
            }
        }
    }
}
