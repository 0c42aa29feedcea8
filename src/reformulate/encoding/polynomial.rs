//! Polynomials in bits, with exact coefficients of any length.

use bigdecimal::{BigDecimal, Signed, Zero};

use crate::model::{Decimal, Error, Product, Variables};

/// One term for each set of bits, in ascending order, and none that is zero.
#[derive(Clone, Default)]
pub(super) struct Polynomial(Vec<(Variables, BigDecimal)>);

impl Polynomial {
    /// Each term's bits must ascend.
    pub fn new(terms: impl IntoIterator<Item = (Variables, BigDecimal)>) -> Self {
        let mut terms: Vec<_> = terms.into_iter().collect();
        terms.sort_by(|a, b| a.0.cmp(&b.0));
        terms.dedup_by(|next, kept| {
            let repeats = next.0 == kept.0;
            if repeats {
                kept.1 += &next.1;
            }
            repeats
        });
        terms.retain(|term| !term.1.is_zero());
        Self(terms)
    }

    pub fn constant(number: BigDecimal) -> Self {
        Self::linear(number, [])
    }

    /// `constant` + Σ weight · bit.
    pub fn linear(constant: BigDecimal, bits: impl IntoIterator<Item = (u32, i64)>) -> Self {
        let terms =
            bits.into_iter().map(|(bit, weight)| (Variables::from_slice(&[bit]), weight.into()));
        Self::new(terms.chain([(Variables::new(), constant)]))
    }

    pub fn sum(parts: impl IntoIterator<Item = Self>) -> Self {
        Self::new(parts.into_iter().flat_map(|part| part.0))
    }

    pub fn term_count(&self) -> usize {
        self.0.len()
    }

    pub fn scaled(mut self, factor: &BigDecimal) -> Self {
        self.0.iter_mut().for_each(|term| term.1 *= factor);
        self.0.retain(|term| !term.1.is_zero());
        self
    }

    /// By x·x = x.
    pub fn times(&self, other: &Self) -> Self {
        let pairs = self.0.iter().flat_map(|a| other.0.iter().map(move |b| (a, b)));
        Self::new(pairs.map(|(a, b)| {
            let mut bits: Variables = a.0.iter().chain(&b.0).copied().collect();
            bits.sort_unstable();
            bits.dedup();
            (bits, &a.1 * &b.1)
        }))
    }

    /// The least and the most that it can be, with each term taken alone.
    pub fn range(&self) -> (BigDecimal, BigDecimal) {
        let end = |counts: fn(&BigDecimal) -> bool| {
            self.0
                .iter()
                .filter(|term| term.0.is_empty() || counts(&term.1))
                .map(|term| &term.1)
                .sum()
        };
        (end(BigDecimal::is_negative), end(BigDecimal::is_positive))
    }

    /// The decimal places of its finest coefficient. All of its values are multiples of that place.
    pub fn places(&self) -> i64 {
        self.0.iter().map(|term| term.1.normalized().fractional_digit_count()).max().unwrap_or(0)
    }

    pub fn at(&self, bits: &[i8]) -> BigDecimal {
        let ones = self.0.iter().filter(|term| term.0.iter().all(|&bit| bits[bit as usize] == 1));
        ones.map(|term| &term.1).sum()
    }

    /// Takes its constant out.
    pub fn take_constant(&mut self) -> BigDecimal {
        let has_one = self.0.first().is_some_and(|term| term.0.is_empty());
        if has_one { self.0.remove(0).1 } else { BigDecimal::zero() }
    }

    /// Shows `take` its terms. One whose coefficient is too long for a product becomes several.
    pub fn for_each_product(self, mut take: impl FnMut(Product)) -> Result<(), Error> {
        for (bits, coefficient) in self.0 {
            Decimal::pieces(coefficient)?
                .into_iter()
                .for_each(|it| take(Product::plain(&bits, it)));
        }
        Ok(())
    }
}
