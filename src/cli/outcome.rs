//! The end of `solve`, `count` and `sample`: what is printed, and the exit code.

use std::io::Write;

use super::answer::Answer;
use super::terminal::{percent, violation, warn, yes_or_no};
use super::{ANSWERED, BAD_INPUT, UNPROVED};
use crate::{Error, Marginal, Options, Outcome, Problem, Status};

pub(super) fn deliver(answer: &Answer, problem: &Problem, outcome: &Outcome) -> Result<(), Error> {
    warn(&outcome.warnings);
    if outcome.status == Status::Infeasible {
        log::info!(
            "To see which constraints conflict: `mcbb explain`, with the same input and constraints."
        );
    }
    let json = |out: &mut dyn Write| outcome.write_json(problem, out);
    if outcome.is_list() {
        return answer.deliver_list(
            problem,
            ("solutions", &outcome.solutions),
            &rows(outcome),
            json,
        );
    } else if let Some(samples) = &outcome.samples {
        return answer.deliver_list(problem, ("samples", samples), &rows(outcome), json);
    } else if let Some(marginals) = &outcome.marginals {
        return answer.deliver_marginals(problem, marginals, &rows(outcome), json);
    }
    let states = outcome.status.has_assignment().then_some(outcome.view());
    answer.deliver(problem, states, &rows(outcome), json)
}

pub(super) fn exit_code(problem: &Problem, options: &Options, outcome: &Outcome) -> u8 {
    let is_answered = match (outcome.status, options.target) {
        (Status::Unknown, _) => false,
        (Status::Feasible, Some(target)) => !problem.sense.prefers(&target.into(), &outcome.value),
        (Status::Feasible, None) => !options.prove,
        _ => true,
    };
    if !outcome.write_errors.is_empty() {
        BAD_INPUT
    } else if outcome.complete.unwrap_or(is_answered) {
        ANSWERED
    } else {
        UNPROVED
    }
}

/// The lines of the text output, without those that the result has nothing for.
fn rows(outcome: &Outcome) -> Vec<(&'static str, String)> {
    let found = outcome.status.has_assignment();
    let mut rows = vec![("status", outcome.status.to_string())];
    if found {
        rows.push(("value", outcome.value.to_string()));
    }
    if outcome.status != Status::Infeasible {
        rows.push(("bound", outcome.bound.to_string()));
    }
    if found {
        rows.push(("gap", percent(outcome.gap)));
    }
    if found && outcome.tolerance != 0 {
        rows.push(("tolerance", format!("{} (coefficients were rounded)", outcome.tolerance)));
    }
    rows.extend(outcome.violation.as_ref().map(violation));
    if let Some(count) = &outcome.count {
        rows.push(("count", count.0.to_plain_string()));
    }
    if let Some(marginals) = outcome.marginals.as_ref().filter(|all| !all.is_empty()) {
        let frozen = marginals.iter().filter_map(Marginal::frozen).count();
        rows.push(("backbone", format!("{frozen} of {} variables", marginals.len())));
    }
    rows.extend(outcome.complete.map(|complete| ("complete", yes_or_no(complete))));
    rows.push(("nodes", outcome.nodes.to_string()));
    rows.push(("seconds", format!("{:.3}", outcome.seconds)));
    rows.extend(outcome.stopped_by.map(|reason| ("stopped by", reason.to_string())));
    rows
}
