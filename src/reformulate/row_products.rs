//! Shortens the products in rows to pairs, or to single bits.
//!
//! A new bit y takes the place of a product's first k factors. The rows y ≤ x for each of them, and
//! Σ x − y ≤ k − 1, leave it no other state than their product.

use rustc_hash::FxHashMap;

use super::{Context, Halt, Reformulation};
use crate::model::{Constraint, Error, Keeps, MAX_VARIABLES, Problem, States, Variables};
use crate::system::memory;

/// Each factor may bring a row.
const BYTES_PER_FACTOR: usize = 500;

/// The first variables below are those above, and the new bits follow.
pub(super) struct RowProducts {
    variables_above: usize,
    /// The factors that each new bit stands for.
    conjunctions: Vec<Variables>,
}

impl Reformulation for RowProducts {
    fn apply(above: &Problem, context: &mut Context) -> Result<Option<(Self, Problem)>, Halt> {
        let longest = if context.has_linear_rows { 1 } else { 2 };
        let lengths = above.constraints.iter().flat_map(|row| &row.products).map(|it| it.degree());
        let factors: usize = lengths.filter(|&length| length > longest).sum();
        if factors == 0 {
            return Ok(None);
        } else if above.variables() + factors > MAX_VARIABLES {
            let cause =
                format!("the products in the constraints need over {MAX_VARIABLES} variables");
            return Err(Error::invalid(cause).into());
        }
        memory::require(BYTES_PER_FACTOR * factors, || {
            format!("reducing products in constraints with {factors} factors in all")
        })?;
        let (mut below, variables_above) = (above.clone(), above.variables());
        let (mut conjunctions, mut bits) = (Vec::new(), FxHashMap::default());
        for row in &mut below.constraints {
            for mut product in std::mem::take(&mut row.products) {
                if let Some(excess @ 1..) = product.variables.len().checked_sub(longest) {
                    let first: Variables = product.variables.drain(..=excess).collect();
                    let bit = bits.entry(first).or_insert_with_key(|first| {
                        conjunctions.push(first.clone());
                        (variables_above + conjunctions.len() - 1) as u32
                    });
                    product.variables.push(*bit);
                }
                row.push_product(product);
            }
        }
        for (factors, bit) in conjunctions.iter().zip(variables_above as u32..) {
            let at_most =
                |terms, upper: i64| Constraint::new(None, terms, None, Some(upper.into()));
            let (one, minus_one) = (1.into(), (-1).into());
            let each =
                factors.iter().map(|&factor| at_most(vec![(bit, one), (factor, minus_one)], 0));
            let all = factors.iter().map(|&factor| (factor, one)).chain([(bit, minus_one)]);
            below
                .constraints
                .extend(each.chain([at_most(all.collect(), factors.len() as i64 - 1)]));
        }
        below.labels.pad_to(variables_above + conjunctions.len());
        Ok(Some((Self { variables_above, conjunctions }, below)))
    }

    fn lower(&self, assignment: &States) -> States {
        let states = assignment.binary();
        let product =
            |factors: &Variables| i8::from(factors.iter().all(|&v| states[v as usize] == 1));
        States::Narrow(
            states.iter().copied().chain(self.conjunctions.iter().map(product)).collect(),
        )
    }

    fn lift(&self, assignment: States) -> States {
        let mut states = assignment.into_binary();
        states.truncate(self.variables_above);
        states.into()
    }

    fn keeps(&self) -> Keeps {
        Keeps::Order
    }
}
