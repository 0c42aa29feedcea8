//! The best answer in a given time, when no proof is asked for.
//!
//! Small blocks get the search, which may well finish them. Large ones first get a quick root bound, and then
//! annealing. Where there is time for cuts, the search then works on the bound: on a thread of its own, or once
//! annealing has stopped finding anything. Either way the run ends once the gap closes.

use std::thread::ScopedJoinHandle;
use std::time::Duration;

use crate::bound;
use crate::heuristic::{Job, Method, Parameters};
use crate::model::{Rng, Stop, StopReason, seeded};
use crate::search::{self, Block, Driver, LARGE, Observer, Open, RowHeuristics, Settings, Tally};
use crate::solve::plan::Plan;

/// The share of the time that bounding may take when it has no thread of its own.
const BOUND_SHARE: f64 = 0.45;
/// How often a run checks whether annealing has closed the gap.
const POLL: Duration = Duration::from_millis(20);

/// What the runs of annealing are for.
#[derive(Clone, Copy, PartialEq)]
enum Annealing {
    /// The best cut at the deadline.
    Best,
    /// A cut that is good enough, as soon as can be.
    Target,
    /// A good cut before the bound's turn on the same thread.
    BeforeBound,
    /// The same, where the run ends at a gap, and so perhaps long before the deadline.
    BeforeGap,
}

impl Annealing {
    /// The shares of the time left that the early runs take. Each shows its result only at its end.
    fn early_shares(self) -> &'static [f64] {
        match self {
            Self::Best => &[0.08],
            Self::Target => &[0.001, 0.003, 0.01, 0.03, 0.1, 0.3],
            Self::BeforeGap => &[0.003, 0.01, 0.03, 0.1, 0.3],
            Self::BeforeBound => &[0.05, 0.15, 0.3, 0.4],
        }
    }

    /// Whether the thread goes on to the bound once a run has found nothing.
    fn gives_way(self) -> bool {
        matches!(self, Self::BeforeBound | Self::BeforeGap)
    }
}

/// Runs until `stop`'s deadline, and returns what is still open.
pub(super) fn run(
    blocks: &[Block],
    open: Vec<Open>,
    plan: &Plan,
    stop: &Stop,
    observer: &dyn Observer,
) -> (Vec<Open>, Option<StopReason>) {
    let (settings, has_target) = (&plan.settings, plan.target.is_some());
    let finished = stop.child(None);
    let before_bound = if plan.gap.is_some_and(|gap| gap > 0.0) {
        Annealing::BeforeGap
    } else {
        Annealing::BeforeBound
    };
    let purpose = if has_target { Annealing::Target } else { Annealing::Best };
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
    let tightens = !has_target && seconds > bound::seconds_for_cliques(largest);
    let open = std::thread::scope(|scope| {
        let helpers = (settings.threads > 1).then(|| {
            scope.spawn(|| {
                anneal(blocks, purpose, settings.threads - 1, settings.seed ^ 1, &finished)
            })
        });
        let limit = if helpers.is_some() { 2.0 * BOUND_SHARE } else { BOUND_SHARE };
        let (mut open, _) = search::run(blocks, open, &bounding, &finished.share(limit), observer);
        settle(&open);
        if !tightens || helpers.is_none() {
            let (own_purpose, finished) =
                (if tightens { before_bound } else { purpose }, &finished);
            let own = scope.spawn(move || anneal(blocks, own_purpose, 1, settings.seed, finished));
            wait_for(&own, finished, || settle(&open));
        }
        if tightens {
            let best_bound = Settings { driver: Driver::BestBound, ..bounding.clone() };
            (open, _) = search::run(blocks, open, &best_bound, &finished, observer);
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

/// Short runs come first, so that an easy instance ends early and an interrupted one has a good cut.
fn anneal(blocks: &[Block], purpose: Annealing, threads: usize, seed: u64, stop: &Stop) {
    let mut rng = seeded(seed, u64::MAX);
    let large: Vec<&Block> =
        blocks.iter().filter(|block| block.graph().vertices() > LARGE).collect();
    let edges = |block: &Block| block.graph().edge_count() as f64;
    let all_edges: f64 = large.iter().map(|block| edges(block)).sum();
    let weight = || large.iter().map(|block| block.weight()).sum::<i64>();
    for (run, share) in (1..).zip(purpose.early_shares()) {
        let before = weight();
        for block in large.iter().take_while(|_| !stop.is_set()) {
            anneal_block(
                block,
                threads,
                &stop.share(share * edges(block) / all_edges.max(1.0)),
                &mut rng,
            );
        }
        if purpose.gives_way() && run >= 2 && weight() == before {
            break;
        }
    }
    if !purpose.gives_way() {
        // The blocks share all the time that is left, by their size.
        let mut edges_left = all_edges;
        for block in large.iter().take_while(|_| !stop.is_set()) {
            anneal_block(block, threads, &stop.share(edges(block) / edges_left.max(1.0)), &mut rng);
            edges_left -= edges(block);
        }
    }
}

/// Anneals from the incumbent until `stop`.
fn anneal_block(block: &Block, threads: usize, stop: &Stop, rng: &mut Rng) {
    if !block.allowed().is_all() {
        return RowHeuristics { block, stop }.fill_time(rng);
    }
    let (start, parameters) = (block.incumbent(), Parameters::default());
    let job = Job {
        start: Some(&start),
        threads,
        fill_time: true,
        ..Job::new(block.graph(), &parameters, stop)
    };
    block.absorb(Method::Anneal.heuristic().run(&job, rng).cut, stop);
}
