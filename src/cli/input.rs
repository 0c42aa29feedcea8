//! The options that say how a problem is read.

use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use clap::Args;

use super::arguments::named;
use crate::{Decimal, DecimalMark, Error, Format, Kind, Problem, ReadOptions, Sense};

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
    /// Require exactly K variables at 1 (spins at +1, vertices on side 1)
    #[arg(long, value_name = "K", help_heading = None::<&str>)]
    pub cardinality: Option<usize>,
    /// How far a row may be off, as a share of the sum of its coefficients' sizes; 0 is exact
    /// [default: 0 for typed numbers, and a float's precision for computed ones]
    #[arg(long, value_name = "T", help_heading = None::<&str>, allow_negative_numbers = true)]
    row_tolerance: Option<Decimal>,
    /// What a matrix or a plain list of entries stands for
    #[arg(long, ignore_case = true, value_parser = named(Kind::ALL, Kind::name))]
    kind: Option<Kind>,
    /// The columns of an edge list that hold its ends and its weight, by name or by number from 1
    #[arg(long, value_name = "SOURCE,TARGET[,WEIGHT]", value_delimiter = ',')]
    #[arg(hide_short_help = true)]
    columns: Option<Vec<String>>,
    /// The column or edge attribute that holds the weights, or `none` to give every edge 1
    #[arg(long, value_name = "NAME", hide_short_help = true)]
    weight: Option<String>,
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
    pub fn read(&self, input: &Path, time_limit: Option<Duration>) -> Result<Problem, Error> {
        let (problem, summary) = self.read_quietly(input, time_limit, None)?;
        log::info!("{summary}");
        Ok(problem)
    }

    /// The problem, and the line that says how it was read. Warnings are logged.
    pub fn read_quietly(
        &self,
        input: &Path,
        time_limit: Option<Duration>,
        cancel: Option<Arc<AtomicBool>>,
    ) -> Result<(Problem, String), Error> {
        let options = ReadOptions {
            format: self.format,
            kind: self.kind,
            encoding: self.encoding.clone(),
            decimal: self.decimal,
            header: self.header,
            missing_weight: self.missing_weight,
            index: self.index,
            columns: self.columns.clone(),
            weight: self.weight.clone(),
            time_limit,
            cancel,
        };
        let reading = crate::read(input, &options)?;
        reading.warnings.iter().for_each(|warning| log::warn!("{warning}"));
        let mut problem = reading.problem;
        if self.minimize || self.maximize {
            problem =
                problem.with_sense(if self.minimize { Sense::Minimize } else { Sense::Maximize });
        }
        if let Some(ones) = self.cardinality {
            problem = problem.with_cardinality(ones);
        }
        if let Some(share) = self.row_tolerance {
            problem = problem.with_row_tolerance(share)?;
        }
        let (kind, variables, terms) = match problem.kind() {
            Kind::MaxCut => ("cut of a graph", "vertices", "edges"),
            Kind::Qubo => ("QUBO", "variables", "terms"),
            Kind::Ising => ("Ising energy", "spins", "terms"),
        };
        let mut summary = format!(
            "{}: read as {}; {} {kind}, {} {variables}, {} {terms}",
            input.display(),
            reading.format.map_or("a catalogue instance", Format::name),
            if problem.sense() == Sense::Maximize { "maximise" } else { "minimise" },
            problem.variables(),
            problem.terms().len() + problem.products().len(),
        );
        match problem.constraints().len() {
            0 => {}
            1 => summary += ", 1 constraint",
            count => summary += &format!(", {count} constraints"),
        }
        Ok((problem, summary))
    }
}
