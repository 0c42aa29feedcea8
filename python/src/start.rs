//! A start that breaks a constraint, and its repair.

use std::borrow::Cow;
use std::sync::atomic::Ordering::Relaxed;

use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::errors::raise;
use crate::problem::PyProblem;
use crate::supervisor::supervise;
use crate::{memory, options};

/// The constraint that `start` breaks, and a repaired start if one is found.
/// It is `None` if there is nothing to repair; other faults are left for the solver to name.
#[pyfunction]
pub fn repair<'py>(
    py: Python<'py>,
    problem: &PyProblem,
    mut start: Vec<i64>,
    options: &Bound<PyDict>,
) -> PyResult<Option<(String, Option<Bound<'py, PyBytes>>)>> {
    let mut options = options::convert(options)?;
    options.threads = 1;
    let mut problem = Cow::Borrowed(&problem.0);
    if options.bisection {
        // Unless other constraints tell the sides apart, a bisection has side 1 as the smaller.
        let ones = start.iter().filter(|&&side| side == 1).count();
        if problem.constraints().is_empty() && 2 * ones > start.len() {
            start.iter_mut().for_each(|side| *side ^= 1);
        }
        memory::require(memory::footprint(&problem) + 24 * start.len(), "stating the bisection")?;
        problem = Cow::Owned(problem.into_owned().with_bisection().map_err(raise)?);
    }
    let Err(mcbb::Error::Rejected(breach)) = problem.check_states(&start) else { return Ok(None) };
    let job = |options: mcbb::Options| {
        let repaired = mcbb::rules::repair(&problem, &start, &options)?;
        Ok((repaired, options.cancel.is_some_and(|cancel| cancel.load(Relaxed))))
    };
    let (repaired, is_interrupted) = supervise(py, options, job, |_| Ok(false))?;
    if is_interrupted {
        return Err(PyKeyboardInterrupt::new_err(()));
    }
    Ok(Some((breach, repaired.map(|repaired| memory::states(py, &repaired)).transpose()?)))
}
