//! Readers, one for each family of formats, and the choice between them.

mod attributes;
mod biqcrunch;
mod boolean;
mod constants;
mod coo;
mod detect;
mod dimacs;
mod edge_list;
mod entries;
mod footprint;
mod foreign;
mod hercules;
mod ising_list;
mod lp;
mod matrix;
mod metis;
mod models;
mod mps;
mod mtx;
mod names;
mod network;
mod nl;
mod npy;
mod qbsolv;
mod qplib;
pub mod rules;
mod spin_glass;
mod stated;
mod table;
mod triplets;

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use super::{DecimalMark, Format, Text, text};
use crate::model::{Decimal, Error, Kind, Labels, Problem, Setting, Stop};
use detect::Guess;
use rules::{Spelling, lookalikes};
pub(super) use stated::is_slack_name;
pub use stated::{FlatModel, FlatVariable};

/// Lines of title that may stand above a header.
const MAX_TITLE_LINES: usize = 8;

/// Stands for the line of a fault that has none, as in a binary file.
const NO_LINE: usize = 0;

/// Reading gets at least this long, so that a limit of 0 still gives an ordinary file's first answer.
const LEAST_TIME: Duration = Duration::from_secs(1);

/// Settles what a file's name and content leave open.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct ReadOptions {
    /// The format; by default the extension decides, and then the content.
    pub format: Option<Format>,
    /// What the entries of a matrix, a list or a `coo` file mean.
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
    /// The columns of an edge list that hold the two ends and perhaps the weight, each by its name
    /// or by its number from 1.
    pub columns: Option<Vec<String>>,
    /// The column or edge attribute that holds the weights; `none` gives every edge the weight 1.
    pub weight: Option<String>,
    /// Reading ends with [`Error::Stopped`] after this long, or after a second if that is longer.
    pub time_limit: Option<Duration>,
    /// Reading ends with [`Error::Stopped`] once this is set.
    pub cancel: Option<Arc<AtomicBool>>,
}

impl ReadOptions {
    /// The signal for a reading that starts now, if anything can end it.
    fn stop(&self) -> Option<Stop> {
        let limit = self.time_limit.map(|limit| limit.max(LEAST_TIME));
        (limit.is_some() || self.cancel.is_some()).then(|| Stop::new(limit, self.cancel.clone()))
    }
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
    /// The content of a binary file, whose `text` is empty.
    bytes: &'a [u8],
    options: &'a ReadOptions,
    format: Format,
    /// Whether only the absence of other signs says that this is a graph.
    presumed_graph: bool,
    warnings: Vec<String>,
}

impl<'a> Source<'a> {
    fn new(text: &'a Text, bytes: &'a [u8], options: &'a ReadOptions, format: Format) -> Self {
        Self { text, bytes, options, format, presumed_graph: false, warnings: Vec::new() }
    }

    fn error(&self, line: usize, cause: impl Into<String>) -> Error {
        if line == NO_LINE {
            Error::in_file(&self.text.name, cause)
        } else {
            self.text.error(line, cause)
        }
    }

    fn warn(&mut self, line: usize, message: impl Into<String>) {
        self.warnings.push(self.error(line, message).to_string());
    }
}

/// Reads a problem from the content of a file. `name` gives the extension, and appears in errors.
pub fn parse(
    name: &str,
    content: impl Into<Vec<u8>>,
    options: &ReadOptions,
) -> Result<Reading, Error> {
    parse_until(name, content.into(), options, options.stop().unwrap_or_default())
}

fn parse_until(
    name: &str,
    bytes: Vec<u8>,
    options: &ReadOptions,
    stop: Stop,
) -> Result<Reading, Error> {
    let bytes = text::unpack(name, bytes, &stop)?;
    if let Some(format) = detect::binary_format(&bytes) {
        if let Some(given) = options.format.filter(|&given| given != format) {
            let cause = format!(
                "this is a binary file and not {given}; give {}",
                Setting::Format.to(format)
            );
            return Err(Error::in_file(name, cause));
        }
        let text = Text::new(name.into(), Vec::new(), None)?;
        return read_as(Guess::of(format), &text, &bytes, options);
    }
    foreign::refuse_binary(name, &bytes)?;
    let mut text = Text::new(name.into(), bytes, options.encoding.as_deref())?;
    (text.mark, text.stop) = (options.decimal, stop);
    let reading = match options.format {
        Some(format) => read_as_told(format, &text, options),
        None => read_as_found(&text, options),
    };
    text.require_unstopped()?;
    reading.map_err(|error| foreign::explain(&text).unwrap_or(error))
}

pub(crate) fn read_file(path: &Path, options: &ReadOptions) -> Result<Reading, Error> {
    let stop = options.stop();
    let (name, bytes) = text::load(path, stop.as_ref())?;
    parse_until(&name, bytes, options, stop.unwrap_or_default())
}

/// What messages call a file, and its whole content without any packing.
#[cfg(feature = "cli")]
pub(crate) fn load_unpacked(path: &Path, stop: &Stop) -> Result<(String, Vec<u8>), Error> {
    let (name, bytes) = text::load(path, Some(stop))?;
    text::unpack(&name, bytes, stop).map(|bytes| (name, bytes))
}

/// Reads an `.nl` file, with all the variables that its writer expects values for.
#[cfg(feature = "cli")]
pub(crate) fn read_nl(path: &Path) -> Result<nl::NlFile, Error> {
    let (name, bytes) = text::load(path, None)?;
    let (text, options) = (Text::new(name, Vec::new(), None)?, ReadOptions::default());
    nl::read(&Source::new(&text, &bytes, &options, Format::Nl))
}

/// Reads the format that the user gave. If that fails and another would not, the error names it.
fn read_as_told(format: Format, text: &Text, options: &ReadOptions) -> Result<Reading, Error> {
    read_as(Guess::of(format), text, &[], options).map_err(|error| {
        let unforced = ReadOptions { format: None, ..options.clone() };
        match read_as_found(text, &unforced).ok().and_then(|reading| reading.format) {
            Some(other) if other != format => {
                with_advice(error, format!("the file reads with {}", Setting::Format.to(other)))
            }
            _ => error,
        }
    })
}

/// An Ising list comes last, as its lines can be mistaken for those of most other formats.
fn read_as_found(text: &Text, options: &ReadOptions) -> Result<Reading, Error> {
    let error = match read_as_guessed(text, options) {
        Err(error @ Error::Parse { .. }) if ising_list::is_likely(text) => error,
        reading => return reading,
    };
    if options.kind != Some(Kind::Ising) || options.header == Some(true) {
        let advice = format!(
            "if each line is some spins and a coefficient, give {}",
            Setting::Format.to(Format::IsingList)
        );
        return Err(with_advice(error, advice));
    }
    let mut reading = read_as(Guess::of(Format::IsingList), text, &[], options)?;
    let doubt = format!(
        "the lines differ in length, so each was read as some spins and then a coefficient ({} \
         confirms that)",
        Setting::Format.to(Format::IsingList)
    );
    reading.warnings.push(Error::in_file(&text.name, doubt).to_string());
    Ok(reading)
}

fn read_as_guessed(text: &Text, options: &ReadOptions) -> Result<Reading, Error> {
    let first = detect::first_guess(text, options)?;
    match read_as(first, text, &[], options) {
        Err(error @ (Error::OutOfMemory(_) | Error::Stopped { .. })) => Err(error),
        Err(error) => match detect::second_guess(text, first) {
            Some(second) => read_as(second, text, &[], options),
            None => Err(error),
        },
        reading => reading,
    }
}

fn read_as(
    guess: Guess,
    text: &Text,
    bytes: &[u8],
    options: &ReadOptions,
) -> Result<Reading, Error> {
    let format = guess.format;
    let presumed_graph = guess.presumed_graph && options.kind.is_none();
    let mut source = Source { presumed_graph, ..Source::new(text, bytes, options, format) };
    check_options(&source)?;
    footprint::require(&source)?;
    let problem = match format {
        Format::Ising if spin_glass::has_name_line(text) => spin_glass::read(&mut source),
        Format::Rudy | Format::BiqMac | Format::MqLib | Format::Bq | Format::Ising => {
            triplets::read(&mut source)
        }
        Format::OrLib => triplets::read_orlib(&mut source),
        Format::EdgeList => edge_list::read(&mut source),
        Format::Qbsolv => qbsolv::read(&mut source),
        Format::Hercules => hercules::read(&mut source),
        Format::IsingList => ising_list::read(&mut source),
        Format::Coo => coo::read(&mut source),
        Format::Bqm if !bytes.is_empty() => models::read_dimod_file(&mut source),
        Format::Bqm => models::read_dimod_json(&mut source),
        Format::Cqm => models::read_cqm(&mut source),
        Format::BqpJson => models::read_bqpjson(&mut source),
        Format::Lp => lp::read(&mut source),
        Format::Mps => mps::read(&mut source),
        Format::Nl => nl::read(&source)?.model.finish(&mut source),
        Format::BiqCrunch => biqcrunch::read(&mut source),
        Format::Qplib => qplib::read(&mut source),
        Format::Opb => boolean::opb::read(&mut source),
        Format::Cnf | Format::Wcnf => boolean::clauses::read(&mut source),
        Format::Mtx => mtx::read(&mut source),
        Format::Dimacs => dimacs::read(&mut source),
        Format::Metis => metis::read(&mut source),
        Format::Matrix => matrix::read(&mut source),
        Format::Npy => npy::read(&mut source),
        Format::Gml => network::read_gml(&mut source),
        Format::GraphMl => network::read_graphml(&mut source),
    }?;
    if let Some(kind) = options.kind.filter(|&kind| kind != problem.kind) {
        let found = problem.kind;
        let cause = format!(
            "read as {format} it is of kind {found}, not {kind}; leave out {}",
            Setting::Kind.advice()
        );
        return Err(source.error(NO_LINE, cause));
    }
    let problem = constants::apply(&mut source, problem)?;
    if text.guessed_encoding
        && matches!(&problem.labels, Labels::Named(names) if !names.iter().all(|n| n.is_ascii()))
    {
        let advice = Setting::Encoding.advice();
        source.warn(NO_LINE, format!("labels were read as Windows-1252; {advice} names another"));
    }
    let is_model = matches!(format, Format::Lp | Format::Mps);
    let spelling = if is_model { Spelling::Identifier } else { Spelling::FreeText };
    if let Some(warning) = lookalikes(&problem.labels, spelling, |count| text.heed_stop(count))? {
        source.warn(NO_LINE, warning);
    }
    Ok(Reading { problem, format: Some(format), warnings: source.warnings })
}

/// Refuses the options that would choose a part of the file, if its format has no such parts.
fn check_options(source: &Source) -> Result<(), Error> {
    let (options, format) = (source.options, source.format);
    let has_attributes = matches!(format, Format::EdgeList | Format::Gml | Format::GraphMl);
    let (lack, setting) =
        if options.index.is_some_and(|index| index != 1) && format != Format::OrLib {
            ("holds one problem", Setting::Index)
        } else if options.columns.is_some() && format != Format::EdgeList {
            ("has no columns to choose from", Setting::Columns)
        } else if options.weight.is_some() && !has_attributes {
            ("has no weights to choose from", Setting::Weight)
        } else {
            return Ok(());
        };
    let cause = format!("read as {format} it {lack}; leave out {}", setting.advice());
    Err(source.error(NO_LINE, cause))
}

/// The same error, with advice after its cause.
fn with_advice(mut error: Error, advice: impl Display) -> Error {
    if let Error::Parse { cause, .. } = &mut error {
        *cause += &format!(" ({advice})");
    }
    error
}
