//! Constraints in bits: as they stand, under a condition, or soft.
//!
//! Each side of a row is taken as g ≤ 0, where g is its *excess*. If that need only hold where z = 1, it becomes
//! g ≤ M·(1 − z), with M the most that g can be. If it is soft, a new bit z is 1 exactly where g > 0, which takes
//! two such rows, and the objective pays for z·g or z·g².

use bigdecimal::{BigDecimal, RoundingMode, Signed};

use super::Builder;
use super::polynomial::Polynomial;
use crate::model::{Constraint, Decimal, Error, Penalty, Value};
use crate::reformulate::Halt;

fn negated(polynomial: Polynomial) -> Polynomial {
    polynomial.scaled(&(-1).into())
}

fn plus(polynomial: Polynomial, constant: BigDecimal) -> Polynomial {
    Polynomial::sum([polynomial, Polynomial::constant(constant)])
}

/// For each side of a row with this sum, a polynomial and the most that it may be.
fn sides(
    row: &Constraint,
    sum: &Polynomial,
) -> impl Iterator<Item = (Polynomial, BigDecimal)> + use<> {
    let upper = row.upper.map(|upper| (sum.clone(), Value::from(upper).0));
    let lower = row.lower.map(|lower| (negated(sum.clone()), -Value::from(lower).0));
    upper.into_iter().chain(lower)
}

impl Builder<'_> {
    pub(super) fn add_constraint(&mut self, row: &Constraint) -> Result<(), Halt> {
        let sum = self.expander.sum_of(row)?;
        if let Some((weight, penalty)) = row.softness {
            return self.add_soft(row, &sum, weight, penalty);
        }
        let Some(condition) = row.condition else {
            let mut below = Constraint { terms: Vec::new(), products: Vec::new(), ..row.clone() };
            sum.for_each_product(|product| below.push_product(product))?;
            self.rows.push(below);
            return Ok(());
        };
        for (side, limit) in sides(row, &sum) {
            // No value lies between the limit and this, which has no more places than the sum has.
            let limit =
                (limit + row.allowance().0).with_scale_round(side.places(), RoundingMode::Floor);
            self.require_where(row, plus(side, -limit), self.expander.case(condition))?;
        }
        Ok(())
    }

    /// Adds the row `excess` ≤ 0, for where `condition` is 1. It is named after `origin`.
    fn require_where(
        &mut self,
        origin: &Constraint,
        excess: Polynomial,
        condition: Polynomial,
    ) -> Result<(), Error> {
        let (_, most) = excess.range();
        if most.is_positive() {
            let relief = plus(condition, (-1).into()).scaled(&most);
            let mut row = Constraint::new(origin.name.clone(), Vec::new(), None, Some(0.into()));
            Polynomial::sum([excess, relief]).for_each_product(|it| row.push_product(it))?;
            self.rows.push(row);
        }
        Ok(())
    }

    fn add_soft(
        &mut self,
        row: &Constraint,
        sum: &Polynomial,
        weight: Decimal,
        penalty: Penalty,
    ) -> Result<(), Halt> {
        let price = Value::from(weight).0 * -self.objective.sense.sign();
        // One square serves both sides of an equation.
        let is_square = penalty == Penalty::Quadratic && row.lower == row.upper;
        for (side, limit) in sides(row, sum).take(if is_square { 1 } else { 2 }) {
            let excess = plus(side, -limit);
            let (least, most) = excess.range();
            if !is_square && !most.is_positive() {
                continue;
            }
            let mut cost = excess.clone();
            if penalty == Penalty::Quadratic {
                self.expander.reserve(excess.term_count().saturating_pow(2))?;
                cost = cost.times(&excess);
            }
            if !is_square && least.is_negative() {
                cost = cost.times(&self.switch(row, excess)?);
            }
            self.add_to_objective(cost.scaled(&price))?;
        }
        Ok(())
    }

    /// A new bit that is 1 exactly where `excess` is positive.
    fn switch(&mut self, origin: &Constraint, excess: Polynomial) -> Result<Polynomial, Error> {
        let bit = self.bits + self.switches.len() as u32;
        let (is_on, is_off) =
            (Polynomial::linear(0.into(), [(bit, 1)]), Polynomial::linear(1.into(), [(bit, -1)]));
        let least_positive = BigDecimal::new(1.into(), excess.places());
        self.require_where(origin, excess.clone(), is_off)?;
        self.require_where(origin, plus(negated(excess.clone()), least_positive), is_on.clone())?;
        self.switches.push(excess);
        Ok(is_on)
    }
}
