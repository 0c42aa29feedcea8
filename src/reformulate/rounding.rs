//! For a count, rounds the user's own coefficients as far as the steps below would need.
//!
//! Those steps make several terms of one. If the terms were rounded apart, assignments that tie in the problem
//! would differ in its graph, and the count would miss them. A list needs none of this, as its entries are evaluated.

use bigdecimal::{BigDecimal, RoundingMode};

use super::{Context, Halt, Reformulation, Stack};
use crate::model::{Decimal, Error, Keeps, Problem, Shift, States, Value, grid};

pub(super) struct Rounding {
    /// The most by which it moves a value.
    error: Value,
}

impl Reformulation for Rounding {
    fn apply(above: &Problem, context: &mut Context) -> Result<Option<(Self, Problem)>, Halt> {
        if !context.counts || above.as_bqp().is_some() {
            return Ok(None);
        }
        let (mut rounded, mut last_power) = (None, i32::MIN);
        loop {
            let problem = rounded.as_ref().map_or(above, |(_, problem)| problem);
            let trial = Context { stop: context.stop.clone(), ..Context::needing(context.needs) };
            let stack = Stack::build(problem, trial)?.ok_or(Halt::Stopped)?;
            let power = grid(stack.bqp());
            if stack.bqp().terms.iter().all(|term| term.coefficient.on_grid(power).1) {
                return Ok(rounded);
            } else if power <= last_power {
                let cause =
                    "the soft constraints have too many digits for a count; list the optima";
                return Err(Error::invalid(cause).into());
            }
            (rounded, last_power) = (Some(to_multiples(above, power)?), power);
        }
    }

    fn lower(&self, assignment: &States) -> States {
        assignment.clone()
    }

    fn lift(&self, assignment: States) -> States {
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
    let (mut problem, ranges) = (above.clone(), above.ranges()?);
    let terms = problem.terms.iter_mut().map(|term| &mut term.coefficient);
    let coefficients = terms.chain(problem.products.iter_mut().map(|it| &mut it.coefficient));
    let mut reach = BigDecimal::default();
    for (coefficient, product) in coefficients.zip(above.all_products()) {
        // A product without factors joins the offset, which is never rounded.
        if coefficient.exponent() < power && product.degree() > 0 {
            let rounded =
                Value::from(*coefficient).0.with_scale_round((-power).into(), RoundingMode::HalfUp);
            *coefficient = Value(rounded).to_string().parse::<Decimal>()?;
            reach += ranges.reach(&product);
        }
    }
    let error = Value(reach * BigDecimal::new(5.into(), i64::from(1 - power)));
    Ok((Rounding { error }, problem))
}
