//! The rows and the objective terms that have continuous variables, while those are replaced.

use std::collections::BTreeSet;

use bigdecimal::{BigDecimal, ToPrimitive};

use super::sum::Sum;
use super::table::Bits;
use crate::io::read::Source;
use crate::io::read::stated::model::StatedVariable;
use crate::io::read::stated::{as_lower, as_upper};
use crate::io::text::excerpt;
use crate::model::{Decimal, Error, Interval, Monomial, StatedConstraint, Value, Variables};
use crate::system::memory;

/// A replacement may make no longer product, and no coefficient with more digits before or after its point.
const MAX_DEGREE: usize = 64;
const MAX_DIGITS: u64 = 1000;
const BYTES_PER_TERM: usize = 250;

/// A row, with `sum` in the place of its terms.
#[derive(Clone)]
pub(super) struct Relation<'a> {
    pub row: StatedConstraint,
    pub sum: Sum<'a>,
}

impl Relation<'_> {
    /// Coefficients that are too long for a hard row are rounded to doubles, if that gives the row the tolerance of a
    /// computed one. Otherwise they stay exact, in several terms.
    pub fn into_row(self) -> Result<StatedConstraint, Error> {
        let (mut exact, mut rounded, mut has_long_fraction) = (Vec::new(), Vec::new(), false);
        for (factors, coefficient) in self.sum.terms() {
            let pieces = Decimal::pieces(coefficient.clone())?;
            let short = match pieces[..] {
                [whole] => whole,
                _ => coefficient.to_f64().unwrap_or(f64::NAN).try_into()?,
            };
            has_long_fraction |= short.exponent() < 0 && (15..=17).contains(&short.digits());
            rounded.push(Monomial::new(short, factors));
            exact.extend(pieces.into_iter().map(|piece| Monomial::new(piece, factors)));
        }
        let terms = if has_long_fraction && self.row.softness.is_none() { rounded } else { exact };
        Ok(StatedConstraint { terms, ..self.row })
    }
}

pub(super) struct System<'a> {
    source: &'a Source<'a>,
    pub variables: &'a [StatedVariable<'a>],
    is_continuous: &'a [bool],
    pub objective: Sum<'a>,
    /// `None` for a row that has been dropped.
    pub relations: Vec<Option<Relation<'a>>>,
    /// For each continuous variable, the places of the relations that have or once had it.
    places: Vec<BTreeSet<usize>>,
    /// A variable that the objective has pushed against a limit.
    pub pushed: Option<u32>,
    /// The number of relations that are copies of others.
    pub copies: usize,
    /// The terms that have been made, and the number for which memory has been found.
    made: usize,
    granted: usize,
}

impl<'a> System<'a> {
    pub fn new(
        source: &'a Source,
        variables: &'a [StatedVariable],
        is_continuous: &'a [bool],
    ) -> Self {
        Self {
            source,
            variables,
            is_continuous,
            objective: Sum::zero(is_continuous),
            relations: Vec::new(),
            places: vec![BTreeSet::new(); variables.len()],
            pushed: None,
            copies: 0,
            made: 0,
            granted: 1 << 16,
        }
    }

    pub fn zero(&self) -> Sum<'a> {
        Sum::zero(self.is_continuous)
    }

    /// The sum of `terms`, with the values of fixed variables multiplied in.
    pub fn sum_of(&self, terms: impl IntoIterator<Item = Monomial>) -> Sum<'a> {
        let mut sum = self.zero();
        for term in terms {
            let (mut factors, mut coefficient) =
                (Variables::new(), Value::from(term.coefficient).0);
            for factor in term.factors {
                match self.variables[factor as usize].value() {
                    Some(value) => coefficient *= Value::from(value).0,
                    None => factors.push(factor),
                }
            }
            sum.add(factors, coefficient);
        }
        sum
    }

    pub fn add_row(&mut self, mut row: StatedConstraint) {
        (row.lower, row.upper) = (row.lower.and_then(as_lower), row.upper.and_then(as_upper));
        let sum = self.sum_of(std::mem::take(&mut row.terms));
        self.add(Relation { row, sum });
    }

    pub fn add(&mut self, relation: Relation<'a>) {
        for variable in relation.sum.continuous() {
            self.places[variable as usize].insert(self.relations.len());
        }
        self.relations.push(Some(relation));
    }

    /// The relations that have a continuous variable, with their places.
    pub fn relations_of(&self, variable: u32) -> impl Iterator<Item = (usize, &Relation<'a>)> {
        let places = self.places[variable as usize].iter();
        let standing = places.filter_map(|&place| Some((place, self.relations[place].as_ref()?)));
        standing.filter(move |(_, relation)| relation.sum.has(variable))
    }

    pub fn range(&self, sum: &Sum) -> Interval {
        sum.range(|variable| {
            let stated = &self.variables[variable as usize];
            let (lower, upper) = stated.domain().map_or((None, None), |domain| domain.bounds());
            Interval::new(lower, upper)
        })
    }

    /// Replaces a continuous variable everywhere, and drops the rows that then always hold.
    pub fn replace(&mut self, variable: u32, value: &Sum<'a>) -> Result<(), Error> {
        let zero = self.zero();
        let mut objective = std::mem::replace(&mut self.objective, zero);
        self.replace_in(&mut objective, variable, value)?;
        self.objective = objective;
        for place in std::mem::take(&mut self.places[variable as usize]) {
            let Some(mut relation) = self.relations[place].take() else { continue };
            self.replace_in(&mut relation.sum, variable, value)?;
            if !self.is_redundant(&relation) {
                value.continuous().for_each(|other| _ = self.places[other as usize].insert(place));
                self.relations[place] = Some(relation);
            }
        }
        Ok(())
    }

    pub fn replace_in(
        &mut self,
        sum: &mut Sum<'a>,
        variable: u32,
        value: &Sum<'a>,
    ) -> Result<(), Error> {
        while let Some((factors, coefficient)) = sum.take_multiple_of(variable) {
            let digits =
                coefficient.digits().max(coefficient.fractional_digit_count().unsigned_abs());
            let degree = value.terms().map(|(own, _)| own.len()).max().unwrap_or(0) + factors.len();
            if degree > MAX_DEGREE || digits > MAX_DIGITS {
                let StatedVariable { name, line, .. } = self.variables[variable as usize];
                let cause = format!(
                    "the continuous variable `{}` stands for too long a product",
                    excerpt(name)
                );
                return Err(self.source.error(line, cause));
            }
            self.make_room(value.terms().len())?;
            sum.add_multiple(&coefficient, &factors, value);
        }
        Ok(())
    }

    /// Heeds the stop signal before more terms, and asks for memory whenever their number has doubled.
    fn make_room(&mut self, terms: usize) -> Result<(), Error> {
        self.made += terms;
        if self.made > self.granted {
            let held = self.relations.iter().flatten().map(|relation| relation.sum.terms().len());
            let held = held.sum::<usize>() + self.objective.terms().len();
            memory::require(held.max(terms) * BYTES_PER_TERM, || {
                "taking out continuous variables".into()
            })?;
            self.granted = self.made + held.max(1 << 16);
        }
        self.heed_stop()
    }

    pub fn heed_stop(&self) -> Result<(), Error> {
        self.source.text.heed_stop(0)
    }

    pub fn is_redundant(&self, Relation { row, sum }: &Relation) -> bool {
        let exact = |limit: Option<Decimal>| limit.map(|limit| Value::from(limit).0);
        let allowed = Interval::new(exact(row.lower), exact(row.upper));
        let is_allowed = |value: BigDecimal| allowed.contains(&Interval::point(value));
        if row.lower.is_none() && row.upper.is_none() {
            true
        } else if sum.continuous().next().is_some() {
            false
        } else if let Some(bits) = Bits::default().with(sum, self.variables) {
            bits.table(sum).into_iter().all(is_allowed)
        } else {
            allowed.contains(&self.range(sum))
        }
    }
}
