//! How far a row may be off.
//!
//! A row with the tolerance t holds where lower − t·Σ|a| ≤ Σ a·x ≤ upper + t·Σ|a|, in exact arithmetic. By
//! default t is 0, unless the row's digits show that it was computed in floating point. Stored files
//! record each row's tolerance, so nothing in this file has to stay the same for their sake.

use super::precision::{convergents, is_fraction, relative_errors};
use super::{Assignment, Constraint, Decimal, Error, Problem, Value, named_enum};

/// The largest whole number that a row's coefficients are looked for among the multiples of.
const MAX_SCALE: f64 = 1e6;

/// The share that the sizes of integers may raise a default tolerance to.
const MAX_RAISED_SHARE: f64 = 1e-7;

named_enum! {
    /// What is known of a row beside its digits.
    Origin, "origin of a row" {
        /// Nothing.
        Stated = "stated",
        /// It is a cardinality, a bisection, a fixed variable or a conflict, which no tolerance loosens.
        Structural = "structural",
        /// It was computed in float32, though its numbers may have only their shortest digits.
        Float32 = "float32",
        /// The same in float16.
        Float16 = "float16",
    }
}

/// The default is that of an exact row.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Tolerance {
    /// How far the row may be off, as a share of the sum of its coefficients' sizes.
    pub share: Decimal,
    /// If the coefficients are nearly proportional to whole numbers, the largest of those. Otherwise 0.
    pub scale: u32,
}

impl Tolerance {
    fn new(share: Decimal, row: &Constraint) -> Self {
        Self { share, scale: whole_scale(row, share.approximate()).unwrap_or(0) }
    }

    /// The tolerance that covers the errors of the row's numbers. A typed one has none, so a big M does not widen it.
    pub(super) fn by_default(row: &Constraint) -> Self {
        if row.origin != Origin::Float32
            && row.origin != Origin::Float16
            && !row.numbers().any(is_fraction)
        {
            return Self::default();
        }
        let numbers: Vec<Decimal> = row.numbers().collect();
        let errors = relative_errors(&numbers, row.origin);
        let size = |number: Decimal| number.approximate().abs();
        let total: f64 =
            numbers.iter().zip(&errors).map(|(&number, error)| size(number) * error).sum();
        let coefficients: f64 = row.coefficients().map(size).sum();
        let share = (total / coefficients).min(errors.into_iter().fold(0.0, f64::max));
        Self::new(Decimal::printed(share, 1).unwrap_or_default(), row)
    }

    pub fn is_exact(self) -> bool {
        self.share.is_zero()
    }
}

/// The least K for which each K·a / max|a| is whole, to within a relative error of about `share`.
fn whole_scale(row: &Constraint, share: f64) -> Option<u32> {
    if share == 0.0 || !row.products.is_empty() || !row.terms.iter().any(|term| is_fraction(term.1))
    {
        return None;
    }
    let sizes = || row.terms.iter().map(|term| term.1.approximate().abs());
    let largest = sizes().fold(0.0, f64::max);
    let mut scale = 1.0;
    for size in sizes() {
        let multiple = scale * size / largest;
        let is_near = |&(p, q): &(f64, f64)| (p / q - multiple).abs() <= 2.0 * share * multiple;
        let mut small = convergents(multiple).take_while(|&(_, q)| scale * q <= MAX_SCALE);
        scale *= small.find(is_near)?.1;
    }
    Some(scale as u32)
}

impl Constraint {
    /// For the Python package, which knows its numbers' types. It may change in any release.
    #[doc(hidden)]
    pub fn with_origin(self, origin: Origin) -> Self {
        let mut row = Self { origin, ..self };
        row.set_tolerance(Tolerance::by_default(&row));
        row
    }

    #[doc(hidden)]
    pub fn origin(&self) -> Origin {
        self.origin
    }

    /// How far the sum may lie outside its limits.
    pub(crate) fn allowance(&self) -> Value {
        self.allowance.as_deref().cloned().unwrap_or_default()
    }

    pub(crate) fn set_tolerance(&mut self, tolerance: Tolerance) {
        let allowance = || Box::new(Value(self.size().0 * Value::from(tolerance.share).0));
        (self.tolerance, self.allowance) = (tolerance, (!tolerance.is_exact()).then(allowance));
    }

    /// The sum of the coefficients' sizes.
    pub(crate) fn size(&self) -> Value {
        Value::sum(self.coefficients().map(Decimal::abs))
    }

    /// Sets the tolerance, unless the row is structural.
    pub(crate) fn tolerate(&mut self, share: Decimal) {
        if self.origin != Origin::Structural {
            self.set_tolerance(Tolerance::new(share, self));
        }
    }
}

impl Problem {
    /// A coefficient's error is multiplied by its integers, so the default tolerance grows with their bounds.
    pub(super) fn allow_for_integers(&self, row: &mut Constraint) {
        if row.tolerance.is_exact() || !row.variables().any(|v| self.is_integer(v as usize)) {
            return;
        }
        let size = |&variable: &u32| match self.domain(variable as usize).bounds() {
            (Some(lower), Some(upper)) => lower.unsigned_abs().max(upper.unsigned_abs()) as f64,
            _ => f64::INFINITY,
        };
        let reach = row
            .all_products()
            .map(|it| it.variables.iter().map(size).product())
            .fold(1.0, f64::max);
        let usual = Tolerance::by_default(row);
        let share = usual.share.approximate();
        let raised = Decimal::printed((share * reach).min(MAX_RAISED_SHARE).max(share), 1);
        row.set_tolerance(Tolerance {
            share: raised.filter(|_| share > 0.0).unwrap_or(usual.share),
            ..usual
        });
    }

    /// The same problem, where each constraint may be off by `share` of the sum of its coefficients' sizes.
    ///
    /// It holds for the constraints that are added later too, but not for a cardinality, a bisection, a fixed
    /// variable or a conflict. With 0 all are exact. By default a row is exact unless it holds a number with
    /// all the digits of a float.
    pub fn with_row_tolerance(mut self, share: Decimal) -> Result<Self, Error> {
        if share.mantissa() < 0 || Value::from(share) > 1.into() || share.digits() > 17 {
            return Err(Error::invalid(format!(
                "the row tolerance is a share from 0 to 1 with at most 17 digits, such as 1e-9, not {share}"
            )));
        }
        self.row_tolerance = Some(share);
        self.constraints.iter_mut().for_each(|row| row.tolerate(share));
        Ok(self)
    }

    /// The tolerance that [`with_row_tolerance`](Self::with_row_tolerance) has set.
    pub fn row_tolerance(&self) -> Option<Decimal> {
        self.row_tolerance
    }

    /// The most by which one of these assignments misses a constraint, if any relies on a tolerance.
    pub(crate) fn violation<'a>(
        &self,
        assignments: impl IntoIterator<Item = Assignment<'a>>,
    ) -> Option<Value> {
        let rows: Vec<_> =
            self.constraints.iter().filter(|row| !row.tolerance.is_exact()).collect();
        let worst = |states| rows.iter().filter_map(|row| row.miss(states)).max();
        assignments.into_iter().filter_map(worst).max()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn default_for(coefficients: &[&str], upper: &str) -> Tolerance {
        let number = |text: &str| text.parse::<Decimal>().unwrap();
        let terms = coefficients.iter().map(|text| number(text)).enumerate();
        Constraint::at_most(terms, number(upper)).unwrap().tolerance
    }

    #[test]
    fn what_a_person_could_have_typed_is_exact() {
        let rows: [(&[&str], &str); 9] = [
            (&["0.1", "0.2"], "0.3"),
            (&["1234567890123.45", "2234567890123.41"], "3469135780246.8"),
            (&["1234567.25", "2345678.75", "3456789.25", "4123456.75"], "3580245.75"),
            (&["0.333333", "0.333333"], "1"),
            (&["12345678901234567890", "1e25"], "3"),
            (&["1234567890.12", "9876543210.98"], "10000000000.01"),
            (&["1", "1"], "0.999999999999"),
            (&["1.0000000000000001"], "1"),
            (&["0.1000000000000000000001"], "1"),
        ];
        for (coefficients, upper) in rows {
            assert!(default_for(coefficients, upper).is_exact(), "{coefficients:?}");
        }
    }

    #[test]
    fn a_computed_row_gets_the_tolerance_of_its_precision() {
        let rows: [(&[&str], &str, &str); 12] = [
            (&["0.1", "0.2"], "0.30000000000000004", "1e-13"),
            (&["0.33333333333333331", "0.5"], "1", "4e-14"),
            (&["0.142857142857", "0.142857142857"], "1", "1e-11"),
            (&["1234567.89012", "2345678.90123"], "3580246.79135", "1e-11"),
            (&["123456.7890625", "0.10000000149"], "1", "5e-7"),
            (&["1234567.875", "2000000.125"], "3234568", "5e-7"),
            (&["0.10000000149011612", "-1100000.0000000002"], "0", "1e-13"),
            (&["0.142857142857143"], "1", "1e-13"),
            (&["9.313225746154785e-10"], "1", "1e-13"),
            (&["0.0719939803263", "0.186850602611"], "1", "1e-11"),
            (&["0.10000000149011612"], "0.3000000000000001", "5e-7"),
            (&["0.10000000149011612", "-1e6"], "0", "5e-14"),
        ];
        for (coefficients, upper, share) in rows {
            assert_eq!(default_for(coefficients, upper).share, share.parse().unwrap(), "{share}");
        }
    }

    #[test]
    fn scaled_whole_numbers_are_recognised() {
        let sevenths = ["0.14285714285714285", "-0.42857142857142855", "1.7142857142857142"];
        assert_eq!(default_for(&sevenths, "1").scale, 12);
        let roots = ["1.4142135623730951", "1.7320508075688772", "2.23606797749979"];
        assert_eq!(default_for(&roots, "1").scale, 0);
    }
}
