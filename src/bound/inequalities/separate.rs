//! Finds violated clique inequalities by swap search, started from random pairs and from parts of the
//! inequalities already in use, whose neighbours are often violated too.

use std::hint::select_unpredictable;

use rand::Rng as _;

use super::Cuts;
use crate::kernel::swaps::{self, Codes, Correlations};
use crate::kernel::{Isa, Matrix};
use crate::model::{Clique, Rng, seeded};
use crate::system::threads::on_each;

/// The percentage of searches that start from a random pair, and that of those which seek a triangle.
/// The others seek a pentagon: a heptagon is rarely found from so far away.
const FRESH: usize = 27;
const FRESH_TRIANGLES: usize = 33;
/// Among the searches that start from a live clique, the percentages that seek a triangle and a heptagon.
const TRIANGLES: usize = 24;
const HEPTAGONS: usize = 26;
/// More searches than this from each live clique would mostly repeat each other.
const STARTS_PER_CLIQUE: usize = 4;

/// How much one round of separation does.
#[derive(Clone, Copy)]
pub(crate) struct Quota {
    pub searches: usize,
    pub keep: usize,
    /// The least 1 − ‖Vᵀb‖² worth adding.
    pub violation: f32,
    pub threads: usize,
}

pub(crate) struct Separator {
    largest: usize,
    /// One for each thread that has helped.
    tables: Vec<Correlations>,
}

impl Separator {
    pub fn new(cuts: Cuts) -> Self {
        let largest = match cuts {
            Cuts::None => 0,
            Cuts::Triangle => 3,
            Cuts::Clique => Clique::MAX_SIZE,
        };
        Self { largest, tables: vec![Correlations::default()] }
    }

    pub fn is_active(&self) -> bool {
        self.largest > 0
    }

    pub fn seeks_heptagons(&self) -> bool {
        self.largest == Clique::MAX_SIZE
    }

    /// The most violated inequalities found at `x` that are not among `live`, in runs of one size.
    pub fn separate(
        &mut self,
        x: &Matrix,
        live: &[Clique],
        quota: Quota,
        rng: &mut Rng,
    ) -> Vec<Clique> {
        let mut sizes = [7, 5, 3].into_iter();
        let Some(largest) = sizes.find(|&size| size <= self.largest.min(x.count())) else {
            return Vec::new();
        };
        self.tables.resize_with(self.tables.len().max(quota.threads), Correlations::default);
        let mut others: Vec<Rng> = (1..quota.threads).map(|_| seeded(rng.next_u64(), 0)).collect();
        let searchers = self.tables.iter_mut().zip([&mut *rng].into_iter().chain(&mut others));
        let parts = on_each(searchers, |(table, rng)| search(table, x, live, largest, quota, rng));

        let mut found: Vec<(f32, Clique)> = parts.into_iter().flatten().collect();
        let mut seen = Sieve::new(live.len() + found.len(), rng);
        for clique in live {
            seen.insert(clique);
        }
        found.retain(|(_, clique)| seen.insert(clique));
        if found.len() > quota.keep {
            let mut scores: Vec<f32> = found.iter().map(|found| found.0).collect();
            let least = *scores.select_nth_unstable_by(quota.keep, |a, b| b.total_cmp(a)).1;
            found.retain(|found| found.0 >= least);
            found.truncate(quota.keep);
        }
        found.into_iter().map(|found| found.1).collect()
    }
}

/// A set of cliques with one bit for each. About one new clique in a hundred passes for a known one;
/// the salt makes it a different one each time.
struct Sieve {
    words: Vec<u64>,
    salt: u64,
}

impl Sieve {
    fn new(capacity: usize, rng: &mut Rng) -> Self {
        Self { words: vec![0; (capacity + 64).next_power_of_two()], salt: rng.next_u64() | 1 }
    }

    /// Whether the clique is new.
    fn insert(&mut self, clique: &Clique) -> bool {
        let hash = (fingerprint(clique).wrapping_mul(self.salt) >> 32) as usize;
        let (at, bit) = ((hash / 64) & (self.words.len() - 1), 1 << (hash % 64));
        let is_new = self.words[at] & bit == 0;
        self.words[at] |= bit;
        is_new
    }
}

/// The starts of searches, for each size of clique and each number of literals that are given.
type Starts = [[Vec<Codes>; Clique::MAX_SIZE]; Clique::MAX_SIZE + 1];

/// A start from a live clique keeps two literals fewer than it seeks. With more, it mostly finds that clique again.
fn draw_starts(
    searches: usize,
    vertices: usize,
    live: &[Clique],
    largest: usize,
    rng: &mut Rng,
) -> Starts {
    let mut starts = Starts::default();
    let derived = (searches * (100 - FRESH) / 100).min(STARTS_PER_CLIQUE * live.len());
    for search in 0..searches {
        // Four 16-bit draws from one number.
        let bits = rng.next_u64();
        let draw = |k: u32, below: usize| (((bits >> (16 * k)) & 0xffff) as usize * below) >> 16;
        let (percent, mut codes) = (draw(0, 100), Codes::default());
        if search < derived {
            let old = live[draw(1, live.len())].codes();
            // The sizes are prime, so any stride visits each member once.
            let (mut at, stride) = (draw(2, old.len()), 1 + draw(3, old.len() - 1));
            for code in &mut codes[..Clique::MAX_SIZE - 2] {
                *code = old[at];
                at += stride;
                at -= select_unpredictable(at >= old.len(), old.len(), 0);
            }
            let steps = usize::from(percent >= TRIANGLES) + usize::from(percent >= 100 - HEPTAGONS);
            let size = (3 + 2 * steps).clamp(old.len() - 2, old.len() + 2).min(largest);
            starts[size][(size - 2).max(2)].push(codes);
        } else {
            (codes[0], codes[1]) = (draw(1, 2 * vertices) as u16, draw(2, 2 * vertices) as u16);
            let size = select_unpredictable(percent < FRESH_TRIANGLES, 3, 5);
            starts[size.min(largest)][2].push(codes);
        }
    }
    starts
}

/// One thread's share of the searches, for cliques of up to `largest` literals. Each comes with its score.
fn search(
    table: &mut Correlations,
    x: &Matrix,
    live: &[Clique],
    largest: usize,
    quota: Quota,
    rng: &mut Rng,
) -> Vec<(f32, Clique)> {
    let (isa, count) = (Isa::current(), quota.searches / quota.threads);
    let starts = draw_starts(count, x.count(), live, largest, rng);
    let (mut found, mut searches) = (Vec::with_capacity(count), Vec::with_capacity(count));
    swaps::load(isa, table, x);
    for size in (3..=largest).step_by(2) {
        searches.clear();
        for (known, more) in starts[size].iter().enumerate().take(size).skip(2) {
            searches.extend(more);
            swaps::extend(isa, table, &mut searches, known);
        }
        let violated = swaps::descend(isa, table, &mut searches, size, quota.violation);
        for (violation, codes) in violated {
            // A smaller clique with the same violation moves X further, and costs less.
            found.push((violation / size as f32, Clique::new(&codes[..size])));
        }
    }
    found
}

/// A hash of ±b that ignores the order of the literals.
pub(crate) fn fingerprint(clique: &Clique) -> u64 {
    let sum = clique.codes().iter().fold(0i64, |sum, &code| {
        let mixed = (u64::from(code / 2) + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let mixed = (mixed ^ mixed >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9) as i64;
        sum.wrapping_add(if code & 1 == 0 { mixed } else { mixed.wrapping_neg() })
    });
    sum.unsigned_abs()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn cliques_are_new_short_and_no_larger_than_the_graph() {
        for count in 1..=6 {
            // A regular simplex, where the inequality on all its vertices, or all but one, is violated or tight.
            let mut x = Matrix::new(count, count);
            for i in 0..count {
                x.row_mut(i)[..count].fill(-1.0 / (count as f32 - 1.0).max(1.0));
                x.row_mut(i)[i] = 1.0;
            }
            let norm = |clique: &Clique| -> f32 {
                let entry = |a: u16, b: u16| {
                    x.row(usize::from(a / 2))[usize::from(b / 2)]
                        * (1.0 - f32::from((a ^ b) % 2 * 2))
                };
                let codes = clique.codes();
                codes.iter().flat_map(|&a| codes.iter().map(move |&b| entry(a, b))).sum()
            };
            let (mut separator, mut rng) = (Separator::new(Cuts::Clique), seeded(0, 0));
            let quota = Quota { searches: 200, keep: 50, violation: -0.1, threads: 1 + count % 2 };
            let mut live = Vec::new();
            for _ in 0..3 {
                live.extend(separator.separate(&x, &live, quota, &mut rng));
            }
            assert!(live.iter().all(|clique| clique.codes().len() <= count && norm(clique) < 1.11));
            assert_eq!(live.is_empty(), count < 3, "{count} vertices");
            let distinct: std::collections::HashSet<u64> = live.iter().map(fingerprint).collect();
            assert_eq!(distinct.len(), live.len());
        }
    }
}
