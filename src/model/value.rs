//! Objective values and bounds, as exact decimals of any length.

use std::{collections::BTreeMap, fmt};

use bigdecimal::{BigDecimal, ToPrimitive, Zero};

use smallvec::SmallVec;

use super::Decimal;

/// An exact value of the user's objective. It prints, and serialises to JSON, without rounding.
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Value(pub(crate) BigDecimal);

impl Value {
    /// The nearest float.
    pub fn to_f64(&self) -> f64 {
        self.to_string().parse().unwrap_or(f64::NAN)
    }

    /// The value as an integer, if it is one that fits.
    pub fn to_i64(&self) -> Option<i64> {
        self.0.is_integer().then(|| self.0.to_i64()).flatten()
    }

    pub(crate) fn sum(terms: impl Iterator<Item = Decimal>) -> Self {
        let mut total = Total::default();
        terms.for_each(|term| total.add(term));
        total.value()
    }

    /// |self − other| / |self|, or 1 where that would divide a difference by zero.
    pub(crate) fn gap_to(&self, other: &Self) -> f64 {
        let difference = Self((&self.0 - &other.0).abs());
        if difference.0.is_zero() {
            0.0
        } else if self.0.is_zero() {
            1.0
        } else {
            (difference.to_f64() / self.to_f64().abs()).min(f64::MAX)
        }
    }
}

/// An exact sum while it is added up. Most parts are plain coefficients, which need no long arithmetic.
#[derive(Default)]
pub(crate) struct Total {
    by_exponent: BTreeMap<i32, i128>,
    rest: BigDecimal,
}

impl Total {
    pub fn add(&mut self, number: Decimal) {
        if !number.is_zero() {
            *self.by_exponent.entry(number.exponent()).or_default() += number.mantissa();
        }
    }

    pub fn add_long(&mut self, number: BigDecimal) {
        self.rest += number;
    }

    /// Adds `coefficient` times the product of `states`.
    pub fn add_product(&mut self, coefficient: Decimal, states: impl IntoIterator<Item = i64>) {
        let (mut is_negated, mut factors) = (false, SmallVec::<[i64; 4]>::new());
        for state in states {
            match state {
                0 => return,
                1 | -1 => is_negated ^= state < 0,
                _ => factors.push(state),
            }
        }
        let signed = if is_negated { coefficient.negated() } else { coefficient };
        if factors.is_empty() {
            return self.add(signed);
        }
        let short = factors
            .iter()
            .try_fold(signed.mantissa(), |so_far, &state| so_far.checked_mul(state.into()));
        match short.and_then(|mantissa| Decimal::exactly(mantissa, signed.exponent())) {
            Some(product) => self.add(product),
            None => self.add_long(
                factors.iter().fold(Value::from(signed).0, |so_far, state| so_far * state),
            ),
        }
    }

    pub fn value(self) -> Value {
        let parts = self.by_exponent.into_iter();
        let parts = parts.map(|(power, sum)| BigDecimal::new(sum.into(), -i64::from(power)));
        Value(parts.sum::<BigDecimal>() + self.rest)
    }
}

impl From<i64> for Value {
    fn from(integer: i64) -> Self {
        Self(integer.into())
    }
}

impl PartialEq<i64> for Value {
    fn eq(&self, other: &i64) -> bool {
        self.to_i64() == Some(*other)
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let value = self.0.normalized();
        let magnitude = value.digits() as i64 - value.fractional_digit_count();
        if (-8..=30).contains(&magnitude) {
            f.pad(&value.to_plain_string())
        } else {
            f.pad(&value.to_scientific_notation())
        }
    }
}

impl fmt::Debug for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl serde::Serialize for Value {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let number = serde_json::value::RawValue::from_string(self.to_string());
        number.map_err(serde::ser::Error::custom)?.serialize(serializer)
    }
}
