//! The formats that are `n m` and then `i j v` from 1: rudy, biqmac, mqlib, bq, ising and orlib.

use super::entries::{Entries, Meaning, Promise};
use super::rules::Listing;
use super::{MAX_TITLE_LINES, Source, spin_glass, with_advice};
use crate::io::Format;
use crate::io::text::{Syntax, TextRows, is_number};
use crate::model::{Error, Kind, MAX_TERMS, MAX_VARIABLES, Problem, Sense, Setting};

/// Moves to the first row that starts with `count` numbers and holds no more of them.
fn find_header(
    source: &mut Source,
    rows: &mut TextRows,
    count: usize,
    expected: &str,
) -> Result<(), Error> {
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
        } else if numbers == rows.fields.len() {
            source.warn(rows.line, "skipped this number as a title; it is no part of the value");
        }
    }
    Err(first_fault
        .unwrap_or_else(|| rows.error(format!("the file is empty; expected {expected}"))))
}

/// The count of variables in field `at`, and that of entries after it.
pub(super) fn sizes(rows: &TextRows, at: usize) -> Result<(usize, Promise), Error> {
    let variables = rows.integer(at, "number of vertices or variables", 0..MAX_VARIABLES + 1)?;
    let count = rows.integer(at + 1, "number of entries", 0..MAX_TERMS + 1)?;
    Ok((variables, Promise { count, line: rows.line }))
}

fn meaning(source: &Source) -> Meaning {
    match source.format {
        Format::Rudy => Meaning::of(source.options.kind, Listing::List),
        Format::Bq => Meaning::Term(Kind::Qubo),
        Format::Ising => Meaning::Coupling,
        _ => Meaning::Doubled(Kind::Qubo),
    }
}

/// These formats look alike and differ in a factor or a sign, so a doubtful choice is pointed out.
fn doubt_convention(source: &Source) -> Option<String> {
    let named_bq = Format::from_extension(&source.text.name) == Some(Format::Bq);
    match (source.format, source.options.kind) {
        (Format::Rudy, Some(Kind::Qubo)) => Some(format!(
            "each entry counts once; {} counts those off the diagonal twice",
            Setting::Format.to(Format::BiqMac)
        )),
        (Format::Rudy, Some(Kind::Ising)) => Some(format!(
            "the entries have dimod's signs; {} gives them the opposite ones",
            Setting::Format.to(Format::Ising)
        )),
        (Format::BiqMac | Format::MqLib, _) if named_bq => Some(format!(
            "entries off the diagonal count twice; {} counts them once, as .bq files do",
            Setting::Format.to(Format::Bq)
        )),
        _ => None,
    }
}

/// A bare list does not say what its entries are, nor which of the two signs a spin glass has.
fn advise_on_list(source: &Source, rows: &TextRows, error: Error) -> Error {
    let advice = match source.format {
        _ if rows.fields.len() != 3 => return error,
        Format::Rudy if spin_glass::has_name_line(source.text) => {
            format!(
                "give {} for the Spin Glass Server's text, or {} for a graph",
                Setting::Format.to(Format::Ising),
                Setting::Format.to(Format::EdgeList)
            )
        }
        Format::Rudy => {
            format!("for a file with none, give {}", Setting::Format.to(Format::EdgeList))
        }
        Format::Ising => {
            format!(
                "for a list with dimod's signs give {} {}; for the Spin Glass Server's opposite \
                 ones, add its first line `name: …`",
                Setting::Format.to(Format::EdgeList),
                Setting::Kind.to(Kind::Ising)
            )
        }
        _ => format!(
            "for a list where each entry counts once, give {} {}",
            Setting::Format.to(Format::EdgeList),
            Setting::Kind.to(Kind::Qubo)
        ),
    };
    with_advice(error, advice)
}

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let mut rows = source.text.rows(Syntax::NUMERIC);
    find_header(source, &mut rows, 2, "the header `n m`, two whole numbers")
        .map_err(|error| advise_on_list(source, &rows, error))?;
    let header = rows.line;
    if let Some(message) = doubt_convention(source) {
        source.warn(header, message);
    }
    let problem = read_body(source, rows.clone()).map_err(|error| {
        if source.presumed_graph && are_pairs(rows) {
            let advice =
                format!("for a file with none, give {}", Setting::Format.to(Format::EdgeList));
            with_advice(error, format!("line {header} was read as the header `n m`; {advice}"))
        } else {
            error
        }
    })?;
    Ok(if source.format == Format::MqLib { problem.with_sense(Sense::Maximize) } else { problem })
}

/// Whether rows follow, and all of them have two fields, as the header has.
fn are_pairs(mut rows: TextRows) -> bool {
    let header = rows.line;
    while let Ok(true) = rows.advance() {
        if rows.fields.len() != 2 {
            return false;
        }
    }
    rows.line > header
}

fn read_body(source: &mut Source, mut rows: TextRows) -> Result<Problem, Error> {
    let (count, promise) = sizes(&rows, 0)?;
    let mut entries = Entries::default();
    while rows.advance()? {
        match source.format {
            Format::Rudy => entries.push_edge(source, &rows, 0, count)?,
            _ => entries.push_row(source, &rows, count)?,
        }
    }
    let labels = entries.numbered_from_one(source, count)?;
    entries.finish(source, meaning(source), labels, Some(promise))
}

pub(super) fn read_orlib(source: &mut Source) -> Result<Problem, Error> {
    let mut rows = source.text.rows(Syntax::NUMERIC);
    find_header(source, &mut rows, 1, "the number of problems")?;
    let problems = rows.integer(0, "number of problems", 1..MAX_TERMS)?;
    let wanted = source.options.index.or((problems == 1).then_some(1));
    let Some(wanted) = wanted.filter(|wanted| (1..=problems).contains(wanted)) else {
        return Err(rows.error(format!(
            "the file holds {problems} problem(s); choose with {} to {problems}",
            Setting::Index.to(1)
        )));
    };
    let mut chosen = None;
    for index in 1..=problems {
        rows.expect(&format!("problem {index}"))?;
        if rows.fields.len() != 2 {
            return Err(rows.mismatch(&format!("the header `n m` of problem {index}")));
        }
        let (count, promise) = sizes(&rows, 0)?;
        let mut entries = Entries::default();
        for _ in 0..promise.count {
            rows.expect("the last entry that the header promises: it is truncated")?;
            entries.push_row(source, &rows, count)?;
        }
        if index == wanted {
            chosen = Some((entries, count));
        }
    }
    if rows.advance()? {
        return Err(rows.mismatch("the end of the file"));
    }
    let (mut entries, count) = chosen.unwrap_or_default();
    let labels = entries.numbered_from_one(source, count)?;
    let problem = entries.finish(source, meaning(source), labels, None)?;
    Ok(problem.with_sense(Sense::Maximize))
}
