//! Upper bounds on the maximum cut of a subproblem.
//!
//! A [`Relaxation`] finds a dual point in floating point, and [`dual`] turns that into a [`Proved`]
//! bound, the only kind with which a relaxation may prune. Each module imports only from those below it in this table.
//!
//! | Module | Job |
//! | --- | --- |
//! | [`relaxation`] | The SDP, LP and QP solvers, behind one trait |
//! | [`dual`] | Proofs that a dual point is feasible, and its exact bound |
//! | [`inequalities`] | What the SDPs add to the basic relaxation: cliques, and the rows' forms |
//! | [`numerics`] | Optimisation and linear algebra that know nothing of cuts |
//! | [`exhaustive`] | Enumeration, elimination, packing and clause learning, which need no bound |

mod dual;
mod exhaustive;
mod inequalities;
mod numerics;
mod relaxation;

pub(crate) use dual::Proved;
pub(crate) use exhaustive::{buckets, enumerate, learning, packing, substitute};
pub use inequalities::Cuts;
pub use relaxation::BoundKind;
pub(crate) use relaxation::{
    Context, Effort, FixedGoal, Guide, Relaxation, Request, Verdict, Warm, seconds_for_cliques,
};
