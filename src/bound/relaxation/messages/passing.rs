//! Sequential tree-reweighted message passing (Kolmogorov's TRW-S).
//!
//! A *message* moves weight from a link's table to the states of one of its ends, which changes no assignment's weight.
//! A state's *belief* is its weight with the messages to it. While no table has a positive entry left, the sum of each
//! variable's best belief is a bound.

use super::field::{Field, Link};
use crate::model::Cut;
use crate::proof::{Form, FormProduct};

pub(super) struct Passing<'a> {
    field: &'a Field,
    pub messages: Vec<f64>,
    pub beliefs: Vec<f64>,
    best: Vec<f64>,
}

fn larger(a: f64, b: f64) -> f64 {
    if a > b { a } else { b }
}

fn largest(values: &[f64]) -> f64 {
    values.iter().copied().fold(f64::NEG_INFINITY, larger)
}

/// The largest difference of two entries at one place. Four partial results keep the comparisons apart.
fn largest_difference(a: &[f64], b: &[f64]) -> f64 {
    let ((a, a_rest), (b, b_rest)) = (a.as_chunks::<4>(), b.as_chunks::<4>());
    let mut best = [f64::NEG_INFINITY; 4];
    for (x, y) in a.iter().zip(b) {
        best = std::array::from_fn(|lane| larger(best[lane], x[lane] - y[lane]));
    }
    a_rest.iter().zip(b_rest).map(|(x, y)| x - y).fold(largest(&best), larger)
}

impl<'a> Passing<'a> {
    pub fn new(field: &'a Field, messages: Vec<f64>) -> Self {
        let mut beliefs = field.weights.clone();
        for (link, end) in field.links.iter().flat_map(|link| [(link, 0), (link, 1)]) {
            let own = &mut beliefs[field.variables[link.ends[end]].states.clone()];
            own.iter_mut()
                .zip(&messages[field.span(link, end)])
                .for_each(|(sum, message)| *sum += message);
        }
        Self { field, messages, beliefs, best: Vec::new() }
    }

    /// Moves all that it can from a table to one of its ends. Each of that end's states then has a best entry of 0.
    fn pull(&mut self, link: &Link, end: usize) {
        let (field, best) = (self.field, &mut self.best);
        let others = &self.messages[field.span(link, 1 - end)];
        best.clear();
        if end == 0 {
            best.extend(field.table(link).map(|row| largest_difference(row, others)));
        } else {
            best.resize(field.span(link, 1).len(), f64::NEG_INFINITY);
            for (row, other) in field.table(link).zip(others) {
                best.iter_mut()
                    .zip(row)
                    .for_each(|(best, entry)| *best = larger(*best, entry - other));
            }
        }
        let beliefs = &mut self.beliefs[field.variables[link.ends[end]].states.clone()];
        for ((belief, message), best) in
            beliefs.iter_mut().zip(&mut self.messages[field.span(link, end)]).zip(best)
        {
            *belief += *best - std::mem::replace(message, *best);
        }
    }

    /// Each variable in turn pulls from the links behind it, and shares its beliefs out among those ahead.
    pub fn sweep(&mut self, is_forward: bool) {
        let (field, ahead) = (self.field, usize::from(is_forward));
        let count = field.variables.len();
        for variable in
            (0..count).map(|k| &field.variables[if is_forward { k } else { count - 1 - k }])
        {
            let (behind, onward) = (&variable.links[1 - ahead], &variable.links[ahead]);
            behind.iter().for_each(|&link| self.pull(&field.links[link], ahead));
            let (beliefs, share) = (
                &mut self.beliefs[variable.states.clone()],
                1.0 / behind.len().max(onward.len()).max(1) as f64,
            );
            let top = largest(beliefs);
            for &link in onward {
                let messages = &mut self.messages[field.span(&field.links[link], 1 - ahead)];
                messages
                    .iter_mut()
                    .zip(&*beliefs)
                    .for_each(|(message, belief)| *message -= share * (belief - top));
            }
            beliefs
                .iter_mut()
                .for_each(|belief| *belief -= onward.len() as f64 * share * (*belief - top));
        }
    }

    /// After a backward sweep: pulls what the tables still hold into the beliefs, and picks a state of each variable.
    pub fn collect(&mut self) -> Vec<usize> {
        let (field, mut chosen) = (self.field, Vec::<usize>::new());
        for variable in &field.variables {
            let mut scores = self.beliefs[variable.states.clone()].to_vec();
            for link in variable.links[0].iter().map(|&link| &field.links[link]) {
                let earlier = chosen[link.ends[0]] - field.variables[link.ends[0]].states.start;
                let row = field.table(link).nth(earlier).into_iter().flatten();
                for ((score, entry), message) in
                    scores.iter_mut().zip(row).zip(&self.messages[field.span(link, 1)])
                {
                    *score += entry - message;
                }
                self.pull(link, 1);
            }
            let best = (0..scores.len()).max_by(|&a, &b| scores[a].total_cmp(&scores[b]));
            chosen.push(variable.states.start + best.unwrap_or(0));
        }
        chosen
    }

    /// The bound, after a sweep.
    pub fn estimate(&self) -> f64 {
        self.field.variables.iter().map(|it| largest(&self.beliefs[it.states.clone()])).sum()
    }

    pub fn cut(&self, chosen: &[usize]) -> Cut {
        let mut cut = vec![false; self.field.state_of.len()];
        chosen
            .iter()
            .map(|&state| self.field.literals[state])
            .for_each(|it| cut[it.vertex()] = it.flipped());
        cut
    }

    /// The messages as multipliers: each is on its state times the equation of the link's other end.
    pub fn dual_point(&self) -> Vec<FormProduct<f64>> {
        let (field, mut products) = (self.field, Vec::new());
        let state = |index: usize| Form::State(field.literals[index]);
        let on_equation = |left: Form, row: u32, multiplier: f64| {
            let right = if multiplier > 0.0 { Form::Upper(row) } else { Form::Lower(row) };
            FormProduct { left, right, multiplier: multiplier.abs() }
        };
        for variable in &field.variables {
            let Some(row) = variable.row else { continue };
            products.push(on_equation(
                Form::ONE,
                row,
                largest(&self.beliefs[variable.states.clone()]),
            ));
            products.extend(
                variable.states.clone().map(|it| on_equation(state(it), row, field.idle[it])),
            );
        }
        for link in &field.links {
            let [first, second] = link.ends.map(|end| &field.variables[end]);
            let messages = [0, 1].map(|end| &self.messages[field.span(link, end)]);
            for (own, other, messages) in
                [(first, second, messages[0]), (second, first, messages[1])]
            {
                let with_row = |row| {
                    own.states
                        .clone()
                        .zip(messages)
                        .map(move |(it, &m)| on_equation(state(it), row, m))
                };
                products.extend(other.row.into_iter().flat_map(with_row));
            }
            if first.row.is_some() && second.row.is_some() {
                continue;
            }
            // A product with a state y = 0 is no single term, so what is left of its entry needs a multiplier.
            for ((a, row), message) in first.states.clone().zip(field.table(link)).zip(messages[0])
            {
                for ((b, entry), other) in second.states.clone().zip(row).zip(messages[1]) {
                    let multiplier = message + other - entry;
                    products.push(FormProduct { left: state(a), right: state(b), multiplier });
                }
            }
        }
        products
    }
}
