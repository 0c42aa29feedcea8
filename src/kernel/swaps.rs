//! Local search for violated clique inequalities: a short vector s = Vᵀb, found from X = VVᵀ.
//!
//! With g = Xb, the best literal to add is the vertex of largest |gⱼ|, with the opposite sign.
//! Rows of X are held in 16-bit fixed point, so one step scans 32 vertices an instruction.

use super::Rows;
use super::simd::{Shorts, Simd, kernel};

/// The fixed-point value of 1; seven rows add up without overflow.
const ONE: i32 = 4096;
/// What stands on the diagonal instead of 1. A member's other terms sum to about minus this, so
/// members have small |gⱼ| and rarely win a scan, which can then go without a mask.
const DIAGONAL: i32 = ONE * 4 / 5;
/// The least gain that counts as progress.
const PROGRESS: i16 = 8;

/// The row of X for each literal.
#[derive(Default)]
pub struct Correlations {
    vertices: usize,
    blocks: usize,
    rows: Vec<Shorts>,
    /// g, for the clique being searched.
    sum: Vec<Shorts>,
}

kernel! {
    /// Fills `table` from the square matrix X.
    pub fn load<S>(table: &mut Correlations, x: &Rows) {
        let blocks = x.width / 2;
        (table.vertices, table.blocks) = (x.count(), blocks);
        table.rows.resize(2 * x.count() * blocks, Shorts::default());
        table.sum.resize(blocks, Shorts::default());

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
    /// Extends the first `known` literals of `codes` greedily to all 3, 5 or 7 of them, then swaps
    /// one literal at a time while ‖s‖² falls. Returns the violation 1 − ‖s‖², or a negative
    /// number if a vertex came up twice.
    pub fn descend<S>(table: &mut Correlations, codes: &mut [u16], known: usize) -> f32 {
        assert!(codes[..known].iter().all(|&code| usize::from(code) < 2 * table.vertices));
        let norm = match codes.len() {
            3 => table.search::<S, 3>(codes, known),
            5 => table.search::<S, 5>(codes, known),
            _ => table.search::<S, 7>(codes, known),
        };
        norm.map_or(-1.0, |norm| 1.0 - norm as f32 / ONE as f32)
    }
}

impl Correlations {
    #[inline(always)]
    fn block<S: Simd>(&self, code: u16, k: usize) -> S::H {
        // SAFETY: `descend` checks the given codes, and `search` every code that it adds.
        S::load16(unsafe { self.rows.get_unchecked(usize::from(code) * self.blocks + k) })
    }

    #[inline(always)]
    fn sum_at(&self, vertex: usize) -> i32 {
        bytemuck::cast_slice::<_, i16>(&self.sum)[vertex].into()
    }

    /// `scores`, with the block's number in their low bits so that one maximum finds both.
    #[inline(always)]
    fn tagged<S: Simd>(&self, scores: S::H, k: usize) -> S::H {
        let mask = S::splat16(-(self.blocks.next_power_of_two() as i16));
        S::add16(S::and16(scores, mask), S::splat16(k as i16))
    }

    /// The best vertex outside `members`, if it scores at least `least`. `best` is the scores' maximum over the blocks.
    #[inline(always)]
    fn best_outsider<S: Simd>(&self, mut best: S::H, members: &[u16], least: i16) -> Option<usize> {
        loop {
            let (score, lane) = S::argmax16(best);
            let vertex = 32 * (score as usize & (self.blocks.next_power_of_two() - 1)) + lane;
            if score < least {
                return None;
            }
            let member = members
                .iter()
                .fold(false, |found, &code| found | (usize::from(code / 2) == vertex));
            if !member && vertex < self.vertices {
                return Some(vertex);
            } else if self.blocks > 1 {
                // A member wins where many vectors coincide, and the cliques there are mostly
                // padded copies of smaller ones. Only on small graphs is it worth going on.
                return None;
            }
            let mut scores = Shorts::default();
            S::store16(&mut scores, best);
            scores.0[lane] = -1;
            best = S::load16(&scores);
        }
    }

    #[inline(always)]
    fn search<S: Simd, const SIZE: usize>(
        &mut self,
        codes: &mut [u16],
        known: usize,
    ) -> Option<i32> {
        let codes: &mut [u16; SIZE] = codes.try_into().ok()?;
        for count in known..SIZE {
            let mut best = S::splat16(0);
            for k in 0..self.blocks {
                let mut g = S::splat16(0);
                for &code in &codes[..count] {
                    g = S::add16(g, self.block::<S>(code, k));
                }
                S::store16(&mut self.sum[k], g);
                best = S::max16(best, self.tagged::<S>(S::abs16(g), k));
            }
            // Failing that any vertex will do, as the swaps mend it.
            let next = (usize::from(codes[0] / 2) + count) % self.vertices;
            let vertex = self.best_outsider::<S>(best, &codes[..count], 0).unwrap_or(next);
            codes[count] = (2 * vertex) as u16 | u16::from(self.sum_at(vertex) > 0);
        }
        let mut norm = 0;
        for swap in 0.. {
            for k in 0..self.blocks {
                let mut g = S::splat16(0);
                for t in 0..SIZE {
                    g = S::add16(g, self.block::<S>(codes[t], k));
                }
                S::store16(&mut self.sum[k], g);
            }
            // ⟨vₜ, s − vₜ⟩ for each member t: a newcomer must get below it.
            let mut rests = [0; SIZE];
            norm = SIZE as i32 * ONE;
            for t in 0..SIZE {
                let sign = 1 - 2 * i32::from(codes[t] & 1);
                rests[t] = sign * self.sum_at(usize::from(codes[t] / 2)) - DIAGONAL;
                norm += rests[t];
            }
            let mut best = S::splat16(0);
            for k in 0..self.blocks {
                let g = S::load16(&self.sum[k]);
                let mut gains = S::splat16(0);
                for t in 0..SIZE {
                    let without = S::abs16(S::sub16(g, self.block::<S>(codes[t], k)));
                    gains = S::max16(gains, S::add16(without, S::splat16(rests[t] as i16)));
                }
                best = S::max16(best, self.tagged::<S>(gains, k));
            }
            let least = PROGRESS + self.blocks.next_power_of_two() as i16;
            let Some(vertex) =
                self.best_outsider::<S>(best, codes, least).filter(|_| swap < 2 * SIZE)
            else {
                break;
            };
            let entries: &[i16] = bytemuck::cast_slice(&self.rows);
            let mut choice = i32::MIN;
            for t in 0..SIZE {
                let own = entries[usize::from(codes[t]) * 32 * self.blocks + vertex];
                let without = self.sum_at(vertex) - i32::from(own);
                let packed =
                    (without.abs() + rests[t]) << 4 | (t as i32) << 1 | i32::from(without > 0);
                choice = choice.max(packed);
            }

            codes[(choice >> 1 & 7) as usize] = (2 * vertex) as u16 | (choice & 1) as u16;
        }
        let mut repeated = false;
        for t in 1..SIZE {
            for u in 0..t {
                repeated |= codes[t] ^ codes[u] < 2;
            }
        }
        (!repeated).then_some(norm)
    }
}

#[cfg(test)]
mod tests {
    use super::super::Isa;
    use super::super::rows::tests::{plain_dot, unit_rows};
    use super::*;

    #[test]
    fn every_path_finds_violations_and_reports_them_truly() {
        let v = unit_rows(70, 6, 0.0);
        let mut x = Rows::new(70, 70);
        (0..70 * 70)
            .for_each(|k| x.row_mut(k / 70)[k % 70] = plain_dot(v.row(k / 70), v.row(k % 70)));
        for isa in Isa::available() {
            let mut table = Correlations::default();
            load(isa, &mut table, &x);
            let mut found = 0;
            for start in 0..60u16 {
                let codes =
                    &mut [start, start + 71, 0, 0, 0, 0, 0][..usize::from(3 + 2 * (start % 3))];
                let violation = descend(isa, &mut table, codes, 2);
                if violation > 0.0 {
                    let term = |c: u16, k: usize| {
                        v.row(usize::from(c / 2))[k] * (1.0 - f32::from(c % 2 * 2))
                    };
                    let s: Vec<f32> =
                        (0..6).map(|k| codes.iter().map(|&c| term(c, k)).sum()).collect();
                    assert!((1.0 - plain_dot(&s, &s) - violation).abs() < 0.01);
                    found += 1;
                }
            }
            assert!(found > 20, "{found} on {}", isa.name());
        }
    }
}
