//! A warning for constraints whose numbers look like rounded fractions.
//!
//! Other solvers let three times 0.333333 pass for 1. Rows are exact here, so the same model can have
//! another optimum, or none.

use crate::model::{Decimal, Problem};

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
    // The convergents of the continued fraction are the best approximations for their size.
    let (mut previous, mut fraction, mut rest) = ((0.0, 1.0), (1.0, 0.0), size);
    loop {
        let whole = rest.floor();
        let next = (whole * fraction.0 + previous.0, whole * fraction.1 + previous.1);
        let (numerator, denominator) = next;
        if denominator * denominator * error > COINCIDENCE {
            return None;
        }
        if (numerator / denominator - size).abs() <= error {
            let is_exact = number.times((denominator as i64).into()).ok()?.exponent() >= 0;
            return (!is_exact).then_some(next);
        }
        (previous, fraction, rest) = (fraction, next, 1.0 / (rest - whole));
    }
}

/// A warning about the first such number, if the constraints have one.
pub(super) fn warning(problem: &Problem) -> Option<String> {
    problem.constraints.iter().enumerate().find_map(|(index, constraint)| {
        let coefficients = constraint.terms.iter().map(|term| term.1);
        let mut numbers = coefficients.chain(constraint.lower).chain(constraint.upper);
        let (number, (numerator, denominator)) =
            numbers.find_map(|number| Some((number, nearby_fraction(number)?)))?;
        let sign = if number.mantissa() < 0 { "-" } else { "" };
        let divided = if denominator > 1.0 { format!("/{denominator}") } else { String::new() };
        Some(format!(
            "{}: {number} is taken exactly, and not as {sign}{numerator}{divided}; constraints have \
             no tolerance, so state the row in whole numbers if that was meant",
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
