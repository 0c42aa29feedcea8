//! Quadratic rows that add nothing: the product of a linear row with a variable.
//!
//! A row l ≤ xⱼ·f(x) ≤ u with l ≤ 0 ≤ u says only that l ≤ f(x) ≤ u wherever xⱼ = 1. It follows from a
//! linear row that, with xⱼ = 1 and in lowest terms, has the same sum within limits that are no wider.

use super::rows::SortedRow;
use crate::model::{Constraint, Decimal, Kind, Row};

/// The linear rows of a QUBO, in integers.
pub(super) struct Premises(Vec<Row>);

/// `row` where `variable` is 1.
fn given_one(row: &Row, variable: u32) -> Row {
    let (own, others): (Vec<(u32, i128)>, Vec<_>) =
        row.terms.iter().partition(|term| term.0 == variable + 1);
    let constant: i128 = own.iter().map(|term| term.1).sum();
    Row::new(0, others, row.lower - constant, row.upper - constant).oriented()
}

/// l ≤ f(x) ≤ u, if the row's sum is `factor`·f(x).
fn divided(row: &SortedRow, factor: u32) -> Option<Row> {
    let mut terms = row.linear.clone();
    if terms.iter().any(|term| term.0 != factor) {
        return None;
    }
    for product in &row.products {
        if product.i != factor && product.j != factor {
            return None;
        }
        terms.push((product.i + product.j - factor, product.coefficient));
    }
    let (lower, upper) = (row.limits.lower, row.limits.upper);
    let quotient = Constraint::new(None, terms, lower, upper);
    Some(given_one(&Row::from_constraint(&quotient, Kind::Qubo).ok()?, factor))
}

impl Premises {
    pub fn new(constraints: &[Constraint]) -> Self {
        Self(constraints.iter().flat_map(|row| Row::from_constraint(row, Kind::Qubo)).collect())
    }

    /// Whether every assignment that obeys the premises is proved to obey `row`, which has a product.
    pub fn imply(&self, row: &SortedRow) -> bool {
        let first = row.products[0];
        row.limits.allows(Decimal::default())
            && [first.i, first.j].into_iter().any(|factor| {
                divided(row, factor).is_some_and(|wanted| self.imply_given(factor, &wanted))
            })
    }

    fn imply_given(&self, factor: u32, wanted: &Row) -> bool {
        let lengths = wanted.terms.len()..=wanted.terms.len() + 1;
        let candidates = self.0.iter().filter(|premise| lengths.contains(&premise.terms.len()));
        candidates.map(|premise| given_one(premise, factor)).any(|known| {
            known.terms == wanted.terms
                && wanted.lower <= known.lower
                && known.upper <= wanted.upper
        })
    }
}
