//! A problem with constraints as a QUBO without any, which has the same optimal assignments.
//!
//! In lowest terms a row is l ≤ Σ a·x ≤ u in integers. It becomes P·(Σ a·x − l − s)², where the slack s
//! is a sum of new bits that takes every value from 0 to u − l. "At most one" becomes P·Σ xᵢxⱼ.
//! Either can be 0 if the row holds, and is at least P if it does not. No two values of the objective
//! differ by more than Σ |q|, so with P > Σ |q| every assignment that breaks a row is worse than all
//! that break none.

use std::collections::HashSet;

use bigdecimal::{BigDecimal, RoundingMode, ToPrimitive, Zero};

use crate::model::{
    Decimal, Error, Kind, Labels, MAX_TERMS, MAX_VARIABLES, Problem, Row, Sense, Term, Value,
};
use crate::system::memory;

/// All coefficients together stay within this many digits, so that every sum of their halves is exact.
const DIGITS: u32 = 23;

fn too_many_digits() -> Error {
    Error::invalid(format!(
        "as penalties the constraints need more than {DIGITS} digits; write them as they are, to a .lp file"
    ))
}

fn magnitude(number: Decimal) -> Decimal {
    if number.mantissa() < 0 { number.negated() } else { number }
}

/// The next number of two digits above Σ |q|.
fn penalty_weight(qubo: &Problem) -> Result<Decimal, Error> {
    let spread = Value::sum(qubo.terms.iter().map(|term| magnitude(term.coefficient))).0;
    if spread.is_zero() {
        return Ok(1.into());
    }
    let finest = qubo.terms.iter().map(|term| -i64::from(term.coefficient.exponent())).max();
    let scale = spread.fractional_digit_count() - spread.digits() as i64 + 2;
    let scale = scale.min(finest.unwrap_or(0));
    let weight =
        spread.with_scale_round(scale, RoundingMode::Floor) + BigDecimal::new(1.into(), scale);
    Value(weight).to_string().parse()
}

/// 1, 2, 4, … and a rest, whose subsets add up to every number from 0 to `width`.
fn slack_weights(mut width: i128) -> Vec<i128> {
    let (mut weights, mut power) = (Vec::new(), 1);
    while width > 0 {
        weights.push(power.min(width));
        width -= power;
        power *= 2;
    }
    weights
}

/// What one row adds, in units of P.
enum Penalty {
    /// Σ xᵢxⱼ over the pairs.
    Pairs(Vec<(u32, i128)>),
    /// (Σ a·x − b)², with the slack bits among the terms.
    Square(Vec<(u32, i128)>, i128),
}

impl Penalty {
    /// Slack bits are numbered from `variables` on, which grows with them.
    fn of(row: &Row, variables: &mut usize) -> Self {
        let mut terms: Vec<_> = row.terms.iter().map(|&(vertex, a)| (vertex - 1, a)).collect();
        if (row.lower, row.upper) == (0, 1) && terms.iter().all(|term| term.1 == 1) {
            return Self::Pairs(terms);
        }
        for weight in slack_weights(row.upper - row.lower) {
            terms.push((*variables as u32, -weight));
            *variables += 1;
        }
        Self::Square(terms, row.lower)
    }

    fn terms(&self) -> &[(u32, i128)] {
        let (Self::Pairs(terms) | Self::Square(terms, _)) = self;
        terms
    }

    /// At least the sum of the sizes of its coefficients.
    fn size(&self) -> BigDecimal {
        let side = if let Self::Square(_, side) = self { side.abs() } else { 0 };
        BigDecimal::from(side + self.terms().iter().map(|term| term.1.abs()).sum::<i128>()).square()
    }

    /// Adds its terms, each multiplied by `scaled`, and returns its constant.
    fn expand(
        &self,
        scaled: impl Fn(i128) -> Result<Decimal, Error>,
        out: &mut Vec<Term>,
    ) -> Result<Decimal, Error> {
        let (terms, mut constant) = (self.terms(), 0);
        for (place, &(i, a)) in terms.iter().enumerate() {
            let mut factor = 1;
            if let Self::Square(_, side) = *self {
                out.push(Term::new(i, i, scaled(a * a - 2 * a * side)?));
                (factor, constant) = (2, side * side);
            }
            for &(j, b) in &terms[..place] {
                out.push(Term::new(i, j, scaled(factor * a * b)?));
            }
        }
        scaled(constant)
    }
}

/// The penalties of the rows that can be broken, and the number of variables with their slack bits.
fn penalties(qubo: &Problem) -> Result<(Vec<Penalty>, usize), Error> {
    let (mut penalties, mut variables) = (Vec::new(), qubo.variables());
    for (index, constraint) in qubo.constraints.iter().enumerate() {
        let fault = |cause| Error::invalid(format!("{}: {cause}", constraint.title(index)));
        let row = Row::from_constraint(constraint, Kind::Qubo).oriented();
        if row.lower > row.upper {
            return Err(fault("it can never hold, and a QUBO cannot be infeasible"));
        } else if (row.lower, row.upper) != (row.least, row.most) {
            penalties.push(Penalty::of(&row, &mut variables));
        }
    }
    Ok((penalties, variables))
}

fn require_digits(qubo: &Problem, weight: Decimal, penalties: &[Penalty]) -> Result<(), Error> {
    let numbers = || qubo.terms.iter().map(|term| term.coefficient).chain([qubo.offset, weight]);
    let grid = numbers().filter(|number| !number.is_zero()).map(Decimal::exponent).min();
    let added: BigDecimal = penalties.iter().map(Penalty::size).sum();
    let size = Value::sum(numbers().map(magnitude)).0 + added * Value::from(weight).0;
    let units = (size * BigDecimal::new(1.into(), grid.unwrap_or(0).into())).to_i128();
    units.filter(|&units| units < 10i128.pow(DIGITS)).map(drop).ok_or_else(too_many_digits)
}

fn add_slack_labels(labels: &mut Labels, variables: usize) {
    match labels {
        Labels::Numbered { count, .. } => *count = variables,
        Labels::Named(names) => {
            let taken: HashSet<String> = names.iter().cloned().collect();
            let unused = (1..).map(|k| format!("slack{k}")).filter(|name| !taken.contains(name));
            names.extend(unused.take(variables - taken.len()));
        }
    }
}

/// The QUBO, and a note on what it is.
pub(super) fn penalised(problem: Problem) -> Result<(Problem, String), Error> {
    let mut qubo = problem.into_qubo()?;
    let (weight, (penalties, variables)) = (penalty_weight(&qubo)?, penalties(&qubo)?);
    require_digits(&qubo, weight, &penalties)?;
    let lengths = penalties.iter().map(|penalty| penalty.terms().len());
    let count = lengths.map(|n| n * (n + 1) / 2).fold(qubo.terms.len(), usize::saturating_add);
    if count > MAX_TERMS || variables > MAX_VARIABLES {
        let cause =
            "as penalties the constraints are too large; write them as they are, to a .lp file";
        return Err(Error::invalid(cause));
    }
    memory::require(count * super::BYTES_PER_TERM, || {
        "writing the constraints as penalties".into()
    })?;

    let signed = if qubo.sense == Sense::Minimize { weight } else { weight.negated() };
    let scaled =
        |units: i128| format!("{}e{}", units * signed.mantissa(), signed.exponent()).parse();
    let harmful = qubo.terms.iter().map(|term| term.coefficient);
    let harmful = harmful.filter(|q| q.mantissa().signum() == signed.mantissa().signum());
    let worst = Value::sum(harmful.chain([qubo.offset]));
    let mut constants = vec![qubo.offset];
    for penalty in &penalties {
        constants.push(penalty.expand(scaled, &mut qubo.terms)?);
    }
    let note = format!(
        "the constraints became penalties of weight {weight}, with {} slack variable(s) after the \
         others; an original optimum worse than {worst} means that they cannot be met",
        variables - qubo.variables()
    );
    add_slack_labels(&mut qubo.labels, variables);
    qubo.offset = Decimal::sum(constants.into_iter())?;
    qubo.constraints.clear();
    Ok((qubo.merged()?, note))
}
