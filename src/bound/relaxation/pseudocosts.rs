//! The choice of a variable to branch on, by pseudocosts: what each of its branches has cost the bound so far.
//!
//! A promising variable that has too few observations is probed first.

use rustc_hash::FxHashMap;

use crate::model::{Collapse, Subproblem};

/// A variable that is nearer than this to 0 or 1 is not fractional.
const INTEGRALITY: f64 = 1e-6;
/// The mean of all variables counts as this many observations of each.
const PRIOR: f64 = 0.5;
/// A variable is probed until it has this many observations on each side, but only this many at one subproblem.
const RELIABLE: f64 = 6.0;
const MAX_PROBED: usize = 16;
/// Probing also ends after this many variables that are no better than an earlier one.
const LOOKAHEAD: usize = 6;
/// A branch is taken to cost at least this share of the mean, and this share of its vertex's own cost.
const LEAST_LOSS: f64 = 0.01;
const COST_SHARE: f64 = 0.003;

/// The vertices whose y is not whole in the solution `z`, with their values.
pub(super) fn fractional(sub: &Subproblem, z: &[f64]) -> impl Iterator<Item = (usize, f64)> {
    let values = (1..sub.graph.vertices()).zip(z.iter().copied());
    values.filter(|(_, value)| (value - 0.5).abs() < 0.5 - INTEGRALITY)
}

#[derive(Clone, Copy, Default)]
struct Observations {
    total: f64,
    count: f64,
}

/// A variable by its name, its value, and the bound in the block's weights when it was chosen.
#[derive(Clone, Copy)]
pub(super) struct Choice {
    name: u32,
    value: f64,
    bound: f64,
}

/// The loss for each unit that a variable is moved, down and up.
#[derive(Default)]
pub(super) struct Pseudocosts {
    by_name: FxHashMap<u32, [Observations; 2]>,
    of_all: [Observations; 2],
}

impl Pseudocosts {
    /// Takes in the bound of a child of the subproblem that made `choice`.
    pub fn observe(&mut self, choice: Choice, child: &Subproblem, bound: f64) {
        let place = child.place[choice.name as usize];
        if place.vertex() == 0 {
            self.record(
                choice.name,
                choice.value,
                place.flipped().into(),
                (choice.bound - bound).max(0.0),
            );
        }
    }

    fn record(&mut self, name: u32, value: f64, side: usize, loss: f64) {
        let distance = (side as f64 - value).abs();
        if distance < INTEGRALITY {
            return;
        }
        for seen in [&mut self.by_name.entry(name).or_default()[side], &mut self.of_all[side]] {
            seen.total += loss / distance.max(0.1);
            seen.count += 1.0;
        }
    }

    fn mean(&self, side: usize) -> f64 {
        (self.of_all[side].total + 1.0) / (self.of_all[side].count + 1.0)
    }

    fn observations(&self, name: u32) -> [Observations; 2] {
        self.by_name.get(&name).copied().unwrap_or_default()
    }

    fn expected_losses(&self, name: u32, value: f64) -> [f64; 2] {
        let own = self.observations(name);
        let rate =
            |side: usize| (own[side].total + PRIOR * self.mean(side)) / (own[side].count + PRIOR);
        [value * rate(0), (1.0 - value) * rate(1)]
    }

    /// In a degenerate program the losses say little. A vertex with a cost of its own then comes first.
    fn score(&self, sub: &Subproblem, vertex: usize, losses: [f64; 2]) -> f64 {
        let cost = sub.graph.row(vertex).1.iter().sum::<i64>().abs() as f64;
        let loss =
            |side: usize| losses[side].max(LEAST_LOSS * self.mean(side)).max(COST_SHARE * cost);
        loss(0) * loss(1)
    }

    /// Vertices with their values, the most promising first.
    fn ranked(
        &self,
        sub: &Subproblem,
        candidates: impl Iterator<Item = (usize, f64)>,
    ) -> Vec<(usize, f64)> {
        let score = |(vertex, value): (usize, f64)| {
            self.score(sub, vertex, self.expected_losses(sub.names[vertex], value))
        };
        let mut scored: Vec<_> =
            candidates.map(|candidate| (score(candidate), candidate)).collect();
        scored.sort_by(|a, b| b.0.total_cmp(&a.0));
        scored.into_iter().map(|entry| entry.1).collect()
    }

    /// The fractional vertex with the best score. `probe` gives the losses of a vertex's two branches, if there is time.
    fn best_fractional(
        &mut self,
        sub: &Subproblem,
        z: &[f64],
        mut probe: impl FnMut(usize) -> Option<[f64; 2]>,
    ) -> Option<usize> {
        let mut candidates = self.ranked(sub, fractional(sub, z));
        candidates.truncate(MAX_PROBED);
        let (mut best, mut since_best) = (None::<(f64, usize)>, 0);
        for &(vertex, value) in &candidates {
            let name = sub.names[vertex];
            let is_unsure = candidates.len() > 1
                && since_best < LOOKAHEAD
                && self.observations(name).iter().any(|seen| seen.count < RELIABLE);
            let probed = if is_unsure { probe(vertex) } else { None };
            if let Some([down, up]) = probed {
                self.record(name, value, 0, down);
                self.record(name, value, 1, up);
            }
            let score = self.score(
                sub,
                vertex,
                probed.unwrap_or_else(|| self.expected_losses(name, value)),
            );
            since_best += usize::from(probed.is_some());
            if best.is_none_or(|best| score > best.0) {
                (best, since_best) = (Some((score, vertex)), 0);
            }
        }
        best.map(|best| best.1)
    }

    /// A fractional variable, or else one of a quadratic row that the solution `z` breaks.
    pub fn choose(
        &mut self,
        sub: &Subproblem,
        z: &[f64],
        bound: f64,
        probe: impl FnMut(usize) -> Option<[f64; 2]>,
    ) -> Option<(Collapse, Choice)> {
        let vertex = self.best_fractional(sub, z, probe).or_else(|| {
            let mut rows = sub.allowed.quadratic_rows.iter();
            let broken =
                rows.find(|row| !row.allows(|vertex| vertex > 0 && z[vertex - 1] > 0.5))?;
            let members = broken.members();
            let ranked = self.ranked(sub, members.iter().map(|member| (member.0 as usize, 0.5)));
            ranked.first().map(|best| best.0)
        })?;
        let choice =
            Choice { name: sub.names[vertex], value: z[vertex - 1].clamp(0.0, 1.0), bound };
        Some((Collapse::new(0, vertex, choice.value > 0.5), choice))
    }
}
