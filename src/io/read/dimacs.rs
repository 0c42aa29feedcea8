//! DIMACS graphs: `p edge n m`, then `e u v` with an optional weight.

use super::entries::{Entries, Meaning};
use super::{Source, triplets};
use crate::io::text::{Syntax, TextRows};
use crate::model::{Error, Labels, Problem};

pub(super) const SYNTAX: Syntax = Syntax { comments: "cC%", labels: false };

/// Moves past any title to the `p` line, which should read like `expected`.
pub(super) fn find_problem_line(rows: &mut TextRows, expected: &str) -> Result<(), Error> {
    let mut first_fault = None;
    for _ in 0..=triplets::MAX_TITLE_LINES {
        if !rows.advance()? {
            break;
        } else if rows.is(0, "p") {
            return Ok(());
        }
        first_fault.get_or_insert_with(|| rows.mismatch(expected));
        if rows.is(0, "e") || rows.fields.iter().all(|field| crate::io::text::is_number(field)) {
            break;
        }
    }
    Err(first_fault
        .unwrap_or_else(|| rows.error(format!("the file is empty; expected {expected}"))))
}

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let mut rows = source.text.rows(SYNTAX);
    find_problem_line(&mut rows, "the line `p edge n m`")?;
    let ((count, promised), header) = (triplets::sizes(&rows, 2)?, rows.line);
    let mut entries = Entries::default();
    while rows.advance()? {
        // An `n` line gives a vertex a weight or colour, which no cut depends on.
        if rows.is(0, "e") {
            entries.push_edge(source, &rows, 1, count)?;
        } else if !rows.is(0, "n") {
            return Err(rows.mismatch("an edge `e u v`"));
        }
    }
    entries.finish(
        source,
        Meaning::Edge,
        Labels::Numbered { first: 1, count },
        Some((promised, header)),
    )
}
