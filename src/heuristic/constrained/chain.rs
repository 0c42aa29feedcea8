//! Moves between allowed cuts: flip a vertex, and then mend each row that breaks by a further flip.
//!
//! The rows alone decide what such a chain looks like. Under a cardinality it is a swap, in a one-hot
//! group a move of the one, in a permutation an exchange of two places, and in a packing an
//! insertion that pushes its rivals out.

use rand::RngExt;

use super::Walk;
use crate::model::{Cut, Rng, Stop};

/// The most flips in a chain.
const MAX_LENGTH: usize = 12;
/// A search for a flip ends after this many candidates, even if each breaks something else.
const WINDOW: usize = 64;
/// Annealing takes the best of this many flips that break nothing. More would make it greedy.
const TOURNAMENT: usize = 2;
/// Temperatures, as shares of the mean loss of a chain.
const HOT: f64 = 0.2;
const COLD: f64 = 0.01;
/// The steps of a cooling schedule.
const STAGES: u32 = 50;

/// Flips that are in the walk's sums and slopes, but not yet in its cut.
struct Chain {
    flips: Vec<usize>,
    gain: i64,
    /// Rows that may be broken.
    suspects: Vec<u32>,
    /// How many flips that break nothing are compared.
    tournament: usize,
}

impl Chain {
    fn new(tournament: usize) -> Self {
        Self { flips: Vec::new(), gain: 0, suspects: Vec::new(), tournament }
    }

    /// What flipping `v` would add to the chain's gain.
    fn gain_of(&self, walk: &Walk, v: usize) -> i64 {
        let cut = &walk.moves.cut;
        let shared = |&u: &usize| walk.weight_between(u, v) * if cut[u] == cut[v] { 2 } else { -2 };
        walk.moves.gains[v] - self.flips.iter().map(shared).sum::<i64>()
    }

    fn push(&mut self, walk: &mut Walk, v: usize) {
        self.gain += self.gain_of(walk, v);
        self.flips.push(v);
        for &(row, a) in &walk.memberships[walk.terrain.span(v)] {
            walk.sums[row as usize] += walk.change(v, a);
            if walk.terrain.excess(row as usize, walk.sums[row as usize]) != 0 {
                self.suspects.push(row);
            }
        }
        walk.move_slopes(v, !walk.moves.cut[v]);
        walk.work += 15 + 4 * walk.rows_at(v).len() as u64;
    }

    /// Starts at `first`, and returns whether the chain has led to an allowed cut.
    fn build(&mut self, walk: &mut Walk, first: usize, rng: &mut Rng) -> bool {
        self.gain = 0;
        self.suspects.clear();
        self.push(walk, first);
        // Oldest first, so that what the first flip broke is mended before what the mending breaks.
        let mut next = 0;
        while let Some(&row) = self.suspects.get(next) {
            let excess = walk.terrain.excess(row as usize, walk.sums[row as usize]);
            if excess == 0 {
                next += 1;
            } else if self.flips.len() < MAX_LENGTH
                && let Some(v) = self.mend(walk, row as usize, excess > 0, rng)
            {
                self.push(walk, v);
            } else {
                return false;
            }
        }
        true
    }

    /// A flip that moves the row's sum the right way, and leaves as few rows broken as it can.
    fn mend(&self, walk: &mut Walk, row: usize, too_high: bool, rng: &mut Rng) -> Option<usize> {
        let (terms, terrain, mut work) = (walk.terms(row), walk.terrain, 0);
        let (before, after) = terms.split_at(rng.random_range(0..terms.len()));
        let (mut best, mut candidates, mut clean) = (None::<(i32, i64, usize)>, 0, 0);
        for &(v, a) in after.iter().chain(before) {
            let v = v as usize;
            work += 1;
            if ((a > 0) == walk.moves.cut[v]) != too_high || a == 0 || self.flips.contains(&v) {
                continue;
            }
            let (mut mended, mut left) = (0, 0);
            for &(other, a) in walk.rows_at(v) {
                let (other, sum) = (other as usize, walk.sums[other as usize]);
                mended += i32::from(terrain.excess(other, sum) != 0);
                left += i32::from(terrain.excess(other, sum + walk.change(v, a)) != 0);
            }
            work += 4 + 3 * walk.rows_at(v).len() as u64;
            if best.is_none_or(|best| mended - left >= best.0) {
                best = best.max(Some((mended - left, self.gain_of(walk, v), v)));
            }
            candidates += 1;
            clean += usize::from(left == 0);
            if clean >= self.tournament || candidates >= WINDOW.max(self.tournament) {
                break;
            }
        }
        walk.work += work;
        best.map(|(_, _, v)| v)
    }

    fn accept(&mut self, walk: &mut Walk) {
        self.flips.drain(..).for_each(|v| walk.flip(v));
    }

    fn reject(&mut self, walk: &mut Walk) {
        for v in self.flips.drain(..).rev() {
            walk.move_slopes(v, walk.moves.cut[v]);
            for &(row, a) in &walk.memberships[walk.terrain.span(v)] {
                walk.sums[row as usize] -= walk.change(v, a);
            }
        }
    }
}

/// Makes the best chain from each vertex in turn, for as long as one gains. The cut must be allowed.
pub(crate) fn descend(walk: &mut Walk, rng: &mut Rng, stop: &Stop) {
    let mut chain = Chain::new(4 * WINDOW);
    loop {
        let before = walk.moves.weight;
        for v in 1..walk.vertices() {
            if walk.work > walk.limit || (v % 256 == 0 && stop.is_set()) {
                return;
            } else if chain.build(walk, v, rng) && chain.gain > 0 {
                chain.accept(walk);
            } else {
                chain.reject(walk);
            }
        }
        if walk.moves.weight == before {
            return;
        }
    }
}

/// Makes a random chain, if it leads to an allowed cut, whatever it loses.
pub(crate) fn step_at_random(walk: &mut Walk, rng: &mut Rng) {
    let mut chain = Chain::new(TOURNAMENT);
    if walk.vertices() > 1 && chain.build(walk, rng.random_range(1..walk.vertices()), rng) {
        chain.accept(walk);
    } else {
        chain.reject(walk);
    }
}

/// The mean size of the change that a random chain makes. `None` if none leads to an allowed cut, as in an exact cover.
fn typical_change(walk: &mut Walk, chain: &mut Chain, rng: &mut Rng) -> Option<f64> {
    let (mut total, mut count, mut is_any_whole) = (0.0, 0, false);
    for _ in 0..60 {
        let is_whole = chain.build(walk, rng.random_range(1..walk.vertices()), rng);
        if is_whole && chain.gain != 0 {
            total += chain.gain.abs() as f64;
            count += 1;
        }
        is_any_whole |= is_whole;
        chain.reject(walk);
    }
    is_any_whole.then(|| total / f64::from(count.max(1)))
}

/// Cools from `heat` times the full temperature, in about `work` nanoseconds. It starts at an allowed
/// cut, and returns the best one seen with its weight.
pub(crate) fn anneal(
    walk: &mut Walk,
    heat: f64,
    work: u64,
    rng: &mut Rng,
    stop: &Stop,
) -> (i64, Cut) {
    let mut best = (walk.moves.weight, walk.moves.cut.clone());
    if walk.vertices() < 2 {
        return best;
    }
    let mut chain = Chain::new(TOURNAMENT);
    let Some(scale) = typical_change(walk, &mut chain, rng) else { return best };
    let hot = (heat * HOT).max(COLD);
    // The best cut is copied only when the walk leaves it, and on a large graph only between stages.
    let copies_freely = walk.vertices() <= 4096;
    for stage in 0..STAGES {
        let temperature = scale * hot * (COLD / hot).powf(f64::from(stage) / f64::from(STAGES - 1));
        let (end, mut proposals) = (walk.work + work / u64::from(STAGES), 0u32);
        while walk.work < end {
            proposals += 1;
            if proposals % 1024 == 1 && stop.is_set() {
                break;
            }
            let is_whole = chain.build(walk, rng.random_range(1..walk.vertices()), rng);
            let loss = -chain.gain as f64;
            let is_taken = is_whole
                && (loss <= 0.0
                    || (loss < 12.0 * temperature
                        && rng.random::<f64>() < (-loss / temperature).exp()));
            if !is_taken {
                chain.reject(walk);
                continue;
            }
            if loss > 0.0 && copies_freely && walk.moves.weight > best.0 {
                best = (walk.moves.weight, walk.moves.cut.clone());
            }
            chain.accept(walk);
        }
        if walk.moves.weight > best.0 {
            best = (walk.moves.weight, walk.moves.cut.clone());
        }
    }
    descend(walk, rng, stop);
    if walk.moves.weight > best.0 { (walk.moves.weight, walk.moves.cut.clone()) } else { best }
}
