//! The run's side of a running search: progress, the gap, the target and the files.

use std::sync::Mutex;
use std::time::Instant;

use super::prepared::Prepared;
use crate::model::{Stop, StopReason};
use crate::search::{Observer, Open, Tally, lock};
use crate::solve::Progress;
use crate::solve::plan::Plan;
use crate::solve::store::Archive;

/// Turns the search's tallies into progress, and answers with the gap that the user allows.
pub(super) struct Tracker<'a> {
    pub plan: &'a Plan,
    pub stop: &'a Stop,
    pub started: Instant,
    pub prepared: &'a Prepared,
    pub archive: Mutex<Archive>,
    pub latest: &'a Mutex<Option<Progress>>,
}

impl Observer for Tracker<'_> {
    fn observe(&self, tally: Tally) -> i64 {
        let seconds_left =
            tally.outlook.map(|outlook| outlook * self.started.elapsed().as_secs_f64());
        let progress = Progress { seconds_left, ..self.prepared.progress(tally) };
        let gap = self.plan.gap.filter(|&gap| gap > 0.0);
        let allowance = gap.map_or(0, |gap| self.prepared.allowance(&progress.value, gap));
        let sense = self.prepared.whole.mapping.sense();
        let is_on_target = |target| progress.has_value && !sense.prefers(target, &progress.value);
        if self.plan.target.as_ref().is_some_and(is_on_target) {
            self.stop.raise(StopReason::Target);
        }
        *lock(self.latest) = Some(progress);
        if self.prepared.meets_known_bound(tally, allowance) { i64::MAX } else { allowance }
    }

    fn record(&self, records: &[u8]) {
        lock(&self.archive).record(records);
    }

    fn checkpoint(&self, open: &dyn Fn() -> Vec<Open>) {
        lock(&self.archive).save_if_due(|| self.prepared.snapshot(open()));
    }
}
