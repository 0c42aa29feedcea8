//! The linear relaxation, solved to its optimum: the bound where the rows do the work, and the objective is nearly linear.
//!
//! A subproblem starts from its parent's basis, and rows enter as they are violated. Quadratic rows are left
//! out, but the linear rows that they imply are among the problem's.

mod basis;
mod dive;
mod pivot;
mod products;
mod program;
mod ratio;
mod solver;
mod tableau;
#[cfg(test)]
mod tests;

use super::pseudocosts::{Choice, Pseudocosts};
use super::{Context, Effort, Guide, Relaxation, Request, Verdict, Warm};
use crate::bound::dual::linear;
use crate::model::Collapse;
use basis::NamedBasis;
use dive::Diver;
use solver::{Ending, Limits, Solver};

/// Nanoseconds between two accounts of a long run.
const SLICE: f64 = 1e7;

#[derive(Default)]
pub(super) struct Simplex {
    solver: Solver,
    pseudocosts: Pseudocosts,
    diver: Diver,
}

pub(crate) struct SimplexState {
    basis: NamedBasis,
    choice: Option<Choice>,
}

impl Relaxation for Simplex {
    fn bound(&mut self, request: &Request, context: &mut dyn Context) -> Verdict {
        let sub = request.sub;
        let parent =
            if let Some(Warm::Simplex(parent)) = request.warm { Some(parent) } else { None };
        self.solver.load(sub, parent.map(|parent| &parent.basis));
        let (ending, spent) = self.solve_in_slices(request, context);
        let dual_point = self.solver.dual_point(ending, self.cutoff(request, context));
        if ending == Ending::Optimal {
            context.suggest(&self.solver.rounded(sub));
            self.dive_if_due(request, context);
        }

        let (proved, fixed) = linear::prove(sub, &dual_point, context.needed()).unzip();
        proved.iter().for_each(|proved| context.report(proved));
        let fixed = request.worth_fixing(fixed);
        let ceiling = proved.as_ref().map_or(sub.graph.positive_weight(), |proved| proved.ceiling);
        let bound = (sub.constant + ceiling.max(context.goal() - 1)) as f64;
        if let Some(choice) = parent.and_then(|parent| parent.choice) {
            self.pseudocosts.observe(choice, sub, bound);
        }
        let stays_open = ceiling >= context.goal();
        let branches = stays_open && fixed.is_empty();
        let (collapse, choice) =
            branches.then(|| self.choose_branch(request, context, ending, bound)).flatten().unzip();
        context.spend(self.solver.work() - spent);
        let warm = (stays_open && ending != Ending::Infeasible).then(|| {
            Warm::Simplex(SimplexState {
                basis: NamedBasis::save(&self.solver.basis(), sub, &self.solver.program),
                choice,
            })
        });
        Verdict { proved, estimate: None, fixed, guide: collapse.map(Guide::Edge), warm }
    }
}

impl Simplex {
    /// The heuristics get their turns during a long run. Returns the work that the search has been told of.
    fn solve_in_slices(&mut self, request: &Request, context: &mut dyn Context) -> (Ending, f64) {
        let mut spent = 0.0;
        loop {
            let (cutoff, work) = (self.cutoff(request, context), spent + SLICE);
            let ending =
                self.solver.solve(request.sub, Limits { cutoff, work, stop: request.stop });
            if ending != Ending::OutOfWork || request.stop.is_set() || work > request.work_limit {
                return (ending, spent);
            }
            context.spend(self.solver.work() - spent);
            spent = self.solver.work();
        }
    }

    /// The bound, in the program's units, below which the subproblem closes.
    fn cutoff(&self, request: &Request, context: &dyn Context) -> f64 {
        // The perturbed costs are off by less than this.
        let doubt = self.solver.program.perturbation;
        let cutoff = request.goal(context) as f64 / self.solver.program.scale - 2.0 * doubt;
        cutoff - 1e-11 * (1.0 + cutoff.abs())
    }

    fn choose_branch(
        &mut self,
        request: &Request,
        context: &dyn Context,
        ending: Ending,
        bound: f64,
    ) -> Option<(Collapse, Choice)> {
        let may_probe = ending == Ending::Optimal
            && !matches!(request.effort, Effort::Converge | Effort::QuickBound);
        let (z, cutoff) = (self.solver.tableau.solution().to_vec(), self.cutoff(request, context));
        let solver = &mut self.solver;
        let probe = |vertex: usize| {
            (may_probe && !request.stop.is_set()).then(|| {
                [false, true]
                    .map(|is_one| solver.probe(vertex - 1, is_one, cutoff) * solver.program.scale)
            })
        };
        self.pseudocosts.choose(request.sub, &z, bound, probe)
    }

    fn dive_if_due(&mut self, request: &Request, context: &mut dyn Context) {
        let (sub, work, cutoff) = (request.sub, self.solver.work(), self.cutoff(request, context));
        let has_incumbent = context.needed() > sub.graph.negative_weight();
        if context.allows_dives()
            && let Some(allowance) = self.diver.allowance(work, has_incumbent)
            && self.solver.tableau.point.bound >= cutoff
        {
            let limits = Limits { cutoff, work: work + allowance, stop: request.stop };
            let found = self.diver.dive(&mut self.solver, sub, limits);
            found.iter().for_each(|cut| context.offer(cut));
        }
    }
}
