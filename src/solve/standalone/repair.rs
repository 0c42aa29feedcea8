//! Turns a start that breaks some constraints into a nearby one that breaks none.

use std::time::Duration;

use crate::heuristic::constrained::{self, Terrain, Walk};
use crate::model::{Allowed, Assignment, Error, Keeps, Mapping, Problem, Row, States, seeded};
use crate::reformulate::{Context, Stack};
use crate::solve::Options;
use crate::solve::capacity::{self, check_memory};

/// A repair may take this share of a time limit, or without one this long. The search needs the rest.
const TIME_SHARE: f64 = 0.25;
const DEFAULT_TIME: Duration = Duration::from_secs(1);
/// The flips that it may take: these for each vertex, as in a search, and more for small hard problems.
const FLIPS_PER_VERTEX: u64 = 50;
const SPARE_FLIPS: u64 = 10_000;

/// An assignment near `start` that passes [`Problem::check_states`], if local search finds one.
///
/// Of `options` it uses `time_limit`, `cancel` and `seed`.
pub fn repair(
    problem: &Problem,
    start: &[i64],
    options: &Options,
) -> Result<Option<Vec<i64>>, Error> {
    problem.require_states(Assignment::Wide(start))?;
    let start = States::new(problem.is_narrow(), start.iter().copied());
    let stop = match options.time_limit {
        Some(_) => options.stop().share(TIME_SHARE),
        None => options.stop().child(Some(DEFAULT_TIME)),
    };
    let context = Context { stop: stop.clone(), ..Context::needing(Keeps::Optimum) };
    let Some(stack) = Stack::build(problem, context)?.filter(|_| !stop.is_set()) else {
        return Ok(None);
    };
    check_memory(stack.bqp(), capacity::HEURISTIC)?;
    let allowed = Allowed::of(stack.bqp());
    if allowed.all().any(Row::is_contradiction) || stop.is_set() {
        return Ok(None);
    }
    let (mapping, graph) = Mapping::new(stack.bqp());
    let terrain = Terrain::new(&graph, &allowed);
    let mut walk = Walk::new(&graph, &allowed, &terrain, mapping.cut(stack.lower(&start).binary()));
    let flips = FLIPS_PER_VERTEX * graph.vertices() as u64 + SPARE_FLIPS;
    if !constrained::repair(&mut walk, flips, &mut seeded(options.seed, 0), &stop) {
        return Ok(None);
    }
    let repaired = stack.lift(mapping.assignment(&walk.moves.cut).into());
    let repaired: Vec<i64> = repaired.view().states().collect();
    Ok(problem.check_states(&repaired).ok().map(|()| repaired))
}
