//! From a graph and its rows to the blocks of a search: by presolve, or as a checkpoint has it.

use crate::model::{Allowed, CutQuestion, Graph, Stop};
use crate::presolve::{self, Presolved, Tightened};
use crate::search::{Block, Settings, Setup};

/// The share of a time limit that presolve may take.
const PRESOLVE_SHARE: f64 = 0.2;

pub(super) type Reduced = (Tightened, Presolved, Vec<Block>);

pub(super) fn reduce(
    graph: Graph,
    allowed: Allowed,
    sought: CutQuestion,
    settings: &Settings,
    stop: &Stop,
) -> Reduced {
    let turn = stop.share(PRESOLVE_SHARE);
    let (tightened, graph, allowed) = match (settings.presolves, allowed.is_all()) {
        (true, true) => Tightened::by_flow(graph, sought, stop, &turn),
        (true, false) => Tightened::by_rows(graph, allowed, &turn),
        (false, _) => (Tightened::default(), graph, allowed),
    };
    if !settings.presolves {
        return into_blocks(tightened, presolve::unreduced(&graph), &allowed, sought);
    }
    let reduced = presolve::presolve(&graph, &allowed, sought, &turn);
    drop(graph);
    log::debug!("{}", reduced.0.summary());
    into_blocks(tightened, reduced, &allowed, sought)
}

/// The reductions of a checkpoint; `None` if they do not fit the graph.
pub(super) fn replay(graph: Graph, allowed: Allowed, setup: Setup) -> Option<Reduced> {
    let (tightened, graph, allowed) = Tightened::replay(graph, allowed, setup.tightening)?;
    let reduced =
        presolve::replay(&graph, &allowed, setup.sought, setup.reductions, setup.members)?;
    Some(into_blocks(tightened, reduced, &allowed, setup.sought))
}

fn into_blocks(
    tightened: Tightened,
    (presolved, graphs): (Presolved, Vec<Graph>),
    allowed: &Allowed,
    sought: CutQuestion,
) -> Reduced {
    let mut rows = presolved.first_rows(allowed);
    let blocks = graphs
        .into_iter()
        .map(|graph| Block::new(graph, std::mem::take(&mut rows), sought.doubled()))
        .collect();
    (tightened, presolved, blocks)
}
