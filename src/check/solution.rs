//! Evaluates a solution, or a list of them, and checks what is claimed of it.

use std::borrow::Cow;
use std::collections::HashMap;

use super::Verification;
use crate::model::{Error, Kind, Problem, States, Status, Value};
use crate::proof::{Choices, Fault};

/// An assignment from a file, and the value that the file claims for it.
pub(crate) struct StatedSolution {
    pub assignment: States,
    pub claimed: Option<Value>,
}

/// A false claim is [`Error::Rejected`], with only the cause. `entries` is the file's list, if it has one.
pub(crate) fn check_solution(
    problem: &Problem,
    bisection: bool,
    solution: &StatedSolution,
    entries: Option<&[StatedSolution]>,
) -> Result<Verification, Error> {
    let is_partition = problem.alike_parts().is_some()
        || (problem.kind == Kind::MaxCut && problem.constraints.is_empty());
    let problem = match bisection {
        true => Cow::Owned(problem.clone().with_bisection_either_way()?),
        false => Cow::Borrowed(problem),
    };
    let value = checked_value(&problem, solution).map_err(Error::Rejected)?;
    check_entries(&problem, entries.unwrap_or_default(), is_partition).map_err(Error::Rejected)?;
    let all = entries.into_iter().flatten().chain([solution]);
    Ok(Verification {
        status: Status::Feasible,
        sense: problem.sense,
        value,
        bound: None,
        tolerance: Value::default(),
        row_tolerance: Choices::of(&problem).widest().into(),
        violation: problem.violation(all.map(|entry| entry.assignment.view())),
        listed: entries.map(<[_]>::len),
        question: None,
        complete: None,
        others: None,
        warnings: Vec::new(),
    })
}

/// The value of an assignment that obeys the constraints, and has the value that is claimed for it.
fn checked_value(problem: &Problem, solution: &StatedSolution) -> Result<Value, Fault> {
    problem.require_feasible(solution.assignment.view()).map_err(|error| error.to_string())?;
    let value = problem.value_at(solution.assignment.view());
    // Another program may have passed the claim through a float, which shows in a point or an exponent.
    let agrees = |claimed: &Value| {
        *claimed == value
            || (claimed.0.fractional_digit_count() != 0 && claimed.to_f64() == value.to_f64())
    };
    match &solution.claimed {
        Some(claimed) if !agrees(claimed) => {
            Err(format!("it claims the value {claimed}, but has {value}"))
        }
        _ => Ok(value),
    }
}

/// Checks that a list's entries hold, and are distinct and in order. In a partition, it does not matter how
/// the sides or parts are numbered.
fn check_entries(
    problem: &Problem,
    entries: &[StatedSolution],
    is_partition: bool,
) -> Result<(), Fault> {
    let (mut seen, mut previous) = (HashMap::new(), None);
    for (number, entry) in (1..).zip(entries) {
        let value =
            checked_value(problem, entry).map_err(|cause| format!("solution {number}: {cause}"))?;
        let states = &entry.assignment;
        let states = if is_partition { states.in_order_of_appearance() } else { states.clone() };
        if let Some(earlier) = seen.insert(states, number) {
            return Err(format!("solution {number} repeats solution {earlier}"));
        } else if previous.is_some_and(|previous| problem.sense.prefers(&value, &previous)) {
            return Err(format!("solution {number} is better than the one before it"));
        }
        previous = Some(value);
    }
    Ok(())
}
