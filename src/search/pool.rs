//! What a search is looking for in a block, and so the goal that a bound must get below.
//!
//! The pool keeps the cuts worth keeping. Everything that prunes asks it, and nothing else. What it
//! needs only ever rises, so a subproblem that was closed stays closed.

use std::cmp::Reverse;
use std::collections::BTreeSet;
use std::sync::Mutex;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use bigdecimal::num_bigint::BigUint;

use super::lock;
use super::ties::Ties;
use crate::diagram::Diagram;
use crate::model::{Cut, CutQuestion, Stop, StopReason};
use crate::system::memory;

/// Entries of a list that a subproblem is compared with.
const LOOKED_AT: usize = 1000;

/// The memory that an entry of a list takes, with its copies on the way to the user.
pub(crate) fn list_entry_bytes(vertices: usize) -> usize {
    4 * vertices + 400
}

/// All threads share it.
pub(crate) struct Pool {
    sought: CutQuestion,
    /// Every cut weighs a multiple of this.
    step: i64,
    /// A weight that is a step below every cut's, which stands for "no cut yet".
    bottom: i64,
    weight: AtomicI64,
    needed: AtomicI64,
    contents: Mutex<Contents>,
    /// It is raised when the list has no memory to grow into.
    pub stop: Stop,
}

#[derive(Default)]
struct Contents {
    incumbent: Cut,
    /// Heaviest first, each with vertex 0 on side `false`.
    list: BTreeSet<(Reverse<i64>, Cut)>,
    /// The cuts of the incumbent's weight in the subproblems that have been closed.
    count: BigUint,
    /// Those cuts themselves, for each of the subproblems, if the count keeps them.
    optima: Vec<Diagram>,
}

/// A pool's contents at one moment.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Harvest {
    pub incumbent: Cut,
    pub list: Vec<Cut>,
    pub count: BigUint,
}

impl Pool {
    /// An empty pool for cuts of this many vertices, of which none weighs less than `lightest`.
    pub fn new(vertices: usize, lightest: i64, step: i64, sought: CutQuestion) -> Self {
        let bottom = (lightest.div_euclid(step) - 1) * step;
        let contents =
            Mutex::new(Contents { incumbent: vec![false; vertices], ..Contents::default() });
        Self {
            sought,
            step,
            bottom,
            weight: AtomicI64::new(bottom),
            needed: AtomicI64::new(bottom + step),
            contents,
            stop: Stop::default(),
        }
    }

    pub fn sought(&self) -> CutQuestion {
        self.sought
    }

    pub fn is_empty(&self) -> bool {
        self.weight() == self.bottom
    }

    /// Whether it would take any cut at all.
    pub fn takes_anything(&self) -> bool {
        self.needed() == self.bottom + self.step
    }

    /// The incumbent's weight, or less than any cut's if there is none.
    pub fn weight(&self) -> i64 {
        self.weight.load(Relaxed)
    }

    /// The incumbent, or the empty cut if there is none.
    pub fn incumbent(&self) -> Cut {
        lock(&self.contents).incumbent.clone()
    }

    /// The `most` heaviest of the listed cuts, after their weights, heaviest first.
    pub fn list(&self, most: usize) -> Vec<(i64, Cut)> {
        let contents = lock(&self.contents);
        contents.list.iter().take(most).map(|(weight, cut)| (weight.0, cut.clone())).collect()
    }

    /// Whether one of the heaviest cuts found so far is still needed, and passes `test`.
    pub fn has_needed(&self, test: impl Fn(&[bool]) -> bool) -> bool {
        let contents = lock(&self.contents);
        let listed = contents.list.iter().take(LOOKED_AT).map(|(weight, cut)| (weight.0, cut));
        let mut known = listed.chain([(self.weight(), &contents.incumbent)]);
        known.any(|(weight, cut)| weight >= self.needed() && test(cut))
    }

    pub fn harvest(&self) -> Harvest {
        let contents = lock(&self.contents);
        let list = contents.list.iter().map(|entry| entry.1.clone()).collect();
        Harvest { incumbent: contents.incumbent.clone(), list, count: contents.count.clone() }
    }

    /// The least weight of a cut that the pool would take. Nothing lighter is ever needed.
    pub fn needed(&self) -> i64 {
        self.needed.load(Relaxed)
    }

    /// Has it take no cut that is lighter than `weight`, which is a multiple of the step.
    #[cfg(feature = "cli")]
    pub fn need_at_least(&self, weight: i64) {
        self.needed.fetch_max(weight, Relaxed);
    }

    /// The least weight that matters for now, if the bound may stay `allowance` above the incumbent.
    pub fn goal(&self, allowance: i64) -> i64 {
        self.needed() + allowance - allowance.rem_euclid(self.step)
    }

    /// A cut of a subproblem with this `ceiling` is not needed if another of it is heavier by this much.
    pub fn margin(&self, ceiling: i64) -> i64 {
        let below_needed = (ceiling - self.needed() + 1).max(1);
        self.sought.margin().map_or(below_needed, |margin| margin.min(below_needed))
    }

    /// Takes an allowed cut of this weight if it is needed, and returns whether it is new to the list.
    pub fn offer(&self, weight: i64, mut cut: Cut) -> bool {
        let mut contents = lock(&self.contents);
        if weight < self.needed() {
            return false;
        } else if weight > self.weight() {
            contents.incumbent.clone_from(&cut);
            contents.count = BigUint::ZERO;
            contents.optima.clear();
            self.weight.store(weight, Relaxed);
        }
        let (mut is_new, best) = (false, self.weight());
        let needed = match self.sought {
            CutQuestion::One => best + self.step,
            CutQuestion::Count => best,
            CutQuestion::List { limit, distance } => {
                if cut.first() == Some(&true) {
                    cut.iter_mut().for_each(|side| *side ^= true);
                }
                let list = &mut contents.list;
                let bytes = list.len() * list_entry_bytes(cut.len());
                is_new = list.insert((Reverse(weight), cut));
                let has_doubled = is_new && list.len().is_power_of_two() && list.len() < limit;
                if has_doubled && !memory::is_available(2 * bytes) {
                    self.stop.raise(StopReason::Memory);
                }
                let near =
                    distance.map_or(i64::MIN, |distance| best - distance / self.step * self.step);
                while list.len() > limit || list.last().is_some_and(|last| last.0.0 < near) {
                    list.pop_last();
                }
                let last = list.last().filter(|_| list.len() == limit);
                last.map_or(near, |last| last.0.0 + self.step)
            }
        };
        self.needed.fetch_max(needed, Relaxed);
        is_new
    }

    /// Counts the heaviest cuts of a closed subproblem, of which one has been offered.
    pub fn add_ties(&self, Ties { weight, count, optima }: Ties) {
        let mut contents = lock(&self.contents);
        if weight == self.weight() {
            contents.count += count;
            contents.optima.extend(optima);
        }
    }

    /// Hands over the cuts that were counted, if they were kept. `None` if `stop` fires first.
    pub fn take_optima(&self, stop: &Stop) -> Option<Diagram> {
        let mut contents = lock(&self.contents);
        let parts = std::mem::take(&mut contents.optima);
        Diagram::union(contents.incumbent.len(), &parts, stop)
    }
}
