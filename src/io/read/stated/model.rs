//! A model whose variables have names, types and bounds.

use bigdecimal::{RoundingMode, ToPrimitive};
use rustc_hash::FxHashMap;

use super::{as_lower, as_upper, finite, infinity, is_less};
use crate::model::{Decimal, Domain, Monomial, StatedConstraint, Value};

/// The type of a variable. Of two declarations the later one here holds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(in crate::io::read) enum Declared {
    Continuous,
    Integer,
    Binary,
    Spin,
}

pub(in crate::io::read) struct StatedVariable<'a> {
    pub name: &'a str,
    /// Where it first appears, or was last bounded.
    pub line: usize,
    pub declared: Declared,
    /// Its place among the declarations, in a format that lists them apart.
    pub declared_at: Option<usize>,
    pub lower: Decimal,
    pub upper: Decimal,
}

impl StatedVariable<'_> {
    pub(super) fn is_bit(&self) -> bool {
        self.domain() == Some(Domain::Bit)
    }

    /// `None` if it is continuous. Where its bounds leave no state, it is their row that says so.
    pub(super) fn domain(&self) -> Option<Domain> {
        let whole = |bound: Decimal, mode| Value::from(bound).0.with_scale_round(0, mode).to_i64();
        Some(match self.declared {
            Declared::Continuous => return None,
            Declared::Binary => Domain::Bit,
            Declared::Spin => Domain::Spin,
            Declared::Integer
                if is_less((-1).into(), self.lower) && is_less(self.upper, 2.into()) =>
            {
                Domain::Bit
            }
            Declared::Integer => {
                let lower = whole(self.lower, RoundingMode::Ceiling);
                let upper = whole(self.upper, RoundingMode::Floor);
                Domain::Integer(lower, upper.map(|upper| upper.max(lower.unwrap_or(upper))))
            }
        })
    }

    /// The value at which its bounds fix it, unless it is a bit or a spin.
    pub(super) fn value(&self) -> Option<Decimal> {
        let is_possible = match self.domain() {
            Some(Domain::Bit | Domain::Spin) => false,
            Some(_) => self.lower.exponent() >= 0,
            None => true,
        };
        finite(self.lower).filter(|&lower| lower == self.upper && is_possible)
    }

    /// Whether it is continuous, and not fixed.
    pub(super) fn is_open(&self) -> bool {
        self.declared == Declared::Continuous && self.value().is_none()
    }

    /// The row for the bounds that say more than its domain, where `index` is its own.
    pub(super) fn bounds_as_row(&self, index: u32) -> Option<StatedConstraint> {
        let (least, most) = self.domain().map_or((None, None), Domain::bounds);
        let lower =
            as_lower(self.lower).filter(|&lower| least.is_none_or(|it| is_less(it.into(), lower)));
        let upper =
            as_upper(self.upper).filter(|&upper| most.is_none_or(|it| is_less(upper, it.into())));
        (lower.is_some() || upper.is_some()).then(|| StatedConstraint {
            name: Some(format!("bounds_of_{}", self.name)),
            line: self.line,
            terms: vec![Monomial::new(1.into(), &[index])],
            lower,
            upper,
            ..Default::default()
        })
    }
}

/// Variables of which at most one is not 0.
pub(in crate::io::read) struct OrderedSet {
    pub name: Option<String>,
    pub line: usize,
    pub members: Vec<u32>,
}

/// Variables are numbered as they first appear.
#[derive(Default)]
pub(in crate::io::read) struct StatedModel<'a> {
    indices: FxHashMap<&'a str, u32>,
    pub variables: Vec<StatedVariable<'a>>,
    pub objective: Vec<Monomial>,
    pub rows: Vec<StatedConstraint>,
    pub sets: Vec<OrderedSet>,
}

impl<'a> StatedModel<'a> {
    pub fn find(&self, name: &str) -> Option<u32> {
        self.indices.get(name).copied()
    }

    /// The index of a variable. A new one is continuous and not negative.
    pub fn variable(&mut self, name: &'a str, line: usize) -> u32 {
        *self.indices.entry(name).or_insert_with(|| {
            let (declared, lower, upper) = (Declared::Continuous, Decimal::default(), infinity());
            let declared_at = None;
            self.variables.push(StatedVariable { name, line, declared, declared_at, lower, upper });
            self.variables.len() as u32 - 1
        })
    }
}
