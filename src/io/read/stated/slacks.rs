//! The continuous variables that can be taken out of one row in place: slacks, and stand-ins for constants.

use super::model::StatedVariable;
use super::{StatedModel, as_lower, as_upper, is_less, other_limit};
use crate::io::read::Source;
use crate::io::text::excerpt;
use crate::model::{Decimal, Error, StatedConstraint};

/// Whether CPLEX or Gurobi could have given the slack of a range this name. They put a prefix before
/// the row's name. If any name has a space, Gurobi replaces them all, and the slack is `C7` or `C7(1)`.
pub(in crate::io) fn is_slack_name(name: &str) -> bool {
    let serial = name.strip_prefix('C').map(|rest| rest.strip_suffix("(1)").unwrap_or(rest));
    name.starts_with("Rg")
        || name.starts_with("MPS_Rg")
        || serial.is_some_and(|digits| digits.parse::<u32>().is_ok())
}

/// How often each variable is a factor of a term whose coefficient is not zero.
pub(super) fn uses(model: &StatedModel) -> Vec<usize> {
    let mut uses = vec![0; model.variables.len()];
    let terms = model.rows.iter().flat_map(|row| &row.terms).chain(&model.objective);
    for term in terms.filter(|term| !term.coefficient.is_zero()) {
        term.factors.iter().for_each(|&index| uses[index as usize] += 1);
    }
    uses
}

/// Rewrites the rows that have such a variable, which is then fixed so that it drops out.
pub(super) fn eliminate(source: &Source, model: &mut StatedModel) -> Result<(), Error> {
    let (uses, mut others) = (uses(model), Vec::new());
    for row in &mut model.rows {
        for place in 0..row.terms.len() {
            let coefficient = row.terms[place].coefficient;
            let [index] = row.terms[place].factors[..] else { continue };
            let variable = &mut model.variables[index as usize];
            if !variable.is_open() || coefficient.is_zero() {
                continue;
            }
            let value = if let Some(value) = fixed_value(row, variable) {
                value
            } else if uses[index as usize] == 1 && can_be_widened(row, variable) {
                others.extend((!is_slack_name(variable.name)).then_some(variable.name));
                widen(row, coefficient, variable).map_err(|cause| source.error(row.line, cause))?;
                0.into()
            } else {
                continue;
            };
            (variable.lower, variable.upper) = (value, value);
        }
    }
    // A misspelt variable looks the same.
    if let Some(name) = others.first().map(|name| excerpt(name)) {
        log::info!(
            "took {} continuous variable(s) in one row each for slacks, such as `{name}`",
            others.len()
        );
    }
    Ok(())
}

/// The value that a row `variable = value` gives, if the bounds allow it. Pyomo fixes its stand-in for
/// constants so, and PuLP its stand-in for an empty sum.
fn fixed_value(row: &StatedConstraint, variable: &StatedVariable) -> Option<Decimal> {
    let is_alone = matches!(&row.terms[..], [term] if term.coefficient == 1.into());
    let value = row.lower.filter(|_| is_alone && row.always_holds() && row.lower == row.upper)?;
    (!is_less(value, variable.lower) && !is_less(variable.upper, value)).then_some(value)
}

/// Neither may have crossed limits, or a wider row would hide that.
fn can_be_widened(row: &StatedConstraint, slack: &StatedVariable) -> bool {
    is_less(slack.lower, slack.upper)
        && row.lower.zip(row.upper).is_none_or(|(lower, upper)| !is_less(upper, lower))
}

/// From the range of f(x) + a·s and the bounds of s, the range of f(x).
fn widen(row: &mut StatedConstraint, a: Decimal, slack: &StatedVariable) -> Result<(), String> {
    let (lower, upper) = (as_lower(slack.lower), as_upper(slack.upper));
    let (at_least, at_most) = if a.mantissa() > 0 { (lower, upper) } else { (upper, lower) };
    let moved = |limit: Option<Decimal>, bound: Option<Decimal>| {
        let Some((limit, bound)) = limit.zip(bound) else { return Ok(None) };
        other_limit(limit, bound.times(a).map_err(|error| error.to_string())?.negated()).map(Some)
    };
    row.lower = moved(row.lower.and_then(as_lower), at_most)?;
    row.upper = moved(row.upper.and_then(as_upper), at_least)?;
    Ok(())
}
