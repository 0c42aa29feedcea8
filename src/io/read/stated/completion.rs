//! The values of the continuous variables that were taken out, once the others are known.
//!
//! An equation with one unknown gives it, and a linear program gives the rest. This is in floating point, and no
//! proof rests on it. The result counts only if it obeys the rows and has the value that was found without them.

use std::collections::HashMap;

use good_lp::{Expression, ProblemVariables, Solution, SolverModel, microlp, variable};

use super::flat::{FlatModel, FlatVariable};
use crate::model::{Decimal, Error, Monomial, Problem, Sense, StatedConstraint};

/// How far a sum may be off, as a share of the sizes of its terms.
const TOLERANCE: f64 = 1e-6;

/// A polynomial with the known values put in.
#[derive(Default)]
struct Remainder {
    constant: f64,
    /// The sizes of the terms in the constant.
    size: f64,
    linear: HashMap<u32, f64>,
    /// Whether a product of unknowns was left out.
    has_products: bool,
}

impl Remainder {
    fn of(terms: &[Monomial], values: &[Option<f64>]) -> Self {
        let mut remainder = Self::default();
        for term in terms {
            let known: f64 = term.factors.iter().filter_map(|&v| values[v as usize]).product();
            let coefficient = known * term.coefficient.nearest_double();
            let mut unknowns = term.factors.iter().filter(|&&v| values[v as usize].is_none());
            match (unknowns.next(), unknowns.next()) {
                _ if coefficient == 0.0 => {}
                (None, _) => {
                    remainder.constant += coefficient;
                    remainder.size += coefficient.abs();
                }
                (Some(&unknown), None) => {
                    *remainder.linear.entry(unknown).or_default() += coefficient
                }
                _ => remainder.has_products = true,
            }
        }
        remainder.linear.retain(|_, coefficient| *coefficient != 0.0);
        remainder
    }

    fn lies_within(&self, [lower, upper]: [f64; 2]) -> bool {
        let slack = TOLERANCE * self.size.max(1.0);
        (lower - slack..=upper + slack).contains(&self.constant)
    }
}

fn interval(lower: Option<Decimal>, upper: Option<Decimal>) -> [f64; 2] {
    let end = |end: Option<Decimal>, none| end.map_or(none, Decimal::nearest_double);
    [end(lower, f64::NEG_INFINITY), end(upper, f64::INFINITY)]
}

/// A row's limits, widened by this share of the sizes of its coefficients.
fn limits(row: &StatedConstraint, share: f64) -> [f64; 2] {
    let size: f64 = row.terms.iter().map(|term| term.coefficient.approximate().abs()).sum();
    let [lower, upper] = interval(row.lower, row.upper);
    [lower - share * size, upper + share * size]
}

impl FlatModel {
    /// The value of each variable, for `states` that obey the constraints of the model's `problem`.
    pub fn values(&self, problem: &Problem, states: &[i64]) -> Result<Vec<f64>, Error> {
        let objective = problem.evaluate_states(states)?.to_f64();
        // The problem has some of the variables, in the same order.
        let mut kept = problem.labels().zip(states).peekable();
        let known = |(variable, label): (&FlatVariable, String)| {
            let state = kept.next_if(|(own, _)| *own == label).map(|(_, &state)| state as f64);
            state.or(variable
                .lower
                .filter(|_| variable.lower == variable.upper)
                .map(Decimal::nearest_double))
        };
        let known = self.variables.iter().zip(self.labels()).map(known).collect();
        let share = problem.row_tolerance().unwrap_or_default().approximate();
        complete(self, known, objective, share).ok_or_else(|| {
            let cause = "the values of the continuous variables could not be worked out from the others; \
                         state the model without them";
            Error::in_file(&self.name, cause)
        })
    }
}

/// `values` with the missing ones, at which the model has this `objective`. Its rows may be off by `share`.
fn complete(
    model: &FlatModel,
    mut values: Vec<Option<f64>>,
    objective: f64,
    share: f64,
) -> Option<Vec<f64>> {
    let is_open = |row: &&StatedConstraint| {
        row.terms.iter().flat_map(|term| &term.factors).any(|&v| values[v as usize].is_none())
    };
    let open: Vec<&StatedConstraint> = model.rows.iter().filter(is_open).collect();
    let mut equations: Vec<_> = open.iter().filter(|row| row.lower == row.upper).collect();
    loop {
        let count = equations.len();
        equations.retain(|row| !solve_equation(row, &mut values));
        if equations.len() == count {
            break;
        }
    }
    if values.contains(&None) {
        let mut solve = |share| solve_linear_program(model, &open, share, &mut values);
        solve(0.0).or_else(|| solve(share))?;
    }
    let holds = |row: &&StatedConstraint| {
        Remainder::of(&row.terms, &values).lies_within(limits(row, share))
    };
    let has_value = Remainder::of(&model.objective, &values).lies_within([objective; 2]);
    (has_value && open.iter().all(holds)).then(|| values.into_iter().flatten().collect())
}

/// Returns whether the equation has nothing more to give.
fn solve_equation(row: &StatedConstraint, values: &mut [Option<f64>]) -> bool {
    let (remainder, Some(side)) = (Remainder::of(&row.terms, values), row.lower) else {
        return true;
    };
    if remainder.has_products || remainder.linear.len() > 1 {
        return false;
    }
    for (unknown, coefficient) in remainder.linear {
        values[unknown as usize] = Some((side.nearest_double() - remainder.constant) / coefficient);
    }
    true
}

/// Fills in all unknowns, by the linear parts of the objective and of `rows`.
fn solve_linear_program(
    model: &FlatModel,
    rows: &[&StatedConstraint],
    share: f64,
    values: &mut [Option<f64>],
) -> Option<()> {
    let (mut variables, mut unknowns) = (ProblemVariables::new(), HashMap::new());
    for (stated, index) in model.variables.iter().zip(0u32..) {
        if values[index as usize].is_none() {
            let [lower, upper] = interval(stated.lower, stated.upper);
            unknowns.insert(index, variables.add(variable().min(lower).max(upper)));
        }
    }
    let linear = |remainder: &Remainder| -> Expression {
        remainder.linear.iter().map(|(unknown, &coefficient)| coefficient * unknowns[unknown]).sum()
    };
    let objective = linear(&Remainder::of(&model.objective, values));
    let mut program = match model.sense {
        Sense::Maximize => variables.maximise(objective).using(microlp),
        _ => variables.minimise(objective).using(microlp),
    };
    for row in rows {
        let remainder = Remainder::of(&row.terms, values);
        if !remainder.linear.is_empty() && !remainder.has_products {
            let [lower, upper] = limits(row, share).map(|limit| limit - remainder.constant);
            program = program.with_all(lower.is_finite().then(|| linear(&remainder).geq(lower)));
            program = program.with_all(upper.is_finite().then(|| linear(&remainder).leq(upper)));
        }
    }
    let solution = program.solve().ok()?;
    for (index, unknown) in unknowns {
        values[index as usize] = Some(solution.value(unknown));
    }
    Some(())
}
