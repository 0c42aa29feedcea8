//! The heuristics' parameters, as flags.

use clap::Args;

use crate::{Error, Parameters};

/// Each takes a list in `gaps`, and one value elsewhere.
#[derive(Args)]
#[command(next_help_heading = "Heuristics' parameters")]
pub(super) struct ParameterGrid {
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

/// Replaces each of `all` by one copy for each of the `values` of the parameter `name`.
fn vary<T: Copy>(
    all: &mut Vec<Parameters>,
    name: &'static str,
    values: &[T],
    set: fn(&mut Parameters, T),
) {
    if values.is_empty() {
        return;
    }
    for base in std::mem::take(all) {
        for &value in values {
            let mut copy = base.clone();
            set(&mut copy, value);
            copy.named.push(name);
            all.push(copy);
        }
    }
}

impl ParameterGrid {
    /// Every combination of the values given.
    pub fn combinations(&self) -> Vec<Parameters> {
        let mut all =
            vec![Parameters { local_search: !self.no_local_search, ..Parameters::default() }];
        vary(&mut all, "hyperplanes", &self.hyperplanes, |p, value| p.hyperplanes = value);
        vary(&mut all, "starts", &self.starts, |p, value| p.starts = Some(value));
        vary(&mut all, "perturbations", &self.perturbations, |p, value| p.perturbations = value);
        vary(&mut all, "rho", &self.rho, |p, value| p.rho = value);
        vary(&mut all, "rank", &self.rank, |p, value| p.rank = value);
        vary(&mut all, "alpha", &self.alpha, |p, value| p.alpha = value);
        vary(&mut all, "beta", &self.beta, |p, value| p.beta = value);
        vary(&mut all, "threshold", &self.threshold, |p, value| p.threshold = value.0);
        vary(&mut all, "steps", &self.steps, |p, value| p.steps = Some(value));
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
