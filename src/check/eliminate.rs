//! Finds the heaviest allowed cuts by eliminating variables in a given order.
//!
//! A variable is a vertex, or a one-hot group of vertices with a state for each. The weight is a sum of *factors*,
//! which are tables over a few variables. A step replaces the factors that have its variable by the best of their sum.

use std::collections::{BTreeMap, BTreeSet};

use super::node::Ledger;
use super::require;
use super::rows::System;
use crate::model::Cut;
use crate::proof::{Decoder, EliminationOrder, Fault};
use crate::system::memory;

/// The most entries in one table, and in all that are kept.
const MAX_ENTRIES: usize = 1 << 24;
const MAX_KEPT: usize = 1 << 27;
/// The entry for states that break a row.
const BROKEN: i64 = i64::MIN;

/// Coefficients on products of vertices. A vertex gives its y, or with `is_spins` 1 − 2y. The sizes of the
/// coefficients must add up to less than 2⁶².
pub(super) struct Terms {
    pub vertices: usize,
    pub is_spins: bool,
    pub products: Vec<(Vec<u32>, i64)>,
}

/// Reads an order of elimination, and returns the weight of the block's heaviest allowed cut, or else its bottom.
pub(super) fn heaviest(decoder: &mut Decoder, block: &Ledger) -> Result<i128, Fault> {
    let order = EliminationOrder::decode(decoder, block.vertices)?;
    let size: i128 = block.edges.iter().map(|edge| edge.2.abs()).sum();
    require(size < 1 << 60, "a block is too heavy to eliminate")?;
    let terms = |&(u, v, weight): &(u32, u32, i128)| {
        [(vec![u], weight as i64), (vec![v], weight as i64), (vec![u, v], -2 * weight as i64)]
    };
    let products = block.edges.iter().flat_map(terms).collect();
    let terms = Terms { vertices: block.vertices, is_spins: false, products };
    Ok(Network::new(&terms, &block.rows, &order)?.eliminate()?.map_or(block.bottom, i128::from))
}

/// Variables go by their steps, and the first of a scope is the most significant in an index.
struct Factor {
    scope: Vec<usize>,
    entries: Vec<i64>,
}

/// How a vertex's y follows from its variable: it is `y` in `state`, and the opposite in any other.
#[derive(Clone, Copy)]
struct Seat {
    step: usize,
    state: usize,
    y: bool,
}

impl Seat {
    fn y_at(self, state: usize) -> bool {
        (state == self.state) == self.y
    }
}

pub(super) struct Network {
    /// The states of each step's variable. One more step, with a single state, is that of the held vertex.
    sizes: Vec<usize>,
    seats: Vec<Seat>,
    is_spins: bool,
    /// For each step, the products of plain vertices that it is the first of, by their steps, and the factors.
    products: Vec<Vec<(Vec<usize>, i64)>>,
    factors: Vec<Vec<Factor>>,
    kept: usize,
}

impl Network {
    pub fn new(terms: &Terms, rows: &System, order: &EliminationOrder) -> Result<Self, Fault> {
        require(order.held == 0 || rows.is_empty(), "with rows, vertex 0 must be held")?;
        let mut groups = BTreeMap::new();
        for &number in &order.groups {
            let states =
                rows.get(number as usize)?.one_hot().ok_or("a group's row is not one-hot")?;
            require(groups.insert(states[0].0, states).is_none(), "two groups share a vertex")?;
        }
        let (mut seats, mut sizes) = (vec![None; terms.vertices], Vec::new());
        let mut seat = |vertex: u32, seat: Seat| {
            require(seats[vertex as usize].replace(seat).is_none(), "a vertex is eliminated twice")
        };
        let mut is_plain = Vec::new();
        for (step, first) in order.variables.iter().enumerate() {
            is_plain.push(!groups.contains_key(first));
            let Some(states) = groups.remove(first) else {
                seat(*first, Seat { step, state: 1, y: true })?;
                sizes.push(2);
                continue;
            };
            for (state, &(vertex, y)) in states.iter().enumerate() {
                seat(vertex, Seat { step, state, y })?;
            }
            sizes.push(states.len());
        }
        require(groups.is_empty(), "a group is not eliminated")?;
        seat(order.held, Seat { step: sizes.len(), state: 1, y: true })?;
        sizes.push(1);
        is_plain.push(false);
        let mut network = Self {
            seats: seats.into_iter().collect::<Option<_>>().ok_or("a vertex is not eliminated")?,
            is_spins: terms.is_spins,
            products: vec![Vec::new(); sizes.len()],
            factors: sizes.iter().map(|_| Vec::new()).collect(),
            sizes,
            kept: 0,
        };
        network.add_terms(terms, &is_plain)?;
        network.add_rows(rows, &order.groups)?;
        Ok(network)
    }

    fn scope_of(&self, vertices: impl IntoIterator<Item = u32>) -> Vec<usize> {
        let steps = vertices.into_iter().map(|vertex| self.seats[vertex as usize].step);
        BTreeSet::from_iter(steps.chain([self.sizes.len() - 1])).into_iter().collect()
    }

    fn y(&self, vertex: u32, states: &[usize]) -> bool {
        let seat = self.seats[vertex as usize];
        seat.y_at(states[seat.step])
    }

    fn value(&self, coefficient: i64, ys: impl Iterator<Item = bool>) -> i64 {
        let factor = |y: bool| if self.is_spins { 1 - 2 * i64::from(y) } else { y.into() };
        ys.map(factor).product::<i64>() * coefficient
    }

    fn size_of(&self, scope: &[usize]) -> Result<usize, Fault> {
        let size = scope.iter().try_fold(1usize, |size, &step| size.checked_mul(self.sizes[step]));
        size.filter(|&size| size <= MAX_ENTRIES).ok_or_else(|| "a table is too large".into())
    }

    /// A factor whose entries are all 0.
    fn empty_factor(&self, scope: Vec<usize>) -> Result<Factor, Fault> {
        let size = self.size_of(&scope)?;
        require_memory(size)?;
        Ok(Factor { scope, entries: vec![0; size] })
    }

    /// Counts the entries of a row's factor, or of one that a step leaves.
    fn keep(&mut self, entries: usize) -> Result<(), Fault> {
        self.kept += entries;
        require(self.kept <= MAX_KEPT, "the tables are too large")
    }

    /// Adds a product to the entries at which it is not 0.
    fn add_product(&self, vertices: &[u32], coefficient: i64, factor: &mut Factor) {
        let mut entries = vec![(0, coefficient)];
        for &step in &factor.scope {
            let seats = vertices.iter().map(|&v| self.seats[v as usize]);
            let seats: Vec<Seat> = seats.filter(|seat| seat.step == step).collect();
            let size = self.sizes[step];
            let value = |state| (state, self.value(1, seats.iter().map(|seat| seat.y_at(state))));
            let values: Vec<_> = (0..size).map(value).filter(|value| value.1 != 0).collect();
            let extend =
                |(index, a)| values.iter().map(move |&(state, b)| (index * size + state, a * b));
            entries = entries.into_iter().flat_map(extend).collect();
        }
        entries.into_iter().for_each(|(index, value)| factor.entries[index] += value);
    }

    fn add_terms(&mut self, terms: &Terms, is_plain: &[bool]) -> Result<(), Fault> {
        let mut by_scope = BTreeMap::<Vec<usize>, Vec<&(Vec<u32>, i64)>>::new();
        for term @ (vertices, coefficient) in &terms.products {
            let steps: Vec<usize> = vertices.iter().map(|&v| self.seats[v as usize].step).collect();
            match steps.iter().min() {
                Some(&first) if steps.iter().all(|&step| is_plain[step]) => {
                    self.products[first].push((steps, *coefficient))
                }
                _ => {
                    by_scope.entry(self.scope_of(vertices.iter().copied())).or_default().push(term)
                }
            }
        }
        for (scope, terms) in by_scope {
            let mut factor = self.empty_factor(scope)?;
            terms.iter().for_each(|term| self.add_product(&term.0, term.1, &mut factor));
            self.factors[factor.scope[0]].push(factor);
        }
        Ok(())
    }

    fn add_rows(&mut self, rows: &System, groups: &[u32]) -> Result<(), Fault> {
        let mut states = vec![0; self.sizes.len()];
        let groups = BTreeSet::from_iter(groups.iter().map(|&number| number as usize));
        for (_, row) in rows.numbered().filter(|(number, _)| !groups.contains(number)) {
            let mut factor = self.empty_factor(self.scope_of(row.vertices()))?;
            self.keep(factor.entries.len())?;
            for (mut index, entry) in factor.entries.iter_mut().enumerate() {
                for &step in factor.scope.iter().rev() {
                    (index, states[step]) = (index / self.sizes[step], index % self.sizes[step]);
                }
                if !row.allows(|vertex| self.y(vertex, &states)) {
                    *entry = BROKEN;
                }
            }
            self.factors[factor.scope[0]].push(factor);
        }
        Ok(())
    }

    /// What a state of each variable of `whole` adds to an index of `part`.
    fn strides(&self, whole: &[usize], part: &[usize]) -> Vec<usize> {
        let later = |step: usize| {
            part.iter().filter(move |&&other| other > step).map(|&other| self.sizes[other])
        };
        whole
            .iter()
            .map(|&step| if part.contains(&step) { later(step).product() } else { 0 })
            .collect()
    }

    /// The sum of a step's products and factors.
    fn sum_at(&self, step: usize) -> Result<Factor, Fault> {
        let of_products = self.products[step].iter().flat_map(|product| &product.0);
        let of_factors = self.factors[step].iter().flat_map(|factor| &factor.scope);
        let steps = of_products.chain(of_factors).copied().chain([step, self.sizes.len() - 1]);
        let scope = Vec::from_iter(BTreeSet::from_iter(steps));
        let (mut entries, strides) = (vec![0; self.size_of(&scope)?], self.strides(&scope, &scope));
        let stride_of = |step: &usize| strides[scope.partition_point(|other| other < step)];
        for (steps, coefficient) in &self.products[step] {
            entries[steps.iter().map(stride_of).sum::<usize>()] += coefficient;
        }
        for (&other, &stride) in scope.iter().zip(&strides) {
            let is_factor = self.products[step].iter().any(|product| product.0.contains(&other));
            for run in entries.chunks_exact_mut(stride * self.sizes[other]) {
                let (first, rest) = run.split_at_mut(stride);
                if is_factor {
                    spread(first, rest, self.is_spins);
                } else {
                    rest.chunks_exact_mut(stride).for_each(|copy| copy.copy_from_slice(first));
                }
            }
        }
        for factor in &self.factors[step] {
            let axes = scope
                .iter()
                .map(|&other| self.sizes[other])
                .zip(self.strides(&scope, &factor.scope));
            add_to(&mut entries, &factor.entries, &Vec::from_iter(axes.filter(|axis| axis.0 > 1)));
        }
        Ok(Factor { scope, entries })
    }

    /// Takes every step, and returns the weight of the heaviest allowed cut.
    pub fn eliminate(&mut self) -> Result<Option<i64>, Fault> {
        let last = self.sizes.len() - 1;
        for step in 0..last {
            let Factor { scope, entries } = self.sum_at(step)?;
            let length = entries.len() / self.sizes[step];
            self.keep(length)?;
            require_memory(4 * length)?;
            let best =
                |k: usize| entries[k..].iter().step_by(length).copied().fold(BROKEN, i64::max);
            let factor =
                Factor { scope: scope[1..].to_vec(), entries: (0..length).map(best).collect() };
            self.factors[scope[1]].push(factor);
        }
        Ok(Some(self.sum_at(last)?.entries[0]).filter(|&best| best != BROKEN))
    }

    /// The sum of a step's products and factors, at the states of it and of the later ones.
    fn entry_at(&self, step: usize, states: &[usize]) -> i64 {
        let product = |(steps, coefficient): &(Vec<usize>, i64)| {
            self.value(*coefficient, steps.iter().map(|&other| states[other] == 1))
        };
        let entry = |factor: &Factor| {
            factor.entries
                [factor.scope.iter().fold(0, |at, &other| at * self.sizes[other] + states[other])]
        };
        self.factors[step]
            .iter()
            .map(entry)
            .fold(self.products[step].iter().map(product).sum(), add)
    }

    /// After `eliminate` has returned `best`: at most `most` of the allowed cuts that weigh more than `limit`, after
    /// their weights. Each state loses what it falls short of the best of its step, given the later ones.
    pub fn above(&self, best: i64, limit: i64, most: usize) -> Vec<(i64, Cut)> {
        let (mut states, mut found) = (vec![0; self.sizes.len()], Vec::new());
        let mut pending = vec![(self.sizes.len() - 1, 0, best)];
        while let Some((step, state, weight)) = pending.pop().filter(|_| found.len() < most) {
            states[step] = state;
            if weight <= limit {
                continue;
            } else if step == 0 {
                found.push((
                    weight,
                    (0..self.seats.len() as u32).map(|v| self.y(v, &states)).collect(),
                ));
                continue;
            }
            let mut entries = Vec::new();
            for state in 0..self.sizes[step - 1] {
                states[step - 1] = state;
                entries.push(self.entry_at(step - 1, &states));
            }
            let top = entries.iter().copied().fold(BROKEN, i64::max);
            let allowed = entries.into_iter().enumerate().filter(|entry| entry.1 != BROKEN);
            pending.extend(allowed.map(|(state, entry)| (step - 1, state, weight - (top - entry))));
        }
        found
    }
}

fn require_memory(entries: usize) -> Result<(), Fault> {
    let fits = entries < 1 << 20 || memory::is_available(8 * entries);
    require(fits, "the tables do not fit in memory")
}

fn add(a: i64, b: i64) -> i64 {
    if a == BROKEN || b == BROKEN { BROKEN } else { a + b }
}

/// From the coefficients without a vertex and with it, to the values at its y = 0 and y = 1.
#[inline]
pub(super) fn spread(without: &mut [i64], with: &mut [i64], is_spins: bool) {
    let pairs = without.iter_mut().zip(with);
    if is_spins {
        pairs.for_each(|(a, b)| (*a, *b) = (*a + *b, *a - *b));
    } else {
        pairs.for_each(|(a, b)| *b += *a);
    }
}

/// Each axis of `whole` comes with its length, and with its stride in `part`.
fn add_to(whole: &mut [i64], part: &[i64], axes: &[(usize, usize)]) {
    match axes {
        [] => whole[0] = add(whole[0], part[0]),
        [(_, stride)] => (0..whole.len()).for_each(|k| whole[k] = add(whole[k], part[k * stride])),
        [(size, stride), rest @ ..] => {
            for (state, run) in whole.chunks_exact_mut(whole.len() / size).enumerate() {
                add_to(run, &part[state * stride..], rest);
            }
        }
    }
}
