//! The odd-cycle integer program, through `good_lp`: a second opinion for small graphs.
//!
//! Maximise w·z over z ∈ {0, 1} for the edges. A 0/1 vector is a cut exactly when it meets every
//! cycle an even number of times, so the program is solved again with the cycles that its answer
//! breaks, until there are none. A solver's "optimal" proves nothing here: the answer becomes the
//! incumbent, and the cycle LP confirms it.

use std::collections::VecDeque;

use good_lp::solvers::{SolutionStatus, WithTimeLimit};
use good_lp::{Expression, ProblemVariables, Solution, SolverModel, variable};

use super::cycle::CycleLp;
use super::{Context, Relaxation, Request, Verdict};
use crate::model::{Cut, Edge, Graph, Stop};

pub(super) const MAX_VERTICES: usize = 2000;

/// A cycle, as the indices of its edges and whether each is marked "cut".
type Row = Vec<(usize, bool)>;

#[derive(Default)]
pub(super) struct Ilp {
    confirmation: CycleLp,
}

impl Relaxation for Ilp {
    fn bound(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
        let graph = &request.sub.graph;
        if request.warm.is_none()
            && let Some(cut) = solve(graph, request.stop, &mut |cut| context.offer(cut))
        {
            let weight = graph.cut_weight(&cut);
            log::debug!(
                "the integer program on {} vertices is solved; confirming it",
                graph.vertices()
            );
            if graph.cut_weight(&context.incumbent()) > weight {
                log::warn!(
                    "the integer program's solver lost accuracy: a better cut than its optimum is known"
                );
            }
        }
        self.confirmation.bound(request, context)
    }
}

/// The program's optimum, or `None` if stopped. Every cut met on the way goes to `offer`.
pub(super) fn solve(graph: &Graph, stop: &Stop, offer: &mut dyn FnMut(&[bool])) -> Option<Cut> {
    let edges: Vec<Edge> = graph.edges().collect();
    let largest = edges.iter().map(|edge| edge.weight.abs()).max().unwrap_or(1);
    let unit = (graph.weight_gcd() as f64).max(largest as f64 / 1e6);
    let costs: Vec<f64> = edges.iter().map(|edge| edge.weight as f64 / unit).collect();
    let mut arcs = vec![Vec::new(); graph.vertices()];
    for (e, edge) in edges.iter().enumerate() {
        arcs[edge.u as usize].push((edge.v as usize, e));
        arcs[edge.v as usize].push((edge.u as usize, e));
    }
    let (mut rows, mut z): (Vec<Row>, Vec<bool>) =
        (Vec::new(), costs.iter().map(|&cost| cost > 0.0).collect());
    loop {
        let (cut, _) = grow(&arcs, &z, 0..arcs.len());
        offer(&cut);
        if edges
            .iter()
            .zip(&z)
            .all(|(edge, &z)| z == (cut[edge.u as usize] != cut[edge.v as usize]))
        {
            return Some(cut);
        }
        for root in (0..arcs.len()).take_while(|_| !stop.is_set()) {
            rows.extend(grow(&arcs, &z, root..root + 1).1);
        }
        rows.sort_unstable();
        rows.dedup();
        let (costs, rows, seconds) = (costs.clone(), rows.clone(), stop.remaining());
        z =
            stop.race(move || optimise(&costs, &rows, seconds.map(|left| left.as_secs_f64())))??;
    }
}

/// Breadth-first trees from `roots`: the sides that z gives along them, and the first few cycles that it breaks.
fn grow(
    arcs: &[Vec<(usize, usize)>],
    z: &[bool],
    roots: std::ops::Range<usize>,
) -> (Cut, Vec<Row>) {
    let (mut cut, mut broken) = (vec![false; arcs.len()], Vec::new());
    // The depth, parent and edge to the parent of each vertex reached.
    let mut tree: Vec<Option<(usize, usize, usize)>> = vec![None; arcs.len()];
    for root in roots {
        let mut queue = VecDeque::from_iter(tree[root].is_none().then_some(root));
        tree[root].get_or_insert((0, root, 0));
        while let Some(u) = queue.pop_front() {
            for &(v, e) in &arcs[u] {
                if tree[v].is_none() {
                    (tree[v], cut[v]) =
                        (tree[u].map(|(depth, ..)| (depth + 1, u, e)), cut[u] ^ z[e]);
                    queue.push_back(v);
                } else if u < v && cut[u] ^ cut[v] != z[e] && broken.len() < arcs[root].len() {
                    let (mut row, mut ends) = (vec![(e, z[e])], [u, v]);
                    while ends[0] != ends[1] {
                        let deeper = usize::from(tree[ends[1]] > tree[ends[0]]);
                        let (_, parent, edge) = tree[ends[deeper]].unwrap_or_default();
                        row.push((edge, z[edge]));
                        ends[deeper] = parent;
                    }
                    row.sort_unstable();
                    broken.push(row);
                }
            }
        }
    }
    (cut, broken)
}

fn optimise(costs: &[f64], rows: &[Row], seconds: Option<f64>) -> Option<Vec<bool>> {
    let mut variables = ProblemVariables::new();
    let z = variables.add_vector(variable().binary(), costs.len());
    let objective: Expression = z.iter().zip(costs).map(|(&z, &cost)| cost * z).sum();
    #[cfg(feature = "highs")]
    let mut model = variables.maximise(objective).using(good_lp::highs);
    #[cfg(not(feature = "highs"))]
    let mut model = variables.maximise(objective).using(good_lp::microlp);
    if let Some(seconds) = seconds {
        model = model.with_time_limit(seconds);
    }
    for row in rows {
        let slack: Expression =
            row.iter().map(|&(e, marked)| if marked { 1.0 - z[e] } else { z[e].into() }).sum();
        model.add_constraint(slack.geq(1.0));
    }
    let solution = model
        .solve()
        .ok()
        .filter(|solution| matches!(solution.status(), SolutionStatus::Optimal))?;
    Some(z.iter().map(|&z| solution.value(z) > 0.5).collect())
}
