//! The library's errors as Python's exceptions.

use pyo3::exceptions::{
    PyKeyboardInterrupt, PyMemoryError, PyRuntimeError, PyTimeoutError, PyValueError,
};
use pyo3::prelude::*;

pyo3::create_exception!(
    mcbb,
    VerificationError,
    PyValueError,
    "A certificate or solution does not hold."
);

pub fn raise(error: mcbb::Error) -> PyErr {
    match &error {
        mcbb::Error::Io { source, .. } => {
            std::io::Error::new(source.kind(), error.to_string()).into()
        }
        mcbb::Error::Rejected(_) => VerificationError::new_err(error.to_string()),
        mcbb::Error::OutOfMemory(_) => PyMemoryError::new_err(error.to_string()),
        mcbb::Error::Failed(_) => PyRuntimeError::new_err(error.to_string()),
        mcbb::Error::Stopped { reason: mcbb::StopReason::Time, .. } => {
            PyTimeoutError::new_err(error.to_string())
        }
        mcbb::Error::Stopped { .. } => PyKeyboardInterrupt::new_err(error.to_string()),
        _ => PyValueError::new_err(error.to_string()),
    }
}
