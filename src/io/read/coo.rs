//! dimod's coordinate list: `i j bias` with any whole-number labels, under an optional `# vartype=`.

use super::edge_list::Names;
use super::entries::{Entries, Meaning};
use super::{Source, triplets};
use crate::io::text::{Syntax, is_number};
use crate::model::{Error, Kind, Problem};

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let mut kind = source.options.kind.filter(|&kind| kind == Kind::Ising).unwrap_or(Kind::Qubo);
    for line in source.text.lines().filter(|line| line.text.contains('#')) {
        if let Some((_, value)) = line.text.to_lowercase().split_once("vartype") {
            kind = match value.trim_matches(|c: char| !c.is_alphabetic()) {
                "spin" | "vartype.spin" => Kind::Ising,
                "binary" | "vartype.binary" => Kind::Qubo,
                _ => {
                    return Err(source
                        .text
                        .error(line.number, "the vartype must be SPIN or BINARY"));
                }
            };
        }
    }
    let mut rows = source.text.rows(Syntax::NUMERIC);
    let (mut entries, mut names, mut titles) = (Entries::default(), Names::default(), Vec::new());
    while rows.advance()? {
        let is_title = !rows.fields.iter().take(2).any(|field| is_number(field));
        if entries.len() == 0 && titles.len() < triplets::MAX_TITLE_LINES && is_title {
            titles.push(rows.mismatch("two indices and a value"));
            source.warn(rows.line, "skipped this line as a title".into());
            continue;
        } else if rows.fields.len() != 3 {
            return Err(rows.mismatch("two indices and a value"));
        }
        let mut variable = |k| {
            names.index(&rows, rows.integer(k, "index", 0..u32::MAX as usize)?.to_string().into())
        };
        entries.push(&rows, variable(0)?, variable(1)?, rows.number(2, "value")?)?;
    }
    if let Some(fault) = titles.into_iter().next().filter(|_| entries.len() == 0) {
        return Err(fault);
    }
    if source.text.lines().next().is_none() {
        source.warn(1, "the file is empty, which is a model without variables".into());
    }
    let labels = names.finish(&mut entries);
    entries.finish(source, Meaning::Term(kind), labels, None)
}
