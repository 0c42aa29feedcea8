//! DIMACS graphs: `p edge n m`, then `e u v` with an optional weight.

use super::entries::{Entries, Meaning};
use super::rules::Listing;
use super::{MAX_TITLE_LINES, Source, triplets};
use crate::io::text::{Syntax, TextRows};
use crate::model::{Error, Problem};

pub(super) const SYNTAX: Syntax = Syntax { comments: "cC%", labels: false };

/// The lines that the format has besides edges, and what each gives.
const DESCRIPTORS: [(&str, &str); 4] = [
    ("n", "a vertex's weight or colour"),
    ("d", "the geometry's dimension"),
    ("v", "a vertex's coordinates"),
    ("x", "a parameter of the generator"),
];

/// Moves past any title to the `p` line, which should read like `expected`.
pub(super) fn find_problem_line(rows: &mut TextRows, expected: &str) -> Result<(), Error> {
    let mut first_fault = None;
    for _ in 0..=MAX_TITLE_LINES {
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
    let (count, promise) = triplets::sizes(&rows, 2)?;
    let (mut entries, mut seen) = (Entries::default(), Vec::new());
    while rows.advance()? {
        if rows.is(0, "e") {
            entries.push_edge(source, &rows, 1, count)?;
            continue;
        }
        let Some((letter, gives)) = DESCRIPTORS.iter().find(|known| rows.is(0, known.0)) else {
            return Err(rows.mismatch("an edge `e u v`"));
        };
        if !seen.contains(letter) {
            seen.push(*letter);
            let effect = "the cut counts only the `e` lines";
            source.warn(rows.line, format!("ignored the `{letter}` lines ({gives}); {effect}"));
        }
    }
    let labels = entries.numbered_from_one(source, count)?;
    entries.finish(source, Meaning::Edge(Listing::List), labels, Some(promise))
}
