//! A model whose variables have names, types and bounds.

use rustc_hash::FxHashMap;

use super::{Monomial, StatedRow, infinity};
use crate::model::Decimal;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::io::read) enum Domain {
    Continuous,
    Integer,
    Binary,
}

pub(in crate::io::read) struct StatedVariable<'a> {
    pub name: &'a str,
    /// Where it first appears, or was last bounded.
    pub line: usize,
    pub domain: Domain,
    /// Its place among the declarations, in a format that lists them apart.
    pub declared_at: Option<usize>,
    pub lower: Decimal,
    pub upper: Decimal,
}

/// Variables are numbered as they first appear.
#[derive(Default)]
pub(in crate::io::read) struct StatedModel<'a> {
    indices: FxHashMap<&'a str, u32>,
    pub variables: Vec<StatedVariable<'a>>,
    pub objective: Vec<Monomial>,
    pub rows: Vec<StatedRow>,
}

impl<'a> StatedModel<'a> {
    pub fn find(&self, name: &str) -> Option<u32> {
        self.indices.get(name).copied()
    }

    /// The index of a variable. A new one is continuous and not negative.
    pub fn variable(&mut self, name: &'a str, line: usize) -> u32 {
        *self.indices.entry(name).or_insert_with(|| {
            let (domain, lower, upper) = (Domain::Continuous, Decimal::default(), infinity());
            let declared_at = None;
            self.variables.push(StatedVariable { name, line, domain, declared_at, lower, upper });
            self.variables.len() as u32 - 1
        })
    }
}
