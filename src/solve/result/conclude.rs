//! From what a search has found to the user's result.
//!
//! Every assignment is checked and evaluated on the user's own problem, and the checker judges the status.

use bigdecimal::num_bigint::{BigInt, BigUint};

use super::{Marginal, Outcome, Solution, list};
use crate::check::{Judgement, judge};
use crate::model::{Problem, States, Value};
use crate::solve::optima::Counts;
use crate::solve::plan::Plan;
use crate::solve::question::Question;
use crate::solve::single::Findings;

/// `findings` are in the user's variables. `start` is an assignment that obeys the constraints.
pub(in crate::solve) fn conclude(
    problem: &Problem,
    plan: &Plan,
    findings: Findings,
    start: Option<States>,
) -> Outcome {
    let question = &plan.question;
    let Findings { mut bound, mut tolerance, mut count, mut is_complete, mut listed, .. } =
        findings;
    let is_better = |new: &Solution, old: &Option<Solution>| {
        old.as_ref().is_none_or(|old| problem.sense.prefers(&new.value, &old.value))
    };
    let mut best = list::evaluated(problem, Vec::from_iter(findings.best)).pop();
    // The search has no use for a start that breaks recovered rows, but may have stopped short of it.
    if !findings.is_proved
        && let Some(states) = start
        && let Some(start) = list::evaluated(problem, vec![states.clone()]).pop()
        && is_better(&start, &best)
    {
        listed.extend(listed.is_empty().then_some(states));
        (best, count) = (Some(start), 1u8.into());
    }

    let (mut solutions, mut warnings) = (Vec::new(), Vec::new());
    let drawn = findings.survey.samples.into_iter();
    let samples: Vec<_> = drawn.map(|(value, states)| Solution::new(value, states)).collect();
    if best.as_ref().is_some_and(|best| samples.iter().any(|sample| sample.value != best.value)) {
        warnings.push(
            "the coefficients were rounded, so the samples differ in value within the tolerance"
                .into(),
        );
        for sample in &samples {
            if is_better(sample, &best) {
                best = Some(sample.clone());
            }
        }
    }
    if let Question::List(asked) = question {
        solutions = list::ranked(problem, asked, listed);
        if let Some(first) = solutions.first() {
            if best.as_ref().is_none_or(|best| !problem.sense.prefers(&best.value, &first.value)) {
                best = Some(first.clone());
            }
            // Every assignment that rounding could hide has then been evaluated exactly.
            if asked.distance.is_some()
                && is_complete
                && !findings.is_full
                && !problem.may_have_lost_digits()
            {
                (bound, tolerance) = (Some(first.value.clone()), Value::default());
            }
        }
        if findings.is_full {
            warnings.extend(list::shortfall(
                asked,
                &solutions,
                bound.as_ref().filter(|_| is_complete),
            ));
            is_complete &= warnings.is_empty();
        }
        solutions.truncate(asked.limit);
    }

    let judgement =
        judge(problem, best.as_ref().map(|best| &best.value), bound.as_ref(), &tolerance);
    let is_answered = match question {
        Question::One => !matches!(judgement, Judgement::Feasible | Judgement::Unknown),
        _ => findings.is_complete,
    };
    let bound = bound.unwrap_or_default();
    let gap = match &best {
        Some(_) if judgement == Judgement::Optimal => 0.0,
        Some(best) => best.value.gap_to(&bound),
        None => f64::INFINITY,
    };
    let violation =
        problem.violation(solutions.iter().chain(&samples).chain(&best).map(Solution::view));
    let Solution { value, assignment, wide_assignment } =
        best.unwrap_or_else(|| Solution::new(Value::default(), States::default()));
    let marginals = findings.survey.marginals.into_iter().flatten().map(marginal);
    Outcome {
        status: judgement.status(),
        judgement,
        sense: problem.sense,
        value,
        bound,
        gap,
        tolerance,
        violation,
        nodes: findings.nodes,
        seconds: 0.0,
        stopped_by: findings.stopped_by.filter(|_| !is_answered),
        assignment,
        wide_assignment,
        solutions,
        count: question.is_count().then(|| whole(count)),
        marginals: plan.marginals.then(|| marginals.collect()),
        samples: plan.samples.map(|_| samples),
        complete: (!question.is_one()).then_some(is_complete && judgement != Judgement::Blurred),
        write_errors: findings.write_errors,
        warnings,
    }
}

fn whole(count: BigUint) -> Value {
    Value(BigInt::from(count).into())
}

fn marginal(counts: Counts) -> Marginal {
    Marginal { counts: counts.into_iter().map(|(state, count)| (state, whole(count))).collect() }
}
