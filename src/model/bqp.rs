//! A binary quadratic program: the only kind of problem that maps to a graph with rows.

use super::{Constraint, Decimal, Kind, Problem, Sense, Term, Value};

/// A quadratic objective under linear rows, on variables that all have the two states of `kind`.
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
        (self.products.is_empty() && self.mixed_domains.is_none()).then(|| self.quadratic_part())
    }

    /// The problem without its products. With mixed domains it can be evaluated, but not mapped to a graph.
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
        let terms = self.terms.iter().map(|term| term.value_at(self.kind, assignment));
        Value::sum(terms.chain([self.offset]).filter(|part| !part.is_zero()))
    }

    /// The coefficients of the objective and of the rows.
    pub fn coefficient_count(self) -> usize {
        self.terms.len() + self.constraints.iter().map(|row| row.terms.len()).sum::<usize>()
    }

    /// Whether a number is so long that digits of it may have been dropped, so that values are not exact.
    pub fn may_have_lost_digits(self) -> bool {
        let mut numbers = self.terms.iter().map(|term| term.coefficient).chain([self.offset]);
        numbers.any(|number| !number.truncation().is_zero())
    }
}
