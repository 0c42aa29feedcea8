//! Leaves out the variables that no term or constraint mentions, so that a hundred million of them cost a byte each.

use std::borrow::Cow;

use crate::model::{Kind, Labels, Problem, Term};
use crate::solve::Options;

/// Fewer unused variables than this cost too little to be worth a copy of the terms.
const WORTHWHILE: usize = 10_000;

/// A problem on the variables that matter, and the options for it.
pub struct Compact<'a> {
    pub problem: Cow<'a, Problem>,
    pub options: Cow<'a, Options>,
    /// The original index of each variable, if any were left out.
    kept: Option<Vec<u32>>,
    original: usize,
}

impl<'a> Compact<'a> {
    pub fn new(problem: &'a Problem, options: &'a Options, keeps_ties: bool) -> Self {
        let original = problem.variables();
        // Unused variables multiply the ties, and stored files name vertices by their full numbering.
        let needs_all = keeps_ties || options.certificate.is_some() || options.checkpoint.is_some();
        let in_rows = || problem.constraints.iter().flat_map(|row| &row.terms).map(|term| term.0);
        let mentions = 2 * problem.terms.len() + in_rows().count();
        let invalid_start =
            options.initial.as_ref().is_some_and(|initial| problem.check(initial).is_err());
        if needs_all || original < mentions + WORTHWHILE || invalid_start {
            let (problem, options) = (Cow::Borrowed(problem), Cow::Borrowed(options));
            return Self { problem, options, kept: None, original };
        }
        let mut kept: Vec<u32> =
            problem.terms.iter().flat_map(|term| [term.i, term.j]).chain(in_rows()).collect();
        kept.sort_unstable();
        kept.dedup();
        let index = |old: u32| kept.partition_point(|&other| other < old) as u32;
        let terms =
            problem.terms.iter().map(|term| Term { i: index(term.i), j: index(term.j), ..*term });
        let labels = Labels::Numbered { first: 0, count: kept.len() };
        let mut compact = Problem::from_terms(problem.kind, labels, terms.collect())
            .with_sense(problem.sense)
            .with_offset(problem.offset);
        compact.constraints = problem.constraints.clone();
        compact.row_tolerance = problem.row_tolerance;
        for term in compact.constraints.iter_mut().flat_map(|row| &mut row.terms) {
            term.0 = index(term.0);
        }
        let mut options = options.clone();
        if let Some(initial) = &mut options.initial {
            *initial = kept.iter().map(|&old| initial[old as usize]).collect();
        }
        Self {
            problem: Cow::Owned(compact),
            options: Cow::Owned(options),
            kept: Some(kept),
            original,
        }
    }

    /// The assignment of all variables. Unused ones are 0, and unused spins 1.
    pub fn expand(&self, assignment: Vec<i8>) -> Vec<i8> {
        let Some(kept) = &self.kept else { return assignment };
        let mut full = vec![i8::from(self.problem.kind == Kind::Ising); self.original];
        for (&old, state) in kept.iter().zip(assignment) {
            full[old as usize] = state;
        }
        full
    }
}
