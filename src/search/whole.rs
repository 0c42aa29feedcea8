//! Exact methods that take on a whole block, beside its tree: elimination, packing and clause learning.
//!
//! Each suits few problems, and is then far quicker than the tree. Which is quicker cannot be told beforehand, so
//! they get work in proportion to the bounds'. Whichever ends first solves the block.

use super::{Block, Settings};
use crate::bound::BoundKind;
use crate::bound::buckets::Elimination;
use crate::bound::learning::{Finding, Learner};
use crate::bound::packing::Packing;
use crate::model::{CutQuestion, Stop};
use crate::proof::BlockProof;

/// The first turn comes after this many nanoseconds of bounds for each edge and each coefficient of a row.
const FIRST_TURN: f64 = 100.0;
/// Elimination is planned after this many.
const PLANNING: f64 = 10_000.0;
/// Packing gets this multiple of the bounds' work where this share of the pairs conflict.
const PACKING_SHARE: f64 = 4.0;
const DENSE_CONFLICTS: f64 = 0.2;
/// Clause learning gets this multiple where at most this share of the vertices have a cost, as in a makespan.
const LEARNING_SHARE: f64 = 2.0;
const FEW_COSTS: f64 = 0.2;
/// On any other block it only looks for a first cut, with this multiple.
const FEASIBILITY_SHARE: f64 = 0.2;
/// It ends for good after this many nanoseconds, which keeps its clauses within memory.
const MAX_LEARNING: u64 = 60_000_000_000;

/// What the methods of one block keep between their turns.
#[derive(Default)]
pub(super) struct Turns {
    /// The bounds' work at which the next turn is due, and the next plan of an elimination.
    next: f64,
    next_plan: f64,
    learner: Option<Box<Learner>>,
}

fn pack(block: &Block, work: f64, stop: &Stop) -> Option<BlockProof> {
    let packing = Packing::new(block.graph(), block.allowed())
        .filter(|it| it.density() >= DENSE_CONFLICTS)?;
    let mut take = |cut| {
        block.offer(cut);
        block.pool.needed()
    };
    let is_done = packing.search(block.pool.needed(), PACKING_SHARE * work, stop, &mut take);
    is_done.then(|| BlockProof::Packing { ceiling: block.pool.needed() - 1 })
}

impl Turns {
    /// Takes a turn if one is due, which is whenever the bounds' work has doubled. If it returns a proof, the block's
    /// pool has been offered every cut that it needs.
    pub fn take(&mut self, block: &Block, settings: &Settings, stop: &Stop) -> Option<BlockProof> {
        let (work, sought) = (block.spent().work as f64, block.pool.sought());
        // A count eliminates its subproblems instead, and the certificate of a list has every cut in its tree.
        let is_wanted =
            settings.presolves && settings.bound == BoundKind::Auto && sought != CutQuestion::Count;
        if !is_wanted || work < self.next {
            return None;
        }
        let size = (block.graph().edge_count() + block.allowed().coefficients()) as f64;
        self.next = (2.0 * work).max(FIRST_TURN * size);
        if work < FIRST_TURN * size {
            return None;
        } else if work >= self.next_plan.max(PLANNING * size)
            && let Some(proof) = self.eliminate(block, work, stop)
        {
            return Some(proof);
        } else if sought != CutQuestion::One || block.allowed().is_all() {
            return None;
        }
        pack(block, work, stop).or_else(|| self.learn(block, settings, work, stop))
    }

    /// Its cost is known, so it runs once the bounds have taken as long as it will.
    fn eliminate(&mut self, block: &Block, work: f64, stop: &Stop) -> Option<BlockProof> {
        let plan = Elimination::of_graph(block.graph(), block.allowed(), false, f64::INFINITY);
        self.next_plan = plan.as_ref().map_or(f64::INFINITY, Elimination::cost);
        let plan = plan.filter(|plan| plan.cost() <= work)?;
        let mut take = |_, cut| {
            block.offer(cut);
            block.pool.needed()
        };
        let is_done = plan.run(stop)?.visit(block.pool.needed(), stop, &mut take);
        is_done.then(|| BlockProof::Elimination(plan.order()))
    }

    fn learn(
        &mut self,
        block: &Block,
        settings: &Settings,
        work: f64,
        stop: &Stop,
    ) -> Option<BlockProof> {
        let (graph, allowed) = (block.graph(), block.allowed());
        let has_few_costs = graph.edge_count() == graph.degree(0)
            && graph.edge_count() as f64 <= FEW_COSTS * graph.vertices() as f64;
        let is_wanted = || has_few_costs || block.pool.is_empty();
        if !is_wanted() || !allowed.quadratic_rows.is_empty() {
            self.learner = None;
            return None;
        }
        let learner = self
            .learner
            .get_or_insert_with(|| Learner::new(graph, allowed, settings.certify).into());
        let share = if has_few_costs { LEARNING_SHARE } else { FEASIBILITY_SHARE };
        let limit = ((share * work) as u64).min(MAX_LEARNING);
        while is_wanted() && learner.work() < limit {
            let needed = block.pool.needed();
            match learner.search(needed, limit, stop) {
                Finding::Cut(cut) => block.offer(cut),
                Finding::Undecided => break,
                Finding::Refuted => {
                    let clauses = self.learner.take()?.proof.unwrap_or_default();
                    return Some(BlockProof::Clauses { ceiling: needed - 1, clauses });
                }
            }
        }
        None
    }
}
