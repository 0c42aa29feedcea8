//! The signal that ends work early: a shared flag and a deadline.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::named_enum;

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

    /// The time left until the deadline, if there is one.
    pub fn remaining(&self) -> Option<Duration> {
        self.deadline.map(|deadline| deadline.saturating_duration_since(Instant::now()))
    }
}
