//! Formats that are known and not read, so that an error can name them.

use crate::io::Text;
use crate::io::format::extension;
use crate::model::Error;

/// What a file is, and what to make of it.
type Foreign = (&'static str, &'static str);

const AS_GRAPH: &str = "save the graph as GraphML, GML or an edge list";
const AS_TABLE: &str = "save the matrix or the edges as CSV or .npy";
const UNPACK: &str = "unpack it, or pack it with gzip";

const GRAPH6: Foreign = ("a graph6 or sparse6 file", AS_GRAPH);
const GEXF: Foreign = ("a GEXF file", AS_GRAPH);
const PAJEK: Foreign = ("a Pajek file", AS_GRAPH);
const DOT: Foreign = ("a Graphviz DOT file", AS_GRAPH);
const NODE_LINK: Foreign = ("a graph in node-link JSON", AS_GRAPH);
const ADJACENCY: Foreign = ("a networkx adjacency list", AS_GRAPH);
const LGL: Foreign = ("an LGL adjacency file", AS_GRAPH);
const TSPLIB: Foreign = ("a TSPLIB file", AS_TABLE);
const PICKLE: Foreign = ("a Python pickle", AS_TABLE);

/// How far into a file a telling line may stand.
const LOOKAHEAD: usize = 200;

fn refusal(name: &str, (what, advice): Foreign) -> Error {
    Error::in_file(name, format!("this is {what}, which mcbb does not read; {advice}"))
}

fn by_magic(bytes: &[u8]) -> Option<Foreign> {
    let start = &bytes[..bytes.len().min(512)];
    let mentions = |word: &[u8]| memchr::memmem::find(start, word).is_some();
    let is_zip = start.starts_with(b"PK\x03\x04");
    Some(match start {
        _ if is_zip && mentions(b".npy") => ("a NumPy or SciPy .npz archive", AS_TABLE),
        _ if is_zip
            && [&b"[Content_Types]"[..], b"docProps/", b"xl/", b"_rels/"]
                .map(mentions)
                .contains(&true) =>
        {
            ("an Excel .xlsx workbook", AS_TABLE)
        }
        _ if is_zip => ("a zip archive", UNPACK),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => ("an Excel .xls workbook", AS_TABLE),
        [b'B', b'Z', b'h', _, b'1', b'A', b'Y', b'&', ..] => ("a bzip2 file", UNPACK),
        [0xfd, b'7', b'z', b'X', b'Z', ..] => ("an xz file", UNPACK),
        [0x28, 0xb5, 0x2f, 0xfd, ..] => ("a zstd file", UNPACK),
        [b'7', b'z', 0xbc, 0xaf, ..] => ("a 7z archive", UNPACK),
        _ if mentions(b"\0ustar") => ("a tar archive", UNPACK),
        [0x80, 2..=5, ..] => PICKLE,
        [0x89, b'H', b'D', b'F', ..] => ("an HDF5 file", AS_TABLE),
        [b'P', b'A', b'R', b'1', 0x15, ..] => ("a Parquet file", AS_TABLE),
        _ if start.starts_with(b"MATLAB") && mentions(b"MAT-file") && start.contains(&0) => {
            ("a binary MATLAB file", AS_TABLE)
        }
        _ if start.starts_with(b"DIMODQM") || start.starts_with(b"DIMODDQM") => (
            "a dimod quadratic or discrete model",
            "save it as a ConstrainedQuadraticModel, or pass it to mcbb.solve in Python",
        ),
        _ => return None,
    })
}

pub(super) fn refuse_binary(name: &str, bytes: &[u8]) -> Result<(), Error> {
    by_magic(bytes).map_or(Ok(()), |foreign| Err(refusal(name, foreign)))
}

/// The format that a line, in lower case, belongs to beyond doubt.
fn by_line(line: &str) -> Option<Foreign> {
    let words: Vec<&str> = line.split_whitespace().take(4).collect();
    let is_count = |word: &str| word.parse::<usize>().is_ok();
    let opens_block = line.ends_with('{') || line.contains('{') && line.contains("--");
    Some(match words[..] {
        ["*vertices", count, ..] if is_count(count) => PAJEK,
        ["graph" | "digraph" | "strict" | "graph{" | "digraph{", ..] if opens_block => DOT,
        ["node_coord_section" | "edge_weight_section"] => TSPLIB,
        _ if line.starts_with("<gexf") || line.starts_with("<?xml") && line.contains("<gexf") => {
            GEXF
        }
        _ if [">>graph6<<", ">>sparse6<<"].iter().any(|mark| line.starts_with(mark)) => GRAPH6,
        _ => return None,
    })
}

fn by_content(text: &Text) -> Option<Foreign> {
    let short = text.lines().take(LOOKAHEAD).map(|line| line.text.trim_start());
    let lines: Vec<String> =
        short.map(|line| line.chars().take(1000).collect::<String>().to_lowercase()).collect();
    lines.iter().find_map(|line| by_line(line))
}

/// The formats that could pass for lists, by their extension together with their first lines.
fn by_extension_and_content(text: &Text) -> Option<Foreign> {
    let is_vertex = |line: &str| line.starts_with("# ") && line.split(' ').count() == 2;
    let first = text.lines().next()?;
    by_extension(&text.name).filter(|&foreign| foreign == LGL && is_vertex(first.text))
}

/// Refuses a file whose content is plainly in one of these formats, before it can pass for a list.
pub(super) fn refuse_text(text: &Text) -> Result<(), Error> {
    let foreign = by_content(text).or_else(|| by_extension_and_content(text));
    foreign.map_or(Ok(()), |foreign| Err(refusal(&text.name, foreign)))
}

fn by_extension(name: &str) -> Option<Foreign> {
    Some(match extension(name.as_ref()).as_str() {
        "g6" | "s6" | "graph6" | "sparse6" => GRAPH6,
        "gexf" => GEXF,
        "paj" | "pajek" => PAJEK,
        "dot" | "gv" => DOT,
        "lgl" => LGL,
        "adjlist" => ADJACENCY,
        "tsp" | "atsp" => TSPLIB,
        "pkl" | "pickle" | "gpickle" => PICKLE,
        _ => return None,
    })
}

fn is_node_link(text: &Text) -> bool {
    let has_key = |key: &str| text.content.contains(&format!("\"{key}\""));
    text.content.trim_start().starts_with('{')
        && has_key("nodes")
        && ["links", "edges", "adjacency"].into_iter().any(has_key)
        && !has_key("offset")
}

/// For a file that could not be read: the better error, if it is in one of these formats.
pub(super) fn explain(text: &Text) -> Option<Error> {
    let foreign = by_content(text).or(by_extension(&text.name));
    let foreign = foreign.or_else(|| is_node_link(text).then_some(NODE_LINK))?;
    Some(refusal(&text.name, foreign))
}
