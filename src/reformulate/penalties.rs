//! Takes penalties off the objective, and puts the rows that they stand for in their place.
//!
//! That is valid only if no assignment that the caller needs breaks those rows, which this step cannot tell. So the
//! penalties come from the caller, who answers for it: a fresh run finds and proves them (`solve/recover`), a
//! resumed run has them from its checkpoint, and the checker checks the proof in the certificate.

use super::{Context, Halt, Keeps, Reformulation};
use crate::model::{Bqp, Error, Kind, Penalties, Problem, Restated, Shift};

/// Given the problem, it returns the penalties and [what is left without them](Penalties::restate). It may
/// also add to the starts.
pub(crate) type PenaltySource<'a> =
    &'a mut dyn FnMut(Bqp, &mut Vec<Vec<i8>>) -> Result<Option<(Penalties, Restated)>, Error>;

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
        let Some((penalties, restated)) = source(bqp, &mut context.starts)? else {
            return Ok(None);
        };
        let Restated { problem, shift } = restated;
        Ok(Some((Self { penalties, kind_above: bqp.kind, shift, keeps: context.needs }, problem)))
    }

    fn lower(&self, assignment: &[i8]) -> Vec<i8> {
        self.penalties.restrict(assignment)
    }

    fn lift(&self, assignment: Vec<i8>) -> Vec<i8> {
        self.penalties.lift(self.kind_above, assignment)
    }

    /// As much as the source has proved.
    fn keeps(&self) -> Keeps {
        self.keeps
    }

    fn shift(&self) -> Shift {
        self.shift.clone()
    }
}
