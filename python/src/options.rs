//! Keyword arguments as the library's options.

use std::str::FromStr;
use std::time::Duration;

use mcbb::Decimal;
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

/// Calls `set` for each keyword that is not `None`, and names the keyword in any error.
pub fn for_each(
    keywords: &Bound<PyDict>,
    mut set: impl FnMut(&str, &Bound<PyAny>) -> PyResult<()>,
) -> PyResult<()> {
    let py = keywords.py();
    keywords.iter().filter(|(_, value)| !value.is_none()).try_for_each(|(name, value)| {
        set(&name.extract::<String>()?, &value).map_err(|error| {
            if error.is_instance_of::<PyMemoryError>(py) {
                return error;
            }
            let message = format!("{name}: {}", error.value(py));
            let bad_value = error.is_instance_of::<PyValueError>(py)
                || error.is_instance_of::<PyOverflowError>(py);
            if bad_value { PyValueError::new_err(message) } else { PyTypeError::new_err(message) }
        })
    })
}

pub fn unknown() -> PyErr {
    PyTypeError::new_err("there is no such option")
}

pub fn convert(keywords: &Bound<PyDict>) -> PyResult<mcbb::Options> {
    let mut options = mcbb::Options::default();
    for_each(keywords, |name, value| {
        let parameters = &mut options.parameters;
        match name {
            "prove" => options.prove = value.extract()?,
            "time_limit" => options.time_limit = Some(seconds(value.extract()?)?),
            "_reading_time" => options.reading_time = seconds(value.extract()?)?,
            "node_limit" => options.node_limit = Some(value.extract()?),
            "gap" => options.gap = Some(value.extract()?),
            "target" => options.target = Some(decimal(value)?),
            "solutions" => options.solutions = Some(value.extract()?),
            "all_optima" => options.all_optima = value.extract()?,
            "within" => options.within = Some(decimal(value)?),
            "threads" => options.threads = value.extract()?,
            "seed" => options.seed = value.extract()?,
            "initial" => options.initial = Some(value.extract()?),
            "bound" => options.bound = Some(parse(value)?),
            "cuts" => options.cuts = Some(parse(value)?),
            "branch" => options.branch = Some(parse(value)?),
            "heuristics" => {
                options.heuristics =
                    Some(value.try_iter()?.map(|name| parse(&name?)).collect::<PyResult<_>>()?)
            }
            "classic" => options.classic = value.extract()?,
            "bisection" => options.bisection = value.extract()?,
            "presolve" => options.presolve = value.extract()?,
            "certificate" => options.certificate = Some(value.extract()?),
            "checkpoint" => options.checkpoint = Some(value.extract()?),
            "local_search" => parameters.local_search = value.extract()?,
            "hyperplanes" => parameters.hyperplanes = value.extract()?,
            "starts" => parameters.starts = Some(value.extract()?),
            "perturbations" => parameters.perturbations = value.extract()?,
            "rho" => parameters.rho = value.extract()?,
            "rank" => parameters.rank = value.extract()?,
            "alpha" => parameters.alpha = value.extract()?,
            "beta" => parameters.beta = value.extract()?,
            "threshold" => {
                parameters.threshold =
                    if value.eq("sweep")? { None } else { Some(value.extract()?) }
            }
            "steps" => parameters.steps = Some(value.extract()?),
            _ => return Err(unknown()),
        }
        Ok(())
    })?;
    Ok(options)
}
