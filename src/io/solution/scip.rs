//! SCIP's solutions: the objective's value, and `name value (obj:cost)` for each variable that is not 0.

use std::collections::HashSet;

use super::helpers::Helpers;
use super::{NamedState, SolutionReading, by_label, own_states, rounded};
use crate::io::Text;
use crate::io::text::{Line, excerpt};
use crate::model::{Decimal, Error, Problem, Value};

const STATUS: &str = "solution status:";
const VALUE: &str = "objective value:";
/// How far the stated value may be off, as a share of its size. It is that of a helper variable, which
/// SCIP holds to 1e-6.
const VALUE_TOLERANCE: f64 = 1e-5;

fn lines(text: &Text) -> impl Iterator<Item = Line<'_>> {
    text.lines().filter(|line| !line.text.starts_with('#'))
}

/// What follows `key` at the start of `line`.
fn after<'a>(line: Line<'a>, key: &str) -> Option<&'a str> {
    let (start, rest) = line.text.trim_start().split_at_checked(key.len())?;
    start.eq_ignore_ascii_case(key).then(|| rest.trim())
}

/// Other programs also state an objective value, but then list every variable, and no costs.
pub(super) fn has_signature(text: &Text) -> bool {
    let Some(first) = lines(text).next() else { return false };
    let has_costs = lines(text).nth(1).is_none_or(|line| line.text.contains("(obj:"));
    after(first, STATUS).is_some() || after(first, VALUE).is_some() && has_costs
}

fn number(text: &Text, line: Line, word: &str) -> Result<Decimal, Error> {
    let fault = |cause| text.error(line.number, format!("the value `{}` {cause}", excerpt(word)));
    Decimal::read(word).map_err(fault)
}

fn named_state(text: &Text, line: Line) -> Result<NamedState, Error> {
    let row = line.text.rsplit_once("(obj:").map_or(line.text, |parts| parts.0).trim();
    let Some((label, value)) = row.rsplit_once(char::is_whitespace) else {
        let cause = format!("expected a label and its value, but found `{}`", excerpt(row));
        return Err(text.error(line.number, cause));
    };
    Ok((label.trim_end().into(), rounded(number(text, line, value)?.approximate())))
}

pub(super) fn read(text: &Text, problem: &Problem) -> Result<SolutionReading, Error> {
    let mut lines = lines(text).skip_while(|&line| after(line, STATUS).is_some());
    let stated = lines.next().and_then(|line| Some(number(text, line, after(line, VALUE)?)));
    let stated = stated
        .ok_or_else(|| text.error(1, "SCIP's file has no objective value, and so no solution"))??;
    let labels: HashSet<_> = problem.labels().collect();
    let (helpers, mut pairs, mut warnings) = (Helpers::of(problem), Vec::new(), Vec::new());
    for line in lines {
        let (label, state) = named_state(text, line)?;
        if helpers.contains(&label) {
            continue;
        } else if labels.contains(label.as_str()) || state == 0.0 || state == 1.0 {
            pairs.push((label, state));
        } else {
            // A model may carry its objective in a variable of any name. With 0 or 1 it could be a misspelt bit.
            let warning =
                format!("ignored `{}`, which is no variable of the problem", excerpt(&label));
            warnings.push(text.error(line.number, warning).to_string());
        }
    }
    let listed: HashSet<&str> = pairs.iter().map(|pair| pair.0.as_str()).collect();
    let unlisted = problem.labels().filter(|label| !listed.contains(label.as_ref()));
    let zeros: Vec<NamedState> = unlisted.map(|label| (label.into_owned(), 0.0)).collect();
    pairs.extend(zeros);
    let assignment = by_label(pairs, problem)
        .and_then(|states| own_states(&states, problem))
        .map_err(|cause| Error::Rejected(format!("{}: {cause}", text.name)))?;
    // A lost row would pass for a 0, so the stated value counts as a claim, up to SCIP's precision.
    let (value, stated) = (problem.value_at(assignment.view()), Value::from(stated));
    let error = (value.to_f64() - stated.to_f64()).abs();
    let is_close = error <= VALUE_TOLERANCE * value.to_f64().abs().max(1.0);
    Ok(SolutionReading {
        assignment,
        claimed: Some(if is_close { value } else { stated }),
        warnings,
    })
}
