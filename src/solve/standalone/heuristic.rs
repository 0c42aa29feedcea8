//! One heuristic, without a search.

use std::time::Instant;

use super::bound::relax;
use crate::bound::{BoundKind, Cuts, Guide};
use crate::heuristic::parts::{self, Length};
use crate::heuristic::{Found, Job, Method};
use crate::model::{
    Allowed, Cut, CutQuestion, Embedding, Error, Keeps, Kind, Mapping, Problem, Rng, States,
    Status, Stop, Subproblem, seeded,
};
use crate::reformulate::{Context, Stack};
use crate::search::{Block, RowHeuristics, Settings};
use crate::solve::capacity::{self, check_memory};
use crate::solve::{HeuristicOutcome, Options, ignored, plan, start};

/// The share of a time limit that the SDP may take before it is rounded.
const EMBEDDING_SHARE: f64 = 0.7;
/// Under constraints, the share of a time limit for the method itself, and the nanoseconds of
/// annealing that follow it without a limit.
const UNCONSTRAINED_SHARE: f64 = 0.1;
const DEFAULT_WORK: u64 = 500_000_000;
/// The sweeps for a graph in parts, without a limit.
const PART_SWEEPS: u64 = 5000;

/// Runs one heuristic on the problem as it stands, without presolve.
///
/// Of `options` it uses `parameters`, `time_limit`, `cancel`, `threads`, `seed`, `initial`,
/// `bisection`, and `bound` for the SDP that `gw`, `rank1` and `rank2` start from.
///
/// Under constraints the method's cut is repaired and improved by moves that keep them, and `anneal`
/// and `tabu` then go on to anneal with those moves. In a graph with parts, those two anneal whole vertices.
pub fn heuristic(
    problem: &Problem,
    method: Method,
    options: &Options,
) -> Result<HeuristicOutcome, Error> {
    let (started, stop) = (Instant::now(), options.stop());
    let (settings, initial) = (plan::settings(options)?, start::given(problem, options)?);
    let anneals = matches!(method, Method::Anneal | Method::Tabu);
    let (assignment, cuts_generated) =
        if anneals && problem.alike_parts().is_some() && !options.bisection {
            let length = match (options.parameters.steps, options.time_limit) {
                (None, Some(_)) => Length::UntilStopped,
                (sweeps, _) => Length::Sweeps(sweeps.unwrap_or(PART_SWEEPS)),
            };
            let (best, sweeps) =
                parts::anneal(problem, initial, length, &mut seeded(options.seed, 0), &stop)?;
            (Some(best), sweeps)
        } else {
            run_on_bits(problem, method, initial, options, &settings, &stop)?
        };
    let values = problem.checked_values(assignment.as_slice());
    let violation = problem.violation(assignment.as_ref().map(States::view));
    let status = if assignment.is_some() { Status::Feasible } else { Status::Unknown };
    let (assignment, wide_assignment) = assignment.unwrap_or_default().into_fields();
    Ok(HeuristicOutcome {
        status,
        sense: problem.sense(),
        value: values.expect("the rows say what the constraints say").pop().unwrap_or_default(),
        violation,
        cuts_generated,
        stopped_by: stop.reason(),
        seconds: started.elapsed().as_secs_f64(),
        assignment,
        wide_assignment,
        warnings: ignored::by_heuristic(options, method),
    })
}

/// Takes the problem down the stack for the method. Returns its best assignment, and the number of cuts generated.
fn run_on_bits(
    problem: &Problem,
    method: Method,
    initial: Option<States>,
    options: &Options,
    settings: &Settings,
    stop: &Stop,
) -> Result<(Option<States>, u64), Error> {
    // The methods keep a plain bisection themselves, as their papers do. They then need every vertex.
    let balanced = options.bisection
        && problem.kind == Kind::MaxCut
        && problem.parts.is_none()
        && problem.constraints.is_empty();
    let context = Context {
        bisection: options.bisection && !balanced,
        starts: Vec::from_iter(initial.clone()),
        stop: stop.clone(),
        ..Context::needing(if balanced { Keeps::AllOptima } else { Keeps::Optimum })
    };
    let Some(stack) = Stack::build(problem, context)? else {
        return Ok((start::by_descent(problem, initial, stop), 0));
    };
    let (best, generated) = run_method(&stack, method, balanced, options, settings, stop)?;
    Ok((best.map(|states| stack.lift(states.into())), generated))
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
    let start = stack.starts().first().map(|start| mapping.cut(start.binary()));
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
        rows.anneal(0.0, DEFAULT_WORK, rng);
    }
}
