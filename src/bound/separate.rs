//! Finds violated clique inequalities by swap search, started from random pairs and from the
//! inequalities already in use, whose neighbours are often violated too.

use rand::Rng as _;
use rustc_hash::FxHashSet;

use super::Cuts;
use crate::kernel::swaps::{self, Correlations};
use crate::kernel::{Isa, Rows};
use crate::model::{Clique, Rng, seeded};
use crate::system::threads::on_each;

/// The percentage of searches that start from a random pair, and the sixteenths of the rest that grow a clique.
const FRESH: usize = 40;
const GROWING: u64 = 7;

/// How much one round of separation does.
#[derive(Clone, Copy)]
pub(super) struct Quota {
    pub searches: usize,
    pub keep: usize,
    /// The least 1 − ‖Vᵀb‖² worth adding.
    pub violation: f32,
    pub threads: usize,
}

pub(super) struct Separator {
    largest: usize,
    /// One for each thread that has helped.
    tables: Vec<Correlations>,
    seen: FxHashSet<u64>,
}

impl Separator {
    pub fn new(cuts: Cuts) -> Self {
        let largest = match cuts {
            Cuts::None => 0,
            Cuts::Triangle => 3,
            Cuts::Clique => Clique::MAX_SIZE,
        };
        Self { largest, tables: vec![Correlations::default()], seen: FxHashSet::default() }
    }

    pub fn is_active(&self) -> bool {
        self.largest > 0
    }

    /// The most violated inequalities found at `x` that are not among `live`, smallest first.
    pub fn separate(
        &mut self,
        x: &Rows,
        live: &[Clique],
        quota: Quota,
        rng: &mut Rng,
    ) -> Vec<Clique> {
        let largest = self.largest.min(x.count());
        if largest < 3 {
            return Vec::new();
        }
        self.tables.resize_with(self.tables.len().max(quota.threads), Correlations::default);
        let mut others: Vec<Rng> = (1..quota.threads).map(|_| seeded(rng.next_u64(), 0)).collect();
        let searchers = self.tables.iter_mut().zip([rng].into_iter().chain(&mut others));
        let parts = on_each(searchers, |(table, rng)| search(table, x, live, largest, quota, rng));

        self.seen.clear();
        self.seen.extend(live.iter().map(fingerprint));
        let mut found: Vec<(f32, Clique)> = parts.into_iter().flatten().collect();
        found.retain(|(_, clique)| self.seen.insert(fingerprint(clique)));
        if found.len() > quota.keep {
            found.select_nth_unstable_by(quota.keep, |a, b| b.0.total_cmp(&a.0));
            found.truncate(quota.keep);
        }
        found.sort_unstable_by_key(|found| found.1.codes().len());
        found.into_iter().map(|found| found.1).collect()
    }
}

/// One thread's share of the searches, for cliques of up to `largest` literals. Each comes with its score.
fn search(
    table: &mut Correlations,
    x: &Rows,
    live: &[Clique],
    largest: usize,
    quota: Quota,
    rng: &mut Rng,
) -> Vec<(f32, Clique)> {
    let (isa, searches) = (Isa::current(), quota.searches / quota.threads);
    let mut found = Vec::with_capacity(searches);
    swaps::load(isa, table, x);
    for _ in 0..searches {
        // Four 16-bit draws from one number.
        let bits = rng.next_u64();
        let draw = |k: u32, below: usize| (((bits >> (16 * k)) & 0xffff) as usize * below) >> 16;
        let mut codes = [0; Clique::MAX_SIZE];
        let newcomer = draw(0, 2 * x.count()) as u16;
        let (known, size);
        if live.is_empty() || draw(1, 100) < FRESH {
            (codes[0], codes[1]) = (newcomer, draw(2, 2 * x.count()) as u16);
            (known, size) = (2, 3 + 2 * draw(3, (largest - 1) / 2));
        } else {
            let old = live[draw(2, live.len())].codes();
            codes[..old.len()].copy_from_slice(old);
            if old.len() + 2 <= largest && ((bits >> 16) & 15) < GROWING {
                codes[old.len()] = newcomer;
                (known, size) = (old.len() + 1, old.len() + 2);
            } else {
                codes[draw(3, old.len())] = newcomer;
                (known, size) = (old.len(), old.len());
            }
        }
        let violation = swaps::descend(isa, table, &mut codes[..size], known);
        if violation > quota.violation {
            // A smaller clique with the same violation moves X further.
            found.push((violation / (size as f32).sqrt(), Clique::new(&codes[..size])));
        }
    }
    found
}

/// A hash of ±b that ignores the order of the literals.
pub(super) fn fingerprint(clique: &Clique) -> u64 {
    let sum = clique.codes().iter().fold(0i64, |sum, &code| {
        let mixed = (u64::from(code / 2) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mixed = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) as i64;
        sum.wrapping_add(if code & 1 == 0 { mixed } else { mixed.wrapping_neg() })
    });
    sum.unsigned_abs()
}
