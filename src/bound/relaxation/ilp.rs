//! The odd-cycle integer program, through `good_lp`: a second opinion for small graphs.
//!
//! Maximise w·z over z ∈ {0, 1} for the edges. A 0/1 vector is a cut exactly when it meets every
//! cycle an even number of times, so the program is solved again with the cycles that its answer
//! breaks, until there are none. A solver's "optimal" proves nothing here: the answer becomes the
//! incumbent, and the cycle LP confirms it.

use std::collections::{HashMap, VecDeque};

use good_lp::{Expression, ProblemVariables, Solver, SolverModel, Variable, variable};

use super::cycle::CycleLp;
use super::{Context, Relaxation, Request, Verdict};
use crate::model::{Cut, Edge, Row, Stop, Subproblem};

pub(super) const MAX_VERTICES: usize = 2000;

/// A cycle, as the indices of its edges and whether each is marked "cut".
type OddCycle = Vec<(usize, bool)>;

#[derive(Default)]
pub(super) struct Ilp {
    confirmation: CycleLp,
}

impl Relaxation for Ilp {
    fn bound(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
        let graph = &request.sub.graph;
        if request.warm.is_none()
            && let Some(cut) = solve(request.sub, request.stop, &mut |cut| context.offer(cut))
        {
            let weight = graph.cut_weight(&cut);
            log::debug!(
                "the integer program on {} vertices is solved; confirming it",
                graph.vertices()
            );
            let incumbent = context.incumbent();
            if graph.cut_weight(&incumbent) > weight && request.sub.allowed.allows(&incumbent) {
                log::warn!(
                    "the integer program's solver lost accuracy: a better cut than its optimum is known"
                );
            }
        }
        self.confirmation.bound(request, context)
    }
}

/// The program's optimum, or `None` if it is stopped or has none. Every cut met on the way goes to `offer`.
pub(super) fn solve(sub: &Subproblem, stop: &Stop, offer: &mut dyn FnMut(&[bool])) -> Option<Cut> {
    let (graph, edges) = (&sub.graph, sub.edges_with_rows());
    let largest = edges.iter().map(|edge| edge.weight.abs()).max().unwrap_or(1);
    let unit = (graph.weight_gcd() as f64).max(largest as f64 / 1e6);
    let costs: Vec<f64> = edges.iter().map(|edge| edge.weight as f64 / unit).collect();
    let mut arcs = vec![Vec::new(); graph.vertices()];
    for (e, edge) in edges.iter().enumerate() {
        arcs[edge.u as usize].push((edge.v as usize, e));
        arcs[edge.v as usize].push((edge.u as usize, e));
    }
    let limits: Vec<Row> = sub.allowed.rows.iter().map(|row| row.coarse().into_owned()).collect();
    let (mut rows, mut z): (Vec<OddCycle>, Vec<bool>) =
        (Vec::new(), costs.iter().map(|&cost| cost > 0.0).collect());
    loop {
        let (cut, _) = grow(&arcs, &z, 0..arcs.len());
        offer(&cut);
        if limits.iter().all(|row| row.allows(|v| cut[v]))
            && edges
                .iter()
                .zip(&z)
                .all(|(edge, &z)| z == (cut[edge.u as usize] != cut[edge.v as usize]))
        {
            return Some(cut);
        }
        for root in 0..arcs.len() {
            if stop.is_set() {
                return None;
            }
            rows.extend(grow(&arcs, &z, root..root + 1).1);
        }
        rows.sort_unstable();
        rows.dedup();
        z = optimise(
            &IntegerProgram { edges: &edges, costs: &costs, cycles: &rows, limits: &limits },
            stop,
        )?;
    }
}

/// Breadth-first trees from `roots`: the sides that z gives along them, and the first few cycles that it breaks.
fn grow(
    arcs: &[Vec<(usize, usize)>],
    z: &[bool],
    roots: std::ops::Range<usize>,
) -> (Cut, Vec<OddCycle>) {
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

struct IntegerProgram<'a> {
    edges: &'a [Edge],
    costs: &'a [f64],
    cycles: &'a [OddCycle],
    /// The subproblem's rows, where a vertex's y is the z of its edge to vertex 0.
    limits: &'a [Row],
}

/// The program in the terms of `solver`, and its variables.
fn model<S: Solver>(program: &IntegerProgram, solver: S) -> (S::Model, Vec<Variable>) {
    let IntegerProgram { edges, costs, cycles, limits } = *program;
    let mut variables = ProblemVariables::new();
    let z = variables.add_vector(variable().binary(), costs.len());
    let objective: Expression = z.iter().zip(costs).map(|(&z, &cost)| cost * z).sum();
    let mut model = variables.maximise(objective).using(solver);
    for cycle in cycles {
        let slack: Expression =
            cycle.iter().map(|&(e, marked)| if marked { 1.0 - z[e] } else { z[e].into() }).sum();
        model.add_constraint(slack.geq(1.0));
    }
    let to_origin: HashMap<u32, Variable> = edges
        .iter()
        .zip(&z)
        .filter(|(edge, _)| edge.u == 0)
        .map(|(edge, &z)| (edge.v, z))
        .collect();
    for row in limits {
        let sum: Expression = row.terms.iter().map(|(v, a)| *a as f64 * to_origin[v]).sum();
        model.add_constraint(sum.clone().geq(row.lower as f64));
        model.add_constraint(sum.leq(row.upper as f64));
    }
    (model, z)
}

/// microlp pauses at a time limit and goes on from there, so the stop signal is seen between slices.
#[cfg(not(feature = "highs"))]
fn optimise(program: &IntegerProgram, stop: &Stop) -> Option<Vec<bool>> {
    let mut program = model(program, good_lp::microlp).0.as_inner().clone();
    program.set_time_limit(std::time::Duration::from_millis(50));
    let mut outcome = program.solve().ok()?;
    while !outcome.is_optimal() {
        if stop.is_set() {
            return None;
        }
        outcome = outcome.resume().ok()?;
    }
    Some(outcome.solution()?.iter().map(|(_, z)| z > 0.5).collect())
}

/// HiGHS can only be given a time limit, so it starts again with twice the time until it is done.
#[cfg(feature = "highs")]
fn optimise(program: &IntegerProgram, stop: &Stop) -> Option<Vec<bool>> {
    use good_lp::Solution;
    use good_lp::solvers::{SolutionStatus, WithTimeLimit};

    let mut seconds = 1f64;
    while !stop.is_set() {
        let (model, z) = model(program, good_lp::highs);
        let limit = stop.remaining().map_or(seconds, |left| left.as_secs_f64().min(seconds));
        let solution = model.with_time_limit(limit).solve().ok()?;
        if matches!(solution.status(), SolutionStatus::Optimal) {
            return Some(z.iter().map(|&z| solution.value(z) > 0.5).collect());
        }
        seconds *= 2.0;
    }
    None
}
