//! The SDP bound with clique inequalities, on a low-rank factor X = VVᵀ.
//!
//! A round minimises the augmented Lagrangian for a few steps, updates the multipliers, and swaps
//! idle inequalities for violated ones. All of that only estimates the bound. Once the estimate is
//! below the goal, [`SlackMatrix`] tries to prove it; until that succeeds, rounds with a smaller
//! penalty polish the dual point. A subproblem that will not close soon is given up for branching.

mod barrier;
pub(super) mod basic;
mod constrained;
mod deflation;
mod inherit;
mod lagrangian;
mod local;
mod penalty;
mod projection;
mod proving;
mod repair;
mod rlt;
mod rounds;
mod schedule;
mod state;
mod tuning;

use crate::bound::dual::slack::SlackMatrix;
use crate::bound::inequalities::separate::{Quota, Separator};
use crate::bound::numerics::lbfgs::Lbfgs;
use crate::bound::{Context, Cuts, Effort, Guide, Proved, Relaxation, Request, Verdict, Warm};
use crate::kernel::matrix::multiply;
use crate::kernel::{Isa, Matrix};
use crate::model::{Embedding, Graph, Rng, Stop};
use crate::system::threads::with_helper;
use deflation::Deflation;
use lagrangian::{Helped, Lagrangian};
use schedule::{Hunt, Stretch};
pub(crate) use state::LowRankState;
use tuning::*;

/// Beyond this the dense matrices cost more than any proof could repay, and the SDP is kept sparse.
pub(super) const MAX_VERTICES: usize = 2000;
/// Up to this size a proof takes milliseconds, so it can still be made after the stop signal.
/// Larger subproblems prove their bound every few rounds instead.
const QUICK_PROOF_VERTICES: usize = 400;
/// Above this size the search may well be stopped early, so the root's bound is worth polishing.
const POLISHED_ROOT_VERTICES: usize = 120;

/// Nanoseconds, for each cube of the size, of the steps that cannot be interrupted: an eigendecomposition, and the
/// start of a subproblem with one equation for each vertex, or with none.
const EIGEN_COST: f64 = 0.3;
const FACE_COST: f64 = 1.0;
const START_COST: f64 = 0.03;

/// Whether a step with this cost for each cube of the size may begin. On a small subproblem any may.
fn has_time(vertices: usize, cost: f64, stop: &Stop) -> bool {
    vertices <= QUICK_PROOF_VERTICES || stop.has_time_for(cost * (vertices as f64).powi(3))
}

/// The bytes of the dense matrices for a subproblem of this size.
pub(super) fn memory(vertices: usize) -> usize {
    if vertices <= MAX_VERTICES { 60 * vertices * vertices } else { 0 }
}

/// Roughly the time that cuts need to improve the bound of a graph of this size.
pub(crate) fn seconds_for_cuts(vertices: usize) -> f64 {
    match vertices {
        0..=MAX_VERTICES => 6e-6 * vertices.pow(2) as f64,
        _ if vertices <= local::MAX_VERTICES => 5e-3 * vertices as f64,
        _ => f64::INFINITY,
    }
}

pub(super) struct LowRank {
    factor: Matrix,
    lagrangian: Lagrangian,
    optimiser: Lbfgs,
    separator: Separator,
    transposed: Matrix,
    gram: Matrix,
    certifiable: bool,
    /// The threads that the present subproblem may use.
    threads: usize,
}

impl Relaxation for LowRank {
    fn bound(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
        let (graph, effort) = (&request.sub.graph, request.effort);
        let (count, is_free) = (graph.vertices(), request.sub.allowed.is_all());
        let has_cuts = self.separator.is_active() && effort != Effort::QuickBound;
        let is_basic = effort == Effort::QuickBound
            || (effort == Effort::Converge && !has_cuts && count > QUICK_PROOF_VERTICES);
        if (is_free && is_basic) || (count > MAX_VERTICES && !has_cuts) {
            return basic::bound(request, self.certifiable, context);
        } else if count > MAX_VERTICES {
            return local::bound(request, &mut self.separator, self.certifiable, context);
        }
        let is_sparse = count > LOCAL_VERTICES && graph.edge_count() < LOCAL_EDGES * count;
        if !(is_free && has_cuts && is_sparse && request.warm.is_none()) {
            return self.bound_densely(request, None, context);
        }
        let local = local::bound(request, &mut self.separator, self.certifiable, context);
        let is_closed = effort != Effort::Converge
            && local.proved.as_ref().is_some_and(|proved| proved.ceiling < context.goal());
        if is_closed || request.stop.is_set() {
            return local;
        }
        let request = Request { warm: local.warm.as_ref(), ..*request };
        self.bound_densely(&request, local.proved, context)
    }
}

impl LowRank {
    /// `proved` is a bound that the subproblem has already.
    fn bound_densely(
        &mut self,
        request: &Request,
        mut proved: Option<Proved>,
        context: &mut dyn Context,
    ) -> Verdict {
        let (graph, effort) = (&request.sub.graph, request.effort);
        let (count, is_free) = (graph.vertices(), request.sub.allowed.is_all());
        let equations = request.sub.allowed.rows.iter().filter(|row| row.is_equation()).count();
        let cost = START_COST + FACE_COST * equations.min(count) as f64 / count as f64;
        if !has_time(count, cost, request.stop) {
            return Verdict { proved, ..Verdict::default() };
        }
        if effort == Effort::Converge && self.separator.is_active() && request.warm.is_none() {
            // Whatever becomes of the rounds with cuts, the result is no worse than without them.
            proved = Self::new(Cuts::None, self.certifiable).bound(request, context).proved;
        }
        // A large subproblem with rows has no other bound to fall back on, so its first proof must get time.
        let turn =
            request.stop.share(if is_free || count <= QUICK_PROOF_VERTICES { 1.0 } else { 0.5 });
        let cold = self.start(&Request { stop: &turn, ..*request }, context);
        let basic = (cold && is_free && request.warm.is_none())
            .then(|| (self.lagrangian.estimate(graph), self.lagrangian.dual_diagonal()));
        if cold && count > QUICK_PROOF_VERTICES && !is_free {
            self.prove_tightest(request, context, &mut proved);
        } else if cold && count > QUICK_PROOF_VERTICES && proved.is_none() {
            // A bound to fall back on, should the run be stopped.
            let glance = Request { effort: Effort::QuickBound, ..*request };
            proved = basic::bound(&glance, self.certifiable, context).proved;
        }
        if effort == Effort::Converge {
            self.converge(request, context, &mut proved);
        } else if let Some(closing) = self.try_to_close(request, context, cold, &mut proved) {
            return Verdict { proved: Some(closing), ..Verdict::default() };
        } else if effort == Effort::Tighten || (cold && count > POLISHED_ROOT_VERTICES) {
            self.polish(PARTING_POLISHES, BARRIER, request.stop);
        }
        let mut fixed = Vec::new();
        if (!is_free || context.keeps_ties())
            && matches!(effort, Effort::Close | Effort::CloseOrBound | Effort::Tighten)
            && !request.stop.is_set()
            && let Some((found, collapses)) = self.fix(graph, context.needed())
        {
            (proved, fixed) = (Some(found), collapses);
        } else if effort != Effort::Close || request.stop.is_set() {
            self.prove_tightest(request, context, &mut proved);
            if let Some((estimate, diagonal)) = basic
                && proved.as_ref().is_none_or(|proved| proved.ceiling as f64 > estimate)
            {
                let guess = 1e-3 * count as f64 * self.lagrangian.scale;
                let matrix = SlackMatrix::new(graph, std::iter::empty(), None, diagonal, guess);
                proved = Proved::tighter(proved, matrix.prove_tightest(2, request.stop));
            }
        }
        Verdict {
            proved,
            estimate: Some(self.lagrangian.estimate(graph)),
            fixed,
            guide: Some(self.guide()),
            warm: Some(Warm::LowRank(self.lagrangian.save(request.sub, &self.factor))),
        }
    }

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
            threads: 1,
        }
    }

    /// Takes over the warm state, or else solves the basic SDP from a random factor. Returns whether
    /// the subproblem is cold: no dense bound has come before it.
    fn start(&mut self, request: &Request, context: &mut dyn Context) -> bool {
        let count = request.sub.graph.vertices();
        self.lagrangian.load(request.sub);
        self.enlist(context);
        let mut is_head_start = false;
        let cold = if let Some(Warm::LowRank(state)) = request.warm {
            let columns = if state.dense.is_none() { rank(count, false) } else { 0 };
            let inheritance = state::Inheritance::new(state, request.sub);
            self.factor = inheritance.factor(columns, context.rng());
            self.lagrangian.inherit(&inheritance);
            is_head_start = state.dense.is_none();
            false
        } else {
            // A converged bound has many more inequalities, and so a higher rank, than one in a search.
            let thorough = request.effort == Effort::Converge && self.separator.is_active();
            self.factor.reset(count, rank(count, thorough));
            state::perturb(&mut self.factor, 1.0, context.rng());
            if let Some(constrained) = &self.lagrangian.constrained {
                constrained.centre(&mut self.factor);
                state::perturb(&mut self.factor, 0.0, context.rng());
            }
            true
        };
        self.begin();
        if cold {
            self.solve_basic(request.stop);
            if self.lagrangian.constrained.is_some() {
                (0..COLD_ROW_ROUNDS).for_each(|_| self.round(PENALTY, FIRST_STEPS, request.stop));
            } else {
                self.deflate(&request.sub.graph, request.stop);
            }
            if self.lagrangian.is_all_stiff(&request.sub.graph) {
                // No costs lie under the stiff part, so that is the problem itself, as with a large clique.
                self.lagrangian.load(request.sub);
                self.begin();
                self.solve_basic(request.stop);
            }
            context.round(&self.embedding());
        }
        cold || is_head_start
    }

    /// Starts the optimiser afresh from the present factor.
    fn begin(&mut self) {
        self.optimiser.reset(&self.factor, self.stretch().memory(), TOLERATED_RISE);
        self.lagrangian.begin(&self.factor);
    }

    fn solve_basic(&mut self, stop: &Stop) {
        // The preconditioner is renewed between rounds, and is poor at first.
        [3, 6].into_iter().for_each(|steps| self.round(PENALTY, steps, stop));
        // The first cuts need no accurate solution, but rows and the search for stiffness do.
        let is_plain = self.lagrangian.constrained.is_none() && !self.may_be_stiff();
        if !(is_plain && self.separator.is_active()) {
            [7, 20].into_iter().for_each(|steps| self.round(PENALTY, steps, stop));
        }
    }

    fn may_be_stiff(&self) -> bool {
        let diagonal = &self.lagrangian.diagonal;
        diagonal.iter().sum::<f32>() <= SUSPECT_DUAL * diagonal.len() as f32
    }

    /// Takes the stiff part off the weights, if they have one, and solves the basic SDP again.
    fn deflate(&mut self, graph: &Graph, stop: &Stop) {
        if !self.may_be_stiff() {
            return;
        }
        let may_go_on = |_: &usize| !stop.is_set() && has_time(graph.vertices(), EIGEN_COST, stop);
        for _ in (0..MAX_DEFLATIONS).take_while(may_go_on) {
            let (mut deflation, before) =
                (Deflation::new(graph, faer::Mat::new()), self.lagrangian.scale);
            if !deflation.find(&self.lagrangian.dual_diagonal()) {
                return;
            }
            let rank = deflation.factor.ncols();
            self.lagrangian.deflate(deflation);
            log::trace!(
                "{rank} stiff eigenvalue(s); the scale falls from {before:.3e} to {:.3e}",
                self.lagrangian.scale
            );
            self.begin();
            [5, 10, 10].into_iter().for_each(|steps| self.round(PENALTY, steps, stop));
            if self.lagrangian.scale > 0.5 * before {
                return;
            }
        }
    }

    /// Lets the search's idle threads help with a large subproblem.
    fn enlist(&mut self, context: &dyn Context) {
        let is_large = self.lagrangian.diagonal.len() >= SHARED_VERTICES;
        self.threads = if is_large { context.threads() } else { 1 };
    }

    fn round(&mut self, penalty: f32, steps: usize, stop: &Stop) {
        if !has_time(self.factor.count(), 0.0, stop) {
            return;
        }
        self.lagrangian.set_penalty(&self.factor, penalty);
        let Self { optimiser, lagrangian, factor, .. } = self;
        if self.threads > 1 {
            with_helper(Helped::job, |helper| {
                optimiser.minimise(&mut Helped { lagrangian, helper }, factor, steps, stop);
            });
        } else {
            optimiser.minimise(lagrangian, factor, steps, stop);
        }
        self.lagrangian.update_multipliers(&self.factor);
    }

    /// Roughly the nanoseconds that a round of this many steps takes, with its share of everything else.
    fn cost(&self, steps: usize) -> f64 {
        let (count, cliques) = (self.factor.count() as f64, self.lagrangian.cliques.len() as f64);
        let rows = self.lagrangian.constrained.as_ref().map_or(0.0, |rows| rows.products.cost());
        (steps + 6) as f64
            * self.factor.stride() as f64
            * (0.22 * cliques + count * (0.012 * count + 0.8))
            + (steps + 6) as f64 * rows
    }

    fn stretch(&self) -> Stretch {
        Stretch::new(self.factor.count(), self.lagrangian.constrained.is_some())
    }

    /// Gives up a little of the bound to bring the dual point inside the cone, for the time of this many short rounds.
    fn polish(&mut self, rounds: usize, barrier: f32, stop: &Stop) {
        let stretch = self.stretch();
        for _ in (0..stretch.polishes(rounds)).take_while(|_| !stop.is_set()) {
            self.lagrangian.update_barrier(&self.factor, barrier, f32::MAX);
            self.round(POLISH_PENALTY, stretch.polish_steps(), stop);
        }
    }

    fn separate(&mut self, Hunt { violation, effort }: Hunt, rng: &mut Rng) {
        if !self.separator.is_active() {
            return;
        }
        self.lagrangian.drop_inactive();
        self.update_gram();
        let count = self.factor.count() as f64;
        let searches = SEARCHES * count * (count / 100.0).clamp(1.0, 4.0).powf(SEARCHES_BY_SIZE);
        let (keep, threads) = ((NEW_CLIQUES * count) as usize, self.threads);
        let quota = Quota { searches: (effort * searches) as usize, keep, violation, threads };
        let Lagrangian { cliques, multipliers, .. } = &mut self.lagrangian;
        let found = self.separator.separate(&self.gram, cliques, quota, rng);
        cliques.extend(found);
        multipliers.resize(cliques.len(), 0.0);
    }

    fn update_gram(&mut self) {
        self.transposed.transpose_from(&self.factor);
        self.gram.reshape(self.factor.count(), self.factor.count());
        multiply(Isa::current(), &self.factor, &self.transposed, &mut self.gram);
    }

    fn embedding(&self) -> Embedding {
        Embedding { rank: self.factor.stride(), coordinates: self.factor.values().to_vec() }
    }

    fn guide(&mut self) -> Guide {
        let scale = self.lagrangian.scale;
        let mut duals: Vec<f64> =
            self.lagrangian.held().into_iter().map(|entry| f64::from(entry) * scale).collect();
        if let Some(constrained) = &self.lagrangian.constrained {
            for (dual, load) in duals.iter_mut().zip(constrained.products.loads()) {
                *dual += f64::from(load) * scale;
            }
        }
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
