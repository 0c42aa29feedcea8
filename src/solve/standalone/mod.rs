//! One part of the solver on its own: a heuristic, a bound, or the repair of a start.

mod bound;
mod heuristic;
mod repair;

pub use bound::bound;
pub use heuristic::heuristic;
pub use repair::repair;
