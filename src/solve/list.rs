//! From a search's cuts to the user's list of solutions.

use super::wish::ListWish;
use super::{Outcome, Solution, Status};
use crate::model::{Problem, Sense, Value};

/// Puts `assignments` into `outcome`, in the order of their exact values and without those beyond the wish.
/// `outcome.complete` says whether the search has finished.
pub(super) fn fill(
    outcome: &mut Outcome,
    problem: &Problem,
    wish: &ListWish,
    assignments: Vec<Vec<i8>>,
) {
    let is_full = assignments.len() == wish.cuts();
    let values =
        problem.checked_values(&assignments).expect("the rows say what the constraints say");
    let mut solutions = Vec::with_capacity(assignments.len());
    for (mut assignment, value) in assignments.into_iter().zip(values) {
        if wish.copies == 2 && assignment[0] == 1 {
            assignment.iter_mut().for_each(|side| *side ^= 1);
        }
        solutions.push(Solution { value, assignment });
    }
    rank(&mut solutions, problem.sense);
    if let Some(best) = solutions.first().cloned() {
        if let Some(distance) = &wish.distance {
            solutions.retain(|solution| (&solution.value.0 - &best.value.0).abs() <= distance.0);
            // Every assignment that rounding could hide has then been evaluated exactly.
            if outcome.complete == Some(true) && !is_full && !problem.may_have_lost_digits() {
                (outcome.bound, outcome.tolerance) = (best.value.clone(), Value::default());
                (outcome.status, outcome.gap) = (Status::Optimal, 0.0);
            }
        }
        if !problem.sense.prefers(&outcome.value, &best.value) {
            (outcome.value, outcome.assignment) = (best.value, best.assignment);
        }
    }
    // Rounding may hide a better optimum than the list's, and so a greater distance from it.
    let is_in_doubt = |distance: &Value| {
        let is_beyond = |last: &Solution| (&last.value.0 - &outcome.bound.0).abs() > distance.0;
        solutions.len() < wish.limit || solutions.get(wish.limit - 1).is_some_and(is_beyond)
    };
    let is_crowded =
        outcome.complete == Some(true) && wish.distance.as_ref().is_some_and(is_in_doubt);
    if is_full && !wish.is_chosen {
        outcome.complete = Some(false);
        outcome.warnings.push(format!(
            "the list ends at its limit of {} solutions; `count` gives the number of optima without listing \
             them, and `solutions` sets another limit",
            wish.limit
        ));
    } else if is_full && is_crowded {
        // Near ties have taken places, and may have pushed out assignments that belong in the list.
        outcome.complete = Some(false);
        outcome.warnings.push(
            "the coefficients were rounded, and near ties have filled the list; leave out \
             `solutions` to have all of them evaluated exactly"
                .into(),
        );
    }
    solutions.truncate(wish.limit);
    outcome.solutions = solutions;
}

/// Puts the best first, and ties in the order of their states, and drops repeats.
pub(super) fn rank(solutions: &mut Vec<Solution>, sense: Sense) {
    solutions.sort_unstable_by(|a, b| {
        let order =
            if sense == Sense::Maximize { b.value.cmp(&a.value) } else { a.value.cmp(&b.value) };
        order.then_with(|| a.assignment.cmp(&b.assignment))
    });
    solutions.dedup();
}
