//! The start of a proof: its header, and the step from the user's problem to its graph.

use std::io::{self, Write};

use bigdecimal::BigDecimal;

use super::form::{Form, spin};
use super::writer::Writer;
use crate::check::Claim;
use crate::model::{Bqp, Error, Graph, Kind, Mapping, Sense, Value};

const VERSION: u32 = 1;

/// Leaves the goal 2·(ceiling − cut), and returns the checker's number for the graph's vertex 0.
pub(super) fn begin(
    writer: &mut Writer,
    problem: Bqp,
    mapping: &Mapping,
    graph: &Graph,
    claim: &Claim,
) -> Result<usize, Error> {
    let (Some(ceiling), Some(cut)) = (claim.ceiling, &claim.cut) else {
        unreachable!("without rows a claim has a cut")
    };
    let bound = mapping.bound(ceiling).0;
    let factor = (mapping.objective(1).0 - mapping.objective(0).0).abs();
    let stated = problem.terms.iter().map(|term| term.coefficient).chain([problem.offset]);
    let derived = [&bound, &factor].map(|number| number.normalized().fractional_digit_count());
    // One more place serves the formats that list halves or doubles of the coefficients.
    let places = 1 + stated.map(|it| -i64::from(it.exponent())).chain(derived).fold(0, i64::max);

    writer.line("mcbb-proof", [VERSION])?;
    writer.line("places", [places])?;
    writer.line("bound", [bound.normalized().to_plain_string()])?;
    let set = if problem.kind == Kind::Ising { -1 } else { 1 };
    writer.line(
        "assignment",
        mapping.assignment(cut).into_iter().map(|state| u8::from(state == set)),
    )?;

    // The checker's goal is 4·|bound − value| in its own unit. Any rest is what rounding has left of the coefficients.
    let first = usize::from(problem.kind == Kind::MaxCut);
    let goal =
        writer.claim(&Form::of_graph(graph, 2 * i128::from(ceiling), |v| spin(v + first)))?;
    let multiple = (factor * BigDecimal::new(2.into(), -places)).with_scale(0);
    writer.subtract(goal, ["1".into(), multiple.to_plain_string()], [])?;
    writer.close()?;
    Ok(first)
}

/// The problem in the checker's own format, for one whose file it cannot read.
pub(crate) fn write_problem(problem: Bqp, out: &mut dyn Write) -> io::Result<()> {
    let sense = if problem.sense == Sense::Maximize { "maximize" } else { "minimize" };
    writeln!(out, "{} {sense} {}", problem.kind, Value::from(problem.offset))?;
    writeln!(out, "{} {}", problem.variables, problem.terms.len())?;
    for term in problem.terms {
        writeln!(out, "{} {} {}", term.i + 1, term.j + 1, Value::from(term.coefficient))?;
    }
    Ok(())
}
