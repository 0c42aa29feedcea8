//! Runs a problem with products as its quadratic form, and takes the new variables off the results.

use crate::check::termwise_bound;
use crate::heuristic::polynomial::descend;
use crate::model::{Error, Problem, Quadratised, Sense, Stop, Value};
use crate::solve::{HeuristicOutcome, Options, Outcome, Solution, Status, capacity, list};

/// The best of a few plain assignments that obey the rows, after a local search on each.
pub fn find_start(original: &Problem, options: &Options, stop: &Stop) -> Option<Vec<i8>> {
    let uniform = [original.kind.low_state(), 1].map(|state| vec![state; original.variables()]);
    let mut best = None::<(Value, Vec<i8>)>;
    for mut start in options.initial.iter().cloned().chain(uniform) {
        if original.check(&start).is_err() || (best.is_some() && stop.is_set()) {
            continue;
        }
        descend(original, &mut start, stop);
        let value = original.value_at(&start);
        if best.as_ref().is_none_or(|best| original.sense.prefers(&value, &best.0)) {
            best = Some((value, start));
        }
    }
    best.map(|best| best.1)
}

/// What is known without the quadratic form: the `start`, and the termwise bound.
pub fn unsearched(original: &Problem, start: Option<Vec<i8>>, stop: &Stop) -> Outcome {
    let bound = termwise_bound(original);
    let mut outcome = Outcome { stopped_by: stop.reason(), ..Outcome::unknown(original, bound) };
    if let Some(assignment) = start {
        (outcome.status, outcome.value) = (Status::Feasible, original.value_at(&assignment));
        outcome.assignment = assignment;
        measure_gap(&mut outcome);
    }
    outcome
}

/// The quadratic form of `original`, and the options for it. `None` if `stop` fires first.
pub fn reduce(
    original: &Problem,
    options: &Options,
    stop: &Stop,
) -> Result<Option<(Problem, Options)>, Error> {
    options.settings_for(original)?;
    capacity::check_products(original)?;
    let Some(mut reduced) = Quadratised::until(original, stop)? else { return Ok(None) };
    // The penalties keep wrong states from being optimal, but not from being second best.
    let lists_worse = match options.within {
        Some(distance) => !distance.is_zero(),
        None => options.solutions.is_some() && !options.all_optima,
    };
    if lists_worse && options.certificate.is_some() {
        return Err(Error::invalid(
            "with products of three or more variables, a list has a certificate only if it is of \
             all optima",
        ));
    }
    if lists_worse {
        reduced.forbid_wrong_states()?;
    }
    let initial = options.initial.as_ref().map(|initial| reduced.extend(initial));
    Ok(Some((reduced.problem, Options { initial, ..options.clone() })))
}

/// Allows for coefficients that were rounded by `error` in all, before they were reduced to `quadratic`.
pub fn widen(quadratic: &Problem, error: &Value, outcome: &mut Outcome) {
    let sign = if quadratic.sense == Sense::Maximize { 1 } else { -1 };
    outcome.bound.0 += &error.0 * sign;
    outcome.tolerance.0 += error.0.double();
    outcome.review_rounding(quadratic);
}

/// Cuts an assignment down to the original's variables, and returns its value there. That is
/// better than its value in the quadratic form if a new variable had a wrong state.
fn shorten(original: &Problem, assignment: &mut Vec<i8>) -> Value {
    assignment.truncate(original.variables());
    original.value_at(assignment)
}

pub fn restore_heuristic(original: &Problem, outcome: &mut HeuristicOutcome) {
    if outcome.status.has_assignment() {
        outcome.value = shorten(original, &mut outcome.assignment);
    }
}

pub fn restore(original: &Problem, options: &Options, outcome: &mut Outcome) {
    outcome.bound = original.sense.tighter(outcome.bound.clone(), termwise_bound(original));
    if !outcome.status.has_assignment() {
        return;
    }
    outcome.value = shorten(original, &mut outcome.assignment);
    restore_list(original, options, outcome);
    if outcome.status != Status::Optimal {
        // Short of the optimum, ties may be between wrong states.
        outcome.count = outcome.count.take().map(|_| 1.into());
        measure_gap(outcome);
    }
}

fn measure_gap(outcome: &mut Outcome) {
    outcome.gap = outcome.value.gap_to(&outcome.bound);
    if outcome.value == outcome.bound {
        outcome.status = Status::Optimal;
        outcome.stopped_by = outcome.stopped_by.filter(|_| outcome.complete == Some(false));
    }
}

/// A list of optima that was stopped early can hold wrong states, and so repeats and unequal values.
fn restore_list(original: &Problem, options: &Options, outcome: &mut Outcome) {
    let solutions = &mut outcome.solutions;
    let own = |solution: &Solution| solution.assignment[..original.variables()].to_vec();
    let assignments: Vec<Vec<i8>> = solutions.iter().map(own).collect();
    let values =
        original.checked_values(&assignments).expect("the quadratic form has the same rows");
    let entries = values.into_iter().zip(assignments);
    *solutions = entries.map(|(value, assignment)| Solution { value, assignment }).collect();
    list::rank(solutions, original.sense);
    let Some(best) = solutions.first().cloned() else { return };
    if options.all_optima || options.within.is_some_and(|distance| distance.is_zero()) {
        solutions.retain(|solution| solution.value == best.value);
    }
    if !original.sense.prefers(&outcome.value, &best.value) {
        (outcome.value, outcome.assignment) = (best.value, best.assignment);
    }
}
