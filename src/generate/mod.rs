//! Instances made on demand: random graphs, spin glasses and the Biq Mac catalogue.

mod catalogue;
mod knuth;
mod random_graph;
mod torus;

pub use catalogue::{Instance, catalogue};
pub(crate) use catalogue::{find_instance, suggest_instance};
pub use random_graph::{Weights, random_graph};
pub use torus::{Couplings, torus};
