//! Quadratic rows that add nothing: the product of a linear row with a variable.
//!
//! A row l ≤ xⱼ·f(x) ≤ u with l ≤ 0 ≤ u says only that l ≤ f(x) ≤ u wherever xⱼ = 1. It follows from a
//! linear row that, with xⱼ = 1 and in lowest terms, has the same sum within limits that are no wider.

use super::{Constraint, Decimal, Kind, Problem, Row, Tolerance};

/// The linear rows of a QUBO, in integers. Another kind of problem has none that count.
pub(super) struct Premises(Vec<Row>);

/// The row as it is stated. A product with a variable has the same numbers, but would get another tolerance.
fn exact_row(mut constraint: Constraint) -> Option<Row> {
    constraint.set_tolerance(Tolerance::default());
    Row::require_digits(&constraint).ok().map(|()| Row::from_constraint(&constraint, Kind::Qubo))
}

/// `row` where `variable` is 1.
fn given_one(row: &Row, variable: u32) -> Row {
    let (own, others): (Vec<(u32, i128)>, Vec<_>) =
        row.terms.iter().partition(|term| term.0 == variable + 1);
    let constant: i128 = own.iter().map(|term| term.1).sum();
    Row::new(0, others, row.lower - constant, row.upper - constant).oriented()
}

/// l ≤ f(x) ≤ u, if the row's sum is `factor`·f(x).
fn divided(row: &Constraint, factor: u32) -> Option<Row> {
    let mut terms = row.terms.clone();
    if terms.iter().any(|term| term.0 != factor) {
        return None;
    }
    for product in &row.products {
        let own = product.variables.iter().position(|&variable| variable == factor)?;
        terms.push((product.variables[1 - own], product.coefficient));
    }
    let linear = Constraint::new(None, terms, row.lower, row.upper);
    Some(given_one(&exact_row(linear)?, factor))
}

impl Premises {
    pub fn new(problem: &Problem) -> Self {
        let is_on_bits = problem.kind == Kind::Qubo && problem.domains.is_none();
        let constraints = if is_on_bits { &problem.constraints[..] } else { &[] };
        let linear = constraints.iter().filter(|row| row.always_holds() && row.products.is_empty());
        Self(linear.cloned().filter_map(exact_row).collect())
    }

    /// Whether every assignment that obeys the premises is proved to obey `row`, whose products are pairs, and
    /// which has one.
    pub fn imply(&self, row: &Constraint) -> bool {
        row.allows(Decimal::default())
            && row.products[0].variables.iter().any(|&factor| {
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
