//! From a model with types and bounds to the problem that it states.

use super::doubles::{as_typed, shorten};
use super::model::{StatedModel, StatedVariable};
use super::rows::{constrain, with_objective};
use super::{slacks, stand_ins};
use crate::io::read::{NO_LINE, Source};
use crate::io::text::excerpt;
use crate::model::{
    Decimal, Domain, Error, Kind, Labels, Monomial, Problem, SecondOrder, Sense, StandIns,
    StatedConstraint, Variables,
};

/// What a variable of the file is in the problem.
#[derive(Clone, Copy)]
enum Fate {
    Variable(u32),
    Constant(Decimal),
}

impl StatedModel<'_> {
    pub fn finish(mut self, source: &mut Source, sense: Sense) -> Result<Problem, Error> {
        self.rows.iter_mut().for_each(shorten);
        for variable in &mut self.variables {
            (variable.lower, variable.upper) = (as_typed(variable.lower), as_typed(variable.upper));
        }
        self.state_sets_as_rows(source)?;
        self.require_binary_conditions(source)?;
        slacks::eliminate(source, &mut self)?;
        let pushed = stand_ins::eliminate(source, &mut self, sense)?.map(|name| (name, sense));

        let fates = self.fates();
        let (mut kept, mut stand_ins) = (Vec::new(), StandIns { names: Vec::new(), pushed });
        for (variable, index) in self.variables.iter().zip(0..) {
            if let Fate::Variable(_) = fates[index as usize] {
                self.rows.extend(variable.bounds_as_row(index));
                kept.push(variable);
            } else {
                stand_ins.names.push(variable.name.to_owned());
            }
        }
        let at = |line| {
            let source = &*source;
            move |error: Error| source.error(line, error.to_string())
        };
        substitute(&mut self.objective, &fates).map_err(at(NO_LINE))?;
        for row in &mut self.rows {
            substitute(&mut row.terms, &fates).map_err(at(row.line))?;
            if let Some((variable, _)) = &mut row.condition
                && let Fate::Variable(index) = fates[*variable as usize]
            {
                *variable = index;
            }
        }
        let labels = Labels::Named(kept.iter().map(|variable| variable.name.to_owned()).collect());
        let domains = kept.iter().filter_map(|variable| variable.domain()).collect();
        let mut problem =
            Problem::from_terms(Kind::Qubo, labels, Vec::new()).with_domains(domains)?;
        (problem.second_order, problem.stand_ins) =
            (declared_order(&kept).map(Into::into), stand_ins);
        let problem = with_objective(source, problem.with_sense(sense), self.objective)?;
        let problem = constrain(source, problem, self.rows)?;
        if let Err(unbounded) = problem.ranges() {
            return Err(source.error(kept[unbounded.variable].line, unbounded.cause));
        }
        Ok(problem)
    }

    fn state_sets_as_rows(&mut self, source: &Source) -> Result<(), Error> {
        for (set, number) in std::mem::take(&mut self.sets).into_iter().zip(1..) {
            let name = set.name.unwrap_or_else(|| format!("sos{number}"));
            let is_bit = |member: u32| self.variables[member as usize].is_bit();
            let rows = StatedConstraint::of_ordered_set(&name, set.members, is_bit)
                .map_err(|error| source.error(set.line, error.to_string()))?;
            self.rows
                .extend(rows.into_iter().map(|row| StatedConstraint { line: set.line, ..row }));
        }
        Ok(())
    }

    fn require_binary_conditions(&self, source: &Source) -> Result<(), Error> {
        for row in &self.rows {
            let variable = row.condition.map(|(index, _)| &self.variables[index as usize]);
            if let Some(variable) = variable.filter(|variable| !variable.is_bit()) {
                let (title, name) = (row.title(), excerpt(variable.name));
                return Err(source
                    .error(row.line, format!("{title} depends on `{name}`, which is not binary")));
            }
        }
        Ok(())
    }

    /// A fixed variable is a constant, as Gurobi writes that of the objective. Among other integers a fixed one
    /// stays a variable, so that answers have it. In a binary model it does not, which stored files rely on.
    fn fates(&self) -> Vec<Fate> {
        let is_integer =
            |variable: &StatedVariable| matches!(variable.domain(), Some(Domain::Integer(..)));
        let has_integers = self.variables.iter().any(|it| is_integer(it) && it.value().is_none());
        let mut kept = 0;
        let fate = |variable: &StatedVariable| match variable.value() {
            Some(value) if !(has_integers && is_integer(variable)) => Fate::Constant(value),
            _ => {
                kept += 1;
                Fate::Variable(kept - 1)
            }
        };
        self.variables.iter().map(fate).collect()
    }
}

fn declared_order(variables: &[&StatedVariable]) -> Option<SecondOrder> {
    let mut declared = Vec::new();
    for (variable, index) in variables.iter().zip(0..) {
        declared.push((variable.declared_at?, index));
    }
    declared.sort_unstable();
    Some(SecondOrder::Declared(declared.into_iter().map(|(_, index)| index).collect()))
}

/// Gives the variables their indices in the problem, and multiplies the constants in.
fn substitute(terms: &mut [Monomial], fates: &[Fate]) -> Result<(), Error> {
    for term in terms {
        let mut factors = Variables::new();
        for &factor in &term.factors {
            match fates[factor as usize] {
                Fate::Variable(index) => factors.push(index),
                Fate::Constant(value) => term.coefficient = term.coefficient.times(value)?,
            }
        }
        term.factors = factors;
    }
    Ok(())
}
