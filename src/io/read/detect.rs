//! Which format a file is in: by its extension, and then by its content.

use super::{ReadOptions, edge_list, matrix};
use crate::io::text::{Syntax, is_number};
use crate::io::{Format, Text};
use crate::model::Error;

/// How far into a file a format's signature may stand.
const LOOKAHEAD: usize = 200;

/// The format, and whether it is only presumed to hold a graph.
pub(super) fn detect(text: &Text, options: &ReadOptions) -> Result<(Format, bool), Error> {
    let by_extension = Format::from_extension(&text.name);
    if let Some(format) = by_extension.filter(|&format| format != Format::EdgeList) {
        return Ok((format, format == Format::Matrix));
    } else if let Some(format) = by_extension.is_none().then(|| signature(text)).flatten() {
        return Ok((format, false));
    }
    let spreadsheet =
        ["csv", "tsv"].contains(&crate::io::format::extension(text.name.as_ref()).as_str());
    if (spreadsheet || by_extension.is_none()) && matrix::is_square(text, options)? {
        return Ok((Format::Matrix, true));
    }
    Ok(by_extension.map_or_else(|| (layout(text), true), |format| (format, false)))
}

/// The formats that announce themselves.
fn signature(text: &Text) -> Option<Format> {
    let mut content_lines = 0;
    for line in text.lines().take(LOOKAHEAD) {
        let start: String =
            line.text.trim_start().chars().take(40).collect::<String>().to_lowercase();
        let words: Vec<&str> =
            start.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty()).collect();
        let found = match words[..] {
            ["%%matrixmarket", ..] => Format::Mtx,
            ["p", "qubo", ..] => Format::Qbsolv,
            ["p", "edge" | "edges" | "col", ..] => Format::Dimacs,
            _ if start.starts_with('#') && start.contains("vartype") => Format::Coo,
            _ if start.starts_with(['#', '%', '!', '\\']) => continue,
            _ if content_lines == 0 && start.starts_with('{') => Format::Bqm,
            [sense, ..] if content_lines == 0 && super::lp::sense(sense).is_some() => Format::Lp,
            [sense] | [sense, "#", ..]
                if content_lines == 2 && super::lp::sense(sense).is_some() =>
            {
                Format::Qplib
            }
            _ => {
                content_lines += 1;
                continue;
            }
        };
        return Some(found);
    }
    None
}

/// Tells the formats apart that are only rows of numbers or labels.
fn layout(text: &Text) -> Format {
    let mut rows = text.rows(Syntax::LABELLED);
    let mut sample = Vec::new();
    while sample.len() < 8 && rows.advance().unwrap_or(false) {
        sample.push(rows.fields.clone());
    }
    let numbers = |row: &[std::borrow::Cow<str>], count| {
        row.len() == count && row.iter().all(|f| is_number(f))
    };
    match &sample[..] {
        [count, header, ..]
            if numbers(count, 1) && numbers(header, 2) && !count[0].contains(' ') =>
        {
            Format::OrLib
        }
        [first, ..] if edge_list::named_columns(first).is_some() => Format::EdgeList,
        [first, ..] if first.len() == 3 && first[2].starts_with('{') => Format::EdgeList,
        [first, rest @ ..]
            if first.len() == 3
                && is_number(&first[2])
                && !rest.iter().any(|row| numbers(row, 2)) =>
        {
            Format::EdgeList
        }
        [_, _, ..] if sample.iter().all(|row| row.len() == 2 && !is_number(&row[0])) => {
            Format::EdgeList
        }
        _ => Format::Rudy,
    }
}
