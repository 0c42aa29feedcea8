//! Rows over binary variables, as constraints: linear ones, conflicts, and products that others imply.

use super::implied::Premises;
use super::{Monomial, StatedRow, exact_sum, finite};
use crate::io::read::Source;
use crate::model::{Constraint, Decimal, Error, Problem, Term};

/// A row with its constants moved into its limits, and one term for each product.
pub(super) struct SortedRow {
    pub limits: StatedRow,
    pub linear: Vec<(u32, Decimal)>,
    pub products: Vec<Term>,
}

impl SortedRow {
    fn new(mut row: StatedRow) -> Result<Self, String> {
        let (mut constants, mut linear, mut listed) = (Vec::new(), Vec::new(), Vec::new());
        let size: f64 = row.terms.iter().map(|term| term.coefficient.approximate().abs()).sum();
        for term in std::mem::take(&mut row.terms) {
            let Monomial { coefficient, .. } = term;
            match term.pair() {
                _ if coefficient.is_zero() => {}
                None => constants.push(coefficient.negated()),
                Some((i, j)) if i == j => linear.push((i, coefficient)),
                Some((i, j)) => listed.push(Term::new(i, j, coefficient)),
            }
        }
        if !constants.is_empty() {
            for limit in [&mut row.lower, &mut row.upper].into_iter().flatten() {
                match exact_sum(&[&constants[..], &[*limit]].concat()) {
                    Ok(moved) => *limit = moved,
                    // A limit such as 1e30 is out of the sum's reach, with or without the constants.
                    Err(_)
                        if limit.approximate().abs() > 2.0 * size && finite(*limit).is_none() => {}
                    Err(cause) => return Err(cause),
                }
            }
        }
        listed.sort_by_key(|term| (term.i, term.j));
        let mut products = Vec::new();
        for run in listed.chunk_by(|a, b| (a.i, a.j) == (b.i, b.j)) {
            let coefficients: Vec<_> = run.iter().map(|term| term.coefficient).collect();
            let coefficient = exact_sum(&coefficients)?;
            if !coefficient.is_zero() {
                products.push(Term { coefficient, ..run[0] });
            }
        }
        Ok(Self { limits: row, linear, products })
    }

    /// Whether the row holds exactly when all of its products are 0.
    fn is_conflicts(&self) -> bool {
        let sign = |term: &Term| term.coefficient.mantissa().signum();
        let breaks_alone = |term: &Term| !self.limits.allows(term.coefficient);
        self.linear.is_empty()
            && self.limits.allows(Decimal::default())
            && self.products.iter().all(|term| sign(term) == sign(&self.products[0]))
            && self.products.iter().all(breaks_alone)
    }

    /// The constraints that say the same, or `None` if no linear ones do.
    fn constraints(&self) -> Option<Vec<Constraint>> {
        let StatedRow { name, lower, upper, .. } = self.limits.clone();
        if !self.is_conflicts() {
            let linear = Constraint::new(name, self.linear.clone(), lower, upper);
            return self.products.is_empty().then(|| vec![linear]);
        }
        // A row without terms that holds is an empty list of conflicts.
        let conflict = |term: &Term| {
            let terms = vec![(term.i, 1.into()), (term.j, 1.into())];
            Constraint::new(name.clone(), terms, None, Some(1.into()))
        };
        Some(self.products.iter().map(conflict).collect())
    }
}

/// `problem` with `rows`, whose variables are its own. A quadratic row is refused unless it is a
/// conflict, or is proved to follow from a linear row.
pub(in crate::io::read) fn constrain(
    source: &Source,
    mut problem: Problem,
    rows: Vec<StatedRow>,
) -> Result<Problem, Error> {
    let mut quadratic = Vec::new();
    for (row, count) in rows.into_iter().zip(1..) {
        source.text.heed_stop(count)?;
        let (line, title) = (row.line, row.title());
        let row =
            SortedRow::new(row).map_err(|cause| source.error(line, format!("{title}: {cause}")))?;
        match row.constraints() {
            Some(constraints) => {
                let constrained = problem.with_constraints(constraints);
                problem = constrained.map_err(|error| source.error(line, error.to_string()))?;
            }
            None => quadratic.push(row),
        }
    }
    if quadratic.is_empty() {
        return Ok(problem);
    }
    let premises = Premises::new(problem.constraints());
    match quadratic.iter().find(|row| !premises.imply(row)) {
        None => Ok(problem),
        Some(SortedRow { limits, .. }) => Err(source.error(
            limits.line,
            format!(
                "{} is quadratic; only linear constraints and conflicts (x * y = 0) can be solved",
                limits.title()
            ),
        )),
    }
}
