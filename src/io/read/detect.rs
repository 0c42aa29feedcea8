//! Which format a file is in: by its extension, by its signature, and then by its layout.

use super::boolean::{clauses, opb};
use super::names::whole;
use super::table::Table;
use super::{
    MAX_TITLE_LINES, ReadOptions, biqcrunch, constants, edge_list, foreign, hercules, lp, matrix,
    metis, models, mps, mtx, network, nl, npy, spin_glass,
};
use crate::io::format::extension;
use crate::io::text::is_number;
use crate::io::{Format, Text};
use crate::model::{Error, Kind};

/// How far into a file a format's signature may stand.
const LOOKAHEAD: usize = 200;
/// Rows of more fields than this are taken for a list only if the extension or a header says so.
const MAX_LIST_WIDTH: usize = 6;

#[derive(Clone, Copy)]
pub(super) struct Guess {
    pub format: Format,
    /// Whether only the absence of other signs says that the file holds a graph.
    pub presumed_graph: bool,
}

impl Guess {
    /// A format that the user, the extension or a signature names. A dense matrix could hold anything.
    pub fn of(format: Format) -> Self {
        Self { format, presumed_graph: matches!(format, Format::Matrix | Format::Npy) }
    }

    fn by_layout(format: Format) -> Self {
        Self { format, presumed_graph: true }
    }
}

pub(super) fn binary_format(bytes: &[u8]) -> Option<Format> {
    if bytes.starts_with(npy::MAGIC) {
        Some(Format::Npy)
    } else if bytes.starts_with(models::CQM_MAGIC) {
        Some(Format::Cqm)
    } else if nl::has_signature(bytes, b'b') {
        Some(Format::Nl)
    } else {
        bytes.starts_with(models::DIMOD_MAGIC).then_some(Format::Bqm)
    }
}

pub(super) fn first_guess(text: &Text, options: &ReadOptions) -> Result<Guess, Error> {
    let extension = extension(text.name.as_ref());
    let chooses_columns = options.columns.is_some() || options.weight.is_some();
    if let Some(format) = Format::settled_by(&extension) {
        let could_be_matrix = ["csv", "tsv"].contains(&extension.as_str())
            && !chooses_columns
            && !edge_list::has_banner(text);
        if could_be_matrix && matrix::is_matrix(text, options)? {
            return Ok(Guess::of(Format::Matrix));
        }
        return Ok(Guess::of(dialect(text, format)));
    }
    if let Some(format) = signature(text) {
        return Ok(Guess::of(dialect(text, format)));
    }
    foreign::refuse_text(text)?;
    let suggested = Format::suggested_by(&extension);
    if suggested == Some(Format::Metis) && metis::is_valid(text) {
        return Ok(Guess::of(Format::Metis));
    } else if suggested == Some(Format::BiqCrunch) && biqcrunch::has_header(text) {
        return Ok(Guess::of(Format::BiqCrunch));
    } else if let Some(format @ (Format::Cnf | Format::Wcnf)) = suggested
        && clauses::is_likely(text)
    {
        return Ok(Guess::of(format));
    } else if chooses_columns || edge_list::has_banner(text) {
        return Ok(Guess::of(Format::EdgeList));
    } else if matrix::is_matrix(text, options)? {
        return Ok(Guess::of(Format::Matrix));
    }
    let format = layout(&Table::new(text)?);
    match model_in_triplets(text, format, suggested, options.kind) {
        Some(format) => Ok(Guess::of(format)),
        None => Ok(Guess::by_layout(format)),
    }
}

/// What else to try, once the first guess has failed. `rudy` goes first wherever it could apply,
/// since a header that fits the rest of the file is the best evidence there is.
pub(super) fn second_guess(text: &Text, failed: Guess) -> Option<Guess> {
    let extension = extension(text.name.as_ref());
    if !failed.presumed_graph || Format::settled_by(&extension).is_some() {
        return None;
    }
    let suggested = Format::suggested_by(&extension);
    if metis::is_valid(text) {
        Some(Guess::of(Format::Metis))
    } else if let Some(format) = suggested.filter(|&format| !is_triplets(format)) {
        Some(Guess::of(format))
    } else if failed.format == Format::Rudy && has_no_header(&Table::new(text).ok()?) {
        Some(Guess::by_layout(Format::EdgeList))
    } else {
        None
    }
}

fn is_triplets(format: Format) -> bool {
    matches!(format, Format::Bq | Format::BiqMac | Format::Ising)
}

/// Tells apart the formats that share an extension.
fn dialect(text: &Text, format: Format) -> Format {
    match format {
        Format::Bqm if models::is_bqpjson(text) => Format::BqpJson,
        Format::Qbsolv if signature(text).is_none() && hercules::starts_with_size(text) => {
            Format::Hercules
        }
        _ => format,
    }
}

/// The formats that announce themselves.
fn signature(text: &Text) -> Option<Format> {
    if network::is_graphml(text) {
        return Some(Format::GraphMl);
    } else if network::is_gml(text) {
        return Some(Format::Gml);
    } else if mps::is_mps(text) {
        return Some(Format::Mps);
    } else if biqcrunch::has_signature(text) {
        return Some(Format::BiqCrunch);
    } else if nl::has_signature(text.content.as_bytes(), b'g') {
        return Some(Format::Nl);
    }
    let mut content_lines = 0;
    for line in text.lines().take(LOOKAHEAD) {
        let start: String =
            line.text.trim_start().chars().take(40).collect::<String>().to_lowercase();
        let words: Vec<&str> =
            start.split([' ', '\t', ',', ';']).filter(|word| !word.is_empty()).collect();
        let found = match words[..] {
            _ if start.starts_with('%') && mtx::is_banner(&start) => Format::Mtx,
            ["p", "qubo", ..] => Format::Qbsolv,
            ["p", "edge" | "edges" | "col", ..] => Format::Dimacs,
            ["p", "cnf", _, _, ..] => Format::Cnf,
            ["p", "wcnf", _, _, ..] => Format::Wcnf,
            _ if opb::is_signature(line.text.trim_start()) => Format::Opb,
            _ if start.starts_with('#') && start.contains("vartype") => Format::Coo,
            _ if start.starts_with(['#', '%', '!', '\\']) => continue,
            _ if content_lines == 0 && start.starts_with('{') => Format::Bqm,
            [sense, ..] if content_lines == 0 && lp::sense(sense).is_some() => Format::Lp,
            [sense] | [sense, "#", ..] if content_lines == 2 && lp::sense(sense).is_some() => {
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
fn layout(table: &Table) -> Format {
    let sample = &table.sample[..table.sample.len().min(MAX_TITLE_LINES)];
    let [first, rest @ ..] = sample else { return Format::Rudy };
    let starts_with_problem_count = first.is_numbers(1)
        && !first.fields[0].contains(' ')
        && rest.first().is_some_and(|header| header.is_numbers(2));
    let starts_with_weighted_edge = match &first.fields[..] {
        [_, _, attributes] if attributes.starts_with('{') => true,
        [_, _, weight] => is_number(weight) && !rest.iter().any(|row| row.is_numbers(2)),
        _ => false,
    };
    let is_pairs_of_names = !rest.is_empty()
        && sample.iter().all(|row| row.fields.len() == 2 && !is_number(&row.fields[0]));
    if starts_with_problem_count {
        Format::OrLib
    } else if edge_list::names_ends(&first.fields) || starts_with_weighted_edge || is_pairs_of_names
    {
        Format::EdgeList
    } else {
        Format::Rudy
    }
}

/// QUBOs and spin glasses are laid out as graphs are. The extension or a telling line sets them
/// apart, unless the user gave another kind.
fn model_in_triplets(
    text: &Text,
    layout: Format,
    suggested: Option<Format>,
    kind: Option<Kind>,
) -> Option<Format> {
    let format = match suggested.filter(|&format| is_triplets(format)) {
        Some(format) if layout == Format::Rudy => format,
        Some(Format::Ising) if kind.is_none() && is_bare_triplets(text) => Format::Ising,
        _ if layout == Format::Rudy && constants::has_objective_offset(text) => Format::BiqMac,
        _ if spin_glass::is_named_torus(text) => Format::Ising,
        _ => return None,
    };
    let its_kind = if format == Format::Ising { Kind::Ising } else { Kind::Qubo };
    kind.is_none_or(|kind| kind == its_kind).then_some(format)
}

fn is_bare_triplets(text: &Text) -> bool {
    Table::new(text).is_ok_and(|table| table.sample.last().is_some_and(|row| row.is_numbers(3)))
}

/// Whether a file that failed as `rudy` is a list without a header, and not a faulty `rudy` file.
fn has_no_header(table: &Table) -> bool {
    let width = table.width();
    let Some(first) = table.sample.iter().position(|row| row.is_numbers(2)) else {
        return (2..=MAX_LIST_WIDTH).contains(&width)
            && !has_damaged_header(table)
            && !spin_glass::has_name_line(table.text);
    };
    edge_list::has_named_vertices_below(table, first)
        || width == 2 && !has_damaged_header(table) && cannot_be_header(table, first)
}

/// Whether a row of two fields that are not both numbers stands where `n m` would.
fn has_damaged_header(table: &Table) -> bool {
    let numeric = table.sample.iter().position(|row| row.is_numbers(table.width()));
    let Some(above) = numeric.and_then(|at| table.sample[..at].last()) else { return false };
    let is_quoted = above.raw.starts_with('"');
    match &above.fields[..] {
        [_, _] if table.width() == 3 => !is_quoted,
        [a, b] => is_number(a) || is_number(b),
        _ => false,
    }
}

/// Whether the pair in row `at` fails both as the number of vertices and as that of edges.
/// A truncated file, or one with a stray vertex, fails only one of them.
fn cannot_be_header(table: &Table, at: usize) -> bool {
    let fields = &table.sample[at].fields;
    let (Some(vertices), Some(edges)) = (whole(&fields[0]), whole(&fields[1])) else {
        return false;
    };
    let listed = table.rows_below(at) as i64;
    let pairs = vertices.saturating_mul(vertices.saturating_sub(1)) / 2;
    let edges_fit = edges <= pairs && (listed == edges || listed == edges.saturating_mul(2));
    let is_vertex = |field: &str| whole(field).is_some_and(|vertex| vertex <= vertices);
    let vertices_fit = table.all_from(at + 1, |row| row.iter().all(|field| is_vertex(field)));
    !edges_fit && !vertices_fit && table.all_from(at, |row| row.len() == 2)
}
