//! How long a list may get, if it is still to reach the user within the time limit and the memory.

use std::time::{Duration, Instant};

use crate::model::{Cut, Stop, StopReason};
use crate::search::list_entry_bytes;
use crate::system::memory;

/// A list may take this long after the search's deadline, and this share of the time limit.
const GRACE: Duration = Duration::from_millis(200);
const GRACE_SHARE: f64 = 0.1;
/// The time to evaluate an entry exactly, rank it and write it: for each entry, and for each of its states.
const ENTRY_TIME: Duration = Duration::from_nanos(6000);
const STATE_TIME: Duration = Duration::from_nanos(130);
/// The same for each term, as entries that differ in many states are evaluated afresh.
const TERM_TIME: Duration = Duration::from_nanos(6);
/// So many entries are delivered whatever the limits.
const LEAST_ENTRIES: usize = 16;

pub(in crate::solve) struct Delivery<'a> {
    deadline: Option<Instant>,
    entry_time: Duration,
    entry_bytes: usize,
    stop: &'a Stop,
    /// An interrupt that ended the search does not end its list too.
    was_interrupted: bool,
}

impl<'a> Delivery<'a> {
    /// For a search that has just ended.
    pub fn new(
        variables: usize,
        terms: usize,
        time_limit: Option<Duration>,
        stop: &'a Stop,
    ) -> Self {
        let overtime = time_limit.map(|limit| GRACE + limit.mul_f64(GRACE_SHARE));
        let time = overtime.map(|overtime| overtime + stop.remaining().unwrap_or_default());
        Self {
            deadline: time.and_then(|time| Instant::now().checked_add(time)),
            entry_time: ENTRY_TIME + STATE_TIME * variables as u32 + TERM_TIME * terms as u32,
            entry_bytes: list_entry_bytes(variables),
            stop,
            was_interrupted: stop.reason() == Some(StopReason::Interrupt),
        }
    }

    /// The most entries that there is still time for.
    pub fn most(&self) -> usize {
        let Some(deadline) = self.deadline else { return usize::MAX };
        let left = deadline.saturating_duration_since(Instant::now());
        (left.div_duration_f64(self.entry_time) as usize).max(LEAST_ENTRIES)
    }

    /// As many of `cuts` as can be delivered, if each takes `extra_bytes` more to make, and what cut them short.
    pub fn deliver(
        &self,
        cuts: impl Iterator<Item = Cut>,
        extra_bytes: usize,
    ) -> (Vec<Cut>, Option<StopReason>) {
        let mut delivered = Vec::new();
        for cut in cuts {
            if let Some(obstacle) = self.obstacle(delivered.len(), extra_bytes) {
                return (delivered, Some(obstacle));
            }
            delivered.push(cut);
        }
        (delivered, None)
    }

    /// Why a list of `count` entries cannot have another.
    fn obstacle(&self, count: usize, extra_bytes: usize) -> Option<StopReason> {
        let bytes = count.saturating_mul(2 * (self.entry_bytes + extra_bytes));
        if count < LEAST_ENTRIES {
            None
        } else if count >= self.most() {
            Some(StopReason::Time)
        } else if !self.was_interrupted && self.stop.reason() == Some(StopReason::Interrupt) {
            Some(StopReason::Interrupt)
        } else if count.is_power_of_two() && !memory::is_available(bytes) {
            Some(StopReason::Memory)
        } else {
            None
        }
    }
}
