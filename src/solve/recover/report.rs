//! What the user is told about recovered penalties.

use crate::model::{Bqp, IntegerQubo, Kind, Penalties, Problem};

/// A pair of variables shows its penalty clearly if its cost is at most this share of it.
const CLEAR: f64 = 0.005;
/// That is looked at among this many variables of a square.
const SAMPLED_VARIABLES: usize = 200;

/// Whether the user is likely to have meant these as penalties. Any small or unweighted graph has some.
pub(super) fn is_telling(problem: Bqp, penalties: &Penalties) -> bool {
    let lengths = || penalties.squares.iter().map(|square| square.terms.len());
    problem.kind != Kind::MaxCut
        && lengths().all(|length| length > 2)
        && lengths().sum::<usize>() + penalties.conflicts.len() >= 6
}

/// Whether the squares were written as such: they stand clear of the costs, of which there are some.
/// Least squares and covariances have a block of rank one too, but nothing in it is exact.
pub(super) fn is_evident(quadratic: &IntegerQubo, penalties: &Penalties) -> bool {
    let Some(costs) = penalties.softened(quadratic, &vec![0; penalties.squares.len()]) else {
        return false;
    };
    let (mut pairs, mut clear) = (0, 0);
    for square in &penalties.squares {
        let first = square.terms.len().saturating_sub(SAMPLED_VARIABLES);
        for (k, &(j, b)) in square.terms.iter().enumerate().skip(first) {
            for &(i, a) in &square.terms[first..k] {
                let at = costs.pairs.binary_search_by_key(&(i, j), |pair| (pair.0, pair.1));
                let cost = at.map_or(0.0, |at| costs.pairs[at].2 as f64);
                let penalty = 2.0 * square.weight as f64 * a as f64 * b as f64;
                pairs += 1;
                clear += usize::from(cost.abs() <= CLEAR * penalty.abs());
            }
        }
    }
    let has_costs = !costs.pairs.is_empty() || costs.linear.iter().any(|&cost| cost != 0);
    has_costs && 2 * clear >= pairs
}

/// The warning for an optimum that breaks some of these rows.
pub(in crate::solve) fn breach(
    penalties: &Penalties,
    problem: &Problem,
    assignment: &[i8],
) -> Option<String> {
    let states = penalties.restrict(assignment);
    let mut broken = penalties.squares.iter().filter(|square| !square.holds(|i| states[i] == 1));
    let first = broken.next()?;
    if !is_evident(&IntegerQubo::new(problem.quadratic_part(), penalties.anchor)?, penalties) {
        return None;
    }
    let names: Vec<_> =
        first.terms.iter().take(3).map(|term| problem.label(term.0 as usize)).collect();
    Some(format!(
        "the optimum breaks {} of the {} row(s) that the penalties seem to stand for, the first on the \
         variables {}, …; if they are meant as constraints, the penalty is too small",
        1 + broken.count(),
        penalties.squares.len(),
        names.join(", ").escape_debug(),
    ))
}

/// What was found, for the log.
pub(super) fn describe(penalties: &Penalties, is_proved: bool) -> String {
    let Penalties { squares, slacks, conflicts, .. } = penalties;
    let mut kinds = std::collections::BTreeMap::<&str, usize>::new();
    for square in squares {
        let kind = match (square.is_unit(), square.lower, square.is_range) {
            _ if square.terms.iter().any(|term| penalties.is_slack(term.0)) => "inequality",
            (true, 1, false) => "one-hot",
            (true, 0, true) => "at-most-one",
            (true, ..) => "cardinality",
            _ => "weighted",
        };
        *kinds.entry(kind).or_default() += 1;
    }
    let mut found: Vec<String> =
        kinds.iter().map(|(kind, count)| format!("{count} {kind} row(s)")).collect();
    found.extend((!slacks.is_empty()).then(|| format!("{} slack variable(s)", slacks.len())));
    found.extend((!conflicts.is_empty()).then(|| format!("{} conflicts", conflicts.len())));
    let verdict = match is_proved {
        true => "the optimum is proved to obey them",
        false => "the optimum may break them, so they only guide the heuristics",
    };
    format!("penalties: recovered {}; {verdict}", found.join(", "))
}
