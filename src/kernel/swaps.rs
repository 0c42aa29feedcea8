//! Local search for violated clique inequalities: a short vector s = Vᵀb, found from X = VVᵀ.
//!
//! With g = Xb, the best literal to add is the vertex of largest |gⱼ|, with the opposite sign.
//! Rows of X are held in 16-bit fixed point, so one step scans 32 vertices an instruction.
//! One search is a long chain of dependent steps, of a length that cannot be predicted. So a few
//! searches take each step together, and the processor overlaps them.

use std::hint::select_unpredictable;

use super::Matrix;
use super::simd::{Shorts, Simd, kernel};

/// The fixed-point value of 1; seven rows add up without overflow.
const ONE: i32 = 4096;
/// What stands on the diagonal instead of 1. A member's other terms sum to about minus this, so
/// members have small |gⱼ| and rarely win a scan, which can then go without a mask.
const DIAGONAL: i32 = ONE * 4 / 5;
/// The least gain that counts as progress.
const PROGRESS: i16 = 8;
/// The searches that share a step.
const GROUP: usize = 4;
/// Where a descent counts a search's swaps: behind its literals.
const SWAPS: usize = 7;

/// The literals of a search, each as 2 · vertex + flipped. Those beyond its size mean nothing.
pub type Codes = [u16; 8];

/// The row of X for each literal.
#[derive(Default)]
pub struct Correlations {
    vertices: usize,
    blocks: usize,
    rows: Vec<Shorts>,
    /// g, for each search of a group.
    sums: Vec<Shorts>,
}

kernel! {
    /// Fills `table` from the square matrix X.
    pub fn load<S>(table: &mut Correlations, x: &Matrix) {
        let blocks = x.width / 2;
        (table.vertices, table.blocks) = (x.count(), blocks);
        table.rows.resize(2 * x.count() * blocks, Shorts::default());
        table.sums.resize(GROUP * blocks, Shorts::default());

        let one = S::splat(ONE as f32);
        let rows = table.rows.chunks_exact_mut(2 * blocks).zip(x.data.chunks_exact(x.width));
        for (i, (both, row)) in rows.enumerate() {
            for k in 0..blocks {
                let (low, high) = (S::load(&row[2 * k]), S::load(&row[2 * k + 1]));
                let fixed = S::narrow(S::mul(one, low), S::mul(one, high));
                S::store16(&mut both[k], fixed);
                S::store16(&mut both[blocks + k], S::sub16(S::splat16(0), fixed));
            }
            both[i / 32].0[i % 32] = DIAGONAL as i16;
            both[blocks + i / 32].0[i % 32] = -DIAGONAL as i16;
        }
    }
}

kernel! {
    /// Adds the best literal to the first `known` of each search, which are 2 to 6.
    pub fn extend<S>(table: &mut Correlations, searches: &mut [Codes], known: usize) {
        table.assert_holds(searches, known);
        match known {
            2 => table.extend::<S, 2>(searches),
            3 => table.extend::<S, 3>(searches),
            4 => table.extend::<S, 4>(searches),
            5 => table.extend::<S, 5>(searches),
            6 => table.extend::<S, 6>(searches),
            _ => panic!("a search cannot grow from {known} literals"),
        }
    }
}

kernel! {
    /// Swaps one of the 3, 5 or 7 literals of each search at a time, while ‖s‖² falls. Returns those
    /// that end with distinct vertices and a violation 1 − ‖s‖² above `least`, with that violation.
    pub fn descend<S>(
        table: &mut Correlations, searches: &mut [Codes], size: usize, least: f32,
    ) -> Vec<(f32, Codes)> {
        table.assert_holds(searches, size);
        match size {
            3 => table.descend::<S, 3>(searches, least),
            5 => table.descend::<S, 5>(searches, least),
            7 => table.descend::<S, 7>(searches, least),
            _ => panic!("no clique has {size} literals"),
        }
    }
}

/// What a search knows of its clique before it picks a swap.
#[derive(Clone, Copy, Default)]
struct Prospect {
    /// The best gain in each lane, tagged with its block.
    gains: Shorts,
    /// ⟨vₜ, s − vₜ⟩ for each member t: a newcomer must get below it.
    rests: [i32; 8],
}

#[inline(always)]
fn is_member(vertex: usize, members: &[u16]) -> bool {
    members.iter().fold(false, |found, &code| found | (code / 2 == vertex as u16))
}

impl Correlations {
    #[inline(always)]
    fn assert_holds(&self, searches: &[Codes], known: usize) {
        let mut largest = Codes::default();
        for codes in searches {
            for t in 0..largest.len() {
                largest[t] = largest[t].max(codes[t]);
            }
        }
        assert!(largest[..known].iter().all(|&code| usize::from(code) < 2 * self.vertices));
    }

    #[inline(always)]
    fn block<S: Simd>(&self, code: u16, k: usize) -> S::H {
        // SAFETY: the kernels check the given codes, and `best_outsider` every vertex that is added.
        S::load16(unsafe { self.rows.get_unchecked(usize::from(code) * self.blocks + k) })
    }

    /// The entry of X between a literal and a vertex.
    #[inline(always)]
    fn entry(&self, code: u16, vertex: usize) -> i32 {
        let entries: &[i16] = bytemuck::cast_slice(&self.rows);
        // SAFETY: as above.
        i32::from(*unsafe { entries.get_unchecked(usize::from(code) * 32 * self.blocks + vertex) })
    }

    /// The entry of g at a vertex, for the search at `slot` of the group.
    #[inline(always)]
    fn sum_at(&self, slot: usize, vertex: usize) -> i32 {
        let entries: &[i16] = bytemuck::cast_slice(&self.sums);
        // SAFETY: as above, and a group has at most `GROUP` searches.
        i32::from(*unsafe { entries.get_unchecked(32 * slot * self.blocks + vertex) })
    }

    /// Stores one block of g for the search at `slot`, and returns it.
    #[inline(always)]
    fn add_rows<S: Simd>(&mut self, slot: usize, members: &[u16], k: usize) -> S::H {
        let mut g = S::splat16(0);
        for &code in members {
            g = S::add16(g, self.block::<S>(code, k));
        }
        S::store16(&mut self.sums[slot * self.blocks + k], g);
        g
    }

    /// `scores`, with the block's number in their low bits so that one maximum finds both.
    #[inline(always)]
    fn tagged<S: Simd>(&self, scores: S::H, k: usize) -> S::H {
        let mask = S::splat16(-(self.blocks.next_power_of_two() as i16));
        S::add16(S::and16(scores, mask), S::splat16(k as i16))
    }

    /// The vertex with the best of the tagged `scores`, and whether it is outside `members` and scores
    /// at least `least`. It is a vertex of the table either way.
    #[inline(always)]
    fn best_outsider<S: Simd>(
        &self,
        scores: &mut Shorts,
        members: &[u16],
        least: i16,
    ) -> (usize, bool) {
        loop {
            let (score, lane) = S::argmax16(S::load16(scores));
            let vertex = 32 * (score as usize & (self.blocks.next_power_of_two() - 1)) + lane;
            let is_outside = !is_member(vertex, members) & (vertex < self.vertices);
            // A member wins where many vectors coincide, and the cliques there are mostly
            // padded copies of smaller ones. Only on small graphs is it worth going on.
            if self.blocks > 1 || is_outside || score < least {
                return (vertex.min(self.vertices - 1), is_outside & (score >= least));
            }
            scores.0[lane] = -1;
        }
    }

    #[inline(always)]
    fn extend<S: Simd, const KNOWN: usize>(&mut self, searches: &mut [Codes]) {
        let mut scores = [Shorts::default(); GROUP];
        for group in searches.chunks_mut(GROUP) {
            for (slot, codes) in group.iter().enumerate() {
                let (codes, mut best) = (*codes, S::splat16(0));
                for k in 0..self.blocks {
                    let g = self.add_rows::<S>(slot, &codes[..KNOWN], k);
                    best = S::max16(best, self.tagged::<S>(S::abs16(g), k));
                }
                S::store16(&mut scores[slot], best);
            }
            for (slot, codes) in group.iter_mut().enumerate() {
                let (best, is_found) =
                    self.best_outsider::<S>(&mut scores[slot], &codes[..KNOWN], 0);
                // Failing that any vertex will do, as the swaps mend it.
                let other = (usize::from(codes[0] / 2) + KNOWN).min(self.vertices - 1);
                let vertex = select_unpredictable(is_found, best, other);
                codes[KNOWN] = (2 * vertex) as u16 | u16::from(self.sum_at(slot, vertex) > 0);
            }
        }
    }

    #[inline(always)]
    fn descend<S: Simd, const SIZE: usize>(
        &mut self,
        searches: &mut [Codes],
        least: f32,
    ) -> Vec<(f32, Codes)> {
        let mut found = vec![(0.0, Codes::default()); searches.len()];
        let (mut live, mut ended) = (searches.len(), 0);
        let mut prospects = [Prospect::default(); GROUP];
        searches.iter_mut().for_each(|codes| codes[SWAPS] = 0);
        // The group is the top of a stack, so a search's rows stay in the cache until it ends.
        while live > 0 {
            let group = live.saturating_sub(GROUP)..live;
            self.survey::<S, SIZE>(&searches[group.clone()], &mut prospects);
            live = group.start;
            for (slot, index) in group.enumerate() {
                let (codes, prospect) = (searches[index], &mut prospects[slot]);
                let norm = SIZE as i32 * ONE + prospect.rests[..SIZE].iter().sum::<i32>();
                let violation = 1.0 - norm as f32 / ONE as f32;
                let (at, code, gains) = self.best_swap::<S, SIZE>(slot, &codes, prospect);
                let goes_on = gains & (usize::from(codes[SWAPS]) < 2 * SIZE);
                // Both lists are written to, and only one moves on: that needs no branch.
                found[ended] = (violation, codes);
                ended += usize::from(!goes_on & (violation > least));
                searches[live] = codes;
                searches[live][at] = code;
                searches[live][SWAPS] += 1;
                live += usize::from(goes_on);
            }
        }
        found.truncate(ended);
        found.retain(|(_, codes)| {
            (1..SIZE).all(|t| !is_member(usize::from(codes[t] / 2), &codes[..t]))
        });
        found
    }

    /// Finds g and the prospects for a group of searches.
    #[inline(always)]
    fn survey<S: Simd, const SIZE: usize>(
        &mut self,
        group: &[Codes],
        prospects: &mut [Prospect; GROUP],
    ) {
        for (slot, &codes) in group.iter().enumerate() {
            for k in 0..self.blocks {
                self.add_rows::<S>(slot, &codes[..SIZE], k);
            }
        }
        for (slot, (&codes, prospect)) in group.iter().zip(prospects).enumerate() {
            let mut rests = [S::splat16(0); SIZE];
            for t in 0..SIZE {
                let sign = 1 - 2 * i32::from(codes[t] & 1);
                prospect.rests[t] = sign * self.sum_at(slot, usize::from(codes[t] / 2)) - DIAGONAL;
                rests[t] = S::splat16(prospect.rests[t] as i16);
            }
            let mut best = S::splat16(0);
            for k in 0..self.blocks {
                let g = S::load16(&self.sums[slot * self.blocks + k]);
                let mut gains = S::splat16(0);
                for t in 0..SIZE {
                    let without = S::abs16(S::sub16(g, self.block::<S>(codes[t], k)));
                    gains = S::max16(gains, S::add16(without, rests[t]));
                }
                best = S::max16(best, self.tagged::<S>(gains, k));
            }
            S::store16(&mut prospect.gains, best);
        }
    }

    /// The position to change, its new literal, and whether that is progress.
    #[inline(always)]
    fn best_swap<S: Simd, const SIZE: usize>(
        &self,
        slot: usize,
        codes: &Codes,
        prospect: &mut Prospect,
    ) -> (usize, u16, bool) {
        let least = PROGRESS + self.blocks.next_power_of_two() as i16;
        let (vertex, gains) = self.best_outsider::<S>(&mut prospect.gains, &codes[..SIZE], least);
        let (sum, mut choice) = (self.sum_at(slot, vertex), i32::MIN);
        for t in 0..SIZE {
            let without = sum - self.entry(codes[t], vertex);
            choice = choice.max((without.abs() + prospect.rests[t]) << 3 | t as i32);
        }
        let at = (choice & 7) as usize;
        let is_flipped = sum > self.entry(codes[at], vertex);
        (at, (2 * vertex) as u16 | u16::from(is_flipped), gains)
    }
}

#[cfg(test)]
mod tests {
    use super::super::Isa;
    use super::super::matrix::tests::{plain_dot, unit_rows};
    use super::*;

    #[test]
    fn every_path_finds_violations_and_reports_them_truly() {
        let v = unit_rows(70, 6, 0.0);
        let mut x = Matrix::new(70, 70);
        (0..70 * 70)
            .for_each(|k| x.row_mut(k / 70)[k % 70] = plain_dot(v.row(k / 70), v.row(k % 70)));
        for isa in Isa::available() {
            let mut table = Correlations::default();
            load(isa, &mut table, &x);
            let mut found = 0;
            for size in [3, 5, 7] {
                let mut searches: Vec<Codes> =
                    (0..20).map(|k| [3 * k, 3 * k + 71, 0, 0, 0, 0, 0, 0]).collect();
                (2..size).for_each(|known| extend(isa, &mut table, &mut searches, known));
                for (violation, codes) in descend(isa, &mut table, &mut searches, size, 0.0) {
                    let term = |c: u16, k: usize| {
                        v.row(usize::from(c / 2))[k] * (1.0 - f32::from(c % 2 * 2))
                    };
                    let s: Vec<f32> =
                        (0..6).map(|k| codes[..size].iter().map(|&c| term(c, k)).sum()).collect();
                    assert!((1.0 - plain_dot(&s, &s) - violation).abs() < 0.01);
                    found += 1;
                }
            }
            assert!(found > 20, "{found} on {}", isa.name());
        }
    }
}
