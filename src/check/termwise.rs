//! The bounds that anyone can work out by hand, which need no proof in a certificate.
//!
//! *Term by term*, each term takes its best value. *By counting*, rows that count ones limit how many terms can
//! take theirs. With y = 1 at the vertices opposite vertex 0, and d their weighted degrees,
//!
//! ```text
//! cut = Σᵥ yᵥ·(dᵥ − Σᵤ wᵤᵥ·yᵤ)      over u, v ≠ 0
//! ```
//!
//! The inner sum is bounded by the best choice of y that a family of disjoint counting rows leaves, and then the
//! outer sum in the same way (after Gilmore and Lawler).

use std::cmp::Reverse;

use crate::model::{Allowed, Decimal, Domain, Graph, Mapping, Problem, Row, Sense, Value};

/// The most families of rows that are tried. An assignment problem has two.
const FAMILIES: usize = 4;

/// The bound that the user's problem shows without any reformulation.
///
/// A binary quadratic program is not counted here, as [`counting_bound`] does that on the graph of its search.
pub(crate) fn termwise_bound(problem: &Problem) -> Value {
    let (sense, quadratic) = (problem.sense, problem.quadratic_part());
    // A number that has lost digits may have been better by this much.
    let with_doubt = |(value, number): (Decimal, Decimal)| {
        [
            value,
            if sense == Sense::Maximize {
                number.truncation()
            } else {
                number.truncation().negated()
            },
        ]
    };
    let total = |parts: &mut dyn Iterator<Item = (Decimal, Decimal)>| {
        Value::sum(parts.flat_map(with_doubt).filter(|part| !part.is_zero()))
    };
    let terms = problem
        .terms
        .iter()
        .map(|term| (best_value(problem, &[term.i, term.j], term.coefficient), term.coefficient));
    let mut bound = total(&mut terms.chain([(problem.offset, problem.offset)]));
    if !problem.products.is_empty() && !problem.constraints.is_empty() {
        let (mapping, graph) = Mapping::new(quadratic);
        bound = counting_bound(bound, &mapping, &graph, &Allowed::of(quadratic));
    }
    let mut products = problem.products.iter().map(|product| match product.variables.is_empty() {
        true => (product.coefficient, product.coefficient),
        false => {
            (best_value(problem, &product.variables, product.coefficient), product.coefficient)
        }
    });
    Value(bound.0 + total(&mut products).0)
}

/// The tighter of `bound` and the bound by counting, for the objective that `mapping` leads to.
pub(crate) fn counting_bound(
    bound: Value,
    mapping: &Mapping,
    graph: &Graph,
    allowed: &Allowed,
) -> Value {
    match by_counting(graph, allowed) {
        Some(weight) => mapping.sense().tighter(bound, mapping.bound(weight)),
        None => bound,
    }
}

/// The best value of a term with these variables and this coefficient.
fn best_value(problem: &Problem, variables: &[u32], coefficient: Decimal) -> Decimal {
    if (coefficient.mantissa() > 0) == (problem.sense == Sense::Maximize) {
        coefficient
    } else if variables.iter().any(|&variable| problem.domain(variable as usize) == Domain::Spin) {
        coefficient.negated()
    } else {
        Decimal::default()
    }
}

/// The least bound on the cut from any family, if some row counts ones.
fn by_counting(graph: &Graph, allowed: &Allowed) -> Option<i128> {
    let counts = |row: &&Row| !row.is_contradiction() && row.terms.iter().all(|term| term.1 == 1);
    let mut waiting: Vec<&Row> = allowed.rows.iter().filter(counts).collect();
    waiting.sort_by_key(|row| (!row.is_equation(), Reverse(row.terms.len())));
    let mut bounds = Vec::new();
    while !waiting.is_empty() && bounds.len() < FAMILIES {
        bounds.push(Family::take(&mut waiting, graph.vertices()).bound(graph));
    }
    let least = bounds.into_iter().min()?;
    Some(least - least.rem_euclid(graph.step().into()))
}

/// From `lower` to `upper` of these `size` vertices have y = 1.
#[derive(Clone, Copy)]
struct Group {
    size: usize,
    lower: usize,
    upper: usize,
}

impl Group {
    /// The other vertices, once one has y = 1.
    fn without_one(self) -> Self {
        let [size, lower, upper] = [self.size, self.lower, self.upper].map(|n| n.saturating_sub(1));
        Self { size, lower, upper }
    }

    /// The largest sum of an allowed number of `gains`. The vertices that have none listed gain 0.
    fn best_sum(self, gains: &mut [i128]) -> i128 {
        let positive = gains.iter().filter(|&&gain| gain > 0).count();
        let needed = self.lower.saturating_sub(self.size - gains.len());
        let taken = positive.min(self.upper).max(needed);
        if taken < gains.len() {
            gains.select_nth_unstable_by_key(taken, |&gain| Reverse(gain));
        }
        gains[..taken].iter().sum()
    }
}

/// Groups that share no vertex. Group 0 has the vertices that are in no row of the family, and no limit.
struct Family {
    groups: Vec<Group>,
    group_of: Vec<usize>,
}

impl Family {
    /// Takes each of the `waiting` rows that shares no vertex with one taken before it.
    fn take(waiting: &mut Vec<&Row>, vertices: usize) -> Self {
        let mut groups = vec![Group { size: vertices, lower: 0, upper: vertices }];
        let mut group_of = vec![0; vertices];
        waiting.retain(|row| {
            if row.terms.iter().any(|term| group_of[term.0 as usize] != 0) {
                return true;
            }
            row.terms.iter().for_each(|term| group_of[term.0 as usize] = groups.len());
            let (lower, upper) = (row.lower as usize, row.upper as usize);
            groups.push(Group { size: row.terms.len(), lower, upper });
            false
        });
        Self { groups, group_of }
    }

    fn bound(&self, graph: &Graph) -> i128 {
        let mut outer = vec![Vec::new(); self.groups.len()];
        let (mut inner, mut touched) = (outer.clone(), Vec::new());
        for v in 1..graph.vertices() {
            let mut gain = 0;
            for (u, weight) in graph.neighbours(v) {
                gain += i128::from(weight);
                let group = self.group_of[u];
                if u != 0 {
                    touched.extend(inner[group].is_empty().then_some(group));
                    inner[group].push(-i128::from(weight));
                }
            }
            for group in touched.drain(..) {
                let is_own = group == self.group_of[v];
                let limits =
                    if is_own { self.groups[group].without_one() } else { self.groups[group] };
                gain += limits.best_sum(&mut inner[group]);
                inner[group].clear();
            }
            outer[self.group_of[v]].push(gain);
        }
        self.groups.iter().zip(&mut outer).map(|(group, gains)| group.best_sum(gains)).sum()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::testing::{max_allowed_cut, varied_graph, varied_rows};

    #[test]
    fn counting_bounds_every_allowed_cut() {
        let (mut bounded, mut tight) = (0, 0);
        for seed in 0..2000 {
            let graph = varied_graph(seed, 2..=8);
            let allowed = varied_rows(seed, graph.vertices());
            if let Some((bound, best)) =
                by_counting(&graph, &allowed).zip(max_allowed_cut(&graph, &allowed))
            {
                assert!(bound >= best.into(), "seed {seed}");
                bounded += 1;
                tight += usize::from(bound == best.into());
            }
        }
        assert!(bounded > 500 && tight > 100, "{bounded} {tight}");
    }
}
