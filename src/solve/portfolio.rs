//! The best answer in a given time, when no proof is asked for.
//!
//! Small blocks get the search, which may well finish them. Large ones first get a quick root bound, and then
//! annealing. Where there is time for cuts, the search then works on the bound: on a thread of its own, or once
//! annealing has stopped finding anything. Either way the run ends once the gap closes.

use std::thread::ScopedJoinHandle;
use std::time::Duration;

use crate::bound;
use crate::heuristic::{Job, Method, Parameters};
use crate::model::{Stop, StopReason, seeded};
use crate::search::{self, Block, Driver, LARGE, Observer, Open, RowHeuristics, Settings, Tally};

/// The share of the time that bounding may take when it has no thread of its own.
const BOUND_SHARE: f64 = 0.45;
/// The shares of the time left that the runs of annealing take. Each shows its result only at its end.
const PASSES: &[f64] = &[0.08, 1.0];
const PASSES_FOR_TARGET: &[f64] = &[0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1.0];
/// Before the bound's turn on one thread. After the second, a run is made only if the last one gained.
const PASSES_BEFORE_BOUND: &[f64] = &[0.05, 0.15, 0.3, 0.4];
/// How often a run checks whether annealing has closed the gap.
const POLL: Duration = Duration::from_millis(20);

/// Runs until `stop`'s deadline, and returns what is still open.
pub(super) fn run(
    blocks: &[Block],
    open: Vec<Open>,
    settings: &Settings,
    has_target: bool,
    stop: &Stop,
    observer: &dyn Observer,
) -> (Vec<Open>, Option<StopReason>) {
    let finished = stop.child(None);
    let passes = if has_target { PASSES_FOR_TARGET } else { PASSES };
    let bounding = Settings { threads: 1, driver: Driver::Survey, ..settings.clone() };
    let settle = |open: &[Open]| {
        let tally = Tally::new(blocks, open.iter());
        let allowance = observer.observe(tally).max(0);
        if tally.is_infeasible || (tally.has_cut && tally.ceiling - tally.weight <= allowance) {
            finished.raise(StopReason::Gap);
        }
    };
    let largest = blocks.iter().map(|block| block.graph().vertices()).max().unwrap_or(0);
    let seconds = stop.remaining().unwrap_or_default().as_secs_f64();
    let tightens = !has_target && seconds > bound::seconds_for_cuts(largest);
    let open = std::thread::scope(|scope| {
        let helpers = (settings.threads > 1).then(|| {
            scope.spawn(|| {
                anneal(blocks, passes, settings.threads - 1, settings.seed ^ 1, &finished)
            })
        });
        let limit = if helpers.is_some() { 2.0 * BOUND_SHARE } else { BOUND_SHARE };
        let (mut open, _) = search::run(blocks, open, &bounding, &finished.share(limit), observer);
        settle(&open);
        let own_passes = match (tightens, &helpers) {
            (false, _) => passes,
            (true, None) => PASSES_BEFORE_BOUND,
            (true, Some(_)) => &[],
        };
        let own = scope.spawn({
            let finished = &finished;
            move || anneal(blocks, own_passes, 1, settings.seed, finished)
        });
        wait_for(&own, &finished, || settle(&open));
        if tightens {
            let summits = Settings { driver: Driver::Summits, ..bounding.clone() };
            (open, _) = search::run(blocks, open, &summits, &finished, observer);
            settle(&open);
        }
        helpers.iter().for_each(|helpers| wait_for(helpers, &finished, || settle(&open)));
        open
    });
    (open, finished.reason().or(Some(StopReason::Time)))
}

fn wait_for(thread: &ScopedJoinHandle<()>, finished: &Stop, settle: impl Fn()) {
    while !thread.is_finished() {
        settle();
        std::thread::sleep(if finished.is_set() { POLL / 20 } else { POLL });
    }
}

/// Shares the time among the large blocks by their size. A short run comes first, so that an easy
/// instance ends early and an interrupted one has a good cut.
fn anneal(blocks: &[Block], passes: &[f64], threads: usize, seed: u64, stop: &Stop) {
    let (parameters, mut rng) = (Parameters::default(), seeded(seed, u64::MAX));
    let large: Vec<&Block> =
        blocks.iter().filter(|block| block.graph().vertices() > LARGE).collect();
    let weight = || large.iter().map(|block| block.weight()).sum::<i64>();
    let mut before = i64::MIN;
    for (done, &pass) in passes.iter().enumerate() {
        let is_stale = std::mem::replace(&mut before, weight()) == weight();
        if passes == PASSES_BEFORE_BOUND && done >= 2 && is_stale {
            break;
        }
        let mut edges: usize = large.iter().map(|block| block.graph().edge_count()).sum();
        for block in large.iter().take_while(|_| !stop.is_set()) {
            let share = pass * block.graph().edge_count() as f64 / edges.max(1) as f64;
            edges -= if pass == 1.0 { block.graph().edge_count() } else { 0 };
            let (stop, start) = (stop.share(share), block.incumbent());
            if !block.allowed().is_all() {
                RowHeuristics { block, stop: &stop }.fill_time(&mut rng);
                continue;
            }
            let task = Job {
                start: Some(&start),
                threads,
                fill_time: true,
                ..Job::new(block.graph(), &parameters, &stop)
            };
            let cut = Method::Anneal.heuristic().run(&task, &mut rng).cut;
            block.absorb(cut, &stop);
        }
    }
}
