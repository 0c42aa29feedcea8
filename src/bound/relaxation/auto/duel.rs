//! Chooses between the cycle LP and the SDP by trying them.
//!
//! Density alone does not tell: the LP closes nearly complete Ising chains at once, and is hopeless
//! on random graphs of degree 10. So a cold subproblem runs the LP for as long as it keeps pace, and
//! if a real gap remains, the SDP too. The tighter one serves its subtree. A subtree on the LP holds
//! the trial again whenever collapses have halved it. If its tree keeps growing, the SDP is tried
//! again at every doubling, on even terms, and takes over for good if it wins. Until then, a
//! subtree in which the SDP's branchings gain nothing goes back to the LP. Work is counted, not
//! timed, so runs repeat.

use crate::bound::relaxation::cycle::{CycleLp, Pace};
use crate::bound::relaxation::lowrank::{LowRank, LowRankState, MAX_DENSE_VERTICES, basic};
use crate::bound::{Context, Cuts, Effort, Relaxation, Request, Verdict, Warm};
use crate::model::{Graph, Subproblem};

/// Up to this size the SDP takes milliseconds, whatever the structure.
const SMALL: usize = 50;
/// With rows it is far stronger than the LP, which has no RLT products, and is taken up to this size.
pub(super) const SMALL_WITH_ROWS: usize = 400;

/// Above this effective degree the LP is not tried.
const MAX_DEGREE: f64 = 15.0;
/// Nanoseconds for each pair of vertices that the LP gets before its pace counts; the SDP's first rounds take about as long.
const PATIENCE: f64 = 100.0;
/// Gaps, as shares of the distance from the trivial bound to the incumbent. A slow LP is dropped while
/// its gap is wide. One that ends with a narrow gap on 300 vertices or more has no rival.
const WIDE: f64 = 0.05;
const NARROW: f64 = 0.02;
/// Nor is a gap narrow beyond this multiple of the typical weight at a vertex, which is too many levels of a tree.
const DEEP: f64 = 1.0;
/// Above the dense SDP's size, the sparse one takes the subtree only within this multiple of the goal.
const NEAR: f64 = 3.0;
/// The SDP's gap must be below this share of the LP's, since its subproblems cost more.
const FAVOUR: f64 = 0.7;
/// The LP is first reviewed after this many subproblems, or after n² / edges if the SDP's trial would cost more.
const FIRST_REVIEW: u64 = 100;
/// It loses if the SDP is tighter by this multiple of the typical weight at a vertex: a few levels of the tree.
const REVIEW_MARGIN: f64 = 0.5;
/// One or two branchings usually close a gap below this multiple of the typical weight at a vertex. If this many
/// on one path have left such a gap no smaller, the SDP's optimiser is too inaccurate for the subtree.
const NEAR_MISS: f64 = 0.15;
const MAX_FRUITLESS: u32 = 2;

pub(super) struct Duel {
    cycle: CycleLp,
    lowrank: LowRank,
    /// Subproblems that the LP has had, in all and at its last review.
    on_lp: u64,
    reviewed_at: u64,
    has_lost_review: bool,
    /// Once the SDP has stalled in one subtree, a near miss is enough to send any other to the LP.
    sdp_has_stalled: bool,
}

impl Duel {
    pub fn new(cuts: Cuts, certifiable: bool) -> Self {
        let (cycle, lowrank) = (CycleLp::default(), LowRank::new(cuts, certifiable));
        Self {
            cycle,
            lowrank,
            on_lp: 0,
            reviewed_at: 0,
            has_lost_review: false,
            sdp_has_stalled: false,
        }
    }

    /// Bounds a subproblem of a subtree that is on the LP.
    fn continue_lp(
        &mut self,
        request: &Request,
        context: &mut dyn Context,
        tried_at: usize,
    ) -> Verdict {
        let graph = &request.sub.graph;
        let is_possible = graph.vertices() <= MAX_DENSE_VERTICES;
        let cold = Request { warm: None, ..*request };
        if self.has_lost_review && is_possible {
            return self.lowrank.bound(&cold, context);
        }
        let mut cycle = self.cycle.bound(request, context);
        if let Some(Warm::Cycle(next)) = &mut cycle.warm {
            next.tried_at = tried_at;
        }
        self.on_lp += 1;
        let first = FIRST_REVIEW.max((graph.vertices().pow(2) / graph.edge_count().max(1)) as u64);
        let is_open = cycle.fixed.is_empty() && cycle.gap(context) > 0.0;
        if self.on_lp >= first.max(2 * self.reviewed_at) && is_possible && is_open {
            self.reviewed_at = self.on_lp;
            let sdp = self.lowrank.bound(&cold, context);
            self.has_lost_review =
                sdp.gap(context) < cycle.gap(context) - REVIEW_MARGIN * graph.scale();
            log::debug!(
                "after {} subproblems the cycle LP leaves a gap of {} and the SDP of {}",
                self.on_lp,
                cycle.gap(context),
                sdp.gap(context)
            );
            if self.has_lost_review {
                return sdp;
            }
        }
        cycle
    }

    /// Bounds a subproblem whose parent was on the SDP.
    fn continue_sdp(
        &mut self,
        request: &Request,
        context: &mut dyn Context,
        parent: &LowRankState,
    ) -> Verdict {
        let (sub, count) = (request.sub, request.sub.graph.vertices());
        let has_stalled = self.sdp_has_stalled || parent.fruitless >= MAX_FRUITLESS;
        let is_near = |estimate: f64, context: &dyn Context| {
            estimate - ((sub.constant + context.goal()) as f64) < NEAR_MISS * sub.graph.scale()
        };
        if has_stalled
            && parent.estimate().is_some_and(|estimate| is_near(estimate, context))
            && self.is_lp_a_rival(sub, context)
        {
            log::debug!("the SDP has stalled on {count} vertices, so the cycle LP goes on");
            self.sdp_has_stalled = true;
            return self.continue_lp(&Request { warm: None, ..*request }, context, count);
        }
        let mut sdp = self.lowrank.bound(request, context);
        if let Some(Warm::LowRank(next)) = &mut sdp.warm
            && let Some((before, after)) = parent.estimate().zip(next.estimate())
        {
            let is_fruitless = after >= before && sdp.fixed.is_empty() && is_near(after, context);
            next.fruitless = parent.fruitless + u32::from(is_fruitless);
        }
        sdp
    }

    /// Rows favour the SDP, and where ties are kept, a subtree that holds one is meant to stay open.
    fn is_lp_a_rival(&self, sub: &Subproblem, context: &dyn Context) -> bool {
        !self.has_lost_review
            && sub.allowed.is_all()
            && !context.keeps_ties()
            && sub.graph.vertices() > SMALL
            && effective_degree(&sub.graph) <= MAX_DEGREE
    }

    fn trial(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
        let graph = &request.sub.graph;
        let count = graph.vertices();
        // About what the SDP would take for its first rounds.
        let patience = PATIENCE * (count.min(MAX_DENSE_VERTICES) as f64).powi(2);
        let frustration =
            |context: &dyn Context| (graph.positive_weight() - context.goal()).max(1) as f64;
        let (initial, mut hopeless) = (frustration(context), false);
        // With a deadline, an LP that is still far off must leave time for the SDP.
        let turn = request.stop.share(0.3);
        // A late entrant must not hold up a large tree. The sparse SDP cannot keep to a limit, and is left out.
        let work_limit =
            if count > MAX_DENSE_VERTICES { request.work_limit } else { f64::INFINITY };
        let mut persist = |pace: Pace| {
            let slow = pace.work > patience && pace.gap > 2.0 * pace.progress;
            hopeless = (slow || turn.is_set())
                && pace.gap > WIDE * initial
                && count <= basic::MAX_VERTICES;
            !hopeless && pace.work < work_limit
        };
        let mut cycle = self.cycle.bound_while(request, context, &mut persist);
        let reduced = !cycle.fixed.is_empty();
        if let Some(Warm::Cycle(state)) = &mut cycle.warm {
            state.tried_at = if reduced { usize::MAX } else { count };
        }
        let share = NARROW * (count as f64 / 300.0).min(1.0);
        let narrow = cycle.gap(context) <= (share * frustration(context)).min(DEEP * graph.scale());
        if (request.effort != Effort::Converge || count > MAX_DENSE_VERTICES) && (reduced || narrow)
            || count > basic::MAX_VERTICES
            || work_limit.is_finite()
            || request.stop.is_set()
        {
            return cycle;
        }
        let effort = request.effort.with_bound();
        let sdp = self.lowrank.bound(&Request { effort, warm: None, ..*request }, context);
        log::debug!(
            "on {count} vertices the cycle LP leaves a gap of {} and the SDP of {}",
            cycle.gap(context),
            sdp.gap(context)
        );
        // Far from the goal neither tree will end, and the LP's finds better cuts for its time.
        let is_near = count <= MAX_DENSE_VERTICES || sdp.gap(context) <= NEAR * graph.scale();
        let sdp_wins = is_near && sdp.gap(context) < FAVOUR * cycle.gap(context);
        if sdp_wins { sdp.with_tighter_bound(cycle) } else { cycle.with_tighter_bound(sdp) }
    }
}

impl Relaxation for Duel {
    fn bound(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
        let graph = &request.sub.graph;
        let count = graph.vertices();
        match request.warm {
            Some(Warm::LowRank(parent)) => self.continue_sdp(request, context, parent),
            Some(Warm::Cycle(state)) if count > SMALL && 2 * count > state.tried_at => {
                self.continue_lp(request, context, state.tried_at)
            }
            _ if count <= SMALL
                || suits_sdp_with_rows(request.sub)
                || (count <= MAX_DENSE_VERTICES && effective_degree(graph) > MAX_DEGREE) =>
            {
                self.lowrank.bound(request, context)
            }
            _ => self.trial(request, context),
        }
    }
}

/// Whether the subproblem is small, and has quadratic terms for the SDP to combine with its rows.
fn suits_sdp_with_rows(sub: &Subproblem) -> bool {
    let count = sub.graph.vertices();
    !sub.allowed.is_all()
        && count <= SMALL_WITH_ROWS
        && sub.graph.edge_count() + sub.allowed.products() > 2 * count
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

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::bound::FixedGoal;
    use crate::model::{Edge, Stop, seeded};

    /// Whether a sparse subproblem goes to the LP, if its parent missed the goal by this multiple of the
    /// typical weight, after this many fruitless branchings.
    fn goes_to_the_lp(miss: f64, fruitless: u32) -> bool {
        let (vertices, mut rng) = (80, seeded(1, 0));
        let pairs = (0..vertices).flat_map(|u| [1, 7, 19].map(|k| (u, (u + k) % vertices)));
        let edges: Vec<Edge> =
            pairs.map(|(u, v)| Edge { u, v, weight: rng.random_range(-1000..1000) }).collect();
        let sub = Subproblem::root(Graph::from_edges(vertices as usize, &edges));
        let (mut duel, stop) = (Duel::new(Cuts::Clique, false), &Stop::default());
        let mut context = FixedGoal::new(0, vertices as usize, &mut rng);

        let root = Request::new(&sub, None, Effort::Converge, stop);
        let Some(Warm::LowRank(mut parent)) = duel.lowrank.bound(&root, &mut context).warm else {
            panic!("the SDP leaves its state");
        };
        parent.fruitless = fruitless;
        let goal = (parent.estimate().unwrap() - miss * sub.graph.scale()) as i64;
        let mut context = FixedGoal::new(goal, vertices as usize, &mut rng);
        let child = Request { warm: Some(&Warm::LowRank(parent)), effort: Effort::Close, ..root };
        matches!(duel.bound(&child, &mut context).warm, Some(Warm::Cycle(_)))
    }

    #[test]
    fn the_lp_takes_over_only_after_fruitless_branchings_near_the_goal() {
        assert!(goes_to_the_lp(0.05, MAX_FRUITLESS));
        assert!(!goes_to_the_lp(0.05, MAX_FRUITLESS - 1));
        assert!(!goes_to_the_lp(2.0, MAX_FRUITLESS));
    }
}
