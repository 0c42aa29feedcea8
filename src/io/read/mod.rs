//! Readers, one for each family of formats, and the choice between them.

mod bqm;
mod coo;
mod detect;
mod dimacs;
mod edge_list;
mod entries;
mod lp;
mod matrix;
mod mtx;
mod qbsolv;
mod qplib;
pub mod rules;
mod stated;
mod triplets;

use std::path::Path;

use super::{DecimalMark, Format, Text};
use crate::model::{Decimal, Error, Kind, Labels, Problem};

/// Settles what a file's name and content leave open.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format; by default the extension decides, and then the content.
    pub format: Option<Format>,
    /// What the entries of a `matrix`, `mtx`, `edgelist` or `coo` file mean.
    pub kind: Option<Kind>,
    /// The encoding of a file that is not Unicode, such as `windows-1251`.
    pub encoding: Option<String>,
    /// The decimal mark, for numbers such as `1,234`.
    pub decimal: Option<DecimalMark>,
    /// Whether an edge list or a matrix starts with a row of column names.
    pub header: Option<bool>,
    /// The weight of edges that have none, in a file where others do.
    pub missing_weight: Option<Decimal>,
    /// Which problem of an OR-Library file to read, counted from 1.
    pub index: Option<usize>,
}

/// A problem, and how it was read.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Reading {
    /// The problem.
    pub problem: Problem,
    /// The format, or `None` for a catalogue instance.
    pub format: Option<Format>,
    /// What was dropped, added up or assumed.
    pub warnings: Vec<String>,
}

/// A file on its way through a reader.
struct Source<'a> {
    text: &'a Text,
    options: &'a ReadOptions,
    /// Whether only the absence of other signs says that this is a graph.
    presumed_graph: bool,
    warnings: Vec<String>,
}

impl Source<'_> {
    fn error(&self, line: usize, cause: impl Into<String>) -> Error {
        self.text.error(line, cause)
    }

    fn warn(&mut self, line: usize, message: String) {
        self.warnings.push(format!("{}, line {line}: {message}", self.text.name));
    }
}

/// Reads a problem from the content of a file. `name` gives the extension, and appears in errors.
pub fn parse(
    name: &str,
    content: impl Into<Vec<u8>>,
    options: &ReadOptions,
) -> Result<Reading, Error> {
    interpret(Text::new(name.into(), content.into(), options.encoding.as_deref())?, options)
}

pub(crate) fn read_file(path: &Path, options: &ReadOptions) -> Result<Reading, Error> {
    interpret(Text::open(path, options.encoding.as_deref())?, options)
}

fn interpret(mut text: Text, options: &ReadOptions) -> Result<Reading, Error> {
    text.mark = options.decimal;
    let (format, presumed_graph) = match options.format {
        Some(format) => (format, format == Format::Matrix),
        None => detect::detect(&text, options)?,
    };
    if options.index.is_some_and(|index| index != 1) && format != Format::OrLib {
        return Err(Error::in_file(
            &text.name,
            format!("read as {format} it holds one problem; --index is for orlib"),
        ));
    }
    let presumed_graph = presumed_graph && options.kind.is_none();
    let source = &mut Source { text: &text, options, presumed_graph, warnings: Vec::new() };
    let problem = match format {
        Format::Rudy | Format::BiqMac | Format::MqLib | Format::Ising => {
            triplets::read(source, format)
        }
        Format::OrLib => triplets::read_orlib(source),
        Format::EdgeList => edge_list::read(source),
        Format::Qbsolv => qbsolv::read(source),
        Format::Coo => coo::read(source),
        Format::Bqm => bqm::read(source),
        Format::Lp => lp::read(source),
        Format::Qplib => qplib::read(source),
        Format::Mtx => mtx::read(source),
        Format::Dimacs => dimacs::read(source),
        Format::Matrix => matrix::read(source),
    }?;
    if let Some(kind) = options.kind.filter(|&kind| kind != problem.kind) {
        let cause = format!(
            "read as {format} it is of kind {}, not {kind}; choose another --format",
            problem.kind
        );
        return Err(Error::in_file(&text.name, cause));
    }
    let mut warnings = std::mem::take(&mut source.warnings);
    if text.guessed_encoding
        && matches!(&problem.labels, Labels::Named(names) if !names.iter().all(|n| n.is_ascii()))
    {
        warnings.push(format!(
            "{}: labels were read as Windows-1252; --encoding names another",
            text.name
        ));
    }
    Ok(Reading { problem, format: Some(format), warnings })
}
