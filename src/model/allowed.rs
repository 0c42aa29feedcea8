//! Which cuts count: all of them, or those that obey some rows.
//!
//! The rows are part of a subproblem, and collapse with it. They measure sides from vertex 0.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::{Bqp, Literal, Row};

/// The rows that some cut breaks. The default allows every cut.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Allowed {
    pub rows: Vec<Row>,
}

impl Allowed {
    pub fn new(rows: impl IntoIterator<Item = Row>) -> Self {
        Self { rows: rows.into_iter().filter(|row| !row.is_redundant()).collect() }
    }

    /// The problem's constraints. Those that limit the same sum become one row, and the rows are
    /// numbered in the order of their first constraints.
    pub fn of(problem: Bqp) -> Self {
        let (mut rows, mut known) = (Vec::<Row>::new(), FxHashMap::<_, usize>::default());
        for constraint in problem.constraints {
            let row = Row::from_constraint(constraint, problem.kind);
            let row = row.expect("constraints are checked when they are added").oriented();
            if row.is_redundant() {
                continue;
            }
            match known.entry(row.terms.clone()) {
                Entry::Occupied(at) => {
                    let first = &mut rows[*at.get()];
                    first.lower = first.lower.max(row.lower);
                    first.upper = first.upper.min(row.upper);
                }
                Entry::Vacant(at) => {
                    at.insert(rows.len());
                    rows.push(Row { id: rows.len() as u32, ..row });
                }
            }
        }
        Self { rows }
    }

    /// Whether every cut counts.
    pub fn is_all(&self) -> bool {
        self.rows.is_empty()
    }

    pub fn allows(&self, cut: &[bool]) -> bool {
        self.rows.iter().all(|row| row.allows(|v| cut[v]))
    }

    /// The rows after each vertex has moved to a literal.
    pub fn moved(&self, to: &[Literal]) -> Self {
        Self::new(self.rows.iter().map(|row| row.moved(|v| to[v])))
    }

    /// Whether each vertex matters to the rows, so that no rule may move it for its weights alone.
    pub fn tied(&self, vertices: usize) -> Vec<bool> {
        let mut tied = vec![false; vertices];
        for row in &self.rows {
            tied[0] = true;
            row.terms.iter().for_each(|term| tied[term.0 as usize] = true);
        }
        tied
    }
}
