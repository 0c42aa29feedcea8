//! The relaxations of the contest, and what can be said of each before it is tried.

use super::duel::SMALL_WITH_ROWS;
use crate::bound::Warm;
use crate::bound::relaxation::lowrank::MAX_DENSE_VERTICES;
use crate::bound::relaxation::{convex, messages};
use crate::model::{Row, Subproblem};

/// On a large subproblem whose groups have this many states, the SDP is slow and weak, and is tried late.
const WIDE_GROUP: usize = 16;
/// The convex bound is not tried at first on fewer vertices, where the SDP takes milliseconds.
const FEW_VERTICES: usize = 60;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Entrant {
    Simplex,
    Messages,
    Convex,
    /// The cycle LP or the SDP.
    Duel,
}

impl Entrant {
    pub const ALL: [Self; 4] = [Self::Simplex, Self::Messages, Self::Convex, Self::Duel];

    pub fn of(warm: &Warm) -> Self {
        match warm {
            Warm::Simplex(_) => Self::Simplex,
            Warm::Messages(_) => Self::Messages,
            Warm::Convex(_) => Self::Convex,
            Warm::LowRank(_) | Warm::Clarabel(_) | Warm::Cycle(_) => Self::Duel,
        }
    }

    /// The entrants of the first contest, the cheapest first.
    pub fn suited_to(sub: &Subproblem) -> Vec<Self> {
        let vertices = sub.graph.vertices();
        if is_mostly_linear(sub) {
            vec![Self::Simplex]
        } else if let Some(groups) = messages::suitable_groups(sub) {
            let has_wide_groups = vertices > SMALL_WITH_ROWS && vertices >= WIDE_GROUP * groups;
            if has_wide_groups { vec![Self::Messages] } else { vec![Self::Messages, Self::Duel] }
        } else if vertices >= FEW_VERTICES && suits_convex(sub) && convex::looks_convex(sub) {
            vec![Self::Convex]
        } else {
            vec![Self::Duel]
        }
    }

    /// Roughly the nanoseconds of a cold subproblem, unless it has no prospect on this one.
    pub fn cold_cost(self, sub: &Subproblem) -> Option<f64> {
        let vertices = sub.graph.vertices();
        let size = (sub.graph.edge_count() + sub.allowed.rows.len()) as f64;
        match self {
            Self::Simplex => Some(20_000.0 * size),
            Self::Messages => messages::suitable_groups(sub)
                .filter(|_| products_in_objective(sub) >= vertices)
                .map(|_| 1000.0 * size),
            Self::Convex => suits_convex(sub).then(|| 3.0 * convex::cold_cost(vertices)),
            Self::Duel if vertices <= MAX_DENSE_VERTICES => {
                Some(1000.0 * (vertices as f64).powi(2))
            }
            Self::Duel => Some(30_000.0 * size),
        }
    }

    /// The SDP's cold cost, where it may do better than this entrant's first run. With many products, as in
    /// an ordering problem, the simplex method can take minutes on a root that the SDP closes in a second.
    pub fn cost_of_sdp_instead(self, sub: &Subproblem) -> Option<f64> {
        let vertices = sub.graph.vertices();
        let suits_sdp = vertices <= MAX_DENSE_VERTICES && products_in_objective(sub) >= vertices;
        Self::Duel.cold_cost(sub).filter(|_| self == Self::Simplex && suits_sdp)
    }

    /// The nanoseconds that a subproblem takes at least, with the search's own work on it.
    pub fn least_work(self, sub: &Subproblem) -> f64 {
        let dense = if self == Self::Duel {
            sub.graph.vertices().min(MAX_DENSE_VERTICES).pow(2)
        } else {
            0
        };
        work_of_search(sub) + 200.0 * dense as f64
    }

    /// The work on a warm subproblem, as a share of that on a cold one.
    pub fn warm_share(self) -> f64 {
        match self {
            Self::Simplex | Self::Convex => 0.1,
            Self::Messages | Self::Duel => 0.3,
        }
    }
}

/// The nanoseconds that the search spends on a subproblem, whatever its bound does.
pub(super) fn work_of_search(sub: &Subproblem) -> f64 {
    5000.0 + 20.0 * (sub.graph.edge_count() + sub.allowed.coefficients()) as f64
}

fn products_in_objective(sub: &Subproblem) -> usize {
    sub.graph.edge_count() - sub.graph.degree(0)
}

/// Whether the linear rows do the work. Conflicts alone are left to the cycle LP and the SDP, which find their cliques.
fn is_mostly_linear(sub: &Subproblem) -> bool {
    let (vertices, products, allowed) =
        (sub.graph.vertices(), products_in_objective(sub), &sub.allowed);
    let linear_terms: usize = allowed.rows.iter().map(|row| row.terms.len()).sum();
    let is_large_and_sparse =
        vertices > SMALL_WITH_ROWS && linear_terms > 2 * vertices && products < 2 * linear_terms;
    (products < vertices || is_large_and_sparse)
        && allowed.products() < linear_terms
        && !allowed.rows.iter().all(Row::is_at_most_one)
}

fn suits_convex(sub: &Subproblem) -> bool {
    let vertices = sub.graph.vertices();
    vertices <= convex::MAX_VERTICES && 4 * products_in_objective(sub) > vertices * vertices
}
