//! An objective with products as a quadratic one, exactly, by Rosenberg's substitution.
//!
//! The pair a, b that most products share is replaced by new variables, until no product is left. A
//! penalty is 0 where the new variables have their meaning, and else more than the products can gain.
//! So each assignment has one best extension, which has its value. Stored files rely on every step,
//! and docs/certificate-format.md specifies them.

mod pairs;

use bigdecimal::{RoundingMode, ToPrimitive};

use super::{Context, Halt, Reformulation, SURE_STEPS};
use crate::model::{
    Constraint, Decimal, Error, Keeps, Kind, MAX_VARIABLES, Problem, Sense, States, Term, Value,
};
use crate::system::memory;
use pairs::{Pair, SharedPairs};

/// Each factor of a product may bring two variables and ten terms.
const BYTES_PER_FACTOR: usize = 400;
const BYTES_PER_VARIABLE: usize = 30;
/// A penalty's weight has at most this many digits, so that its multiples are exact.
const WEIGHT_DIGITS: i64 = 3;

/// The new variables for a pair a, b.
#[derive(Clone, Copy)]
struct Substitution {
    pair: Pair,
    /// It is 1 where a and b are both 1. For bits that is their product.
    both: u32,
    /// The spin a·b, where a product of four or more spins needs it.
    parity: Option<u32>,
}

/// The first variables below are those above, and the substitutions' follow.
pub(super) struct Products {
    variables_above: usize,
    substitutions: Vec<Substitution>,
    keeps: Keeps,
}

impl Reformulation for Products {
    fn apply(above: &Problem, context: &mut Context) -> Result<Option<(Self, Problem)>, Halt> {
        if above.products.is_empty() || context.keeps_products {
            return Ok(None);
        }
        let factors: usize = above.products.iter().map(|product| product.variables.len()).sum();
        memory::require(
            BYTES_PER_FACTOR * factors + BYTES_PER_VARIABLE * above.variables(),
            || format!("reducing products with {factors} factors in all"),
        )?;
        let mut reduced = Quadratised::new(above, context)?;
        // The penalties keep wrong states of the new variables from being optimal, but not from being second best.
        let keeps = context.needs.max(Keeps::AllOptima);
        if keeps == Keeps::Order {
            reduced.forbid_wrong_states()?;
        }
        let Quadratised { problem, substitutions } = reduced;
        Ok(Some((Self { variables_above: above.variables(), substitutions, keeps }, problem)))
    }

    /// The new variables get their meaning.
    fn lower(&self, assignment: &States) -> States {
        let mut states = assignment.binary().to_vec();
        for &Substitution { pair: (a, b), parity, .. } in &self.substitutions {
            let (a, b) = (states[a as usize], states[b as usize]);
            states.push(a.min(b));
            states.extend(parity.map(|_| a * b));
        }
        states.into()
    }

    fn lift(&self, assignment: States) -> States {
        let mut states = assignment.into_binary();
        states.truncate(self.variables_above);
        states.into()
    }

    fn keeps(&self) -> Keeps {
        self.keeps
    }
}

/// The quadratic problem while it is made.
struct Quadratised {
    problem: Problem,
    substitutions: Vec<Substitution>,
}

impl Quadratised {
    fn new(original: &Problem, context: &Context) -> Result<Self, Halt> {
        let mut pairs = SharedPairs::new(&original.products);
        let mut problem =
            Problem::from_terms(original.kind, original.labels.clone(), original.terms.clone())
                .with_sense(original.sense);
        problem.constraints = original.constraints.clone();
        let mut reduced = Self { problem, substitutions: Vec::new() };
        let mut constants = vec![original.offset];
        let empty = original.products.iter().filter(|product| product.variables.is_empty());
        constants.extend(empty.map(|product| product.coefficient));

        let mut next = original.variables() as u32;
        let mut steps = 0;
        while !pairs.is_done() {
            steps += 1;
            if steps > SURE_STEPS && context.stop.is_set() {
                return Err(Halt::Stopped);
            }
            let Some((pair, users)) = pairs.advance() else { continue };
            let is_long = users.iter().any(|&user| pairs.length(user) > 3);
            let parity = (original.kind == Kind::Ising && is_long).then_some(next + 1);
            let substitution = Substitution { pair, both: next, parity };
            next = parity.unwrap_or(next) + 1;
            let coefficients: Vec<Decimal> =
                users.iter().map(|&user| original.products[user].coefficient).collect();
            for (user, last) in pairs.replace(pair, &users, next - 1) {
                reduced.add_cubic(substitution, last, original.products[user].coefficient);
            }
            constants.push(reduced.add_penalty(substitution, &coefficients)?);
            reduced.substitutions.push(substitution);
        }
        if next as usize > MAX_VARIABLES {
            let cause = format!("the products need over {MAX_VARIABLES} variables");
            return Err(Error::invalid(cause).into());
        }
        reduced.problem.offset = Decimal::sum(constants.into_iter())?;
        reduced.problem.labels.pad_to(next as usize);
        Ok(reduced)
    }

    /// Adds coefficient · a·b·`last`.
    fn add_cubic(&mut self, substitution: Substitution, last: u32, coefficient: Decimal) {
        let Substitution { pair: (a, b), both, parity } = substitution;
        let terms = &mut self.problem.terms;
        if self.problem.kind == Kind::Qubo || parity.is_some() {
            terms.push(Term::new(parity.unwrap_or(both), last, coefficient));
            return;
        }
        // For spins, a·b = 2·both − a − b + 1.
        terms.extend([
            Term::new(both, last, coefficient.doubled()),
            Term::new(a, last, coefficient.negated()),
            Term::new(b, last, coefficient.negated()),
            Term::new(last, last, coefficient),
        ]);
    }

    /// Adds the penalty for a substitution in products with these coefficients, and returns its constant.
    ///
    /// Where it is not 0 it is at least its weight times 1 for bits, 4 for spins, and 2 for spins with
    /// a parity. The substitution then changes a product by at most its coefficient times the same.
    fn add_penalty(
        &mut self,
        substitution: Substitution,
        coefficients: &[Decimal],
    ) -> Result<Decimal, Error> {
        let Substitution { pair: (a, b), both: y, parity } = substitution;
        let (terms, constant) = match (self.problem.kind, parity) {
            (Kind::Qubo, _) => (vec![(a, b, 1), (a, y, -2), (b, y, -2), (y, y, 3)], 0),
            (_, None) => {
                (vec![(a, b, 1), (a, y, -2), (b, y, -2), (a, a, -1), (b, b, -1), (y, y, 2)], 3)
            }
            // Half of (a + b + p − 2y − 1)².
            (_, Some(p)) => {
                let mut terms = vec![(a, b, 1), (a, p, 1), (b, p, 1), (y, y, 2)];
                terms.extend(
                    [a, b, p].into_iter().flat_map(|spin| [(spin, y, -2), (spin, spin, -1)]),
                );
                (terms, 4)
            }
        };
        let (units, exponent) = weight_above(coefficients);
        let units = if self.problem.sense == Sense::Maximize { -units } else { units };
        let weighted = |factor: i128| {
            Decimal::exactly(factor * units, exponent)
                .ok_or_else(|| Error::invalid("the coefficients of the products are too large"))
        };
        for (i, j, factor) in terms {
            self.problem.terms.push(Term::new(i, j, weighted(factor)?));
        }
        weighted(constant)
    }

    /// Adds constraints that leave each assignment no other extension than its best.
    fn forbid_wrong_states(&mut self) -> Result<(), Error> {
        let rows = &mut self.problem.constraints;
        for &Substitution { pair: (a, b), both, parity } in &self.substitutions {
            let [a, b, both] = [a, b, both].map(|variable| variable as usize);
            if let Some(parity) = parity {
                rows.push(Constraint::equal(
                    [(a, 1), (b, 1), (parity as usize, 1), (both, -2)],
                    1,
                )?);
                continue;
            }
            // These three read the same for bits and for spins.
            rows.push(Constraint::at_most([(both, 1), (a, -1)], 0)?);
            rows.push(Constraint::at_most([(both, 1), (b, -1)], 0)?);
            rows.push(Constraint::at_most([(a, 1), (b, 1), (both, -1)], 1)?);
        }
        Ok(())
    }
}

/// The next round number above the sum of the coefficients' sizes, as units · 10^exponent.
fn weight_above(coefficients: &[Decimal]) -> (i128, i32) {
    let sum = Value::sum(coefficients.iter().map(|c| c.abs())).0;
    let finest = coefficients.iter().map(|c| i64::from(c.exponent())).min().unwrap_or(0);
    let exponent = finest.max(sum.digits() as i64 - sum.fractional_digit_count() - WEIGHT_DIGITS);
    let (units, _) =
        sum.with_scale_round(-exponent, RoundingMode::Floor).into_bigint_and_exponent();
    (units.to_i128().expect("it has few digits") + 1, exponent as i32)
}
