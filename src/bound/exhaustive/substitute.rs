//! Every cut of a polynomial on few vertices, at about one in a nanosecond.
//!
//! Vertex 0 stays on side `false`, and the next nine are the *inner* ones. The others get their sides one after
//! another, from the last, and each such substitution leaves a polynomial with fewer terms. What is left on the inner
//! vertices is evaluated at all their sides at once.

use std::collections::BTreeSet;

use crate::kernel::polynomial::{LANES, TABLE, evaluate, substitute};
use crate::kernel::{Isa, Shorts};
use crate::model::{Allowed, Cut, Polynomial, Row, Stop};

/// The most vertices that it takes.
pub(crate) const MAX_VERTICES: usize = 41;
const LANE_BITS: usize = LANES.ilog2() as usize;
const INNER: usize = LANE_BITS + TABLE.ilog2() as usize;
/// Nanoseconds for each cut, and for each coefficient of a substitution.
const CUT_COST: f64 = 0.3;
const COEFFICIENT_COST: f64 = 1.0;

/// Bit v − 1 of a set is vertex v.
fn set_of(vertices: &[u32]) -> u64 {
    vertices.iter().map(|v| 1 << (v - 1)).sum()
}

/// A linear row, with its sum at each set of inner vertices.
struct TabulatedRow<'a> {
    row: &'a Row,
    inner_sums: Vec<i128>,
}

pub(crate) struct Enumeration<'a> {
    polynomial: &'a Polynomial,
    /// The coefficients of the whole polynomial. At every level, the first is 0 and stands for a missing term.
    top: Vec<Shorts>,
    /// For each outer vertex from the first, where each coefficient without it comes from.
    levels: Vec<Vec<[u32; 2]>>,
    rows: Vec<TabulatedRow<'a>>,
    quadratic_rows: &'a [Row],
}

impl<'a> Enumeration<'a> {
    pub fn new(polynomial: &'a Polynomial, allowed: &'a Allowed) -> Self {
        // Monomials go by their vertices outside the lanes. All on the inner vertices are kept, in order.
        let keys = polynomial.terms.iter().map(|term| set_of(&term.0) >> LANE_BITS);
        let mut keys = Vec::from_iter(BTreeSet::from_iter(keys.chain(0..1 << (INNER - LANE_BITS))));
        let place = |keys: &[u64], key| keys.binary_search(&key).map_or(0, |at| at as u32 + 1);

        let mut top = vec![[0i64; LANES]; keys.len() + 1];
        for (vertices, coefficient) in &polynomial.terms {
            let set = set_of(vertices);
            let own = set as usize % LANES;
            for (lane, sum) in top[place(&keys, set >> LANE_BITS) as usize].iter_mut().enumerate() {
                *sum += match polynomial.is_spins {
                    true if (own & lane).count_ones() % 2 == 1 => -coefficient,
                    false if own & lane != own => 0,
                    _ => *coefficient,
                };
            }
        }
        let mut levels = Vec::new();
        for bit in (INNER..polynomial.vertices - 1).rev().map(|v| 1 << (v - LANE_BITS)) {
            let left = Vec::from_iter(BTreeSet::from_iter(keys.iter().map(|key| key & !bit)));
            let pairs = left.iter().map(|&key| [place(&keys, key), place(&keys, key | bit)]);
            levels.push([[0, 0]].into_iter().chain(pairs).collect());
            keys = left;
        }
        levels.reverse();

        let tabulated = |row: &'a Row| {
            let sum = |set: u64| row.sum(|v| (1..=INNER).contains(&v) && set >> (v - 1) & 1 == 1);
            TabulatedRow { row, inner_sums: (0..1 << INNER).map(sum).collect() }
        };
        Self {
            polynomial,
            top: top.into_iter().map(bytemuck::cast).collect(),
            levels,
            rows: allowed.rows.iter().map(tabulated).collect(),
            quadratic_rows: &allowed.quadratic_rows,
        }
    }

    /// Roughly the nanoseconds that all cuts take.
    pub fn cost(&self) -> f64 {
        let visits = |level: usize| ((self.levels.len() - level) as f64).exp2();
        let levels = self.levels.iter().enumerate();
        let coefficients: f64 =
            levels.map(|(level, pairs)| visits(level) * pairs.len() as f64).sum();
        COEFFICIENT_COST * coefficients + CUT_COST * visits(0) * f64::from(1 << INNER)
    }

    /// The most vertices whose sides a call to [`visit`](Self::visit) may be given.
    pub fn outer_vertices(&self) -> usize {
        self.levels.len()
    }

    /// Shows `take` each allowed cut, after its weight, that weighs at least `needed`, and lets its answer replace
    /// `needed`. The last vertices have the sides `given`, from the very last. Returns false if `stop` fires first.
    pub fn visit(
        &self,
        given: &[bool],
        needed: i64,
        stop: &Stop,
        take: &mut dyn FnMut(i64, &dyn Fn() -> Cut) -> i64,
    ) -> bool {
        let mut tables: Vec<_> =
            self.levels.iter().map(|it| vec![Shorts::default(); it.len()]).collect();
        tables.push(self.top.clone());
        let needed = needed.clamp(-(1 << 61), 1 << 61);
        Walk { plan: self, isa: Isa::current(), given, needed, stop, take }.descend(&mut tables, 0)
    }
}

struct Walk<'a> {
    plan: &'a Enumeration<'a>,
    isa: Isa,
    given: &'a [bool],
    needed: i64,
    stop: &'a Stop,
    take: &'a mut dyn FnMut(i64, &dyn Fn() -> Cut) -> i64,
}

impl Walk<'_> {
    /// The last of `tables` has the coefficients that are left, now that the later vertices are on these `sides`.
    fn descend(&mut self, tables: &mut [Vec<Shorts>], sides: u64) -> bool {
        let (own, deeper) = tables.split_last_mut().expect("the inner vertices have a table");
        let (plan, is_spins) = (self.plan, self.plan.polynomial.is_spins);
        let Some(level) = deeper.len().checked_sub(1) else {
            let table = own.last_chunk_mut().expect("all monomials on the inner vertices are kept");
            if evaluate(self.isa, table, is_spins, self.needed) {
                self.look_into(bytemuck::cast_slice(table), sides);
            }
            return true;
        };
        if level == 6 && self.stop.is_set() {
            return false;
        }
        let given = self.given.get(plan.levels.len() - 1 - level).copied();
        for side in [false, true].into_iter().filter(|&side| given.is_none_or(|it| it == side)) {
            let sides = sides | u64::from(side) << (INNER + level);
            if !plan.rows.iter().all(|it| can_hold(it.row, sides, INNER + level)) {
                continue;
            }
            let value = if is_spins { 1 - 2 * i64::from(side) } else { side.into() };
            substitute(self.isa, own, &plan.levels[level], value, &mut deeper[level]);
            if !self.descend(deeper, sides) {
                return false;
            }
        }
        true
    }

    fn look_into(&mut self, weights: &[i64], outer: u64) {
        let (plan, vertices) = (self.plan, self.plan.polynomial.vertices);
        let side = |sides: u64, v: usize| v > 0 && sides >> (v - 1) & 1 == 1;
        let outer_sums: Vec<i128> =
            plan.rows.iter().map(|it| it.row.sum(|v| side(outer, v))).collect();
        for (inner, &weight) in weights.iter().enumerate().take(1 << (vertices - 1).min(INNER)) {
            let sides = outer | inner as u64;
            let holds = |(it, outer): (&TabulatedRow, &i128)| {
                (it.row.lower..=it.row.upper).contains(&(outer + it.inner_sums[inner]))
            };
            if weight >= self.needed
                && plan.rows.iter().zip(&outer_sums).all(holds)
                && plan.quadratic_rows.iter().all(|row| row.allows(|v| side(sides, v)))
            {
                let cut = || (0..vertices).map(|v| side(sides, v)).collect();
                self.needed = (self.take)(weight, &cut).clamp(self.needed, 1 << 61);
            }
        }
    }
}

/// Whether a linear row's range still meets its limits, when only the vertices up to `free` can move.
fn can_hold(row: &Row, sides: u64, free: usize) -> bool {
    let (mut least, mut most) = (row.least, row.most);
    for &(v, a) in row.terms.iter().rev().take_while(|term| term.0 as usize > free) {
        let taken = if sides >> (v - 1) & 1 == 1 { a } else { 0 };
        least += taken - a.min(0);
        most += taken - a.max(0);
    }
    least <= row.upper && most >= row.lower
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::testing::{cuts_above, grouped_rows, varied_polynomial};

    #[test]
    fn exactly_the_allowed_cuts_that_are_heavy_enough_are_visited() {
        for seed in 0..150 {
            let polynomial = varied_polynomial(seed, 2..=14);
            let (allowed, needed) =
                (grouped_rows(seed, polynomial.vertices), polynomial.reach() / 8);
            let (enumeration, mut visited) = (Enumeration::new(&polynomial, &allowed), Vec::new());
            let parts: &[&[bool]] = match enumeration.outer_vertices() {
                0 | 1 => &[&[]],
                _ => &[&[true], &[false, false], &[false, true]],
            };
            for given in parts {
                enumeration.visit(given, needed, &Stop::default(), &mut |weight, cut| {
                    visited.push((weight, cut()));
                    needed
                });
            }
            visited.sort();
            assert_eq!(visited, cuts_above(&polynomial, &allowed, 0, needed - 1), "seed {seed}");
        }
    }
}
