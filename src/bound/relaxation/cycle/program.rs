//! The linear program: its edges, its cycle inequalities, and the proximal method that solves it.
//!
//! The proximal step maximises w·z − Σ (z − z̄)²/2σ over the inequalities. In its dual, each edge
//! sits at z̄ + σr clamped to [0, 1], where r is its reduced cost, and one multiplier at a time is
//! moved towards making its inequality tight. Then z̄ ← z. Nothing is factorised, and any state is a
//! warm start.

use rustc_hash::{FxHashMap, FxHashSet};

use super::edge::EdgeState;
use super::rows::Limit;
use crate::model::{Edge, PairRow, Subproblem};

/// σ for an edge of mean weight, in units of 1 / weight.
const REACH: f64 = 3.2;
/// Rounds that a cycle may stay without a multiplier.
const MAX_IDLE: u32 = 1;

/// An edge in a cycle, as 2 · edge + marked. Its slack is z, or 1 − z if it is marked "cut".
pub(super) type Step = u32;

/// An inequality: the slacks of its steps add up to at least 1.
#[derive(Clone, Copy)]
pub(super) struct Cycle {
    start: usize,
    length: u32,
    /// Rounds for which the multiplier has been zero.
    idle: u32,
    key: u64,
    pub multiplier: f64,
}

#[derive(Default)]
pub(super) struct Program {
    /// Those of the graph, then any of weight zero that rows and inherited cycles use.
    pub edges: Vec<Edge>,
    pub z: Vec<f64>,
    pub reduced: Vec<f64>,
    pub cycles: Vec<Cycle>,
    pub limits: Vec<Limit>,
    /// Each cycle's steps, in the order of a walk.
    steps: Vec<Step>,
    keys: FxHashSet<u64>,
    points: Vec<EdgeState>,
    /// The mean absolute weight.
    pub scale: f64,
}

/// `value`, negated if the step is marked.
fn oriented(value: f64, step: Step) -> f64 {
    f64::from_bits(value.to_bits() ^ u64::from(step) << 63)
}

fn clamp(value: f64, low: f64, high: f64) -> f64 {
    let raised = if value > low { value } else { low };
    if raised < high { raised } else { high }
}

pub(super) fn key(steps: &[Step]) -> u64 {
    steps.iter().fold(0u64, |sum, &step| {
        let product = (u64::from(step) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        sum.wrapping_add((product ^ product >> 32).wrapping_mul(0xd6e8_feb8_6659_fd93))
    })
}

impl Program {
    /// Starts on `sub`, at the optimum without inequalities.
    pub fn load(&mut self, sub: &Subproblem) {
        let graph = &sub.graph;
        *self = Self { edges: sub.edges_with_rows(), ..Self::default() };
        self.z = self.edges.iter().map(|edge| f64::from(edge.weight > 0)).collect();
        self.scale = graph.absolute_weight().max(1) as f64 / graph.edge_count().max(1) as f64;
        if sub.allowed.is_all() {
            return;
        }
        let mut to_origin = vec![0; graph.vertices()];
        for (edge, e) in self.edges.iter().zip(0..).filter(|(edge, _)| edge.u == 0) {
            to_origin[edge.v as usize] = e;
        }
        let mut others = FxHashMap::default();
        if !sub.allowed.quadratic_rows.is_empty() {
            others.extend(self.edges.iter().map(|edge| (edge.u, edge.v)).zip(0..));
        }
        let edge = |u: u32, v: u32| if u == 0 { to_origin[v as usize] } else { others[&(u, v)] };
        let limit = |row: PairRow| {
            let terms = row.terms.iter().map(|&(u, v, a)| (edge(u, v), a as f64)).collect();
            Limit { row, terms, multiplier: 0.0 }
        };
        self.limits = sub.allowed.all().map(PairRow::of).map(limit).collect();
    }

    pub fn steps(&self, cycle: &Cycle) -> &[Step] {
        &self.steps[cycle.start..][..cycle.length as usize]
    }

    pub fn nonzeros(&self) -> usize {
        self.steps.len() + self.limits.iter().map(|limit| limit.terms.len()).sum::<usize>()
    }

    /// Adds an inequality, unless it is there already.
    pub fn add(&mut self, steps: &[Step]) -> bool {
        let key = key(steps);
        let new = self.keys.insert(key);
        if new {
            let (start, length) = (self.steps.len(), steps.len() as u32);
            self.cycles.push(Cycle { start, length, idle: 0, key, multiplier: 0.0 });
            self.steps.extend_from_slice(steps);
        }
        new
    }

    /// Drops the inequalities that have been idle for a while.
    pub fn purge(&mut self) {
        let Self { cycles, steps, keys, .. } = self;
        let mut end = 0;
        cycles.retain_mut(|cycle| {
            cycle.idle = if cycle.multiplier > 0.0 { 0 } else { cycle.idle + 1 };
            if cycle.idle > MAX_IDLE {
                keys.remove(&cycle.key);
                return false;
            }
            steps.copy_within(cycle.start..cycle.start + cycle.length as usize, end);
            cycle.start = end;
            end += cycle.length as usize;
            true
        });
        steps.truncate(end);
    }

    /// Recomputes the reduced costs from the multipliers, and returns the bound in floating point.
    pub fn price(&mut self) -> f64 {
        self.reduced.clear();
        self.reduced.extend(self.edges.iter().map(|edge| edge.weight as f64));
        let mut bound = 0.0;
        for cycle in self.cycles.iter().filter(|cycle| cycle.multiplier > 0.0) {
            let mut marked = 0;
            for &step in &self.steps[cycle.start..][..cycle.length as usize] {
                self.reduced[step as usize / 2] += oriented(cycle.multiplier, step);
                marked += step & 1;
            }
            bound += cycle.multiplier * (f64::from(marked) - 1.0);
        }
        for limit in self.limits.iter().filter(|limit| limit.multiplier != 0.0) {
            limit.terms.iter().for_each(|&(e, a)| self.reduced[e as usize] += limit.multiplier * a);
            bound -= limit.multiplier * limit.active_limit() as f64;
        }
        bound + self.reduced.iter().map(|reduced| reduced.max(0.0)).sum::<f64>()
    }

    /// Prepares for sweeps. The reduced costs must be current.
    pub fn centre(&mut self) {
        // Half way between one σ for all edges and one in inverse proportion to each weight.
        self.points.clear();
        self.points.extend(self.edges.iter().zip(&self.z).zip(&self.reduced).map(
            |((edge, z), reduced)| {
                let sigma = 2.0 * REACH / (self.scale + edge.weight.abs() as f64);
                EdgeState { offset: z - 0.5 + sigma * reduced, sigma }
            },
        ));
    }

    /// z̄ ← z, at the same multipliers.
    pub fn recentre(&mut self) {
        for (point, z) in self.points.iter_mut().zip(&mut self.z) {
            let moved = clamp(point.offset + 0.5, 0.0, 1.0) - *z;
            *z += moved;
            point.offset += moved;
        }
    }

    /// One pass of coordinate ascent over the multipliers.
    pub fn sweep(&mut self) {
        self.limits.iter_mut().for_each(|limit| limit.ascend(&mut self.points));
        for cycle in &mut self.cycles {
            let steps = &self.steps[cycle.start..][..cycle.length as usize];
            let centred = |step: Step| oriented(self.points[step as usize / 2].offset, step);
            let slack: f64 = steps.iter().map(|&step| clamp(centred(step), -0.5, 0.5)).sum();
            let violation = 1.0 - 0.5 * f64::from(cycle.length) - slack;
            if violation.abs() < 1e-11 || (violation < 0.0 && cycle.multiplier == 0.0) {
                continue;
            }
            // An edge that is clamped at a distance d only starts to move after that distance, so
            // for a change of v in the slack it counts v / (v + d) of its σ. This step never
            // overshoots, and becomes Newton's near the solution.
            let (size, direction) = (violation.abs(), violation.signum());
            let response = |&step: &Step| {
                let position = direction * centred(step);
                let sigma = if position < 0.5 { self.points[step as usize / 2].sigma } else { 0.0 };
                sigma / (size + clamp(-0.5 - position, 0.0, f64::MAX))
            };
            let change =
                (direction / steps.iter().map(response).sum::<f64>()).max(-cycle.multiplier);
            cycle.multiplier += change;
            for &step in steps {
                let point = &mut self.points[step as usize / 2];
                point.offset += oriented(change, step) * point.sigma;
            }
        }
    }
}
