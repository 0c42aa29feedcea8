//! The relaxations, behind one seam: [`Relaxation`].

mod auto;
mod clarabel;
mod cycle;
mod ilp;
mod lowrank;
mod simplex;
#[cfg(test)]
mod tests;

pub(crate) use lowrank::seconds_for_cliques;

use super::dual::Proved;
use super::inequalities::Cuts;
use crate::model::{Collapse, Cut, Embedding, Rng, Stop, Subproblem, named_enum};

named_enum! {
    /// The relaxation that bounds subproblems.
    BoundKind, "bound" {
        /// The low-rank SDP, the cycle LP or the simplex method, whichever makes progress on the instance.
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
    }
}

impl BoundKind {
    /// The most vertices that this relaxation takes on.
    pub(crate) fn capacity(self) -> usize {
        match self {
            Self::Auto | Self::LowRank | Self::Cycle | Self::Simplex => usize::MAX,
            Self::Ilp => ilp::MAX_VERTICES,
            Self::Clarabel => clarabel::MAX_VERTICES,
        }
    }

    /// The bytes of dense matrices that this many threads need on a graph within the capacity.
    pub(crate) fn memory(self, vertices: usize, threads: usize) -> usize {
        match self {
            Self::Clarabel => threads * clarabel::memory(vertices),
            Self::Auto | Self::LowRank => lowrank::memory(vertices),
            Self::Cycle | Self::Ilp | Self::Simplex => 0,
        }
    }

    /// A `certifiable` relaxation proves only what a certificate checker has the memory to follow.
    pub(crate) fn build(self, cuts: Cuts, certifiable: bool) -> Box<dyn Relaxation> {
        match self {
            Self::Auto => Box::new(auto::Auto::new(cuts, certifiable)),
            Self::LowRank => Box::new(lowrank::LowRank::new(cuts, certifiable)),
            Self::Cycle => Box::new(cycle::CycleLp::default()),
            Self::Simplex => Box::new(simplex::Simplex::default()),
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

#[derive(Clone, Copy)]
pub(crate) struct Request<'a> {
    pub sub: &'a Subproblem,
    /// The state left by a subproblem that this one was collapsed from.
    pub warm: Option<&'a Warm>,
    pub effort: Effort,
    pub stop: &'a Stop,
}

/// What a relaxation may ask of the search. Weights are those of the subproblem's own graph.
pub(crate) trait Context {
    /// The subproblem closes once all its cuts are proved to weigh less than this.
    fn goal(&self) -> i64;
    /// The least weight that would beat the incumbent. It is below the goal when a gap is allowed.
    fn needed(&self) -> i64 {
        self.goal()
    }
    /// Whether cuts as heavy as the incumbent are needed too, so that some subproblems can never close.
    fn keeps_ties(&self) -> bool {
        false
    }
    /// Whether the subproblem is known to hold a cut that is needed, so that no bound can close it.
    fn cannot_close(&self) -> bool {
        false
    }
    /// Offers a cut, which may raise the goal.
    fn offer(&mut self, _cut: &[bool]) {}
    /// Accounts for an estimated number of nanoseconds of bounding. The heuristics get their share.
    fn spend(&mut self, _work: f64) {}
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
    pub goal: i64,
    pub vertices: usize,
    pub rng: &'a mut Rng,
}

impl Context for FixedGoal<'_> {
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
}
