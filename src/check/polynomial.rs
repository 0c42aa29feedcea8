//! Follows a certificate that has no tree: it has all cuts of a polynomial gone through, or its variables eliminated.

use std::collections::{BTreeMap, BTreeSet};
use std::io::Read;

use super::eliminate::{Network, Terms, spread};
use super::list::{ClaimedList, List};
use super::records::Records;
use super::require;
use super::rows::{ExactRow, System};
use super::tree::{Claim, read_end};
use crate::model::{Allowed, Cut, Polynomial};
use crate::proof::certificate::record;
use crate::proof::{Decoder, EliminationOrder, Fault};

const MAX_ENUMERATED: usize = 41;
/// The vertices whose sides are gone through in one table.
const TABULATED: usize = 11;
/// The most cuts that may be above the record's bound, and the most sides in all of them.
const MAX_ABOVE: usize = 1 << 24;
const MAX_SIDES: usize = 1 << 30;

type Above = Vec<(i64, Cut)>;

pub(super) fn follow(
    mut records: Records<impl Read>,
    polynomial: &Polynomial,
    allowed: &Allowed,
) -> Result<Claim, Fault> {
    let terms = terms_of(polynomial);
    let weight_of = |cut: &[bool]| i128::from(weight(&terms, cut));
    let reach: i128 = terms.products.iter().map(|term| i128::from(term.1.abs())).sum();

    let (ceiling, above) = records.next(|decoder| exhaust(decoder, &terms, reach, allowed))?;
    let above: BTreeSet<_> = above.into_iter().map(|(weight, cut)| (weight.into(), cut)).collect();
    let highest = above.last().map_or(ceiling, |found| found.0);
    let mut listing = None;
    if records.is_at(record::LIST)? {
        let list = records.next(|decoder| {
            decoder.int()?;
            List::read(decoder, terms.vertices, &weight_of, allowed)
        })?;
        listing = Some(ClaimedList { rest: list.rest(ceiling, &above), list, lightest: -reach });
    }
    let (cut, claimed) = records.next(|decoder| {
        require(decoder.int()? == record::END, "it is not the end")?;
        let (cut, claimed) = read_end(decoder, terms.vertices, &weight_of, allowed)?;
        require(highest <= claimed.into(), "the polynomial has a cut above the bound claimed")?;
        Ok((cut, claimed))
    })?;
    records.finish()?;
    Ok(Claim { cut, ceiling: (highest >= -reach).then_some(claimed), listing, tops: Vec::new() })
}

fn terms_of(polynomial: &Polynomial) -> Terms {
    let products = polynomial.terms.iter().map(|(vertices, a)| (vertices.to_vec(), *a)).collect();
    Terms { vertices: polynomial.vertices, is_spins: polynomial.is_spins, products }
}

fn weight(terms: &Terms, cut: &[bool]) -> i64 {
    let factor = |&vertex: &u32| match (cut[vertex as usize] != cut[0], terms.is_spins) {
        (true, true) => -1,
        (false, false) => 0,
        _ => 1,
    };
    terms
        .products
        .iter()
        .map(|(vertices, a)| a * vertices.iter().map(factor).product::<i64>())
        .sum()
}

/// The record's bound, and the allowed cuts that weigh more.
fn exhaust(
    decoder: &mut Decoder,
    terms: &Terms,
    reach: i128,
    allowed: &Allowed,
) -> Result<(i128, Above), Fault> {
    decoder.int()?;
    let ceiling = i128::from(decoder.int()?).clamp(-reach - 1, reach);
    let order =
        decoder.flag()?.then(|| EliminationOrder::decode(decoder, terms.vertices)).transpose()?;
    let rows = System::new(allowed);
    let most = MAX_ABOVE.min(MAX_SIDES / terms.vertices);
    let above = match order {
        _ if ceiling == reach => Vec::new(),
        Some(order) => {
            require(order.held == 0, "vertex 0 must be held")?;
            let mut network = Network::new(terms, &rows, &order)?;
            let best = network.eliminate()?;
            best.map_or_else(Vec::new, |best| network.above(best, ceiling as i64, most + 1))
        }
        None => {
            require(terms.vertices <= MAX_ENUMERATED, "the polynomial is too large to enumerate")?;
            Enumeration::new(terms, &rows, ceiling as i64).above()
        }
    };
    require(above.len() <= most, "too many cuts are above its bound")?;
    Ok((ceiling, above))
}

/// Bit v − 1 of a set is vertex v. The vertices up to `inner` are tabulated, and the others are fixed from the last.
struct Enumeration<'a> {
    terms: &'a Terms,
    rows: &'a System,
    /// Each row's linear sum over each set of inner vertices.
    inner_sums: Vec<Vec<i128>>,
    inner: usize,
    limit: i64,
    /// The sets that terms have once the vertices above each number are left out, and for each the place of its
    /// set among those one number down.
    sets: Vec<Vec<u64>>,
    places: Vec<Vec<usize>>,
}

impl<'a> Enumeration<'a> {
    fn new(terms: &'a Terms, rows: &'a System, limit: i64) -> Self {
        let (last, inner) = (terms.vertices - 1, TABULATED.min(terms.vertices - 1));
        let set_of = |term: &(Vec<u32>, i64)| term.0.iter().map(|v| 1u64 << (v - 1)).sum();
        let (mut sets, mut places) = (vec![Vec::new(); last + 1], vec![Vec::new(); last + 1]);
        sets[last] = terms.products.iter().map(set_of).collect();
        for v in (inner + 1..=last).rev() {
            let (mut known, mut shorter) = (BTreeMap::new(), Vec::new());
            for set in sets[v].iter().map(|set| set & !(1 << (v - 1))) {
                places[v].push(*known.entry(set).or_insert_with(|| {
                    shorter.push(set);
                    shorter.len() - 1
                }));
            }
            sets[v - 1] = shorter;
        }
        let sums = |row| (0..1 << inner).map(|set| linear_sum(row, set)).collect();
        Self {
            terms,
            rows,
            inner_sums: rows.iter().map(sums).collect(),
            inner,
            limit,
            sets,
            places,
        }
    }

    fn above(&self) -> Above {
        let coefficients: Vec<i64> = self.terms.products.iter().map(|term| term.1).collect();
        let mut above = Vec::new();
        self.fix(self.terms.vertices - 1, 0, &coefficients, &mut above);
        above
    }

    /// The vertices above `v` are on `sides`, which has left these coefficients.
    fn fix(&self, v: usize, sides: u64, coefficients: &[i64], above: &mut Above) {
        if !self.rows.iter().all(|row| can_hold(row, sides, v)) {
            return;
        } else if v == self.inner {
            return self.tabulate(sides, coefficients, above);
        }
        for y in 0..2 {
            let factor = if self.terms.is_spins { 1 - 2 * y } else { y };
            let mut left = vec![0; self.sets[v - 1].len()];
            for ((set, &place), a) in self.sets[v].iter().zip(&self.places[v]).zip(coefficients) {
                left[place] += if set >> (v - 1) & 1 == 1 { factor * a } else { *a };
            }
            if above.len() <= MAX_ABOVE {
                self.fix(v - 1, sides | (y as u64) << (v - 1), &left, above);
            }
        }
    }

    fn tabulate(&self, outer: u64, coefficients: &[i64], above: &mut Above) {
        let mut table = vec![0; 1 << self.inner];
        self.sets[self.inner]
            .iter()
            .zip(coefficients)
            .for_each(|(&set, a)| table[set as usize] += a);
        for stride in (0..self.inner).map(|bit| 1 << bit) {
            for (without, with) in
                table.chunks_exact_mut(2 * stride).map(|it| it.split_at_mut(stride))
            {
                spread(without, with, self.terms.is_spins);
            }
        }
        let mut heavy: Vec<usize> =
            (0..table.len()).filter(|&set| table[set] > self.limit).collect();
        let is_one = |set: usize, v: u32| v > 0 && (outer | set as u64) >> (v - 1) & 1 == 1;
        for (row, sums) in self.rows.iter().zip(&self.inner_sums) {
            let outer_sum = if heavy.is_empty() { break } else { linear_sum(row, outer) };
            heavy.retain(|&set| match row.is_linear() {
                true => (row.lower..=row.upper).contains(&(outer_sum + sums[set])),
                false => row.allows(|v| is_one(set, v)),
            });
        }
        let cut = |set: usize| (0..self.terms.vertices as u32).map(|v| is_one(set, v)).collect();
        above.extend(heavy.into_iter().map(|set| (table[set], cut(set))));
    }
}

fn linear_sum(row: &ExactRow, set: u64) -> i128 {
    row.terms.iter().filter(|term| set >> (term.0 - 1) & 1 == 1).map(|term| term.1).sum()
}

/// False only if no sides of the vertices up to `free` bring a linear row within its limits.
fn can_hold(row: &ExactRow, sides: u64, free: usize) -> bool {
    let open = || row.terms.iter().filter(|term| *term.0 as usize <= free).map(|term| *term.1);
    let least = linear_sum(row, sides) + open().filter(|&a| a < 0).sum::<i128>();
    let most = linear_sum(row, sides) + open().filter(|&a| a > 0).sum::<i128>();
    !row.is_linear() || (least <= row.upper && most >= row.lower)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::testing::{cuts_above, grouped_rows, varied_polynomial};

    #[test]
    fn both_methods_find_exactly_the_allowed_cuts_above_a_bound() {
        for seed in 0..200 {
            let polynomial = varied_polynomial(seed, 2..=15);
            let (vertices, limit) = (polynomial.vertices, -polynomial.reach() / 8);
            let (terms, allowed) = (terms_of(&polynomial), grouped_rows(seed, vertices));
            let rows = System::new(&allowed);
            let expected = BTreeSet::from_iter(cuts_above(&polynomial, &allowed, 0, limit));
            let enumerated = Enumeration::new(&terms, &rows, limit).above();
            assert_eq!(BTreeSet::from_iter(enumerated), expected, "seed {seed}");

            let groups = allowed.groups(vertices);
            let is_later_state =
                |v: u32| groups.iter().any(|it| it.0.terms[1..].iter().any(|term| term.0 == v));
            let order = EliminationOrder {
                held: 0,
                groups: groups.iter().map(|group| group.0.id).collect(),
                variables: (1..vertices as u32).filter(|&v| !is_later_state(v)).collect(),
            };
            let mut network = Network::new(&terms, &rows, &order).unwrap();
            let best = network.eliminate().unwrap();
            let eliminated = best.into_iter().flat_map(|it| network.above(it, limit, usize::MAX));
            assert_eq!(BTreeSet::from_iter(eliminated), expected, "seed {seed}");
        }
    }
}
