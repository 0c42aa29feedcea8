//! A problem on its way to the search and back: mapped to a graph, reduced, and split into blocks.

use super::{Options, Outcome, Status, bisection};
use crate::model::{Graph, Mapping, Problem, Stop, StopReason, Value};
use crate::presolve::{self, Presolved};
use crate::search::{Block, Settings, Tally};

/// The share of a time limit that presolve may take.
const PRESOLVE_SHARE: f64 = 0.2;

pub(super) struct Instance<'a> {
    pub problem: &'a Problem,
    pub mapping: Mapping,
    pub presolved: Presolved,
    pub blocks: Vec<Block>,
    /// The weight that the reward for balance adds to every bisection.
    added: i64,
    /// The user's own start, which presolve may have put out of the blocks' reach.
    initial: Option<Vec<i8>>,
}

impl<'a> Instance<'a> {
    pub fn new(
        problem: &'a Problem,
        options: &Options,
        settings: &Settings,
        mapped: (Mapping, Graph),
        stop: &Stop,
    ) -> Self {
        let (mapping, graph) = mapped;
        let (graph, added) =
            if options.bisection { bisection::reward_balance(graph) } else { (graph, 0) };
        let reduced = if settings.reduce {
            let reduced = presolve::presolve(
                &graph,
                &stop.child(stop.remaining().map(|left| left.mul_f64(PRESOLVE_SHARE))),
            );
            log::debug!("{}", reduced.0.summary());
            reduced
        } else {
            presolve::unreduced(&graph)
        };
        Self { added, ..Self::from_reduced(problem, options, mapping, reduced) }
    }

    pub fn from_reduced(
        problem: &'a Problem,
        options: &Options,
        mapping: Mapping,
        reduced: (Presolved, Vec<Graph>),
    ) -> Self {
        let (presolved, graphs) = reduced;
        let blocks: Vec<Block> =
            graphs.into_iter().map(|graph| Block::new(graph, options.bisection)).collect();
        if let Some(initial) = &options.initial {
            blocks
                .iter()
                .zip(presolved.restrict(&mapping.cut(initial)))
                .for_each(|(block, cut)| block.offer(cut));
        }
        Self { problem, mapping, presolved, blocks, added: 0, initial: options.initial.clone() }
    }

    /// The incumbents' objective, exact unless coefficients were rounded, and the bound.
    pub fn objectives(&self, tally: Tally) -> (Value, Value) {
        let weight = |total| self.presolved.weight(total) - self.added;
        (self.mapping.objective(weight(tally.weight)), self.mapping.bound(weight(tally.ceiling)))
    }

    /// How far, in the blocks' weights, the bound may lie from `value` at a relative gap of `gap`.
    pub fn allowance(&self, value: &Value, gap: f64) -> i64 {
        let spare = gap * value.to_f64().abs() - self.mapping.tolerance().to_f64() * (1.0 + gap);
        (2.0 * spare / self.mapping.unit().abs()) as i64
    }

    /// The best assignment known, and its exact value.
    pub fn best(&self) -> (Vec<i8>, Value) {
        let found =
            self.mapping.assignment(&self.presolved.lift(self.blocks.iter().map(Block::incumbent)));
        let value = self.problem.value_at(&found);
        let initial =
            self.initial.clone().map(|initial| (self.problem.value_at(&initial), initial));
        match initial {
            Some((own, initial))
                if own != value && (own > value) == (self.mapping.unit() > 0.0) =>
            {
                (initial, own)
            }
            _ => (found, value),
        }
    }

    pub fn outcome(&self, tally: Tally, reason: Option<StopReason>, seconds: f64) -> Outcome {
        let ((assignment, value), (_, bound)) = (self.best(), self.objectives(tally));
        let tolerance = self.mapping.tolerance();
        // The claim rests on the recomputed value, not on the search's own accounts.
        let optimal = (&bound.0 - &value.0).abs() <= tolerance.0;
        assert!(optimal || tally.ceiling > tally.weight, "the lifted assignment lost weight");
        assert!(
            bound == value || (bound > value) == (self.mapping.unit() > 0.0),
            "the bound is beaten"
        );
        Outcome {
            status: if optimal { Status::Optimal } else { Status::Feasible },
            sense: self.problem.sense(),
            gap: if optimal { 0.0 } else { value.gap_to(&bound) },
            value,
            bound,
            tolerance,
            nodes: tally.nodes,
            seconds,
            stopped_by: reason.filter(|_| !optimal),
            assignment,
            write_errors: Vec::new(),
        }
    }
}
