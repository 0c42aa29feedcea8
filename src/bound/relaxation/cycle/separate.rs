//! Finds violated odd-cycle inequalities.
//!
//! Give each edge the length min(z, 1 − z), and let a tree of such edges put the vertices on sides.
//! Every odd cycle has a step that contradicts those sides. So a shortest-path tree from s, and one
//! look at each other edge, find a most violated cycle through s, without doubling the graph. And
//! only vertices where z differs from its rounding need to be sources.

use rand::RngExt;
use rand::seq::SliceRandom;

use super::program::{Program, Step};
use crate::model::{Collapse, Cut, Partition, Rng, Stop};

/// Buckets of the search's queue for one unit of length.
const BUCKETS: f32 = 256.0;
/// Each edge adds this many buckets. Short cycles matter more to the solver than the most violated ones.
const HOP: usize = 8;
const CYCLES_PER_SOURCE: usize = 16;
/// The power law of the searches' limits.
const TAIL: f64 = 0.3;
const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
struct Visit {
    /// The search that last reached this vertex.
    stamp: u32,
    key: u32,
    distance: f32,
    parent: u32,
    step: Step,
    depth: u32,
    side: bool,
    settled: bool,
}

#[derive(Default)]
pub(super) struct CycleSeparator {
    starts: Vec<usize>,
    /// (neighbour, edge) for each vertex.
    arcs: Vec<(u32, u32)>,
    /// z for each arc.
    values: Vec<f32>,
    visits: Vec<Visit>,
    stamp: u32,
    buckets: Vec<Vec<u32>>,
    /// Sources that found nothing are skipped until `forget` is called.
    quiet: Vec<bool>,
    walk: Vec<Step>,
    /// Arcs scanned in this round.
    scanned: u64,
}

/// The cut that follows a maximum spanning forest on how decided the edges are.
pub(super) fn round(program: &Program, vertices: usize) -> Cut {
    let certainty =
        |e: usize| (program.z[e] - 0.5).abs() + 0.05 * program.reduced[e].abs() / program.scale;
    let rank = |e: usize| u64::from(!(certainty(e) as f32).to_bits()) << 32 | e as u64;
    let mut order: Vec<u64> = (0..program.edges.len()).map(rank).collect();
    order.sort_unstable();
    let mut forest = Partition::new(vertices);
    for e in order.into_iter().map(|entry| entry as u32 as usize) {
        forest.join(Collapse {
            u: program.edges[e].u,
            v: program.edges[e].v,
            opposite: program.z[e] > 0.5,
        });
    }
    (0..vertices).map(|v| forest.find(v).flipped()).collect()
}

/// How much one round of separation does.
#[derive(Clone, Copy)]
pub(super) struct CycleQuota {
    /// The least violation worth adding.
    pub violation: f32,
    /// Arcs that one search may scan, and that all of them may.
    pub each: f64,
    pub total: f64,
}

impl CycleSeparator {
    pub fn load(&mut self, program: &Program, vertices: usize) {
        self.starts = vec![0; vertices + 1];
        program
            .edges
            .iter()
            .flat_map(|edge| [edge.u, edge.v])
            .for_each(|v| self.starts[v as usize] += 1);
        (1..=vertices).for_each(|v| self.starts[v] += self.starts[v - 1]);
        self.arcs = vec![(0, 0); 2 * program.edges.len()];
        for (e, edge) in program.edges.iter().enumerate() {
            for (from, to) in [(edge.u, edge.v), (edge.v, edge.u)] {
                self.starts[from as usize] -= 1;
                self.arcs[self.starts[from as usize]] = (to, e as u32);
            }
        }
        (self.visits, self.stamp) = (vec![Visit::default(); vertices], 0);
        self.quiet = vec![false; vertices];
    }

    pub fn forget(&mut self) {
        self.quiet.fill(false);
    }

    /// Adds violated inequalities to `program`, and returns how many and the arcs scanned. `cut` is a rounding of z.
    pub fn separate(
        &mut self,
        program: &mut Program,
        cut: &[bool],
        quota: CycleQuota,
        rng: &mut Rng,
        stop: &Stop,
    ) -> (usize, f64) {
        self.values.clear();
        self.values
            .extend(self.arcs.iter().map(|&(_, e)| program.z[e as usize].clamp(0.0, 1.0) as f32));
        let mut suspect = vec![false; cut.len()];
        for (edge, &z) in program.edges.iter().zip(&program.z) {
            let rounded = f32::from(cut[edge.u as usize] != cut[edge.v as usize]);
            suspect[edge.u as usize] |= (z as f32 - rounded).abs() > quota.violation;
        }
        let mut sources: Vec<u32> = (0..cut.len() as u32)
            .filter(|&v| suspect[v as usize] && !self.quiet[v as usize])
            .collect();
        sources.shuffle(rng);
        let (before, limit) = (program.cycles.len(), quota.total as u64);
        self.scanned = 0;
        for (count, &source) in sources.iter().enumerate() {
            if self.scanned > limit || (count % 16 == 0 && stop.is_set()) {
                break;
            }
            // A few searches go much further than the rest, so that long cycles are not missed for long.
            let each = quota.each * rng.random_range(1e-6..1.0f64).powf(-TAIL);
            self.quiet[source as usize] =
                self.search(program, source, CycleQuota { each, ..quota }) == 0;
        }
        (program.cycles.len() - before, self.scanned as f64)
    }

    /// Dijkstra's search from `source`, out to length ½. Returns the number of cycles added.
    fn search(&mut self, program: &mut Program, source: u32, quota: CycleQuota) -> usize {
        self.stamp += 1;
        let (stamp, limit) = (self.stamp, self.scanned + quota.each as u64);
        let degree = self.starts[source as usize + 1] - self.starts[source as usize];
        let wanted = CYCLES_PER_SOURCE.max(degree / 4);
        self.visits[source as usize] = Visit { stamp, parent: NONE, ..Visit::default() };
        self.buckets.resize_with(self.buckets.len().max(1), Vec::new);
        self.buckets[0].push(source);
        let (mut key, mut last, mut found) = (0, 0, 0);

        while key <= last {
            let Some(u) = self.buckets[key].pop() else {
                key += 1;
                continue;
            };
            let here = self.visits[u as usize];
            if here.settled || found >= wanted || self.scanned > limit {
                continue;
            }
            self.visits[u as usize].settled = true;
            let range = self.starts[u as usize]..self.starts[u as usize + 1];
            self.scanned += range.len() as u64;
            let mut closing = (1.0 - quota.violation, NONE, 0);
            for (&(v, e), &z) in self.arcs[range.clone()].iter().zip(&self.values[range]) {
                let there = &mut self.visits[v as usize];
                if there.stamp == stamp && there.settled {
                    let marked = here.side == there.side;
                    let length = here.distance + there.distance + if marked { 1.0 - z } else { z };
                    // Each further edge must buy a little more violation.
                    let length = length + 1e-4 * there.depth as f32;
                    if length < closing.0 && v != here.parent {
                        closing = (length, v, 2 * e + u32::from(marked));
                    }
                    continue;
                }
                let (marked, length) = if z > 0.5 { (true, 1.0 - z) } else { (false, z) };
                let (distance, next) =
                    (here.distance + length, key + HOP + (length * BUCKETS) as usize);
                if distance < 0.5 && (there.stamp != stamp || next < there.key as usize) {
                    let (step, side) = (2 * e + u32::from(marked), here.side ^ marked);
                    *there = Visit {
                        stamp,
                        key: next as u32,
                        distance,
                        parent: u,
                        step,
                        depth: here.depth + 1,
                        side,
                        settled: false,
                    };
                    last = last.max(next);
                    if self.buckets.len() <= next {
                        self.buckets.resize_with(next + 1, Vec::new);
                    }
                    self.buckets[next].push(v);
                }
            }
            if closing.1 != NONE {
                self.trace(u, closing.1, closing.2);
                found += usize::from(program.add(&self.walk));
            }
        }
        found
    }

    /// The cycle that `step` closes between two vertices of the tree, in the order of a walk.
    fn trace(&mut self, mut u: u32, mut v: u32, step: Step) {
        self.walk.clear();
        let mut other = vec![step];
        while u != v {
            let deeper = self.visits[u as usize].depth >= self.visits[v as usize].depth;
            let (end, half) = if deeper { (&mut u, &mut self.walk) } else { (&mut v, &mut other) };
            half.push(self.visits[*end as usize].step);
            *end = self.visits[*end as usize].parent;
        }
        self.walk.extend(other.iter().rev());
        self.scanned += 2 * self.walk.len() as u64;
    }
}
