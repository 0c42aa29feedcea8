//! The pipeline's side of a running search: progress, the gap, the target and the files.

use std::sync::Mutex;
use std::time::Instant;

use super::prepared::Prepared;
use super::store::Archive;
use super::{Options, Progress};
use crate::model::{Problem, Stop, StopReason};
use crate::search::{Observer, Open, Tally, lock};

/// Whether the value in `progress` is as good as the user's target.
pub(super) fn is_on_target(problem: &Problem, options: &Options, progress: &Progress) -> bool {
    progress.has_value
        && options
            .target
            .is_some_and(|target| !problem.sense.prefers(&target.into(), &progress.value))
}

/// Turns the search's tallies into progress, and answers with the gap that the user allows.
pub(super) struct Tracker<'a> {
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub stop: &'a Stop,
    pub started: Instant,
    pub instance: &'a Prepared,
    pub archive: Mutex<Archive>,
    pub latest: &'a Mutex<Option<Progress>>,
}

impl Observer for Tracker<'_> {
    fn observe(&self, tally: Tally) -> i64 {
        let seconds_left =
            tally.outlook.map(|outlook| outlook * self.started.elapsed().as_secs_f64());
        let progress = Progress { seconds_left, ..self.instance.progress(tally) };
        let gap = self.options.gap.filter(|&gap| gap > 0.0);
        let allowance = gap.map_or(0, |gap| self.instance.allowance(&progress.value, gap));
        if is_on_target(self.problem, self.options, &progress) {
            self.stop.raise(StopReason::Target);
        }
        *lock(self.latest) = Some(progress);
        if self.instance.is_settled_termwise(tally, allowance) { i64::MAX } else { allowance }
    }

    fn record(&self, records: &[u8]) {
        lock(&self.archive).record(records);
    }

    fn checkpoint(&self, open: &dyn Fn() -> Vec<Open>) {
        lock(&self.archive).save_if_due(|| self.instance.snapshot(open()));
    }
}
