//! One heuristic, without a search.

use std::time::Instant;

use super::capacity::{self, check_memory};
use super::reformulate::{Bisected, Compact, products};
use super::root::relax;
use super::{HeuristicOutcome, Options, Status, ignored};
use crate::bound::{BoundKind, Cuts, Guide};
use crate::heuristic::{Found, Job, Method};
use crate::model::{
    Allowed, Cut, Embedding, Error, Mapping, Problem, Rng, Subproblem, Want, seeded,
};
use crate::search::{Block, RowHeuristics};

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
    if !problem.products.is_empty() {
        let Some((quadratic, mut options)) = products::reduce(problem, options, &stop)? else {
            let start = products::find_start(problem, options, &stop);
            return Ok(HeuristicOutcome {
                status: if start.is_some() { Status::Feasible } else { Status::Unknown },
                sense: problem.sense(),
                value: start.as_ref().map(|states| problem.value_at(states)).unwrap_or_default(),
                violation: problem.violation(start.as_deref()),
                cuts_generated: 0,
                seconds: started.elapsed().as_secs_f64(),
                stopped_by: stop.reason(),
                assignment: start.unwrap_or_default(),
                warnings: Vec::new(),
            });
        };
        options.time_limit = stop.remaining();
        let mut outcome = heuristic(&quadratic, method, &options)?;
        products::restore_heuristic(problem, &mut outcome);
        return Ok(HeuristicOutcome { seconds: started.elapsed().as_secs_f64(), ..outcome });
    }
    let bisected = Bisected::new(problem, options)?;
    bisected.options.settings_for(&bisected.problem)?;
    // The methods keep a plain bisection themselves, as their papers do.
    let balanced = options.bisection && problem.constraints.is_empty();
    let compact = Compact::new(&bisected.problem, &bisected.options, false);
    let (problem, options) =
        if balanced { (problem, options) } else { (&*compact.problem, &*compact.options) };
    let settings = options.settings()?;
    check_memory(problem, capacity::HEURISTIC)?;
    let ((mapping, graph), allowed) =
        (Mapping::new(problem.quadratic_part()), Allowed::of(problem.quadratic_part()));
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
    let start = options.initial.as_deref().map(|initial| mapping.cut(initial));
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
        let block = Block::new(graph, allowed, Want::One);
        start.into_iter().for_each(|start| block.offer(start));
        obey_rows(RowHeuristics { block: &block, stop: &stop }, cut, method, &mut rng);
        (!block.pool.is_empty()).then(|| block.incumbent())
    };
    let assignment = best.map(|cut| mapping.assignment(&cut));
    assignment
        .iter()
        .for_each(|states| problem.check(states).expect("the rows say what the constraints say"));
    Ok(HeuristicOutcome {
        status: if assignment.is_some() { Status::Feasible } else { Status::Unknown },
        sense: problem.sense(),
        value: assignment.as_ref().map(|states| problem.value_at(states)).unwrap_or_default(),
        violation: problem.violation(assignment.as_deref()),
        cuts_generated: generated,
        stopped_by: stop.reason(),
        seconds: started.elapsed().as_secs_f64(),
        assignment: assignment.map(|states| compact.expand(states)).unwrap_or_default(),
        warnings: ignored::by_heuristic(options, method),
    })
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
