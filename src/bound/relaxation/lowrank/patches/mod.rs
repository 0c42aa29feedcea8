//! The SDP with clique inequalities on large sparse graphs, with no dense matrix.
//!
//! The rounds are those of the dense bound, but every inequality lies in a small [patch](separate) of the
//! graph. The slack matrix then stays sparse, and so does the Cholesky factor that [proves](proving) it
//! definite. Time and memory grow with the edges, apart from that factor.
//!
//! A proof costs as much as many rounds, and there is no quick test of whether it will succeed. So the
//! rounds come in batches of doubling length, each with a proof, and the proved bounds decide when to end.

mod lagrangian;
mod proving;
mod separate;

use std::time::{Duration, Instant};

use super::basic;
use super::regime::{Method, Regime};
use super::state::{Inheritance, LowRankState, perturb};
use crate::bound::inequalities::separate::Separator;
use crate::bound::numerics::lbfgs::Lbfgs;
use crate::bound::{Context, Effort, Guide, Proved, Request, Verdict, Warm};
use crate::kernel::Matrix;
use crate::model::{Embedding, Graph, Rng, Subproblem};
use lagrangian::SparseLagrangian;
use proving::Prover;
use separate::Patches;

/// Rounds before the first proof. Each later one comes after twice as many.
const FIRST_PROOF: usize = 16;
/// The rounds end once a proof adds less than this share to what the cuts have gained,
const SETTLED_GAIN: f64 = 0.02;
/// unless it took this share off the gap to the goal,
const CLOSING_GAIN: f64 = 0.3;
/// or, at a cold start in a search, gained this multiple of the typical weight at a vertex. That is about what
/// a tree gains by doubling its size.
const BRANCHING_GAIN: f64 = 0.05;
/// Later proofs get the longer, fine polishing once a proved bound lies above the estimate by this share of its
/// gap to the goal.
const FINE_LOSS: f64 = 0.15;
/// With a deadline, the last proof begins this many times the previous one's duration before it.
const RESERVE: f64 = 2.2;

/// Solves the basic SDP, unless the subproblem is warm, and then adds cuts for as long as that pays.
pub(super) fn bound(
    request: &Request,
    regime: &Regime,
    separator: &mut Separator,
    certifiable: bool,
    context: &mut dyn Context,
) -> Verdict {
    let (sub, graph, tuning) = (request.sub, &request.sub.graph, regime.tuning);
    let ((factor, lagrangian), basic) = if let Some(Warm::LowRank(state)) = request.warm {
        (warm_start(sub, state, regime, context.rng()), None)
    } else {
        let verdict = basic::bound(request, certifiable, context);
        let is_hopeful = verdict.proved.is_some() && regime.fits_cliques && !request.stop.is_set();
        match &verdict.guide {
            Some(Guide::Semidefinite { duals, embedding }) if is_hopeful => {
                (cold_start(graph, duals, embedding, regime, context.rng()), verdict.proved)
            }
            _ => return verdict,
        }
    };
    let mut optimiser = Lbfgs::default();
    optimiser.reset(&factor, tuning.optimiser.long_memory, tuning.optimiser.tolerated_rise);
    let mut run = Run {
        request: *request,
        regime,
        context,
        separator,
        patches: Patches::new(graph, lagrangian.hub(), tuning),
        prover: Prover::new(graph, certifiable),
        factor,
        lagrangian,
        optimiser,
        rounds: 0,
        proof_time: Duration::ZERO,
    };
    let proved = run.tighten(basic);
    run.verdict(proved)
}

/// Starts from the solution of the basic SDP.
fn cold_start(
    graph: &Graph,
    duals: &[f64],
    solution: &Embedding,
    regime: &Regime,
    rng: &mut Rng,
) -> (Matrix, SparseLagrangian) {
    let mut factor = Matrix::new(graph.vertices(), regime.patch_rank);
    for (i, row) in solution.coordinates.chunks_exact(solution.rank).enumerate() {
        factor.row_mut(i)[..row.len()].copy_from_slice(row);
    }
    perturb(&mut factor, regime.tuning.patches.noise, rng);
    (factor, SparseLagrangian::new(graph, duals))
}

fn warm_start(
    sub: &Subproblem,
    state: &LowRankState,
    regime: &Regime,
    rng: &mut Rng,
) -> (Matrix, SparseLagrangian) {
    let norms: Vec<f64> = (0..sub.graph.vertices()).map(|v| sub.graph.row_norm(v)).collect();
    let mut lagrangian = SparseLagrangian::new(&sub.graph, &norms);
    let inheritance = Inheritance::new(state, sub);
    lagrangian.pool.restore(inheritance.cliques(lagrangian.scale));
    (inheritance.factor(regime.patch_rank, &regime.tuning.warm_start, rng), lagrangian)
}

/// The work on one subproblem.
struct Run<'a> {
    request: Request<'a>,
    regime: &'a Regime,
    context: &'a mut dyn Context,
    separator: &'a mut Separator,
    patches: Patches<'a>,
    prover: Prover<'a>,
    factor: Matrix,
    lagrangian: SparseLagrangian,
    optimiser: Lbfgs,
    /// Ordinary rounds so far.
    rounds: usize,
    /// How long the last proof took, with its polishing.
    proof_time: Duration,
}

impl Run<'_> {
    /// Alternates rounds and proofs, and returns the tightest bound, which may be the one that came in.
    fn tighten(&mut self, mut tightest: Option<Proved>) -> Option<Proved> {
        let tuning = &self.regime.tuning.patches;
        // The dense bound sees more inequalities, and repairs its dual point at less cost.
        let has_successor = self.regime.method == Method::PatchesThenDense;
        let first = tightest.as_ref().map(value);
        let graph = &self.request.sub.graph;
        let replaces_a_tree = !has_successor
            && self.request.warm.is_none()
            && self.request.effort != Effort::Converge;
        let mut is_lossy = false;
        loop {
            let before = tightest.as_ref().map_or(f64::MAX, value);
            let is_closed = self.request.effort != Effort::Converge && before < self.goal();
            if is_closed || self.is_late() {
                return tightest;
            }
            self.cut_until(FIRST_PROOF.max(2 * self.rounds));

            let is_within_reach = self.lagrangian.estimate(graph) < self.goal();
            let is_fine = (is_within_reach || is_lossy) && !has_successor;
            let Some(proved) = self.polish_and_prove(is_fine) else { return tightest };
            let after = value(&proved);
            self.context.report(&proved);
            tightest = Proved::tighter(tightest, Some(proved));
            if after >= self.goal() {
                self.context.offer_embedding(&self.embedding());
            }

            let (gain, loss) = (before - after, after - self.lagrangian.estimate(graph));
            is_lossy |= replaces_a_tree && loss > FINE_LOSS * (after - self.goal());
            let is_settled = self.rounds > FIRST_PROOF
                && first.is_none_or(|first| gain <= SETTLED_GAIN * (first - after));
            let beats_a_tree = replaces_a_tree && gain > BRANCHING_GAIN * graph.scale();
            let is_hopeful = gain > CLOSING_GAIN * (before - self.goal())
                || beats_a_tree
                || (is_lossy && !is_fine)
                || (is_within_reach && self.rounds < tuning.max_fine_rounds);
            let hands_over =
                has_successor && (self.rounds >= tuning.handover_rounds || is_within_reach);
            if hands_over || (is_settled && !is_hopeful) {
                return tightest;
            }
        }
    }

    /// Takes ordinary rounds, each with new inequalities, until there have been this many in all.
    fn cut_until(&mut self, rounds: usize) {
        let tuning = &self.regime.tuning.ordinary;
        while self.rounds < rounds && !self.is_late() && !self.request.stop.is_set() {
            self.lagrangian.pool.drop_inactive();
            let (live, rng) = (self.lagrangian.pool.cliques(), self.context.rng());
            let found = self.patches.separate(&self.factor, live, self.separator, rng);
            self.lagrangian.pool.add(found);
            self.round(tuning.penalty, tuning.steps);
            self.rounds += 1;
        }
    }

    /// A fine proof loses less of the estimate, and takes longer.
    fn polish_and_prove(&mut self, is_fine: bool) -> Option<Proved> {
        let (started, stop) = (Instant::now(), self.request.stop);
        let tuning = &self.regime.tuning.patches;
        let (polishes, first_share, last_share) = if is_fine {
            let polishes = tuning.fine_polishes * self.rounds / tuning.rounds_per_polish;
            (polishes, tuning.first_fine_share, tuning.last_fine_share)
        } else {
            (1 + self.rounds / tuning.rounds_per_polish, 1.0, tuning.last_share)
        };
        for polish in (1..=polishes).take_while(|_| !stop.is_set()) {
            let progress = polish as f32 / polishes as f32;
            let share = first_share * (last_share / first_share).powf(progress);
            if is_fine {
                perturb(&mut self.factor, tuning.fine_noise * share, self.context.rng());
            }
            self.round(share * self.regime.tuning.polishing.penalty, tuning.polish_steps);
        }
        let proved = self.prover.prove(&self.lagrangian, is_fine, self.context.rng(), stop)?;
        self.proof_time = started.elapsed();
        log::debug!(
            "sparse SDP on {} vertices: {} rounds, {} cliques, {:.1} estimated, {:.1} proved",
            self.regime.vertices,
            self.rounds,
            self.lagrangian.pool.cliques().len(),
            self.lagrangian.estimate(&self.request.sub.graph),
            value(&proved),
        );
        Some(proved)
    }

    fn round(&mut self, penalty: f32, steps: usize) {
        self.lagrangian.set_penalty(&self.factor, penalty, &self.regime.tuning.penalty);
        self.optimiser.minimise(&mut self.lagrangian, &mut self.factor, steps, self.request.stop);
        self.lagrangian.pool.update_multipliers();
        self.context.spend(((steps + 6) * self.factor.stride()) as f64 * self.lagrangian.cost());
    }

    fn goal(&self) -> f64 {
        self.context.goal() as f64
    }

    /// Whether only the time for one more proof is left.
    fn is_late(&self) -> bool {
        self.request.stop.remaining().is_some_and(|left| left < self.proof_time.mul_f64(RESERVE))
    }

    fn embedding(&self) -> Embedding {
        Embedding { rank: self.factor.stride(), coordinates: self.factor.values().to_vec() }
    }

    fn verdict(self, proved: Option<Proved>) -> Verdict {
        let embedding = self.embedding();
        let SparseLagrangian { pool, scale, diagonal, .. } = self.lagrangian;
        let mut duals: Vec<f64> = diagonal.iter().map(|&entry| f64::from(entry) * scale).collect();
        pool.add_to_duals(&mut duals, self.regime.tuning.branching.by_cliques, scale);
        let guide = Guide::Semidefinite { duals, embedding };
        let state = LowRankState {
            names: self.request.sub.names.clone(),
            factor: self.factor,
            firmness: diagonal,
            cliques: pool.save(scale),
            dense: None,
            fruitless: 0,
            setbacks: 0,
        };
        let warm = Some(Warm::LowRank(state));
        Verdict { proved, guide: Some(guide), warm, ..Verdict::default() }
    }
}

/// The bound before it is rounded down.
fn value(proved: &Proved) -> f64 {
    proved.ceiling as f64 + proved.fraction
}
