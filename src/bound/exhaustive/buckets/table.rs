//! Weights for each combination of the states of some variables.

use super::variables::Monomial;
use super::ways::Ways;

/// The weight of states that break a row.
pub(super) const FORBIDDEN: i64 = i64::MIN;
/// The entries that are gone through in an inner loop.
const RUN: usize = 512;

#[inline]
pub(super) fn plus(a: i64, b: i64) -> i64 {
    if a.min(b) == FORBIDDEN { FORBIDDEN } else { a + b }
}

/// Some variables, of which the first is the most significant in an index.
#[derive(Clone, Copy)]
pub(super) struct Scope<'a> {
    pub variables: &'a [u32],
    /// The number of states of every variable.
    pub sizes: &'a [u32],
}

impl Scope<'_> {
    pub fn entries(self) -> usize {
        self.variables.iter().map(|&v| self.sizes[v as usize] as usize).product()
    }

    /// What one state of `variable` adds to an index, or 0 if it is not in the scope.
    fn stride(self, variable: u32) -> usize {
        let place = self.variables.iter().position(|&v| v == variable);
        place.map_or(0, |place| Self { variables: &self.variables[place + 1..], ..self }.entries())
    }

    pub fn index(self, states: &[u32]) -> usize {
        let digits = self.variables.iter().map(|&v| (self.sizes[v as usize], states[v as usize]));
        digits.fold(0, |index, (size, state)| index * size as usize + state as usize)
    }

    /// The reverse of `index`.
    pub fn set_states(self, mut index: usize, states: &mut [u32]) {
        for &v in self.variables.iter().rev() {
            let size = self.sizes[v as usize] as usize;
            (index, states[v as usize]) = (index / size, (index % size) as u32);
        }
    }

    /// Steps `states` to the next entry.
    pub fn advance(self, states: &mut [u32]) {
        for &v in self.variables.iter().rev() {
            states[v as usize] = (states[v as usize] + 1) % self.sizes[v as usize];
            if states[v as usize] != 0 {
                break;
            }
        }
    }

    /// Its first variables, and the last ones, which have enough entries for an inner loop.
    fn halves(self) -> (Self, Self) {
        let is_long =
            |&split: &usize| Self { variables: &self.variables[split..], ..self }.entries() >= RUN;
        let split = (0..self.variables.len()).rev().find(is_long).unwrap_or(0);
        let (high, low) = self.variables.split_at(split);
        (Self { variables: high, ..self }, Self { variables: low, ..self })
    }

    /// For each of its entries, the index of the same states in `part`, which has some of its variables.
    pub fn projection(self, part: Self) -> Projection {
        let indices = |variables: &[u32]| {
            let mut indices = vec![0];
            for &v in variables.iter().rev() {
                let (known, stride) = (indices.len(), part.stride(v));
                (0..known * (self.sizes[v as usize] as usize - 1))
                    .for_each(|k| indices.push(indices[k] + stride));
            }
            indices
        };
        let (high, low) = self.halves();
        Projection { high: indices(high.variables), low: indices(low.variables) }
    }

    /// The table of a sum of monomials. With `is_spins`, an indicator z stands for 1 − 2z.
    pub fn tabulate(self, monomials: &[Monomial], is_spins: bool) -> Vec<i64> {
        let (mut table, (high, low)) = (vec![0; self.entries()], self.halves());
        let (length, mut is_used) = (low.entries(), vec![false; high.entries()]);
        for (factors, coefficient) in monomials {
            let index: usize =
                factors.iter().map(|&(v, state)| self.stride(v) * state as usize).sum();
            table[index] += coefficient;
            is_used[index / length] = true;
        }
        let runs = table.chunks_exact_mut(length).zip(is_used);
        runs.filter(|run| run.1).for_each(|(run, _)| low.spread(run, is_spins));
        high.spread(&mut table, is_spins);
        table
    }

    /// Turns coefficients into values one variable at a time, as in Yates's algorithm.
    fn spread(self, table: &mut [i64], is_spins: bool) {
        let mut length = table.len();
        for &v in self.variables {
            let stride = length / self.sizes[v as usize] as usize;
            for (first, others) in
                table.chunks_exact_mut(length).map(|run| run.split_at_mut(stride))
            {
                if is_spins {
                    first.iter_mut().zip(others).for_each(|(a, b)| (*a, *b) = (*a + *b, *a - *b));
                } else {
                    for other in others.chunks_exact_mut(stride) {
                        other.iter_mut().zip(&*first).for_each(|(b, a)| *b += a);
                    }
                }
            }
            length = stride;
        }
    }
}

/// An index is looked up in two halves.
pub(super) struct Projection {
    high: Vec<usize>,
    low: Vec<usize>,
}

impl Projection {
    /// Calls `combine` on each entry of `whole`, with the entry of `part` that has the same states.
    #[inline]
    pub fn apply<T, U>(&self, whole: &mut [T], part: &[U], combine: impl Fn(&mut T, &U)) {
        for (run, &start) in whole.chunks_exact_mut(self.low.len()).zip(&self.high) {
            run.iter_mut()
                .zip(&self.low)
                .for_each(|(entry, low)| combine(entry, &part[start + low]));
        }
    }
}

#[derive(Default)]
pub(super) struct Table {
    pub variables: Vec<u32>,
    pub weights: Vec<i64>,
    /// In how many ways each weight is reached. It is empty if they are not counted, or are all 1.
    pub ways: Vec<Ways>,
}

impl Table {
    /// The best over the states of its first variable, which has `size` of them.
    pub fn maximised(mut self, size: usize) -> Self {
        let length = self.weights.len() / size;
        let (best, others) = self.weights.split_at_mut(length);
        let (best_ways, other_ways) = self.ways.split_at_mut_checked(length).unwrap_or_default();
        for (state, other) in others.chunks_exact(length).enumerate() {
            for (k, own) in best_ways.iter_mut().enumerate().filter(|(k, _)| other[*k] >= best[*k])
            {
                let added = &other_ways[state * length + k];
                *own = if other[k] > best[k] { added.clone() } else { added.clone().plus(own) };
            }
            best.iter_mut().zip(other).for_each(|(best, &other)| *best = other.max(*best));
        }
        self.variables.remove(0);
        self.weights.truncate(length);
        self.weights.shrink_to_fit();
        self.ways.truncate(length);
        self
    }
}
