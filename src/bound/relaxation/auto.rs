//! Chooses between the cycle LP and the SDP by trying them.
//!
//! Density alone does not tell: the LP closes nearly complete Ising chains at once, and is hopeless
//! on random graphs of degree 10. So a cold subproblem runs the LP for as long as it keeps pace, and
//! if a real gap remains, the SDP too. The tighter one serves its subtree. A subtree on the LP holds
//! the trial again whenever collapses have halved it. If its tree keeps growing, the SDP is tried
//! again at every doubling, on even terms, and takes over for good if it wins. Until then, a
//! subtree in which the SDP's branchings gain nothing goes back to the LP. Work is counted, not
//! timed, so runs repeat.
//!
//! A nearly linear objective under rows goes to the simplex method first. Its subproblems cost about a hundredth of
//! the SDP's, so it keeps the subtree unless the winner of the others is tighter by several levels of the tree.

use super::cycle::{CycleLp, Pace};
use super::lowrank::{LowRank, LowRankState, MAX_DENSE_VERTICES, basic};
use super::simplex::Simplex;
use super::{Context, Cuts, Effort, Proved, Relaxation, Request, Verdict, Warm};
use crate::model::{Graph, Row, Subproblem};

/// Up to this size the SDP takes milliseconds, whatever the structure.
const SMALL: usize = 50;
/// With rows it is far stronger than the LP, which has no RLT products, and is taken up to this size.
const SMALL_WITH_ROWS: usize = 400;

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

/// The simplex method's trial may take this many nanoseconds, and this share of the time.
const SIMPLEX_BUDGET: f64 = 3e9;
const SIMPLEX_SHARE: f64 = 0.5;
/// If its gap is within this multiple of the typical weight at a vertex, the other relaxations are not tried.
const SIMPLEX_NEAR: f64 = 2.0;
/// Otherwise the better of them takes the subtree if its gap is at most this share of the simplex method's.
const SIMPLEX_FAVOUR: f64 = 0.3;

pub(super) struct Auto {
    simplex: Simplex,
    cycle: CycleLp,
    lowrank: LowRank,
    /// Subproblems that the LP has had, in all and at its last review.
    on_lp: u64,
    reviewed_at: u64,
    has_lost_review: bool,
    /// Once the SDP has stalled in one subtree, a near miss is enough to send any other to the LP.
    sdp_has_stalled: bool,
}

impl Auto {
    pub fn new(cuts: Cuts, certifiable: bool) -> Self {
        let (cycle, lowrank) = (CycleLp::default(), LowRank::new(cuts, certifiable));
        Self {
            simplex: Simplex::default(),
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
        let is_open = cycle.fixed.is_empty() && gap(&cycle, context) > 0.0;
        if self.on_lp >= first.max(2 * self.reviewed_at) && is_possible && is_open {
            self.reviewed_at = self.on_lp;
            let sdp = self.lowrank.bound(&cold, context);
            self.has_lost_review =
                gap(&sdp, context) < gap(&cycle, context) - REVIEW_MARGIN * graph.scale();
            log::debug!(
                "after {} subproblems the cycle LP leaves a gap of {} and the SDP of {}",
                self.on_lp,
                gap(&cycle, context),
                gap(&sdp, context)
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
        let mut persist = |pace: Pace| {
            let slow = pace.work > patience && pace.gap > 2.0 * pace.progress;
            hopeless = (slow || turn.is_set())
                && pace.gap > WIDE * initial
                && count <= basic::MAX_VERTICES;
            !hopeless
        };
        let mut cycle = self.cycle.bound_while(request, context, &mut persist);
        let reduced = !cycle.fixed.is_empty();
        if let Some(Warm::Cycle(state)) = &mut cycle.warm {
            state.tried_at = if reduced { usize::MAX } else { count };
        }
        let share = NARROW * (count as f64 / 300.0).min(1.0);
        let narrow =
            gap(&cycle, context) <= (share * frustration(context)).min(DEEP * graph.scale());
        if (request.effort != Effort::Converge || count > MAX_DENSE_VERTICES) && (reduced || narrow)
            || count > basic::MAX_VERTICES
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
        // Far from the goal neither tree will end, and the LP's finds better cuts for its time.
        let is_near = count <= MAX_DENSE_VERTICES || gap(&sdp, context) <= NEAR * graph.scale();
        let sdp_wins = is_near && gap(&sdp, context) < FAVOUR * gap(&cycle, context);
        if sdp_wins { with_tighter_bound(sdp, cycle) } else { with_tighter_bound(cycle, sdp) }
    }

    fn simplex_trial(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
        let turn = Request { stop: &request.stop.share(SIMPLEX_SHARE), ..*request };
        let (mut simplex, is_finished) = self.simplex.bound_within(&turn, context, SIMPLEX_BUDGET);
        let is_near = gap(&simplex, context) <= SIMPLEX_NEAR * request.sub.graph.scale();
        // The trial of a subproblem that reduced costs have shrunk is still to come.
        if !simplex.fixed.is_empty() || request.stop.is_set() {
            return simplex;
        } else if let Some(Warm::Simplex(state)) = &mut simplex.warm {
            state.has_won_trial = true;
        }
        if is_finished && is_near && request.effort != Effort::Converge {
            return simplex;
        }
        let effort =
            if request.effort == Effort::Close { Effort::CloseOrBound } else { request.effort };
        let rival = self.without_simplex(&Request { effort, warm: None, ..*request }, context);
        let (own_gap, rival_gap) = (gap(&simplex, context), gap(&rival, context));
        log::debug!("the simplex method leaves a gap of {own_gap}, and its rival of {rival_gap}");
        if is_finished && rival_gap > SIMPLEX_FAVOUR * own_gap {
            with_tighter_bound(simplex, rival)
        } else {
            with_tighter_bound(rival, simplex)
        }
    }

    fn without_simplex(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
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

impl Relaxation for Auto {
    fn bound(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
        match request.warm {
            Some(Warm::Simplex(state)) if state.has_won_trial => {
                self.simplex.bound(request, context)
            }
            Some(Warm::Simplex(_)) => self.simplex_trial(request, context),
            None if suits_simplex(request.sub) => self.simplex_trial(request, context),
            _ => self.without_simplex(request, context),
        }
    }
}

/// The winner's verdict, with the tighter of the two bounds. A verdict with fixings keeps its own bound, since they
/// are proved from that bound's dual point.
fn with_tighter_bound(winner: Verdict, loser: Verdict) -> Verdict {
    if winner.fixed.is_empty() {
        Verdict { proved: Proved::tighter(winner.proved, loser.proved), ..winner }
    } else {
        winner
    }
}

/// Whether the subproblem is mostly linear. Conflicts alone are left to the cycle LP, which finds their cliques.
fn suits_simplex(sub: &Subproblem) -> bool {
    let (graph, allowed) = (&sub.graph, &sub.allowed);
    let products_in_objective = graph.edge_count() - graph.row(0).1.len();
    let linear_terms: usize = allowed.rows.iter().map(|row| row.terms.len()).sum();
    products_in_objective < graph.vertices()
        && products_in_rows(sub) < linear_terms
        && !allowed.rows.iter().all(Row::is_at_most_one)
}

fn products_in_rows(sub: &Subproblem) -> usize {
    sub.allowed.quadratic_rows.iter().map(|row| row.products.len()).sum()
}

/// From where the verdict's bound is heading down to the goal.
fn gap(verdict: &Verdict, context: &dyn Context) -> f64 {
    let proved = verdict.proved.as_ref().map(|proved| proved.ceiling as f64 + 1.0);
    verdict.estimate.or(proved).unwrap_or(f64::INFINITY) - context.goal() as f64
}

/// Whether the subproblem is small, and has quadratic terms for the SDP to combine with its rows.
fn suits_sdp_with_rows(sub: &Subproblem) -> bool {
    let count = sub.graph.vertices();
    !sub.allowed.is_all()
        && count <= SMALL_WITH_ROWS
        && sub.graph.edge_count() + products_in_rows(sub) > 2 * count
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
        let (mut auto, stop) = (Auto::new(Cuts::Clique, false), &Stop::default());
        let mut context = FixedGoal { goal: 0, vertices: vertices as usize, rng: &mut rng };

        let root = Request { sub: &sub, warm: None, effort: Effort::Converge, stop };
        let Some(Warm::LowRank(mut parent)) = auto.lowrank.bound(&root, &mut context).warm else {
            panic!("the SDP leaves its state");
        };
        parent.fruitless = fruitless;
        context.goal = (parent.estimate().unwrap() - miss * sub.graph.scale()) as i64;
        let child = Request { warm: Some(&Warm::LowRank(parent)), effort: Effort::Close, ..root };
        matches!(auto.bound(&child, &mut context).warm, Some(Warm::Cycle(_)))
    }

    #[test]
    fn the_lp_takes_over_only_after_fruitless_branchings_near_the_goal() {
        assert!(goes_to_the_lp(0.05, MAX_FRUITLESS));
        assert!(!goes_to_the_lp(0.05, MAX_FRUITLESS - 1));
        assert!(!goes_to_the_lp(2.0, MAX_FRUITLESS));
    }
}
