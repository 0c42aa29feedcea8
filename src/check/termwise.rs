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

use crate::model::{
    Allowed, Domain, Error, Graph, Interval, Kind, Mapping, Problem, Product, Ranges, Row, Sense,
    Term, Total, Value,
};

/// The most families of rows that are tried. An assignment problem has two.
const FAMILIES: usize = 4;

/// The bound that the user's problem shows without any reformulation. Soft rows only make a value worse.
///
/// A binary quadratic program is not counted here, as [`counting_bound`] does that on the graph of its search.
pub(crate) fn termwise_bound(problem: &Problem) -> Result<Value, Error> {
    let ranges = problem.ranges()?;
    let best_of = |products: &mut dyn Iterator<Item = Product>| {
        let mut total = Total::default();
        products.for_each(|product| add_best_value(&mut total, problem, &ranges, &product));
        total.value()
    };
    let offset = Product::plain(&[], problem.offset);
    let mut bound = best_of(&mut problem.terms.iter().map(Term::as_product).chain([offset]));
    if !problem.products.is_empty() && !problem.constraints.is_empty() && problem.has_plain_rows() {
        let quadratic = problem.quadratic_part();
        let (mapping, graph) = Mapping::new(quadratic);
        bound = counting_bound(bound, &mapping, &graph, &Allowed::of(quadratic));
    }
    Ok(Value(bound.0 + best_of(&mut problem.products.iter().cloned()).0))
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

/// Adds the best value of a product, or of an edge. A number that has lost digits may have been a little better.
fn add_best_value(total: &mut Total, problem: &Problem, ranges: &Ranges, product: &Product) {
    let (coefficient, maximises) = (product.coefficient, problem.sense == Sense::Maximize);
    let doubt = coefficient.truncation();
    let domains = || product.variables.iter().map(|&variable| problem.domain(variable as usize));
    if problem.kind != Kind::MaxCut && !domains().all(Domain::is_binary) {
        let [least, most] =
            [doubt.negated(), doubt].map(|by| Value::sum([coefficient, by].into_iter()).0);
        let range = ranges.of_product(product).times(&Interval::new(Some(least), Some(most)));
        let best = if maximises { range.most } else { range.least };
        return total.add_long(best.finite().expect("every variable is bounded"));
    }
    total.add(if maximises { doubt } else { doubt.negated() });
    if product.degree() == 0 || (coefficient.mantissa() > 0) == maximises {
        total.add(coefficient);
    } else if domains().any(|domain| domain == Domain::Spin) {
        total.add(coefficient.negated());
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
