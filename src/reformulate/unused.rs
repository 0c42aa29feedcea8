//! Leaves out the variables that no term or constraint mentions, so that a hundred million of them cost a byte each.

use super::{Context, Halt, Reformulation};
use crate::model::{Constraint, Keeps, Kind, Labels, Problem, States, Term};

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
        let in_rows = || bqp.constraints.iter().flat_map(Constraint::variables);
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
        for row in &mut below.constraints {
            let factors = row.products.iter_mut().flat_map(|product| &mut product.variables);
            let variables = row.terms.iter_mut().map(|term| &mut term.0).chain(factors);
            variables.for_each(|variable| *variable = index(*variable));
        }
        let default_state = i8::from(bqp.kind == Kind::Ising);
        Ok(Some((Self { kept, variables_above: bqp.variables, default_state }, below)))
    }

    fn lower(&self, assignment: &States) -> States {
        States::Narrow(self.kept.iter().map(|&old| assignment.binary()[old as usize]).collect())
    }

    fn lift(&self, assignment: States) -> States {
        let mut states = vec![self.default_state; self.variables_above];
        for (&old, state) in self.kept.iter().zip(assignment.into_binary()) {
            states[old as usize] = state;
        }
        states.into()
    }

    /// Each unused variable doubles the optima above.
    fn keeps(&self) -> Keeps {
        Keeps::Optimum
    }
}
