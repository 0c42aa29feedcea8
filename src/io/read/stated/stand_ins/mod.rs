//! Takes out the continuous variables that only stand for something else, exactly, and refuses all others.
//!
//! Rows and terms without such a variable are not touched.

mod rules;
mod sum;
mod system;
mod table;

use super::model::{StatedModel, StatedVariable};
use super::slacks;
use crate::io::read::{NO_LINE, Source};
use crate::io::text::excerpt;
use crate::model::{Decimal, Error, Monomial, Sense};
use system::System;

/// Afterwards every continuous variable is fixed, and those that were not are in no term. Returns the name of one
/// whose value depends on the sense.
pub(super) fn eliminate(
    source: &mut Source,
    model: &mut StatedModel,
    sense: Sense,
) -> Result<Option<String>, Error> {
    let is_continuous: Vec<bool> = model.variables.iter().map(StatedVariable::is_open).collect();
    let continuous: Vec<u32> =
        (0..is_continuous.len() as u32).filter(|&v| is_continuous[v as usize]).collect();
    let Some(&first) = continuous.first() else { return Ok(None) };
    let uses = slacks::uses(model);
    let has_continuous = |term: &Monomial| term.factors.iter().any(|&v| is_continuous[v as usize]);

    let mut system = System::new(source, &model.variables, &is_continuous);
    system.objective = system.sum_of(model.objective.extract_if(.., |term| has_continuous(term)));
    let places: Vec<usize> = (0..model.rows.len())
        .filter(|&place| model.rows[place].terms.iter().any(has_continuous))
        .collect();
    places.iter().for_each(|&place| system.add_row(std::mem::take(&mut model.rows[place])));
    // One that only the objective has is most likely a binary variable that was not declared.
    let is_in_no_row =
        |&&v: &&u32| system.objective.has(v) && system.relations_of(v).next().is_none();
    if let Some(&variable) = continuous.iter().find(is_in_no_row) {
        return Err(refusal(source, &model.variables[variable as usize]));
    }
    for &variable in &continuous {
        if let Some(row) = model.variables[variable as usize].bounds_as_row(variable) {
            system.add_row(row);
        }
    }
    if let Some(variable) = take_out(&mut system, continuous.clone(), sense)? {
        return Err(refusal(source, &model.variables[variable as usize]));
    }

    let pushed = system.pushed.map(|variable| excerpt(model.variables[variable as usize].name));
    for (factors, coefficient) in system.objective.terms() {
        let pieces = Decimal::pieces(coefficient.clone())
            .map_err(|error| source.error(NO_LINE, error.to_string()))?;
        model.objective.extend(pieces.into_iter().map(|piece| Monomial::new(piece, factors)));
    }
    for (k, relation) in system.relations.into_iter().enumerate() {
        let Some(relation) = relation else { continue };
        let line = relation.row.line;
        let row = relation.into_row().map_err(|error| source.error(line, error.to_string()))?;
        match places.get(k) {
            Some(&place) => model.rows[place] = row,
            None => model.rows.push(row),
        }
    }
    let name = excerpt(model.variables[first as usize].name);
    log::info!(
        "took out {} continuous variable(s), such as `{name}`, which the others determine",
        continuous.len()
    );
    if let Some(&unused) = continuous.iter().find(|&&v| uses[v as usize] == 0) {
        let StatedVariable { name, line, .. } = model.variables[unused as usize];
        source.warn(
            line,
            format!(
                "left out continuous variables that are in no term, such as `{}`",
                excerpt(name)
            ),
        );
    }
    for variable in continuous {
        let variable = &mut model.variables[variable as usize];
        (variable.lower, variable.upper) = (0.into(), 0.into());
    }
    Ok(pushed)
}

/// Applies the rules for as long as one fits, and returns a variable that is left.
fn take_out(system: &mut System, mut left: Vec<u32>, sense: Sense) -> Result<Option<u32>, Error> {
    loop {
        let count = left.len();
        sweep(system, &mut left, System::by_table)?;
        sweep(system, &mut left, |system, v| {
            Ok(system.by_equation(v, true)? || system.by_binding_limit(v, sense)?)
        })?;
        if left.len() == count {
            // Such an equation spreads its other continuous variables, so it comes last, and where it spreads least.
            left.sort_by_cached_key(|&variable| (system.relations_of(variable).count(), variable));
            sweep(system, &mut left, |system, variable| system.by_equation(variable, false))?;
        }
        if left.is_empty() || left.len() == count {
            return Ok(left.into_iter().min());
        }
    }
}

/// Tries `rule` on each variable that is `left`, and keeps those that it does not take out.
fn sweep<'a>(
    system: &mut System<'a>,
    left: &mut Vec<u32>,
    rule: impl Fn(&mut System<'a>, u32) -> Result<bool, Error>,
) -> Result<(), Error> {
    for variable in std::mem::take(left) {
        system.heed_stop()?;
        if !rule(system, variable)? {
            left.push(variable);
        }
    }
    Ok(())
}

fn refusal(source: &Source, variable: &StatedVariable) -> Error {
    let cause = format!(
        "the variable `{}` is continuous, and cannot be taken out exactly; declare it binary or \
         integer, or state it as a step size times an integer",
        excerpt(variable.name)
    );
    source.error(variable.line, cause)
}
