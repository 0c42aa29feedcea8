//! `mcbb convert`.

use std::path::{Path, PathBuf};

use super::ANSWERED;
use super::arguments::{Input, named};
use crate::{Error, Format, Problem};

pub(super) const WRITABLE: &[Format] =
    &[Format::Rudy, Format::EdgeList, Format::BiqMac, Format::Qbsolv, Format::Coo, Format::Lp];

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// A file, `-` for standard input, or a catalogue name
    input: PathBuf,
    /// The file to write, or `-` for standard output; a name that ends in .gz is packed
    output: PathBuf,
    /// The format to write [default: by extension, else rudy]
    #[arg(long, value_name = "NAME", value_parser = named(WRITABLE, Format::name))]
    to: Option<Format>,
    #[command(flatten)]
    reading: Input,
}

pub(super) fn run(arguments: Arguments) -> Result<u8, Error> {
    write(&arguments.reading.read(&arguments.input)?, arguments.to, &arguments.output)
}

pub(super) fn write(problem: &Problem, format: Option<Format>, path: &Path) -> Result<u8, Error> {
    let format = format.or(Format::from_extension(path)).unwrap_or(Format::Rudy);
    crate::write(problem, format, path)?.iter().for_each(|note| log::warn!("{note}"));
    Ok(ANSWERED)
}
