//! When a result that rests on rounded coefficients may be called optimal.
//!
//! The search then proves a value to within a tolerance. That passes for "optimal" only if the
//! tolerance is negligible, which fails where huge penalties leave no digits for the costs.

use super::Status;
use super::reformulate::Layers;
use crate::model::{Problem, Value};

/// A tolerance is negligible up to this share of the value, and of the costs beside a penalty.
const RELATIVE: f64 = 1e-6;
/// A value near zero has no such scale. This much is then negligible, or this share of the largest
/// coefficient if that is less.
const ABSOLUTE: f64 = 1e-9;

fn is_negligible(tolerance: f64, problem: &Problem, value: &Value) -> bool {
    let sizes = problem.terms.iter().map(|term| term.coefficient.approximate().abs());
    if tolerance <= ABSOLUTE * sizes.fold(0.0, f64::max).min(1.0) {
        return true;
    }
    // A penalty's constant can make the value huge, while the costs still decide the assignment.
    let costs = Layers::find(problem).map_or(f64::INFINITY, |layers| layers.total_costs(problem));
    tolerance <= RELATIVE * value.to_f64().abs().min(costs)
}

/// Lowers `status` to feasible if `tolerance` could hide a materially better value, and returns the warning.
pub(super) fn review(
    status: &mut Status,
    problem: &Problem,
    value: &Value,
    tolerance: &Value,
) -> Option<String> {
    if *status != Status::Optimal
        || *tolerance == 0
        || is_negligible(tolerance.to_f64(), problem, value)
    {
        return None;
    }
    *status = Status::Feasible;
    Some(format!(
        "the coefficients span too many digits and were rounded, so an assignment may be better by \
         up to {tolerance}; give them with fewer digits, or closer in size"
    ))
}
