//! dimod's coordinate list: `i j bias` with any whole-number labels, under an optional `# vartype=`.

use super::entries::{Entries, Meaning};
use super::names::Names;
use super::{MAX_TITLE_LINES, NO_LINE, Source};
use crate::io::text::{Syntax, is_number};
use crate::model::{Error, Kind, Problem, Setting};

/// What follows `vartype` in a comment: the kind, or `None` if it is neither of dimod's.
pub(super) fn vartype(rest: &str) -> Option<Kind> {
    let mut words = rest.split(|c: char| !c.is_alphabetic());
    match words.find(|word| !word.is_empty() && *word != "vartype")? {
        "spin" => Some(Kind::Ising),
        "binary" => Some(Kind::Qubo),
        _ => None,
    }
}

fn declared_kind(source: &Source) -> Result<Option<Kind>, Error> {
    let mut declared = None;
    for line in source.text.lines().filter(|line| line.text.contains('#')) {
        let lower = line.text.to_lowercase();
        let Some((_, rest)) = lower.split_once("vartype") else { continue };
        let Some(kind) = vartype(rest) else {
            return Err(source.error(line.number, "the vartype must be SPIN or BINARY"));
        };
        if declared.replace(kind).is_some_and(|earlier| earlier != kind) {
            return Err(source.error(line.number, "an earlier line gives another vartype"));
        }
    }
    Ok(declared)
}

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let given = source.options.kind.filter(|&kind| kind != Kind::MaxCut);
    let kind = declared_kind(source)?.or(given);
    let mut rows = source.text.rows(Syntax::NUMERIC);
    let (mut entries, mut names, mut titles) = (Entries::default(), Names::default(), Vec::new());
    while rows.advance()? {
        let is_title = !rows.fields.iter().take(2).any(|field| is_number(field));
        if entries.len() == 0 && titles.len() < MAX_TITLE_LINES && is_title {
            titles.push(rows.mismatch("two indices and a value"));
            source.warn(rows.line, "skipped this line as a title");
            continue;
        } else if rows.fields.len() != 3 {
            return Err(rows.mismatch("two indices and a value"));
        }
        let mut variable = |k| {
            names.index(&rows, rows.integer(k, "index", 0..u32::MAX as usize)?.to_string().into())
        };
        let indices = (variable(0)?, variable(1)?);
        entries.push(source, rows.line, indices, rows.number(2, "value")?)?;
    }
    if let Some(fault) = titles.into_iter().next().filter(|_| entries.len() == 0) {
        return Err(fault);
    }
    if source.text.lines().next().is_none() {
        source.warn(1, "the file is empty, which is a model without variables");
    } else if kind.is_none() {
        let message = format!(
            "there is no line `# vartype=`, so BINARY is assumed and the variables are 0 or 1; \
             give {} for spins, or {}",
            Setting::Kind.to(Kind::Ising),
            Setting::Kind.to(Kind::Qubo)
        );
        source.warn(NO_LINE, message);
    }
    let labels = names.finish(&mut entries);
    entries.finish(source, Meaning::Term(kind.unwrap_or(Kind::Qubo)), labels, None)
}
