//! The references and the figures of a gap study, whose runs Python makes.

use std::path::{Path, PathBuf};

use mcbb::front::study::{Reference, References, Run, Study, evaluate, expand, name};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::errors::raise;
use crate::options::{convert, seconds};
use crate::problem::PyProblem;
use crate::supervisor::supervise;

#[pyclass(name = "Study", module = "mcbb._native")]
pub struct PyStudy {
    study: Study,
    references: References,
    bisection: bool,
}

#[pyclass(frozen, name = "Reference", module = "mcbb._native")]
pub struct PyReference(Reference);

/// Why a run has no answer, or else its states.
#[derive(FromPyObject)]
enum Answer {
    Failure(String),
    States(Vec<i64>),
}

#[pymethods]
impl PyStudy {
    #[new]
    fn new(values: Option<PathBuf>, prove_limit: f64, bisection: bool) -> PyResult<Self> {
        let references =
            References::new(values.as_deref(), seconds(prove_limit)?).map_err(raise)?;
        Ok(Self { study: Study::default(), references, bisection })
    }

    /// The members of a folder or of a catalogue family, or else `input` alone.
    #[staticmethod]
    fn expand(input: PathBuf) -> Vec<PathBuf> {
        expand(&[input])
    }

    /// What a study calls the instance in this file.
    #[staticmethod]
    fn name(input: PathBuf) -> String {
        name(&input)
    }

    fn reference(
        &mut self,
        py: Python,
        input: &str,
        problem: &PyProblem,
        options: &Bound<PyDict>,
    ) -> PyResult<PyReference> {
        let Self { references, study, .. } = self;
        let job =
            |options| references.find(Path::new(input), &problem.0, &options, &mut study.errors);
        let found = supervise(py, convert(options)?, job, |_| Ok(false))?;
        found.map(PyReference).ok_or_else(|| PyKeyboardInterrupt::new_err(()))
    }

    /// Each run is a seed, its seconds, the cuts that it generated, and its answer. It returns warnings.
    fn add(
        &mut self,
        instance: &str,
        problem: &PyProblem,
        reference: &PyReference,
        method: &str,
        runs: Vec<(u64, f64, u64, Answer)>,
    ) -> Vec<String> {
        let run = |(seed, seconds, cuts_generated, answer)| {
            let value = match answer {
                Answer::States(states) => evaluate(&problem.0, self.bisection, &states),
                Answer::Failure(cause) => Err(cause),
            };
            Run { seed, seconds, cuts_generated, value }
        };
        let runs = runs.into_iter().map(run).collect();
        self.study.add((instance, problem.0.sense()), &reference.0, method, runs)
    }

    fn json(&self) -> String {
        self.study.to_json()
    }

    fn svg(&self) -> String {
        self.study.to_svg()
    }
}
