//! Puts 2x − 1, for a bit x, in the place of each spin of a problem that has both bits and spins.

use super::{Context, Halt, Keeps, Reformulation};
use crate::model::{Constraint, Decimal, Domain, Error, Kind, Problem, Term, moved_limit};

pub(super) struct SpinsAsBits {
    domains: Vec<Domain>,
}

impl SpinsAsBits {
    fn is_spin(&self, variable: u32) -> bool {
        self.domains[variable as usize] == Domain::Spin
    }

    /// Adds what a term becomes. Its parts stay apart, as stored files count each when it is rounded.
    fn expand(&self, term: Term, terms: &mut Vec<Term>, constants: &mut Vec<Decimal>) {
        let Term { i, j, coefficient } = term;
        let (doubled, negated) = (coefficient.doubled(), coefficient.negated());
        let linear = |variable, coefficient| Term::new(variable, variable, coefficient);
        match (self.is_spin(i), self.is_spin(j)) {
            (false, false) => terms.push(term),
            (true, true) if i == j => {
                terms.push(linear(i, doubled));
                constants.push(negated);
            }
            (true, true) => {
                let (product, each) = (doubled.doubled(), doubled.negated());
                terms.extend([Term::new(i, j, product), linear(i, each), linear(j, each)]);
                constants.push(coefficient);
            }
            (true, false) => terms.extend([Term::new(i, j, doubled), linear(j, negated)]),
            (false, true) => terms.extend([Term::new(i, j, doubled), linear(i, negated)]),
        }
    }

    /// The row on bits. It may be off by as much as before.
    fn restate(&self, row: &Constraint) -> Result<Constraint, Error> {
        let (mut row, mut moved) = (row.clone(), Vec::new());
        let size = row.size().to_f64();
        for (variable, coefficient) in &mut row.terms {
            if self.is_spin(*variable) {
                moved.push(*coefficient);
                *coefficient = coefficient.doubled();
            }
        }
        for limit in [&mut row.lower, &mut row.upper].into_iter().flatten() {
            *limit = moved_limit(*limit, &moved, size)?;
        }
        Ok(row)
    }
}

impl Reformulation for SpinsAsBits {
    fn apply(above: &Problem, _: &mut Context) -> Result<Option<(Self, Problem)>, Halt> {
        let Some(domains) = above.mixed_domains.clone() else { return Ok(None) };
        let (step, mut terms, mut constants) = (Self { domains }, Vec::new(), vec![above.offset]);
        above.terms.iter().for_each(|&term| step.expand(term, &mut terms, &mut constants));
        let restated = |(index, row): (usize, &Constraint)| {
            let named = |error| Error::invalid(format!("{}: {error}", row.title(index)));
            step.restate(row).map_err(named)
        };
        let rows: Result<Vec<_>, _> = above.constraints.iter().enumerate().map(restated).collect();
        let below = Problem::from_terms(Kind::Qubo, above.labels.clone(), terms)
            .with_sense(above.sense)
            .with_offset(Decimal::sum(constants.into_iter())?)
            .with_constraints(rows?)?;
        Ok(Some((step, below)))
    }

    fn lower(&self, assignment: &[i8]) -> Vec<i8> {
        assignment.iter().map(|&state| i8::from(state == 1)).collect()
    }

    fn lift(&self, assignment: Vec<i8>) -> Vec<i8> {
        let state = |(bit, domain): (i8, &Domain)| if bit == 1 { 1 } else { domain.low_state() };
        assignment.into_iter().zip(&self.domains).map(state).collect()
    }

    fn keeps(&self) -> Keeps {
        Keeps::Order
    }
}
