//! Upper bounds on the maximum cut of a subproblem, behind one seam: [`Relaxation`].

mod clarabel;
pub(crate) mod enumerate;
mod lowrank;
mod separate;
mod slack;
#[cfg(test)]
mod tests;

use crate::model::{Collapse, Embedding, Rng, Stop, Subproblem, named_enum};
use crate::proof::Dual;

named_enum! {
    /// The relaxation that bounds subproblems.
    BoundKind, "bound" {
        /// The low-rank SDP or the cycle LP, whichever makes progress on the instance.
        Auto = "auto",
        /// A low-rank SDP with cutting planes: the fast bound for dense problems.
        LowRank = "lowrank",
        /// Clarabel's interior-point SDP: the slow reference.
        Clarabel = "clarabel",
    }
}

named_enum! {
    /// The inequalities that tighten an SDP bound.
    Cuts, "level of cuts" {
        /// The basic SDP.
        None = "none",
        /// Triangle inequalities.
        Triangle = "triangle",
        /// Triangle, pentagonal and heptagonal inequalities.
        Clique = "clique",
    }
}

impl BoundKind {
    /// The most vertices that this relaxation takes on.
    pub(crate) fn capacity(self) -> usize {
        match self {
            Self::Auto | Self::LowRank => lowrank::MAX_VERTICES,
            Self::Clarabel => clarabel::MAX_VERTICES,
        }
    }

    pub(crate) fn build(self, cuts: Cuts) -> Box<dyn Relaxation> {
        match self {
            Self::Auto | Self::LowRank => Box::new(lowrank::LowRank::new(cuts)),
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
    /// Ignore the goal and solve the relaxation.
    Converge,
}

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
    fn rng(&mut self) -> &mut Rng;
    /// Offers a semidefinite solution to the heuristics, which may raise the goal.
    fn round(&mut self, embedding: &Embedding);
    /// Announces a bound that the verdict will match or beat.
    fn report(&mut self, proved: &Proved);
}

/// An upper bound that rests on a checked dual point. Estimates never take this type.
#[derive(Clone, Debug)]
pub(crate) struct Proved {
    /// No cut weighs more than this.
    pub ceiling: i64,
    /// What rounding down to `ceiling` took off, itself rounded up.
    pub fraction: f64,
    pub dual: Option<Dual>,
}

impl Proved {
    /// The bound `numerator` / 2^`shift`.
    fn from_ratio(numerator: i128, shift: u32, dual: Dual) -> Option<Self> {
        let whole = numerator >> shift;
        let fraction = (numerator - (whole << shift)) as f64 / f64::from(shift).exp2();
        let fraction = if fraction > 0.0 { fraction.next_up().min(1.0) } else { 0.0 };
        // Leaves room to add a subproblem's constant.
        let ceiling = i64::try_from(whole).ok().filter(|whole| whole.unsigned_abs() < 1 << 62)?;
        Some(Self { ceiling, fraction, dual: Some(dual) })
    }

    /// The tighter of two bounds.
    fn tighter(a: Option<Self>, b: Option<Self>) -> Option<Self> {
        let order =
            |a: &Self, b: &Self| a.ceiling.cmp(&b.ceiling).then(a.fraction.total_cmp(&b.fraction));
        a.into_iter().chain(b).min_by(order)
    }
}

/// What a relaxation learnt about a subproblem.
#[derive(Default)]
pub(crate) struct Verdict {
    pub proved: Option<Proved>,
    /// Collapses, on the subproblem's vertices, that lose no cut as heavy as the goal.
    pub fixed: Vec<Collapse>,
    pub guide: Option<Guide>,
    pub warm: Option<Warm>,
}

/// The relaxed solution, for branching and rounding.
pub(crate) enum Guide {
    Semidefinite {
        /// The dual value of each constraint Xᵢᵢ = 1, in units of weight.
        duals: Vec<f64>,
        embedding: Embedding,
    },
}

/// The state that a subproblem hands to its children.
pub(crate) enum Warm {
    LowRank(lowrank::State),
    Clarabel(clarabel::State),
}
