//! Tests on a grid of sums, for enumeration: the entry at (row, lane) is `rows[row] + lanes[lane]`.
//!
//! A comparison is the sign of a difference, and signs are gathered by AND and OR, which every
//! instruction set has for 64 bits. Sums wrap.

use super::simd::{Simd, kernel};

pub const LANES: usize = 32;
pub const ROWS: usize = 64;

const VECTORS: usize = LANES / 8;

#[repr(C, align(64))]
pub struct InnerWeights(pub [[i64; LANES]; ROWS]);

#[repr(C, align(64))]
pub struct Grid {
    pub lanes: [i64; LANES],
    pub rows: [i64; ROWS],
}

#[inline(always)]
fn load<S: Simd>(lanes: &[i64; LANES], vector: usize) -> S::H {
    bytemuck::pod_read_unaligned(bytemuck::cast_slice(&lanes[8 * vector..][..8]))
}

kernel! {
    /// Whether `table` + `grid` + `offset` has an entry that is not negative.
    pub fn any_reaches<S>(table: &InnerWeights, grid: &Grid, offset: i64) -> bool {
        let mut signs = S::splat64(-1);
        for half in [0, VECTORS / 2] {
            let start = S::splat64(offset);
            let first = S::add64(load::<S>(&grid.lanes, half), start);
            let second = S::add64(load::<S>(&grid.lanes, half + 1), start);
            for row in 0..ROWS {
                let shared = S::splat64(grid.rows[row]);
                let a = S::add64(S::add64(load::<S>(&table.0[row], half), first), shared);
                let b = S::add64(S::add64(load::<S>(&table.0[row], half + 1), second), shared);
                signs = S::and16(signs, S::and16(a, b));
            }
        }
        !S::all_negative64(signs)
    }
}

kernel! {
    /// A bit for each row that has such an entry where also `sums` + `start` lies in `0..=width`.
    pub fn rows_reaching<S>(
        table: &InnerWeights, grid: &Grid, offset: i64, sums: &Grid, start: i64, width: i64,
    ) -> u64 {
        let (mut found, width) = (0, S::splat64(width));
        for row in 0..ROWS {
            let shared = S::splat64(grid.rows[row].wrapping_add(offset));
            let (base, mut signs) = (S::splat64(sums.rows[row].wrapping_add(start)), S::splat64(-1));
            for vector in 0..VECTORS {
                let own = S::add64(load::<S>(&table.0[row], vector), load::<S>(&grid.lanes, vector));
                let sum = S::add64(load::<S>(&sums.lanes, vector), base);
                let outside = S::or16(sum, S::sub64(width, sum));
                signs = S::and16(signs, S::or16(S::add64(own, shared), outside));
            }
            found |= u64::from(!S::all_negative64(signs)) << row;
        }
        found
    }
}

kernel! {
    /// Adds `change` to `grid`, or takes it off.
    pub fn shift<S>(grid: &mut Grid, change: &Grid, subtract: bool) {
        let mask = -i64::from(subtract);
        for lane in 0..LANES {
            grid.lanes[lane] += (change.lanes[lane] ^ mask) - mask;
        }
        for row in 0..ROWS {
            grid.rows[row] += (change.rows[row] ^ mask) - mask;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::Isa;

    #[test]
    fn every_path_finds_the_one_entry_that_reaches() {
        let grid = Grid {
            lanes: std::array::from_fn(|k| k as i64),
            rows: std::array::from_fn(|k| 100 * k as i64),
        };
        for (isa, at) in Isa::available()
            .into_iter()
            .flat_map(|isa| (0..ROWS * LANES).step_by(13).map(move |at| (isa, at)))
        {
            let (row, lane) = (at / LANES, at % LANES);
            let (mut table, own) =
                (InnerWeights([[-1 << 40; LANES]; ROWS]), grid.rows[row] + grid.lanes[lane]);
            table.0[row][lane] = 7 - own;
            assert!(any_reaches(isa, &table, &grid, -7) && !any_reaches(isa, &table, &grid, -8));
            let found = [-own - 1, -own, -own + 2, -own + 3]
                .map(|start| rows_reaching(isa, &table, &grid, -7, &grid, start, 2));
            assert_eq!(found, [0, 1 << row, 1 << row, 0]);
        }
    }
}
