//! Subproblems that are solved outright: by enumeration, or for a count by variable elimination.

use bigdecimal::num_bigint::BigUint;

use super::Block;
use crate::bound::buckets::Elimination;
use crate::bound::enumerate;
use crate::model::{Cut, CutQuestion, Stop, Subproblem};

/// Nanoseconds for each edge that an elimination may take. It grows with the root of the nodes so far,
/// as a larger tree shows that branching is the dearer way.
const ELIMINATION_BUDGET: f64 = 20_000.0;

/// The heaviest cuts of a closed subproblem, for the count.
pub(super) struct Counted {
    pub weight: i64,
    pub count: BigUint,
}

pub(super) enum Leaf {
    /// Every cut that the pool needs has been offered, or is in the count.
    Solved(Option<Counted>),
    Stopped,
    /// No exhaustive method is cheap enough, so the subproblem needs a bound.
    TooLarge,
}

/// Solves `sub` if that is cheap enough. `enumerates` says whether enumeration is.
pub(super) fn solve(sub: &Subproblem, block: &Block, enumerates: bool, stop: &Stop) -> Leaf {
    if block.pool.sought() != CutQuestion::Count {
        return if enumerates { offer_all(sub, block, stop) } else { Leaf::TooLarge };
    }
    let nodes = super::nodes_bounded(std::slice::from_ref(block)) as f64;
    let mut budget = ELIMINATION_BUDGET * (sub.graph.edge_count() + 10) as f64 * nodes.sqrt();
    if enumerates {
        // Each tie costs an enumeration far more than the other cuts do.
        budget = budget.min(100.0 * enumerate::cost(sub.graph.vertices(), &sub.allowed));
    }
    match Elimination::of_graph(&sub.graph, &sub.allowed, true, budget) {
        Some(plan) => plan.run(stop).map_or(Leaf::Stopped, |eliminated| {
            counted(sub, block, eliminated.heaviest().map(|cut| (cut, eliminated.count)))
        }),
        None if enumerates => count_all(sub, block, stop),
        None => Leaf::TooLarge,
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

fn count_all(sub: &Subproblem, block: &Block, stop: &Stop) -> Leaf {
    let mut best = None::<(i64, Cut, u64)>;
    let mut take = |weight, cut| {
        match &mut best {
            Some((most, _, count)) if *most == weight => *count += 1,
            _ => best = Some((weight, cut, 1)),
        }
        weight
    };
    if !enumerate::visit(
        &sub.graph,
        &sub.allowed,
        block.pool.needed() - sub.constant,
        stop,
        &mut take,
    ) {
        return Leaf::Stopped;
    }
    counted(sub, block, best.map(|(_, cut, count)| (cut, count.into())))
}

/// `best` is one of the subproblem's heaviest allowed cuts, and their number.
fn counted(sub: &Subproblem, block: &Block, best: Option<(Cut, BigUint)>) -> Leaf {
    Leaf::Solved(best.map(|(cut, count)| {
        block.offer(sub.lift(&cut));
        Counted { weight: sub.constant + sub.graph.cut_weight(&cut), count }
    }))
}
