//! The solution and the cycles that a subproblem hands to its children.

use rustc_hash::FxHashMap;

use super::program::{Cycle, Program, Step, key};
use crate::model::{Edge, Literal, Subproblem};

pub(crate) struct CycleState {
    /// The subproblem's `names`, which say where its vertices go in a descendant.
    names: Vec<u32>,
    /// The ends of each edge, z, and how much that z should count where edges merge.
    edges: Vec<(u32, u32, f32, f32)>,
    /// The length and multiplier of each walk in `walks`.
    cycles: Vec<(u32, f64)>,
    walks: Vec<Literal>,
    /// The multipliers of the rows, by their numbers.
    limits: FxHashMap<u32, f64>,
    /// The size of the last ancestor on which the LP was compared with the SDP.
    pub(in crate::bound) tried_at: usize,
}

/// A cycle as its vertices, each flipped if the step that leaves it is marked.
pub(super) fn walk<'a>(program: &'a Program, cycle: &Cycle) -> impl Iterator<Item = Literal> + 'a {
    let steps = program.steps(cycle);
    let (first, second) =
        (program.edges[steps[0] as usize / 2], program.edges[steps[1] as usize / 2]);
    let mut vertex = if first.u == second.u || first.u == second.v { first.v } else { first.u };
    steps.iter().map(move |&step| {
        let edge = program.edges[step as usize / 2];
        let literal = Literal::new(vertex as usize, step & 1 == 1);
        vertex ^= edge.u ^ edge.v;
        literal
    })
}

impl CycleState {
    pub(super) fn save(sub: &Subproblem, program: &Program) -> Self {
        let active = || program.cycles.iter().filter(|cycle| cycle.multiplier > 0.0);
        let edge =
            |(edge, &z): (&Edge, &f64)| (edge.u, edge.v, z as f32, 1.0 + edge.weight.abs() as f32);
        Self {
            names: sub.names.clone(),
            tried_at: usize::MAX,
            edges: program.edges.iter().zip(&program.z).map(edge).collect(),
            cycles: active()
                .map(|cycle| (program.steps(cycle).len() as u32, cycle.multiplier))
                .collect(),
            limits: program.limits.iter().map(|limit| (limit.row.id, limit.multiplier)).collect(),
            walks: active().flat_map(|cycle| walk(program, cycle)).collect(),
        }
    }

    /// Carries the state over to the descendant `sub`, whose graph `program` has just loaded.
    pub(super) fn restore(&self, sub: &Subproblem, program: &mut Program) {
        let moved: Vec<Literal> = self.names.iter().map(|&name| sub.place[name as usize]).collect();
        let pair = |a: Literal, b: Literal| (a.min(b).vertex() as u32, a.max(b).vertex() as u32);
        let mut indices: FxHashMap<_, u32> =
            program.edges.iter().map(|edge| (edge.u, edge.v)).zip(0..).collect();

        for limit in &mut program.limits {
            limit.multiplier = self.limits.get(&limit.row.id).copied().unwrap_or(0.0);
        }
        let mut known: FxHashMap<u64, usize> = FxHashMap::default();
        let (mut rest, mut positions) = (&self.walks[..], vec![usize::MAX; sub.graph.vertices()]);
        for &(length, multiplier) in &self.cycles {
            let old;
            (old, rest) = rest.split_at(length as usize);
            let new = odd_cycle(old, &moved, &mut positions);
            if new.len() < 3 {
                continue;
            }
            let step = |k: usize| -> Step {
                let (u, v) = pair(new[k], new[(k + 1) % new.len()]);
                // Weights that cancelled took their edge out of the graph, but the cycle still needs it.
                let index = indices.entry((u, v)).or_insert_with(|| {
                    program.edges.push(Edge { u, v, weight: 0 });
                    program.edges.len() as u32 - 1
                });
                2 * *index + u32::from(new[k].flipped())
            };
            let steps: Vec<Step> = (0..new.len()).map(step).collect();
            let at = *known.entry(key(&steps)).or_insert(program.cycles.len());
            program.add(&steps);
            program.cycles[at].multiplier += multiplier;
        }

        let mut means = vec![(0.0, 0.0); program.edges.len()];
        for &(u, v, z, count) in &self.edges {
            let (a, b) = (moved[u as usize], moved[v as usize]);
            if let Some(&index) = indices.get(&pair(a, b)) {
                let mean = &mut means[index as usize];
                *mean = (
                    mean.0 + count * if a.flipped() == b.flipped() { z } else { 1.0 - z },
                    mean.1 + count,
                );
            }
        }
        program.z = means
            .iter()
            .map(|&(sum, count)| if count > 0.0 { f64::from(sum / count) } else { 0.5 })
            .collect();
    }
}

/// A simple odd cycle inside the image of an odd closed walk. Leaving the rest out only tightens the
/// inequality. `positions` is scratch space, with an entry for each new vertex.
fn odd_cycle(walk: &[Literal], moved: &[Literal], positions: &mut [usize]) -> Vec<Literal> {
    let mut path: Vec<Literal> = Vec::with_capacity(walk.len());
    for k in 0..=walk.len() {
        let (here, next) = (walk[k % walk.len()], walk[(k + 1) % walk.len()]);
        let vertex = moved[here.vertex()].vertex();
        let position = positions[vertex];
        if path.get(position).is_some_and(|earlier| earlier.vertex() == vertex) {
            let closed = path.split_off(position);
            if closed.iter().filter(|step| step.flipped()).count() % 2 == 1 {
                return closed;
            }
        }
        positions[vertex] = path.len();
        path.push(moved[here.vertex()].flip_if(here.flipped() ^ moved[next.vertex()].flipped()));
    }
    Vec::new()
}
