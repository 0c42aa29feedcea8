//! The relaxations, behind one seam: [`Relaxation`].

mod auto;
mod clarabel;
mod convex;
mod cycle;
mod ilp;
mod lowrank;
mod messages;
mod pseudocosts;
mod simplex;
#[cfg(test)]
mod tests;

pub(crate) use lowrank::seconds_for_cliques;

use super::dual::Proved;
use super::inequalities::Cuts;
use crate::model::{Collapse, Cut, Embedding, Graph, Rng, Stop, Subproblem, named_enum};

named_enum! {
    /// The relaxation that bounds subproblems.
    BoundKind, "bound" {
        /// Whichever of the fast bounds makes most progress on the instance.
        Auto = "auto",
        /// A low-rank SDP with cutting planes: the fast bound for dense problems.
        LowRank = "lowrank",
        /// Clarabel's interior-point SDP: the slow reference.
        Clarabel = "clarabel",
        /// The odd-cycle LP: the fast bound for sparse problems.
        Cycle = "cycle",
        /// The odd-cycle integer program, confirmed by the LP: a second opinion for small graphs.
        Ilp = "ilp",
        /// The linear relaxation, by the dual simplex method: the fast bound for a nearly linear objective under rows.
        Simplex = "simplex",
        /// Message passing: the fast bound for products between one-hot groups or categories.
        Messages = "messages",
        /// The convex quadratic relaxation: the fast bound for an objective that is convex on its equations.
        Convex = "convex",
    }
}

impl BoundKind {
    /// The most vertices that this relaxation takes on.
    pub(crate) fn capacity(self) -> usize {
        match self {
            Self::Auto | Self::LowRank | Self::Cycle | Self::Simplex | Self::Messages => usize::MAX,
            Self::Convex => convex::MAX_VERTICES,
            Self::Ilp => ilp::MAX_VERTICES,
            Self::Clarabel => clarabel::MAX_VERTICES,
        }
    }

    /// The bytes of dense matrices that this many threads need on a graph within the capacity.
    pub(crate) fn memory(self, vertices: usize, threads: usize) -> usize {
        match self {
            Self::Clarabel => threads * clarabel::memory(vertices),
            Self::Auto | Self::LowRank | Self::Convex => lowrank::memory(vertices),
            Self::Cycle | Self::Ilp | Self::Simplex | Self::Messages => 0,
        }
    }

    /// A `certifiable` relaxation proves only what a certificate checker has the memory to follow.
    pub(crate) fn build(self, cuts: Cuts, certifiable: bool) -> Box<dyn Relaxation> {
        match self {
            Self::Auto => Box::new(auto::Auto::new(cuts, certifiable)),
            Self::LowRank => Box::new(lowrank::LowRank::new(cuts, certifiable)),
            Self::Cycle => Box::new(cycle::CycleLp::default()),
            Self::Simplex => Box::new(simplex::Simplex::default()),
            Self::Messages => Box::new(messages::Messages),
            Self::Convex => Box::new(convex::Convex::default()),
            Self::Ilp => Box::new(ilp::Ilp::default()),
            Self::Clarabel => Box::new(clarabel::Clarabel::new(cuts)),
        }
    }
}

/// A way to bound subproblems. One value serves one thread, and keeps its buffers between calls.
pub(crate) trait Relaxation {
    fn bound(&mut self, request: &Request, context: &mut dyn Context) -> Verdict;
}

/// How hard to work on a subproblem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Effort {
    /// Get below the goal, or give up as soon as that looks unlikely.
    Close,
    /// As `Close`, but prove the best bound at hand on giving up.
    CloseOrBound,
    /// As `CloseOrBound`, but work on that bound, as the whole search's rests on it.
    Tighten,
    /// Ignore the goal and solve the relaxation.
    Converge,
    /// Prove a good bound soon, with no thought of closing.
    QuickBound,
}

impl Effort {
    /// The same, but ending with a bound that can be compared.
    fn with_bound(self) -> Self {
        if self == Self::Close { Self::CloseOrBound } else { self }
    }
}

/// The share of a subproblem's vertices that is worth fixing.
const WORTH_FIXING: f64 = 0.1;

#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub sub: &'a Subproblem,
    /// The state left by a subproblem that this one was collapsed from.
    pub warm: Option<&'a Warm>,
    pub effort: Effort,
    pub stop: &'a Stop,
    /// The nanoseconds after which a linear relaxation on trial gives up. The others judge their own pace.
    pub work_limit: f64,
}

impl<'a> Request<'a> {
    pub fn new(
        sub: &'a Subproblem,
        warm: Option<&'a Warm>,
        effort: Effort,
        stop: &'a Stop,
    ) -> Self {
        Self { sub, warm, effort, stop, work_limit: f64::INFINITY }
    }

    /// The weight that the bound need not fall below.
    fn goal(&self, context: &dyn Context) -> i64 {
        let lightest = self.sub.graph.negative_weight();
        if self.effort == Effort::Converge { lightest } else { context.goal().max(lightest) }
    }

    /// The vertices that reduced costs have fixed, if they are enough to bound the subproblem again before it is split.
    fn worth_fixing(&self, fixed: Option<Vec<Collapse>>) -> Vec<Collapse> {
        let least = WORTH_FIXING * self.sub.graph.vertices() as f64;
        let is_worthwhile =
            |fixed: &Vec<_>| self.effort != Effort::Converge && fixed.len() as f64 >= least;
        fixed.filter(is_worthwhile).unwrap_or_default()
    }
}

/// What a relaxation may ask of the search. Weights are those of the subproblem's own graph.
pub(crate) trait Context {
    /// The subproblem closes once all its cuts are proved to weigh less than this.
    fn goal(&self) -> i64;
    /// The least weight that would beat the incumbent. It is below the goal when a gap is allowed.
    fn needed(&self) -> i64;
    /// Whether cuts as heavy as the incumbent are needed too, so that some subproblems can never close.
    fn keeps_ties(&self) -> bool {
        false
    }
    /// Whether the subproblem is known to hold a cut that is needed, so that no bound can close it.
    fn cannot_close(&self) -> bool {
        false
    }
    /// Whether a relaxation may dive for cuts. It may not where the user has named the heuristics.
    fn allows_dives(&self) -> bool {
        false
    }
    /// Offers a cut, which may raise the goal.
    fn offer(&mut self, _cut: &[bool]) {}
    /// The same for a bound that is cheaper than the local search which follows an offer. That is then often left out.
    fn suggest(&mut self, _cut: &[bool]) {}
    /// Accounts for an estimated number of nanoseconds of bounding. The heuristics get their share.
    fn spend(&mut self, work: f64);
    /// What has been spent on this subproblem.
    fn spent(&self) -> f64;
    /// The threads that this subproblem may use just now, as the others have nothing to do.
    fn threads(&self) -> usize {
        1
    }
    /// The sides that the incumbent gives to the subproblem's vertices.
    fn incumbent(&self) -> Cut;
    fn rng(&mut self) -> &mut Rng;
    /// Offers a semidefinite solution to the heuristics, which may raise the goal.
    fn offer_embedding(&mut self, _embedding: &Embedding) {}
    /// Announces a bound that the verdict will match or beat.
    fn report(&mut self, _proved: &Proved) {}
}

/// A context without a search: a fixed goal, and no incumbent.
pub(crate) struct FixedGoal<'a> {
    goal: i64,
    needed: i64,
    vertices: usize,
    rng: &'a mut Rng,
    spent: f64,
}

impl<'a> FixedGoal<'a> {
    pub fn new(goal: i64, vertices: usize, rng: &'a mut Rng) -> Self {
        Self { goal, needed: goal, vertices, rng, spent: 0.0 }
    }

    /// With every cut of `graph` needed, so that a relaxation does not end early by fixing vertices.
    fn fixing_nothing(goal: i64, graph: &Graph, rng: &'a mut Rng) -> Self {
        Self { needed: graph.negative_weight(), ..Self::new(goal, graph.vertices(), rng) }
    }
}

impl Context for FixedGoal<'_> {
    fn needed(&self) -> i64 {
        self.needed
    }

    fn spend(&mut self, work: f64) {
        self.spent += work;
    }

    fn spent(&self) -> f64 {
        self.spent
    }

    fn goal(&self) -> i64 {
        self.goal
    }

    fn incumbent(&self) -> Cut {
        vec![false; self.vertices]
    }

    fn rng(&mut self) -> &mut Rng {
        self.rng
    }
}

/// What a relaxation learnt about a subproblem.
#[derive(Default)]
pub(crate) struct Verdict {
    pub proved: Option<Proved>,
    /// Where the bound is heading, if that is well below what has been proved. It never prunes.
    pub estimate: Option<f64>,
    /// Collapses, on the subproblem's vertices, that lose no cut that would beat the incumbent.
    pub fixed: Vec<Collapse>,
    pub guide: Option<Guide>,
    pub warm: Option<Warm>,
}

impl Verdict {
    /// Where its bound is heading.
    fn heading(&self) -> f64 {
        let proved = self.proved.as_ref().map(|proved| proved.ceiling as f64 + 1.0);
        self.estimate.or(proved).unwrap_or(f64::INFINITY)
    }

    /// From there down to the goal.
    fn gap(&self, context: &dyn Context) -> f64 {
        self.heading() - context.goal() as f64
    }

    /// With the tighter of the two bounds. Fixings keep their own, since they are proved from its dual point.
    fn with_tighter_bound(self, other: Self) -> Self {
        if self.fixed.is_empty() {
            Self { proved: Proved::tighter(self.proved, other.proved), ..self }
        } else {
            self
        }
    }
}

/// The relaxed solution, for branching and rounding.
pub(crate) enum Guide {
    Semidefinite {
        /// The dual value of each constraint Xᵢᵢ = 1, in units of weight. The low-rank solver weighs it with
        /// the multipliers of the inequalities at that vertex.
        duals: Vec<f64>,
        embedding: Embedding,
    },
    /// An undecided edge, and its likelier state.
    Edge(Collapse),
}

impl Guide {
    pub fn embedding(&self) -> Option<&Embedding> {
        match self {
            Self::Semidefinite { embedding, .. } => Some(embedding),
            Self::Edge(_) => None,
        }
    }
}

/// The state that a subproblem hands to its children.
pub(crate) enum Warm {
    LowRank(lowrank::LowRankState),
    Clarabel(clarabel::ClarabelState),
    Cycle(cycle::CycleState),
    Simplex(simplex::SimplexState),
    Messages(messages::MessageState),
    Convex(convex::ConvexState),
}
