//! Finite bounds for every variable: those of its domain, tightened by what the constraints imply.
//!
//! In a row, a term a·x or a·x² of an integer lies within the limits less the range of all other terms.
//! Stored files rely on the order of these steps, which docs/certificate-format.md specifies.

use bigdecimal::num_bigint::BigInt;
use bigdecimal::{BigDecimal, Signed, ToPrimitive, Zero};

use super::{Constraint, Error, Interval, Kind, Problem, Product, Value};

/// The largest size of an integer's state. Doubles, and so JSON, hold such numbers exactly.
pub(crate) const MAX_STATE: i64 = 1_000_000_000_000_000;
/// Bounds can creep together by one in each pass. So after this many, only a newly finite bound earns another.
const PASSES: usize = 8;

type Bounds = (Option<i64>, Option<i64>);

/// Every assignment that obeys the constraints lies within these.
pub(crate) struct Ranges<'a> {
    problem: &'a Problem,
    /// It is empty if the problem has no integer.
    bounds: Vec<Bounds>,
}

/// An integer that the constraints do not keep within ±[`MAX_STATE`].
pub(crate) struct Unbounded {
    pub variable: usize,
    pub cause: String,
}

impl From<Unbounded> for Error {
    fn from(unbounded: Unbounded) -> Self {
        Self::invalid(unbounded.cause)
    }
}

impl Problem {
    pub(crate) fn ranges(&self) -> Result<Ranges<'_>, Unbounded> {
        let mut ranges = Ranges { problem: self, bounds: Vec::new() };
        if self.has_integers() {
            ranges.bounds = self.domains.iter().flatten().map(|domain| domain.bounds()).collect();
            ranges.tighten();
        }
        for (variable, &(lower, upper)) in ranges.bounds.iter().enumerate() {
            for (side, bound) in [("lower", lower), ("upper", upper)] {
                if bound.is_none_or(|bound| !(-MAX_STATE..=MAX_STATE).contains(&bound)) {
                    let label: String = self.label(variable).chars().take(80).collect();
                    let cause = format!(
                        "the integer `{}` has no {side} bound{}, and none follows from the \
                         constraints; give it one, as tight as you can",
                        label.escape_debug(),
                        if bound.is_some() { " within ±1e15" } else { "" }
                    );
                    return Err(Unbounded { variable, cause });
                }
            }
        }
        Ok(ranges)
    }
}

impl Ranges<'_> {
    fn bounds(&self, variable: usize) -> Bounds {
        self.bounds.get(variable).copied().unwrap_or_else(|| self.problem.domain(variable).bounds())
    }

    /// The least and the greatest state.
    pub fn of(&self, variable: usize) -> (i64, i64) {
        let (lower, upper) = self.bounds(variable);
        lower.zip(upper).expect("every variable is bounded")
    }

    /// The range of a product, without its coefficient.
    pub fn of_product(&self, product: &Product) -> Interval {
        let plain = Interval::of_product(&product.variables, |variable| {
            let (lower, upper) = self.bounds(variable as usize);
            Interval::new(lower, upper)
        });
        if product.cases.is_empty() { plain } else { plain.hull(Interval::point(0.into())) }
    }

    /// The most that a change of one in the coefficient of a product of the objective moves its value.
    pub fn reach(&self, product: &Product) -> BigDecimal {
        if self.problem.kind == Kind::MaxCut {
            return 1.into();
        }
        let Interval { least, most } = self.of_product(product);
        [least, most]
            .into_iter()
            .filter_map(|end| Some(end.finite()?.abs()))
            .max()
            .unwrap_or_default()
    }

    fn tighten(&mut self) {
        let problem = self.problem;
        let has_integer =
            |row: &Constraint| row.variables().any(|v| problem.is_integer(v as usize));
        let rows = problem.constraints.iter().filter(|row| row.always_holds() && has_integer(row));
        // Each row with the visit at which it was last taken, and for each variable the visit that last changed it.
        let mut rows: Vec<(&Constraint, usize)> = rows.map(|row| (row, 0)).collect();
        let (mut changed_at, mut visit) = (vec![0; self.bounds.len()], 0);
        let open_sides = |bounds: &[Bounds]| {
            bounds.iter().flat_map(|&(lower, upper)| [lower, upper]).filter(Option::is_none).count()
        };
        for pass in 1.. {
            let before = self.bounds.clone();
            for (row, taken_at) in &mut rows {
                if row.variables().all(|variable| changed_at[variable as usize] < *taken_at) {
                    continue;
                }
                let old: Vec<_> =
                    row.variables().map(|v| (v as usize, self.bounds[v as usize])).collect();
                if !self.tighten_by(row) {
                    return self.shrink_to_a_point();
                }
                visit += 1;
                *taken_at = visit;
                for (variable, _) in old.into_iter().filter(|&(v, old)| self.bounds[v] != old) {
                    changed_at[variable] = visit;
                }
            }
            if self.bounds == before
                || (pass >= PASSES && open_sides(&self.bounds) == open_sides(&before))
            {
                return;
            }
            rows.reverse();
        }
    }

    /// Once no assignment is left, any one state of each integer will do to show that.
    fn shrink_to_a_point(&mut self) {
        for variable in (0..self.bounds.len()).filter(|&v| self.problem.is_integer(v)) {
            let (lower, upper) = self.problem.domain(variable).bounds();
            let state = 0.clamp(lower.unwrap_or(i64::MIN), upper.unwrap_or(i64::MAX));
            self.bounds[variable] = (Some(state), Some(state));
        }
    }

    /// Returns false if that leaves an integer no state.
    fn tighten_by(&mut self, row: &Constraint) -> bool {
        let products: Vec<_> = row.all_products().filter(|it| !it.coefficient.is_zero()).collect();
        let allowance = row.allowance().0;
        // Each side is taken as Σ terms ≤ limit.
        for (sign, limit) in [(1, row.upper), (-1, row.lower)] {
            let Some(limit) = limit else { continue };
            let signed = |product: &Product| Value::from(product.coefficient).0 * sign;
            let least_of = |it: &Product| self.of_product(it).scaled(signed(it)).least.finite();
            let leasts: Vec<_> = products.iter().map(|product| least_of(product)).collect();
            let unbounded = leasts.iter().filter(|least| least.is_none()).count();
            let room = Value::from(limit).0 * sign + &allowance
                - leasts.iter().flatten().sum::<BigDecimal>();
            for (product, least) in products.iter().zip(leasts) {
                let is_rest_bounded = unbounded == usize::from(least.is_none());
                if is_rest_bounded
                    && !self.limit(
                        product,
                        signed(product),
                        least.unwrap_or_else(BigDecimal::zero) + &room,
                    )
                {
                    return false;
                }
            }
        }
        true
    }

    /// Takes in that `product`, with this coefficient, is at most `room`. Returns false if that leaves no state.
    fn limit(&mut self, product: &Product, coefficient: BigDecimal, room: BigDecimal) -> bool {
        let (variable, is_square) = match product.variables[..] {
            [variable] => (variable as usize, false),
            [first, second] if first == second && coefficient.is_positive() => {
                (first as usize, true)
            }
            _ => return true,
        };
        if !product.cases.is_empty() || !self.problem.is_integer(variable) {
            return true;
        }
        let most = floored_quotient(&room, &coefficient.abs());
        let (lower, upper) = match (is_square, coefficient.is_positive()) {
            (true, _) if most.is_negative() => return false,
            (true, _) => ((-most.sqrt()).to_i64(), most.sqrt().to_i64()),
            (false, true) => (None, most.to_i64()),
            (false, false) => ((-most).to_i64(), None),
        };
        let bounds = &mut self.bounds[variable];
        *bounds = (bounds.0.max(lower), bounds.1.into_iter().chain(upper).min());
        bounds.0.zip(bounds.1).is_none_or(|(lower, upper)| lower <= upper)
    }
}

/// ⌊a / b⌋, for a positive b.
fn floored_quotient(a: &BigDecimal, b: &BigDecimal) -> BigInt {
    let scale = a.fractional_digit_count().max(b.fractional_digit_count());
    let [a, b] = [a, b].map(|number| number.with_scale(scale).into_bigint_and_exponent().0);
    let is_rounded_up = a.is_negative() && !(&a % &b).is_zero();
    a / b - u8::from(is_rounded_up)
}
