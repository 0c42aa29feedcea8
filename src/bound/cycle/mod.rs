//! The odd-cycle LP: the bound for sparse graphs.
//!
//! With z ∈ [0, 1] for "this edge is cut": mark an odd number of a cycle's edges as cut and the rest
//! as uncut, and every real cut contradicts at least one mark. A round separates such inequalities,
//! takes some proximal steps, and rounds z to a cut. Memory is linear in the edges and the live cycles.

mod exact;
mod program;
mod separate;
mod state;

use super::{Context, Effort, Guide, Proved, Relaxation, Request, Verdict, Warm};
use crate::model::{Collapse, Edge};
use crate::tune;
use program::Program;
use separate::{Quota, Separator};
pub(crate) use state::State;

#[derive(Default)]
pub(super) struct CycleLp {
    program: Program,
    separator: Separator,
}

impl Relaxation for CycleLp {
    fn bound(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
        self.bound_while(request, context, &mut |_| true)
    }
}

/// How far a run has come.
#[derive(Clone, Copy)]
pub(super) struct Pace {
    /// Estimated nanoseconds so far.
    pub work: f64,
    /// From the best estimate down to the goal.
    pub gap: f64,
    /// By how much the gap fell over the latter half of that work.
    pub progress: f64,
}

impl CycleLp {
    /// Bounds a subproblem, and gives up early if `persist` says so.
    pub fn bound_while(
        &mut self,
        request: &Request,
        context: &mut dyn Context,
        persist: &mut dyn FnMut(Pace) -> bool,
    ) -> Verdict {
        let (sub, stop) = (request.sub, request.stop);
        let Self { program, separator } = self;
        let vertices = sub.graph.vertices();
        program.load(&sub.graph);
        if let Some(Warm::Cycle(state)) = request.warm {
            state.restore(sub, program);
        }
        separator.load(program, vertices);
        let edges = program.edges.len() as f64;
        let converge = request.effort == Effort::Converge;
        let mut best: Option<(Proved, Vec<Collapse>)> = None;
        let mut lowest = program.price();
        let mut history: Vec<(f64, f64)> = Vec::new();
        let (mut work, mut each) = (0.0, tune!(EACH, 10000.0));
        for round in 0usize.. {
            let scanned = separator.scanned;
            let cut = separate::round(program, vertices);
            let size = program.nonzeros() as f64 + edges;
            let sweeps = tune!(SWEEPS, 9.0)
                .min(4.0 + 4.0 * round as f64 + if request.warm.is_some() { 99.0 } else { 0.0 });
            let total = (tune!(SEPW, 0.12) * sweeps * size).max(10.0 * edges);
            let quota = Quota {
                violation: tune!(CVIOL, 0.03) as f32,
                each: each as u64,
                total: total as u64,
            };
            let added = separator.separate(program, &cut, quota, context.rng(), stop);
            // Searches reach further while they leave time over, and less far when they run out of it.
            let used = (separator.scanned - scanned) as f64 / total;
            if used < 0.5 {
                each = (2.0 * each).min(4.0 * edges);
                separator.forget();
            } else if used >= 1.0 && added > 0 {
                each = (0.8 * each).max(tune!(EACH, 10000.0));
            }
            if round % tune!(OFFER, 3.0) as usize == 0 || added == 0 {
                context.offer(&cut);
            }

            program.set_reach(tune!(REACH, 3.2));
            for _ in (0..sweeps as usize).take_while(|_| !stop.is_set()) {
                (0..tune!(INNER, 1.0) as usize).for_each(|_| program.sweep());
                program.recentre();
            }
            if tune!(CPOL, 0.0) > 0.0 {
                program.price();
                program.set_reach(tune!(REACH, 3.2) * tune!(CPOLR, 10.0));
                (0..tune!(CPOL, 0.0) as usize).for_each(|_| program.sweep());
            }
            program.purge();
            let estimate = program.price();
            let spent = 15.0 * (separator.scanned - scanned) as f64
                + 4.0 * (sweeps * tune!(INNER, 1.0) + tune!(CPOL, 0.0)) * size
                + 100.0 * edges;
            work += spent;
            context.spend(spent);

            let (goal, needed) = (context.goal(), context.needed());
            let improved = estimate < lowest || best.is_none();
            lowest = lowest.min(estimate);
            if improved && let Some(found) = exact::prove(program, needed) {
                context.report(&found.0);
                best = Some(found);
            }
            let gap = lowest - goal as f64;
            history.push((work, lowest));
            let progress = history
                [history.partition_point(|past| past.0 < work / 2.0).min(round.max(1) - 1)]
            .1 - lowest;
            let fixed = best.as_ref().map_or(0, |best| best.1.len());
            log::trace!(
                "cycle n {vertices} round {round}: gap {gap:.2} now {:.2} cycles {} nnz {} added {added} each {each:.0} fixed {fixed} work {:.3}",
                estimate - goal as f64,
                program.cycles.len(),
                program.nonzeros(),
                work * 1e-9
            );
            let done = if converge {
                round >= 30 && progress < 1e-6 * lowest.abs().max(program.scale)
            } else {
                let closed = best.as_ref().is_some_and(|best| best.0.ceiling < goal);
                let least =
                    if request.warm.is_some() { tune!(CMINR, 3.0) } else { tune!(CROOT, 27.0) };
                let stalled = round >= least as usize
                    && (gap >= tune!(CHOR, 1.0) * progress || progress <= 0.0);
                closed || stalled || fixed as f64 > tune!(FIX, 0.04) * edges
            };
            if done || stop.is_set() || !persist(Pace { work, gap, progress }) {
                break;
            }
        }
        let (proved, mut fixed) =
            best.map_or((None, Vec::new()), |(proved, fixed)| (Some(proved), fixed));
        if converge || (fixed.len() as f64) < tune!(FIXMIN, 0.006) * edges {
            fixed.clear();
        }
        let warm = (!stop.is_set()).then(|| Warm::Cycle(State::save(sub, program)));
        Verdict { proved, fixed, guide: self.guide(vertices), warm }
    }

    /// The fractional edge with the most dual weight on it.
    fn guide(&self, vertices: usize) -> Option<Guide> {
        let program = &self.program;
        let mut loads: Vec<f64> =
            program.edges.iter().map(|edge| tune!(BW, 1.0) * edge.weight.abs() as f64).collect();
        for cycle in &program.cycles {
            program
                .steps(cycle)
                .iter()
                .for_each(|&step| loads[step as usize / 2] += cycle.multiplier);
        }
        let mut at_vertex = vec![0.0; vertices];
        for ((edge, load), z) in program.edges.iter().zip(&mut loads).zip(&program.z) {
            *load *= (0.501 - (z - 0.5).abs()).max(0.0).powf(tune!(BZ, 0.3));
            [edge.u, edge.v].into_iter().for_each(|v| at_vertex[v as usize] += *load);
        }
        let ends = |edge: Edge| at_vertex[edge.u as usize] * at_vertex[edge.v as usize];
        loads.iter_mut().zip(&program.edges).for_each(|(load, &edge)| {
            *load = load.powf(tune!(BE, 1.0)) * ends(edge).powf(tune!(BV, 2.0))
        });
        let score = |e: usize| loads[e];
        let e = (0..loads.len()).max_by(|&a, &b| score(a).total_cmp(&score(b)))?;
        Some(Guide::Edge(Collapse {
            u: program.edges[e].u,
            v: program.edges[e].v,
            opposite: program.z[e] > 0.5,
        }))
    }
}
