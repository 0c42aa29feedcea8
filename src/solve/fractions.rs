//! A warning for constraints whose numbers look like rounded fractions.
//!
//! Other solvers let three times 0.333333 pass for 1. Such a row is exact here, so the same model can have
//! another optimum, or none.

use crate::model::{Problem, Setting, nearby_fraction};

/// A warning about the first such number that its row's tolerance does not cover, unless the user has set that.
pub(super) fn warning(problem: &Problem) -> Option<String> {
    if problem.row_tolerance.is_some() {
        return None;
    }
    problem.constraints.iter().enumerate().find_map(|(index, constraint)| {
        let (number, (numerator, denominator)) = constraint.numbers().find_map(|number| {
            let fraction = nearby_fraction(number)?;
            let error = (number.approximate().abs() - fraction.0 / fraction.1).abs();
            (constraint.tolerance.is_exact() || error > constraint.allowance().to_f64())
                .then_some((number, fraction))
        })?;
        let sign = if number.mantissa() < 0 { "-" } else { "" };
        let divided = if denominator > 1.0 { format!("/{denominator}") } else { String::new() };
        Some(format!(
            "{}: {number} is taken exactly, and not as {sign}{numerator}{divided}; if that was \
             meant, state the row in whole numbers or set {}",
            constraint.title(index),
            Setting::RowTolerance.advice()
        ))
    })
}
