//! Multiplies products out in bits, within the memory and the time.

use bigdecimal::BigDecimal;

use super::code::Code;
use super::polynomial::Polynomial;
use crate::model::{Case, Constraint, Error, MAX_TERMS, Product, Stop, Term, Value};
use crate::reformulate::{Halt, SURE_STEPS};
use crate::system::memory;

/// A term while it is worked out, and in the problem below.
const BYTES_PER_TERM: usize = 200;

pub(super) struct Expander<'a> {
    codes: &'a [Code],
    stop: &'a Stop,
    /// The terms that have been made, and how many there is known to be memory for.
    made: usize,
    granted: usize,
}

impl<'a> Expander<'a> {
    pub fn new(codes: &'a [Code], stop: &'a Stop) -> Self {
        Self { codes, stop, made: 0, granted: 0 }
    }

    /// Asks for up to this many more terms, before they are made.
    pub fn reserve(&mut self, terms: usize) -> Result<(), Halt> {
        let before = self.made;
        self.made = before.saturating_add(terms);
        if self.made > MAX_TERMS {
            let cause = format!("in bits the problem would have more than {MAX_TERMS} terms");
            return Err(Error::invalid(cause).into());
        } else if self.made > self.granted {
            // The next request comes once the terms have grown by half.
            memory::require((terms + self.made / 2) * BYTES_PER_TERM, || {
                format!("putting the problem in bits, with {} terms or more,", self.made)
            })?;
            self.granted = self.made + self.made / 2;
        }
        let is_due = self.made / SURE_STEPS > before / SURE_STEPS && before > 100 * SURE_STEPS;
        if is_due && self.stop.is_set() { Err(Halt::Stopped) } else { Ok(()) }
    }

    pub fn case(&self, case: Case) -> Polynomial {
        self.codes[case.variable as usize].case(case.state)
    }

    pub fn product(&mut self, product: &Product) -> Result<Polynomial, Halt> {
        // A power has far fewer terms than its factors suggest, as they share their bits.
        let mut factors = Vec::new();
        for run in product.variables.chunk_by(|a, b| a == b) {
            let state = self.codes[run[0] as usize].state();
            let mut power = state.clone();
            for _ in 1..run.len() {
                self.reserve(power.term_count().saturating_mul(state.term_count()))?;
                power = power.times(&state);
            }
            factors.push(power);
        }
        factors.extend(product.cases.iter().map(|&case| self.case(case)));
        self.reserve(factors.iter().map(Polynomial::term_count).fold(1, usize::saturating_mul))?;
        let coefficient = Polynomial::constant(Value::from(product.coefficient).0);
        Ok(factors.iter().fold(coefficient, |so_far, factor| so_far.times(factor)))
    }

    /// The weight of an edge, less that weight for each part that holds both its ends.
    pub fn edge(&mut self, edge: &Term) -> Result<Polynomial, Halt> {
        let [u, v] = [edge.i, edge.j].map(|end| &self.codes[end as usize]);
        let parts = u.states().min(v.states());
        self.reserve(parts as usize + 1)?;
        let together = Polynomial::sum((0..parts).map(|part| u.case(part).times(&v.case(part))));
        let minus_one = BigDecimal::from(-1);
        let apart = Polynomial::sum([Polynomial::constant(1.into()), together.scaled(&minus_one)]);
        Ok(apart.scaled(&Value::from(edge.coefficient).0))
    }

    pub fn sum_of(&mut self, row: &Constraint) -> Result<Polynomial, Halt> {
        let parts = row.all_products().map(|product| self.product(&product));
        Ok(Polynomial::sum(parts.collect::<Result<Vec<_>, _>>()?))
    }
}
