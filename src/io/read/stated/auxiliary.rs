//! The continuous variables that writers add to a binary model, and their exact removal.

use super::model::StatedVariable;
use super::{Domain, Monomial, StatedModel, StatedRow, finite, is_less, other_limit};
use crate::io::read::Source;
use crate::model::{Decimal, Error, Sense};

/// Whether CPLEX or Gurobi could have given the slack of a range this name. They put a prefix before
/// the row's name. If any name has a space, Gurobi replaces them all, and the slack is `C7` or `C7(1)`.
pub(in crate::io) fn is_slack_name(name: &str) -> bool {
    let serial = name.strip_prefix('C').map(|rest| rest.strip_suffix("(1)").unwrap_or(rest));
    name.starts_with("Rg")
        || name.starts_with("MPS_Rg")
        || serial.is_some_and(|digits| digits.parse::<u32>().is_ok())
}

/// How often a variable has a coefficient that is not zero.
#[derive(Clone, Default)]
struct Uses {
    in_rows: usize,
    in_objective: Vec<usize>,
}

fn uses(model: &StatedModel) -> Vec<Uses> {
    let mut uses = vec![Uses::default(); model.variables.len()];
    let counts = |term: &Monomial| !term.coefficient.is_zero();
    for term in model.rows.iter().flat_map(|row| &row.terms).filter(|term| counts(term)) {
        term.variables().for_each(|index| uses[index as usize].in_rows += 1);
    }
    for (place, term) in model.objective.iter().enumerate().filter(|(_, term)| counts(term)) {
        for index in term.variables().map(|index| index as usize) {
            if model.variables[index].domain == Domain::Continuous {
                uses[index].in_objective.push(place);
            }
        }
    }
    uses
}

/// Rewrites the rows that have such a variable, which is then fixed so that it drops out.
pub(super) fn eliminate(
    source: &Source,
    model: &mut StatedModel,
    sense: Sense,
) -> Result<(), Error> {
    let uses = uses(model);
    for row in &mut model.rows {
        for place in 0..row.terms.len() {
            let Monomial { coefficient, factors: [Some(index), None] } = row.terms[place] else {
                continue;
            };
            let (variable, uses) = (&mut model.variables[index as usize], &uses[index as usize]);
            let is_unit = coefficient == 1.into() || coefficient == (-1).into();
            if variable.domain != Domain::Continuous || !is_unit {
                continue;
            }
            let value = if let Some(value) = fixed_value(row, variable) {
                value
            } else if uses.in_rows == 1 && uses.in_objective.is_empty() && is_slack(row, variable) {
                let widened = widen(row, coefficient, variable);
                widened.map_err(|cause| source.error(row.line, cause))?;
                0.into()
            } else if let (1, &[cost]) = (uses.in_rows, &uses.in_objective[..])
                && let Some(terms) = epigraph(row, place, variable, model.objective[cost], sense)
            {
                model.objective.extend(terms);
                *row = StatedRow::default();
                0.into()
            } else {
                continue;
            };
            (variable.lower, variable.upper) = (value, value);
            break;
        }
    }
    Ok(())
}

/// The value that a row `variable = value` gives, if the bounds allow it. Pyomo fixes its stand-in for
/// constants so, and PuLP its stand-in for an empty sum.
fn fixed_value(row: &StatedRow, variable: &StatedVariable) -> Option<Decimal> {
    let is_alone = matches!(row.terms[..], [term] if term.coefficient == 1.into());
    let value = row.lower.filter(|_| is_alone && row.lower == row.upper)?;
    (!is_less(value, variable.lower) && !is_less(variable.upper, value)).then_some(value)
}

fn is_slack(row: &StatedRow, variable: &StatedVariable) -> bool {
    is_slack_name(variable.name)
        && row.lower == row.upper
        && is_less(variable.lower, variable.upper)
}

/// From f(x) ± s = b and the bounds of s, the range of f(x).
fn widen(row: &mut StatedRow, sign: Decimal, slack: &StatedVariable) -> Result<(), String> {
    let (down, up) = if sign == 1.into() {
        (slack.upper.negated(), slack.lower.negated())
    } else {
        (slack.lower, slack.upper)
    };
    let moved = |limit: Option<Decimal>, by: Decimal| {
        limit.zip(finite(by)).map(|(limit, by)| other_limit(limit, by)).transpose()
    };
    (row.lower, row.upper) = (moved(row.lower, down)?, moved(row.upper, up)?);
    Ok(())
}

/// SCIP states a quadratic objective as a free variable t, with a row f(x) ± t that limits it on
/// the side where the objective pushes it. There t = ±(limit − f(x)); these are the terms of `cost`.
fn epigraph(
    row: &StatedRow,
    place: usize,
    variable: &StatedVariable,
    cost: Monomial,
    sense: Sense,
) -> Option<Vec<Monomial>> {
    let is_free = finite(variable.lower).is_none()
        && finite(variable.upper).is_none()
        && variable.lower.mantissa() < 0
        && variable.upper.mantissa() > 0;
    let is_one_sided = row.lower.is_none() || row.upper.is_none() || row.lower == row.upper;
    if !is_free || !is_one_sided || cost.factors[1].is_some() {
        return None;
    }
    let factor = cost.coefficient.times(row.terms[place].coefficient).ok()?;
    let pushes_down = (factor.mantissa() > 0) == (sense == Sense::Minimize);
    let limit = finite(if pushes_down { row.lower? } else { row.upper? })?;
    let mut terms = vec![Monomial::constant(limit.times(factor).ok()?)];
    for (_, term) in row.terms.iter().enumerate().filter(|&(other, _)| other != place) {
        let coefficient = term.coefficient.negated().times(factor).ok()?;
        terms.push(Monomial { coefficient, ..*term });
    }
    Some(terms)
}
