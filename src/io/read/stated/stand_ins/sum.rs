//! Exact polynomials in a model's variables, from which the continuous ones can be replaced.

use std::collections::btree_map::Entry;
use std::collections::{BTreeMap, BTreeSet};

use bigdecimal::{BigDecimal, Zero};

use crate::model::{Interval, Variables};

#[derive(Clone)]
pub(super) struct Sum<'a> {
    /// For each variable of the model, whether it is continuous.
    is_continuous: &'a [bool],
    /// The factors of a term ascend, and no coefficient is 0.
    terms: BTreeMap<Variables, BigDecimal>,
    /// Each continuous variable with each term that has it.
    continuous: BTreeSet<(u32, Variables)>,
}

impl<'a> Sum<'a> {
    pub fn zero(is_continuous: &'a [bool]) -> Self {
        Self { is_continuous, terms: BTreeMap::new(), continuous: BTreeSet::new() }
    }

    pub fn add(&mut self, mut factors: Variables, coefficient: BigDecimal) {
        factors.sort_unstable();
        let continuous = factors.iter().filter(|&&factor| self.is_continuous[factor as usize]);
        let keys: Vec<_> = continuous.map(|&factor| (factor, factors.clone())).collect();
        match self.terms.entry(factors) {
            Entry::Vacant(_) if coefficient.is_zero() => {}
            Entry::Vacant(entry) => {
                entry.insert(coefficient);
                self.continuous.extend(keys);
            }
            Entry::Occupied(mut entry) => {
                *entry.get_mut() += coefficient;
                if entry.get().is_zero() {
                    entry.remove();
                    keys.iter().for_each(|key| _ = self.continuous.remove(key));
                }
            }
        }
    }

    /// Adds `coefficient` times `factors` times `other`.
    pub fn add_multiple(&mut self, coefficient: &BigDecimal, factors: &[u32], other: &Self) {
        for (own, value) in other.terms() {
            self.add(own.iter().chain(factors).copied().collect(), coefficient * value);
        }
    }

    pub fn terms(&self) -> impl ExactSizeIterator<Item = (&Variables, &BigDecimal)> {
        self.terms.iter()
    }

    /// The terms that have this continuous variable.
    fn terms_with(&self, variable: u32) -> impl Iterator<Item = &Variables> {
        let from_it = self.continuous.range((variable, Variables::new())..);
        from_it.take_while(move |key| key.0 == variable).map(|key| &key.1)
    }

    pub fn has(&self, variable: u32) -> bool {
        self.terms_with(variable).next().is_some()
    }

    /// The continuous variables in ascending order, each as often as it has terms.
    pub fn continuous(&self) -> impl DoubleEndedIterator<Item = u32> {
        self.continuous.iter().map(|key| key.0)
    }

    /// Whether no other variable of it is continuous.
    pub fn has_only(&self, variable: u32) -> bool {
        [self.continuous().next(), self.continuous().next_back()] == [Some(variable); 2]
    }

    /// The coefficient of a continuous variable, unless it is in a product.
    pub fn slope(&self, variable: u32) -> Option<BigDecimal> {
        let is_linear = self.terms_with(variable).all(|factors| factors.len() == 1);
        is_linear.then(|| self.terms.get(&[variable][..]).cloned().unwrap_or_default())
    }

    /// Removes a term that has this continuous variable, and returns what that was multiplied by.
    pub fn take_multiple_of(&mut self, variable: u32) -> Option<(Variables, BigDecimal)> {
        let mut factors = self.terms_with(variable).next()?.clone();
        let coefficient = self.terms[&factors].clone();
        self.add(factors.clone(), -&coefficient);
        factors.remove(factors.iter().position(|&factor| factor == variable)?);
        Some((factors, coefficient))
    }

    /// The value of a continuous variable at which the sum is `limit`. `None` if it is in a product, or if the
    /// division by its coefficient does not end.
    pub fn solved_for(&self, variable: u32, limit: &BigDecimal) -> Option<Self> {
        let slope = self.slope(variable).filter(|slope| !slope.is_zero())?;
        let mut rest = self.clone();
        rest.take_multiple_of(variable);
        rest.add(Variables::new(), -limit);
        for coefficient in rest.terms.values_mut() {
            let quotient = &*coefficient / &slope;
            if &quotient * &slope != *coefficient {
                return None;
            }
            *coefficient = -quotient;
        }
        Some(rest)
    }

    /// An interval that holds all its values, given the range of each variable.
    pub fn range(&self, range_of: impl Fn(u32) -> Interval) -> Interval {
        self.terms().fold(Interval::point(0.into()), |range, (factors, coefficient)| {
            range.plus(&Interval::of_product(factors, &range_of).scaled(coefficient.clone()))
        })
    }
}
