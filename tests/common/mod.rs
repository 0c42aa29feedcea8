//! What the integration tests share: brute force, random problems, and the command.

pub mod proof;

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::{Command, Output};

use mcbb::{Decimal, Kind, Options, Problem, Sense, Value};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Options that prove, on one thread.
pub fn proving() -> Options {
    let mut options = Options::default();
    (options.prove, options.threads) = (true, 1);
    options
}

/// The best objective among the assignments that `allowed` accepts.
pub fn best_where(problem: &Problem, allowed: impl Fn(u32) -> bool) -> Value {
    let (count, low) = (problem.variables(), if problem.kind() == Kind::Ising { -1 } else { 0 });
    let terms: Vec<_> = problem.terms().map(|(i, j, q)| (i, j, Value::from(q).to_f64())).collect();
    let states = |mask: u32| -> Vec<i8> {
        (0..count).map(|v| if mask >> v & 1 == 1 { 1 } else { low }).collect()
    };
    let sign = if problem.sense() == Sense::Maximize { 1.0 } else { -1.0 };
    let estimate = |mask: u32| {
        let x = states(mask);
        let factor = |i: usize, j: usize| match problem.kind() {
            Kind::MaxCut => x[i] ^ x[j],
            _ if i == j => x[i],
            _ => x[i] * x[j],
        };
        (mask, sign * terms.iter().map(|&(i, j, q)| q * f64::from(factor(i, j))).sum::<f64>())
    };
    // Floats shortlist the candidates, and exact arithmetic decides.
    let estimates: Vec<_> =
        (0..1u32 << count).filter(|&mask| allowed(mask)).map(estimate).collect();
    let most = estimates.iter().map(|e| e.1).fold(f64::MIN, f64::max);
    let cutoff = most - 1e-13 * terms.iter().map(|term| term.2.abs()).sum::<f64>();
    let values =
        estimates.iter().filter(|e| e.1 >= cutoff).map(|e| problem.evaluate(&states(e.0)).unwrap());
    if sign > 0.0 { values.max() } else { values.min() }.unwrap()
}

pub fn optimum(problem: &Problem) -> Value {
    best_where(problem, |_| true)
}

/// Problems of every kind and sense, sparse to complete, with unit, zero, negative, decimal or huge coefficients.
pub fn problems(sizes: std::ops::RangeInclusive<usize>) -> impl Strategy<Value = Problem> {
    let shape =
        (sizes, 0..3usize, 0..5, prop::sample::select(vec![15, 35, 60, 100]), any::<bool>(), -3..4);
    shape.prop_flat_map(|(count, kind, style, density, flip, offset)| {
        prop::collection::vec((0..100, -99i64..100), count * (count + 1) / 2).prop_map(
            move |draws| {
                let weight = |draw: i64| -> Decimal {
                    match style {
                        0 => 1.into(),
                        1 => (draw % 2).into(),
                        2 => draw.into(),
                        3 => format!("{draw}e-2").parse().unwrap(),
                        _ => (draw / 30 * 10i64.pow(13) + draw % 3).into(),
                    }
                };
                let pairs = (0..count).flat_map(|j| (0..=j).map(move |i| (i, j))).zip(draws);
                let terms = pairs
                    .filter(|(_, draw)| draw.0 < density)
                    .map(|((i, j), draw)| (i, j, weight(draw.1)));
                let build = [Problem::max_cut, Problem::qubo, Problem::ising][kind];
                let problem = build(count, terms.collect::<Vec<_>>()).unwrap().with_offset(offset);
                problem.with_sense(if flip { Sense::Minimize } else { Sense::Maximize })
            },
        )
    })
}

/// The words that start the command. `MCBB_TEST_RUNNER` names an emulator to run it in.
fn program() -> Vec<OsString> {
    let mut words = Vec::from_iter(std::env::var_os("MCBB_TEST_RUNNER"));
    words.push(env!("CARGO_BIN_EXE_mcbb").into());
    words
}

/// A scratch folder to run the command in.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        std::fs::read(self.path(name)).unwrap()
    }

    pub fn command(&self, line: &str) -> Command {
        let program = program();
        let mut command = Command::new(&program[0]);
        command.current_dir(self.0.path()).args(&program[1..]).args(line.split_whitespace());
        command
    }

    /// Runs the command from a shell that has run `setup`.
    #[cfg(unix)]
    pub fn run_after(&self, setup: &str, line: &str) -> Ran {
        let mut shell = Command::new("sh");
        shell.current_dir(self.0.path()).args(["-c", &format!("{setup}; exec \"$@\""), "sh"]);
        shell.args(program()).args(line.split_whitespace()).output().unwrap().into()
    }

    /// Runs the command, which must exit with `code`.
    #[track_caller]
    pub fn run(&self, line: &str, code: i32) -> Ran {
        let ran = Ran::from(self.command(line).output().unwrap());
        assert_eq!(ran.code, Some(code), "mcbb {line}\n{}{}", ran.out, ran.err);
        ran
    }
}

pub struct Ran {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).into_owned();
        Self { code: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }
}

impl Ran {
    #[track_caller]
    pub fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out)
            .unwrap_or_else(|_| panic!("not JSON: {}{}", self.out, self.err))
    }

    #[track_caller]
    pub fn says(&self, words: &str) -> &Self {
        assert!(self.err.contains(words), "`{words}` is not in: {}", self.err);
        self
    }
}

/// A count must give the marginals of these `optima`, and samples from among them.
pub fn check_marginals_and_samples(
    problem: &Problem,
    options: &Options,
    optima: &std::collections::BTreeSet<Vec<i64>>,
) {
    let mut options = options.clone();
    (options.marginals, options.samples) = (true, Some(5));
    let outcome = mcbb::count(problem, &options).unwrap();
    let context = format!("{problem:?}\n{options:?}");
    assert_eq!(outcome.complete, Some(true), "{context}");
    let (marginals, samples) = (outcome.marginals.unwrap(), outcome.samples.unwrap());
    let sizes = if optima.is_empty() { (0, 0) } else { (problem.variables(), 5) };
    assert_eq!((marginals.len(), samples.len()), sizes, "{context}");
    assert!(samples.iter().all(|sample| optima.contains(&sample.states())), "{context}");
    for (variable, marginal) in marginals.into_iter().enumerate() {
        let mut counts = std::collections::BTreeMap::<i64, i64>::new();
        optima.iter().for_each(|states| *counts.entry(states[variable]).or_default() += 1);
        let counts = counts.into_iter().map(|(state, count)| (state, Value::from(count)));
        assert_eq!(marginal.counts, Vec::from_iter(counts), "variable {variable} of {context}");
    }
}
