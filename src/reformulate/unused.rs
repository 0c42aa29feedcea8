//! Leaves out the variables that no term or constraint mentions, so that a hundred million of them cost a byte each.

use super::{Context, Halt, Keeps, Reformulation};
use crate::model::{Kind, Labels, Problem, Term};

/// Fewer unused variables than this cost too little to be worth a copy of the terms.
const WORTHWHILE: usize = 10_000;

pub(super) struct Unused {
    /// The index above of each variable below, ascending.
    kept: Vec<u32>,
    variables_above: usize,
    /// The state that the others get: 0, or 1 for a spin.
    default_state: i8,
}

impl Reformulation for Unused {
    fn apply(above: &Problem, context: &mut Context) -> Result<Option<(Self, Problem)>, Halt> {
        let Some(bqp) = above.as_bqp() else { return Ok(None) };
        let in_rows = || bqp.constraints.iter().flat_map(|row| &row.terms).map(|term| term.0);
        let is_worthwhile = bqp.variables >= 2 * bqp.terms.len() + in_rows().count() + WORTHWHILE;
        if context.needs > Keeps::Optimum || context.is_stored || !is_worthwhile {
            return Ok(None);
        }
        let in_terms = bqp.terms.iter().flat_map(|term| [term.i, term.j]);
        let mut kept: Vec<u32> = in_terms.chain(in_rows()).collect();
        kept.sort_unstable();
        kept.dedup();

        let index = |old: u32| kept.partition_point(|&other| other < old) as u32;
        let terms =
            bqp.terms.iter().map(|term| Term { i: index(term.i), j: index(term.j), ..*term });
        let labels =
            Labels::Named(kept.iter().map(|&old| above.label(old as usize).into()).collect());
        let mut below = Problem::from_terms(bqp.kind, labels, terms.collect())
            .with_sense(bqp.sense)
            .with_offset(bqp.offset);
        below.constraints = bqp.constraints.to_vec();
        for term in below.constraints.iter_mut().flat_map(|row| &mut row.terms) {
            term.0 = index(term.0);
        }
        let default_state = i8::from(bqp.kind == Kind::Ising);
        Ok(Some((Self { kept, variables_above: bqp.variables, default_state }, below)))
    }

    fn lower(&self, assignment: &[i8]) -> Vec<i8> {
        self.kept.iter().map(|&old| assignment[old as usize]).collect()
    }

    fn lift(&self, assignment: Vec<i8>) -> Vec<i8> {
        let mut states = vec![self.default_state; self.variables_above];
        for (&old, state) in self.kept.iter().zip(assignment) {
            states[old as usize] = state;
        }
        states
    }

    /// Each unused variable doubles the optima above.
    fn keeps(&self) -> Keeps {
        Keeps::Optimum
    }
}
