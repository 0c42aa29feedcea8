//! The signal that ends work early: a shared flag and a deadline, and the error if a failure fired it.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::{Error, named_enum};

named_enum! {
    /// Why a run ended before optimality was proved.
    StopReason, "stop reason" {
        /// The time limit passed.
        Time = "time",
        /// The node limit was reached.
        Nodes = "nodes",
        /// The gap came within the requested fraction.
        Gap = "gap",
        /// The user or the progress callback asked for it.
        Interrupt = "interrupt",
        /// An assignment as good as the target was found.
        Target = "target",
        /// A list had no more memory to grow into.
        Memory = "memory",
    }
}

/// Clones share one flag. The default never fires by itself.
#[derive(Clone, Debug, Default)]
pub(crate) struct Stop {
    reason: Arc<OnceLock<StopReason>>,
    deadline: Option<Instant>,
    parent: Option<Arc<Stop>>,
    cancel: Option<Arc<AtomicBool>>,
    /// One for a signal and all its descendants.
    failure: Arc<Mutex<Option<Error>>>,
}

impl Stop {
    /// A signal that fires after `limit`, or when someone sets `cancel`.
    pub fn new(limit: Option<Duration>, cancel: Option<Arc<AtomicBool>>) -> Self {
        Self { cancel, ..Self::default() }.child(limit)
    }

    /// A signal that fires with this one or after `limit`, and can be raised without raising this one.
    pub fn child(&self, limit: Option<Duration>) -> Self {
        let own = limit.and_then(|limit| Instant::now().checked_add(limit));
        let deadline = own.into_iter().chain(self.deadline).min();
        Self {
            reason: Arc::default(),
            deadline,
            parent: Some(Arc::new(self.clone())),
            cancel: None,
            failure: self.failure.clone(),
        }
    }

    /// A child that also fires once this fraction of the time left has passed.
    pub fn share(&self, fraction: f64) -> Self {
        self.child(self.remaining().map(|left| left.mul_f64(fraction)))
    }

    /// Fires the signal. The first reason stands.
    pub fn raise(&self, reason: StopReason) {
        self.reason.get_or_init(|| reason);
    }

    /// Ends the whole run as an interrupt does, so that its files are completed. The first error stands.
    pub fn fail(&self, error: Error) {
        match &self.parent {
            Some(parent) => parent.fail(error),
            None => {
                self.failure.lock().unwrap_or_else(PoisonError::into_inner).get_or_insert(error);
                self.raise(StopReason::Interrupt);
            }
        }
    }

    /// Takes the error that [`fail`](Self::fail) was given. A run must ask before it returns a result.
    pub fn take_failure(&self) -> Result<(), Error> {
        match self.failure.lock().unwrap_or_else(PoisonError::into_inner).take() {
            Some(error) => Err(error),
            None => Ok(()),
        }
    }

    fn raised(&self) -> Option<StopReason> {
        if self.cancel.as_ref().is_some_and(|cancel| cancel.load(Relaxed)) {
            self.raise(StopReason::Interrupt);
        }
        self.reason.get().copied().or_else(|| self.parent.as_ref()?.raised())
    }

    pub fn reason(&self) -> Option<StopReason> {
        let expired = || self.deadline.is_some_and(|deadline| Instant::now() >= deadline);
        self.raised().or_else(|| expired().then_some(StopReason::Time))
    }

    pub fn is_set(&self) -> bool {
        self.reason().is_some()
    }

    /// Whether a step that cannot be interrupted, and takes about this long, would end before the signal.
    pub fn has_time_for(&self, nanoseconds: f64) -> bool {
        !self.is_set() && self.remaining().is_none_or(|left| left.as_nanos() as f64 >= nanoseconds)
    }

    /// The time left until the deadline, if there is one.
    pub fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }
}
