//! A problem with products, rounded so that its quadratic form needs no further rounding.
//!
//! One product becomes several terms. If those were rounded apart, assignments that tie in the problem
//! would differ in its graph, and a count would miss them.

use bigdecimal::BigDecimal;

use super::mapping::grid;
use super::{Decimal, Error, Problem, Quadratised, Stop, Value};

pub(crate) struct PreRounded {
    pub problem: Problem,
    /// The most by which the rounding moves a value.
    pub error: Value,
}

impl PreRounded {
    /// `None` if `stop` fires first.
    pub fn new(original: &Problem, stop: &Stop) -> Result<Option<Self>, Error> {
        let mut rounded = Self { problem: original.clone(), error: Value::default() };
        loop {
            let Some(Quadratised { problem: reduced, .. }) =
                Quadratised::until(&rounded.problem, stop)?
            else {
                return Ok(None);
            };
            let power = grid(reduced.quadratic_part());
            if reduced.terms.iter().all(|term| term.coefficient.on_grid(power).1) {
                return Ok(Some(rounded));
            }
            rounded = Self::to_multiples(original, power)?;
        }
    }

    /// `original` with each coefficient at the nearest multiple of 10^`power`.
    fn to_multiples(original: &Problem, power: i32) -> Result<Self, Error> {
        let mut problem = original.clone();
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
        let error = BigDecimal::new((5 * changed).into(), i64::from(1 - power));
        Ok(Self { problem, error: Value(error) })
    }
}
