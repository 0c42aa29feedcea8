//! A constraint on the cuts of a graph, in integers.
//!
//! Let y be 1 at the vertices that lie opposite vertex 0, and 0 elsewhere. A row says that
//! lower ≤ Σ a·y ≤ upper. It is kept in lowest terms, with both limits rounded inwards and moved
//! into the range that the sum can reach. Certificates rely on this form.

use bigdecimal::{BigDecimal, RoundingMode, ToPrimitive};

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
    pub lower: i128,
    pub upper: i128,
    /// The range of the sum over all cuts.
    pub least: i128,
    pub most: i128,
}

impl Row {
    /// The row in lowest terms. Vertices may repeat, and vertex 0 may appear.
    pub fn new(id: u32, mut terms: Vec<(u32, i128)>, lower: i128, upper: i128) -> Self {
        terms.sort_by_key(|term| term.0);
        terms.dedup_by(|next, kept| {
            let repeats = next.0 == kept.0;
            kept.1 += if repeats { next.1 } else { 0 };
            repeats
        });
        terms.retain(|&(vertex, a)| vertex != 0 && a != 0);
        let divisor = gcd(terms.iter().map(|term| term.1));
        let (mut lower, mut upper) = (lower, upper);
        if divisor > 1 {
            terms.iter_mut().for_each(|term| term.1 /= divisor);
            (lower, upper) = (-(-lower).div_euclid(divisor), upper.div_euclid(divisor));
        }
        let (least, most) = range(&terms);
        Self { id, terms, lower: lower.max(least), upper: upper.min(most), least, most }
    }

    /// The row on the graph where variable i is vertex i + 1. The error completes "constraint: …".
    pub fn from_constraint(constraint: &Constraint, kind: Kind) -> Result<Self, &'static str> {
        const TOO_WIDE: &str = "its coefficients span more than 36 digits";
        let coefficients = || constraint.terms.iter().map(|term| term.1).filter(|a| !a.is_zero());
        if constraint.numbers().any(|number| !number.truncation().is_zero()) {
            return Err("a number has more than 25 digits, so it cannot be held exactly");
        }
        let grid = coefficients().map(|a| a.exponent()).min().unwrap_or(0);
        let (mut terms, mut size) = (Vec::with_capacity(constraint.terms.len()), 0i128);
        for &(variable, a) in constraint.terms.iter().filter(|term| !term.1.is_zero()) {
            let power = 10i128.checked_pow((a.exponent() - grid) as u32);
            let units = power.and_then(|power| a.mantissa().checked_mul(power)).ok_or(TOO_WIDE)?;
            size = size.checked_add(units.abs()).filter(|&size| size <= BUDGET).ok_or(TOO_WIDE)?;
            terms.push((variable + 1, units));
        }
        // A limit beyond every sum might not fit, and one just beyond says the same.
        let in_units = |limit: BigDecimal, mode| {
            let units = limit * BigDecimal::new(1.into(), grid.into());
            let within = units.clamp((-size - 1).into(), (size + 1).into());
            within.with_scale_round(0, mode).to_i128().expect("it was clamped")
        };
        let allowance = constraint.allowance().0;
        let lower = constraint.lower.map(|lower| Value::from(lower).0 - &allowance);
        let upper = constraint.upper.map(|upper| Value::from(upper).0 + &allowance);
        let mut lower = lower.map_or(-size, |lower| in_units(lower, RoundingMode::Ceiling));
        let mut upper = upper.map_or(size, |upper| in_units(upper, RoundingMode::Floor));
        if kind == Kind::Ising {
            // A spin is 1 − 2y.
            let total: i128 = terms.iter().map(|term| term.1).sum();
            terms.iter_mut().for_each(|term| term.1 *= -2);
            (lower, upper) = (lower - total, upper - total);
        }
        let scaled = Self::scaled(&terms, [lower, upper], constraint.tolerance.scale.into());
        Ok(scaled.unwrap_or_else(|| Self::new(0, terms, lower, upper)))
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
        if self.terms.first().is_none_or(|term| term.1 > 0) {
            return self;
        }
        self.terms.iter_mut().for_each(|term| term.1 = -term.1);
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
        let (mut terms, mut constant) = (Vec::with_capacity(self.terms.len()), 0);
        for &(vertex, a) in &self.terms {
            let literal = to(vertex as usize);
            constant += if literal.flipped() { a } else { 0 };
            terms.push((literal.vertex() as u32, if literal.flipped() { -a } else { a }));
        }
        Self::new(self.id, terms, self.lower - constant, self.upper - constant)
    }

    pub fn is_equation(&self) -> bool {
        self.lower == self.upper
    }

    /// Whether its limits show that no cut obeys it.
    pub fn is_contradiction(&self) -> bool {
        self.lower > self.upper
    }

    /// Whether every cut obeys it.
    pub fn is_redundant(&self) -> bool {
        (self.lower, self.upper) == (self.least, self.most)
    }

    /// The sum, where `side` gives the side of a vertex.
    pub fn sum(&self, side: impl Fn(usize) -> bool) -> i128 {
        let origin = side(0);
        self.terms.iter().filter(|term| side(term.0 as usize) != origin).map(|term| term.1).sum()
    }

    pub fn allows(&self, side: impl Fn(usize) -> bool) -> bool {
        (self.lower..=self.upper).contains(&self.sum(side))
    }

    /// The states that move the sum away from one end of its range, with how far, largest first, and
    /// how far the sum may get from that end. A flipped literal is y = 1.
    pub fn loads(&self, from_least: bool) -> (Vec<(Literal, i128)>, i128) {
        let load =
            |&(v, a): &(u32, i128)| (Literal::new(v as usize, (a > 0) == from_least), a.abs());
        let mut loads: Vec<_> = self.terms.iter().map(load).collect();
        loads.sort_by_key(|load| std::cmp::Reverse(load.1));
        (loads, if from_least { self.upper - self.least } else { self.most - self.lower })
    }

    /// A row with small coefficients that every cut obeying this one obeys. It is not in lowest terms.
    pub fn coarse(&self) -> Self {
        let largest = self.terms.iter().map(|term| term.1.unsigned_abs()).max().unwrap_or(0);
        let shift = (128 - largest.leading_zeros()).saturating_sub(COARSE_BITS);
        if shift == 0 {
            return self.clone();
        }
        let terms: Vec<_> = self.terms.iter().map(|&(vertex, a)| (vertex, a >> shift)).collect();
        let dropped: i128 = self.terms.iter().map(|term| term.1 & ((1 << shift) - 1)).sum();
        let (least, most) = range(&terms);
        let lower = (-((dropped - self.lower) >> shift)).max(least);
        Self { id: self.id, terms, lower, upper: (self.upper >> shift).min(most), least, most }
    }
}

/// The sums of the negative and of the positive coefficients.
fn range(terms: &[(u32, i128)]) -> (i128, i128) {
    let least = terms.iter().map(|term| term.1.min(0)).sum();
    let most = terms.iter().map(|term| term.1.max(0)).sum();
    (least, most)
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
        for row in (0..300).flat_map(|seed| varied_rows(seed, 8).rows) {
            let coarse = row.coarse();
            assert!(coarse.terms.iter().all(|term| term.1.abs() <= 1 << 20));
            for cut in all_cuts(8).filter(|cut| row.allows(|v| cut[v])) {
                assert!(coarse.allows(|v| cut[v]), "{row:?}");
            }
        }
    }
}
