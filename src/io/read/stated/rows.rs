//! Hands a file's objective and rows to the problem, and puts its errors on their lines.

use crate::io::read::{NO_LINE, Source};
use crate::model::{Error, Monomial, Problem, Product, StatedConstraint, exact_sum};

/// `problem`, which has no objective yet, with the sum of `terms` as that.
pub(in crate::io::read) fn with_objective(
    source: &Source,
    mut problem: Problem,
    terms: Vec<Monomial>,
) -> Result<Problem, Error> {
    let mut constants = Vec::new();
    problem.terms.reserve(terms.len());
    for term in terms.into_iter().filter(|term| !term.coefficient.is_zero()) {
        let mut product = Product::plain(&term.factors, term.coefficient);
        problem.normalise(&mut product).map_err(|cause| source.error(NO_LINE, cause))?;
        if product.degree() == 0 {
            constants.push(product.coefficient);
        } else {
            problem.push_product(product);
        }
    }
    // Constants whose sum would lose digits stay apart.
    problem.offset = exact_sum(&constants).unwrap_or_else(|_| {
        problem.products.extend(constants[1..].iter().map(|&rest| Product::plain(&[], rest)));
        constants[0]
    });
    Ok(problem)
}

/// `problem` with `rows`, whose variables are its own.
pub(in crate::io::read) fn constrain(
    source: &Source,
    problem: Problem,
    rows: Vec<StatedConstraint>,
) -> Result<Problem, Error> {
    let mut heeded = Ok(());
    let stated = rows.into_iter().zip(1..).map_while(|(row, count)| {
        heeded = source.text.heed_stop(count);
        heeded.is_ok().then_some(row)
    });
    let constrained = problem.with_stated_constraints(stated);
    heeded?;
    constrained.map_err(|(line, error)| source.error(line, error.to_string()))
}
