//! What several subcommands do with their arguments.

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::terminal::catch_interrupts;
use crate::io::same_file;
use crate::{Error, Options};

/// A parser that lists an enum's names in the help.
pub(super) fn named<T>(
    all: &'static [T],
    name: fn(T) -> &'static str,
) -> impl TypedValueParser<Value = T>
where
    T: std::str::FromStr<Err = Error> + Copy + Send + Sync,
{
    PossibleValuesParser::new(all.iter().map(|&value| name(value)))
        .try_map(|text| text.parse::<T>())
}

/// Refuses to write over the input, or to write two things to one file.
pub(super) fn require_distinct<'a>(paths: impl Iterator<Item = &'a PathBuf>) -> Result<(), Error> {
    let paths: Vec<_> = paths.filter(|&path| path != Path::new("-")).collect();
    for (k, path) in paths.iter().enumerate() {
        if paths[..k].iter().any(|earlier| same_file(earlier, path)) {
            return Err(Error::invalid(format!("{} is named for two purposes", path.display())));
        }
    }
    Ok(())
}

/// Makes `options` those of a run that starts now, in a command that began at `started`. The time since
/// counts against the limit, and from here on a signal cancels the run.
pub(super) fn starting_now(options: Options, started: Instant) -> Options {
    let reading_time = started.elapsed();
    Options {
        time_limit: options.time_limit.map(|limit| limit.saturating_sub(reading_time)),
        reading_time,
        cancel: Some(catch_interrupts()),
        ..options
    }
}
