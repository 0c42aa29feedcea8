//! Ways to find heavy cuts, behind one seam: [`Heuristic`].

mod anneal;
mod circut;
pub(crate) mod constrained;
mod greedy;
mod gw;
mod local;
mod parameters;
pub(crate) mod parity;
pub(crate) mod parts;
mod penalise;
pub(crate) mod polynomial;
mod qp;
mod recombine;
mod sweep;
mod tabu;
#[cfg(test)]
mod tests;

pub(crate) use local::Moves;
pub use parameters::Parameters;
pub(crate) use recombine::recombine;
pub(crate) use tabu::tabu_search;

use crate::model::{Cut, Embedding, Graph, Rng, Stop, named_enum};

named_enum! {
    /// A heuristic.
    Method, "heuristic" {
        /// Single-vertex local search from a random cut.
        Greedy = "greedy",
        /// Goemans and Williamson's random hyperplanes through the SDP solution.
        Gw = "gw",
        /// Burer, Monteiro and Zhang's rank-two relaxation.
        Circut = "circut",
        /// Powell's rank-one penalisation.
        Rank1 = "rank1",
        /// Powell's rank-two (or rank-k) penalisation.
        Rank2 = "rank2",
        /// Steinerberger's quadratic program.
        Qp = "qp",
        /// Single-vertex tabu search.
        Tabu = "tabu",
        /// Population annealing in vector lanes, with recombination: the best for large instances.
        Anneal = "anneal",
    }
}

impl Method {
    /// Whether the method starts from a solution of the SDP.
    pub(crate) fn needs_embedding(self) -> bool {
        matches!(self, Self::Gw | Self::Rank1 | Self::Rank2)
    }

    /// The names of the [`Parameters`] that the method reads.
    pub(crate) fn parameters(self) -> &'static [&'static str] {
        match self {
            Self::Greedy => &[],
            Self::Gw => &["local_search", "hyperplanes"],
            Self::Circut => &["local_search", "starts", "perturbations"],
            Self::Rank1 => &["local_search", "rho"],
            Self::Rank2 => &["local_search", "rho", "rank", "hyperplanes"],
            Self::Qp => &["local_search", "alpha", "beta", "threshold"],
            Self::Tabu | Self::Anneal => &["local_search", "steps"],
        }
    }

    pub(crate) fn heuristic(self) -> &'static dyn Heuristic {
        match self {
            Self::Greedy => &greedy::Greedy,
            Self::Gw => &gw::Hyperplanes,
            Self::Circut => &circut::Circut,
            Self::Rank1 => &penalise::Penalisation::RankOne,
            Self::Rank2 => &penalise::Penalisation::RankK,
            Self::Qp => &qp::QuadraticProgram,
            Self::Tabu => &tabu::Tabu,
            Self::Anneal => &anneal::Anneal,
        }
    }
}

pub(crate) trait Heuristic {
    fn run(&self, task: &Job, rng: &mut Rng) -> Found;
}

/// One run of a heuristic.
#[derive(Clone, Copy)]
pub(crate) struct Job<'a> {
    pub graph: &'a Graph,
    /// Present for the methods that need one.
    pub embedding: Option<&'a Embedding>,
    /// A cut for the local searches to start from, instead of a random one.
    pub start: Option<&'a [bool]>,
    /// Whether the sides may differ in size by at most one.
    pub balanced: bool,
    pub parameters: &'a Parameters,
    pub threads: usize,
    pub stop: &'a Stop,
    /// Whether open-ended methods run until `stop`'s deadline.
    pub fill_time: bool,
}

impl<'a> Job<'a> {
    pub fn new(graph: &'a Graph, parameters: &'a Parameters, stop: &'a Stop) -> Self {
        let (embedding, start) = (None, None);
        Self {
            graph,
            embedding,
            start,
            balanced: false,
            parameters,
            threads: 1,
            stop,
            fill_time: false,
        }
    }

    fn starting_cut(&self, rng: &mut Rng) -> Cut {
        let random = || (0..self.graph.vertices()).map(|_| rand::RngExt::random(rng)).collect();
        self.start.map_or_else(random, <[bool]>::to_vec)
    }

    /// Makes `cut` feasible, and locally optimal if local search is on.
    fn finish(&self, cut: Cut, generated: u64) -> Found {
        let mut moves = Moves::new(self.graph, cut);
        if self.balanced {
            moves.rebalance();
        }
        match (self.parameters.local_search, self.balanced) {
            (true, true) => moves.swap_pairs(self.stop),
            (true, false) => moves.climb(self.stop),
            (false, _) => {}
        }
        Found { weight: moves.weight, cut: moves.cut, generated }
    }
}

/// The best cut of a run.
#[derive(Clone, Debug)]
pub(crate) struct Found {
    pub cut: Cut,
    pub weight: i64,
    /// How many cuts the method generated on the way.
    pub generated: u64,
}

impl Found {
    /// The better cut, or on a tie the first, with the counts added up.
    fn merge(self, other: Self) -> Self {
        let generated = self.generated + other.generated;
        Self { generated, ..if other.weight > self.weight { other } else { self } }
    }
}
