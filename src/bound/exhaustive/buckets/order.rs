//! An order of elimination. When a variable goes, its neighbours become a clique.
//!
//! Two are tried. Taking the smallest table first suits trees and irregular graphs, and the variables' own order suits
//! bands and strips.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The most entries in one table, and in all those that are kept.
pub(super) const MAX_TABLE: f64 = (1 << 24) as f64;
const MAX_KEPT: f64 = (1 << 26) as f64;
/// A term of a row, or an addition, takes this share of the work on an entry.
const ROW_SHARE: f64 = 0.2;

pub(super) struct Sequence {
    /// Each variable, and then its neighbours at that time in the order in which they follow it.
    pub scopes: Vec<Vec<u32>>,
    /// Each variable's place among the steps.
    pub position: Vec<usize>,
    /// The entries of all tables, and of those that are kept.
    pub entries: f64,
    pub kept: f64,
}

/// A sequence while it is made.
struct Trial<'a> {
    sizes: &'a [u32],
    neighbours: Vec<Vec<u32>>,
    most_entries: f64,
    sequence: Sequence,
}

impl Trial<'_> {
    fn table(&self, v: u32) -> f64 {
        let scope = self.neighbours[v as usize].iter().chain([&v]);
        scope.map(|&u| f64::from(self.sizes[u as usize])).product()
    }

    /// Returns the neighbours of `v`, or `None` if the tables have grown too large.
    fn eliminate(&mut self, v: u32) -> Option<Vec<u32>> {
        let (table, sequence) = (self.table(v), &mut self.sequence);
        sequence.entries += table;
        sequence.kept += table / f64::from(self.sizes[v as usize]);
        if table > MAX_TABLE || sequence.kept > MAX_KEPT || sequence.entries > self.most_entries {
            return None;
        }
        let scope = std::mem::take(&mut self.neighbours[v as usize]);
        for &u in &scope {
            let list = &mut self.neighbours[u as usize];
            list.extend(scope.iter().filter(|&&other| other != u));
            list.retain(|&other| other != v);
            list.sort();
            list.dedup();
        }
        sequence.position[v as usize] = sequence.scopes.len();
        sequence.scopes.push([v].into_iter().chain(scope.iter().copied()).collect());
        Some(scope)
    }

    fn variables(&self) -> Vec<u32> {
        (0..self.sizes.len() as u32).filter(|&v| self.sizes[v as usize] > 1).collect()
    }

    fn smallest_first(mut self) -> Option<Sequence> {
        let key = |trial: &Self, v: u32| Reverse((trial.table(v) as u64, v));
        let mut queue: BinaryHeap<_> =
            self.variables().into_iter().map(|v| key(&self, v)).collect();
        while let Some(next @ Reverse((_, v))) = queue.pop() {
            if self.sequence.position[v as usize] == usize::MAX && next == key(&self, v) {
                let changed = self.eliminate(v)?;
                queue.extend(changed.into_iter().map(|u| key(&self, u)));
            }
        }
        Some(self.sequence)
    }

    fn in_own_order(mut self) -> Option<Sequence> {
        self.variables().into_iter().try_for_each(|v| self.eliminate(v).map(drop))?;
        Some(self.sequence)
    }
}

impl Sequence {
    /// `None` if its tables would have more than `most_entries` in all. `scopes` are those of the terms and rows.
    pub fn find(
        sizes: &[u32],
        scopes: impl Iterator<Item = Vec<u32>>,
        most_entries: f64,
    ) -> Option<Self> {
        let mut neighbours = vec![Vec::new(); sizes.len()];
        for scope in scopes {
            if (scope.len() as f64).exp2() > MAX_TABLE {
                return None;
            }
            for &v in &scope {
                neighbours[v as usize].extend(scope.iter().filter(|&&u| u != v));
            }
        }
        for list in &mut neighbours {
            list.sort_unstable();
            list.dedup();
        }
        let trial = |neighbours, most_entries| {
            let position = vec![usize::MAX; sizes.len()];
            let sequence = Self { scopes: Vec::new(), position, entries: 0.0, kept: 0.0 };
            Trial { sizes, neighbours, most_entries, sequence }
        };
        let greedy = trial(neighbours.clone(), most_entries).smallest_first();
        let most_entries = greedy.as_ref().map_or(most_entries, |greedy| greedy.entries);
        let mut best = trial(neighbours, most_entries).in_own_order().or(greedy)?;
        let Self { scopes, position, .. } = &mut best;
        scopes.iter_mut().for_each(|scope| scope.sort_unstable_by_key(|&v| position[v as usize]));
        Some(best)
    }

    /// Accounts for the table of a row on these variables, which is made, kept, and added to its first step's table.
    /// Returns false if the tables have grown too large.
    pub fn add_row(&mut self, sizes: &[u32], scope: &[u32]) -> bool {
        let entries =
            |scope: &[u32]| scope.iter().map(|&v| f64::from(sizes[v as usize])).product::<f64>();
        let first = scope.iter().map(|&v| self.position[v as usize]).min();
        let of_step = first.map_or(1.0, |step| entries(&self.scopes[step]));
        self.entries += ROW_SHARE * (scope.len() as f64 * entries(scope) + of_step);
        self.kept += entries(scope);
        self.kept <= MAX_KEPT
    }
}
