//! Runs the library on a thread of its own, so that Python can serve signals and callbacks.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, mpsc};
use std::time::Duration;

use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use crate::errors::raise;
use crate::memory;

/// How often signals are checked while the solver runs.
const POLL: Duration = Duration::from_millis(50);

/// Runs `job` on another thread, without the GIL. Meanwhile this thread serves signals and calls `tick`.
/// An exception from either cancels the job. Ctrl-C then yields the job's result; others are raised.
pub fn supervise<T: Send>(
    py: Python,
    mut options: mcbb::Options,
    job: impl FnOnce(mcbb::Options) -> Result<T, mcbb::Error> + Send,
    mut tick: impl FnMut(Python) -> PyResult<bool> + Send,
) -> PyResult<T> {
    memory::require_threads(options.threads)?;
    let cancel = Arc::new(AtomicBool::new(false));
    options.cancel = Some(cancel.clone());
    let (result, exception) = py.detach(|| {
        std::thread::scope(|scope| {
            let (running, finished) = mpsc::channel::<()>();
            let worker = scope.spawn(|| {
                // Dropping it, even in a panic, ends the wait below.
                let _running = running;
                job(options)
            });
            let mut exception = None;
            while !cancel.load(Relaxed)
                && finished.recv_timeout(POLL) == Err(mpsc::RecvTimeoutError::Timeout)
            {
                match Python::attach(|py| py.check_signals().and_then(|()| tick(py))) {
                    Ok(stop) => cancel.store(stop, Relaxed),
                    Err(raised) => {
                        exception = Some(raised);
                        cancel.store(true, Relaxed);
                    }
                }
            }
            let result = worker.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic));
            (result, exception)
        })
    });
    match exception {
        Some(exception) if !exception.is_instance_of::<PyKeyboardInterrupt>(py) => Err(exception),
        _ => result.map_err(raise),
    }
}
