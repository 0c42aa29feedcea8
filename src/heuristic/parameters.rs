//! What the user can set in the heuristics.

use crate::model::Error;

/// The heuristics' parameters. The defaults are the papers' own.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Parameters {
    /// Whether local search polishes each method's cut.
    pub local_search: bool,
    /// Random hyperplanes for `gw`, and for `rank2` at a rank above two.
    pub hyperplanes: usize,
    /// CirCut's M: random starts. `None` is 5, or as many as fit when there is a time limit.
    pub starts: Option<usize>,
    /// CirCut's N: perturbations in a row that may fail before a start ends.
    pub perturbations: usize,
    /// The first penalty ρ of `rank1` and `rank2`.
    pub rho: f64,
    /// The rank k that `rank2` penalises towards.
    pub rank: usize,
    /// `qp`'s α: each vertex holds at most α times its degree.
    pub alpha: f64,
    /// `qp`'s β: the total mass is at least β times the number of edges.
    pub beta: f64,
    /// `qp`'s rounding threshold; `None` takes the best of all thresholds.
    pub threshold: Option<f64>,
    /// Moves of `tabu`, or sweeps of `anneal`. `None` fills the time limit, or else suits the graph.
    pub steps: Option<u64>,
    /// Parameters that the user is known to have set, even if to their defaults.
    pub(crate) named: Vec<&'static str>,
}

impl Default for Parameters {
    fn default() -> Self {
        Self {
            local_search: true,
            hyperplanes: 100,
            starts: None,
            perturbations: 10,
            rho: 1.0 / 512.0,
            rank: 2,
            alpha: 1.0,
            beta: 1.0,
            threshold: Some(0.5),
            steps: None,
            named: Vec::new(),
        }
    }
}

impl Parameters {
    /// The names of those that the user has set.
    pub(crate) fn chosen(&self) -> Vec<&'static str> {
        let default = Self::default();
        let changes = [
            ("local_search", self.local_search != default.local_search),
            ("hyperplanes", self.hyperplanes != default.hyperplanes),
            ("starts", self.starts != default.starts),
            ("perturbations", self.perturbations != default.perturbations),
            ("rho", self.rho != default.rho),
            ("rank", self.rank != default.rank),
            ("alpha", self.alpha != default.alpha),
            ("beta", self.beta != default.beta),
            ("threshold", self.threshold != default.threshold),
            ("steps", self.steps != default.steps),
        ];
        let chosen =
            changes.into_iter().filter(|(name, changed)| *changed || self.named.contains(name));
        chosen.map(|(name, _)| name).collect()
    }

    pub(crate) fn validate(&self) -> Result<(), Error> {
        let positive = |x: f64| x.is_finite() && x > 0.0;
        let rules = [
            (self.hyperplanes > 0, "hyperplanes must be at least 1"),
            (self.starts != Some(0), "starts (M) must be at least 1"),
            (positive(self.rho), "rho must be positive"),
            ((1..=1000).contains(&self.rank), "rank must be from 1 to 1000"),
            (positive(self.alpha) && positive(self.beta), "alpha and beta must be positive"),
            (self.beta <= 2.0 * self.alpha, "beta above twice alpha leaves no feasible point"),
            (self.threshold.is_none_or(f64::is_finite), "threshold must be finite"),
        ];
        rules.iter().find(|rule| !rule.0).map_or(Ok(()), |rule| Err(Error::invalid(rule.1)))
    }
}
