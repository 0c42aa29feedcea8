//! The two ends of a distributed search. `mcbb.distributed` carries the bytes between them.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use crate::{PyProblem, json, options, raise, supervise};

#[pyclass(name = "Campaign", module = "mcbb._native")]
pub struct PyCampaign(Option<mcbb::cluster::Campaign>);

fn finished() -> PyErr {
    PyValueError::new_err("the search has finished")
}

impl PyCampaign {
    fn get(&mut self) -> PyResult<&mut mcbb::cluster::Campaign> {
        self.0.as_mut().ok_or_else(finished)
    }
}

#[pymethods]
impl PyCampaign {
    #[new]
    fn new(py: Python, problem: &PyProblem, options: &Bound<PyDict>) -> PyResult<Self> {
        let job = |options| mcbb::cluster::Campaign::new(problem.0.clone(), options);
        Ok(Self(Some(supervise(py, options::convert(options)?, job, |_| Ok(false))?)))
    }

    fn briefing(&mut self) -> PyResult<Vec<u8>> {
        Ok(self.get()?.briefing())
    }

    fn waiting(&mut self) -> PyResult<usize> {
        Ok(self.get()?.waiting())
    }

    fn assign(&mut self, parts: usize) -> PyResult<Option<(u64, Vec<u8>)>> {
        Ok(self.get()?.assign(parts))
    }

    fn complete(&mut self, py: Python, job: u64, report: &[u8]) -> PyResult<()> {
        let campaign = self.get()?;
        py.detach(|| campaign.complete(job, report)).map_err(raise)
    }

    fn abandon(&mut self, job: u64) -> PyResult<()> {
        self.get().map(|campaign| campaign.abandon(job))
    }

    fn progress(&mut self) -> PyResult<String> {
        Ok(json(&self.get()?.progress()))
    }

    fn at_limit(&mut self) -> PyResult<bool> {
        Ok(self.get()?.limit().is_some())
    }

    fn finish(&mut self) -> PyResult<(String, Vec<i8>)> {
        let outcome = self.0.take().ok_or_else(finished)?.finish();
        Ok((json(&outcome), outcome.assignment))
    }
}

/// `abandoned` is asked twenty times a second whether anyone still waits for the report.
#[pyfunction]
pub fn work(
    py: Python,
    briefing: &[u8],
    job: &[u8],
    options: &Bound<PyDict>,
    slice: f64,
    abandoned: Py<PyAny>,
) -> PyResult<Vec<u8>> {
    let (options, slice) = (options::convert(options)?, options::seconds(slice)?);
    let work = |options| mcbb::cluster::work(briefing, job, &options, slice);
    supervise(py, options, work, |py| abandoned.call0(py)?.is_truthy(py))
}
