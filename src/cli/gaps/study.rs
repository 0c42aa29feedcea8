//! The measurements of a gap study, and their means.

use std::path::Path;
use std::time::Duration;

use serde::Serialize;

use super::subjects::{Published, family, name};
use crate::{Error, Method, Options, Parameters, Problem, Sense, Status, StopReason, Value};

/// A method with one setting of its parameters.
pub(super) struct Trial {
    pub method: Method,
    pub parameters: Parameters,
    pub label: String,
}

impl Trial {
    /// Each method with every setting in `grid` that makes a difference to it.
    pub fn all(methods: &[Method], grid: &[Parameters]) -> Vec<Self> {
        let mut trials: Vec<Self> = Vec::new();
        for &method in methods {
            let defaults = relevant(method, &Parameters::default());
            for parameters in grid {
                let shown =
                    relevant(method, parameters).into_iter().enumerate().filter(|(k, setting)| {
                        *setting != defaults[*k]
                            || grid.iter().any(|other| relevant(method, other)[*k] != *setting)
                    });
                let label = shown
                    .fold(method.to_string(), |label, (_, setting)| format!("{label} {setting}"));
                if trials.iter().all(|trial| trial.label != label) {
                    trials.push(Self { method, parameters: parameters.clone(), label });
                }
            }
        }
        trials
    }
}

fn relevant(method: Method, p: &Parameters) -> Vec<String> {
    fn optional(name: &str, value: Option<impl ToString>, otherwise: &str) -> String {
        format!("{name}={}", value.map_or(otherwise.into(), |value| value.to_string()))
    }
    let hyperplanes = format!("hyperplanes={}", p.hyperplanes);
    match method {
        Method::Greedy => vec![],
        Method::Gw => vec![hyperplanes],
        Method::Circut => vec![optional("M", p.starts, "auto"), format!("N={}", p.perturbations)],
        Method::Rank1 => vec![format!("rho={}", p.rho)],
        Method::Rank2 => vec![format!("rho={}", p.rho), format!("k={}", p.rank)],
        Method::Qp => vec![
            format!("alpha={}", p.alpha),
            format!("beta={}", p.beta),
            optional("threshold", p.threshold, "sweep"),
        ],
        _ => vec![optional("steps", p.steps, "auto")],
    }
}

/// Means over runs.
#[derive(Clone, Copy, Default, Serialize)]
pub(super) struct Means {
    pub mean: f64,
    /// The shortfall from the reference, as a fraction of it.
    pub gap: f64,
    /// The share of runs that reached the reference.
    pub hit_rate: f64,
    pub cuts_generated: f64,
    pub seconds: f64,
}

impl Means {
    pub fn of(all: impl Iterator<Item = Self> + Clone) -> Self {
        let mean = |field: fn(Self) -> f64| {
            all.clone().map(field).sum::<f64>() / all.clone().count().max(1) as f64
        };
        Self {
            mean: mean(|m| m.mean),
            gap: mean(|m| m.gap),
            hit_rate: mean(|m| m.hit_rate),
            cuts_generated: mean(|m| m.cuts_generated),
            seconds: mean(|m| m.seconds),
        }
    }
}

/// One trial on one instance.
#[derive(Serialize)]
pub(super) struct StudyRow {
    pub instance: String,
    pub family: String,
    pub method: String,
    pub optimum: Value,
    /// `proved`, `unproved`, or the same with `file` in front.
    pub reference: &'static str,
    pub proved: bool,
    pub best: Value,
    #[serde(flatten)]
    pub means: Means,
}

/// One trial on one family.
#[derive(Serialize)]
pub(super) struct Summary<'a> {
    pub family: &'a str,
    pub method: &'a str,
    pub instances: usize,
    pub proved: bool,
    pub optimum: f64,
    pub best: f64,
    #[serde(flatten)]
    pub means: Means,
}

pub(super) struct Study {
    pub trials: Vec<Trial>,
    pub rows: Vec<StudyRow>,
    pub failures: Vec<String>,
    seeds: u32,
    prove_limit: Duration,
}

impl Study {
    pub fn new(trials: Vec<Trial>, seeds: u32, prove_limit: Duration) -> Self {
        Self { trials, rows: Vec::new(), failures: Vec::new(), seeds, prove_limit }
    }

    /// Runs every trial on one instance. An interrupted instance adds nothing.
    pub fn measure(
        &mut self,
        input: &Path,
        problem: &Problem,
        published: Option<&Published>,
        options: &Options,
    ) -> Result<(), Error> {
        let in_file = |error: Error| Error::in_file(input.display(), error.to_string());
        let (optimum, proved, reference) = match published
            .filter(|row| row.sense.is_none_or(|sense| sense == problem.sense()))
        {
            Some(row) => {
                (row.value.clone(), row.proved, if row.proved { "file" } else { "file, unproved" })
            }
            None => {
                let options =
                    Options { prove: true, time_limit: Some(self.prove_limit), ..options.clone() };
                let outcome = crate::solve(problem, &options).map_err(in_file)?;
                if outcome.stopped_by == Some(StopReason::Interrupt) {
                    return Ok(());
                } else if !outcome.status.has_assignment() {
                    let cause = format!(
                        "there is no optimum to compare with: the status is {}",
                        outcome.status
                    );
                    return Err(Error::in_file(input.display(), cause));
                }
                let proved = outcome.status == Status::Optimal;
                (outcome.value, proved, if proved { "proved" } else { "unproved" })
            }
        };
        let maximise = problem.sense() == Sense::Maximize;
        let (mut rows, mut contradicted) = (Vec::new(), false);
        for trial in &self.trials {
            let (mut runs, mut values) = (Vec::new(), Vec::new());
            for offset in 0..self.seeds {
                let seed = options.seed.wrapping_add(offset.into());
                let options =
                    Options { seed, parameters: trial.parameters.clone(), ..options.clone() };
                let run = crate::heuristic(problem, trial.method, &options).map_err(in_file)?;
                if run.stopped_by == Some(StopReason::Interrupt) {
                    return Ok(());
                } else if !run.status.has_assignment() {
                    let cause = format!(
                        "{} found no assignment that obeys the constraints, so it has no gap",
                        trial.label
                    );
                    return Err(Error::in_file(input.display(), cause));
                }
                let beats = problem.sense.prefers(&run.value, &optimum);
                if beats && proved && !std::mem::replace(&mut contradicted, true) {
                    log::warn!(
                        "{}: {} found {}, which beats the reference {optimum}",
                        input.display(),
                        trial.label,
                        run.value
                    );
                }
                runs.push(Means {
                    mean: run.value.to_f64(),
                    gap: optimum.gap_to(&run.value) * if beats { -1.0 } else { 1.0 },
                    hit_rate: f64::from(beats || run.value == optimum),
                    cuts_generated: run.cuts_generated as f64,
                    seconds: run.seconds,
                });
                values.push(run.value);
            }
            let best = if maximise { values.into_iter().max() } else { values.into_iter().min() };
            rows.push(StudyRow {
                instance: name(input),
                family: family(&name(input)),
                method: trial.label.clone(),
                optimum: optimum.clone(),
                reference,
                proved,
                best: best.unwrap_or_default(),
                means: Means::of(runs.into_iter()),
            });
        }
        self.rows.extend(rows);
        Ok(())
    }

    pub fn summaries(&self) -> Vec<Summary<'_>> {
        let mut summaries: Vec<Summary> = Vec::new();
        for StudyRow { family, method, .. } in &self.rows {
            if !summaries.iter().any(|done| done.family == family && done.method == method) {
                let rows: Vec<&StudyRow> = self
                    .rows
                    .iter()
                    .filter(|row| row.family == *family && row.method == *method)
                    .collect();
                let mean = |field: fn(&StudyRow) -> &Value| {
                    rows.iter().map(|row| field(row).to_f64()).sum::<f64>() / rows.len() as f64
                };
                summaries.push(Summary {
                    family,
                    method,
                    instances: rows.len(),
                    proved: rows.iter().all(|row| row.proved),
                    optimum: mean(|row| &row.optimum),
                    best: mean(|row| &row.best),
                    means: Means::of(rows.iter().map(|row| row.means)),
                });
            }
        }
        summaries
    }

    /// One trial's means over all instances.
    pub fn overall(&self, trial: &Trial) -> Means {
        Means::of(self.rows.iter().filter(|row| row.method == trial.label).map(|row| row.means))
    }
}
