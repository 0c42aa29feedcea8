//! METIS graphs: `n m [fmt [ncon]]`, then a line for each vertex with its neighbours, from 1.
//!
//! The digits of `fmt` say whether a line starts with the vertex's size, whether `ncon` vertex
//! weights follow, and whether each neighbour comes with the edge's weight. An empty line is a
//! vertex without neighbours. Every edge stands in the lines of both its ends.

use super::entries::{Entries, Meaning, Promise};
use super::rules::Listing;
use super::{MAX_TITLE_LINES, ReadOptions, Source, triplets};
use crate::io::text::{Syntax, TextRows, is_number};
use crate::io::{Format, Text};
use crate::model::{Error, Labels, Problem, Setting};

/// The first line.
struct Preamble {
    vertices: usize,
    edges: Promise,
    /// How many numbers about the vertex itself start each line.
    vertex_fields: usize,
    weighted: bool,
}

fn preamble(rows: &mut TextRows) -> Result<Preamble, Error> {
    const EXPECTED: &str = "METIS' header `n m`, perhaps with `fmt` and `ncon`";
    for _ in 0..=MAX_TITLE_LINES {
        rows.expect(EXPECTED)?;
        if is_number(&rows.fields[0]) {
            break;
        }
    }
    if !(2..=4).contains(&rows.fields.len()) {
        return Err(rows.mismatch(EXPECTED));
    }
    let (vertices, edges) = triplets::sizes(rows, 0)?;
    let optional = |k, what, end| match rows.fields.get(k) {
        Some(_) => rows.integer(k, what, 0..end),
        None => Ok(0),
    };
    let code = optional(2, "code `fmt`", 112)?;
    let [sizes, vertex_weights, edge_weights] = [code / 100, code / 10 % 10, code % 10];
    if vertex_weights > 1 || edge_weights > 1 {
        return Err(rows.error("the digits of the code `fmt` must be 0 or 1"));
    }
    let per_vertex = optional(3, "number of vertex weights", u16::MAX.into())?.max(1);
    let vertex_fields = sizes + vertex_weights * per_vertex;
    Ok(Preamble { vertices, edges, vertex_fields, weighted: edge_weights == 1 })
}

/// The edges, each in both directions, once they are checked against each other and the header.
fn arcs(source: &Source) -> Result<(Preamble, Entries), Error> {
    let mut rows = source.text.rows(Syntax::NUMERIC);
    let preamble = preamble(&mut rows)?;
    let Preamble { vertices, edges, vertex_fields, weighted } = preamble;
    let comments: Vec<usize> = source.text.comments(Syntax::NUMERIC).map(|c| c.number).collect();
    let place = |line: usize| line - comments.partition_point(|&comment| comment < line);
    let step = 1 + usize::from(weighted);
    let mut entries = Entries::default();
    while rows.advance()? {
        let vertex = place(rows.line) - place(edges.line) - 1;
        let width = rows.fields.len();
        if vertex >= vertices {
            return Err(rows.mismatch(&format!("the end, after the lines of {vertices} vertices")));
        } else if width < vertex_fields || !(width - vertex_fields).is_multiple_of(step) {
            return Err(rows.mismatch("the numbers that the header's code `fmt` announces"));
        }
        for k in (vertex_fields..width).step_by(step) {
            let neighbour = rows.integer(k, "neighbour", 1..vertices + 1)? - 1;
            if neighbour == vertex {
                return Err(rows.error(format!("vertex {} is its own neighbour", vertex + 1)));
            }
            let weight = if weighted { rows.number(k + 1, "weight")? } else { 1.into() };
            entries.push(source, rows.line, (vertex, neighbour), weight)?;
        }
    }
    if let Some(entry) = entries.pairing().unmatched {
        let cause = "an edge in this line does not stand, once and with the same weight, in the \
            line of its other end; in METIS an empty line is a vertex too";
        return Err(source.error(entries.line(entry), cause));
    } else if entries.len() != 2 * edges.count {
        let (promised, found) = (edges.count, entries.len() / 2);
        let cause = format!("the header promises {promised} edges, and {found} follow");
        return Err(source.error(edges.line, cause));
    }
    Ok((preamble, entries))
}

/// A file in another format hardly ever lists each of its edges from both ends by chance.
pub(super) fn is_valid(text: &Text) -> bool {
    let options = &ReadOptions::default();
    let (format, warnings) = (Format::Metis, Vec::new());
    let source = Source { text, bytes: &[], options, format, presumed_graph: false, warnings };
    arcs(&source).is_ok_and(|(_, entries)| entries.len() > 0)
}

/// Whether the file is also a header `n m` and m pairs, as a union of cycles is.
fn could_be_rudy(text: &Text, preamble: &Preamble) -> bool {
    let mut rows = text.rows(Syntax::NUMERIC);
    let mut lines = 0;
    while let Ok(true) = rows.advance() {
        if rows.fields.len() != 2 {
            return false;
        }
        lines += 1;
    }
    lines == preamble.edges.count + 1
}

pub(super) fn read(source: &mut Source) -> Result<Problem, Error> {
    let (preamble, entries) = arcs(source)?;
    let line = preamble.edges.line;
    if preamble.vertex_fields > 0 {
        let message = "ignored the vertices' sizes and weights; no cut depends on them, and a \
            bisection counts vertices";
        source.warn(line, message);
    }
    if source.options.format.is_none() && could_be_rudy(source.text, &preamble) {
        let message = format!(
            "read each line as a vertex's neighbours; {} reads it as an edge",
            Setting::Format.to(Format::Rudy)
        );
        source.warn(line, message);
    }
    let labels = Labels::Numbered { first: 1, count: preamble.vertices };
    entries.finish(source, Meaning::Edge(Listing::List), labels, None)
}
