//! Finds and counts the heaviest cuts by eliminating one variable after another (Dechter's bucket elimination).
//!
//! Eliminating a variable leaves a table over its neighbours' states, with the best weight of everything eliminated.
//! The work is exponential only in the most neighbours that a variable has by then, so it suits chains, bands, strips,
//! and what is left of a lattice once its rigid bonds are collapsed.

mod optima;
mod order;
mod table;
#[cfg(test)]
mod tests;
mod variables;
mod ways;

use bigdecimal::num_bigint::BigUint;
use rustc_hash::FxHashSet;

use crate::model::{Allowed, Cut, Graph, Polynomial, Row, Stop};
use crate::proof::EliminationOrder;
use crate::system::memory;
use order::{MAX_TABLE, Sequence};
use table::{FORBIDDEN, Scope, Table, plus};
use variables::{Monomial, Variables};
use ways::Ways;

/// Nanoseconds for an entry of a table, without counting and with it.
const ENTRY_COST: f64 = 8.0;
const COUNTED_ENTRY_COST: f64 = 15.0;
/// Above this many bytes it asks whether the memory is there.
const MUCH_MEMORY: usize = 1 << 24;

pub(crate) struct Elimination<'a> {
    polynomial: Polynomial,
    /// The rows that are not groups.
    rows: Vec<&'a Row>,
    held: usize,
    variables: Variables,
    order: Sequence,
    counts: bool,
}

/// What has a variable as the first of its own to be eliminated.
#[derive(Default)]
struct Bucket {
    monomials: Vec<Monomial>,
    tables: Vec<Table>,
}

/// The buckets after all eliminations. There is one for each step, and a last one for what has no variable.
pub(crate) struct Eliminated<'a> {
    plan: &'a Elimination<'a>,
    buckets: Vec<Bucket>,
    /// The heaviest allowed cuts' weight, if any is allowed, and their number if they were counted.
    pub best: Option<i64>,
    pub count: BigUint,
}

impl<'a> Elimination<'a> {
    /// `None` if it would take more than about `budget` nanoseconds.
    pub fn of_graph(
        graph: &Graph,
        allowed: &'a Allowed,
        counts: bool,
        budget: f64,
    ) -> Option<Self> {
        let least_degree = (0..graph.vertices()).map(|v| graph.degree(v)).min()?;
        if allowed.is_all() && (least_degree as f64).exp2() > MAX_TABLE.min(budget) {
            return None;
        }
        // Rows measure from vertex 0. Without them, holding the busiest vertex saves most.
        let busiest = (0..graph.vertices()).max_by_key(|&v| graph.degree(v))?;
        let held = if allowed.is_all() { busiest } else { 0 };
        Self::plan(Polynomial::of_graph(graph), allowed, held, counts, budget)
    }

    /// `held` stays on side `false`.
    pub fn plan(
        polynomial: Polynomial,
        allowed: &'a Allowed,
        held: usize,
        counts: bool,
        budget: f64,
    ) -> Option<Self> {
        // A product of spins is no product of indicators, so its variables must stay as they are.
        let grouped = if polynomial.is_spins { &Allowed::default() } else { allowed };
        let variables = Variables::new(polynomial.vertices, held, grouped);
        let groups: FxHashSet<u32> = variables.groups.iter().copied().collect();
        let rows: Vec<&Row> = allowed.all().filter(|row| !groups.contains(&row.id)).collect();
        let of_rows = rows.iter().map(|row| scope_of(row, &variables));
        let of_terms = polynomial.terms.iter().map(|term| variables.scope(term.0.iter().copied()));
        let entry_cost = if counts { COUNTED_ENTRY_COST } else { ENTRY_COST };
        let (sizes, most_entries) = (&variables.sizes, budget / entry_cost);
        let mut order = Sequence::find(sizes, of_rows.clone().chain(of_terms), most_entries)?;
        if !of_rows.into_iter().all(|scope| order.add_row(sizes, &scope))
            || order.entries > most_entries
        {
            return None;
        }
        let bytes = (8.0 * order.kept
            + if counts { 40.0 } else { 8.0 } * order.entries.min(MAX_TABLE))
            as usize;
        (bytes < MUCH_MEMORY || memory::is_available(bytes)).then_some(Self {
            polynomial,
            rows,
            held,
            variables,
            order,
            counts,
        })
    }

    /// Roughly its nanoseconds.
    pub fn cost(&self) -> f64 {
        self.order.entries * if self.counts { COUNTED_ENTRY_COST } else { ENTRY_COST }
    }

    /// What a checker needs to repeat it.
    pub fn order(&self) -> EliminationOrder {
        EliminationOrder {
            held: self.held as u32,
            groups: self.variables.groups.clone(),
            variables: self.order.scopes.iter().map(|scope| scope[0]).collect(),
        }
    }

    fn scope<'b>(&'b self, variables: &'b [u32]) -> Scope<'b> {
        Scope { variables, sizes: &self.variables.sizes }
    }

    /// The bucket for something on these variables.
    fn bucket_for(&self, variables: impl Iterator<Item = u32>) -> usize {
        variables.map(|v| self.order.position[v as usize]).min().unwrap_or(self.order.scopes.len())
    }

    /// `None` if `stop` fires first.
    pub fn run(&self, stop: &Stop) -> Option<Eliminated<'_>> {
        let mut buckets: Vec<_> =
            (0..=self.order.scopes.len()).map(|_| Bucket::default()).collect();
        for (vertices, coefficient) in &self.polynomial.terms {
            for monomial in self.variables.multiply_out(vertices, *coefficient) {
                buckets[self.bucket_for(monomial.0.iter().map(|factor| factor.0))]
                    .monomials
                    .push(monomial);
            }
        }
        let mut states = vec![0; self.polynomial.vertices];
        for row in &self.rows {
            let table = self.tabulate_row(row, &mut states, stop)?;
            buckets[self.bucket_for(table.variables.iter().copied())].tables.push(table);
        }
        for (step, scope) in self.order.scopes.iter().enumerate() {
            let size = self.variables.sizes[scope[0] as usize] as usize;
            let table = self.add_up(scope, &mut buckets[step], stop)?.maximised(size);
            buckets[self.bucket_for(table.variables.iter().copied())].tables.push(table);
        }
        let mut total = self.add_up(&[], buckets.last_mut()?, stop)?;
        let best = Some(total.weights[0]).filter(|&best| best != FORBIDDEN);
        let count =
            total.ways.pop().filter(|_| best.is_some()).map_or(BigUint::ZERO, BigUint::from);
        Some(Eliminated { plan: self, buckets, best, count })
    }

    /// `states` are all 0, before and after.
    fn tabulate_row(&self, row: &Row, states: &mut [u32], stop: &Stop) -> Option<Table> {
        let (variables, mut weights) = (scope_of(row, &self.variables), Vec::new());
        let scope = self.scope(&variables);
        for entry in 0..scope.entries() {
            if entry % 65536 == 65535 && stop.is_set() {
                return None;
            }
            weights.push(if row.allows(|v| self.variables.side(v, states)) {
                0
            } else {
                FORBIDDEN
            });
            scope.advance(states);
        }
        Some(Table { variables, weights, ways: Vec::new() })
    }

    /// The sum of all that is in a bucket. Its tables give up their counts.
    fn add_up(&self, variables: &[u32], bucket: &mut Bucket, stop: &Stop) -> Option<Table> {
        let scope = self.scope(variables);
        let mut weights = scope.tabulate(&bucket.monomials, self.polynomial.is_spins);
        let mut ways = if self.counts { vec![Ways::ONE; weights.len()] } else { Vec::new() };
        for table in &mut bucket.tables {
            if weights.len() > 1000 && stop.is_set() {
                return None;
            }
            let projection = scope.projection(self.scope(&table.variables));
            projection.apply(&mut weights, &table.weights, |sum, &added| *sum = plus(*sum, added));
            if !table.ways.is_empty() {
                projection.apply(&mut ways, &std::mem::take(&mut table.ways), Ways::multiply_by);
            }
        }
        Some(Table { variables: variables.to_vec(), weights, ways })
    }
}

fn scope_of(row: &Row, variables: &Variables) -> Vec<u32> {
    variables.scope(row.members().iter().map(|member| member.0))
}

impl Eliminated<'_> {
    /// The weight of a step's bucket at `states`.
    fn weight_at(&self, step: usize, states: &[u32]) -> i64 {
        let Bucket { monomials, tables } = &self.buckets[step];
        let value = |(factors, coefficient): &Monomial| {
            let holding = factors.iter().filter(|&&(v, state)| states[v as usize] == state).count();
            match self.plan.polynomial.is_spins {
                true if holding % 2 == 1 => -coefficient,
                false if holding < factors.len() => 0,
                _ => *coefficient,
            }
        };
        let entries =
            tables.iter().map(|it| it.weights[self.plan.scope(&it.variables).index(states)]);
        entries.fold(monomials.iter().map(value).sum(), plus)
    }

    /// The allowed states of a step's variable, each after its bucket's weight, lightest first.
    fn options(&self, step: usize, states: &mut [u32]) -> Vec<(i64, u32)> {
        let variable = self.plan.order.scopes[step][0] as usize;
        let mut options = Vec::new();
        for state in 0..self.plan.variables.sizes[variable] {
            states[variable] = state;
            options.push((self.weight_at(step, states), state));
        }
        options.retain(|option| option.0 != FORBIDDEN);
        options.sort_unstable();
        options
    }

    /// Shows `take` each allowed cut, after its weight, that weighs at least `needed`, and lets its answer replace
    /// `needed`. A heaviest one comes first. Returns false if `stop` fires before the end.
    pub fn visit(
        &self,
        mut needed: i64,
        stop: &Stop,
        take: &mut dyn FnMut(i64, Cut) -> i64,
    ) -> bool {
        let scopes = &self.plan.order.scopes;
        let mut states = vec![0; self.plan.variables.sizes.len()];
        // The steps are undone from the last. Each entry is one's state, with the best weight that it leads to.
        let mut choices = Vec::from_iter(self.best.map(|best| (scopes.len(), 0, best)));
        while let Some((step, state, weight)) = choices.pop() {
            if weight < needed {
                continue;
            } else if let Some(scope) = scopes.get(step) {
                states[scope[0] as usize] = state;
            }
            let Some(step) = step.checked_sub(1) else {
                needed = needed.max(take(weight, self.plan.variables.cut(&states)));
                if stop.is_set() {
                    return choices.iter().all(|choice| choice.2 < needed);
                }
                continue;
            };
            let options = self.options(step, &mut states);
            let best = options.last().map_or(0, |option| option.0);
            choices.extend(
                options.into_iter().map(|(own, state)| (step, state, weight - (best - own))),
            );
        }
        true
    }

    /// One heaviest allowed cut.
    pub fn heaviest(&self) -> Option<Cut> {
        let mut found = None;
        self.visit(self.best?, &Stop::default(), &mut |_, cut| {
            found = Some(cut);
            i64::MAX
        });
        found
    }
}
