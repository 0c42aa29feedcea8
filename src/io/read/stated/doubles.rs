//! The numbers of rows, where a writer has printed more digits of a double than its user typed.
//!
//! HiGHS, Pyomo and Gurobi write 0.1 as 0.10000000000000001 and 0.3 as 0.29999999999999999. Taking those
//! digits at their word would turn a typed row, which is exact, into a computed one with a tolerance.

use bigdecimal::RoundingMode;

use crate::model::{Decimal, StatedConstraint, Value, exact_sum};

/// A number counts as typed if it has at most this many digits. One in 100,000 numbers of 17 digits
/// is by chance the print of such a one.
const TYPED_DIGITS: usize = 12;
/// The most that moving a constant is taken to have changed a limit by: as a share of the sizes of the row's
/// coefficients, and of their last place.
const MOVED_ERROR: f64 = 1e-9;
const MOVED_SHARE_OF_PLACE: f64 = 1e-4;

fn is_long_fraction(number: Decimal) -> bool {
    number.exponent() < 0 && number.digits() > TYPED_DIGITS
}

/// The short decimal whose double is printed as `number`, digit for digit. Else `number` itself.
pub(in crate::io::read) fn as_typed(number: Decimal) -> Decimal {
    if !is_long_fraction(number) {
        return number;
    }
    let Some(double) = number.as_printed_double() else { return number };
    let short = Decimal::printed(double, TYPED_DIGITS);
    short.filter(|short| short.nearest_double() == double).unwrap_or(number)
}

/// Drops the digits that only the printing of doubles has added.
pub(in crate::io::read) fn shorten(row: &mut StatedConstraint) {
    let coefficients = row.terms.iter_mut().map(|term| &mut term.coefficient);
    for number in coefficients.chain(&mut row.lower).chain(&mut row.upper) {
        *number = as_typed(*number);
    }
}

/// Takes the error of a subtraction off the limits, where a modelling tool has moved a constant into them.
///
/// A long limit becomes the nearest number with no more places than the coefficients, if that is very near.
pub(super) fn undo_moved_constant(row: &mut StatedConstraint) {
    let coefficients = || row.terms.iter().map(|term| term.coefficient);
    let places = coefficients().map(|it| -i64::from(it.exponent())).fold(0, i64::max);
    let size: f64 = coefficients().map(|it| it.approximate().abs()).sum();
    if coefficients().any(is_long_fraction) {
        return;
    }
    for limit in row.lower.iter_mut().chain(&mut row.upper).filter(|it| is_long_fraction(**it)) {
        let exact = Value::from(*limit).0;
        let near = exact.with_scale_round(places, RoundingMode::HalfUp);
        let error = Value((&near - exact).abs()).to_f64();
        if error <= MOVED_ERROR * size && error <= MOVED_SHARE_OF_PLACE * 10f64.powi(-places as i32)
        {
            *limit = Value(near).to_string().parse().unwrap_or(*limit);
        }
    }
}

/// The second limit of a range, which is `width` away from the first.
///
/// Writers subtract the limits as doubles, so the range from 0.1 to 0.3 has the width 0.19999999999999998.
pub(in crate::io::read) fn other_limit(first: Decimal, width: Decimal) -> Result<Decimal, String> {
    let sum = exact_sum(&[first, width]).map_err(|error| error.to_string())?;
    if !is_long_fraction(width) {
        return Ok(sum);
    }
    let gives_width = |short: &Decimal| {
        let difference = short.nearest_double() - first.nearest_double();
        Decimal::printed(difference, width.digits()) == Some(width)
    };
    Ok(Decimal::printed(sum.nearest_double(), TYPED_DIGITS).filter(gives_width).unwrap_or(sum))
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;

    #[test]
    fn every_long_print_of_a_typed_number_is_undone() {
        let (double, printed) = (Decimal::nearest_double, Decimal::printed);
        let mut rng = crate::model::seeded(0, 0);
        let mut typed = || Decimal::exactly(rng.random_range(-99_999..99_999), -3).unwrap();
        for _ in 0..2000 {
            let (first, second) = (typed(), typed());
            for digits in 16..=25 {
                assert_eq!(as_typed(printed(double(first), digits).unwrap()), first);
            }
            for digits in 15..=17 {
                let width = as_typed(printed(double(second) - double(first), digits).unwrap());
                assert_eq!(other_limit(first, width), Ok(second), "{first} + {width}");
            }
        }
    }

    #[test]
    fn other_long_numbers_stay_exact() {
        let numbers = [
            "1.0000000000000001",
            "0.30000000000000004",
            "0.30000000000000001",
            "0.33333333333333331",
            "99999999999999991611392",
        ];
        for number in numbers.map(|text| Decimal::read(text).unwrap()) {
            assert_eq!(as_typed(number), number);
        }
    }
}
