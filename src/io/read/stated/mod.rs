//! Models with rows, as the files of general solvers state them, on their way to a [`Problem`].
//!
//! [`Problem`]: crate::Problem

mod auxiliary;
mod doubles;
mod finish;
mod model;
mod rows;

use crate::io::text::{excerpt, read_fortran, with_e_exponent};
use crate::model::{Decimal, Value};
pub(in crate::io) use auxiliary::is_slack_name;
pub(super) use doubles::{as_typed, other_limit};
pub(super) use model::{Domain, StatedModel};
pub(super) use rows::constrain;

/// Stands for an infinite limit. No number that a file can hold is much larger.
pub(super) fn infinity() -> Decimal {
    Decimal::read("1e290").expect("it is in range")
}

/// Reads a bound or a row's limit. Writers give a missing one as `inf` or as the largest double, so
/// every size beyond the range of coefficients is infinite.
pub(super) fn read_limit(token: &str) -> Result<Decimal, &'static str> {
    match with_e_exponent(token).parse::<f64>() {
        Ok(size) if size > 1e290 => Ok(infinity()),
        Ok(size) if size < -1e290 => Ok(infinity().negated()),
        _ => read_fortran(token),
    }
}

/// The limit, unless it is at least 1e30 in size, which is how solvers write that there is none.
fn finite(limit: Decimal) -> Option<Decimal> {
    (limit.approximate().abs() < 0.999_999e30).then_some(limit)
}

fn is_less(a: Decimal, b: Decimal) -> bool {
    Value::from(a) < Value::from(b)
}

pub(super) const SEVERAL_OBJECTIVES: &str =
    "a model with several objectives cannot be solved; add them up with weights";

pub(super) const IGNORED_CUTS: &str = "ignored the user cuts, which are hints and no constraints; \
    move them to the constraints if they must hold";

/// A coefficient times no, one or two variables.
#[derive(Clone, Copy)]
pub(super) struct Monomial {
    pub coefficient: Decimal,
    pub factors: [Option<u32>; 2],
}

impl Monomial {
    pub fn constant(coefficient: Decimal) -> Self {
        Self { coefficient, factors: [None, None] }
    }

    pub fn linear(coefficient: Decimal, variable: u32) -> Self {
        Self { coefficient, factors: [Some(variable), None] }
    }

    pub fn product(coefficient: Decimal, first: u32, second: u32) -> Self {
        Self { coefficient, factors: [Some(first), Some(second)] }
    }

    pub fn variables(&self) -> impl Iterator<Item = u32> {
        self.factors.into_iter().flatten()
    }

    /// The smaller and the larger variable, which are the same in a linear term: x² = x.
    pub fn pair(&self) -> Option<(u32, u32)> {
        self.variables().min().zip(self.variables().max())
    }
}

/// lower ≤ Σ terms ≤ upper.
#[derive(Clone, Default)]
pub(super) struct StatedRow {
    pub name: Option<String>,
    pub line: usize,
    pub terms: Vec<Monomial>,
    pub lower: Option<Decimal>,
    pub upper: Option<Decimal>,
}

impl StatedRow {
    /// What messages call the row.
    pub fn title(&self) -> String {
        match &self.name {
            Some(name) => format!("the constraint `{}`", excerpt(name)),
            None => "this constraint".into(),
        }
    }

    /// Drops the digits that only the printing of doubles has added.
    pub fn shorten(&mut self) {
        let coefficients = self.terms.iter_mut().map(|term| &mut term.coefficient);
        for number in coefficients.chain(&mut self.lower).chain(&mut self.upper) {
            *number = as_typed(*number);
        }
    }
}
