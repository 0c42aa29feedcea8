//! For a count, rounds the user's own coefficients as far as the steps below would need.
//!
//! Those steps make several terms of one. If the terms were rounded apart, assignments that tie in the problem
//! would differ in its graph, and the count would miss them. A list needs none of this, as its entries are evaluated.

use bigdecimal::BigDecimal;

use super::{Context, Halt, Keeps, Reformulation, Stack};
use crate::model::{Decimal, Error, Problem, Shift, Value, grid};

pub(super) struct Rounding {
    /// The most by which it moves a value.
    error: Value,
}

impl Reformulation for Rounding {
    fn apply(above: &Problem, context: &mut Context) -> Result<Option<(Self, Problem)>, Halt> {
        if !context.counts || above.as_bqp().is_some() {
            return Ok(None);
        }
        let mut rounded = None;
        loop {
            let problem = rounded.as_ref().map_or(above, |(_, problem)| problem);
            let trial = Context { stop: context.stop.clone(), ..Context::needing(context.needs) };
            let stack = Stack::build(problem, trial)?.ok_or(Halt::Stopped)?;
            let power = grid(stack.bqp());
            if stack.bqp().terms.iter().all(|term| term.coefficient.on_grid(power).1) {
                return Ok(rounded);
            }
            rounded = Some(to_multiples(above, power)?);
        }
    }

    fn lower(&self, assignment: &[i8]) -> Vec<i8> {
        assignment.to_vec()
    }

    fn lift(&self, assignment: Vec<i8>) -> Vec<i8> {
        assignment
    }

    /// To within the error, which the result states.
    fn keeps(&self) -> Keeps {
        Keeps::Order
    }

    fn shift(&self) -> Shift {
        Shift { constant: Value::default(), error: self.error.clone() }
    }
}

/// `above` with each coefficient at the nearest multiple of 10^`power`.
fn to_multiples(above: &Problem, power: i32) -> Result<(Rounding, Problem), Error> {
    let mut problem = above.clone();
    let terms = problem.terms.iter_mut().map(|term| &mut term.coefficient);
    // A product without variables joins the offset, which is never rounded.
    let products = problem.products.iter_mut().filter(|product| !product.variables.is_empty());
    let mut changed = 0u64;
    for coefficient in terms.chain(products.map(|product| &mut product.coefficient)) {
        let (units, is_exact) = coefficient.on_grid(power);
        changed += u64::from(!is_exact);
        *coefficient = Decimal::exactly(units.into(), power)
            .ok_or_else(|| Error::invalid("the coefficients of the products are too large"))?;
    }
    let error = Value(BigDecimal::new((5 * changed).into(), i64::from(1 - power)));
    Ok((Rounding { error }, problem))
}
