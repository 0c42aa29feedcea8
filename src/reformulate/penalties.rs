//! Takes penalties off the objective, and puts the rows that they stand for in their place.
//!
//! That is valid only if no assignment that the caller needs breaks those rows, which this step cannot tell. So the
//! penalties come from the caller, who answers for it: a fresh run finds and proves them (`solve/recover`), a
//! resumed run has them from its checkpoint, and the checker checks the proof in the certificate.

use super::{Context, Halt, Lookup, Reformulation};
use crate::model::{Bqp, Error, Keeps, Kind, Penalties, Problem, Restated, Shift, States};

/// Given the problem and its [copies](Context::copies), it returns the penalties and [what is left without them](Penalties::restate). It may
/// also add to the starts.
pub(crate) type PenaltySource<'a> =
    &'a mut dyn FnMut(Bqp, usize, &mut Vec<States>) -> Result<Option<(Penalties, Restated)>, Error>;

pub(super) struct PenaltiesAsRows {
    penalties: Penalties,
    kind_above: Kind,
    shift: Shift,
    keeps: Keeps,
}

impl Reformulation for PenaltiesAsRows {
    fn apply(above: &Problem, context: &mut Context) -> Result<Option<(Self, Problem)>, Halt> {
        let (Some(bqp), Some(source)) = (above.as_bqp(), &mut context.penalties) else {
            return Ok(None);
        };
        let Some((penalties, restated)) = source(bqp, context.copies, &mut context.starts)? else {
            return Ok(None);
        };
        let Restated { problem, shift } = restated;
        Ok(Some((Self { penalties, kind_above: bqp.kind, shift, keeps: context.needs }, problem)))
    }

    fn lower(&self, assignment: &States) -> States {
        self.penalties.restrict(assignment.binary()).into()
    }

    fn lift(&self, assignment: States) -> States {
        let states = States::from(self.penalties.lift(self.kind_above, assignment.into_binary()));
        if self.penalties.anchor.is_some() { states.in_order_of_appearance() } else { states }
    }

    /// The penalties of a count have no slack variables.
    fn lift_state(&self, variable: usize, below: Lookup) -> Option<i64> {
        if let Some(anchor) = self.penalties.anchor {
            let side = |vertex| if vertex == anchor as usize { Some(0) } else { below(vertex) };
            return Some(side(0)? ^ side(variable)?);
        }
        Some(if below(variable)? == 1 { 1 } else { self.kind_above.domain().low_state().into() })
    }

    /// As much as the source has proved.
    fn keeps(&self) -> Keeps {
        self.keeps
    }

    fn shift(&self) -> Shift {
        self.shift.clone()
    }

    fn copies(&self) -> usize {
        self.penalties.copies()
    }
}
