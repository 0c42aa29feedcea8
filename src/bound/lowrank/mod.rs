//! The SDP bound with clique inequalities, on a low-rank factor X = VVᵀ.
//!
//! A round minimises the augmented Lagrangian for a few steps, updates the multipliers, and swaps
//! idle inequalities for violated ones. All of that only estimates the bound. Once the estimate is
//! below the goal, [`SlackMatrix`] tries to prove it; until that succeeds, rounds with a smaller
//! penalty polish the dual point. A subproblem that will not close soon is given up for branching.

mod barrier;
mod constrained;
mod deflation;
mod lagrangian;
mod lbfgs;
mod products;
mod repair;
mod schedule;
mod state;
mod tuning;

use super::separate::{Quota, Separator};
use super::slack::SlackMatrix;
use super::{Context, Cuts, Effort, Guide, Proved, Relaxation, Request, Verdict, Warm, sparse};
use crate::kernel::rows::product;
use crate::kernel::{Isa, Rows};
use crate::model::{Embedding, Graph, Rng, Stop};
use lagrangian::Lagrangian;
use lbfgs::Lbfgs;
use schedule::{Next, Schedule};
pub(crate) use state::State;
use tuning::*;

/// Beyond this the dense matrices cost more than any proof could repay, and the sparse SDP stands in.
pub(super) const MAX_VERTICES: usize = 2000;
/// Up to this size a proof takes milliseconds, so it can still be made after the stop signal.
/// Larger subproblems prove their bound every few rounds instead.
const QUICK_PROOF_VERTICES: usize = 400;
const ROUNDS_BETWEEN_PROOFS: usize = 8;
/// Above this size the search may well be stopped early, so the root's bound is worth polishing.
const POLISHED_ROOT_VERTICES: usize = 120;
/// A converged bound moved by less than this share over ten rounds, or ran out of rounds.
const SETTLED: f64 = 1e-4;
const MAX_ROUNDS_TO_CONVERGE: usize = 400;

pub(super) struct LowRank {
    factor: Rows,
    lagrangian: Lagrangian,
    optimiser: Lbfgs,
    separator: Separator,
    transposed: Rows,
    gram: Rows,
    certifiable: bool,
}

impl Relaxation for LowRank {
    fn bound(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
        let (graph, effort) = (&request.sub.graph, request.effort);
        let count = graph.vertices();
        let basic_only = effort == Effort::Converge
            && !self.separator.is_active()
            && count > QUICK_PROOF_VERTICES;
        if count > MAX_VERTICES && self.certifiable {
            return Verdict::default();
        } else if count > MAX_VERTICES || effort == Effort::Glance || basic_only {
            return sparse::bound(request, true, context);
        }
        let cold = self.start(request, context);
        let mut proved = None;
        if cold && count > QUICK_PROOF_VERTICES {
            // A bound to fall back on, should the run be stopped.
            proved = sparse::bound(&Request { effort: Effort::Glance, ..*request }, true, context)
                .proved;
        }
        if effort == Effort::Converge {
            self.converge(request, context, &mut proved);
        } else if let Some(closing) = self.try_to_close(request, context, cold, &mut proved) {
            return Verdict { proved: Some(closing), ..Verdict::default() };
        } else if cold && count > POLISHED_ROOT_VERTICES {
            self.polish(4, BARRIER, request.stop);
        }
        if effort != Effort::Close || request.stop.is_set() {
            self.prove_tightest(request, context, &mut proved);
        }
        Verdict {
            proved,
            estimate: Some(
                graph.total_weight() as f64 / 2.0
                    + self.lagrangian.scale * self.lagrangian.excess / 4.0,
            ),
            fixed: Vec::new(),
            guide: Some(self.guide()),
            warm: Some(Warm::LowRank(State::save(request.sub, &self.factor, &self.lagrangian))),
        }
    }
}

impl LowRank {
    pub fn new(cuts: Cuts, certifiable: bool) -> Self {
        let (factor, lagrangian, optimiser, transposed, gram) = Default::default();
        Self {
            factor,
            lagrangian,
            optimiser,
            separator: Separator::new(cuts),
            transposed,
            gram,
            certifiable,
        }
    }

    /// Takes over the warm state, or else solves the basic SDP from a random factor and returns true.
    fn start(&mut self, request: &Request, context: &mut dyn Context) -> bool {
        let count = request.sub.graph.vertices();
        self.lagrangian.load(&request.sub.graph);
        let cold = if let Some(Warm::LowRank(state)) = request.warm {
            self.factor = state.restore(request.sub, &mut self.lagrangian, context.rng());
            false
        } else {
            // A converged bound has many more inequalities, and so a higher rank, than one in a search.
            let thorough = request.effort == Effort::Converge && self.separator.is_active();
            self.factor.reset(count, rank(count, thorough));
            state::perturb(&mut self.factor, 1.0, context.rng());
            true
        };
        self.optimiser.reset(&self.factor);
        self.lagrangian.refresh(&self.factor);
        if cold {
            // The preconditioner is renewed between rounds, and is poor at first.
            [3, 10, 20].into_iter().for_each(|steps| self.round(PENALTY, steps, request.stop));
            context.round(&self.embedding());
        }
        cold
    }

    fn round(&mut self, penalty: f32, steps: usize, stop: &Stop) {
        self.lagrangian.set_penalty(&self.factor, penalty);
        self.optimiser.minimise(&mut self.lagrangian, &mut self.factor, steps, stop);
        self.lagrangian.update_multipliers(&self.factor);
    }

    /// Roughly the nanoseconds that a round of this many steps takes, with its share of everything else.
    fn cost(&self, steps: usize) -> f64 {
        let (count, cliques) = (self.factor.count() as f64, self.lagrangian.cliques.len() as f64);
        (steps + 6) as f64
            * self.factor.stride() as f64
            * (0.22 * cliques + count * (0.012 * count + 0.8))
    }

    /// Rounds that give up a little of the bound to bring the dual point inside the cone.
    fn polish(&mut self, rounds: usize, barrier: f32, stop: &Stop) {
        for _ in (0..rounds).take_while(|_| !stop.is_set()) {
            self.lagrangian.update_barrier(&self.factor, barrier, f32::MAX);
            self.round(POLISH_PENALTY, POLISH_STEPS, stop);
        }
    }

    fn separate(&mut self, violation: f32, rng: &mut Rng) {
        if !self.separator.is_active() {
            return;
        }
        self.lagrangian.drop_inactive();
        self.update_gram();
        let count = self.factor.count() as f64;
        let searches = SEARCHES * count * (count / 100.0).clamp(1.0, 4.0).powf(SEARCHES_BY_SIZE);
        let quota = Quota {
            searches: searches as usize,
            keep: (NEW_CLIQUES * count) as usize,
            violation,
            threads: 1,
        };
        let Lagrangian { cliques, multipliers, .. } = &mut self.lagrangian;
        let found = self.separator.separate(&self.gram, cliques, quota, rng);
        cliques.extend(found);
        multipliers.resize(cliques.len(), 0.0);
    }

    fn update_gram(&mut self) {
        self.transposed.transpose_from(&self.factor);
        self.gram.reset(self.factor.count(), self.factor.count());
        product(Isa::current(), &self.factor, &self.transposed, &mut self.gram);
    }

    /// Runs rounds until the goal is proved or looks out of reach.
    fn try_to_close(
        &mut self,
        request: &Request,
        context: &mut dyn Context,
        cold: bool,
        proved: &mut Option<Proved>,
    ) -> Option<Proved> {
        let (graph, stop, scale) = (&request.sub.graph, request.stop, self.lagrangian.scale);
        let (total, known) = (graph.total_weight(), graph.cut_weight(&context.incumbent()));
        let mut schedule = Schedule::new(graph.vertices(), cold);
        if cold && !stop.is_set() {
            self.separate(VIOLATION, context.rng());
        }
        for rounds in (1usize..).take_while(|_| !stop.is_set()) {
            if schedule.wants_barrier() {
                let room = 4.0 * (context.goal() - known).max(1) as f64 / scale;
                self.lagrangian.update_barrier(
                    &self.factor,
                    BARRIER,
                    (BARRIER_BUDGET * room) as f32,
                );
            }
            let (penalty, steps) = schedule.round();
            self.round(penalty, steps, stop);
            context.spend(self.cost(steps));
            if cold && rounds.is_multiple_of(ROUNDS_BETWEEN_PROOFS) {
                context.round(&self.embedding());
                if graph.vertices() > QUICK_PROOF_VERTICES {
                    self.prove_tightest(request, context, proved);
                }
            }
            let goal = context.goal();
            let gap = self.lagrangian.excess
                - (4 * i128::from(goal) - 2 * i128::from(total)) as f64 / scale;
            log::trace!(
                "SDP on {} vertices: gap {gap:.4}, {} cliques",
                graph.vertices(),
                self.lagrangian.cliques.len()
            );
            if let Some(closing) = self.prove_below(graph, goal, -gap) {
                return Some(closing);
            }
            match schedule.next(gap) {
                Next::Separate if !stop.is_set() => self.separate(VIOLATION, context.rng()),
                Next::Polish => {}
                _ => break,
            }
        }
        None
    }

    /// Runs rounds until the estimate settles, and then makes the dual point feasible.
    fn converge(
        &mut self,
        request: &Request,
        context: &mut dyn Context,
        proved: &mut Option<Proved>,
    ) {
        let (stop, mut history) = (request.stop, Vec::<f64>::new());
        if !self.separator.is_active() {
            return [60, 60].into_iter().for_each(|steps| self.round(PENALTY, steps, stop));
        }
        while !stop.is_set() && history.len() < MAX_ROUNDS_TO_CONVERGE {
            self.separate(FINE_VIOLATION, context.rng());
            self.polish(1, BARRIER / 4.0, stop);
            self.round(PENALTY, FIRST_STEPS, stop);
            let excess = self.lagrangian.excess;
            if history.iter().rev().nth(9).is_some_and(|old| old - excess < SETTLED * excess.abs())
            {
                break;
            }
            history.push(excess);
            if history.len().is_multiple_of(ROUNDS_BETWEEN_PROOFS) {
                self.prove_tightest(request, context, proved);
            }
        }
        for halvings in 0..6 {
            self.polish(12, BARRIER / f32::from(1u8 << halvings), stop);
            self.prove_tightest(request, context, proved);
        }
    }

    /// The dual diagonal, in units of weight.
    fn diagonal(&self) -> Vec<f64> {
        self.lagrangian
            .diagonal
            .iter()
            .map(|&entry| f64::from(entry) * self.lagrangian.scale)
            .collect()
    }

    fn slack_matrix(&self, graph: &Graph, slack: f64) -> SlackMatrix {
        let Lagrangian { cliques, multipliers, scale, .. } = &self.lagrangian;
        let multipliers = multipliers.iter().map(|&lambda| 2.0 * f64::from(lambda) * scale);
        SlackMatrix::new(
            graph,
            cliques.iter().copied().zip(multipliers),
            None,
            self.diagonal(),
            slack * scale,
        )
    }

    fn prove_below(&mut self, graph: &Graph, goal: i64, slack: f64) -> Option<Proved> {
        let promising =
            slack > 0.0 && self.lagrangian.looks_definite(slack as f32 / graph.vertices() as f32);
        promising.then(|| self.slack_matrix(graph, slack).prove_below(goal))?
    }

    /// Proves the best bound that the present multipliers give, and keeps it if it is the tightest yet.
    fn prove_tightest(
        &self,
        request: &Request,
        context: &mut dyn Context,
        proved: &mut Option<Proved>,
    ) {
        let (graph, never) = (&request.sub.graph, Stop::default());
        let stop = if graph.vertices() <= QUICK_PROOF_VERTICES { &never } else { request.stop };
        if !stop.is_set() {
            let guess = graph.vertices() as f64
                * if request.effort == Effort::Converge { 1e-4 } else { 1e-2 };
            let found = self.slack_matrix(graph, guess).prove_tightest(2, stop);
            *proved = Proved::tighter(proved.take(), found);
            proved.iter().for_each(|proved| context.report(proved));
        }
    }

    fn embedding(&self) -> Embedding {
        Embedding { rank: self.factor.stride(), coordinates: self.factor.values().to_vec() }
    }

    fn guide(&mut self) -> Guide {
        let mut duals = self.diagonal();
        if self.separator.is_active() {
            self.update_gram();
            let Lagrangian { cliques, multipliers, scale, .. } = &self.lagrangian;
            for (clique, &lambda) in cliques.iter().zip(multipliers) {
                let share = BRANCH_BY_CLIQUES * f64::from(lambda) * scale;
                clique.literals().for_each(|literal| duals[literal.vertex()] += share);
            }
            for (v, dual) in duals.iter_mut().enumerate() {
                *dual *= f64::from(self.gram.row(v).iter().map(|x| x * x).sum::<f32>())
                    .powf(BRANCH_BY_FOLLOWERS);
            }
        }
        Guide::Semidefinite { duals, embedding: self.embedding() }
    }
}
