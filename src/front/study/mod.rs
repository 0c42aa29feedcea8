//! A gap study: runs of heuristics, ours or the user's, compared with each instance's optimum.
//!
//! The front end makes the runs. A [`Run`] gets its value from its assignment, so nothing that a heuristic claims counts.

mod figures;
mod kept;
mod names;
mod plot;
mod published;
mod reference;

use serde::Serialize;

pub(crate) use figures::Figures;
use figures::{Measured, mean};
pub use names::{expand, name};
pub use reference::{Reference, References};

use crate::check::{StatedSolution, check_solution};
use crate::model::{Assignment, Problem, Sense, States, Value};

/// One call of a heuristic.
pub struct Run {
    /// The seed that it was given.
    pub seed: u64,
    /// Its wall time.
    pub seconds: f64,
    /// How many cuts it generated, if it is one of ours.
    pub cuts_generated: u64,
    /// From [`evaluate`], or else why it has no answer.
    pub value: Result<Value, String>,
}

/// The value of a heuristic's answer, or why it has none.
pub fn evaluate(problem: &Problem, bisection: bool, states: &[i64]) -> Result<Value, String> {
    problem.require_states(Assignment::Wide(states)).map_err(|error| error.to_string())?;
    let assignment = States::new(problem.is_narrow(), states.iter().copied());
    let solution = StatedSolution { assignment, claimed: None };
    let checked = check_solution(problem, bisection, &solution, None);
    checked.map(|checked| checked.value).map_err(|error| error.to_string())
}

/// One method on one instance.
#[derive(Serialize)]
pub(crate) struct Row {
    pub instance: String,
    pub family: String,
    pub method: String,
    pub optimum: Value,
    /// `proved`, `unproved`, `file`, or `file, unproved`.
    pub reference: &'static str,
    pub proved: bool,
    pub best: Option<Value>,
    #[serde(flatten)]
    pub figures: Figures,
    /// Why the first of its failed runs failed.
    pub error: Option<String>,
    runs: Vec<Measured>,
}

/// One method on one family.
#[derive(Serialize)]
pub(crate) struct Summary<'a> {
    pub family: &'a str,
    pub method: &'a str,
    pub instances: usize,
    pub proved: bool,
    pub optimum: f64,
    pub best: Option<f64>,
    #[serde(flatten)]
    pub figures: Figures,
    #[serde(skip)]
    runs: Vec<&'a Measured>,
}

/// A setting of CirCut's starts and perturbations, for the heat map.
pub(crate) struct GridPoint {
    pub method: String,
    pub starts: Option<usize>,
    pub perturbations: usize,
}

/// The measurements so far.
#[derive(Default)]
pub struct Study {
    pub(crate) rows: Vec<Row>,
    pub(crate) grid: Vec<GridPoint>,
    /// What has kept instances out of the study, or files from being written.
    pub errors: Vec<String>,
}

impl Study {
    /// Adds the runs of a method on an instance, and returns what the user should be warned of.
    pub fn add(
        &mut self,
        (instance, sense): (&str, Sense),
        reference: &Reference,
        method: &str,
        runs: Vec<Run>,
    ) -> Vec<String> {
        let runs: Vec<_> = runs.into_iter().map(|run| measure(run, reference, sense)).collect();
        let values = runs.iter().filter_map(|run| run.value.clone());
        let best = if sense == Sense::Maximize { values.max() } else { values.min() };
        let (figures, optimum) = (Figures::of(&Vec::from_iter(&runs)), reference.value.clone());
        let error = runs.iter().find_map(|run| run.error.clone());

        let mut warnings = Vec::new();
        if let Some(error) = &error {
            let (failures, all) = (figures.failures, runs.len());
            warnings
                .push(format!("{instance}: {method} failed in {failures} of {all} runs: {error}"));
        }
        if let Some(best) =
            best.as_ref().filter(|it| reference.is_proved && sense.prefers(it, &optimum))
        {
            warnings.push(format!(
                "{instance}: {method} found {best}, which beats the reference {optimum}"
            ));
        }
        self.rows.push(Row {
            instance: instance.into(),
            family: names::family(instance),
            method: method.into(),
            optimum,
            reference: match (reference.is_from_file, reference.is_proved) {
                (false, true) => "proved",
                (false, false) => "unproved",
                (true, true) => "file",
                (true, false) => "file, unproved",
            },
            proved: reference.is_proved,
            best,
            figures,
            error,
            runs,
        });
        warnings
    }

    /// The families in the order of their first instances, each with all its methods.
    pub(crate) fn summaries(&self) -> Vec<Summary<'_>> {
        let mut summaries: Vec<Summary> = Vec::new();
        for Row { family, method, .. } in &self.rows {
            if summaries.iter().any(|done| done.family == family && done.method == method) {
                continue;
            }
            let is_alike = |row: &&Row| row.family == *family && row.method == *method;
            let rows: Vec<&Row> = self.rows.iter().filter(is_alike).collect();
            let runs: Vec<&Measured> = rows.iter().flat_map(|row| &row.runs).collect();
            let instances: Vec<Figures> = rows.iter().map(|row| row.figures).collect();
            summaries.push(Summary {
                family,
                method,
                instances: rows.len(),
                proved: rows.iter().all(|row| row.proved),
                optimum: mean(rows.iter().map(|row| row.optimum.to_f64())).unwrap_or_default(),
                best: mean(rows.iter().filter_map(|row| Some(row.best.as_ref()?.to_f64()))),
                figures: Figures::of(&runs).with_median_times(&instances),
                runs,
            });
        }
        summaries
    }

    /// One JSON object with `instances`, `families` and `errors`.
    pub fn to_json(&self) -> String {
        #[derive(Serialize)]
        struct Document<'a> {
            instances: &'a [Row],
            families: &'a [Summary<'a>],
            errors: &'a [String],
        }
        let (instances, errors) = (&self.rows, &self.errors);
        serde_json::to_string(&Document { instances, families: &self.summaries(), errors })
            .expect("every key is a string")
    }

    /// The plots.
    pub fn to_svg(&self) -> String {
        plot::draw(self)
    }
}

fn measure(run: Run, reference: &Reference, sense: Sense) -> Measured {
    let Run { seed, seconds, cuts_generated, value } = run;
    let (error, value, optimum) = (value.clone().err(), value.ok(), &reference.value);
    let signed_gap =
        |value| optimum.gap_to(value) * if sense.prefers(value, optimum) { -1.0 } else { 1.0 };
    let hit = value.as_ref().is_some_and(|value| !sense.prefers(optimum, value));
    Measured {
        seed,
        gap: value.as_ref().map(signed_gap),
        hit,
        value,
        seconds,
        cuts_generated,
        error,
    }
}
