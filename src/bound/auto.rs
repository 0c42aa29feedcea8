//! Chooses between the cycle LP and the SDP by trying them.
//!
//! Density alone does not tell: the LP closes nearly complete Ising chains at once, and is hopeless
//! on random graphs of degree 10. So a cold subproblem runs the LP for as long as it keeps pace, and
//! if a real gap remains, the SDP too. The tighter one serves its subtree. A subtree on the LP holds
//! the trial again whenever collapses have halved it. Work is counted, not timed, so runs repeat.

use super::cycle::{CycleLp, Pace};
use super::lowrank::{self, LowRank};
use super::{Context, Cuts, Effort, Proved, Relaxation, Request, Verdict, Warm, sparse};
use crate::model::Graph;

/// Up to this size the SDP takes milliseconds, whatever the structure.
const SMALL: usize = 50;

/// Above this effective degree the LP is not tried.
const MAX_DEGREE: f64 = 15.0;
/// Nanoseconds for each pair of vertices that the LP gets before its pace counts; the SDP's first rounds take about as long.
const PATIENCE: f64 = 100.0;
/// Gaps, as shares of the distance from the trivial bound to the incumbent. A slow LP is dropped while
/// its gap is wide. One that ends with a narrow gap on 300 vertices or more has no rival.
const WIDE: f64 = 0.05;
const NARROW: f64 = 0.02;
/// The SDP's gap must be below this share of the LP's, since its subproblems cost more.
const FAVOUR: f64 = 0.7;

pub(super) struct Auto {
    cycle: CycleLp,
    lowrank: LowRank,
    /// Whether every bound must be one that a certificate checker can follow.
    certifiable: bool,
}

impl Auto {
    pub fn new(cuts: Cuts, certifiable: bool) -> Self {
        Self { cycle: CycleLp::default(), lowrank: LowRank::new(cuts, certifiable), certifiable }
    }

    fn trial(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
        let graph = &request.sub.graph;
        let count = graph.vertices();
        // About what the SDP would take for its first rounds.
        let patience = PATIENCE * (count.min(lowrank::MAX_VERTICES) as f64).powi(2);
        let frustration =
            |context: &dyn Context| (graph.positive_weight() - context.goal()).max(1) as f64;
        let (initial, mut hopeless) = (frustration(context), false);
        // With a deadline, an LP that is still far off must leave time for the SDP.
        let turn = request.stop.share(0.3);
        let mut persist = |pace: Pace| {
            let slow = pace.work > patience && pace.gap > 2.0 * pace.progress;
            hopeless = (slow || turn.is_set())
                && pace.gap > WIDE * initial
                && count <= sparse::MAX_VERTICES;
            !hopeless
        };
        let mut cycle = self.cycle.bound_while(request, context, &mut persist);
        let gap = |verdict: &Verdict, context: &dyn Context| {
            let proved = verdict.proved.as_ref().map(|proved| proved.ceiling as f64 + 1.0);
            verdict.estimate.or(proved).unwrap_or(f64::INFINITY) - context.goal() as f64
        };
        let reduced = !cycle.fixed.is_empty();
        if let Some(Warm::Cycle(state)) = &mut cycle.warm {
            state.tried_at = if reduced { usize::MAX } else { count };
        }
        let narrow =
            gap(&cycle, context) <= NARROW * frustration(context) * (count as f64 / 300.0).min(1.0);
        let unprovable =
            count > lowrank::MAX_VERTICES && (self.certifiable || count > sparse::MAX_VERTICES);
        if (request.effort != Effort::Converge || count > lowrank::MAX_VERTICES)
            && (reduced || narrow)
            || unprovable
            || request.stop.is_set()
        {
            return cycle;
        }
        let effort =
            if request.effort == Effort::Close { Effort::CloseOrBound } else { request.effort };
        let sdp = self.lowrank.bound(&Request { effort, warm: None, ..*request }, context);
        log::debug!(
            "on {count} vertices the cycle LP leaves a gap of {} and the SDP of {}",
            gap(&cycle, context),
            gap(&sdp, context)
        );
        let sdp_wins =
            count <= lowrank::MAX_VERTICES && gap(&sdp, context) < FAVOUR * gap(&cycle, context);
        let (winner, loser) = if sdp_wins { (sdp, cycle) } else { (cycle, sdp) };
        // Fixings rest on the dual point that they came with.
        if winner.fixed.is_empty() {
            Verdict { proved: Proved::tighter(winner.proved, loser.proved), ..winner }
        } else {
            winner
        }
    }
}

impl Relaxation for Auto {
    fn bound(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
        let graph = &request.sub.graph;
        let count = graph.vertices();
        match request.warm {
            Some(Warm::LowRank(_)) => self.lowrank.bound(request, context),
            Some(Warm::Cycle(state)) if count > SMALL && 2 * count > state.tried_at => {
                let mut verdict = self.cycle.bound(request, context);
                if let Some(Warm::Cycle(next)) = &mut verdict.warm {
                    next.tried_at = state.tried_at;
                }
                verdict
            }
            _ if count <= SMALL
                || (count <= lowrank::MAX_VERTICES && effective_degree(graph) > MAX_DEGREE) =>
            {
                self.lowrank.bound(request, context)
            }
            _ => self.trial(request, context),
        }
    }
}

/// How many edges share the weight at a typical vertex: the mean of (Σ|w|)² / Σw². Where it is high,
/// the LP can put ⅔ on every edge and its trial would be wasted.
fn effective_degree(graph: &Graph) -> f64 {
    let at = |v: usize| {
        (graph.row(v).1.iter().map(|w| w.abs()).sum::<i64>() as f64 / graph.row_norm(v).max(1.0))
            .powi(2)
    };
    (0..graph.vertices()).map(at).sum::<f64>() / graph.vertices() as f64
}
