//! A warning for constraints whose numbers look like rounded fractions.
//!
//! Other solvers let three times 0.333333 pass for 1. Such a row is exact here, so the same model can have
//! another optimum, or none.

use crate::model::{Decimal, Problem, convergents};

/// About this share of arbitrary numbers is as near to a simple fraction as is asked for.
const COINCIDENCE: f64 = 2e-5;
/// Arithmetic on doubles leaves errors of up to about this share of a number.
const NOISE: f64 = 4.0 * f64::EPSILON;

/// The simple fraction that `number` is not, but rounds to, as its numerator and denominator.
fn nearby_fraction(number: Decimal) -> Option<(f64, f64)> {
    if number.exponent() >= 0 {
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

/// A warning about the first such number in an exact row, unless the user has set a tolerance.
pub(super) fn warning(problem: &Problem) -> Option<String> {
    if problem.row_tolerance.is_some() {
        return None;
    }
    let rows = problem.constraints.iter().enumerate();
    rows.filter(|(_, row)| row.tolerance.is_exact()).find_map(|(index, constraint)| {
        let (number, (numerator, denominator)) =
            constraint.numbers().find_map(|number| Some((number, nearby_fraction(number)?)))?;
        let sign = if number.mantissa() < 0 { "-" } else { "" };
        let divided = if denominator > 1.0 { format!("/{denominator}") } else { String::new() };
        Some(format!(
            "{}: {number} is taken exactly, and not as {sign}{numerator}{divided}; if that was \
             meant, state the row in whole numbers or set --row-tolerance",
            constraint.title(index)
        ))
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
