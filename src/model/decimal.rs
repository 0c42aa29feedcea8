//! Coefficients, held exactly as written: mantissa × 10^exponent in 16 bytes.

use std::{fmt, str::FromStr};

use bigdecimal::BigDecimal;

use super::{Error, Value};

/// Significant digits kept. That leaves room in the mantissa for halving twice.
const DIGITS: u32 = 26;
/// Nonzero coefficients lie between 10^-LIMIT and 10^LIMIT in size, so sums stay finite as `f64`.
const LIMIT: i64 = 290;

/// An exact decimal coefficient.
///
/// Integers convert with `from`, text with `parse`. A float converts with `try_from` to the
/// shortest decimal that reads back as the same float, so `0.1 + 0.2` sums to `0.3`.
#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub struct Decimal {
    low: u64,
    high: i32,
    exponent: i32,
}

impl Decimal {
    /// Strips trailing zeros, so that equal numbers have equal fields.
    fn new(mut mantissa: i128, mut exponent: i32) -> Self {
        if mantissa == 0 {
            return Self::default();
        }
        // The 64-bit test spares the usual case a 128-bit division.
        while i64::try_from(mantissa).map_or_else(|_| mantissa % 10 == 0, |small| small % 10 == 0) {
            mantissa /= 10;
            exponent += 1;
        }
        Self { low: mantissa as u64, high: (mantissa >> 64) as i32, exponent }
    }

    pub(crate) fn mantissa(self) -> i128 {
        i128::from(self.high) << 64 | i128::from(self.low)
    }

    pub(crate) fn exponent(self) -> i32 {
        self.exponent
    }

    pub(crate) fn is_zero(self) -> bool {
        self.low == 0 && self.high == 0
    }

    pub(crate) fn negated(self) -> Self {
        Self::new(-self.mantissa(), self.exponent)
    }

    pub(crate) fn doubled(self) -> Self {
        Self::new(2 * self.mantissa(), self.exponent)
    }

    pub(crate) fn halved(self) -> Self {
        Self::new(5 * self.mantissa(), self.exponent - 1)
    }

    /// The sum, which is exact unless it needs more digits than are kept.
    pub(crate) fn sum(terms: impl Iterator<Item = Self>) -> Result<Self, Error> {
        Value::sum(terms).to_string().parse()
    }

    /// The most by which this can differ from the text that it was read from.
    pub(crate) fn truncation(self) -> Self {
        let full = self.mantissa().abs() >= 10i128.pow(DIGITS - 1);
        Self::new(full.into(), self.exponent)
    }

    /// The value as an integer, if it is one that fits.
    pub(crate) fn to_integer(self) -> Option<i64> {
        let power = 10i64.checked_pow(u32::try_from(self.exponent).ok()?)?;
        i64::try_from(self.mantissa()).ok()?.checked_mul(power)
    }

    /// The nearest multiple of 10^`grid`, in units of it, and whether that is exact.
    /// The caller chooses a grid on which the result fits.
    pub(crate) fn on_grid(self, grid: i32) -> (i64, bool) {
        let (mantissa, shift) = (self.mantissa(), self.exponent - grid);
        if mantissa == 0 {
            (0, true)
        } else if shift >= 0 {
            (mantissa as i64 * 10i64.pow(shift as u32), true)
        } else {
            let rounded = |power| (mantissa + mantissa.signum() * (power / 2)) / power;
            (10i128.checked_pow(shift.unsigned_abs()).map_or(0, rounded) as i64, false)
        }
    }

    /// The value to within a few units in the last place.
    pub(crate) fn approximate(self) -> f64 {
        let half = self.exponent / 2;
        self.mantissa() as f64 * 10f64.powi(half) * 10f64.powi(self.exponent - half)
    }

    /// Reads `[+-]digits[.digits][e[+-]digits]`; the error completes "`text` …".
    pub(crate) fn read(text: &str) -> Result<Self, &'static str> {
        if let Ok(integer) = text.parse::<i64>() {
            return Ok(integer.into());
        }
        const MALFORMED: &str = "is not a number";
        let body = text.strip_prefix(['+', '-']).unwrap_or(text);
        if ["nan", "inf", "infinity"].iter().any(|word| body.eq_ignore_ascii_case(word)) {
            return Err("is not finite");
        }
        let (digits, power) = body.split_once(['e', 'E']).unwrap_or((body, "0"));
        let mut exponent = i64::from(power.parse::<i32>().map_err(|_| MALFORMED)?);
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        if whole.is_empty() && fraction.is_empty() {
            return Err(MALFORMED);
        }
        exponent -= fraction.len() as i64;
        let (mut mantissa, mut kept, mut dropped) = (0i128, 0, false);
        for byte in whole.bytes().chain(fraction.bytes()) {
            if !byte.is_ascii_digit() {
                return Err(MALFORMED);
            } else if kept < DIGITS {
                mantissa = mantissa * 10 + i128::from(byte - b'0');
                kept += u32::from(mantissa != 0);
            } else {
                exponent += 1;
                dropped |= byte != b'0';
            }
        }
        if mantissa == 0 {
            return Ok(Self::default());
        }
        if (exponent + i64::from(kept) - 1).abs() > LIMIT {
            return Err("is out of range (sizes from 1e-290 to 1e290 are accepted)");
        }
        // A nonzero last digit keeps a truncated number off every grid, so it is reported as rounded.
        mantissa |= i128::from(dropped);
        Ok(Self::new(if text.starts_with('-') { -mantissa } else { mantissa }, exponent as i32))
    }
}

impl From<i64> for Decimal {
    fn from(integer: i64) -> Self {
        Self::new(integer.into(), 0)
    }
}

impl From<i32> for Decimal {
    fn from(integer: i32) -> Self {
        Self::new(integer.into(), 0)
    }
}

impl TryFrom<f64> for Decimal {
    type Error = Error;

    fn try_from(float: f64) -> Result<Self, Error> {
        format!("{float:e}").parse()
    }
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::read(text).map_err(|cause| Error::invalid(format!("`{text}` {cause}")))
    }
}

impl From<Decimal> for Value {
    fn from(decimal: Decimal) -> Self {
        Value(BigDecimal::new(decimal.mantissa().into(), -i64::from(decimal.exponent)))
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.to_integer() {
            Some(integer) => integer.fmt(f),
            None => Value::from(*self).fmt(f),
        }
    }
}

impl fmt::Debug for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn spellings_of_one_number_are_equal() {
        for text in ["1500", "+1500.00", "1.5e3", "15E+2", ".15e4", "001500."] {
            assert_eq!(Decimal::read(text), Ok(1500.into()), "{text}");
        }
        assert_eq!(Decimal::try_from(-0.1).unwrap().to_string(), "-0.1");
    }

    #[test]
    fn non_numbers_are_refused() {
        for text in ["", "-", ".", "1e", "e5", "1.2.3", "--1", "NaN", "-inf", "1e400", "0x10"] {
            assert!(Decimal::read(text).is_err(), "{text}");
        }
    }

    #[test]
    fn digits_beyond_the_kept_ones_count_as_rounding() {
        let long = Decimal::read("1.00000000000000000000000000000000000001").unwrap();
        assert_eq!(long.on_grid(-17), (10i64.pow(17), false));
        assert_eq!(Decimal::read("-2.55").unwrap().on_grid(-1), (-26, false));
    }
}
