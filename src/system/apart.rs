//! Runs a long computation that seldom looks at the stop signal, so that a stop need not wait for it.
//!
//! The command runs it in a child process, which a stop kills. The library must not fork, as other
//! threads of its user's process may hold locks or have fork handlers that hang. It runs the job on a
//! thread, which a stop abandons: the job goes on, and holds its memory, until it next asks whether to
//! give up.

use std::any::Any;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};

use super::job::{Answer, GiveUp, POLL};
use crate::model::{Error, Stop};

/// The `length` numbers that `job` computes. `name` is what messages call it.
///
/// A child process has no other threads, so `job` must take no lock that one of them could have held:
/// no logging, and no first use of a lazy global.
pub(crate) fn compute_apart(
    name: &str,
    length: usize,
    stop: &Stop,
    job: impl Fn(GiveUp) -> Option<Vec<f64>> + Send + 'static,
) -> Answer {
    let job = move |give_up| job(give_up).filter(|numbers| numbers.len() == length);
    #[cfg(all(target_os = "linux", feature = "cli"))]
    if let Some(child) = super::child::Child::start(length, &job) {
        return child.wait(name, stop);
    }
    compute_on_thread(name, stop, job)
}

/// A job that was abandoned. Its thread holds `flag` until it ends.
struct Abandoned {
    /// If the user forks, the new process inherits this record, but not the thread.
    process: u32,
    flag: Weak<AtomicBool>,
}

/// The abandoned jobs that still run.
fn abandoned() -> MutexGuard<'static, Vec<Abandoned>> {
    static JOBS: Mutex<Vec<Abandoned>> = Mutex::new(Vec::new());
    let mut jobs = JOBS.lock().unwrap_or_else(PoisonError::into_inner);
    jobs.retain(|job| job.process == std::process::id() && job.flag.strong_count() > 0);
    jobs
}

fn compute_on_thread(
    name: &str,
    stop: &Stop,
    job: impl FnOnce(GiveUp) -> Option<Vec<f64>> + Send + 'static,
) -> Answer {
    // Otherwise a series of short runs would pile up threads, and their memory.
    while !abandoned().is_empty() && !stop.is_set() {
        std::thread::sleep(POLL);
    }
    if stop.is_set() {
        return Ok(None);
    }
    let is_abandoned = Arc::new(AtomicBool::new(false));
    let (held, asked) = (is_abandoned.clone(), is_abandoned.clone());
    let (running, finished) = channel::<()>();
    let work = move || {
        let _until_the_end = (running, held);
        job(Box::new(move || asked.load(Relaxed)))
    };
    let thread = std::thread::Builder::new().spawn(work).map_err(|cause| {
        Error::OutOfMemory(format!("not enough memory: {name} got no thread: {cause}"))
    })?;
    while finished.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {
        if stop.is_set() {
            is_abandoned.store(true, Relaxed);
            let flag = Arc::downgrade(&is_abandoned);
            abandoned().push(Abandoned { process: std::process::id(), flag });
            return Ok(None);
        }
    }
    thread.join().map_err(|panic| Error::Failed(format!("{name} panicked: {}", message(&*panic))))
}

fn message(panic: &(dyn Any + Send)) -> &str {
    let formatted = panic.downcast_ref::<String>().map(String::as_str);
    formatted.or(panic.downcast_ref::<&str>().copied()).unwrap_or("no reason was given")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::StopReason;

    #[test]
    fn a_job_returns_its_numbers_or_the_reason_that_it_died() {
        let never = Stop::default();
        let numbers = compute_apart("it", 2, &never, |_| Some(vec![1.5, -2.0]));
        assert_eq!(numbers.unwrap(), Some(vec![1.5, -2.0]));
        assert_eq!(compute_apart("it", 2, &never, |_| None).unwrap(), None);
        let error = compute_apart("it", 2, &never, |_| panic!("no pivot")).unwrap_err();
        assert_eq!(error.to_string(), "it panicked: no pivot");
    }

    #[test]
    fn a_stop_does_not_wait_for_the_job_but_the_next_job_does() {
        let (stop, has_given_up) = (Stop::default(), Arc::new(AtomicBool::new(false)));
        let (release, released) = channel::<()>();
        let (stopper, record) = (stop.clone(), has_given_up.clone());
        let blocked = move |give_up: GiveUp| {
            stopper.raise(StopReason::Interrupt);
            released.recv().unwrap();
            record.store(give_up(), Relaxed);
            Some(Vec::new())
        };
        assert_eq!(compute_on_thread("it", &stop, blocked).unwrap(), None);

        let brief = Stop::new(Some(10 * POLL), None);
        assert_eq!(compute_on_thread("it", &brief, |_| Some(vec![1.0])).unwrap(), None);
        release.send(()).unwrap();
        let next = compute_on_thread("it", &Stop::default(), |_| Some(vec![1.0]));
        assert_eq!(next.unwrap(), Some(vec![1.0]));
        assert!(has_given_up.load(Relaxed));
    }
}
