//! The budget of an annealing run, and how much of it is left.

use std::time::{Duration, Instant};

/// An amount of work, in time or in sweeps.
#[derive(Clone, Copy)]
pub(super) enum Budget {
    Time(Duration),
    Sweeps(u64),
}

/// Measures how much of a budget has been used.
pub(super) struct Meter {
    pub budget: Budget,
    started: Instant,
    pub sweeps: u64,
}

impl Meter {
    pub fn new(budget: Budget) -> Self {
        Self { budget, started: Instant::now(), sweeps: 0 }
    }

    pub fn used(&self) -> f64 {
        match self.budget {
            Budget::Time(limit) => {
                self.started.elapsed().as_secs_f64() / limit.as_secs_f64().max(1e-9)
            }
            Budget::Sweeps(limit) => self.sweeps as f64 / limit.max(1) as f64,
        }
    }

    /// At the pace so far.
    pub fn sweeps_left(&self) -> f64 {
        let used = self.used();
        self.sweeps as f64 * (1.0 - used) / used
    }
}
