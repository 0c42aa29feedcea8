//! Asks for memory before taking it, since a failed allocation in Rust would abort the interpreter.
//!
//! So nothing whose size grows with the problem is left to PyO3's own conversions.

use std::borrow::Cow;

use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::errors::raise;

/// What the allocator makes of a short string or vector, with the 24 bytes that point to it.
const BYTES_PER_ALLOCATION: usize = 64;
/// A coefficient with its indices.
const BYTES_PER_TERM: usize = 24;

/// Raises `MemoryError` unless `task` can have `bytes`.
#[pyfunction(name = "require_memory")]
pub fn require(bytes: usize, task: &str) -> PyResult<()> {
    mcbb::rules::require_memory(bytes, task).map_err(raise)
}

/// Raises `MemoryError` unless there is room for `workers` threads, where 0 is one for each core, and
/// for the two that watch them.
pub fn require_threads(workers: usize) -> PyResult<()> {
    let cores = || std::thread::available_parallelism().map_or(1, usize::from);
    // The library refuses a larger number itself.
    let workers = if workers == 0 { cores() } else { workers.min(4096) };
    mcbb::rules::require_threads(workers + 2).map_err(raise)
}

/// Appends `item`, and asks first if `items` must grow.
pub fn push<T>(items: &mut Vec<T>, item: T, task: &str) -> PyResult<()> {
    if items.len() == items.capacity() {
        require(2 * size_of_val(&items[..]), task)?;
    }
    items.push(item);
    Ok(())
}

/// About the bytes that `problem` holds.
pub fn footprint(problem: &mcbb::Problem) -> usize {
    let mut bytes = problem.terms().len() * BYTES_PER_TERM;
    let of_monomial =
        |(factors, _): (Vec<mcbb::Factor>, _)| 2 * BYTES_PER_ALLOCATION + 16 * factors.len();
    bytes += problem.monomials().map(of_monomial).sum::<usize>();
    for row in problem.constraints() {
        bytes += 4 * BYTES_PER_ALLOCATION + row.terms().len() * BYTES_PER_TERM;
        bytes += row.name().map_or(0, str::len) + row.monomials().map(of_monomial).sum::<usize>();
    }
    // Labels that only count up are not stored.
    for label in problem.labels().take_while(|label| matches!(label, Cow::Borrowed(_))) {
        bytes += BYTES_PER_ALLOCATION + label.len();
    }
    bytes
}

pub fn copy(problem: &mcbb::Problem) -> PyResult<mcbb::Problem> {
    require(footprint(problem), "copying the problem")?;
    Ok(problem.clone())
}

/// `content` as Python's `bytes`.
pub fn bytes<'py>(py: Python<'py>, content: &[u8]) -> PyResult<Bound<'py, PyBytes>> {
    PyBytes::new_with(py, content.len(), |buffer| {
        buffer.copy_from_slice(content);
        Ok(())
    })
}

/// The first `length` of `content` as Python's `bytes`.
fn collected<'py>(
    py: Python<'py>,
    length: usize,
    content: impl Iterator<Item = u8>,
) -> PyResult<Bound<'py, PyBytes>> {
    require(length, "handing over the result")?;
    PyBytes::new_with(py, length, |buffer| {
        buffer.iter_mut().zip(content).for_each(|(place, byte)| *place = byte);
        Ok(())
    })
}

/// An assignment as Python's `bytes`, with eight for each state.
pub fn states<'py>(py: Python<'py>, states: &[i64]) -> PyResult<Bound<'py, PyBytes>> {
    collected(py, size_of_val(states), states.iter().flat_map(|state| state.to_ne_bytes()))
}

/// A list's assignments one after another, with one byte for each state if the domains allow it, and else eight.
pub fn listed_states<'py>(
    py: Python<'py>,
    list: &[mcbb::Solution],
    variables: usize,
) -> PyResult<Bound<'py, PyBytes>> {
    let count = list.len() * variables;
    if list.iter().all(|entry| entry.assignment.len() == variables) {
        return collected(
            py,
            count,
            list.iter().flat_map(|entry| &entry.assignment).map(|&state| state as u8),
        );
    }
    collected(
        py,
        8 * count,
        list.iter().flat_map(mcbb::Solution::states).flat_map(i64::to_ne_bytes),
    )
}
