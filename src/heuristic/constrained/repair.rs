//! Finds a cut that obeys the rows, near a given one.
//!
//! It takes a broken row, and flips the vertex of it that lowers the weighted violation most, and
//! among equals the one that gains most. A row that cannot be mended at no cost grows in weight,
//! which is what leads the search out of a local minimum.

use rand::RngExt;

use super::Walk;
use crate::model::{Rng, Stop};

/// The most candidates that one step looks at.
const WINDOW: usize = 200;
/// A flipped vertex stays for up to this many steps.
const TENURE: u64 = 4;

/// The broken rows, in any order, and where each stands.
struct Broken {
    rows: Vec<u32>,
    places: Vec<Option<u32>>,
}

impl Broken {
    fn set(&mut self, row: usize, is_broken: bool) {
        match (self.places[row], is_broken) {
            (None, true) => {
                self.places[row] = Some(self.rows.len() as u32);
                self.rows.push(row as u32);
            }
            (Some(place), false) => {
                self.rows.swap_remove(place as usize);
                self.places[row] = None;
                if let Some(&moved) = self.rows.get(place as usize) {
                    self.places[moved as usize] = Some(place);
                }
            }
            _ => {}
        }
    }
}

/// Whether the walk has reached an allowed cut within this many flips.
pub(crate) fn repair(walk: &mut Walk, flips: u64, rng: &mut Rng, stop: &Stop) -> bool {
    let (terrain, rows) = (walk.terrain, walk.sums.len());
    let mut broken = Broken { rows: Vec::new(), places: vec![None; rows] };
    (0..rows).for_each(|row| broken.set(row, terrain.excess(row, walk.sums[row]) != 0));
    let (mut weights, mut free_at) = (terrain.units.clone(), vec![0; walk.vertices()]);
    for step in 0..flips {
        if broken.rows.is_empty()
            || walk.work > walk.limit
            || (step % 1024 == 1023 && stop.is_set())
        {
            break;
        }
        let row = broken.rows[rng.random_range(0..broken.rows.len())] as usize;
        let (terms, too_high) = (walk.terms(row), terrain.excess(row, walk.sums[row]) > 0);
        let (before, after) = terms.split_at(rng.random_range(0..terms.len().max(1)));
        let helps = |&&(v, a): &&(u32, i128)| {
            // A slope of 0 may be the first factor of a product that the row needs.
            let is_right_way = a == 0 || (walk.change(v as usize, a) < 0) == too_high;
            is_right_way && free_at[v as usize] <= step
        };
        let (mut best, mut looked_at) = (None::<(f32, i64, usize)>, 0);
        for v in after.iter().chain(before).filter(helps).take(WINDOW).map(|term| term.0 as usize) {
            let mut relief = 0.0;
            for &(other, a) in walk.rows_at(v) {
                let (other, sum) = (other as usize, walk.sums[other as usize]);
                let change = terrain.excess(other, sum).abs()
                    - terrain.excess(other, sum + walk.change(v, a)).abs();
                relief += weights[other] * to_float(change);
            }
            looked_at += walk.rows_at(v).len() as u64;
            let candidate = (relief, walk.moves.gains[v], v);
            if best.is_none_or(|best| candidate > best) {
                best = Some(candidate);
            }
        }
        walk.work += 40 + 8 * looked_at;
        let Some((relief, _, v)) = best else { continue };
        if relief <= 0.0 {
            weights[row] += terrain.units[row];
        }
        for &(other, a) in &walk.memberships[terrain.span(v)] {
            let other = other as usize;
            walk.sums[other] += walk.change(v, a);
            broken.set(other, terrain.excess(other, walk.sums[other]) != 0);
        }
        walk.move_slopes(v, !walk.moves.cut[v]);
        walk.flip(v);
        free_at[v] = step + 2 + rng.random_range(0..TENURE);
    }
    broken.rows.is_empty()
}

/// Converting 128 bits is slow, and rarely needed.
fn to_float(number: i128) -> f32 {
    #[cold]
    #[inline(never)]
    fn wide(number: i128) -> f32 {
        number as f32
    }
    i64::try_from(number).map_or_else(|_| wide(number), |small| small as f32)
}
