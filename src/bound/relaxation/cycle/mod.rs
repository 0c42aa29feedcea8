//! The odd-cycle LP: the bound for sparse graphs.
//!
//! With z ∈ [0, 1] for "this edge is cut": mark an odd number of a cycle's edges as cut and the rest
//! as uncut, and every real cut contradicts at least one mark. A round separates such inequalities,
//! takes some proximal steps, and rounds z to a cut. Memory is linear in the edges and the live cycles.
//! A subproblem's rows are inequalities in z too.
//!
//! The constants were fitted together on freshly generated spin glasses in two and three dimensions.

mod edge;
mod exact;
mod program;
mod rows;
mod separate;
mod state;

use super::{Context, Effort, Guide, Proved, Relaxation, Request, Verdict, Warm};
use crate::model::{Collapse, Edge, Rng, Stop};
use program::Program;
use separate::{CycleQuota, CycleSeparator};
pub(crate) use state::CycleState;

/// Proximal steps in a round.
const SWEEPS: usize = 9;
/// Arcs that separation may scan in a round, for each edge and each nonzero.
const SCANS_PER_EDGE: f64 = 10.0;
const SCANS_PER_NONZERO: f64 = 1.1;
/// Arcs that one search may scan at first; the limit grows while the round has scans to spare.
const SEARCH_SCANS: f64 = 1e4;
/// The least violation worth adding. It falls to the second figure as cycles run out.
const VIOLATION: f32 = 0.03;
const LEAST_VIOLATION: f32 = 1e-4;
/// Rounds between offers of the rounded cut, which cost a local search each.
const OFFER_EVERY: usize = 3;
/// Rounds before a subproblem may be given up, when it starts warm and cold.
const MIN_WARM_ROUNDS: usize = 3;
const MIN_COLD_ROUNDS: usize = 27;
const MAX_ROUNDS: usize = 5000;
/// An inherited bound above this multiple of all the weight is dropped.
const USELESS_START: f64 = 10.0;
/// Then it is given up once its gap exceeds its recent progress, times its size in these units if that is more.
const PATIENT_VERTICES: f64 = 1000.0;
/// Above this size a single round takes long enough to judge by.
const HUGE: usize = 50_000;
/// Shares of the edges that reduced costs must fix: to end the rounds at once, and to be worth a restart at all.
const DECISIVE_FIXING: f64 = 0.04;
const WORTH_FIXING: f64 = 0.006;

#[derive(Default)]
pub(super) struct CycleLp {
    program: Program,
    separator: CycleSeparator,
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
        let (sub, stop, vertices) = (request.sub, request.stop, request.sub.graph.vertices());
        self.program.load(sub);
        let mut least = MIN_COLD_ROUNDS;
        if let Some(Warm::Cycle(state)) = request.warm {
            state.restore(sub, &mut self.program);
            least = MIN_WARM_ROUNDS;
            // Multipliers from far heavier edges, which have been collapsed, would take for ever to fade.
            if self.program.price() > USELESS_START * (sub.graph.absolute_weight() + 1) as f64 {
                self.program.load(sub);
            }
        } else if vertices > HUGE {
            least = 1;
        }
        self.separator.load(&self.program, vertices);
        let (edges, converge) =
            (self.program.edges.len() as f64, request.effort == Effort::Converge);
        // Branching does less for a larger graph, and a quick bound does not branch at all.
        let horizon = if request.effort == Effort::QuickBound {
            100.0
        } else {
            (vertices as f64 / PATIENT_VERTICES).max(1.0)
        };

        let lightest_cut = sub.graph.negative_weight() as f64;
        let mut best: Option<(Proved, Vec<Collapse>)> = None;
        let mut quota = CycleQuota { violation: VIOLATION, each: SEARCH_SCANS, total: 0.0 };
        // The work done and the lowest estimate, at the start and after each round.
        let mut history = vec![(0.0, self.program.price())];
        for round in (0usize..).take_while(|_| !stop.is_set()) {
            let cut = separate::round(&self.program, vertices);
            let (estimate, cost) = self.round(&cut, &mut quota, context.rng(), stop);
            if round.is_multiple_of(OFFER_EVERY) || quota.violation < VIOLATION {
                context.offer(&cut);
            }
            context.spend(cost);

            let (work, lowest) = (history[round].0 + cost, history[round].1.min(estimate));
            if (estimate == lowest || best.is_none())
                && let Some(found) = exact::prove(&self.program, context.needed())
            {
                context.report(&found.0);
                best = Some(found);
            }
            let halfway = history.partition_point(|past| past.0 <= work / 2.0).max(1) - 1;
            let pace = Pace {
                work,
                gap: lowest - context.goal() as f64,
                progress: history[halfway].1 - lowest,
            };
            history.push((work, lowest));
            log::trace!(
                "LP on {vertices} vertices: gap {:.2}, {} cycles",
                pace.gap,
                self.program.cycles.len()
            );

            let done = if converge {
                round >= MIN_COLD_ROUNDS
                    && pace.progress <= 1e-5 * self.program.scale * edges.sqrt()
            } else {
                let decisive = |best: &(Proved, Vec<_>)| {
                    best.0.ceiling < context.goal() || best.1.len() as f64 > DECISIVE_FIXING * edges
                };
                best.as_ref().is_some_and(decisive)
                    || (round >= least && pace.gap.max(0.0) >= horizon * pace.progress)
            };
            // Rows that nothing obeys let the bound fall for ever, if slowly.
            let is_endless = round >= MAX_ROUNDS || lowest < lightest_cut - self.program.scale;
            if done || is_endless || !persist(pace) {
                break;
            }
        }
        let (proved, fixed) = best.unzip();
        let fixed = fixed
            .filter(|fixed| !converge && fixed.len() as f64 >= WORTH_FIXING * edges)
            .unwrap_or_default();
        if stop.is_set() {
            return Verdict { proved, ..Verdict::default() };
        }
        let warm = Some(Warm::Cycle(CycleState::save(sub, &self.program)));
        Verdict { proved, estimate: None, fixed, guide: self.guide(vertices), warm }
    }

    /// Separates at `cut`, the rounding of z, and optimises. Returns the estimate, and the nanoseconds it should have taken.
    fn round(
        &mut self,
        cut: &[bool],
        quota: &mut CycleQuota,
        rng: &mut Rng,
        stop: &Stop,
    ) -> (f64, f64) {
        let Self { program, separator } = self;
        let (edges, nonzeros) = (program.edges.len() as f64, program.nonzeros() as f64);
        quota.total = (SCANS_PER_EDGE * edges).max(SCANS_PER_NONZERO * (edges + nonzeros));
        let (added, scanned) = separator.separate(program, cut, *quota, rng, stop);
        if scanned < 0.5 * quota.total {
            quota.each = (2.0 * quota.each).min(4.0 * edges);
            separator.forget();
        } else if scanned >= quota.total && added > 0 {
            quota.each = (0.8 * quota.each).max(SEARCH_SCANS);
        }
        let scarce = added * 100 <= program.cycles.len();
        quota.violation =
            (quota.violation * if scarce { 0.6 } else { 1.5 }).clamp(LEAST_VIOLATION, VIOLATION);

        program.centre();
        for _ in (0..SWEEPS).take_while(|_| !stop.is_set()) {
            program.sweep();
            program.recentre();
        }
        program.purge();
        (program.price(), 15.0 * scanned + 4.0 * SWEEPS as f64 * (nonzeros + edges) + 100.0 * edges)
    }

    /// An undecided edge with much dual weight on it, and above all at its ends: collapsing into
    /// vertices that are already heavy keeps the branchings in one region, where they add up.
    fn guide(&self, vertices: usize) -> Option<Guide> {
        let program = &self.program;
        let mut loads: Vec<f64> =
            program.edges.iter().map(|edge| edge.weight.abs() as f64).collect();
        for cycle in &program.cycles {
            program
                .steps(cycle)
                .iter()
                .for_each(|&step| loads[step as usize / 2] += cycle.multiplier);
        }
        let mut at_vertex = vec![0.0; vertices];
        for ((edge, load), z) in program.edges.iter().zip(&mut loads).zip(&program.z) {
            *load *= (0.501 - (z - 0.5).abs()).max(0.0).cbrt();
            [edge.u, edge.v].into_iter().for_each(|v| at_vertex[v as usize] += *load);
        }
        let score = |e: usize| {
            let Edge { u, v, .. } = program.edges[e];
            loads[e] * (at_vertex[u as usize] * at_vertex[v as usize]).powi(2)
        };
        let e = (0..loads.len()).max_by(|&a, &b| score(a).total_cmp(&score(b)))?;
        Some(Guide::Edge(Collapse {
            u: program.edges[e].u,
            v: program.edges[e].v,
            opposite: program.z[e] > 0.5,
        }))
    }
}
