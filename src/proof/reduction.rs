//! The steps of presolve, as records that a checker can replay.
//!
//! They apply in order to the problem's graph with every weight doubled, which keeps the halves
//! that `Eliminate` makes whole.

use crate::model::Collapse;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Reduction {
    /// Replaces a few vertices that have at most three neighbours outside by a constant and by
    /// edges among those neighbours, so that each cut gains what the best sides inside would give.
    Eliminate { inner: Vec<u32> },
    /// Merges `v` into `u`. A cut that disagrees can be mended at no loss by moving `u` or `v`,
    /// perhaps together with the witness, whatever the other vertices do.
    Dominate { collapse: Collapse, witness: Option<u32> },
    /// Merges `v` into `u`, whose edges to all other vertices are proportional.
    Twins { collapse: Collapse },
    /// Gives the edges between `vertex` and `members` to a new vertex. This can only raise the
    /// maximum cut, and leaves it alone if `vertex` was their only link to the rest.
    Detach { vertex: u32, members: Vec<u32> },
}
