//! Which cuts count: all of them, or those that obey some rows.
//!
//! The rows are part of a subproblem, and collapse with it. They measure sides from vertex 0.

use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::{Bqp, Literal, Row};

/// The rows that some cut breaks. The default allows every cut.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Allowed {
    /// The linear rows. A relaxation may use these alone.
    pub rows: Vec<Row>,
    /// The rows with products. One becomes linear once collapses have left it none.
    pub quadratic_rows: Vec<Row>,
}

impl Allowed {
    pub fn new(rows: impl IntoIterator<Item = Row>) -> Self {
        let (rows, quadratic_rows) =
            rows.into_iter().filter(|row| !row.is_redundant()).partition(Row::is_linear);
        Self { rows, quadratic_rows }
    }

    /// The linear rows, and then the quadratic ones.
    pub fn all(&self) -> impl Iterator<Item = &Row> {
        self.rows.iter().chain(&self.quadratic_rows)
    }

    /// The problem's constraints. Those that limit the same sum become one row, and the rows are
    /// numbered in the order of their first constraints.
    pub fn of(problem: Bqp) -> Self {
        let (mut rows, mut known) = (Vec::<Row>::new(), FxHashMap::<_, usize>::default());
        for constraint in problem.constraints {
            let row = Row::from_constraint(constraint, problem.kind).oriented();
            if row.is_redundant() {
                continue;
            }
            match known.entry((row.terms.clone(), row.products.clone())) {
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
        Self::new(rows)
    }

    /// Whether every cut counts.
    pub fn is_all(&self) -> bool {
        self.rows.is_empty() && self.quadratic_rows.is_empty()
    }

    pub fn coefficients(&self) -> usize {
        self.all().map(|row| row.terms.len() + row.products.len()).sum()
    }

    pub fn products(&self) -> usize {
        self.quadratic_rows.iter().map(|row| row.products.len()).sum()
    }

    pub fn allows(&self, cut: &[bool]) -> bool {
        self.all().all(|row| row.allows(|v| cut[v]))
    }

    /// The rows after each vertex has moved to a literal.
    pub fn moved(&self, to: &[Literal]) -> Self {
        Self::new(self.all().map(|row| row.moved(|v| to[v])))
    }

    /// One-hot rows of two or more states that share no vertex, each with its states. They are taken in order.
    pub fn groups(&self, vertices: usize) -> Vec<(&Row, Vec<Literal>)> {
        let (mut is_taken, mut groups) = (vec![false; vertices], Vec::new());
        for row in &self.rows {
            if row.terms.len() > 1
                && row.terms.iter().all(|term| !is_taken[term.0 as usize])
                && let Some(states) = row.one_hot_states()
            {
                states.iter().for_each(|state| is_taken[state.vertex()] = true);
                groups.push((row, states));
            }
        }
        groups
    }

    /// Whether each vertex matters to the rows, so that no rule may move it for its weights alone.
    pub fn tied(&self, vertices: usize) -> Vec<bool> {
        let mut tied = vec![false; vertices];
        for row in self.all() {
            tied[0] = true;
            row.members().iter().for_each(|member| tied[member.0 as usize] = true);
        }
        tied
    }
}
