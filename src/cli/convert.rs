//! `mcbb convert`.

use std::path::{Path, PathBuf};

use super::arguments::named;
use super::flags::Flags;
use super::{ANSWERED, extension, input};
use crate::{Error, Format, Problem};

pub(super) const WRITABLE: &[Format] =
    &[Format::Rudy, Format::EdgeList, Format::BiqMac, Format::Qbsolv, Format::Coo, Format::Lp];

#[derive(clap::Args)]
pub(super) struct ConvertArguments {
    /// A file, `-` for standard input, or a catalogue name
    input: PathBuf,
    /// The file to write, or `-` for standard output; a name that ends in .gz is packed
    output: PathBuf,
    /// The format to write [default: by extension, else rudy]
    #[arg(long, value_name = "NAME", value_parser = named(WRITABLE, Format::name))]
    to: Option<Format>,
}

pub(super) fn run(arguments: ConvertArguments, flags: &Flags) -> Result<u8, Error> {
    let format = output_format(arguments.to, &arguments.output)?;
    let problem = input::read(&arguments.input, &flags.request()?)?;
    write(&problem, format, &arguments.output)
}

/// The format to write: the one that was given, or else the one that the name stands for.
pub(super) fn output_format(given: Option<Format>, path: &Path) -> Result<Format, Error> {
    const NAMES: &str = "name it .mc, .csv, .sparse, .qubo, .coo or .lp";
    extension::refuse_foreign(path, NAMES)?;
    let named = Format::from_extension(path).filter(|format| WRITABLE.contains(format));
    if let Some(format) = given.or(named) {
        return Ok(format);
    }
    extension::require(path, "", &format!("{NAMES}, or choose a format as in --to rudy"))?;
    Ok(Format::Rudy)
}

pub(super) fn write(problem: &Problem, format: Format, path: &Path) -> Result<u8, Error> {
    crate::write(problem, format, path)?.iter().for_each(|note| log::warn!("{note}"));
    if let Some(named) = Format::from_extension(path).filter(|&named| named != format) {
        let name = path.display();
        log::warn!("{name}: the extension stands for {named}; read it with --format {format}");
    }
    Ok(ANSWERED)
}
