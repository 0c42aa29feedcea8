//! Local search among the cuts that obey some rows.
//!
//! [`repair`] finds such a cut, and [`anneal`] and [`descend`] improve it by chains of flips that
//! lead from one allowed cut to another. All three work on a [`Walk`].

mod chain;
mod repair;
mod walk;

pub(crate) use chain::{anneal, descend, step_at_random};
pub(crate) use repair::repair;
pub(crate) use walk::{Terrain, Walk};
