//! One heuristic, without a search.

use std::time::Instant;

use super::bound::relax;
use crate::bound::{BoundKind, Cuts, Guide};
use crate::heuristic::{Found, Job, Method};
use crate::model::{
    Allowed, Cut, CutQuestion, Embedding, Error, Kind, Mapping, Problem, Rng, Status, Stop,
    Subproblem, seeded,
};
use crate::reformulate::{Context, Keeps, Stack};
use crate::search::{Block, RowHeuristics, Settings};
use crate::solve::capacity::{self, check_memory};
use crate::solve::{HeuristicOutcome, Options, ignored, plan, start};

/// The share of a time limit that the SDP may take before it is rounded.
const EMBEDDING_SHARE: f64 = 0.7;
/// Under constraints, the share of a time limit for the method itself, and the nanoseconds of
/// annealing that follow it without a limit.
const UNCONSTRAINED_SHARE: f64 = 0.1;
const DEFAULT_WORK: u64 = 500_000_000;

/// Runs one heuristic on the problem as it stands, without presolve.
///
/// Of `options` it uses `parameters`, `time_limit`, `cancel`, `threads`, `seed`, `initial`,
/// `bisection`, and `bound` for the SDP that `gw`, `rank1` and `rank2` start from.
///
/// Under constraints the method's cut is repaired and improved by moves that keep them, and `anneal`
/// and `tabu` then go on to anneal with those moves.
pub fn heuristic(
    problem: &Problem,
    method: Method,
    options: &Options,
) -> Result<HeuristicOutcome, Error> {
    let (started, stop) = (Instant::now(), options.stop());
    let (settings, initial) = (plan::settings(options)?, start::given(problem, options)?);
    // The methods keep a plain bisection themselves, as their papers do. They then need every vertex.
    let balanced =
        options.bisection && problem.kind == Kind::MaxCut && problem.constraints.is_empty();
    let context = Context {
        bisection: options.bisection && !balanced,
        starts: Vec::from_iter(initial.clone()),
        stop: stop.clone(),
        ..Context::needing(if balanced { Keeps::AllOptima } else { Keeps::Optimum })
    };
    let (assignment, cuts_generated) = match Stack::build(problem, context)? {
        Some(stack) => {
            let (best, generated) =
                run_method(&stack, method, balanced, options, &settings, &stop)?;
            (best.map(|states| stack.lift(states)), generated)
        }
        None => (start::by_descent(problem, initial, &stop), 0),
    };
    let values = problem.checked_values(assignment.as_slice());
    Ok(HeuristicOutcome {
        status: if assignment.is_some() { Status::Feasible } else { Status::Unknown },
        sense: problem.sense(),
        value: values.expect("the rows say what the constraints say").pop().unwrap_or_default(),
        violation: problem.violation(assignment.as_deref()),
        cuts_generated,
        stopped_by: stop.reason(),
        seconds: started.elapsed().as_secs_f64(),
        assignment: assignment.unwrap_or_default(),
        warnings: ignored::by_heuristic(options, method),
    })
}

/// The best assignment at the bottom of the stack that obeys the rows, and the number of cuts generated.
fn run_method(
    stack: &Stack,
    method: Method,
    balanced: bool,
    options: &Options,
    settings: &Settings,
    stop: &Stop,
) -> Result<(Option<Vec<i8>>, u64), Error> {
    check_memory(stack.bqp(), capacity::HEURISTIC)?;
    let ((mapping, graph), allowed) = (Mapping::new(stack.bqp()), Allowed::of(stack.bqp()));
    let embedding = if method.needs_embedding() {
        let kind =
            if settings.bound == BoundKind::Clarabel { settings.bound } else { BoundKind::LowRank };

        let verdict = relax(
            Subproblem::constrained(graph.clone(), allowed.clone()),
            kind,
            options.cuts.unwrap_or(Cuts::None),
            options.seed,
            &stop.share(EMBEDDING_SHARE),
        )?;
        Some(match verdict.guide {
            Some(Guide::Semidefinite { embedding, .. }) => embedding,
            _ => Embedding { rank: 1, coordinates: vec![1.0; graph.vertices()] },
        })
    } else {
        None
    };
    let start = stack.starts().first().map(|start| mapping.cut(start));
    let own_turn = if allowed.is_all() { stop.clone() } else { stop.share(UNCONSTRAINED_SHARE) };
    let task = Job {
        embedding: embedding.as_ref(),
        start: start.as_deref(),
        balanced,
        threads: settings.threads,
        fill_time: options.time_limit.is_some(),
        ..Job::new(&graph, &options.parameters, &own_turn)
    };
    let mut rng = seeded(options.seed, 0);
    let Found { cut, weight, generated } = method.heuristic().run(&task, &mut rng);
    let best = if allowed.is_all() {
        Some(start.filter(|start| graph.cut_weight(start) > weight).unwrap_or(cut))
    } else {
        let block = Block::new(graph, allowed, CutQuestion::One);
        start.into_iter().for_each(|start| block.offer(start));
        obey_rows(RowHeuristics { block: &block, stop }, cut, method, &mut rng);
        (!block.pool.is_empty()).then(|| block.incumbent())
    };
    Ok((best.map(|cut| mapping.assignment(&cut)), generated))
}

/// Turns the cut of a method that knows no rows into allowed ones.
fn obey_rows(rows: RowHeuristics, cut: Cut, method: Method, rng: &mut Rng) {
    rows.improve(cut, rng);
    let anneals = matches!(method, Method::Anneal | Method::Tabu);
    if anneals && rows.stop.remaining().is_some() {
        rows.fill_time(rng);
    } else if anneals {
        rows.spend(DEFAULT_WORK, rng);
    } else if rows.block.pool.is_empty() {
        rows.anneal(0.0, 0, rng);
    }
}
