//! Sums of products of literals, multiplied out.

use std::collections::BTreeMap;

use crate::io::Text;
use crate::model::{Decimal, Error, Kind, Labels, Monomial, Problem, exact_sum};
use crate::system::memory;

/// Each negated literal doubles the terms of its product.
pub(super) const MAX_NEGATED: usize = 12;
/// The memory of a term while it is held here and in the problem, and of each of its factors.
const BYTES_PER_TERM: usize = 300;
const BYTES_PER_FACTOR: usize = 16;

/// The variable x, or 1 − x if it is negated.
#[derive(Clone, Copy)]
pub(super) struct BooleanLiteral {
    pub variable: u32,
    pub is_negated: bool,
}

/// For each product of distinct, ascending variables, the coefficients that add up to its own.
#[derive(Default)]
pub(super) struct Polynomial {
    parts: BTreeMap<Vec<u32>, Vec<Decimal>>,
    /// The terms that have been added, and the memory that they take.
    added: usize,
    bytes: usize,
    /// The memory that has been found to be available.
    granted: usize,
}

/// Why a product was not added.
pub(super) enum Refusal {
    /// It has over [`MAX_NEGATED`] negated literals.
    TooLong,
    /// Memory or time has run out.
    Failed(Error),
}

impl Polynomial {
    /// Adds `coefficient` times the product of `literals`, which are in `text`.
    pub fn add(
        &mut self,
        coefficient: Decimal,
        literals: &[BooleanLiteral],
        text: &Text,
    ) -> Result<(), Refusal> {
        let variables = |is_negated: bool| {
            let chosen = literals.iter().filter(|literal| literal.is_negated == is_negated);
            let mut variables: Vec<u32> = chosen.map(|literal| literal.variable).collect();
            variables.sort_unstable();
            variables.dedup();
            variables
        };
        let (plain, negated) = (variables(false), variables(true));
        if coefficient.is_zero() || negated.iter().any(|v| plain.binary_search(v).is_ok()) {
            return Ok(());
        } else if negated.len() > MAX_NEGATED {
            return Err(Refusal::TooLong);
        }
        for subset in 0..1u32 << negated.len() {
            self.make_room(literals.len(), text).map_err(Refusal::Failed)?;
            let taken = negated.iter().enumerate().filter(|(k, _)| subset >> k & 1 == 1);
            let mut product: Vec<u32> = taken.map(|(_, &v)| v).chain(plain.clone()).collect();
            product.sort_unstable();
            let is_odd = subset.count_ones() % 2 == 1;
            let signed = if is_odd { coefficient.negated() } else { coefficient };
            self.parts.entry(product).or_default().push(signed);
        }
        Ok(())
    }

    /// Heeds the stop signal before one more term, and asks for memory whenever the need has doubled.
    fn make_room(&mut self, factors: usize, text: &Text) -> Result<(), Error> {
        self.added += 1;
        self.bytes += BYTES_PER_TERM + BYTES_PER_FACTOR * factors;
        if self.bytes > self.granted.max(1 << 20) {
            memory::require(self.bytes, || {
                format!("multiplying out the products of {}", text.name)
            })?;
            self.granted = 2 * self.bytes;
        }
        text.heed_stop(self.added)
    }

    /// The QUBO that minimises it. Parts whose sum would not be exact stay apart, so that the loss of their digits shows.
    pub fn into_objective(self, labels: Labels, text: &Text) -> Result<Problem, Error> {
        let (mut offset, mut products) = (Decimal::default(), Vec::new());
        for ((variables, mut parts), count) in self.parts.into_iter().zip(1..) {
            text.heed_stop(count)?;
            if parts.len() > 1
                && let Ok(sum) = exact_sum(&parts)
            {
                parts = vec![sum];
            }
            if let ([], &[constant]) = (&variables[..], &parts[..]) {
                offset = constant;
                continue;
            }
            let indices: Vec<usize> = variables.iter().map(|&v| v as usize).collect();
            let nonzero = parts.into_iter().filter(|part| !part.is_zero());
            products.extend(nonzero.map(|part| (indices.clone(), part)));
        }
        Problem::from_terms(Kind::Qubo, labels, Vec::new())
            .with_offset(offset)
            .with_products(products)
    }

    pub fn into_terms(self) -> Vec<Monomial> {
        let mut terms = Vec::new();
        for (variables, parts) in self.parts {
            terms.extend(parts.into_iter().map(|part| Monomial::new(part, &variables)));
        }
        terms
    }
}
