//! The values of many assignments, each from the one before it.
//!
//! A few free variables make a list long, and its neighbours then differ in few states. So only the
//! terms and constraints of those states are looked at again.

use super::{Assignment, Constraint, Error, Problem, Product, States, Total, Value};

/// Fewer assignments than this do not repay an index.
const LEAST_INDEXED: usize = 16;

/// Pairs of a variable and something that it is in, ascending.
struct Index(Vec<(u32, u32)>);

impl Index {
    fn new<V: IntoIterator<Item = u32>>(items: impl Iterator<Item = V>) -> Self {
        let mut pairs = Vec::new();
        for (variables, item) in items.zip(0..) {
            pairs.extend(variables.into_iter().map(|variable| (variable, item)));
        }
        pairs.sort_unstable();
        Self(pairs)
    }

    /// Everything that one of `variables` is in, once each.
    fn touching(&self, variables: &[u32]) -> Vec<usize> {
        let mut items = Vec::new();
        for &variable in variables {
            let from = self.0.partition_point(|pair| pair.0 < variable);
            let own = self.0[from..].iter().take_while(|pair| pair.0 == variable);
            items.extend(own.map(|pair| pair.1 as usize));
        }
        items.sort();
        items.dedup();
        items
    }
}

struct Incidence<'a> {
    problem: &'a Problem,
    terms: Index,
    products: Index,
    constraints: Index,
}

impl<'a> Incidence<'a> {
    fn new(problem: &'a Problem) -> Self {
        let rows = problem.constraints.iter();
        Self {
            problem,
            terms: Index::new(problem.terms.iter().map(|term| [term.i, term.j])),
            products: Index::new(problem.products.iter().map(Product::all_variables)),
            constraints: Index::new(rows.map(Constraint::variables)),
        }
    }

    /// What the value gains from `before`, which obeys the constraints, to `after`. `None` if the two
    /// are far apart, or `after` breaks a constraint.
    fn gain(&self, before: Assignment, after: Assignment) -> Option<Value> {
        let Self { problem, .. } = self;
        let differs =
            |&variable: &u32| before.state(variable as usize) != after.state(variable as usize);
        let changed: Vec<u32> = (0..after.variables() as u32).filter(differs).collect();
        let holds = |row: usize| problem.constraints[row].breach(after).is_none();
        if 8 * changed.len() > after.variables()
            || !self.constraints.touching(&changed).into_iter().all(holds)
        {
            return None;
        }
        let (terms, products) = (self.terms.touching(&changed), self.products.touching(&changed));
        let part = |states: Assignment| {
            let mut total = Total::default();
            terms.iter().for_each(|&k| problem.terms[k].add_to(&mut total, problem.kind, states));
            products.iter().for_each(|&k| problem.products[k].add_to(&mut total, states));
            total.value()
        };
        Some(Value(part(after).0 - part(before).0))
    }
}

impl Problem {
    /// The value of each assignment, in order. They must have valid states, and are checked against the constraints.
    pub(crate) fn checked_values(&self, assignments: &[States]) -> Result<Vec<Value>, Error> {
        let is_hard = self.constraints.iter().all(|row| row.softness.is_none());
        let incidence =
            (is_hard && assignments.len() >= LEAST_INDEXED).then(|| Incidence::new(self));
        let mut order: Vec<usize> = (0..assignments.len()).collect();
        order.sort_unstable_by_key(|&k| &assignments[k]);
        let (mut values, mut last) = (vec![Value::default(); order.len()], None::<usize>);
        for k in order {
            let assignment = assignments[k].view();
            let from_last = incidence.as_ref().zip(last).and_then(|(incidence, last)| {
                Some(incidence.gain(assignments[last].view(), assignment)?.0 + &values[last].0)
            });
            values[k] = match from_last {
                Some(value) => Value(value),
                None => self.require_feasible(assignment).map(|()| self.value_at(assignment))?,
            };
            last = Some(k);
        }
        Ok(values)
    }
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::model::{Kind, seeded};

    #[test]
    fn values_and_breaches_are_those_of_each_assignment_alone() {
        for seed in 0..30 {
            let mut rng = seeded(seed, 0);
            let mut term =
                |_| (rng.random_range(0..40), rng.random_range(0..40), rng.random::<f64>());
            let build = [Problem::max_cut, Problem::qubo, Problem::ising][seed as usize % 3];
            let mut problem = build(40, (0..200).map(&mut term).collect::<Vec<_>>()).unwrap();
            if problem.kind != Kind::MaxCut {
                problem = problem.with_products([([1, 37, 38], 0.3)]).unwrap();
            }
            let (low, mut states) = (problem.kind.domain().low_state(), vec![1; 40]);
            let step = |_| {
                states[rng.random_range(30..40)] = if rng.random() { 1 } else { low };
                States::from(states.clone())
            };
            let assignments: Vec<States> = (0..100).map(step).collect();
            let alone: Vec<Value> =
                assignments.iter().map(|it| problem.value_at(it.view())).collect();
            assert_eq!(problem.checked_values(&assignments).unwrap(), alone);
            assert!(problem.with_conflict(0, 39).unwrap().checked_values(&assignments).is_err());
        }
    }
}
