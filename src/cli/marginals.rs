//! The table of marginals in the text output.

use std::borrow::Cow;
use std::io::{self, Write};

use bigdecimal::BigDecimal;

use super::listing::TERMINAL_ROWS;
use super::terminal::columns;
use crate::{Marginal, Problem, Value};

/// Writes a row for each state that some optimum gives to a variable. For a terminal it leaves out the end.
pub(super) fn write(
    problem: &Problem,
    marginals: &[Marginal],
    is_terminal: bool,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut rows = rows(problem, marginals);
    let shown = if is_terminal { 1 + TERMINAL_ROWS } else { usize::MAX };
    let table: Vec<_> = rows.by_ref().take(shown).map(Vec::from).collect();
    write!(out, "\n{}", columns(&table, 1))?;
    match rows.count() {
        0 => Ok(()),
        rest => writeln!(out, "… and {rest} more; --output FILE or --json gives all"),
    }
}

/// The header, and then each label with a state, the number of optima that have it, and their share.
pub(super) fn rows(problem: &Problem, marginals: &[Marginal]) -> impl Iterator<Item = [String; 4]> {
    let of_variable = |(label, marginal): (Cow<str>, &Marginal)| -> Vec<_> {
        let total: BigDecimal = marginal.counts.iter().map(|entry| &entry.1.0).sum();
        let row = |(state, count): &(i64, Value)| {
            let share = Value(&count.0 / &total).to_f64();
            [label.to_string(), state.to_string(), count.0.to_plain_string(), format!("{share:.6}")]
        };
        marginal.counts.iter().map(row).collect()
    };
    let header = ["label", "state", "optima", "share"].map(String::from);
    [header].into_iter().chain(problem.labels().zip(marginals).flat_map(of_variable))
}
