//! A bisection is a graph with one more row, which fixes the size of side 1.

use super::{Context, Halt, Lookup, Reformulation};
use crate::model::{Keeps, Problem, States};

pub(super) struct Bisection {
    /// Whether a cut and its complement are one answer, as they are unless other rows tell the sides apart.
    is_symmetric: bool,
    vertices: usize,
}

fn mirror(sides: &mut [i8]) {
    sides.iter_mut().for_each(|side| *side ^= 1);
}

impl Reformulation for Bisection {
    fn apply(above: &Problem, context: &mut Context) -> Result<Option<(Self, Problem)>, Halt> {
        if !context.bisection {
            return Ok(None);
        }
        let step = Self { is_symmetric: above.constraints.is_empty(), vertices: above.variables() };
        Ok(Some((step, above.clone().with_bisection()?)))
    }

    /// The row takes side 1 for the smaller.
    fn lower(&self, assignment: &States) -> States {
        let mut sides = assignment.binary().to_vec();
        if self.is_symmetric && 2 * sides.iter().filter(|&&side| side == 1).count() > sides.len() {
            mirror(&mut sides);
        }
        sides.into()
    }

    /// The first vertex is on side 0, as in any other cut of a graph.
    fn lift(&self, assignment: States) -> States {
        let mut sides = assignment.into_binary();
        if self.is_symmetric && sides.first() == Some(&1) {
            mirror(&mut sides);
        }
        sides.into()
    }

    fn lift_state(&self, vertex: usize, below: Lookup) -> Option<i64> {
        let first = if self.is_symmetric { below(0)? } else { 0 };
        Some(below(vertex)? ^ first)
    }

    fn keeps(&self) -> Keeps {
        Keeps::Order
    }

    /// With equal sides, the row allows the complement too.
    fn copies(&self) -> usize {
        let has_equal_sides = self.vertices > 0 && self.vertices.is_multiple_of(2);
        if self.is_symmetric && has_equal_sides { 2 } else { 1 }
    }
}
