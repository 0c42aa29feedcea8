//! The worker's side: a search for a slice of time.

use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::message::{encode, garbled, read_briefing, sizes};
use crate::model::Error;
use crate::search::{self, Observer, Settings, Snapshot, Tally, lock};
use crate::solve::{Options, plan};

/// Starts subproblems of `job` for the length of `slice`, and returns the report.
pub fn work(
    mut briefing: &[u8],
    mut job: &[u8],
    options: &Options,
    slice: Duration,
) -> Result<Vec<u8>, Error> {
    let (settings, blocks) =
        read_briefing(&mut briefing, plan::settings(options)?).map_err(garbled)?;
    let job = Snapshot::decode(&mut job, &sizes(&blocks)).map_err(garbled)?;
    blocks.iter().zip(job.pools).for_each(|(block, pool)| block.restock(pool));
    let settings = Settings { last_start: Instant::now().checked_add(slice), ..settings };
    let records = Recorder::default();
    let stop = options.stop();
    let (open, _) = search::run(&blocks, job.open, &settings, &stop, &records);
    stop.take_failure()?;
    let mut report = encode(&blocks, open, search::nodes_bounded(&blocks));
    report.append(&mut lock(&records.0));
    Ok(report)
}

#[derive(Default)]
struct Recorder(Mutex<Vec<u8>>);

impl Observer for Recorder {
    fn observe(&self, _: Tally) -> i64 {
        0
    }

    fn record(&self, records: &[u8]) {
        lock(&self.0).extend(records);
    }
}
