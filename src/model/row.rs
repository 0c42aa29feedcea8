//! A constraint on the cuts of a graph, in integers.
//!
//! Let y be 1 at the vertices that lie opposite vertex 0, and 0 elsewhere. A row says that
//! lower ≤ Σ a·y + Σ q·y·y ≤ upper. It is kept in lowest terms, with both limits rounded inwards and moved
//! into the range of the sum. Certificates rely on this form.

use std::borrow::Cow;

use bigdecimal::{BigDecimal, RoundingMode, ToPrimitive};

use super::pair_row::{PairTerm, doubled_on_pairs, merged_pairs};
use super::{Constraint, Kind, Literal, Value};

/// The most that a row's coefficients may add up to, which leaves room for sums in an `i128`.
const BUDGET: i128 = 10i128.pow(36);
/// Dual points multiply coefficients, and so use a relaxed row with at most this many bits.
const COARSE_BITS: u32 = 20;

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Row {
    /// Its number in a certificate.
    pub id: u32,
    /// Ascending vertices other than 0, with nonzero coefficients.
    pub terms: Vec<(u32, i128)>,
    /// Ascending pairs of such vertices, with nonzero coefficients. A row without any is *linear*.
    pub products: Vec<PairTerm>,
    pub lower: i128,
    pub upper: i128,
    /// No cut has a sum outside this range. For a linear row some cuts have its ends.
    pub least: i128,
    pub most: i128,
}

impl Row {
    /// The linear row in lowest terms. Vertices may repeat, and vertex 0 may appear.
    pub fn new(id: u32, terms: Vec<(u32, i128)>, lower: i128, upper: i128) -> Self {
        Self::quadratic(id, terms, Vec::new(), lower, upper)
    }

    /// The same with products, of any two vertices in any order.
    pub fn quadratic(
        id: u32,
        mut terms: Vec<(u32, i128)>,
        products: Vec<PairTerm>,
        mut lower: i128,
        mut upper: i128,
    ) -> Self {
        let mut products = merged_pairs(products);
        terms.extend(products.iter().filter(|&&(u, v, _)| u == v).map(|&(v, _, q)| (v, q)));
        products.retain(|&(u, v, _)| u != 0 && u != v);
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|next, kept| {
            let repeats = next.0 == kept.0;
            kept.1 += if repeats { next.1 } else { 0 };
            repeats
        });
        terms.retain(|&(vertex, a)| vertex != 0 && a != 0);
        let divisor = gcd(terms.iter().map(|term| term.1).chain(products.iter().map(|it| it.2)));
        if divisor > 1 {
            terms.iter_mut().for_each(|term| term.1 /= divisor);
            products.iter_mut().for_each(|product| product.2 /= divisor);
            (lower, upper) = (-(-lower).div_euclid(divisor), upper.div_euclid(divisor));
        }
        Self::clamped(id, terms, products, lower, upper)
    }

    /// Moves the limits into the range of the sum.
    ///
    /// With products the range is taken pair by pair. No collapse can widen that range, so a row comes out the
    /// same whether its collapses are applied at once, as by a checker, or one after another.
    fn clamped(
        id: u32,
        terms: Vec<(u32, i128)>,
        products: Vec<PairTerm>,
        lower: i128,
        upper: i128,
    ) -> Self {
        let (least, most) = if products.is_empty() {
            range(&terms)
        } else {
            let pairs = doubled_on_pairs(&terms, &products);
            let (least, most) = range_of(pairs.iter().map(|pair| pair.2));
            (least / 2, most / 2)
        };
        Self { id, terms, products, lower: lower.max(least), upper: upper.min(most), least, most }
    }

    /// Checks that a constraint's numbers fit a row. The error completes "constraint: …".
    pub fn require_digits(constraint: &Constraint) -> Result<(), &'static str> {
        in_units(constraint).map(drop)
    }

    /// The row on the graph where variable i is vertex i + 1. The constraint is one of a binary quadratic program.
    pub fn from_constraint(constraint: &Constraint, kind: Kind) -> Self {
        let (grid, units) =
            in_units(constraint).expect("constraints are checked when they are added");
        let size: i128 = units.iter().map(|a| a.abs()).sum();
        let (mut terms, mut products, mut constant) = (Vec::new(), Vec::new(), 0);
        for (product, a) in constraint.all_products().zip(units).filter(|entry| entry.1 != 0) {
            match product.variables[..] {
                [] => constant += a,
                [i] => terms.push((i + 1, a)),
                [i, j] => products.push((i + 1, j + 1, a)),
                _ => unreachable!("longer products have been replaced"),
            }
        }
        // A limit beyond every sum might not fit, and one just beyond says the same.
        let whole = |limit: BigDecimal, mode| {
            let units = limit * BigDecimal::new(1.into(), grid.into());
            let within = units.clamp((-size - 1).into(), (size + 1).into());
            within.with_scale_round(0, mode).to_i128().expect("it was clamped")
        };
        let allowance = constraint.allowance().0;
        let lower = constraint.lower.map(|lower| Value::from(lower).0 - &allowance);
        let upper = constraint.upper.map(|upper| Value::from(upper).0 + &allowance);
        let mut lower = lower.map_or(-size, |lower| whole(lower, RoundingMode::Ceiling)) - constant;
        let mut upper = upper.map_or(size, |upper| whole(upper, RoundingMode::Floor)) - constant;
        if !products.is_empty() {
            return Self::quadratic(0, terms, products, lower, upper);
        } else if kind == Kind::Ising {
            // A spin is 1 − 2y.
            let total: i128 = terms.iter().map(|term| term.1).sum();
            terms.iter_mut().for_each(|term| term.1 *= -2);
            (lower, upper) = (lower - total, upper - total);
        }
        let scaled = Self::scaled(&terms, [lower, upper], constraint.tolerance.scale.into());
        scaled.unwrap_or_else(|| Self::new(0, terms, lower, upper))
    }

    /// The row with its coefficients scaled so that the largest is `scale`, and rounded, if that row allows
    /// exactly the same cuts. This is how x/7 + 2y/7 = 3/7 in floats becomes an equation again.
    ///
    /// With A the largest coefficient, scale·a = A·k + e. So scale·Σa·y is A·Σk·y, plus an error that lies
    /// between the sums of the negative and of the positive e.
    fn scaled(terms: &[(u32, i128)], [lower, upper]: [i128; 2], scale: i128) -> Option<Self> {
        let (least, most) = range(terms);
        let largest = terms.iter().map(|term| term.1.abs()).max()?;
        if scale == 0 || most - least > BUDGET / scale {
            return None;
        }
        let nearest = |a: i128| (2 * scale * a + largest).div_euclid(2 * largest);
        let whole: Vec<_> = terms.iter().map(|&(v, a)| (v, nearest(a))).collect();
        let errors: Vec<_> =
            terms.iter().map(|&(v, a)| (v, scale * a - largest * nearest(a))).collect();
        let (least_error, most_error) = range(&errors);
        // A limit that cuts nothing off stays open. Any other needs a whole sum that it surely keeps, next to
        // one that it surely cuts off.
        let (mut whole_lower, mut whole_upper) = range(&whole);
        if lower > least {
            whole_lower = -(most_error - scale * lower).div_euclid(largest);
            if largest * whole_lower + least_error < scale * lower {
                return None;
            }
        }
        if upper < most {
            whole_upper = (scale * upper - least_error).div_euclid(largest);
            if largest * whole_upper + most_error > scale * upper {
                return None;
            }
        }
        Some(Self::new(0, whole, whole_lower, whole_upper))
    }

    /// The same row with its first coefficient positive.
    pub fn oriented(mut self) -> Self {
        if self.coefficients().next().is_none_or(|first| first > 0) {
            return self;
        }
        self.terms.iter_mut().for_each(|term| term.1 = -term.1);
        self.products.iter_mut().for_each(|product| product.2 = -product.2);
        Self {
            lower: -self.upper,
            upper: -self.lower,
            least: -self.most,
            most: -self.least,
            ..self
        }
    }

    /// The row after each vertex has moved to a literal. Vertex 0 must stay where it is.
    pub fn moved(&self, mut to: impl FnMut(usize) -> Literal) -> Self {
        let signed = |literal: Literal, a: i128| {
            (literal.vertex() as u32, if literal.flipped() { -a } else { a })
        };
        let mut terms: Vec<_> =
            self.terms.iter().map(|&(vertex, a)| signed(to(vertex as usize), a)).collect();
        let pairs = || terms.iter().zip(&self.terms);
        if self.is_linear()
            && pairs().all(|(new, old)| new.0 != 0 && new.1 == old.1)
            && terms.is_sorted_by(|a, b| a.0 < b.0)
        {
            // Most rows of a subproblem only get new numbers for their vertices.
            return Self { terms, products: Vec::new(), ..*self };
        }
        let mut constant: i128 =
            pairs().filter(|(new, old)| new.1 != old.1).map(|(_, old)| old.1).sum();
        let mut add = |literal: Literal, a: i128| {
            constant += if literal.flipped() { a } else { 0 };
            terms.push(signed(literal, a));
        };
        let mut products = Vec::with_capacity(self.products.len());
        for &(u, v, q) in &self.products {
            // A flipped literal is 1 − y. The first factor is multiplied out, and then the second.
            let (first, second) = (to(u as usize), to(v as usize));
            if first.flipped() {
                add(second, q);
            }
            let q = if first.flipped() { -q } else { q };
            if second.flipped() {
                add(Literal::new(first.vertex(), false), q);
            }
            let q = if second.flipped() { -q } else { q };
            products.push((first.vertex() as u32, second.vertex() as u32, q));
        }
        Self::quadratic(self.id, terms, products, self.lower - constant, self.upper - constant)
    }

    pub fn is_linear(&self) -> bool {
        self.products.is_empty()
    }

    /// Those of the terms, and then those of the products.
    pub fn coefficients(&self) -> impl Iterator<Item = i128> + '_ {
        self.terms.iter().map(|term| term.1).chain(self.products.iter().map(|product| product.2))
    }

    /// Each vertex of the row with its linear coefficient, which may be 0, in ascending order.
    pub fn members(&self) -> Cow<'_, [(u32, i128)]> {
        if self.is_linear() {
            return Cow::Borrowed(&self.terms);
        }
        let factors = self.products.iter().flat_map(|&(u, v, _)| [(u, 0), (v, 0)]);
        let mut members: Vec<_> = self.terms.iter().copied().chain(factors).collect();
        members.sort_by_key(|member| member.0);
        members.dedup_by_key(|member| member.0);
        Cow::Owned(members)
    }

    /// The range of the sum, with each term and each product taken alone.
    pub fn termwise_range(&self) -> (i128, i128) {
        if self.is_linear() { (self.least, self.most) } else { range_of(self.coefficients()) }
    }

    pub fn is_equation(&self) -> bool {
        self.lower == self.upper
    }

    /// Whether its limits show that no cut obeys it.
    pub fn is_contradiction(&self) -> bool {
        let (least, most) = self.termwise_range();
        self.lower.max(least) > self.upper.min(most)
    }

    /// Whether its limits show that every cut obeys it.
    pub fn is_redundant(&self) -> bool {
        (self.lower, self.upper) == (self.least, self.most)
    }

    /// The sum, where `side` gives the side of a vertex.
    pub fn sum(&self, side: impl Fn(usize) -> bool) -> i128 {
        let origin = side(0);
        let is_one = |vertex: u32| side(vertex as usize) != origin;
        let terms = self.terms.iter().filter(|term| is_one(term.0)).map(|term| term.1);
        let products = self.products.iter().filter(|&&(u, v, _)| is_one(u) && is_one(v));
        terms.sum::<i128>() + products.map(|product| product.2).sum::<i128>()
    }

    pub fn allows(&self, side: impl Fn(usize) -> bool) -> bool {
        (self.lower..=self.upper).contains(&self.sum(side))
    }

    /// The states that move a linear row's sum away from one end of its range, with how far, largest first, and
    /// how far the sum may get from that end. A flipped literal is y = 1.
    pub fn loads(&self, from_least: bool) -> (Vec<(Literal, i128)>, i128) {
        let load =
            |&(v, a): &(u32, i128)| (Literal::new(v as usize, (a > 0) == from_least), a.abs());
        let mut loads: Vec<_> = self.terms.iter().map(load).collect();
        loads.sort_by_key(|load| std::cmp::Reverse(load.1));
        (loads, if from_least { self.upper - self.least } else { self.most - self.lower })
    }

    /// Whether a linear row only says that at most one of some states holds.
    pub fn is_at_most_one(&self) -> bool {
        let is_free_above = self.upper == self.most;
        if !is_free_above && self.lower != self.least {
            return false;
        }
        let (loads, room) = self.loads(!is_free_above);
        matches!(loads[..], [.., (_, second), (_, lightest)] if second + lightest > room)
    }

    /// The states of which a linear row says that exactly one holds, if that is what it says.
    pub fn one_hot_states(&self) -> Option<Vec<Literal>> {
        let from_least = self.upper == self.least + 1;
        let is_one_hot = self.is_equation()
            && (from_least || self.lower == self.most - 1)
            && self.terms.iter().all(|term| term.1.abs() == 1);
        let state = |&(v, a): &(u32, i128)| Literal::new(v as usize, (a > 0) == from_least);
        is_one_hot.then(|| self.terms.iter().map(state).collect())
    }

    /// A row with small coefficients that every cut obeying this one obeys. It is not in lowest terms.
    pub fn coarse(&self) -> Cow<'_, Self> {
        let largest = self.coefficients().map(i128::unsigned_abs).max().unwrap_or(0);
        let shift = (128 - largest.leading_zeros()).saturating_sub(COARSE_BITS);
        if shift == 0 {
            return Cow::Borrowed(self);
        }
        let terms = self.terms.iter().map(|&(vertex, a)| (vertex, a >> shift)).collect();
        let products = self.products.iter().map(|&(u, v, q)| (u, v, q >> shift)).collect();
        let dropped: i128 = self.coefficients().map(|a| a & ((1 << shift) - 1)).sum();
        let lower = -((dropped - self.lower) >> shift);
        Cow::Owned(Self::clamped(self.id, terms, products, lower, self.upper >> shift))
    }
}

/// The finest power of ten among a constraint's coefficients, and each of them in that unit.
fn in_units(constraint: &Constraint) -> Result<(i32, Vec<i128>), &'static str> {
    const TOO_WIDE: &str = "its coefficients span more than 36 digits";
    if constraint.numbers().any(|number| !number.truncation().is_zero()) {
        return Err("a number has more than 25 digits, so it cannot be held exactly");
    }
    let exponents = constraint.coefficients().filter(|a| !a.is_zero()).map(|a| a.exponent());
    let (grid, mut all, mut size) = (exponents.min().unwrap_or(0), Vec::new(), 0i128);
    for a in constraint.coefficients() {
        let power =
            if a.is_zero() { Some(1) } else { 10i128.checked_pow((a.exponent() - grid) as u32) };
        let units = power.and_then(|power| a.mantissa().checked_mul(power)).ok_or(TOO_WIDE)?;
        size = size.checked_add(units.abs()).filter(|&size| size <= BUDGET).ok_or(TOO_WIDE)?;
        all.push(units);
    }
    Ok((grid, all))
}

/// The sums of the negative and of the positive numbers.
fn range_of(numbers: impl Iterator<Item = i128>) -> (i128, i128) {
    numbers.fold((0, 0), |(least, most), a| (least + a.min(0), most + a.max(0)))
}

fn range(terms: &[(u32, i128)]) -> (i128, i128) {
    range_of(terms.iter().map(|term| term.1))
}

/// The greatest common divisor, or 0 of no numbers.
pub(crate) fn gcd(numbers: impl Iterator<Item = i128>) -> i128 {
    let mut gcd = 0;
    for mut number in numbers {
        while gcd != 0 {
            (number, gcd) = (gcd, number % gcd);
        }
        gcd = number.abs();
        if gcd == 1 {
            break;
        }
    }
    gcd
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::seeded;
    use crate::model::testing::{all_cuts, varied_rows};

    #[test]
    fn a_scaled_row_allows_the_same_cuts() {
        let (mut rng, mut scaled_rows) = (seeded(0, 0), 0);
        for _ in 0..5000 {
            let mut noisy = |size: i128, noise: i128| {
                100 * rng.random_range(-size..=size) + rng.random_range(-noise..=noise)
            };
            let mut terms: Vec<_> = (1..6).map(|v| (v, noisy(4, 9))).collect();
            terms.push((3, 500));
            let (first, second) = (noisy(12, 50), noisy(12, 50));
            let (lower, upper) = (first.min(second), first.max(second));
            let Some(scaled) = Row::scaled(&terms, [lower, upper], 5) else { continue };
            let row = Row::new(0, terms, lower, upper);
            assert!(all_cuts(7).all(|cut| scaled.allows(|v| cut[v]) == row.allows(|v| cut[v])));
            scaled_rows += 1;
        }
        assert!((1000..4000).contains(&scaled_rows), "{scaled_rows}");
    }

    #[test]
    fn an_equation_in_sevenths_is_one_in_whole_numbers() {
        let terms = [1, 2, -3, 5, 1].into_iter().enumerate();
        let whole = Constraint::equal(terms.clone(), 3).unwrap();
        let sevenths = Constraint::equal(terms.map(|(v, a)| (v, f64::from(a) / 7.0)), 3.0 / 7.0);
        for kind in [Kind::Qubo, Kind::Ising] {
            let row = Row::from_constraint(sevenths.as_ref().unwrap(), kind);
            assert_eq!(row, Row::from_constraint(&whole, kind));
        }
    }

    #[test]
    fn a_coarse_row_allows_all_that_the_row_allows() {
        for allowed in (0..300).map(|seed| varied_rows(seed, 8)) {
            for row in allowed.all() {
                let coarse = row.coarse();
                assert!(coarse.coefficients().all(|a| a.abs() <= 1 << 20));
                for cut in all_cuts(8).filter(|cut| row.allows(|v| cut[v])) {
                    assert!(coarse.allows(|v| cut[v]), "{row:?}");
                }
            }
        }
    }

    #[test]
    fn collapses_keep_a_row_and_give_one_form_in_any_number_of_steps() {
        for seed in 0..600 {
            let mut rng = seeded(seed, 1);
            let mut onto = |vertices: usize| -> Vec<Literal> {
                let random = |_| Literal::new(rng.random_range(0..vertices), rng.random());
                [Literal::new(0, false)].into_iter().chain((1..8).map(random)).collect()
            };
            let (first, second) = (onto(8), onto(5));
            let both = |v: usize| second[first[v].vertex()].flip_if(first[v].flipped());
            for row in varied_rows(seed, 8).all() {
                let moved = row.moved(both);
                let in_steps = row.moved(|v| first[v]).moved(|v| second[v]);
                let are_both_refuted = in_steps.is_contradiction() && moved.is_contradiction();
                assert!(in_steps == moved || are_both_refuted, "seed {seed}");
                for cut in all_cuts(5) {
                    let is_allowed = row.allows(|v| cut[both(v).vertex()] ^ both(v).flipped());
                    assert_eq!(moved.allows(|v| cut[v]), is_allowed, "seed {seed}");
                    assert!(!(is_allowed && moved.is_contradiction()), "seed {seed}");
                }
            }
        }
    }
}
