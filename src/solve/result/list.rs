//! From a search's assignments to the user's list of solutions.

use super::Solution;
use crate::model::{Problem, Sense, Setting, States, Value};
use crate::solve::question::ListQuestion;

/// The assignments with their exact values.
pub(super) fn evaluated(problem: &Problem, assignments: Vec<States>) -> Vec<Solution> {
    let values =
        problem.checked_values(&assignments).expect("the rows say what the constraints say");
    values
        .into_iter()
        .zip(assignments)
        .map(|(value, assignment)| Solution::new(value, assignment))
        .collect()
}

/// The distinct assignments within the distance, best first, and ties in the order of their states.
pub(super) fn ranked(
    problem: &Problem,
    asked: &ListQuestion,
    assignments: Vec<States>,
) -> Vec<Solution> {
    let mut solutions = evaluated(problem, assignments);
    solutions.sort_unstable_by(|a, b| {
        let order = a.value.cmp(&b.value);
        let order = if problem.sense == Sense::Maximize { order.reverse() } else { order };
        order.then_with(|| {
            (&a.assignment, &a.wide_assignment).cmp(&(&b.assignment, &b.wide_assignment))
        })
    });
    solutions.dedup();
    if let Some((distance, best)) = asked.distance.as_ref().zip(solutions.first().cloned()) {
        solutions.retain(|solution| (&solution.value.0 - &best.value.0).abs() <= distance.0);
    }
    solutions
}

/// Why a search that filled its list has not answered the question, if it has not. `bound` is its bound,
/// if it ran to its end.
pub(super) fn shortfall(
    asked: &ListQuestion,
    solutions: &[Solution],
    bound: Option<&Value>,
) -> Option<String> {
    if !asked.is_limit_chosen {
        return Some(format!(
            "the list ends at its limit of {} solutions; `count` gives the number of optima without listing \
             them, and {} sets another limit",
            asked.limit,
            Setting::Solutions.advice()
        ));
    }
    // Rounding may hide a better optimum than the list's, and so a greater distance from it. Near ties
    // have then taken places, and may have pushed out assignments that belong in the list.
    let (distance, bound) = (asked.distance.as_ref()?, bound?);
    let is_beyond = |last: &Solution| (&last.value.0 - &bound.0).abs() > distance.0;
    solutions.get(asked.limit - 1).is_none_or(is_beyond).then(|| {
        format!(
            "the coefficients were rounded, and near ties have filled the list; leave out {} to have \
             all of them evaluated exactly",
            Setting::Solutions.advice()
        )
    })
}
