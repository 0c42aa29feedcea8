//! Objective values and bounds, as exact decimals of any length.

use std::{collections::BTreeMap, fmt};

use bigdecimal::{BigDecimal, ToPrimitive, Zero};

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
        let mut by_exponent = BTreeMap::<i32, i128>::new();
        for term in terms {
            *by_exponent.entry(term.exponent()).or_default() += term.mantissa();
        }
        let parts = by_exponent.into_iter();
        Self(parts.map(|(power, sum)| BigDecimal::new(sum.into(), -i64::from(power))).sum())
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
