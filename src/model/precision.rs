//! What a row's digits show of the floats that it was computed in.

use super::{Decimal, Origin};

/// The relative errors of such numbers and of sums of them, with room to spare.
const DOUBLE_ERROR: f64 = 1e-13;
const SHORT_PRINT_ERROR: f64 = 1e-11;
const SINGLE_ERROR: f64 = 5e-7;
const HALF_ERROR: f64 = 2e-3;

/// A fraction with this many digits is taken for a double. PuLP and others print only this many.
const DOUBLE_DIGITS: usize = 15;
const SHORT_PRINT_DIGITS: usize = 12;
/// Sums of money are long too, but have no more places than this.
const MONEY_PLACES: i32 = 2;
/// Most numbers with up to this many digits are some float32. Each further digit that agrees with one is evidence
/// of it, and a row needs this much.
const SINGLE_DIGITS: usize = 8;
const SINGLE_EVIDENCE: usize = 4;
/// A float32 with fewer significant bits than this is more likely an exact binary fraction.
const SINGLE_BITS: u32 = 19;

/// About this share of arbitrary numbers is as near to a simple fraction as is asked for.
const COINCIDENCE: f64 = 2e-5;
/// Arithmetic on doubles leaves errors of up to about this share of a number.
const NOISE: f64 = 4.0 * f64::EPSILON;

/// The relative error of each of a row's numbers. It is 0 for those that a person could have typed.
pub(super) fn relative_errors(numbers: &[Decimal], origin: Origin) -> Vec<f64> {
    let (is_single, is_printed_short) = (is_single(numbers), is_printed_short(numbers));
    let error = |&number: &Decimal| {
        let is_rounded = |bits: i32, typed_digits: usize| {
            let is_beyond_whole = number.approximate().abs() > 2f64.powi(bits);
            (is_fraction(number) || is_beyond_whole) && number.digits() > typed_digits
        };
        match origin {
            Origin::Float16 if is_rounded(11, 0) => HALF_ERROR,
            Origin::Float32 if is_rounded(24, 5) => SINGLE_ERROR,
            _ if is_single && single_evidence(number) > 0 => SINGLE_ERROR,
            _ if is_double(number) => DOUBLE_ERROR,
            _ if is_printed_short && is_fraction(number) && number.digits() > SINGLE_DIGITS => {
                SHORT_PRINT_ERROR
            }
            _ => 0.0,
        }
    };
    numbers.iter().map(error).collect()
}

pub(super) fn is_fraction(number: Decimal) -> bool {
    number.exponent() < 0
}

fn could_be_money(number: Decimal) -> bool {
    number.exponent() >= -MONEY_PLACES && number.digits() <= DOUBLE_DIGITS
}

fn is_double(number: Decimal) -> bool {
    is_fraction(number)
        && number.digits() >= DOUBLE_DIGITS
        && !could_be_money(number)
        && number.as_printed_double().is_some()
}

/// By how many digits `number` agrees with a float32 beyond those that would by chance.
fn single_evidence(number: Decimal) -> usize {
    if !is_fraction(number) || could_be_money(number) || number.digits() <= SINGLE_DIGITS {
        return 0;
    }
    let single = f64::from(number.nearest_double() as f32);
    let bits = 53 - (single.to_bits() | 1 << 52).trailing_zeros();
    let is_print = Decimal::printed(single, number.digits()) == Some(number)
        || Decimal::try_from(single).is_ok_and(|shortest| shortest == number);
    if is_print && bits >= SINGLE_BITS { number.digits() - SINGLE_DIGITS } else { 0 }
}

/// Among many numbers a few agree with a float32 by chance. So it takes a large share of them, or one beyond doubt.
fn is_single(numbers: &[Decimal]) -> bool {
    let mut sizes: Vec<Decimal> = numbers.iter().map(|number| number.abs()).collect();
    sizes.retain(|&size| is_fraction(size) && size.digits() > SINGLE_DIGITS);
    sizes.sort_unstable_by_key(|size| (size.mantissa(), size.exponent()));
    sizes.dedup();
    let evidence: Vec<usize> =
        sizes.iter().map(|&size| single_evidence(size)).filter(|&it| it > 0).collect();
    let is_widened = evidence.iter().any(|&digits| SINGLE_DIGITS + digits > DOUBLE_DIGITS);
    is_widened
        || (2 * evidence.len() >= sizes.len() && evidence.iter().sum::<usize>() >= SINGLE_EVIDENCE)
}

/// Whether the long numbers are all rounded fractions, or else two of them are not. One alone may be typed.
fn is_printed_short(numbers: &[Decimal]) -> bool {
    let is_long = |size: &Decimal| {
        is_fraction(*size) && !could_be_money(*size) && size.digits() >= SHORT_PRINT_DIGITS
    };
    let long = || numbers.iter().map(|number| number.abs()).filter(is_long);
    if long().any(|size| size.digits() >= DOUBLE_DIGITS) {
        return false;
    }
    let mut arbitrary = long().filter(|&size| nearby_fraction(size).is_none());
    match arbitrary.next() {
        Some(first) => arbitrary.any(|size| size != first),
        None => long().next().is_some(),
    }
}

/// The simple fraction that `number` is not, but rounds to, as its numerator and denominator.
pub(crate) fn nearby_fraction(number: Decimal) -> Option<(f64, f64)> {
    if !is_fraction(number) {
        return None;
    }
    let size = number.approximate().abs();
    let last_place = 10f64.powi(number.exponent());
    let error = (last_place / 2.0).max(NOISE * size);
    let mut simple = convergents(size).take_while(|&(_, q)| q * q * error <= COINCIDENCE);
    let (numerator, denominator) = simple.find(|&(p, q)| (p / q - size).abs() <= error)?;
    let is_exact = number.times((denominator as i64).into()).ok()?.exponent() >= 0;
    (!is_exact).then_some((numerator, denominator))
}

/// The convergents p / q of the continued fraction of `number`, which are its best approximations.
pub(super) fn convergents(number: f64) -> impl Iterator<Item = (f64, f64)> {
    let (mut previous, mut current, mut rest) = ((0.0, 1.0), (1.0, 0.0), number);
    std::iter::from_fn(move || {
        let whole = rest.floor();
        let next = (whole * current.0 + previous.0, whole * current.1 + previous.1);
        (previous, current, rest) = (current, next, 1.0 / (rest - whole));
        whole.is_finite().then_some(next)
    })
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn rounded_fractions_are_recognised() {
        let cases = [
            ("0.333333", (1.0, 3.0)),
            ("-0.666666666667", (2.0, 3.0)),
            ("0.14285714285714285", (1.0, 7.0)),
            ("0.30000000000000004", (3.0, 10.0)),
            ("0.09999999999999998", (1.0, 10.0)),
            ("434.99999999999994", (435.0, 1.0)),
        ];
        for (text, fraction) in cases {
            assert_eq!(nearby_fraction(text.parse().unwrap()), Some(fraction), "{text}");
        }
    }

    #[test]
    fn ordinary_numbers_are_not() {
        for text in
            ["3", "0.33", "0.5", "0.0009765625", "1.000001", "1e-9", "1e-290", "123456.789012"]
        {
            assert_eq!(nearby_fraction(text.parse().unwrap()), None, "{text}");
        }
        let mut rng = crate::model::seeded(0, 0);
        let floats = (0..10_000).map(|_| Decimal::try_from(rng.random::<f64>()).unwrap());
        assert!(floats.filter_map(nearby_fraction).count() <= 2);
    }
}
