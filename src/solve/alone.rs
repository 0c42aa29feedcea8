//! One heuristic, or the root bound, without a search.

use std::time::Instant;

use bigdecimal::{BigDecimal, FromPrimitive, RoundingMode};

use super::{BoundOutcome, HeuristicOutcome, Options, Status, bisection, check_capacity};
use crate::bound::{BoundKind, Context, Cuts, Effort, Guide, Request, Verdict};
use crate::heuristic::{Job, Method};
use crate::model::{Cut, Embedding, Error, Graph, Mapping, Problem, Rng, Stop, Subproblem, seeded};

/// The share of a time limit that the SDP may take before it is rounded.
const EMBEDDING_SHARE: f64 = 0.7;
/// Decimal places of a unit of weight that a bound is given to.
const BOUND_PLACES: i64 = 4;

/// Runs one heuristic on the problem as it stands, without presolve.
///
/// Of `options` it uses `parameters`, `time_limit`, `cancel`, `threads`, `seed`, `initial`,
/// `bisection`, and `bound` for the SDP that `gw`, `rank1` and `rank2` start from.
pub fn heuristic(
    problem: &Problem,
    method: Method,
    options: &Options,
) -> Result<HeuristicOutcome, Error> {
    let (started, stop) = (Instant::now(), options.stop());
    let settings = options.settings_for(problem)?;
    let (mapping, graph) = Mapping::new(problem);
    let embedding = if method.needs_embedding() {
        let kind =
            if settings.bound == BoundKind::Clarabel { settings.bound } else { BoundKind::LowRank };

        let verdict = relax(
            graph.clone(),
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
    let task = Job {
        embedding: embedding.as_ref(),
        start: start.as_deref(),
        balanced: options.bisection,
        threads: settings.threads,
        fill_time: options.time_limit.is_some(),
        ..Job::new(&graph, &options.parameters, &stop)
    };
    let found = method.heuristic().run(&task, &mut seeded(options.seed, 0));
    let start = start.filter(|start| graph.cut_weight(start) > found.weight);
    let assignment = mapping.assignment(&start.unwrap_or(found.cut));
    Ok(HeuristicOutcome {
        status: Status::Feasible,
        sense: problem.sense(),
        value: problem.value_at(&assignment),
        cuts_generated: found.generated,
        stopped_by: stop.reason(),
        seconds: started.elapsed().as_secs_f64(),
        assignment,
        warnings: Vec::new(),
    })
}

/// Solves the relaxation of the problem as it stands, without presolve or branching.
///
/// Of `options` it uses `bound`, `cuts`, `classic`, `bisection`, `time_limit`, `cancel` and `seed`.
pub fn bound(problem: &Problem, options: &Options) -> Result<BoundOutcome, Error> {
    let (started, stop) = (Instant::now(), options.stop());
    let settings = options.settings_for(problem)?;
    let (mapping, graph) = Mapping::new(problem);
    let reward = if options.bisection { bisection::reward(&graph) } else { 0 };
    let (graph, added) =
        bisection::add_reward(graph, reward).expect("the chosen reward is in range");
    let trivial = BigDecimal::from(graph.positive_weight());
    let proved = relax(graph, settings.bound, settings.cuts, options.seed, &stop)?.proved.and_then(
        |proved| {
            let fraction = BigDecimal::from_f64(proved.fraction)?;
            Some(fraction.with_scale_round(BOUND_PLACES, RoundingMode::Up) + proved.ceiling)
        },
    );
    let weight = proved.filter(|proved| *proved < trivial).unwrap_or(trivial) - added;
    let seconds = started.elapsed().as_secs_f64();
    Ok(BoundOutcome {
        sense: problem.sense(),
        bound: mapping.bound(weight),
        seconds,
        stopped_by: stop.reason(),
        warnings: Vec::new(),
    })
}

fn relax(
    graph: Graph,
    kind: BoundKind,
    cuts: Cuts,
    seed: u64,
    stop: &Stop,
) -> Result<Verdict, Error> {
    check_capacity(kind, &graph)?;
    if graph.edge_count() == 0 {
        return Ok(Verdict::default());
    }
    let request =
        Request { sub: &Subproblem::root(graph), warm: None, effort: Effort::Converge, stop };
    Ok(kind
        .build(cuts, false)
        .bound(&request, &mut NoSearch(seeded(seed, 1), request.sub.graph.vertices())))
}

/// A context without incumbents.
struct NoSearch(Rng, usize);

impl Context for NoSearch {
    fn goal(&self) -> i64 {
        0
    }

    fn incumbent(&self) -> Cut {
        vec![false; self.1]
    }

    fn rng(&mut self) -> &mut Rng {
        &mut self.0
    }
}
