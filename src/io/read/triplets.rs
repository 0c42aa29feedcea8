//! The formats that are `n m` and then `i j v` from 1: rudy, biqmac, mqlib, ising and orlib.

use super::Source;
use super::entries::{Entries, Meaning};
use crate::io::Format;
use crate::io::text::{Syntax, TextRows, is_number};
use crate::model::{Error, Labels, MAX_TERMS, MAX_VARIABLES, Problem, Sense};

/// Lines of title that may stand above a header.
pub(super) const MAX_TITLE_LINES: usize = 8;

/// Moves to the first row that starts with `count` numbers and holds no more of them.
fn find_header(rows: &mut TextRows, count: usize, expected: &str) -> Result<(), Error> {
    let mut first_fault = None;
    for _ in 0..=MAX_TITLE_LINES {
        if !rows.advance()? {
            break;
        }
        let numbers = rows.fields.iter().take_while(|field| is_number(field)).count();
        if numbers == count {
            return Ok(());
        }
        first_fault.get_or_insert_with(|| rows.mismatch(expected));
        if numbers > count {
            break;
        }
    }
    Err(first_fault
        .unwrap_or_else(|| rows.error(format!("the file is empty; expected {expected}"))))
}

/// The counts of variables and of entries, from fields `at` and `at + 1`.
pub(super) fn sizes(rows: &TextRows, at: usize) -> Result<(usize, usize), Error> {
    let variables = rows.integer(at, "number of vertices or variables", 0..MAX_VARIABLES + 1)?;
    Ok((variables, rows.integer(at + 1, "number of entries", 0..MAX_TERMS + 1)?))
}

/// A faulty row of two fields may mean that the file is a plain list of edges, and has no header.
fn doubt_header(mut error: Error, source: &Source, rows: &TextRows, header: usize) -> Error {
    const ADVICE: &str = "for a file with none, give --format edgelist";
    if let Error::Parse { cause, .. } = &mut error
        && source.presumed_graph
        && rows.fields.len() == 2
    {
        *cause += &format!(" (line {header} was read as the header `n m`; {ADVICE})");
    }
    error
}

pub(super) fn read(source: &mut Source, format: Format) -> Result<Problem, Error> {
    let mut rows = source.text.rows(Syntax::NUMERIC);
    find_header(&mut rows, 2, "the header `n m`, two whole numbers")?;
    let ((count, promised), header) = (sizes(&rows, 0)?, rows.line);
    let mut entries = Entries::default();
    while rows.advance()? {
        match format {
            Format::Rudy => entries
                .push_edge(source, &rows, 0, count)
                .map_err(|error| doubt_header(error, source, &rows, header))?,
            _ => entries.push_row(&rows, 1, count)?,
        }
    }
    let meaning = match format {
        Format::Rudy => Meaning::Edge,
        Format::Ising => Meaning::Coupling,
        _ => Meaning::Doubled,
    };
    let problem = entries.finish(
        source,
        meaning,
        Labels::Numbered { first: 1, count },
        Some((promised, header)),
    )?;
    Ok(if format == Format::MqLib { problem.with_sense(Sense::Maximize) } else { problem })
}

pub(super) fn read_orlib(source: &mut Source) -> Result<Problem, Error> {
    let mut rows = source.text.rows(Syntax::NUMERIC);
    find_header(&mut rows, 1, "the number of problems")?;
    let problems = rows.integer(0, "number of problems", 1..MAX_TERMS)?;
    let wanted = source.options.index.or((problems == 1).then_some(1));
    let Some(wanted) = wanted.filter(|wanted| (1..=problems).contains(wanted)) else {
        return Err(rows.error(format!(
            "the file holds {problems} problem(s); choose with --index 1 to {problems}"
        )));
    };
    let mut chosen = None;
    for index in 1..=problems {
        rows.expect(&format!("problem {index}"))?;
        if rows.fields.len() != 2 {
            return Err(rows.mismatch(&format!("the header `n m` of problem {index}")));
        }
        let (count, promised) = sizes(&rows, 0)?;
        let mut entries = Entries::default();
        for _ in 0..promised {
            rows.expect("the last entry that the header promises: it is truncated")?;
            entries.push_row(&rows, 1, count)?;
        }
        if index == wanted {
            chosen = Some((entries, count));
        }
    }
    if rows.advance()? {
        return Err(rows.mismatch("the end of the file"));
    }
    let (entries, count) = chosen.unwrap_or_default();
    let problem =
        entries.finish(source, Meaning::Doubled, Labels::Numbered { first: 1, count }, None)?;
    Ok(problem.with_sense(Sense::Maximize))
}
