//! Finds the rows of squared penalties in the products' coefficients.
//!
//! weight · (Σa·x − b)² puts 2·weight·aᵢaⱼ on each pair: a block of rank one, under the costs. The largest
//! coefficient lies in such a block, so the block is grown from it, read as integers and taken off, again
//! and again. A wrong guess only wastes time, since nothing rests on the rows until they are proved.

use std::cell::Cell;
use std::collections::BinaryHeap;

use super::integers::as_integers;
use crate::model::{IntegerQubo, Square, Stop};

/// The costs on a pair may be this share of the largest entry in its column of the block.
const NOISE: f64 = 0.25;
/// A small row counts only if its weight is this share of the heaviest; any lighter, and costs look the same.
const SAME_TIER: f64 = 0.6;
/// The rows must explain this share of the coefficients' squares.
pub(super) const EXPLAINED: f64 = 0.6;
/// A model has at most this many rows at a typical variable; a graph covered by its cliques has more.
const ROWS_PER_VARIABLE: usize = 4;
/// Any edge is a row on two variables. This many are believed, and a few more for each longer row.
const PAIR_ROWS: (usize, usize) = (20, 4);
/// Costs can agree with a short row by chance. So among its first members, it ends at a fall by this factor.
const SHORT_ROW: usize = 6;
const FALL: f64 = 16.0;

/// A row this long can outdate so much of the heap of coefficients that a new heap is quicker than mending it.
const LONG_ROW: usize = 300;

/// Rows of ones are preferred unless they leave this many times more unexplained than weighted rows do.
const PLAINER: f64 = 3.0;

/// Pairs are looked up in a square table if at least one in this many has a coefficient.
const DENSE: usize = 8;
const ABSENT: u32 = u32::MAX;

/// The rows that a block may stand for.
#[derive(Clone, Copy, PartialEq)]
enum RowPattern {
    Weighted,
    /// A city that is far from all the others looks like a lighter member of a tour's row. This keeps it out.
    Ones,
}

/// The coefficients that the rows so far leave.
struct Residual {
    /// For each variable, its neighbours in ascending order, and where their coefficients are.
    neighbours: Vec<Vec<(u32, u32)>>,
    /// The same positions for all pairs, row by row. It is empty unless the pairs are dense.
    table: Vec<u32>,
    values: Vec<i128>,
    pattern: RowPattern,
    /// Whether a block has had a candidate that only a weighted row would take.
    has_met_lighter: Cell<bool>,
}

impl Residual {
    fn new(quadratic: &IntegerQubo) -> Self {
        let mut neighbours = vec![Vec::new(); quadratic.linear.len()];
        for (&(i, j, _), at) in quadratic.pairs.iter().zip(0..) {
            neighbours[i as usize].push((j, at));
            neighbours[j as usize].push((i, at));
        }
        let (count, mut table) = (neighbours.len(), Vec::new());
        if count.saturating_mul(count) <= 2 * DENSE * quadratic.pairs.len() {
            table.resize(count * count, ABSENT);
            for (i, list) in neighbours.iter().enumerate() {
                list.iter().for_each(|&(j, at)| table[i * count + j as usize] = at);
            }
        }
        let (values, has_met_lighter) = Default::default();
        Self { neighbours, table, values, pattern: RowPattern::Weighted, has_met_lighter }
    }

    /// The coefficients' sizes, each with its position.
    fn by_size(&self) -> BinaryHeap<(i128, u32)> {
        self.values.iter().map(|q| q.abs()).zip(0..).collect()
    }

    /// The sum of the coefficients' squares.
    fn mass(&self) -> f64 {
        self.values.iter().map(|&q| (q as f64).powi(2)).sum()
    }

    fn position(&self, i: u32, j: u32) -> Option<usize> {
        if !self.table.is_empty() {
            let at = self.table[i as usize * self.neighbours.len() + j as usize];
            return (at != ABSENT).then_some(at as usize);
        }
        let list = &self.neighbours[i as usize];
        list.binary_search_by_key(&j, |entry| entry.0).ok().map(|at| list[at].1 as usize)
    }

    fn exact(&self, i: u32, j: u32) -> i128 {
        self.position(i, j).map_or(0, |at| self.values[at])
    }

    fn get(&self, i: u32, j: u32) -> f64 {
        self.exact(i, j) as f64
    }

    /// The variables that could share a block with `i` and `j`, strongest first.
    fn common(&self, i: u32, j: u32) -> Vec<u32> {
        let sign = self.exact(i, j).signum();
        let mut found = Vec::new();
        for &(k, at) in &self.neighbours[i as usize] {
            let (first, second) = (self.values[at as usize], self.exact(j, k));
            if first.signum() * second.signum() == sign {
                found.push((std::cmp::Reverse(first.abs().min(second.abs())), k));
            }
        }
        found.sort_unstable();
        found.into_iter().map(|entry| entry.1).collect()
    }

    /// The block's own diagonal entry at `i`, which only its triangles show. The strongest few have a vote.
    fn pivot(&self, i: u32, j: u32, common: &[u32]) -> f64 {
        let strength = |k: u32| self.get(i, k).abs().min(self.get(j, k).abs());
        let voters = common.iter().take(5).filter(|&&k| 2.0 * strength(k) >= strength(common[0]));
        let mut votes: Vec<f64> =
            voters.map(|&k| self.get(i, j) * self.get(i, k) / self.get(j, k)).collect();
        votes.sort_by(f64::total_cmp);
        votes.get(votes.len() / 2).copied().unwrap_or(self.get(i, j).abs())
    }

    /// The block through `i` and `j`: its variables, each with its entry in the column of `i`.
    /// Unless it is `shared` with other rows, few of its pairs may have more than it explains.
    fn block(&self, (i, j): (u32, u32), is_shared: bool) -> Vec<(u32, f64)> {
        let (candidates, between) = (self.common(i, j), self.get(i, j));
        let pivot = self.pivot(i, j, &candidates);
        let mut members = vec![(i, pivot), (j, between)];
        let mut largest = pivot.max(between.abs());
        for k in candidates {
            // If `k` is in a second row with `i`, only the column of `j` shows its share of this one.
            let (direct, through_j) = (self.get(i, k), self.get(j, k) * pivot / between);
            let own =
                if direct.abs() > (1.0 + NOISE) * through_j.abs() { through_j } else { direct };
            if own.abs() < (1.0 - NOISE) * between.abs() {
                self.has_met_lighter.set(true);
                if self.pattern == RowPattern::Ones {
                    continue;
                }
            }
            let last = members[members.len() - 1].1;
            if (3..=SHORT_ROW).contains(&members.len()) && FALL * own.abs() < last.abs() {
                break;
            }
            let (tolerance, mut overlaps) = (NOISE * own.abs() * largest / pivot, 0);
            // A pair may well be in a second row too, but cannot be short of this one's share.
            let agrees = |&(other, entry): &(u32, f64)| {
                let expected = own * entry / pivot;
                let surplus = (self.get(k, other) - expected) * expected.signum();
                overlaps += usize::from(surplus > tolerance);
                surplus >= -tolerance
            };
            if members[1..].iter().all(agrees) && (is_shared || overlaps <= 1 + members.len() / 5) {
                largest = largest.max(own.abs());
                members.push((k, own));
            }
        }
        members
    }

    /// The square through a pair, without its limits.
    fn square(&self, seed: (u32, u32), is_shared: bool) -> Option<Square> {
        let block = self.block(seed, is_shared);
        let column: Vec<f64> = block.iter().map(|member| member.1).collect();
        let coefficients = as_integers(&column).or_else(|| self.exact_coefficients(&block))?;
        let mut terms: Vec<(u32, i64)> =
            block.iter().map(|member| member.0).zip(coefficients).collect();
        let mut weights = Vec::new();
        // The first members are the largest, so their pairs have little noise, and a slack variable's none.
        for (k, &(u, a)) in terms.iter().enumerate().take(3) {
            for &(v, b) in &terms[k + 1..] {
                let divisor = 2 * i128::from(a) * i128::from(b);
                weights.push(
                    (2 * self.exact(u, v) * divisor.signum() + divisor.abs()) / (2 * divisor.abs()),
                );
            }
        }
        let weight = typical(weights);
        terms.sort_unstable();
        if terms.iter().filter(|term| term.1 < 0).count() * 2 > terms.len() {
            terms.iter_mut().for_each(|term| term.1 = -term.1);
        }
        (weight > 0).then_some(Square { terms, lower: 0, is_range: false, weight })
    }

    /// For a block without any costs on it, whose coefficients may be too large for floats to show.
    fn exact_coefficients(&self, block: &[(u32, f64)]) -> Option<Vec<i64>> {
        let [(i, _), (j, _), (k, _), _, _, ..] = *block else { return None };
        let column: Vec<i128> = block[1..].iter().map(|member| self.exact(i, member.0)).collect();
        let divisor = crate::model::gcd(column.iter().copied());
        let (scaled, across) =
            (self.exact(i, k).checked_mul(column[0] / divisor)?, self.exact(j, k));
        let common = crate::model::gcd([scaled, across].into_iter());
        // The others' divisor may not divide the coefficient of `i`.
        let factor = (across / common).abs();
        let others = column.iter().map(|entry| (entry / divisor).checked_mul(factor));
        let all = [Some((scaled / common).abs())].into_iter().chain(others);
        all.map(|a| i64::try_from(a?).ok().filter(|a| a.abs() < 1 << 44)).collect()
    }

    /// Among the neighbours of `i`, one that has the fewest of its own, and of those the strongest.
    fn loneliest(&self, i: u32) -> Option<u32> {
        let rank = |&&(k, at): &&(u32, u32)| {
            (self.neighbours[k as usize].len(), -self.values[at as usize].abs())
        };
        let live =
            self.neighbours[i as usize].iter().filter(|entry| self.values[entry.1 as usize] != 0);
        live.min_by_key(rank).map(|entry| entry.0)
    }

    /// By how much taking `square` off would lower the sum of the coefficients' squares.
    fn gain(&self, square: &Square) -> f64 {
        let mut gain = 0.0;
        for (k, &(i, a)) in square.terms.iter().enumerate() {
            for &(j, b) in &square.terms[..k] {
                let share = 2.0 * square.weight as f64 * a as f64 * b as f64;
                gain += share * (2.0 * self.get(i, j) - share);
            }
        }
        gain
    }

    /// The best square that holds this pair. Where the pair is in two rows, it must be grown from
    /// another pair: two common neighbours, or two slack variables.
    fn best_square(&self, i: u32, j: u32) -> Option<Square> {
        let common = self.common(i, j);
        let mut seeds = vec![((i, j), false)];
        if let [k, l, _, _, ..] = common[..] {
            seeds.push(((k, l), false));
            seeds.extend(
                self.loneliest(i).and_then(|slack| Some(((slack, self.loneliest(slack)?), true))),
            );
        }
        let explains = |square: &Square| {
            let [a, b] = [i, j].map(|end| {
                square.terms.iter().find(|term| term.0 == end).map_or(0.0, |term| term.1 as f64)
            });
            2.0 * square.weight as f64 * a * b / self.get(i, j) > NOISE
        };
        let squares = seeds
            .into_iter()
            .filter(|&((k, l), _)| self.exact(k, l) != 0)
            .filter_map(|(seed, is_shared)| self.square(seed, is_shared));
        let rated = squares.filter(explains).map(|square| (self.gain(&square), square));
        rated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|best| best.1)
    }

    fn subtract(&mut self, square: &Square) -> Option<()> {
        for (k, &(i, a)) in square.terms.iter().enumerate() {
            for &(j, b) in &square.terms[..k] {
                if let Some(at) = self.position(i, j) {
                    let share = square.weight.checked_mul(2 * i128::from(a) * i128::from(b))?;
                    self.values[at] = self.values[at]
                        .checked_sub(share)
                        .filter(|left| left.unsigned_abs() < 1 << 124)?;
                }
            }
        }
        Some(())
    }
}

/// The value that most of `numbers` have, if several agree, and else their median.
fn typical(mut numbers: Vec<i128>) -> i128 {
    numbers.sort_unstable();
    let longest = numbers.chunk_by(|a, b| a == b).max_by_key(|run| run.len()).unwrap_or_default();
    if longest.len() >= 3 { longest[0] } else { numbers[numbers.len() / 2] }
}

fn largest_product(square: &Square) -> f64 {
    square.terms.iter().map(|term| (term.1 as f64).powi(2)).fold(0.0, f64::max)
}

/// The squares before the first that is much lighter, if there is one. It may only be costs of that shape.
pub(super) fn heavy_tier(squares: &[Square]) -> Option<Vec<Square>> {
    let is_light = |square: &Square| (square.weight as f64) < SAME_TIER * squares[0].weight as f64;
    squares.iter().position(is_light).map(|count| squares[..count].to_vec())
}

/// Whether costs are unlikely to have this shape by chance.
fn is_distinctive(square: &Square, variables: usize) -> bool {
    let is_weighted = square.terms.iter().any(|term| term.1.abs() > 1);
    square.terms.len() >= if is_weighted { 6 } else { (variables / 4).max(8) }
}

/// The sets of squares that the objective may hold, the likeliest first. They have no limits yet.
pub(super) fn find_squares(quadratic: &IntegerQubo, stop: &Stop) -> Vec<Vec<Square>> {
    let mut residual = Residual::new(quadratic);
    let weighted = peel(quadratic, &mut residual, RowPattern::Weighted, stop);
    // Otherwise the second pass would only repeat the first.
    let differs = residual.has_met_lighter.get();
    let ones = differs
        .then(|| peel(quadratic, &mut residual, RowPattern::Ones, stop))
        .flatten()
        .filter(|ones| {
            weighted.as_ref().is_none_or(|weighted| {
                let is_new = ones.squares.iter().any(|square| !weighted.squares.contains(square));
                is_new && ones.unexplained <= PLAINER * weighted.unexplained
            })
        });
    ones.into_iter().chain(weighted).map(|peeled| peeled.squares).collect()
}

struct Peeled {
    squares: Vec<Square>,
    /// The sum of the squares of the coefficients that are left.
    unexplained: f64,
}

/// Takes squares of one pattern off the whole objective. `None` unless they account for most of it.
fn peel(
    quadratic: &IntegerQubo,
    residual: &mut Residual,
    pattern: RowPattern,
    stop: &Stop,
) -> Option<Peeled> {
    residual.values = quadratic.pairs.iter().map(|pair| pair.2).collect();
    residual.pattern = pattern;
    let (variables, whole) = (quadratic.linear.len(), residual.mass());
    let mut largest = residual.by_size();
    let (mut squares, mut heaviest) = (Vec::<Square>::new(), 0.0);
    let (mut memberships, mut pair_rows) = (0, 0);
    while let Some((size, at)) = largest.pop().filter(|entry| entry.0 > 0) {
        let (left, (i, j, _)) = (residual.values[at as usize].abs(), quadratic.pairs[at as usize]);
        if left != size {
            largest.push((left, at));
            continue;
        }
        if stop.is_set() {
            return None;
        }
        let Some(square) = residual.best_square(i, j) else { break };
        log::trace!(
            "a square on {} variables with the weight {}",
            square.terms.len(),
            quadratic.amount(square.weight)
        );
        let is_sibling = squares.last().is_some_and(|last| last.weight == square.weight);
        let is_heavy = square.weight as f64 >= SAME_TIER * heaviest;
        if !(is_heavy || is_sibling || is_distinctive(&square, variables))
            || residual.subtract(&square).is_none()
        {
            break;
        }
        heaviest = f64::max(heaviest, square.weight as f64);
        memberships += square.terms.len();
        pair_rows += usize::from(square.terms.len() == 2);
        largest.push((residual.values[at as usize].abs(), at));
        if square.terms.len() >= LONG_ROW && square.terms.len().pow(2) >= largest.len() / 4 {
            largest = residual.by_size();
        }
        squares.push(square);
        if memberships > ROWS_PER_VARIABLE * variables || squares.len() > variables {
            return None;
        } else if pair_rows > PAIR_ROWS.0 + PAIR_ROWS.1 * (squares.len() - pair_rows) {
            // Either they were costs, or this is a graph of conflicts and its cliques are no rows.
            squares.retain(|square| {
                square.terms.len() > 2
                    && size as f64 <= 1.8 * square.weight as f64 * largest_product(square)
            });
            break;
        }
    }
    let unexplained = residual.mass();
    let is_explained = unexplained <= (1.0 - EXPLAINED) * whole;
    let has_long_row = squares.iter().any(|square| square.terms.len() > 2);
    (is_explained && has_long_row).then_some(Peeled { squares, unexplained })
}
