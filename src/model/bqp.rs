//! A binary quadratic program: the only kind of problem that maps to a graph with rows.

use super::{Assignment, Constraint, Decimal, Kind, Problem, Product, Sense, Term, Total, Value};

/// A quadratic objective under rows that always hold, on variables that all have the two states of `kind`.
/// The rows of a QUBO may be quadratic, and any others are linear.
#[derive(Clone, Copy)]
pub(crate) struct Bqp<'a> {
    pub kind: Kind,
    pub sense: Sense,
    pub variables: usize,
    pub terms: &'a [Term],
    pub offset: Decimal,
    pub constraints: &'a [Constraint],
}

impl Problem {
    /// The problem itself, if it is a binary quadratic program.
    pub(crate) fn as_bqp(&self) -> Option<Bqp<'_>> {
        (self.products.is_empty() && self.has_plain_rows()).then(|| self.quadratic_part())
    }

    /// Whether it would be one without the products of its objective.
    pub(crate) fn has_plain_rows(&self) -> bool {
        !self.needs_encoding() && self.constraints.iter().all(|row| row.degree() <= 2)
    }

    /// Whether it is more than polynomials in the states of its kind, or has products in a row and is no QUBO.
    pub(crate) fn needs_encoding(&self) -> bool {
        let has_case = |product: &Product| !product.cases.is_empty();
        self.domains.is_some()
            || self.products.iter().any(has_case)
            || self.constraints.iter().any(|row| {
                !row.always_holds()
                    || row.products.iter().any(|it| has_case(it) || self.kind != Kind::Qubo)
            })
    }

    /// The problem without its products. It can be mapped to a graph only if its rows are plain.
    pub(crate) fn quadratic_part(&self) -> Bqp<'_> {
        Bqp {
            kind: self.kind,
            sense: self.sense,
            variables: self.variables(),
            terms: &self.terms,
            offset: self.offset,
            constraints: &self.constraints,
        }
    }
}

impl Bqp<'_> {
    pub fn value_at(self, assignment: &[i8]) -> Value {
        let (mut total, assignment) = (Total::default(), Assignment::Narrow(assignment));
        total.add(self.offset);
        self.terms.iter().for_each(|term| term.add_to(&mut total, self.kind, assignment));
        total.value()
    }

    /// The coefficients of the objective and of the rows.
    pub fn coefficient_count(self) -> usize {
        self.terms.len()
            + self.constraints.iter().map(|row| row.terms.len() + row.products.len()).sum::<usize>()
    }

    /// Whether a number is so long that digits of it may have been dropped, so that values are not exact.
    pub fn may_have_lost_digits(self) -> bool {
        let mut numbers = self.terms.iter().map(|term| term.coefficient).chain([self.offset]);
        numbers.any(|number| !number.truncation().is_zero())
    }
}
