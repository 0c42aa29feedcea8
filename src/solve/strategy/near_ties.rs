//! Where rounding blurs the optimum, lists everything within the tolerance and lets the exact values decide.

use super::Layers;
use crate::model::{Error, Problem, States, Status, Value};
use crate::solve::Outcome;
use crate::solve::plan::Plan;
use crate::solve::question::{ListQuestion, Question};

/// `blurred` is the result of `plan`, and `attempt` runs another plan from a start.
pub(in crate::solve) fn resolve(
    problem: &Problem,
    plan: &Plan,
    blurred: Outcome,
    attempt: impl FnOnce(&Plan, States) -> Result<Outcome, Error>,
) -> Result<Outcome, Error> {
    // The first search's certificate must stay if a checkpoint rests on it, or if it cannot be read back.
    let is_replaceable =
        plan.checkpoint.is_none() && plan.certificate.iter().all(|path| path.is_file());
    let mut warnings = blurred.warnings.clone();
    if plan.certificate.is_some() && !is_replaceable {
        warnings.push(
            "the coefficients were rounded, and the certificate proves the optimum only to within \
             that; for an exact one, write it to an ordinary file and use no checkpoint"
                .into(),
        );
    }
    // Only the best entry is wanted, so the reformulations still need to keep no more than the optimum.
    let mut listing = Plan {
        question: Question::List(ListQuestion::new(problem, None, Some(Value::default()))),
        recovers_penalties: false,
        gap: None,
        certificate: plan.certificate.clone().filter(|_| is_replaceable),
        checkpoint: None,
        ..plan.clone()
    };
    // A certificate of a list has every cut of the problem in its tree.
    listing.settings.certify = listing.certificate.is_some();
    listing.settings.presolves &= listing.certificate.is_none();
    listing.spend_nodes(blurred.nodes);

    let exact = attempt(&listing, States::new(problem.is_narrow(), blurred.view().states()))?;
    let nodes = blurred.nodes + exact.nodes;
    if exact.status != Status::Optimal && listing.certificate.is_none() {
        return Ok(Outcome { nodes, ..blurred });
    }
    Ok(Outcome { nodes, solutions: Vec::new(), complete: None, warnings, ..exact })
}

/// The warning for a result that stays blurred.
pub(in crate::solve) fn warning(problem: &Problem, outcome: &Outcome) -> Option<String> {
    let mut warning = outcome.judgement.warning(&outcome.tolerance)?;
    if problem.as_bqp().and_then(Layers::find).is_some() {
        warning += "; a plain run, with no certificate, checkpoint or gap, may solve it exactly";
    }
    Some(warning)
}
