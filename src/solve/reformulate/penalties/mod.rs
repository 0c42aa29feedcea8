//! Recovers the rows behind a penalty model, so that the search can have them as constraints.
//!
//! The rows are guessed from the coefficients, and used only once it is proved that some optimum of the
//! problem as given obeys them. Otherwise they still lead the heuristics to a good start.

mod conflicts;
mod integers;
mod limits;
mod peel;
mod soften;
