//! The best answer in a given time, when no proof is asked for.
//!
//! Small blocks get the search, which may well finish them. On large ones the search only yields the
//! root bound, and annealing takes the rest of the time. Either way the run ends once the gap closes.

use std::time::Duration;

use crate::heuristic::{Job, Method, Parameters};
use crate::model::{Stop, StopReason, seeded};
use crate::search::{self, Block, LARGE, Observer, Open, Settings, Tally};

/// The share of the time that bounding may take when it has no thread of its own.
const BOUND_SHARE: f64 = 0.45;
/// How often a run checks whether annealing has closed the gap.
const POLL: Duration = Duration::from_millis(20);

/// Runs until `stop`'s deadline, and returns what is still open.
pub(super) fn run(
    blocks: &[Block],
    open: Vec<Open>,
    settings: &Settings,
    stop: &Stop,
    observer: &dyn Observer,
) -> (Vec<Open>, Option<StopReason>) {
    let finished = stop.child(None);

    let bounding = Settings { threads: 1, anytime: true, ..settings.clone() };
    let settle = |open: &[Open]| {
        let tally = Tally::new(blocks, open.iter());
        if tally.ceiling - tally.weight <= observer.observe(tally).max(0) {
            finished.raise(StopReason::Gap);
        }
    };
    let open = std::thread::scope(|scope| {
        let helpers = (settings.threads > 1).then(|| {
            scope.spawn(|| anneal(blocks, settings.threads - 1, settings.seed ^ 1, &finished))
        });
        let limit = if helpers.is_some() { 2.0 * BOUND_SHARE } else { BOUND_SHARE };
        let (open, _) = search::run(blocks, open, &bounding, &finished.share(limit), observer);
        settle(&open);
        let own = scope.spawn(|| anneal(blocks, 1, settings.seed, &finished));
        while !own.is_finished() || helpers.as_ref().is_some_and(|helpers| !helpers.is_finished()) {
            settle(&open);
            std::thread::sleep(if finished.is_set() { POLL / 20 } else { POLL });
        }
        open
    });
    (open, finished.reason().or(Some(StopReason::Time)))
}

/// Shares the time among the large blocks by their size. A short run comes first, so that an easy
/// instance ends early and an interrupted one has a good cut.
fn anneal(blocks: &[Block], threads: usize, seed: u64, stop: &Stop) {
    let (parameters, mut rng) = (Parameters::default(), seeded(seed, u64::MAX));
    let large: Vec<&Block> =
        blocks.iter().filter(|block| block.graph().vertices() > LARGE).collect();
    for pass in [0.08, 1.0] {
        let mut edges: usize = large.iter().map(|block| block.graph().edge_count()).sum();
        for block in large.iter().take_while(|_| !stop.is_set()) {
            let share = pass * block.graph().edge_count() as f64 / edges.max(1) as f64;
            edges -= if pass == 1.0 { block.graph().edge_count() } else { 0 };
            let (stop, start) = (stop.share(share), block.incumbent());
            let task = Job {
                start: Some(&start),
                threads,
                fill_time: true,
                balanced: block.balanced,
                ..Job::new(block.graph(), &parameters, &stop)
            };
            let method = if block.balanced { Method::Circut } else { Method::Anneal };
            let cut = method.heuristic().run(&task, &mut rng).cut;
            block.absorb(cut, &stop);
        }
    }
}
