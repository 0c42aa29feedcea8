//! Counts a graph's heaviest cuts by eliminating one vertex after another (Dechter's bucket elimination).
//!
//! Eliminating a vertex leaves a table over its neighbours' sides, with the best weight of everything
//! eliminated and the number of ways to reach it. The work is exponential only in the most neighbours
//! that a vertex has by then, so it suits what is left of a lattice once its rigid bonds are collapsed.

mod order;
mod ways;

use bigdecimal::num_bigint::BigUint;

use crate::model::{Allowed, Cut, Graph, Row, Stop};
use order::Sequence;
use ways::Ways;

/// The weight of sides that break a row.
const FORBIDDEN: i64 = i64::MIN;

/// A function of the sides of some vertices. Bit k of an index is the side of `scope[k]`.
struct Bucket {
    scope: Vec<u32>,
    weights: Vec<i64>,
    ways: Vec<Ways>,
}

/// A sum over the set bits of an index, looked up in two halves.
struct BitSum<T> {
    low: Vec<T>,
    high: Vec<T>,
    split: usize,
}

impl<T: Copy + Default + std::ops::Add<Output = T>> BitSum<T> {
    fn new(scope: &[u32], term: impl Fn(u32) -> T) -> Self {
        let sums = |vertices: &[u32]| {
            let mut sums = vec![T::default()];
            for &vertex in vertices {
                let added = term(vertex);
                (0..sums.len()).for_each(|set| sums.push(sums[set] + added));
            }
            sums
        };
        let split = scope.len() / 2;
        Self { low: sums(&scope[..split]), high: sums(&scope[split..]), split }
    }

    #[inline]
    fn at(&self, index: usize) -> T {
        self.low[index & (self.low.len() - 1)] + self.high[index >> self.split]
    }
}

pub(crate) struct Elimination<'a> {
    graph: &'a Graph,
    allowed: &'a Allowed,
    order: Sequence,
}

impl<'a> Elimination<'a> {
    /// `None` if it would take more than about `budget` nanoseconds, or if a row is quadratic.
    pub fn plan(graph: &'a Graph, allowed: &'a Allowed, budget: f64) -> Option<Self> {
        Some(Self { graph, allowed, order: Sequence::find(graph, allowed, budget)? })
    }

    /// One heaviest allowed cut and how many there are, if any is allowed. `None` if `stop` fires first.
    pub fn run(&self, stop: &Stop) -> Option<Option<(Cut, BigUint)>> {
        let (count, position) = (self.graph.vertices(), &self.order.position);
        let mut tables: Vec<Vec<Bucket>> = (0..count).map(|_| Vec::new()).collect();
        let mut rows: Vec<Vec<&Row>> = vec![Vec::new(); count];
        for row in &self.allowed.rows {
            match row.terms.iter().map(|term| term.0 as usize).min_by_key(|&v| position[v]) {
                Some(first) => rows[first].push(row),
                None if row.allows(|_| false) => {}
                None => return Some(None),
            }
        }
        let (mut total, mut choices) = (Ways::ONE, Vec::new());
        for (vertex, scope) in &self.order.steps {
            let v = *vertex as usize;
            let (table, choice) =
                self.eliminate(v, scope, &std::mem::take(&mut tables[v]), &rows[v], stop)?;
            choices.push(choice);
            match scope.first() {
                Some(&next) => tables[next as usize].push(table),
                None if table.weights[0] == FORBIDDEN => return Some(None),
                None => total = total.times(&table.ways[0]),
            }
        }
        let mut cut = vec![false; count];
        for ((vertex, scope), choice) in self.order.steps.iter().zip(choices).rev() {
            let index =
                scope.iter().rev().fold(0, |index, &v| 2 * index + usize::from(cut[v as usize]));
            cut[*vertex as usize] = choice[index];
        }
        Some(Some((cut, total.into())))
    }

    /// The table that stands for `v`, and a best side of `v` at each of its entries.
    fn eliminate(
        &self,
        v: usize,
        scope: &[u32],
        tables: &[Bucket],
        rows: &[&Row],
        stop: &Stop,
    ) -> Option<(Bucket, Vec<bool>)> {
        let later = || {
            self.graph
                .neighbours(v)
                .filter(|&(u, _)| self.order.position[u] > self.order.position[v])
        };
        let all: i64 = later().map(|edge| edge.1).sum();
        let towards = BitSum::new(scope, |u| {
            later().find(|edge| edge.0 == u as usize).map_or(0, |edge| edge.1)
        });
        // `v` is bit 0 of each table in its bucket.
        let place = |table: &Bucket| {
            BitSum::new(scope, |u| {
                table.scope.iter().position(|&own| own == u).map_or(0, |bit| 1usize << bit)
            })
        };
        let places: Vec<BitSum<usize>> = tables.iter().map(place).collect();
        let coefficient =
            |row: &Row, u: u32| row.terms.iter().find(|term| term.0 == u).map_or(0, |term| term.1);
        let sums: Vec<_> = rows
            .iter()
            .map(|row| (BitSum::new(scope, |u| coefficient(row, u)), coefficient(row, v as u32)))
            .collect();

        let size = 1 << scope.len();
        let mut result = Bucket {
            scope: scope.to_vec(),
            weights: Vec::with_capacity(size),
            ways: Vec::with_capacity(size),
        };
        let mut choice = Vec::with_capacity(size);
        for index in 0..size {
            if index % 65536 == 65535 && stop.is_set() {
                return None;
            }
            let mut weights = [towards.at(index), all - towards.at(index)];
            for (table, place) in tables.iter().zip(&places) {
                for (weight, &added) in weights.iter_mut().zip(&table.weights[place.at(index)..]) {
                    *weight =
                        if added.min(*weight) == FORBIDDEN { FORBIDDEN } else { *weight + added };
                }
            }
            for (row, (others, own)) in rows.iter().zip(&sums) {
                for (weight, sum) in
                    weights.iter_mut().zip([others.at(index), others.at(index) + own])
                {
                    if !(row.lower..=row.upper).contains(&sum) {
                        *weight = FORBIDDEN;
                    }
                }
            }
            let ways = |side: usize| {
                let factors = tables
                    .iter()
                    .zip(&places)
                    .map(|(table, place)| &table.ways[place.at(index) + side]);
                factors.fold(Ways::ONE, Ways::times)
            };
            let side = usize::from(weights[1] > weights[0]);
            result.ways.push(if weights[0] == weights[1] {
                ways(0).plus(&ways(1))
            } else {
                ways(side)
            });
            result.weights.push(weights[side]);
            choice.push(side == 1);
        }
        Some((result, choice))
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::testing::{all_cuts, structured_graph, varied_rows};

    #[test]
    fn the_count_is_that_of_enumeration() {
        for seed in 0..600 {
            let graph = structured_graph(seed, 11);
            let allowed = if seed % 2 == 0 {
                Allowed::default()
            } else {
                Allowed::new(varied_rows(seed, graph.vertices()).rows)
            };
            let cuts = all_cuts(graph.vertices()).filter(|cut| allowed.allows(cut));
            let weights: Vec<i64> = cuts.map(|cut| graph.cut_weight(&cut)).collect();
            let expected = weights
                .iter()
                .max()
                .map(|best| (*best, weights.iter().filter(|w| *w == best).count().into()));
            let found =
                Elimination::plan(&graph, &allowed, 1e9).unwrap().run(&Stop::default()).unwrap();
            assert!(found.iter().all(|found| allowed.allows(&found.0)));
            assert_eq!(
                found.map(|(cut, count)| (graph.cut_weight(&cut), count)),
                expected,
                "seed {seed}"
            );
        }
    }
}
