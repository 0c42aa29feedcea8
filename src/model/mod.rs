//! The values that every other module works on: problems as users state them, the weighted
//! graph they map to, and its subproblems.

mod advice;
mod allowed;
mod assignment;
mod batch;
mod bqp;
mod clique;
mod constrain;
mod constraint;
mod convert;
mod cut_question;
mod decimal;
mod domain;
mod embedding;
mod error;
mod graph;
mod implied;
mod integer_qubo;
mod interval;
mod keeps;
mod mapping;
mod named;
mod pair_row;
mod parts;
mod penalties;
mod polynomial;
mod precision;
mod problem;
mod product;
mod ranges;
mod row;
mod stand_ins;
mod stated_row;
mod status;
mod stop;
mod subproblem;
mod symmetry;
#[cfg(test)]
pub(crate) mod testing;
mod tolerance;
mod value;

pub use advice::{Advice, Argument, Setting, set_wording};
pub(crate) use allowed::Allowed;
pub(crate) use assignment::{Assignment, States};
pub(crate) use bqp::Bqp;
pub(crate) use clique::Clique;
pub use constraint::{Constraint, Penalty};
pub(crate) use cut_question::CutQuestion;
pub use decimal::Decimal;
pub use domain::Domain;
pub(crate) use embedding::Embedding;
pub use error::Error;
pub(crate) use graph::{Cut, Edge, Graph};
pub(crate) use integer_qubo::IntegerQubo;
pub(crate) use interval::Interval;
pub(crate) use keeps::Keeps;
pub(crate) use mapping::{Mapping, Shift, grid};
pub(crate) use named::named_enum;
pub(crate) use pair_row::PairRow;
pub(crate) use parts::Parts;
pub(crate) use penalties::{Penalties, Restated, Square};
pub(crate) use polynomial::Polynomial;
pub(crate) use precision::nearby_fraction;
pub use problem::{Kind, Problem, Sense};
pub(crate) use problem::{Labels, MAX_TERMS, MAX_VARIABLES, SecondOrder, Term};
pub use product::Factor;
pub(crate) use product::{Case, Product, Variables};
pub(crate) use ranges::{MAX_STATE, Ranges};
pub(crate) use row::{Row, gcd};
pub use stand_ins::StandIns;
pub(crate) use stated_row::exact_sum;
pub use stated_row::{Monomial, StatedConstraint};
pub use status::Status;
pub(crate) use stop::Stop;
pub use stop::StopReason;
pub(crate) use subproblem::{Collapse, Literal, Partition, Subproblem};
pub(crate) use symmetry::Symmetry;
pub use tolerance::Origin;
pub(crate) use tolerance::Tolerance;
pub(crate) use value::Total;
pub use value::Value;

/// The one random generator. Its stream is fixed by its definition, so seeds stay meaningful.
pub(crate) type Rng = rand_xoshiro::Xoshiro256PlusPlus;

/// A generator for `stream` under the user's `seed`; different streams are independent.
pub(crate) fn seeded(seed: u64, stream: u64) -> Rng {
    rand::SeedableRng::seed_from_u64(seed ^ stream.wrapping_mul(0x9e37_79b9_7f4a_7c15))
}
