//! The valid inequalities and equations that tighten the basic SDP, for every solver of it.

pub(super) mod face;
pub(super) mod forms;
pub(super) mod heptagons;
pub(super) mod separate;

use crate::model::named_enum;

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
