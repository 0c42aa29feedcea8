//! Groups of options that several subcommands share.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use clap::Args;
use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::terminal::{catch_interrupts, fields, parse_seconds, print};
use crate::io::{check_writable, same_file};
use crate::{
    BoundKind, Cuts, Decimal, DecimalMark, Error, Format, Kind, Options, Parameters, Problem,
    ReadOptions, Sense,
};

/// Assignments longer than this are left out of the text output.
const SHOWN_VARIABLES: usize = 1000;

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
    let repeated =
        (0..paths.len()).find(|&k| paths[..k].iter().any(|other| same_file(other, paths[k])));
    repeated.map_or(Ok(()), |k| {
        Err(Error::invalid(format!("{} is named for two purposes", paths[k].display())))
    })
}

#[derive(Args)]
#[command(next_help_heading = "Reading the input")]
pub(super) struct Input {
    /// The file's format [default: by extension, then by content]
    #[arg(long, value_name = "NAME", ignore_case = true, value_parser = named(Format::ALL, Format::name))]
    format: Option<Format>,
    /// Minimise the objective, whatever the format says
    #[arg(long, conflicts_with = "maximize", alias = "minimise")]
    minimize: bool,
    /// Maximise the objective, whatever the format says
    #[arg(long, alias = "maximise")]
    maximize: bool,
    /// What a matrix or a plain list of entries stands for
    #[arg(long, ignore_case = true, value_parser = named(Kind::ALL, Kind::name))]
    kind: Option<Kind>,
    /// Which problem of an OR-Library file to read, from 1
    #[arg(long, value_name = "K", hide_short_help = true)]
    index: Option<usize>,
    /// Whether a table starts with a row of column names
    #[arg(long, value_name = "yes|no", hide_short_help = true, hide_possible_values = true)]
    #[arg(value_parser = clap::builder::BoolishValueParser::new())]
    header: Option<bool>,
    /// The decimal mark, for numbers such as 1,234
    #[arg(long, value_name = "MARK", hide_short_help = true)]
    #[arg(value_parser = named(DecimalMark::ALL, DecimalMark::name))]
    decimal: Option<DecimalMark>,
    /// The code page of a file that is not Unicode, such as windows-1251
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    encoding: Option<String>,
    /// The weight of edges that have none, in a file where others do
    #[arg(long, value_name = "W", hide_short_help = true, allow_negative_numbers = true)]
    missing_weight: Option<Decimal>,
}

impl Input {
    /// Reads a problem, and says how.
    pub fn read(&self, input: &Path) -> Result<Problem, Error> {
        let (problem, summary) = self.read_quietly(input)?;
        log::info!("{summary}");
        Ok(problem)
    }

    /// The problem, and the line that says how it was read. Warnings are logged.
    pub fn read_quietly(&self, input: &Path) -> Result<(Problem, String), Error> {
        let Self { format, kind, index, header, decimal, missing_weight, .. } = *self;
        let encoding = self.encoding.clone();
        let reading = crate::read(
            input,
            &ReadOptions {
                format,
                kind,
                encoding,
                decimal,
                header,
                missing_weight,
                index,
                ..Default::default()
            },
        )?;
        reading.warnings.iter().for_each(|warning| log::warn!("{warning}"));
        let mut problem = reading.problem;
        if self.minimize || self.maximize {
            problem =
                problem.with_sense(if self.minimize { Sense::Minimize } else { Sense::Maximize });
        }
        let (kind, variables, terms) = match problem.kind() {
            Kind::MaxCut => ("cut of a graph", "vertices", "edges"),
            Kind::Qubo => ("QUBO", "variables", "terms"),
            Kind::Ising => ("Ising energy", "spins", "terms"),
        };
        let summary = format!(
            "{}: read as {}; {} {kind}, {} {variables}, {} {terms}",
            input.display(),
            reading.format.map_or("a catalogue instance", Format::name),
            if problem.sense() == Sense::Maximize { "maximise" } else { "minimise" },
            problem.variables(),
            problem.terms().len(),
        );
        Ok((problem, summary))
    }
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
            cancel: Some(catch_interrupts()),
            ..Options::default()
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "Method")]
pub(super) struct Relaxation {
    /// The relaxation [default: auto]
    #[arg(long, value_name = "NAME", value_parser = named(BoundKind::ALL, BoundKind::name))]
    pub bound: Option<BoundKind>,
    /// Inequalities that tighten an SDP bound [default: clique]
    #[arg(long, value_name = "LEVEL", value_parser = named(Cuts::ALL, Cuts::name))]
    pub cuts: Option<Cuts>,
}

/// Each takes a list in `gaps`, and one value elsewhere.
#[derive(Args)]
#[command(next_help_heading = "Heuristics' parameters")]
pub(super) struct Grid {
    /// Leave out the local search that follows a method
    #[arg(long)]
    no_local_search: bool,
    /// gw: random hyperplanes [default: 100]
    #[arg(long, value_name = "COUNT", value_delimiter = ',')]
    hyperplanes: Vec<usize>,
    /// circut: random starts [default: 5, or until the time limit]
    #[arg(short = 'M', long, value_name = "M", value_delimiter = ',')]
    starts: Vec<usize>,
    /// circut: perturbations in a row that may fail [default: 10]
    #[arg(short = 'N', long, value_name = "N", value_delimiter = ',')]
    perturbations: Vec<usize>,
    /// rank1, rank2: the first penalty [default: 1/512]
    #[arg(long, value_delimiter = ',', value_parser = parse_fraction)]
    rho: Vec<f64>,
    /// rank2: the rank to penalise towards [default: 2]
    #[arg(long, value_name = "K", value_delimiter = ',')]
    rank: Vec<usize>,
    /// qp: a vertex's capacity, as a multiple of its degree [default: 1]
    #[arg(long, value_delimiter = ',')]
    alpha: Vec<f64>,
    /// qp: the total mass, as a multiple of the edges [default: 1]
    #[arg(long, value_delimiter = ',')]
    beta: Vec<f64>,
    /// qp: the rounding threshold, or `sweep` for the best of all [default: 0.5]
    #[arg(long, value_delimiter = ',', value_parser = parse_threshold)]
    threshold: Vec<Threshold>,
    /// tabu: moves; anneal: sweeps [default: by size, or until the time limit]
    #[arg(long, value_name = "COUNT", value_delimiter = ',')]
    steps: Vec<u64>,
}

#[derive(Clone, Copy)]
struct Threshold(Option<f64>);

fn parse_fraction(text: &str) -> Result<f64, std::num::ParseFloatError> {
    let (numerator, denominator) = text.split_once('/').unwrap_or((text, "1"));
    Ok(numerator.parse::<f64>()? / denominator.parse::<f64>()?)
}

fn parse_threshold(text: &str) -> Result<Threshold, std::num::ParseFloatError> {
    Ok(Threshold(if text == "sweep" { None } else { Some(text.parse()?) }))
}

impl Grid {
    /// Every combination of the values given.
    pub fn combinations(&self) -> Vec<Parameters> {
        fn vary<T: Copy>(all: &mut Vec<Parameters>, values: &[T], set: fn(&mut Parameters, T)) {
            if !values.is_empty() {
                let copies = all
                    .iter()
                    .flat_map(|base| values.iter().map(move |&value| (base.clone(), value)));
                *all = copies.map(|(mut copy, value)| (set(&mut copy, value), copy).1).collect();
            }
        }
        let mut all =
            vec![Parameters { local_search: !self.no_local_search, ..Parameters::default() }];
        vary(&mut all, &self.hyperplanes, |p, value| p.hyperplanes = value);
        vary(&mut all, &self.starts, |p, value| p.starts = Some(value));
        vary(&mut all, &self.perturbations, |p, value| p.perturbations = value);
        vary(&mut all, &self.rho, |p, value| p.rho = value);
        vary(&mut all, &self.rank, |p, value| p.rank = value);
        vary(&mut all, &self.alpha, |p, value| p.alpha = value);
        vary(&mut all, &self.beta, |p, value| p.beta = value);
        vary(&mut all, &self.threshold, |p, value| p.threshold = value.0);
        vary(&mut all, &self.steps, |p, value| p.steps = Some(value));
        all
    }

    pub fn single(&self) -> Result<Parameters, Error> {
        let [only] = self
            .combinations()
            .try_into()
            .map_err(|_| Error::invalid("only `mcbb gaps` takes lists of parameters"))?;
        Ok(only)
    }
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub(super) struct Answer {
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    /// Write the solution to this file, as JSON
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
    /// Start from the solution in this file
    #[arg(long, value_name = "FILE", help_heading = None::<&str>)]
    initial: Option<PathBuf>,
}

impl Answer {
    /// The file to save to. `--output -` means `--json`.
    fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|&path| path != Path::new("-"))
    }

    /// Checks that the output can be written, and reads the initial solution.
    pub fn prepare(&self, problem: &Problem) -> Result<Option<Vec<i8>>, Error> {
        self.file().map(check_writable).transpose()?;
        let initial = self.initial.as_ref().map(|path| crate::read_solution(problem, path));
        initial.transpose().map_err(|error| Error::invalid(error.to_string()))
    }

    /// Prints the answer, and saves it. One failing does not stop the other.
    pub fn deliver(
        &self,
        json: impl FnOnce() -> String,
        mut rows: Vec<(&str, String)>,
        assignment: &[i8],
        save: impl FnOnce(&Path) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let saved = self.file().map_or(Ok(()), save);
        let as_json = self.json || self.output.as_deref() != self.file();
        let states = match &self.output {
            Some(path) if saved.is_ok() => format!("in {}", path.display()),
            None if assignment.len() > SHOWN_VARIABLES => {
                "too long to show; use --output FILE or --json".into()
            }
            _ => assignment.iter().map(i8::to_string).collect::<Vec<_>>().join(" "),
        };
        rows.push(("assignment", states));
        print(&if as_json { json() } else { fields(&rows) }).and(saved)
    }
}
