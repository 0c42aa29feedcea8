//! Coefficients, held exactly as written: mantissa × 10^exponent in 16 bytes.

use std::{fmt, str::FromStr};

use bigdecimal::num_bigint::BigInt;
use bigdecimal::{BigDecimal, ToPrimitive, Zero};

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

    /// `mantissa` × 10^`exponent`, if that needs fewer digits than are kept and is in range.
    pub(crate) fn exactly(mut mantissa: i128, mut exponent: i32) -> Option<Self> {
        while mantissa.abs() >= 10i128.pow(DIGITS - 1) {
            if mantissa % 10 != 0 {
                return None;
            }
            (mantissa, exponent) = (mantissa / 10, exponent + 1);
        }
        let size = i64::from(exponent) + i64::from(mantissa.abs().max(1).ilog10());
        (size.abs() <= LIMIT).then(|| Self::new(mantissa, exponent))
    }

    /// Numbers that add up to `number` exactly: none for 0, and one unless it has more digits than are kept.
    pub(crate) fn pieces(number: BigDecimal) -> Result<Vec<Self>, Error> {
        let piece = |digits: &BigInt, scale: i64| {
            Self::exactly(digits.to_i128()?, i32::try_from(-scale).ok()?)
        };
        let ((mut digits, mut scale), mut pieces) = (number.into_bigint_and_exponent(), Vec::new());
        while !digits.is_zero() {
            if let Some(last) = piece(&digits, scale) {
                pieces.push(last);
                break;
            }
            let base = 10i128.pow(DIGITS - 1);
            let low = &digits % base;
            if !low.is_zero() {
                let beyond =
                    || Error::invalid("a coefficient is out of range (sizes from 1e-290 to 1e290)");
                pieces.push(piece(&low, scale).ok_or_else(beyond)?);
            }
            (digits, scale) = (digits / base, scale - i64::from(DIGITS - 1));
        }
        Ok(pieces)
    }

    pub(crate) fn mantissa(self) -> i128 {
        i128::from(self.high) << 64 | i128::from(self.low)
    }

    pub(crate) fn exponent(self) -> i32 {
        self.exponent
    }

    /// How many significant digits it has.
    pub(crate) fn digits(self) -> usize {
        self.mantissa().unsigned_abs().checked_ilog10().map_or(0, |log| log as usize + 1)
    }

    pub(crate) fn is_zero(self) -> bool {
        self.low == 0 && self.high == 0
    }

    pub(crate) fn negated(self) -> Self {
        Self::new(-self.mantissa(), self.exponent)
    }

    pub(crate) fn abs(self) -> Self {
        Self::new(self.mantissa().abs(), self.exponent)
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

    /// The product, which is exact unless it needs more digits than are kept.
    pub(crate) fn times(self, factor: Self) -> Result<Self, Error> {
        if factor == 1.into() {
            return Ok(self);
        }
        Value(Value::from(self).0 * Value::from(factor).0).to_string().parse()
    }

    /// What the standard library prints for `float`, found several times faster. `None` near the ends
    /// of the range, and where two shortest decimals could be equally near, as the two break ties apart.
    fn from_ordinary(float: f64) -> Option<Self> {
        let size = float.abs();
        if size < 1e15 && float as i64 as f64 == float {
            return Some((float as i64).into());
        } else if !(1e-200..1e15).contains(&size) {
            return None;
        }
        let mut buffer = zmij::Buffer::new();
        let text = buffer.format_finite(size);
        let (mut mantissa, mut exponent, mut step) = (0i64, 0, 0);
        for (at, byte) in text.bytes().enumerate() {
            if byte.is_ascii_digit() {
                mantissa = mantissa * 10 + i64::from(byte - b'0');
                exponent -= step;
            } else if byte == b'.' {
                step = 1;
            } else {
                exponent += text[at + 1..].parse::<i32>().ok()?;
                break;
            }
        }
        // A tie needs 16 digits or more, and a float whose exact value has at most 18. With more
        // than 25 binary places it has more, as 5^26 does.
        let shifted = size * f64::from(1 << 25);
        let could_tie = mantissa >= 10i64.pow(15) && shifted.fract() == 0.0;
        let signed = if float < 0.0 { -mantissa } else { mantissa };
        (!could_tie).then(|| Self::new(signed.into(), exponent))
    }

    /// The shortest decimal that reads back as the same 32-bit float; a whole number stays exact.
    pub(crate) fn from_single(float: f32) -> Result<Self, Error> {
        if float.fract() == 0.0 {
            f64::from(float).try_into()
        } else {
            format!("{float:e}").parse()
        }
    }

    /// The double that is nearest to this number.
    pub(crate) fn nearest_double(self) -> f64 {
        format!("{}e{}", self.mantissa(), self.exponent).parse().expect("it is a number")
    }

    /// `double` rounded to this many significant digits.
    pub(crate) fn printed(double: f64, digits: usize) -> Option<Self> {
        Self::read(&format!("{double:.*e}", digits - 1)).ok()
    }

    /// The double that is printed as this number, digit for digit, if there is one.
    pub(crate) fn as_printed_double(self) -> Option<f64> {
        let double = self.nearest_double();
        let is_shortest = Self::try_from(double).is_ok_and(|shortest| shortest == self);
        (is_shortest || Self::printed(double, self.digits()) == Some(self)).then_some(double)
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
        self.mantissa() as f64 * power_of_ten(half) * power_of_ten(self.exponent - half)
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
        Self::from_ordinary(float).map_or_else(|| format!("{float:e}").parse(), Ok)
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

/// By repeated squaring, so that it is the same on every system. MinGW's `powi` is off by several units
/// in the last place.
fn power_of_ten(exponent: i32) -> f64 {
    let (mut power, mut square, mut rest) = (1.0, 10.0, exponent.unsigned_abs());
    while rest > 0 {
        if rest % 2 == 1 {
            power *= square;
        }
        (square, rest) = (square * square, rest / 2);
    }
    if exponent < 0 { 1.0 / power } else { power }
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
    fn floats_convert_as_the_standard_library_prints_them() {
        use rand::RngExt;
        let mut rng = crate::model::seeded(0, 0);
        for _ in 0..200_000 {
            let few_bits = (rng.random::<i64>() >> rng.random_range(10..64)) as f64;
            let dyadic = few_bits * 2f64.powi(rng.random_range(-70..20));
            for float in [f64::from_bits(rng.random()), rng.random(), dyadic, few_bits / 1000.0] {
                let printed = format!("{float:e}").parse::<Decimal>().ok();
                assert_eq!(Decimal::try_from(float).ok(), printed, "{float:e}");
            }
        }
    }

    #[test]
    fn pieces_add_up_and_have_lost_no_digit() {
        for text in
            ["0", "-1.5", "1e40", "-123456789012345678901234567890.123456789012345678901234567891"]
        {
            let number: BigDecimal = text.parse().unwrap();
            let pieces = Decimal::pieces(number.clone()).unwrap();
            assert!(pieces.iter().all(|piece| piece.truncation().is_zero()), "{text}");
            assert_eq!(Value::sum(pieces.into_iter()).0, number);
        }
        assert!(Decimal::pieces("1e300".parse().unwrap()).is_err());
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
