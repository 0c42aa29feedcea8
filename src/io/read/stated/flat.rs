//! A model as modelling tools hand it over, which expect a value for each of its variables in return.

use std::collections::HashSet;

use super::doubles::undo_moved_constant;
use super::infinity;
use super::model::{Declared, OrderedSet, StatedModel};
use crate::io::read::{NO_LINE, ReadOptions, Reading, Source};
use crate::io::{Format, Text};
use crate::model::{Decimal, Error, Monomial, Problem, Sense, StatedConstraint};

/// A variable of a [`FlatModel`].
#[derive(Clone)]
pub struct FlatVariable {
    /// What messages call it.
    pub name: String,
    /// Otherwise it is continuous.
    pub is_integer: bool,
    /// `None` if it has no such bound.
    pub lower: Option<Decimal>,
    /// Likewise.
    pub upper: Option<Decimal>,
}

/// Polynomials in numbered variables.
pub struct FlatModel {
    /// What messages call the model.
    pub name: String,
    /// In the order of their numbers.
    pub variables: Vec<FlatVariable>,
    /// The direction of the objective.
    pub sense: Sense,
    /// Its terms, a constant among them.
    pub objective: Vec<Monomial>,
    /// The constraints.
    pub rows: Vec<StatedConstraint>,
    /// Groups of variables of which at most one is not 0.
    pub sets: Vec<Vec<u32>>,
}

impl FlatModel {
    /// The problem on its discrete variables. Continuous ones are taken out as in a file, or refused.
    pub fn to_problem(&self) -> Result<Reading, Error> {
        let (text, options) =
            (Text::new(self.name.clone(), Vec::new(), None)?, ReadOptions::default());
        let mut source = Source::new(&text, &[], &options, Format::Nl);
        let problem = self.finish(&mut source)?;
        Ok(Reading { problem, format: None, warnings: source.warnings })
    }

    pub(in crate::io::read) fn finish(&self, source: &mut Source) -> Result<Problem, Error> {
        let (labels, mut model) = (self.labels(), StatedModel::default());
        for (variable, label) in self.variables.iter().zip(&labels) {
            let index = model.variable(label, NO_LINE);
            let stated = &mut model.variables[index as usize];
            stated.declared =
                if variable.is_integer { Declared::Integer } else { Declared::Continuous };
            stated.lower = variable.lower.unwrap_or(infinity().negated());
            stated.upper = variable.upper.unwrap_or(infinity());
        }
        let set =
            |members: &Vec<u32>| OrderedSet { name: None, line: NO_LINE, members: members.clone() };
        model.sets = self.sets.iter().map(set).collect();
        (model.objective, model.rows) = (self.objective.clone(), self.rows.clone());
        model.rows.iter_mut().for_each(undo_moved_constant);
        model.finish(source, self.sense)
    }

    /// The variables' names if they are distinct, and else their numbers.
    pub(super) fn labels(&self) -> Vec<String> {
        let names: HashSet<&str> = self.variables.iter().map(|it| it.name.as_str()).collect();
        match names.len() == self.variables.len() {
            true => self.variables.iter().map(|variable| variable.name.clone()).collect(),
            false => (0..self.variables.len()).map(|number| format!("v{number}")).collect(),
        }
    }
}
