//! Finds violated clique inequalities by swap search, started from random pairs and from the
//! inequalities already in use, whose neighbours are often violated too.

use rand::Rng as _;
use rustc_hash::FxHashSet;

use super::Cuts;
use crate::kernel::swaps::{self, Correlations};
use crate::kernel::{Isa, Rows};
use crate::model::{Clique, Rng};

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
}

pub(super) struct Separator {
    largest: usize,
    table: Correlations,
    seen: FxHashSet<u64>,
    found: Vec<(f32, Clique)>,
}

impl Separator {
    pub fn new(cuts: Cuts) -> Self {
        let largest = match cuts {
            Cuts::None => 0,
            Cuts::Triangle => 3,
            Cuts::Clique => Clique::MAX_SIZE,
        };
        Self {
            largest,
            table: Correlations::default(),
            seen: FxHashSet::default(),
            found: Vec::new(),
        }
    }

    pub fn is_active(&self) -> bool {
        self.largest > 0
    }

    /// The most violated inequalities found at `x` that are not among `live`.
    pub fn separate(
        &mut self,
        x: &Rows,
        live: &[Clique],
        quota: Quota,
        rng: &mut Rng,
    ) -> impl ExactSizeIterator<Item = Clique> + use<'_> {
        let isa = Isa::current();
        let largest = self.largest.min(x.count());
        swaps::load(isa, &mut self.table, x);
        self.seen.clear();
        self.seen.extend(live.iter().map(fingerprint));
        self.found.clear();
        for _ in 0..if largest < 3 { 0 } else { quota.searches } {
            // Four 16-bit draws from one number.
            let bits = rng.next_u64();
            let draw =
                |k: u32, below: usize| (((bits >> (16 * k)) & 0xffff) as usize * below) >> 16;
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
            let violation = swaps::descend(isa, &mut self.table, &mut codes[..size], known);
            if violation > quota.violation {
                let clique = Clique::new(&codes[..size]);
                if self.seen.insert(fingerprint(&clique)) {
                    // A smaller clique with the same violation moves X further.
                    self.found.push((violation / (size as f32).sqrt(), clique));
                }
            }
        }
        if self.found.len() > quota.keep {
            self.found.select_nth_unstable_by(quota.keep, |a, b| b.0.total_cmp(&a.0));
            self.found.truncate(quota.keep);
        }
        self.found.sort_unstable_by_key(|found| found.1.codes().len());
        self.found.iter().map(|found| found.1)
    }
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
