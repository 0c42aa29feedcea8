//! Models with rows, as the files of general solvers state them, on their way to a [`Problem`].
//!
//! [`Problem`]: crate::Problem

mod completion;
mod doubles;
mod finish;
mod flat;
mod model;
mod rows;
mod slacks;
mod stand_ins;

use crate::io::text::{read_fortran, with_e_exponent};
use crate::model::{Decimal, Value};
pub(super) use doubles::{as_typed, other_limit, shorten};
pub use flat::{FlatModel, FlatVariable};
pub(super) use model::{Declared, OrderedSet, StatedModel};
pub(super) use rows::{constrain, with_objective};
pub(in crate::io) use slacks::is_slack_name;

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

pub(super) const SETS_OF_TYPE_2: &str =
    "an ordered set of type 2 cannot be solved; state it with binary variables";

pub(super) const IGNORED_CUTS: &str = "ignored the user cuts, which are hints and no constraints; \
    move them to the constraints if they must hold";

/// A lower limit, unless it is one of the ways to write that there is none.
pub(super) fn as_lower(limit: Decimal) -> Option<Decimal> {
    (limit.mantissa() > 0 || finite(limit).is_some()).then_some(limit)
}

pub(super) fn as_upper(limit: Decimal) -> Option<Decimal> {
    as_lower(limit.negated()).map(Decimal::negated)
}
