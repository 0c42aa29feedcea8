//! The two ends of a distributed search. `mcbb.distributed` carries the bytes between them.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::{PyProblem, json, memory, options, raise, supervise};

#[pyclass(name = "Campaign", module = "mcbb._native")]
pub struct PyCampaign(Option<mcbb::cluster::Campaign>);

/// A job's number, its content, and the briefing if that is new.
type JobTuple<'py> = (u64, Bound<'py, PyBytes>, Option<Bound<'py, PyBytes>>);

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
        let problem = memory::copy(&problem.0)?;
        let job = |options| mcbb::cluster::Campaign::new(problem, options);
        Ok(Self(Some(supervise(py, options::convert(options)?, job, |_| Ok(false))?)))
    }

    fn waiting(&mut self, py: Python) -> PyResult<Option<usize>> {
        let campaign = self.get()?;
        Ok(py.detach(|| campaign.waiting()))
    }

    fn assign<'py>(&mut self, py: Python<'py>, parts: usize) -> PyResult<Option<JobTuple<'py>>> {
        let campaign = self.get()?;
        let Some(job) = py.detach(|| campaign.assign(parts)) else { return Ok(None) };
        let briefing = job.briefing.map(|briefing| memory::bytes(py, &briefing)).transpose()?;
        Ok(Some((job.number, memory::bytes(py, &job.content)?, briefing)))
    }

    fn complete(&mut self, py: Python, job: u64, report: &[u8]) -> PyResult<()> {
        let campaign = self.get()?;
        memory::require(report.len(), "taking in a report")?;
        py.detach(|| campaign.complete(job, report.to_vec())).map_err(raise)
    }

    fn abandon(&mut self, job: u64) -> PyResult<()> {
        self.get().map(|campaign| campaign.abandon(job))
    }

    fn progress(&mut self) -> PyResult<Option<String>> {
        Ok(self.get()?.progress().as_ref().map(json))
    }

    fn finish<'py>(&mut self, py: Python<'py>) -> PyResult<(String, Bound<'py, PyBytes>)> {
        let campaign = self.0.take().ok_or_else(finished)?;
        let outcome = py.detach(|| campaign.finish()).map_err(raise)?;
        Ok((json(&outcome), memory::states(py, &outcome.states())?))
    }
}

/// `abandoned` is asked twenty times a second whether anyone still waits for the report.
#[pyfunction]
pub fn work<'py>(
    py: Python<'py>,
    briefing: &[u8],
    job: &[u8],
    options: &Bound<PyDict>,
    slice: f64,
    abandoned: Py<PyAny>,
) -> PyResult<Bound<'py, PyBytes>> {
    let (options, slice) = (options::convert(options)?, options::seconds(slice)?);
    let work = |options| mcbb::cluster::work(briefing, job, &options, slice);
    let report = supervise(py, options, work, |py| abandoned.call0(py)?.is_truthy(py))?;
    memory::bytes(py, &report)
}
