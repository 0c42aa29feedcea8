//! Keyword arguments as the library's options, by the table that the command uses too.

use std::str::FromStr;
use std::time::Duration;

use mcbb::front::{self, Entry, Group, Request, Setter};
use mcbb::{Decimal, Method};
use pyo3::exceptions::{PyMemoryError, PyOverflowError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyFloat};

use crate::errors::raise;

pub fn parse<T: FromStr<Err = mcbb::Error>>(value: &Bound<PyAny>) -> PyResult<T> {
    value.extract::<String>()?.parse().map_err(raise)
}

/// An `int`, a `float`, or the text of a number.
pub fn decimal(number: &Bound<PyAny>) -> PyResult<Decimal> {
    if let Ok(float) = number.cast::<PyFloat>() {
        return float.value().try_into().map_err(raise);
    }
    match number.extract::<i64>() {
        Ok(integer) => Ok(integer.into()),
        Err(_) => parse(number.str()?.as_any()),
    }
}

pub fn seconds(seconds: f64) -> PyResult<Duration> {
    Duration::try_from_secs_f64(seconds)
        .map_err(|_| PyValueError::new_err("expected seconds that are finite and not negative"))
}

/// A sequence of names and numbers, or one string with commas.
fn columns(value: &Bound<PyAny>) -> PyResult<Vec<String>> {
    match value.extract::<String>() {
        Ok(list) => Ok(list.split(',').map(String::from).collect()),
        Err(_) => value.try_iter()?.map(|column| Ok(column?.str()?.to_string())).collect(),
    }
}

/// A sequence of names, or one string as the command takes it.
fn methods(value: &Bound<PyAny>) -> PyResult<Vec<Method>> {
    match value.extract::<String>() {
        Ok(list) => front::parse_methods(&list).map_err(raise),
        Err(_) => value.try_iter()?.map(|name| parse(&name?)).collect(),
    }
}

fn apply(setter: &Setter, value: &Bound<PyAny>, request: &mut Request) -> PyResult<()> {
    match setter {
        Setter::Switch(set) | Setter::SwitchOff(set) | Setter::YesOrNo(set) => {
            set(request, value.extract()?);
        }
        Setter::Count(set) => set(request, value.extract()?),
        Setter::LargeCount(set) => set(request, value.extract()?),
        Setter::Float(set) | Setter::Quotient(set) => set(request, value.extract()?),
        Setter::FloatOrSweep(set) if value.eq("sweep")? => set(request, None),
        Setter::FloatOrSweep(set) => set(request, Some(value.extract()?)),
        Setter::Exact(set) => set(request, decimal(value)?),
        Setter::Seconds(set) => set(request, seconds(value.extract()?)?),
        Setter::File(set) => set(request, value.extract()?),
        Setter::Text(set) => set(request, value.extract()?),
        Setter::Column(set) => set(request, value.str()?.to_string()),
        Setter::Columns(set) => set(request, columns(value)?),
        Setter::Methods(set) => set(request, methods(value)?),
        Setter::Choice { set, .. } => set(request, &value.extract::<String>()?).map_err(raise)?,
        Setter::Assignment { set_states, .. } => set_states(request, value.extract()?),
    }
    Ok(())
}

/// `error`, as a fault of the keyword `name`.
fn blame(py: Python, name: &str, error: PyErr) -> PyErr {
    if error.is_instance_of::<PyMemoryError>(py) {
        return error;
    }
    let message = format!("{name}: {}", error.value(py));
    if error.is_instance_of::<PyValueError>(py) || error.is_instance_of::<PyOverflowError>(py) {
        PyValueError::new_err(message)
    } else {
        PyTypeError::new_err(message)
    }
}

/// What `keywords` ask for. Each is `None`, or else an option that the caller `takes`.
pub fn request(keywords: &Bound<PyDict>, takes: impl Fn(&Entry) -> bool) -> PyResult<Request> {
    let mut request = Request::default();
    for (name, value) in keywords {
        if value.is_none() {
            continue;
        }
        let name: String = name.extract()?;
        // No option, but the package's own account of what it has spent.
        if name == "_reading_time" {
            request.options.reading_time = seconds(value.extract()?)?;
            continue;
        }
        let applied = match front::find(&name) {
            Some(entry) if takes(entry) => apply(&entry.setter, &value, &mut request),
            _ => Err(PyTypeError::new_err("there is no such option")),
        };
        applied.map_err(|error| blame(keywords.py(), &name, error))?;
    }
    Ok(request)
}

/// The solver's options.
pub fn convert(keywords: &Bound<PyDict>) -> PyResult<mcbb::Options> {
    let is_for_solver =
        |entry: &Entry| matches!(entry.group, Group::Run | Group::Method | Group::Parameter);
    Ok(request(keywords, is_for_solver)?.options)
}

/// The names of the options in a group, or of those that are `client_only` or `in_sampler`.
#[pyfunction]
pub fn keywords(selection: &str) -> PyResult<Vec<&'static str>> {
    let names = |is_selected: &dyn Fn(&Entry) -> bool| {
        front::TABLE.iter().filter(|entry| is_selected(entry)).map(|entry| entry.name).collect()
    };
    Ok(match selection {
        "client_only" => names(&|entry| entry.is_client_only),
        "in_sampler" => names(&|entry| entry.is_in_sampler),
        group => {
            let group: Group = group.parse().map_err(raise)?;
            names(&|entry| entry.group == group)
        }
    })
}
