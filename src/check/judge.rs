//! The status that a value and a proved bound earn. A run and `verify` both get it from here.
//!
//! If coefficients were rounded, the value is proved only to within a tolerance. That passes for optimal if the
//! tolerance is negligible, which fails where huge penalties have left no digits for the costs.

use bigdecimal::{BigDecimal, One, RoundingMode, Signed, ToPrimitive, Zero};

use crate::model::{Decimal, Problem, Status, Value};

/// A tolerance is negligible up to one part in this many of the value, and of the costs beside a penalty.
const RELATIVE: i64 = 1_000_000;
/// A value near zero has no such scale. One part in this many of 1 is then negligible, or of the largest
/// coefficient if that is less.
const ABSOLUTE: i64 = 1_000_000_000;

/// Sizes are compared in whole units, of which the largest coefficient has about 10 to this power.
const PLACES: i64 = 30;
/// A penalty is at least this many times any cost,
const SEPARATION: i128 = 200;
/// and the largest coefficient is less than this many times the smallest that holds one.
const MAX_MULTIPLE: i128 = 100_000;
/// That smallest coefficient is at most this many penalties.
const MAX_DIVISOR: i128 = 12;
/// Costs below one part in this many of the largest coefficient may be the rounding error of floats.
const FLOAT_NOISE: i64 = 100_000_000_000_000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Judgement {
    Infeasible,
    Unknown,
    Feasible,
    /// The value is within the tolerance of the bound, but the tolerance could hide a materially better one.
    Blurred,
    Optimal,
}

impl Judgement {
    pub fn status(self) -> Status {
        match self {
            Self::Infeasible => Status::Infeasible,
            Self::Unknown => Status::Unknown,
            Self::Feasible | Self::Blurred => Status::Feasible,
            Self::Optimal => Status::Optimal,
        }
    }

    pub fn warning(self, tolerance: &Value) -> Option<String> {
        (self == Self::Blurred).then(|| {
            format!(
                "the coefficients span too many digits and were rounded, so an assignment may be \
                 better by up to {tolerance}; give them with fewer digits, or closer in size"
            )
        })
    }
}

/// `value` is that of an assignment which obeys the constraints, if one is known. `bound` is `None` if none does.
pub(crate) fn judge(
    problem: &Problem,
    value: Option<&Value>,
    bound: Option<&Value>,
    tolerance: &Value,
) -> Judgement {
    let Some(bound) = bound else { return Judgement::Infeasible };
    let Some(value) = value else { return Judgement::Unknown };
    let shortfall = (&bound.0 - &value.0) * problem.sense.sign();
    if shortfall.is_negative() || shortfall > tolerance.0 {
        Judgement::Feasible
    } else if tolerance.0.is_zero() || is_negligible(&tolerance.0, problem, value) {
        Judgement::Optimal
    } else {
        Judgement::Blurred
    }
}

fn is_negligible(tolerance: &BigDecimal, problem: &Problem, value: &Value) -> bool {
    let terms = problem.terms.iter().map(|term| term.coefficient);
    let products = problem.products.iter().filter(|product| product.degree() > 0);
    let coefficients = terms.chain(products.map(|product| product.coefficient));
    let sizes = coefficients.map(|coefficient: Decimal| Value::from(coefficient.abs()).0);
    let least_scale = tolerance * ABSOLUTE;
    if least_scale <= BigDecimal::one() && sizes.clone().any(|size| size >= least_scale) {
        return true;
    }
    // A wide integer can make the value huge, while a small coefficient still decides another variable.
    if problem.has_integers() && sizes.clone().any(|size| !size.is_zero() && size <= *tolerance) {
        return false;
    }
    // A penalty's constant can make the value huge, while the costs still decide the assignment.
    let least_scale = tolerance * RELATIVE;
    least_scale <= value.0.abs()
        && squared_costs(sizes, problem.variables()).is_none_or(|it| least_scale.square() <= it)
}

/// If the coefficients are multiples of one huge penalty plus small costs: the square of the costs' total size,
/// which is taken as the number of variables times the typical norm of the costs at one.
fn squared_costs(
    sizes: impl Iterator<Item = BigDecimal> + Clone,
    variables: usize,
) -> Option<BigDecimal> {
    let largest = sizes.clone().max()?;
    let scale = PLACES + largest.fractional_digit_count() - largest.digits() as i64;
    let in_units = |size: BigDecimal| {
        let (units, _) = size.with_scale_round(scale, RoundingMode::Up).into_bigint_and_exponent();
        units.to_i128().expect("it has few digits")
    };
    let (largest, sizes) = (in_units(largest), sizes.map(in_units).collect::<Vec<_>>());
    let smallest = *sizes.iter().filter(|&&size| size * MAX_MULTIPLE > largest).min()?;

    let multiple = |size: i128, unit: i128| (2 * size + unit) / (2 * unit);
    let fits = |&unit: &i128| {
        sizes.iter().all(|&size| (size - multiple(size, unit) * unit).abs() * SEPARATION < unit)
    };
    let unit = (1..=MAX_DIVISOR).map(|parts| smallest / parts).find(fits)?;
    // The smallest has its own cost in it, so the penalty is the median over all.
    let mut ratios: Vec<i128> =
        sizes.iter().filter_map(|&size| size.checked_div(multiple(size, unit))).collect();
    let middle = ratios.len() / 2;
    let penalty = *ratios.select_nth_unstable(middle).1;

    let cost = |&size: &i128| BigDecimal::from(size - multiple(size, unit) * penalty);
    let doubled_squares = sizes.iter().map(|size| cost(size).square()).sum::<BigDecimal>().double();
    let variables = BigDecimal::from(variables as u64);
    let is_small =
        &doubled_squares * SEPARATION.pow(2) < BigDecimal::from(penalty).square() * &variables;
    let is_above_noise = &doubled_squares * BigDecimal::from(FLOAT_NOISE).square()
        > BigDecimal::from(largest).square() * &variables;
    let stands_alone = sizes.iter().any(|&size| size != 0 && multiple(size, unit) == 0);
    let unit_squared = BigDecimal::new(1.into(), 2 * scale);
    (is_small && (is_above_noise || stands_alone))
        .then(|| doubled_squares * variables * unit_squared)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn judged(coefficients: [&str; 3], value: &str, tolerance: &str) -> Judgement {
        let number = |text: &str| text.parse::<Decimal>().unwrap();
        let terms = coefficients.into_iter().enumerate().map(|(v, text)| (v, v, number(text)));
        let value = Value::from(number(value));
        judge(
            &Problem::qubo(3, terms).unwrap(),
            Some(&value),
            Some(&value),
            &number(tolerance).into(),
        )
    }

    #[test]
    fn a_tolerance_is_measured_against_the_value_and_the_costs_under_a_penalty() {
        let floats = ["0.31830988618379069", "-1.4142135623730951", "2.7182818284590451"];
        assert_eq!(judged(floats, "0", "1e-15"), Judgement::Optimal);
        assert_eq!(judged(floats, "0", "1e-8"), Judgement::Blurred);
        assert_eq!(judged(floats, "-1.4", "1e-8"), Judgement::Optimal);
        assert_eq!(
            judged(["3.1e19", "-1.4142e19", "2.7e19"], "-1.4e19", "100"),
            Judgement::Optimal
        );
        assert_eq!(judged(["3e19", "-1e19", "5"], "-1e19", "100"), Judgement::Blurred);
        assert_eq!(judged(["3e19", "-1e19", "5e9"], "-1e19", "100"), Judgement::Optimal);
    }
}
