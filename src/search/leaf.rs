//! Subproblems that are solved outright: by enumeration, or for a count by variable elimination.

use bigdecimal::Zero;

use super::Block;
use super::ties::{TieGatherer, Ties};
use crate::bound::buckets::Elimination;
use crate::bound::enumerate;
use crate::model::{Cut, CutQuestion, Stop, Subproblem};

/// Nanoseconds for each edge that an elimination may take. It grows with the root of the nodes so far,
/// as a larger tree shows that branching is the dearer way.
const ELIMINATION_BUDGET: f64 = 20_000.0;

pub(super) enum Leaf {
    /// Every cut that the pool needs has been offered, or is in the count.
    Solved(Option<Ties>),
    Stopped,
    /// No exhaustive method is cheap enough, so the subproblem needs a bound.
    TooLarge,
}

/// Solves `sub` if that is cheap enough. `enumerates` says whether enumeration is.
pub(super) fn solve(
    sub: &Subproblem,
    block: &Block,
    enumerates: bool,
    keeps_optima: bool,
    stop: &Stop,
) -> Leaf {
    if block.pool.sought() != CutQuestion::Count {
        return if enumerates { offer_all(sub, block, stop) } else { Leaf::TooLarge };
    }
    let nodes = super::nodes_bounded(std::slice::from_ref(block)) as f64;
    let mut budget = ELIMINATION_BUDGET * (sub.graph.edge_count() + 10) as f64 * nodes.sqrt();
    if enumerates {
        // Each tie costs an enumeration far more than the other cuts do.
        budget = budget.min(100.0 * enumerate::cost(sub.graph.vertices(), &sub.allowed));
    }
    let ties = match Elimination::of_graph(&sub.graph, &sub.allowed, true, budget) {
        Some(plan) => eliminate(&plan, sub, block, keeps_optima, stop),
        None if enumerates => count_all(sub, block, keeps_optima, stop),
        None => return Leaf::TooLarge,
    };
    match ties {
        Some(ties) if ties.count.is_zero() => Leaf::Solved(None),
        Some(ties) => {
            lifted(ties, sub, stop).map_or(Leaf::Stopped, |ties| Leaf::Solved(Some(ties)))
        }
        None => Leaf::Stopped,
    }
}

fn offer_all(sub: &Subproblem, block: &Block, stop: &Stop) -> Leaf {
    let needed = || block.pool.needed() - sub.constant;
    let mut take = |_, cut: Cut| {
        block.offer(sub.lift(&cut));
        needed()
    };
    if enumerate::visit(&sub.graph, &sub.allowed, needed(), stop, &mut take) {
        Leaf::Solved(None)
    } else {
        Leaf::Stopped
    }
}

/// Offers one of the subproblem's heaviest allowed cuts, and counts them. `None` if `stop` fires first.
fn eliminate(
    plan: &Elimination,
    sub: &Subproblem,
    block: &Block,
    keeps_optima: bool,
    stop: &Stop,
) -> Option<Ties> {
    let eliminated = plan.run(stop)?;
    eliminated.heaviest().into_iter().for_each(|cut| block.offer(sub.lift(&cut)));
    let is_needed = eliminated.best >= Some(block.pool.needed() - sub.constant);
    Ties::of(eliminated, keeps_optima && is_needed, stop)
}

/// The same by enumeration, which passes over the cuts that the pool does not need.
fn count_all(sub: &Subproblem, block: &Block, keeps_optima: bool, stop: &Stop) -> Option<Ties> {
    let mut gatherer = TieGatherer::new(keeps_optima, stop);
    let mut take = |weight, cut: Cut| {
        if gatherer.take(weight, &|| cut.clone()) {
            block.offer(sub.lift(&cut));
        }
        weight
    };
    let needed = block.pool.needed() - sub.constant;
    enumerate::visit(&sub.graph, &sub.allowed, needed, stop, &mut take).then_some(())?;
    gatherer.finish(sub.graph.vertices())
}

/// A subproblem's ties as cuts of its block.
fn lifted(ties: Ties, sub: &Subproblem, stop: &Stop) -> Option<Ties> {
    let optima = match ties.optima {
        Some(optima) => Some(optima.expanded(&sub.place, stop)?),
        None => None,
    };
    Some(Ties { weight: sub.constant + ties.weight, count: ties.count, optima })
}
