//! From a model with types and bounds to the binary problem that it states.

use super::doubles::as_typed;
use super::model::{Domain, StatedModel, StatedVariable};
use super::rows::constrain;
use super::{Monomial, StatedRow, auxiliary, is_less};
use crate::io::read::Source;
use crate::io::text::excerpt;
use crate::model::{Decimal, Error, Kind, Labels, Problem, SecondOrder, Sense, Term};

impl StatedVariable<'_> {
    fn is_binary(&self) -> bool {
        match self.domain {
            Domain::Continuous => false,
            Domain::Integer => is_less((-1).into(), self.lower) && is_less(self.upper, 2.into()),
            Domain::Binary => true,
        }
    }

    /// The value of a variable that its bounds fix.
    fn value(&self) -> Option<Decimal> {
        let is_whole = self.lower.exponent() >= 0;
        let is_possible = self.domain == Domain::Continuous || is_whole;
        super::finite(self.lower).filter(|&lower| lower == self.upper && is_possible)
    }

    /// The row for the bounds of a binary variable, if they rule out 0 or 1.
    fn bounds_as_row(&self, index: u32) -> Option<StatedRow> {
        let lower = is_less(0.into(), self.lower).then_some(self.lower);
        let upper = is_less(self.upper, 1.into()).then_some(self.upper);
        if lower.is_none() && upper.is_none() {
            return None;
        }
        let (name, line) = (Some(format!("bounds_of_{}", self.name)), self.line);
        Some(StatedRow { name, line, terms: vec![Monomial::linear(1.into(), index)], lower, upper })
    }
}

/// What a variable of the file is in the problem.
#[derive(Clone, Copy)]
enum Fate {
    Variable(u32),
    Constant(Decimal),
}

impl StatedModel<'_> {
    pub fn finish(mut self, source: &Source, sense: Sense) -> Result<Problem, Error> {
        self.rows.iter_mut().for_each(StatedRow::shorten);
        for variable in &mut self.variables {
            (variable.lower, variable.upper) = (as_typed(variable.lower), as_typed(variable.upper));
        }
        auxiliary::eliminate(source, &mut self, sense)?;
        let (mut names, mut fates, mut bounds) = (Vec::new(), Vec::new(), Vec::new());
        for variable in &self.variables {
            if variable.is_binary() {
                fates.push(Fate::Variable(names.len() as u32));
                bounds.extend(variable.bounds_as_row(names.len() as u32));
                names.push(variable.name.to_owned());
            } else if let Some(value) = variable.value() {
                // Gurobi writes the objective's constant as a variable that is fixed at 1.
                fates.push(Fate::Constant(value));
            } else {
                let cause = format!("the variable `{}` is not binary", excerpt(variable.name));
                return Err(source.error(variable.line, cause));
            }
        }
        let at = |line| move |error: Error| source.error(line, error.to_string());
        substitute(&mut self.objective, &fates).map_err(at(1))?;
        for row in &mut self.rows {
            substitute(&mut row.terms, &fates).map_err(at(row.line))?;
        }
        let (mut terms, mut constants) = (Vec::with_capacity(self.objective.len()), Vec::new());
        for term in self.objective.iter().filter(|term| !term.coefficient.is_zero()) {
            match term.pair() {
                Some((i, j)) => terms.push(Term::new(i, j, term.coefficient)),
                None => constants.push(term.coefficient),
            }
        }
        let offset = Decimal::sum(constants.into_iter()).map_err(at(1))?;
        let mut problem = Problem::from_terms(Kind::Qubo, Labels::Named(names), terms);
        problem.second_order = self.declared_order(&fates).map(Into::into);
        self.rows.extend(bounds);
        constrain(source, problem.with_offset(offset).with_sense(sense), self.rows)
    }

    fn declared_order(&self, fates: &[Fate]) -> Option<SecondOrder> {
        let mut declared = Vec::new();
        for (variable, fate) in self.variables.iter().zip(fates) {
            if let Fate::Variable(index) = *fate {
                declared.push((variable.declared_at?, index));
            }
        }
        declared.sort_unstable();
        Some(SecondOrder::Declared(declared.into_iter().map(|(_, index)| index).collect()))
    }
}

/// Gives the variables their indices in the problem, and multiplies the constants in.
fn substitute(terms: &mut [Monomial], fates: &[Fate]) -> Result<(), Error> {
    for term in terms {
        for factor in &mut term.factors {
            match factor.take().map(|index| fates[index as usize]) {
                Some(Fate::Variable(index)) => *factor = Some(index),
                Some(Fate::Constant(value)) => term.coefficient = term.coefficient.times(value)?,
                None => {}
            }
        }
    }
    Ok(())
}
