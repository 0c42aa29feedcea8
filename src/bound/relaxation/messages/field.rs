//! A subproblem as a graphical model, with a weight for each state of a variable, and for each pair of states of two.
//!
//! A one-hot group of vertices is a variable, with a state for each. Any other vertex is one with the states y = 0
//! and y = 1. The other rows are left out.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::model::{Literal, Row, Subproblem};

pub(super) struct Variable {
    pub states: Range<usize>,
    /// The number of its row, if it is a group.
    pub row: Option<u32>,
    /// Its links to earlier variables, and to later ones.
    pub links: [Vec<usize>; 2],
}

/// Two variables that share edges, the earlier first.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub ends: [usize; 2],
    /// Where its table starts, which has a row for each state of the first, and its two messages.
    pub table: usize,
    pub messages: [usize; 2],
}

#[derive(Default)]
pub(super) struct Field {
    pub variables: Vec<Variable>,
    /// For each state: what it says, its variable and its weight.
    pub literals: Vec<Literal>,
    pub owners: Vec<usize>,
    pub weights: Vec<f64>,
    /// For each vertex, the state in which its y is 1.
    pub state_of: Vec<usize>,
    pub links: Vec<Link>,
    pub link_of: FxHashMap<[usize; 2], usize>,
    pub tables: Vec<f64>,
    /// The length of all messages.
    pub messages: usize,
    /// For each state, the largest weight of a product with another of its variable. Such a product is 0.
    pub idle: Vec<f64>,
}

/// The one-hot groups in which exactly one y is 1, each with its states.
pub(super) fn groups(sub: &Subproblem) -> Vec<(&Row, Vec<Literal>)> {
    let mut groups = sub.allowed.groups(sub.graph.vertices());
    groups.retain(|(_, states)| states.iter().all(|state| state.flipped()));
    groups
}

impl Field {
    /// `None` if its tables would have more than `most` entries.
    pub fn new(sub: &Subproblem, most: usize) -> Option<Self> {
        let graph = &sub.graph;
        let mut field = Self { state_of: vec![usize::MAX; graph.vertices()], ..Self::default() };
        for (row, states) in groups(sub) {
            field.add_variable(&states, Some(row.id));
        }
        for v in 1..graph.vertices() {
            if field.state_of[v] == usize::MAX {
                field.add_variable(&[Literal::new(v, false), Literal::new(v, true)], None);
            }
        }
        // A cut weighs Σ degree·y − 2·Σ w·y·y.
        field.weights = vec![0.0; field.literals.len()];
        field.idle = vec![0.0; field.literals.len()];
        for u in 1..graph.vertices() {
            let (state, mut last) = (field.state_of[u], None::<Link>);
            field.weights[state] = graph.row(u).1.iter().sum::<i64>() as f64;
            for (v, weight) in graph.neighbours(u).filter(|&(v, _)| v != 0) {
                let (other, weight) = (field.state_of[v], -2.0 * weight as f64);
                let ends = [field.owners[state], field.owners[other]];
                if ends[0] == ends[1] && state < other {
                    field.idle[state] = field.idle[state].max(weight);
                } else if ends[0] < ends[1] {
                    let link =
                        last.filter(|link| link.ends == ends).or_else(|| field.link(ends, most))?;
                    let [first, second] = ends.map(|end| &field.variables[end].states);
                    field.tables[link.table + (state - first.start) * second.len() + other
                        - second.start] = weight;
                    last = Some(link);
                }
            }
        }
        Some(field)
    }

    fn add_variable(&mut self, literals: &[Literal], row: Option<u32>) {
        let start = self.literals.len();
        for (literal, state) in literals.iter().zip(start..) {
            self.state_of[literal.vertex()] = state;
            self.owners.push(self.variables.len());
        }
        self.literals.extend(literals);
        self.variables.push(Variable {
            states: start..self.literals.len(),
            row,
            links: Default::default(),
        });
    }

    /// The link between two variables, which is made if need be.
    fn link(&mut self, ends: [usize; 2], most: usize) -> Option<Link> {
        if let Some(&index) = self.link_of.get(&ends) {
            return Some(self.links[index]);
        }
        let [first, second] = ends.map(|end| self.variables[end].states.len());
        let link = Link {
            ends,
            table: self.tables.len(),
            messages: [self.messages, self.messages + first],
        };
        if link.table + first * second > most {
            return None;
        }
        self.tables.resize(link.table + first * second, 0.0);
        self.messages += first + second;
        self.link_of.insert(ends, self.links.len());
        self.variables[ends[0]].links[1].push(self.links.len());
        self.variables[ends[1]].links[0].push(self.links.len());
        self.links.push(link);
        Some(link)
    }

    /// The rows of a link's table.
    pub fn table(&self, link: &Link) -> std::slice::ChunksExact<'_, f64> {
        let [first, second] = link.ends.map(|end| self.variables[end].states.len());
        self.tables[link.table..][..first * second].chunks_exact(second)
    }

    /// Where a link's message to one of its ends stands.
    pub fn span(&self, link: &Link, end: usize) -> Range<usize> {
        link.messages[end]..link.messages[end] + self.variables[link.ends[end]].states.len()
    }
}
