//! Groups of options that several subcommands share.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::terminal::{catch_interrupts, parse_seconds};
use crate::io::same_file;
use crate::{BoundKind, Cuts, Error, Options};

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

#[derive(Args)]
pub(super) struct Run {
    /// Stop after this many seconds
    #[arg(short, long, value_name = "SECONDS", value_parser = parse_seconds, allow_negative_numbers = true)]
    pub time_limit: Option<Duration>,
    /// Threads to use [default: every core]
    #[arg(long, value_name = "N", default_value_t = 0, hide_default_value = true)]
    pub threads: usize,
    /// Seed of the random numbers
    #[arg(long, value_name = "N", default_value_t = 0)]
    pub seed: u64,
    /// Allow only cuts whose sides differ in size by at most one
    #[arg(long)]
    pub bisection: bool,
}

impl Run {
    /// The options for a command that began at `started`: reading the input counts against the limit.
    pub fn options(&self, started: Instant) -> Options {
        let Self { threads, seed, bisection, .. } = *self;
        let time_limit = self.time_limit.map(|limit| limit.saturating_sub(started.elapsed()));
        Options {
            time_limit,
            threads,
            seed,
            bisection,
            reading_time: started.elapsed(),
            cancel: Some(catch_interrupts()),
            ..Options::default()
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Method")]
pub(super) struct RelaxationFlags {
    /// The relaxation [default: auto]
    #[arg(long, value_name = "NAME", value_parser = named(BoundKind::ALL, BoundKind::name))]
    pub bound: Option<BoundKind>,
    /// Inequalities that tighten an SDP bound [default: clique]
    #[arg(long, value_name = "LEVEL", value_parser = named(Cuts::ALL, Cuts::name))]
    pub cuts: Option<Cuts>,
}
