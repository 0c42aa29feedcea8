//! A partition is the same however its parts are numbered, so only some numberings are kept.
//!
//! For one optimum it is enough to hold one vertex in part 0, and the search's own symmetries do the rest. For
//! lists and counts the parts must come in the order of their first vertices, which leaves each partition once.

use std::cmp::Reverse;

use super::{Context, Halt, Reformulation};
use crate::model::{Case, Constraint, Domain, Keeps, Problem, Product, States, Total};
use crate::system::memory;

/// A case in a row, here and in the steps below.
const BYTES_PER_CASE: usize = 300;

pub(super) struct AlikeParts {
    /// The vertex that is held in part 0, unless the parts are in order.
    anchor: Option<usize>,
    is_narrow_above: bool,
    is_narrow_below: bool,
}

impl Reformulation for AlikeParts {
    fn apply(above: &Problem, context: &mut Context) -> Result<Option<(Self, Problem)>, Halt> {
        let Some((count, _)) = above.alike_parts() else { return Ok(None) };
        let Some(heaviest) = heaviest_vertex(above) else { return Ok(None) };
        let (mut below, vertices) = (above.clone(), above.variables());
        // No partition has more parts than vertices.
        let count = count.min(vertices);
        let anchor = (context.needs == Keeps::Optimum).then_some(heaviest);
        let cases = |vertex: usize| match anchor {
            Some(anchor) if vertex == anchor => 1,
            Some(_) => count,
            None => count.min(vertex + 1),
        };
        below.domains = Some((0..vertices).map(|vertex| Domain::Category(cases(vertex))).collect());
        below.distinguish_parts();
        if anchor.is_none() {
            let terms = (vertices * vertices / 2).saturating_mul(count.saturating_sub(2));
            memory::require(terms.saturating_mul(BYTES_PER_CASE), || {
                format!("listing or counting the ways to put {vertices} vertices in {count} parts")
            })?;
            for vertex in 0..vertices {
                below.constraints.extend((2..cases(vertex)).map(|part| follows(vertex, part)));
            }
        }
        let (is_narrow_above, is_narrow_below) = (above.is_narrow(), below.is_narrow());
        Ok(Some((Self { anchor, is_narrow_above, is_narrow_below }, below)))
    }

    fn lower(&self, assignment: &States) -> States {
        let ordered = assignment.in_order_of_appearance();
        let first = self.anchor.map_or(0, |anchor| ordered.view().state(anchor));
        let swapped = ordered.view().states().map(|part| match part {
            0 => first,
            _ if part == first => 0,
            _ => part,
        });
        States::new(self.is_narrow_below, swapped)
    }

    /// For a count the parts are in this order already, so the default `lift_state` agrees.
    fn lift(&self, assignment: States) -> States {
        States::new(self.is_narrow_above, assignment.in_order_of_appearance().view().states())
    }

    fn keeps(&self) -> Keeps {
        if self.anchor.is_some() { Keeps::Optimum } else { Keeps::Order }
    }
}

/// The first vertex with the largest sum of its edges' sizes.
fn heaviest_vertex(graph: &Problem) -> Option<usize> {
    let mut sizes: Vec<Total> = (0..graph.variables()).map(|_| Total::default()).collect();
    for term in &graph.terms {
        [term.i, term.j]
            .into_iter()
            .for_each(|end| sizes[end as usize].add(term.coefficient.abs()));
    }
    let ranked =
        sizes.into_iter().enumerate().map(|(vertex, size)| (Reverse(size.value()), vertex));
    ranked.min().map(|best| best.1)
}

/// The row which says that `vertex` is in `part` only if an earlier vertex is in the part before.
fn follows(vertex: usize, part: usize) -> Constraint {
    let case = |vertex: usize, part: usize, coefficient: i64| {
        Product::of_case(Case { variable: vertex as u32, state: part as i64 }, coefficient.into())
    };
    let mut row = Constraint::new(None, Vec::new(), None, Some(0.into()));
    row.products.push(case(vertex, part, 1));
    row.products.extend((part - 1..vertex).map(|earlier| case(earlier, part - 1, -1)));
    row
}
