//! Moves excess to deficits over edges of limited capacity, until no more can move.
//!
//! This is Goldberg and Tarjan's push-relabel method, first in, first out, with the distances to the
//! deficits recomputed from time to time. There is no source or sink: excess that is cut off from every
//! deficit just stays where it is.

use std::collections::VecDeque;

use crate::model::Stop;

const UNREACHABLE: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
struct Arc {
    head: u32,
    reverse: u32,
    /// What it can still take.
    residual: i64,
}

pub(super) struct FlowNetwork {
    starts: Vec<usize>,
    arcs: Vec<Arc>,
    /// The forward arc of each edge.
    forward: Vec<u32>,
    /// Negative at a deficit.
    excess: Vec<i64>,
    heights: Vec<u32>,
}

impl FlowNetwork {
    /// Each edge is (tail, head, capacity), and carries that much in either direction.
    pub fn new(excess: Vec<i64>, edges: impl Iterator<Item = (u32, u32, i64)> + Clone) -> Self {
        let count = excess.len();
        let mut starts = vec![0; count + 1];
        for (u, v, _) in edges.clone() {
            starts[u as usize] += 1;
            starts[v as usize] += 1;
        }
        (1..=count).for_each(|v| starts[v] += starts[v - 1]);
        let mut arcs = vec![Arc::default(); starts[count]];
        let mut forward = Vec::with_capacity(arcs.len() / 2);
        for (u, v, residual) in edges {
            starts[u as usize] -= 1;
            starts[v as usize] -= 1;
            let (out, back) = (starts[u as usize], starts[v as usize]);
            arcs[out] = Arc { head: v, reverse: back as u32, residual };
            arcs[back] = Arc { head: u, reverse: out as u32, residual };
            forward.push(out as u32);
        }
        Self { starts, arcs, forward, excess, heights: vec![0; count] }
    }

    /// The flow on an edge, from its tail to its head.
    pub fn flow(&self, edge: usize) -> i64 {
        let arc = self.arcs[self.forward[edge] as usize];
        (self.arcs[arc.reverse as usize].residual - arc.residual) / 2
    }

    /// Returns false if `stop` fires first.
    pub fn saturate(&mut self, stop: &Stop) -> bool {
        while !stop.is_set() {
            let mut active = self.measure_distances();
            if active.is_empty() {
                return true;
            }
            // Relabelling may cost about as much as measuring did.
            let mut budget = (self.arcs.len() + self.excess.len()) as i64;
            while budget > 0
                && let Some(u) = active.pop_front()
            {
                budget -= self.discharge(u as usize, &mut active);
            }
        }
        false
    }

    /// Sets each height to the distance from a deficit, and returns the excess that can reach one, farthest first.
    fn measure_distances(&mut self) -> VecDeque<u32> {
        self.heights.fill(UNREACHABLE);
        let deficits = (0..self.excess.len() as u32).filter(|&v| self.excess[v as usize] < 0);
        let mut reached: Vec<u32> = deficits.collect();
        reached.iter().for_each(|&v| self.heights[v as usize] = 0);
        let mut next = 0;
        while let Some(&v) = reached.get(next) {
            let v = v as usize;
            for arc in &self.arcs[self.starts[v]..self.starts[v + 1]] {
                if self.heights[arc.head as usize] == UNREACHABLE
                    && self.arcs[arc.reverse as usize].residual > 0
                {
                    self.heights[arc.head as usize] = self.heights[v] + 1;
                    reached.push(arc.head);
                }
            }
            next += 1;
        }
        reached.into_iter().rev().filter(|&v| self.excess[v as usize] > 0).collect()
    }

    /// Pushes the excess at `u` downhill, and lifts `u` if some is left. Returns the work done.
    fn discharge(&mut self, u: usize, active: &mut VecDeque<u32>) -> i64 {
        let (range, mut lowest) = (self.starts[u]..self.starts[u + 1], UNREACHABLE);
        for at in range.clone() {
            let Arc { head, reverse, residual } = self.arcs[at];
            if residual == 0 {
                continue;
            }
            let height = self.heights[head as usize];
            if height >= self.heights[u] {
                lowest = lowest.min(height);
                continue;
            }
            let amount = residual.min(self.excess[u]);
            self.arcs[at].residual -= amount;
            self.arcs[reverse as usize].residual += amount;
            self.excess[u] -= amount;
            let before = self.excess[head as usize];
            self.excess[head as usize] += amount;
            if before <= 0 && before + amount > 0 {
                active.push_back(head);
            }
            if self.excess[u] == 0 {
                return 1;
            }
        }
        self.heights[u] = lowest.saturating_add(1);
        if self.heights[u] != UNREACHABLE {
            active.push_back(u as u32);
        }
        range.len() as i64 + 1
    }
}
