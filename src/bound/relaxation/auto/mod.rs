//! Chooses a relaxation by a contest, which is judged by the gap that each leaves for its work.
//!
//! Without rows, only the [duel](duel) of the cycle LP and the SDP takes part. With rows, the entrants that suit the
//! problem's structure bound its root, and the winner serves the tree. If the tree then grows enough to pay for it, each
//! of the others bounds that root too. The contest is judged anew at every subproblem, as the goal rises.
//! Work is counted, not timed, so runs repeat.

mod duel;
mod entrant;

use super::convex::Convex;
use super::messages::Messages;
use super::simplex::Simplex;
use super::{Context, Cuts, Effort, FixedGoal, Relaxation, Request, Verdict};
use crate::model::{Graph, Subproblem};
use duel::Duel;
use entrant::{Entrant, work_of_search};

/// A relaxation that takes twice the work must save a level of the tree. A level closes this share of the smaller gap,
/// but at most this share of the typical weight at a vertex.
const LEVEL_OF_GAP: f64 = 0.35;
const LEVEL_OF_SCALE: f64 = 0.15;
/// A challenger takes the tree over only if its score is below this share of the winner's.
const CLEARLY: f64 = 0.7;
/// A late entrant is tried once the tree has taken this multiple of what that should cost.
const PATIENCE: f64 = 3.0;
/// An entrant that others may follow takes at most this share of the time.
const TIME_SHARE: f64 = 0.7;
/// The share of the winner's work that a tighter entrant may take.
const TIGHTENING_SHARE: f64 = 0.05;

pub(super) struct Auto {
    solvers: Solvers,
    /// The entrants of the first contest, once the first subproblem has shown which they are.
    suited: Vec<Entrant>,
    contest: Option<Contest>,
}

struct Solvers {
    duel: Duel,
    simplex: Simplex,
    convex: Convex,
}

impl Solvers {
    /// Returns its work too. Another entrant's state is of no use to it.
    fn run(
        &mut self,
        entrant: Entrant,
        request: &Request,
        context: &mut dyn Context,
    ) -> (Verdict, f64) {
        let warm = request.warm.filter(|warm| Entrant::of(warm) == entrant);
        let (request, before) = (&Request { warm, ..*request }, context.spent());
        let verdict = match entrant {
            Entrant::Duel => self.duel.bound(request, context),
            Entrant::Simplex => self.simplex.bound(request, context),
            Entrant::Messages => Messages.bound(request, context),
            Entrant::Convex => self.convex.bound(request, context),
        };
        (verdict, context.spent() - before)
    }
}

/// What an entrant made of the contest's subproblem.
#[derive(Clone, Copy)]
struct Standing {
    entrant: Entrant,
    /// Where its bound was heading, with the subproblem's constant.
    bound: f64,
    /// Roughly the work that it will take on a warm subproblem of this size.
    work: f64,
}

impl Standing {
    fn new(entrant: Entrant, (verdict, work): &(Verdict, f64), sub: &Subproblem) -> Self {
        let bound = verdict.heading() + sub.constant as f64;
        log::debug!("the {entrant:?} bound is {bound} after {:.1} ms", work / 1e6);
        Self { entrant, bound, work: (work * entrant.warm_share()).max(entrant.least_work(sub)) }
    }

    /// Whether its gap is the smaller, once the dearer of the two has paid for its work. `scale` is the typical weight of
    /// the products at a vertex.
    fn beats(self, rival: Self, goal: f64, scale: f64, margin: f64) -> bool {
        let gap = |standing: Self| (standing.bound - goal).max(0.5);
        let level = (LEVEL_OF_GAP * gap(self).min(gap(rival))).min(LEVEL_OF_SCALE * scale);
        let score =
            |own: Self, other: Self| gap(own) + level * (own.work / other.work).log2().max(0.0);
        score(self, rival) < margin * score(rival, self)
    }
}

/// It is infinite without products, where the weights say nothing of what a branching gains.
fn scale_of_products(graph: &Graph) -> f64 {
    let squares: f64 =
        graph.edges().filter(|edge| edge.u != 0).map(|edge| (edge.weight as f64).powi(2)).sum();
    if squares > 0.0 { (2.0 * squares / graph.vertices() as f64).sqrt() } else { f64::INFINITY }
}

struct Contest {
    sub: Subproblem,
    scale: f64,
    standings: Vec<Standing>,
    winner: Standing,
    /// The entrants that have not been tried, each after the work of the tree at which it is due, the latest first.
    waiting: Vec<(f64, Entrant)>,
    /// The winners' work on the tree, and that of others on the subproblems with the highest bounds.
    work: f64,
    tightening: f64,
}

impl Auto {
    pub fn new(cuts: Cuts, certifiable: bool) -> Self {
        let duel = Duel::new(cuts, certifiable);
        let solvers = Solvers { duel, simplex: Simplex::default(), convex: Convex::default() };
        Self { solvers, suited: Vec::new(), contest: None }
    }

    /// A subproblem that an entrant closes needs no contest, and one that it shrinks has its contest afterwards.
    fn first_contest(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
        let (sub, mut standings) = (request.sub, Vec::new());
        let mut best = None::<(Standing, Verdict)>;
        let (effort, scale) = (request.effort.with_bound(), scale_of_products(&sub.graph));
        while let Some(&entrant) = self.suited.get(standings.len()) {
            let is_last = standings.len() + 1 == self.suited.len();
            let stop = &request.stop.share(if is_last { 1.0 } else { TIME_SHARE });
            // A simplex run is cut short once it has cost several times what the SDP should, and
            // the SDP then joins this contest.
            let work_limit =
                entrant.cost_of_sdp_instead(sub).map_or(f64::INFINITY, |it| PATIENCE * it);
            let trial = Request { effort, stop, work_limit, ..*request };
            let result = self.solvers.run(entrant, &trial, context);
            if result.1 > work_limit && !self.suited.contains(&Entrant::Duel) {
                self.suited.push(Entrant::Duel);
            }
            let (standing, verdict) = (Standing::new(entrant, &result, sub), result.0);
            let closes = verdict.proved.as_ref().is_some_and(|it| it.ceiling < context.goal());
            if (closes || !verdict.fixed.is_empty()) && effort != Effort::Converge {
                return verdict;
            }
            standings.push(standing);
            best = Some(match best {
                None => (standing, verdict),
                Some((holder, held)) if standing.beats(holder, goal(sub, context), scale, 1.0) => {
                    (standing, verdict.with_tighter_bound(held))
                }
                Some((holder, held)) => (holder, held.with_tighter_bound(verdict)),
            });
            if request.stop.is_set() {
                break;
            }
        }
        let Some((winner, verdict)) = best else { return Verdict::default() };
        let others = Entrant::ALL.into_iter().filter(|entrant| !self.suited.contains(entrant));
        let mut waiting: Vec<_> =
            others.filter_map(|it| Some((PATIENCE * it.cold_cost(sub)?, it))).collect();
        waiting.sort_by(|a, b| b.0.total_cmp(&a.0));
        self.contest = Some(Contest {
            sub: sub.clone(),
            scale,
            standings,
            winner,
            waiting,
            work: 0.0,
            tightening: 0.0,
        });
        verdict
    }
}

/// The goal, with the subproblem's constant.
fn goal(sub: &Subproblem, context: &dyn Context) -> f64 {
    (sub.constant + context.goal()) as f64
}

impl Contest {
    /// The winner, or now and then the tightest entrant where the whole search's bound rests on the subproblem.
    fn entrant_for(&self, effort: Effort) -> Entrant {
        let may_tighten =
            effort == Effort::Tighten && self.tightening < TIGHTENING_SHARE * self.work;
        let tightest = self.standings.iter().min_by(|a, b| a.bound.total_cmp(&b.bound));
        tightest.filter(|_| may_tighten).unwrap_or(&self.winner).entrant
    }

    /// Tries the next late entrant if it is due, and judges all by the present goal.
    fn review(&mut self, solvers: &mut Solvers, request: &Request, context: &mut dyn Context) {
        if let Some((due, entrant)) = self.waiting.pop_if(|next| next.0 < self.work) {
            let trial = Request::new(&self.sub, None, Effort::CloseOrBound, request.stop);
            let goal = request.sub.constant + context.goal() - self.sub.constant;
            let mut aside = FixedGoal::fixing_nothing(goal, &self.sub.graph, context.rng());
            let result =
                solvers.run(entrant, &Request { work_limit: due / PATIENCE, ..trial }, &mut aside);
            self.standings.push(Standing::new(entrant, &result, &self.sub));
        }
        for standing in &self.standings {
            if standing.beats(self.winner, goal(request.sub, context), self.scale, CLEARLY) {
                log::debug!("the {:?} bound takes over", standing.entrant);
                self.winner = *standing;
            }
        }
    }
}

impl Relaxation for Auto {
    fn bound(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
        if request.sub.allowed.is_all() {
            return self.solvers.run(Entrant::Duel, request, context).0;
        } else if self.suited.is_empty() {
            // A subproblem with a state comes from another thread, which has held the first contest.
            self.suited = request
                .warm
                .map_or_else(|| Entrant::suited_to(request.sub), |it| vec![Entrant::of(it)]);
        }
        let Some(contest) = &mut self.contest else { return self.first_contest(request, context) };
        contest.review(&mut self.solvers, request, context);
        let entrant = contest.entrant_for(request.effort);
        let (verdict, work) = self.solvers.run(entrant, request, context);
        if entrant == contest.winner.entrant {
            // A winner that gives up at once must not keep the others waiting for ever.
            contest.work += work.max(work_of_search(request.sub));
        } else {
            contest.tightening += work.max(entrant.least_work(request.sub));
        }
        verdict
    }
}
